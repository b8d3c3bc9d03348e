"""Sums over each unit's rows: over a source, a fold or a setting."""

import itertools

import numpy as np

from workbench.base.arrays import Array, Index

_LARGE = 200
"""From so many rows in a unit, one matrix product for each is quicker than one pass for each pair of columns."""
_STRETCH = 32_768


def totals(rows: Array, units: Index) -> Array:
    """A line for each unit, with the sum over it of each of `rows`."""
    return np.column_stack([np.bincount(units, row) for row in rows])


def by_unit(values: Array, units: Index, weights: Array | None = None) -> tuple[Array, Array, float]:
    """Each unit's size and mean, and the sum of squares about those means."""
    sizes = np.bincount(units, weights)
    means = np.bincount(units, values if weights is None else values * weights) / sizes
    centred = means.take(units)
    centred -= values
    return sizes, means, float(centred @ (centred if weights is None else centred * weights))


def in_order(units: Index, count: int) -> Index:
    """The rows, unit after unit. Small integers sort in linear time."""
    return np.argsort(units.astype(np.min_scalar_type(count)), kind="stable")


def products(rows: Array | list[Array], units: Index, weights: Array | None = None) -> Array:
    """For each unit, the sums of the products of `rows` with each other."""
    count = int(units.max()) + 1
    found = np.empty((count, len(rows), len(rows)))
    if len(units) >= _LARGE * count:
        # A stretch of rows at a time, so that what is gathered comes from the processor's cache.
        found[:], length = 0, max(_STRETCH, 5 * _LARGE * count)
        for stretch in (slice(start, start + length) for start in range(0, len(units), length)):
            order, ends = in_order(units[stretch], count), np.cumsum(np.bincount(units[stretch])).tolist()
            parts = np.empty((len(rows), len(order)))
            for row, part in zip(rows, parts, strict=True):
                row[stretch].take(order, out=part, mode="clip")
            weighted = parts if weights is None else parts * weights[stretch][order]
            for unit, (start, end) in enumerate(itertools.pairwise([0, *ends])):
                found[unit] += weighted[:, start:end] @ parts[:, start:end].T
        return found
    for i, row in enumerate(rows):
        weighted = row if weights is None else row * weights
        for j in range(i + 1):
            found[:, i, j] = found[:, j, i] = np.bincount(units, weighted * rows[j])
    return found


def products_of_some(rows: Array, units: Index, some: slice, weights: Array | None = None) -> Array:
    """`products` for a run of units."""
    own = (units >= some.start) & (units < some.stop)
    if own.all():
        return products(rows, units, weights)
    return products(rows[:, own], units[own] - some.start, None if weights is None else weights[own])
