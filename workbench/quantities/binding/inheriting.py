"""What points that were reduced earlier bring along: their case, and the effects of their sensors' errors."""

from collections.abc import Mapping, Sequence
from dataclasses import field, fields, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Index, Labels, Mask
from workbench.base.errors import InputError, listing
from workbench.base.records import frozen
from workbench.quantities.given import Given
from workbench.tables.table import Effects, Table


@frozen(eq=False)
class Reduced(Given):
    effects: Effects = field(default_factory=dict)

    def take(self, rows: Index | Mask) -> Given:
        return with_effects(super().take(rows), {key: shifts[rows] for key, shifts in self.effects.items()})


def effects_of(given: Given) -> Effects:
    return given.effects if isinstance(given, Reduced) and not isinstance(given.values, Labels) else {}


def with_effects(given: Given, effects: Effects) -> Given:
    if isinstance(given, Reduced):
        return replace(given, effects=effects)
    if not effects:
        return given
    return Reduced(**{each.name: getattr(given, each.name) for each in fields(given) if each.init}, effects=effects)


def joined_effects(parts: Sequence[Given]) -> Effects:
    """A source of one name is one sensor in all files. It does not move the points of a file that lacks it."""
    return {
        key: np.concatenate([effects_of(part).get(key, np.zeros(len(part.values))) for part in parts])
        for key in dict.fromkeys(key for part in parts for key in effects_of(part))
    }


def mean_effects(given: Given, group: Index) -> Effects:
    """On the mean of each group: a shared error stays, and random ones add in quadrature (GUM 5.1.2 and 5.2.2)."""
    found = {}
    for (source, kind), shifts in effects_of(given).items():
        present = np.isfinite(np.asarray(given.values))
        counting = np.where(present, np.nan_to_num(shifts), 0)
        total = np.bincount(group, counting)
        if kind == "random":
            total = np.copysign(np.sqrt(np.bincount(group, counting**2)), total)
        found[source, kind] = total / np.maximum(np.bincount(group, present), 1)
    return found


def with_their_case(tables: Sequence[Table], options: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[str]]:
    """The options, with the tables' own case unless another is given; and a note that says so."""
    cases = {table.case: table.reading.origin for table in tables if table.case}
    if options.get("case") or not cases:
        return options, []
    if len(cases) > 1:
        each = listing(f"{origin} is {case}" for case, origin in cases.items())
        raise InputError(f"These points are of different cases: {each}. Choose one with --case.")
    ((case, origin),) = cases.items()
    return {**options, "case": case}, [f"The case is {case}, that of {origin}. --case chooses another."]
