"""Checks on the tables of a study file that describe claims and figures."""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from typing import Any

from workbench.base.errors import InputError, did_you_mean, listing
from workbench.formulas.queries import is_condition
from workbench.studies.queries import formulas_in, parse

Kind = tuple[tuple[type, ...], str]
TEXT: Kind = ((str,), "a text in quotes")
FLAG: Kind = ((bool,), "true or false")
NUMBER_OR_TEXT: Kind = ((int, Decimal, str), "a number or a text")
TABLES: Kind = ((list,), "a list of tables")


@contextlib.contextmanager
def at(where: str) -> Iterator[None]:
    """Puts the place in front of an error's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def tables(value: Any, name: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(each, dict) for each in value):
        raise InputError(f"{name} should be a list of tables: begin each with [[{name}]].")
    return value


def checked(table: Mapping[str, Any], kinds: Mapping[str, Kind], needed: Collection[str] = ()) -> dict[str, Any]:
    """The table, with each text on one line."""
    given = {name.replace("-", "_"): value for name, value in table.items()}
    for name, value in given.items():
        if name not in kinds:
            hint = did_you_mean(name, kinds) or f" The keys are {listing(kinds, most=30)}."
            raise InputError(f'"{name}" is not a key here.{hint}')
        if type(value) not in kinds[name][0]:
            raise InputError(f"{name} should be {kinds[name][1]}, not {value}.")
    given = {name: " ".join(value.split()) if isinstance(value, str) else value for name, value in given.items()}
    if lacking := [f'"{name}"' for name in needed if given.get(name, "") == ""]:
        raise InputError(f"it needs the key{'s' * (len(lacking) > 1)} {listing(lacking)}.")
    return given


def check_run(name: Any, runs: Collection[str]) -> None:
    if not isinstance(name, str) or name not in runs:
        known = f" The runs are {listing(runs, most=30)}." if runs else " Add a table [runs.NAME]."
        raise InputError(f'there is no run "{name}".{did_you_mean(str(name), runs) or known}')


def check_formula(key: str, text: str, condition: bool = False) -> None:
    with at(key):
        if is_condition(parse(text)) != condition:
            raise InputError(
                "this should be a condition, such as computed > 1."
                if condition
                else "this should be a value, not a condition. count(condition) gives how many rows meet it."
            )


def check_sentence(key: str, text: str) -> None:
    for formula in formulas_in(text):
        check_formula(f"{key}, {{{formula}}} (write {{{{ and }}}} for braces that hold no formula)", formula)
