"""The functions that turn a run's columns into the one value of a claim. A blank among the values gives no value."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.errors import InputError, listing
from workbench.quantities.given import as_labels, blank


class Summary(NamedTuple):
    arguments: tuple[str, ...]
    """Those in capitals may hold text. A condition that picks the rows may follow them."""
    function: Callable[..., Any]


def _only(values: Array | Labels) -> Any:
    if isinstance(values, Labels):
        return Labels.of([listing(values.names)])
    if np.ptp(values) > 1e-9 * np.abs(values).max():
        raise InputError(
            f"only() meets {len(np.unique(values))} different values. Pick one row with a condition, or take a mean."
        )
    return values[0]


def _at_largest(values: Array | Labels, size: Array) -> Any:
    place = int(size.argmax())
    return values[place : place + 1] if isinstance(values, Labels) else values[place]


def _correlation(x: Array, y: Array) -> Any:
    x, y = x - x.mean(), y - y.mean()
    return x @ y / np.sqrt((x @ x) * (y @ y))


def _rising(y: Array, x: Array, curves: Array | Labels) -> Any:
    codes = as_labels(curves).codes
    order = np.lexsort((x, codes))
    along = np.diff(codes[order]) == 0
    if not along.any() or (np.diff(x[order])[along] == 0).any():
        raise InputError("A trend needs two or more values of x on a curve, each of them once.")
    return 100 * np.mean(np.diff(y[order])[along] > 0)


SUMMARIES = {
    "only": Summary(("X",), _only),
    "mean": Summary(("x",), np.mean),
    "weighted_mean": Summary(("x", "weight"), lambda x, weight: x @ weight / weight.sum()),
    "median": Summary(("x",), np.median),
    "sum": Summary(("x",), np.sum),
    "smallest": Summary(("x",), np.min),
    "largest": Summary(("x",), np.max),
    "sd": Summary(("x",), lambda x: np.sqrt(np.sum((x - x.mean()) ** 2) / np.float64(len(x) - 1))),
    "population_sd": Summary(("x",), np.std),
    "correlation": Summary(("x", "y"), _correlation),
    "count": Summary((), len),
    "distinct": Summary(("X",), lambda x: len(as_labels(x).names)),
    "at_largest": Summary(("X", "y"), _at_largest),
    "rising": Summary(("y", "x", "CURVE"), _rising),
    "falling": Summary(("y", "x", "CURVE"), lambda y, x, curves: _rising(-y, x, curves)),
}


def usage(name: str) -> str:
    words = [each.lower() for each in SUMMARIES[name].arguments]
    return f"{name}({', '.join(words)}) or {name}({', '.join(words)}, condition)" if words else f"{name}(condition)"


def in_rows(values: list[Any], chosen: Array | None) -> list[Any]:
    """Columns of one length, cut to the rows where `chosen` is 1. One value stands for a column of it."""
    columns = [each if isinstance(each, Labels) else np.atleast_1d(each) for each in values]
    rows = np.ones(1) if chosen is None else np.atleast_1d(chosen)
    (count,) = np.broadcast_shapes(*((len(each),) for each in (*columns, rows)))
    kept = np.flatnonzero(np.broadcast_to(rows, count) == 1)
    return [each[kept % len(each)] for each in columns]


def summarise(name: str, values: list[Any], chosen: Array | None) -> Any:
    """`chosen` is 1 for the rows that count, 0 for the others, and NaN where a blank leaves that open."""
    if chosen is not None and np.isnan(chosen).any():
        return np.nan
    if name == "count":
        return float(np.sum(np.asarray(chosen)))
    summary, columns = SUMMARIES[name], in_rows(values, chosen)
    if not len(columns[0]):
        raise InputError(f"{name}() has no row to work on: none meets its condition.")
    for word, column in zip(summary.arguments, columns, strict=True):
        if isinstance(column, Labels) and word.islower():
            raise InputError(f'{name}() needs numbers, and meets text such as "{column.text(0)}".')
    if any(blank(column).any() for column in columns):
        return np.nan
    with np.errstate(all="ignore"):
        return summary.function(*columns)
