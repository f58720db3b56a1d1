"""Compare survlib with R's survival and cmprsk on small, awkward random samples.

    python tools/differential.py [--samples 1000] [--seed 0] [--store]

It fails unless every comparison agrees or differs for a reason that can be proved from the sample.
``--store`` keeps a few samples of each outcome, with R's answers, for the tests.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import survlib as sl

Record = dict[str, Any]
STORE = Path(__file__).parents[1] / "tests" / "reference" / "differential.json"
UNEXPLAINED = "UNEXPLAINED"
STATES = ["a", "b", "dead"]
LAWS = [sl.Exponential, sl.Weibull, sl.LogNormal, sl.LogLogistic]


def draw(seed: int, number: int) -> Record:
    """Draw 2 to 30 lives on a coarse grid of times. Nothing depends on how many are drawn."""
    rng = np.random.default_rng([seed, number])
    n, grid = int(rng.choice([2, 3, 5, 8, 12, 16, 20, 30])), int(rng.choice([2, 4, 8, 60]))
    time = rng.integers(int(rng.random() < 0.75), grid + 1, n)
    died = rng.random(n) < rng.choice([0.3, 0.7, 0.7, 1])
    lives = {
        "cause": died * rng.integers(1, 3, n),
        "group": rng.choice(3, n, p=[[0.5, 0.5, 0], [0.6, 0.3, 0.1]][rng.integers(2)]),
        "x": rng.normal(size=n).round(1),
        "z": rng.integers(0, 2, n),
    }
    if rng.random() < 0.4:
        entry = rng.integers(0, grid, n) * (rng.random(n) < 0.6)
        lives["entry"], time = entry / 4, entry + np.maximum(time, 1)
    if rng.random() < 0.3:
        lives["layer"] = rng.integers(0, rng.integers(2, 4), n)
    if rng.random() < 0.3:
        lives["weights"] = np.r_[1, rng.integers(0, 4, n - 1)]
    lives["time"] = time / 4
    end = time[lives.get("weights", np.ones(n)) > 0].max()
    return {
        "number": number,
        "lives": {name: column.tolist() for name, column in lives.items()},
        "at": np.unique(np.r_[0, time, time + 0.5].clip(max=end) / 4).tolist(),
        "histories": _histories(rng, n, min(grid, 8), "entry" in lives),
    }


def _histories(rng: np.random.Generator, n: int, grid: int, late: bool) -> Record:
    rows = []
    for life in range(n):
        now, state = int(rng.integers(grid)) * late, ["a", "b"][int(rng.random() < 0.3)]
        while state in ("a", "b"):
            leave = now + int(rng.integers(1, grid + 1))
            to: Any = ["b" if state == "a" else "a", "dead", None][rng.integers(3)]
            rows.append((life, now, leave, state, to))
            now, state = leave, to
    return dict(zip(["id", "entry", "exit", "from_state", "to_state"], map(list, zip(*rows))))


def _lives(sample: Record) -> pd.DataFrame:
    return pd.DataFrame(sample["lives"]).assign(died=lambda d: d.cause > 0)


def _present(sample: Record) -> pd.DataFrame:
    d = _lives(sample)
    return d[d.weights > 0] if "weights" in d else d


def _options(d: pd.DataFrame, *names: str) -> Record:
    return {name: d.get("layer" if name == "strata" else name) for name in ("weights", *names)}


def _kaplan_meier(sample: Record) -> Record:
    d, at = _lives(sample), sample["at"]
    fit = sl.kaplan_meier(d.time, d.died, **_options(d, "entry"))
    limits = dict(zip(["lower", "upper"], fit.interval(at)))
    return {"survival": fit.survival(at), "std_error": fit.std_error(at), **limits}


def _nelson_aalen(sample: Record) -> Record:
    d, at = _lives(sample), sample["at"]
    fit = sl.nelson_aalen(d.time, d.died, **_options(d, "entry"))
    return {"hazard": fit.cumulative_hazard(at), "hazard_error": fit.std_error(at)}


def _logrank(rho: int, sample: Record) -> Record:
    d = _lives(sample)
    options = _options(d, "strata") | ({"weighting": (rho, 0)} if rho else _options(d, "entry"))
    test = sl.logrank(d.time, d.died, d.group, **options)
    return {"statistic": test.statistic, "df": test.df}


def _cox(ties: str, sample: Record) -> Record:
    d, seen = _lives(sample), _present(sample)
    fit = sl.cox(d.time, d.died, d[["x", "z"]], ties=ties, **_options(d, "entry", "strata"))
    layer = seen.layer[seen.died].iloc[0] if "layer" in d else None
    end = (seen if layer is None else seen[seen.layer == layer]).time.max()
    return {
        "params": fit.params,
        "std_errors": fit.std_errors,
        "loglik": fit.loglik,
        "score_test": fit.score_test().statistic,
        "baseline": fit.baseline_cumulative_hazard([t for t in sample["at"] if t <= end], layer),
    }


def _aft(law: Any, sample: Record) -> Record:
    d, names = _lives(sample), ["intercept", "x", "z"]
    fit = sl.aft(law, d.time, d.died, d[["x", "z"]], **_options(d))
    errors = fit.std_errors[names + ["sigma"] * (law is not sl.Exponential)]
    found = {"params": fit.params[names], "sigma": fit.sigma}
    return found | {"loglik": fit.loglik, "std_errors": errors}


def _incidence(late: bool, sample: Record) -> Record:
    d, at, seen = _lives(sample), sample["at"], _present(sample)
    fit = sl.cumulative_incidence(d.time, d.cause, **_options(d, *["entry"] * late))
    causes = sorted(set(seen.cause) - {0})
    found = {"probability": [fit.probability(at, k) for k in causes]}
    if late and "entry" not in d:  # otherwise R estimates the variance in another way
        found["std_error"] = [fit.std_error(at, k) for k in causes]
    return found


def _aalen_johansen(sample: Record) -> Record:
    h = pd.DataFrame(sample["histories"])
    table = sl.aalen_johansen(h).probabilities(np.unique(h.exit))
    return {"probabilities": table.reindex(columns=STATES, fill_value=0).T}


CHECKS: dict[str, Callable[[Record], Record]] = {
    "kaplan-meier": _kaplan_meier,
    "nelson-aalen": _nelson_aalen,
    "log-rank": partial(_logrank, 0),
    "fleming-harrington": partial(_logrank, 1),
    **{f"cox {ties}": partial(_cox, ties) for ties in ("efron", "breslow", "exact")},
    **{f"aft {law.__name__.lower()}": partial(_aft, law) for law in LAWS},
    "incidence": partial(_incidence, True),
    "cmprsk": partial(_incidence, False),
    "aalen-johansen": _aalen_johansen,
}


def answer(check: str, sample: Record) -> Record:
    """Return survlib's answer in the form of R's. Any warning but a DataWarning is an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", sl.DataWarning)
        try:
            return {name: np.ravel(values) for name, values in CHECKS[check](sample).items()}
        except (sl.DataError, sl.FitError) as error:
            return {"refused": str(error)}


def _same(ours: Record, theirs: Record) -> bool:
    def close(name: str) -> bool:
        a, b = ours[name], np.array(theirs[name], dtype=float)
        return a.shape == b.shape and np.allclose(a, b, rtol=1e-6, atol=1e-7, equal_nan=True)

    return "refused" not in ours and ours.keys() == theirs.keys() and all(map(close, ours))


def _has_direction(rows: Any) -> bool:
    """Is there a vector v, other than 0, for which no entry of ``rows @ v`` is negative?"""
    if len(rows) == 0 or np.linalg.matrix_rank(rows) < rows.shape[1]:
        return True
    best = linprog(-rows.sum(axis=0), A_ub=-rows, b_ub=np.zeros(len(rows)), bounds=(-1, 1))
    return bool(best.fun < -1e-7)


def _no_peak(check: str, sample: Record) -> bool:
    """Decide by linear programming, with no fitting, whether the likelihood lacks a single peak.

    Each log-likelihood is concave (for aft, in b/sigma and 1/sigma), so it has one peak unless
    there is a direction along which none of its terms ever falls.
    """
    d = _present(sample)
    if check.startswith("aft"):
        d = d[d.died | (d.time > 0)]
        if not d.died.any():
            return True
        rows = np.c_[np.ones(len(d)), d.x, d.z]
        if check == "aft exponential":  # a death at 0 gains from any rise in its force
            slope = -(rows.T @ (d.died * d.get("weights", 1)).to_numpy(float))
            return _has_direction(np.r_[rows[d.time > 0], [slope]])
        rows = np.c_[rows, -np.log(d.time)]
        return _has_direction(np.r_[rows, -rows[d.died], [[0, 0, 0, 1]]])
    time, died, z = d.time.to_numpy(), d.died.to_numpy(), d[["x", "z"]].to_numpy()
    entry, layer = (np.broadcast_to(d.get(name, -1), len(d)) for name in ("entry", "layer"))
    compared = died[:, None] & (entry < time[:, None]) & (time[:, None] <= time)
    compared &= layer[:, None] == layer
    if check == "cox exact":
        compared &= ~(died & (time[:, None] == time))
    return _has_direction((z[:, None] - z)[compared])


def verdict(check: str, sample: Record, theirs: Record) -> str:
    """Say how the two answers compare. ``theirs`` holds R's answers by the name of the check."""
    ours, r, d = answer(check, sample), theirs[check], _present(sample)
    refused = "refused" in ours
    if check.startswith("aft") and check != "aft exponential" and (d.died & (d.time == 0)).any():
        return "both refuse" if refused and "refused" in r else UNEXPLAINED
    if check.startswith(("cox", "aft")) and _no_peak(check, sample) != refused:
        return UNEXPLAINED
    if _same(ours, r):
        return "agree"
    if refused and "refused" in r:
        return "both refuse"
    if refused and check.startswith(("cox", "aft")):
        return "no single finite estimate exists, but R prints one"
    if refused and r.get("df") == [0]:
        return "the log-rank variance is 0, but R prints a statistic"
    if check == "aalen-johansen" and not any(sample["histories"]["to_state"]):
        return "nobody moves, and R takes the starting shares at the last exit, not the first entry"
    if _same(ours, theirs.get(f"{check} again", {})):
        if check.startswith("aft"):
            return "survreg fails from a plain start, and agrees from survlib's estimate"
        return "survdiff stops at a singular variance, and agrees with a generalised inverse"
    return UNEXPLAINED


def ask_r(samples: list[Record]) -> Record:
    """Run one R process on all the samples."""
    requests = []
    for sample in samples:
        fits = {name: answer(name, sample) for name in CHECKS if name.startswith("aft")}
        starts = {
            name: [*fit["params"], *np.log(fit["sigma"])][: fit["std_errors"].size]
            for name, fit in fits.items()
            if "refused" not in fit
        }
        requests.append(sample | {"starts": starts})
    with tempfile.TemporaryDirectory() as folder:
        asked, answered = Path(folder, "samples.json"), Path(folder, "answers.json")
        asked.write_text(json.dumps(requests))
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), asked, answered], check=True)
        return dict(json.loads(answered.read_text()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--store", action="store_true")
    options = parser.parse_args()
    samples = [draw(options.seed, number) for number in range(options.samples)]
    found = ask_r(samples)
    counts: Counter[tuple[str, str]] = Counter()
    kept, kinds = [], set[tuple[str, str, Any]]()
    for sample, theirs in zip(samples, found["answers"], strict=True):
        verdicts = {check: verdict(check, sample, theirs) for check in CHECKS}
        counts.update((outcome, check) for check, outcome in verdicts.items())
        for check in (check for check in CHECKS if verdicts[check] == UNEXPLAINED):
            print(f"Sample {sample['number']}, {check}:\n  {answer(check, sample)}")
            print(f"  R: {theirs[check]}")
        # Keep the first sample to show each outcome, and to agree on each layout of the data.
        layout = (*sample["lives"], 0 in sample["lives"]["time"])
        new = {(*pair, layout if pair[1] == "agree" else ()) for pair in verdicts.items()} - kinds
        if new:
            kinds |= new
            shown = {check: verdicts[check] for check, *_ in sorted(new)}
            wanted = [*shown, *(f"{c} again" for c in shown if shown[c] != "agree")]
            answers = {name: theirs[name] for name in wanted if name in theirs}
            kept.append({"sample": sample, "verdicts": shown, "answers": answers})
    print(f"{len(samples):,} samples, seed {options.seed}; {found['made_with']}")
    for outcome in sorted({outcome for outcome, _ in counts}):
        parts = {check: counts[outcome, check] for check in CHECKS if counts[outcome, check]}
        print(f"{sum(parts.values()):7,} {outcome}: {parts}")
    failed = any(outcome == UNEXPLAINED for outcome, _ in counts)
    if options.store and not failed:
        cases = ",\n".join(json.dumps(case, separators=(",", ":")) for case in kept)
        STORE.write_text(f'{{"made_with": "{found["made_with"]}", "cases": [\n{cases}\n]}}\n')
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
