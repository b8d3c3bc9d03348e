"""The settings that a rig can be run at, and the readings that its fitted model expects at each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError
from workbench.base.records import frozen
from workbench.quantities import Points
from workbench.quantities.about import closure
from workbench.rig.glossary import SIDES, other
from workbench.rig.reduction import Rig
from workbench.rig.wilson.methods import varied_sides
from workbench.rig.wilson.model import Solved, with_shares

WIDER, WIDER_KELVIN = 1.25, 5.0
"""A modestly wider range goes beyond each end by this factor, and a temperature by so many K."""
_HELD_KELVIN, _HELD_PRESSURE = 2.0, 1.1
"""An inlet that spans less, or a pressure within this ratio, drifted and was not set."""
_LIQUID_WATER = (278.15, 368.15)
_DUTY_MARGIN = 1.05
_DUTIES = ("Q", "q", "Q_tube", "Q_shell", "q_tube", "q_shell")


@frozen()
class Dial:
    """What an operator sets. The ends are in SI, and are equal for one that is held."""

    name: str
    low: float
    high: float

    @property
    def is_temperature(self) -> bool:
        return self.name.startswith("T_")


def _is_column(points: Points, name: str | None) -> bool:
    return name in points.given and points.given[name or ""].header is not None


def _streams(rig: Rig) -> list[str]:
    return [side for side in SIDES if side != rig.condensing]


def _has_balance(solved: Solved) -> bool:
    """Whether the runs' outlet temperatures can be worked out from their inlets."""
    rig, points = solved.model.rig, solved.points
    if rig.ordinate in points.given and solved.model.plan.method == "heat-flux" and _is_column(points, "q"):
        return False
    ends = [f"T_{side}_{end}" for side in _streams(rig) for end in ("in", "out")]
    return all(name in points.given for name in ends) and points.complete("LMTD") and "LMTD" not in points.given


def _set_by_operator(solved: Solved) -> tuple[list[str | None], set[str | None]]:
    """The readings that are set and not measured, and the flows or the duty among them that were changed on purpose."""
    model, points, rig = solved.model, solved.points, solved.model.rig
    # A side whose formula is a constant holds only at the flow that it had.
    changed = {rig.flow(side) for side in varied_sides(rig) if not model.terms[side].is_constant}
    names = [rig.flow(side) for side in SIDES]
    if _has_balance(solved):
        names += [f"T_{side}_in" for side in _streams(rig)]
        names += [name for name in ("T_sat", "p") if rig.condensing and name in points.given][:1]
    elif rig.ordinate not in points.given:
        raise InputError(
            "--plan cannot tell what a further run would read. It needs each stream's inlet and outlet temperature "
            "as columns, or else a column of U, UA or U_L."
        )
    elif not any(_is_column(points, name) for name in changed):
        used = {part.name for part in closure(points, model.variables)}
        names += (duty := [name for name in _DUTIES if name in used and _is_column(points, name)][:1])
        changed |= set(duty)
    return names, changed


def _dial(name: str, values: Array, is_changed: bool) -> Dial:
    low, high, usual = float(values.min()), float(values.max()), float(np.median(values))
    varied = is_changed or (name[:2] == "T_" and high - low > _HELD_KELVIN)
    varied = varied or (name == "p" and high > _HELD_PRESSURE * low)
    return Dial(name, low, high) if varied else Dial(name, usual, usual)


def dials_of(solved: Solved) -> list[Dial]:
    """The flows and inlets, each over the range that the runs have shown."""
    points, (names, changed) = solved.points, _set_by_operator(solved)
    logged = [name for name in names if name and _is_column(points, name) and points.complete(name)]
    dials = [_dial(name, points.numbers(name), name in changed) for name in logged]
    if all(dial.low == dial.high for dial in dials):
        raise InputError(
            "--plan finds no setting to choose: no column of a flow, an inlet temperature or a heat flux was varied. "
            'Name the one that was with --column, as in --column "m_dot_tube=HEADER".'
        )
    return dials


def widened(solved: Solved, dials: Sequence[Dial]) -> list[Dial]:
    """What was held stays so, but for the temperatures where both sides' formulas follow them."""
    follows = solved.model.plan.method != "classical" and not any(t.is_constant for t in solved.model.terms.values())
    found = []
    for dial in dials:
        low, high = dial.low, dial.high
        if dial.is_temperature and (follows or low < high):
            # No advice takes a stream towards freezing or boiling water.
            freezing, boiling = _LIQUID_WATER
            low = max(low - WIDER_KELVIN, min(low, freezing)) if low > 273.15 else low
            high = min(high + WIDER_KELVIN, max(high, boiling))
        elif low < high:
            low, high = low / WIDER, high * WIDER
        found.append(replace(dial, low=low, high=high))
    return found


def scale_of(points: Points, name: str) -> tuple[float, float]:
    """The factor and the offset that take a column's own unit to SI."""
    unit = points.given[name].unit
    return (unit.factor, unit.offset) if unit else (1.0, 0.0)


def _levels(points: Points, dial: Dial, count: int) -> Array:
    """Round numbers in the column's own unit, none of them outside the range."""
    factor, offset = scale_of(points, dial.name)
    values = (np.geomspace(dial.low, dial.high, count) - offset) / factor
    step = np.full(count, 0.1) if dial.is_temperature else 10 ** (np.floor(np.log10(np.abs(values))) - 2)
    steps = np.round(values / step)
    if dial.low < dial.high:
        steps[0], steps[-1] = np.ceil(values[0] / step[0] - 1e-6), np.floor(values[-1] / step[-1] + 1e-6)
    return np.asarray(np.unique(steps * step) * factor + offset)


def _grid(points: Points, dials: Sequence[Dial]) -> dict[str, Array]:
    varied = [dial for dial in dials if dial.low < dial.high]
    flows = sum(not dial.is_temperature for dial in varied)
    counts = {False: 13 if flows < 2 else 7, True: 3 if flows else 9}
    levels = [_levels(points, dial, counts[dial.is_temperature] if dial in varied else 1) for dial in dials]
    return dict(zip((dial.name for dial in dials), np.array(list(product(*levels))).T, strict=True))


def _nearest_runs(points: Points, settings: Mapping[str, Array]) -> Points:
    """A further run has all that is not dialled or worked out from the run that is most like it."""
    distance = sum(np.log(values[:, None] / points.numbers(name)) ** 2 for name, values in settings.items())
    return points.take(np.argmin(distance, axis=1))


def _with_duty(rig: Rig, like: Points, points: Points, ratio: Array, dialled: Sequence[str] = ()) -> Points:
    """Each reading of the duty, at `ratio` times that of the runs `like`."""
    names = [*_DUTIES, f"m_dot_{rig.condensing}", f"V_dot_{rig.condensing}"]
    read = [name for name in names if name in like.given and name not in dialled and not like.resolver.problem(name)]
    return points.changed({name: like.numbers(name) * ratio for name in read})


def _modelled(solved: Solved, points: Points) -> tuple[Array, Points]:
    """The overall resistance by the two formulas, and the points with the wall temperatures that go with it."""
    parts = solved.model.resistances(solved.model.problem(points), solved.theta)
    total = parts["tube"] + parts["wall"] + parts["shell"]
    return total, with_shares(points, {side: np.nan_to_num(parts[side] / total, nan=0.4) for side in SIDES})


def _balanced(solved: Solved, like: Points, points: Points) -> Points:
    """The duty, by bisection, at which the readings reduce to the resistance that the formulas give."""
    rig = solved.model.rig
    rises = {}
    for side in _streams(rig):
        flow = rig.flow(side)
        slower = np.nan_to_num(like.numbers(flow) / points.numbers(flow), nan=1) if flow else 1
        rises[side] = (like.numbers(f"T_{side}_out") - like.numbers(f"T_{side}_in")) * slower
    inlets = {side: points.numbers(f"T_{side}_in") for side in SIDES}
    most = np.min([np.abs((inlets[other(side)] - inlets[side]) / rise) for side, rise in rises.items()], axis=0)

    def at(start: Points, ratio: Array) -> Points:
        moved = start.changed({f"T_{side}_out": inlets[side] + ratio * rise for side, rise in rises.items()})
        moved = _with_duty(rig, like, moved, ratio)
        if rig.ordinate in like.given:
            driven = ratio * like.numbers("dT_overall") / moved.numbers("dT_overall")
            moved = moved.changed({rig.ordinate: like.numbers(rig.ordinate) * driven})
        return moved

    for _ in range(3 if solved.model.needs_wall_temperature else 1):
        low, high = np.zeros(len(points)), np.minimum(most, 100)
        for _ in range(18):
            middle = (low + high) / 2
            too_little = solved.model.problem(at(points, middle)).residuals(solved.theta) < 0
            low, high = np.where(too_little, middle, low), np.where(too_little, high, middle)
        points = _modelled(solved, at(points, (low + high) / 2))[1]
    return points


def _reduced(solved: Solved, like: Points, points: Points, dialled: Sequence[str]) -> Points:
    """For a table that gives the overall coefficient: the temperature difference stays that of the nearest run."""
    rig = solved.model.rig
    by_flux = next((name for name in dialled if name in _DUTIES), None)
    for _ in range(20):
        resistance, points = _modelled(solved, points)
        ratio = 1 / resistance / like.numbers(rig.ordinate)
        ratio = points.numbers(by_flux) / like.numbers(by_flux) if by_flux else ratio
        points = _with_duty(rig, like, points.changed({rig.ordinate: 1 / resistance}), ratio, dialled)
    return points


def possible_runs(solved: Solved, dials: Sequence[Dial], within: bool) -> Points:
    """A run at each setting of a grid. `within` keeps to the duty that the rig has delivered."""
    settings = _grid(solved.points, dials)
    like = _nearest_runs(solved.points, settings)
    points, has_balance = like.changed(settings), _has_balance(solved)
    points = _balanced(solved, like, points) if has_balance else _reduced(solved, like, points, list(settings))
    problem = solved.model.problem(points)
    kept = np.abs(problem.residuals(solved.theta) / problem.y) < 0.01
    if has_balance:
        # The ends of two inlets' ranges may meet or cross, and heat must flow the way that it did.
        before, after = (each.numbers("T_shell_in") - each.numbers("T_tube_in") for each in (like, points))
        kept &= after / before > 0.1
        if within and solved.points.complete("Q"):
            kept &= points.numbers("Q") <= _DUTY_MARGIN * solved.points.numbers("Q").max()
    if not kept.any():
        raise InputError("--plan finds no setting at which the fitted formulas give a run. Check the findings first.")
    return points.take(kept)
