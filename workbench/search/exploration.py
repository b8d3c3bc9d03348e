"""One search: power laws, then the families, then composed forms; and the held-out error of the best of each."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from workbench.base.arrays import Array
from workbench.fitting.intervals.inference import FEW_SOURCES
from workbench.search import physics, selection
from workbench.search.chance import beyond_chance, outdone, scatter_of
from workbench.search.composed.seeds import first_trees
from workbench.search.composed.trees import Composed
from workbench.search.composed.walk import Walk
from workbench.search.families import FamilyWalk
from workbench.search.screening import Trial
from workbench.search.seeds import Seeds
from workbench.search.selection import Score
from workbench.search.shapes import Rules, Sample, Shape, Structure

_VALIDATED = 4
"""Shapes of one kind and size that are cross-validated."""
_ROWS_A_CONSTANT = 3

Scored = tuple[Trial[Structure], Score]


@dataclass(frozen=True, eq=False)
class Found:
    shape: Structure
    theta: Array
    score: Score


@dataclass(frozen=True, eq=False)
class Outcome:
    forms: list[Found]
    """For each family and count of constants, the form with the least cross-validated error."""
    tried: int
    complete: bool

    @property
    def recommended(self) -> Found:
        return self.forms[selection.recommended([form.score for form in self.forms])]


def _scored(trial: Trial[Structure], rules: Rules) -> Scored | None:
    shape, sample = trial.shape, trial.model.sample
    if (held_out := trial.held_out(rules)) is None:
        return None
    is_plain, intricacy = shape.family in ("constant", "power"), shape.intricacy
    if isinstance(shape, Shape) and shape.kind != "power":
        # The families write a group that reaches zero as exp(n X), though it has powers.
        intricacy += sum(term.is_exponent and sample.values[term.group].min() == 0 for term in shape.terms)
    score = Score(rules.size(shape), np.nan, np.nan, len(shape.groups), is_plain, intricacy=intricacy)
    return trial, selection.rescored(score, sample.deviations(held_out), sample.clusters)


def _best_of_families(trials: Iterable[Trial[Shape]], rules: Rules) -> list[Scored]:
    alike: dict[tuple[str, str, int], list[Trial[Shape]]] = defaultdict(list)
    for trial in trials:
        if (size := rules.size(trial.shape)) <= rules.most_constants and not (rules.pinned and size):
            alike[trial.shape.family, trial.shape.kind, size].append(trial)
    best: dict[tuple[str, int], Scored] = {}
    for (family, _, size), own in alike.items():
        ranked = sorted(own, key=lambda trial: round(np.log(trial.cost), 6))
        for trial in islice((trial for trial in ranked if physics.holds(trial, rules)), _VALIDATED):
            found, known = _scored(trial, rules), best.get((family, size))
            if found and (not known or found[1].error < known[1].error - selection.ROUNDING):
                best[family, size] = found
    return list(best.values())


def _best_composed(walk: Walk, families: Sequence[Scored]) -> list[Scored]:
    """Two unlike ones of each size, by their merit, which counts how hard a form is to read."""
    best, counts, outlines = list[Scored](), Counter[int](), set[object]()

    def is_wanted(trial: Trial[Composed]) -> bool:
        shape, length = trial.shape, trial.shape.length
        is_new = not any(score.length <= length and other.cost <= 1.001 * trial.cost for other, score in families)
        return is_new and counts[shape.size] < 2 and (shape.size, shape.outline) not in outlines

    for trial in walk.ranked(is_wanted):
        if found := _scored(trial, walk.rules):
            best.append(found)
            counts[trial.shape.size] += 1
            outlines.add((trial.shape.size, trial.shape.outline))
    return best


def _beyond_luck(forms: Sequence[Scored], passed: Sequence[bool]) -> list[bool]:
    """Of a thousand composed forms, some predict two or three sources well by luck. So they must win outright."""
    own = [
        score for (trial, score), is_in in zip(forms, passed, strict=True) if is_in and trial.shape.kind != "composed"
    ]
    limit = min(
        (score.error - score.stderr for score in own if score.error == min(each.error for each in own)), default=np.inf
    )
    return [
        is_in and (trial.shape.kind != "composed" or score.error + score.stderr < limit)
        for (trial, score), is_in in zip(forms, passed, strict=True)
    ]


def _guarded(forms: Sequence[Scored], sample: Sample) -> list[Found]:
    scatters = [scatter_of(score.length, trial.residuals, sample) for trial, score in forms]
    passed = beyond_chance(scatters, sample)
    if 1 < sample.clusters.max() + 1 < FEW_SOURCES:
        passed = _beyond_luck(forms, passed)
    behind = outdone(scatters, passed, sample)
    return [
        Found(trial.shape, trial.theta, score._replace(beyond_chance=is_in, outdone=is_out))
        for (trial, score), is_in, is_out in zip(forms, passed, behind, strict=True)
    ]


def _walk_families(seeds: Seeds, deadline: float) -> tuple[list[Trial[Shape]], bool]:
    sample, rules, complete = seeds.sample, seeds.rules, True
    walk = FamilyWalk(sample, rules)
    families = (
        ("offset", seeds.offsets),
        ("drift", seeds.drifts),
        ("correction", seeds.corrections),
        ("blend", seeds.blends),
        ("regimes", seeds.envelopes),
        ("regimes", seeds.steps),
        ("regimes", seeds.switches),
    )
    if rules.has_base and not sample.is_linear:
        walk.fit(Shape.of("power", []), np.empty(0))
    for shape, start in seeds.powers():
        if trial := walk.fit(shape, start):
            size = rules.size(shape)
            walk.plain[size] = min(trial.cost, walk.plain.get(size, np.inf))
    for family, seeds_of in families if rules.most_constants > 2 and len(sample.logs) and not sample.is_linear else ():
        if family in rules.families and (complete := time.time() < deadline) and seeds.active:
            walk.follow(seeds_of())
    return list(walk.trials.values()), complete


def explore(sample: Sample, rules: Rules, deadline: float = np.inf) -> Outcome:
    """Power laws are always searched; the other forms until `time.time()` passes the deadline."""
    most = min(rules.most_constants, max(len(sample) // _ROWS_A_CONSTANT, len(rules.required) + 1, 3))
    rules = replace(rules, most_constants=most)
    seeds = Seeds(sample, rules)
    with np.errstate(all="ignore"):
        trials, complete = _walk_families(seeds, deadline)
        forms, tried = _best_of_families(trials, rules), len(trials)
        if "composed" in rules.families and len(sample.logs) and (complete := time.time() < deadline):
            walk = Walk(sample, rules, seeds.active)
            complete = walk.follow(first_trees(seeds, trials), [trial for trial, _ in forms], deadline)
            forms, tried = forms + _best_composed(walk, forms), tried + len(walk.trials)
        return Outcome(_guarded(forms, sample), tried, complete)
