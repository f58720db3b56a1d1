"""From records of lives to a tested table, and its projection."""

from survlib.experience.adherence import GraduationTest, GraduationTests, graduation_tests
from survlib.experience.census import census_exposure
from survlib.experience.crude import CrudeRate, binomial_rate, poisson_rate
from survlib.experience.dates import exact_age
from survlib.experience.exposed import exposure, exposure_from_dates
from survlib.experience.formulas import graduate_law, graduate_polynomial
from survlib.experience.graduation import Graduation
from survlib.experience.lee_carter_model import LeeCarter, lee_carter
from survlib.experience.lexis import lexis_diagram
from survlib.experience.part_years import ActuarialRate, IntervalMLE, actuarial_rate, interval_mle
from survlib.experience.projection import MortalityForecast, MortalityPath, cohort_table
from survlib.experience.smoothers import graduate_spline, whittaker_henderson
from survlib.experience.standards import graduate_standard

__all__ = [
    "ActuarialRate",
    "CrudeRate",
    "Graduation",
    "GraduationTest",
    "GraduationTests",
    "IntervalMLE",
    "LeeCarter",
    "MortalityForecast",
    "MortalityPath",
    "actuarial_rate",
    "binomial_rate",
    "census_exposure",
    "cohort_table",
    "exact_age",
    "exposure",
    "exposure_from_dates",
    "graduate_law",
    "graduate_polynomial",
    "graduate_spline",
    "graduate_standard",
    "graduation_tests",
    "interval_mle",
    "lee_carter",
    "lexis_diagram",
    "poisson_rate",
    "whittaker_henderson",
]
