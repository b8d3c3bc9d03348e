"""Runs all the checks on a job's points, and gathers what they find."""

from collections.abc import Iterable, Iterator

import numpy as np

from workbench.base.arrays import Index
from workbench.base.results import Finding, grouped, merged
from workbench.formulas import Node
from workbench.quantities.about import closure
from workbench.quantities.checks.assumptions import assumption_findings
from workbench.quantities.checks.consistency import contradictions, frozen_wall
from workbench.quantities.checks.direction import wrong_way
from workbench.quantities.checks.drift import drift_findings
from workbench.quantities.checks.inherited import inherited_findings
from workbench.quantities.checks.plausibility import (
    duplicates,
    flux_mismatch,
    odd_prandtl,
    out_of_order,
    out_of_range,
    pressure_findings,
    pressure_mismatch,
    swapped,
    taken_as_steam,
    unsteady,
)
from workbench.quantities.checks.properties import property_findings
from workbench.quantities.checks.units import unit_findings
from workbench.quantities.points import Points


def _implausible(points: Points) -> Iterator[tuple[tuple[str, ...], Iterable[tuple[str, Index]]]]:
    """Each check, after the quantities that it casts doubt on."""
    yield ("T_wall", "dT"), frozen_wall(points)
    yield ("T_wall", "dT"), wrong_way(points)
    yield from (((name,), out_of_range(points, name)) for name in points.given)
    yield ("q", "h"), swapped(points)
    yield from ((pair, out_of_order(points, *pair)) for pair in (*points.setup.record.ordered, ("rho_v", "rho_l")))
    yield ("T_bulk",), taken_as_steam(points)
    yield (), unsteady(points)
    yield ("Pr",), odd_prandtl(points)


def suspects(points: Points) -> list[tuple[str, str, Index]]:
    """The cells that the checks doubt: a given quantity, the message, and the rows."""
    with np.errstate(all="ignore"):
        checks = [*_implausible(points), (("T_sat", "p", "p_r"), pressure_mismatch(points))]
        checks.append((("q", "h", "dT", "T_wall"), flux_mismatch(points)))
        return [(name, *each) for names, found in checks for each in found for name in names if name in points.given]


def point_findings(points: Points, in_use: Iterable[str] = ()) -> list[Finding]:
    with np.errstate(all="ignore"):
        implausible = [each for _, found in _implausible(points) for each in found]
        return [
            *pressure_findings(points),
            *grouped("flux-mismatch", "Each column is used as it stands: check which is right.", flux_mismatch(points)),
            *grouped("implausible-value", "", implausible),
            *grouped(
                "duplicate-rows",
                "Each copy counts as a point: remove them, or use --average.",
                duplicates(points, in_use),
            ),
            *(finding for check in points.setup.record.checks for finding in check(points)),
        ]


def findings_on(points: Points, used: Points, names: Iterable[str], formulas: Iterable[Node] = ()) -> list[Finding]:
    """Findings on all the selected points, and on the properties behind these quantities in the rows that were used."""
    names = list(names)
    columns = {id(used.given[each.name]) for each in closure(used, names) if each.from_table}
    remarks = [
        (each.text, each.rows)
        for each in used.setup.remarks
        if each.name is None or points.resolver.is_physical(each.name) or id(used.given.get(each.name)) in columns
    ]
    with np.errstate(all="ignore"):
        on_inputs = [
            *unit_findings(used, names, formulas),
            *contradictions(used, names),
            *assumption_findings(used, names),
        ]
    readable = [name for name in names if not points.resolver.problem(name)]
    on_readings = grouped("implausible-value", "", remarks) + drift_findings(used, columns)
    own = [*on_readings, *on_inputs, *point_findings(points, readable), *property_findings(used, names)]
    return merged([*own, *inherited_findings(used)])
