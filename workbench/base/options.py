"""Options as they arrive from a command line, a study file or Python, brought to one form."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from workbench.base.errors import InputError

Pairs = Mapping[str, Any] | Iterable[str] | str | None
"""`{"n": 0.25}`, `["n=0.25"]` or `"n=0.25"`."""
Names = Iterable[str] | str | None
"""`["C", "n"]` or `"C,n"`."""


def _items(option: str, given: object) -> list[Any]:
    if isinstance(given, str):
        return [given]
    if isinstance(given, Iterable):
        return list(given)
    raise InputError(f"--{option}: {given!r} should be a text or a list of texts.")


def pairs(option: str, given: Pairs) -> dict[str, Any]:
    if given is None or isinstance(given, Mapping):
        return {str(name): value for name, value in (given or {}).items()}
    found: dict[str, Any] = {}
    for item in _items(option, given):
        name, _, value = (part.strip() for part in str(item).partition("="))
        if not name or not value:
            raise InputError(f'--{option}: write "{item}" as NAME=VALUE.')
        if found.setdefault(name, value) != value:
            raise InputError(f"--{option}: {name} is given twice, as {found[name]} and as {value}.")
    return found


def name_list(option: str, given: Names) -> list[str]:
    items = [] if given is None else _items(option, given)
    return list(dict.fromkeys(name.strip() for item in items for name in str(item).split(",") if name.strip()))


def as_number(option: str, value: Any) -> float:
    """A finite number; `1/3` and `0,25` will do."""
    try:
        top, _, bottom = str(value).replace("−", "-").replace(",", ".").partition("/")
        number = float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f'--{option}: "{value}" is not a number.')
    return number


def whole_number(option: str, value: Any, least: int, most: int = 10**7) -> int:
    number = as_number(option, value)
    if number != int(number) or not least <= number <= most:
        raise InputError(f"--{option}: {value} should be a whole number from {least} to {most:,}.")
    return int(number)
