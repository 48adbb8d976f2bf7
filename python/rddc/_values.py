"""Literals as Python's values, and the other way round."""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal

XSD = "http://www.w3.org/2001/XMLSchema#"

# A text, with its datatype and its language.
Encoded = tuple[str, str | None, str | None]


class IRI(str):
    """The name of a resource or a blank node. As the object of a triple, any other string is a literal."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"IRI({str(self)!r})"


class Literal(str):
    """A text with a `language`, or with a `datatype` for which Python has no value. It equals its text."""

    __slots__ = {"datatype": "The IRI of its datatype, or None.", "language": "Its language tag, or None."}

    datatype: str | None
    language: str | None

    def __new__(cls, text: str, datatype: str | None = None, language: str | None = None) -> Literal:
        if datatype and language:
            raise ValueError("a literal has a datatype or a language, and not both")
        literal = super().__new__(cls, text)
        literal.datatype, literal.language = datatype, language
        return literal

    def __repr__(self) -> str:
        tag = f"language={self.language!r}" if self.language else f"datatype={self.datatype!r}"
        return f"Literal({str(self)!r}, {tag})"


Value = str | int | float | bool | Decimal | date | time | timedelta


def _with_zone(text: str) -> str:
    """As `fromisoformat` takes it in every Python: with six places of a second, and no `Z`."""
    return re.sub(r"\.\d+", lambda found: found[0].ljust(7, "0")[:7], text).replace("Z", "+00:00")


_DURATION = r"(-?)P(?=.)(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d{1,6}0*)?)S)?)?"


def _duration(text: str) -> timedelta:
    sign, *parts = re.findall(_DURATION, text)[0]
    days, hours, minutes, seconds = (float(part or 0) for part in parts)
    return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) * (-1 if sign else 1)


_DECIMAL = r"[+-]?(\d+\.?\d*|\.\d+)"
_DATE = r"\d{4}-\d\d-\d\d"
# Python keeps microseconds, so a finer time stays text.
_TIME = r"\d\d:\d\d:\d\d(\.\d{1,6}0*)?(Z|[+-]\d\d:\d\d)?"
_INTEGERS = (
    "integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger "
    "unsignedLong unsignedInt unsignedShort unsignedByte"
)
# Python reads more spellings than XSD has, such as `1_000`, so each datatype has a pattern.
_READINGS: list[tuple[str, str, Callable[[str], Value]]] = [
    (_INTEGERS, r"[+-]?\d+", int),
    ("decimal", _DECIMAL, Decimal),
    ("double float", rf"{_DECIMAL}([eE][+-]?\d+)?|[+-]?INF|NaN", float),
    ("boolean", "true|false|1|0", lambda text: text in ("true", "1")),
    ("date", _DATE, date.fromisoformat),
    ("time", _TIME, lambda text: time.fromisoformat(_with_zone(text))),
    ("dateTime dateTimeStamp", f"{_DATE}T{_TIME}", lambda text: datetime.fromisoformat(_with_zone(text))),
    ("duration dayTimeDuration", _DURATION, _duration),
]
_READERS = {
    XSD + name: (re.compile(pattern, re.ASCII), read) for names, pattern, read in _READINGS for name in names.split()
}


def decode(text: str, datatype: str | None, language: str | None) -> Value:
    """The value of a literal that has a datatype or a language. One that Python cannot hold stays a `Literal`."""
    reader = _READERS.get(datatype or "")
    if reader and reader[0].fullmatch(text):
        try:
            return reader[1](text)
        except (ValueError, OverflowError):
            pass
    return Literal(text, datatype, language)


def is_from(value: object, module: str, name: str) -> bool:
    """Whether a value is of a class in an optional package. That is not imported for it."""
    found = getattr(sys.modules.get(module), name, None)
    return found is not None and isinstance(value, found)


def encode(value: object) -> Encoded:
    """The literal for a value. A resource is its name."""
    if isinstance(value, str):
        if is_from(value, "rdflib", "BNode"):
            return f"_:{value}", None, None
        datatype = getattr(value, "datatype", None)
        return str.__str__(value), datatype and str(datatype), getattr(value, "language", None)
    text, name = _spelled(value)
    return text, XSD + name, None


def _spelled(value: object) -> tuple[str, str]:
    if isinstance(value, bool) or is_from(value, "numpy", "bool_"):
        return "true" if value else "false", "boolean"
    if isinstance(value, numbers.Integral):
        # `str` refuses long integers.
        return format(Decimal(int(value)), "f"), "integer"
    if isinstance(value, Decimal) and value.is_finite():
        return format(value, "f"), "decimal"
    if isinstance(value, (numbers.Real, Decimal)):
        number = float(value)
        return "NaN" if math.isnan(number) else repr(number).replace("inf", "INF"), "double"
    if isinstance(value, (date, time)):
        name = "time" if isinstance(value, time) else "dateTime" if isinstance(value, datetime) else "date"
        return value.isoformat(), name
    if isinstance(value, timedelta):
        size = abs(value)
        seconds = f"{size.seconds}.{size.microseconds:06}".rstrip("0").rstrip(".")
        return f"{'-' if value < timedelta() else ''}P{size.days}DT{seconds}S", "dayTimeDuration"
    raise TypeError(f"expected a string, a number, a bool, a date, a time or a timedelta, and got {value!r}")
