"""The forms that each side's coefficient may plausibly have, up to a multiplier."""

from collections.abc import Callable
from functools import partial

import numpy as np

from workbench.base.arrays import Array
from workbench.base.records import frozen
from workbench.correlations.single_phase.convection import gnielinski, petukhov
from workbench.quantities import Points
from workbench.rig.reduction import Rig
from workbench.rig.rules import is_given
from workbench.rig.wilson.methods import USUAL_EXPONENTS, varied_sides
from workbench.rig.wilson.model import Solved

POWER, FILM, CONSTANT, OWN = "power law", "film", "constant", "as fitted"
_STEP = 0.02
_IN_TUBES = np.round(np.arange(0.7, 0.901, _STEP), 2)
_ELSEWHERE = np.round(np.arange(0.56, 0.901, _STEP), 2)
"""Flow across tubes has an exponent near 0.6 (Zukauskas, 1972), and between plates near 0.7 (Martin, 1996)."""
_FILM_STEP = 1 / 24
_OF_FLUX = -1 / 3 + _FILM_STEP * np.arange(-2, 4)
"""About Nusselt's (1916) -1/3. In terms of the film's temperature difference, these are -0.29 to -0.17."""
_SMOOTH_TUBE = {"Gnielinski": (gnielinski, 2300), "Petukhov": (petukhov, 4000)}
_LEAST_RE = (5000, 10_000, 30_000)
"""Tried for the slowest run, where the geometry does not give the Reynolds number."""
_PR_OF_WATER = 5.0
# Published forms differ by about this much in the exponents of Pr (0.3 to 0.4) and of mu / mu_wall (0 to 0.14), and
# in whether a film's properties are followed from run to run.
_PR_LEEWAY, _WALL_LEEWAY, _PROPERTIES_LEEWAY = 0.04, 0.07, 0.5

Stream = dict[str, Array]


@frozen()
class Form:
    family: str
    exponent: float | None
    shape: Callable[[Stream], Array]
    """The coefficient in each run, but for its multiplier."""


def has_plates(rig: Rig) -> bool:
    points = rig.points
    return is_given(points, "channel_gap") or (is_given(points, "t_wall") and "D_o" not in points)


def _has(points: Points, name: str) -> bool:
    return points.is_readable(name) and bool((points.numbers(name) > 0).all())


def readable(rig: Rig, points: Points, side: str) -> dict[str, str]:
    """What a side's forms can draw on, each with its name among the runs' quantities."""
    if side == rig.condensing:
        choices = {"q": [f"q_{side}", "Q", "q"]} | {name: [name] for name in ("rho_l", "k_l", "mu_l", "h_fg")}
    else:
        choices = {name: [f"{name}_{side}"] for name in ("Re", "m_dot", "Pr", "k", "mu", "mu_wall")}
        choices["flow"] = [name] if (name := rig.flow(side)) else []
    found = {key: next((name for name in names if _has(points, name)), None) for key, names in choices.items()}
    return {key: name for key, name in found.items() if name}


def _reynolds(stream: Stream) -> Array:
    """Or what is proportional to it."""
    if "Re" in stream:
        return stream["Re"]
    return stream["m_dot"] / stream["mu"] if {"m_dot", "mu"} <= stream.keys() else stream["flow"]


def _viscosity_ratio(stream: Stream) -> Array | float:
    return stream["mu"] / stream["mu_wall"] if {"mu", "mu_wall"} <= stream.keys() else 1.0


def _film_properties(stream: Stream) -> Array | float:
    if not {"rho_l", "k_l", "mu_l", "h_fg"} <= stream.keys():
        return 1.0
    return stream["k_l"] * (stream["rho_l"] ** 2 * stream["h_fg"] / stream["mu_l"]) ** (1 / 3)


def _power_law(n: float, stream: Stream) -> Array:
    properties = stream.get("k", 1.0) * stream.get("Pr", 1.0) ** (1 / 3) * _viscosity_ratio(stream) ** 0.14
    return _reynolds(stream) ** n * properties


def _smooth_tube(nusselt: Callable[..., Array], scale: float, stream: Stream) -> Array:
    return nusselt(scale * _reynolds(stream), stream.get("Pr", _PR_OF_WATER)) * stream.get("k", 1.0)


def _film(exponent: float, stream: Stream) -> Array:
    return stream["q"] ** exponent * _film_properties(stream)


def _smooth_tubes(stream: Stream) -> list[Form]:
    least = float(_reynolds(stream).min())
    cases = {"": least} if "Re" in stream else {f" from Re = {each}": each for each in _LEAST_RE}
    return [
        Form(name + words, None, partial(_smooth_tube, nusselt, Re / least))
        for name, (nusselt, valid_from) in _SMOOTH_TUBE.items()
        for words, Re in cases.items()
        if Re >= valid_from
    ]


def plausible(solved: Solved, side: str, stream: Stream) -> list[Form]:
    """With the plot's own form first. A side whose coefficient was given has that alone."""
    model, rig = solved.model, solved.model.rig
    forms = [Form(OWN, None, lambda each: each[OWN])]
    if not model.terms[side].multiplier:
        return forms
    constant = Form(CONSTANT, None, lambda each: np.ones_like(each[OWN]))
    if "q" in stream:
        forms += [constant, *(Form(FILM, round(float(each), 3), partial(_film, each)) for each in _OF_FLUX)]
    elif "flow" not in stream:
        forms += [constant]
    elif side == model.plan.varied or side in varied_sides(rig):
        exponents = _IN_TUBES if side == "tube" and not has_plates(rig) else _ELSEWHERE
        forms += [Form(POWER, n, partial(_power_law, n)) for n in exponents.tolist()]
        forms += [] if has_plates(rig) else _smooth_tubes(stream)
    else:
        forms += [constant, Form(POWER, USUAL_EXPONENTS["m"], partial(_power_law, USUAL_EXPONENTS["m"]))]
    twin = next((each for each in forms[1:] if np.ptp(np.log(each.shape(stream) / stream[OWN])) < 1e-4), forms[0])
    return [twin, *(each for each in forms[1:] if each is not twin)]


def leeway(form: Form, stream: Stream) -> Array:
    """Three standard changes of the logarithm of its shape, by which a form stands for its near neighbours too.

    The first is that of an exponent anywhere within its step of the grid (GUM 4.3.7), so that the grid has no gaps.
    """
    changes = np.zeros((3, len(stream[OWN])))
    if form.family == FILM:
        changes[0] = _FILM_STEP / np.sqrt(12) * np.log(stream["q"])
        changes[1] = _PROPERTIES_LEEWAY * np.log(_film_properties(stream))
    elif form.family not in (OWN, CONSTANT):
        changes[0] = _STEP / np.sqrt(12) * np.log(_reynolds(stream)) * (form.family == POWER)
        changes[1] = _PR_LEEWAY * np.log(stream.get("Pr", 1.0))
        changes[2] = _WALL_LEEWAY * np.log(_viscosity_ratio(stream))
    return changes - changes.mean(axis=1, keepdims=True)
