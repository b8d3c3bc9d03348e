"""One side's formula, as a resistance in the unit of the plot's ordinate."""

import re
from collections.abc import Mapping
from dataclasses import field

import numpy as np

from workbench import correlations
from workbench.base.errors import InputError
from workbench.base.records import frozen
from workbench.formulas import Node, evaluate, names, parse_equation, parse_expression, render, structure
from workbench.formulas.tree import number, substitute
from workbench.quantities import REGISTRY, Points
from workbench.rig.reduction import Rig


def _name(name: str) -> Node:
    return Node("name", name)


@frozen()
class Side:
    name: str
    text: str
    """As it is shown."""
    h: Node
    """In the rig's quantities and the constants."""
    constants: tuple[str, ...]
    usual: Mapping[str, float] = field(default_factory=dict)
    """The constants that are held unless they are set free."""
    correlation: correlations.Correlation | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name in names(self.h) if name not in self.constants)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Those stated for its correlation, under the side's own names."""
        valid = self.correlation.valid if self.correlation else {}
        return {local(name, self.name): ends for name, ends in valid.items()}

    def ranges_in(self, points: Points) -> dict[str, tuple[float, float]]:
        """Those that the runs can be held against, each as an expression in the rig's quantities."""
        valid = self.correlation.valid if self.correlation else {}
        own = {re.sub(r"[A-Za-z]\w*", lambda word: local(word[0], self.name), text): valid[text] for text in valid}
        return {text: own[text] for text in own if all(name in points for name in names(parse_expression(text)))}

    def is_for(self, case: str) -> bool:
        return self.correlation is not None and self.correlation.cases == (case,)


def local(name: str, side: str) -> str:
    """In a side's formula, `Re` is that side's own."""
    own = f"{'D_h' if name == 'D' else name}_{side}"
    return own if own in REGISTRY and name not in ("h", "hA", "j", "f") else name


def _as_coefficient(left: str, right: Node, side: str) -> Node:
    if left != "Nu":
        return right
    return Node("product", children=(right, _name(f"k_{side}"), _name(f"D_h_{side}")), signs=(1, 1, -1))


def _of_correlation(text: str, side: str, points: Points) -> Side:
    entry = correlations.find(text)
    if entry.gives not in ("h", "Nu"):
        raise InputError(f"--{side}: {entry.name} gives {entry.gives}, and a side needs h or Nu.")
    if entry.cases == ("tube-bank",) and side == "tube":
        raise InputError(f"--tube: {entry.name} is for the flow across the tubes. Pass it as --shell {entry.name}.")
    renamed = {name: f"{name}_{side}" for name in entry.constants}
    node = entry.node(lambda name: local(name, side) in points)
    node = substitute(node, {name: _name(renamed.get(name) or local(name, side)) for name in names(node)})
    h = Node("product", children=(_as_coefficient(entry.gives, node, side), _name(f"scale_{side}")), signs=(1, 1))
    usual = {renamed[name]: value for name, value in entry.constants.items() if value is not None}
    return Side(side, entry.name, h, tuple(renamed.values()), usual, entry)


def read_side(text: str, side: str, points: Points, usual: Mapping[str, float], as_constants: set[str]) -> Side:
    """`h = ...`, `Nu = ...` or a correlation's name. A constant called `C` or `h` takes the side's name."""
    if correlations.is_name(text) and not text.strip()[0].isdigit():
        return _of_correlation(text, side, points)
    equation = parse_equation(text if "=" in re.sub(r",\s*[Tpxi]\s*=", "", text) else f"h = {text}")
    left = render(equation.left).removesuffix(f"_{side}")
    if left not in ("h", "hA", "Nu"):
        raise InputError(f'--{side}: the left side of "{text}" should be h or Nu.')
    meaning, constants = {}, []
    for name in names(equation.right):
        own = local(name, side)
        is_result = own in ("h", "hA", f"h_{side}", f"hA_{side}")
        is_data = own in points or (own in REGISTRY and (len(name) > 1 or own != name))
        if is_result or name in as_constants or not is_data:
            own = f"{name}_{side}" if name in ("C", "h", "hA") else name
            constants.append(own)
        meaning[name] = own
    right = substitute(equation.right, {name: _name(own) for name, own in meaning.items()})
    shown = render(equation.right, {name: own for name, own in meaning.items() if own in constants})
    if not constants:
        right = Node("product", children=(right, _name(f"scale_{side}")), signs=(1, 1))
    held = {name: value for name, value in usual.items() if name in constants}
    return Side(side, f"{left} = {shown}", _as_coefficient(left, right, side), tuple(constants), held)


@frozen()
class Term:
    """A side's resistance, with its multiplier C replaced by the linear constant b = C^-power.

    The fit is then a straight line where it can be, and b may reach zero, where C is unbounded.
    """

    side: Side
    shape: Node
    """The resistance for b = 1."""
    multiplier: str | None
    power: float

    @property
    def linear(self) -> str:
        return f"1/{self.multiplier}"

    @property
    def node(self) -> Node:
        if not self.multiplier:
            return self.shape
        return Node("product", children=(_name(self.linear), *self.shape.children), signs=(1, *self.shape.signs))

    @property
    def is_constant(self) -> bool:
        return all(name.startswith("scale_") for name in self.side.variables)

    @classmethod
    def of(cls, side: Side, fixed: Mapping[str, float], rig: Rig) -> "Term":
        h = substitute(side.h, {name: number(value) for name, value in fixed.items() if name in side.constants})
        free = [name for name in side.constants if name not in fixed]
        multiplier = next((name for name in free if structure.log_linear_multipliers(h, [name]) == {name}), None)
        power = 1.0
        if multiplier:
            # h is proportional to a power of C, so doubling C shows that power, whatever the other constants are.
            values = {name: rig.points.numbers(name) for name in side.variables} | dict.fromkeys(free, 0.5)
            once, twice = (np.ravel(evaluate(h, values | {multiplier: each})) for each in (1.0, 2.0))
            power = float(np.round(np.nanmedian(np.log2(twice / once)), 12))
            h = substitute(h, {multiplier: number(1)})
        per = _name(f"per_{side.name}") if rig.has_area(side.name) else number(1)
        return cls(side, Node("product", children=(per, h), signs=(1, -1)), multiplier, power)
