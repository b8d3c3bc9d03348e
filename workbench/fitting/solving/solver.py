"""Least squares for any problem. Convergence is judged here, from the gradient, whatever the optimiser says."""

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.parallel import pause
from workbench.base.records import frozen
from workbench.fitting.solving.batch import descend
from workbench.fitting.solving.linear import Factorised, factorise, solve_directly
from workbench.fitting.solving.problem import Problem
from workbench.fitting.solving.starts import search


@frozen(eq=False)
class Solution:
    theta: Array
    converged: bool
    weights: Array | None = None
    """The weights at which `theta` is a least-squares solution, where an estimator chose its own."""
    scale: float = np.nan
    """The robust estimate of the scatter."""
    covariance: Array | None = None
    """An estimator's own, with the `logged` constants in logarithms."""
    between: float = np.nan
    within: float = np.nan
    """The mixed model's standard deviations between sources and within one."""


def at_bound(problem: Problem, theta: Array) -> Mask:
    return (theta <= problem.low) | (theta >= problem.high)


def _state(problem: Problem, theta: Array) -> Factorised | None:
    """Without the constants that press against a bound."""
    state = factorise(problem, theta)
    if state is None or not at_bound(problem, theta).any():
        return state
    gradient = state.reduced[:, -1] @ state.reduced[:, :-1]
    pressing = ((theta <= problem.low) & (gradient > 0)) | ((theta >= problem.high) & (gradient < 0))
    return factorise(problem, theta, skip=pressing)


def _rounding(problem: Problem) -> float:
    size = problem.y**2 if problem.residual == "absolute" else np.ones(len(problem))
    return 1e-26 * float(size.sum() if problem.weights is None else size @ problem.weights)


def _finish(problem: Problem, theta: Array) -> Solution:
    """Gauss-Newton steps for as long as they shrink: the sum of squares itself is too flat to give the last digits."""
    state = _state(problem, theta)
    if state is None:
        return Solution(theta, False)
    for _ in range(40):
        if state.gain <= (1e-24 if len(problem) < 5000 else 1e-16) * state.cost:
            break
        trial = np.clip(theta + state.step, problem.low, problem.high)
        after = _state(problem, trial)
        if after is None or after.gain >= state.gain or after.cost > state.cost * (1 + 1e-10) + _rounding(problem):
            break
        theta, state = trial, after
    # At a kink the gradient never vanishes; there, a step of less than a standard error is the test.
    allowed = 1e-9 if problem.is_smooth else 1 / len(problem)
    return Solution(theta, state.gain <= allowed * state.cost + _rounding(problem))


def _trust_region(problem: Problem, theta: Array) -> Array:
    from scipy.optimize import least_squares

    root = 1.0 if problem.weights is None else np.sqrt(problem.weights)
    with np.errstate(all="ignore"):
        try:
            found = least_squares(
                lambda trial: problem.residuals(trial) * root,
                theta,
                lambda trial: np.nan_to_num(problem.linearise(trial)[1] * root).T,
                bounds=(problem.low, problem.high),
                x_scale="jac",
                ftol=1e-14,
                xtol=1e-14,
                gtol=None,
                max_nfev=int(np.clip(2e7 // len(problem), 50, 2000)),
            )
        except (ValueError, np.linalg.LinAlgError):
            return theta
    # The optimiser stays strictly inside the bounds.
    near = 1e-7 * np.maximum(np.abs(found.x), 1e-3 * np.abs(theta))
    snapped = np.where(
        found.x - problem.low <= near, problem.low, np.where(problem.high - found.x <= near, problem.high, found.x)
    )
    returned = np.where(at_bound(problem, theta), theta, snapped)
    if problem.cost(returned) <= problem.cost(found.x) * (1 + 1e-12):
        return returned
    return snapped if problem.cost(snapped) <= problem.cost(found.x) * (1 + 1e-6) else found.x


def refine(problem: Problem, theta: Array, near: bool = True) -> Solution:
    """The minimum that lies downhill from `theta`."""
    pause()
    theta = np.clip(theta, problem.low, problem.high)
    if near:
        moved, _, settled = descend(problem, theta[None])
        if settled[0] and (solution := _finish(problem, moved[0])).converged and not _degenerate(problem, solution):
            return solution
    return _finish(problem, _trust_region(problem, theta))


def _degenerate(problem: Problem, solution: Solution) -> bool:
    state = factorise(problem, solution.theta)
    return state is None or bool(state.aliased)


def solve(problem: Problem, start: Array | None = None, seed: int = 0, warm: bool = False) -> Solution:
    """`start` has NaN for each constant without a starting value. A `warm` start is known to be near the solution."""
    nothing = np.full(len(problem.constants), np.nan)
    start = nothing if start is None else start
    if not problem.constants:
        return Solution(nothing, np.isfinite(problem.cost(nothing)))
    if problem.is_direct and (theta := solve_directly(problem)) is not None:
        return Solution(theta, True)
    found = []
    if not np.isnan(start).any():
        found.append(refine(problem, start, near=warm))
        if warm or (found[0].converged and not _degenerate(problem, found[0])):
            return found[0]
        start = nothing
    for attempt in range(3):
        found += [refine(problem, theta) for theta in search(problem, start, seed + attempt, 32 * 2**attempt)]
        best = min(
            found,
            key=lambda solution: problem.cost(solution.theta) * (1 if solution.converged else 1 + 1e-6),
            default=None,
        )
        if best and best.converged and (attempt or not _degenerate(problem, best)):
            break
    return best or Solution(nothing, False)
