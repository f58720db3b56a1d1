"""Estimates from individual lives."""

from survlib.estimation._kaplan_meier import KaplanMeier, kaplan_meier
from survlib.estimation._logrank import LogRank, logrank
from survlib.estimation._nelson_aalen import NelsonAalen, nelson_aalen
from survlib.estimation._turnbull import Turnbull, turnbull
from survlib.estimation.actuarial import ActuarialSurvival, actuarial_survival
from survlib.estimation.counting import (
    CountingProcess,
    counting_process,
    poisson_process,
    simulate_counting_process,
)
from survlib.estimation.cox_regression import Cox, CoxPrediction, ProportionalityTest, cox
from survlib.estimation.groups import Groups
from survlib.estimation.parametric.law_fits import LawFit, fit_law, fit_law_interval
from survlib.estimation.parametric.regression import (
    AcceleratedLife,
    ProportionalHazards,
    aft,
    proportional_hazards,
)
from survlib.estimation.predictions import Predictions
from survlib.estimation.splitting import split_lives

__all__ = [
    "AcceleratedLife",
    "ActuarialSurvival",
    "CountingProcess",
    "Cox",
    "CoxPrediction",
    "Groups",
    "KaplanMeier",
    "LawFit",
    "LogRank",
    "NelsonAalen",
    "Predictions",
    "ProportionalHazards",
    "ProportionalityTest",
    "Turnbull",
    "actuarial_survival",
    "aft",
    "counting_process",
    "cox",
    "fit_law",
    "fit_law_interval",
    "kaplan_meier",
    "logrank",
    "nelson_aalen",
    "poisson_process",
    "proportional_hazards",
    "simulate_counting_process",
    "split_lives",
    "turnbull",
]
