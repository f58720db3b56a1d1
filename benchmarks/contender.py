"""Time one package on one piece of work, and print the seconds and the answer as JSON.

Usage: python contender.py PACKAGE WORK DATA_FILE REPEATS. `peers.py` runs this.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

Work = dict[str, Callable[[], Any]]


def survlib(d: pd.DataFrame, x: list[str]) -> Work:
    import survlib as sl

    return {
        "kaplan_meier": lambda: sl.kaplan_meier(d.time, d.event).interval(1000)[0],
        "logrank": lambda: sl.logrank(d.time, d.event, d.group).statistic,
        "cox": lambda: sl.cox(d.time, d.event, d[x]).params.iloc[0],
        "weibull": lambda: sl.aft(sl.Weibull, d.time, d.event, d[x]).params[x[0]],
        "exposure": lambda: sl.exposure(d.entry, d.exit, d.event).central[60],
    }


def lifelines(d: pd.DataFrame, x: list[str]) -> Work:
    import lifelines as ll
    from lifelines.statistics import multivariate_logrank_test as logrank

    rows = d[["time", "event", *x]], "time", "event"

    def kaplan_meier() -> Any:
        limits = ll.KaplanMeierFitter().fit(d.time, d.event).confidence_interval_
        return limits.loc[:1000].iloc[-1, 0]

    return {
        "kaplan_meier": kaplan_meier,
        "logrank": lambda: logrank(d.time, d.group, d.event).test_statistic,
        "cox": lambda: ll.CoxPHFitter().fit(*rows).params_.iloc[0],
        "weibull": lambda: ll.WeibullAFTFitter().fit(*rows).params_["lambda_", x[0]],
    }


def statsmodels(d: pd.DataFrame, x: list[str]) -> Work:
    from statsmodels.duration.hazard_regression import PHReg
    from statsmodels.duration.survfunc import SurvfuncRight, survdiff

    def kaplan_meier() -> Any:
        curve = SurvfuncRight(d.time, d.event)
        i = np.searchsorted(curve.surv_times, 1000, "right") - 1
        s, error = curve.surv_prob[i], curve.surv_prob_se[i]
        return s ** np.exp(-1.959963985 * error / (s * np.log(s)))

    return {
        "kaplan_meier": kaplan_meier,
        "logrank": lambda: survdiff(d.time, d.event, d.group)[0],
        "cox": lambda: PHReg(d.time, d[x], d.event, ties="efron").fit().params[0],
    }


def survival(d: pd.DataFrame, x: list[str]) -> Work:
    import survival as r

    formula = "Surv(time, event) ~ "

    def kaplan_meier() -> Any:
        curve = r.survfit(formula + "1", d, conf_type="log-log")
        return curve.lower[np.searchsorted(curve.time, 1000, "right") - 1]

    return {
        "kaplan_meier": kaplan_meier,
        "logrank": lambda: r.survdiff(formula + "group", d).chisq,
        "cox": lambda: next(iter(r.coef(r.coxph(formula + "+".join(x), d)))),
        "weibull": lambda: list(r.coef(r.survreg(formula + "+".join(x), d)))[1],
    }


def load(path: str) -> tuple[pd.DataFrame, list[str]]:
    """Read the columns that `peers.py` wrote; return them, and the covariates' names."""
    with open(path, "rb") as file:
        names = file.readline().decode().split()
        table = pd.DataFrame(dict(zip(names, np.fromfile(file).reshape(len(names), -1))))
    return table.astype({"event": int, "group": int}), [n for n in names if n.startswith("x")]


if __name__ == "__main__":
    package, name, data_file, repeats = sys.argv[1:]
    contenders = {f.__name__: f for f in (survlib, lifelines, statsmodels, survival)}
    if work := contenders[package](*load(data_file)).get(name):
        seconds: list[float] = []
        while len(seconds) < int(repeats) and sum(seconds) < 8:
            start = time.perf_counter()
            answer = float(work())
            seconds.append(time.perf_counter() - start)
        print(json.dumps([min(seconds), answer]))
