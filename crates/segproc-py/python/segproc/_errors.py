"""The package's exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class SegprocError(ValueError):
    """No result can be given. This class itself is raised for a wrong keyword."""

    __module__ = "segproc"


class InputError(SegprocError):
    """The data cannot be read, or do not suit the analysis."""

    __module__ = "segproc"


class EstimateError(SegprocError):
    """The data give no estimate, or the model no pattern."""

    __module__ = "segproc"


class SegprocWarning(UserWarning):
    """Something changes the answer; the message says what to do."""

    __module__ = "segproc"


def warn_caller(messages: Iterable[str]) -> None:
    """Warn at the first line outside this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and str(frame.f_globals.get("__package__")).partition(".")[0] == __package__:
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, SegprocWarning, stacklevel=level)
