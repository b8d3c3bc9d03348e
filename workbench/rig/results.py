"""A rig's runs as points with their uncertainties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.errors import InputError, listing, row_ranges
from workbench.base.options import Pairs, pairs
from workbench.base.records import frozen
from workbench.base.results import Finding, Result, Rows, grouped, merged
from workbench.quantities import About, Points, Sheet, describe, findings_on
from workbench.quantities.defined_units import shown_unit
from workbench.quantities.unused import unused_finding
from workbench.rig.runs import Runs
from workbench.uncertainty.budget import Contribution
from workbench.uncertainty.results import Effect, Uncertain, uncertain
from workbench.uncertainty.stated import idle, sources_for
from workbench.uncertainty.summary import ReadingUncertainty, ResultUncertainty, exact_readings, of_readings, of_results


@frozen()
class Stretch:
    """A steady window, by the rows of its file."""

    first_row: int
    last_row: int
    file: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reduction(Result):
    """A rig's points with their uncertainties, as `reduce` returns them. It is a `Result`.

    Attributes
    ----------
    rig : str
        ``"exchanger"``, ``"calibrated"``, ``"test-section"``, ``"heater"`` or ``"defined"``.
    case : str or None
        The case in which other commands read the points.
    names : tuple of str
        The results, the most important first.
    main : str
        The result that the first figure shows.
    points : Sheet
        ``points["h"]`` is an array in SI. A result that an error reaches also has its standard uncertainty, ``u_h``,
        and its limits, ``h_low`` and ``h_high``, which are infinite where it is unbounded.
    level : float
        The share of the probability that lies between the limits.
    samples : int
        How many Monte Carlo samples were drawn; 0 where first order served throughout.
    sensors : tuple
        For each reading, its `random` and `systematic` standard uncertainty as stated, and that from its `scatter`.
    exact : tuple of str
        The readings behind the results for which no uncertainty is known.
    uncertainties : tuple
        For each result, its range, its least, typical and greatest expanded uncertainty, and the `method`.
    budget : tuple
        For each `source` of error, its `kind` and its `shares` of each result's variance, in per cent.
    effects : tuple
        For each `source`, its `kind`, and in `of` how far it moves each column at each point.
    windows : tuple
        The steady windows of a log, each with its `first_row` and `last_row`.
    rows : Rows
        How many rows were `read` and `used`, and which were `excluded` and why.
    about : About
        How the table was read, the definitions, the sources of the properties and what was assumed.

    Examples
    --------
    >>> heater = wb.reduce({"V": [10], "I": [2]}, define={"P": "V * I"}, uncertainty={"V": "3%", "I": "4%"})
    >>> heater.points["P"], heater.points["u_P"].round(3), heater.budget[0].source
    (array([20.]), array([1.]), 'I')
    """

    command = "reduce"

    rig: str
    case: str | None
    names: tuple[str, ...]
    main: str
    points: Sheet
    level: float
    samples: int
    sensors: tuple[ReadingUncertainty, ...]
    exact: tuple[str, ...]
    uncertainties: tuple[ResultUncertainty, ...]
    budget: tuple[Contribution, ...]
    effects: tuple[Effect, ...]
    windows: tuple[Stretch, ...]
    rows: Rows
    about: About
    source: Points = field(repr=False)
    """What the results were computed from, for the figures."""


def _sheet(points: Points, shown: Mapping[str, str], found: Uncertain) -> Sheet:
    columns: dict[str, Array | Labels] = {}
    units: dict[str, str] = {}
    for name, quantity in shown.items():
        if taken := [each for each in found.columns(name) if each in shown]:
            raise InputError(f"{listing(taken)} would hold the uncertainty of {name}. Give that result another name.")
        own = {name: points.values(quantity), **found.columns(name)}
        columns |= own
        units |= dict.fromkeys(own, shown_unit(points, quantity))
    return Sheet(points.rows, columns, units)


def _main(runs: Runs) -> str:
    """A coefficient, if the rig gives one. Of definitions, it is the first that is no step towards another."""
    numeric = {name: own for name, own in runs.results.items() if not isinstance(runs.points.values(own), Labels)}
    if runs.kind != "defined":
        return next((name for name in ("h", "h_shell", "h_tube", "UA") if name in numeric), next(iter(numeric), ""))
    steps = {part.name for own in numeric.values() for part in runs.points.resolver.get(own).closure()[1:]}
    return next((name for name, own in numeric.items() if own not in steps), next(iter(numeric), ""))


def _runs_lost(points: Points) -> list[Finding]:
    """One impossible run is a bad run. Many point to a wrong dimension, fluid or unit, which spoils the others too."""
    chosen = ("--where", "steady window", *map(str, pairs("leave-out", points.options.get("leave_out")).values()))
    lost = [(reason, rows) for reason, rows in points.left_out if not any(words in reason for words in chosen)]
    count = sum(len(rows) for _, rows in lost)
    # Single readings that went before an averaging are no runs.
    count -= 0 if points.readings is None else min(count, points.account.read - points.readings)
    if count < max(2, len(points) / 2):
        return []
    reason, _ = max(lost, key=lambda entry: len(entry[1]))
    message = (
        f"{count:,} of {count + len(points):,} runs could not be reduced, mostly for this reason: {reason}. "
        "A wrong dimension, fluid or unit would do that, and would spoil the other runs too: check those first."
    )
    return [Finding("runs-lost", message)]


def _doubts(points: Points, found: Uncertain) -> list[Finding]:
    def instances(masks: Sequence[tuple[str, Any]], words: str) -> list[tuple[str, Any]]:
        return [
            (f"{name} {words} in {row_ranges(points.rows[rows])}.", points.rows[rows])
            for name, rows in masks
            if rows.any()
        ]

    blank = [(source.title, np.isnan(source.size)) for source in found.sources]
    open_ended = [(name, np.isinf(found.low[name]) | np.isinf(found.high[name])) for name in found.u]
    return [
        *grouped(
            "no-uncertainty",
            "What is computed from it has no limits there. Fill it in, or state it with --uncertainty.",
            instances(blank, "has no known uncertainty"),
        ),
        *grouped(
            "unbounded",
            "Within the stated errors it can be infinite or impossible, so ± u understates its uncertainty.",
            instances(open_ended, "is unbounded"),
            [name for name, rows in open_ended if rows.any()],
        ),
    ]


def reduce(runs: Runs, uncertainty: Pairs, systematic: Pairs, level: float, samples: int, seed: int) -> Reduction:
    points, shown = runs.points, {**runs.context, **runs.results}
    if not runs.results:
        raise InputError(f'{points.origin}: there is nothing to compute. Say what is wanted, as in --define "Q=V*I".')
    given = {"uncertainty": uncertainty, "systematic": systematic}
    stated = {option: dict(runs.sensors(pairs(option, sizes))) for option, sizes in given.items()}
    own = sources_for(points, stated["uncertainty"], stated["systematic"], shown.values())
    found = uncertain(points, runs.sources(own), runs.results, level, samples, seed, runs.context)
    moved = [name for source in found.sources for name in (source.name, *source.also)]
    unused = [each for option in stated for each in idle(points, stated[option], option, shown.values(), moved)]
    sheet = _sheet(points, shown, found)
    findings = [*runs.findings, *findings_on(points, points, shown.values()), *_doubts(points, found)]
    findings += _runs_lost(points)
    return Reduction(
        rig=runs.kind,
        case=runs.case,
        names=tuple(runs.results),
        main=_main(runs),
        points=sheet,
        level=level,
        samples=found.samples,
        sensors=of_readings(points, own, found.sources, stated, shown.values()),
        exact=exact_readings(points, found.sources, runs.results.values()),
        uncertainties=of_results(sheet, found),
        budget=found.budget,
        effects=found.effects,
        windows=tuple(Stretch(window.first_row, window.last_row, window.file) for window in points.windows),
        rows=points.account,
        about=describe(points, shown.values()),
        findings=tuple(merged([*findings, *unused_finding(unused)])),
        source=points,
    )
