"""The walk within a family: from its seeds, terms are dropped, merged and added while that pays."""

from collections.abc import Iterable

import numpy as np

from workbench.base.arrays import Array
from workbench.base.parallel import pause
from workbench.search.screening import Trial, descend, start_of
from workbench.search.seeds import Seed, gains, possible_drifts
from workbench.search.shapes import COMMON, FIRST, SECOND, TWO_PRODUCTS, Rules, Sample, Shape, Term

_MOST_DRIFTS = 2
_FOLLOWED = 2
"""Seeds of a family that are walked from."""
_ROUNDS = 3


class FamilyWalk:
    def __init__(self, sample: Sample, rules: Rules) -> None:
        self.sample, self.rules = sample, rules
        self.trials: dict[Shape, Trial[Shape]] = {}
        self.shrunk: set[Shape] = set()
        self.plain: dict[int, float] = {}
        """The least sum of squares of a power law, by its count of constants."""

    def fit(self, shape: Shape, start: Array, again: bool = False) -> Trial[Shape] | None:
        known = self.trials.get(shape)
        if (known and known.settled and not again) or not self.rules.allow(shape):
            return known
        pause()
        trial = descend(shape, self.sample, self.rules, start)
        if trial and (not known or trial.cost < known.cost):
            self.trials[shape] = trial
        return self.trials.get(shape)

    def merit(self, trial: Trial[Shape]) -> float:
        """Schwarz's criterion. It only steers the walk: cross-validation does the ranking."""
        count = len(self.sample)
        return float(count * np.log(trial.cost) + self.rules.size(trial.shape) * np.log(count))

    def _smaller(self, trial: Trial[Shape]) -> Trial[Shape] | None:
        """Without the exponent, or the difference between two exponents, that matters least by Wald's test."""
        shape, (_, jacobian, _) = trial.shape, trial.linearised()
        gram = jacobian @ jacobian.T
        covariance = np.zeros((len(trial.theta), len(trial.theta)))
        covariance[np.ix_(trial.free, trial.free)] = np.linalg.inv(gram + np.diag(1e-10 * gram.diagonal() + 1e-100))
        unit, moves = np.eye(len(trial.theta)), []
        for place, term in enumerate(shape.terms):
            others = [other for other in shape.terms if other != term]
            if term.group >= 0 and (term.along < 0 or len(shape.drifts) > 1):
                moves.append((unit[place], others, term))
            if term.product == FIRST and term.is_exponent and (twin := Term(SECOND, term.group)) in others:
                merged = [Term(COMMON, term.group), *(other for other in others if other != twin)]
                moves.append((unit[place] - unit[shape.terms.index(twin)], merged, term))
        variances = [max(float(contrast @ covariance @ contrast), 1e-300) for contrast, _, _ in moves]
        losses = [
            (contrast @ trial.theta) ** 2 / variance
            for (contrast, _, _), variance in zip(moves, variances, strict=True)
        ]
        for place in np.argsort(losses, kind="stable"):
            contrast, terms, term = moves[place]
            if not self.rules.allow(smaller := shape.with_terms(terms)):
                continue
            # The other constants make up for the loss, unless that linear guess leads out of the model's domain.
            adjusted = trial.theta - covariance @ contrast * (contrast @ trial.theta) / variances[place]
            near = losses[place] < 0.5 * trial.cost and np.abs(adjusted - trial.theta).max() < 2
            for theta in (adjusted, trial.theta) if near else (trial.theta,):
                values = dict(zip(shape.terms, theta.tolist(), strict=False))
                values.setdefault(Term(COMMON, term.group), values[term])
                if found := self.fit(smaller, start_of(smaller, values, theta[len(shape.terms) :])):
                    return found
        return None

    def _larger(self, trial: Trial[Shape]) -> Trial[Shape] | None:
        """With the term that the score test favours."""
        shape, values, every = trial.shape, trial.values, range(len(self.sample.logs))
        products = (
            (COMMON, FIRST, SECOND) if shape.kind in TWO_PRODUCTS else (FIRST if shape.kind == "offset" else COMMON,)
        )
        offered = [Term(product, group) for group in every for product in products]
        if 0 < len(shape.drifts) < _MOST_DRIFTS:
            offered += possible_drifts(self.sample, self.rules, shape.groups_in(COMMON))
        offered = [term for term in offered if term not in values]
        if not offered:
            return None
        r, jacobian, shares = trial.linearised()
        gain = gains(
            jacobian, r, self.sample.columns(offered) * shares[[term.product for term in offered]] * self.sample.weights
        )
        for place in np.argsort(-gain, kind="stable")[:4]:
            term, start = offered[place], dict(values)
            if gain[place] < 2 * trial.cost / len(r):
                break
            if term.product != COMMON and Term(COMMON, term.group) in start:
                shared = start.pop(Term(COMMON, term.group))
                start |= {Term(FIRST, term.group): shared, Term(SECOND, term.group): shared}
            larger = shape.with_terms([*start, term])
            if found := self.fit(larger, start_of(larger, start, trial.extras)):
                return found
        return None

    def _shrink(self, trial: Trial[Shape]) -> list[Trial[Shape]]:
        """Down to where a plain power law of the same size does as well."""
        path = [trial]
        while trial.shape not in self.shrunk:
            self.shrunk.add(trial.shape)
            if not (smaller := self._smaller(trial)):
                break
            path.append(trial := smaller)
            size = self.rules.size(trial.shape)
            if trial.cost > self.plain.get(size, np.inf) and self.merit(trial) > self.merit(path[-2]):
                break
        return path

    def follow(self, seeds: Iterable[Seed]) -> None:
        fitted = {trial.shape: trial for shape, start in seeds if (trial := self.fit(shape, start, again=True))}
        ranked = sorted(fitted.values(), key=self.merit)
        for trial in ranked[:_FOLLOWED]:
            if trial.cost > 1.5 * ranked[0].cost:
                break
            for _ in range(_ROUNDS):
                trial = grown = min(self._shrink(trial), key=self.merit)
                while self.rules.size(grown.shape) <= self.rules.most_constants and (larger := self._larger(grown)):
                    paid, grown = self.merit(larger) < self.merit(grown), larger
                    if not paid:
                        break
                if grown is trial:
                    break
                trial = grown
