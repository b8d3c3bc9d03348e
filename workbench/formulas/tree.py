"""The syntax tree. Sums and products are flat, so that only brackets and powers make a tree deep."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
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

    @cached_property
    def _names(self) -> tuple[str, ...]:
        own = [str(self.value)] if self.kind == "name" else []
        return tuple(dict.fromkeys(own + [name for child in self.children for name in child._names]))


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
    return node._names


def rewrite(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """Replaces, from the top down, each node for which `change` returns another."""
    if (changed := change(node)) or not node.children:
        return changed or node
    children = tuple([rewrite(child, change) for child in node.children])
    return Node(node.kind, node.value, children, node.signs, node.function)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    def change(each: Node) -> Node | None:
        if values.keys().isdisjoint(names(each)):
            return each
        return values[str(each.value)] if each.kind == "name" else None

    return rewrite(node, change)
