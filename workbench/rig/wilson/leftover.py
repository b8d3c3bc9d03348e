"""One side's law, applied run by run: the other side has what is left of the measured resistance."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from workbench.base.records import frozen
from workbench.formulas import evaluate, render
from workbench.quantities import Points, Rule
from workbench.quantities.about import closure
from workbench.quantities.registry import Outcome
from workbench.rig.glossary import SIDES, other
from workbench.rig.reduction import Rig
from workbench.rig.wilson.model import WALL
from workbench.rig.wilson.sides import Side

LEFT = "R_left"
_DIFFERENCES = {f"dT_{side}" for side in SIDES}


@frozen()
class Fitted:
    """A side's law as a Wilson plot found it."""

    side: Side
    constants: Mapping[str, float]
    """With `R_wall`, in the unit of the ordinate, where that was fitted."""
    multiplier: str | None
    """Its error is that of its logarithm, which goes along with an exponent's in a straight line."""


def error_of(constant: str) -> str:
    """The quantity, nominally 0, by which a fitted constant is off."""
    return f"error_of_{constant}"


def _coefficient(law: Fitted, _: Points, inputs: Mapping[str, Any]) -> Outcome:
    constants = {}
    for name in law.side.constants:
        value, error = law.constants[name], inputs[error_of(name)]
        constants[name] = value * np.exp(error) if name == law.multiplier else value + error
    return Outcome(evaluate(law.side.h, {**inputs, **constants}))


def _wall_difference(side: str, points: Points, inputs: Mapping[str, Any]) -> Outcome:
    """The law needs the wall's temperature, which follows from the law."""
    dT = 0.4 * inputs["dT_overall"]
    for _ in range(60):
        # A blank would be filled by this same rule, without end.
        before, dT = dT, points.changed({f"dT_{side}": np.where(dT > 0, dT, 1.0)}).numbers(f"drop_{side}")
        if not (np.abs(dT / before - 1) > 1e-9).any():
            break
    return Outcome(dT)


def _wall_rule(rig: Rig, side: str, needs: tuple[str, ...], errors: list[str]) -> Rule:
    read = [name for name in needs if name not in errors]
    if not any(f"dT_{side}" in rig.points.resolver.get(name).touched for name in read):
        return Rule(f"drop_{side}")
    parts = closure(rig.points, [*read, "dT_overall", rig.ordinate, *[f"per_{side}"] * rig.has_area(side)])
    apart = dict.fromkeys([*(part.name for part in parts if not part.touched & _DIFFERENCES), *errors])
    words = "that side's share of the overall difference, found by iteration"
    return Rule(words, needs=tuple(apart), compute=partial(_wall_difference, side))


def with_law(rig: Rig, law: Fitted) -> Points:
    """The runs with both sides' `h`, `hA` and `dT` as quantities, which follow the readings and the constants' errors.

    The rig has a first guess of its wall temperatures. `R_left` is the other side's resistance.
    """
    known, left, ordinate = law.side.name, other(law.side.name), rig.ordinate
    errors = [error_of(name) for name in law.constants]
    needs = (*law.side.variables, *errors)
    h = {side: f"{'h' if rig.has_area(side) else 'hA'}_{side}" for side in SIDES}
    per = {side: f"per_{side}" if rig.has_area(side) else "1" for side in SIDES}
    wall = f"R_fixed + ({law.constants[WALL]!r}) + {error_of(WALL)}" if WALL in law.constants else "R_fixed"
    words = render(law.side.h, {name: f"{value:.6g}" for name, value in law.constants.items()})
    rules = dict.fromkeys(errors, Rule("0")) | {
        h[known]: Rule(words, needs=needs, compute=partial(_coefficient, law)),
        LEFT: Rule(f"1 / {ordinate} - ({wall}) - {per[known]} / {h[known]}"),
        h[left]: Rule(f"{per[left]} / {LEFT}"),
        f"drop_{known}": Rule(f"dT_overall * {ordinate} * {per[known]} / {h[known]}"),
        f"dT_{left}": Rule(f"dT_overall * {ordinate} * {LEFT}"),
    }
    if "dT_overall" in rig.points:
        rules[f"dT_{known}"] = _wall_rule(rig, known, needs, errors)
    if rig.condensing == left == "shell":
        # Nusselt's (1916) plain tube at the same temperature difference.
        rules |= {"h_plain": Rule("0.728 * Ra^0.25 * k_l / D_o"), "E": Rule("h_shell / h_plain")}
    points = rig.points.changed({}, dropped=(*_DIFFERENCES, *h.values()))
    overrides = {**points.setup.overrides, **{name: (rule,) for name, rule in rules.items()}}
    return replace(points, setup=replace(points.setup, overrides=overrides))
