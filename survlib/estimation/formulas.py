"""Covariates given by a formula, such as ``age * sex + C(ecog)``, which formulaic works out."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.parser.types import Factor, Term

from survlib.core import checks
from survlib.core.checks import Flags, Floats
from survlib.core.errors import DataError
from survlib.core.formula_text import STAND_IN, read_terms, restored
from survlib.estimation.covariates import Baseline, Coding

_CONSTANT = Term([Factor("1", eval_method="literal")])


def formula_coding(
    text: str, frame: pd.DataFrame, columns: Coding, kept: Flags, baseline: Baseline
) -> FormulaCoding:
    """Learn a formula's coding from the rows ``kept``. ``columns`` has the levels of each."""
    asked = read_terms(text, list(frame))
    if asked.constant is False and baseline.has_level and baseline.is_fitted:
        raise DataError(
            "This law has a level of its own, which a formula cannot remove. Take out the - 1 or "
            "0 +. To fix the baseline, give proportional_hazards a model such as sl.Weibull(2, 9)."
        )
    # formulaic codes each term by what the others leave out, so it must know what the baseline has.
    supplied = [_CONSTANT] if baseline.has_level or asked.constant is not False else []
    for term in asked.terms:
        if term.degree > 1:
            part = Term(
                factor
                for factor in term.factors
                if all(baseline.absorbs(frame.iloc[:, i]) for i in _columns_of(factor))
            )
            supplied += [part] if part.degree and part not in supplied + asked.terms else []
    fitted = [_CONSTANT] * bool(asked.constant and not baseline.has_level) + asked.terms
    rows = _plain(frame, columns.levels, kept)[kept]
    whole = formulaic.ModelSpec(formulaic.Formula(supplied + asked.terms))
    spec = _evaluated(whole, rows, asked.names).model_spec
    places = {term: own for term, own in spec.term_indices.items() if term in fitted}
    coding = FormulaCoding(columns.levels, spec, places, rows)
    empty = [term for term, names in coding.terms.items() if not names]
    if empty or not places:
        raise DataError(f"{(empty or [text])[0]} does not vary, so has no effect. Drop or mend it.")
    return coding


@dataclass(frozen=True, eq=False)
class FormulaCoding(Coding):
    """How a fit read a formula."""

    spec: Any
    places: dict[Any, list[int]]
    """The terms that have coefficients, each with its places among formulaic's columns."""
    fitted_rows: pd.DataFrame

    def _tidy(self, name: object) -> str:
        """Write ``C(ecog)[T.1.0]`` as ``ecog[1]``, as a column of labels would be named."""
        text = re.sub(rf"\bC\(({STAND_IN})(?:, .*?)?\)(?=\[|:|$)", r"\1", str(name))
        text = re.sub(r"\[(-?\d+)\.0\]", r"[\1]", text.replace("[T.", "["))
        return "intercept" if text in ("1", "Intercept") else restored(text, list(self.levels))

    @property
    def terms(self) -> dict[str, list[str]]:
        names = self.spec.column_names
        return {
            self._tidy(term): [self._tidy(names[i]) for i in places]
            for term, places in self.places.items()
        }

    @property
    def factors(self) -> list[str]:
        return [*super().factors, *self._declared_levels.keys()]

    def behind(self, coefficient: str) -> list[str]:
        terms = [t for t, names in zip(self.places, self.terms.values()) if coefficient in names]
        return [list(self.levels)[i] for term in terms for i in _columns_of(term)]

    @property
    def _declared_levels(self) -> dict[str, list[Any]]:
        """The levels of each column that the formula makes into a factor by ``C``."""
        return {
            list(self.levels)[int(found[1])]: list(state["categories"])
            for call, (_, state) in self.spec.encoder_state.items()
            if (found := re.fullmatch(rf"C\({STAND_IN}(,.*)?\)", call))
        }

    def _of_rows(self, rows: pd.DataFrame) -> Floats:
        # formulaic leaves out a row for which it finds no value, and here that row becomes NaN.
        matrix = _evaluated(self.spec, rows, list(self.levels)).reindex(rows.index)
        wanted = [i for places in self.places.values() for i in places]
        return np.asarray(matrix.to_numpy(float).T[wanted])

    def coded(self, frame: pd.DataFrame, kept: Flags | bool = True) -> Floats:
        kept = np.broadcast_to(kept, len(frame))
        plain = _plain(frame, self.levels, kept)
        named = plain.set_axis(list(self.levels), axis=1).set_axis(frame.index)
        Coding({**self._declared_levels}).coded(named, kept)  # which refuses a level that is new
        z = np.zeros((len(self.names), len(frame)))
        z[:, kept] = self._of_rows(plain[kept])
        lost = np.isnan(z).any(axis=0)
        if lost.any():  # keep those rows this time, to see which term has no value
            lenient = replace(self, spec=self.spec.update(na_action="ignore"))
            with suppress(DataError):
                z[:, kept] = lenient._of_rows(plain[kept])
        mend = "Check for the logarithm of 0 or less, a division by 0, or the like."
        for name, row in zip(self.names, z):
            checks.refuse(~np.isfinite(row), f"{name} is not a finite number", mend, source=frame)
        checks.refuse(lost, "A term is not a finite number", mend, source=frame)
        return z

    @cached_property
    def _is_row_by_row(self) -> bool:
        """Whether a fitted row is coded alone as it was among the others. Try the extreme ones."""
        rows, z = self.fitted_rows, self._of_rows(self.fitted_rows)
        firsts = np.cumsum([0, *map(len, self.places.values())])[:-1]
        columns = np.vstack([z[firsts], rows.select_dtypes(float).T])
        sizes = np.abs(z).max(axis=1)
        try:
            return all(
                np.all(np.abs(self._of_rows(rows.iloc[[i]])[:, 0] - z[:, i]) <= 1e-9 * sizes)
                for i in np.union1d(columns.argmin(axis=1), columns.argmax(axis=1))
            )
        except DataError:
            return False

    def read_new(self, covariates: Any) -> tuple[Floats, pd.Index]:
        frame, fitted = self.new_frame(covariates), self.fitted_rows.reset_index(drop=True)
        rows = _plain(frame, self.levels, np.ones(len(frame), bool))
        if not rows.equals(fitted) and not self._is_row_by_row:
            raise DataError(
                "The formula uses something of a whole column, such as its median, which the new "
                "rows would change. Refit with that number written in, as in I(age > 63), or with "
                "center, scale, poly or bs, which remember what they learnt."
            )
        return self.coded(frame), frame.index


def _columns_of(part: object) -> list[int]:
    """Return the places of the columns that a term or a factor uses."""
    return [int(place) for place in re.findall(STAND_IN, str(part))]


def _plain(frame: pd.DataFrame, levels: dict[str, list[Any] | None], kept: Flags) -> pd.DataFrame:
    """Check each column as any covariate is; return floats and categories, under stand-ins."""
    Coding(levels).coded(frame, kept)
    columns = [
        checks.column(frame[name], name)
        if own is None
        else pd.Categorical.from_codes(pd.Index(own).get_indexer(frame[name]), own)
        for name, own in levels.items()
    ]
    return pd.DataFrame({f"_c{i}_": column for i, column in enumerate(columns)})


def _evaluated(spec: Any, rows: pd.DataFrame, names: list[str]) -> Any:
    """Return formulaic's matrix for some rows. A formula is code, and may fail in any way."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", formulaic.errors.DataMismatchWarning)
        try:
            return spec.get_model_matrix(rows)
        except Exception as error:
            why = restored(str(error), names)[:250]
    chosen = {int(i) for i in re.findall(rf"C\({STAND_IN},", str(spec.formula))}
    levels = [f"{names[i]} has {rows.iloc[:, i].unique().tolist()[:8]}" for i in sorted(chosen)]
    remedy = f"Name levels as they are: {'; '.join(levels)}." if levels else ""
    remedy += " Write a power as **, not ^." * ("^" in str(spec.formula))
    raise DataError(f"The formula cannot be worked out. {why}", remedy.strip())
