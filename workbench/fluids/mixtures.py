"""Exact states of a blend, from CoolProp's equation of state for mixtures. What cannot be found is NaN.

CoolProp's own flashes fail at scattered pressures, or return one phase twice. So the phase envelope is traced once,
and each equilibrium is solved from there and accepted only if it meets its conditions.
"""

import functools
import itertools
import math
import sys
from typing import Any

import numpy as np

from workbench.base.arrays import Array
from workbench.base.cache import remembered
from workbench.fluids import from_coolprop
from workbench.fluids.from_coolprop import FAILURES, PACKAGES
from workbench.fluids.loading import library

_T, _P, _LIQUID, _SPLIT = range(4)
"""An equilibrium is the logarithms of T, p, the liquid's molar density, that over the vapour's, and then of each
component's mass fraction in the vapour over that in the liquid."""
_LOWEST_P = 2e3
_LEAST_SPLIT = 0.55
"""Nearer to the critical point than this, at about 0.98 of its pressure, no equilibrium is given."""
_GETTERS = {"rho": "rhomass", "cp": "cpmass", "i": "hmass", "s": "smass", "beta": "isobaric_expansion_coefficient"}


def name_of(parts: dict[str, float]) -> str:
    """From CoolProp's names for the components, and their mass fractions."""
    return "&".join(f"{name}={share:.6g}" for name, share in sorted(parts.items()))


def parts_of(name: str) -> dict[str, float]:
    return {part.partition("=")[0]: float(part.partition("=")[2]) for part in name.split("&")}


def source(name: str) -> Any:
    """The module that gives the exact states of a fluid: this one, or for a pure fluid `from_coolprop`."""
    return sys.modules[__name__] if "&" in name else from_coolprop


def reference_state(name: str) -> list[float]:
    """Part of the key of a cached enthalpy or entropy, since a user who has imported CoolProp can move their zero."""
    if "CoolProp" not in sys.modules or name.startswith("INCOMP"):
        return []
    parts = parts_of(name) if "&" in name else [name]
    return [library(parts).PropsSI(key, "T|gas", 300, "Dmolar", 1e-3, each) for each in parts for key in "HS"]


class _Blend:
    """A new one for each use, since threads cannot share CoolProp's states."""

    def __init__(self, name: str) -> None:
        parts = parts_of(name)
        self.name, self.shares = name, np.array(list(parts.values())) / sum(parts.values())
        self.liquid, self.vapour = (library(parts).AbstractState("HEOS", "&".join(parts)) for _ in range(2))
        self.masses = np.array([library().PropsSI("molar_mass", each) for each in parts])
        self._by_density = library().DmolarT_INPUTS
        for phase in (self.liquid, self.vapour):
            phase.set_mass_fractions(self.shares.tolist())
            phase.specify_phase(library().iphase_gas)  # Any will do: it only turns off the search for a second phase.

    def _imbalance(self, u: Array, x: float, fixed: int, value: float) -> list[float]:
        T, p, density, ratio = map(math.exp, u[:4])
        K = np.exp(u[4:])
        in_liquid = self.shares / (1 + x * (K - 1))
        for phase, shares, rho in ((self.liquid, in_liquid, density), (self.vapour, K * in_liquid, density / ratio)):
            moles = shares / self.masses
            phase.set_mole_fractions((moles / moles.sum()).tolist())
            phase.update(self._by_density, rho, T)
        # By the liquid's stiffness, and not its pressure, which is a small difference of large terms.
        pressures = [(self.liquid.p() - p) / (8.314 * density * T), self.vapour.p() / p - 1]
        potentials = [
            (self.liquid.chemical_potential(each) - self.vapour.chemical_potential(each)) / (8.314 * T)
            for each in range(len(K))
        ]
        return [u[fixed] - value, float((K - 1) @ in_liquid), *pressures, *potentials]

    def solve(self, guess: Array, x: float, fixed: int, value: float) -> Array | None:
        """The equilibrium near a guess, at the quality `x` and one fixed unknown. The phases are left in it."""
        from scipy.optimize import root

        try:
            with np.errstate(all="ignore"):
                u = root(self._imbalance, guess, (x, fixed, value), tol=1e-11, options={"factor": 0.1}).x
                balanced = np.abs(self._imbalance(u, x, fixed, value)).max() < 1e-8
        except (*FAILURES, ArithmeticError):
            return None
        near = abs(u[_SPLIT] / guess[_SPLIT] - 1) < 0.3 and abs(u[_LIQUID] - guess[_LIQUID]) < 0.2
        return np.array(u) if balanced and near else None

    def _start(self, x: float) -> Array:
        state = library().AbstractState("HEOS", "&".join(parts_of(self.name)))
        state.set_mass_fractions(self.shares.tolist())
        for p in (3e5, 6e5, 1e5, 1e6):
            try:
                state.update(library().PQ_INPUTS, p, x)
            except FAILURES:
                continue
            liquid = state.saturated_liquid_keyed_output(library().iDmolar)
            ratio = liquid / state.saturated_vapor_keyed_output(library().iDmolar)
            of_l, of_v = self.masses * state.mole_fractions_liquid(), self.masses * state.mole_fractions_vapor()
            guess = np.log([state.T(), p, liquid, ratio, *(of_v / of_v.sum() / of_l * of_l.sum())])
            if ratio > 3 and (found := self.solve(guess, x, _P, math.log(p))) is not None:
                return found
        raise ValueError("no equilibrium")

    def trace(self, x: float) -> Array:
        """The bubble or the dew line by rising pressure, in steps of the density ratio, which never turns back."""
        line = [self._start(x)]
        for sign in (1, -1):
            line.reverse()
            while line[-1][_SPLIT] > 0.3 if sign < 0 else line[-1][_P] > math.log(_LOWEST_P):
                last = line[-1]
                slope = (last - line[-2]) / (last - line[-2])[_SPLIT] if len(line) > 1 else np.zeros(len(last))
                step = sign * min(0.2, 0.1 * last[_SPLIT])
                if (found := self.solve(last + step * slope, x, _SPLIT, last[_SPLIT] + step)) is None:
                    break
                line.append(found)
        return np.array(line)

    def saturated(self, x: float, fixed: int, value: float) -> Array | None:
        """The equilibrium at a quality and a pressure, or at a temperature on the bubble or the dew line."""
        lines = _lines(self.name)
        if not all(line[0, fixed] <= value <= line[-1, fixed] for line in (lines if fixed == _P else [lines[int(x)]])):
            return None
        bubble, dew = (np.array([np.interp(value, line[:, fixed], each) for each in line.T]) for line in lines)
        return self.solve(bubble + x * (dew - bubble), x, fixed, value)

    def phase_at(self, T: float, p: float) -> str:
        """`liquid` or `gas`; empty for a wet state, and for one too near the critical point to tell."""
        known = envelope(self.name)
        if p > known["p_wet"] or T > known["T_wet"]:
            return "liquid" if T < known["T_crit"] else "gas"
        bubble, dew = _boundaries(self.name, min(max(p, known["p_min"]), known["p_max"]))
        if T < bubble and p >= known["p_min"]:
            return "liquid"
        return "gas" if T > dew and p <= known["p_max"] else ""

    def settle(self, T: float, p: float, phase: str) -> bool:
        """Puts `vapour` at T and p by Newton's method, from the side on which it cannot reach a false root."""
        state, keys = self.vapour, (library().iP, library().iDmolar, library().iT)
        critical = state.rhomolar_reducing()
        rho = 3.3 * critical if phase == "liquid" else min(p / (8.3145 * T), critical)
        try:
            for _ in range(60):
                state.update(self._by_density, rho, T)
                if not (slope := state.first_partial_deriv(*keys)) > 0:
                    break
                if abs(step := (p - state.p()) / slope) < 1e-12 * rho:
                    return True
                rho += max(-0.2 * rho, min(step, 0.2 * rho))
        except FAILURES:
            pass
        return False


def _survey(name: str) -> dict[str, Any]:
    for pair in itertools.combinations(parts_of(name), 2):
        try:
            library(pair).AbstractState("HEOS", "&".join(pair))
        except FAILURES:
            return {"lacks": f"mixture data for {' with '.join(pair)}"}
    try:
        blend = _Blend(name)
        bubble, dew = blend.trace(0), blend.trace(1)
    except FAILURES:
        return {"lacks": "equilibrium of one liquid with its vapour for it"}
    lines = [line[line[:, _SPLIT] > _LEAST_SPLIT] for line in (bubble, dew)]
    # A dew line may pass its highest temperature or pressure before the critical point.
    lines = [line[: min(line[:, _T].argmax(), line[:, _P].argmax()) + 1] for line in lines]
    if max(bubble[-1, _SPLIT], dew[-1, _SPLIT]) > 1 or any((np.diff(line[:, :2].T) <= 0).any() for line in lines):
        return {"lacks": "phase envelope for it that reaches a critical point"}
    # The two lines are one smooth curve, on which the phases change places at the critical point.
    top = np.concatenate([bubble[-4:], dew[-4:]])
    critical = np.exp(np.polyfit(top[:, _SPLIT] * np.repeat([1, -1], 4), top[:, :3], 4)[-1])
    frozen = np.interp(math.log(blend.liquid.Tmin()), bubble[:, _T], bubble[:, _P])
    lowest = max(frozen, bubble[0, _P], dew[0, _P]) + 0.01
    widest = np.maximum(np.exp(np.concatenate([bubble, dew])[:, :2].max(axis=0)), critical[:2])
    return {
        "lines": [line.tolist() for line in lines],
        "T_min": math.exp(np.interp(lowest, bubble[:, _P], bubble[:, _T])),
        "T_crit": critical[_T],
        "p_crit": critical[_P],
        "rho_crit": critical[_LIQUID],
        "p_min": math.exp(lowest - 0.005),
        "p_max": math.exp(min(line[-1, _P] for line in lines) - 1e-9),
        "T_wet": widest[_T] + 0.05,
        "p_wet": widest[_P] * 1.002,
        "molar_mass": 1 / (blend.shares / blend.masses).sum(),
    }


@functools.cache
def envelope(name: str) -> dict[str, Any]:
    """The blend's limits and its critical point; or under `lacks`, what CoolProp does not have."""
    return dict(remembered(("envelope", name), PACKAGES, lambda: _survey(name)))


@functools.cache
def _lines(name: str) -> list[Array]:
    return [np.array(line) for line in envelope(name)["lines"]]


@functools.lru_cache(maxsize=256)
def _boundaries(name: str, p: float) -> tuple[float, float]:
    ends = at_qualities(name, np.array([p]), np.array([0.0, 1.0]))["T"]
    return ends[0, 0], ends[1, 0]


def at_qualities(name: str, p: Array, qualities: Array) -> dict[str, Array]:
    """`T`, `i` and `s`, in a row for each quality by mass."""
    blend, values = _Blend(name), np.full((3, len(qualities), len(p)), np.nan)
    for (row, x), (column, pressure) in itertools.product(enumerate(qualities.tolist()), enumerate(p.tolist())):
        if pressure > 0 and blend.saturated(x, _P, math.log(pressure)) is not None:
            liquid, vapour = (np.array([each.T(), each.hmass(), each.smass()]) for each in (blend.liquid, blend.vapour))
            values[:, row, column] = liquid + x * (vapour - liquid)
    return dict(zip("Tis", values, strict=True))


def bubble_and_dew(name: str, p: Array) -> dict[str, Array]:
    ends = at_qualities(name, p, np.array([0.0, 1.0]))
    return {f"{key}_{end}": ends[key][row] for key in ends for row, end in enumerate("lv")}


def boiling_point(name: str, p: Array) -> Array:
    return np.array(at_qualities(name, p, np.zeros(1))["T"][0])


def saturated(name: str, T: Array) -> dict[str, Array]:
    """The liquid whose bubble point is `T`, with its pressure, and the vapour whose dew point is `T`."""
    blend, keys = _Blend(name), ("rho", "cp", "beta")
    values = {key: np.full(len(T), np.nan) for key in ("p", *(f"{key}_{end}" for key in keys for end in "lv"))}
    for row, temperature in enumerate(T.tolist()):
        for x, end, phase in ((0, "l", blend.liquid), (1, "v", blend.vapour)):
            if (found := blend.saturated(x, _T, math.log(temperature))) is not None:
                for key in keys:
                    values[f"{key}_{end}"][row] = getattr(phase, _GETTERS[key])()
                if not x:
                    values["p"][row] = math.exp(found[_P])
    return values


def of_phase(name: str, wanted: tuple[str, ...], phase: str, T: Array, p: Array) -> dict[str, Array]:
    """With a `phase`, the values go on smoothly a little way past saturation."""
    blend, values = _Blend(name), np.full((len(wanted), len(T)), np.nan)
    for row in np.flatnonzero((T >= envelope(name)["T_min"]) & (T <= blend.vapour.Tmax()) & (p > 0)):
        state = float(T[row]), float(p[row])
        if (side := phase or blend.phase_at(*state)) and blend.settle(*state, side):
            values[:, row] = [getattr(blend.vapour, _GETTERS[key])() for key in wanted]
    return dict(zip(wanted, values, strict=True))


def single_phase(name: str, T: Array, p: Array) -> dict[str, Array]:
    return of_phase(name, ("rho", "cp", "beta"), "", T, p)


def predefined() -> dict[str, dict[str, float]]:
    """The mass fractions of the ASHRAE blends for which CoolProp has data."""
    blends = {}
    for name in library().get_global_param_string("predefined_mixtures").split(","):
        if name.startswith("R") and name.endswith(".mix"):
            try:
                state = library().AbstractState("HEOS", name)
            except FAILURES:
                continue
            shares = [round(share, 4) for share in state.get_mass_fractions()]
            blends[name.removesuffix(".mix")] = dict(zip(state.fluid_names(), shares, strict=True))
    return blends
