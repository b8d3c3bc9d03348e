"""The order in which the rows were measured, where the table has them in another."""

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.patterns import regex
from workbench.quantities import Points

_TIME = regex(r"t|(?i:(elapsed|date)?[_ ]?(time(_?stamp)?|zeit|temps|tiempo|tempo)(_?s)?|elapsed|sec(ond)?s)")


def times_of(points: Points) -> Array | None:
    """None if no column tells most rows apart by their time, or if the rows follow it already."""
    found = []
    for given in points.given.values():
        if given.header is None or isinstance(given.values, Labels):
            continue
        named = given.stamps is not None or bool(_TIME.fullmatch(given.column or ""))
        timed = given.unit.si == "s" if given.unit else named
        if timed and 2 * len(np.unique(given.values[np.isfinite(given.values)])) > len(points):
            found.append((named, given.values))
    if not found:
        return None
    times = max(found, key=lambda each: each[0])[1]
    steps = np.diff(times)
    return times if (steps < 0).any() and (steps > 0).any() else None
