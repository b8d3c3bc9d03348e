"""Smooth functions of one variable, as piecewise polynomials that were verified against the function itself.

A piece that fails the check, as near a critical point, is answered by exact calls. The range is cut into fixed
sections, each built by itself when a value first needs it, so no value depends on what was asked for before.
"""

import base64
from collections.abc import Callable
from dataclasses import field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.cache import remembered
from workbench.base.records import frozen
from workbench.base.threads import in_blocks

Function = Callable[[Array], dict[str, Array]]

TOLERANCE = 2e-6
"""At the check points; a fifth of what is promised everywhere."""

_DEGREE = 5
_SECTIONS = 12
_HALVINGS = 11
_MOST_PIECES = 150
"""In a section."""
_CELLS = 4096
# The Chebyshev-Lobatto points of twice the degree: every other one is fitted, and the rest are the check.
_POINTS = -np.cos(np.linspace(0, np.pi, 2 * _DEGREE + 1))
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_POINTS[::2], increasing=True))
_TO_CHECK = np.vander(_POINTS[1::2], _DEGREE + 1, increasing=True)
_GOOD, _ABSENT, _EXACT = range(3)


def _signed(name: str) -> float:
    """For what may pass through zero, the size below which its error is absolute. All else is fitted in logarithms."""
    return {"beta": 1e-5, "i": 1e4, "s": 1e2, "dT": 3e2, "di": 1e6, "ds": 3e3}.get(name.partition("_")[0], 0)


def _fit(name: str, samples: Array) -> tuple[Array, Index]:
    with np.errstate(all="ignore"):
        values = samples if _signed(name) else np.log(samples)
        coefficients = values[:, ::2] @ _TO_COEFFICIENTS.T
        error = np.abs(coefficients @ _TO_CHECK.T - values[:, 1::2])
        if _signed(name):
            error /= np.maximum(np.abs(values[:, 1::2]), _signed(name))
    status = np.where((error < TOLERANCE).all(axis=1), _GOOD, np.where(np.isnan(values).all(axis=1), _ABSENT, _EXACT))
    return np.where((status == _GOOD)[:, None], coefficients, np.nan), status


def _build(function: Function, low: float, high: float, breaks: tuple[float, ...]) -> dict[str, Any]:
    edges = np.unique([low, high, *(each for each in breaks if low < each < high)])
    left, right = edges[:-1], edges[1:]
    kept: list[tuple[Array, dict[str, tuple[Array, Index]]]] = []
    for halving in range(_HALVINGS + 1):
        # A hair inside the piece, so that a jump at its edge belongs to neither side.
        x = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _POINTS * (1 - 1e-9)
        fits = {name: _fit(name, values.reshape(x.shape)) for name, values in function(x.ravel()).items()}
        split = np.any([status == _EXACT for _, status in fits.values()], axis=0)
        if halving == _HALVINGS or sum(len(starts) for starts, _ in kept) + len(left) + split.sum() > _MOST_PIECES:
            split[:] = False
        kept.append((left[~split], {name: (fit[~split], status[~split]) for name, (fit, status) in fits.items()}))
        middle = (left + right)[split] / 2
        left, right = np.concatenate([left[split], middle]), np.concatenate([middle, right[split]])
        if not len(left):
            break
    starts = np.concatenate([starts for starts, _ in kept])
    order = np.argsort(starts)
    curves = {}
    for name in kept[0][1]:
        coefficients, status = (np.concatenate([fits[name][part] for _, fits in kept])[order] for part in (0, 1))
        packed = base64.b64encode(coefficients.T.astype("<f8").tobytes()).decode()
        curves[name] = {"coefficients": packed, "exact": (status == _EXACT).astype(int).tolist()}
    return {"edges": [*starts[order].tolist(), high], "curves": curves}


def _unpacked(packed: str) -> Array:
    return np.frombuffer(base64.b64decode(packed), "<f8").reshape(_DEGREE + 1, -1)


class Table(NamedTuple):
    edges: Array
    coefficients: dict[str, Array]
    """By name, with a column for each piece."""
    exact: dict[str, Mask]
    """By name, the pieces that failed their check."""


@frozen()
class Curves:
    """Named functions of x between `low` and `high`, and NaN outside."""

    key: tuple[object, ...]
    libraries: tuple[str, ...]
    function: Function
    low: float
    high: float
    breaks: Callable[[], tuple[float, ...]] = tuple
    """Where the function is known to jump."""
    setting: Callable[[], object] = list
    """Whatever else the function depends on, which may change at any time."""

    _sections: dict[int, Table] = field(default_factory=dict, compare=False)

    @cached_property
    def _bounds(self) -> Array:
        return np.linspace(self.low, self.high, _SECTIONS + 1)

    def _section(self, place: int) -> Table:
        if place not in self._sections:
            low, high = self._bounds[place : place + 2].tolist()
            key = (*self.key, self.setting(), low, high, TOLERANCE, _DEGREE)
            kept = remembered(key, self.libraries, lambda: _build(self.function, low, high, self.breaks()))
            self._sections[place] = Table(
                np.array(kept["edges"]),
                {name: _unpacked(each["coefficients"]) for name, each in kept["curves"].items()},
                {name: np.array(each["exact"], dtype=bool) for name, each in kept["curves"].items()},
            )
        return self._sections[place]

    def sections(self, lowest: float, highest: float) -> list[Table]:
        """Those that hold the values from `lowest` to `highest`."""
        first, last = np.searchsorted(self._bounds[1:-1], [lowest, highest], side="right").tolist()
        return [self._section(place) for place in range(first, last + 1)]


def _pieces(edges: Array, x: Array) -> Index:
    """Of many values, most fall in an even cell that holds no edge, and need no search."""
    if len(x) < 4 * _CELLS:
        return np.searchsorted(edges[1:-1], x, side="right")
    width = (edges[-1] - edges[0]) / _CELLS
    starts = edges[0] + width * np.arange(_CELLS)
    first, last = (np.searchsorted(edges[1:-1], starts + width * end, side="right") for end in (-0.01, 1.01))
    with np.errstate(invalid="ignore"):
        piece = np.where(first == last, first, -1).take(((x - edges[0]) / width).astype(np.intp), mode="clip")
    unsure = np.flatnonzero(piece < 0)
    piece[unsure] = np.searchsorted(edges[1:-1], x[unsure], side="right")
    return piece


class Lookup:
    """The curves at some values of x, which are located once for all of them."""

    def __init__(self, curves: Curves, x: Array, exact: bool) -> None:
        self._curves, self._x, self._exact = curves, x, exact
        self._inside = (x >= curves.low) & (x <= curves.high)
        self._called: dict[bytes, dict[str, Array]] = {}

    @cached_property
    def _sections(self) -> list[Table]:
        x = self._x if self._inside.all() else self._x[self._inside]
        return self._curves.sections(x.min(), x.max())

    @cached_property
    def _located(self) -> tuple[Index, Array]:
        edges = np.concatenate([*(each.edges[:-1] for each in self._sections), self._sections[-1].edges[-1:]])
        piece = _pieces(edges, self._x)
        local = (self._x - ((edges[1:] + edges[:-1]) / 2)[piece]) * (2 / np.diff(edges))[piece]
        local[~self._inside] = np.nan
        return piece, local

    def _call(self, name: str, rows: Index, values: Array) -> Array:
        if len(rows):
            distinct, back = np.unique(self._x[rows], return_inverse=True)
            if distinct.tobytes() not in self._called:
                self._called[distinct.tobytes()] = self._curves.function(distinct)
            values[rows] = self._called[distinct.tobytes()].get(name, np.full(len(distinct), np.nan))[back]
        return values

    def __getitem__(self, name: str) -> Array:
        if self._exact or not self._inside.any() or name not in self._sections[0].coefficients:
            rows = np.flatnonzero(self._inside & self._exact)
            return self._call(name, rows, np.full(len(self._x), np.nan))
        coefficients = np.hstack([each.coefficients[name] for each in self._sections])
        piece, local = self._located
        values = np.empty(len(piece))

        def fill(rows: slice) -> None:
            part, pieces, x = values[rows], piece[rows], local[rows]
            coefficients[-1].take(pieces, out=part, mode="clip")
            for row in coefficients[-2::-1]:
                part *= x
                part += row.take(pieces, mode="clip")
            if not _signed(name):
                np.exp(part, out=part)

        in_blocks(fill, len(piece))
        gaps = np.flatnonzero(np.isnan(values) & self._inside)
        if len(gaps):
            gaps = gaps[np.concatenate([each.exact[name] for each in self._sections])[piece[gaps]]]
        return self._call(name, gaps, values)
