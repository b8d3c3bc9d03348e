"""Candidates that would explain the target with the target itself."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import listing
from workbench.quantities import REGISTRY, Points
from workbench.quantities.cases.friction import GRADIENTS
from workbench.quantities.resolver import Resolved
from workbench.search.seeds import left_over

COEFFICIENTS = ("h", "Nu", "E")
_ROUNDED = 0.005
"""The scatter that rounding to three digits leaves in an identity between a few columns."""
_LONGEST_IDENTITY = 5


def _behind(resolved: Resolved, stop: Collection[str]) -> set[str]:
    """What a quantity is computed from. A property hardly moves with the target, so its inputs do not count."""
    name = resolved.name
    if name in stop or (name in REGISTRY and REGISTRY[name].kind == "property"):
        return {name}
    return {name}.union(*(_behind(part, stop) for step in resolved.steps for part in step.inputs))


def is_gradient(points: Points, target: str) -> bool:
    return points.setup.record.target == "dpdz" and target in GRADIENTS


def _other_forms(points: Points, target: str, is_coefficient: bool) -> set[str]:
    """The names under which the target itself may stand in a table."""
    same = set(COEFFICIENTS) if is_coefficient else {target}
    if is_gradient(points, target):
        same |= {*GRADIENTS, "dp"}
    same |= {name for name, given in points.given.items() if any(given is points.given.get(alias) for alias in same)}
    if target in points.setup.definitions and not is_coefficient:
        # A target of one column and some numbers is that column over again.
        parts = points.resolver.get(target).ingredients
        same |= parts if len(parts) == 1 else set()
    return same


def _computed_from(target: str, same: set[str], behind: Mapping[str, set[str]]) -> dict[str, str]:
    return {
        name: f"it is {target} in another form" if name in same else f"it is computed from {min(parts & same)}"
        for name, parts in behind.items()
        if parts & same
    }


def _holding(behind: Mapping[str, set[str]], wanted: set[str]) -> list[str]:
    return [name for name, parts in behind.items() if parts & wanted]


def built_from(
    points: Points, target: str, names: Sequence[str], required: Collection[str], named: bool
) -> dict[str, str]:
    """Those whose definition holds the target, each with the reason.

    A coefficient is a function of the temperature difference or of the heat flux, even where that one was worked out
    from `h`. But never of both, since their ratio is `h`.
    """
    is_coefficient = target in COEFFICIENTS and points.resolver.is_physical(target)
    same = _other_forms(points, target, is_coefficient)
    behind = {name: _behind(points.resolver.get(name), ("dT",) * is_coefficient) for name in names}
    found = _computed_from(target, same, behind)
    if is_coefficient:
        others = {name: behind[name] for name in names if name not in found}
        by_dT, by_q = _holding(others, {"dT", "T_wall"}), _holding(others, {"q"})
        from_h = by_dT and "dT" in points and _behind(points.resolver.get("dT"), ()) & same
        # In boiling the flux is what a rig sets, and the superheat is the result.
        flux_first = points.setup.record.boils and not set(by_dT) & set(required)
        if by_q and by_dT and (flux_first or set(by_q) & set(required)):
            found |= dict.fromkeys(by_dT, f"it holds dT, and with the q in {listing(by_q)} that gives h = q / dT")
        elif from_h and not named and points.setup.record.driven_by_flow:
            found |= dict.fromkeys(by_dT, "it holds dT, which is computed as q / h")
        elif by_dT:
            found |= dict.fromkeys(
                by_q, f"it holds q, and with the dT in {listing(by_dT, most=3)} that gives h = q / dT"
            )
    return {name: reason for name, reason in found.items() if name not in required}


def _is_line(a: Array, b: Array) -> bool:
    return bool(a.std() > 0 and b.std() > 0 and 1 - np.corrcoef(a, b)[0, 1] ** 2 < 1e-9)


def _identity(y: Array, logs: Mapping[str, Array], droppable: Collection[str]) -> dict[str, float] | None:
    """The shortest product of whole powers that gives the target to within rounding."""
    names = list(logs)
    both = np.array([*logs.values(), y])
    both -= both.mean(axis=1, keepdims=True)
    gram, allowed = both @ both.T, min(_ROUNDED, 0.02 * y.std()) ** 2
    if not names or left_over(gram[None])[0] > allowed * len(y):
        return None
    for count in range(1, min(_LONGEST_IDENTITY, len(names), len(y) - 4) + 1):
        places = np.array([[*subset, len(names)] for subset in combinations(range(len(names)), count)])
        left = left_over(gram[places[:, :, None], places[:, None, :]])
        for subset in places[left <= allowed * len(y), :-1]:
            fitted = np.asarray(np.linalg.lstsq(both[subset].T, both[-1])[0])
            whole = np.round(2 * fitted) / 2 if count == 1 else np.round(fitted)
            exact = np.mean((whole @ both[subset] - both[-1]) ** 2) <= allowed
            if exact and whole.all() and any(names[place] in droppable for place in subset):
                return {names[place]: power for place, power in zip(subset, whole.tolist(), strict=True)}
    return None


def redundancy(name: str, columns: Mapping[str, Array]) -> float:
    """The share of a column's variance that the others explain."""
    both = np.array([*(column for other, column in columns.items() if other != name), columns[name]])
    both -= both.mean(axis=1, keepdims=True)
    gram = both @ both.T
    return round(1 - float(left_over(gram[None])[0] / gram[-1, -1]), 6)


def shown_by_values(target: str, y: Array, values: Mapping[str, Array], required: Collection[str]) -> dict[str, str]:
    """Those that the numbers give away, column with the reason. Only a definition holds without any scatter."""
    rows = y != 0
    log = np.log(np.abs(y[rows]))
    leaks = {
        name: f"it is {target} on another scale"
        for name, column in values.items()
        if name not in required and len(y) > 4 and (_is_line(column, y) or _is_line(column[rows], log))
    }
    # A column that changes sign may do so because the target does.
    logs = {
        name: np.log(np.abs(column[rows]))
        for name, column in values.items()
        if name not in leaks and (column[rows].min() > 0 or (y.min() < 0 and column[rows].all())) and np.ptp(column)
    }
    while powers := _identity(log, logs, logs.keys() - set(required)):
        # The derived column is rarely a known group, and it is the one that the rest explain best.
        culprit = max(
            reversed([name for name in powers if name not in required]),
            key=lambda name: (name == "q", name in COEFFICIENTS, name not in REGISTRY, redundancy(name, logs)),
        )
        product = " * ".join(name if power == 1 else f"{name}^{power:g}" for name, power in powers.items())
        leaks[culprit] = f"{target} is proportional to {product} to within rounding, as by a definition"
        del logs[culprit]
    return leaks
