"""Time the readers on clean files, beside the libraries that only parse them.

Usage: python benchmarks/readers.py
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

import survlib as sl

CSV_ROWS, SHEET_ROWS = 1_000_000, 50_000


def lives(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(18)
    return pd.DataFrame(
        {
            "id": np.arange(count),
            "time": rng.exponential(10, count).round(4),
            "status": rng.integers(0, 2, count),
            "sex": rng.choice(["male", "female"], count),
            "entry_date": np.datetime64("2000-01-01") + rng.integers(0, 7000, count),
        }
    )


def calamine(path: Path) -> list[list[Any]]:
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def least_seconds(path: Path, *readers: Callable[[Path], object]) -> list[float]:
    """Return each reader's least processor time in seven calls, taken in turn."""
    seconds = np.empty((7, len(readers)))
    for trial, i in np.ndindex(seconds.shape):
        start = time.process_time()
        readers[i](path)
        seconds[trial, i] = time.process_time() - start
    return list(seconds.min(axis=0))


def main(folder: Path) -> bool:
    """Print the rows. Return whether any file was read back wrongly."""
    long, short = lives(CSV_ROWS), lives(SHEET_ROWS)
    coded = long.assign(id="P" + long["id"].astype(str))
    cases = [
        (f"CSV, {CSV_ROWS:,} rows", long, "long.csv"),
        ("The same, with a text id for each row", coded, "coded.csv"),
        (f"xlsx, {SHEET_ROWS:,} rows", short, "short.xlsx"),
    ]
    read_lives = partial(sl.read_lifetimes, time="time", event="status")
    print(f"\n| File | read_table | read_lifetimes | Parser alone | Ratios |\n|{' --- |' * 5}")
    is_wrong = False
    for title, table, name in cases:
        path, is_text = folder / name, name.endswith(".csv")
        (table.to_csv if is_text else table.to_excel)(path, index=False)
        parser = partial(pd.read_csv, parse_dates=["entry_date"]) if is_text else calamine
        ours, as_lives, theirs = least_seconds(path, sl.read_table, read_lives, parser)
        ratios = f"{ours / theirs:.1f}, {as_lives / theirs:.1f}"
        print(f"| {title} | {ours:.2f} | {as_lives:.2f} | {theirs:.2f} | {ratios} |")
        if not (sl.read_table(path) == table).all(axis=None):
            print(f"{name} was not read as it was written", file=sys.stderr)
            is_wrong = True
    return is_wrong


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(Path(temporary)))
