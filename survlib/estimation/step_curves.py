"""What the Kaplan-Meier and Nelson-Aalen estimates share: the counts, look-up and drawing."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import CheckedLives, Floats, Values, of_time
from survlib.core.errors import DataError, warn
from survlib.core.results import counted
from survlib.estimation.groups import Groupable, write_at_risk
from survlib.estimation.risk_sets import in_order, risk_sets


def count_exits(lives: CheckedLives, start: float | None) -> ExitCounts:
    """Count the lives at risk, the deaths and the censorings at each time."""
    unit, lives = lives.unit, observed(lives, start)
    is_fractional = (lives.time[:100] % 1).any()  # whole numbers are counted without sorting
    if lives.entry is None and is_fractional and (lives.weights == 1).all():
        return _count_in_order(lives, unit)
    sets = risk_sets(lives)
    at_risk = sets.at_risk(lives.weights)
    censored, deaths = sets.by(lives.event, 2).leaving(lives.weights)
    if lives.entry is None:
        return ExitCounts(sets.times, at_risk, deaths, censored, 0.0, lives.tolerance, unit)
    # Fractional weights must not leave a sliver alive when everyone at risk has died.
    all_die = sets.at_risk(np.ones(lives.time.size)) == sets.leaving(lives.event.astype(float))
    at_risk = np.where(all_die, deaths, at_risk)
    origin = float(sets.times[0])
    return ExitCounts(sets.times, at_risk, deaths, censored, origin, lives.tolerance, unit)


def _count_in_order(lives: CheckedLives, unit: str) -> ExitCounts:
    """Give the same counts more quickly, for single lives that all start at 0."""
    exits, died = in_order(lives.time, lives.event)
    # Those at risk at each time are all the lives but the ones that come before it in the order.
    before = np.flatnonzero(np.append(True, np.diff(exits) > lives.tolerance))
    at_risk = np.subtract(exits.size, before, dtype=float)
    if before.size == exits.size:  # no two times are tied
        return ExitCounts(exits, at_risk, died, 1 - died, 0.0, lives.tolerance, unit)
    deaths = np.add.reduceat(died, before)
    censored = np.diff(before, append=exits.size) - deaths
    return ExitCounts(exits[before], at_risk, deaths, censored, 0.0, lives.tolerance, unit)


def observed(lives: CheckedLives, start: float | None) -> CheckedLives:
    """Keep the lives that spend some time at risk, after ``start`` if there is one."""
    seen = lives.weights > 0
    if start is not None:
        start = checks.number(start, "start", low=0)
        seen &= lives.time > start + lives.tolerance
        lives = replace(lives, entry=np.maximum(lives.at_risk_after, start))
    if lives.entry is not None:
        seen &= lives.time > lives.at_risk_after + lives.tolerance
    if not seen.any():
        raise DataError("No life is ever at risk: every time is at or before its entry or start.")
    return lives if seen.all() else lives.subset(seen)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Divide, giving 0 where the bottom is 0, as at a time when nobody is at risk."""
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0)


def look_up(
    t: ArrayLike, times: Floats, values: Floats, before: float, after: float, tolerance: float
) -> Floats:
    """Read a right-continuous step function: ``before`` its first time, ``after`` its last."""
    at = checks.points(t, "t")
    passed = np.searchsorted(times, at + tolerance, "right")
    steps = np.where(passed > 0, values[passed - 1], before)
    return np.where(at > times[-1] + tolerance, after, steps)


@dataclass(frozen=True, eq=False)
class ExitCounts:
    """The numbers at risk, dying and censored at each distinct time of entry or exit."""

    times: Floats
    at_risk: Floats
    deaths: Floats
    censored: Floats
    origin: float
    """The time at which observation begins."""
    tolerance: float
    unit: str

    def at_risk_at(self, t: ArrayLike) -> Floats:
        """Return the number at risk at any times."""
        at = checks.points(t, "t")
        following = np.searchsorted(self.times, at - self.tolerance)
        return np.where(at >= 0, np.append(self.at_risk, 0)[following], 0)

    def totals(self) -> dict[str, Any]:
        """Return how many lives or rows there are, and how many events."""
        rows, events = counted(np.array([np.sum(self.deaths + self.censored), self.deaths.sum()]))
        return {self.unit: rows, "events": events}

    def warn_of_gap(self) -> None:
        """Warn if the risk set empties before the end, which only late entry can bring about."""
        all_die = (self.deaths > 0) & (self.deaths == self.at_risk)
        none_next = self.at_risk[1:] == 0
        emptied = np.flatnonzero(all_die[:-1] | none_next)
        if not emptied.size:
            return
        last = emptied[-1]
        refilled = self.times[last + 1 if none_next[last] else last]
        # Rounded up, so that it works as it is printed.
        start = Context(prec=6, rounding=ROUND_CEILING).create_decimal(f"{refilled:.12g}")
        warn(
            f"The risk set empties at {self.times[emptied[0]]:g}, and more lives enter later. The "
            "data cannot link survival before that time to survival after it, so the later "
            f"estimates mislead. Pass start={float(start):g} or later to estimate survival from "
            "there on."
        )

    def read(self, t: ArrayLike, values: Floats, before: float, after: float = np.nan) -> Floats:
        """Read at ``t`` the step function that takes ``values`` at these times."""
        return look_up(t, self.times, values, before, after, self.tolerance)

    def table(self, **estimates: Floats) -> pd.DataFrame:
        """Return the counts beside some estimates, at each time of exit."""
        counts = {"at_risk": self.at_risk, "deaths": self.deaths, "censored": self.censored}
        counts = {name: counted(values) for name, values in counts.items()}
        table = pd.DataFrame(counts | estimates, index=pd.Index(self.times, name="time"))
        return table[self.deaths + self.censored > 0]

    def described(self, name: str) -> str:
        """Return the heading of the estimate called ``name``."""
        rows, events = self.totals().values()
        given = f", given survival to {self.origin:g}" if self.origin else ""
        return f"{name}{given}: {rows:,.10g} {self.unit}, {events:,.10g} events"

    def draw(
        self,
        ax: style.Axes,
        values: Floats,
        before: float,
        *,
        limits: tuple[Floats, Floats] | None,
        label: str | None,
        marks: bool = False,
        color: str | None = None,
    ) -> str:
        """Draw a step function that takes ``values`` at these times. Return its colour."""
        from matplotlib.colors import to_hex

        times = np.append(self.origin, self.times)
        (line,) = ax.step(times, np.append(before, values), where="post", color=color)
        color = to_hex(line.get_color())
        if limits is not None:
            ax.fill_between(self.times, *limits, step="post", color=color, alpha=0.15, lw=0)
        if checks.flag(marks, "marks"):
            left = self.censored > 0
            ax.plot(self.times[left], values[left], "|", color=color, ms=8, mew=1.2)
        if not ax.get_xlabel():
            ax.set_xlabel("Time")
        style.name_line(ax, line, label)
        return color

    def write_at_risk(self, ax: style.Axes, times: Floats, color: str, label: str | None) -> None:
        """Write a row of numbers at risk under the axes, below any that are there already."""
        counts = self.at_risk_at(times)
        if self.at_risk[0] == 0:  # nobody is at risk until just after entering, so show them then
            counts[np.abs(times - self.origin) <= self.tolerance] = self.at_risk[1]
        drop = -46 - 27 * sum(text.get_gid() == "at-risk" for text in ax.texts)
        write = partial(ax.annotate, textcoords="offset points", color=color)
        title = "At risk" if label is None else f"At risk: {style.plain(label)}"
        write(title, (0, 0), (0, drop), "axes fraction", gid="at-risk")
        for time, count in zip(times, counts):
            write(
                f"{count:,.0f}", (time, 0), (0, drop - 12), ("data", "axes fraction"), ha="center"
            )
        ax.set_xticks(times)


@dataclass(frozen=True, eq=False, repr=False)
class StepEstimate(Groupable):
    """An estimate that changes only at the times of death."""

    _counts: ExitCounts
    _survival: Floats
    _sandwich: str
    """How the variance was made robust, if it was."""

    @abstractmethod
    def interval(self, t: ArrayLike) -> tuple[Values, Values]:
        """Return a pointwise confidence interval for what is drawn."""

    @abstractmethod
    def _canvas(self, ax: style.Axes | None) -> tuple[style.Axes, Floats, float]:
        """Return axes made ready, the values to draw on them, and the value before the first."""

    @of_time
    def at_risk(self, t: ArrayLike) -> Values:
        """Return the number at risk at time ``t``, which includes those who leave at ``t``."""
        return checks.shaped(self._counts.at_risk_at(t))

    def _first_reaching(self, curve: Floats, p: ArrayLike) -> Values:
        target = 1 - checks.points(p, "p", low=0, high=1)
        lowest = np.minimum.accumulate(np.append(1, np.nan_to_num(curve, nan=1)))
        # A product such as (3/4)(2/3) must count as reaching one half.
        place = np.searchsorted(-lowest, -target * (1 + 1e-10))
        times = np.concatenate([[self._counts.origin], self._counts.times, [np.inf]])
        return checks.shaped(times[place])

    def quantile(self, p: ArrayLike) -> Values:
        """Return the first time at which survival is at or below 1 - p, or ``inf`` if none.

        Where the curve is flat at exactly 1 - p, this is the start of the flat; R takes its middle.
        """
        return self._first_reaching(self._survival, p)

    @property
    def median(self) -> float:
        """The first time at which survival is at or below one half, or ``inf``."""
        return float(self.quantile(0.5))

    def _summary(self) -> dict[Any, Any]:
        return self._counts.totals() | {"median": self.median}

    def plot(
        self,
        ax: style.Axes | None = None,
        *,
        label: str | None = None,
        interval: bool = True,
        marks: bool = True,
        at_risk: ArrayLike | bool | None = None,
        color: str | None = None,
    ) -> style.Axes:
        """Draw the curve, with 95% pointwise intervals and a mark at each censoring.

        ``at_risk`` lists times at which to write the number at risk under the axes, or is True for
        the ticks of the axis. Each curve drawn on the same axes adds a row.
        """
        limits = self.interval(self._counts.times) if checks.flag(interval, "interval") else None
        ax, values, before = self._canvas(ax)
        color = self._counts.draw(
            ax, values, before, limits=limits, label=label, marks=marks, color=color
        )
        write_at_risk(ax, at_risk, [(self._counts, color, label)])
        return ax

    def _draw_among(
        self, ax: style.Axes, name: str, interval: bool, marks: bool, dashes: str
    ) -> str:
        from matplotlib.colors import to_hex

        first = len(ax.lines)
        line = self.plot(ax, label=name, interval=interval, marks=marks).lines[first]
        line.set(linestyle=dashes)
        return to_hex(line.get_color())
