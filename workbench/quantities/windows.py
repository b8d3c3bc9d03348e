"""The steady windows of a log: `--average steady`, with `--steady` and `--window`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.options import pairs
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.quantities import settling
from workbench.quantities.channels import clock, columns, filled, is_channel, magnitude, resolution
from workbench.quantities.points import Points
from workbench.quantities.settling import FEWEST, Span
from workbench.tables import parse_value

_MOST_BLOCKS = 40_000
"""A longer log is searched in the means of blocks of rows."""
_SURROUNDINGS = regex(r"(?i)(^|_)[tp]?(amb(ient)?|room|lab|baro\w*|atm\w*|humidity|rh|cjc?)(_|$)")
_REMEDY = 'Say how far a reading may move, as in --steady "{}=SIZE", or average by a column or by file.'


class Steady(NamedTuple):
    spans: list[Span]
    """As positions among the points."""
    remainders: dict[str, Array]
    """What is left of a channel's transient in each window's mean."""
    adrift: tuple[str, ...]
    """The channels that never settle, and so had no say."""


@frozen(eq=False)
class _Log:
    """The channels that vary, a row for each, in blocks of rows."""

    names: list[str]
    values: Array
    times: Array
    edges: Index
    """The first row of each block, and the number of rows."""
    breaks: Index
    least: Array
    """The least move of each channel that means something."""
    sizes: Array
    """Those of `--steady`; NaN for the other channels."""
    large: Array
    """A drift that would be a change of setting."""


def _amount(where: str, value: Any, example: str) -> tuple[float, Any]:
    try:
        found = parse_value(str(value))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if found is None or not 0 < found[0] < np.inf:
        raise InputError(f'{where}: "{value}" should be a size above zero, such as "{example}".')
    return found


def _sizes(points: Points, stated: Any) -> dict[str, tuple[Array, float]]:
    """The values of each quantity in `--steady`, and how far they may move, in SI."""
    found, own = {}, {id(given): name for name, given in columns(points).items()}
    for name, value in pairs("steady", stated).items():
        if name not in points:
            raise InputError(f"--steady: there is no column {name}.{did_you_mean(name, points.given)}")
        size, unit = _amount(f"--steady {name}", value, "0.05 K")
        values, given, si = points.numbers(name), points.given.get(name), points.unit(name)
        if not np.isfinite(values).any():
            raise InputError(f"--steady {name}: it has no number in any row.")
        if unit and unit.text == "%" and not (given and given.unit and given.unit.text == "%"):
            size *= float(np.nanmedian(np.abs(values))) / 100
        elif unit and given and given.unit and unit.dimension != given.unit.dimension:
            raise InputError(f'--steady {name}: "{value}" does not fit a quantity in {si}.')
        elif unit := unit or (given and given.unit):
            size *= unit.factor
        found[own.get(id(given), name)] = values, size
    return found


def _shortest(stated: Any, timed: bool) -> float:
    size, unit = _amount("--window", stated, "120 s")
    if unit and unit.si != "s":
        raise InputError(f'--window: "{stated}" is not a time, such as "120 s".')
    if unit and not timed:
        raise InputError("--window: the log has no column of times. Give a number of rows, as in --window 60.")
    return size * unit.factor if unit else size


def _breaks(points: Points, times: Array, by: list[str]) -> Index:
    """The rows that start another file, follow a gap in time, or have another label."""
    steps = np.diff(times)
    forward = steps[steps > 0]
    broken = (steps < 0) | (steps > (10 * np.quantile(forward, 0.75) if len(forward) else np.inf))
    for name, given in columns(points).items():
        if isinstance(given.values, Labels):
            labelled = np.flatnonzero(given.values.codes >= 0)
            other = labelled[1:][np.diff(given.values.codes[labelled]) != 0]
            if name in ("file", "fluid") or len(other) < len(times) / (4 * FEWEST):
                broken[other - 1] = True
    for name in by:
        broken |= np.diff(points.labels(name).codes) != 0
    return np.flatnonzero(broken) + 1


def _log(points: Points, times: Array, breaks: Index, sizes: Mapping[str, tuple[Array, float]]) -> _Log:
    channels = {
        name: np.asarray(given.values)
        for name, given in columns(points).items()
        if is_channel(given) and not _SURROUNDINGS.search(name)
    } | {name: values for name, (values, _) in sizes.items()}
    starts = np.union1d(np.arange(0, len(points), -(-len(points) // _MOST_BLOCKS)), breaks)
    edges = np.append(starts, len(points))
    names, rows, least, large = [], [], [], []
    for name, values in channels.items():
        if np.isfinite(values).sum() < FEWEST or np.nanmin(values) == np.nanmax(values):
            continue
        means = np.add.reduceat(filled(values), starts) / np.diff(edges)
        names.append(name)
        rows.append(means)
        spread = np.ptp(np.quantile(means, [0.01, 0.99]))
        least.append(max(1.01 * resolution(values, points.unit(name)), 1e-4 * spread))
        large.append(0.05 * magnitude(means, points.unit(name)))
    stated = np.array([sizes[name][1] if name in sizes else np.nan for name in names])
    blocks = np.reshape(rows, (len(names), len(starts)))
    at = np.searchsorted(starts, breaks)
    return _Log(names, blocks, times[starts], edges, at, np.fmax(least, stated), stated, np.array(large))


def _candidates(log: _Log, found: settling.Changes, any_length: bool) -> list[Span]:
    spans = settling.calm_spans(log.values, found, log.breaks, log.least)
    if not any_length:
        # A short calm is a pause in the noise of a transient, unless an abrupt change ends it.
        usual = settling.typical_length(spans) / 4
        spans = [(a, b) for a, b in spans if b - a >= min(usual, max(30, 12 * found.scale[b]))]
    # A change has begun a little before it shows.
    ends = {*log.breaks.tolist(), len(log.times)}
    spans = [(a, b if b in ends else max(a + FEWEST, b - 1 - (b - a) // 30)) for a, b in spans]
    sized = np.isfinite(log.sizes)
    if not sized.any():
        return spans
    values = settling.without_spikes(log.values[sized])
    pieces = [piece for span in spans for piece in settling.within(values, span, log.sizes[sized])]
    usual = 0 if any_length else settling.typical_length(pieces) / 3
    return [(a, b) for a, b in pieces if b - a >= usual]


def _settled(log: _Log, spans: list[Span], channels: Mask) -> tuple[list[Span], Array]:
    """The spans without the tails of their transients, and what is left of those in each channel's mean."""
    values, least = settling.without_spikes(log.values[channels]), log.least[channels]
    trimmed, left, since = [], np.zeros((len(spans), len(log.names))), 0
    for at, (start, stop) in enumerate(spans):
        since = int(log.breaks[log.breaks <= start].max(initial=since))
        tails = [
            settling.settled(each, log.times, since, (start, stop), step)
            for each, step in zip(values, least, strict=True)
        ]
        first = max((begins for begins, _ in tails), default=start)
        left[at, channels] = [bias[first - start] for _, bias in tails]
        trimmed.append((first, stop))
        since = stop
    return trimmed, left


def _drifts(log: _Log, spans: list[Span], noise: Array) -> tuple[Mask, Array]:
    """For each span and channel: whether it plainly moves, and how far."""
    found = np.reshape([settling.moved(log.values[:, a:b]) for a, b in spans], (len(spans), 2, len(log.names)))
    rise, scatter = found[:, 0], found[:, 1]
    least = np.maximum(2 * log.least, 0.01 * np.ptp(log.values, axis=1))
    # Settings too short to settle in pass for one long stretch, which swings widely and smoothly.
    swing = np.where(scatter > np.maximum(20 * noise, log.large / 4), 4 * scatter, 0)
    return ((rise > np.maximum(4 * scatter, least)) | (swing > 0)) & np.isnan(log.sizes), np.maximum(rise, swing)


def no_steady_part(points: Points, names: list[str]) -> InputError:
    why = f": {listing(names)} never {'settles' if len(names) == 1 else 'settle'}" if names else ""
    return InputError(f"{points.origin}: the log has no steady stretch{why}.\n{_REMEDY.format([*names, 'NAME'][0])}")


def _search(points: Points, log: _Log, any_length: bool) -> tuple[list[Span], Array, Mask]:
    found = settling.changes(log.values, log.breaks, log.least)
    spans = _candidates(log, found, any_length)
    if not spans:
        raise no_steady_part(points, [name for name, moves in zip(log.names, found.stepping, strict=True) if moves])
    spans, left = _settled(log, spans, found.stepping & np.isnan(log.sizes))
    moving, rise = _drifts(log, spans, found.noise)
    adrift = moving.mean(axis=0) > np.where(found.stepping, 0.99, 0.3)
    ramps = adrift & ((rise > log.large).mean(axis=0) > 0.5)
    kept = np.asarray(~moving[:, found.stepping & ~adrift].any(axis=1))
    has_settings = (found.stepping & ~adrift).any() or np.isfinite(log.sizes).any()
    if not kept.any() or (len(adrift) and adrift.all()) or (not has_settings and 2 * ramps.sum() > len(ramps)):
        raise no_steady_part(points, [log.names[at] for at in np.flatnonzero(moving.any(axis=0))])
    return [span for span, keep in zip(spans, kept, strict=True) if keep], left[kept], adrift


def steady_windows(points: Points, by: list[str]) -> Steady:
    """No window spans a change in the columns `by`."""
    if len(points) < FEWEST:
        raise InputError(f"{points.origin}: --average steady needs a log of at least {FEWEST} rows.")
    seconds, window = clock(points), points.options.get("window")
    times = np.asarray(points.rows, dtype=float) if seconds is None else seconds
    shortest = 0 if window is None else _shortest(window, seconds is not None)
    log = _log(points, times, _breaks(points, times, by), _sizes(points, points.options.get("steady")))
    blocks, left, adrift = _search(points, log, window is not None)
    spans = [(int(log.edges[a]), int(log.edges[b])) for a, b in blocks]
    lengths = np.array([(times[b - 1] - times[a]) * (b - a) / (b - a - 1) for a, b in spans])
    kept = lengths >= shortest * (1 - 1e-9)
    if not kept.any():
        raise InputError(
            f'{points.origin}: no steady stretch is as long as --window "{window}". '
            f"The longest has {lengths.max():.4g} {'rows' if seconds is None else 's'}."
        )
    return Steady(
        [span for span, keep in zip(spans, kept, strict=True) if keep],
        dict(zip(log.names, left[kept].T, strict=True)),
        tuple(log.names[at] for at in np.flatnonzero(adrift)),
    )
