"""The time to the first death of two independent lives, and to the second."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from survlib.core import checks
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError
from survlib.lifetimes.model import SurvivalModel, force_at, integrated_force, require_model
from survlib.lifetimes.rated import Scaled


@dataclass(frozen=True, repr=False)
class _TwoLives(SurvivalModel):
    first: SurvivalModel
    age1: float
    second: SurvivalModel
    age2: float

    def __post_init__(self) -> None:
        for (model, age), names in zip(self._lives, (("first", "age1"), ("second", "age2"))):
            require_model(model, names[0])
            if checks.number(age, names[1], low=model.first_age) >= model.limiting_age:
                raise DataError(f"{names[1]} must be below the limit of {model.limiting_age:g}.")
            model.p(age, 0)

    def __repr__(self) -> str:
        death = "first" if isinstance(self, _JointLife) else "second"
        return f"<The time to the {death} death of lives aged {self.age1:g} and {self.age2:g}>"

    @property
    def _lives(self) -> list[tuple[SurvivalModel, float]]:
        return [(self.first, self.age1), (self.second, self.age2)]

    @property
    def _limits(self) -> list[float]:
        return [model.limiting_age - age for model, age in self._lives]

    @property
    def known_until(self) -> float:
        known = min(model.known_until - age for model, age in self._lives)
        return known if known < self.limiting_age else np.inf

    @property
    def knots(self) -> Floats:
        times = np.concatenate([self._limits, *(model.knots - age for model, age in self._lives)])
        return np.unique(times[(times > 0) & (times < min(self.limiting_age, self.known_until))])


class _JointLife(_TwoLives):
    @property
    def limiting_age(self) -> float:
        limit = min(self._limits)
        known = all(model.known_until - age >= limit for model, age in self._lives)
        return limit if known else np.inf

    def _force(self, x: Floats) -> Values:
        return sum(force_at(model, now + x) for model, now in self._lives)

    def _integral(self, age: Floats, t: Floats) -> Values:
        return sum(integrated_force(model, now + age, t) for model, now in self._lives)


@dataclass(frozen=True, repr=False)
class _LastSurvivor(_TwoLives):
    since: float = 0.0
    """The last time at which both are known to have been alive."""

    @property
    def first_age(self) -> float:
        return self.since

    @property
    def limiting_age(self) -> float:
        return max(self._limits)

    def _who_is_left(self, x: Floats) -> Values:
        """Given that someone is alive at ``x``, the log chances of only one, only two, and both."""
        t = x - self.since
        one, two = (integrated_force(model, now + self.since, t) for model, now in self._lives)
        logs = np.array([np.log(-np.expm1(-two)) - one, np.log(-np.expm1(-one)) - two, -one - two])
        logs -= logs.max(axis=0)
        return np.where(np.isnan(logs), -np.log(3), logs - np.logaddexp.reduce(logs))

    def _force(self, x: Floats) -> Values:
        alone = np.exp(self._who_is_left(x)[:2])
        forces = [force_at(model, now + x) for model, now in self._lives]
        return np.where(alone > 0, alone * forces, 0).sum(axis=0)

    def _integral(self, age: Floats, t: Floats) -> Values:
        left = self._who_is_left(age)
        one, two = (integrated_force(model, now + age, t) for model, now in self._lives)
        q1, q2 = -np.expm1(-one), -np.expm1(-two)
        q = np.sum(np.exp(left) * [q1, q2, q1 * q2], axis=0)
        log_p = np.logaddexp.reduce(
            left + np.array([-one, -two, np.logaddexp(-one, np.log(q1) - two)])
        )
        # Whichever of q and p is the smaller has kept its digits.
        return np.where(q < 0.5, -np.log1p(-q), -log_p)


def joint_life(
    first: SurvivalModel, age1: float, second: SurvivalModel, age2: float
) -> SurvivalModel:
    r"""Return the model of the time from now to the first death of two independent lives.

    .. math:: {}_tp_{xy} = {}_tp_x\,{}_tp_y

    The result's "age" is time from now, so ask it about age 0.

    Examples
    --------
    >>> from survlib import Exponential
    >>> round(joint_life(Exponential(0.02), 60, Exponential(0.03), 65).expectation(), 6)
    20.0
    """
    return _JointLife(first, age1, second, age2)


def last_survivor(
    first: SurvivalModel, age1: float, second: SurvivalModel, age2: float
) -> SurvivalModel:
    r"""Return the model of the time from now to the second death of two independent lives.

    .. math:: {}_tq_{\overline{xy}} = {}_tq_x\,{}_tq_y

    The result's "age" is time from now, so ask it about age 0. At a later time it assumes only
    that at least one of the two is alive. If you know which, build a new model, or give
    ``alive`` when asking for a policy value.

    Examples
    --------
    >>> from survlib import Exponential
    >>> round(last_survivor(Exponential(0.1), 60, Exponential(0.1), 65).expectation(), 6)
    15.0
    """
    return _LastSurvivor(first, age1, second, age2)


def hides_who_is_alive(model: SurvivalModel, time: float) -> bool:
    """Say whether a model that is still going at ``time`` may have lost one of its two lives."""
    if isinstance(model, Scaled):
        return hides_who_is_alive(model.baseline, time)
    return isinstance(model, _LastSurvivor) and time > model.since


def given_alive(model: SurvivalModel, time: float, alive: str) -> SurvivalModel:
    """Return the model from ``time`` on, on the same clock, once we know who is then alive."""
    checks.option(alive, "alive", ("both", "first", "second", "either"))
    if alive == "either" or (alive == "both" and isinstance(model, _JointLife)):
        return model
    if not isinstance(model, _LastSurvivor):
        raise DataError(
            f"alive={alive!r} needs a model made by last_survivor, the only one that goes on "
            "after a death. Leave alive out; to rate a life, scale its own model before pairing."
        )
    first, second = model.first.shifted(model.age1), model.second.shifted(model.age2)
    for name, life in (("first", first), ("second", second)):
        if alive in (name, "both") and time >= life.limiting_age:
            raise DataError(
                f"The {name} life cannot be alive at time {time:g}. Ask about a time below "
                f"{life.limiting_age:g}, or about the other life alone."
            )
    return {"first": first, "second": second, "both": replace(model, since=time)}[alive]
