"""The table of reduced runs. Its first columns are those that `fit` needs for the side of interest."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.law import Law
from workbench.formulas import Equation, Node
from workbench.formulas.tree import rewrite
from workbench.quantities import REGISTRY, Points, Sheet
from workbench.quantities.registry import RECORDS
from workbench.rig import surfaces
from workbench.rig.glossary import SIDES, other
from workbench.rig.reduction import Rig
from workbench.rig.wilson import sensors
from workbench.rig.wilson.errors import Errors
from workbench.rig.wilson.leftover import Fitted, with_law
from workbench.rig.wilson.model import WALL, Solved, with_shares
from workbench.rig.wilson.refits import SCATTER
from workbench.uncertainty.results import Effect, uncertain
from workbench.uncertainty.sensors import Source

_ALWAYS = ("Q", "LMTD", "UA")
_IF_KNOWN = (
    "U",
    "U_L",
    "F",
    "balance",
    *(f"{name}_{side}" for side in SIDES for name in ("Q", "m_dot", "V_dot", "u", "Re", "Pr", "q")),
    *(f"T_{side}_{end}" for side in SIDES for end in ("in", "out")),
)
SHOWN = (*_ALWAYS, *_IF_KNOWN)
_UNCERTAIN = (*_ALWAYS, "U", "U_L", *(f"{name}_{side}" for side in SIDES for name in ("h", "q", "Re")))


def _coefficients(solved: Solved) -> tuple[Points, dict[str, Array]]:
    """The runs with their wall temperatures; and each side's h, conductance and share of the resistance."""
    model, problem = solved.model, solved.problem
    theta = solved.theta if solved.converged else np.full(len(solved.theta), np.nan)
    resistances, fitted = model.run_by_run(problem, theta), model.resistances(problem, theta)
    points = with_shares(solved.points, {side: resistances[side] / problem.y for side in SIDES})
    columns: dict[str, Array] = {}
    for side in SIDES:
        per = problem.data.get(f"per_{side}", np.full(len(problem), np.nan))
        positive, by_formula = (np.where(source[side] > 0, source[side], np.nan) for source in (resistances, fitted))
        columns[f"h_{side}"] = per / positive
        if model.plan.method != "resistance":
            columns[f"h_{side}_fitted"] = per / by_formula
        if "UA" in points:
            columns[f"hA_{side}"] = points.numbers("UA") * problem.y / positive
    shares = {f"share_{part}": 100 * resistances[part] / problem.y for part in ("tube", "wall", "shell")}
    return points, columns | shares


def state_for_fit(points: Points, side: str, case: str | None) -> dict[str, str]:
    """One side's state and size: the names that `fit` reads, each with the rig's quantity."""
    if RECORDS[case].condenses:
        state = {"fluid": "fluid", "T_sat": "T_sat", "q": f"q_{side}"}
    elif f"T_{side}" in points:
        state = {"fluid": f"fluid_{side}", "T_bulk": f"T_{side}"}
        state |= {name: f"{name}_{side}" for name in ("T_wall", "p", "u", "Re")}
    else:
        state = {name: f"{name}_{side}" for name in ("q", "u", "Re", "Pr")}
    wanted = state | {"D": f"D_h_{side}", "L": "L"} | {name: name for name in surfaces.CASES.get(case or "", ())}
    if case == "tube-bank" and "u" in wanted:
        wanted["u_max"] = wanted.pop("u")
    return {name: own for name, own in wanted.items() if points.is_readable(own)}


def case_of(rig: Rig, side: str) -> str | None:
    """The case in which other commands read that side's points."""
    if side == rig.condensing:
        return "tube-outside" if side == "shell" else "tube-inside"
    return surfaces.case_of(rig.points, side, rig.case) if f"T_{side}" in rig.points else None


def _reduced_readings(points: Points) -> dict[str, Array]:
    columns = {}
    for name in SHOWN:
        if points.is_readable(name) and (name != "F" or "LMTD" in points):
            columns[name] = points.numbers(name) * (100 if name == "balance" else 1)
        elif name in _ALWAYS:
            columns[name] = np.full(len(points), np.nan)
    return columns


def runs_of(solved: Solved) -> Sheet:
    model, side = solved.model, solved.model.leftover
    points, coefficients = _coefficients(solved)
    state = state_for_fit(points, side, case_of(model.rig, side))
    columns: dict[str, Array | Labels] = {name: points.values(own) for name, own in state.items()}
    if model.rig.has_area(side):
        columns["h"] = coefficients[f"h_{side}"]
        if points.is_readable(f"dT_{side}"):
            columns["dT"] = np.where(np.isnan(coefficients[f"h_{side}"]), np.nan, points.numbers(f"dT_{side}"))
    columns |= _reduced_readings(points) | coefficients
    units = {name: "%" if name.startswith(("share_", "balance")) else REGISTRY[name].unit for name in columns}
    labels = {
        name: given.values
        for name, given in points.given.items()
        if name not in REGISTRY
        and (isinstance(given.values, Labels) or name in model.rig.points.options.get("average", ()))
    }
    return Sheet(points.rows, labels | columns, dict.fromkeys(labels, "") | units)


def _run_errors(solved: Solved, sources: list[Source]) -> list[Source]:
    """The sensors' errors, and as one of the overall coefficient, the scatter that they do not explain."""
    found = [replace(each, label=sensors.label_of(each.name)) for each in sources if each.name != SCATTER]
    ordinate = solved.model.rig.ordinate
    return found + [
        replace(each, name=ordinate, size=each.size / solved.problem.y**2, label=each.name)
        for each in sources
        if each.name == SCATTER and solved.model.plan.method != "resistance"
    ]


def with_uncertainties(
    runs: Sheet,
    solved: Solved,
    sources: list[Source],
    errors: Errors,
    constants: Mapping[str, float],
    settings: Settings,
) -> tuple[Sheet, tuple[Effect, ...]]:
    """The runs as `reduce` gives them with this plot for a calibration: each result with its limits."""
    model, side = solved.model, solved.model.leftover
    term = model.terms[other(side)]
    own = {name: constants[name] for name in (*term.side.constants, *[WALL] * model.fits_wall)}
    points = with_law(replace(model.rig, points=solved.points), Fitted(term.side, own, term.multiplier))
    state = state_for_fit(points, side, case_of(model.rig, side))
    quantities = {name: name for name in _UNCERTAIN} | {"h": f"h_{side}", "dT": f"dT_{side}"}
    quantities |= {name: state[name] for name in ("q", "Re") if name in state}
    quantities |= {f"hA_{each}": f"hA_{each}" for each in SIDES if not model.rig.has_area(each)}
    results = {name: each for name, each in quantities.items() if name in runs.columns and points.is_readable(each)}
    all_errors = errors.sources(points, _run_errors(solved, sources))
    found = uncertain(points, all_errors, results, settings.level, settings.samples, settings.seed, state)
    added = {column: (values, runs.units[name]) for name in results for column, values in found.columns(name).items()}
    columns = {**runs.columns, **{name: values for name, (values, _) in added.items()}}
    units = {**runs.units, **{name: unit for name, (_, unit) in added.items()}}
    return replace(runs, columns=columns, units=units), found.effects


def _unscaled(node: Node) -> Node | None:
    """Without the factor, nominally 1, that carries the uncertainty of a side whose formula is given."""
    is_scaled = node.kind == "product" and str(node.children[-1].value).startswith("scale_")
    return node.children[0] if is_scaled else None


def laws_of(solved: Solved, constants: Mapping[str, float]) -> dict[str, Law]:
    model, found = solved.model, {}
    for name, term in model.terms.items():
        if model.plan.method == "resistance" and name == model.leftover:
            continue
        side = replace(term.side, h=rewrite(term.side.h, _unscaled))
        left = f"{'h' if model.rig.has_area(name) else 'hA'}_{name}"
        data = {each: solved.points.numbers(each) for each in side.variables}
        found[left] = Law(
            Equation(Node("name", left), side.h, side.text),
            {each: constants[each] for each in side.constants},
            data,
            {each: (float(values.min()), float(values.max())) for each, values in data.items()},
            {each: solved.points.unit(each) for each in data} | {left: REGISTRY[left].unit},
            side.correlation.name if side.correlation else None,
        )
    return found
