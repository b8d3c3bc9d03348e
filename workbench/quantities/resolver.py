"""Works out each quantity row by row from the rules, and remembers why a row has none."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.records import frozen
from workbench.formulas import evaluate, parse_expression
from workbench.formulas.calls import PROPERTIES, function_of, is_call
from workbench.quantities.calls import call_rule
from workbench.quantities.from_tables import any_glides, with_tables
from workbench.quantities.given import blank
from workbench.quantities.likely_case import other_way
from workbench.quantities.properties import gliding
from workbench.quantities.registry import CASES, LOST, REGISTRY, Fault, Outcome, Rule, Setup
from workbench.quantities.spelling import is_difference
from workbench.quantities.view import PointsView
from workbench.tables import parse_unit

Mode = bool | None
"""True: only as the user gave it. None: as it would be without the user's definition, which may build on that."""


@frozen(eq=False)
class Step:
    """A rule that gave some rows their value."""

    rule: Rule
    rows: Mask
    inputs: tuple["Resolved", ...]
    record: Any


@frozen(eq=False)
class Resolved:
    name: str
    values: Array | Labels
    why: Index | None
    """For each blank row, its fault's place in the resolver's list; 0 for the other rows."""
    from_table: bool
    steps: tuple[Step, ...]
    touched: frozenset[str]
    """Every name that could change it."""

    def closure(self) -> list["Resolved"]:
        """Itself and all that went into it, each once."""
        found: dict[int, Resolved] = {}
        waiting = [self]
        while waiting:
            if id(part := waiting.pop()) not in found:
                found[id(part)] = part
                waiting += [each for step in part.steps for each in step.inputs][::-1]
        return list(found.values())

    @property
    def ingredients(self) -> set[str]:
        """The given quantities that it is made of."""
        return {each.name for each in self.closure() if each.from_table}


def _check_difference(name: str, rule: Rule) -> None:
    """A number in °C that stands alone is read as a temperature, which a name such as `dT` is not."""
    found = None if rule.inputs else re.search(r"\[(.*?)\]", rule.text)
    if found and parse_unit(found[1].strip()).offset and is_difference(name):
        raise InputError(f"--define: {name} is a difference, but {rule.text} is a temperature. Write it in [K].")


@dataclass(eq=False)
class Workings:
    """What has been worked out for some points.

    It does not refer back to them, so their arrays are freed when they are dropped, and not at some later collection.
    """

    known: dict[tuple[str, Mode], Resolved] = field(default_factory=dict)
    can: dict[tuple[str, Mode], bool] = field(default_factory=dict)
    open: list[tuple[str, Mode]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=lambda: [Fault("")])
    states: dict[Any, Any] = field(default_factory=dict)


class Resolver:
    def __init__(self, points: PointsView, kept: Workings) -> None:
        self._points = points
        self._known, self._can, self._open, self._faults = kept.known, kept.can, kept.open, kept.faults

    def inherit(self, other: "Resolver", changed: set[str]) -> None:
        self._faults[:] = other._faults
        self._known.update((key, each) for key, each in other._known.items() if not each.touched & changed)

    def is_physical(self, name: str) -> bool:
        """Whether a name means the registry's quantity. Without a case, a bare column `x` is just numbers."""
        points, given = self._points, self._points.given.get(name)
        if name not in REGISTRY:
            return False
        if REGISTRY[name].cases and points.case not in (REGISTRY[name].cases or ()):
            return given is None
        if points.case or (given is None and name not in points.setup.definitions):
            return True
        if given is None or given.unit is None:
            return "fluid" in points.given and given is not None
        return given.unit.dimension == parse_unit(REGISTRY[name].unit or "-").dimension

    def called_unit(self, name: str) -> str:
        """Of a call for a property, or of a name that is defined as one and nothing else."""
        rule = self._points.setup.definitions.get(name)
        function = function_of(str(parse_expression(rule.text).value) if rule and not rule.compute else name)
        return PROPERTIES[function][1] if function else ""

    def _rules(self, name: str, as_given: Mode) -> list[Rule]:
        setup, in_table = self._points.setup, name in self._points.given
        if name in setup.definitions and as_given is not None:
            return [setup.definitions[name]]
        if is_call(name):
            return [call_rule(name)]
        if as_given or (in_table and not self.is_physical(name)):
            return []
        return [rule for rule in setup.rules(name) if not (rule.assumed and in_table)]

    def _inputs(self, name: str, rule: Rule) -> list[tuple[str, Mode]]:
        return [(each, None if each == name else each in rule.given) for each in rule.inputs]

    def _feeds(self, name: str, rule: Rule) -> bool:
        return all(key not in self._open and self.can(*key) for key in self._inputs(name, rule))

    def _is_free(self, key: tuple[str, Mode], seen: tuple[tuple[str, Mode], ...] = ()) -> bool:
        """Whether it can be had without anything that is still being worked out."""
        if key in self._open or key in seen:
            return False
        return self._in_table(*key) or any(
            all(self._is_free(each, (*seen, key)) for each in self._inputs(key[0], rule)) for rule in self._rules(*key)
        )

    def _for_the_fluids(self, name: str, rule: Rule) -> Rule:
        """The rule, or what stands in for it where a blend's state also depends on `x` or `p`."""
        labels = self.get("fluid").values if rule.with_glide and self.can("fluid") else None
        tables = self._points.setup.fluid_tables
        if not isinstance(labels, Labels) or not (any_glides(tables, labels) or any(map(gliding, labels.names))):
            return rule
        others = (replace(each, given=each.given + rule.given) for each in rule.with_glide)
        return next((each for each in others if all(map(self._is_free, self._inputs(name, each)))), rule)

    def _in_table(self, name: str, as_given: Mode) -> bool:
        return name in self._points.given and (as_given is None or name not in self._points.setup.definitions)

    def can(self, name: str, as_given: Mode = False) -> bool:
        key = (name, as_given)
        if self._in_table(name, as_given):
            return True
        if key not in self._can:
            self._open.append(key)
            try:
                possible = any(self._feeds(name, rule) for rule in self._rules(name, as_given))
            finally:
                self._open.pop()
            if not possible and self._points.setup.definitions and self._open:
                return False  # Perhaps only for want of something that is still being worked out.
            self._can[key] = possible
        return self._can[key]

    def lacking(self, name: str) -> list[str]:
        """What the user would have to give for `name` to be computed, in words."""
        return [words for _, words in self.absent(name)]

    def absent(self, name: str, seen: tuple[str, ...] = ()) -> list[tuple[str, str]]:
        """Each quantity that is lacking, with the words for it."""
        if self.can(name):
            return []
        if name in seen:
            circle = [each for each in seen[seen.index(name) :] if each in self._points.setup.definitions]
            return [(each, f"{each} (which is defined through itself)") for each in circle[:1]]
        rules = self._rules(name, False)
        if not rules or (
            name not in self._points.setup.definitions and name in REGISTRY and REGISTRY[name].kind == "measured"
        ):
            return [(name, self._with_alternatives(name, rules))]
        lacks = [[lack for each in rule.inputs for lack in self.absent(each, (*seen, name))] for rule in rules]
        return list(dict.fromkeys(sorted(lacks, key=len)[0]))

    def _with_alternatives(self, name: str, rules: list[Rule]) -> str:
        """A measured quantity's name, and what could be given in its place."""
        ways = [
            " and ".join(
                each
                for each in rule.inputs
                if each != "g" and not self.can(each) and REGISTRY[each].kind in ("measured", "group", "label")
            )
            for rule in rules
            if rule.given
        ]
        ways += {"q": ["h and dT"], "T_wall": ["dT"]}.get(name, []) if rules else []
        return f"{name} (or {', or '.join(dict.fromkeys(filter(None, ways)))})" if any(ways) else name

    def _undefined_group(self, name: str) -> str:
        points = self._points
        cases = [case for case in CASES if Setup(case).rules(name)]
        why = f"the case {points.case} does not define it" if points.case else "what it means depends on the case"
        return (
            f"{points.origin}: {name} is not a column, and {why}.\nPass --case {listing(cases, 'or')}, or --define it."
        )

    def _names_in_reach(self) -> list[str]:
        """What a slip may have meant: not the quantities of other cases, such as a rig's NTU."""
        points = self._points
        of_case = [name for name, quantity in REGISTRY.items() if not quantity.cases or points.case in quantity.cases]
        return [*points.given, *points.setup.definitions, *of_case]

    def missing(self, name: str) -> str:
        """Why a name has no value, and what to do."""
        points = self._points
        columns = (
            f"The columns are "
            f"{listing(dict.fromkeys(each.column or key for key, each in points.given.items()), most=30)}."
        )
        if name not in REGISTRY and name not in points.setup.definitions and not is_call(name):
            hint = did_you_mean(name, self._names_in_reach())
            return f"{points.origin}: there is no column or quantity {name}.{hint}\n{columns}"
        if name in REGISTRY and REGISTRY[name].kind == "group" and not self._rules(name, False):
            return self._undefined_group(name)
        lacking = self.lacking(name) or [name]
        first = lacking[0].split()[0]
        need = f"there is no {lacking[0]}" if first == name else f"{name} cannot be computed without {listing(lacking)}"
        hint = (
            ' With inlet and outlet temperatures, pass --define "T_bulk=(T_in+T_out)/2".' * (first == "T_bulk")
            if first in REGISTRY
            else did_you_mean(first, self._names_in_reach())
        )
        # Letter case is never ignored in a symbol, but a column that differs only by it is worth pointing at.
        twin = points.given.get(first.swapcase()) if first in REGISTRY else None
        fitting = twin and twin.unit and twin.unit.dimension == parse_unit(REGISTRY[first].unit or "-").dimension
        header = twin.column if twin and fitting else "HEADER"
        return (
            f"{points.origin}: {need}.{hint}\n{columns}\n"
            f'Name the column with --column "{first}={header}", or give one value with --set "{first}=VALUE".'
        )

    def problem(self, name: str) -> str | None:
        """The message that asking for this quantity would end in."""
        try:
            self.get(name)
        except InputError as error:
            return str(error)
        return None

    def get(self, name: str, as_given: Mode = False) -> Resolved:
        key = (name, as_given)
        if key not in self._known:
            if not self.can(*key):
                raise InputError(self.missing(name))
            self._open.append(key)
            try:
                self._known[key] = self._resolve(name, as_given)
            finally:
                self._open.pop()
        return self._known[key]

    def faults(self, name: str) -> list[tuple[Fault, Mask]]:
        why = self.get(name).why
        return [] if why is None else [(self._faults[code], why == code) for code in np.unique(why[why > 0]).tolist()]

    def reasons(self, name: str) -> list[tuple[str, Mask]]:
        """Why rows lack this quantity. A fault that should stop the job is raised."""
        found = self.faults(name)
        for fault, rows in found:
            if fault.fatal:
                raise InputError(fault.fatal(int(rows.argmax())))
        return [(fault.reason, rows) for fault, rows in found]

    def _blame(self, why: Index | None, rows: Mask, fault: Fault) -> Index | None:
        if not rows.any():
            return why
        self._faults.append(fault)
        return np.where(rows, len(self._faults) - 1, 0 if why is None else why)

    def _column(self, name: str) -> Resolved:
        given = self._points.given[name]
        if given.problem:
            raise InputError(given.problem)
        why = self._blame(None, blank(given.values), Fault(f"{name} is empty"))
        if given.unreadable is not None:
            why = self._blame(why, given.unreadable.codes >= 0, Fault(f"{name} is not a number"))
            for code, text in enumerate(given.unreadable.names[:20]):
                what = text.removeprefix(LOST) if text.startswith(LOST) else f'"{text[:40]}", not a number'
                why = self._blame(why, given.unreadable.codes == code, Fault(f"{name} is {what}"))
        return Resolved(name, given.values, why, True, (), frozenset([name]))

    def _apply(self, name: str, rule: Rule) -> tuple[Outcome, Index | None, tuple[Resolved, ...]]:
        inputs = tuple(self.get(*key) for key in self._inputs(name, rule))
        for each in inputs:
            if isinstance(each.values, Labels) and each.name in REGISTRY and REGISTRY[each.name].kind != "label":
                self._points.numbers(each.name)
        values = {each.name: each.values for each in inputs}
        if rule.compute:
            with np.errstate(all="ignore"):
                outcome = with_tables(name, rule, self._points, values)
        elif len(inputs) == 1 and rule.text.strip() == inputs[0].name:
            outcome = Outcome(inputs[0].values)
        else:
            _check_difference(name, rule)
            found = evaluate(parse_expression(rule.text), values)
            outcome = Outcome(found if np.shape(found) == (len(self._points),) else found + np.zeros(len(self._points)))
        gaps = blank(outcome.values)
        why = self._blame(None, gaps, Fault(f"{name} = {rule.text} has no finite value"))
        if why is not None:
            for rows, fault in outcome.faults:
                why = self._blame(why, rows & gaps, fault)
            for each in inputs[::-1]:
                if each.why is not None and why is not None:
                    why = np.where(gaps & (each.why > 0), each.why, why)
        return outcome, why, inputs

    def _still_blank(self, why: Index, filled: Mask, failed: Index | None) -> Index | None:
        """The faults that are left after a rule filled some rows. A row keeps its first, unless the rule's is fatal."""
        why = np.where(filled, 0, why)
        if failed is not None:
            fatal = np.array([fault.fatal is not None for fault in self._faults])
            why = np.where((why > 0) & fatal[failed], failed, why)
        return why if why.any() else None

    def _every_row(self) -> Mask:
        """One mask for all the steps that fill every row."""
        if "every row" not in self._points.states:
            self._points.states["every row"] = np.ones(len(self._points), dtype=bool)
        return np.asarray(self._points.states["every row"])

    def _resolve(self, name: str, as_given: Mode) -> Resolved:
        rules = self._rules(name, as_given)
        start = self._column(name) if self._in_table(name, as_given) else None
        values, why = (start.values, start.why) if start else (None, None)
        steps, touched = [], {name}
        for rule in rules:
            if values is not None and (why is None or isinstance(values, Labels)):
                break
            touched |= set(rule.inputs)
            if not self._feeds(name, rule):
                continue
            touched.update(*(each.inputs for each in rule.with_glide))
            rule = self._for_the_fluids(name, rule)
            outcome, failed, inputs = self._apply(name, rule)
            touched.update(*(each.touched for each in inputs))
            filled = self._every_row() if failed is None else ~blank(outcome.values)
            filled = filled if why is None else (why > 0) & filled
            if values is None or why is None:
                values, why = outcome.values, failed
            elif not isinstance(values, Labels) and not isinstance(outcome.values, Labels):
                values, why = np.where(filled, outcome.values, values), self._still_blank(why, filled, failed)
            if filled.any():
                steps.append(Step(rule, filled, inputs, outcome.record))
        if values is None:
            raise InputError(f"--define: {name} is defined through itself.")
        if not isinstance(values, Labels) and as_given is not None:
            values, why = self._within_range(name, values, why)
        return Resolved(name, values, why, start is not None, tuple(steps), frozenset(touched))

    def _within_range(self, name: str, values: Array, why: Index | None) -> tuple[Array, Index | None]:
        low, high = REGISTRY[name].valid if name in REGISTRY else (-math.inf, math.inf)
        if low < values.min(initial=math.inf) <= values.max(initial=-math.inf) < high:
            return values, why
        unusable = np.isinf(values)
        computed = name not in self._points.given and name not in self._points.setup.definitions
        if self.is_physical(name) and (self._points.case or computed):
            outside = (values < low) | (values > high) if math.isfinite(high) else values <= low
            words = f"outside {low:g} to {high:g}" if high < 1e9 else "negative" if high < math.inf else "not positive"
            words += " radians (for degrees, write deg as its unit)" * name.endswith("_angle")
            if name == "x" and outside.any() and np.nanmax(values) > 2 and name in self._points.given:
                column = self._points.given[name].column
                words += f' (for per cent, pass --column "x={column} [%]")' if column else ""
            case = self._points.setup.record
            if name == "dT" and (case.boils or case.condenses) and (values < 0).sum() > (values > 0).sum():
                words += f" ({other_way(case, 'G' in self._points.given)})"
            why = self._blame(why, outside & ~unusable, Fault(f"{name} is {words}"))
            unusable |= outside
        return (np.where(unusable, np.nan, values) if unusable.any() else values), why
