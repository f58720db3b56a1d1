"""Stop, before anything is installed, if this Python is too old for the book."""

import platform
import sys

if tuple(map(int, platform.python_version_tuple()[:2])) < (3, 11):
    sys.exit(
        "The book needs Python 3.11 or later, and " + sys.executable + " is Python "
        + platform.python_version() + ". Install a newer one, and run this again with it, as in "
        "`make book PYTHON=python3.12`."
    )  # fmt: skip
