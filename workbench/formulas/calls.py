"""A call for a fluid's property. In a tree it is a name, spelt as it was typed, which the points can compute."""

from typing import NamedTuple

from workbench.base.patterns import regex
from workbench.formulas.tree import Node

# Each function: the property's symbol, its unit, and its title.
PROPERTIES = {
    "enthalpy": ("i", "J/kg", "specific enthalpy"),
    "entropy": ("s", "J/(kg K)", "specific entropy"),
    "density": ("rho", "kg/m3", "density"),
    "viscosity": ("mu", "Pa s", "dynamic viscosity"),
    "conductivity": ("k", "W/(m K)", "thermal conductivity"),
    "specific_heat": ("cp", "J/(kg K)", "specific heat at constant pressure"),
    "temperature": ("T", "K", "temperature"),
    "pressure": ("p", "Pa", "pressure"),
    "quality": ("x", "-", "equilibrium quality"),
}
STATE = {"T": "K", "p": "Pa", "x": "-", "i": "J/kg"}
_START = regex(rf"({'|'.join(PROPERTIES)})\(.*=.*\)")


class Call(NamedTuple):
    function: str
    fluid: Node
    """A `text`, or the `name` of a column."""
    state: dict[str, Node]


def is_call(name: str) -> bool:
    return bool(_START.fullmatch(name))


def function_of(name: str) -> str:
    """Of a name that is a call; empty for any other."""
    return name.partition("(")[0] if is_call(name) else ""
