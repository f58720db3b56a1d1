"""The results of the tests of a graduation, as tables and a plot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from survlib.core import checks, style
from survlib.core.checks import Floats
from survlib.core.results import HypothesisTest, Result, counted, figure
from survlib.experience.rate_plots import whole_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = 0.05
THIN = 5


@dataclass(frozen=True, eq=False, repr=False)
class GraduationTest(HypothesisTest):
    """One of the tests that `graduation_tests` returns."""

    verdict: str
    """What the test finds at the 5% level, in words."""
    _details: dict[str, Any]

    @property
    def details(self) -> Mapping[str, Any]:
        """The figures behind the statistic, by name."""
        return MappingProxyType(self._details)

    def _heading(self) -> str:
        return f"{self.name}: {self.verdict}"


@dataclass(frozen=True, eq=False, repr=False)
class GraduationTests(Result):
    """The seven tests of a graduation. Index it by name, as in ``tests["signs"]``."""

    _tests: dict[str, GraduationTest]
    _ages: Floats
    _label: str
    _deaths: Floats
    _expected: Floats
    z: Floats
    """The standardised deviations that were tested, in order of age."""

    def __getitem__(self, name: str) -> GraduationTest:
        return self._tests[checks.option(name, "The name of a test", self._tests)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tests)

    def __len__(self) -> int:
        return len(self._tests)

    def table(self) -> pd.DataFrame:
        """Return each test's ``statistic``, ``df``, ``pvalue`` and ``verdict``."""
        columns = ["statistic", "df", "pvalue", "verdict"]
        rows = [[getattr(test, name) for name in columns] for test in self._tests.values()]
        return pd.DataFrame(rows, pd.Index(list(self), name="test"), columns)

    def deviations(self) -> pd.DataFrame:
        """Return ``deaths``, ``expected`` and ``z``; a pooled group goes by its first age."""
        columns = {"deaths": counted(self._deaths), "expected": self._expected, "z": self.z}
        return pd.DataFrame(columns, pd.Index(counted(self._ages), name=self._label))

    def _heading(self) -> str:
        worst, thin = np.argmax(np.abs(self.z)), np.sum(self._expected < THIN)
        lines = [
            f"Tests of {self.z.size} standardised deviations, at the 5% level",
            f"The largest is {figure(self.z[worst])}, at {self._label} {self._ages[worst]:g}",
        ]
        if thin:
            lines.append(f"Fewer than {THIN} deaths are expected in {thin}: consider pool={THIN}")
        return "\n".join(lines)

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draw the standardised deviations by age, with lines at ±1.96.

        They are coloured by sign; with a ``label`` they share one colour, to lie over others.
        """
        ax = style.axes(ax)
        if label is None:
            colours = np.where(self.z > 0, "C1", "C0")
            ax.vlines(self._ages, 0, self.z, colors=list(colours), lw=1.2)
            ax.scatter(self._ages, self.z, c=colours, s=16, zorder=3)
        else:
            style.name_line(ax, ax.plot(self._ages, self.z, "o-", ms=4, lw=0.8)[0], label)
        for height, line in [(0, "-"), (1.96, "--"), (-1.96, "--")]:
            ax.axhline(height, color="C6", ls=line, lw=0.8)
        ax.set(xlabel=self._label.capitalize(), ylabel="Standardised deviation")
        whole_ticks(ax, self._ages)
        return ax
