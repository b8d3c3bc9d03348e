"""The jackknife's critical values, where a few of the sources carry most of a constant.

Student's t with one degree of freedom fewer than there are sources is then too small. As Imbens and Kolesár (2016) do,
each source is given a normal offset and each row a normal scatter, of the sizes that the residuals show. The ratio of a
constant's error to its standard error then has a distribution that follows from the design. It is computed here, since
their approximation by Satterthwaite's formula is much too wide where one source dominates.
"""

from collections.abc import Callable

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.fitting.solving.linear import Factorised
from workbench.fitting.solving.problem import Problem
from workbench.fitting.solving.sums import products

_TAKEN_SINGLY = 60
"""So many units, those that move a constant most; the rest are pooled, which keeps the time linear in their number."""
_SINES = np.sin((np.arange(48) + 0.5) * np.pi / 96) ** 2


def _covariance_of_pulls(problem: Problem, state: Factorised, units: Index) -> Array:
    """That of each unit's term in the normal equations, from its offset and its rows' scatter."""
    sums = state.sums(units)
    count, levels, sizes = len(sums), sums[:, :-2, -1], sums[:, -1, -1]
    means, scatter, of_means, rows = sums[:, -2, -1] / sizes, sums[:, :-2, :-2], 1 / sizes, float(len(problem))
    if (weights := problem.weights) is not None and problem.has_importance_weights:
        scatter, rows = products(state.basis, units, weights), weights.sum()
        of_means = np.bincount(units, weights**2) / sizes**2
    if count == len(problem):
        return scatter
    within = max(float(state.cost - means**2 @ sizes), 0) / (rows - of_means @ sizes)
    between = max(means @ means / max(count - len(state.kept), 1) - within * of_means.mean(), 0)
    return np.asarray(within * scatter + between * levels[:, :, None] * levels[:, None, :])


def _chance_of_a_miss(direction: Array, shares: Array, undone: Array, pulls: Array) -> Callable[[float], float]:
    """For one constant: how often its error exceeds so many of the jackknife's standard errors."""
    count, whole = len(shares), pulls.sum(axis=0)
    # Leaving a unit out moves the constant by `own` times its pull, less `common` times the pull of all.
    own = undone @ direction
    common, crossed = np.einsum("gij,gj->gi", shares, own), np.einsum("gij,gj->gi", pulls, own)
    alone, through_all = np.sum(own * crossed, axis=1), common @ whole - crossed
    moves = np.maximum(alone + np.sum(common * (through_all - crossed), axis=1), 0)
    order = np.argsort(-moves, kind="stable")
    top, rest = order[:_TAKEN_SINGLY], moves[order[_TAKEN_SINGLY:]]
    joint = np.empty((len(top) + 1,) * 2)
    joint[0, 0] = direction @ whole @ direction
    joint[0, 1:] = joint[1:, 0] = -through_all[top] @ direction
    joint[1:, 1:] = np.diag(alone[top]) + through_all[top] @ common[top].T - common[top] @ crossed[top].T
    values, vectors = np.linalg.eigh(joint / joint[0, 0])
    root = vectors * np.sqrt(np.maximum(values, 0))
    error, variance = np.outer(root[0], root[0]), root[1:].T @ root[1:]
    pooled_dof = rest.sum() ** 2 / (rest @ rest) if rest.any() else 1.0
    pooled = rest.sum() / joint[0, 0] / pooled_dof

    def chance(critical: float) -> float:
        # A miss is a quadratic form above zero. It has one positive eigenvalue, so Craig's (1991) integral applies.
        square = critical**2 * (count - 1) / count
        sizes = np.linalg.eigvalsh(error - square * variance)
        scale = 1 / (max(sizes[-1], 1e-12) * _SINES)
        logs = np.log1p(np.outer(np.maximum(-sizes[:-1], 0), scale)).sum(axis=0)
        return max(float(np.exp(-0.5 * (logs + pooled_dof * np.log1p(square * pooled * scale))).mean()), 1e-300)

    return chance


def _critical(chance: Callable[[float], float], least: float, level: float) -> float:
    """By the secant method in logarithms, in which the tail is nearly straight."""
    place, step = np.log(least), 0.1
    excess = np.log(chance(least) / (1 - level))
    if excess <= 0:
        return least
    for _ in range(30):
        place += step
        before, excess = excess, np.log(chance(np.exp(place)) / (1 - level))
        if abs(excess) < 1e-8 or excess == before:
            break
        step = np.clip(step * excess / (before - excess), -1, 1)
    return max(float(np.exp(place)), least)


def critical_values(problem: Problem, state: Factorised, units: Index, least: float, level: float) -> Array:
    """For each constant, the half-width of its interval in standard errors, and never below `least`."""
    shares = state.sums(units)[:, :-2, :-2]
    pulls = _covariance_of_pulls(problem, state, units)
    found = np.full(len(state.inverse), least)
    if not (np.isfinite(pulls).all() and pulls.any()):
        return found
    pulls = pulls / np.abs(pulls).max()
    values, vectors = np.linalg.eigh(np.eye(len(state.kept)) - shares)
    undone = (vectors / np.where(values < 1e-9, np.inf, values)[:, None, :]) @ vectors.transpose(0, 2, 1)
    for place in state.kept:
        direction = state.inverse[place] / np.abs(state.inverse[place]).max()
        if direction @ pulls.sum(axis=0) @ direction > 1e-12:
            found[place] = _critical(_chance_of_a_miss(direction, shares, undone, pulls), least, level)
    return found
