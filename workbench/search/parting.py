"""Where forms that fit equally well part, outside the rows. A run there would tell them apart."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from workbench.base.arrays import Array
from workbench.search.confirmation import Confirmed
from workbench.search.physics import reach
from workbench.search.screening import model_of
from workbench.search.shapes import Sample

_BEYOND, _MOST = 1 / 3, 3.0
"""How far out a rig might still reach: a share of a group's range in logarithms, but at most that factor."""
_NEAREST, _ON_CURVE = 15, 60


@dataclass(frozen=True)
class Parting:
    group: str
    side: str
    """`below` or `above` the rows."""
    at: Mapping[str, float]
    """The point, in the groups that the forms hold. The others are those of a row near that end."""
    spread: float
    """How far the forms lie apart there, in per cent of the recommended one."""
    deviations: Mapping[str, float]
    """Of each other formula from the recommended one, in per cent."""
    along: Array = field(repr=False)
    curves: Array = field(repr=False)
    """The same deviations along the group, from the far end of the rows to that point."""
    ends: tuple[float, float] = field(repr=False)


def _deviations(forms: Sequence[Confirmed], sample: Sample, logs: Array) -> Array:
    """From the first form."""
    other = sample.elsewhere(logs)
    with np.errstate(all="ignore"):
        values = np.array([model_of(form.shape, other).at(form.theta)[0] for form in forms])
        if sample.is_linear:
            return np.asarray(100 * (values - values[0]) / np.maximum(np.abs(values[0]), np.abs(sample.y).mean()))
        return np.asarray(100 * np.expm1(np.minimum(values - values[0], 10)))


def _spread(deviations: Array) -> Array:
    return np.ptp(np.nan_to_num(deviations, posinf=0, neginf=0), axis=0)


def _partings(forms: Sequence[Confirmed], sample: Sample, names: Sequence[str]) -> Iterator[Parting]:
    held = sorted(frozenset[int]().union(*(form.shape.groups for form in forms)))
    for group in sorted(forms[0].shape.groups):
        own = sample.logs[group]
        for side, sign, far in zip(("below", "above"), (-1, 1), reach(sample, _BEYOND), strict=True):
            edge = sign * (sign * own).max()
            step = sign * (far[group] - edge)
            if step <= 0:
                continue
            logs = sample.logs[:, np.argsort(-sign * own, kind="stable")[:_NEAREST]]
            logs[group] = edge + sign * (step if sample.signed[group] else min(step, np.log(_MOST)))
            spreads = _spread(_deviations(forms, sample, logs))
            typical = np.argsort(spreads, kind="stable")[len(spreads) // 2]
            line = np.repeat(logs[:, [typical]], _ON_CURVE, axis=1)
            line[group] = np.linspace(edge - sign * np.ptp(own), logs[group, 0], _ON_CURVE)
            values, curves = sample.elsewhere(line).values, _deviations(forms, sample, line)[1:]
            yield Parting(
                names[group],
                side,
                {names[each]: float(values[each, -1]) for each in (group, *held)},
                float(spreads[typical]),
                {form.written.formula: float(curve[-1]) for form, curve in zip(forms[1:], curves, strict=True)},
                values[group],
                curves,
                (float(sample.values[group].min()), float(sample.values[group].max())),
            )


def partings(chosen: Confirmed, equals: Sequence[Confirmed], sample: Sample, names: Sequence[str]) -> list[Parting]:
    """The widest first, and only where one run could show it: the gap must exceed the scatter."""
    found = _partings([chosen, *equals], sample, names) if equals else ()
    least = max(chosen.score.error, 1.0)
    return sorted((each for each in found if each.spread > least), key=lambda each: -each.spread)
