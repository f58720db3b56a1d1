"""The library behind the book *Survival Models*: ``import survlib as sl``."""

import typing as _typing

from survlib import (
    _moved,
    core,
    estimation,
    exercises,
    experience,
    files,
    labs,
    lifetimes,
    multistate,
    teaching,
    valuation,
)
from survlib._progress import progress
from survlib.core import *
from survlib.core.spellings import no_such_function as _no_such_function
from survlib.estimation import *
from survlib.exercises import exercise, practice
from survlib.experience import *
from survlib.files import *
from survlib.labs import *
from survlib.lifetimes import *
from survlib.multistate import *
from survlib.teaching import *
from survlib.valuation import *

__version__ = "0.3.0"

_moved.keep_old_paths()

if not _typing.TYPE_CHECKING:  # or a type checker would accept any name
    __getattr__ = _no_such_function

__all__ = ["exercise", "exercises", "practice", "progress"]
__all__ += core.__all__
__all__ += estimation.__all__
__all__ += experience.__all__
__all__ += files.__all__
__all__ += labs.__all__
__all__ += lifetimes.__all__
__all__ += multistate.__all__
__all__ += teaching.__all__
__all__ += valuation.__all__
