"""The base of every survival model: all that follows from a force of mortality."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Seed, Values
from survlib.core.errors import DataError
from survlib.lifetimes.inversion import first_time
from survlib.lifetimes.moments import FutureLifetime

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from survlib.lifetimes.rated import Rated

ROUNDING = 1e-13
"""The relative slack that lets 52.4 + 6.6 count as 59."""
OLDEST = 150
"""No human age is higher. Below it, no numerical method may step over a whole year of age."""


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

    @checks.labels_rows
    def hazard(self, x: ArrayLike) -> Values:
        """Return the force of mortality at age ``x``; at a jump, the value just after it."""
        ages = covered(self, x, "x")
        checks.refuse(np.isinf(ages), "x is infinite", "Ask for the force at a finite age.")
        return checks.shaped(force_at(self, ages))

    def cumulative_hazard(self, x: ArrayLike) -> Values:
        """Return the force integrated from the first age to age ``x``."""
        t = covered(self, x, "x") - self.first_age
        return checks.shaped(integrated_force(self, self.first_age, t))

    def survival(self, x: ArrayLike) -> Values:
        """Return the probability of living from the first age to beyond age ``x``."""
        return checks.shaped(np.exp(-self.cumulative_hazard(x)))

    def density(self, x: ArrayLike) -> Values:
        """Return the density of the age at death: survival times force."""
        ages = covered(self, x, "x")
        survival = np.asarray(self.survival(ages))
        reached = (survival > 0) & np.isfinite(ages)
        density = np.zeros(ages.shape)
        density[reached] = survival[reached] * force_at(self, ages[reached])
        return checks.shaped(density)

    def integrated_hazard(self, age: ArrayLike, t: ArrayLike = 1) -> Values:
        """Return the force integrated from ``age`` to ``age + t``, which is minus the log of p."""
        x, t = living(self, age, t=t)
        return checks.shaped(integrated_force(self, x, t))

    def p(self, age: ArrayLike, t: ArrayLike = 1) -> Values:
        """Return the probability that a life aged ``age`` survives a further time ``t``."""
        return checks.shaped(np.exp(-self.integrated_hazard(age, t)))

    def q(self, age: ArrayLike, t: ArrayLike = 1, deferred: ArrayLike = 0) -> Values:
        """Return the probability that a life survives ``deferred``, then dies within ``t``."""
        x, t, u = living(self, age, t=t, deferred=deferred)
        survives_u = np.exp(-integrated_force(self, x, u))
        # -expm1(-y) is 1 - exp(-y), with its digits kept when y is tiny.
        then_dies = -np.expm1(-integrated_force(self, x + u, t))
        return checks.shaped(survives_u * then_dies)

    def expectation(
        self, age: ArrayLike = 0, term: ArrayLike | None = None, curtate: bool = False
    ) -> Values:
        r"""Return the mean future lifetime at ``age``, which may be ``inf``.

        .. math:: \mathring e_x = \int_0^\infty {}_tp_x\,dt, \qquad e_x = \sum_{k \ge 1} {}_kp_x

        With a ``term``, only time lived within it counts. If ``curtate``, only whole years do.
        """
        ages, terms = living(self, age, term=np.inf if term is None else term)
        curtate = checks.flag(curtate, "curtate")
        means = np.zeros(ages.shape)
        for row in np.ndindex(ages.shape):
            life = _future_lifetime(self, float(ages[row]), float(terms[row]), curtate)
            if life.end <= 0:
                continue
            if curtate:
                means[row] = life.sum(lambda k: 1, degree=0)
            else:
                means[row] = life.integral(lambda t: 1, degree=0)
        return checks.shaped(means)

    def variance(self, age: ArrayLike = 0, curtate: bool = False) -> Values:
        r"""Return the variance of the future lifetime at ``age``, or of its whole years.

        .. math::

            E\,T_x^2 = \int_0^\infty 2t\;{}_tp_x\,dt, \qquad
            E\,K_x^2 = \sum_{k \ge 1} (2k - 1)\;{}_kp_x
        """
        (ages,) = living(self, age)
        curtate = checks.flag(curtate, "curtate")
        variances = np.zeros(ages.shape)
        for row in np.ndindex(ages.shape):
            life = _future_lifetime(self, float(ages[row]), np.inf, curtate)
            if life.end <= 0:
                continue
            if curtate:
                square = life.sum(lambda k: 2 * k - 1, degree=1)
            else:
                square = life.integral(lambda t: 2 * t, degree=1)
            mean = self.expectation(ages[row], curtate=curtate)
            variances[row] = square if np.isinf(square) else max(square - mean**2, 0)
        return checks.shaped(variances)

    def quantile(self, p: ArrayLike) -> Values:
        """Return the first age by which a proportion ``p`` has died, or ``inf`` if none."""
        shares = checks.points(p, "p", low=0, high=1)
        with np.errstate(divide="ignore"):  # S(x) = 1 - p where the cumulative hazard is this
            target = -np.log1p(-shares.ravel())
        ages = self.first_age + time_to(self, np.full(target.size, self.first_age), target)
        return checks.shaped(_onto_knots(self, ages, target).reshape(shares.shape))

    @property
    def median(self) -> float:
        """The first age by which half have died, or ``inf`` if none."""
        return float(self.quantile(0.5))

    def sample(self, size: int, age: ArrayLike = 0, rng: Seed = None) -> Floats:
        """Simulate ``size`` future lifetimes from ``age``, which is one age or one per life.

        Add ``age`` to get the ages at death. A life that never dies has ``inf``.
        """
        count = checks.whole(size, "size")
        (ages,) = living(self, age)
        checks.affordable(5 * count, f"A sample of {count:,}", "Lower size, or sample in parts.")
        if ages.shape not in ((), (count,)):
            raise DataError(f"age has shape {ages.shape}. Give one age, or {count:,} of them.")
        require_known(self, np.inf)
        # The force integrated up to the moment of death is exponential with mean 1.
        targets = checks.generator(rng).exponential(size=count)
        return time_to(self, np.broadcast_to(ages, count), targets)

    def scaled(self, k: float) -> Rated:
        """Return the model of a rated life, whose force is ``k`` times this one at every age.

        Each p is raised to the power ``k``. Only a small q is multiplied by about ``k``.

        >>> import survlib as sl
        >>> round(sl.DeMoivre(100).scaled(2).p(60, 20), 6)
        0.25
        """
        from survlib.lifetimes.rated import Scaled  # which is built on this class

        return Scaled(self, checks.number(k, "k", low=0, strict=True))

    def shifted(self, years: float) -> Rated:
        """Return the model of a life who has the force of someone ``years`` older.

        Ask it about the life's true age. A negative ``years`` rates the life as younger.

        >>> import survlib as sl
        >>> round(sl.DeMoivre(100).shifted(5).expectation(60), 6)
        17.5
        """
        from survlib.lifetimes.rated import Shifted  # which is built on this class

        last_age = min(self.limiting_age, self.known_until)
        return Shifted(self, checks.number(years, "years", high=last_age, strict=True))

    def plot(self, ax: Axes | None = None, *, ages: ArrayLike | None = None, **line: Any) -> Axes:
        """Draw the survival curve at ``ages``, by default until 999 lives in 1,000 have died.

        Other arguments, such as ``label`` and ``color``, go to Matplotlib's ``plot``.
        """
        if ages is None:
            end = self.known_until
            if np.isinf(end):
                end = self.quantile(0.999 * self.q(self.first_age, np.inf))
            ages = np.linspace(self.first_age, end, 400)
        x = checks.column(ages, "ages")
        survival = self.survival(x)
        ax = style.axes(ax)
        ax.plot(x, survival, **line)
        ax.set(xlabel="Age", ylabel="Probability of surviving")
        if line.get("label"):
            ax.legend()
        return ax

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

    # A model supplies these two. They are given flat arrays, with t > 0 (perhaps infinite),
    # that stay inside the ages it knows and short of any limiting age.

    @abstractmethod
    def _force(self, x: Floats) -> Floats:
        """Return the force at each age."""

    @abstractmethod
    def _integral(self, age: Floats, t: Floats) -> Floats:
        """Return the force integrated from ``age`` to ``age + t``."""

    # It may replace these two.

    def _time_to(self, age: Floats, target: Floats) -> Floats:
        """Invert `_integral` numerically."""
        last_age = min(self.limiting_age, self.known_until)
        force, integral = partial(force_at, self), partial(integrated_force, self)
        return first_time(force, integral, age, target, last_age)

    def _require_alive(self, ages: Floats) -> None:
        """Refuse ages at which nobody is alive."""
        late = np.isinf(ages) | (ages > self.limiting_age * (1 + ROUNDING))
        mend = f"Nobody lives beyond {self.limiting_age:g} in this model: ask about a younger life."
        checks.refuse(late, "age is too high", mend, ages)


# The rest of the library asks a model through these functions, once it has checked its own input.


def force_at(model: SurvivalModel, x: Floats) -> Floats:
    """Return the force at ages of any shape. It is infinite from the limiting age."""
    require_known(model, x)
    force = np.full(x.shape, np.inf)
    alive = x < model.limiting_age
    with np.errstate(all="ignore"):
        force[alive] = model._force(x[alive])
    return force


def integrated_force(model: SurvivalModel, age: ArrayLike, t: ArrayLike) -> Floats:
    """Integrate the force from ``age`` to ``age + t``. It is infinite past the limiting age."""
    start, length = np.broadcast_arrays(np.asarray(age, float), np.asarray(t, float))
    with np.errstate(all="ignore"):
        require_known(model, start + length)
        total = np.where(length > 0, np.inf, 0.0)
        inside = (length > 0) & np.isfinite(start)
        if np.isfinite(model.limiting_age):
            inside &= start + length < model.limiting_age
        total[inside] = model._integral(start[inside], length[inside])
    return total


def time_to(model: SurvivalModel, age: Floats, target: Floats) -> Floats:
    """Return the first time at which the force integrated from ``age`` reaches ``target``."""
    return model._time_to(age, target)


def sample_until(
    model: SurvivalModel, ages: Floats, end: float, random: np.random.Generator
) -> Floats:
    """Simulate lifetimes that matter only up to the age ``end``; later ones may be ``inf``."""
    if np.isinf(end):
        return model.sample(ages.size, ages, random)
    limits = model.integrated_hazard(ages, end - ages)
    targets = random.exponential(size=ages.size)
    times, dies = np.full(ages.size, np.inf), targets <= limits
    times[dies] = time_to(model, ages[dies], targets[dies])
    return times


def covered(model: SurvivalModel, x: ArrayLike, name: str) -> Floats:
    """Check ages that must not come before the model's first."""
    ages = checks.points(x, name)
    mend = f"The model starts at age {model.first_age:g}: ask about that age or a later one."
    checks.refuse(ages < model.first_age, f"{name} is too low", mend, ages, source=x)
    return ages


@checks.labels_rows
def living(model: SurvivalModel, age: ArrayLike, **times: ArrayLike) -> list[Floats]:
    """Check the age of someone alive and some lengths of time, and give them one shape."""
    ages = covered(model, age, "age")
    model._require_alive(ages)
    lengths = {name: checks.points(t, name, low=0) for name, t in times.items()}
    return checks.broadcast(age=ages, **lengths)


def require_known(model: SurvivalModel, x: ArrayLike) -> None:
    """Refuse ages beyond the end of a table that stops with survivors."""
    if np.any(np.asarray(x) > model.known_until * (1 + ROUNDING)):
        raise DataError(
            f"This question goes beyond {model.known_until:g}, where the table stops with lives "
            'still in it. Ask about a shorter term, or build the table with tail="close" (they '
            'die within a year) or tail="constant" (the last force continues).'
        )


def require_model(model: object, name: str) -> None:
    """Refuse anything but a survival model."""
    if isinstance(model, SurvivalModel):
        return
    mend = ""
    if isinstance(getattr(model, "model", None), SurvivalModel):
        mend = " Pass its law, as in fit.model."
    elif hasattr(model, "life_table"):
        mend = " Pass its table, as in fit.life_table()."
    raise DataError(
        f"{name} must be a survival model, such as sl.Gompertz(0.0003, 1.07), a LifeTable or "
        f"a SelectTable's .select(age), not a {type(model).__name__}.{mend}"
    )


def _future_lifetime(
    model: SurvivalModel, age: float, term: float, curtate: bool
) -> FutureLifetime:
    require_known(model, age + term)
    if curtate:
        term = np.floor(term * (1 + ROUNDING))
    return FutureLifetime(
        partial(integrated_force, model, age),
        knots=model.knots - age,
        end=float(min(term, model.limiting_age - age)),
        known_for=model.known_until - age,
    )


def _onto_knots(model: SurvivalModel, ages: Floats, target: Floats) -> Floats:
    """Stop rounding from carrying a quantile across a flat stretch, or off the end of a table."""
    corners = np.append(model.knots, model.known_until)
    corners = corners[np.isfinite(corners)]
    levels = np.append(model.cumulative_hazard(corners), np.nan)
    first = np.searchsorted(levels, target * (1 - ROUNDING))
    if np.isfinite(model.known_until) and (first == corners.size).any():
        require_known(model, np.inf)
    on_corner = (levels[first] <= target * (1 + ROUNDING)) & (target > 0) & np.isfinite(target)
    ages[on_corner] = corners[first[on_corner]]
    return ages
