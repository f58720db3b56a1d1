"""Run the labs in a reader's copy with no sockets, and name each that behaves as it should.

test_installed.py copies this script, and puts tests/labs/run_cells.py beside it.
"""

import json
import socket
import sys
from pathlib import Path

if __name__ == "__main__":
    socket.socket.connect = socket.getaddrinfo = None
    import matplotlib
    from run_cells import run

    from survlib.labs import notebooks

    matplotlib.use("Agg")
    for path in sorted(Path(sys.argv[1]).glob("labs/*.ipynb")):
        blank = run(json.loads(path.read_bytes())).values()
        done = run(notebooks.source(path.stem)).values()
        if not any(said.tried for said in blank) and all(said.correct for said in done):
            print(path.stem)
