"""A beam search among composed forms. Each sweep takes, at each length, the best form that it has not yet taken.

It ends when sweeps stop paying. That is counted in forms and never in seconds, so a result can be repeated.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

import numpy as np

from workbench.base.parallel import pause
from workbench.search import physics
from workbench.search.chance import misfits, price_of_constant, surprise
from workbench.search.composed import pruning
from workbench.search.composed.growing import Growth
from workbench.search.composed.trees import DRIFTS, PAIRS, Composed, Factor, Product, tidy, varying
from workbench.search.screening import Trial, descend
from workbench.search.shapes import Rules, Sample, Structure

_MOST_BRACKETS, _DEEPEST, _MOST_DRIFTS = 4, 3, 2
_SPARE = 2
"""Constants beyond the limit that a form may have on the way to a smaller one."""
_READABLE = 3
"""By how much a form's length may exceed the limit on its constants."""
_EFFORT, _OVERHEAD = 2_000_000, 800
"""The most rows that one search fits, over all its forms; and the rows that a fit's fixed cost is worth."""
_FIRST_STEPS = 6
_CONCLUSIVE = 100
"""With so many rows, a power law that leaves no pattern needs no further search."""
_PATIENCE = 5
"""Sweeps without a gain, while the best form still leaves a pattern in its residuals."""
_SAME_OUTLINE = 6.0
"""What a form loses in its turn for each one like it that has been taken, in units of the merit."""
_OUT_OF_BOUNDS = 25.0
"""And what it loses for breaking a condition, since its neighbours may not."""


class Walk:
    def __init__(self, sample: Sample, rules: Rules, active: Sequence[int]) -> None:
        self.sample, self.rules, self.active = sample, rules, active
        self.trials: dict[Composed, Trial[Composed]] = {}
        self.merits: dict[Composed, float] = {}
        self.tried: Counter[Composed] = Counter()
        self.taken: set[Composed] = set()
        self.outlines: Counter[object] = Counter()
        self.least = np.full(60, np.inf)
        """The least sum of squares at each length or below."""
        self.verdicts: dict[Trial[Composed], bool] = {}

    @cached_property
    def growth(self) -> Growth:
        return Growth(self.sample, self.rules, self.active)

    def _shape(self, tree: Product) -> Composed:
        return Composed.of(tidy(tree, self.rules.pinned))

    def _allows(self, shape: Composed) -> bool:
        rules = self.rules
        return (
            shape.size < rules.most_constants + _SPARE
            and shape.length <= rules.most_constants + _READABLE + _SPARE
            and _is_well_formed(shape)
            and all(_keeps_exponent(shape, group, rules) for group in shape.groups & rules.limits.keys())
            and rules.required & rules.limits.keys() <= shape.groups
            and not (rules.asymptotes and not all(map(_tends_to_one, shape.tree)))
        )

    def fit(self, tree: Product) -> None:
        shape = self._shape(tree)
        if not self._allows(shape):
            return
        pause()
        self.tried[shape] += 1
        start, length = np.array([each.value for each in shape.factors]), int(shape.length)
        trial = descend(shape, self.sample, self.rules, start, _FIRST_STEPS)
        if trial and not trial.settled and trial.cost < 1.3 * self.least[length]:
            trial = descend(shape, self.sample, self.rules, trial.theta, 30)
        if trial and (shape not in self.trials or trial.cost < self.trials[shape].cost * (1 - 1e-3)):
            self.trials[shape] = trial
            self.merits[shape] = self.merit(trial)
            self.least[length:] = np.minimum(self.least[length:], trial.cost)
            self.taken.discard(shape)

    def merit(self, trial: Trial[Structure]) -> float:
        """What the guard against chance goes by. Less is better."""
        length = self.rules.size(trial.shape) + trial.shape.intricacy
        return surprise(trial.residuals, self.sample) + price_of_constant(len(self.sample.logs)) * length

    def is_eligible(self, shape: Composed) -> bool:
        """The choice of its brackets counts as one of a form's constants."""
        trial = self.trials[shape]
        if trial not in self.verdicts:
            most = self.rules.most_constants
            fits = shape.size + (not shape.is_plain) <= most and shape.length <= most + _READABLE
            fits = fits and self.rules.required <= shape.groups
            self.verdicts[trial] = fits and trial.is_determined() and physics.holds(trial, self.rules)
        return self.verdicts[trial]

    def ranked(self, is_wanted: Callable[[Trial[Composed]], bool] = bool) -> Iterator[Trial[Composed]]:
        """Those that may be recommended, the best first."""
        for shape in sorted(self.merits, key=self.merits.__getitem__):
            if is_wanted(self.trials[shape]) and self.is_eligible(shape):
                yield self.trials[shape]

    def _expand(self, shape: Composed) -> None:
        trial = self.trials[shape]
        self.taken.add(shape)
        self.outlines[shape.outline, shape.size] += 1
        fitted = trial.shape.with_values(trial.theta)

        def allowed(tree: Product) -> bool:
            new = self._shape(tree)
            return self.tried[new] < (1 if new in self.trials and self.trials[new].settled else 2) and self._allows(new)

        for trees in (
            pruning.smaller(trial, allowed),
            self.growth.larger(trial, fitted.tree, allowed),
            filter(allowed, chain(pruning.plainer(trial), pruning.alike(fitted, self.sample))),
        ):
            for tree in trees:
                self.fit(tree)

    def _next(self, size: int) -> Composed | None:
        def turn(shape: Composed) -> float:
            return self.merits[shape] + _SAME_OUTLINE * self.outlines[shape.outline, size]

        waiting = sorted((shape for shape in self.trials if shape.size == size and shape not in self.taken), key=turn)
        # One function has several spellings, which fit alike.
        done = np.array([self.trials[shape].cost for shape in self.taken if shape.size == size])
        fresh = (shape for shape in waiting if not (np.abs(done / self.trials[shape].cost - 1) < 2e-5).any())
        first = islice(fresh, 4)
        return min(first, key=lambda shape: turn(shape) + _OUT_OF_BOUNDS * (not self.is_eligible(shape)), default=None)

    def _sweep(self, deadline: float) -> bool:
        for size in () if self.rules.known else range(self.rules.most_constants + _SPARE):
            leader = min(self.merits, key=self.merits.__getitem__, default=None)
            if leader is not None and size <= leader.size + _SPARE and (shape := self._next(size)):
                if time.time() > deadline:
                    return False
                self._expand(shape)
        for _ in range(self.rules.most_constants):
            if not self.merits or (best := min(self.merits, key=self.merits.__getitem__)) in self.taken:
                break
            self._expand(best)
        return True

    def follow(self, seeds: Iterable[Product], rivals: Sequence[Trial[Structure]], deadline: float) -> bool:
        """`rivals` are the families' best forms. False if the time ran out."""
        merit, leader = self.merit, min(rivals, key=self.merit, default=None)
        is_plain = leader and leader.shape.family in ("constant", "power") and not self.sample.is_linear
        if leader and is_plain and len(self.sample) >= _CONCLUSIVE and not misfits(leader):
            return True
        for tree in seeds:
            self.fit(tree)
        best, idle = merit(leader) if leader else np.inf, 0
        for _ in range(self.rules.sweeps):
            if len(self.tried) * (len(self.sample) + _OVERHEAD) > _EFFORT:
                break
            if not self._sweep(deadline):
                return False
            if (leader := min([*rivals, *islice(self.ranked(), 1)], key=merit, default=None)) is None:
                continue
            best, idle = min(best, merit(leader)), 0 if merit(leader) < best - 2 else idle + 1
            if idle >= (_PATIENCE if misfits(leader) else 3 if leader.shape.kind == "composed" else 1):
                break
        return True


def _is_well_formed(shape: Composed) -> bool:
    """A long polynomial in logarithms is kept out by the limit on drifts."""
    drifts = [each for each in shape.tree if each.kind in DRIFTS]
    powers = {each.group for each in shape.tree if each.kind == "power" and not each.fixed}
    return (
        sum(bool(each.parts) for each in shape.factors) <= _MOST_BRACKETS
        and all(len(path) <= _DEEPEST for path, _ in shape.products)
        and len(drifts) <= _MOST_DRIFTS
        and all(each.group in powers for each in drifts)
        and not any(each.kind in DRIFTS for each in shape.factors[len(shape.tree) :])
        and not any(map(_adds_twice, shape.factors))
    )


def _tends_to_one(factor: Factor) -> bool:
    """Whether a factor can level off at an end of its group, as all must in a form with a limit."""
    if factor.kind in ("sum", "difference"):
        return not factor.parts[0]
    return factor.kind in ("multiplier", "rest", "more", "saturation", "tanh", "exponential")


def _keeps_exponent(shape: Composed, group: int, rules: Rules) -> bool:
    """It stands once, in front; or inside, where a limit leaves no room for it in front."""
    (low, high), (own, *others) = rules.limits[group], [each for each in shape.factors if each.group == group]
    is_placed = bool(rules.asymptotes) or any(each is own for each in shape.tree)
    return (
        not others
        and is_placed
        and own.kind in ("power", "exp")
        and (low <= own.value <= high if own.fixed else low < high)
    )


def _adds_twice(factor: Factor) -> bool:
    """(1 + X) - a is a long way to write X + b."""
    terms = [leaf for part in factor.parts for leaf in varying(part)] if factor.kind in PAIRS else []
    return len(terms) == 1 and terms[0].kind in ("more", "rest") and terms[0].fixed and terms[0].value == 1
