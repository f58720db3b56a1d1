"""Estimates from individual lives."""

from survlib.estimation.actuarial import ActuarialSurvival, actuarial_survival
from survlib.estimation.comparison import LogRank, logrank
from survlib.estimation.counting import (
    CountingProcess,
    counting_process,
    poisson_process,
    simulate_counting_process,
)
from survlib.estimation.cox_regression import Cox, CoxPrediction, ProportionalityTest, cox
from survlib.estimation.interval_censored import Turnbull, turnbull
from survlib.estimation.product_limit import KaplanMeier, kaplan_meier
from survlib.estimation.summed_hazard import NelsonAalen, nelson_aalen

__all__ = [
    "ActuarialSurvival",
    "CountingProcess",
    "Cox",
    "CoxPrediction",
    "KaplanMeier",
    "LogRank",
    "NelsonAalen",
    "ProportionalityTest",
    "Turnbull",
    "actuarial_survival",
    "counting_process",
    "cox",
    "kaplan_meier",
    "logrank",
    "nelson_aalen",
    "poisson_process",
    "simulate_counting_process",
    "turnbull",
]
