"""The estimators beyond least squares. Each starts from the least-squares solution."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.distributions import student
from workbench.fitting.solving.corrected import corrected
from workbench.fitting.solving.linear import factorise, unit_covariance
from workbench.fitting.solving.mixed import mixed
from workbench.fitting.solving.problem import Problem, advance
from workbench.fitting.solving.solver import Solution, at_bound, solve

# The weight of a residual of z robust standard deviations; each is tuned to 95 % efficiency on normal errors.
LOSSES: dict[str, Callable[[Array], Array]] = {
    "huber": lambda z: 1.345 / np.maximum(np.abs(z), 1.345),
    "cauchy": lambda z: 1 / (1 + (z / 2.385) ** 2),
    "bisquare": lambda z: np.maximum(1 - (z / 4.685) ** 2, 0) ** 2,
    "mad": lambda z: 1 / np.maximum(np.abs(z), 1e-5),
}
ESTIMATORS = ("least-squares", *LOSSES, "odr", "mixed")
EFFICIENCY = dict.fromkeys(LOSSES, 0.95) | {"mad": 2 / np.pi}
"""The variance of least squares over the estimator's own, on normal errors."""
_MEDIAN_OF_NORMAL = 0.6744897501960817
"""The median of |z| for a standard normal z, which turns a median residual into a standard deviation."""


def _prior(problem: Problem) -> Array:
    return np.ones(len(problem)) if problem.weights is None else problem.weights


def robust_weights(problem: Problem, r: Array, scale: float) -> Array:
    """The weights of one round of reweighted least squares."""
    return _prior(problem) * LOSSES[problem.estimator](r / problem.spread / scale)


def loss_curvature(estimator: str, z: Array) -> Array:
    """The second derivative of a robust loss, which is 1 for least squares."""
    loss = LOSSES[estimator]
    return ((z + 1e-6) * loss(z + 1e-6) - (z - 1e-6) * loss(z - 1e-6)) / 2e-6


def _reweighted(problem: Problem, solution: Solution) -> Solution:
    for _ in range(30 if problem.estimator == "mad" else 300):
        r = problem.residuals(solution.theta)
        scale = float(np.median(np.abs(r / problem.spread))) / _MEDIAN_OF_NORMAL
        if not scale > 1e-14 * (np.abs(problem.y).max() if problem.residual == "absolute" else 1):
            return replace(solution, scale=max(scale, 1e-300))
        weights = robust_weights(problem, r, scale)
        solution = replace(
            solve(replace(problem, weights=weights), solution.theta, warm=True), weights=weights, scale=scale
        )
        if (
            not solution.converged
            or np.abs((problem.residuals(solution.theta) - r) / problem.spread).max() < 1e-9 * scale
        ):
            return solution
    return replace(solution, converged=problem.estimator == "mad")


def _huber_covariance(problem: Problem, solution: Solution) -> Solution:
    """Huber's first form (Robust Statistics, 1981, section 7.6)."""
    state = factorise(problem, solution.theta, problem.logged)
    if state is None or solution.weights is None:
        return solution
    z, loss = problem.residuals(solution.theta) / problem.spread / solution.scale, LOSSES[problem.estimator]
    slope = loss_curvature(problem.estimator, z)
    rows, count = len(problem), len(state.kept)
    correction = 1 + count / rows * slope.var() / slope.mean() ** 2
    squares = np.sum((z * loss(z) * solution.scale) ** 2)
    variance = correction**2 * squares / (rows - count) / slope.mean() ** 2
    return replace(solution, covariance=variance * unit_covariance(problem, state))


def _least_absolute(problem: Problem, solution: Solution) -> Solution:
    """Linear programmes on the linearised problem, each in its dual form, which has one equation for each constant."""
    from scipy.optimize import linprog

    if not problem.constants:
        return solution
    solution = _reweighted(problem, solution)
    theta, logged, weights = solution.theta, problem.multipliers, _prior(problem) * problem.spread

    def total(each: Array) -> float:
        return float(np.abs(problem.residuals(each)) @ weights)

    settled = False
    for _ in range(50):
        state = factorise(problem, theta, logged, weights**2)
        size = np.abs(state.r).mean() if state else 0
        if state is None or not len(state.kept) or size == 0:
            settled = state is not None
            break
        dual = linprog(
            state.r / size, A_eq=state.basis, b_eq=np.zeros(len(state.kept)), bounds=(-1, 1), method="highs-ipm"
        )
        if not dual.success:
            break
        step = -state.inverse @ dual.eqlin.marginals * size
        trials = (advance(theta, step / 2**halving, logged) for halving in range(14))
        better = next((trial for trial in trials if total(trial) < total(theta) * (1 - 1e-11)), None)
        if better is None:
            settled = True
            break
        theta = better
    state = factorise(problem, theta, problem.logged)
    if state is None:
        return Solution(theta, False)
    # The density of the errors at their median, with the bandwidth of Hall and Sheather (1988).
    z = problem.residuals(theta) / problem.spread
    free = z[np.argsort(np.abs(z))[len(state.kept) :]]
    width = min(0.5, len(problem) ** (-1 / 3) * student(np.inf, 0.95) ** (2 / 3) * (1.5 / (2 * np.pi)) ** (1 / 3))
    sparsity = np.diff(np.quantile(free, [0.5 - width, 0.5 + width]))[0] / (2 * width) if len(free) > 3 else np.nan
    return Solution(theta, settled, None, solution.scale, (sparsity / 2) ** 2 * unit_covariance(problem, state))


def sensitivities(problem: Problem, theta: Array) -> Array:
    """For each uncertain input, the change in each residual for one standard uncertainty."""
    singly = (replace(problem, shifts=(shift,)) for shift in problem.shifts)
    return np.array(
        [(each.moved([1e-3]).residuals(theta) - each.moved([-1e-3]).residuals(theta)) / 2e-3 for each in singly]
    )


def _orthogonal(problem: Problem, solution: Solution) -> Solution:
    """The unknowns beside the constants are each row's input errors, so an input on both sides moves both at once."""
    import odrpack

    if not problem.constants:
        return solution
    theta, logged = solution.theta, problem.logged
    state = factorise(problem, theta, logged)
    if state is None:
        return Solution(theta, False)
    effect = sensitivities(problem, theta)
    on_right = np.array([any(change.any() for change in shift.data.values()) for shift in problem.shifts])
    total = np.sum(effect**2, axis=0)
    # With no error of the left side's own the model must hold exactly: a tiny variance says so.
    own = np.maximum(np.sum(effect[~on_right] ** 2, axis=0), 1e-8 * total)
    counts = _prior(problem) * problem.spread**2
    inner = replace(
        problem, shifts=tuple(shift for shift, right in zip(problem.shifts, on_right, strict=True) if right)
    )
    if not inner.shifts:
        return solve(problem, theta, warm=True)
    # odrpack takes differences, and scales by the size of each unknown: so both kinds are made of order one.
    basis = state.inverse * np.sqrt(max(state.cost, 1e-300) / len(problem))

    def constants(beta: Array) -> Array:
        return advance(theta, basis @ (beta - 100), logged)

    def residuals(errors: Array, beta: Array) -> Array:
        return np.nan_to_num(inner.moved(np.atleast_2d(errors) - 100).residuals(constants(beta)), nan=1e100)

    shape = (len(inner.shifts), len(problem))
    squeeze = (lambda array: array[0]) if shape[0] == 1 else (lambda array: array)
    found = odrpack.odr_fit(
        residuals,
        squeeze(np.full(shape, 100.0)),
        np.zeros(len(problem)),
        np.full(basis.shape[1], 100.0),
        weight_x=squeeze(np.tile(counts, (shape[0], 1))),
        weight_y=counts / own,
        delta0=squeeze(-effect[on_right] * problem.residuals(theta) / total),
        diff_scheme="central",
        maxit=300,
        sstol=1e-13,
        partol=1e-13,
    )
    covariance = basis @ found.cov_beta @ basis.T * found.res_var
    return Solution(constants(found.beta), found.info % 10 in (1, 2, 3) and found.info < 10_000, covariance=covariance)


def _within_bounds(problem: Problem, solution: Solution, method: Callable[[Problem, Solution], Solution]) -> Solution:
    """An active-set search for a `method` that knows no bounds: hold what crosses one, free what would move back."""

    def holding(theta: Array, pinned: Mask) -> Solution:
        rest = replace(problem.holding_those(pinned, theta), bounds={})
        first = solve(rest, theta[~pinned], warm=True)
        found = method(rest, first if first.converged else Solution(theta[~pinned], True))
        whole = theta.copy()
        whole[~pinned] = found.theta
        return replace(found, theta=whole, covariance=None if pinned.any() else found.covariance)

    def moves_inside(found: Solution, pinned: Mask, place: int) -> bool:
        trial = holding(found.theta, pinned & (np.arange(len(pinned)) != place))
        inward = 1 if found.theta[place] <= problem.low[place] else -1
        return trial.converged and inward * (trial.theta[place] - found.theta[place]) > 0

    theta, pinned, seen = solution.theta, at_bound(problem, solution.theta), set()
    for _ in range(10 * len(theta)):
        found = holding(theta, pinned)
        edge = np.clip(found.theta, problem.low, problem.high)
        if (beyond := np.flatnonzero((found.theta < edge) | (found.theta > edge))).size:
            shares = (edge - theta)[beyond] / (found.theta - theta)[beyond]
            first = beyond[np.argmin(shares)]
            theta = np.clip(theta + shares.min() * (found.theta - theta), problem.low, problem.high)
            theta[first], pinned[first] = edge[first], True
            continue
        theta, corner = found.theta, np.where(pinned, found.theta, np.inf).tobytes()
        freed = next((place for place in np.flatnonzero(pinned).tolist() if moves_inside(found, pinned, place)), None)
        if freed is None or corner in seen:
            return found
        seen.add(corner)
        pinned[freed] = False
    return Solution(theta, False)


def _corrected(problem: Problem, plain: Solution, start: Array | None) -> Solution:
    if problem.is_bounded:
        return _within_bounds(problem, plain, corrected)
    if start is not None and np.isfinite(start).all() and (near := corrected(problem, Solution(start, True))).converged:
        return near
    return corrected(problem, plain)


def estimate(problem: Problem, start: Array | None = None, seed: int = 0, warm: bool = False) -> Solution:
    solution = solve(problem, start, seed, warm)
    if problem.adjusted and solution.converged and problem.constants:
        return _corrected(problem, solution, start)
    if problem.estimator == "least-squares" or not solution.converged or not problem.constants:
        return solution
    method = {"mad": _least_absolute, "odr": _orthogonal, "mixed": mixed}.get(problem.estimator)
    if method is None:
        return _huber_covariance(problem, _reweighted(problem, solution))
    return _within_bounds(problem, solution, method) if problem.is_bounded else method(problem, solution)
