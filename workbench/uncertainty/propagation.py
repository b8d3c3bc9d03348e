"""Errors of readings carried to results: to first order (GUM 5.1), or by Monte Carlo (GUM Supplement 1).

Both move the readings and compute again, so any definition, property or fit may lie between reading and result.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from workbench.base.arrays import Array
from workbench.base.parallel import run_all
from workbench.quantities.points import Points
from workbench.uncertainty.sensors import Source

Key = TypeVar("Key", bound=Hashable)
Outcome = Callable[[Mapping[str, Array]], Mapping[str, Array]]
"""From each quantity's errors, samples by rows, to results that have the samples in their first axis."""

# Steps, in standard uncertainties. Small against the curvature of a property, and large against the seams of its
# interpolation; a result that is itself found by iteration needs a longer one.
_STEP, _POOLED_STEP = 0.01, 0.05
_MOST_DIRECTIONS = 100
_BLOCK_CELLS, _BLOCK_SAMPLES = 20_000, 1000


def with_errors(points: Points, errors: Mapping[str, Array], samples: int | None = None) -> Points:
    """The points with their readings off by `errors`. With `samples`, so many copies of the rows, one after another.

    The error of a computed quantity is added to what its readings give with theirs, so the readings go first.
    """
    order = sorted(errors, key=lambda name: len(points.resolver.get(name).closure()))
    if samples:
        points = points.take(np.tile(np.arange(len(points)), samples))
    for name in order:
        points = points.changed({name: points.numbers(name) + errors[name].ravel()})
    return points


def _difference(above: Array, here: Array, below: Array) -> Array:
    """Central, but one-sided at the edge of what is possible, as at a quality of 1."""
    return np.where(np.isnan(above), here - below, np.where(np.isnan(below), above - here, (above - below) / 2))


def effects(
    points: Points, sources: Sequence[Source], results: Callable[[Points], Mapping[Key, Array]]
) -> dict[Key, Array]:
    """For each result, sources by rows: how far it moves when that source is off by its standard uncertainty.

    These are the terms c u(x) of GUM 5.1.3, with their signs, which keep the correlation between results that share a
    reading, and between rows that share an offset. A row's results must depend on that row alone. An effect is NaN
    where the result or the source's size is not known.
    """
    nominal = results(points)
    found = {key: np.empty((len(sources), len(points))) for key in nominal}
    for place, source in enumerate(sources):
        above, below = (results(with_errors(points, source.errors(step))) for step in (_STEP, -_STEP))
        for key, here in nominal.items():
            found[key][place] = _difference(above[key], here, below[key]) / _STEP
            found[key][place, np.isnan(source.size)] = np.nan
    return found


def combined(effect: Array) -> Array:
    """Each row's combined standard uncertainty (GUM 5.1.2), from one result's `effects`."""
    return np.sqrt(np.sum(effect**2, axis=0))


def pooled_variances(outcome: Outcome, sources: Sequence[Source], seed: int) -> dict[str, Array]:
    """For results of all rows together, such as fitted constants: the first-order variance from each source.

    An offset moves all rows at once, and a random error each row in turn. With many rows, random signs on all of them
    estimate the same sum of squares (Hutchinson, 1989).
    """
    found: dict[str, Array] = {}
    for place, source in enumerate(sources):
        directions, most = _directions(source, seed), max(_BLOCK_CELLS // (2 * len(source.size)), 1)
        for start in range(0, len(directions), most):
            steps = _POOLED_STEP * directions[start : start + most]
            for name, values in outcome(source.errors(np.vstack([steps, -steps]))).items():
                above, below = np.split(values, 2)
                variances = found.setdefault(name, np.zeros(len(sources)))
                variances[place] += np.nansum((above - below) ** 2) / (2 * _POOLED_STEP) ** 2
    return found


def _directions(source: Source, seed: int) -> Array:
    rows = len(source.size)
    if source.systematic:
        return np.ones((1, rows))
    if rows <= _MOST_DIRECTIONS:
        return np.eye(rows)
    return np.random.default_rng(seed).choice([-1.0, 1.0], (_MOST_DIRECTIONS, rows)) / np.sqrt(_MOST_DIRECTIONS)


def summed(sources: Sequence[Source], draws: Sequence[Array]) -> dict[str, Array]:
    """Each quantity's error when each source is off by its draws."""
    errors: dict[str, Array] = {}
    for source, own in zip(sources, draws, strict=True):
        for name, error in source.errors(own).items():
            errors[name] = errors.get(name, 0) + error
    return errors


def _block(
    outcome: Outcome, sources: Sequence[Source], samples: int, seed: "np.random.SeedSequence"
) -> Mapping[str, Array]:
    rng = np.random.default_rng(seed)
    draws = []
    for source in sources:
        normal = rng.standard_normal((samples, 1 if source.systematic else len(source.size)))
        if np.isfinite(source.dof).all():
            # A size that is itself estimated makes the error a t distribution (Supplement 1, 6.4.9).
            normal = normal * np.sqrt(source.dof / rng.chisquare(source.dof, (samples, np.size(source.dof))))
        draws.append(normal)
    return outcome(summed(sources, draws))


def monte_carlo(outcome: Outcome, sources: Sequence[Source], samples: int, seed: int) -> dict[str, Array]:
    """Samples of the outcome, with all sources drawn together (Supplement 1, 7).

    Only what the outcome returns is kept of a block, so the memory of the calculation does not grow with `samples`.
    Each block has its own seed, so the result does not depend on the number of workers.
    """
    most = int(np.clip(_BLOCK_CELLS // len(sources[0].size), 1, _BLOCK_SAMPLES))
    sizes = [min(most, samples - done) for done in range(0, samples, most)]
    seeds = np.random.SeedSequence(seed).spawn(len(sizes))
    blocks = run_all(_block, [(outcome, sources, *block) for block in zip(sizes, seeds, strict=True)], "Monte Carlo")
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
