"""A whole table put through every check that it has the columns for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from workbench.base.errors import listing, row_ranges
from workbench.base.results import Result, Rows, grouped, merged
from workbench.quantities.about import About, describe, slips
from workbench.quantities.checks.plausibility import Instances, given_values
from workbench.quantities.checks.points import findings_on
from workbench.quantities.given import blank
from workbench.quantities.points import Points
from workbench.quantities.registry import REGISTRY


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(Result):
    """What `check` found in the points. It is a `Result`.

    Attributes
    ----------
    findings : tuple of Finding
        What looks wrong, with the rows.
    checked : tuple of str
        The checks that the table has the columns for.
    rows : Rows
        How many rows were `read` and `used`, and which were `excluded` and why.
    about : About
        How the table was read, the definitions, the sources of the properties and what was assumed.

    Examples
    --------
    >>> check = wb.check({"h [W/(m2 K)]": [2000, 2500], "dT [K]": [10, 6], "q [kW/m2]": [20, 15]})
    >>> check.findings, check.rows.used
    ((), 2)
    """

    command = "check"

    checked: tuple[str, ...]
    """The checks that the table has the columns for."""
    rows: Rows
    about: About


def _unusable(points: Points, names: Iterable[str]) -> Instances:
    """What would stop a job: here it is one more thing to report."""
    seen = np.zeros(len(points), dtype=bool)
    for name in names:
        for fault, rows in points.resolver.faults(name):
            if fault.fatal and (rows & ~seen).any():
                yield fault.fatal(int(rows.argmax())).replace("\n", " "), points.rows[rows]
                seen |= rows


def _groups_and_properties(points: Points) -> list[str]:
    """The case's groups, the properties that a saturated fluid is sure to need, and those that are given."""
    names = [name for name, each in REGISTRY.items() if each.kind == "group" and name in points] if points.case else []
    may_be_saturated = not points.setup.record.single_phase and (points.case or "T_sat" in points.given)
    if may_be_saturated and "fluid" in points.given and "T_sat" in points:
        names += ["rho_l", "mu_l", "k_l", "h_fg"]
    names += [name for name in points.given if points.resolver.is_physical(name) and REGISTRY[name].kind == "property"]
    return [name for name in dict.fromkeys(names) if not points.resolver.problem(name)]


def _notes_on_columns(points: Points) -> list[str]:
    gaps = [
        f"{name} has no value in {row_ranges(points.rows[blank(given.values)], 4)}."
        for name, given in points.given.items()
        if points.resolver.is_physical(name) and blank(given.values).any()
    ]
    return [*dict.fromkeys(given.problem for given in points.given.values() if given.problem), *gaps]


def _checks_made(points: Points, about: About) -> tuple[str, ...]:
    known = [name for name in points.given if given_values(points, name) is not None]
    possible = {
        f"the values of {listing(known)}": bool(known),
        "pressure against temperature": len({"T_sat", "p", "p_r"} & {*known}) > 1 and "p_sat" in points,
        "q against h * dT": {"q", "h"} <= {*known} and bool({"dT", "T_wall"} & {*known}),
        "the property sources": bool(about.fluids),
        "repeated rows": True,
    }
    return tuple(text for text, done in possible.items() if done)


def check(points: Points) -> Check:
    """Everything that can be said of the points, with the properties that the case's groups need."""
    for name in points.given if points.case else ():
        if points.resolver.is_physical(name):
            points.values(name)  # A quantity of the case that cannot be read stops the check.
    names = _groups_and_properties(points)
    findings = findings_on(points, points, names)
    stopping = grouped("implausible-value", "", _unusable(points, names))
    readable = [name for name, given in points.given.items() if not given.problem]
    about = describe(points, [*readable, *names])
    about = replace(about, notes=(*about.notes, *_notes_on_columns(points)), unused=slips(points, names))
    return Check(
        checked=_checks_made(points, about),
        rows=points.account,
        about=about,
        findings=tuple(merged([*stopping, *findings])),
    )
