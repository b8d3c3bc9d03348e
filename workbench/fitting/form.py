"""A formula on a table: which names are data and which are constants, and which rows it can be fitted to."""

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import field, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.options import Pairs, as_number, pairs
from workbench.base.records import frozen
from workbench.formulas import Equation, Node, evaluate, names, parse_equation, point_at, render, structure
from workbench.formulas.calls import is_call
from workbench.formulas.implicit import solved_for, unknown_of
from workbench.formulas.tree import number, substitute, walk
from workbench.quantities import REGISTRY, Points
from workbench.quantities.calls import call_rule

# Without a case these are as likely to be meant as constants.
_GREEK = ("beta", "sigma", "mu", "rho")


@frozen()
class Constraints:
    fix: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    bound: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, fix: Pairs = None, start: Pairs = None, bound: Pairs = None) -> "Constraints":
        constraints = cls(
            {name: as_number(f"fix {name}", value) for name, value in pairs("fix", fix).items()},
            {name: as_number(f"start {name}", value) for name, value in pairs("start", start).items()},
            {name: _ends(name, value) for name, value in pairs("bound", bound).items()},
        )
        for option, values in (("fix", constraints.fix), ("start", constraints.start)):
            for name in values.keys() & constraints.bound.keys():
                if not constraints.bound[name][0] <= values[name] <= constraints.bound[name][1]:
                    raise InputError(f"--{option} {name}={values[name]:g} lies outside its --bound.")
        return constraints

    @property
    def names(self) -> dict[str, str]:
        """Each constant that is named, with an option that names it."""
        return {name: option for option in ("bound", "start", "fix") for name in getattr(self, option)}

    def of_those(self, names: Collection[str]) -> "Constraints":
        def kept(part: Mapping[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in part.items() if name in names}

        return Constraints(kept(self.fix), kept(self.start), kept(self.bound))

    def check(self, constants: Collection[str], of: str, free: Collection[str] = ()) -> None:
        for name, option in (self.names | dict.fromkeys(free, "free")).items():
            if name not in constants:
                hint = did_you_mean(name, constants) or (f" It has {listing(constants)}." if constants else "")
                raise InputError(f"--{option} {name}: there is no {name} in {of}.{hint}")


def _ends(name: str, value: object) -> tuple[float, float]:
    parts = value.split(":") if isinstance(value, str) else list(value) if isinstance(value, list | tuple) else []
    if len(parts) != 2:
        raise InputError(f"--bound {name}: write the two ends as {name}=-1:0, leaving out one that is open.")
    open_ends = ("", "None", "inf", "-inf", "+inf")
    low, high = (
        end if str(part).strip() in open_ends else as_number(f"bound {name}", part)
        for part, end in zip(parts, (-np.inf, np.inf), strict=True)
    )
    if not low < high:
        raise InputError(f"--bound {name}: the lower end must come first. To hold it at one value, use --fix.")
    return low, high


@frozen()
class Form:
    equation: Equation
    constants: tuple[str, ...]
    correlation: str | None = None
    published: Mapping[str, float] = field(default_factory=dict)
    implicit: Equation | None = None
    """As it was typed, where its left side is on the right too. `equation` is then its solution."""

    @property
    def typed(self) -> Equation:
        return self.implicit or self.equation

    @property
    def unknown(self) -> str | None:
        """What an implicit law is solved for."""
        return unknown_of(self.typed)

    def solved_near(self, span: tuple[float, float]) -> "Form":
        """An implicit law as its solution nearest to the middle of this span."""
        if self.unknown is None:
            return self
        return replace(self, equation=solved_for(self.typed, self.unknown, span), implicit=self.typed)

    def solved_on(self, points: Points) -> "Form":
        if self.unknown is None:
            return self
        values = points.numbers(self.unknown)
        values = values[np.isfinite(values)]
        return self.solved_near((float(values.min()), float(values.max())) if len(values) else (1.0, 1.0))

    def of_inputs(self, ranges: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        """A fit's ranges, without that of an implicit law's unknown."""
        return {name: ends for name, ends in ranges.items() if name != self.unknown}

    @property
    def variables(self) -> tuple[str, ...]:
        """Those of the right side."""
        return tuple(name for name in names(self.equation.right) if name not in self.constants)

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(names(self.equation.left) + self.variables))

    def data(self, points: Points) -> dict[str, Array]:
        return {name: points.numbers(name) for name in self.variables}

    def measured(self, points: Points) -> Array:
        left = self.equation.left
        return np.asarray(evaluate(left, {name: points.numbers(name) for name in names(left)}))

    def predicted(self, points: Points, values: Mapping[str, float]) -> Array:
        return evaluate(self.equation.right, {**self.data(points), **values}) + np.zeros(len(points))

    def with_values(self, values: Mapping[str, float]) -> Node:
        return substitute(self.equation.right, {name: number(value) for name, value in values.items()})


def _likely_meant(name: str, known: Collection[str]) -> str | None:
    """`Raa` and `ra` are slips for `Ra`, while `Ra0`, `Ra_c` and `b1` are names in their own right."""
    if len(name) < 2 or re.fullmatch(r"[A-Za-z]_?\d+|[A-Za-z]_\w+", name):
        return None
    plain = {other.replace("_", "").lower(): other for other in known if len(other) > 1}
    key = name.replace("_", "").lower()
    if key in plain:
        return plain[key]
    if len(name) < 3 or (re.search(r"\d$|_[a-z]+$", name) and not re.search(r"_.*_|^\w{5,}_", name)):
        return None
    close = difflib.get_close_matches(key, plain, 1, 0.8)
    return plain[close[0]] if close else None


def _is_data(name: str, points: Points, exponent_only: bool) -> bool:
    given = points.given.get(name)
    if is_call(name) or name in points.setup.definitions or (given and given.column in (name, None)):
        return True
    if given:
        return bool(points.case) or not exponent_only
    if name not in REGISTRY:
        return False
    if (cases := REGISTRY[name].cases) is not None:
        return points.case in cases or (len(name) > 1 and name in points)
    return bool(points.case) or (len(name) > 1 and (name not in _GREEK or name in points))


def _check_left_side(text: str, left: Collection[str], points: Points, constraints: Constraints) -> None:
    if not left:
        raise InputError(f'The left side of "{text}" must hold what was measured: a column or a quantity.')
    for name in left:
        if name in constraints.names:
            raise point_at(text, name, f"{name} is on the left side, which can hold no constant. Move it to the right.")
        if name not in points:
            raise InputError(points.resolver.missing(name))


def _powers(equation: Equation) -> list[tuple[Node, ...]]:
    """The base and the exponent of each power on the right side."""
    return [node.children for node in walk(equation.right) if node.kind == "power"]


def _has_constant_power(name: str, equation: Equation, constants: Collection[str]) -> bool:
    """A constant to a constant power means nothing, so such a name was meant as data."""
    return any(
        base.kind == "name" and base.value == name and set(names(exponent)) <= set(constants)
        for base, exponent in _powers(equation)
    )


def _without_slips(
    text: str, equation: Equation, constants: tuple[str, ...], points: Points, constraints: Constraints
) -> tuple[str, ...]:
    """The constants, less the names that were meant as data: a misspelt column would be fitted without a word."""
    uses = [node.value for node in walk(equation.right) if node.kind == "name"]
    for name in constants:
        if name in constraints.names:
            continue
        is_base = uses.count(name) == 1 and _has_constant_power(name, equation, constants)
        if len(name) == 1 and not is_base:
            continue
        known = [
            *points.given,
            *points.setup.definitions,
            *(each for each in REGISTRY if REGISTRY[each].kind == "group" or each in points),
        ]
        meant = _likely_meant(name, known)
        if is_base and name in REGISTRY:
            if name in points:
                constants = tuple(other for other in constants if other != name)
                continue
            raise InputError(points.resolver.missing(name))
        if meant or is_base:
            hint = f" Did you mean {meant}?" if meant else did_you_mean(name, known)
            columns = "" if hint else f" The columns are {listing(points.given, most=30)}."
            message = f"{points.origin}: {name} is not a column or a quantity.{hint}{columns}"
            raise point_at(text, name, message, f"\nIf it is a constant to fit, pass --start {name}=1.")
    return constants


def _check_variables(form: Form, points: Points) -> None:
    for name in form.variables:
        if name not in points:
            as_constant = (
                f"\nIf {name} is a constant to fit, pass --start {name}=1." if len(name) == 1 or name in _GREEK else ""
            )
            raise InputError(points.resolver.missing(name) + as_constant)


def _check_calls(text: str, used: Collection[str], points: Points, constraints: Constraints) -> None:
    """A property is looked up once, before the fit, so no constant can move its state."""
    for call in filter(is_call, used):
        inside = call_rule(call).inputs
        _check_calls(text, inside, points, constraints)
        for name in inside:
            if name in constraints.names or (name not in points and name not in REGISTRY):
                lack = "" if name in constraints.names else points.resolver.missing(name) + "\n"
                why = f"The state in {call} must come from the data: it can hold no constant to fit, such as {name}."
                raise InputError(lack + why)


def draft_form(text: str, points: Points, constraints: Constraints) -> Form:
    """A name is a column first, then a quantity, and otherwise a constant; an option can make it a constant.

    The points may still lack its quantities.
    """
    equation = parse_equation(text)
    uses = [node.value for node in walk(equation.right) if node.kind == "name"]
    in_exponents = [exponent.value for _, exponent in _powers(equation) if exponent.kind == "name"]
    constants = tuple(
        name
        for name in names(equation.right)
        if name in constraints.names or not _is_data(name, points, uses.count(name) == in_exponents.count(name))
    )
    return Form(equation, _without_slips(text, equation, constants, points, constraints))


def read_form(text: str, points: Points, constraints: Constraints) -> Form:
    """A formula whose quantities the points have."""
    equation = parse_equation(text)
    left, right = names(equation.left), names(equation.right)
    _check_calls(text, left + right, points, constraints)
    _check_left_side(text, left, points, constraints)
    constraints.check(right, "the formula")
    form = draft_form(text, points, constraints)
    _check_variables(form, points)
    return form.solved_on(points)


def unfit_rows(form: Form, points: Points, constraints: Constraints, residual: str) -> list[tuple[str, Mask]]:
    """Rows in which the formula has no value, whatever the constants."""
    right, free = form.with_values(constraints.fix), [name for name in form.constants if name not in constraints.fix]
    data, y, left = form.data(points), form.measured(points), render(form.equation.left)

    def of_rows(node: Node, values: Mapping[str, Any] = data) -> Array:
        return np.broadcast_to(evaluate(node, values), len(points))

    reasons = [(f"{left} has no finite value", ~np.isfinite(y))]
    multipliers = structure.log_linear_multipliers(right, free)

    def visit(node: Node) -> None:
        if structure.depends(node, free):
            for child in node.children:
                visit(child)
        elif node.children:
            reasons.append((f"{render(node)} has no finite value", ~np.isfinite(of_rows(node))))

    visit(right)
    if form.implicit:
        reasons += unfit_rows(Form(form.implicit, form.constants), points, constraints, "absolute")
    for base, _ in structure.powers(right, free):
        if not structure.depends(base, free):
            values = of_rows(base)
            zero_too = multipliers is not None and residual == "log"
            reasons.append(
                (
                    f"{render(base)} is {'not positive' if zero_too else 'negative'}, so it has no fitted power",
                    values <= 0 if zero_too else values < 0,
                )
            )
    if residual != "absolute":
        reasons.append(
            (f"{left} is not positive, as log residuals need", y <= 0)
            if residual == "log"
            else (f"{left} is zero, so it has no relative residual", y == 0)
        )
    if multipliers is not None:
        signs = {name: np.copysign(name in multipliers, constraints.start.get(name, 1)) for name in free}
        trial = of_rows(right, data | signs)
        reasons.append(("the right side has no finite value", ~np.isfinite(trial)))
        if residual == "log" and (np.mean(trial > 0) > 0.5 or not multipliers):
            reasons.append(("the right side is not positive, as log residuals need", trial <= 0))
    return reasons
