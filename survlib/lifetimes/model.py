"""The base of every survival model: all that follows from a force of mortality."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Seed, Values
from survlib.core.errors import DataError
from survlib.lifetimes.quadrature import integrate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROUNDING = 1e-13
"""The relative slack that lets 52.4 + 6.6 count as 59."""
FOR_EVER = 1e100
_TERMS_SUMMED = 20_000


class SurvivalModel(ABC):
    r"""The distribution of a lifetime. Every law and life table has these methods.

    All of them come from the force of mortality, through

    .. math:: {}_tp_x = \exp\left(-\int_x^{x+t} \mu_s\,ds\right).

    No survival probability is divided by another, so a tiny probability keeps its digits and
    an age that almost nobody reaches still has an answer. Ages and times may be arrays.

    Examples
    --------
    >>> import survlib as sl
    >>> model = sl.DeMoivre(100)
    >>> round(model.q(60, 10), 6), round(model.expectation(60), 6), model.limiting_age
    (0.25, 20.0, 100.0)
    """

    # A model supplies these two. They are given flat arrays, with t > 0 (perhaps infinite),
    # that stay inside the ages it knows and short of any limiting age.

    @abstractmethod
    def _force(self, x: Floats) -> Floats:
        """Return the force at each age."""

    @abstractmethod
    def _integral(self, age: Floats, t: Floats) -> Floats:
        """Return the force integrated from ``age`` to ``age + t``."""

    @property
    def first_age(self) -> float:
        """The youngest age covered, at which `survival` is 1."""
        return 0.0

    @property
    def limiting_age(self) -> float:
        """The age by which everyone has died, or ``inf`` if none is known."""
        return np.inf

    @property
    def known_until(self) -> float:
        """The age at which a table stops with survivors and no ``tail``; otherwise ``inf``."""
        return np.inf

    @property
    def knots(self) -> Floats:
        """The ages, in order, at which the force may jump or bend. It is smooth between them."""
        return np.empty(0)

    def _require_known(self, x: ArrayLike) -> None:
        if np.any(np.asarray(x) > self.known_until * (1 + ROUNDING)):
            raise DataError(
                f"This question goes beyond {self.known_until:g}, where the table stops with lives "
                'still in it. Build the table with tail="close" (they die within a year) or '
                'tail="constant" (the last force continues), or ask about a shorter term.'
            )

    def _force_anywhere(self, x: Floats) -> Floats:
        self._require_known(x)
        force, alive = np.full(x.shape, np.inf), x < self.limiting_age
        with np.errstate(all="ignore"):
            force[alive] = self._force(x[alive])
        return force

    def _integral_anywhere(self, age: ArrayLike, t: ArrayLike) -> Floats:
        start, length = np.broadcast_arrays(np.asarray(age, float), np.asarray(t, float))
        with np.errstate(all="ignore"):
            self._require_known(start + length)
            total = np.where(length > 0, np.inf, 0.0)
            inside = (length > 0) & np.isfinite(start)
            if np.isfinite(self.limiting_age):
                inside &= start + length < self.limiting_age
            total[inside] = self._integral(start[inside], length[inside])
        return total

    def _covered(self, x: ArrayLike, name: str) -> Floats:
        ages = checks.points(x, name)
        mend = f"The model starts at age {self.first_age:g}: ask about that age or a later one."
        checks.refuse(ages < self.first_age, f"{name} is too low", mend, ages)
        return ages

    def _living(self, age: ArrayLike, **times: ArrayLike) -> list[Floats]:
        """Check the age of someone alive and some lengths of time, and give them one shape."""
        ages = self._covered(age, "age")
        late = np.isinf(ages) | (ages > self.limiting_age * (1 + ROUNDING))
        mend = f"Nobody lives beyond {self.limiting_age:g} in this model: ask about a younger life."
        checks.refuse(late, "age is too high", mend, ages)
        lengths = {name: checks.points(t, name, low=0) for name, t in times.items()}
        return checks.broadcast(age=ages, **lengths)

    def _from_start(self, x: ArrayLike) -> Floats:
        return self._integral_anywhere(self.first_age, self._covered(x, "x") - self.first_age)

    def hazard(self, x: ArrayLike) -> Values:
        """Return the force of mortality at age ``x``; at a jump, the value just after it."""
        ages = self._covered(x, "x")
        checks.refuse(np.isinf(ages), "x is infinite", "Ask for the force at a finite age.")
        return checks.shaped(self._force_anywhere(ages))

    def cumulative_hazard(self, x: ArrayLike) -> Values:
        """Return the force integrated from the first age to age ``x``."""
        return checks.shaped(self._from_start(x))

    def survival(self, x: ArrayLike) -> Values:
        """Return the probability of living from the first age to beyond age ``x``."""
        return checks.shaped(np.exp(-self._from_start(x)))

    def density(self, x: ArrayLike) -> Values:
        """Return the density of the age at death: survival times force."""
        ages, density = self._covered(x, "x"), np.array(self.survival(x))
        alive = (density > 0) & np.isfinite(ages)
        density[alive] *= self._force_anywhere(ages[alive])
        return checks.shaped(np.where(alive, density, 0))

    def integrated_hazard(self, age: ArrayLike, t: ArrayLike = 1) -> Values:
        """Return the force integrated from ``age`` to ``age + t``, which is minus the log of p."""
        return checks.shaped(self._integral_anywhere(*self._living(age, t=t)))

    def p(self, age: ArrayLike, t: ArrayLike = 1) -> Values:
        """Return the probability that a life aged ``age`` survives a further time ``t``."""
        return checks.shaped(np.exp(-self.integrated_hazard(age, t)))

    def q(self, age: ArrayLike, t: ArrayLike = 1, deferred: ArrayLike = 0) -> Values:
        """Return the probability that a life survives ``deferred``, then dies within ``t``."""
        age, t, wait = self._living(age, t=t, deferred=deferred)
        reaches = np.exp(-self._integral_anywhere(age, wait))
        return checks.shaped(reaches * -np.expm1(-self._integral_anywhere(age + wait, t)))

    def expectation(
        self, age: ArrayLike = 0, term: ArrayLike | None = None, curtate: bool = False
    ) -> Values:
        r"""Return the mean future lifetime at ``age``, which may be ``inf``.

        .. math:: \mathring e_x = \int_0^\infty {}_tp_x\,dt, \qquad e_x = \sum_{k \ge 1} {}_kp_x

        With a ``term``, only time lived within it counts. If ``curtate``, only whole years do.
        """
        ages, terms = self._living(age, term=np.inf if term is None else term)
        curtate = checks.flag(curtate, "curtate")
        means = [
            self._moment(1, float(x), float(n), curtate) for x, n in zip(ages.flat, terms.flat)
        ]
        return checks.shaped(np.reshape(means, ages.shape))

    def variance(self, age: ArrayLike = 0, curtate: bool = False) -> Values:
        """Return the variance of the future lifetime at ``age``, or of its whole years."""
        (ages,) = self._living(age)
        curtate, variances = checks.flag(curtate, "curtate"), []
        for x in ages.ravel().tolist():
            mean, square = (self._moment(k, x, np.inf, curtate) for k in (1, 2))
            variances.append(square if np.isinf(square) else max(square - mean**2, 0))
        return checks.shaped(np.reshape(variances, ages.shape))

    def _ladder(self, power: int, age: float, term: float) -> list[float]:
        """Return times, each four times the last, that span the future lifetime in any unit."""
        t = min(1.0, term)
        while t > 1e-300 and self._integral_anywhere(age, t) > 3:
            t /= 16
        times, peak = [0.0, t], -np.inf
        while t < min(term, FOR_EVER):
            log_size = power * np.log(t) - float(self._integral_anywhere(age, t))
            peak = max(peak, log_size)
            if log_size <= peak - 45:
                break
            t = min(4 * t, term)
            times.append(t)
        return times

    def _moment(self, power: int, age: float, term: float, curtate: bool) -> float:
        """Return the mean (``power`` 1) or mean square (2) of the time lived within ``term``."""
        self._require_known(age + term)
        if curtate:
            term = np.floor(term * (1 + ROUNDING))
        if term == 0 or age >= self.limiting_age:
            return 0.0

        def weighted(t: Floats, _: object = None) -> Floats:
            weight = 1 if power == 1 else 2 * t - bool(curtate)
            return weight * np.exp(-self._integral_anywhere(age, t))

        def area(start: float, end: float) -> float:
            edges = np.unique(np.clip(np.r_[times, self.knots - age, end], start, end))
            which = np.zeros(edges.size - 1, int)
            return float(integrate(weighted, edges[:-1], edges[1:], which).sum())

        times = self._ladder(power, age, min(term, self.limiting_age - age))
        end, beyond = times[-1], 0.0
        if end >= FOR_EVER and np.isinf(term):
            # This far out the tail is a power of t, so the rungs form a geometric series.
            before, last = area(*times[-3:-1]), area(*times[-2:])
            if last >= before * (1 - 1e-9):
                return np.inf
            beyond = last * (last / (before - last))
        if not curtate:
            return float(area(0, end) + beyond)
        total = weighted(np.arange(1.0, min(np.ceil(end), _TERMS_SUMMED) + 1)).sum()
        if end > _TERMS_SUMMED:  # each later term is the area from k - 1/2 to k + 1/2
            total += area(_TERMS_SUMMED + 0.5, min(end + 0.5, self.known_until - age))
        return float(total + beyond)

    def _time_to(self, age: Floats, target: Floats) -> Floats:
        """Return the first time at which the force integrated from ``age`` reaches ``target``.

        This is Newton's method on the logarithms of both, kept inside a shrinking bracket.
        """
        end = min(self.limiting_age, self.known_until)
        low, high = np.zeros(age.size), np.maximum(end - age, 0)
        answer = np.where(target > 0, high, 0.0)
        rows = np.flatnonzero((target > 0) & np.isfinite(target) & (high > 0))
        age, target, low, high = age[rows], target[rows], low[rows], high[rows]
        t = np.minimum(1, high / 2)
        with np.errstate(all="ignore"):
            for attempt in range(400):
                if not rows.size:
                    break
                found = self._integral_anywhere(age, t)
                low, high = np.where(found < target, t, low), np.where(found < target, high, t)
                slope = t * self._force_anywhere(age + t) / found
                step = np.log(target / found) / slope
                newton = t * np.exp(np.minimum(step, 3))
                settled = (np.abs(step) < 1e-14) & np.isfinite(slope)
                done = settled | (low >= high * (1 - 1e-15)) | (high < 1e-305) | (low > 1e300)
                answer[rows[done]] = np.where(settled, newton, high)[done]
                middle = np.where(low > 0, np.sqrt(low) * np.sqrt(high), high / 1e3)
                middle = np.where(np.isinf(high), 16 * low, middle)
                t = np.where((low < newton) & (newton < high) & (attempt < 40), newton, middle)
                rows, age, target, low, high, t = (
                    v[~done] for v in (rows, age, target, low, high, t)
                )
        return answer

    def quantile(self, p: ArrayLike) -> Values:
        """Return the first age by which a proportion ``p`` has died, or ``inf`` if none."""
        shares = checks.points(p, "p", low=0, high=1)
        with np.errstate(divide="ignore"):
            target = -np.log1p(-shares.ravel())
        ages = self.first_age + self._time_to(np.full(target.size, self.first_age), target)
        # Rounding must not carry the answer across a flat stretch, or off the end of a table.
        corners = np.r_[self.knots, self.known_until]
        corners = corners[np.isfinite(corners)]
        levels = np.r_[self._from_start(corners), np.nan]
        first = np.searchsorted(levels, target * (1 - ROUNDING))
        if np.isfinite(self.known_until) and (first == corners.size).any():
            self._require_known(np.inf)
        on_corner = (levels[first] <= target * (1 + ROUNDING)) & (target > 0) & np.isfinite(target)
        ages[on_corner] = corners[first[on_corner]]
        return checks.shaped(ages.reshape(shares.shape))

    def sample(self, size: int, age: ArrayLike = 0, rng: Seed = None) -> Floats:
        """Simulate ``size`` future lifetimes from ``age``, which is one age or one per life.

        Add ``age`` to get the ages at death. A life that never dies has ``inf``.
        """
        count, (ages,) = checks.whole(size, "size"), self._living(age)
        checks.affordable(5 * count, f"A sample of {count:,}", "Lower size, or sample in parts.")
        if ages.shape not in ((), (count,)):
            raise DataError(f"age has shape {ages.shape}. Give one age, or {count:,} of them.")
        self._require_known(np.inf)
        # The force integrated up to the moment of death is exponential with mean 1.
        targets = checks.generator(rng).exponential(size=count)
        return self._time_to(np.broadcast_to(ages, count), targets)

    def _sample_until(self, ages: Floats, end: float, random: np.random.Generator) -> Floats:
        """Simulate lifetimes that matter only up to the age ``end``; later ones may be ``inf``."""
        if np.isinf(self.known_until):
            return self.sample(ages.size, ages, random)
        limits, targets = (
            self.integrated_hazard(ages, end - ages),
            random.exponential(size=ages.size),
        )
        return np.where(targets <= limits, self._time_to(ages, np.minimum(targets, limits)), np.inf)

    def plot(self, ax: Axes | None = None, *, ages: ArrayLike | None = None, **line: Any) -> Axes:
        """Draw the survival curve at ``ages``, by default until 999 lives in 1,000 have died."""
        if ages is None:
            end = self.known_until
            if np.isinf(end):
                end = self.quantile(0.999 * self.q(self.first_age, np.inf))
            ages = np.linspace(self.first_age, end, 400)
        x = checks.column(ages, "ages")
        survival, ax = self.survival(x), style.axes(ax)
        ax.plot(x, survival, **line)
        ax.set(xlabel="Age", ylabel="Probability of surviving")
        return ax


def require_model(model: object, name: str) -> None:
    """Refuse anything but a survival model."""
    if not isinstance(model, SurvivalModel):
        raise DataError(
            f"{name} must be a survival model, such as sl.Gompertz(0.0003, 1.07), a LifeTable or "
            f"a SelectTable's .select(age), not a {type(model).__name__}."
        )
