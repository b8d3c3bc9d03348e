"""Findings on the defaults that a result rests on, where the table hints at something else."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from workbench import fluids
from workbench.base.arrays import Array, Index, Labels
from workbench.base.errors import capitalised, row_ranges
from workbench.base.patterns import regex
from workbench.base.results import Finding, grouped
from workbench.quantities.about import assumed, closure
from workbench.quantities.given import members
from workbench.quantities.points import Points
from workbench.quantities.properties import known
from workbench.quantities.registry import ATMOSPHERE

Instances = Iterator[tuple[str, Index]]

DENSE = 1.2
"""Up to this share of its critical temperature, a fluid in a rig is as likely to be liquid or dense as a gas."""
_NOT_THE_STREAMS = regex(r"(?i)^d_?p|[Δ∆]|delta|drop|diff|loss|amb|atm|baro")


def _pressure_column(points: Points, used: set[str]) -> str | None:
    """One that went into nothing, and is not near 1 atm."""
    for name, given in points.given.items():
        is_pressure = given.unit and given.unit.si == "Pa" and not isinstance(given.values, Labels)
        if is_pressure and name not in used and not _NOT_THE_STREAMS.search(name):
            ratio = np.asarray(given.values) / ATMOSPHERE
            if ((ratio > 1.1) | ((ratio < 0.9) & (ratio > 0.05))).any():
                return name
    return None


def _pressure(points: Points, side: str, used: set[str]) -> Instances:
    p, fluid_name, T_name = f"p{side}", f"fluid{side}", f"T{side or '_bulk'}"
    if fluid_name not in used or T_name not in points:
        return
    labels, T, column = points.labels(fluid_name), points.numbers(T_name), _pressure_column(points, used)
    for spelling, rows in zip(labels.names, members(labels), strict=True):
        fluid = known(spelling)
        if fluid is None or np.isnan(fluid.p_crit):
            continue
        state = fluids.SinglePhase(fluid, T[rows], np.full(len(rows), ATMOSPHERE), T[rows], points.setup.properties)
        gas = rows[~state.liquid & np.isfinite(T[rows])]
        unsure = gas[T[gas] < DENSE * fluid.T_crit]
        if len(unsure) and fluid.name == "Water":
            continue  # The checks on the points say so, and a rig refuses it.
        if len(unsure):
            yield (
                f"{capitalised(row_ranges(points.rows[unsure], 3))}: the phase depends on the assumed pressure. With "
                f"no {p}, {spelling} at {T[unsure[0]] - 273.15:.4g} °C is taken as vapour at 1 atm; under pressure it "
                f'is liquid or dense. Give {p}, as in --set "{p}=10 bar".',
                points.rows[unsure],
            )
        elif len(gas) and column:
            yield (
                f"{spelling} is taken at 1 atm, but the column {column} holds another pressure, and a gas's density "
                f'follows it. If that is the stream\'s, pass --column "{p}={column}".',
                points.rows[gas],
            )


def _end(points: Points, pattern: str) -> Array | None:
    found = [each.values for name, each in points.given.items() if re.fullmatch(pattern, name, re.IGNORECASE)]
    return found[0] if len(found) == 1 and not isinstance(found[0], Labels) else None


def _cooled(points: Points) -> Instances:
    inlet, outlet = (_end(points, rf"T_?{end}(let)?|{end}let_temp\w*") for end in ("in", "out"))
    if inlet is not None and outlet is not None and (outlet < inlet).any():
        rows = points.rows[outlet < inlet]
        yield (
            f"{capitalised(row_ranges(rows, 3))}: the wall is taken to heat the fluid, but the outlet is colder than "
            "the inlet. Pass --set heated=0, or give T_wall.",
            rows,
        )


def assumption_findings(points: Points, names: Iterable[str]) -> list[Finding]:
    names = list(names)
    defaults, used = assumed(points, names), {each.name for each in closure(points, names)}
    instances = [
        each for side in ("", "_tube", "_shell") if f"p{side}" in defaults for each in _pressure(points, side, used)
    ]
    instances += _cooled(points) if "heated" in defaults else ()
    return grouped("doubtful-assumption", "", instances)
