"""Readings that are no measurements: a logger's codes for a lost one, and spikes among those that are averaged."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import capitalised, row_ranges
from workbench.base.patterns import regex
from workbench.quantities.channels import COUNTER, columns
from workbench.quantities.given import Given, members
from workbench.quantities.points import Points
from workbench.quantities.registry import ATMOSPHERE, LOST, Remark
from workbench.tables import Unit

_NINES = regex(r"-99(\.9+)?|-?9{3,}(\.9+)?|-?[678]999|-?8888|-999\.25")
# The ends of 16- and 32-bit registers, also in tenths and hundredths, and what common thermometer chips send.
_REGISTERS = regex(r"-?327\.?6\.?[78]|655\.?3\.?5|-?214748364[78]|4294967295|-127|1023\.75|2047\.75")
_OVERFLOW = 1e30
"""Instruments send 9.9E37 for an overload, and programs the largest number that they can store."""


def _is_code(value: float) -> bool:
    # Seven digits, since a file may hold single precision.
    text = f"{value:.7g}" if abs(value) < 1e7 else f"{value:.0f}"
    return bool(_NINES.fullmatch(text) or _REGISTERS.fullmatch(text))


def _stands_apart(code: float, rest: Array, count: int) -> bool:
    """Whether a number that could be a code is too far from the column's other values to be one of them."""
    if not len(rest):
        return code <= -999 and count > 1
    levels = np.unique(rest)
    low, high = levels[0], levels[-1]
    gap = max(low - code, code - high)
    if code < 0:
        dense = len(levels) >= 8 and gap > 10 * np.diff(levels).max()
        return bool((code <= -999 and low >= 0) or (gap > -code / 3 and (gap > high - low or dense)))
    if len(rest) < 2 or (code < 1001 and count >= len(rest)) or gap <= 4 * (high - low):
        return False
    # The last of 9, 99 and 999 only continues a series.
    step = np.median(levels[1:] / levels[:-1]) if low > 0 and len(levels) > 1 else 1
    return bool(max(code / max(high, -low, 1e-300), low / code) > max(2, step**1.5))


def _is_beyond_doubt(code: float, rest: Array, unit: Unit | None) -> bool:
    """Re = 9999 among laminar runs, or 999 mbar among runs under vacuum, may well have been measured."""
    if code < 0:
        return True
    if unit and unit.si == "Pa" and 0.9 < code * unit.factor / ATMOSPHERE < 1.1:
        return False
    unmistakable = (unit and unit.si == "K") or _REGISTERS.fullmatch(f"{code:.7g}")
    return bool(code > (8 if unmistakable else 100) * np.abs(rest).max())


def _codes(given: Given) -> tuple[Array, Mask, Mask] | None:
    """The values as written, which of them are codes, and which may be. None if there is no suspect.

    A code is a column's least or greatest value, once the codes beyond it are set aside.
    """
    values, unit = np.asarray(given.values), given.unit
    ends = np.array([np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)])
    ends = ends if unit is None else (ends - unit.offset) / unit.factor
    if (np.abs(ends) < _OVERFLOW).all() and not any(map(_is_code, ends)):
        return None
    written = values if unit is None else (values - unit.offset) / unit.factor
    lost = np.abs(written) >= _OVERFLOW
    if lost.any() and ((np.abs(written) > 1e-10 * _OVERFLOW) & ~lost).any():
        lost &= np.isclose(np.abs(written), 9.9e37, rtol=0.01)
    lost &= np.isfinite(written)
    rest, suspects = written[np.isfinite(written) & ~lost], []
    for end in (np.min, np.max):
        while len(rest) and _is_code(value := float(end(rest))):
            suspects.append(value)
            rest = rest[rest != value]
    doubtful = np.zeros(len(written), dtype=bool)
    for value in suspects:
        is_waters = abs(value - 999) <= 1 and re.match(r"(?i)rho|ρ|.*dens", given.column or "")
        if not is_waters and _stands_apart(value, rest, int((written == value).sum())):
            (lost if _is_beyond_doubt(value, rest, unit) else doubtful)[written == value] = True
    return written, lost, doubtful


def _without_lost(given: Given) -> Given:
    values, unit = given.values, given.unit
    if isinstance(values, Labels) or COUNTER.fullmatch(given.column or ""):
        return given
    found = _codes(given)
    if found is None and not (unit and unit.offset and (values < 0).any()):
        return given
    written, lost = found[:2] if found else (np.asarray(given.unconverted().values), np.zeros(len(values), dtype=bool))
    cold = (values < 0) & ~lost if unit and unit.offset else np.zeros(len(values), dtype=bool)
    # Where most of a column is below absolute zero, it is the unit that is wrong.
    cold &= 2 * cold.sum() < len(values)
    if not (lost | cold).any():
        return given
    texts = np.full(len(values), None) if given.unreadable is None else np.array(given.unreadable.texts(), dtype=object)
    texts[lost] = [f"{LOST}{each:.7g}, a logger's code for a lost reading" for each in written[lost]]
    texts[cold] = [f"{LOST}{each:.7g}, below absolute zero" for each in written[cold]]
    return replace(given, values=np.where(lost | cold, np.nan, values), unreadable=Labels.of(list(texts)))


def without_lost(given: Mapping[str, Given], labels: list[str]) -> dict[str, Given]:
    """One file's columns, with each lost reading as an unreadable cell. Those that serve as `labels` stay whole."""
    done = {id(given[name]): given[name] for name in labels if name in given}
    for each in given.values():
        if id(each) not in done:
            done[id(each)] = _without_lost(each)
    return {name: done[id(each)] for name, each in given.items()}


def lost_cells(given: Given) -> Mask:
    if given.unreadable is None:
        return np.zeros(len(given.values), dtype=bool)
    return np.array([text.startswith(LOST) for text in given.unreadable.names] + [False])[given.unreadable.codes]


def _at(points: Points, rows: Index) -> str:
    return capitalised(row_ranges(points.rows[rows], 4))


def lost_readings(points: Points) -> Iterator[Remark]:
    for name, given in columns(points).items():
        rows = np.flatnonzero(lost_cells(given))
        if len(rows) and given.unreadable is not None:
            what = str(given.unreadable.text(int(rows[0]))).removeprefix(LOST)
            yield Remark(None, f"{_at(points, rows)}: {name} is {what}. It was taken as blank.", points.rows[rows])
        if isinstance(given.values, Labels) or COUNTER.fullmatch(given.column or ""):
            continue
        if (found := _codes(given)) is None:
            continue
        written, _, doubtful = found
        if len(rows := np.flatnonzero(doubtful)):
            text = (
                f"{_at(points, rows)}: {name} is {written[rows[0]]:.7g}, far from its other values, and was kept. "
                "If it is a logger's code for a lost reading, leave it out with --where."
            )
            yield Remark(None, text, points.rows[rows])


def spikes(readings: Points, means: Mapping[str, Given], group: Index) -> Iterator[Remark]:
    """Readings that lie 20 robust standard deviations from the median of their group, and far enough to matter."""
    groups: list[Index] = []
    for name, given in columns(readings).items():
        mean, scatter = means[name].values, means[name].scatter
        if isinstance(given.values, Labels) or isinstance(mean, Labels) or scatter is None:
            continue
        absolute = given.unit is not None and given.unit.si == "K" and np.nanmin(mean, initial=np.inf) > 150
        least = np.full(len(mean), 10.0) if absolute else 0.3 * np.abs(mean)
        counts = np.bincount(group)
        found: list[int] = []
        # No reading can lie further from the mean than this.
        for code in np.flatnonzero((scatter * np.sqrt(counts) > least) & (counts >= 3))[:2000]:
            groups = groups or members(Labels(group, ("",) * len(counts)))
            values = given.values[groups[code]]
            off = np.abs(values - np.nanmedian(values))
            far = off > max(least[code], 20 * 1.4826 * np.nanmedian(off))
            # More of them are a change of state.
            found += groups[code][far].tolist() if far.sum() <= max(2, 0.2 * len(far)) else []
        if found:
            rows = np.sort(found)
            value, usual = (
                given.as_written(each, readings.unit(name)).strip()
                for each in (given.values[rows[0]], np.nanmedian(given.values[group == group[rows[0]]]))
            )
            text = (
                f"{_at(readings, rows)}: {name} is {value} among readings of about {usual}, and was averaged in. "
                "If it is a dropout, leave it out with --where."
            )
            yield Remark(name, text, readings.rows[rows])
