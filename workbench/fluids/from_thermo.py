"""Exact calls to `thermo`, each method kept inside its own range: left alone, it extrapolates silently."""

import functools
import re
import threading
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from workbench.base.arrays import Array
from workbench.base.patterns import regex
from workbench.fluids import metals, pressure
from workbench.fluids.choices import OUTVOTED, PREDICTIONS

PACKAGES = ("thermo", "chemicals", "workbench.fluids")
"""What a cached result depends on."""

Method = tuple[str, float, float]
"""Its name, and its range of temperature."""

_OBJECTS = {
    "p": "VaporPressure",
    "rho_l": "VolumeLiquid",
    "mu_l": "ViscosityLiquid",
    "k_l": "ThermalConductivityLiquid",
    "cp_l": "HeatCapacityLiquid",
    "sigma": "SurfaceTension",
    "h_fg": "EnthalpyVaporization",
    "mu_v": "ViscosityGas",
    "k_v": "ThermalConductivityGas",
    "cp_v": "HeatCapacityGas",
}

# Methods fitted to measurements or to a reference equation. The others predict from the molecule or its critical point.
FROM_DATA = regex(
    r"IAPWS|HEOS_FIT|REFPROP|DIPPR_PERRY|VDI_|WAGNER|ANTOINE|LANDOLT|ZABRANSKY|TRCIG|POLING_POLY|JANAF|WEBBOOK"
    r"|SOMAYAJULU|JASPER|VISWANATH|DUTT|CRC_INORG_L$|Fit |HUBER|ALCOCK|" + "|".join(map(re.escape, metals.SOURCES))
)
_NON_METALS = {"H", "D", "He", "B", "C", "N", "O", "F", "Ne", "Si", "P", "S", "Cl", "Ar", "Br", "Kr", "I", "Xe"}
_MOST_JUMP = 0.2
"""Between a method and the one that takes over from it, in the logarithm."""

_P = ParamSpec("_P")
_T = TypeVar("_T")
_LOCK = threading.RLock()


def _one_at_a_time(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """`thermo` loads its tables on first use and keeps state in its objects, with no lock of its own."""

    @functools.wraps(function)
    def locked(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with _LOCK:
            return function(*args, **kwargs)

    return locked


@functools.cache
def _chemical(cas: str) -> Any:
    import thermo.coolprop

    # Left alone, thermo imports the whole of CoolProp, for methods that we never take.
    before, thermo.coolprop._has_CoolProp = getattr(thermo.coolprop, "_has_CoolProp", None), False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return thermo.Chemical(cas, autocalc=False)
    finally:
        thermo.coolprop._has_CoolProp = before


def _is_metal(chemical: Any) -> bool:
    return not set(chemical.atoms) <= _NON_METALS


def _omega(chemical: Any) -> float:
    return np.nan if _is_metal(chemical) or chemical.omega is None else float(chemical.omega)


@_one_at_a_time
def identify(query: str) -> dict[str, Any] | None:
    """The chemical with that name or CAS number, if its vapour pressure was measured."""
    from chemicals.identifiers import search_chemical

    # The search also reads formulas and SMILES, which would take "CCO" or "C3H8O" for some isomer.
    if not re.fullmatch(r"[\w ,()'-]{4,80}", query):
        return None
    try:
        found = search_chemical(query)
        if query != found.CASs and query.lower() not in [name.lower() for name in found.synonyms]:
            return None
        chemical = _chemical(found.CASs)
    except (ValueError, KeyError, IndexError, TypeError):
        return None
    measured = [low for method, low, _ in methods(found.CASs)["p"] if FROM_DATA.match(method)]
    if not (chemical.Tc and chemical.Pc and measured):
        return None
    return {
        "name": chemical.name,
        "cas": found.CASs,
        "T_min": chemical.Tt or chemical.Tm or min(measured),
        "T_crit": chemical.Tc,
        "p_crit": chemical.Pc,
        "hydrocarbon": set(chemical.atoms) == {"C", "H"},
        "omega": _omega(chemical),
        "molar_mass": chemical.MW / 1000,
    }


def _value(cas: str, name: str, method: str, T: float) -> float:
    try:
        if method in metals.SOURCES:
            value = metals.CORRELATIONS[cas, name][3](T)
        else:
            value = float(getattr(_chemical(cas), _OBJECTS[name]).calculate(T, method))
    except (ValueError, TypeError, ArithmeticError):
        return np.nan
    return value if 0 < value < np.inf else np.nan


def _range(cas: str, name: str, method: str) -> Method:
    chemical = _chemical(cas)
    low, high = getattr(chemical, _OBJECTS[name]).T_limits[method]
    T_crit = chemical.Tc or np.inf
    if name == "k_l" and method != "VDI_TABULAR":
        # These polynomials claim any temperature, but miss the rise towards the critical point.
        high = min(high, 0.9 * T_crit)
    elif name == "mu_l" and method == "LETSOU_STIEL":
        low = max(low, 0.7 * T_crit)
    elif name == "mu_l" and method == "JOBACK":
        high = min(high, 0.7 * T_crit)
    elif name in ("mu_v", "k_v") and method == "VDI_PPDS":
        # They claim 0 to 10,000 K. Helium's are a fifth of the truth at 4 K.
        low, high = max(low, 100), min(high, 1500)
    elif method.startswith("Fit "):
        high = metals.EXTENDED.get((cas, name), high)
    return method, float(low), float(high)


def _candidates(cas: str, name: str) -> list[Method]:
    chemical = _chemical(cas)
    source = getattr(chemical, _OBJECTS[name])
    # `valid_methods` leaves out the fits to one fluid's data, even where they are thermo's own default.
    ranked = source.valid_methods()
    unranked = sorted(each for each in source.all_methods - set(ranked) if not re.search(r"_\d$", each))
    names = [each for each in [*ranked, *unranked] if FROM_DATA.match(each)]
    names.sort(key=lambda each: each != source.method)
    if cas in OUTVOTED.get(name, ()):
        names = names[1:] + names[:1]
    # The predictions are made for molecular fluids: for a metal or a salt they are off by up to a hundred times.
    if not _is_metal(chemical):
        names += [each for each in PREDICTIONS[name] if each in source.all_methods]
    own = [metals.CORRELATIONS[cas, name][:3]] if (cas, name) in metals.CORRELATIONS else []
    return own + [_range(cas, name, each) for each in names if each in source.T_limits]


def _continuation(cas: str, name: str, method: Method, better: list[Method]) -> list[Method]:
    """The method, without the side on which it is far from a better one where it would take over from it."""
    label, low, high = method
    if not better:
        return [method]
    first, last = min(better, key=lambda each: each[1]), max(better, key=lambda each: each[2])

    def jumps(other: str, T: float) -> bool:
        return bool(abs(np.log(_value(cas, name, label, T) / _value(cas, name, other, T))) > _MOST_JUMP)

    if low < first[1] < high and jumps(first[0], first[1]):
        low = first[1]
    if low < last[2] < high and jumps(last[0], last[2]):
        high = last[2]
    return [(label, low, high)]


@_one_at_a_time
@functools.cache
def methods(cas: str) -> dict[str, list[Method]]:
    """For each property, the methods in order of trust, each with its range of temperature."""
    ranked: dict[str, list[Method]] = {name: [] for name in _OBJECTS}
    try:
        _chemical(cas)
    except ValueError:
        return ranked
    for name, kept in ranked.items():
        for method in _candidates(cas, name):
            kept += _continuation(cas, name, method, kept)
    return ranked


def _values(cas: str, name: str, T: Array, step: float = 0) -> Array:
    """At `T + step`, by the method that holds at `T`."""
    values = np.full(len(T), np.nan)
    for method, low, high in methods(cas)[name]:
        rows = np.flatnonzero(np.isnan(values) & (T >= low) & (T <= high))
        values[rows] = [_value(cas, name, method, each + step) for each in T[rows].tolist()]
    return values


@_one_at_a_time
def dilute_gas(cas: str, T: Array) -> dict[str, Array]:
    """At low pressure, with `cp` per mole."""
    return {name: _values(cas, f"{name}_v", T) for name in ("mu", "k", "cp")}


@_one_at_a_time
def saturated(cas: str, T: Array, whole: bool) -> dict[str, Array]:
    """`whole` adds what is needed only for a fluid that CoolProp has no equation of state for."""
    if not methods(cas)["p"]:
        return {name: np.full(len(T), np.nan) for name in _OBJECTS}
    chemical = _chemical(cas)
    kg_per_mol = chemical.MW / 1000
    values = {name: _values(cas, name, T) for name in _OBJECTS if whole or name != "cp_v"}
    values["rho_l"] = kg_per_mol / values["rho_l"]
    values["cp_l"] /= kg_per_mol
    values["h_fg"] /= kg_per_mol
    T_r, p_r = T / (chemical.Tc or np.nan), values["p"] / (chemical.Pc or np.nan)
    if whole:
        Z, departure, _ = pressure.real_gas(T_r, p_r, _omega(chemical))
        slope = (_values(cas, "p", T, 0.01) - _values(cas, "p", T, -0.01)) / 0.02
        values["beta_l"] = np.log(_values(cas, "rho_l", T, 0.01) / _values(cas, "rho_l", T, -0.01)) / 0.02
        if _is_metal(chemical):
            # Only mercury's vapour is an ideal gas of single atoms. That of an alkali metal is partly dimers.
            if cas == metals.MERCURY:
                departure[:] = 0
                ideal = np.where(values["p"] < 2e5, pressure.R * T**2 * slope / values["p"] / kg_per_mol, np.nan)
                values["h_fg"] = np.where(np.isnan(values["h_fg"]), ideal, values["h_fg"])
            # Clapeyron's equation.
            values["rho_v"] = 1 / (values["h_fg"] / (T * slope) + 1 / values["rho_l"])
        else:
            values["rho_v"] = values["p"] * kg_per_mol / (Z * pressure.R * T)
            # Along the saturation line the rising pressure hides part of the expansion.
            values["beta_l"] += pressure.compressibility(T_r, p_r, _omega(chemical)) * slope / chemical.Pc
        values["cp_v"] = (values["cp_v"] + pressure.R * departure) / kg_per_mol
    for name in values.keys() & {"mu_v", "k_v", "cp_v"}:
        values[name][~(p_r / T_r <= pressure.DENSE)] = np.nan
    return values


@_one_at_a_time
def boiling_point(cas: str, p: Array, low: float, high: float) -> Array:
    high = min(high, max((end for *_, end in methods(cas)["p"]), default=high))
    colder, warmer = np.full(len(p), low), np.full(len(p), high)
    for _ in range(45):
        middle = (colder + warmer) / 2
        below = ~(_values(cas, "p", middle) > p)
        colder, warmer = np.where(below, middle, colder), np.where(below, warmer, middle)
    return np.where(np.abs(_values(cas, "p", warmer) / p - 1) < 0.05, warmer, np.nan)
