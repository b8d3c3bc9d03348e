"""What the errors that all rows share, such as a sensor's offset, add to the intervals of a fit's constants.

The residuals cannot show such an error, so it is carried through the fit to first order (GUM 5.1.3), and joined to
the interval that the scatter gives, by whatever method that was found.
"""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import student
from workbench.base.records import frozen
from workbench.fitting.form import Form
from workbench.fitting.intervals.inference import Inference
from workbench.fitting.intervals.methods import Spread
from workbench.fitting.solving.problem import advance, distance, residual_of
from workbench.quantities import Points
from workbench.uncertainty.budget import Contribution, budget_of
from workbench.uncertainty.propagation import effects
from workbench.uncertainty.sensors import Source

SCATTER = "scatter"


@frozen(eq=False)
class Calibrated:
    spread: Spread | None
    """Of scatter and calibration together."""
    shifts: Mapping[str, list[float]] = field(default_factory=dict)
    """How far each shared error moves the constants, in logarithms where the spread has them so."""
    budget: tuple[Contribution, ...] = ()


def _less_source_means(values: Array, sources: Index, between: float, within: float) -> Array:
    """Turns generalised least squares with an offset for each source into ordinary (Fuller and Battese, 1973)."""
    sizes = np.bincount(sources)
    share = 1 - within / np.maximum(np.sqrt(within**2 + sizes * between**2), 1e-300)
    share = np.minimum(share, 1 - 1e-6)  # Else rows without scatter would leave nothing of the multiplier.
    return np.array([row - (share * np.bincount(sources, row) / sizes)[sources] for row in values])


def response(inference: Inference, spread: Spread, moved: Array) -> Array:
    """Sources by constants: the step that takes up each change of the residuals, with the estimator's own weights."""
    problem, solution = inference.problem, inference.solution
    free = ~inference.at_bound
    both = np.vstack([problem.linearise(solution.theta, spread.logged)[1][free], moved])
    if problem.estimator == "mixed" and problem.sources is not None:
        both = _less_source_means(both, problem.sources, solution.between, solution.within)
    else:
        # The weights of a median rest on a few rows by chance; on average it follows a shift as least squares does.
        weights = problem.weights if solution.weights is None or problem.estimator == "mad" else solution.weights
        both = both if weights is None else both * np.sqrt(weights)
    slopes, moved = np.split(np.nan_to_num(both), [int(free.sum())])
    scale = np.maximum(np.linalg.norm(slopes, axis=1), 1e-300)
    steps = np.zeros((len(moved), len(free)))
    if free.any():
        steps[:, free] = -np.linalg.lstsq(slopes.T / scale, moved.T, rcond=None)[0].T / scale
    return steps


def _widened(inference: Inference, spread: Spread, steps: Array) -> Spread:
    """Each end's distance and the calibration's half-width add in quadrature (Zou and Donner, 2008)."""
    problem, theta = inference.problem, inference.solution.theta
    variance = np.sum(steps**2, axis=0)
    half = student(np.inf, inference.settings.level) * np.sqrt(variance)
    # A multiplier beside a fitted exponent moves by a factor, whatever the kind of residual.
    by_factor = (spread.logged | (problem.multipliers & (not problem.is_direct))) & (spread.low * spread.high > 0)
    size = np.where(theta == 0, 1, np.abs(theta))
    half = half * np.where(spread.logged, size, 1) / np.where(by_factor, size, 1)
    reach = np.hypot(distance(np.array([spread.low, spread.high]), theta, by_factor), half)
    outwards = np.array([[-1], [1]]) * np.where(by_factor, np.sign(theta), 1)
    low, high = advance(theta, outwards * reach, by_factor)
    return replace(
        spread,
        covariance=spread.covariance + steps.T @ steps,
        own_variance=spread.variance + variance,
        low=np.maximum(np.fmin(low, spread.low), problem.low),
        high=np.minimum(np.fmax(high, spread.high), problem.high),
    )


def calibrated(
    inference: Inference, form: Form, points: Points, values: Mapping[str, float], offsets: Sequence[Source]
) -> Calibrated:
    """`points` has the rows of the fit, and `values` all its constants. Each offset is shared by all the rows."""
    spread, problem = inference.spread, inference.problem
    if spread is None or not offsets:
        return Calibrated(spread)

    def residuals(at: Points) -> dict[str, Array]:
        return {"r": residual_of(problem.residual, form.predicted(at, values), form.measured(at))}

    with np.errstate(all="ignore"):
        steps = response(inference, spread, effects(points, offsets, residuals)["r"])
        felt = np.flatnonzero(steps.any(axis=1))
        if not len(felt):
            return Calibrated(spread)
        offsets, steps = [offsets[place] for place in felt.tolist()], steps[felt]
        whole = _widened(inference, spread, steps)
    variances = dict(zip(problem.constants, np.vstack([spread.variance, steps**2]).T, strict=True))
    shifts: dict[str, list[float]] = {}
    for source, step in zip(offsets, steps, strict=True):
        shifts[f"{source.title} (inherited)" if source.title in shifts else source.title] = step.tolist()
    return Calibrated(whole, shifts, tuple(budget_of([Source(SCATTER, False, np.zeros(0)), *offsets], variances)))
