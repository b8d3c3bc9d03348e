"""Least squares without the bias that errors in the right side's inputs cause.

A reading's error is in the residual and in the row's derivatives and weight, which flattens or steepens a slope. So
these are taken at adjusted readings, whose errors are uncorrelated with the residual (Britt and Luecke, 1973). Scatter
beyond what is stated counts as an error in the equation, which makes it the moment correction of Fuller (1987, 3.1).
"""

from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.records import frozen
from workbench.fitting.solving.linear import Factorised, factorise
from workbench.fitting.solving.problem import Problem, advance
from workbench.fitting.solving.solver import Solution
from workbench.fitting.solving.sums import totals

_STEP = 1e-3
"""In standard uncertainties."""
_NUDGE = 1e-4
"""In standard errors."""
_LEAST_SIGNAL = 0.1
"""The share of the inputs' variation that their errors must leave. Below it a correction is mostly noise."""


@frozen(eq=False)
class Linearised:
    """The residuals at one set of constants, as linear functions of the readings' errors."""

    r: Array
    jacobian: Array
    """At the measured readings."""
    effects: Array
    """Errors by rows: the change in the residual for one standard uncertainty."""
    tilts: Array
    """Errors by constants by rows: the same for the derivatives."""
    variance: Array
    """Each residual's, with the scatter that the stated errors do not explain."""
    unexplained: float

    @property
    def errors(self) -> Array:
        """Each reading's expected error, given its row's residual, in standard uncertainties."""
        return self.effects * self.r / self.variance


def _unexplained(r: Array, stated: Array, dof: int) -> float:
    """The variance that brings chi-square down to its degrees of freedom (Paule and Mandel, 1982)."""
    squares = r**2
    # No row is exact, even if the stated errors leave it alone.
    extra = 0.0 if stated.min() > 0 else 1e-9 * float(squares.mean() + stated.mean())
    for _ in range(60):
        shares = squares / (stated + extra)
        if (total := shares.sum()) <= dof * (1 + 1e-10):
            break
        extra += (total - dof) / (shares / (stated + extra)).sum() * total / dof
    return extra


class Expansion:
    """A problem about its adjusted readings."""

    def __init__(self, problem: Problem) -> None:
        assert problem.adjusted is not None
        self.adjusted, self.logged = problem.adjusted, problem.logged
        self.centre = replace(problem, data=self.adjusted.data, y=self.adjusted.y, shifts=self.adjusted.shifts)
        self.beside = [self.centre.moved(step) for step in _STEP * np.eye(len(self.adjusted.shifts))]

    def at(self, theta: Array) -> Linearised:
        r, jacobian = self.centre.linearise(theta, self.logged)
        beside = [each.linearise(theta, self.logged) for each in self.beside]
        effects = np.nan_to_num(np.array([each[0] - r for each in beside]) / _STEP)
        tilts = np.nan_to_num(np.array([each[1] - jacobian for each in beside]) / _STEP)
        r = r + np.einsum("kn,kn->n", effects, self.adjusted.errors) - self.adjusted.bias
        jacobian = jacobian + np.einsum("kin,kn->in", tilts, self.adjusted.errors)
        stated = np.einsum("kn,kn->n", effects, effects)
        extra = _unexplained(r, stated, max(len(r) - len(theta), 1))
        return Linearised(r, jacobian, effects, tilts, stated + extra, extra)


def _equations(here: Linearised, basis: Array) -> tuple[Array, Array, Array, float]:
    """The score, its expected slope and its variance, and the share of signal in the worst direction."""
    weights, tilts = 1 / here.variance, basis.T @ here.tilts
    measured = basis.T @ here.jacobian
    adjusted = measured - np.einsum("kin,kn->in", tilts, here.errors)
    shared = np.einsum("kin,kn->in", tilts, here.effects) * weights
    # Rows that agree better than stated show that the errors are smaller than stated.
    scale = min(float(here.r**2 @ weights) / max(len(weights) - len(measured), 1), 1.0)
    noise = scale * sum((tilt * weights) @ tilt.T for tilt in tilts)
    information = (adjusted * weights) @ adjusted.T
    slope = information - noise + scale * shared @ shared.T
    # The unexplained scatter is itself an estimate.
    pull = shared @ weights / weights.sum()
    variance = scale * information + (2 * len(weights) * np.outer(pull, pull) if here.unexplained else 0)
    whiten = np.linalg.inv(np.linalg.cholesky((measured * weights) @ measured.T))
    return adjusted @ (weights * here.r), slope, variance, float(np.linalg.eigvalsh(whiten @ slope @ whiten.T)[0])


def corrected(problem: Problem, solution: Solution) -> Solution:
    """Fisher scoring from `solution`. It does not converge where the errors are as large as the inputs' own range."""
    theta, logged = solution.theta, problem.logged
    if not problem.constants:
        return solution
    state = factorise(problem, theta, logged)
    if state is None or not len(state.kept):
        return Solution(theta, state is not None)
    expansion, last, pace = Expansion(problem), np.zeros(len(state.kept)), 1.0
    for _ in range(100):
        try:
            with np.errstate(all="ignore"):
                here = expansion.at(theta)
                score, slope, variance, signal = _equations(here, state.inverse)
                inverse = np.linalg.inv(slope)
        except np.linalg.LinAlgError:
            break
        if not (signal > 0 and np.isfinite(score).all()):
            break
        step = -inverse @ score
        if -step @ score < 1e-10:
            inverse = state.inverse @ inverse
            return Solution(theta, signal > _LEAST_SIGNAL, 1 / here.variance, covariance=inverse @ variance @ inverse.T)
        # A step that undoes most of the last one has overshot.
        pace = pace / 2 if step @ slope @ last < -0.5 * last @ slope @ last else pace
        theta, last = advance(theta, pace * state.inverse @ step, logged), step
    return Solution(theta, False)


def one_step_without(problem: Problem, theta: Array, state: Factorised, units: Index) -> Array:
    """For each unit, one Newton step to the corrected constants without it. The unexplained scatter moves with them."""
    expansion = Expansion(problem)
    here, count = expansion.at(theta), len(state.kept)
    usual = float(here.variance.mean())

    def derivatives(at: Linearised) -> Array:
        return np.asarray(state.inverse.T @ (at.jacobian - np.einsum("kin,kn->in", at.tilts, at.errors)))

    reference = derivatives(here) / here.variance

    def equations(at: Linearised, extra: float) -> Array:
        """Each unit's terms. They are scaled so that neither `extra` nor the way the form is written bends them."""
        at = replace(at, variance=at.variance - at.unexplained + extra)
        adjusted = derivatives(at)
        adjusted = np.linalg.inv(adjusted @ reference.T) @ adjusted
        terms = np.vstack([adjusted * (at.r / at.variance), at.r**2 / at.variance - 1])
        return totals(terms, units) * (usual + extra - here.unexplained)

    own = equations(here, here.unexplained)
    beside = [
        equations(expansion.at(advance(theta, _NUDGE * direction, problem.logged)), here.unexplained)
        for direction in state.inverse.T
    ]
    beside.append(equations(here, here.unexplained + _NUDGE * usual))
    free = slice(count + bool(here.unexplained))
    slopes = np.nan_to_num((np.stack(beside, axis=-1) - own[..., None])[:, free, free] / _NUDGE)
    steps = np.linalg.pinv(slopes.sum(axis=0) - slopes) @ own[:, free, None]
    return np.asarray(steps[:, :count, 0] @ state.inverse.T)


def as_least_squares(problem: Problem, theta: Array) -> Problem:
    """The ordinary problem, on the adjusted readings, that has the corrected constants `theta` as its solution."""
    if problem.adjusted is None:
        return problem
    expansion = Expansion(problem)
    here = expansion.at(theta)
    centre = expansion.centre.moved(problem.adjusted.errors - here.errors)
    predicted = centre.predict(theta)
    if problem.residual == "log":
        y = predicted * np.exp(-here.r)
    else:
        y = predicted - here.r if problem.residual == "absolute" else predicted / (1 + here.r * np.sign(centre.y))
    return replace(centre, y=y, weights=1 / here.variance, spread=np.sqrt(here.variance), adjusted=None)
