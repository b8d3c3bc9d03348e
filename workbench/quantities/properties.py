"""The rules that ask the fluid libraries, one fluid at a time, and that say why a state has no answer."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from workbench import fluids
from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import counted, listing
from workbench.base.records import frozen
from workbench.fluids import Fluid, Saturation, SinglePhase, UnknownFluid
from workbench.fluids.equilibrium import State, mid_glide_pressure
from workbench.fluids.names import looks_like_a_blend
from workbench.fluids.states import ends
from workbench.quantities.given import Given, as_labels, members
from workbench.quantities.registry import REGISTRY, Fault, Outcome, Rule
from workbench.quantities.view import PointsView

Inputs = Mapping[str, Any]
Faults = list[tuple[Mask, Fault]]


@frozen(eq=False)
class Lookup:
    """One property of one fluid, as it was looked up."""

    spelling: str
    name: str
    rows: Index
    state: Saturation | SinglePhase
    from_thermo: Mask

    def phases(self) -> list[tuple[str, Mask]]:
        """The property under the name that it has at saturation, with the places that are in that phase."""
        if isinstance(self.state, Saturation):
            return [(self.name, np.ones(len(self.rows), dtype=bool))]
        return [(f"{self.name}_l", self.state.liquid), (f"{self.name}_v", ~self.state.liquid)]


def source_notes(lookups: Iterable[Lookup], options: fluids.PropertyOptions) -> list[str]:
    """Why a property is not from the library that the user would expect."""
    notes: dict[tuple[str, str], dict[str, None]] = {}
    for lookup in lookups:
        for name, places in lookup.phases():
            asked, taken = options.asked(name), lookup.from_thermo[places]
            library, why = fluids.BETTER.get((lookup.state.fluid.name, name), ("", ""))
            if asked == "thermo" and not taken.all():
                where = " in some rows" if lookup.from_thermo.any() else ""
                source = f"CoolProp{where}, since thermo has no good method for this fluid and state"
            elif not asked and library == "thermo" and taken.any():
                source = f"thermo, since {why}"
            else:
                continue
            notes.setdefault((lookup.spelling, source), {})[lookup.name] = None
    return [
        f"{listing(names)} of {fluid} {'is' if len(names) == 1 else 'are'} from {source}."
        for (fluid, source), names in notes.items()
    ]


def known(spelling: str) -> Fluid | None:
    try:
        return fluids.resolve(spelling)
    except UnknownFluid:
        return None


def gliding(spelling: str) -> bool:
    fluid = known(spelling) if looks_like_a_blend(spelling) else None
    return bool(fluid and fluid.glides)


def merge_spellings(labels: Labels) -> Labels:
    first: dict[object, str] = {}
    merged = Labels.of([first.setdefault(getattr(known(name), "name", name), name) for name in labels.names])
    if merged.names == labels.names:
        return labels
    return Labels(np.append(merged.codes, -1)[labels.codes], merged.names)


def each_fluid(
    points: PointsView,
    labels: Any,
    wanted: str,
    compute: Callable[[str, Fluid, Index], tuple[Array, Faults]],
    column: str = "fluid",
) -> Outcome:
    key = ("members", id(labels))
    if key not in points.states:
        points.states[key] = (labels, as_labels(labels).names, members(as_labels(labels)))
    _, spellings, row_sets = points.states[key]
    values, faults = np.full(len(points), np.nan), []
    for spelling, rows in zip(spellings, row_sets, strict=True):
        try:
            fluid = fluids.resolve(spelling)
        except UnknownFluid as error:
            local = [(np.ones(len(rows), dtype=bool), Fault(str(error), partial(_unknown, points, column, str(error))))]
        else:
            found, local = compute(spelling, fluid, rows)
            values[slice(None) if len(rows) == len(values) else rows] = found
            why = (
                "is a blend with no trustworthy property source"
                if not fluid.has_source
                else f"has no {wanted} here in CoolProp or thermo"
            )
            reason = f"{spelling} {why}: give {wanted} and its other properties as columns, or with --fluid-table"
            local = [(np.isnan(found), Fault(reason)), *local]
        for part, fault in local:
            if part.any():
                faults.append((np.bincount(rows[part], minlength=len(points)) > 0, fault))
    return Outcome(values, tuple(faults))


def _unknown(points: PointsView, column: str, message: str, position: int) -> str:
    remedy = (
        "For a fluid that no library has, give its properties as columns (rho_l, mu_l, ...), or pass --fluid-table."
    )
    return f"{points.place(column, position)}: {message}" + ("" if "/" in message else f"\n{remedy}")


def _impossible(
    points: PointsView, name: str, values: Array, rows: Mask, words: str, limit: float, position: int
) -> str:
    given = points.given.get(name) or Given(values)
    unit, above = REGISTRY[name].unit, "above" in words
    value, bound = (given.as_written(each, unit) for each in (values[position], limit))
    message = (
        f"{points.place(name, position)}: {value if name in points.given else f'{name} = {value}'} is {words} "
        f"({bound})."
    )
    if rows.sum() > 1:
        message += f" So {'is' if rows.sum() == 2 else 'are'} {counted(int(rows.sum()) - 1, 'other row')}."
    if unit == "K" and name in points.given and above == bool(given.unit and given.unit.offset):
        word, symbol = ("kelvin", "K") if above else ("°C", "degC")
        option = (
            f'--column "{name}={given.column} [{symbol}]"'
            if given.column
            else f'--set "{name}={value.split()[0]} {symbol}"'
        )
        return f"{message}\nIf {'the column' if given.column else 'it'} is in {word}, pass {option}."
    return f"{message}\nCheck the value and its unit, or leave such rows out with --where."


def _range_faults(
    points: PointsView, spelling: str, name: str, values: Array, rows: Index, low: float, high: float
) -> Faults:
    faults = []
    for outside, words, limit in (
        (values[rows] >= high, f"above the critical point of {spelling}", high),
        (values[rows] < low, f"below the triple point or the known range of {spelling}", low),
    ):
        faults.append(
            (outside, Fault(f"{name} is {words}", partial(_impossible, points, name, values, outside, words, limit)))
        )
    return faults


def _blamed_temperature(points: PointsView, name: str, T: Array) -> str:
    """The column that a temperature is a plain copy of, for messages."""
    copies = [each for each in ("T_sat", "T_bulk") if each in points and points.values(each) is T]
    return copies[0] if copies else name


def blend_pressure(fluid: Fluid, inputs: Inputs, rows: Index, options: fluids.PropertyOptions) -> Array:
    """The pressure at which a blend is at `T_sat`: at the quality `x`, or without one in the middle of its glide.

    A given `p` stands wherever `T_sat` is within its glide. Elsewhere the nearest such pressure does.
    """
    T = inputs["T_sat"][rows]
    if not fluid.glides:
        return Saturation(fluid, T, options).get("p")[0]
    if "p_sat" in inputs:
        return np.array(inputs["p_sat"][rows])
    p = np.array(inputs["p"][rows]) if "p" in inputs else np.full(len(rows), np.nan)
    bubble, dew = ends(fluid, "T", p, options)
    x = inputs["x"][rows] if "x" in inputs else np.full(len(rows), np.nan)
    x = np.where(T < bubble, 0, np.where(T > dew, 1, x))
    if (rest := ~((T >= bubble - 1e-6) & (T <= dew + 1e-6))).any():
        p[rest] = State(fluid, {"T": T[rest], "x": x[rest]}, options).p
    if "x" not in inputs and (rest := np.isnan(p)).any():
        p[rest] = mid_glide_pressure(fluid, T[rest], options)
    return p


def _of_a_blend(
    name: str, fluid: Fluid, inputs: Inputs, rows: Index, options: fluids.PropertyOptions
) -> tuple[Saturation, Array]:
    """At the row's pressure: the vapour at its dew point, the surface at the bubble point, and `h_fg` between them."""
    p = blend_pressure(fluid, inputs, rows, options)
    state = Saturation(fluid, ends(fluid, "T", p, options)[name.endswith("_v")], options)
    if name == "h_fg":
        liquid, vapour = ends(fluid, "i", p, options)
        return state, vapour - liquid
    return state, p if name == "p" else state.get(name)[0]


def saturated(name: str, points: PointsView, inputs: Inputs) -> Outcome:
    temperature, T = list(inputs.items())[1]
    lookups = []

    def compute(spelling: str, fluid: Fluid, rows: Index) -> tuple[Array, Faults]:
        if fluid.glides and temperature == "T_sat":
            state, values = _of_a_blend(name, fluid, inputs, rows, points.setup.properties)
            from_thermo = np.zeros(len(rows), dtype=bool)
        else:
            key = ("saturation", spelling, id(T))
            if key not in points.states:
                points.states[key] = (T, Saturation(fluid, T[rows], points.setup.properties))
            state = points.states[key][1]
            values, from_thermo = state.get(name)
        lookups.append(Lookup(spelling, name, rows, state, from_thermo))
        if not np.isnan(values).any():
            return values, []
        blamed = _blamed_temperature(points, temperature, T)
        return values, _range_faults(points, spelling, blamed, T, rows, fluid.T_min, fluid.T_crit)

    outcome = each_fluid(points, inputs["fluid"], name, compute)
    return Outcome(outcome.values, outcome.faults, lookups)


def boiling_point(points: PointsView, inputs: Inputs) -> Outcome:
    name = "p" if "p" in inputs else "p_r"
    scale = inputs.get("p_crit", np.ones(len(points)))

    def compute(spelling: str, fluid: Fluid, rows: Index) -> tuple[Array, Faults]:
        p = inputs[name][rows] * scale[rows]
        if not fluid.glides:
            T = fluids.T_sat(fluid, p, points.setup.properties)
        elif "x" in inputs:
            T = State(fluid, {"p": p, "x": inputs["x"][rows]}, points.setup.properties).T
        else:
            T = np.mean(ends(fluid, "T", p, points.setup.properties), axis=0)
        if not np.isnan(T).any() or np.isnan(fluid.p_crit):
            return T, []
        lowest = Saturation(fluid, np.array([fluid.T_min + 1e-3]), points.setup.properties).get("p")[0][0]
        low, high = np.array([np.fmax(lowest, 1), fluid.p_crit]) / (1 if name == "p" else fluid.p_crit)
        return T, _range_faults(points, spelling, name, inputs[name], rows, low, high)

    return each_fluid(points, inputs["fluid"], "T_sat", compute)


def critical_pressure(points: PointsView, inputs: Inputs) -> Outcome:
    return each_fluid(points, inputs["fluid"], "p_crit", lambda _, fluid, rows: (np.full(len(rows), fluid.p_crit), []))


def _single_phase(name: str, names: tuple[str, ...], points: PointsView, inputs: Inputs) -> Outcome:
    labels, T, p, T_bulk = (inputs[each] for each in names)
    lookups = []

    def compute(spelling: str, fluid: Fluid, rows: Index) -> tuple[Array, Faults]:
        key = ("single phase", spelling, id(T), id(p))
        if key not in points.states:
            points.states[key] = (
                T,
                p,
                SinglePhase(fluid, T[rows], p[rows], T_bulk[rows], points.setup.properties),
            )
        state = points.states[key][-1]
        values, from_thermo = state.get(name)
        lookups.append(Lookup(spelling, name, rows, state, from_thermo))
        blamed = _blamed_temperature(points, names[1], T)
        wet = Fault(f"{spelling} is between its bubble and dew points, and so not one phase")
        return values, [(state.wet, wet), *_range_faults(points, spelling, blamed, T, rows, fluid.T_min, np.inf)]

    outcome = each_fluid(points, labels, name, compute)
    return Outcome(outcome.values, outcome.faults, lookups)


def saturated_rule(name: str, text: str) -> Rule:
    """A property at `T_sat`, or for a blend at the pressure that goes with it."""
    rule = Rule(text, needs=("fluid", "T_sat"), compute=partial(saturated, name))
    return also_on(rule, ("p_sat",))


def also_on(rule: Rule, *further: tuple[str, ...], given: tuple[str, ...] = ()) -> Rule:
    """The rule, which for a blend also takes the first of these sets of inputs that the table has."""
    return replace(rule, with_glide=tuple(replace(rule, needs=rule.needs + each, given=given) for each in further))


def single_phase_rule(name: str, T: str, fluid: str = "fluid", p: str = "p", T_bulk: str = "T_bulk") -> Rule:
    """A property at `T` and `p`, of the phase that the fluid has at `T_bulk`."""
    names = (fluid, T, p, T_bulk)
    return Rule(f"at {T} and {p}", needs=tuple(dict.fromkeys(names)), compute=partial(_single_phase, name, names))
