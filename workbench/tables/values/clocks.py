"""Clock times and time stamps as seconds from the first row."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.errors import InputError
from workbench.base.patterns import regex

_DAY = 86400.0
_LONGEST = 48
_MOST_SHAPES = 300
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
# These are matched against a text's shape, in which every digit is 0.
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<day>00?)\.(?P<month>00?)\.(?P<year>0000|00)",
    r"(?P<first>00?)[-/](?P<second>00?)[-/](?P<year>0000|00)",
    rf"(?P<day>00?)[- ](?P<name>{_MONTH})[- ](?P<year>0000|00)",
    rf"(?P<name>{_MONTH}) (?P<day>00?),? (?P<year>0000)",
    r"(?P<days>0+) days?",
)
_CLOCK = (
    r"(?P<hours>0{1,4}):(?P<minutes>00)(?::(?P<seconds>00))?(?:[.,:](?P<fraction>0{1,9}))?\s?(?P<half>[ap]\.?m\.?)?"
    r"\s?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone>00):?(?P<zone_minutes>00)?)?"
)
_TIMES = [regex(_CLOCK), *(regex(rf"{date}(?:t|,? +|_){_CLOCK}") for date in _DATES)]
_DAYS = [regex(rf"{date}(?:[t ]00:00:00)?") for date in _DATES[:-1]]

Fields = dict[str, Array]


def elapsed(stamps: Labels, header: str, beside: Sequence[Labels] = ()) -> Array | None:
    """The seconds in each row, NaN where there is no time; None if the texts are not times.

    Clock times take their day from a column of dates `beside` them. Without one, a step back of over twelve hours
    is midnight. Raises `InputError` where `10:30` may be hours or minutes.
    """
    fields = _fields(stamps, _TIMES) if any(":" in text for text in stamps.names) else None
    if fields is None:
        return None
    seconds = _time_of_day(fields, header, stamps.names[0])
    dated = fields if "year" in fields else next(filter(None, (_fields(each, _DAYS) for each in beside)), None)
    known = np.flatnonzero(~np.isnan(seconds))
    if dated is not None and not np.isnan(dated["year"][known]).any():
        seconds += _DAY * _day_numbers(dated)
    elif "year" in fields:
        return None
    elif "days" in fields:
        seconds += _DAY * np.nan_to_num(fields["days"])
    elif len(known) and np.nanmax(seconds) < _DAY:
        seconds[known[1:]] += _DAY * np.cumsum(np.diff(seconds[known]) < -_DAY / 2)
    present = seconds[~np.isnan(seconds)]
    return np.round(seconds - present[0], 9) if len(present) else None


def _match(shape: str, patterns: Sequence[re.Pattern[str]]) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(shape.lower()) for pattern in patterns)), None)


def _fields(stamps: Labels, patterns: Sequence[re.Pattern[str]]) -> Fields | None:
    """The numbers in each row's text. Texts of one shape are read together, since a log may have millions."""
    sample = stamps.names[:: max(1, len(stamps.names) // 20)]
    if 2 * sum(_match(re.sub(r"\d", "0", text[:99]), patterns) is not None for text in sample) <= len(sample):
        return None
    width = min(_LONGEST, max(map(len, stamps.names)))
    try:
        texts = np.array(stamps.names, dtype=f"S{width}")
    except UnicodeEncodeError:
        texts = np.array([text.encode("ascii", "ignore") for text in stamps.names], dtype=f"S{width}")
    letters = texts.view(np.uint8).reshape(-1, width)
    shapes = np.where((letters >= 48) & (letters <= 57), np.uint8(48), letters).view(f"S{width}").ravel()
    fields: Fields = {}
    waiting = np.arange(len(shapes))
    for _ in range(_MOST_SHAPES):
        if not len(waiting):
            break
        alike = shapes[waiting] == shapes[waiting[0]]
        rows, waiting = waiting[alike], waiting[~alike]
        found = _match(shapes[rows[0]].decode(), patterns)
        for name, value in _numbers(found, letters[rows]).items() if found else ():
            # The last place is that of a blank cell, whose code is -1.
            fields.setdefault(name, np.full(len(shapes) + 1, np.nan))[rows] = value
    return {name: values[stamps.codes] for name, values in fields.items()} or None


def _numbers(found: re.Match[str], letters: np.ndarray) -> dict[str, Array | float]:
    numbers: dict[str, Array | float] = {}
    for name, text in found.groupdict().items():
        if text is None:
            continue
        if name == "name":
            numbers["month"] = _MONTHS.index(text[:3]) + 1
        elif name in ("half", "sign"):
            numbers[name] = {"a": 0, "p": 12, "+": 1, "-": -1}[text[0]]
        else:
            whole = (letters[:, slice(*found.span(name))] - 48.0) @ 10.0 ** np.arange(len(text))[::-1]
            century = 2000 * (name == "year" and len(text) == 2)
            numbers[name] = whole / 10 ** len(text) if name == "fraction" else whole + century
    return numbers


def _time_of_day(fields: Fields, header: str, example: str) -> Array:
    def part(name: str) -> Array | float:
        return np.nan_to_num(fields[name]) if name in fields else 0.0

    hours, minutes = fields["hours"], fields["minutes"]
    if "half" in fields:
        hours = np.where(np.isnan(fields["half"]), hours, hours % 12 + fields["half"])
    whole = 3600 * hours + 60 * minutes + part("seconds")
    # A stopwatch shows 59:30, and then 1:00:00.
    short = np.isnan(fields["seconds"]) & ~np.isnan(hours) if "seconds" in fields else ~np.isnan(hours)
    if short.any() and not fields.keys() & {"year", "days", "half"} and _in_minutes(fields, header, example):
        whole = np.where(short, 60 * hours + minutes, whole)
    zone = part("sign") * (3600 * part("zone") + 60 * part("zone_minutes"))
    return np.where((minutes < 60) & (part("seconds") < 61), whole + part("fraction") - zone, np.nan)


def _in_minutes(fields: Fields, header: str, example: str) -> bool:
    """Whether `10:30` is minutes and seconds, and not hours and minutes."""
    if stated := re.search(r"(?i)(?<![a-z])(?:(h+|hrs?|hours?)|m+(?=:s)|mins?|minutes?)(?![a-z])", header):
        return not stated[1]
    if "seconds" in fields:
        return bool(np.nanmax(np.where(np.isnan(fields["seconds"]), np.nan, fields["hours"])) < 6)
    if "fraction" in fields:
        return True
    raise InputError(f'"{example}" may be hours and minutes, or minutes and seconds.')


def _day_numbers(fields: Fields) -> Array:
    """Days from the first date. `03/04` is read in the order that makes every date real, and then the log shortest."""
    orders = [("first", "second"), ("second", "first")] if "first" in fields else [("month", "day")]
    readings = []
    for month, day in ((fields[month], fields[day]) for month, day in orders):
        real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        months = np.where(real, (fields["year"] - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
        days = months.astype("datetime64[D]").astype(float) + day
        span = np.ptp(days[real]) if real.any() else 0
        readings.append((-int(real.sum()), span, np.where(real, days - days[real.argmax()], np.nan)))
    return min(readings, key=lambda reading: reading[:2])[2]
