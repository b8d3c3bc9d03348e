"""The intervals of a Wilson plot's constants and the band about its line: from the scatter, or from the sensors."""

from collections.abc import Mapping
from dataclasses import field

import numpy as np

from workbench.base.arrays import Array
from workbench.base.distributions import student
from workbench.base.records import frozen
from workbench.fitting.intervals.inference import Inference, Settings
from workbench.fitting.results import Constant, Intervals, constants_of
from workbench.rig.glossary import SIDES
from workbench.rig.wilson import line, sensors
from workbench.rig.wilson.model import Solved
from workbench.rig.wilson.refits import Refits
from workbench.uncertainty.budget import Contribution
from workbench.uncertainty.sensors import Source

Band = tuple[Array, Array]
Ends = tuple[float, float]


@frozen(eq=False)
class Estimates:
    linear: Mapping[str, Constant]
    """Slope, intercept and the constants as they are fitted: 1/C in place of C."""
    band: Band
    intervals: Intervals
    budget: tuple[Contribution, ...] = ()
    means: Mapping[str, Ends] = field(default_factory=dict)
    """For each side, the interval of the reciprocal of its mean coefficient."""


def from_sensors(solved: Solved, sources: list[Source], settings: Settings, x: Array) -> Estimates:
    refits = Refits.of(solved)
    drawn = sensors.simulate(refits, sources, settings.samples, settings.seed)
    return Estimates(
        *_by_monte_carlo(solved, drawn, settings.level, x),
        Intervals("monte-carlo", settings.level, None, samples=settings.samples),
        tuple(sensors.budget(refits, sources, settings.seed)),
        {side: _central(drawn[f"mean {side}"], settings.level) for side in SIDES},
    )


def _central(samples: Array, level: float) -> Ends:
    """Samples that gave no result may lie beyond either end."""
    good = np.isfinite(samples)
    tail = (good.mean() - level) / 2
    if tail <= 0:
        return -np.inf, np.inf
    low, high = np.quantile(samples[good], [tail / good.mean(), 1 - tail / good.mean()])
    return float(low), float(high)


def from_scatter(solved: Solved, inference: Inference, intervals: Intervals, x: Array) -> Estimates:
    """A method that is not least squares has no interval from a regression, and gives its values alone."""
    model = solved.model
    if not solved.converged:
        return Estimates(dict.fromkeys(("slope", "intercept", *model.constants), Constant(np.nan)), (x, x), intervals)
    if model.has_own_estimator and not inference.aliased:
        values = line.statistics(model, solved.problem, solved.theta)
        linear = {name: Constant(float(value)) for name, value in values.items()}
        return Estimates(linear, (np.nan * x, np.nan * x), intervals)
    linear, band = _by_regression(solved, inference, x)
    return Estimates(linear, band, intervals, means={side: _of_mean(solved, inference, linear, side) for side in SIDES})


def _of_mean(solved: Solved, inference: Inference, linear: Mapping[str, Constant], side: str) -> Ends:
    """The multiplier's own interval where that is the side's only constant, and otherwise the delta method."""
    model, theta, term = solved.model, solved.theta, solved.model.terms[side]
    centre = float(model.mean_resistances(solved.problem, theta)[side])
    if set(term.side.constants) - set(model.fixed) == {term.multiplier} and (b := linear[term.linear]).value:
        return centre * b.low / b.value, centre * b.high / b.value
    if (spread := inference.spread) is None or len(spread.logged) != len(theta):
        return np.nan, np.nan
    steps = 1e-6 * np.where(theta == 0, 1, np.abs(theta))
    slopes = (model.mean_resistances(solved.problem, theta + np.diag(steps))[side] - centre) / steps
    covariance = spread.in_terms_of(inference.solution.theta, np.zeros(len(theta), dtype=bool))
    half = student(spread.dof, inference.settings.level) * float(np.sqrt(np.abs(slopes @ covariance @ slopes)))
    return centre - half, centre + half


def _by_regression(solved: Solved, inference: Inference, x: Array) -> tuple[dict[str, Constant], Band]:
    """Slope and intercept are linear in one fitted constant each, and take its interval."""
    found, spread = constants_of(inference), inference.spread
    theta = np.array([inference.values[name] for name in solved.model.constants])
    centre = line.statistics(solved.model, solved.problem, theta)
    gradients: dict[str, Array] = {name: np.zeros(len(inference.problem.constants)) for name in centre}
    for name in [each for each in centre if each not in found]:
        steps = np.diag(np.where(theta == 0, 1, np.abs(theta)))
        slopes = [
            float(line.statistics(solved.model, solved.problem, theta + step)[name] - centre[name]) / step.sum()
            for step in steps
        ]
        moving = [(each, slope) for each, slope in zip(solved.model.constants, slopes, strict=True) if slope]
        found[name] = Constant(float(centre[name]), fixed=not moving)
        for each, slope in moving[:1]:
            own, value = found[each], float(centre[name]) + 0 * found[each].value
            found[name] = Constant(
                value, slope * own.stderr, value + slope * (own.low - own.value), value + slope * (own.high - own.value)
            )
            gradients[name] = slope * (np.array(inference.problem.constants) == each)
    if spread is None or "slope" not in centre:
        return found, (np.nan * x, np.nan * x)
    # The band is that of the line as it is drawn, and so for the exponent as it came out.
    covariance = spread.in_terms_of(inference.solution.theta, np.zeros(len(spread.logged), dtype=bool))
    along = np.outer(x, gradients["slope"]) + gradients["intercept"]
    others = ~along.any(axis=0) & np.array(
        ["/" not in name and name != "R_wall" for name in inference.problem.constants]
    )
    if others.any() and np.isfinite(covariance).all():
        covariance = (
            covariance - covariance[:, others] @ np.linalg.pinv(covariance[np.ix_(others, others)]) @ covariance[others]
        )
    half = student(spread.dof, inference.settings.level) * np.sqrt(
        np.maximum(np.einsum("xi,ij,xj->x", along, covariance, along), 0)
    )
    middle = centre["slope"] * x + centre["intercept"]
    return found, (middle - half, middle + half)


def _standard_error(samples: Array) -> float:
    """Half of the central 68 %. A standard deviation would be ruled by the few samples that come near a pole."""
    return float(np.diff(np.quantile(samples, [0.158655, 0.841345]))[0] / 2) if len(samples) else np.nan


def _by_monte_carlo(
    solved: Solved, drawn: Mapping[str, Array], level: float, x: Array
) -> tuple[dict[str, Constant], Band]:
    centre, found = line.statistics(solved.model, solved.problem, solved.theta), {}
    good = np.isfinite([drawn[name] for name in centre]).all(axis=0)
    for name, value in centre.items():
        values = drawn[name][good]
        low, high = _central(np.where(good, drawn[name], np.nan), level)
        still = len(values) > 0 and np.ptp(values) == 0 and name not in solved.model.constants
        found[name] = (
            Constant(float(value), fixed=True)
            if still
            else Constant(float(value), _standard_error(values), float(low), float(high))
        )
    if "slope" not in centre or good.mean() <= level:
        return found, (np.nan * x, np.nan * x)
    pair = np.column_stack([drawn["slope"], drawn["intercept"]])[good]
    exponents = [drawn[name][good] for name in solved.model.constants if "/" not in name and name != "R_wall"]
    if exponents:
        # As for the exponent as it came out: the samples nearest to it, with what is left of its effect taken off.
        off = np.column_stack([each - np.median(each) for each in exponents])
        near = np.argsort(np.abs(off / (off.std(axis=0) + 1e-300)).sum(axis=1))[: max(20, len(off) // 5)]
        design = np.column_stack([np.ones(len(near)), off[near], off[near] ** 2])
        pair = pair[near] - design @ np.linalg.lstsq(design, pair[near])[0] + [centre["slope"], centre["intercept"]]
    low, high = np.quantile(np.outer(pair[:, 0], x) + pair[:, 1:], [(1 - level) / 2, (1 + level) / 2], axis=0)
    return found, (low, high)
