"""Findings on the units of the columns that went into a result."""

import math
from collections.abc import Iterable

import numpy as np

from workbench.base.arrays import Labels
from workbench.base.patterns import regex
from workbench.base.results import Finding, merged
from workbench.formulas import Node, parse_expression
from workbench.formulas import names as names_in
from workbench.formulas.tree import walk
from workbench.quantities.about import closure
from workbench.quantities.points import Points
from workbench.quantities.registry import REGISTRY
from workbench.tables import Unit

_PLAIN_TEMPERATURE = regex(r"(?i)(?:t|temp|temperature)_?(?:\d*|in|out|inlet|outlet|mean|avg|film|amb|hot|cold)")


def unit_findings(points: Points, names: Iterable[str], formulas: Iterable[Node] = ()) -> list[Finding]:
    findings = []
    formulas = [*formulas, *(parse_expression(rule.text) for rule in points.setup.definitions.values())]
    for name in dict.fromkeys(each.name for each in closure(points, names) if each.from_table):
        given = points.given[name]
        if given.unit_doubt and not isinstance(given.values, Labels):
            findings.append(Finding("unit-not-understood", given.unit_doubt, names=(name,)))
        if given.unit and given.has_unit_in(name) and any(_converts(each, name, given.unit) for each in formulas):
            message = (
                f"{name} is converted from {given.unit.text} to {given.unit.si} when it is read, and a formula seems "
                f'to convert it again. Leave that out, or keep the numbers with --column "{name}={name} [-]".'
            )
            findings.append(Finding("converted-twice", message, names=(name,)))
        if _may_be_difference(points, name) and (hint := _as_base(name, formulas) or _as_remainder(points, name)):
            scale = "Δ°C" if given.unit and given.unit.factor == 1 else "Δ°F"
            message = (
                f"{name} is taken as a temperature and counted from absolute zero, but {hint}. If it is a "
                f'difference, pass --column "{name}={given.column} [{scale}]"; if not, --column "T={given.column}".'
            )
            findings.append(Finding("doubtful-assumption", message, names=(name,)))
    return merged(findings)


def _may_be_difference(points: Points, name: str) -> bool:
    """Whether a column is in °C or °F, and no name of it says what it is."""
    given = points.given.get(name)
    if not (given and given.column and given.unit and given.unit.offset):
        return False
    aliases = [alias for alias, each in points.given.items() if each.column == given.column]
    return not any(alias in REGISTRY or _PLAIN_TEMPERATURE.fullmatch(alias) for alias in aliases)


def _as_base(name: str, formulas: Iterable[Node]) -> str | None:
    """Whole powers are left alone, since polynomials and radiation do take temperatures."""
    for base, exponent in (node.children for each in formulas for node in walk(each) if node.kind == "power"):
        factors = base.children if base.kind == "product" else (base,)
        whole = not names_in(exponent) and all(
            each.kind != "product" and float(each.value or 0) % 1 == 0 for each in walk(exponent) if each.kind != "call"
        )
        if Node("name", name) in factors and not whole:
            return "it is the base of a power, as a difference usually is"
    return None


def _as_remainder(points: Points, name: str) -> str | None:
    """Whether its numbers are those of one temperature less another. Of the two that add up, it is the smaller."""
    given, sample = points.given[name], slice(None, None, len(points) // 50 + 1)
    others = {
        each.column: np.asarray(each.values)[sample]
        for each in points.given.values()
        if each.unit and each.unit.si == "K" and each.column not in (None, given.column)
    }
    if not given.unit or not 2 <= len(others) <= 60:
        return None
    own, table = np.asarray(given.values)[sample] - given.unit.offset, np.array(list(others.values()))
    rows = np.isfinite(own)
    if rows.sum() < 2 or np.ptp(own[rows]) < 0.5:
        return None
    # Each of the three may have been rounded to a tenth of a degree.
    agree = (np.abs(table[:, None, rows] - table[None, :, rows] - own[rows]) < 0.11).all(axis=2)
    for first, second in np.argwhere(agree).tolist():
        if np.abs(own[rows]).mean() < table[second, rows].mean() - given.unit.offset or not _may_be_difference(
            points, str(list(others)[second])
        ):
            return f"its numbers equal {list(others)[first]} - {list(others)[second]}"
    return None


def _converts(formula: Node, name: str, unit: Unit) -> bool:
    """Whether it takes a column such as `T_C` or `D_mm` to SI by hand, as in `T_C + 273.15` or `D_mm / 1000`."""
    for node in walk(formula):
        if Node("name", name) not in node.children or node.kind not in ("sum", "product"):
            continue
        terms = zip(node.children, node.signs, strict=True)
        numbers = [(float(child.value), sign) for child, sign in terms if child.kind == "number" and child.value]
        if node.kind == "sum":
            shifts = (273.15,) if unit.factor == 1 else (459.67, -32)
            found = [math.isclose(sign * size, each, rel_tol=2e-3) for size, sign in numbers for each in shifts]
            if unit.offset and any(found):
                return True
        elif unit.factor != 1:
            factors = [size**sign for size, sign in numbers]
            if any(math.isclose(each, unit.factor, rel_tol=1e-2) for each in (*factors, math.prod(factors))):
                return True
    return False
