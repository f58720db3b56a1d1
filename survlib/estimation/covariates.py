"""Turn a table of covariates into numbers, in the same way for fitting and for prediction."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.blocks import blocks
from survlib.core.checks import CheckedLives, Flags, Floats
from survlib.core.errors import DataError, FitError, warn
from survlib.core.fits import Fit
from survlib.core.named_columns import INDEXED, Formula


def as_frame(covariates: Any) -> pd.DataFrame:
    """Return covariates as a DataFrame. An unnamed column is ``x``; several are ``x0``, ``x1``."""
    try:
        if isinstance(covariates, Formula):
            frame = covariates.columns
        elif isinstance(covariates, Mapping):
            single = all(np.ndim(value) == 0 for value in covariates.values())
            frame = pd.DataFrame(dict(covariates), index=[0] if single else None)
        elif isinstance(covariates, pd.DataFrame) or getattr(covariates, "name", None) is not None:
            frame = pd.DataFrame(covariates)
        else:
            if isinstance(covariates, list | tuple) and len({np.size(r) for r in covariates}) > 1:
                raise ValueError
            frame = pd.DataFrame(covariates)
            frame.columns = ["x"] if frame.shape[1] == 1 else [f"x{c}" for c in frame.columns]
    except (TypeError, ValueError):
        raise DataError(
            "covariates must be a DataFrame or Series with a row for each life, such as "
            'data[["age", "sex"]].'
        ) from None
    if frame.empty:
        raise DataError("covariates is empty. Give at least one column, with a row for each life.")
    mend = "Give a row for each life and a column for each covariate."
    checks.affordable(frame.shape[1] ** 2, f"A fit of {frame.shape[1]:,} covariates", mend)
    frame = frame.set_axis([str(name) for name in frame.columns], axis=1)
    _require_distinct(list(frame.columns))
    return frame


def aligned_frame(covariates: Any, **columns: Any) -> pd.DataFrame:
    """Return covariates as a DataFrame, once they are known to match the other columns."""
    frame = as_frame(covariates)
    indexed = isinstance(covariates, INDEXED)
    checks.aligned(**columns, covariates=frame if indexed else np.empty(len(frame)))
    return frame


def _require_distinct(names: Sequence[str]) -> None:
    repeated = pd.Index(names)[pd.Index(names).duplicated()]
    if repeated.size:
        raise DataError(f"The name {repeated[0]!r} is used twice. Rename or drop that covariate.")


def levels_of(values: pd.Series, name: str, kept: Flags) -> list[Any] | None:
    """Return the levels of a text or categorical column, and None for any other."""
    if not isinstance(values.dtype, pd.CategoricalDtype):
        if values.dtype.kind not in "OUS":
            return None
        # Numbers with a stray word among them are refused as numbers, not made into levels.
        if any(isinstance(value, checks.NUMBER | np.bool_) for value in values.dropna()):
            return None
    codes, levels = checks.labels(values, name)
    levels = [levels[code] for code in np.unique(codes[kept])]
    if len(levels) == 1:
        raise DataError(f"{name} is {levels[0]!r} for every life, so has no effect. Drop it.")
    if len(levels) > checks.MAX_LABELS:
        raise DataError(
            f"{name} has {len(levels):,} different labels, each of which would need a coefficient. "
            "Convert it by pd.to_numeric if it holds numbers; otherwise group or drop it."
        )
    is_text = not isinstance(values.dtype, pd.CategoricalDtype)
    if is_text and len(levels) > 2 and pd.to_numeric(pd.Series(levels), "coerce").notna().all():
        warn(
            f"{name} holds numbers written as text, so each has its own coefficient. For one "
            'slope, convert it by pd.to_numeric; for labels, by .astype("category").'
        )
    return levels


@dataclass(frozen=True)
class Baseline:
    """What a model's baseline accounts for already, so that a formula need not."""

    has_level: bool = True
    """Whether it can absorb a constant."""
    is_fitted: bool = True
    """False for Cox's, which is never estimated with the coefficients."""
    absorbs: Callable[[pd.Series], bool] = lambda column: False
    """Says whether it can absorb any effect of a column, as Cox's can that of a period."""


@dataclass(frozen=True, eq=False)
class Coding:
    """How a fit read its covariates. Coded values have a row to a coefficient."""

    levels: dict[str, list[Any] | None]

    @property
    def terms(self) -> dict[str, list[str]]:
        """The names of the coefficients of each covariate."""
        return {
            name: [name] if levels is None else [f"{name}[{level}]" for level in levels[1:]]
            for name, levels in self.levels.items()
        }

    @property
    def factors(self) -> list[str]:
        """The columns that are read as labels."""
        return [name for name, levels in self.levels.items() if levels is not None]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for names in self.terms.values() for name in names)

    def behind(self, coefficient: str) -> list[str]:
        """Return the columns from which a coefficient's covariate is made."""
        return [name for name, own in self.terms.items() if coefficient in own]

    def coded(self, frame: pd.DataFrame, kept: Flags | bool = True) -> Floats:
        rows: list[Any] = []
        for name, levels in self.levels.items():
            if name not in frame:
                raise DataError(f"covariates has no column {name!r}. Give {list(self.levels)}.")
            if levels is None:
                rows.append(checks.column(frame[name], name))
                continue
            codes = pd.Index(levels).get_indexer(frame[name])
            mend = f"Its levels are {levels}."
            problem = f"{name} has a level that was not in the fit"
            checks.refuse((codes < 0) & kept, problem, mend, frame[name])
            rows += [codes == code for code in range(1, len(levels))]
        return np.array(rows, dtype=float)

    def new_frame(self, covariates: Any) -> pd.DataFrame:
        """Return the lives to predict for. A Series may be one life."""
        if isinstance(covariates, pd.Series) and set(self.levels) <= set(covariates.index):
            covariates = covariates.to_dict()
        return as_frame(covariates)

    def read_new(self, covariates: Any) -> tuple[Floats, pd.Index]:
        """Code the lives to predict for; return their labels too."""
        frame = self.new_frame(covariates)
        return self.coded(frame), frame.index


class Regression(Fit):
    """A fit whose last parameters are the coefficients of some covariates."""

    _coding: Coding

    def _terms(self) -> dict[str, list[str]]:
        return self._coding.terms

    def linear_predictor(self, covariates: Any) -> pd.Series:
        """Return β'z for each row of ``covariates``, with no intercept: it is 0 where z is 0."""
        z, labels = self._coding.read_new(covariates)
        return pd.Series(self._estimates[-len(z) :] @ z, labels, name="linear_predictor")

    def _with_ratios(self, table: pd.DataFrame, ratio: str) -> pd.DataFrame:
        """Add each coefficient's exponential, under the name ``ratio``, and its Wald p-value."""
        names = list(self._coding.names)
        with np.errstate(over="ignore"):
            table[ratio] = np.exp(table.estimate[names])
        return table.assign(pvalue=pd.Series({n: self.wald_test({n: 0}).pvalue for n in names}))


def encode(
    frame: pd.DataFrame,
    kept: Flags,
    taken: Sequence[str] = (),
    given: object = None,
    baseline: Baseline | None = None,
) -> tuple[Coding, Floats]:
    """Check and code every row, with the levels found in those ``kept``.

    ``taken`` lists the names that the model uses for its other parameters. If the covariates were
    ``given`` as a formula, that says how to code them.
    """
    coding = Coding({name: levels_of(frame[name], name, kept) for name in frame.columns})
    if isinstance(given, Formula):
        from survlib.estimation.formulas import formula_coding

        coding = formula_coding(given.text, frame, coding, kept, baseline or Baseline())
    _require_distinct([*taken, *coding.names])
    return coding, coding.coded(frame, kept)


def warn_of_outcome(frame: pd.DataFrame, lives: CheckedLives, baseline: Baseline) -> None:
    """Warn of a covariate that is made from the time of exit, in any unit, or from the event."""
    latest = lives.time.argmax()
    for name, column in frame.select_dtypes(["number", "bool"]).items():
        x = column.to_numpy(float)
        # A few rows rule out most columns at no cost.
        is_time = lives.time[latest] > 0 and all(
            np.allclose(x[rows] * lives.time[latest], lives.time[rows] * x[latest], 1e-6, 0)
            for rows in (slice(9), slice(None))
        )
        if not (is_time or np.array_equal(x, lives.event)) or np.ptp(x) == 0:
            continue
        # Once lives are split at every death, the end of a row is the time now, which is known.
        if not baseline.absorbs(column):
            warn(
                f"{name} is the outcome, which is not known while a life is at risk, so a "
                "covariate made from it will seem to matter when it does not. For an effect that "
                "changes with time, cut the lives with split_lives, and use period or entry."
            )


def blame_empty_level(
    error: FitError, coding: Coding, frame: pd.DataFrame, lives: CheckedLives
) -> None:
    """Explain a failed fit by a level with no deaths, if there is one: its force would be 0."""
    rows, died = frame[lives.weights > 0], lives.event[lives.weights > 0]
    blamed = [name for parameter in error.parameters for name in coding.behind(parameter)]
    for name, values in rows.items():
        if name not in blamed or (name not in coding.factors and values.nunique() != 2):
            continue
        deaths = pd.Series(died).groupby(values.to_numpy()).agg(["sum", "size"])
        empty, others = deaths.index[deaths["sum"] == 0].tolist(), deaths.index[deaths["sum"] > 0]
        if not empty:
            continue
        level, column = empty[0], f"data[{name!r}]"
        mend = (
            f"Merge it with a level like it, as by {column}.replace({level!r}, "
            f"{others.tolist()[-1]!r}), or keep only data[{column} != {level!r}]."
            if others.size > 1
            else "Drop that covariate; logrank can still compare the groups."
        )
        raise FitError(
            f"There is no finite estimate of {name}: there is no event in the "
            f"{deaths['size'][level]:,} rows where it is {level!r}. {mend}",
            parameters=error.parameters,
        ) from None


def products(z: Floats, weights: Floats) -> Floats:
    """Return the sum over lives of weight times z z'."""
    total = np.zeros((len(z), len(z)))
    for rows in blocks(weights.size, 4096):  # short, since a block holds every covariate
        total += (z[:, rows] * weights[rows]) @ z[:, rows].T
    return total


def involved(names: Sequence[str], matrix: Floats, floor: float) -> str:
    """Return the names from `undetermined` as words for a message."""
    return " and ".join(undetermined(names, matrix, floor))


def undetermined(names: Sequence[str], matrix: Floats, floor: float) -> list[str]:
    """Name the columns in any direction along which a symmetric matrix is below ``floor``."""
    sizes, directions = np.linalg.eigh(matrix)
    shares = np.linalg.norm(directions[:, sizes < floor], axis=1)
    return [name for name, share in zip(names, shares) if share > 1e-4]


def standardise(
    z: Floats, weights: Floats, names: Sequence[str], *, centred: bool = True
) -> tuple[Floats, Floats]:
    """Give each row of ``z`` mean 0 and mean square 1, in place; return the centres and spreads.

    Unless ``centred`` the origin stays, and a constant other than 0 is allowed.
    """
    share, origin = weights / weights.sum(), np.inf if centred else 0
    low, high = z.min(axis=1, initial=origin), z.max(axis=1, initial=-origin)
    constant = [n for n, a, b in zip(names, low, high) if b - a <= 1e-13 * max(abs(a), abs(b))]
    if constant:
        raise DataError(
            f"There is no variation in {' and '.join(constant)} among the lives at risk, so no "
            "effect to estimate. Drop any constant column: the model has its own level."
        )
    centre = z @ share * centred
    z -= centre[:, None]
    z /= (high - low)[:, None]  # so that squares cannot overflow
    covariance = products(z, share)
    spread = np.sqrt(np.diag(covariance))
    z /= spread[:, None]
    redundant = involved(names, covariance / np.outer(spread, spread), 1e-10)
    if redundant:
        raise DataError(
            f"The covariates {redundant} are redundant: one can be worked out from the others, "
            "so their effects cannot be told apart. Drop one."
        )
    return centre, spread * (high - low)
