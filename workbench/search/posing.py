"""From points and options to what a search works on, and from there to its first result.

How the rows are weighted, and which are misprints, can only be seen from a form. So the search runs again until its
winner changes neither.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.errors import InputError, counted, rows_by_file
from workbench.correlations import Correlation
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.posing import rig_column, with_rigs
from workbench.fitting.sensing import Sensors
from workbench.quantities import Points
from workbench.quantities.loading import combined
from workbench.search import resampling
from workbench.search.conditions import Conditions
from workbench.search.confirmation import Engine
from workbench.search.exploration import Outcome
from workbench.search.gathering import gather
from workbench.search.misprints import misprints, remote
from workbench.search.pool import Pool, is_signed, known_as
from workbench.search.seeds import Seeds, regression
from workbench.search.shapes import Sample
from workbench.search.signs import scatter_of, stray_signs

_LEAST_ROWS = 6
_ROUNDS = 4
_SLIPS = (0.001, 0.01, 0.1, 10, 100, 1000)
MISPRINT = "it seems to be a misprint"


@dataclass(frozen=True)
class SearchOptions:
    names: Sequence[str]
    base: Correlation | None
    conditions: Conditions
    grouping: str
    resamples: int
    nested: bool
    budget: float
    keeps_outliers: bool
    call: Mapping[str, Any]
    """What a call of `fit` on the same points would hold, besides its formula."""
    sensors: Sensors = field(default_factory=Sensors)


def _sample(pool: Pool, by: str | None, seed: int) -> Sample:
    """The numbers that the search works on. A source stays whole in its fold, or its offset would count as skill."""
    rows, values = pool.complete_rows(), pool.values
    sources = pool.points.labels(by)[rows].codes if by else None
    sources = None if sources is None or len(np.unique(sources)) < 2 else np.unique(sources, return_inverse=True)[1]
    sample = Sample.of(
        pool.ratio[rows] if pool.is_linear else np.log(pool.ratio[rows]),
        np.array([column[rows] for column in values.values()]).reshape(-1, rows.sum()),
        np.array([is_signed(column) for column in values.values()], dtype=bool),
        resampling.inner_folds(sources, int(rows.sum()), seed),
        np.arange(rows.sum()) if sources is None else sources,
    )
    # Absolute residuals are those of the target itself, as in `fit`.
    return replace(sample, is_linear=True).weighted(1 / pool.scales[rows]) if pool.is_linear else sample


@dataclass(frozen=True)
class Question:
    target: str
    options: SearchOptions
    by: str | None
    """As the user gave it."""
    settings: Settings

    def pool(self, points: Points) -> Pool:
        options, by, limits = self.options, rig_column(points, self.by), self.options.conditions.limits
        required, banned = options.conditions.required_and_banned(points)
        named = [known_as(points, name) for name in options.names]
        pool = gather(points, self.target, named, required, banned, options.base, options.grouping, by, limits.value)
        options.sensors.check(pool.points)
        return pool

    def engine(self, pool: Pool, deadline: float) -> Engine:
        """With the rows weighted as the engine weights a power law on them."""
        options, seed, by = self.options, self.settings.seed, rig_column(pool.points, self.by)
        rules, rows = options.conditions.rules(pool), int(pool.complete_rows().sum())
        if rows < (least := max(_LEAST_ROWS, options.conditions.fewest_constants(pool.points) + 2)):
            raise InputError(
                f"{pool.points.origin}: {counted(rows, 'usable row')} cannot show a form; a search takes at least "
                f"{least}. Add rows, or fit a formula of your choice with workbench fit."
            )
        sample, rigs = _sample(pool, by, seed), self.by if self.by and not by else by
        engine = Engine(pool, sample, rules, rigs, self.settings, options.call, options.sensors)
        plain = replace(rules, families=(), directions={}, asymptotes={}, pinned=False)
        if engine.has_uncertainties and (outcome := resampling.search(sample, plain, seed, deadline)).forms:
            return engine.weighted_as(outcome.recommended)
        return engine

    def with_scatter(self, target: str, size: str) -> "Question":
        sensors = replace(self.options.sensors, uncertainty={target: size})
        return replace(self, options=replace(self.options, sensors=sensors))

    def without(self, pool: Pool, rows: Mask) -> tuple["Question", Pool]:
        """The call names the rows, so that the recommended fit can be repeated."""
        if not rows.any():
            return self, pool
        named = {
            f"{file}:" * bool(file) + ",".join(map(str, numbers)): MISPRINT
            for file, numbers in rows_by_file(pool.points.rows[rows]).items()
        }
        call = combined(self.options.call, {"leave_out": named})
        return replace(self, options=replace(self.options, call=call)), self.pool(
            pool.points.without([(MISPRINT, rows)])
        )


@dataclass(frozen=True)
class Searched:
    engine: Engine
    outcome: Outcome
    whole: Pool
    """With the misprints."""
    misprints: Mask


def _misprints(whole: Engine, predict: Callable[[Points], Array], groups: Sequence[str]) -> Mask:
    """Among the rows of the `whole`, by a form in these groups."""
    sample, points = whole.sample, whole.pool.points
    inputs = sample.logs[[place for place, group in enumerate(whole.pool.groups) if group.name in groups]]

    def residuals(rows: Points) -> Array:
        return whole.residuals(predict(rows)[whole.compared]) * sample.weights

    def slipped() -> Array:
        moves = product((name for name in groups if name in points), _SLIPS)
        others = [residuals(points.changed({name: points.numbers(name) * factor})) for name, factor in moves]
        return np.asarray(np.fmin.reduce(np.abs([np.full(len(sample), np.inf), *others])))

    found = np.zeros(len(points), dtype=bool)
    found[whole.compared] = misprints(residuals(points), inputs, sample.clusters, slipped)
    return found


def _glance(engine: Engine, deadline: float) -> tuple[Engine, Outcome]:
    """A short search, without the rows that are remote or far from a plain power law. It shows the gross errors."""
    sample, rules = engine.sample, engine.rules
    families = rules.families if sample.is_linear else tuple(each for each in rules.families if each != "composed")
    rules = replace(rules, families=families, sweeps=1, directions={}, asymptotes={}, pinned=False)
    logs = sample.logs[Seeds(sample, rules).active]
    design, usual = np.vstack([np.ones(len(sample)), logs]) * sample.weights, ~remote(logs)
    y = sample.y * sample.weights
    residuals = regression(design[:, usual], y[usual]) @ design - y
    usual &= ~misprints(residuals, logs, sample.clusters, lambda: np.abs(residuals))
    near = replace(engine, sample=sample.take(np.flatnonzero(usual)))
    return near, resampling.search(near.sample, rules, engine.settings.seed, deadline)


def searched(points: Points, question: Question, deadline: float) -> Searched:
    seed, keeps = question.settings.seed, question.options.keeps_outliers
    first = question.pool(with_rigs(points, rig_column(points, question.by)))
    strays = stray_signs(first) & (not keeps)
    question, pool = question.without(first, strays)
    whole = question.engine(pool, deadline)
    suspects, size = np.zeros(len(pool.points), dtype=bool), None
    engine, outcome = _glance(whole, deadline)
    for turn in range(_ROUNDS):
        found, is_new = suspects, not turn
        if outcome.forms and outcome.complete:
            predict = engine.predictor(winner := outcome.recommended)
            predicted, groups = predict(pool.points), [engine.pool.groups[each].name for each in winner.shape.groups]
            if not whole.has_uncertainties and (size := scatter_of(pool, predicted, whole.compared & ~suspects)):
                question, is_new = question.with_scatter(pool.target, size), True
                whole = question.engine(pool, deadline)
            found = suspects if keeps else _misprints(whole, predict, groups)
        if not is_new and (found == suspects).all():
            break
        suspects, (asked, kept) = found, question.without(pool, found)
        engine = asked.engine(kept, deadline) if found.any() else whole
        outcome = resampling.search(engine.sample, engine.rules, seed, deadline)
    if size:
        engine.pool.notes.append(
            f'The scatter grows with {pool.target}, so rows are weighted as by --uncertainty "{pool.target}={size}".'
        )
    strays[~strays] = suspects
    return Searched(engine, outcome, first, strays)
