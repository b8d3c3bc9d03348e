"""Series of points, found from the nominal values that a rig was set to: 149.4 and 150.6 are both 150."""

from collections.abc import Callable

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.records import frozen
from workbench.quantities.registry import REGISTRY

SAME_SETTING = 0.08
"""Values that lie closer than this share of their size are one setting, unless each is held much more tightly."""
FLOWS = tuple(f"{flow}_{side}" for flow in ("m_dot", "V_dot", "u") for side in ("tube", "shell"))
_TIGHT, _MACHINED = 0.03, 0.01
_CELSIUS = 273.15
_MOST_UNASKED = 7

Column = tuple[Array | Labels, str]
"""Values with their unit."""


@frozen(eq=False)
class Split:
    """The series that one quantity falls into."""

    name: str
    unit: str
    labels: Labels
    nominal: tuple[float, ...] = ()
    """For numbers: the value of each label, in SI."""
    parts: tuple[Array, ...] = ()
    """The values that each stands for."""


def is_temperature(values: Array | float, unit: str) -> bool:
    """Rather than a difference of two."""
    return unit == "K" and bool(np.nanmedian(values) > 150)


def sizes(name: str, values: Array, unit: str) -> Array:
    """What a change is measured against. The zero of a temperature or a quality says nothing about its control."""
    if is_temperature(values, unit):
        return np.full(len(values), 25.0)
    if name == "x" and 0 <= np.nanmin(values) <= np.nanmax(values) <= 1:
        return np.full(len(values), 0.6)
    largest = np.nanmax(np.abs(values))
    return np.maximum(np.abs(values), 0.2 * largest * (np.nanmin(values) <= 0) or 1e-300)


def variation(name: str, values: Array, unit: str) -> float:
    """A quantity's range as a share of its size."""
    known = values[np.isfinite(values)]
    return float(np.ptp(known) / sizes(name, known, unit).max()) if len(known) else 0.0


def nominal_value(name: str, values: Array, unit: str, within: float = 0.02) -> float:
    """The roundest number that lies about in the middle of the values."""
    middle = float(np.median(values))
    if np.ptp(values) <= 1e-9 * abs(middle):
        return middle
    zero = _CELSIUS * is_temperature(values, unit)
    size = float(np.median(sizes(name, values, unit)))
    slack = max(within * size, min(float(np.std(values)), 2 * within * size))
    value = middle - zero
    for power in range(int(np.log10(abs(value) + slack)) + 1, -15, -1):
        steps = 10.0**power, 2.5 * 10.0**power
        rounded = min((round(value / step) * step for step in steps), key=lambda each: abs(each - value))
        if abs(rounded - value) <= slack:
            return float(f"{rounded:.12g}") + zero
    return middle


def _settings(name: str, ordered: Array, unit: str) -> list[Array] | None:
    """Ordered values, cut at their gaps. None if they spread evenly instead."""
    size = sizes(name, ordered, unit)
    gaps = np.diff(ordered) / np.maximum(size[1:], size[:-1])
    for tolerance in (_MACHINED if unit == "m" else _TIGHT, SAME_SETTING):
        cuts = np.flatnonzero(gaps > tolerance)
        parts = np.split(ordered, cuts + 1)
        widths = np.array([np.ptp(part) for part in parts]) / size[np.append(cuts, -1)]
        if widths.max() > 2 * SAME_SETTING or len(parts) > max(1, len(ordered) / 2):
            continue
        apart = (gaps[cuts] > 3 * widths.max()).all() and (unit == "m" or min(map(len, parts)) > 1)
        if apart or tolerance == SAME_SETTING:
            return parts
    return None


def split_of(name: str, values: Array | Labels, unit: str) -> Split | None:
    """None if the values do not fall into series. A blank belongs to none."""
    if isinstance(values, Labels):
        return Split(name, "", values[:])
    known = np.isfinite(values)
    if not known.any():
        return None
    ordered = np.sort(values[known])
    distinct, counts = np.unique(ordered, return_counts=True)
    parts = _settings(name, ordered, unit)
    counting = name not in REGISTRY and unit in ("", "-") and (distinct % 1 == 0).all()
    # Whole numbers such as those of tubes are names, however close they lie.
    numbered = counting and (distinct[0] < 30 or len(parts or ()) == 1)
    if (numbered or parts is None) and len(distinct) <= max(len(ordered) / 2, 3):
        parts = np.split(ordered, np.cumsum(counts)[:-1])
    if parts is None:
        return None
    nominal = tuple(nominal_value(name, part, unit) for part in parts)
    if len(set(nominal)) < len(nominal):
        nominal = tuple(float(np.median(part)) for part in parts)
    codes = np.where(known, np.searchsorted([part[-1] for part in parts], values), -1)
    return Split(name, unit, Labels(codes, tuple(f"{each:.10g}" for each in nominal)), nominal, tuple(parts))


def usual_split(column: Callable[[str], Column | None], along: str) -> Split | None:
    """The series that a paper would draw: by source, by fluid or by a flow, whichever differs and is not the axis."""
    for name in ("source", "fluid", "flow", "G", *FLOWS):
        found = None if name.rpartition("_")[2] == along.rpartition("_")[2] else column(name)
        split = split_of(name, *found) if found else None
        if split and 1 < len(split.labels.names) and len(split.nominal) <= _MOST_UNASKED:
            return split
    return None
