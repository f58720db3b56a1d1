"""Show how far a read has got, once it has taken a few seconds."""

import io
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

PATIENCE, INTERVAL = 3.0, 1.0
"""The seconds before the first report, and between reports."""
_WIDTH = 70
_STEPS: ContextVar[list[Callable[[], str]]] = ContextVar("steps")


def step(doing: str) -> None:
    """Say what the reader is now doing."""
    _STEPS.get([])[:] = [lambda: doing]


def followed(content: bytes, start: int = 0) -> io.BytesIO:
    """Return a stream for a parser, whose place in it is reported."""
    stream = io.BytesIO(content)
    stream.seek(start)
    size = max(len(content), 1)
    _STEPS.get([])[:] = [lambda: f"splitting rows, {stream.tell() / size:.0%}"]
    return stream


@contextmanager
def shown() -> Iterator[None]:
    """Keep one line on standard error up to date, from a thread, since the parsers cannot."""
    steps: list[Callable[[], str]] = [lambda: "opening the file"]
    done, began = threading.Event(), time.monotonic()

    def report() -> None:
        if done.wait(PATIENCE):
            return
        while True:
            line = f"Reading for {time.monotonic() - began:.0f} s: {steps[-1]()}"
            print(f"\r{line:{_WIDTH}.{_WIDTH}}", end="", file=sys.stderr, flush=True)
            if done.wait(INTERVAL):
                break
        print(f"\r{'':{_WIDTH}}\r", end="", file=sys.stderr, flush=True)

    thread, token = threading.Thread(target=report, daemon=True), _STEPS.set(steps)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        _STEPS.reset(token)
