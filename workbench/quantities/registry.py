"""What a quantity and a case are, and the one place where all of them are known."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.fluids import PropertyOptions
from workbench.fluids.tabulated import FluidTable
from workbench.formulas import names, parse_expression

G_EARTH = 9.80665
ATMOSPHERE = 101325.0

CASES: dict[str, str] = {}
"""The cases that a user can name, each with the temperature at which it takes properties. `cases/` fills it."""
WHERE_USED = ("where used",)
"""As the `cases` of a quantity or of its rule: only those whose record uses that quantity."""
RIG = "rig"
"""The case of a Wilson plot's runs, which no user has to name."""
TEMPERATURES = ("saturation", "film", "bulk")
LOST = "#lost "
"""Starts the text of an unreadable cell that held a number, but no measurement."""


class Remark(NamedTuple):
    """On readings as they were before they were averaged. With a name, it matters only where that column does."""

    name: str | None
    text: str
    rows: Index


@frozen()
class Fault:
    """Why some rows have no value. With `fatal`, a job that needs such a row stops with that message for it."""

    reason: str
    fatal: Callable[[int], str] | None = None


@frozen(eq=False)
class Outcome:
    """What a rule computed, and why it could not for some rows."""

    values: Array | Labels
    faults: tuple[tuple[Mask, Fault], ...] = ()
    record: Any = None
    """Whatever else the rule wants known later, such as the library that a property came from."""


@frozen(eq=False)
class Rule:
    """One way to compute a quantity: the formula in `text`, or `compute(points, inputs)` with `text` as its words."""

    text: str
    cases: tuple[str | None, ...] | None = None
    given: tuple[str, ...] = ()
    """Inputs that count only as the user gave them. This keeps `q = h dT` and `h = q / dT` from forming a circle."""
    needs: tuple[str, ...] = ()
    compute: Callable[..., Outcome] | None = None
    at: str | None = None
    assumed: bool = False
    """A default for a table that has no such column at all; it never fills a blank cell."""
    silent: bool = False
    """Too plain an assumption to be worth a note."""
    with_glide: tuple["Rule", ...] = ()
    """In a table that holds a blend, the first of these whose inputs can be had stands in for it."""

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return self.needs if self.compute else names(parse_expression(self.text))


@frozen(eq=False)
class Quantity:
    name: str
    title: str
    unit: str
    """In SI; `-` for a pure number, and empty for a label."""
    kind: str
    """`label`, `measured`, `property`, `group`, `derived`, `model`, `pattern` or `correlation`."""
    rules: tuple[Rule, ...] = ()
    """Tried in order, row by row, where the table gives no value."""
    spellings: str = ""
    """Other headers for it, between commas. One that ends in `?` counts only with a unit of the right kind, and
    `@` with one of `Case.traits` after it limits it to such cases."""
    difference: bool = False
    valid: tuple[float, float] = (0, math.inf)
    """A row is unusable outside this range. Zero itself is unusable, but in a range with two finite ends."""
    plausible: tuple[float, float] = (-math.inf, math.inf)
    cases: tuple[str, ...] | None = None
    """Where its name may not be taken for a constant: by default in every case."""


Rules = Mapping[str, Sequence[Rule | str]]


@frozen(eq=False)
class Case:
    """All that depends on the kind of heat transfer. Other code asks the record, and never for its name."""

    name: str | None
    phase: Literal["saturated", "single"] | None = None
    heat: Literal["to-wall", "from-wall", "either"] = "either"
    """Which way it flows. A saturated fluid condenses with `to-wall`, and boils with `from-wall`."""
    lengths: tuple[str, ...] = ("D",)
    """The length in its groups is the first of these that a row has."""
    properties_at: Literal["saturation", "film", "bulk"] | None = None
    target: str = "h"
    """What its correlations predict."""
    quantities: tuple[Quantity, ...] = ()
    """Those that it adds to the registry. They mean nothing in a case that does not use them."""
    uses: tuple[str, ...] = ()
    """The quantities that it takes from among those that only some cases have."""
    rules: Rules = field(default_factory=dict)
    """Its groups and other rules. They stand in place of the registry's rules for that name."""
    spellings: Mapping[str, str] = field(default_factory=dict)
    """Further headers for a quantity, written as in `Quantity.spellings`."""
    diameter: Literal["inside", "outside"] | None = None
    """Which of a tube's diameters is read as `D`."""
    driven_by_flow: bool = False
    """Whether the flow sets `h`, so that a `dT` from `q / h` is a result and no cause."""
    plausible: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Ranges in place of the registry's."""
    ordered: tuple[tuple[str, str], ...] = ()
    """Pairs of quantities, the smaller first. The other way round, they may have been swapped."""
    checks: tuple[Callable[..., Iterable[Finding]], ...] = ()
    """Its own checks, each called with the points."""
    maps: tuple[str, ...] = ()
    """The flow-pattern maps that its points are drawn on."""

    @property
    def condenses(self) -> bool:
        return self.phase == "saturated" and self.heat == "to-wall"

    @property
    def boils(self) -> bool:
        return self.phase == "saturated" and self.heat == "from-wall"

    @property
    def single_phase(self) -> bool:
        return self.phase == "single"

    @property
    def fluid_temperature(self) -> str:
        """The name of the temperature that the wall's is set against."""
        return "T_bulk" if self.single_phase else "T_sat"

    @cached_property
    def traits(self) -> frozenset[str]:
        """What a spelling may be limited to, or with `not-` kept from."""
        holds = {"condensing": self.condenses, "boiling": self.boils}
        holds |= {
            "one-phase": self.single_phase,
            "inside": self.diameter == "inside",
            "outside": self.diameter == "outside",
        }
        return frozenset(trait for trait in holds if holds[trait])

    @cached_property
    def own_rules(self) -> dict[str, tuple[Rule, ...]]:
        return {name: _as_rules(rules) for name, rules in self.rules.items()}

    @cached_property
    def _names(self) -> frozenset[str]:
        return frozenset([*self.uses, *self.rules, *(quantity.name for quantity in self.quantities)])

    def has(self, name: str) -> bool:
        return name in self._names


REGISTRY: dict[str, Quantity] = {}
RECORDS: dict[str | None, Case] = {}
"""Each case by its name, with a rig's, and under None that of a table without a case."""


def _as_rules(rules: Iterable[Rule | str]) -> tuple[Rule, ...]:
    return tuple(Rule(rule) if isinstance(rule, str) else rule for rule in rules)


def _enter(quantity: Quantity) -> None:
    """A quantity that only some cases have is also opened to those that use it, whichever was registered first."""
    if quantity.cases:
        users = [name for name, case in RECORDS.items() if name and case.has(quantity.name)]
        if (cases := tuple(dict.fromkeys([*quantity.cases, *users]))) != quantity.cases:
            quantity = replace(quantity, cases=cases)
    REGISTRY[quantity.name] = quantity


def register(name: str, title: str, unit: str, kind: str, *rules: Rule | str, **details: Any) -> None:
    _enter(Quantity(name, title, unit, kind, _as_rules(rules), **details))


def register_case(case: Case) -> None:
    """The record as it stands; `cases.common.add_case` first adds the rules that follow from its phase."""
    if case.phase and not case.properties_at:
        raise ValueError(f"The case {case.name} does not say where it takes properties.")
    for quantity in case.quantities:
        if REGISTRY.setdefault(quantity.name, replace(quantity, cases=WHERE_USED)).unit != quantity.unit:
            raise ValueError(f"{quantity.name} is already a quantity, with another unit.")
    RECORDS[case.name] = case
    if case.name and case.properties_at:
        CASES[case.name] = case.properties_at
    for name in filter(case.has, list(REGISTRY)):
        _enter(REGISTRY[name])


@frozen()
class Setup:
    """The user's choices that decide what a name means."""

    case: str | None = None
    properties_at: str | None = None
    properties: PropertyOptions = field(default_factory=PropertyOptions)
    definitions: Mapping[str, Rule] = field(default_factory=dict)

    overrides: Mapping[str, tuple[Rule, ...]] = field(default_factory=dict)
    """Rules in place of the registry's, where they depend on how a rig is built."""
    remarks: tuple[Remark, ...] = ()
    """The readings that were taken as blank, or that should perhaps have been."""
    fluid_tables: tuple[FluidTable, ...] = ()

    @property
    def record(self) -> Case:
        return RECORDS[self.case]

    def rules(self, name: str) -> list[Rule]:
        if name in self.overrides:
            return list(self.overrides[name])
        if name not in REGISTRY:
            return []
        quantity, at = REGISTRY[name], self.properties_at or self.record.properties_at

        def holds(rule: Rule) -> bool:
            cases = quantity.cases if rule.cases == WHERE_USED else rule.cases
            return (not cases or self.case in cases) and rule.at in (None, at)

        return list(filter(holds, self.record.own_rules.get(name, quantity.rules)))
