"""Run a lab without a kernel. The test of the installed wheel uses this too, without pytest."""

import contextlib
import io

from survlib.labs import notebooks


def run(notebook):
    """Run every cell in turn, and return the verdict of each check."""
    names, verdicts = {}, {}
    with contextlib.redirect_stdout(io.StringIO()):
        for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "code"):
            text = "".join(cell["source"])
            if task := notebooks.checked_task(cell | {"source": text}):
                verdicts[task] = eval(text, names)
            else:
                exec(text, names)
    return verdicts
