"""Rows that lie far from a form, and as far from what their neighbours make of it."""

from collections.abc import Callable
from functools import cache

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.distributions import student

_FEWEST_ROWS, _NEIGHBOURS, _ROWS_OF_SOURCE = 20, 9, 8
_FALSE_ALARMS = 0.002
"""The chance that a table of normal errors has a row beyond the limit."""
_MOST = 0.08
"""The share of the rows. More than these are no misprints, but another regime or another kind of scatter."""
_MATTERS = 0.05
"""The share of the sum of squares that they must hold, or they cannot have bent the form."""
_GROSS = 0.6
_REMOTE = 0.62
"""From the middle of a group, as a share of the range of nearly all rows."""
_SMALLEST = 0.02
"""A smaller deviation is no misprint, however exact the other rows are."""


def _scatter(residuals: Array, axis: int | None = None) -> Array:
    """The standard deviation from the median absolute deviation, which a few wild rows do not move."""
    return np.asarray(1.4826 * np.median(np.abs(residuals - np.median(residuals, axis, keepdims=True)), axis))


def _standardised(residuals: Array, clusters: Index) -> tuple[Array, Array]:
    """Less the offset of each source that has enough rows to show one, and the scatter to expect in each row."""
    centred, own = residuals - np.median(residuals), np.zeros(len(residuals))
    order, ends = np.argsort(clusters, kind="stable"), np.cumsum([0, *np.bincount(clusters)])
    for source in np.flatnonzero(np.diff(ends) >= _ROWS_OF_SOURCE):
        rows = order[ends[source] : ends[source + 1]]
        centred[rows], own[rows] = residuals[rows] - np.median(residuals[rows]), _scatter(residuals[rows])
    return centred, np.maximum(own, max(float(_scatter(centred)), 1e-300))


def _limit(sizes: Array) -> float:
    """Raised until the rows beyond it stand apart, as the tail of a wide scatter does not."""
    # The median absolute deviation is worth 37 % of the rows.
    limit = float(student(0.37 * len(sizes), 1 - _FALSE_ALARMS / len(sizes)))
    while ((sizes > limit / 1.4) & (sizes <= limit)).sum() > (sizes > limit).sum() > 0:
        limit *= 1.2
    return limit


def _alone(rows: Index, residuals: Array, scatter: Array, inputs: Array, limit: float) -> Index:
    """Where a form is wrong, the rows nearby miss it too."""
    from scipy.spatial import KDTree

    places = (inputs / np.maximum(inputs.std(axis=1, keepdims=True), 1e-300)).T
    far = remote(inputs)
    nearest = np.flatnonzero(~far)[KDTree(places[~far]).query(places[rows], _NEIGHBOURS + 1)[1]]
    around = residuals[nearest]
    off = np.abs(residuals[rows] - np.median(around, axis=1))
    is_slope = (np.where(np.isin(nearest, rows), 0, around) / residuals[rows, None]).max(axis=1) > 0.55
    # A run of rows may share a small effect, as at a transition. Gross errors may be neighbours by chance.
    alike = np.pad(residuals, 2)[rows[:, None] + np.arange(5)] / residuals[rows, None] > 0.5
    in_company = (alike.sum(axis=1) > 2) & ((np.abs(residuals[rows]) < _GROSS) | far[rows])
    return rows[(off > 0.8 * limit * np.maximum(scatter[rows], 0.7 * _scatter(around, 1))) & ~in_company & ~is_slope]


def _with_source(rows: Index, residuals: Array, clusters: Index) -> Mask:
    """In a source too small to show its offset, a row that its fellows follow part of the way has only that offset."""
    fellows = np.bincount(clusters)[clusters[rows]] - 1
    theirs = (np.bincount(clusters, residuals)[clusters[rows]] - residuals[rows]) / np.maximum(fellows, 1)
    return np.asarray((fellows + 1 < _ROWS_OF_SOURCE) & (theirs / residuals[rows] > 1 / 3))


def _beyond(inputs: Array) -> Mask:
    """For each end of each group, the rows that lie well beyond the others."""
    low, high = np.quantile(inputs, [_MOST / 2, 1 - _MOST / 2], axis=1, keepdims=True)
    off = np.where(high > low, (inputs - (low + high) / 2) / np.maximum(high - low, 1e-300), 0)
    ends = np.vstack([off < -_REMOTE, off > _REMOTE])
    return np.asarray(ends & (inputs.shape[1] >= _FEWEST_ROWS) & (ends.any(axis=0).mean() < 0.2))


def remote(inputs: Array) -> Mask:
    """A form would bend to reach these rows, and so hide a misprint there."""
    return np.asarray(_beyond(inputs).any(axis=0))


def _own_regime(rows: Index, inputs: Array, is_slip: Callable[[], Mask]) -> Mask:
    """Remote rows that all miss the form are a regime of their own, unless a slipped decimal point explains them."""
    found = np.zeros(len(rows), dtype=bool)
    for end in _beyond(inputs):
        own = end[rows]
        if own.sum() >= max(2, end.sum() / 2) and is_slip()[rows[own]].mean() <= 0.5:
            found |= own
    return found


def misprints(residuals: Array, inputs: Array, clusters: Index, slipped: Callable[[], Array]) -> Mask:
    """`residuals` are shares of the target, and not finite where the form has no value. `inputs` are its groups.

    `slipped` gives the least residuals with a decimal point moved in one of those.
    """
    found = np.zeros(len(residuals), dtype=bool)
    if len(residuals) < _FEWEST_ROWS:
        return found
    centred, scatter = _standardised(np.clip(np.nan_to_num(residuals, nan=10), -10, 10), clusters)
    sizes = np.abs(centred) / scatter
    limit = _limit(sizes)
    rows = np.flatnonzero((sizes > limit) & (np.abs(centred) > _SMALLEST))
    if len(rows) and len(inputs):
        far, rows = rows, _alone(rows, centred, scatter, inputs, limit)
        is_slip = cache(lambda: slipped() < np.abs(residuals - centred) + 3.5 * scatter)
        rows = rows[~_with_source(rows, centred, clusters)]
        rows = rows[~_own_regime(rows, inputs, is_slip)]
        # Where most of the far rows have a reason, one that is no further than they is likely to have one too.
        if len(excused := np.setdiff1d(far, rows)) >= len(rows):
            rows = rows[sizes[rows] > 2 * sizes[excused].max()]
    if len(rows) <= _MOST * len(residuals) and centred[rows] @ centred[rows] > _MATTERS * (centred @ centred):
        found[rows] = True
    return found
