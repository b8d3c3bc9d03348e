"""The whole search again on other rows: nested cross-validation, and how stable the choice of groups is."""

import time
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.parallel import run_all
from workbench.fitting.intervals.inference import FEW_SOURCES
from workbench.fitting.intervals.refits import folds
from workbench.search.composed.trees import Composed
from workbench.search.exploration import Outcome, explore
from workbench.search.screening import descend, model_of
from workbench.search.shapes import Rules, Sample, Structure

MOST_ROWS = 2000
"""That one search looks at. The constants and errors of its best forms come from all rows."""
FOLDS = 10
_MOST_FOLDS = 64


def inner_folds(sources: Index | None, rows: int, seed: int) -> Index:
    """Those of the fitting engine, but that very many sources are left out several at a time."""
    if sources is None or sources.max() == 0:
        return folds(rows, FOLDS, seed)
    count = int(sources.max()) + 1
    return sources if count <= _MOST_FOLDS else folds(count, _MOST_FOLDS, seed)[sources]


def search(sample: Sample, rules: Rules, seed: int, deadline: float) -> Outcome:
    if len(sample) > MOST_ROWS:
        sample = sample.take(np.sort(np.random.default_rng(seed).choice(len(sample), MOST_ROWS, replace=False)))
    if sample.folds.max() == 0:
        # One source is left, so its rows have to stand in for sources.
        sample = replace(sample, folds=folds(len(sample), FOLDS, seed), clusters=np.arange(len(sample)))
    return explore(sample, rules, deadline)


def _outer_fold(sample: Sample, rules: Rules, held: Index, by_source: bool, seed: int, deadline: float) -> Array | None:
    if time.time() > deadline:
        return None
    seen = sample.take(np.setdiff1d(np.arange(len(sample)), held))
    seen = replace(seen, folds=inner_folds(seen.clusters if by_source else None, len(seen), seed))
    if by_source and seen.clusters.max() == 0:
        seen = replace(seen, clusters=np.arange(len(seen)))
    outcome = search(seen, rules, seed, deadline)
    if not outcome.complete:
        return None
    if not outcome.forms:
        return np.full(len(held), np.nan)
    chosen = outcome.recommended
    with np.errstate(all="ignore"):
        trial = descend(chosen.shape, seen, rules, chosen.theta)
        other = sample.take(held)
        fitted = model_of(chosen.shape, other).at(trial.theta if trial else chosen.theta)[0]
        # A difference that has gone negative has no logarithm, and misses by 100 % at least.
        return np.asarray(np.nan_to_num(fitted, nan=0.0 if sample.is_linear else -700.0) - other.y)


def nested(sample: Sample, rules: Rules, by_source: bool, seed: int, deadline: float) -> tuple[Array, int] | None:
    """Each row's residual under a search that never saw its fold; and the count of folds.

    None if time ran out, since the error of some folds says little about the rest.
    """
    outer = folds(int(sample.clusters.max()) + 1, FOLDS, seed)[sample.clusters]
    parts = [np.flatnonzero(outer == fold) for fold in range(int(outer.max()) + 1)]
    tasks = [(sample, rules, held, by_source, seed, deadline) for held in parts]
    residuals = np.empty(len(sample))
    for held, found in zip(parts, run_all(_outer_fold, tasks, "Nested cross-validation"), strict=True):
        if found is None:
            return None
        residuals[held] = found
    return residuals, len(parts)


def has_few_sources(sample: Sample) -> bool:
    """So few have too few combinations to be resampled, and their rows are drawn instead."""
    return int(sample.clusters.max()) + 1 < FEW_SOURCES


def _resample(sample: Sample, rules: Rules, seed: np.random.SeedSequence, deadline: float) -> Outcome | None:
    if time.time() > deadline:
        return None
    rng = np.random.default_rng(seed)
    units = np.arange(len(sample)) if has_few_sources(sample) else sample.clusters
    count = int(units.max()) + 1
    drawn = np.bincount(rng.integers(count, size=count), minlength=count)
    # Copies keep their fold, so that none is ever predicted from its twin.
    rows = np.repeat(np.arange(len(sample)), drawn[units])
    if sample.is_log:
        # A block's copies follow one another whole, so that each row keeps its neighbours.
        copy = np.arange(len(rows)) - np.searchsorted(rows, rows)
        rows = rows[np.lexsort([rows if sample.places is None else sample.places[rows], copy])]
        sample = replace(sample, places=None)
    if len(np.unique(sample.folds[rows])) == 1:
        rows = np.unique(rows)
    outcome = search(sample.take(rows), rules, int(rng.integers(2**32)), deadline)
    return outcome if outcome.complete else None


def choices(
    sample: Sample, rules: Rules, outcome: Outcome, count: int, seed: int, deadline: float
) -> tuple[list[Structure], bool]:
    """What the search recommends on each bootstrap sample of the sources or rows, and whether all were run.

    Composed forms are not sought anew, which would take minutes: the best of the `outcome`'s is pruned and extended.
    """
    composed = [
        form.shape.with_values(form.theta)
        for form in outcome.forms
        if isinstance(form.shape, Composed) and form.score.beyond_chance
    ]
    families = tuple(family for family in rules.families if family != "composed" or composed)
    rules = replace(rules, families=families, sweeps=1, known=tuple(composed))
    tasks = [(sample, rules, stream, deadline) for stream in np.random.SeedSequence(seed).spawn(count)]
    outcomes = run_all(_resample, tasks, "Resampling")
    return [outcome.recommended.shape for outcome in outcomes if outcome and outcome.forms], None not in outcomes
