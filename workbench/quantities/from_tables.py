"""Answers a rule from the user's own tables of properties, and leaves to the libraries what they do not hold."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import InputError, listing
from workbench.base.patterns import regex
from workbench.fluids.tabulated import FluidTable, read_fluid_table
from workbench.formulas.calls import PROPERTIES, is_call
from workbench.formulas.parser import parse_call
from workbench.quantities.calls import _state
from workbench.quantities.given import members
from workbench.quantities.properties import Faults, Inputs, known
from workbench.quantities.registry import REGISTRY, Fault, Outcome, Rule
from workbench.quantities.view import PointsView

_ONE_PHASE = regex(r"(rho|mu|k|cp|beta)(_wall|_in|_out)?(_tube|_shell)?")
_SATURATED = regex(r"(rho|mu|k|cp|beta)_[lv]|sigma|h_fg")
_ON_THE_CURVE = ("T_sat", "T_bubble", "T_dew", "p_sat", "p")
_MID_GLIDE = np.array([0.5])
_GAS = 150.0
"""A density in kg/m³ below which a fluid is taken to be compressible."""


class _Lacking(Exception):
    """The table has no such column."""


@dataclass(eq=False)
class Tabulated:
    """One quantity of one fluid, as its table gives it."""

    table: FluidTable
    spelling: str
    name: str
    rows: Index
    served: bool = True
    """False where the table lacks it, so that the libraries were asked."""
    read: list[tuple[str, Array]] = field(default_factory=list)
    """Each curve that was used, with the rows' temperatures."""
    faults: Faults = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def _need(self, name: str) -> None:
        if name not in self.table.curves:
            raise _Lacking(re.sub(r"^p_[lv]$", "saturation pressure", re.sub(r"^i(_[lv])?$", "enthalpy", name)))

    def _refuse(self, rows: Mask, why: str) -> Array:
        """To be added to the values: NaN in these rows."""
        self.faults.insert(0, (rows, Fault(f"{self.spelling} {why}")))
        return np.where(rows, np.nan, 0)

    def _outside(self, rows: Mask, name: str) -> None:
        low, high = self.table.curves[name].T[[0, -1]] - 273.15
        what = "the saturation pressure" if name[:2] == "p_" else name
        self._refuse(rows, f"is outside {self.table.origin}, which gives {what} from {low:.4g} to {high:.4g} °C")

    def at(self, name: str, T: Array) -> Array:
        self._need(name)
        values = self.table.curves[name](T)
        self.read.append((name, T))
        self._outside(np.isnan(values) & np.isfinite(T), name)
        return values

    def ends(self, state: Mapping[str, Array]) -> tuple[Array, Array]:
        """The bubble and dew points at `p`, or else where the quality `x` has the temperature `T`."""
        table, x = self.table, np.clip(state.get("x", _MID_GLIDE), 0, 1)
        if "T" not in state:
            self._need("p_l")
            bubble = table.curves["p_l"].temperature(state["p"])
            self.read.append(("p_l", bubble))
        elif "p" in state and table.glides:
            # A given pressure stands wherever T is within its glide. Elsewhere the nearest such pressure does.
            T, bubble = state["T"], table.curves["p_l"].temperature(state["p"])
            dew = table.dew_point(bubble)
            nearest = table.bubble_point(T, np.where(T < bubble, 0, np.where(T > dew, 1, x)))
            bubble = np.where((T >= bubble) & (T <= dew), bubble, nearest)
        else:
            bubble = table.bubble_point(state["T"], x)
        dew = self.table.dew_point(bubble)
        if "p_l" in self.table.curves:
            self._outside(np.isnan(dew), "p_l")
        if self.table.glides:
            self.remarks.append(
                f"{self.spelling} has a glide. Its temperature is taken as linear in x from the bubble point to the "
                "dew point, or without x as midway."
            )
        return bubble, dew

    def saturated(self, name: str, state: Mapping[str, Array]) -> Array:
        """The liquid's at the bubble point, and the vapour's at the dew point of the same pressure."""
        bubble, dew = self.ends(state)
        if name == "h_fg" and name not in self.table.curves and {"i_l", "i_v"} <= self.table.curves.keys():
            return self.at("i_v", dew) - self.at("i_l", bubble)
        if name not in _ON_THE_CURVE:
            return self.at(name, dew if name.endswith("_v") else bubble)
        if name in ("p", "p_sat"):
            return self.at("p_l", bubble)
        if name == "T_sat":
            x = np.clip(state.get("x", _MID_GLIDE), 0, 1)
            return bubble + x * (dew - bubble) if self.table.glides else bubble
        return dew if name == "T_dew" else bubble

    def one_phase(self, name: str, T: Array, p: Array, T_bulk: Array) -> Array:
        """From a table of one phase, or else of the saturated liquid, on which pressure has little effect."""
        curves, origin = self.table.curves, self.table.origin
        end = "" if curves.keys() & {"rho", "mu", "k", "cp"} else "_l"
        if name == "beta" and name + end not in curves and f"rho{end}" in curves:
            low, high = (np.clip(T + step, *curves[f"rho{end}"].T[[0, -1]]) for step in (-0.5, 0.5))
            values = (curves[f"rho{end}"](low) - curves[f"rho{end}"](high)) / (high - low) / self.at(f"rho{end}", T)
        else:
            values = self.at(name + end, T)
        if end and "p_l" in curves:
            boiling = curves["p_l"](np.clip(T_bulk, *curves["p_l"].T[[0, -1]]))
            why = f"is not liquid at this pressure, and {origin} has no superheated vapour (is the pressure given?)"
            self.remarks.append(f"Liquid {self.spelling} is taken as saturated at its temperature.")
            return values + self._refuse(p < 0.995 * boiling, why)
        if "rho" in curves and curves["rho"].values.min() < _GAS:
            if np.isnan(self.table.isobar):
                self.remarks.append(f"{origin} states no pressure: this gas's properties are taken to hold at yours.")
            why = f"is a gas, and {origin} holds only at {self.table.isobar / 1e3:.4g} kPa"
            return values + self._refuse(np.abs(p / self.table.isobar - 1) > 0.02, why)
        return values

    def _mixed(self, name: str, state: Mapping[str, Array]) -> Array:
        """Of liquid and vapour together, at the quality `x`."""
        x = state["x"] + self._refuse((state["x"] < 0) | (state["x"] > 1), "has a quality outside 0 to 1")
        if name in ("T", "p", "x"):
            return x if name == "x" else self.saturated("T_sat" if name == "T" else "p", state) + 0 * x
        if name in ("mu", "k", "cp"):
            x = x + self._refuse((x > 0) & (x < 1), f"has no {name} when it is wet; ask at x=0 or x=1")
        power, total = -1 if name == "rho" else 1, 0 * x
        for end, share in (("_l", 1 - x), ("_v", x)):
            if (share > 0).any():
                total = total + np.where(share > 0, share * self.saturated(name + end, state) ** power, 0)
        return np.asarray(total**power)

    def _at_enthalpy(self, name: str, state: Mapping[str, Array]) -> Array:
        p, i, curves = state["p"], state["i"], self.table.curves
        liquid = "i" if "i" in curves else "i_l"
        self._need(liquid)
        x = np.full(len(p), -1.0)
        if liquid == "i_l" or name == "x":
            i_l, i_v = (self.saturated(each, {"p": p}) for each in ("i_l", "i_v"))
            x = (i - i_l) / (i_v - i_l)
        if name == "x":
            return x
        T = np.where(x < 0, curves[liquid].temperature(i), np.nan)
        self._outside((x < 0) & np.isnan(T), liquid)
        x = x + self._refuse(x > 1 + 1e-9, f"is superheated, and {self.table.origin} has no such state")
        values = T if name == "T" or np.isnan(T).all() else self.one_phase(name, T, p, T)
        if (x >= 0).any():
            values = np.where(x >= 0, self._mixed(name, {"p": p, "x": np.clip(x, 0, 1)}), values)
        return values

    def called(self, name: str, state: Mapping[str, Array]) -> Array:
        """The answer to a call in a formula."""
        if name in state:
            return state[name]
        if "x" in state and "i" not in state:
            return self._mixed(name, state)
        if state.keys() == {"p", "i"}:
            return self._at_enthalpy(name, state)
        if state.keys() != {"T", "p"}:
            raise _Lacking(f"state by {listing(state)}")
        if name == "x":
            return self._at_enthalpy("x", {"p": state["p"], "i": self.called("i", state)})
        return self.one_phase(name, state["T"], state["p"], state["T"])


def _key(spelling: str) -> str:
    return re.sub(r"[\s_-]", "", spelling.lower())


def table_of(tables: Iterable[FluidTable], spelling: str, strictly: bool = False) -> FluidTable | None:
    """By its name; unless `strictly`, also by another of the same fluid, as steam is of water."""
    found = [table for table in tables if _key(table.fluid) == _key(spelling)]
    if not found and not strictly and tables and (fluid := known(spelling)):
        found = [table for table in tables if getattr(known(table.fluid), "name", None) == fluid.name]
    return found[0] if found else None


def read_tables(sources: Mapping[str, Any]) -> tuple[FluidTable, ...]:
    tables: list[FluidTable] = []
    for fluid, source in sources.items():
        if earlier := table_of(tables, fluid):
            raise InputError(f"--fluid-table: {earlier.fluid} and {fluid} are one fluid. Give it one table.")
        tables.append(read_fluid_table(fluid, source))
    return tuple(tables)


def any_glides(tables: Iterable[FluidTable], labels: Labels) -> bool:
    return any(table.glides for spelling in labels.names if (table := table_of(tables, spelling)))


def _saturation_state(table: FluidTable, inputs: Mapping[str, Array]) -> dict[str, Array]:
    if "T_liquid_properties" in inputs:
        return {"T": inputs["T_liquid_properties"], "x": np.zeros(1)}
    if "p_sat" in inputs and table.glides:
        return {"p": inputs["p_sat"]}
    state = {key: inputs[name] for key, name in (("T", "T_sat"), ("p", "p"), ("x", "x")) if name in inputs}
    return state | ({"p": inputs["p_r"] * inputs["p_crit"]} if "p_r" in inputs else {})


def _answer(asked: Tabulated, name: str, points: PointsView, inputs: Inputs) -> Array:
    if is_call(name):
        call = parse_call(name)
        state = {key: each[asked.rows] for key, each in _state(name, call, points, inputs).items()}
        return asked.called(PROPERTIES[call.function][0], state)
    numbers = {key: each[asked.rows] for key, each in inputs.items() if not isinstance(each, Labels)}
    if name == "T_liquid_properties":
        return np.asarray(numbers["T_bubble" if asked.table.glides else "T_sat"])
    if name in ("p_crit", "molar_mass") and name in asked.table.curves:
        return np.full(len(asked.rows), asked.table.curves[name].values[0])
    if found := _ONE_PHASE.fullmatch(name):
        T, p, *bulk = numbers.values()
        return asked.one_phase(found[1], T, p, bulk[0] if bulk else T)
    state = _saturation_state(asked.table, numbers)
    if (_SATURATED.fullmatch(name) or name in _ON_THE_CURVE) and state.keys() & {"T", "p"}:
        return asked.saturated(name, state)
    raise _Lacking(name)


def _fluid_of(name: str, points: PointsView, inputs: Inputs) -> tuple[str | None, Labels | None]:
    """The input that names the fluid, and its labels. A call that names one in quotes has no such input."""
    if is_call(name):
        fluid = parse_call(name).fluid
        if fluid.kind == "text":
            return None, Labels(np.zeros(len(points), dtype=np.intp), (str(fluid.value),))
        key = str(fluid.value)
    elif name.startswith("is_") or (name in REGISTRY and REGISTRY[name].kind in ("model", "pattern", "correlation")):
        return None, None
    else:
        key = next((each for each in inputs if each.startswith("fluid")), "")
    return (key, inputs[key]) if isinstance(inputs.get(key), Labels) else (None, None)


def with_tables(name: str, rule: Rule, points: PointsView, inputs: Inputs) -> Outcome:
    """What `rule.compute` gives, but from its table for each fluid that has one."""
    assert rule.compute
    key, labels = _fluid_of(name, points, inputs) if points.setup.fluid_tables else (None, None)
    if labels is None:
        return rule.compute(points, inputs)
    values, left, records = np.full(len(points), np.nan), np.ones(len(points), dtype=bool), []
    for spelling, rows in zip(labels.names, members(labels), strict=True):
        if not (table := table_of(points.setup.fluid_tables, spelling)):
            continue
        records.append(asked := Tabulated(table, spelling, name.partition("(")[0], rows))
        try:
            values[rows], left[rows] = _answer(asked, name, points, inputs), False
        except _Lacking as lack:
            remedy = f', or pass --set "{name}=VALUE"' * (not is_call(name))
            why = f"{table.origin} has no {lack}, and no library has it for {spelling} here: add a column{remedy}"
            asked.served, asked.read, asked.remarks = False, [], []
            asked.faults, left[rows] = [(np.ones(len(rows), dtype=bool), Fault(why))], known(spelling) is not None
    if not records:
        return rule.compute(points, inputs)
    rest = Outcome(values)
    if left.any():
        others = Labels(np.where(left, labels.codes, -1), labels.names)[:]
        rest = rule.compute(points, {**inputs, key: others} if key else inputs)
    faults = [
        (np.bincount(asked.rows[part], minlength=len(points)) > 0, fault)
        for asked in records
        for part, fault in asked.faults
    ]
    record = None if name == "T_liquid_properties" else [*(rest.record or ()), *records]
    return Outcome(np.where(left, np.asarray(rest.values), values), (*rest.faults, *faults), record)


def table_notes(records: Iterable[Tabulated]) -> list[str]:
    notes: list[str] = []
    lacking: dict[tuple[str, str], dict[str, None]] = {}
    for each in records:
        notes += [f"The properties of {each.spelling} are from the table {each.table.origin}."] * each.served
        notes += [*each.table.notes, *each.remarks]
        if not each.served:
            lacking.setdefault((each.spelling, each.table.origin), {})[each.name] = None
    notes += [
        f"{listing(names)} of {fluid} {'is' if len(names) == 1 else 'are'} from the libraries, and not in {origin}."
        for (fluid, origin), names in lacking.items()
    ]
    return list(dict.fromkeys(notes))
