"""The symbols that a result used, with their meanings, units and defining equations."""

import contextlib
from typing import Any

from workbench.base.errors import InputError
from workbench.base.patterns import regex
from workbench.formulas import Equation, Node, names, parse_equation, render
from workbench.formulas.calls import is_call
from workbench.formulas.tree import substitute
from workbench.quantities import Definition
from workbench.quantities.registry import REGISTRY, RIG
from workbench.reporting.laws import fit_within
from workbench.reporting.style import style_of
from workbench.reporting.typeset import GREEK

_BOOKKEEPING = regex(r"(heated|per|drop|scale)_(tube|shell)|R_(left|fixed|of_\w+)|error_of_\w+")


def _is_internal(result: Any, name: str) -> bool:
    """A step of a rig's reduction that means nothing to the reader of a paper."""
    fit: Any = fit_within(result)
    return fit.about.case == RIG and bool(_BOOKKEEPING.fullmatch(name))


def _definitions(result: Any) -> list[Definition]:
    about = getattr(fit_within(result), "about", None)
    return [each for each in (about.definitions if about else ()) if not each.name.endswith("_properties")]


def _meaning(definition: Definition) -> str:
    if definition.title:
        return definition.title
    return f'column "{definition.text}"' if definition.kind == "column" else definition.text


def nomenclature(result: Any) -> list[tuple[str, str, str]]:
    """Symbol, meaning and SI unit: Latin letters first and then Greek, as journals list them."""
    found = {
        name: ("constant, held" if each.fixed else "fitted constant", "")
        for name, each in getattr(fit_within(result), "constants", {}).items()
    }
    label = style_of(result).label
    for each in reversed(_definitions(result)):
        is_label = each.name in REGISTRY and REGISTRY[each.name].kind == "label"
        if not is_call(each.name) and not is_label and not _is_internal(result, each.name):
            shown = label(each.name)
            aside = "" if shown == each.name else f" ({shown} in tables and figures)"
            found[each.name] = _meaning(each) + aside, each.unit
    order = sorted(found, key=lambda name: (name.split("_")[0] in GREEK, name.lower(), name))
    return [(name, *found[name]) for name in order]


def _written_out(equation: Equation, steps: dict[str, Node]) -> Equation:
    right = equation.right
    for _ in steps:
        right = substitute(right, steps)
    return (
        equation
        if right == equation.right
        else Equation(equation.left, right, f"{render(equation.left)} = {render(right)}")
    )


def defining_equations(result: Any) -> list[Equation]:
    """Of the quantities that were computed by a formula that is more than one number or name."""
    found = []
    for text in dict.fromkeys(f"{each.name} = {each.text}" for each in _definitions(result) if each.kind == "formula"):
        with contextlib.suppress(InputError):  # A rule in words stays among the report's definitions.
            found.append(parse_equation(text))
    steps = {str(each.left.value): each.right for each in found if _is_internal(result, str(each.left.value))}
    # Which side is heated is a matter of sign, which a paper says in words.
    inlined = {name: right for name, right in steps.items() if not name.startswith("heated")}
    kept = [_written_out(each, inlined) for each in found if each.left.value not in steps]
    return [
        each for each in kept if each.right.children and not any(_is_internal(result, n) for n in names(each.right))
    ]
