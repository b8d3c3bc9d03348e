"""Whether a form's gain is more than a search would find in noise.

Cross-validation does not guard against that: on a small table, the best of hundreds of forms often beats the true one
by more than a standard error. So each constant that a form adds must also pay a price in likelihood, which grows with
the count of candidates as in Foster and George's (1994) risk inflation criterion.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.search.screening import Trial
from workbench.search.shapes import Sample, Structure

_PRICE = 6.0
"""In twice the log likelihood, with one candidate. Chance pays it about once in 70 times."""
_EXACT = 1e-14
_WAVES = 24
_ROWS_A_LAG, _MOST_LAGS = 50, 8


class Scatter(NamedTuple):
    """Mean squares of a form's residuals: of the sources' means, and of the rows about them."""

    size: float
    between: float
    within: float

    @classmethod
    def of(cls, size: float, residuals: Array, clusters: Index) -> "Scatter":
        means = np.bincount(clusters, residuals) / np.bincount(clusters)
        return cls(size, float(np.mean(means**2)) + _EXACT, float(np.mean((residuals - means[clusters]) ** 2)) + _EXACT)

    @classmethod
    def of_log(cls, size: float, residuals: Array) -> "Scatter":
        """Of what the rows before do not foretell: the likelihood of an autoregression (Cochrane and Orcutt 1949).

        Each row is then its own cluster. A longer log takes more lags, since a drift under noise has a long memory.
        """
        lags = min(1 + len(residuals) // _ROWS_A_LAG, _MOST_LAGS)
        windows = np.lib.stride_tricks.sliding_window_view(residuals, lags + 1)
        news = windows[:, -1] - windows[:, :-1] @ np.linalg.lstsq(windows[:, :-1], windows[:, -1], rcond=None)[0]
        return cls(size, float(np.mean(news**2)) + _EXACT, _EXACT)


def scatter_of(size: float, residuals: Array, sample: Sample) -> Scatter:
    if not sample.is_log:
        return Scatter.of(size, residuals, sample.clusters)
    return Scatter.of_log(size, residuals if sample.places is None else residuals[np.argsort(sample.places)])


def units_of(sample: Sample) -> int:
    """How many independent things the scatter between them rests on."""
    return len(sample) if sample.is_log else int(sample.clusters.max()) + 1


def surprise(residuals: Array, sample: Sample) -> float:
    """Minus twice the log likelihood, but for a constant."""
    scatter, units = scatter_of(0, residuals, sample), units_of(sample)
    return units * math.log(scatter.between) + (len(sample) - units) * math.log(scatter.within)


def evidence(simpler: Scatter, richer: Scatter, rows: int, clusters: int) -> float:
    """Twice the log likelihood ratio, where each cluster has an offset of its own; less for few degrees of freedom.

    What only tells sources apart has as many observations as there are sources, however many rows they hold.
    """
    spent = (simpler.size + richer.size + 1) / 2
    # The constants that both forms have are paid for by the rows within sources, if there are enough of those.
    inner = rows - clusters - spent
    outer = clusters - (1 + (richer.size - simpler.size + 1) / 2 if inner >= clusters else spent)
    between, within = math.log(simpler.between / richer.between), math.log(simpler.within / richer.within)
    return max(outer, 0) * between + max(inner, 0) * within


def price_of_constant(candidates: int) -> float:
    return _PRICE + 2 * math.log(max(candidates, 1))


def beyond_chance(forms: Sequence[Scatter], sample: Sample) -> list[bool]:
    """For each form, whether it pays for its constants against every simpler form that does."""
    price, count = price_of_constant(len(sample.logs)), units_of(sample)
    passed = [False] * len(forms)
    for place in sorted(range(len(forms)), key=lambda at: forms[at].size):
        form = forms[place]
        simpler = [other for other, is_in in zip(forms, passed, strict=True) if is_in and other.size < form.size]
        # No search goes into a plain multiplier.
        passed[place] = form.size == 1 or all(
            evidence(other, form, len(sample), count) > price * (form.size - other.size) for other in simpler
        )
    return passed


def outdone(forms: Sequence[Scatter], passed: Sequence[bool], sample: Sample) -> list[bool]:
    """For each form, whether another pays for its further constants with a price to spare.

    Only where the rows are independent. The standard error of a score is then mostly noise that all forms share, and
    the likelihood tells them apart far better. Between sources, it is a real doubt about the next rig.
    """
    rows, price = len(sample), price_of_constant(len(sample.logs))
    rivals = [form for form, is_in in zip(forms, passed, strict=True) if is_in and sample.is_independent]
    return [
        any(evidence(form, other, rows, rows) > price * max(other.size - form.size, 0) + _PRICE for other in rivals)
        for form in forms
    ]


def misfits(trial: Trial[Structure]) -> bool:
    """Whether some smooth waves in the form's groups explain more of its residuals than they would of noise."""
    sample, groups, rng = trial.model.sample, sorted(trial.shape.groups), np.random.default_rng(0)
    (r, jacobian, _), count = trial.linearised(), min(_WAVES, len(sample) // 5)
    if not groups or trial.cost < _EXACT * len(r):
        return False
    frequencies = rng.normal(0, 1.3 / math.sqrt(len(groups)), (count, len(groups))) / sample.spread[groups]
    waves = np.cos(frequencies @ sample.logs[groups] + rng.uniform(0, 2 * np.pi, (count, 1)))
    waves *= 1 if sample.is_linear else sample.weights
    design = np.vstack([jacobian / np.linalg.norm(jacobian, axis=1, keepdims=True).clip(1e-300), waves]).T
    fitted, _, rank, _ = np.linalg.lstsq(design, r, rcond=1e-6)
    before, after = (scatter_of(0, each, sample) for each in (r, r - design @ fitted))
    added = max(int(rank) - len(jacobian), 1)
    gain = evidence(before, after._replace(size=added), len(r), units_of(sample))
    return gain > added + 2 * math.sqrt(2 * added)
