"""Present values, premiums and policy values, for any survival model."""

from survlib.valuation.benefits import annuity, insurance, pure_endowment
from survlib.valuation.interest import Interest
from survlib.valuation.present_value import PresentValue

__all__ = ["Interest", "PresentValue", "annuity", "insurance", "pure_endowment"]
