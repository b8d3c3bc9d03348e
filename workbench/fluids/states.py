"""Properties of one fluid at many states, from the library that has them."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import field
from functools import cached_property

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.cache import remembered
from workbench.base.records import frozen
from workbench.fluids import from_coolprop, from_thermo, mixing, mixtures, pressure, surfaces
from workbench.fluids.choices import BETTER
from workbench.fluids.curves import Curves, Lookup
from workbench.fluids.names import Fluid

LIBRARIES = ("coolprop", "thermo")
SATURATED = ("rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "cp_l", "cp_v", "sigma", "h_fg")
_PACKAGES = {"coolprop": from_coolprop.PACKAGES, "thermo": from_thermo.PACKAGES}
_MOST_ISOBARS = 4
_MOST_EXACT = 5000
"""Pressures. With more, as in a Monte Carlo, building tiles is quicker than a call for each state."""
_HOTTEST = 2000.0
_DILUTE = 0.04
"""The `p_r / T_r` up to which thermo's gas is within a few per cent of the real one."""


@frozen()
class PropertyOptions:
    prefer: Mapping[str, str] = field(default_factory=dict)
    """The library to ask first, by property; under the empty name, for all the others."""
    exact: bool = False
    """Call the libraries for every state, with no interpolation."""

    def asked(self, name: str) -> str | None:
        """The library that the user named for a property. A choice for `mu` holds for `mu_l` and `mu_v` too."""
        return next((self.prefer[each] for each in (name, name.partition("_")[0], "") if each in self.prefer), None)

    def first(self, fluid: Fluid, name: str) -> str:
        return self.asked(name) or BETTER.get((fluid.name, name), LIBRARIES)[0]


def _too_dense(fluid: Fluid, name: str, T: Array, p: Array) -> Mask:
    """Where thermo's gas gives way to CoolProp's, even if it was asked for. Viscosity is the least affected."""
    return p / fluid.p_crit * fluid.T_crit / T > (pressure.DENSE if name == "mu" else _DILUTE)


def _combine(
    thermo_first: Mask, weak: Callable[[], Mask], of: Callable[[str], Array], possible: Mask
) -> tuple[Array, Mask]:
    """Each row from its first library, or else from the other, which is asked only if it is needed."""
    if not thermo_first.any():
        values = of("coolprop")
        taken = np.isnan(values) & possible
        if taken.any():
            values[taken] = of("thermo")[taken]
        return values, taken & ~np.isnan(values)
    values = of("thermo")
    taken = ~np.isnan(values)
    if (doubtful := ~(taken & thermo_first) | weak()).any():
        other = of("coolprop")
        taken &= ~doubtful | np.isnan(other)
        values = np.where(taken, values, other)
    return values, taken


def thermo_methods(fluid: Fluid, name: str) -> list[tuple[str, float, float, bool]]:
    """The methods of `thermo` in order of trust: name, range of temperature, and whether it rests on data."""
    if name in ("rho_v", "beta_v"):
        return [("Peng-Robinson", 0, np.inf, False)]
    ranked = _all_methods(fluid.cas).get("rho_l" if name == "beta_l" else name, []) if fluid.cas else []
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
        if library == "coolprop":
            return dict(mixtures.source(name).saturated(name, T))
        return from_thermo.saturated(cas, T, not name)

    def breaks() -> tuple[float, ...]:
        ranked = _all_methods(cas).values() if library == "thermo" else []
        return tuple(T for methods in ranked for _, *ends in methods[:2] for T in ends)

    return Curves(("saturated", library, name, cas), _PACKAGES[library], function, fluid.T_min, fluid.T_crit, breaks)


class Saturation:
    def __init__(self, fluid: Fluid, T: Array, options: PropertyOptions) -> None:
        self.fluid, self.T, self._options = fluid, T, options
        curves = {library: _saturation_curves(fluid, library) for library in LIBRARIES}
        self._lookups = {library: Lookup(each, T, options.exact) for library, each in curves.items() if each}

    def _of_component(self, fluid: Fluid, name: str, T: Array) -> Array:
        return Saturation(fluid, T, self._options).get(name)[0]

    def of(self, library: str, name: str) -> Array:
        if library == "coolprop" and mixing.is_estimated(self.fluid, name):
            rho = self.of(library, "rho_v" if name.endswith("_v") else "rho_l")
            dilute = functools.partial(_thin_gas, self._options)
            return mixing.mixed(self.fluid, name, self.T, rho, self._of_component, dilute)
        if library == "thermo" and name in ("mu_v", "k_v") and (self.fluid.name, name) in BETTER:
            return self.of("coolprop", name) + _dilute_correction(self.fluid, name[:-2], self.T, self._options)
        return self._lookups[library][name] if library in self._lookups else np.full(len(self.T), np.nan)

    def get(self, name: str) -> tuple[Array, Mask]:
        """The values, NaN where no library has one, and which of them came from `thermo`."""
        fluid, T = self.fluid, self.T

        def weak() -> Mask:
            if name == "k_v" and (fluid.name, name) not in BETTER:
                return _too_dense(fluid, "k", T, self.of("thermo", "p"))
            return np.zeros(len(T), dtype=bool)

        first = np.full(len(T), self._options.first(fluid, name) == "thermo")
        return _combine(first, weak, lambda library: self.of(library, name), (T >= fluid.T_min) & (T < fluid.T_crit))


@functools.cache
def _boiling_curve(fluid: Fluid) -> Curves:
    def function(log_p: Array) -> dict[str, Array]:
        if fluid.coolprop:
            return {"T": mixtures.source(fluid.coolprop).boiling_point(fluid.coolprop, np.exp(log_p))}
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
def dome_curves(fluid: Fluid) -> Curves:
    """`T`, `i` and `s` at the bubble and dew points, against the logarithm of the pressure."""
    name = fluid.coolprop or ""

    def function(log_p: Array) -> dict[str, Array]:
        return dict(mixtures.source(name).bubble_and_dew(name, np.exp(log_p)))

    lowest = Saturation(fluid, np.array([fluid.T_min + 1e-6]), PropertyOptions()).of("coolprop", "p")[0]
    highest = mixtures.envelope(name)["p_max"] if name == fluid.mixture else fluid.p_crit
    low, high = np.log([np.fmax(lowest, 1), highest]).tolist()
    zero = functools.partial(mixtures.reference_state, name)
    return Curves(("dome", name), from_coolprop.PACKAGES, function, low, high, setting=zero)


def ends(fluid: Fluid, name: str, p: Array, options: PropertyOptions) -> tuple[Array, Array]:
    """`T`, `i` or `s` at the bubble point and at the dew point."""
    if fluid.coolprop and not np.isnan(fluid.p_crit):
        with np.errstate(all="ignore"):
            lookup = Lookup(dome_curves(fluid), np.log(p), options.exact)
        return lookup[f"{name}_l"], lookup[f"{name}_v"]
    both = T_sat(fluid, p, options) if name == "T" else np.full(len(p), np.nan)
    return both, both


@functools.cache
def _isobar(name: str, low: float, p: float, *boiling: float) -> Curves:
    def function(T: Array) -> dict[str, Array]:
        return dict(mixtures.source(name).single_phase(name, T, np.full(len(T), p)))

    jumps = tuple(T + side for T in boiling if not np.isnan(T) for side in (-1e-3, 1e-3))
    high = 373.15 if name.startswith("INCOMP") else _HOTTEST
    return Curves(("isobar", name, p), _PACKAGES["coolprop"], function, low, high, lambda: jumps)


@functools.cache
def _dilute_gas(fluid: Fluid) -> Curves:
    cas = fluid.cas or ""

    def breaks() -> tuple[float, ...]:
        return tuple(T for name in ("mu_v", "k_v", "cp_v") for _, *ends in _all_methods(cas)[name][:3] for T in ends)

    function = functools.partial(from_thermo.dilute_gas, cas)
    return Curves(("dilute", cas), _PACKAGES["thermo"], function, fluid.T_min, _HOTTEST, breaks)


def _dilute_correction(fluid: Fluid, name: str, T: Array, options: PropertyOptions) -> Array:
    """thermo's dilute gas less CoolProp's. Added to CoolProp's gas, it mends that at any density with no jump."""
    vacuum = _isobar(fluid.coolprop or "", fluid.T_min, 0.1)
    return Lookup(_dilute_gas(fluid), T, options.exact)[name] - Lookup(vacuum, T, options.exact)[name]


def _thin_gas(options: PropertyOptions, fluid: Fluid, name: str, T: Array) -> Array:
    return SinglePhase(fluid, T, np.full(len(T), 0.1), np.full(len(T), _HOTTEST), options).get(name)[0]


class SinglePhase:
    """Properties at `T` of the phase that the fluid has at `T_bulk`.

    A wall hotter than the boiling point is still wetted by liquid, which is then taken as saturated at `T`.
    """

    def __init__(self, fluid: Fluid, T: Array, p: Array, T_bulk: Array, options: PropertyOptions) -> None:
        self.fluid, self.T, self._p, self._options = fluid, T, p, options
        self._boiling = T_sat(fluid, p, options)
        self.liquid = (T_bulk < self._boiling) | ((p >= fluid.p_crit) & (T_bulk < fluid.T_crit))
        self._gas = ~self.liquid
        unsure = np.isnan(self._boiling) & (p < fluid.p_crit) & (T_bulk < fluid.T_crit)
        if unsure.any() and not fluid.coolprop:
            # The vapour pressure of a metal may be known only far below its boiling point.
            p_sat = Saturation(fluid, T_bulk, options).get("p")[0]
            self.liquid |= unsure & (p > p_sat)
            self._gas &= ~unsure | (p < p_sat)
        self._dew = ends(fluid, "T", p, options)[1] if fluid.glides else self._boiling
        self.wet = (T_bulk > self._boiling) & (T_bulk < self._dew)
        """Where a blend is between its bubble and dew points, and so has no properties of one phase."""
        self._crossed = np.where(self.liquid, T >= self._boiling - 2e-3, T <= self._dew + 2e-3)

    @cached_property
    def _pressures(self) -> Array:
        return np.unique(self._p[np.isfinite(self._p)])

    @cached_property
    def _exact(self) -> dict[str, Array]:
        states, back = np.unique(self.T + 1j * self._p, return_inverse=True)
        name = self.fluid.coolprop or ""
        values = mixtures.source(name).single_phase(name, states.real, states.imag)
        return {name: column[back] for name, column in values.items()}

    def _mixed(self, name: str, rows: Mask, rho: Array) -> Array:
        p_r = self._p[rows] / self.fluid.p_crit

        def of_component(fluid: Fluid, wanted: str, T: Array) -> Array:
            in_phase = np.full(len(T), fluid.T_min if wanted.endswith("_l") else _HOTTEST)
            return SinglePhase(fluid, T, p_r * fluid.p_crit, in_phase, self._options).get(wanted[:-2])[0]

        dilute = functools.partial(_thin_gas, self._options)
        return mixing.mixed(self.fluid, name, self.T[rows], rho[rows], of_component, dilute)

    def _from_coolprop(self, name: str) -> Array:
        values = np.full(len(self.T), np.nan)
        if not self.fluid.coolprop:
            return values
        if mixing.is_estimated(self.fluid, name):
            rho = self._from_coolprop("rho")
            for phase, rows in (("l", self.liquid), ("v", ~self.liquid)):
                if rows.any():
                    values[rows] = self._mixed(f"{name}_{phase}", rows, rho)
            return values
        if len(self._pressures) > _MOST_EXACT and name != "beta" and not self._options.exact:
            return surfaces.one_phase(
                self.fluid, (name,), np.where(self._crossed, np.nan, self.T), self._p, self.liquid
            )[0]
        if self._options.exact or len(self._pressures) > _MOST_ISOBARS:
            return self._exact[name].copy()
        for p in self._pressures.tolist():
            rows = self._p == p
            curves = _isobar(self.fluid.coolprop, self.fluid.T_min, p, self._boiling[rows][0], self._dew[rows][0])
            values[rows] = Lookup(curves, self.T[rows], exact=False)[name]
        return values

    def _thermo_liquid(self, name: str, rows: Mask) -> Array:
        fluid, state = self.fluid, Saturation(self.fluid, self.T[rows], self._options)
        values = state.of("thermo", f"{name}_l")
        if np.isnan(fluid.omega):
            return values
        p_r, p_r_sat = self._p[rows] / fluid.p_crit, np.nan_to_num(state.of("thermo", "p")) / fluid.p_crit
        return values * pressure.compression(name, state.T / fluid.T_crit, p_r, p_r_sat, fluid.omega)

    def _thermo_gas(self, name: str, rows: Mask) -> Array:
        fluid, T, p = self.fluid, self.T[rows], self._p[rows]
        if (fluid.name, f"{name}_v") in BETTER:
            return self._from_coolprop(name)[rows] + _dilute_correction(fluid, name, T, self._options)
        T_r, p_r = T / fluid.T_crit, p / fluid.p_crit
        dilute = Lookup(_dilute_gas(fluid), T, self._options.exact)
        if name in ("mu", "k"):
            values = dilute[name]
        else:
            Z, departure, expansion = pressure.real_gas(T_r, p_r, fluid.omega)
            if name == "cp":
                values = (dilute["cp"] + pressure.R * departure) / fluid.molar_mass
            else:
                values = p * fluid.molar_mass / (Z * pressure.R * T) if name == "rho" else expansion / T
        return np.where((p_r / T_r <= pressure.DENSE) & (T >= fluid.T_min), values, np.nan)

    def _from_thermo(self, name: str) -> Array:
        values = np.full(len(self.T), np.nan)
        for rows, method in ((self.liquid, self._thermo_liquid), (self._gas & ~self._crossed, self._thermo_gas)):
            if self.fluid.cas and rows.any():
                with np.errstate(all="ignore"):
                    values[rows] = method(name, rows)
        return values

    def of(self, library: str, name: str) -> Array:
        values = self._from_coolprop(name) if library == "coolprop" else self._from_thermo(name)
        for phase, rows in (("l", self._crossed & self.liquid), ("v", self._crossed & ~self.liquid)):
            if rows.any():
                values[rows] = Saturation(self.fluid, self.T[rows], self._options).of(library, f"{name}_{phase}")
        values[self.wet] = np.nan
        return values

    def get(self, name: str) -> tuple[Array, Mask]:
        """The values, NaN where no library has one, and which of them came from `thermo`."""
        fluid, T = self.fluid, self.T
        liquid, gas = (self._options.first(fluid, f"{name}_{phase}") == "thermo" for phase in "lv")

        def weak() -> Mask:
            return ~self.liquid & _too_dense(fluid, name, T, self._p) & ((fluid.name, f"{name}_v") not in BETTER)

        first = np.where(self.liquid, liquid, gas)
        return _combine(first, weak, lambda library: self.of(library, name), (T >= fluid.T_min) & (self._p > 0))
