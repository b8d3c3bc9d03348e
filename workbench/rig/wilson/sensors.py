"""The sources of error of a Wilson plot, and their shares of its constants' variances."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from workbench.base.arrays import Array
from workbench.base.distributions import fisher
from workbench.base.errors import InputError
from workbench.base.options import Pairs, pairs
from workbench.quantities.about import closure
from workbench.quantities.unused import Unused
from workbench.rig.reduction import Rig
from workbench.rig.wilson.assumptions import idle_errors
from workbench.rig.wilson.model import Model, Solved
from workbench.rig.wilson.refits import SCATTER, Refits
from workbench.uncertainty.budget import Contribution, budget_of
from workbench.uncertainty.propagation import monte_carlo, pooled_variances
from workbench.uncertainty.sensors import Source, is_pattern, parse_uncertainty, sources_of
from workbench.uncertainty.stated import sizes_by_name, uncertainties

CORRELATION_UNCERTAINTY = "10%"
_FAMILIES = {"T": r"T_(tube|shell)_(in|out)|T_sat", "flow": r"(m_dot|V_dot|u|Re)_(tube|shell)"}
_NOT_READINGS = ("dT_tube", "dT_shell", "scale_tube", "scale_shell")


def _families(rig: Rig, stated: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    """The sizes of `T`, which stands for each temperature, and of `flow`, for each flow; and the other sizes."""
    points, stated = rig.points, rig.naming.keys(stated)
    found: dict[str, object] = {}
    for family in [name for name in _FAMILIES if name in stated and (name == "flow" or name not in points.given)]:
        found |= dict.fromkeys(
            (name for name in points.given if re.fullmatch(_FAMILIES[family], name)), stated.pop(family)
        )
    return found, stated


def sensor_names(rig: Rig, stated: Mapping[str, object]) -> dict[str, object]:
    """The sizes under the rig's own names. A name or a pattern overrides a family."""
    found, others = _families(rig, stated)
    members = {name: size for name, size in found.items() if not any(fnmatchcase(name, each) for each in others)}
    return members | others


def _spelt_out(model: Model, option: str, stated: Pairs) -> dict[str, object]:
    """A side's `h` is that of its correlation."""
    points, (found, stated) = model.rig.points, _families(model.rig, pairs(option, stated))
    internal = [name for name in _NOT_READINGS if name in points.given and points.given[name].header is None]
    for name, value in sizes_by_name(points, stated, option, internal).items():
        twin = next(
            (
                each
                for each in reversed(list(points.given))
                if name in points.given and points.given[each] is points.given[name]
            ),
            name,
        )
        twin = twin.replace("h_", "scale_") if twin in ("h_tube", "h_shell") else twin
        if twin.startswith("scale_") and twin not in model.variables:
            raise InputError(
                f"--{option} {name}: that side has no named correlation or known coefficient to be uncertain."
            )
        found[twin] = value
    return found


def idle(model: Model, option: str, stated: Pairs) -> list[Unused]:
    """What an option names in vain. A family or a pattern has an effect if any of its readings has."""
    found = []
    for name, size in pairs(option, stated).items():
        members = list(_spelt_out(model, option, {name: size}))
        if name in _FAMILIES:
            found += [] if members else idle_errors(model, option, [name])
        elif not is_pattern(name):
            found += idle_errors(model, option, members)
        elif len(idle_errors(model, option, members)) == len(members):
            found += idle_errors(model, option, [name])
    return found


def stated_errors(model: Model, stated: Pairs) -> dict[str, Array]:
    points = model.rig.points
    found = uncertainties(points, _spelt_out(model, "uncertainty", stated), [*model.variables, model.rig.ordinate])
    for name, size in found.items():
        if np.isnan(size).any():
            raise InputError(
                f"{points.place(name, int(np.isnan(size).argmax()))}: its uncertainty is blank. "
                f"Fill it in, or pass --uncertainty {name}=SIZE."
            )
    return {name: size for name, size in found.items() if size.any()}


def random_errors(model: Model, stated: Pairs) -> dict[str, Array]:
    """Those that were stated, with the uncertainty of each mean. With none stated, the runs' scatter holds both."""
    found, points = stated_errors(model, stated), model.rig.points
    behind = dict.fromkeys(part.name for part in closure(points, [*model.variables, model.rig.ordinate]))
    for name in behind if found else ():
        of_mean = points.given[name].of_mean if name in points.given else None
        if of_mean is not None and np.nan_to_num(of_mean).any():
            found[name] = np.hypot(found.get(name, 0), np.nan_to_num(of_mean))
    return found


def systematic_errors(model: Model, stated: Pairs) -> dict[str, Array]:
    """A named correlation is taken to be uncertain too, unless the user says how much."""
    known = {
        f"scale_{side}": CORRELATION_UNCERTAINTY
        for side, term in model.terms.items()
        if term.side.correlation and not term.multiplier
    }
    found = {
        name: parse_uncertainty(model.rig.points, name, size, "systematic")
        for name, size in (known | _spelt_out(model, "systematic", stated)).items()
    }
    return {name: size for name, size in found.items() if size.any()}


def chi_square(solved: Solved) -> tuple[float, int]:
    """For each degree of freedom, with their count."""
    dof = len(solved.problem) - len(solved.theta)
    return solved.problem.cost(solved.theta) / dof, dof


def sources(solved: Solved, random: Mapping[str, Array], systematic: Mapping[str, Array]) -> list[Source]:
    """With the scatter about the line, where the stated random errors are none or clearly too small for it."""
    return sources_of(random, systematic) + _scatter(solved)


def _scatter(solved: Solved) -> list[Source]:
    ratio, dof = chi_square(solved)
    stated, runs = bool(solved.problem.shifts), len(solved.problem)
    if solved.model.plan.method == "resistance":
        # Here the scatter is that of the runs' own h, as a share of their mean.
        h = 1 / solved.model.left_over(solved.problem, solved.theta)
        return [] if stated else [Source(SCATTER, False, np.full(runs, h.std(ddof=1) / abs(h.mean())), dof)]
    if stated and ratio < fisher(dof, 1e9, 0.95):  # The chi-square test at 5 %.
        return []
    unexplained = ratio - 1 if stated else ratio
    return [Source(SCATTER, False, np.sqrt(unexplained) * (solved.problem.spread + np.zeros(runs)), dof)]


def simulate(refits: Refits, found: list[Source], samples: int, seed: int) -> dict[str, Array]:
    return monte_carlo(refits, refits.sources(found), samples, seed)


def label_of(name: str) -> str:
    return name.replace("scale_", "correlation for h_")


def budget(refits: Refits, found: list[Source], seed: int) -> list[Contribution]:
    """Each source's share of each constant's variance, to first order; the largest first."""
    variances = pooled_variances(refits, refits.sources(found), seed)
    lines = budget_of(found, {name.removeprefix("1/"): variances[name] for name in refits.solved.model.constants})
    return [replace(line, source=label_of(line.source)) for line in lines]
