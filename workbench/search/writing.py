"""A shape as a formula that `workbench fit` reads."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbench.formulas import Node, parse_equation, parse_expression, render
from workbench.formulas.tree import rewrite, substitute
from workbench.search.screening import Trial
from workbench.search.shapes import COMMON, FIRST, SECOND, Sample, Shape, Term

_SUDDEN = "1000000"


@dataclass(frozen=True)
class Group:
    name: str
    expression: str
    """In the table's columns and quantities; mostly just the name."""
    title: str | None = None


@dataclass(frozen=True)
class Language:
    """What the formulas of one search are written in."""

    target: str
    scale: str | None
    """What every right side is multiplied by: a base, or what makes the target dimensionless."""
    groups: Sequence[Group]
    is_taken: Callable[[str], bool]
    is_fixed: Callable[[Term], bool]
    sign: int = 1
    """-1 for a target that is never positive, so that its negative is what the search sees."""


@dataclass(frozen=True)
class Regimes:
    """A formula with a switch, read on each side of it. All but `group` are expressions in its constants."""

    group: str
    at: str
    below: str
    above: str
    sudden: bool


@dataclass(frozen=True)
class Written:
    formula: str
    start: Mapping[str, float]
    exponents: tuple[str, ...]
    """The constants that may be rounded."""
    of_group: Mapping[str, int]
    """The group behind each constant that is a plain exponent."""
    held: Mapping[str, float] = field(default_factory=dict)
    """What was taken from the data, but stands in the formula as a number."""
    regimes: Regimes | None = None

    def with_numbers(self, numbers: Mapping[str, str], start: Mapping[str, float]) -> "Written":
        equation = parse_equation(self.formula)
        right = substitute(equation.right, {name: parse_expression(text) for name, text in numbers.items()})
        right = rewrite(right, _without_first_power)
        return replace(
            self,
            regimes=None,
            formula=f"{render(equation.left)} = {render(right)}",
            start={name: value for name, value in start.items() if name not in numbers},
            exponents=tuple(name for name in self.exponents if name not in numbers),
        )


def _without_first_power(node: Node) -> Node | None:
    is_first = node.kind == "power" and node.children[1] == Node("number", 1.0)
    return rewrite(node.children[0], _without_first_power) if is_first else None


def plain_number(value: float) -> str:
    for bottom in (3, 6, 7, 9):
        top = round(value * bottom)
        if math.gcd(top, bottom) == 1 and math.isclose(top, value * bottom, rel_tol=1e-12):
            return f"{top}/{bottom}"
    return repr(float(value)).removesuffix(".0")


def _shortest_between(low: float, high: float) -> float:
    """The number with the fewest digits that lies well inside a gap."""
    middle = (low + high) / 2
    return next(
        (near for digits in range(1, 16) if abs((near := float(f"{middle:.{digits}g}")) - middle) < 0.4 * (high - low)),
        middle,
    )


class Naming:
    """The constants of one formula, as it is written.

    With `scaled`, each group is divided by a round number near its middle, which makes a cold start easier.
    """

    def __init__(self, language: Language, sample: Sample, scaled: bool) -> None:
        self.language, self.sample = language, sample
        self.references = [
            float(f"{math.exp(centre):.1g}") if scaled and not signed else 1.0
            for centre, signed in zip(sample.centre, sample.signed, strict=True)
        ]
        self.start: dict[str, float] = {}
        self.exponents: list[str] = []
        self.of_group: dict[str, int] = {}
        self.held: dict[str, float] = {}
        self.regimes: Regimes | None = None

    def constant(self, name: str, value: float, is_exponent: bool = False) -> str:
        while self.language.is_taken(name) or name in self.start:
            name += "_0" if len(name) == 1 else "0"
        self.start[name] = value
        self.exponents += [name] * is_exponent
        return name

    def text(self, group: int) -> str:
        return f"({self.language.groups[group].expression})"

    def over(self, group: int, divisor: str) -> str:
        return f"({self.language.groups[group].expression} / {divisor})"

    def scaled(self, group: int) -> str:
        reference = self.references[group]
        return self.text(group) if reference == 1 else self.over(group, plain_number(reference))

    def with_scale(self, factors: list[str]) -> str:
        right = " * ".join(factors)
        if scale := self.language.scale:
            right = scale + (right[1:] if right.startswith("1 / ") else f" * {right}" * (right not in ("", "1")))
        return render(parse_expression("-" * (self.language.sign < 0) + right))

    def finished(self, factors: list[str]) -> Written:
        formula = f"{self.language.target} = {self.with_scale(factors)}"
        return Written(formula, self.start, tuple(self.exponents), self.of_group, self.held, self.regimes)


class _Writer(Naming):
    def __init__(self, trial: Trial[Shape], language: Language, scaled: bool, held: bool) -> None:
        super().__init__(language, trial.model.sample, scaled)
        self.trial, self.shape, self.values, self.hold = trial, trial.shape, trial.values, held
        self.free = dict(zip(self.shape.terms, trial.free.tolist(), strict=False))

    def shaping(self, name: str, words: str, value: float, is_exponent: bool = False) -> str:
        """A constant that decides where the form bends. These are the ones that a cold start can miss."""
        if not self.hold:
            return self.constant(name, value, is_exponent)
        self.held[words] = float(f"{value:.4g}")
        return f"({plain_number(self.held[words])})"

    def exponent(self, term: Term, suffix: str) -> str:
        if not self.free[term]:
            if not self.language.is_fixed(term):
                self.held[f"the exponent of {self.language.groups[term.group].name} at its bound"] = self.values[term]
            return f"({plain_number(self.values[term])})"
        name = f"n_{self.language.groups[term.group].name}{suffix}"
        name = self.constant(name, self.values[term], not self.sample.signed[term.group] and not self.drifts_of(term))
        self.of_group[name] = term.group
        return name

    def drifts_of(self, term: Term) -> list[Term]:
        return [drift for drift in self.shape.drifts if drift.group == term.group]

    def power(self, term: Term, exponent: str) -> str:
        if self.sample.signed[term.group]:
            return f"exp({exponent} * {self.text(term.group)})"
        for drift in self.drifts_of(term):
            as_it_is = drift.linearly or self.sample.signed[drift.along]
            slope = self.constant(f"d_{self.language.groups[drift.along].name}", self.values[drift])
            exponent += f" + {slope} * {'' if as_it_is else 'log'}{self.text(drift.along)}"
        return f"{self.scaled(term.group)}^({exponent})"

    def log_multiplier(self, product: int) -> float:
        terms = [term for term in self.shape.terms if term.product == product and term.group >= 0]
        return self.values.get(Term(product), 0.0) + sum(
            self.values[term] * (math.log(self.references[term.group]) - self.sample.middle(term)) for term in terms
        )

    def powers(self, product: int, suffix: str) -> list[str]:
        terms = [Term(product, group) for group in self.shape.groups_in(product)]
        return [self.power(term, self.exponent(term, suffix)) for term in terms]

    def product(self, product: int, name: str, suffix: str, more: float = 0.0) -> str:
        multiplier = self.constant(name, math.exp(self.log_multiplier(product) + more))
        return " * ".join([multiplier, *self.powers(product, suffix)])

    def place(self, group: int, centred: float) -> float:
        value = centred + float(self.sample.centre[group])
        return value if self.sample.signed[group] else math.exp(value)

    def _break(self, group: int, value: float) -> str:
        return self.shaping("X0", f"the break in {self.language.groups[group].name}", value)

    def _hinge(self) -> list[str] | None:
        """Two regimes that differ in one group's exponent are written with their break."""
        own = {*self.shape.groups_in(FIRST), *self.shape.groups_in(SECOND)}
        if self.shape.kind != "envelope" or len(own) > 1 or self.sample.signed[group := own.pop()]:
            return None
        slopes = {side: self.values.get(Term(side, group), 0.0) for side in (FIRST, SECOND)}
        at = (self.values[Term(FIRST)] - self.values[Term(SECOND)]) / (slopes[SECOND] - slopes[FIRST])
        level = self.values[Term(FIRST)] + slopes[FIRST] * at + self.log_multiplier(COMMON)
        factors = [self.constant("C", math.exp(level)), *self.powers(COMMON, "")]
        ratio = self.over(group, self._break(group, self.place(group, at)))
        sides = sorted(slopes, key=lambda side: self.shape.signs[0] * slopes[side])
        for side, function, suffix in zip(sides, ("min", "max"), ("_1", "_2"), strict=True):
            if Term(side, group) in self.values:
                factors.append(f"{function}({ratio}, 1)^{self.exponent(Term(side, group), suffix)}")
        return factors

    def _change(self) -> tuple[str, str]:
        """What goes from -1 below the break to 1 above it, and the break."""
        pivot, name = self.shape.pivot, self.language.groups[self.shape.pivot].name
        if self.shape.kind == "step":
            values, above = self.sample.values[pivot], self.sample.logs[pivot] > self.shape.at
            self.held[f"the break in {name}"] = _shortest_between(values[~above].max(), values[above].min())
            at = f"({plain_number(self.held[f'the break in {name}'])})"
            steepness = f"{1e6 / self.sample.spread[pivot]:.0e}" if self.sample.signed[pivot] else _SUDDEN
        else:
            at = self._break(pivot, self.place(pivot, float(self.trial.extras[0])))
            steepness = self.shaping("w", "the steepness of the change", math.exp(self.trial.extras[1]))
        beyond = f"({self.text(pivot)} - {at})" if self.sample.signed[pivot] else f"log{self.over(pivot, at)}"
        return f"tanh({steepness} * {beyond})", at

    def _blend(self, *products: str) -> str:
        m = self.shaping("m", "the exponent of the blend", float(self.trial.extras[0]), True)
        parts = ["1"] * (len(products) == 1) + [f"({product})^{m}" for product in products]
        return f"({' + '.join(parts)})^(1 / {m})"

    def _line(self) -> str:
        """For a target that has no logarithm, what would be a power law is a sum of the groups' logarithms."""
        terms = [self.constant("C", self.log_multiplier(COMMON))]
        for group in self.shape.groups_in(COMMON):
            slope = self.constant(f"b_{self.language.groups[group].name}", self.values[Term(COMMON, group)])
            terms.append(f"{slope} * {'' if self.sample.signed[group] else 'log'}{self.text(group)}")
        return f"({' + '.join(terms)})"

    def factors(self) -> list[str]:
        kind, signs = self.shape.kind, self.shape.signs
        if self.sample.is_linear:
            return [self._line()]
        if kind == "power":
            return [self.product(COMMON, "C", "")] if self.shape.terms else []
        if kind == "offset":
            a = self.constant("a", math.exp(self.values[Term(COMMON)]))
            rest = self.product(FIRST, "C", "", self.values[Term(COMMON)])
            return [f"({rest} - {a})" if signs[0] < 0 else f"({a} {'+' if signs[1] > 0 else '-'} {rest})"]
        if kind == "correction":
            front, term = self.product(COMMON, "C", ""), Term(FIRST, self.shape.groups_in(FIRST)[0])
            a = self.constant("a", math.exp(self.log_multiplier(FIRST)))
            b = self.shaping("b", "the exponent in the bracket", self.values[term], not self.sample.signed[term.group])
            return [front, f"(1 {'+' if signs[1] > 0 else '-'} {a} * {self.power(term, b)})"]
        if hinge := self._hinge():
            return hinge
        common, shift = self.powers(COMMON, ""), self.log_multiplier(COMMON)
        bare = [side for side in (FIRST, SECOND) if not self.shape.groups_in(side)]
        if kind == "blend" and bare:
            # As Churchill and Usagi write it, with the limit in front.
            level = self.log_multiplier(bare[0])
            front = self.constant("C", math.exp(level + shift))
            rest = self.product(FIRST + SECOND - bare[0], "a", "", -level)
            return [front, *common, self._blend(rest)]
        first, second = self.product(FIRST, "C1", "_1", shift), self.product(SECOND, "C2", "_2", shift)
        if kind == "envelope":
            return [*common, f"{'max' if signs[0] > 0 else 'min'}({first}, {second})"]
        if kind == "blend":
            return [*common, self._blend(first, second)]
        change, at = self._change()
        sides = [self.with_scale([*common, side]) for side in (first, second)]
        pivot = self.language.groups[self.shape.pivot].name
        self.regimes = Regimes(pivot, render(parse_expression(at)), sides[0], sides[1], kind == "step")
        return [*common, f"({first} * (1 - {change}) / 2 + {second} * (1 + {change}) / 2)"]


def spell(trial: Trial[Shape], language: Language, scaled: bool, held: bool) -> Written:
    writer = _Writer(trial, language, scaled, held)
    return writer.finished(writer.factors())
