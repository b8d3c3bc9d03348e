"""How well any smooth function of the candidates can do: a Gaussian process, judged on the same folds as the forms.

It has a Matérn kernel with a length for each candidate, a linear trend and an offset for each source, whose sizes come
from the marginal likelihood (Rasmussen and Williams 2006). Rows are represented by their likeness to a few hundred of
them (Williams and Seeger 2001), so the time grows as the rows.
"""

from typing import NamedTuple

import numpy as np

from workbench.base.arrays import Array
from workbench.base.parallel import pause
from workbench.search.physics import is_fraction
from workbench.search.shapes import Sample

MOST_ROWS = 30_000
_TUNED_ON, _MOST_TUNED_ON, _LANDMARKS = 200, 600, 600


class _Sizes(NamedTuple):
    """Variances, but for the lengths."""

    lengths: Array
    curve: float
    trend: float
    offsets: float
    noise: float


def _inputs(sample: Sample) -> Array:
    """Standardised logarithms. A fraction is stretched at both of its ends."""
    inputs = sample.logs.copy()
    for group, values in enumerate(sample.values):
        if is_fraction(sample, group):
            inner = np.clip(values, 0.002 * sample.signed[group], 0.998)
            inputs[group] = np.log(inner / (1 - inner))
    inputs -= inputs.mean(axis=1, keepdims=True)
    return np.asarray(inputs / np.maximum(inputs.std(axis=1, keepdims=True), 1e-300))


def _matern(squares: Array) -> tuple[Array, Array]:
    """The kernel at these squared distances, and its derivative by them."""
    reach = np.sqrt(5 * np.maximum(squares, 0))
    decay = np.exp(-reach)
    return (1 + reach + reach * reach / 3) * decay, -5 / 6 * (1 + reach) * decay


def _tuned(inputs: Array, z: Array, sample: Sample) -> _Sizes:
    from scipy.linalg.lapack import dpotrf, dpotri
    from scipy.optimize import minimize

    count = min(max(len(z) // 4, _TUNED_ON), _MOST_TUNED_ON)
    rows = np.random.default_rng(0).permutation(len(z))[:count]
    inputs, z, clusters = inputs[:, rows], z[rows], sample.clusters[rows]
    gaps = ((inputs[:, :, None] - inputs[:, None]) ** 2).reshape(len(inputs), len(z) ** 2)
    shared = (clusters[:, None] == clusters) * (not sample.is_independent)
    others = np.array([inputs.T @ inputs + 1, shared, np.diag(sample.weights[rows] ** -2.0)]).reshape(3, -1)

    def surprise(logs: Array) -> tuple[float, Array]:
        pause()
        inverse_squares, curve, sizes = np.exp(-2 * logs[:-4]), np.exp(logs[-4]), np.exp(logs[-3:])
        kernel, slope = _matern(inverse_squares @ gaps)
        root, failed = dpotrf((curve * kernel + sizes @ others).reshape(len(z), -1), lower=True)
        if failed:
            return 1e10, np.zeros(len(logs))
        half = dpotri(root, lower=True)[0]
        inverse = half + np.tril(half, -1).T
        pull = inverse @ z
        by_entry = 0.5 * (inverse - np.outer(pull, pull)).ravel()
        by_lengths = -2 * curve * inverse_squares * (gaps @ (by_entry * slope))
        gradient = [*by_lengths, curve * kernel @ by_entry, *(sizes * (others @ by_entry))]
        return float(0.5 * z @ pull + np.log(root.diagonal()).sum()), np.array(gradient)

    plane = np.vstack([inputs, np.ones(len(z))]).T
    left = max(float(np.var(z - plane @ np.linalg.lstsq(plane, z)[0])), 1e-6)
    start = np.array([*np.full(len(inputs), 1.0), *np.log([left, 1 - min(left, 0.99), 0.1 * left, 0.3 * left])])
    bounds = [(-2.0, 6.0)] * len(inputs) + [(-16.0, 6.0)] * 4
    found = np.exp(
        minimize(surprise, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": 25, "ftol": 1e-4}).x
    )
    return _Sizes(found[:-4], found[-4], found[-3], found[-2] * shared.any(), found[-1])


def _features(inputs: Array, sizes: _Sizes) -> Array:
    scaled = (inputs / sizes.lengths[:, None]).T
    landmarks = scaled[np.random.default_rng(0).permutation(len(scaled))[:_LANDMARKS]]

    def likeness(rows: Array) -> Array:
        return _matern((rows**2).sum(axis=1)[:, None] + (landmarks**2).sum(axis=1) - 2 * rows @ landmarks.T)[0]

    strengths, axes = np.linalg.eigh(likeness(landmarks))
    kept = strengths > max(1e-10 * strengths[-1], 1e-3 * sizes.noise / sizes.curve * len(landmarks) / len(scaled))
    basis = axes[:, kept] * np.sqrt(sizes.curve / strengths[kept])
    curve = np.vstack([likeness(part) @ basis for part in np.array_split(scaled, 1 + len(scaled) // 2000)])
    return np.column_stack([curve, np.sqrt(sizes.trend) * inputs.T, np.ones(len(scaled))])


def _ridge(products: Array) -> Array:
    return np.linalg.solve(products[:-1, :-1] + np.eye(len(products) - 1), products[:-1, -1])


def held_out(sample: Sample, target: Array) -> Array:
    """The target in each row, as predicted without its fold."""
    from scipy.sparse import csr_array

    level, size = target.mean(), target.std()
    if size == 0:
        return target
    inputs, z = _inputs(sample), (target - level) / size
    sample = sample.weighted(1 / sample.weights, relative=False)
    sizes = _tuned(inputs, z, sample)
    features, predicted = _features(inputs, sizes), np.empty(len(z))

    def products(rows: Array) -> Array:
        """Of the features and the target, weighted, less what the sources' offsets take up."""
        roots = sample.weights[rows] / np.sqrt(sizes.noise)
        both = np.column_stack([features[rows], z[rows]]) * roots[:, None]
        found = both.T @ both
        if sizes.offsets:
            own = np.unique(sample.clusters[rows], return_inverse=True)[1]
            sums = csr_array((roots, (own, np.arange(len(rows))))) @ both
            found -= sums.T @ (sums / (1 / sizes.offsets + np.bincount(own, roots**2))[:, None])
        return np.asarray(found)

    whole = sum(map(products, sample.members))
    for rows in sample.members:
        pause()
        predicted[rows] = features[rows] @ _ridge(whole - products(rows))
    return np.asarray(level + size * predicted)


def floor(sample: Sample, residuals: Array) -> Array:
    """The held-out residuals of the better of two: the process alone, and as a correction to a form that left these."""
    scale = sample.weights if sample.is_linear else 1.0
    even = sample.weighted(np.ones(len(sample)), relative=False) if sample.is_linear else sample
    alone = held_out(sample, sample.y) - sample.y
    corrected = residuals - held_out(even, residuals * scale) / scale
    return min(alone, corrected, key=lambda each: float(sample.deviations(each).mean()))
