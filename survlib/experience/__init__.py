"""From records of lives to a tested table, and its projection."""

from survlib.experience._actual_expected import ActualExpected, actual_expected
from survlib.experience._exposure import exposure, exposure_from_dates
from survlib.experience._graduation_tests import graduation_tests
from survlib.experience._lee_carter import LeeCarter, lee_carter
from survlib.experience._whittaker_henderson import whittaker_henderson
from survlib.experience.census import census_exposure
from survlib.experience.crude import CrudeRate, binomial_rate, poisson_rate
from survlib.experience.dates import exact_age
from survlib.experience.graduation import Graduation
from survlib.experience.graduation_by_law import graduate_law
from survlib.experience.graduation_by_polynomial import graduate_polynomial
from survlib.experience.graduation_by_spline import graduate_spline
from survlib.experience.graduation_by_standard import graduate_standard
from survlib.experience.graduation_test_results import GraduationTest, GraduationTests
from survlib.experience.lexis import lexis_diagram
from survlib.experience.part_year_rates import (
    ActuarialRate,
    IntervalMLE,
    actuarial_rate,
    interval_mle,
)
from survlib.experience.projection import MortalityForecast, MortalityPath, cohort_table

__all__ = [
    "ActualExpected",
    "ActuarialRate",
    "CrudeRate",
    "Graduation",
    "GraduationTest",
    "GraduationTests",
    "IntervalMLE",
    "LeeCarter",
    "MortalityForecast",
    "MortalityPath",
    "actual_expected",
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
