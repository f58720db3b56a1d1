"""Have Sphinx run the chapters side by side, for which Jupyter Book has no switch."""

import multiprocessing
import os
import re
import sys
from collections.abc import Collection
from textwrap import indent
from traceback import format_exception
from typing import Any

from sphinx.application import Sphinx
from sphinx.domains import Domain
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxParallelError
from sphinx.util import logging

_MAX_KERNELS = 4
_FAILED_CELL = re.compile(
    r"following cell:\n-+\n(.*?)\n-{18}\n(.*?)\nThe above exception was the direct cause of the "
    r"following exception:\n\nTraceback.*\.ExecutionError: ([^\n]*)",
    re.S,
)
# These do not say whether pages may be read in parallel. For HTML they keep nothing while reading.
_SAFE_UNDECLARED = ("sphinx_multitoc_numbering", "sphinx_jupyterbook_latex")


def use_every_core(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    """Turn on Sphinx's parallel build, unless the system or an added extension rules it out."""
    others = [x for name, x in app.extensions.items() if name not in _SAFE_UNDECLARED]
    safe = all(x.parallel_read_safe and x.parallel_write_safe for x in others)
    # Sphinx forks, which is dependable only on Linux.
    if sys.platform == "linux" and app.builder.format == "html" and safe:
        for extension in app.extensions.values():
            extension.parallel_read_safe = True
        # sphinx-proof merges its theorems elsewhere, but lacks this method, which Sphinx calls.
        proofs: Any = type(env.domains["prf"])
        if proofs.merge_domaindata is Domain.merge_domaindata:
            proofs.merge_domaindata = lambda *_: None
        app.parallel = min(len(os.sched_getaffinity(0)), _MAX_KERNELS)
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # or each kernel would take every core


def report_repeated_labels(
    app: Sphinx, env: BuildEnvironment, docnames: Collection[str], other: BuildEnvironment
) -> None:
    """Warn of a theorem's label on two pages, which sphinx-proof sees only within one process."""
    known = getattr(env, "proof_list", {})
    for label, theorem in getattr(other, "proof_list", {}).items():
        page, first = theorem["docname"], known.get(label, theorem)["docname"]
        if page in docnames and page != first:
            message = f"duplicate label '{label}', other instance in {first}"
            logging.getLogger(__name__).warning(message, location=page)


def explain_failure(app: Sphinx, error: Exception | None) -> None:
    """End with the cell that failed, which would otherwise be buried in a traceback."""
    if error is None:
        return
    is_parallel = isinstance(error, SphinxParallelError)
    text = getattr(error, "traceback", "") if is_parallel else "".join(format_exception(error))
    if failure := _FAILED_CELL.search(re.sub(r"\x1b\[[\d;]*m", "", text)):
        cell, trace, path = failure.groups()
        last = re.findall(r"(?ms)^\w+(?:Error|Exception|Warning)\b(?:(?!^\w+Error).)*", trace)
        for reader in multiprocessing.active_children():  # or their last words would follow ours
            reader.terminate()
        raise SystemExit(
            f"\nThe book was not built. In {path}, this cell failed:\n\n{indent(cell, '    ')}\n\n"
            f"{(last or [trace])[-1].strip()}\n\nRun that notebook in Jupyter, and mend the cell."
        )
    if is_parallel:
        print(text, file=sys.stderr)
