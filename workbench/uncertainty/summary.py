"""The table of uncertainties that a paper needs: what was taken for each reading, and what came of it."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.options import Pairs
from workbench.base.records import frozen
from workbench.quantities import Points, Sheet
from workbench.quantities.unused import with_aliases
from workbench.uncertainty.results import Uncertain
from workbench.uncertainty.sensors import Source
from workbench.uncertainty.stated import spelt_out


@frozen()
class ReadingUncertainty:
    """Standard uncertainties, as they were stated or else as their range over the points. Empty for none."""

    reading: str
    random: str = ""
    systematic: str = ""
    scatter: str = ""


@frozen()
class ResultUncertainty:
    """The expanded uncertainty at a point is the distance from its value to its farther limit."""

    result: str
    unit: str
    smallest: float
    largest: float
    least: float
    typical: float
    """The median."""
    greatest: float
    least_percent: float
    typical_percent: float
    greatest_percent: float
    method: str
    """`first order`, `Monte Carlo`, or both."""
    monte_carlo_points: int


def _size(points: Points, source: Source, typed: object) -> str:
    given = points.given.get(source.name)
    if isinstance(typed, str) and not typed.strip()[-1:].isdigit():
        return typed.strip().removeprefix("±").strip()
    unit, factor = points.unit(source.name), 1.0
    if given and given.unit and not given.unit.offset:
        unit, factor = given.unit.text, given.unit.factor
    sizes = source.size[np.isfinite(source.size)] / factor
    digits = 2 if source.sample else 3
    ends = dict.fromkeys(f"{float(f'{end:.{digits}g}'):g}" for end in (sizes.min(), sizes.max())) if len(sizes) else ()
    return f"{' to '.join(ends) or 'not known'} {unit}".removesuffix(" -").strip()


def of_readings(
    points: Points, own: Sequence[Source], used: Sequence[Source], stated: Mapping[str, Pairs], names: Iterable[str]
) -> tuple[ReadingUncertainty, ...]:
    """`own` are the sources that the user stated, and `used` all that reached a result."""
    names = list(names)
    typed = {
        "random": spelt_out(points, stated["uncertainty"], "uncertainty", names),
        "systematic": spelt_out(points, stated["systematic"], "systematic", names),
    }
    reached = {name for source in used for name in (source.name, *source.also)}
    lines: dict[str, dict[str, str]] = {}
    own = [source for source in own if source.sample or not source.label]
    for source in own:
        if source.sample:
            whole = np.sqrt(sum(each.errors(1.0).get(source.name, 0) ** 2 for each in own if each.sample))
            cell = {"scatter": _size(points, Source(source.name, False, whole, sample=source.sample), None)}
        else:
            cell = {source.kind: _size(points, source, typed[source.kind].get(source.name))}
        if source.name in reached:
            lines.setdefault(source.name, {}).update(cell)
    titles = {source.title for source in own}
    for source in used:
        if source.title not in titles:
            share = source.size[0] if source.name.startswith("scale_") else None
            size = "carried over" if source.also else f"{100 * share:.3g}%" if share else _size(points, source, None)
            lines.setdefault(source.title, {})[source.kind] = size
    return tuple(ReadingUncertainty(name, **cells) for name, cells in lines.items())


def exact_readings(points: Points, sources: Sequence[Source], names: Iterable[str]) -> tuple[str, ...]:
    """The numbers that the user gave, and that go into these quantities with no error."""
    moved = with_aliases(points, (name for source in sources for name in (source.name, *source.also)))
    behind = sorted({reading for name in names for reading in points.resolver.get(name).ingredients} - moved)
    typed = with_aliases(points, points.options.get("set", ()))
    return tuple(
        name
        for name in behind
        if not isinstance(points.given[name].values, Labels) and (points.given[name].header or name in typed)
    )


def _spread(values: Array) -> list[float]:
    known = np.sort(values[~np.isnan(values)])
    return [float(known[0]), float(np.median(known)), float(known[-1])] if len(known) else [np.nan] * 3


def of_results(sheet: Sheet, found: Uncertain) -> tuple[ResultUncertainty, ...]:
    lines = []
    for name, sampled in found.by_monte_carlo.items():
        value = sheet[name]
        with np.errstate(all="ignore"):
            expanded = np.maximum(value - found.low[name], found.high[name] - value)
            percent = 100 * expanded / np.where(value == 0, np.nan, np.abs(value))
        method = "Monte Carlo" if sampled.all() else "first order and Monte Carlo" if sampled.any() else "first order"
        sizes = [*_spread(value)[::2], *_spread(expanded), *_spread(percent)]
        lines.append(ResultUncertainty(name, sheet.units[name], *sizes, method, int(sampled.sum())))  # type: ignore[call-arg,arg-type]
    return tuple(lines)
