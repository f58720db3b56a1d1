"""Run the R and lifelines on the page "If you know R or lifelines", and store what they give.

Usage: _build/peers/bin/python tests/reference/r_and_lifelines.py

It needs Rscript with survival, and the peers' environment from `make _build/peers/installed`.
The code is stored beside its numbers, so that a test can tell if the page has changed since.
"""

import ast
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "chapters" / "from-r-and-lifelines.md"


def sections():
    """Return the text under each heading of the page."""
    parts = re.split(r"^## (.*)\n", PAGE.read_text("utf-8"), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2]))


def listings(package):
    """Return each section's code for one package, which the code's first line names."""
    fence = re.compile(rf"^```\w+\n# {package}\n(.*?)^```", re.M | re.S)
    return {title: "".join(fence.findall(text)) for title, text in sections().items()}


def run_python(codes):
    """Run each listing in turn, and return the numbers from those that end in an expression."""
    names, found = {}, {}
    for title, code in codes.items():
        *steps, last = ast.parse(code).body
        exec(ast.unparse(ast.Module(steps, [])), names)
        if isinstance(last, ast.Expr):
            found[title] = np.ravel(eval(ast.unparse(last), names)).astype(float).tolist()
        else:
            exec(ast.unparse(last), names)
    return found


def run_r(codes):
    """Do the same in R. The first listing only loads the data."""
    (_, loading), *analyses = codes.items()
    shown = [f'cat(sprintf("%.12g", {{\n{code}}}), "\\n")' for _, code in analyses]
    script = "\n".join([loading, *shown])
    lines = subprocess.check_output(["Rscript", "-"], input=script, text=True).splitlines()
    numbers = [list(map(float, line.split())) for line in lines]
    return dict(zip([title for title, _ in analyses], numbers, strict=True))


if __name__ == "__main__":
    import lifelines

    os.chdir(ROOT / "data")
    version = ["Rscript", "-e", 'cat(format(packageVersion("survival")))']
    survival = subprocess.check_output(version, text=True)
    stored = {"made_with": f"survival {survival} and lifelines {lifelines.__version__}"}
    for package, run in {"R": run_r, "lifelines": run_python}.items():
        stored[package] = {"code": listings(package), "numbers": run(listings(package))}
    Path(ROOT, "tests/reference/r_and_lifelines.json").write_text(
        json.dumps(stored, indent=1) + "\n"
    )
