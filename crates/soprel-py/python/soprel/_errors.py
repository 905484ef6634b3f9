"""Errors and warnings."""

import sys
import warnings
from types import FrameType
from typing import Any


class Error(Exception):
    """The base of soprel's errors."""

    __module__ = "soprel"


class InputError(Error, ValueError):
    """A file, a model or an argument cannot be used. `file` and `line` say where, if known."""

    __module__ = "soprel"

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause
        line = "" if self.line is None else f", line {self.line}"
        return f"{self.file}{line}: {self.cause}"


class LimitReached(Error):
    """A limit ended the work, so there is no exact or whole answer.

    `limit` names it, such as "time", "memory" or "work". `partial` is what was found, or None.
    """

    __module__ = "soprel"

    def __init__(self, message: str, limit: str, partial: Any = None) -> None:
        super().__init__(message, limit, partial)
        self.limit = limit
        self.partial = partial

    def __str__(self) -> str:
        return str(self.args[0])


class ModelWarning(UserWarning):
    """Something was taken as it is written, but may not be what its author meant."""

    __module__ = "soprel"


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, ModelWarning, stacklevel=level)
