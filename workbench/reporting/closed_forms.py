"""A published correlation as a chain of formulas, for a workbook or a page. It is checked against the code's values."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from workbench.base.records import frozen
from workbench.correlations.catalogue import called_by
from workbench.fitting.law import Law
from workbench.formulas import Node, evaluate
from workbench.formulas.evaluation import COMPARISONS, FUNCTIONS
from workbench.formulas.tracing import NoClosedForm, traced
from workbench.formulas.tree import rewrite, walk
from workbench.quantities import G_EARTH

_CELL_PARTS = 120
"""A formula has at most three parts of this size, which keeps it within a spreadsheet's 8,192 characters."""
_MOST_COLUMNS = 40
_LINE_PARTS = 45
_NAMED_PARTS = 5
_CONDITIONS = ("compare", "and", "or", "not")
_LOGIC: dict[str, Callable[..., Any]] = {"and": np.logical_and, "or": np.logical_or, "not": np.logical_not}
_RARE: dict[str, Callable[..., Any]] = {"acos": np.arccos, "asin": np.arcsin, "sinh": np.sinh, "cosh": np.cosh}


@frozen()
class ClosedForm:
    right: Node
    steps: Mapping[str, Node]
    """Named parts of the right side. Each uses only those before it."""

    def values(self, given: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
        """Of the right side, and of each step."""
        found: dict[str, Any] = {}
        with np.errstate(all="ignore"):
            for name, node in self.steps.items():
                found[name] = _as_a_spreadsheet(node, {**given, **found})
            return _as_a_spreadsheet(self.right, {**given, **found}), found


def _as_a_spreadsheet(node: Node, values: Mapping[str, Any]) -> Any:
    """There, an infinity is an error, and an error spreads through all but the branch that is not taken."""
    parts = [_as_a_spreadsheet(child, values) for child in node.children]
    if is_branch(node):
        return np.where(np.isnan(parts[0]), np.nan, np.where(parts[0] != 0, parts[1], parts[2]))
    if (node.kind, node.value) == ("call", "iserror"):
        return 1.0 * np.isnan(parts[0])
    if node.kind == "compare":  # It is written to be false on an error, as NumPy's is on NaN.
        return 1.0 * (COMPARISONS[str(node.value)](*parts) & ~np.isnan(parts[0] + parts[1]))
    if function := _LOGIC.get(node.kind) or (node.kind == "call" and _RARE.get(str(node.value))):
        result = 1.0 * function(*parts)
    elif parts:
        known = {str(place): part for place, part in enumerate(parts)}
        result = evaluate(replace(node, children=tuple(Node("name", name) for name in known)), known)
    else:
        result = evaluate(node, values)
    return np.where(np.isfinite(result + sum(0 * part for part in parts)), result, np.nan)


def is_branch(node: Node) -> bool:
    return (node.kind, node.value) == ("call", "if")


def _flat(node: Node) -> Node:
    """(a b) c as a b c, and a (b c) too."""
    if node.kind not in ("sum", "product"):
        return node
    terms: list[tuple[int, Node]] = []
    for sign, child in zip(node.signs, node.children, strict=True):
        if child.kind == node.kind and (sign > 0 or len(child.children) == 1):
            terms += [(sign * own, part) for own, part in zip(child.signs, child.children, strict=True)]
        else:
            terms.append((sign, child))
    return replace(node, signs=tuple(sign for sign, _ in terms), children=tuple(part for _, part in terms))


def _parts(root: Node) -> list[Node]:
    """Each once, however often it is used."""
    found, waiting = {}, [root]
    while waiting:
        if id(part := waiting.pop()) not in found:
            found[id(part)] = part
            waiting += part.children
    return list(found.values())


def _uses(root: Node) -> Counter[int]:
    return Counter(id(child) for part in _parts(root) for child in part.children)


def _in_steps(
    root: Node, names: Mapping[int, str], taken: Collection[str], stands_apart: Callable[[Node, int], bool]
) -> ClosedForm:
    """`stands_apart` is given a part, and its size once the steps within it have been named."""
    steps: dict[str, Node] = {}
    done: dict[int, tuple[Node, int]] = {}

    def visit(node: Node) -> tuple[Node, int]:
        if id(node) not in done:
            parts = [visit(child) for child in node.children]
            new, size = _flat(replace(node, children=tuple(part for part, _ in parts))), 1 + sum(n for _, n in parts)
            if node is not root and parts and node.kind not in _CONDITIONS and stands_apart(node, size):
                stem = names.get(id(node), "").strip("_") or "term"
                options = [stem] * (stem != "term") + [f"{stem}_{n}" for n in range(1, len(steps) + len(taken) + 2)]
                name = next(each for each in options if each not in steps and each not in taken)
                steps[name], new, size = new, Node("name", name), 1
            done[id(node)] = new, size
        return done[id(node)]

    return ClosedForm(visit(root)[0], steps)


def _traced(law: Law, guards: bool) -> tuple[Node, dict[int, str]]:
    names: dict[int, str] = {}

    def opened(node: Node) -> Node | None:
        if node.kind == "root":
            raise NoClosedForm
        if node.kind != "external":
            return None
        entry, keywords, held = called_by(node)
        tree, own = traced(entry.function, dict(zip(keywords, node.children, strict=True)), held, guards)
        names.update(own)
        return tree

    return rewrite(law.equation.right, opened), names


def _agrees(form: ClosedForm, law: Law, tolerance: float) -> bool:
    given = {**law.data, **law.constants}
    expected = evaluate(law.equation.right, given)
    expected = np.where(np.isfinite(expected), expected, np.nan)
    return bool(np.allclose(form.values(given)[0], expected, rtol=tolerance, atol=0, equal_nan=True))


def _size(node: Node) -> int:
    return sum(1 for _ in walk(node))


def for_cells(law: Law, taken: Collection[str] = ()) -> ClosedForm | None:
    """In one formula if that fits a cell. None if there is no closed form, or it would not give the code's values."""
    try:
        root, names = _traced(law, guards=True)
        uses, taken = _uses(root), {*taken, *law.data, *law.constants}
        form = _in_steps(root, names, taken, lambda _, size: size > _CELL_PARTS)
        if form.steps:
            form = _in_steps(root, names, taken, lambda node, size: size > (15 if uses[id(node)] > 1 else _CELL_PARTS))
    except (NoClosedForm, RecursionError):
        return None
    return form if len(form.steps) <= _MOST_COLUMNS and _agrees(form, law, 1e-9) else None


def _legible(node: Node) -> Node | None:
    """Numbers as a paper has them: g, 1/3, and otherwise six digits."""
    if node.kind != "number" or node.value == np.pi or not np.isfinite(value := float(node.value)):
        return None
    if value == G_EARTH:
        return Node("name", "g")
    rounded, ratio = float(f"{value:.6g}"), Fraction(value).limit_denominator(12)
    if rounded == value or float(ratio) != value:
        return Node("number", rounded)
    return Node("product", children=(Node("number", ratio.numerator), Node("number", ratio.denominator)), signs=(1, -1))


def _is_printable(form: ClosedForm) -> bool:
    parts = [part for side in (form.right, *form.steps.values()) for part in walk(side)]
    conditions = {id(each) for part in parts if is_branch(part) for each in walk(part.children[0])}
    return all(
        (part.kind != "call" or part.value in (*FUNCTIONS, "if"))
        and (part.kind != "number" or np.isfinite(float(part.value)))
        and (part.kind not in _CONDITIONS or id(part) in conditions)
        for part in parts
    )


def for_reading(law: Law, most_steps: int) -> ClosedForm | None:
    """In lines that can be read, under the names in the correlation's code. A branch is always a line's whole side."""
    try:
        root, names = _traced(law, guards=False)
        uses, taken = _uses(root), {*law.data, *law.constants, str(law.equation.left.value), "g"}
        chained = {id(part.children[2]) for part in _parts(root) if is_branch(part) and uses[id(part.children[2])] == 1}
        form = _in_steps(root, names, taken, lambda node, size: is_branch(node) or size > _LINE_PARTS)
        if form.steps or _size(form.right) > _LINE_PARTS:

            def stands_apart(node: Node, size: int) -> bool:
                least = _NAMED_PARTS if id(node) in names else 12 if uses[id(node)] > 1 else _LINE_PARTS
                return id(node) not in chained if is_branch(node) else size >= least

            form = _in_steps(root, names, taken, stands_apart)
    except (NoClosedForm, RecursionError):
        return None
    if len(form.steps) > most_steps or not _is_printable(form) or not _agrees(form, law, 1e-6):
        return None
    return ClosedForm(
        rewrite(form.right, _legible), {name: rewrite(step, _legible) for name, step in form.steps.items()}
    )
