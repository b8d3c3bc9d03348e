"""Levenberg-Marquardt on many starts or many weightings of one problem at once."""

from collections.abc import Callable

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.fitting.solving.problem import Problem, advance, distance

CELLS = 60_000
"""Fits times rows in one batch: about what stays in the processor's cache."""
_CORRECTIONS = 3
_ACROSS = 1e-7
Equations = tuple[Array, Array, Array]
"""For each fit: its cost, and half the cost's second and first derivatives, with the multipliers in logarithms."""


def _normal_equations(problem: Problem, theta: Array, weights: Array | None) -> Equations:
    r, jacobian = problem.linearise(theta, problem.multipliers)
    weighted = jacobian if weights is None else jacobian * weights[:, None, :]
    cost = np.einsum("bn,bn->b", r, r if weights is None else r * weights)
    gram, gradient = weighted @ jacobian.transpose(0, 2, 1), (weighted @ r[..., None])[..., 0]
    return cost, gram, gradient


def _finite(cost: Array, gram: Array, gradient: Array) -> Equations:
    broken = ~(np.isfinite(cost) & np.isfinite(gram).all(axis=(1, 2)) & np.isfinite(gradient).all(axis=1))
    cost[broken], gram[broken], gradient[broken] = np.inf, 0, 0
    return cost, gram, gradient


def _step(gram: Array, gradient: Array, free: Mask, damping: Array | float) -> Array:
    diagonal = np.einsum("bii->bi", gram)
    scale = np.where(free & (diagonal > 1e-290), diagonal, np.inf) ** -0.5
    matrix = gram * scale[:, :, None] * scale[:, None, :] + np.multiply.outer(damping, np.eye(gram.shape[-1]))
    return np.asarray(-np.linalg.solve(matrix, (gradient * scale)[..., None])[..., 0] * scale)


def _trial(problem: Problem, theta: Array, gram: Array, gradient: Array, free: Mask, damping: Array) -> Array:
    """A constant that would cross its bound stops there, and the others take the step that suits that."""
    logged = problem.multipliers
    wanted = advance(theta, _step(gram, gradient, free, damping), logged)
    trial = np.clip(wanted, problem.low, problem.high)
    stopped = (wanted < trial) | (wanted > trial)
    if not stopped.any():
        return trial
    taken = np.nan_to_num(np.where(stopped, distance(trial, theta, logged), 0), posinf=0, neginf=0)
    step = _step(gram, gradient + (gram @ taken[..., None])[..., 0], free & ~stopped, damping)
    return np.where(stopped, trial, np.clip(advance(theta, step, logged), problem.low, problem.high))


def descend(
    problem: Problem,
    starts: Array,
    weights: Array | None = None,
    steps: int = 60,
    damping: float = 1e-9,
    tolerance: float = 1e-11,
    follows_bends: bool = False,
) -> tuple[Array, Array, Mask]:
    """From each row of `starts`, with that row of `weights`: the constants, the sum of squares, and whether it settled.

    A multiplier moves in logarithms, which straightens the valley between it and its exponent; it keeps its sign.
    """
    weights = problem.weights if weights is None else weights
    weights = None if weights is None else np.broadcast_to(weights, (len(starts), len(problem)))
    size = np.ones(len(problem)) if problem.residual != "absolute" else np.nan_to_num(np.atleast_2d(problem.y)[0] ** 2)
    exact = 1e-26 * (np.full(len(starts), size.sum()) if weights is None else weights @ size)

    def equations(theta: Array, fits: Index | None) -> Equations:
        if fits is None:
            return _normal_equations(problem, theta, weights)
        return _normal_equations(problem.of_samples(fits), theta, None if weights is None else weights[fits])

    return minimise(problem, starts, equations, exact, steps, damping, tolerance, follows_bends)


def minimise(
    problem: Problem,
    starts: Array,
    equations: Callable[[Array, Index | None], Equations],
    negligible: Array,
    steps: int = 60,
    damping: float = 1e-9,
    tolerance: float = 0,
    follows_bends: bool = True,
) -> tuple[Array, Array, Mask]:
    """`descend` on any cost. `equations` takes the constants of some fits, or of all; a `negligible` gain ends one."""
    theta = np.clip(starts, problem.low, problem.high)
    with np.errstate(all="ignore"):
        cost, gram, gradient = _finite(*equations(theta, None))
        settled, dampings = np.zeros(len(theta), dtype=bool), np.full(len(theta), damping)
        active = np.flatnonzero(np.isfinite(cost))
        for _ in range(steps):
            here, slope = theta[active], gradient[active]
            outward = np.where(problem.multipliers, np.sign(here), 1) * slope
            free = ~(((here <= problem.low) & (outward > 0)) | ((here >= problem.high) & (outward < 0)))
            newton = _step(gram[active], slope, free, 1e-13)
            done = -np.einsum("bi,bi->b", newton, slope) <= tolerance * cost[active] + negligible[active]
            settled[active[done]] = True
            going = ~done & (dampings[active] < 1e9)
            active = active[going]
            if not len(active):
                break
            trial = _trial(problem, here[going], gram[active], slope[going], free[going], dampings[active])
            after = _finite(*equations(trial, active))
            # A step along a narrow valley that bends climbs its side. A damped step from there leads back down.
            for _ in range(_CORRECTIONS * follows_bends):
                if not len(off := np.flatnonzero((after[0] >= cost[active]) & np.isfinite(after[0]))):
                    break
                across = np.maximum(dampings[active[off]], _ACROSS)
                trial[off] = _trial(problem, trial[off], after[1][off], after[2][off], free[going][off], across)
                for whole, part in zip(after, _finite(*equations(trial[off], active[off])), strict=True):
                    whole[off] = part
            better = after[0] < cost[active]
            moved = active[better]
            theta[moved], cost[moved], gram[moved], gradient[moved] = (array[better] for array in (trial, *after))
            dampings[active] = np.where(
                better,
                np.maximum(dampings[active] / 8, 1e-13),
                np.maximum(dampings[active] * 6, 1e-12 if follows_bends else 1e-6),
            )
    return theta, cost, settled
