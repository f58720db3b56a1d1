"""A policy: benefits bought by level premiums, with its expenses, loss and policy values."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError, FitError, warn
from survlib.core.results import Result, figure
from survlib.lifetimes.two_lives import hides_who_is_alive
from survlib.valuation.benefits import checked_term
from survlib.valuation.interest import per_year
from survlib.valuation.payments import SLACK, Payments
from survlib.valuation.present_value import PresentValue, is_at_outset, streams_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AVERAGED = "averaged over who is alive"


@dataclass(frozen=True, eq=False, repr=False)
class Policy(Result):
    r"""Benefits paid for by level premiums in advance, for as long as the life is alive.

    The insurer's loss is the present value of benefits and expenses, less that of premiums. The
    equivalence premium makes its mean zero, and the policy value is its mean at a later time:

    .. math:: {}_tV = E\,[L_t \mid T_x > t]

    Every premium is the total for a year, whatever its ``frequency``.

    Examples
    --------
    >>> import survlib as sl
    >>> cover = sl.insurance(sl.Makeham(0.00022, 2.7e-6, 1.124), 40, 0.05, amount=100_000)
    >>> policy = Policy(cover, initial_expense=500)
    >>> round(policy.net_premium, 2), round(policy.gross_premium, 2), round(policy.net_value(25))
    (655.87, 682.96, 26590)
    """

    benefits: PresentValue
    """Any insurance or annuity, or a sum of them. It fixes the model, age and interest."""
    _: KW_ONLY
    premium_term: float | None = None
    """The years of premiums; by default, until the benefits end. A single premium has 1.
    Give it for an annuity, which otherwise warns."""
    frequency: int | str = 1
    """The number of premiums in a year, or ``"continuous"``."""
    initial_expense: float = 0
    """A cost at the outset."""
    renewal_expense: float = 0
    """A cost at the start of each year *after the first*, even once premiums have stopped."""
    initial_share: float = 0
    """The proportion of the first year's premiums that goes in expenses. It may exceed 1."""
    renewal_share: float = 0
    """The proportion of each later premium that goes in expenses."""
    other_expenses: PresentValue | None = None
    """Any other costs, such as an `insurance` of the cost of settling a claim."""

    def __post_init__(self) -> None:
        others = self.benefits if self.other_expenses is None else self.other_expenses
        for name, value in (("benefits", self.benefits), ("other_expenses", others)):
            if not isinstance(value, PresentValue) or not is_at_outset(value):
                raise DataError(
                    f"{name} must be a present value at the outset, such as "
                    "sl.insurance(model, 40, 0.05, amount=1000), without .mean or .at. Of columns "
                    "of policies, take one with .policy(row)."
                )
        for name in ("initial_expense", "renewal_expense", "initial_share"):
            checks.number(getattr(self, name), name, low=0)
        checks.number(self.renewal_share, "renewal_share (a proportion)", low=0, high=1)
        if not 0 < self._paying <= self.term + SLACK:
            raise DataError(
                f"premium_term is {self._paying:g}, but must be above 0 and no longer than the "
                f"benefits, which last {self.term:g} years."
            )
        if self._kept.mean <= 0:
            raise DataError(
                "Expenses take the whole of the premiums, so no premium is enough. initial_share "
                "and renewal_share are proportions, such as 0.05 for 5%."
            )
        _ = self._outgo.mean
        if self.premium_term is None:
            self._warn_if_paying_while_paid()

    def _warn_if_paying_while_paid(self) -> None:
        """Warn of premiums that, by default, go on after an annuity has begun."""
        streams = streams_of(self.benefits)
        incomes = [s.start for s in streams if s.kind in ("due", "immediate") and s.scale > 0]
        if incomes and min(incomes) < self.term:
            warn(
                "With no premium_term, premiums go on while the annuity is being paid. Give "
                f"premium_term={min(incomes) or 1:.12g} to stop them when it starts, or "
                f"premium_term={self.term:.12g} to keep them.".replace("=inf", "=np.inf")
            )

    @property
    def term(self) -> float:
        """The time at which the last benefit ends, or ``inf``."""
        return max(stream.end for stream in streams_of(self.benefits))

    @cached_property
    def _paying(self) -> float:
        given = self.term if self.premium_term is None else self.premium_term
        return checked_term(given, per_year(self.frequency), "premium_term")

    def _on_same_life(self, stream: Payments) -> PresentValue:
        benefits = self.benefits
        return PresentValue(benefits.model, benefits.age, benefits.interest, (stream,))

    def _premiums(self, first: float, later: float) -> PresentValue:
        stream = Payments(
            "due", 0, self._paying, per_year(self.frequency), np.array([first, later])
        )
        return self._on_same_life(stream)

    @cached_property
    def _kept(self) -> PresentValue:
        """What is left of premiums of 1 a year, after the expenses that are a share of them."""
        return self._premiums(1 - self.initial_share, 1 - self.renewal_share)

    @cached_property
    def _outgo(self) -> PresentValue:
        """The benefits, and the expenses that do not depend on the premium."""
        outgo = self.benefits + self.initial_expense
        if self.renewal_expense:
            years = max(np.ceil(self.term - SLACK), 1)
            renewals = Payments("due", 1, years, scale=self.renewal_expense)
            outgo += self._on_same_life(renewals)
        return outgo if self.other_expenses is None else outgo + self.other_expenses

    @cached_property
    def net_premium(self) -> float:
        """The yearly premium that pays for the benefits alone, on average."""
        return self.benefits.mean / self._premiums(1, 1).mean

    @cached_property
    def gross_premium(self) -> float:
        """The yearly premium that pays for the benefits and expenses, on average."""
        return self._outgo.mean / self._kept.mean

    def loss(self, premium: float | None = None) -> PresentValue:
        """Return the loss at the outset, with expenses. ``.at(t)`` gives the later future loss.

        ``premium`` is the yearly premium charged; by default, `gross_premium`.
        """
        charged = (
            self.gross_premium if premium is None else checks.number(premium, "premium", low=0)
        )
        return self._outgo - charged * self._kept

    def percentile_premium(self, policies: int, level: float = 0.95) -> float:
        r"""Return the least premium at which a portfolio makes a profit with probability ``level``.

        The :math:`N` ``policies`` are alike and independent, and their total loss is taken to be
        normal, which needs many claims. The premium, on which both moments depend, solves

        .. math:: \sqrt N\,E\,L + z\,\sqrt{\operatorname{Var} L} = 0.
        """
        n = checks.whole(policies, "policies", low=1)
        z = float(scipy.special.ndtri(checks.confidence(level)))
        loss = self.loss()
        unit = abs(self.gross_premium) or 1
        kept = unit * self._kept
        covariance = ((loss + kept).variance - (loss - kept).variance) / 4
        # Squaring gives a quadratic in the loading; this form of its root is safe for any z.
        square = (z * covariance) ** 2 + (n * kept.mean**2 - z**2 * kept.variance) * loss.variance
        if loss.variance == 0:
            return self.gross_premium
        if square < 0 or z * covariance + np.sqrt(square) <= 0:
            raise FitError(
                f"With only {n:,} in the portfolio, no premium reaches that level under the normal "
                "approximation. Use more policies, or .loss(premium).cdf(0) for a single one."
            )
        loading = z * loss.variance / (z * covariance + np.sqrt(square))
        return float(self.gross_premium + unit * loading)

    def _means(self, loss: PresentValue, t: ArrayLike, alive: str | None) -> Values:
        times = checks.points(t, "t", low=0, high=self.term + SLACK)
        means = [loss.at(float(s), alive=alive).mean for s in times.flat]
        return checks.shaped(np.reshape(means, times.shape))

    def value(
        self, t: ArrayLike, premium: float | None = None, *, alive: str | None = None
    ) -> Values:
        """Return the gross premium policy value at time ``t``, for a life that is then alive.

        It is taken just before any premium, expense, maturity or annuity in advance due at ``t``.
        To value on another basis, build the policy on that one and give the actual ``premium``.
        For a `last_survivor`, say who is then ``alive``, as in `PresentValue.at`.
        """
        return self._means(self.loss(premium), t, alive)

    def net_value(self, t: ArrayLike, *, alive: str | None = None) -> Values:
        """Return the net premium policy value: with no expenses, and with `net_premium`."""
        return self._means(self.benefits - self.net_premium * self._premiums(1, 1), t, alive)

    @property
    def _is_averaged(self) -> bool:
        return hides_who_is_alive(self.benefits.model, np.inf)

    def _years(self) -> Floats:
        model, age = self.benefits.model, self.benefits.age
        t = np.arange(np.floor(min(self.term, 150, model.known_until - age) + SLACK) + 1)
        t = t[age + t < model.limiting_age]
        return np.asarray(t[model.p(age, t) > 1e-6], dtype=float)

    def table(self) -> pd.DataFrame:
        """Return ``net_value`` and the gross ``value`` at each anniversary.

        It stops at the term, at 150 years, or when fewer than one life in a million is left.
        """
        t = self._years()
        columns = {
            "net_value": self.net_value(t, alive="either"),
            "value": self.value(t, alive="either"),
        }
        table = pd.DataFrame(columns, pd.Index(t.astype(int), name="time"))
        table.loc[0] = 0.0  # by the equivalence principle; computing it leaves only rounding
        return table.rename_axis(columns=_AVERAGED) if self._is_averaged else table

    def plot(self, ax: Axes | None = None, **line: Any) -> Axes:
        """Draw the gross premium policy value at each anniversary.

        Other arguments, such as ``label`` and ``color``, go to Matplotlib's ``plot``.
        """
        t = self._years()
        ax = style.axes(ax)
        line.setdefault("marker", ".")
        ax.plot(t, self.value(t, alive="either"), **line)
        name = f"Policy value,\n{_AVERAGED}" if self._is_averaged else "Policy value"
        ax.set(xlabel="Years since issue", ylabel=name)
        if line.get("label"):
            ax.legend()
        return ax

    def _heading(self) -> str:
        return (
            f"Policy values, from age {self.benefits.age:g}\nYearly premium "
            f"{figure(self.net_premium)} net, {figure(self.gross_premium)} gross"
        )
