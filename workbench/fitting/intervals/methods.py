"""Standard errors and confidence intervals of the constants."""

from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.distributions import student, student_dof, widened_tail
from workbench.base.records import frozen
from workbench.fitting.intervals.uneven import critical_values
from workbench.fitting.solving.estimators import EFFICIENCY
from workbench.fitting.solving.linear import Factorised, factorise, unit_covariance
from workbench.fitting.solving.problem import Problem, advance, distance
from workbench.fitting.solving.solver import Solution
from workbench.formulas import structure

FEW_SOURCES = 5


@frozen(eq=False)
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
    widening: float = 1.0
    """How many times the stated uncertainties raised a standard error above what the scatter gives, at most."""
    own_variance: Array | None = None
    """Each constant's own, where `covariance`, which predictions rest on, joins two methods or assumes a bound."""

    @property
    def variance(self) -> Array:
        return np.diag(self.covariance) if self.own_variance is None else self.own_variance

    def stderr(self, theta: Array) -> Array:
        return np.sqrt(self.variance) * np.where(self.logged, np.abs(theta), 1)

    def in_terms_of(self, theta: Array, logged: Mask) -> Array:
        """The covariance with other constants in logarithms, to first order."""
        with np.errstate(all="ignore"):
            factor = np.where(self.logged == logged, 1, np.where(self.logged, theta, 1 / theta))
        return self.covariance * np.outer(factor, factor)


def symmetric(
    method: str, theta: Array, logged: Mask, covariance: Array, dof: float, level: float, critical: Array | None = None
) -> Spread:
    half = (student(dof, level) if critical is None else critical) * np.sqrt(np.diag(covariance))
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
            covariance = unit_covariance(problem, state) * state.cost / (problem.weights @ (1 - state.leverage))
    dof = problem.source_count - 1 if problem.estimator == "mixed" else dof
    return symmetric("t", solution.theta, problem.logged, covariance, dof, level)


def _one_sign(problem: Problem, theta: Array, refits: Array) -> Mask:
    return problem.logged & ~(refits * theta <= 0).any(axis=0)


def jackknife(
    method: str, problem: Problem, theta: Array, refits: Array, dof: float, level: float, plain: Factorised | None
) -> Spread:
    """Centred on the whole fit: the CV3 of MacKinnon, Nielsen and Webb (2023).

    `plain` is the state with the problem's own weights. Where the sources are uneven, each constant has a critical
    value of its own, and the degrees of freedom are the fewest that an exponent's amounts to.
    """
    logged = _one_sign(problem, theta, refits)
    steps = distance(refits, theta, logged)
    covariance = steps.T @ steps * (len(refits) - 1) / len(refits)
    units = problem.sources if not method.startswith("row") and problem.source_count == len(refits) else None
    critical = None
    # A mixed model evens out the sources itself, and very few sources get the wider of two intervals.
    matters = len(refits) >= FEW_SOURCES and problem.estimator != "mixed"
    if units is not None and matters and plain:
        critical = critical_values(problem, plain, units, student(dof, level), level)
        known = np.isfinite(np.diag(covariance))
        # Predictions use these degrees of freedom. Those of a power's multiplier depend on the columns' units.
        exponents = [name for _, found in structure.powers(problem.right, problem.constants) for name in found]
        shapes = critical[known & np.isin(problem.constants, exponents)]
        largest = (shapes if len(shapes) else critical[known]).max(initial=0)
        dof = student_dof(largest, 0.5, level) if largest > student(dof, level) else dof
    found = symmetric(method, theta, logged, covariance, dof, level, critical)
    return replace(found, failed=int(np.isnan(refits).any(axis=1).sum()))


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
            symmetric(method, theta, problem.logged, np.full((len(theta),) * 2, np.nan), dof, level),
            failed=len(refits),
        )
    logged = _one_sign(problem, theta, good)
    tail = widened_tail(units, dof, level)
    low, high = np.quantile(good, [tail, 1 - tail], axis=0)
    blanked = np.where(lost, np.nan, 1)
    covariance = np.atleast_2d(np.cov(distance(good, theta, logged).T)) * np.outer(blanked, blanked)
    failed = int(np.isnan(refits).any(axis=1).sum())
    return Spread(method, logged, covariance, dof, np.where(lost, -np.inf, low), np.where(lost, np.inf, high), failed)


def _covering(own: Array, other: Array) -> Array:
    """The larger of two covariances in each direction, so that it does not depend on the units of the columns."""
    with np.errstate(all="ignore"):
        size = np.sqrt(np.diag(own + other))
    known = np.flatnonzero(np.isfinite(size) & (size > 0))
    block, scale = np.ix_(known, known), np.outer(size[known], size[known])
    values, vectors = np.linalg.eigh((own + other)[block] / scale)
    root = vectors[:, values > 1e-14] * np.sqrt(values[values > 1e-14])
    whiten = np.linalg.pinv(root)
    excess, directions = np.linalg.eigh(whiten @ ((other - own)[block] / scale) @ whiten.T)
    covering = own.copy()
    covering[block] += (root @ directions * np.maximum(excess, 0)) @ (root @ directions).T * scale
    return covering


def widened(spread: Spread, other: Spread, theta: Array) -> Spread:
    """The wider of two intervals, and the larger of two standard errors."""
    theirs = other.in_terms_of(theta, spread.logged)
    variance = np.where(np.diag(theirs) > spread.variance, np.diag(theirs), spread.variance)
    low, high = np.minimum(spread.low, other.low), np.maximum(spread.high, other.high)
    return replace(spread, covariance=_covering(spread.covariance, theirs), own_variance=variance, low=low, high=high)


def no_narrower_than_stated(spread: Spread, problem: Problem, theta: Array, level: float) -> Spread:
    """Rows that agree better than their uncertainties, by chance or by smoothing, make no constant better known."""
    state = factorise(problem, theta, problem.logged) if problem.shifts and problem.weights is not None else None
    if state is None:
        return spread
    covariance = state.unscaled_covariance / EFFICIENCY.get(problem.estimator, 1)
    stated = symmetric(spread.method, theta, problem.logged, covariance, np.inf, level)
    with np.errstate(all="ignore"):
        ratios = np.sqrt(np.diag(stated.in_terms_of(theta, spread.logged)) / spread.variance)
    found = widened(spread, stated, theta)
    if not (ratios > 1).any():
        return found
    # A stated uncertainty is taken as known, so a prediction should not get the t of a few residuals on top of it.
    critical = max(student(np.inf, level), student(spread.dof, level) / np.nanmin(ratios))
    return replace(found, dof=student_dof(critical, spread.dof, level), widening=float(np.nanmax(ratios)))


def joined(rest: Spread | None, own: Spread, pinned: Mask) -> Spread:
    """`own` intervals for the constants `pinned` at a bound; for the `rest`, those of the fit that holds them."""
    logged, low, high = own.logged.copy(), own.low.copy(), own.high.copy()
    covariance, variance = np.zeros_like(own.covariance), own.variance.copy()
    if rest:
        logged[~pinned], low[~pinned], high[~pinned] = rest.logged, rest.low, rest.high
        covariance[np.ix_(~pinned, ~pinned)] = rest.covariance
        variance[~pinned] = rest.variance
    return replace(rest or own, logged=logged, covariance=covariance, low=low, high=high, own_variance=variance)
