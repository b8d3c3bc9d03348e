"""The SI unit of a quantity that the user defined, where its formula leaves no doubt."""

import math
import re
from collections.abc import Callable, Collection

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError
from workbench.base.patterns import regex
from workbench.formulas import Node, evaluate, names, parse_expression
from workbench.formulas.calls import PROPERTIES, function_of
from workbench.quantities.points import Points
from workbench.quantities.spelling import is_difference
from workbench.tables import Unit, parse_unit

_WITH_UNIT = regex(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?\s*\[([^][]*)\]")
_PURE = (1, 2, 0.5, math.pi)
"""Any other bare number may stand for a constant with a unit, as 4180 does for water's heat capacity."""
_ZERO, _PI = Node("number", 0.0), Node("number", math.pi)


class _Unknown(Exception):
    pass


def _of_unit(unit: str) -> Array:
    if not unit:
        raise _Unknown
    return np.array(parse_unit(unit).dimension)


def _common(dimensions: list[Array]) -> Array:
    if not dimensions or not np.allclose(dimensions, dimensions[0]):
        raise _Unknown
    return dimensions[0]


def _of_product(node: Node, unit_of: Callable[[str], str]) -> Array:
    """A mean's count is a pure number, and so is the 4 of a circle's area."""
    pure = [len(each.children) for each in node.children if each.kind == "sum"] + [4, 0.25] * (_PI in node.children)
    factors = [
        sign * _dimension(each, unit_of)
        for sign, each in zip(node.signs, node.children, strict=True)
        if not (each.kind == "number" and each.value in pure)
    ]
    return np.sum(factors, axis=0)


def _dimension(node: Node, unit_of: Callable[[str], str]) -> Array:
    if node.kind == "number":
        return _of_unit("-" if node.value in _PURE else "")
    if node.kind == "name":
        function = function_of(str(node.value))
        return _of_unit(PROPERTIES[function][1] if function else unit_of(str(node.value)))
    if node.kind == "product":
        return _of_product(node, unit_of)
    if node.kind == "power":
        base, exponent = _dimension(node.children[0], unit_of), node.children[1]
        return _common([base, _of_unit("-")]) if names(exponent) else base * float(evaluate(exponent, {}))
    parts = [_dimension(each, unit_of) for each in node.children if each != _ZERO]
    if node.kind == "sum" or node.value in ("abs", "min", "max", "lmtd"):
        return _common(parts)
    return _common(parts) / 2 if node.value == "sqrt" else _common([*parts, _of_unit("-")])


def formula_unit(text: str, unit_of: Callable[[str], str]) -> str:
    """Empty unless every input's unit is known, the terms agree, and no bare number could hide a unit."""
    stated: dict[str, str] = {}

    def named(number: re.Match[str]) -> str:
        stated[name := f"_number_{len(stated)}"] = number[1]
        return name

    try:
        formula = parse_expression(_WITH_UNIT.sub(named, text))
        with np.errstate(all="ignore"):
            found = np.round(_dimension(formula, lambda name: stated.get(name) or unit_of(name)), 6) + 0.0
    except (InputError, _Unknown):
        return ""
    # Broken powers are those of an empirical law, whose constant makes up for them.
    is_whole = np.isfinite(found).all() and (found == np.round(found)).all()
    return Unit("", 1.0, 0.0, tuple(found.tolist()), False).si if is_whole and names(formula) else ""


def shown_unit(points: Points, name: str, within: tuple[str, ...] = ()) -> str:
    """That of `Points.unit`, or else what a definition gives. It labels results; no input is refused for it."""
    rule = points.setup.definitions.get(name)
    if name in within:
        given = points.given.get(name) if name == within[-1] else None
        return given.unit.si if given and given.unit else ""
    if (unit := points.unit(name)) or not rule or rule.compute:
        return unit
    return formula_unit(rule.text, lambda each: shown_unit(points, each, (*within, name)))


def follows_temperatures(name: str, text: str, levels: Collection[str]) -> bool | None:
    """Whether a formula's value rises by 1 K when its temperatures, `levels`, do. None where that cannot be told."""
    formula = parse_expression(text)
    if not levels and (name.startswith("T") or not names(formula) or re.search(r"\[\s*(K|deg|°)", text)):
        return None
    values = {each: 300.0 - 7 * place + np.array([0, each in levels]) for place, each in enumerate(names(formula))}
    with np.errstate(all="ignore"):
        before, after = evaluate(formula, values) + np.zeros(2)
    return bool(abs(after - before - 1) < 0.2) if np.isfinite(after - before) else None


def is_defined_difference(points: Points, name: str, within: tuple[str, ...] = ()) -> bool:
    """Of a quantity in kelvin: whether it is a difference of temperatures."""
    rule, given = points.setup.definitions.get(name), points.given.get(name)
    if not rule or rule.compute or name in within or points.resolver.is_physical(name):
        return not function_of(name) and is_difference(name, (given.header or "") if given else "")
    inside = (*within, name)
    levels = [
        each
        for each in names(parse_expression(rule.text))
        if shown_unit(points, each, inside) == "K" and not is_defined_difference(points, each, inside)
    ]
    follows = follows_temperatures(name, rule.text, levels)
    return is_difference(name) or "lmtd(" in rule.text if follows is None else not follows
