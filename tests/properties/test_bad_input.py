"""Spoil each argument of every public function and method in turn.

The call must then raise a DataError or FitError with a usable message, or give an answer that is
free of NaN. Input that can have no meaning must be refused. No numpy warning may escape.
"""

import copy
import inspect
import pickle
import re
import warnings
from functools import cache, cached_property

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import survlib as sl

PACKAGES = (sl.core, sl.lifetimes, sl.estimation, sl.multistate, sl.experience, sl.valuation)
LAW = sl.Gompertz(0.01, 1.1)
TABLE = sl.LifeTable.from_q([0, 1, 2, 3], [0.1, 0.2, 0.3, 1])
CHAIN = sl.MarkovModel({("a", "b"): 0.2, ("b", "a"): 0.1, ("b", "dead"): 0.3})
LIVES = {"time": [1, 2, 2, 3, 4, 5, 6, 8], "event": [1, 1, 0, 1, 1, 0, 1, 1]}
LATE = {**LIVES, "entry": [0, 0, 1, 0, 1, 0, 2, 0]}
WEIGHTED = {**LATE, "weights": [1, 2, 1, 1, 2, 1, 1, 1]}
HALVES = [0, 1, 1, 0, 1, 0, 0, 1]
REGRESSION = {**WEIGHTED, "covariates": pd.DataFrame({"x": HALVES})}
INTERVALS = {"left": [0, 1, 2, 3], "right": [2, 3, 2, 9]}
WINDOWS = {"start": [0, 0, 0.5], "end": [1, 0.5, 1], "died": [0, 1, 0], "weights": [3, 1, 2]}
COUNTS = {"ages": [1, 2, 3, 4, 5, 6], "deaths": [9, 14, 12, 19, 18, 25], "exposure": [900] * 6}
DATES = {
    "birth": ["1950-01-01", "1960-02-29"],
    "entry": ["2020-01-01", "2020-06-01"],
    "exit": ["2021-03-01", "2022-01-01"],
    "event": [1, 0],
}
STAYS = pd.DataFrame(
    [(1, 0, 2, "a", "b"), (1, 2, 5, "b", "dead"), (2, 0, 6, "a", None), (3, 1, 6, "b", None)],
    columns=["id", "entry", "exit", "from_state", "to_state"],
)
CELLS_BY_AGE = sl.exposure([0, 1], [3, 2.5], [0, 1])[["deaths", "central"]]
SURFACE = pd.DataFrame([[30, 26, 21], [50, 47, 40]], [0, 1], [2000, 2001, 2002])
DECREMENTS = pd.DataFrame({"a": [0.1, 0.2, 0.1], "b": [0.2, 0.1, 0.3]})
COVER = {"model": LAW, "age": 1, "interest": 0.05, "term": 2, "amount": 1}
TWO_LIVES = {"first": LAW, "age1": 1, "second": TABLE, "age2": 1}

# A good call of everything that a reader calls. Arguments left out are spoiled too.
CALLS = {
    "Exponential": {"rate": 0.1},
    "DeMoivre": {"omega": 100},
    "Gompertz": {"B": 0.01, "c": 1.1},
    "Makeham": {"A": 0.01, "B": 0.01, "c": 1.1},
    "Thatcher": {"alpha": 0.01, "beta": 0.01, "gamma": 0.1},
    "Weibull": {"shape": 2, "scale": 10},
    "LogLogistic": {"shape": 3, "scale": 10},
    "LogNormal": {"meanlog": 1, "sdlog": 1},
    "PiecewiseConstant": {"breaks": [1, 2], "rates": [0.1, 0.2, 0.3]},
    "from_hazard": {"function": lambda x: 0.1 + 0 * x, "breaks": [1, 2]},
    "from_survival": {"function": lambda x: np.exp(-x), "breaks": [1, 2]},
    "joint_life": TWO_LIVES,
    "last_survivor": TWO_LIVES,
    "LifeTable.from_q": {"ages": [0, 1, 2], "q": [0.1, 0.2, 0.3], "tail": "close"},
    "LifeTable.from_l": {"ages": [0, 1, 2], "l": [100, 50, 20], "tail": "close"},
    "LifeTable.from_rates": {"ages": [0, 1, 2], "m": [0.1, 0.2, 0.3], "tail": "constant"},
    "LifeTable.from_model": {"ages": [0, 1, 2], "model": LAW, "tail": "close"},
    "SelectTable": {"select_q": {0: [0.05], 1: [0.1]}, "ultimate": TABLE},
    "SelectTable.from_l": {"l": {0: [99, 95, 90], 1: [89, 86, 80]}, "tail": "close"},
    "kaplan_meier": WEIGHTED,
    "nelson_aalen": WEIGHTED,
    "actuarial_survival": {"breaks": [0, 1, 3], "deaths": [2, 1], "censored": [1, 1], "lives": 9},
    "turnbull": INTERVALS,
    "logrank": {**WEIGHTED, "group": HALVES, "strata": [0] * 8},
    "counting_process": {"model": LAW, **LATE},
    "simulate_counting_process": {"model": LAW, "size": 5, "rng": 1},
    "poisson_process": {"rate": 1, "term": 5, "rng": 1},
    "fit_law": {"law": sl.Weibull, **WEIGHTED},
    "fit_law_interval": {"law": sl.Weibull, **INTERVALS, "entry": [0] * 4, "weights": [1] * 4},
    "aft": {"law": sl.Weibull, **REGRESSION},
    "proportional_hazards": {"baseline": sl.Exponential, **REGRESSION},
    "cox": {**REGRESSION, "strata": [0] * 8},
    "compare": {
        "smaller": sl.fit_law(sl.Exponential, **LIVES),
        "larger": sl.fit_law(sl.Weibull, **LIVES),
    },
    "split_lives": {"time": "time", "event": "event", "at": [2, 4], "data": pd.DataFrame(LIVES)},
    "MarkovModel": {"rates": dict(CHAIN.rates)},
    "DiscreteChain": {"matrix": [[0.5, 0.5], [0, 1]], "states": ["a", "b"]},
    "fit_chain": {"paths": [0, 1, 1, 0, 0, 1]},
    "fit_markov": {"histories": STAYS, "breaks": [3], "shared": {"death": [("b", "dead")]}},
    "aalen_johansen": {"histories": STAYS},
    "cumulative_incidence": {
        "cause": [1, 2, 0, 1, 2, 0, 1, 1],
        **{name: WEIGHTED[name] for name in ("time", "entry", "weights")},
    },
    "DecrementTable.from_forces": {"forces": DECREMENTS},
    "DecrementTable.from_dependent": {"q": DECREMENTS},
    "DecrementTable.from_independent": {"q": DECREMENTS},
    "binomial_rate": {"deaths": [1, 2], "lives": [10, 20]},
    "poisson_rate": {"deaths": [1, 2], "exposure": [10, 20]},
    "interval_mle": WINDOWS,
    "actuarial_rate": WINDOWS,
    "exposure": {"entry": LATE["entry"], "exit": LATE["time"], "event": HALVES, "by": HALVES},
    "exposure_from_dates": {**DATES, "by": [0, 1], "duration": [1, 2], "amounts": [5, 9]},
    "actual_expected": {"cells": CELLS_BY_AGE, "standard": LAW, "by": "age"},
    "lexis_diagram": {**DATES, "ax": Figure().subplots()},
    "exact_age": {"birth": DATES["birth"], "date": DATES["exit"]},
    "census_exposure": {"counts": SURFACE, "between": [2000, 2002]},
    "graduate_polynomial": COUNTS,
    "graduate_law": {"law": sl.Gompertz, **COUNTS},
    "graduate_spline": {**COUNTS, "knots": 1},
    "graduate_standard": {"standard": LAW, **COUNTS},
    "whittaker_henderson": {**COUNTS, "smoothing": 10},
    "graduation_tests": {**COUNTS, "rates": [0.02] * 6, "between": [2, 5]},
    "lee_carter": {"deaths": SURFACE, "exposure": 0 * SURFACE + 1000},
    "cohort_table": {"rates": SURFACE / 1000, "age": 0, "year": 2000, "tail": "close"},
    "Interest": {"i": 0.05},
    "Interest.from_force": {"delta": 0.05},
    "Interest.from_nominal": {"rate": 0.05, "frequency": 12},
    "InterestByYear": {"rates": [0.05, 0.04]},
    "insurance": COVER,
    "annuity": COVER,
    "pure_endowment": COVER | {"age": [1, 2], "term": [2, 1]},
    "Policy": {"benefits": sl.insurance(**COVER)},
    "policy_value_recursion": {
        "q": [0.1, 0.2],
        "interest": 0.05,
        "premium": [1, 1],
        "death_benefit": 9,
    },
    "thiele": {
        "model": CHAIN,
        "age": 1,
        "interest": 0.05,
        "term": 1,
        "income": {"b": 1},
        "lump_sums": {("b", "dead"): 1},
        "maturity": {"a": 1},
        "premium_states": "a",
    },
}
# Results that come from a method of another result.
DERIVED = {
    "cox.predict": lambda fit: fit.predict({"x": 1}),
    "aft.predict": lambda fit: fit.predict({"x": [0, 1]}),
    "kaplan_meier.by": lambda _: sl.kaplan_meier(**WEIGHTED, by=HALVES),
    "cox.check_proportionality": lambda fit: fit.check_proportionality(),
    "graduation_tests.signs": lambda tests: tests["signs"],
    "lee_carter.forecast": lambda fit: fit.forecast(3),
}
NO_INPUT = {"DataError", "DataWarning", "FitError", "use_style"}

# Good arguments for methods, by the argument's name, or by "call.argument" where that differs.
ARGUMENTS = {
    **dict.fromkeys(["t", "x", "age", "term", "time", "bandwidth", "value", "frequency", "rng"], 1),
    **dict.fromkeys(["size", "steps", "horizon", "policies"], 30),
    **dict.fromkeys(["state", "start", "cause"], "a"),
    **dict.fromkeys(["covariates", "params"], {"x": 1}),  # noqa: RUF024
    **{"p": 0.5, "q": 0.5, "beta": [0.5], "scores": [1, 2], "targets": "b", "year": 2003},
    **{"ages": [1, 2], "stratum": 0, "null": {"x": 1}, "cumulative_incidence.cause": 1},
    **{f"fit_law{f}.{a}": {"shape": 1} for f in ("", "_interval") for a in ("null", "params")},
    **{f"fit_law{f}.start": {"shape": 1} for f in ("", "_interval")},
    "at_risk": [1, 2],
    "k": 2,
    "row": 0,
    "years": 1,
    "aft.null": {"x": 0.1},
    "fit_markov.null": {"death, over 3": 1},
    "lee_carter.forecast.age": 0,
    "Policy.policies": 1000,
}
# Any value makes a label, and Matplotlib checks its own options.
APPEARANCE = {"self", "label", "color", "line", "options", "labels"}

NONSENSE = {"NaN": np.nan, "NA": pd.NA, "text": "oops", "object": object(), "complex": 1j}
NONSENSE |= {"ragged": [[1], [1, 2]], "dictionary": {"oops": None}}
NONSENSE |= {"duration": np.timedelta64(730, "D")}
DOUBTFUL = {"None": None, "inf": np.inf, "-inf": -np.inf, "-1": -1, "0": 0, "huge": 10**12}
DOUBTFUL |= {"empty": [], "pair": np.array([1.0, 2.0]), "grid": np.ones((2, 2))}
CELLS = {"NaN": np.nan, "None": None, "text": "oops", "inf": np.inf, "-1": -1, "list": [1]}

# Any value can be a label, and some cells may be blank.
LABELS = {"group", "strata", "by", "cause", "paths", "states", "id", "from_state", "to_state"}
# These look like nonsense, but have a meaning.
MEANINGFUL = re.compile(r"rng: ragged|beta: a cell is list|(Constant|Year)\(rates: shorter")
MAY_BE_SHORTER = {"breaks", "paths", "cuts", "ages", "at", "at_risk", "duration"}
# The documented NaNs: an estimate after the last time observed, the destination of a censored
# stay, and a test for which there are too few ages.
BLANK = re.compile(
    r"(kaplan|nelson|actuarial_s|cox|aalen|cumulative_inc).*\(t: (inf|huge)|smoothed_hazard\(t: -"
    r"|band\(t: |MarkovModel.simulate|graduation_tests\((pool|lag): huge"
)


def spoiled(name, good):
    """Yield a description, a bad value, and whether it must be refused."""
    for how, bad in NONSENSE.items():
        yield how, bad, True
    for how, bad in DOUBTFUL.items():
        yield how, bad, isinstance(good, bool) and how in ("empty", "pair", "grid")
    if isinstance(good, list):
        yield "shorter", good[:-1], name not in MAY_BE_SHORTER
        yield "dates", pd.date_range("2020", periods=len(good)), False
        for how, bad in CELLS.items():
            refuse = how in ("NaN", "None", "list") or (how == "text" and name not in LABELS)
            yield f"a cell is {how}", [bad, *good[1:]], refuse
    elif isinstance(good, dict):
        for how, bad in (NONSENSE | DOUBTFUL).items():
            yield f"a value is {how}", good | {next(iter(good)): bad}, how in NONSENSE
    elif isinstance(good, pd.DataFrame):
        yield "no rows", good[:0], True
        yield "repeated columns", pd.concat([good, good], axis=1), True
        for column in good:
            for how, bad in CELLS.items():
                frame = good.assign()
                frame[column] = pd.Series([bad, *good[column][1:]], good.index)
                yield f"{column} is {how}", frame, how not in ("inf", "-1") and column not in LABELS


def count_nan(answer):
    if isinstance(answer, sl.SurvivalModel):
        return count_nan([answer.survival(answer.first_age + np.array([0, 0.5]))])
    if isinstance(answer, sl.Result):
        # A test without degrees of freedom, and the like, shows a dash in these columns.
        blank = ["df", "pvalue", "time_ratio", "hazard_ratio", "std_error", "lower", "upper"]
        return count_nan(answer.table().drop(columns=blank, errors="ignore"))
    if isinstance(answer, tuple | list):
        return sum(map(count_nan, answer))
    return int(np.sum(np.asarray(pd.isna(answer))))


def faults(title, function, good):
    """Spoil each argument of one function, and describe whatever goes wrong."""
    parameters = inspect.signature(function).parameters
    for name in [name for name in parameters if name not in APPEARANCE]:
        for how, bad, refuse in spoiled(name, good.get(name, parameters[name].default)):
            case = f"{title}({name}: {how})"
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error")
                    warnings.simplefilter("ignore", sl.DataWarning)
                    missing = count_nan(call(function, good | {name: bad}))
            except (sl.DataError, sl.FitError) as error:
                if len(str(error).split()) < 5 or len(str(error)) > 400:
                    yield f"{case} has a poor message: {error}"
            except Exception as error:
                yield f"{case} raised {error!r:.90}"
            else:
                if refuse and not MEANINGFUL.search(case):
                    yield f"{case} was accepted"
                elif missing and not BLANK.search(case):
                    yield f"{case} gave NaN"


def call(function, arguments):
    named = {name: value for name, value in arguments.items() if name != "paths"}
    return function(arguments["paths"], **named) if "paths" in arguments else function(**named)


def find(name):
    owner, _, method = name.partition(".")
    return getattr(getattr(sl, owner), method) if method else getattr(sl, owner)


@cache
def result(name):
    if name in DERIVED:
        return DERIVED[name](result(name.split(".")[0]))
    return call(find(name), CALLS[name])


@cache
def owners():
    """One call for each class of result."""
    names = {type(result(name)): name for name in reversed([*CALLS, *DERIVED])}
    return {name for kind, name in names.items() if kind.__module__.startswith("survlib")}


def method_faults(name):
    owner = result(name)
    for attribute, member in inspect.getmembers(type(owner)):
        title = f"{name}.{attribute}"
        if isinstance(member, property | cached_property) and attribute[0] != "_":
            getattr(owner, attribute)
        if attribute[0] == "_" or not inspect.isfunction(member) or attribute in dir(dict):
            continue
        # The laws share all their methods, so only these take the slow ones.
        is_slow = attribute in ("expectation", "variance", "plot")
        if is_slow and isinstance(owner, sl.SurvivalModel) and not re.match("Weibull|LifeT", name):
            continue
        method, good = getattr(owner, attribute), {}
        for argument in inspect.signature(method).parameters:
            for key in (argument, f"{name}.{argument}"):
                if key in ARGUMENTS:
                    good[argument] = ARGUMENTS[key]
        if attribute in ("diagram", "plot"):
            good["ax"] = Figure().subplots()
        method(**good)
        yield from faults(title, method, good)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CALLS, *DERIVED])
def test_bad_input_is_refused_or_answered(name):
    assert count_nan(result(name)) == 0
    found = [] if name in DERIVED else list(faults(name, find(name), CALLS[name]))
    if name in owners():
        found += method_faults(name)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("name", [*CALLS, *DERIVED])
def test_every_result_can_be_printed_copied_and_pickled(name):
    made = result(name)
    if name == "lexis_diagram":
        return  # which gives Matplotlib's axes
    twins = [copy.copy(made), copy.deepcopy(made)]
    if name not in ("from_hazard", "from_survival"):  # a lambda of the user's cannot be pickled
        twins.append(pickle.loads(pickle.dumps(made)))
    assert " at 0x" not in repr(made)
    for twin in twins:
        assert (repr(twin), str(twin)) == (repr(made), str(made))
        if isinstance(made, sl.Result):
            assert twin._repr_html_() == made._repr_html_()
            pd.testing.assert_frame_equal(twin.table(), made.table())


def test_every_public_name_is_in_the_table():
    kinds = {kind.__name__ for name in owners() for kind in type(result(name)).__mro__}
    for name in {name for package in PACKAGES for name in package.__all__} - NO_INPUT:
        assert name in CALLS or name in kinds, f"Add a good call of {name} to CALLS."
        for attribute, member in inspect.getmembers(getattr(sl, name), inspect.ismethod):
            assert attribute[0] == "_" or f"{name}.{attribute}" in CALLS, member


MANY = np.arange(200_000.0)
CROWD = pd.DataFrame({"id": MANY, "entry": 0, "exit": 1 + MANY, "from_state": -1, "to_state": MANY})
TOO_BIG = {
    "a sample": lambda: LAW.sample(10**12),
    "a range of ages": lambda: sl.LifeTable.from_model(range(10**12), LAW),
    "every age with every term": lambda: LAW.p(MANY[:, None], MANY),
    "every age with every stay": lambda: CHAIN.stay("a", MANY[:, None], MANY),
    "simulated surfaces": lambda: result("lee_carter").simulate(1000, 10**7),
    "a cause for each life": lambda: sl.cumulative_incidence(MANY, MANY),
    "a state for each life": lambda: sl.aalen_johansen(CROWD),
    "a rate for each life": lambda: sl.fit_markov(CROWD),
    "a state for each step": lambda: sl.fit_chain(MANY),
    "a parameter for each life": lambda: sl.whittaker_henderson(MANY, 1 + MANY, 9 + MANY),
    "a knot for each life": lambda: sl.graduate_spline(MANY, 1 + MANY, 9 + MANY, knots=10**5),
    "a break for each life": lambda: sl.fit_law(sl.PiecewiseConstant, 1 + MANY, breaks=1.5 + MANY),
    "every life at every time": lambda: result("cox").predict({"x": MANY}, 0).survival(MANY),
    "a level for each life": lambda: sl.cox(MANY, None, MANY.astype(str)),
    "covariates laid on their side": lambda: sl.cox([1, 2], None, np.array([MANY, -MANY - 1])),
    "a payment each instant": lambda: sl.annuity(LAW, 1, 0.05, frequency=10**12),
    "ages in seconds": lambda: sl.exposure([0], [1e12], [1]),
}


@pytest.mark.parametrize("request_", TOO_BIG)
def test_a_request_that_would_exhaust_memory_is_refused(request_):
    with pytest.raises(sl.DataError):
        TOO_BIG[request_]()
