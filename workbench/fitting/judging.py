"""The order of the models, and their gaps on what is independent: sources, settings, blocks or rows."""

from collections.abc import Sequence

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.fitting import common_units
from workbench.fitting.contenders import Contender
from workbench.fitting.gaps import Difference, behind_best
from workbench.fitting.intervals.dependence import Dependence
from workbench.fitting.intervals.inference import FEW_SOURCES, Inference, Settings
from workbench.fitting.intervals.timing import times_of
from workbench.quantities import Points
from workbench.uncertainty.sensors import Source


@frozen(eq=False)
class Judged:
    ranked: list[Contender]
    differences: list[Difference | None]
    units: str
    sources: int
    findings: list[Finding]


def _mad(contender: Contender, kept: Mask) -> float:
    return float(np.abs(contender.ratio[kept] - 1).mean())


def _dependence(ranked: Sequence[Contender], used: Points, kept: Mask, measured: Array) -> Dependence | None:
    """The settings or the serial correlation that one rig's points show about the best model."""
    names = dict.fromkeys(name for contender in ranked for name in contender.form.variables if name in used)
    inputs = {name: values for name in names if not isinstance(values := used.values(name), Labels)}

    def about(contender: Contender) -> Inference | None:
        refit = contender.refit
        if refit and np.array_equal(refit.points.rows, np.flatnonzero(kept)):
            return refit.inference
        return common_units.about_model(contender.ratio[kept], measured, inputs, times_of(used))

    best, *others = ranked
    if (inference := about(best)) and inference.dependence:
        return inference.dependence
    size = len(best.refit.model.free) if best.refit else 0
    return next(common_units.hidden_settings(size, map(about, others if size else ())), None)


def _effects(
    ranked: Sequence[Contender], points: Points, kept: Mask, offsets: Sequence[Source], drifts: Array
) -> Array:
    """Models by shared errors by rows. A form that is fitted to these rows has followed their drift already."""
    return np.array(
        [
            np.vstack(
                [
                    contender.moved_by(offsets, points)[:, kept] if offsets else drifts[:0],
                    drifts * contender.ratio[kept] * (contender.refit is None),
                ]
            )
            for contender in ranked
        ]
    )


def _of_dependence(dependence: Dependence | None) -> list[Finding]:
    if dependence is None:
        return []
    count = int(dependence.units.max()) + 1
    if dependence.settings is None:
        message = (
            f"Each deviation from the best model resembles {dependence.before}, as in a log. In a sorted table, a "
            f"model of the wrong shape does this too. The models are compared on {count} blocks of neighbouring "
            "rows; --by none treats the rows as independent."
        )
        return [Finding("serial-correlation", message)]
    message = (
        f"The {len(dependence.units):,} rows are readings of {count:,} settings, each with an error of its own. The "
        "models are compared on whole settings; --by none treats the rows as independent."
    )
    return [Finding("repeated-readings", message + " So few cannot show a difference." * (count < FEW_SOURCES))]


def _units(used: Points, rigs: str | None) -> Index | None:
    sources = used.labels(rigs)[:] if rigs else None
    return sources.codes if sources and len(sources.names) > 1 else None


def _on_folds(ranked: Sequence[Contender], kept: Mask, dependence: Dependence) -> list[Contender]:
    """Ranked again, with each fitted form cross-validated on the same settings or blocks."""
    folds = np.full(len(kept), -1)
    folds[kept] = dependence.folds[1]
    return sorted((contender.validated_by(folds) for contender in ranked), key=lambda each: _mad(each, kept))


def _differences(
    ranked: Sequence[Contender],
    points: Points,
    kept: Mask,
    units: Index | Dependence | None,
    offsets: Sequence[Source],
    settings: Settings,
) -> list[Difference | None]:
    ratios = np.array([contender.ratio[kept] for contender in ranked])
    drifts = ratios[:0]
    if isinstance(units, Dependence):
        drifts = common_units.slow_drifts(units, settings)
        units = units.units
    units = np.arange(kept.sum()) if units is None else units
    return [None, *behind_best(ratios, units, settings, _effects(ranked, points, kept, offsets, drifts))]


def judge(
    contenders: Sequence[Contender],
    points: Points,
    used: Points,
    kept: Mask,
    measured: Array,
    rigs: str | None,
    offsets: Sequence[Source],
    settings: Settings,
    finds_units: bool,
) -> Judged:
    """`used` and `measured` have the `kept` rows of `points`. `rigs` is the column of the sources."""
    ranked, sources = sorted(contenders, key=lambda contender: _mad(contender, kept)), _units(used, rigs)
    dependence = _dependence(ranked, used, kept, measured) if finds_units and sources is None else None
    units, count = ("rows", 0) if sources is None else (str(rigs), int(sources.max()) + 1)
    if dependence:
        ranked, units = _on_folds(ranked, kept, dependence), common_units.kind_of(dependence)
    differences = _differences(ranked, points, kept, dependence or sources, offsets, settings)
    return Judged(ranked, differences, units, count, _of_dependence(dependence) if len(ranked) > 1 else [])
