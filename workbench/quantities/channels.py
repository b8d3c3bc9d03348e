"""What the columns of a log are: its clock, its counters, and the channels that measure something."""

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.patterns import regex
from workbench.quantities.given import Given
from workbench.quantities.points import Points

COUNTER = regex(r"(?i)(run|test|trial|case|point|sample|scan|id|no|nr|index|source|time)(_?(id|no|number))?")
_CLOCK = regex(r"t|(?i:(elapsed_?|date_?)?(time(_?stamp)?|zeit|temps|tiempo|tempo)(_?s)?|elapsed|sec(ond)?s)")
_SAMPLE = 20_000


def columns(points: Points) -> dict[str, Given]:
    """Each column once, under the last of its names, which is the quantity's."""
    return dict({id(each): (name, each) for name, each in points.given.items() if each.header is not None}.values())


def _is_clock(given: Given) -> bool:
    if isinstance(given.values, Labels):
        return False
    timed = given.unit.si == "s" if given.unit else bool(_CLOCK.fullmatch(given.column or ""))
    steps = np.diff(given.values[:_SAMPLE])
    return bool((timed or given.stamps is not None) and (steps > 0).sum() > 4 * (steps < 0).sum())


def clock(points: Points) -> Array | None:
    """The time of each row in seconds, if a column holds it."""
    found = [np.asarray(each.values) for each in columns(points).values() if _is_clock(each)]
    return filled(max(found, key=lambda times: (np.diff(times[:_SAMPLE]) > 0).sum())) if found else None


def is_channel(given: Given) -> bool:
    """Whether it holds readings, and not labels, times or a count of the rows."""
    if isinstance(given.values, Labels) or given.header is None or COUNTER.fullmatch(given.column or ""):
        return False
    steps = np.diff(given.values[:_SAMPLE])
    counts = given.unit is None and len(steps) > 4 and (np.abs(steps) == 1).mean() > 0.8 and abs(np.median(steps)) == 1
    return not (counts or _is_clock(given))


def filled(values: Array) -> Array:
    """With each blank on the line between its neighbours."""
    known = np.isfinite(values)
    return values if known.all() else np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])


def magnitude(values: Array, unit: str) -> float:
    """What a change is large or small against. A temperature's distance from absolute zero says nothing of that."""
    size = float(np.nanmax(np.abs(values)))
    return min(size, 40.0) if unit == "K" else size


def resolution(values: Array, unit: str) -> float:
    """The step of a channel's last digit. A set point's steps, which are large and do not flicker, are not that."""
    steps = np.diff(values[:: max(1, len(values) // _SAMPLE)])
    at = np.flatnonzero(np.abs(steps) > 0)
    if not len(at):
        return 0.0
    least = float(np.abs(steps[at]).min())
    flickers = ((np.diff(at) <= 3) & (steps[at[1:]] * steps[at[:-1]] < 0)).sum() >= 2
    return least if flickers else min(least, 0.015 * magnitude(values, unit))
