"""Findings on the properties that a job used."""

from collections.abc import Iterable

import numpy as np

from workbench.base.arrays import Index
from workbench.base.errors import listing, row_ranges
from workbench.base.results import Finding, grouped
from workbench.fluids import BETTER, Fluid, PropertyOptions, Saturation, thermo_methods
from workbench.fluids.agreement import COMPARABLE, DISAGREEMENT, known_to_agree
from workbench.fluids.mixing import is_estimated
from workbench.formulas.calls import is_call
from workbench.quantities.about import closure, lookups
from workbench.quantities.checks.fluid_tables import table_findings
from workbench.quantities.points import Points
from workbench.quantities.properties import Lookup, boiling_point, gliding, known
from workbench.quantities.resolver import Resolved

NOTABLE_GLIDE = 1.0
"""K. Below it a blend behaves much as a pure fluid does."""


def _used(lookup: Lookup, resolved: Resolved) -> Index:
    """Places in the lookup whose value was taken, and not overridden by a column."""
    step = next(step for step in resolved.steps if any(each is lookup for each in step.record or ()))
    return np.arange(len(lookup.rows)) if step.rows.all() else np.flatnonzero(step.rows[lookup.rows])


def _rests_on_data(lookup: Lookup, name: str, places: Index) -> np.ndarray:
    T = lookup.state.T[places]
    measured = np.zeros(len(T), dtype=bool)
    for _, low, high, from_data in thermo_methods(lookup.state.fluid, name):
        measured |= from_data & (T >= low) & (T <= high)
    return measured


def _estimated(points: Points, found: list[tuple[Lookup, Resolved]]) -> list[Finding]:
    by_fluid: dict[str, tuple[list[str], list[Index]]] = {}
    for lookup, resolved in found:
        if not lookup.from_thermo.any():
            continue
        used = _used(lookup, resolved)
        for name, in_phase in lookup.phases():
            places = used[(lookup.from_thermo & in_phase)[used]]
            chosen = points.setup.properties.first(lookup.state.fluid, name) == "thermo"
            if len(places) and not ((measured := _rests_on_data(lookup, name, places).all()) and chosen):
                names, rows = by_fluid.setdefault(lookup.spelling, ([], []))
                names.append(lookup.name + ("" if measured else " (predicted)"))
                rows.append(points.rows[lookup.rows[places]])
    if not by_fluid:
        return []
    message = (
        f"Some properties of {listing(by_fluid)} come from the library thermo. Its correlations are less certain than "
        "CoolProp's reference equations. To use your own values, give them as columns."
    )
    if any("(predicted)" in name for names, _ in by_fluid.values() for name in names):
        message += (
            " A property marked as predicted rests on no measurement, and may be off by 30 %, or a liquid's "
            "viscosity by half."
        )
    details = tuple(f"{fluid}: {listing(dict.fromkeys(names))}" for fluid, (names, _) in by_fluid.items())
    # Plain `unique` would import masked arrays.
    affected = np.unique_counts(np.concatenate([part for _, parts in by_fluid.values() for part in parts])).values
    return [Finding("property-estimated", message, tuple(affected.tolist()), details)]


def _mixed(points: Points, found: list[tuple[Lookup, Resolved]]) -> list[Finding]:
    by_fluid: dict[str, dict[str, None]] = {}
    rows: set[int] = set()
    for lookup, resolved in found:
        if is_estimated(lookup.state.fluid, lookup.name) and len(used := _used(lookup, resolved)):
            by_fluid.setdefault(lookup.spelling, {})[lookup.name] = None
            rows.update(points.rows[lookup.rows[used]].tolist())
    if not by_fluid:
        return []
    message = (
        f"Some properties of {listing(by_fluid)} are estimates by mixing rules, and may be off by 10 %. The error is "
        "larger if the components are unlike. To use your own values, give them as columns or with --fluid-table."
    )
    details = tuple(f"{fluid}: {listing(names)}" for fluid, names in by_fluid.items())
    return [Finding("property-estimated", message, tuple(sorted(rows)), details)]


def _meaning_of_T_sat(points: Points, fluid: Fluid) -> str:
    if not fluid.glides:
        return "T_sat is taken as its bubble point, so a dT from T_sat and T_wall may be off by that much."
    if "T_sat" in points.given and "p" in points.given:
        return "T_sat is used as you gave it, and the properties are taken at p."
    state = "p_sat" if "T_sat" in points.given else "T_sat"
    if any(each.name == "x" for each in closure(points, [state])):
        return "T_sat is taken as the equilibrium temperature at p and x."
    return "Without x, T_sat is taken as the mean of the bubble and dew points."


def _saturated_blends(points: Points, found: list[tuple[Lookup, Resolved]], parts: list[Resolved]) -> dict[str, Fluid]:
    saturated = {
        lookup.spelling: lookup.state.fluid
        for lookup, each in found
        if isinstance(lookup.state, Saturation) and not is_call(each.name)
    }
    if any(step.rule.compute is boiling_point for part in parts for step in part.steps):
        saturated |= {name: fluid for name in points.labels("fluid").names if gliding(name) and (fluid := known(name))}
    return {name: fluid for name, fluid in saturated.items() if fluid.glides or fluid.name == "Air"}


def _glide(points: Points, found: list[tuple[Lookup, Resolved]], names: list[str]) -> list[Finding]:
    parts = closure(points, names)
    blends = _saturated_blends(points, found, parts)
    if not blends or points.resolver.problem("glide"):
        return []
    case, labels, glide = points.setup.record, points.labels("fluid"), points.numbers("glide")
    verb = "boils" if case.boils else "condenses"
    instances = []
    for name, fluid in blends.items():
        rows = (labels.codes == labels.names.index(name)) & (glide >= NOTABLE_GLIDE)
        if rows.any():
            text = f"{name} {verb} over about {np.median(glide[rows]):.0f} K. {_meaning_of_T_sat(points, fluid)}"
            instances.append((text, points.rows[rows]))
    advice = ""
    if case.target == "h" and not any(part.name == "glide" for part in parts):
        advice = "A pure fluid's correlation is too high for it."
    return grouped("temperature-glide", advice, instances)


def _disagreement(points: Points, lookup: Lookup, places: Index) -> list[tuple[str, Index]]:
    state = lookup.state
    if not isinstance(state, Saturation) or lookup.name not in COMPARABLE:
        return []
    if not (state.fluid.coolprop and state.fluid.cas):
        return []
    better = BETTER.get((state.fluid.name, lookup.name))
    if better and better[0] == points.setup.properties.first(state.fluid, lookup.name):
        return []
    used_T = state.T if len(places) == len(state.T) else state.T[places]
    if known_to_agree(state.fluid, lookup.name, used_T):
        return []
    if len(places) > 2000:
        # Both sources are smooth in temperature, so a scan shows whether any row needs a look.
        scan = Saturation(state.fluid, np.linspace(used_T.min(), used_T.max(), 200), PropertyOptions())
        if not (
            np.abs(scan.of("coolprop", lookup.name) / scan.of("thermo", lookup.name) - 1) > 0.9 * DISAGREEMENT
        ).any():
            return []
    off = (state.of("coolprop", lookup.name) / state.of("thermo", lookup.name) - 1)[places]
    apart = np.abs(off) > DISAGREEMENT
    apart[apart] = _rests_on_data(lookup, lookup.name, places[apart])
    if not apart.any():
        return []
    worst = np.argmax(np.where(apart, np.abs(off), 0))
    T, rows = state.T[places[worst]], points.rows[lookup.rows[places[apart]]]
    method = next(name for name, low, high, _ in thermo_methods(state.fluid, lookup.name) if low <= T <= high)
    side = "above" if off[worst] > 0 else "below"
    used = "thermo" if lookup.from_thermo[places[worst]] else "CoolProp"
    text = (
        f"{lookup.spelling} at {T - 273.15:.0f} °C: CoolProp's {lookup.name} is {100 * abs(off[worst]):.0f} % {side} "
        f"thermo's {method}; {used} was used ({row_ranges(rows, 3)})."
    )
    return [(f"{text} It is the worse: {better[1]}." if better else text, rows)]


def property_findings(points: Points, names: Iterable[str]) -> list[Finding]:
    names = list(names)
    found = lookups(points, names)
    apart = [
        (each, lookup.name, lookup.spelling)
        for lookup, resolved in found
        for each in _disagreement(points, lookup, _used(lookup, resolved))
    ]
    first = apart[0][1] if apart else ""
    remedy = f"Choose with --property-source {first}=thermo or =coolprop, or give the property as a column."
    if others := list(dict.fromkeys(spelling for _, _, spelling in apart))[1:]:
        remedy = f"The two also differ for {listing(others)}. {remedy}"
    instances = [instance for instance, _, _ in apart]
    disagreeing = grouped("property-disagreement", remedy, instances, [name for _, name, _ in apart])
    glide = [] if "glide" in points.given else _glide(points, found, names)
    disagreeing += table_findings(points, names)
    return _estimated(points, found) + _mixed(points, found) + disagreeing + glide
