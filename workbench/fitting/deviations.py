"""How far predictions lie from measurements, in per cent of the measured value."""

from collections.abc import Mapping, Sequence
from dataclasses import field

import numpy as np

from workbench.base.arrays import Array, Index, Labels
from workbench.base.records import frozen
from workbench.base.threads import BLOCK
from workbench.fitting.solving.sums import in_order


@frozen()
class Deviations:
    """A measured zero has no deviation in per cent: it counts in `r` and `rmse` only."""

    mad: float
    bias: float
    rms: float
    sd: float
    r: float
    within_30: float
    rmse: float
    """In the unit of the left side."""
    rows: int
    scheme: str | None = None


@frozen()
class Errors:
    fit: Deviations
    cross_validated: Deviations | None = None
    by_source: Mapping[str, "Errors"] = field(default_factory=dict)
    by_fluid: Mapping[str, "Errors"] = field(default_factory=dict)
    at_given_q: Deviations | None = None
    """Of `h`, solved at the measured heat flux, where the measured `h` stands on both sides."""
    published: Deviations | None = None
    """Of a refitted correlation as it was published."""


def percent(predicted: Array, measured: Array) -> Array:
    with np.errstate(all="ignore"):
        found = np.asarray(100 * (predicted - measured) / measured)
    found[np.isinf(found)] = np.nan
    return found


def _sums(predicted: Array, measured: Array, starts: Index) -> Array:
    """A column for each run of rows, with what `_merged` needs. The squares are about the run's own means."""
    known = np.isfinite(predicted) & np.isfinite(measured)
    if not (whole := known.all()):
        predicted, measured = np.where(known, predicted, 0), np.where(known, measured, 0)
    lengths = np.diff(starts, append=len(measured))

    def total(values: Array) -> Array:
        return np.asarray(np.add.reduceat(values, starts, dtype=np.intp if values.dtype == bool else float))

    rows, has_percent, miss = lengths if whole else total(known), measured != 0, predicted - measured
    off = 100 * miss / measured
    off[~has_percent] = 0
    size, means = np.abs(off), [total(each) / np.maximum(rows, 1) for each in (predicted, measured)]
    p, m = (each - np.repeat(mean, lengths) for each, mean in zip((predicted, measured), means, strict=True))
    p[~known] = m[~known] = 0
    terms = (has_percent, size, off, off * off, (size <= 30) & has_percent, miss * miss, p * p, m * m, p * m)
    return np.array([rows, *means, *map(total, terms)])


def _merged(sums: Array, codes: Index, count: int, scheme: str | None) -> list[Deviations]:
    """For each group of runs; those with a code of -1 are in none (Chan, Golub and LeVeque, 1983)."""
    sums, codes = sums[:, codes >= 0], codes[codes >= 0]

    def total(values: Array) -> Array:
        return np.bincount(codes, values, count)

    sizes, rows = sums[0], total(sums[0])
    counted, absolute, signed, squares, near, misses, pp, mm, pm = map(total, sums[3:])
    p, m = (mean - total(mean * sizes / np.maximum(rows, 1)[codes])[codes] for mean in sums[1:3])
    mad, bias, square = absolute / counted, signed / counted, squares / counted
    sd = np.sqrt(np.maximum(square - bias**2, 0) * counted / (counted - 1))
    r = (pm + total(sizes * p * m)) / np.sqrt(pp + total(sizes * p * p)) / np.sqrt(mm + total(sizes * m * m))
    table = np.column_stack(
        [mad, bias, np.sqrt(square), sd, np.clip(r, -1, 1), 100 * near / counted, np.sqrt(misses / rows)]
    )
    return [
        Deviations(a, b, c, d, e, f, g, int(size), scheme)
        for (a, b, c, d, e, f, g), size in zip(table.tolist(), rows, strict=True)
    ]


class _Runs:
    """The rows, sorted into runs that share all their labels. One pass then serves the whole and every split of it."""

    def __init__(self, rows: int, splits: Sequence[Labels]) -> None:
        cells, count = np.zeros(rows, dtype=np.intp), 1
        for labels in splits:
            cells *= len(labels.names) + 1
            cells += labels.codes
            cells += 1
            count *= len(labels.names) + 1
        self._splits, self._order = splits, in_order(cells, count)
        cells = cells.astype(np.min_scalar_type(count))[self._order]
        starts = np.append(True, cells[1:] != cells[:-1])[:rows]
        starts[::BLOCK] = True
        self._starts = np.flatnonzero(starts)

    def deviations(
        self, predicted: Array, measured: Array, scheme: str | None
    ) -> tuple[Deviations, list[dict[str, Deviations]]]:
        """Of all rows, and for each split by name."""
        parts = [np.empty((12, 0))]
        with np.errstate(all="ignore"):
            for start in range(0, len(measured), BLOCK):
                rows, (first, last) = (
                    self._order[start : start + BLOCK],
                    self._starts.searchsorted([start, start + BLOCK]),
                )
                parts.append(_sums(predicted.take(rows), measured.take(rows), self._starts[first:last] - start))
            sums, leaders = np.hstack(parts), self._order[self._starts]
            return _merged(sums, np.zeros(len(leaders), dtype=np.intp), 1, scheme)[0], [
                dict(zip(labels.names, _merged(sums, labels.codes[leaders], len(labels.names), scheme), strict=True))
                for labels in self._splits
            ]


def deviations(predicted: Array, measured: Array, scheme: str | None = None) -> Deviations:
    """Over the rows that have both values."""
    return _Runs(len(measured), ()).deviations(predicted, measured, scheme)[0]


def deviations_by(
    labels: Labels, predicted: Array, measured: Array, scheme: str | None = None
) -> dict[str, Deviations]:
    return _Runs(len(measured), [labels]).deviations(predicted, measured, scheme)[1][0]


def errors(
    measured: Array,
    predicted: Array,
    held_out: Array | None,
    scheme: str | None,
    sources: Labels | None,
    fluids: Labels | None,
) -> Errors:
    splits = {key: labels for key, labels in (("source", sources), ("fluid", fluids)) if labels is not None}
    runs = _Runs(len(measured), list(splits.values()))
    fitted, fitted_parts = runs.deviations(predicted, measured, None)
    crossed, parts = (None, [{}] * len(splits)) if held_out is None else runs.deviations(held_out, measured, scheme)
    split = {
        key: {name: Errors(own, others.get(name)) for name, own in part.items()}
        for key, part, others in zip(splits, fitted_parts, parts, strict=True)
    }
    return Errors(fitted, crossed, split.get("source", {}), split.get("fluid", {}))
