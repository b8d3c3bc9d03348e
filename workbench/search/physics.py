"""What a form must do besides fit: keep a value and its sign near the points, and meet the user's conditions.

Each is checked on points spread over the box that the rows span, so it holds too where the table has no row.
"""

from collections.abc import Callable

import numpy as np

from workbench.base.arrays import Array
from workbench.search.screening import Trial
from workbench.search.shapes import Rules, Sample, Structure

MARGIN = 0.05
"""How far "near" reaches beyond each end of a group, as a share of its range in logarithms."""
_POINTS, _LINES, _ON_A_LINE = 512, 32, 40
_FAR, _LEVEL = np.log([1e20, 1e40]), 0.01
"""So far beyond the rows, a form is within so much of its limit. One that takes longer has a limit in name only."""


def nears_one(values: Array) -> bool:
    """Whether a group comes near 1 without passing it, as a fraction does."""
    return bool(0.3 < values.max() <= 1)


def is_fraction(sample: Sample, group: int) -> bool:
    return bool(sample.values[group].min() >= 0 and nears_one(sample.values[group]))


def reach(sample: Sample, margin: float) -> tuple[Array, Array]:
    """The ends of each group with a margin, on the scale of `logs`. A fraction stays between 0 and 1."""
    low, high = sample.logs.min(axis=1), sample.logs.max(axis=1)
    low, high = low - margin * (high - low), high + margin * (high - low)
    for group, values in enumerate(sample.values):
        if nears_one(values):
            top = 1 - (1 - values.max()) * 0.5 ** max(1, 8 * margin)
            high[group] = min(high[group], (top if sample.signed[group] else np.log(top)) - sample.centre[group])
        if sample.signed[group] and values.min() >= 0:
            low[group] = max(low[group], -sample.centre[group])
    return low, high


def _box(sample: Sample) -> Array:
    """Corners and inner points, in turn."""
    shares = np.random.default_rng(0).random((len(sample.logs), _POINTS))
    shares[:, ::2] = shares[:, ::2].round()
    low, high = reach(sample, MARGIN)
    return np.asarray(low[:, None] + shares * (high - low)[:, None])


def _lines(sample: Sample, group: int, along: Array) -> Array:
    logs = np.repeat(_box(sample)[:, :_LINES], len(along), axis=1)
    logs[group] = np.tile(along, _LINES)
    return logs


def _on(trial: Trial[Structure], key: object, logs: Callable[[Sample], Array]) -> Array:
    sample = trial.model.sample
    if key not in sample.computed:
        sample.computed[key] = sample.elsewhere(logs(sample))
    return trial.at(sample.computed[key])


def _keeps_direction(trial: Trial[Structure], group: int, direction: int, slack: float) -> bool:
    low, high = (end[group] for end in reach(trial.model.sample, MARGIN))
    along = np.linspace(low, high, _ON_A_LINE)
    values = _on(trial, ("direction", group), lambda sample: _lines(sample, group, along)).reshape(_LINES, -1)
    steps = direction * np.diff(values) + slack * (along[1] - along[0])
    return bool(steps.max() > 0 and steps.min() >= -1e-9 * steps.max())


def _levels_off(trial: Trial[Structure], group: int, end: float, pinned: bool) -> bool:
    def beyond(sample: Sample) -> Array:
        own, centre = sample.logs[group], sample.centre[group]
        if end == np.inf:
            return _lines(sample, group, own.max() + (np.exp(_FAR) * np.ptp(own) if sample.signed[group] else _FAR))
        if sample.signed[group]:
            return _lines(sample, group, np.full(2, end - centre))
        return _lines(sample, group, np.full(2, -centre) if end else own.min() - _FAR)

    values = _on(trial, ("limit", group), beyond)
    return bool(np.abs(values - (0 if pinned else values[0])).max() < _LEVEL)


def holds(trial: Trial[Structure], rules: Rules) -> bool:
    """A form is computed in logarithms, so a pole or a change of sign leaves it without a value."""
    return (
        (trial.shape.kind == "power" or bool(np.isfinite(_on(trial, "near", _box)).all()))
        and all(_keeps_direction(trial, group, *each) for group, each in rules.directions.items())
        and all(_levels_off(trial, *each, rules.pinned) for each in rules.asymptotes.items())
    )
