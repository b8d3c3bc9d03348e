"""The syntax tree. Sums and products are flat, so that only brackets and powers make a tree deep."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from workbench.base.records import frozen


@dataclass(frozen=True)
class Node:
    """`kind` is one of:

    - `number`, `name`, `text`: leaves, with a `value`; a call for a fluid's property is a `name` too
    - `sum`, `product`: `signs` holds -1 for each child that is subtracted or divided by
    - `power`: base and exponent
    - `call`: the function's name is the `value`
    - `external`: a Python `function` of the children, shown under the name in `value`; no text can make one
    - `root`: the solution of an equation for the name in `value`, given the children; its `function` finds it
    - `compare` (the operator is the `value`), `in`, `and`, `or`, `not`, `measure` (a number, with its unit as the
      `value`): only in conditions
    """

    kind: str
    value: float | str = ""
    children: tuple["Node", ...] = ()
    signs: tuple[int, ...] = ()
    function: Callable[..., Any] | None = None


@frozen()
class Equation:
    left: Node
    right: Node
    text: str


def number(value: float) -> Node:
    return Node("sum", children=(Node("number", -value),), signs=(-1,)) if value < 0 else Node("number", value)


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from walk(child)


def names(node: Node) -> tuple[str, ...]:
    """In the order of their first appearance."""
    return tuple(dict.fromkeys(str(each.value) for each in walk(node) if each.kind == "name"))


def rewrite(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """Replaces, from the top down, each node for which `change` returns another."""
    return change(node) or replace(node, children=tuple(rewrite(child, change) for child in node.children))


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    return rewrite(node, lambda each: values.get(str(each.value)) if each.kind == "name" else None)
