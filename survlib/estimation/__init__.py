"""Estimates from individual lives."""

from survlib.estimation.actuarial import ActuarialSurvival, actuarial_survival
from survlib.estimation.comparison import LogRank, logrank
from survlib.estimation.cox_regression import Cox, CoxPrediction, ProportionalityTest, cox
from survlib.estimation.interval_censored import Turnbull, turnbull
from survlib.estimation.product_limit import KaplanMeier, kaplan_meier
from survlib.estimation.summed_hazard import NelsonAalen, nelson_aalen

__all__ = [
    "ActuarialSurvival",
    "Cox",
    "CoxPrediction",
    "KaplanMeier",
    "LogRank",
    "NelsonAalen",
    "ProportionalityTest",
    "Turnbull",
    "actuarial_survival",
    "cox",
    "kaplan_meier",
    "logrank",
    "nelson_aalen",
    "turnbull",
]
