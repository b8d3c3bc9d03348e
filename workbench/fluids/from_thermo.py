"""Exact calls to `thermo`, each method kept inside its own range: left alone, it extrapolates silently."""

import functools
import re
import warnings
from typing import Any

import numpy as np

from workbench.base.arrays import Array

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
FROM_DATA = re.compile(
    r"IAPWS|HEOS_FIT|REFPROP|DIPPR_PERRY|VDI_|WAGNER|ANTOINE|LANDOLT|ZABRANSKY|TRCIG|POLING_POLY|JANAF|WEBBOOK"
    r"|SOMAYAJULU|JASPER|VISWANATH|DUTT|CRC_INORG_L$|Fit "
)

# Its vapour viscosity, conductivity and heat capacity are those of a dilute gas.
_DILUTE_UP_TO_REDUCED_PRESSURE = 0.3


@functools.cache
def _chemical(cas: str) -> Any:
    import thermo

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return thermo.Chemical(cas, autocalc=False)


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
    }


def _is_bad_table(source: Any, method: Method, better: list[Method]) -> bool:
    """Whether a VDI table is far from a better method where it would take over. That of R-125 is, by half."""
    name, _, end = max(better, key=lambda each: each[2], default=method)
    if method[0] != "VDI_TABULAR" or not method[1] < end < method[2]:
        return False
    try:
        return bool(abs(source.calculate(end, method[0]) / source.calculate(end, name) - 1) > 0.2)
    except (ValueError, TypeError, ArithmeticError):
        return False


@functools.cache
def methods(cas: str) -> dict[str, list[Method]]:
    """For each property, the methods in order of trust, each with its range of temperature."""
    try:
        chemical = _chemical(cas)
    except ValueError:
        return {name: [] for name in _OBJECTS}
    ranked = {}
    for name, attribute in _OBJECTS.items():
        source = getattr(chemical, attribute)
        usable = []
        for method in source.valid_methods():
            if method in ("COOLPROP", "CLAPEYRON") or method not in source.T_limits:
                continue
            low, high = source.T_limits[method]
            if name == "k_l" and chemical.Tc and method != "VDI_TABULAR":
                # These polynomials claim any temperature, but miss the rise towards the critical point.
                high = min(high, 0.9 * chemical.Tc)
            usable.append((method, float(low), float(high)))
        usable.sort(key=lambda each: not FROM_DATA.match(each[0]))
        ranked[name] = [each for place, each in enumerate(usable) if not _is_bad_table(source, each, usable[:place])]
    return ranked


def _values(cas: str, name: str, T: Array) -> Array:
    values = np.full(len(T), np.nan)
    for method, low, high in methods(cas)[name]:
        source = getattr(_chemical(cas), _OBJECTS[name])
        for row in np.flatnonzero(np.isnan(values) & (T >= low) & (T <= high)):
            try:
                value = float(source.calculate(float(T[row]), method))
            except (ValueError, TypeError, ArithmeticError):
                continue
            if 0 < value < np.inf:
                values[row] = value
    return values


def _real_gas(cas: str, T: Array, p: Array) -> tuple[Array, Array]:
    """Molar volume and the departure of the heat capacity, by Peng and Robinson."""
    from thermo import PR

    values = np.full((2, len(T)), np.nan)
    chemical = _chemical(cas)
    for row in np.flatnonzero(np.isfinite(p)):
        try:
            gas = PR(Tc=chemical.Tc, Pc=chemical.Pc, omega=chemical.omega, T=float(T[row]), P=float(p[row]))
            values[:, row] = gas.V_g, gas.Cp_dep_g
        except (AttributeError, ValueError, TypeError, ArithmeticError):
            continue
    return values[0], values[1]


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
    if whole:
        volume, departure = _real_gas(cas, T, values["p"])
        values["rho_v"] = kg_per_mol / volume
        values["cp_v"] = (values["cp_v"] + departure) / kg_per_mol
        values["beta_l"] = np.log(_values(cas, "rho_l", T + 0.01) / _values(cas, "rho_l", T - 0.01)) / 0.02
    dense = ~(values["p"] <= _DILUTE_UP_TO_REDUCED_PRESSURE * (chemical.Pc or np.nan))
    for name in values.keys() & {"mu_v", "k_v", "cp_v"}:
        values[name][dense] = np.nan
    return values


def boiling_point(cas: str, p: Array, low: float, high: float) -> Array:
    colder, warmer = np.full(len(p), low), np.full(len(p), high)
    for _ in range(45):
        middle = (colder + warmer) / 2
        below = ~(_values(cas, "p", middle) > p)
        colder, warmer = np.where(below, middle, colder), np.where(below, warmer, middle)
    return np.where(np.abs(_values(cas, "p", warmer) / p - 1) < 0.05, warmer, np.nan)
