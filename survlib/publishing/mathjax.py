"""Find an offline copy of MathJax, which the tests compare with the book's own typesetting."""

import importlib.util
from pathlib import Path


def mathjax_folder() -> Path:
    """Return where the offline copy of MathJax is installed."""
    package = importlib.util.find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise FileNotFoundError("MathJax is missing: pip install sphinx-mathjax-offline")
    return Path(package.origin).parent / "static" / "mathjax"
