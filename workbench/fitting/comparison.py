"""Correlations, saved fits and formulas, ranked on the same rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from workbench.base.arrays import Array, Labels, Mask
from workbench.base.errors import InputError, listing
from workbench.base.records import frozen
from workbench.base.results import Finding, Result, Rows, merged
from workbench.fitting.contenders import Competitor, Contender, Skipped, line_up
from workbench.fitting.deviations import Deviations, deviations, deviations_by
from workbench.fitting.diagnostics.sharing import shared_error
from workbench.fitting.diagnostics.unused import changed, on_fixed, unused_findings
from workbench.fitting.form import Constraints
from workbench.fitting.gaps import Difference
from workbench.fitting.glide import glide_findings
from workbench.fitting.intervals.inference import FEW_SOURCES, Settings
from workbench.fitting.judging import judge
from workbench.fitting.posing import rig_column, with_rigs
from workbench.fitting.published import is_published, range_inputs
from workbench.fitting.sensing import Sensors
from workbench.formulas import render
from workbench.quantities import REGISTRY, About, Points, Sheet, describe, findings_on
from workbench.quantities.cases.friction import GRADIENTS
from workbench.quantities.checks.inherited import crossflow_findings
from workbench.quantities.groups import RESULT_COLUMNS, sheet
from workbench.quantities.unused import Unused
from workbench.uncertainty.stated import shared_sources

__all__ = ["Comparison", "Competitor", "Difference", "Entry", "Skipped", "compare"]

# These differ by a factor that each row knows, so a deviation in per cent is the same for all.
_COEFFICIENTS = ("h", "Nu", "E")
_NO_SENSORS = Sensors()


@frozen()
class Entry:
    name: str
    kind: str
    """`correlation`, `formula`, `saved fit`, or `fitted` for a form that competes with its cross-validated error."""
    status: str | None
    errors: Deviations
    rows_used: int
    rows_out_of_range: int
    behind_best: Difference | None
    by: Mapping[str, Mapping[str, Deviations]]
    constants: Mapping[str, float]
    residual: str | None = None
    """The kind that a `fitted` form was fitted on."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """Models ranked on the same rows, as `compare` returns them.

    Attributes
    ----------
    ranking
        An entry for each model, the lowest mean absolute deviation first. Each has its `name`, its `errors`, and in
        `behind_best` its distance from the first, with an interval.
    best_set
        The names of the first model and of those that cannot be told from it, allowing for the number of models.
    skipped
        The correlations of the case that could not take part, each with the reason.
    measured
        The quantity that the models predict.
    resampled
        What counts as independent: the column of the sources, ``"settings"``, ``"blocks"`` or ``"rows"``.
    offsets
        The systematic errors that the intervals include.
    level
        The confidence level of all the differences together.
    points
        The rows that were used, with `measured` and a column for each model.
    rows
        How many rows were read and used, and why the others were left out.
    about
        Where the numbers came from: the files, the case, the fluid properties and the versions.
    findings
        What to know before trusting the numbers.

    Examples
    --------
    >>> runs = {"Re": [1e4, 2e4, 4e4, 8e4, 16e4, 32e4], "Nu": [37, 63, 112, 190, 338, 580]}
    >>> comparison = wb.compare(runs, ["Nu = 0.03 * Re^0.8", "Nu = 0.023 * Re^0.8"])
    >>> comparison.ranking[0].name
    'Nu = 0.023 * Re^0.8'
    """

    command = "compare"

    ranking: tuple[Entry, ...]
    best_set: tuple[str, ...] = ()
    skipped: tuple[Skipped, ...]
    measured: str
    resampled: str
    offsets: tuple[str, ...] = ()
    level: float
    points: Sheet = field(repr=False)
    rows: Rows
    about: About


def _measured(contenders: Sequence[Contender], points: Points) -> tuple[str, Array]:
    sides = list(dict.fromkeys(render(contender.form.equation.left) for contender in contenders))
    if len(sides) == 1:
        return sides[0], contenders[0].form.measured(points)
    if points.setup.record.target == "dpdz" and set(sides) <= set(GRADIENTS):
        return "dpdz", points.numbers("dpdz")
    if not (points.case and set(sides) <= set(_COEFFICIENTS)):
        raise InputError(
            f"The models predict different things ({listing(sides)}), so they cannot be ranked together. Compare "
            "those with the same left side."
        )
    return "h", points.numbers("h")


def _findings(contenders: Sequence[Contender], beyond: Sequence[Mask], used: Points, sources: int) -> list[Finding]:
    findings = []
    if flagged := [(contender, rows) for contender, rows in zip(contenders, beyond, strict=True) if rows.any()]:
        about = tuple(contender.name for contender, _ in flagged)
        message = (
            f"{listing(about, most=5)} {'is' if len(flagged) == 1 else 'are'} used "
            "outside the stated range in some rows. Those rows count like the others."
        )
        rows = tuple(used.rows[np.any(beyond, axis=0)].tolist())
        details = tuple(
            text if contender.kind == "correlation" else f"{contender.name}: {text}"
            for contender, _ in flagged
            for text, _ in contender.beyond
        )
        findings.append(Finding("out-of-range", message, rows, details, about))
    if 1 < sources < FEW_SOURCES:
        message = (
            f"With only {sources} sources, no difference can be called real: it may be a rig's offset. If the rigs "
            "are known to agree, pass --by none."
        )
        findings.append(Finding("few-sources", message))
    return findings


def _unused(
    contenders: Sequence[Contender], constraints: Constraints, settings: Settings, sensors: Sensors
) -> Iterator[Unused]:
    yield from on_fixed(constraints)
    typed = [
        name
        for contender in contenders
        if contender.name.strip() == contender.form.equation.text
        for name in contender.form.constants
    ]
    for name, option in constraints.names.items():
        if name not in typed:
            yield Unused(option, name, "a saved fit competes as it was saved. Type its formula in place of the file")
    if sensors.uncertainty and not any(
        contender.refit and contender.name.strip() == contender.form.equation.text for contender in contenders
    ):
        yield Unused(
            "uncertainty",
            "",
            "it weights a typed formula with free constants, and there is none. The scatter is in the intervals",
        )
    if len(contenders) == 1:
        if sensors.systematic:
            yield Unused("systematic", "", "it is for the differences between models, and there is only one")
        for option in changed(settings, "level", "samples", *["seed"] * (contenders[0].kind != "fitted")):
            yield Unused(option, "", "it is for the differences between models, and there is only one")


def _rigs(points: Points, split: str | None) -> str | None:
    """A pattern or a fluid is a way to split the errors, but not what rows of one rig share."""
    if split in REGISTRY and (split == "fluid" or REGISTRY[split].kind == "pattern"):
        return rig_column(points, None)
    return split


def _shared_rows(points: Points, contenders: Sequence[Contender], needed: Sequence[str]) -> tuple[Points, Mask]:
    """The rows in which every model has a value. On rows of its own, a model would gain by missing the hard ones."""
    missing = [(reason, rows) for name in needed for reason, rows in points.resolver.reasons(name)]
    gaps = [(f"{contender.name} has no value here", ~np.isfinite(contender.ratio)) for contender in contenders]
    kept = ~np.any([rows for _, rows in gaps], axis=0)
    return points.without([(reason, rows & ~kept) for reason, rows in (*missing, *gaps)]), kept


def _with_friction(points: Points) -> Points:
    """A deviation in per cent from a friction that is not positive means nothing, but would decide the ranking."""
    if points.setup.record.target != "dpdz" or "dpdz" not in points:
        return points
    reason = 'dpdz is not positive (to turn its sign, pass --define "dpdz=-dpdz")'
    return points.without([(reason, points.numbers("dpdz") <= 0)])


def _splits(used: Points, columns: Sequence[str | None]) -> dict[str, Labels]:
    return {name: used.labels(name) for name in dict.fromkeys(columns) if name and used.is_readable(name)}


def _out_of_range(contender: Contender, kept: Mask) -> Mask:
    return np.isin(np.flatnonzero(kept), np.concatenate([np.arange(0), *(rows for _, rows in contender.beyond)]))


def _entry(
    contender: Contender,
    predicted: Array,
    measured: Array,
    outside: Mask,
    behind_best: Difference | None,
    splits: Mapping[str, Labels],
) -> Entry:
    return Entry(
        name=contender.name,
        kind=contender.kind,
        status=contender.status,
        errors=deviations(predicted, measured),
        rows_used=len(measured),
        rows_out_of_range=int(outside.sum()),
        behind_best=behind_best,
        by={name: deviations_by(labels, predicted, measured) for name, labels in splits.items()},
        constants=contender.constants,
        residual=contender.residual,
    )


def _table(used: Points, needed: Sequence[str], splits: Mapping[str, Labels]) -> Sheet:
    table = sheet(used, [*needed, *(name for name in splits if name not in used.given)])
    return table.adding({name: labels for name, labels in splits.items() if name == "flow_pattern"}, "")


def _needed(contenders: Sequence[Contender], points: Points) -> list[str]:
    return list(dict.fromkeys(name for contender in contenders for name in contender.form.quantities if name in points))


def _best_set(ranking: Sequence[Entry]) -> tuple[str, ...]:
    return tuple(entry.name for entry in ranking if not (entry.behind_best and entry.behind_best.significant))


def compare(
    points: Points,
    competitors: Sequence[Competitor],
    constraints: Constraints,
    by: str | None,
    settings: Settings,
    sensors: Sensors = _NO_SENSORS,
) -> Comparison:
    split = rig_column(points, by)
    rigs, by_rows = _rigs(points, split), bool(by) and not split
    selected, points = points, with_rigs(_with_friction(points), rigs)
    sensors.check(points)
    points = sensors.tied(points)[0]
    contenders, skipped = line_up(points, competitors, constraints, by if by_rows else rigs, settings, sensors)
    left, measured = _measured(contenders, points)
    needed = _needed(contenders, points)
    used, kept = _shared_rows(points, contenders, needed)
    readings = [name for contender in contenders for name in contender.readings(points)]
    offsets = shared_sources(points, sensors.systematic, readings) if len(contenders) > 1 else []
    judged = judge(contenders, points, used, kept, measured[kept], rigs, offsets, settings, finds_units=not by_rows)
    contenders, differences, measured = judged.ranked, judged.differences, measured[kept]
    splits = _splits(used, [split, rigs, "fluid", "flow_pattern"])
    beyond = [_out_of_range(contender, kept) for contender in contenders]
    predicted = np.array([contender.ratio[kept] for contender in contenders]) * measured
    ranking = [
        _entry(contender, values, measured, outside, difference, splits)
        for contender, values, outside, difference in zip(contenders, predicted, beyond, differences, strict=True)
    ]
    predictions = {contender.name: values for contender, values in zip(contenders, predicted, strict=True)}
    table = _table(used, needed, splits)
    findings = [
        *_findings(contenders, beyond, used, judged.sources),
        *glide_findings((each.form.correlation for each in contenders), used, not any(map(is_published, competitors))),
        *crossflow_findings((each.form.correlation for each in contenders), used),
        *judged.findings,
        *sensors.tied(points, needed)[1],
        *(finding for contender in contenders for finding in contender.findings),
        *unused_findings(_unused(contenders, constraints, settings, sensors)),
        *unused_findings(sensors.unused(points, readings, "goes into none of the models")),
        *shared_error(used, needed, stated=bool(sensors.systematic)),
        *findings_on(selected, used, needed),
    ]
    return Comparison(
        ranking=tuple(ranking),
        best_set=_best_set(ranking),
        skipped=tuple(skipped),
        measured=left,
        resampled=judged.units,
        offsets=tuple(source.title for source in offsets),
        level=settings.level,
        points=table.clear_of([*RESULT_COLUMNS, *predictions]).adding(
            {"measured": measured, **predictions}, used.unit(left)
        ),
        rows=used.account,
        about=describe(used, needed, range_inputs((each.form for each in contenders), used)),
        findings=tuple(merged(findings)),
    )
