"""Time survlib beside its peers on the same data, check the answers, and show how it scales.

Usage: python benchmarks/peers.py PYTHON, where PYTHON has benchmarks/requirements.txt installed.
"""

from __future__ import annotations

import compileall
import json
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from contender import load, survlib

HERE = Path(__file__).parent
# Lives, covariates, and the title of the row.
WORK = {
    "kaplan_meier": (10**6, 0, "Kaplan-Meier"),
    "logrank": (10**6, 0, "Log-rank"),
    "cox": (10**5, 10, "Cox"),
    "weibull": (10**5, 10, "Weibull regression"),
    "exposure": (10**6, 0, "Exposure by age"),
}
PATIENCE = 60


def write_lives(path: Path, size: int, covariates: int, tied: bool) -> None:
    """Simulate Weibull lifetimes in days, about 40% censored, and ages at entry and exit."""
    rng = np.random.default_rng(8)
    x, group = rng.normal(size=(covariates, size)), rng.integers(2, size=size)
    life = 2000 * rng.weibull(1.5, size) * np.exp(0.1 * x.sum(axis=0) + 0.01 * group)
    lost = rng.uniform(0, 4500, size)
    days = np.ceil(np.minimum(life, lost)) if tied else np.minimum(life, lost)
    entry = rng.uniform(20, 90, size)
    columns = {"time": days, "event": life < lost, "group": group, "entry": entry}
    columns |= {"exit": entry + days / 365.25} | {f"x{i}": row for i, row in enumerate(x)}
    with path.open("wb") as file:
        file.write(" ".join(columns).encode() + b"\n")
        np.array(list(columns.values()), float).tofile(file)


def race(name: str, data: Path, python: str) -> dict[str, tuple[float, float]]:
    """Return each package's best seconds and its answer; NaN if it ran out of patience."""
    script, found = str(HERE / "contender.py"), {}
    commands = {"survlib": [sys.executable, script, "survlib"]}
    commands |= {peer: [python, script, peer] for peer in ("lifelines", "statsmodels", "survival")}
    if shutil.which("Rscript"):
        commands["R"] = ["Rscript", str(HERE / "contender.R")]
    for package, command in commands.items():
        try:
            done = subprocess.run(
                [*command, name, str(data), "5"], capture_output=True, text=True, timeout=PATIENCE
            )
        except subprocess.TimeoutExpired:
            found[package] = (np.inf, np.nan)
            continue
        if done.returncode:
            print(
                f"{package} failed on {name}: {done.stderr.strip().splitlines()[-1:]}",
                file=sys.stderr,
            )
        elif done.stdout:
            found[package] = tuple(json.loads(done.stdout.splitlines()[-1]))
    return found


def cost(name: str, data: Path) -> tuple[float, float]:
    """Return survlib's best seconds, and the most megabytes that it allocates."""
    work, seconds = survlib(*load(str(data)))[name], []
    for _ in range(3):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(seconds), peak / 1e6


def print_scaling(data: Path) -> None:
    """Print the factors by which the costs grow, at ten times the size and three times that."""
    print("\n| Work | Times | Time ×10 | Then ×3 | MB | Memory ×10 | Then ×3 |")
    print(f"|{' --- |' * 7}")
    for name, (size, covariates, title) in WORK.items():
        for tied in (True, False):
            costs = []
            for lives in (size, 10 * size, 30 * size):
                write_lives(data, lives, covariates, tied)
                costs.append(cost(name, data))
            time_by, memory_by = (f"{b / a:.1f} | {c / b:.1f}" for a, b, c in zip(*costs))
            cells = [time_by, f"{costs[0][1]:.0f}", memory_by]
            print(f"| {title} | {'days' if tied else 'untied'} | {' | '.join(cells)} |", flush=True)


def import_seconds(python: str, package: str) -> float:
    """Return the best of five imports, each in a new process."""
    code = f"import time; t = time.perf_counter(); import {package}; print(time.perf_counter() - t)"
    return min(float(subprocess.check_output([python, "-c", code])) for _ in range(5))


def main(python: str, data: Path) -> int:
    """Print the tables. Return the number of answers that disagree with ours."""
    packages, disagreements = ["survlib", "lifelines", "statsmodels", "survival", "R"], 0
    print(f"| Work | Times | {' | '.join(packages)} | Speed-up |\n|{' --- |' * 8}")
    for name, (size, covariates, title) in WORK.items():
        for tied in (True, False):
            write_lives(data, size, covariates, tied)
            found = race(name, data, python)
            seconds, ours = found["survlib"]
            for package, (_, answer) in found.items():
                if abs(answer / ours - 1) > 1e-4:
                    disagreements += 1
                    print(f"{package} gives {answer} for {name}, not {ours}", file=sys.stderr)
            cells = [
                f"{found[p][0]:.3f}".replace("inf", "slow") if p in found else "–" for p in packages
            ]
            best = min((s for p, (s, _) in found.items() if p != "survlib"), default=np.nan)
            times = "days" if tied else "untied"
            print(f"| {title} | {times} | {' | '.join(cells)} | {best / seconds:.1f} |", flush=True)

    print_scaling(data)

    compileall.compile_dir(HERE.parent / "survlib", quiet=1)  # as pip did for the peers
    ours, theirs = import_seconds(sys.executable, "survlib"), import_seconds(python, "lifelines")
    print(f"\nImport: survlib {ours:.2f} s, lifelines {theirs:.2f} s ({ours / theirs:.0%})")
    return disagreements


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(sys.argv[1], Path(folder, "lives")) > 0)
