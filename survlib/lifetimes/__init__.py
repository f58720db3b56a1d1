"""Survival models: mortality laws and life tables."""

from survlib.lifetimes.from_functions import from_hazard, from_survival
from survlib.lifetimes.laws import (
    DeMoivre,
    Exponential,
    Gompertz,
    LogLogistic,
    LogNormal,
    Makeham,
    PiecewiseConstant,
    Thatcher,
    Weibull,
)
from survlib.lifetimes.life_tables import LifeTable
from survlib.lifetimes.model import SurvivalModel
from survlib.lifetimes.select_tables import SelectTable
from survlib.lifetimes.two_lives import joint_life, last_survivor

__all__ = [
    "DeMoivre",
    "Exponential",
    "Gompertz",
    "LifeTable",
    "LogLogistic",
    "LogNormal",
    "Makeham",
    "PiecewiseConstant",
    "SelectTable",
    "SurvivalModel",
    "Thatcher",
    "Weibull",
    "from_hazard",
    "from_survival",
    "joint_life",
    "last_survivor",
]
