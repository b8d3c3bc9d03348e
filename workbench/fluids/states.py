"""Properties of one fluid at many states, from the library that has them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.cache import remembered
from workbench.fluids import from_coolprop, from_thermo
from workbench.fluids.curves import Curves, Lookup
from workbench.fluids.names import Fluid

LIBRARIES = ("coolprop", "thermo")
SATURATED = ("rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "cp_l", "cp_v", "sigma", "h_fg")
_PACKAGES = {"coolprop": ("CoolProp",), "thermo": ("thermo", "chemicals")}
_MOST_ISOBARS = 4


@dataclass(frozen=True)
class PropertyOptions:
    prefer: Mapping[str, str] = field(default_factory=dict)
    """The library to ask first, by property; under the empty name, for all the others."""
    exact: bool = False
    """Call the libraries for every state, with no interpolation."""

    def order(self, name: str) -> tuple[str, ...]:
        return LIBRARIES[::-1] if self.prefer.get(name, self.prefer.get("")) == "thermo" else LIBRARIES


def thermo_methods(fluid: Fluid, name: str) -> list[tuple[str, float, float, bool]]:
    """The methods of `thermo` in order of trust: name, range of temperature, and whether it rests on data."""
    if name == "rho_v":
        return [("Peng-Robinson", 0, np.inf, False)]
    ranked = _all_methods(fluid.cas).get(name, []) if fluid.cas else []
    return [(method, low, high, bool(from_thermo.FROM_DATA.match(method))) for method, low, high in ranked]


@functools.cache
def _all_methods(cas: str) -> dict[str, list[tuple[str, float, float]]]:
    return dict(remembered(("methods", cas), _PACKAGES["thermo"], lambda: from_thermo.methods(cas)))


@functools.cache
def _saturation_curves(fluid: Fluid, library: str) -> Curves | None:
    cas, name = fluid.cas or "", fluid.coolprop or ""
    if np.isnan(fluid.T_crit) or not (name if library == "coolprop" else cas):
        return None

    def function(T: Array) -> dict[str, Array]:
        return from_coolprop.saturated(name, T) if library == "coolprop" else from_thermo.saturated(cas, T, not name)

    def breaks() -> tuple[float, ...]:
        ranked = _all_methods(cas).values() if library == "thermo" else []
        return tuple(T for methods in ranked for _, *ends in methods[:2] for T in ends)

    return Curves(("saturated", library, name, cas), _PACKAGES[library], function, fluid.T_min, fluid.T_crit, breaks)


class Saturation:
    def __init__(self, fluid: Fluid, T: Array, options: PropertyOptions) -> None:
        self.fluid, self.T, self._options = fluid, T, options
        curves = {library: _saturation_curves(fluid, library) for library in LIBRARIES}
        self._lookups = {library: Lookup(each, T, options.exact) for library, each in curves.items() if each}

    def of(self, library: str, name: str) -> Array:
        return self._lookups[library][name] if library in self._lookups else np.full(len(self.T), np.nan)

    def get(self, name: str) -> tuple[Array, Mask]:
        """The values, NaN where no library has one, and which of them came from `thermo`."""
        first, second = self._options.order(name)
        values = self.of(first, name)
        gaps = np.isnan(values)
        if gaps.any() and (gaps & (self.T >= self.fluid.T_min) & (self.T < self.fluid.T_crit)).any():
            values[gaps] = self.of(second, name)[gaps]
        return values, (~gaps if first == "thermo" else gaps & ~np.isnan(values))


@functools.cache
def _boiling_curve(fluid: Fluid) -> Curves:
    def function(log_p: Array) -> dict[str, Array]:
        if fluid.coolprop:
            return {"T": from_coolprop.boiling_point(fluid.coolprop, np.exp(log_p))}
        return {"T": from_thermo.boiling_point(fluid.cas or "", np.exp(log_p), fluid.T_min, fluid.T_crit)}

    packages = _PACKAGES["coolprop" if fluid.coolprop else "thermo"]
    return Curves(("boiling", fluid.coolprop, fluid.cas), packages, function, 0.0, float(np.log(fluid.p_crit)))


def T_sat(fluid: Fluid, p: Array, options: PropertyOptions) -> Array:
    """NaN above the critical pressure, below the triple point and below 1 Pa."""
    if np.isnan(fluid.p_crit):
        return np.full(len(p), np.nan)
    with np.errstate(all="ignore"):
        T = Lookup(_boiling_curve(fluid), np.log(p), options.exact)["T"]
    return np.where(T >= fluid.T_min, T, np.nan)


@functools.cache
def _isobar(name: str, low: float, p: float, boiling: float) -> Curves:
    def function(T: Array) -> dict[str, Array]:
        return from_coolprop.single_phase(name, T, np.full(len(T), p))

    jumps = () if np.isnan(boiling) else (boiling - 1e-3, boiling + 1e-3)
    high = 373.15 if name.startswith("INCOMP") else 2000.0
    return Curves(("isobar", name, p), _PACKAGES["coolprop"], function, low, high, lambda: jumps)


class SinglePhase:
    """Properties at `T` of the phase that the fluid has at `T_bulk`.

    A wall hotter than the boiling point is still wetted by liquid, which is then taken as saturated at `T`.
    """

    def __init__(self, fluid: Fluid, T: Array, p: Array, T_bulk: Array, options: PropertyOptions) -> None:
        self.fluid, self.T, self._p, self._options = fluid, T, p, options
        self._boiling = T_sat(fluid, p, options)
        self.liquid = (T_bulk < self._boiling) | ((p >= fluid.p_crit) & (T_bulk < fluid.T_crit))
        self._crossed = np.where(self.liquid, T >= self._boiling - 2e-3, T <= self._boiling + 2e-3)

    @cached_property
    def _pressures(self) -> Array:
        return np.unique(self._p[np.isfinite(self._p)])

    @cached_property
    def _exact(self) -> dict[str, Array]:
        states, back = np.unique(self.T + 1j * self._p, return_inverse=True)
        values = from_coolprop.single_phase(self.fluid.coolprop or "", states.real, states.imag)
        return {name: column[back] for name, column in values.items()}

    def _from_coolprop(self, name: str) -> Array:
        values = np.full(len(self.T), np.nan)
        if not self.fluid.coolprop:
            return values
        if self._options.exact or len(self._pressures) > _MOST_ISOBARS:
            return self._exact[name].copy()
        for p in self._pressures.tolist():
            rows = self._p == p
            curves = _isobar(self.fluid.coolprop, self.fluid.T_min, p, float(self._boiling[rows][0]))
            values[rows] = Lookup(curves, self.T[rows], exact=False)[name]
        return values

    def get(self, name: str) -> tuple[Array, Mask]:
        """The values, NaN where no library has one, and which of them came from `thermo`."""
        values = self._from_coolprop(name)
        values[self._crossed] = np.nan
        estimated = np.zeros(len(values), dtype=bool)
        # The saturated state stands in where pressure matters little: a liquid, or transport in a dilute gas.
        vapour = ~self.liquid & (self._crossed | (name in ("mu", "k")))
        for phase, rows in (("l", self.liquid), ("v", vapour)):
            wanted = rows & (np.isnan(values) | (self._options.order(name)[0] == "thermo"))
            if wanted.any():
                library = self._options.order(name)[0]
                state = Saturation(self.fluid, self.T[wanted], PropertyOptions({"": library}, self._options.exact))
                values[wanted], estimated[wanted] = state.get(f"{name}_{phase}")
        return values, estimated
