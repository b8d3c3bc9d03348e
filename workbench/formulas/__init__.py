"""Parse, evaluate and print a formula. User text is only ever matched against the grammar in `parser`."""

from workbench.formulas.evaluation import differentiate, evaluate, holds
from workbench.formulas.parser import parse_condition, parse_equation, parse_expression, point_at
from workbench.formulas.printing import render
from workbench.formulas.tree import Equation, Node, names

__all__ = [
    "Equation",
    "Node",
    "differentiate",
    "evaluate",
    "holds",
    "names",
    "parse_condition",
    "parse_equation",
    "parse_expression",
    "point_at",
    "render",
]
