"""Prints seeded calls of constraints, one to a line, each with the result that Python gives."""

import calendar
import decimal
import math
import random
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

decimal.getcontext().prec = 1000
dice = random.Random(13)


def digits(lengths):
    return "".join(dice.choices(dice.choice(["0123456789", "09", "05"]), k=dice.choice(lengths)))


def number():
    """The lengths lie around those at which a machine word overflows."""
    fraction = digits([0, 0, 1, 2, 17, 18, 19, 40])
    whole = digits([1, 1, 3, 9, 18, 19, 20, 37, 38, 39, 80])
    return dice.choice(["", "-"]) + whole + ("." + fraction if fraction else "")


def spelled(value):
    return format(Decimal(value).normalize(), "f") if value else "0"


def numbers():
    a, b = number(), number()
    x, y = Decimal(a), Decimal(b)
    print("Add", a, b, spelled(x + y))
    print("Sub", a, b, spelled(x - y))
    print("Mul", a, b, spelled(x * y))
    print("Div", a, b, spelled(Decimal(round(Fraction(x) / Fraction(y) * 10**18)).scaleb(-18)) if y else "false")
    print("Mod", a, b, spelled(x % y) if y else "false")
    print("LT", a, b, str(x < y).lower())
    print("Floor", a, math.floor(x))
    print("Ceil", a, math.ceil(x))
    print("Round", a, math.floor(Fraction(x) + Fraction(1, 2)))


def moment():
    zone = timezone(timedelta(minutes=dice.choice([0, 60, -330, 840])))
    return datetime(1000, 1, 1, tzinfo=zone) + timedelta(seconds=dice.randrange(2000 * 365 * 86400))


def iso(at):
    return at.isoformat().replace("+00:00", "Z")


def duration(length):
    minutes, seconds = divmod(abs(length).seconds, 60)
    time = "".join(f"{count}{unit}" for count, unit in zip([*divmod(minutes, 60), seconds], "HMS") if count)
    days = f"{abs(length).days}D" if abs(length).days else ""
    return ("-P" if length.days < 0 else "P") + days + ("T" + time if time else "") if length else "PT0S"


def dates():
    a, b = moment(), moment()
    length, months = timedelta(seconds=dice.randrange(-(10**9), 10**9)), dice.randrange(1, 500)
    year, month = divmod(a.year * 12 + a.month - 1 + months, 12)
    later = a.date().replace(year, month + 1, min(a.day, calendar.monthrange(year, month + 1)[1]))
    print("Add", iso(a), duration(length), iso(a + length))
    print("Sub", iso(a), duration(length), iso(a - length))
    print("Sub", iso(a), iso(b), duration(a - b))
    print("Add", a.date(), f"P{months}M", later)
    print("LT", iso(a), iso(a.replace(tzinfo=b.tzinfo)), str(a < a.replace(tzinfo=b.tzinfo)).lower())
    print("Day", iso(a), a.day)
    print("ParseDate", a.strftime("%d/%b/%Y"), "%d/%b/%Y", a.date())


for _ in range(1000):
    numbers()
    dates()
