"""Standard uncertainties of the inputs, from the table or from an option."""

from collections.abc import Iterable

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError
from workbench.base.options import Pairs, pairs
from workbench.quantities.points import Points
from workbench.tables import parse_unit, parse_value


def parse_uncertainty(points: Points, name: str, stated: object, option: str) -> Array:
    """`5%` of the value, `0.1 K`, or a bare number in the column's own unit."""
    where = f"--{option} {name}"
    if name not in points:
        raise InputError(f"{where}: {points.resolver.missing(name)}")
    try:
        parsed = parse_value(str(stated).lstrip("±+/- "))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if parsed is None or not 0 <= parsed[0] < np.inf:
        raise InputError(f'{where}: "{stated}" is not an uncertainty, such as 5% or "0.1 K".')
    (size, unit), values, given = parsed, points.numbers(name), points.given.get(name)
    written = given.unit if given else None
    if unit and unit.text.strip() in ("%", "percent"):
        # Per cent of the reading: 1 % of 40 °C is 0.4 K.
        return np.abs(values - (written.offset if written else 0)) * size / 100
    if unit and points.unit(name) and unit.dimension != parse_unit(points.unit(name)).dimension:
        raise InputError(f"{where}: {unit.text} does not fit {name}, which is in {points.unit(name)}.")
    unit = unit or written
    return np.full(len(points), size * (unit.factor if unit else 1))


def uncertainties(points: Points, stated: Pairs, names: Iterable[str], scatter: bool = False) -> dict[str, Array]:
    """For the inputs behind these quantities. With `scatter`, that of averaged readings counts too."""
    behind = {each.name: each for name in names for each in points.resolver.get(name).closure()}
    found: dict[int, tuple[str, Array]] = {}
    for name in behind:
        given = points.given.get(name)
        if given is None or not behind[name].from_table:
            continue
        parts = [] if given.uncertainty is None else [given.uncertainty]
        if scatter and given.scatter is not None:
            parts.append(given.scatter / np.sqrt(points.numbers("readings")))
        if parts:
            found[id(given)] = (name, np.sqrt(np.sum(np.square(parts), axis=0)))
    for name, value in pairs("uncertainty", stated).items():
        found[id(points.given.get(name, name))] = (name, parse_uncertainty(points, name, value, "uncertainty"))
    return dict(found.values())
