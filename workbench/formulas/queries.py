"""Formulas about a result: names may be paths such as `constants.C.low`, and functions may sum up whole columns."""

import re
from collections.abc import Collection

from workbench.base.errors import did_you_mean, listing
from workbench.formulas.evaluation import FUNCTIONS
from workbench.formulas.parser import _Parser, _Token
from workbench.formulas.tree import Node

_CONDITIONS = ("compare", "in", "and", "or", "not")
_STEP = "\x1f"


class _QueryParser(_Parser):
    def __init__(self, text: str, summaries: Collection[str]) -> None:
        super().__init__(text, conditions=True)
        self.summaries = summaries

    def measure(self, value: Node) -> Node:
        return value

    def atom(self) -> Node:
        node = super().atom()
        while node.kind == "name" and self.next.text in (".", "["):
            bracket = self.next.text == "["
            self.place += 1
            step = self.next
            if step.kind != ("text" if bracket else "name"):
                self.fail("a text in quotes should stand here." if bracket else "a name should follow the point.")
            self.place += 1
            if bracket:
                self.expect("]")
            node = Node("name", f"{node.value}{_STEP}{step.text[1:-1] if bracket else step.text}")
        return node

    def call(self, token: _Token) -> Node:
        if token.text in self.summaries:
            self.expect("(")
            arguments = [self.deeper(self.either)]
            while self.take(","):
                arguments.append(self.deeper(self.either))
            self.expect(")")
            return Node("summary", token.text, tuple(arguments))
        if token.text not in (*FUNCTIONS, "ln", "arctan"):
            hint = did_you_mean(token.text, [*self.summaries, *FUNCTIONS])
            self.fail(f"{token.text} is not a function.{hint} Of a column: {listing(self.summaries, 'or', 30)}.", token)
        return super().call(token)


def parse_query(text: str, summaries: Collection[str]) -> Node:
    """An expression or a condition. A call of one of the `summaries` becomes a node of the kind `summary`."""
    parser = _QueryParser(text, summaries)
    node = parser.either()
    parser.expect("")
    return node


def is_condition(node: Node) -> bool:
    return node.kind in _CONDITIONS


def steps(name: Node) -> list[str]:
    """The parts of a path."""
    return str(name.value).split(_STEP)


def spelt(name: str) -> str:
    """As a formula can say it: `nusselt-tube` is `nusselt_tube`."""
    return re.sub(r"[-\s]", "_", name)
