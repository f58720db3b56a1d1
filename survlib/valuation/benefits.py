"""Insurances, annuities and pure endowments, on any survival model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from survlib.core import checks
from survlib.core.errors import DataError, warn
from survlib.lifetimes.model import SurvivalModel, living, require_model
from survlib.lifetimes.rows import unbroken
from survlib.valuation.interest import Basis, checked_basis, per_year
from survlib.valuation.payments import SLACK, Payments
from survlib.valuation.portfolios import PresentValues
from survlib.valuation.present_value import PresentValue, valued

Amount: TypeAlias = ArrayLike | Callable[[Any], float]
Column: TypeAlias = "Sequence[float] | NDArray[Any] | pd.Series"
# A PresentValue for one policy, and PresentValues for columns.
Valued: TypeAlias = Any
_NO_TERM = "An endowment needs a term, at the end of which it matures."


def insurance(
    model: SurvivalModel,
    age: float | Column,
    interest: float | Basis,
    *,
    term: float | Column | None = None,
    deferred: float = 0,
    frequency: int | str = 1,
    endowment: bool = False,
    amount: Amount = 1,
    amount_varies: str | None = None,
) -> Valued:
    r"""Return the present value of a sum paid on death.

    .. math:: A_x = \sum_{k \ge 0} v^{k+1}\,{}_kp_x\,q_{x+k}

    Parameters
    ----------
    model, age
        Any survival model, and the age now. For a select life, pass ``table.select(x)`` and the
        attained age; for `joint_life` or `last_survivor`, age 0. A table that stops with
        survivors is never closed here: give it a ``tail``, or give a ``term``.
    interest
        The effective annual rate, such as 0.05, or an `InterestByYear`. It may be zero or
        negative; a moment that then has no finite value is refused.
    term, deferred
        Cover starts after ``deferred`` years, and then lasts for ``term`` years or for life.
        The term may end within a period. A death in that part is still paid at the period's end.
    frequency
        The sum is paid at the end of the year of death (1), of the month (12) and so on, or at
        the moment of death (``"continuous"``). Periods count from the start of cover.
    endowment
        Whether a survivor is paid the last year's amount when the term ends.
    amount
        The sum: one number, a list with one for each year of cover, or a function of the whole
        years of cover completed, k = 0, 1, 2, ... It is level within each year.
    amount_varies
        With ``"continuously"``, the function ``amount`` is instead given the exact time of
        payment, from the start of cover. Continuous payments then follow it in 256 steps a year,
        which gives about six figures if it is smooth between anniversaries. They warn unless
        you choose this or ``"yearly"``.

    Returns
    -------
    PresentValue or PresentValues
        If ``age`` or ``term`` is a column, each row is a policy, and the moments are columns too.
        A list as ``amount`` then has one sum for each *policy*, not for each year.

    Examples
    --------
    >>> from survlib import Makeham
    >>> cover = insurance(Makeham(0.00022, 2.7e-6, 1.124), 40, 0.05)
    >>> round(cover.mean, 6), round(cover.second_moment, 6)
    (0.121059, 0.023471)
    """
    death = _payments("death", deferred, frequency, amount, amount_varies)
    matures = checks.flag(endowment, "endowment", "Give any sum as amount.")
    return _valued(model, age, interest, term, amount, death, matures)


def annuity(
    model: SurvivalModel,
    age: float | Column,
    interest: float | Basis,
    *,
    term: float | Column | None = None,
    deferred: float = 0,
    frequency: int | str = 1,
    due: bool = True,
    amount: Amount = 1,
    amount_varies: str | None = None,
) -> Valued:
    r"""Return the present value of an income paid while a life is alive.

    .. math:: \ddot a_x = \sum_{k \ge 0} v^k\,{}_kp_x

    The ``amount`` is the total for a year, paid in ``frequency`` equal instalments: at the start
    of each period if ``due``, and otherwise at its end, with nothing for the period of death.
    If the term ends within a period, an instalment in advance is paid in full and one in arrears
    is not paid. The other arguments are those of `insurance`, and may be columns as there.

    Examples
    --------
    >>> from survlib import Makeham
    >>> round(annuity(Makeham(0.00022, 2.7e-6, 1.124), 65, 0.05).mean, 5)
    13.54979
    """
    in_advance = checks.flag(due, "due")
    income = _payments(
        "due" if in_advance else "immediate", deferred, frequency, amount, amount_varies
    )
    return _valued(model, age, interest, term, amount, income, matures=False)


def pure_endowment(
    model: SurvivalModel,
    age: float | Column,
    interest: float | Basis,
    term: float | Column,
    *,
    amount: float | Column = 1,
) -> Valued:
    r"""Return the present value of a sum paid after ``term`` years if the life is then alive.

    .. math:: {}_nE_x = v^n\,{}_np_x

    Any of ``age``, ``term`` and ``amount`` may be a column, with a row for each policy.

    Examples
    --------
    >>> from survlib import DeMoivre
    >>> round(pure_endowment(DeMoivre(100), 90, 0.25, 2).mean, 6)
    0.512
    """
    require_model(model, "model")
    basis = checked_basis(interest)
    if _is_column(age) or _is_column(term) or _is_column(amount):
        rows = _policies(model, age, term, amount, matures=True)
        return PresentValues(model, basis, rows, Payments("once", 0, np.inf), True)
    end = checks.number(term, "term", low=0)
    payment = Payments("once", end, end, scale=checks.number(amount, "amount"))
    return valued(model, checks.number(age, "age"), basis, payment)


def checked_term(term: float | None, m: float, name: str = "term") -> float:
    """Return a term in years, or ``inf`` for the whole of life. Its last period may be broken."""
    if term is None or (isinstance(term, float) and term == np.inf):
        return np.inf
    years = checks.number(term, name, low=0)
    if np.isinf(m):
        return years
    periods = round(years * m)
    miss = abs(years - periods / m)
    if miss <= SLACK:
        return periods / m
    if periods and miss < min(0.005, 0.05 / m):  # it looks rounded, and a payment hangs on that
        warn(
            f"{name} is {years:.10g} years, which just misses a whole number of periods, so it may "
            f"gain or lose a payment. If you mean {periods} periods, give {periods} / {m:g}."
        )
    return years


def _is_column(value: object) -> bool:
    return np.iterable(value) and not isinstance(value, str)


def _payments(
    kind: Literal["death", "due", "immediate"],
    deferred: float,
    frequency: int | str,
    amount: Amount,
    amount_varies: str | None,
) -> Payments:
    """Return payments with no end, of 1 a year unless ``amount`` is a function."""
    m = per_year(frequency)
    start = checks.number(deferred, "deferred", low=0)
    if amount_varies is not None:
        checks.option(amount_varies, "amount_varies", ("yearly", "continuously"))
    smooth = amount_varies == "continuously"
    if not callable(amount):
        if smooth:
            raise DataError("To vary continuously, amount must be a function, such as lambda t: t.")
        return Payments(kind, start, np.inf, m)
    if amount_varies is None and np.isinf(m):
        warn(
            "amount is read once a year, at 0, 1, 2, ..., though the payments are continuous. Give "
            'amount_varies="continuously" to read it at every moment, or "yearly" for the steps.'
        )
    return Payments(kind, start, np.inf, m, amount, smooth=smooth)


def _valued(
    model: SurvivalModel,
    age: Any,
    interest: float | Basis,
    term: Any,
    amount: Any,
    stream: Payments,
    matures: bool,
) -> PresentValue | PresentValues:
    """Give endless payments their term and amount, for one policy or for columns of them."""
    require_model(model, "model")
    basis = checked_basis(interest)
    if callable(amount):
        amount = 1  # the stream has it already
    if _is_column(age) or _is_column(term):
        rows = _policies(model, age, term, amount, matures)
        return PresentValues(model, basis, rows, stream, matures)

    years = checked_term(term, stream.m)
    if _is_column(amount):
        by_year = unbroken(amount, "amount")
        if term is not None and np.ceil(years - SLACK) != by_year.size:
            raise DataError(
                f"amount has {by_year.size} values, but term is {years:g} years. Give one for each "
                "year of the term; or, for an amount for each policy, give age as a column too."
            )
        stream = replace(stream, end=stream.start + min(years, by_year.size), pattern=by_year)
    else:
        stream = replace(stream, end=stream.start + years, scale=checks.number(amount, "amount"))
    if matures and np.isinf(stream.end):
        raise DataError(_NO_TERM)
    streams = (stream, stream.maturity()) if matures else (stream,)
    return valued(model, checks.number(age, "age"), basis, *streams)


@checks.labels_rows
def _policies(
    model: SurvivalModel, age: Any, term: Any, amount: Any, matures: bool
) -> pd.DataFrame:
    """Check the ages, terms and amounts of many policies. Each is a column or one number."""
    given = {"age": age, "term": term, "amount": amount}
    columns = {name: values for name, values in given.items() if _is_column(values)}
    checks.aligned(**columns)
    if "term" in columns:
        mend = "Fill them in, with np.inf for the whole of life."
        checks.refuse(pd.isna(np.asarray(term)), "term is missing", mend, term)
        terms: Any = checks.column(term, "term", low=0, infinite=True)
    else:
        terms = checked_term(term, np.inf)
    if matures and np.isinf(terms).any():
        raise DataError(_NO_TERM)
    ages = checks.column(age, "age") if "age" in columns else checks.number(age, "age")
    living(model, ages)
    mend = f"Nobody is alive from {model.limiting_age:g} in this model: correct or drop those rows."
    checks.refuse(np.asarray(ages) >= model.limiting_age, "age is too high", mend, ages)
    read = checks.column if "amount" in columns else checks.number
    index = next((c.index for c in columns.values() if isinstance(c, pd.Series)), None)
    rows = {"age": ages, "term": terms, "amount": read(amount, "amount")}
    return pd.DataFrame(rows, index, copy=False)
