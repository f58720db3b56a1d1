"""The Lee-Carter model: its two fits, and the random walk that carries it forward."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from survlib.core import checks, style
from survlib.core.checks import Floats, Seed
from survlib.core.errors import DataError, FitError, warn
from survlib.core.maximise import Derivatives, maximise
from survlib.core.results import Result
from survlib.experience.age_definitions import remembered
from survlib.experience.counts import Counts, standardised, usual_step
from survlib.experience.projection import MortalityForecast, MortalityPath
from survlib.experience.rate_plots import whole_ticks
from survlib.experience.surfaces import by_first_year, refuse_cells, require_whole, surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = {"poisson": "Poisson likelihood", "svd": "singular values"}
_LONGEST = 1000


@dataclass(frozen=True, eq=False, repr=False)
class LeeCarter(Result):
    """A fitted Lee-Carter model, from `lee_carter`."""

    _ages: pd.Index
    _years: pd.Index
    _deaths: Floats
    _exposure: Floats
    _a: Floats
    _b: Floats
    _k: Floats
    method: str
    """``"poisson"`` or ``"svd"``."""
    _period: int = 1

    @property
    def a(self) -> pd.Series:
        """The mean over the years of the fitted log rate, by age."""
        return pd.Series(self._a, self._ages, name="a", copy=True)

    @property
    def b(self) -> pd.Series:
        """How strongly each age responds to the index. It sums to 1."""
        return pd.Series(self._b, self._ages, name="b", copy=True)

    @property
    def k(self) -> pd.Series:
        """The index of the level of mortality, by year. It sums to 0."""
        return pd.Series(self._k, self._years, name="k", copy=True)

    @property
    def rates(self) -> pd.DataFrame:
        """The fitted central death rates, by age and year."""
        logs = self._a[:, None] + np.outer(self._b, self._k)
        return pd.DataFrame(np.exp(logs), self._ages, self._years)

    @property
    def z(self) -> pd.DataFrame:
        """Actual less expected deaths, over the root of expected; NaN without exposure."""
        expected = self._exposure * self.rates.to_numpy()
        z = standardised(self._deaths - expected, expected)
        return pd.DataFrame(z, self._ages, self._years)

    @property
    def deviance(self) -> float:
        """Twice the fall in the Poisson log-likelihood from the crude rates to the fitted."""
        ages = np.repeat(self._ages.to_numpy(float), self._k.size)
        cells = Counts(ages, self._deaths.ravel(), self._exposure.ravel(), binomial=False)
        return cells.deviance(self.rates.to_numpy().ravel())

    @property
    def df(self) -> int:
        """The cells with exposure, less the free parameters."""
        return int(np.count_nonzero(self._exposure)) - (2 * self._a.size + self._k.size - 2)

    @property
    def drift(self) -> float:
        """The mean of the yearly steps in ``k``."""
        return float((self._k[-1] - self._k[0]) / self._span)

    @property
    def _span(self) -> int:
        return int(self._years[-1] - self._years[0])

    @property
    def _last_year(self) -> int:
        return int(self._years[-1]) + self._period - 1

    @property
    def _averaging(self) -> float:
        """The years' worth of variance that a step loses when its ends are means over periods."""
        return (self._period**2 - 1) / (3 * self._period)

    @property
    def volatility(self) -> float:
        """The sample standard deviation of those steps, dividing by one less than their number.

        A step across years that were left out has that many times the mean and the variance.
        Between means over periods of n years, it has (n² - 1)/3n years less of variance.
        """
        gaps = np.diff(self._years)
        shocks = (np.diff(self._k) - self.drift * gaps) / np.sqrt(gaps - self._averaging)
        return float(np.sqrt(np.sum(shocks**2) / (gaps.size - 1)))

    def _walk(
        self, horizon: int, drift: float | None, drift_error: bool, jump_off: str
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the starting rates, and for each year from the last of the data three things.

        They are the median of k, and its standard errors from the shocks and from the drift.
        """
        years = np.arange(checks.whole(horizon, "horizon (in years)", low=1, high=_LONGEST) + 1)
        ahead = years + (self._period - 1) / 2  # the last k belongs to the middle of its period
        slope = self.drift if drift is None else checks.number(drift, "drift")
        if checks.option(jump_off, "jump_off", ("fitted", "observed")) == "fitted":
            level = self.rates.to_numpy()[:, -1]
        else:
            none = pd.DataFrame(self._deaths[:, -1:] == 0, self._ages, self._years[-1:])
            mend = 'That rate would stay at 0 for ever. Use jump_off="fitted".'
            refuse_cells(none, "There are no deaths", mend)
            level = self._deaths[:, -1] / self._exposure[:, -1]
        uncertain = checks.flag(drift_error, "drift_error")
        error = self.volatility / np.sqrt(self._span) if uncertain else 0.0
        shocks = self.volatility * np.sqrt(ahead - self._averaging / 2)
        return level, self._k[-1] + slope * ahead, shocks, error * ahead

    def _start(self, level: Floats, k: Floats) -> tuple[pd.Index, int, Floats, Floats, Floats]:
        """Return the fields of a path of k, carrying the last rates on to its first year."""
        level = level * np.exp(self._b * (k[0] - self._k[-1]))
        return self._ages, self._last_year, level, self._b, k

    def forecast(
        self,
        horizon: int,
        *,
        drift: float | None = None,
        drift_error: bool = True,
        jump_off: str = "fitted",
    ) -> MortalityForecast:
        r"""Carry ``k`` forward as a random walk with drift.

        After h years its median has moved by h drifts. If the data span n years, the variance
        of the error is :math:`\sigma^2 (h + h^2/n)`, where :math:`\sigma` is the `volatility`.

        Parameters
        ----------
        horizon
            The number of years beyond the data.
        drift
            A yearly step to use in place of the estimate. The intervals keep their width.
        drift_error
            False treats the drift as known, which drops the term :math:`h^2/n`.
        jump_off
            Start from the ``"fitted"`` or the ``"observed"`` rates of the last year.
        """
        level, k, shocks, error = self._walk(horizon, drift, drift_error, jump_off)
        return MortalityForecast(*self._start(level, k), np.hypot(shocks, error))

    def simulate(
        self,
        horizon: int,
        size: int,
        *,
        drift: float | None = None,
        drift_error: bool = True,
        jump_off: str = "fitted",
        rng: Seed = None,
    ) -> list[MortalityPath]:
        """Draw ``size`` futures from the distribution that `forecast` describes.

        Each path draws its own drift once, unless ``drift_error`` is False, and then a normal
        shock for each year. ``rng`` is a seed or a Generator.
        """
        level, k, shocks, error = self._walk(horizon, drift, drift_error, jump_off)
        count = checks.whole(size, "size", low=1)
        checks.affordable(count * (4 * k.size + 50), f"{count:,} paths", "Lower size or horizon.")
        random = checks.generator(rng)
        draws = random.standard_normal((count, k.size))
        first = np.zeros((count, 1))
        if self._period > 1:  # then even the last year of the data is uncertain
            first = random.normal(0, shocks[0], first.shape)
        walks = np.hstack([first, self.volatility * draws[:, 1:]]).cumsum(axis=1)
        return [MortalityPath(*self._start(level, p)) for p in k + error * draws[:, :1] + walks]

    def table(self) -> pd.DataFrame:
        """Return ``a`` and ``b`` by age, and the yearly ``improvement``, 1 - exp(b drift)."""
        improvement = -np.expm1(self.b * self.drift)
        return pd.DataFrame({"a": self.a, "b": self.b, "improvement": improvement})

    def _heading(self) -> str:
        return (
            f"Lee-Carter model for {self._years[0]} to {self._last_year}, by "
            f"{_METHODS[self.method]}\nDeviance {self.deviance:,.1f} on {self.df:,} degrees of "
            f"freedom\nk has drift {self.drift:.4f} and volatility {self.volatility:.4f}"
        )

    def plot(
        self, ax: Axes | None = None, *, parameter: str = "k", label: str | None = None
    ) -> Axes:
        """Draw ``"k"`` against the year, or ``"a"`` or ``"b"`` against age."""
        values = getattr(self, checks.option(parameter, "parameter", ("a", "b", "k")))
        ax = style.axes(ax)
        (line,) = ax.plot(values)
        style.name_line(ax, line, label)
        ax.set(xlabel=values.index.name.capitalize(), ylabel=parameter)
        whole_ticks(ax, values.index)
        return ax


def _leading_term(centred: Floats) -> tuple[Floats, Floats]:
    """Return the b and k whose product is nearest to a matrix, in least squares."""
    left, sizes, right = np.linalg.svd(centred, full_matrices=False)
    if sizes[0] < 1e-9:
        raise FitError("The rates are the same in every year, so the data do not determine b.")
    return left[:, 0] * sizes[0], right[0]


def _poisson(
    d: Floats, exposure: Floats, ages: pd.Index, years: pd.Index
) -> tuple[Floats, Floats, Floats]:
    """Maximise the likelihood in a, b and k together, from a weighted least-squares start."""
    totals, seen = d.sum(axis=1), exposure > 0
    a = np.log(totals / exposure.sum(axis=1))
    rough = np.log((d + 0.5) / (exposure * np.exp(a)[:, None] + 0.5))
    mean = rough.sum(axis=1) / seen.sum(axis=1)
    weight = np.sqrt(totals / totals.max())
    b, k = _leading_term(weight[:, None] * seen * (rough - mean[:, None]))
    anchor, reach = np.abs(b).argmax(), np.abs(k).max()
    start, n = np.r_[a + mean, b * reach / weight, k / reach], a.size

    def objective(point: Floats) -> Derivatives:
        a, b, k = np.split(point, [n, 2 * n])
        logs = a[:, None] + np.outer(b, k)
        expected = exposure * np.exp(logs)
        gap = d - expected
        ab, ak = np.diag(expected @ k), expected * b[:, None]
        bk = ak * k - gap
        information = np.block(
            [
                [np.diag(expected.sum(axis=1)), ab, ak],
                [ab, np.diag(expected @ k**2), bk],
                [ak.T, bk.T, np.diag(b**2 @ expected)],
            ]
        )
        score = np.r_[gap.sum(axis=1), gap @ k, b @ gap]
        return float(np.sum(d * logs - expected)), score, information

    # Holding one b and one k fixes the scale and origin, which the rates do not determine.
    fixed = np.isin(np.arange(start.size), [anchor + n, 2 * n + d.sum(axis=0).argmax()])
    names = [f"{p}[{x}]" for p, axis in zip("abk", (ages, ages, years)) for x in axis]
    advice = f"Group or leave out the ages with few deaths; age {ages[totals.argmin()]} has fewest."
    peak = maximise(objective, start, names, fixed=fixed, advice=advice).point
    return peak[:n], peak[n : 2 * n], peak[2 * n :]


def lee_carter(
    deaths: pd.DataFrame,
    exposure: pd.DataFrame,
    *,
    method: str = "poisson",
    period: int | None = None,
) -> LeeCarter:
    r"""Fit :math:`\log m_{x,t} = a_x + b_x k_t`, with b summing to 1 and k to 0.

    Parameters
    ----------
    deaths, exposure
        Deaths and central exposure, with a row for each age or age group and a column for each
        of three or more years, matched by their labels. An unusual year may be left out.
    method
        ``"poisson"`` maximises the Poisson likelihood, and accepts cells with no deaths or no
        exposure. ``"svd"`` is least squares on the log rates, and needs deaths in every cell. It
        does not then adjust k to match each year's total deaths, as Lee and Carter did.
    period
        The years in each column, if it is headed by the first of them; headings such as "1980-1984"
        give this themselves. Each k then belongs to the middle of its period. The drift,
        volatility and forecasts are still yearly, and run on from the end of the last period.

    Examples
    --------
    >>> deaths = pd.DataFrame([[160, 40, 10], [400, 200, 100]], [60, 80], [2000, 2001, 2002])
    >>> fit = lee_carter(deaths, 0 * deaths + 10_000)
    >>> fit.b.round(4).tolist(), round(fit.drift, 4)
    ([0.6667, 0.3333], -2.0794)
    >>> fit.forecast(1).rates[2003].round(6).tolist()
    [0.00025, 0.005]
    """
    checks.option(method, "method", _METHODS)
    if (known := remembered(deaths, exposure)) in ("nearest", "next"):
        warn(
            f"These counts are by age {known} birthday, but life tables from the fit take them as "
            'by age last birthday. Count the exposure with age="last".'
        )
    (deaths, length), (exposure, _) = by_first_year(deaths), by_first_year(exposure)
    period = length if period is None else period
    deaths, exposure = surface(deaths, "deaths"), surface(exposure, "exposure")
    for ours, theirs in zip(deaths.axes, exposure.axes):
        if not ours.equals(theirs):
            raise DataError(
                f"Only one of deaths and exposure has the {ours.name} "
                f"{ours.symmetric_difference(theirs)[0]}. Select the same ages and years in both."
            )
    ages, years = deaths.axes
    require_whole(years, "The years")
    if years.size < 3:
        raise DataError("A trend and its volatility need three years or more, a column for each.")
    if period is None and (step := usual_step(years)) >= 2:
        warn(
            f"The years are about {step:g} apart, but each column is taken as one year. Fit with "
            f"period={step:.0f} if each starts a period, or else period=1."
        )
    period = 1 if period is None else checks.whole(period, "period", low=1)
    if period > np.diff(years).min():
        raise DataError(
            f"Periods of {period} years would overlap. Head each column with the first year of "
            "its period, and leave out any period that is shorter."
        )
    mend = "Join that age to its neighbours, or leave it out."
    refuse_cells((deaths > 0) & (exposure == 0), "There are deaths but no exposure", mend)
    d, lived = deaths.to_numpy(), exposure.to_numpy()
    if method == "svd":
        mend = 'A rate of 0 has no logarithm: use method="poisson".'
        refuse_cells(deaths == 0, "There are no deaths", mend)
        logs = np.log(d) - np.log(lived)
        a = logs.mean(axis=1)
        b, k = _leading_term(logs - a[:, None])
    else:
        for totals in (deaths.sum(axis=1), deaths.sum(axis=0)):
            if not totals.all():
                raise FitError(
                    f"There are no deaths for the {totals.index.name} {totals.idxmin()}, so its "
                    "log rate has no finite estimate. Use a larger population, or leave it out."
                )
        a, b, k = _poisson(d, lived, ages, years)
    if abs(b.sum()) < 1e-7 * np.abs(b).sum():
        raise FitError(
            "Rises at some ages cancel falls at others, so b cannot be scaled to sum to 1. Fit a "
            "narrower range of ages."
        )
    a, b, k = a + b * k.mean(), b / b.sum(), (k - k.mean()) * b.sum()
    return LeeCarter(ages, years, d, lived, a, b, k, method, period)
