"""Exceptions and warnings."""

from __future__ import annotations

import sys
import warnings
from types import FrameType

Place = tuple[str, int, int]


class _Report(Exception):
    def __init__(self, text: str, message: str = "", place: Place | None = None) -> None:
        super().__init__(text)
        self.message: str = message or text
        self.file: str | None = place[0] if place else None
        self.line: int | None = place[1] if place else None
        self.column: int | None = place[2] if place else None


class Error(_Report):
    """Anything that rddc refuses. Its text is what the command would print.

    `message` is the cause in one line. `file`, `line` and `column` are the place, or None. Both numbers count from 1.
    """


class DescriptionError(Error):
    """A fault in rules or in a query."""


class DataError(Error):
    """A fault in data or in a compiled program, or a value that cannot be computed or written."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class UsageError(Error):
    """A wrong call, such as an unknown query or a missing parameter."""


class LimitError(Error):
    """A limit was reached, such as `timeout` or `max_facts`."""


class RddcWarning(_Report, UserWarning):
    """Something suspicious that did not stop the work. It has the attributes of an `Error`."""


_KINDS: dict[str, type[Error]] = {
    "Description": DescriptionError,
    "Data": DataError,
    "Format": DataError,
    "Io": FileError,
    "ClosedPipe": FileError,
    "Usage": UsageError,
    "Limit": LimitError,
}


def error(kind: str, text: str, message: str, place: Place | None) -> Error:
    """The exception for an error of the native part."""
    return _KINDS.get(kind, Error)(text, message, place)


def warn(text: str, message: str, place: Place | None) -> None:
    """Gives a warning of the native part, at the line that has called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(RddcWarning(text, message, place), stacklevel=level)
