"""The errors and the warning that survlib raises."""


class DataError(ValueError):
    """The input cannot be used. The message names the argument, the rows and the mend."""


class FitError(RuntimeError):
    """The data are valid, but the fit has no finite answer. The message names the cause."""


class DataWarning(UserWarning):
    """The result follows from the data, but is unlikely to mean what you want it to."""
