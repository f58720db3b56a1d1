"""Our spelling of what a user of R or lifelines is likely to type."""

import difflib
from collections.abc import Collection, Mapping
from typing import NoReturn

SURV = (
    "There is no Surv. Give the time and the event first, as in sl.cox('days', 'died', "
    "'age + sex', data=lung) or sl.kaplan_meier('days', 'died', by='sex', data=lung)."
)

# Each table gives our word, and then the words that others use for it.
FUNCTIONS = {
    "kaplan_meier": "survfit KaplanMeierFitter",
    "nelson_aalen": "NelsonAalenFitter",
    "logrank": "survdiff logrank_test multivariate_logrank_test",
    "cox": "coxph CoxPHFitter CoxTimeVaryingFitter",
    "aft": "survreg WeibullAFTFitter LogNormalAFTFitter LogLogisticAFTFitter",
    "fit_law": "ExponentialFitter WeibullFitter LogNormalFitter LogLogisticFitter",
    "cumulative_incidence": "cuminc AalenJohansenFitter",
    "split_lives": "survSplit",
    "compare": "anova",
}
ARGUMENTS = {
    "time": "duration_col durations event_durations stop_col",
    "event": "event_col event_observed status",
    "cause": "event event_col event_observed fstatus",
    "entry": "entry_col start_col",
    "weights": "weights_col",
    "covariates": "formula",
    "data": "df",
    "cluster": "cluster_col id id_col",
    "group": "by groups",
    "by": "group groups strata",
    "strata": "by",
    "ties": "method",
    "weighting": "rho weightings",
    "law": "dist",
    "missing": "na_action",
}
ATTRIBUTES = {
    "table()": "summary print_summary event_table confint confidence_interval_ "
    "confidence_intervals_ hazard_ratios_",
    "params": "coef coefficients params_",
    "std_errors": "standard_errors_",
    "covariance": "vcov variance_matrix_",
    "loglik": "logLik log_likelihood_",
    "aic": "AIC AIC_ AIC_partial_",
    "concordance": "concordance_index_",
    "median": "median_survival_time_",
    "survival(t)": "surv predict survival_function_ survival_function_at_times",
    "cumulative_hazard(t)": "cumhaz cumulative_hazard_",
    "baseline_cumulative_hazard(t)": "basehaz baseline_cumulative_hazard_",
    "predict(covariates)": "predict_survival_function predict_median predict_cumulative_hazard",
    "check_proportionality()": "zph check_assumptions",
    "plot()": "plot_survival_function plot_cumulative_hazard",
    "statistic": "chisq test_statistic",
    "pvalue": "p_value",
}
IN_FORMULAS = {
    "Write C(x), which makes the values of x into levels.": "factor as.factor ordered",
    "Write C(x, Treatment('level')) to choose the reference level.": "relevel",
    "Write bs(x, df=4) for a cubic spline.": "ns pspline rcs s",
    "Write np.where(condition, a, b).": "ifelse",
    "Take it out of the formula, and pass strata= instead.": "strata",
    "Take it out of the formula, and pass cluster= instead.": "cluster",
    "For an effect that changes with time, first use split_lives.": "tt",
}


def ours(word: str, table: Mapping[str, str], offered: Collection[str] | None = None) -> str | None:
    """Return our spelling of a word, if a table has one that is among those ``offered``."""
    found = [own for own, theirs in table.items() if word in theirs.split()]
    return next((own for own in found if offered is None or own.split("(")[0] in offered), None)


def no_such_function(name: str) -> NoReturn:
    """Refuse ``sl.name``, with our name for it if it is another package's."""
    own = ours(name, FUNCTIONS)
    remedy = f". {SURV}" if name == "Surv" else f". Write sl.{own} instead." if own else ""
    raise AttributeError(f"module 'survlib' has no attribute {name!r}{remedy}")


def nearest(word: str, known: Collection[str]) -> str | None:
    """Return the known word of which this one may be a misspelling."""
    return next(iter(difflib.get_close_matches(word, known, 1)), None)
