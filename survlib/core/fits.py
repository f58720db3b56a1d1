"""What every maximum likelihood fit offers: estimates, intervals and the three tests."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.checks import Flags, Floats
from survlib.core.errors import DataError, FitError, warn
from survlib.core.maximise import invert
from survlib.core.results import HypothesisTest, Result, chi_square_test

Null = Mapping[str, float] | str | Sequence[str] | None


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A model fitted by maximum likelihood.

    Each test takes the null hypothesis as a dictionary from parameter names to values, such as
    ``{"shape": 1}``; the other parameters stay free. In a regression, the name of a covariate or
    a list of names says that these have no effect, at any of their levels. The default is that no
    covariate has any.
    """

    _names: tuple[str, ...]
    _estimates: Floats
    _covariance: Floats
    loglik: float
    """The log-likelihood at the estimate."""
    _sandwich: str = field(default="", kw_only=True)
    """How the covariance was made robust, if it was."""

    @abstractmethod
    def _under_null(self, held: Flags, values: Floats) -> tuple[float, float]:
        """Refit with the ``held`` parameters at ``values[held]``.

        Return the log-likelihood there, and the score statistic ``U' I⁻¹ U``. A subclass
        does this in its own working parameters, where the fit is well scaled.
        """

    def _terms(self) -> Mapping[str, Sequence[str]]:
        """Return the names of the coefficients of each covariate, in a regression."""
        return {}

    def _size(self) -> float:
        return len(self._names)

    def _warn_if_robust(self, test: str) -> None:
        if self._sandwich:
            warn(
                f"The {test} takes the rows for independent lives, and the weights for counts. "
                "Of this fit's tests, only wald_test uses the robust errors."
            )

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(self._estimates, index=list(self._names), name="estimate", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse observed information, unless robust; NaN for a parameter on its boundary."""
        names = list(self._names)
        return pd.DataFrame(self._covariance, index=names, columns=names, copy=True)

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors, by name."""
        errors = np.sqrt(np.diag(self._covariance))
        return pd.Series(errors, index=list(self._names), name="std_error")

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the number of parameters, less twice the log-likelihood."""
        return 2 * len(self._names) - 2 * self.loglik

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return each ``estimate`` with its ``std_error`` and normal ``lower`` and ``upper``."""
        table = pd.concat([self.params, self.std_errors], axis=1)
        margin = checks.normal_point(level) * table.std_error
        return table.assign(lower=table.estimate - margin, upper=table.estimate + margin)

    def _with_values(self, given: Mapping[str, float], argument: str) -> tuple[Flags, Floats]:
        """Return which parameters are ``given``, and the estimates with those replaced."""
        if not isinstance(given, Mapping) or not given:
            names = list(self._names)
            raise DataError(f"Give {argument} as a dictionary with a value for any of {names}.")
        held, values = np.zeros(len(self._names), bool), self._estimates.copy()
        for name, value in given.items():
            i = self._names.index(checks.option(name, f"Each name in {argument}", self._names))
            held[i], values[i] = True, checks.number(value, f"{name} in {argument}")
        return held, values

    def _read_null(self, null: Null) -> tuple[Flags, Floats, str]:
        terms = self._terms()
        asked = list(terms) if null is None else [null] if isinstance(null, str) else null
        if terms and isinstance(asked, list | tuple):
            # A single coefficient may be named too, and a factor may be written as in a formula.
            known = {name: [name] for names in terms.values() for name in names} | dict(terms)
            plain = [re.sub(r"\bC\(([^()]+)\)", r"\1", str(w)).replace("`", "") for w in asked]
            words = [str(word) if str(word) in known else own for word, own in zip(asked, plain)]
            chosen = [known[checks.option(word, "Each name to test", known)] for word in words]
            null = {name: 0.0 for names in chosen for name in names}
        if not isinstance(null, Mapping):
            null = {}
        held, values = self._with_values(null, "the null hypothesis")
        return held, values, ", ".join(f"{name} = {value:g}" for name, value in null.items())

    def wald_test(self, null: Null = None) -> HypothesisTest:
        """Test by the distance from the estimates to the null, in standard errors."""
        held, values, stated = self._read_null(null)
        gap, block = (self._estimates - values)[held], self._covariance[np.ix_(held, held)]
        if np.isnan(block).any():
            raise FitError(
                f"There is no Wald test of {stated}: an estimate on its boundary has no standard "
                "error. Use likelihood_ratio_test."
            )
        return chi_square_test(f"Wald test of {stated}", float(gap @ invert(block) @ gap), gap.size)

    def score_test(self, null: Null = None) -> HypothesisTest:
        """Test by the slope of the log-likelihood at the null."""
        held, values, stated = self._read_null(null)
        self._warn_if_robust("score test")
        statistic = self._under_null(held, values)[1]
        if not statistic >= -1e-9:
            raise FitError(
                f"There is no score test of {stated}: the log-likelihood is not concave there. "
                "Use likelihood_ratio_test."
            )
        return chi_square_test(f"Score test of {stated}", statistic, int(held.sum()))

    def likelihood_ratio_test(self, null: Null = None) -> HypothesisTest:
        """Test by twice the fall in the log-likelihood from the estimate to the null."""
        held, values, stated = self._read_null(null)
        self._warn_if_robust("likelihood-ratio test")
        fall = self.loglik - self._under_null(held, values)[0]
        return chi_square_test(f"Likelihood-ratio test of {stated}", 2 * fall, int(held.sum()))
