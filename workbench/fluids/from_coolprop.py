"""Exact calls to CoolProp. Whatever it cannot compute comes back as NaN, never as `inf`."""

import contextlib
import re
from typing import Any

import numpy as np

from workbench.base.arrays import Array
from workbench.fluids.loading import library

PACKAGES = ("CoolProp", "workbench.fluids")
"""What a cached result depends on."""

_PHASE = {"rho": "rhomass", "mu": "viscosity", "k": "conductivity", "cp": "cpmass"}
_BETA = "isobaric_expansion_coefficient"
FAILURES = (ValueError, RuntimeError)


def _state(name: str) -> Any:
    """A new one for each use: it is updated and then read, so threads cannot share it."""
    if solution := re.fullmatch(r"INCOMP::(\w+)-([\d.]+)%", name):
        state = library().AbstractState("INCOMP", solution[1])
        state.set_mass_fractions([float(solution[2]) / 100])
        return state
    return library([name]).AbstractState("HEOS", name)


def catalogue() -> list[dict[str, Any]]:
    coolprop = library()
    fluids = []
    for name in coolprop.get_global_param_string("FluidsList").split(","):
        cas = coolprop.get_fluid_param_string(name, "CAS")
        elements = set(re.findall(r"[A-Z][a-z]?", coolprop.get_fluid_param_string(name, "formula")))
        fluids.append(
            {
                "name": name,
                "aliases": list(coolprop.get_aliases(name)),
                "cas": cas if re.fullmatch(r"[\d-]+", cas) else None,
                "hydrocarbon": elements == {"C", "H"},
            }
        )
    return fluids


def constants(name: str) -> dict[str, float]:
    state = _state(name)
    return {
        "T_min": state.Tmin(),
        "T_crit": state.T_critical(),
        "p_crit": state.p_critical(),
        "omega": state.acentric_factor(),
        "molar_mass": state.molar_mass(),
    }


def _read(
    name: str, pair: str, first: Array, second: Array, outputs: dict[str, str], phase: str = ""
) -> dict[str, Array]:
    state, inputs = _state(name), getattr(library(), pair)
    if phase:
        state.specify_phase(getattr(library(), f"iphase_{phase}"))
    getters = [getattr(state, method) for method in outputs.values()]
    values = np.full((len(outputs), len(first)), np.nan)
    for row, (a, b) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        try:
            state.update(inputs, a, b)
        except FAILURES:
            continue
        for place, getter in enumerate(getters):
            try:  # noqa: SIM105  (a context manager here would double the time)
                values[place, row] = getter()
            except FAILURES:
                pass
    values[~np.isfinite(values)] = np.nan
    return dict(zip(outputs, values, strict=True))


def saturated(name: str, T: Array) -> dict[str, Array]:
    """For a blend, `p` is the bubble pressure, and both phases are taken at the same temperature."""
    outputs = {**_PHASE, "beta": _BETA, "h": "hmass"}
    surface = {"p": "p", "sigma": "surface_tension"}
    liquid = _read(name, "QT_INPUTS", np.zeros_like(T), T, outputs | surface)
    vapour = _read(name, "QT_INPUTS", np.ones_like(T), T, outputs)
    values = {key: liquid.pop(key) for key in surface} | {"h_fg": vapour.pop("h") - liquid.pop("h")}
    return values | {f"{key}_l": liquid[key] for key in liquid} | {f"{key}_v": vapour[key] for key in vapour}


def boiling_point(name: str, p: Array) -> Array:
    return _read(name, "PQ_INPUTS", p, np.zeros_like(p), {"T": "T"})["T"]


def bubble_and_dew(name: str, p: Array) -> dict[str, Array]:
    outputs = {"T": "T", "i": "hmass", "s": "smass"}
    ends = {end: _read(name, "PQ_INPUTS", p, np.full(len(p), x), outputs) for end, x in (("l", 0.0), ("v", 1.0))}
    return {f"{key}_{end}": ends[end][key] for end in ends for key in outputs}


def of_phase(name: str, wanted: tuple[str, ...], phase: str, T: Array, p: Array) -> dict[str, Array]:
    """With a `phase`, the values go on smoothly a little way past saturation."""
    outputs = {key: {**_PHASE, "i": "hmass", "s": "smass"}[key] for key in wanted}
    return _in_range(name, T, _read(name, "PT_INPUTS", p, T, outputs, phase))


def single_phase(name: str, T: Array, p: Array) -> dict[str, Array]:
    values = _read(name, "PT_INPUTS", p, T, {**_PHASE, "beta": _BETA})
    if name.startswith("INCOMP"):
        above, below = (_read(name, "PT_INPUTS", p, T + step, {"rho": "rhomass"})["rho"] for step in (0.01, -0.01))
        values["beta"] = (below - above) / 0.02 / values["rho"]
    return _in_range(name, T, values)


def _in_range(name: str, T: Array, values: dict[str, Array]) -> dict[str, Array]:
    """Beyond the range of its equation of state CoolProp extrapolates without a word."""
    with contextlib.suppress(*FAILURES):
        state = _state(name)
        outside = (T > state.Tmax()) | (T < state.Tmin())
        for column in values.values():
            column[outside] = np.nan
    return values
