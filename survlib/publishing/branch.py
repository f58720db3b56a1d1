"""Commit a book's exported notebooks to the branch that its launch buttons open."""

import os
import subprocess
import tempfile
from pathlib import Path

from survlib.core.errors import DataError
from survlib.publishing.copying import edition_wheel, student_files
from survlib.publishing.writing import write_whole
from survlib.teaching.book import Book

BRANCH = "notebooks"


def _branch_files(book: Book) -> dict[str, bytes]:
    """Return a student's copy, with what Binder needs to install the library."""
    name, wheel = edition_wheel(book)
    # Colab opens each notebook by itself, so the links must lead to the site, if there is one.
    return student_files(book, alone=bool(book.site)) | {
        name: wheel,
        "requirements.txt": f"./{name}\n".encode(),
        "runtime.txt": b"python-3.12\n",
    }


def push_notebooks(book: Book, remote: str = "origin") -> bool:
    """Add a commit to the remote's branch, and say whether there was anything new for it.

    The branch only ever grows, since nbgitpuller will not merge a rewritten one into a student's
    work. Nothing in the book's own checkout is touched.
    """
    env = dict(os.environ)

    def git(*arguments: str) -> str:
        done = subprocess.run(
            ["git", *arguments], cwd=book.root, env=env, capture_output=True, encoding="utf-8"
        )
        if done.returncode != 0:
            raise DataError(f"git failed in {book.root}: {done.stderr.strip()}")
        return done.stdout.strip()

    name, email, source = git("log", "-1", "--format=%an%n%ae%n%h").splitlines()
    parents = []
    if git("ls-remote", remote, f"refs/heads/{BRANCH}"):
        git("fetch", remote, f"refs/heads/{BRANCH}")
        parents = ["-p", git("rev-parse", "FETCH_HEAD")]
    with tempfile.TemporaryDirectory() as folder:
        export = Path(folder, "export")
        write_whole({export / path: content for path, content in _branch_files(book).items()})
        env["GIT_INDEX_FILE"] = str(Path(folder, "index"))
        git(f"--work-tree={export}", "add", "--all", "--force")
        tree = git("write-tree")
        del env["GIT_INDEX_FILE"]
    if parents and tree == git("rev-parse", "FETCH_HEAD^{tree}"):
        return False
    author = "-c", f"user.name={name}", "-c", f"user.email={email}"
    commit = git(*author, "commit-tree", tree, *parents, "-m", f"Export the notebooks of {source}")
    git("push", remote, f"{commit}:refs/heads/{BRANCH}")
    return True
