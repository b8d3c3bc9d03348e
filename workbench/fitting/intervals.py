"""Standard errors and confidence intervals of the constants."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.fitting.distributions import student, widened_tail
from workbench.fitting.linear import Factorised
from workbench.fitting.problem import Problem, advance, distance
from workbench.fitting.solver import Solution, solve


@dataclass(frozen=True, eq=False)
class Spread:
    """An end is infinite where the data do not bound the constant on that side."""

    method: str
    logged: Mask
    covariance: Array
    """With the `logged` constants in logarithms."""
    dof: float
    low: Array
    high: Array
    failed: int = 0
    """How many refits gave no value for some constant."""

    def stderr(self, theta: Array) -> Array:
        return np.sqrt(np.diag(self.covariance)) * np.where(self.logged, np.abs(theta), 1)

    def in_terms_of(self, theta: Array, logged: Mask) -> Array:
        """The covariance with other constants in logarithms, to first order."""
        with np.errstate(all="ignore"):
            factor = np.where(self.logged == logged, 1, np.where(self.logged, theta, 1 / theta))
        return self.covariance * np.outer(factor, factor)


def _symmetric(method: str, theta: Array, logged: Mask, covariance: Array, dof: float, level: float) -> Spread:
    half = student(dof, level) * np.sqrt(np.diag(covariance))
    ends = advance(theta, np.array([-half, half]), logged)
    known = ~np.isnan(half)
    return Spread(
        method,
        logged,
        covariance,
        dof,
        np.where(known, ends.min(axis=0), -np.inf),
        np.where(known, ends.max(axis=0), np.inf),
    )


def student_t(problem: Problem, solution: Solution, state: Factorised, level: float) -> Spread:
    """For independent rows, with the scatter taken from the residuals."""
    dof = len(problem) - len(state.kept)
    covariance = solution.covariance
    if covariance is None:
        covariance = state.unscaled_covariance * state.cost / dof
        if problem.weights is not None and problem.has_importance_weights:
            # Weights that are not inverse variances: every row has the same scatter, and counts differently.
            inner = (state.basis * problem.weights) @ state.basis.T
            variance = state.cost / (problem.weights.sum() - np.trace(inner))
            covariance = state.inverse @ inner @ state.inverse.T * variance
    dof = problem.source_count - 1 if problem.estimator == "mixed" else dof
    return _symmetric("t", solution.theta, problem.logged, covariance, dof, level)


def _one_sign(problem: Problem, theta: Array, refits: Array) -> Mask:
    return problem.logged & ~(refits * theta <= 0).any(axis=0)


def jackknife(method: str, problem: Problem, theta: Array, refits: Array, dof: float, level: float) -> Spread:
    """Centred on the whole fit: the CV3 of MacKinnon, Nielsen and Webb (2023)."""
    logged = _one_sign(problem, theta, refits)
    steps = distance(refits, theta, logged)
    covariance = steps.T @ steps * (len(refits) - 1) / len(refits)
    return replace(
        _symmetric(method, theta, logged, covariance, dof, level), failed=int(np.isnan(refits).any(axis=1).sum())
    )


def percentiles(
    method: str, problem: Problem, theta: Array, refits: Array, units: int, dof: float, level: float
) -> Spread:
    good = refits[~np.isnan(refits).any(axis=1)]
    lost = np.isnan(refits).mean(axis=0) > 0.1
    good = (
        good
        if len(good) > 0.5 * len(refits)
        else np.nan_to_num(refits[~np.isnan(refits[:, ~lost]).any(axis=1)], nan=1.0)
    )
    if len(good) < 2:
        return replace(
            _symmetric(method, theta, problem.logged, np.full((len(theta),) * 2, np.nan), dof, level),
            failed=len(refits),
        )
    logged = _one_sign(problem, theta, good)
    tail = widened_tail(units, dof, level)
    low, high = np.quantile(good, [tail, 1 - tail], axis=0)
    blanked = np.where(lost, np.nan, 1)
    covariance = np.atleast_2d(np.cov(distance(good, theta, logged).T)) * np.outer(blanked, blanked)
    failed = int(np.isnan(refits).any(axis=1).sum())
    return Spread(method, logged, covariance, dof, np.where(lost, -np.inf, low), np.where(lost, np.inf, high), failed)


def _profile_end(problem: Problem, theta: Array, place: int, spread: Spread, side: int, allowed: float) -> float:
    from scipy.optimize import brentq

    name, logged, variance = problem.constants[place], spread.logged, spread.covariance[place, place]
    side = -side if logged[place] and theta[place] < 0 else side
    # Along this line the other constants follow, to first order.
    direction = side * spread.covariance[place] / np.sqrt(variance)
    known = {0.0: theta}

    def excess(sigmas: float) -> float:
        nearest = min(known, key=lambda each: abs(each - sigmas))
        guess = np.clip(advance(known[nearest], direction * (sigmas - nearest), logged), problem.low, problem.high)
        guess[place] = np.clip(advance(theta, direction * sigmas, logged), problem.low, problem.high)[place]
        rest = problem.holding({name: guess[place]})
        start = min((np.delete(each, place) for each in (guess, known[nearest])), key=rest.cost)
        found = solve(rest, start, warm=True).theta
        if np.isfinite(rest.cost(found)):
            known[sigmas] = np.insert(found, place, guess[place])
        return min(rest.cost(found), 1e3 * allowed) - allowed

    inner = 0.0
    for outer in 1.6 ** np.arange(16):
        value = advance(theta, direction * outer, logged)[place]
        if not np.isfinite(value) or (logged[place] and value == 0):
            break
        if excess(outer) > 0:
            return float(advance(theta, direction * brentq(excess, inner, outer, xtol=1e-7), logged)[place])
        if not problem.low[place] < value < problem.high[place]:
            return float(value)
        inner = outer
    return float(advance(theta, np.full(len(theta), side * np.inf), logged)[place])


def profile(problem: Problem, theta: Array, plain: Spread, level: float) -> Spread:
    """Where the sum of squares, with the other constants refitted, has risen by what the F test allows."""
    allowed = problem.cost(theta) * (1 + student(plain.dof, level) ** 2 / plain.dof)
    low, high = plain.low.copy(), plain.high.copy()
    for place in np.flatnonzero(plain.stderr(theta) > 1e-10 * np.abs(theta)).tolist():
        low[place], high[place] = (_profile_end(problem, theta, place, plain, side, allowed) for side in (-1, 1))
    return replace(plain, method="profile", low=low, high=high)


def widened(spread: Spread, other: Spread, theta: Array, which: Mask) -> Spread:
    """For some constants, the wider of two intervals and the larger of two standard errors."""
    theirs = other.in_terms_of(theta, spread.logged)
    with np.errstate(all="ignore"):
        larger = which & (np.diag(theirs) > np.diag(spread.covariance))
    # The other's covariance is added in, so that the correlations that predictions rest on stay sound.
    share = float(np.max(1 - np.diag(spread.covariance)[larger] / np.diag(theirs)[larger], initial=0))
    covariance = spread.covariance + share * theirs
    low, high = (
        np.where(which, np.minimum(spread.low, other.low), spread.low),
        np.where(which, np.maximum(spread.high, other.high), spread.high),
    )
    return replace(spread, covariance=covariance, low=low, high=high)
