"""Refits without each of many units, in a time that grows as the rows and not as rows times units.

Near the fit, the change in all the residuals is a combination of a few fixed shapes, however curved the form is. So
the change in as many well-chosen rows gives that in every other (empirical interpolation: Barrault, Maday, Nguyen and
Patera, 2004). The cost without any unit is then a quadratic in those rows' residuals, made of sums that are taken
once, and a refit evaluates the form in those rows alone.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.parallel import pause
from workbench.fitting.solving.batch import Equations, minimise
from workbench.fitting.solving.corrected import one_step_without
from workbench.fitting.solving.estimators import LOSSES, loss_curvature
from workbench.fitting.solving.linear import Factorised
from workbench.fitting.solving.mixed import OffsetSums
from workbench.fitting.solving.problem import Problem
from workbench.fitting.solving.solver import Solution
from workbench.fitting.solving.sums import products_of_some

_MOST_SHAPES = 48
_NEW_SHAPE = 1e-7
"""The share of a derivative that the shapes so far must leave unexplained."""
_UNITS_AT_ONCE = 1000

Quadratics = Callable[[slice], tuple[Array, Array]]
"""For the fit without each of a run of units, B and a of the cost's change d'Bd + 2a'd. d is that of the key rows."""


def _derivatives(problem: Problem, state: Factorised, thetas: Iterable[Array]) -> Iterator[Array]:
    """In directions that the data determine equally well."""
    for theta in thetas:
        pause()
        with np.errstate(all="ignore"):
            found = state.inverse.T @ problem.linearise(theta, problem.logged)[1]
        if np.isfinite(found).all():
            yield from found


def _shapes(derivatives: Iterable[Array], rows: int) -> tuple[Index, Array]:
    """The key rows, and for each the change in all rows that goes with a change of 1 in it and none in the others."""
    keys: list[int] = []
    shapes = np.empty((_MOST_SHAPES, rows))
    for derivative in derivatives:
        known = shapes[: len(keys)]
        rest = derivative - np.linalg.solve(known[:, keys].T, derivative[keys]) @ known
        key = int(np.argmax(np.abs(rest)))
        if abs(rest[key]) > _NEW_SHAPE * np.abs(derivative).max():
            shapes[len(keys)] = rest / rest[key]
            keys.append(key)
        if len(keys) == _MOST_SHAPES:
            break
    shapes = shapes[: len(keys)]
    to_keys = np.linalg.inv(shapes[:, keys])
    for start in range(0, rows, 8192):
        shapes[:, start : start + 8192] = to_keys @ shapes[:, start : start + 8192]
    return np.array(keys, dtype=np.intp), shapes


def _of_a_loss(problem: Problem, solution: Solution, shapes: Array, r: Array, units: Index) -> Quadratics:
    """Exact for least squares. A robust loss is taken to second order, since each residual changes very little."""
    weights = curvature = problem.weights
    if problem.estimator in LOSSES and solution.weights is not None:
        z, prior = r / problem.spread / solution.scale, 1.0 if weights is None else weights
        weights, curvature = prior * LOSSES[problem.estimator](z), prior * loss_curvature(problem.estimator, z)
    pulls = np.column_stack([np.bincount(units, shape * (r if weights is None else r * weights)) for shape in shapes])
    whole, pull = (shapes if curvature is None else shapes * curvature) @ shapes.T, pulls.sum(axis=0)
    return lambda some: (whole - products_of_some(shapes, units, some, curvature), pull - pulls[some])


def _with_offsets(state: Factorised, shapes: Array, r: Array, sources: Index) -> Quadratics:
    """A mixed model. Each refit has its own ratio of the variances, from the form as it is linearised at the fit."""
    linear, sums = (OffsetSums(np.vstack([columns, r]), sources) for columns in (state.basis, shapes))

    def quadratics(some: slice) -> tuple[Array, Array]:
        matrices = sums.at(linear.best_ratios(some), some)
        return matrices[:, :-1, :-1], matrices[:, :-1, -1]

    return quadratics


def _corrected(
    problem: Problem, theta: Array, state: Factorised, keys: Index, shapes: Array, units: Index
) -> Quadratics:
    """A fit that is corrected for noisy inputs has no cost.

    One Newton step gives the change in its residuals well, so the constants are those that come nearest to that change.
    """
    changes = one_step_without(problem, theta, state, units) @ problem.take(keys).linearise(theta, problem.logged)[1]
    whole = (shapes if state.root is None else shapes * state.root**2) @ shapes.T
    return lambda some: (np.broadcast_to(whole, (len(changes[some]), *whole.shape)), -changes[some] @ whole)


def _refitted(keys: Problem, theta: Array, second: Array, first: Array, negligible: float) -> tuple[Array, Mask]:
    at_the_fit = keys.linearise(theta)[0]

    def equations(thetas: Array, fits: Index | None) -> Equations:
        B, a = (second, first) if fits is None else (second[fits], first[fits])
        r, jacobian = keys.linearise(thetas, keys.multipliers)
        d = r - at_the_fit
        slope = (B @ d[..., None])[..., 0] + a
        cost = np.einsum("bk,bk->b", d, slope + a)
        return cost, jacobian @ B @ jacobian.transpose(0, 2, 1), (jacobian @ slope[..., None])[..., 0]

    found, _, settled = minimise(keys, np.tile(theta, (len(first), 1)), equations, np.full(len(first), negligible), 200)
    # Polished, for the units that hardly move the fit.
    found = minimise(keys, found, equations, np.zeros(len(first)), 3)[0]
    # At a kink the gradient never vanishes.
    return found, settled | (not keys.is_smooth)


def without_each(
    problem: Problem, solution: Solution, state: Factorised, units: Index, probes: Array, negligible: float
) -> tuple[Array, Mask]:
    """The constants without each unit, and whether they settled to a `negligible` gain in the cost.

    `probes` are sets of constants about as far from the fit as the refits will lie.
    """
    theta, count = solution.theta, int(units.max()) + 1
    keys, shapes = _shapes(
        _derivatives(problem, state, [theta, *probes[: 0 if problem.is_direct else None]]), len(units)
    )
    r, few = problem.residuals(theta), replace(problem.take(keys), weights=None)
    if problem.estimator == "mixed":
        quadratics = _with_offsets(state, shapes, r, units)
    elif problem.adjusted:
        quadratics = _corrected(problem, theta, state, keys, shapes, units)
    else:
        quadratics = _of_a_loss(problem, solution, shapes, r, units)
    parts = []
    for start in range(0, count, _UNITS_AT_ONCE):
        pause()
        parts.append(_refitted(few, theta, *quadratics(slice(start, min(start + _UNITS_AT_ONCE, count))), negligible))
    found, settled = zip(*parts, strict=True)
    return np.vstack(found), np.concatenate(settled)
