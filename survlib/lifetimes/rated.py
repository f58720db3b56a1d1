"""Rated lives: a model's force multiplied by a number, or read at another age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from survlib.core.checks import Floats
from survlib.core.errors import DataError
from survlib.lifetimes.life_tables import LifeTable, tabulated
from survlib.lifetimes.model import SurvivalModel, force_at, integrated_force, living


@dataclass(frozen=True, repr=False)
class Rated(SurvivalModel):
    """A model that is made from a ``baseline`` by rating it."""

    baseline: SurvivalModel

    def table(self) -> pd.DataFrame:
        """Return the columns of a rated life table, as `LifeTable.table` does."""
        unrated = self.baseline
        while isinstance(unrated, Rated):
            unrated = unrated.baseline
        if not isinstance(unrated, LifeTable):
            raise DataError("A law has no ages of its own. Use LifeTable.from_model(ages, model).")
        return tabulated(self, unrated.radix)


@dataclass(frozen=True, repr=False)
class Scaled(Rated):
    """The force of ``baseline`` times ``factor``, as returned by `SurvivalModel.scaled`."""

    factor: float

    def _force(self, x: Floats) -> Floats:
        return self.factor * force_at(self.baseline, x)

    def _integral(self, age: Floats, t: Floats) -> Floats:
        return self.factor * integrated_force(self.baseline, age, t)

    def _require_alive(self, ages: Floats) -> None:
        living(self.baseline, ages)

    @property
    def first_age(self) -> float:
        return self.baseline.first_age

    @property
    def limiting_age(self) -> float:
        return self.baseline.limiting_age

    @property
    def known_until(self) -> float:
        return self.baseline.known_until

    @property
    def knots(self) -> Floats:
        return self.baseline.knots

    def __repr__(self) -> str:
        return f"{_named(self.baseline)}.scaled({self.factor:g})"


@dataclass(frozen=True, repr=False)
class Shifted(Rated):
    """The force of ``baseline`` so many ``years`` older, as returned by `SurvivalModel.shifted`."""

    years: float

    def _force(self, x: Floats) -> Floats:
        return force_at(self.baseline, self._rated(x))

    def _integral(self, age: Floats, t: Floats) -> Floats:
        return integrated_force(self.baseline, self._rated(age), t)

    def _require_alive(self, ages: Floats) -> None:
        super()._require_alive(ages)
        living(self.baseline, self._rated(ages))

    def _rated(self, x: Floats) -> Floats:
        """Return the age at which to read the baseline, which rounding must not leave."""
        return np.asarray(np.maximum(x + self.years, self.baseline.first_age))

    @property
    def first_age(self) -> float:
        return max(self.baseline.first_age - self.years, 0.0)

    @property
    def limiting_age(self) -> float:
        return self.baseline.limiting_age - self.years

    @property
    def known_until(self) -> float:
        return self.baseline.known_until - self.years

    @property
    def knots(self) -> Floats:
        knots = self.baseline.knots - self.years
        return knots[knots > self.first_age]

    def __repr__(self) -> str:
        return f"{_named(self.baseline)}.shifted({self.years:g})"


def _named(model: SurvivalModel) -> str:
    """Describe a model in one line, though a table prints as many."""
    first, *rest = repr(model).splitlines()
    return f"<{first}>" if rest else first
