"""Exercises, explorers and captioned figures: defined once, shown in a notebook, page or print."""

from survlib.teaching.explorers import Control, explore
from survlib.teaching.figures import show

__all__ = ["Control", "explore", "show"]
