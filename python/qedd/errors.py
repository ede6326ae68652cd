"""What qedd raises and warns."""

import importlib
import sys
import warnings
from pathlib import Path
from typing import Any


class QeddError(Exception):
    """The base of every error that qedd raises.

    It is raised itself if a file cannot be written or is in use, an executor fails, a sampling run
    sees no failure, or a call cannot run in a forked process.
    """


class InputError(QeddError, ValueError):
    """An argument or a file is not valid, or is past a limit.

    It is also a `ValueError`. The message names the value and what would be right.
    """


class NoiseError(InputError):
    """One of many noises is not valid. A table can turn its `index` into a row."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(index, cause)
        self.index, self.cause = index, cause

    def __str__(self) -> str:
        return f"noise[{self.index}]: {self.cause}"


class InfeasibleError(QeddError):
    """The arguments are valid, but nothing was found that meets the target or fits the space.

    The message names the limit that stands in the way and, after a search, the best error reached.
    """


class ThresholdError(InputError, InfeasibleError):
    """An error is at or above a surface code's threshold, so no distance is enough.

    It is both an `InputError` and an `InfeasibleError`.
    """


class MissingExtraError(QeddError, ImportError):
    """A call needs an optional dependency that is not installed.

    It is also an `ImportError`. The message gives the command that installs it.
    """


class QeddWarning(UserWarning):
    """A result rests on something that may not hold.

    Examples are a code with no known construction, an assumed value, and a file that may have been
    misread. It is a `UserWarning`, so Python's `warnings` module can silence it or make it an
    error.
    """


def warn(message: str) -> None:
    """Warns at the first caller outside qedd."""
    package, frame, level = str(Path(__file__).parent), sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith((package, "<string>")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, QeddWarning, stacklevel=level)


def import_extra(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which comes with the {extra} extra: "
            f'run pip install ".[{extra}]" in a clone of qedd'
        ) from error
