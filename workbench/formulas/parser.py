"""Text to tree, by recursive descent."""

import functools
import math
import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.patterns import regex
from workbench.formulas.calls import PROPERTIES, STATE, Call
from workbench.formulas.evaluation import COMPARISONS, FUNCTIONS
from workbench.formulas.tree import Equation, Node, number
from workbench.tables import Unit, parse_unit

MOST_CHARACTERS = 4000
MOST_LEVELS = 50

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = regex(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    |(?P<name>[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*)
    |(?P<text>'[^']*'|"[^"]*"|[‘“][^’”]*[’”])
    |(?P<symbol>\*\*|[<>=!]=|<>|&&|\|\||[-+*/^(),=<>·⋅×−–≤≥≠&|\[\]])
    |(?P<other>\S))""",
    re.VERBOSE,
)
_SAME = {"**": "^", "·": "*", "⋅": "*", "×": "*", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!=", "<>": "!="}
_SAME |= {"&": "and", "&&": "and", "|": "or", "||": "or"}
_CLOSING = {"(": ")", "[": "]"}
_OF_SEVERAL = ("min", "max", "mean")
_CALLABLE = (*FUNCTIONS, "mean", "lmtd", *PROPERTIES)
_OTHER_KEYWORDS = {"h": "i", "H": "i", "q": "x", "Q": "x", "X": "x", "P": "p", "t": "T", "I": "i"}


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


class FormulaError(InputError):
    reason = ""
    """The message without the formula and its caret."""
    span = (0, 0)


def _with_caret(text: str, at: int, end: int, message: str, remedy: str = "") -> FormulaError:
    start = max(0, at - 60)
    shown = re.sub(r"\s", " ", text[start : at + 40])
    error = FormulaError(f"{message}\n    {shown}\n    {' ' * (at - start)}^{remedy}")
    error.reason, error.span = message + remedy, (at, end)
    return error


def point_at(text: str, name: str, message: str, remedy: str = "") -> FormulaError:
    """An error with a caret under the first use of a name."""
    found = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)
    return _with_caret(text, *(found.span() if found else (0, 0)), message, remedy)


class _Parser:
    def __init__(self, text: str, conditions: bool = False) -> None:
        if not isinstance(text, str):
            raise InputError(f'A formula is text, such as "Nu = C * Ra^n"; this is {type(text).__name__}.')
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"The formula has {len(text):,} characters; the limit is {MOST_CHARACTERS:,}.")
        self.text, self.conditions, self.place, self.level = text, conditions, 0, 0
        self.tokens = []
        self.keyword = ""
        """Of the state variable that is being read."""
        for match in _TOKEN.finditer(text.rstrip()):
            kind = match.lastgroup or "other"
            word = _SAME.get(match[kind], match[kind])
            if conditions and kind == "name" and word.lower() in ("and", "or", "not", "in"):
                kind, word = "symbol", word.lower()
            self.tokens.append(_Token(kind, word, match.start(match.lastgroup or 0)))
        self.tokens.append(_Token("end", "", len(text.rstrip())))

    @property
    def next(self) -> _Token:
        return self.tokens[self.place]

    def fail(self, message: str, token: _Token | None = None) -> NoReturn:
        what = "condition" if self.conditions else "formula"
        token = token or self.next
        raise _with_caret(self.text, token.at, token.at + len(token.text), f"Cannot read the {what}: {message}")

    def take(self, *symbols: str) -> str | None:
        if self.next.kind != "symbol" or self.next.text not in symbols:
            return None
        self.place += 1
        return self.tokens[self.place - 1].text

    def expect(self, symbol: str) -> None:
        if self.take(symbol) or (symbol == "" and self.next.kind == "end"):
            return
        token = self.next
        if self.keyword and self.tokens[self.place - 1].kind == "number" and token.kind in ("name", "other"):
            self.fail("a unit goes in square brackets, as in p=2 [bar], and a product needs *.")
        if token.kind in ("name", "number") or token.text == "(":
            self.fail("an operator is missing here. Write * for a product, and _ for a space in a name.")
        if token.text == ",":
            self.fail("a comma does not belong here. Write decimals with a point.")
        if token.kind == "end":
            self.fail('"=" is missing. Write it as left = right.' if symbol == "=" else f'"{symbol}" is missing.')
        self.fail(f'"{token.text}" does not belong here.' + ("" if self.conditions else " A formula is arithmetic."))

    def deeper(self, parse: Callable[[], Node]) -> Node:
        self.level += 1
        if self.level > MOST_LEVELS:
            self.fail(f"it is nested more than {MOST_LEVELS} levels deep.")
        node = parse()
        self.level -= 1
        return node

    def either(self) -> Node:
        groups = [[self.negation()]]
        while word := self.take("and", "or"):
            if word == "or":
                groups.append([])
            groups[-1].append(self.negation())
        parts = [group[0] if len(group) == 1 else Node("and", children=tuple(group)) for group in groups]
        return parts[0] if len(parts) == 1 else Node("or", children=tuple(parts))

    def negation(self) -> Node:
        if self.take("not"):
            return Node("not", children=(self.deeper(self.negation),))
        left = self.sum()
        if word := self.take("in", "not"):
            if word == "not":
                self.expect("in")
            opening = self.take(*_CLOSING) or self.fail("a list in brackets must follow.")
            member = Node("in", children=(left, *self.arguments(opening)))
            return member if word == "in" else Node("not", children=(member,))
        links = []
        while operator := self.take(*COMPARISONS, "="):
            right = self.sum()
            links.append(Node("compare", "==" if operator == "=" else operator, (left, right)))
            left = right
        return Node("and", children=tuple(links)) if len(links) > 1 else links[0] if links else left

    def sum(self) -> Node:
        signs = [-1 if self.take("+", "-") == "-" else 1]
        terms = [self.product()]
        while operator := self.take("+", "-"):
            signs.append(1 if operator == "+" else -1)
            terms.append(self.product())
        return terms[0] if signs == [1] else Node("sum", children=tuple(terms), signs=tuple(signs))

    def product(self) -> Node:
        signs, factors = [1], [self.power()]
        while operator := self.take("*", "/"):
            signs.append(1 if operator == "*" else -1)
            factors.append(self.power())
        return factors[0] if signs == [1] else Node("product", children=tuple(factors), signs=tuple(signs))

    def power(self) -> Node:
        if sign := self.take("+", "-"):
            signed = self.deeper(self.power)
            return signed if sign == "+" else Node("sum", children=(signed,), signs=(-1,))
        base = self.atom()
        if self.next.kind == "raised":
            self.place += 1
            exponent = _Parser(self.tokens[self.place - 1].text.translate(_SUPERSCRIPTS)).sum()
            return Node("power", children=(base, exponent))
        return Node("power", children=(base, self.deeper(self.power))) if self.take("^") else base

    def arguments(self, opening: str) -> list[Node]:
        found = [self.deeper(self.sum)]
        while self.take(","):
            found.append(self.deeper(self.sum))
        self.expect(_CLOSING[opening])
        return found

    def atom(self) -> Node:
        token = self.next
        if opening := self.take(*_CLOSING):
            inner = self.deeper(self.either if self.conditions else self.sum)
            self.expect(_CLOSING[opening])
            return inner
        if token.kind == "end":
            self.fail("it ends where a name or a number should follow.")
        if token.kind not in ("number", "name") and not (token.kind == "text" and self.conditions):
            self.fail(f"a name or a number should stand here, not {token.text}.")
        self.place += 1
        if token.kind == "text":
            return Node("text", token.text[1:-1])
        if token.kind == "number":
            value = float(token.text.replace("−", "-"))
            return (
                self.measure(Node("number", value))
                if math.isfinite(value)
                else self.fail("this number is too large.", token)
            )
        if self.next.text == "(" or (self.next.text == "[" and token.text in FUNCTIONS and token.text != "floor"):
            return self.call(token)
        return Node("number", math.pi) if token.text in ("pi", "π") else Node("name", token.text)

    def measure(self, value: Node) -> Node:
        """In a condition, what follows a number up to the next operator or unopened bracket is its unit."""
        if self.next.text == "[":
            return self.in_brackets(value)
        if not self.conditions or not (self.next.kind == "name" or self.next.text in ("°", "%", "℃", "℉")):
            return value
        start, depth = self.next.at, 0
        while self.next.kind != "end" and self.next.text not in ("and", "or", "=", ",", *COMPARISONS):
            depth += {"(": 1, ")": -1, "]": -1}.get(self.next.text, 0)
            if depth < 0:
                break
            self.place += 1
        return Node("measure", self.text[start : self.next.at].strip(), (value,))

    def bracketed_unit(self) -> tuple[str, Unit]:
        opening = self.next
        while not self.take("]"):
            if self.next.kind == "end":
                self.expect("]")
            self.place += 1
        text = self.text[opening.at + 1 : self.tokens[self.place - 1].at].strip()
        try:
            return text, parse_unit(text)
        except InputError as error:
            self.fail(f"{error} Square brackets after a number hold its unit; write * for a product.", opening)

    def in_brackets(self, value: Node) -> Node:
        """A number with its unit, in SI. A unit with its own zero, such as °C, is read only where it stands alone."""
        opening, before = self.next, [token.text for token in self.tokens[: self.place - 1]]
        text, unit = self.bracketed_unit()
        sign = -1 if before[-1:] == ["-"] else 1
        before = before[:-1] if before[-1:] in (["-"], ["+"]) else before
        edges = ("", "=", "and", "or", *COMPARISONS)
        alone = ["", *before][-1] in edges and self.next.text in (*edges, ",", ")")
        member = "in" in before and before[-1] in ("(", "[", ",") and self.next.text in (",", ")", "]")
        if self.conditions and (alone or member or not unit.offset):
            return Node("measure", text, (value,))
        size = float(value.value) * unit.factor
        if alone and self.keyword and unit.dimension != parse_unit(STATE[self.keyword]).dimension:
            self.fail(f"{text} is not a unit of {self.keyword}, which is in {STATE[self.keyword]}.", opening)
        if unit.gauge:
            self.fail("a pressure in a formula is absolute. Add the atmosphere's, as in 2 [bar] + 1 [atm].", opening)
        if unit.offset and not (alone and (self.keyword or not before)):
            level = (sign if alone else 1) * size + unit.offset
            self.fail(
                f"{value.value:g} [{text}] may be a temperature or a difference here. "
                f"Write {level:.6g} [K] for the temperature, or {size:.6g} [K] for the difference.",
                opening,
            )
        return number(size + sign * unit.offset)

    def state_variable(self, function: str, taken: dict[str, Node]) -> tuple[str, Node]:
        token = self.next
        if token.kind != "name" or self.tokens[self.place + 1].text != "=":
            self.fail(f"say which state variable this is, as in {function}('water', T=T_in, p=2 [bar]).")
        if token.text not in STATE:
            hint = f" Did you mean {_OTHER_KEYWORDS[token.text]}?" if token.text in _OTHER_KEYWORDS else ""
            self.fail(f"{token.text} is not one of T, p, x (quality) and i (specific enthalpy).{hint}")
        if token.text in taken:
            self.fail(f"{token.text} is given twice.")
        self.place += 2
        self.keyword = token.text
        return token.text, self.deeper(self.sum)

    def property_call(self, token: _Token) -> Call:
        function, outside = token.text, (self.conditions, self.keyword)
        self.expect("(")
        fluid = self.next
        if fluid.kind not in ("text", "name") or self.tokens[self.place + 1].text not in (",", ")"):
            self.fail(f"the fluid comes first, in quotes or as a column: {function}('water', T=T_in, p=2 [bar]).")
        self.place += 1
        self.conditions = False
        state: dict[str, Node] = {}
        while self.take(","):
            key, state[key] = self.state_variable(function, state)
        self.expect(")")
        self.conditions, self.keyword = outside
        if len(state) != 2:
            self.fail(
                f"{function} needs two of T, p, x and i. At saturation, x=0 is the liquid and x=1 the vapour.", token
            )
        if function == "quality" and state.keys() == {"T", "p"}:
            self.fail("T and p do not fix a quality, since a wet fluid's T follows from p. Give p and i.", token)
        return Call(function, Node(fluid.kind, fluid.text[1:-1] if fluid.kind == "text" else fluid.text), state)

    def call(self, token: _Token) -> Node:
        if token.text in PROPERTIES:
            start = self.next.at
            self.property_call(token)
            return Node("name", token.text + " ".join(self.text[start : self.tokens[self.place - 1].at + 1].split()))
        name = {"ln": "log", "arctan": "atan"}.get(token.text, token.text)
        if name not in _CALLABLE:
            known = listing(_CALLABLE, most=30)
            hint = did_you_mean(name, _CALLABLE) or f" Write * for a product; the functions are {known}."
            self.fail(f"{name} is not a function.{hint}", token)
        arguments = self.arguments(self.take(*_CLOSING) or "(")
        if name == "lmtd" and len(arguments) != 2:
            self.fail("lmtd takes two arguments: the temperature differences at the two ends.", token)
        if name == "mean" and len(arguments) == 1:
            self.fail("mean takes two or more arguments, and works row by row, as in mean(T_in, T_out).", token)
        if name != "lmtd" and (len(arguments) > 1) != (name in _OF_SEVERAL):
            self.fail(f"{name} takes {'one argument' if len(arguments) > 1 else 'two or more arguments'}.", token)
        if name == "mean":
            total = Node("sum", children=tuple(arguments), signs=(1,) * len(arguments))
            return Node("product", children=(total, number(len(arguments))), signs=(1, -1))
        return Node("call", name, tuple(arguments))


@functools.lru_cache(maxsize=1024)
def parse_call(name: str) -> Call:
    """The parts of a name that is a call for a property."""
    parser = _Parser(name)
    parser.place = 1
    return parser.property_call(parser.tokens[0])


@functools.lru_cache(maxsize=1024)
def parse_expression(text: str) -> Node:
    parser = _Parser(text)
    node = parser.sum()
    parser.expect("")
    return node


def parse_equation(text: str) -> Equation:
    parser = _Parser(text)
    left = parser.sum()
    parser.expect("=")
    right = parser.sum()
    parser.expect("")
    return Equation(left, right, text.strip())


def parse_condition(text: str) -> Node:
    parser = _Parser(text, conditions=True)
    node = parser.either()
    parser.expect("")
    return node
