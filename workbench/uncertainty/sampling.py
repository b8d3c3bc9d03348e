"""Each point's limits by Monte Carlo (GUM Supplement 1), and the test of whether first order will do instead.

A point's limits depend on its own errors alone, so all points are given the same normal draws, and are worked through
a few at a time in bounded memory.
"""

from collections.abc import Iterator, Mapping, Sequence
from statistics import NormalDist

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.records import frozen
from workbench.quantities.points import Points
from workbench.uncertainty.propagation import summed, with_errors
from workbench.uncertainty.sensors import Source

_CELLS = 50_000
_TRIALS = 24
_CURVATURE = 0.04
"""A root-mean-square departure from the tangent of this share of u moves a 95 % limit by about 5 % of its distance."""
_ROUNDING = 1e-11
_MOST_ALONE = 1000
"""Up to so many points are each sampled themselves."""
_ALIKE = 0.03
"""Two points are alike if their trials differ by this share of u, as a root mean square."""


@frozen(eq=False)
class Tangent:
    """One result to first order."""

    quantity: str
    value: Array
    shifts: Mapping[int, Array]
    """By the place of each source that moves it."""
    u: Array

    def moved(self, draws: Sequence[Array], rows: Index) -> Array:
        terms = (draws[place] * shift[rows] for place, shift in self.shifts.items())
        return sum(terms, np.zeros((len(draws[0]), len(rows))))


def _normal_draws(sources: int, samples: int, rng: "np.random.Generator") -> list[Array]:
    """A Latin hypercube (McKay et al., 1979): each source takes every quantile once."""
    quantiles = np.array([NormalDist().inv_cdf((place + 0.5) / samples) for place in range(samples)])
    return [rng.permutation(quantiles)[:, None] for _ in range(sources)]


def _blocks(rows: Index, samples: int) -> Iterator[Index]:
    most = max(_CELLS // samples, 1)
    return (rows[start : start + most] for start in range(0, len(rows), most))


def _departures(
    points: Points, sources: Sequence[Source], tangents: Mapping[str, Tangent], draws: Sequence[Array], rows: Index
) -> Iterator[tuple[str, Array]]:
    """Each result less its nominal value, samples by rows."""
    samples = len(draws[0])
    moved = with_errors(points.take(rows), summed([source.take(rows) for source in sources], draws), samples)
    for name, tangent in tangents.items():
        yield name, moved.numbers(tangent.quantity).reshape(samples, len(rows)) - tangent.value[rows]


def curved(
    points: Points, sources: Sequence[Source], tangents: Mapping[str, Tangent], reach: Mapping[str, Array]
) -> tuple[dict[str, Mask], dict[str, Array]]:
    """The rows in which a result leaves its tangent, or has no value, in a few trials with all sources off together.

    `reach` is each row's coverage factor: curvature counts for more where the limits lie farther out. Also returns
    those rows' trials, in units of u.
    """
    draws = _normal_draws(len(sources), _TRIALS, np.random.default_rng(0))
    found = {name: np.zeros(len(points), dtype=bool) for name in tangents}
    trials = {name: np.zeros((len(points), _TRIALS), dtype=np.float16) for name in tangents}
    for rows in _blocks(np.arange(len(points)), _TRIALS):
        for name, departure in _departures(points, sources, tangents, draws, rows):
            tangent = tangents[name]
            off = np.sqrt(np.mean((departure - tangent.moved(draws, rows)) ** 2, axis=0))
            allowed = _CURVATURE * tangent.u[rows] * np.minimum(2 / reach[name][rows], 1) + _ROUNDING * np.abs(
                tangent.value[rows]
            )
            found[name][rows] = bent = ~(off <= allowed) & np.isfinite(allowed)
            trials[name][rows[bent]] = (departure / tangent.u[rows]).T[bent]
    return found, trials


def stand_ins(trials: Sequence[Array], wanted: Index) -> Index:
    """For each wanted row, one that answered the same trials alike, and so has the same limits in units of u.

    `trials` has rows by trials for each result. Rows are paired in the cells of a grid along the directions in which
    they differ most, and each pair is then checked. A row with no match, as beside a pole, stands for itself.
    """
    if len(wanted) <= _MOST_ALONE:
        return wanted
    cells = []
    for each in trials:
        own = np.nan_to_num(each[wanted].astype(np.float32)).clip(-5, 5)
        own -= own.mean(axis=0)
        axes = np.linalg.eigh(own.T @ own)[1][:, -4:]
        cells.append(np.rint(own @ axes / (_ALIKE * np.sqrt(own.shape[1]) * 0.7)).astype(np.int16))
    _, first, cell = np.unique(np.hstack(cells), axis=0, return_index=True, return_inverse=True)
    chosen = wanted[first[cell.ravel()]]
    apart = [np.sqrt(np.mean((each[wanted].astype(np.float32) - each[chosen]) ** 2, axis=1)) for each in trials]
    return np.where(np.max(apart, axis=0) <= _ALIKE, chosen, wanted)


def _at_the_ends(departure: Array, linear: Array, value: Array) -> Array:
    """A sample that has no value, or has come back from a pole with the other sign, lies beyond the end it made for."""
    known = np.nan_to_num(departure)
    far = 30 * np.median(np.abs(known), axis=0)
    pole = (known.max(axis=0) > far) & (known.min(axis=0) < -far)
    lost = ~np.isfinite(departure) | (pole & ((value + departure) * value < 0) & (linear * value > 0))
    # Where the tangent is flat, it could have been either end.
    upward = np.where(linear == 0, np.arange(len(linear))[:, None] % 2 == 0, linear > 0)
    return np.where(lost, np.where(upward, np.inf, -np.inf), departure)


def _lower_limit(departure: Array, normal: Array, u: Array, tail: float) -> Array:
    """The tangent's own tail is known exactly, so its chance excess in these samples is allowed for.

    That is a control variate (Hesterberg and Nelson, 1998), and makes a nearly straight result nearly exact.
    """
    ordered, samples, columns = np.sort(departure, axis=0), len(departure), np.arange(departure.shape[1])
    in_tail = normal < NormalDist().inv_cdf(tail) * u
    count = in_tail.sum(axis=0)
    together = (in_tail & (departure <= ordered[int(tail * samples)])).sum(axis=0)
    weight = together / np.maximum(np.minimum(count, int(tail * samples) + 1), 1)
    place = np.clip(tail * samples + weight * (count - tail * samples) - 0.5, 0, samples - 1)
    below, above = ordered[np.floor(place).astype(int), columns], ordered[np.ceil(place).astype(int), columns]
    return np.where(np.isfinite(below + above), below + (above - below) * (place % 1), below)


def _deviation(departure: Array, linear: Array, u: Array) -> Array:
    """First order, with the variance that curvature adds. Near a pole there is no variance, and first order stands."""
    squares = (departure - departure.mean(axis=0)) ** 2
    settled = squares.max(axis=0) < max(0.1, 20 / len(squares)) * squares.sum(axis=0)
    variance = u**2 + squares.mean(axis=0) - linear.var(axis=0)
    return np.where(settled & (variance > 0), np.sqrt(variance), u)


def sampled(
    points: Points,
    sources: Sequence[Source],
    tangents: Mapping[str, Tangent],
    wanted: Index,
    level: float,
    samples: int,
    seed: int,
    widening: Mapping[str, Array],
) -> Iterator[tuple[str, Index, Array, Array, Array]]:
    """A result's name and some of the wanted rows, with their standard uncertainty and equal-tailed limits.

    `widening` is Student's factor over the normal one. The errors are stretched by it for the limits, so that a
    straight result has the same limits here as to first order.
    """
    tail, draws = (1 - level) / 2, _normal_draws(len(sources), samples, np.random.default_rng(seed))
    for rows in _blocks(wanted, samples):
        for name, departure in _departures(points, sources, tangents, draws, rows):
            tangent, wider = tangents[name], widening[name][rows]
            value, u, linear = tangent.value[rows], tangent.u[rows], tangent.moved(draws, rows)
            deviation = _deviation(_at_the_ends(departure, linear, value), linear, u)
            if (wider > 1.001).any():
                ((_, departure),) = _departures(points, sources, {name: tangent}, [wider * z for z in draws], rows)
            departure = _at_the_ends(departure, linear, value)
            low, high = _lower_limit(departure, linear, u, tail), -_lower_limit(-departure, -linear, u, tail)
            yield name, rows, deviation, value + low, value + high
