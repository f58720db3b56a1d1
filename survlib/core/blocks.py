"""Cut long columns into blocks, so that the working for each stays in the processor's cache."""

ROWS = 16_384
"""The length that suits work on a few columns at a time."""


def blocks(size: int, rows: int = ROWS) -> list[slice]:
    """Return the slices that cover ``size`` rows, so many at a time."""
    return [slice(start, start + rows) for start in range(0, size, rows)]
