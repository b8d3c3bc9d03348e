"""The constants again on resampled data: without each unit in turn, or with units drawn at random.

A unit is a source, a fold or a row. A constant that a sample cannot determine comes back as NaN.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.parallel import pause, run_all
from workbench.base.records import frozen
from workbench.fitting.intervals.condensed import without_each
from workbench.fitting.solving.batch import CELLS, descend
from workbench.fitting.solving.corrected import corrected
from workbench.fitting.solving.estimators import LOSSES, estimate, robust_weights
from workbench.fitting.solving.linear import Factorised
from workbench.fitting.solving.mixed import mixed
from workbench.fitting.solving.problem import Problem, advance, distance
from workbench.fitting.solving.solver import Solution, at_bound

_LOST = 1e-9
_SAMPLES_A_TASK = 100
_TRIED = 8
_WORTH_CONDENSING = 500_000
"""Units times rows."""
_CLOSE_ENOUGH = 0.005
"""About the most that a standard error can be off."""
_CLOSE_AT_KINKS = 0.05
"""For each refit, where the form or the loss has a kink. These errors are of either sign, and mostly cancel."""


@frozen(eq=False)
class Refits:
    problem: Problem
    solution: Solution
    state: Factorised
    """At the solution, with the `logged` constants in logarithms."""
    units: Index | None
    """Each row's unit; none where each row is its own."""

    @cached_property
    def count(self) -> int:
        return len(self.problem) if self.units is None else int(self.units.max()) + 1

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        """Each unit's share of the normal equations. In the orthonormal basis they lose no accuracy."""
        if self.units is None:
            basis = self.state.basis.T
            return basis[:, :, None] * basis[:, None, :], basis * self.state.r[:, None]
        sums = self.state.sums(self.units)
        return np.ascontiguousarray(sums[:, :-2, :-2]), np.ascontiguousarray(sums[:, :-2, -2])

    @property
    def _is_exact(self) -> bool:
        bound = at_bound(self.problem, self.solution.theta).any()
        return (
            self.problem.is_direct
            and self.problem.estimator == "least-squares"
            and not (bound or self.problem.adjusted)
        )

    def _one_step(self, gram: Array, pull: Array) -> tuple[Array, Array]:
        """One Gauss-Newton step, which is the whole refit of a direct problem; and NaN for each lost constant."""
        values, vectors = np.linalg.eigh(gram)
        lost = values < _LOST
        along = np.einsum("bji,bj->bi", vectors, pull) / np.where(lost, np.inf, values)
        step = -np.einsum("bij,bj->bi", vectors, along) @ self.state.inverse.T
        directions = self.state.inverse / np.maximum(np.linalg.norm(self.state.inverse, axis=1, keepdims=True), 1e-300)
        affected = (np.abs(directions @ vectors) * lost[:, None, :]).max(axis=2) > 1e-6
        return advance(self.solution.theta, step, self.problem.logged), np.where(affected, np.nan, 0.0)

    def _plainly(self, counts: Array, near: Array | None = None) -> Array:
        """One refit by the estimator itself, on rows that are repeated as often as they were drawn."""
        problem, each = (
            self.problem,
            counts.astype(np.intp) if self.units is None else counts.astype(np.intp)[self.units],
        )
        rows = np.repeat(np.arange(len(problem)), each)
        sample = problem.take(rows)
        if sample.sources is not None and self.units is problem.sources:
            copy = np.arange(len(rows)) - np.repeat(np.cumsum(each) - each, each)
            sample = replace(
                sample, sources=np.unique(sample.sources * (each.max() + 1) + copy, return_inverse=True)[1]
            )
        if len(rows) < len(problem.constants):
            return np.full(len(problem.constants), np.nan)
        if near is not None and np.isfinite(near).all() and not problem.is_bounded:
            found = (corrected if problem.adjusted else mixed)(sample, Solution(near, True))
            if found.converged:
                return found.theta
        found = estimate(sample, self.solution.theta, warm=True)
        return found.theta if found.converged else np.full(len(problem.constants), np.nan)

    def _iterate(self, counts: Array, guess: Array, near: bool) -> Array:
        """`near` says that `guess` should be the solution already, so that even a small step from it counts."""
        problem, theta = self.problem, self.solution.theta
        if problem.estimator in ("odr", "mixed") or problem.adjusted:
            return np.array(
                [self._plainly(drawn, own if near else None) for drawn, own in zip(counts, guess, strict=True)]
            )
        weights = counts if self.units is None else counts[:, self.units]
        if problem.estimator == "least-squares":
            weights = weights if problem.weights is None else weights * problem.weights
            # The one-step guess saves an iteration, unless the form is too curved for it.
            guess = np.where(np.isfinite(guess) & (guess * theta > 0), guess, theta)
            found, _, settled = descend(problem, guess, weights, tolerance=1e-13 if near else 1e-10, follows_bends=near)
            if not settled.all():
                found[~settled], _, settled[~settled] = descend(
                    problem, np.tile(theta, ((~settled).sum(), 1)), weights[~settled]
                )
            for place in np.flatnonzero(~settled):
                found[place] = self._plainly(counts[place])
            return found
        # A robust loss keeps the scale of the whole fit. A wide start frees the least deviation from its own vertex.
        found, active = guess if near else np.tile(theta, (len(counts), 1)), np.arange(len(counts))
        for round_ in range(150):
            r = problem.residuals(found[active])
            floor = self.solution.scale * problem.spread * 0.7**round_ * (problem.estimator == "mad")
            robust = robust_weights(problem, np.maximum(np.abs(r), floor), self.solution.scale)
            found[active] = descend(
                problem,
                found[active],
                weights[active] * robust,
                20,
                tolerance=1e-13 if near else 1e-11,
                follows_bends=True,
            )[0]
            change = np.abs((problem.residuals(found[active]) - r) / problem.spread).max(axis=1)
            active = active[(change > 1e-4 * self.solution.scale) | (problem.estimator == "mad" and round_ < 20)]
            if not len(active):
                break
        return found

    def _completed(self, guess: Array, lost: Array, counts_of: Callable[[Index], Array], near: bool = False) -> Array:
        outside = ((guess < self.problem.low) | (guess > self.problem.high)).any(axis=1)
        open_samples = np.flatnonzero(outside | (not self._is_exact))
        size = max(1, CELLS // len(self.problem))
        for start in range(0, len(open_samples), size):
            part = open_samples[start : start + size]
            guess[part] = self._iterate(counts_of(part), guess[part], near)
        return guess + lost

    def _guess_without(self, units: Index) -> tuple[Array, Array]:
        gram, pull = self._sums
        return self._one_step(np.eye(gram.shape[1]) - gram[units], pull.sum(axis=0) - pull[units])

    def _all_but(self, units: Index) -> Callable[[Index], Array]:
        return lambda part: 1.0 * (units[part, None] != np.arange(self.count))

    def _without(self, units: Index) -> Array:
        guess, lost = self._guess_without(units)
        return self._completed(guess, lost, self._all_but(units))

    @property
    def _can_be_condensed(self) -> bool:
        problem = self.problem
        if self._is_exact or problem.estimator in ("odr", "mad") or self.count < 3 * _TRIED:
            return False
        if problem.estimator == "mixed":
            return self.units is problem.sources
        return self.count * len(problem) >= _WORTH_CONDENSING

    def _condensed(self) -> Array:
        """Every refit on the condensed problem, and then on all rows for the units that move the fit most.

        Those are taken in order, until a whole batch shows that the condensed problem had given the same.
        """
        problem, theta = self.problem, self.solution.theta
        sigmas = np.maximum(np.linalg.norm(self.state.inverse, axis=1, keepdims=True), 1e-300)
        to_sigmas = np.linalg.pinv(self.state.inverse / sigmas).T / sigmas

        def apart(one: Array, other: Array) -> Array:
            steps = distance(one, other, problem.logged) @ to_sigmas
            return np.where(np.isfinite(steps).all(axis=1), np.linalg.norm(steps, axis=1), np.inf)

        gram, pull = self._sums
        guess, lost = self._one_step(np.eye(gram.shape[1]) - gram, -pull)
        moves = apart(guess, theta)
        probes = guess[np.argsort(-moves, kind="stable")[_TRIED : _TRIED + max(_TRIED, len(theta))]]
        units = np.arange(self.count) if self.units is None else self.units
        negligible = 1e-8 * np.median(moves) ** 2 + 1e-14 * self.state.cost
        found, settled = without_each(problem, self.solution, self.state, units, probes, negligible)
        moves = apart(found, theta)
        settled &= np.isfinite(moves)

        def refitted(batch: Index) -> Array:
            pause()
            return self._completed(found[batch], lost[batch], self._all_but(batch), near=True)

        is_lost = np.isnan(lost).any(axis=1)
        found[is_lost] = refitted(np.flatnonzero(is_lost))
        running_off = False
        for batch in _batches(moves, ~settled & ~is_lost):
            # Where most of these have no minimum on all rows either, the others will have none.
            found[batch] = np.nan if running_off else refitted(batch)
            running_off = np.isnan(found[batch]).mean() >= 0.5
        allowed = _CLOSE_ENOUGH if problem.is_smooth and problem.estimator != "huber" else _CLOSE_AT_KINKS
        for batch in _batches(moves, settled & ~is_lost):
            before, found[batch] = found[batch], refitted(batch)
            if np.linalg.norm(apart(found[batch], before)) <= allowed * np.linalg.norm(moves[batch]):
                break
        return found

    def leave_out(self) -> Array:
        """A row of constants for each unit."""
        if not self.problem.constants:
            return np.empty((self.count, 0))
        if self._can_be_condensed:
            return self._condensed()
        size = (
            100_000
            if self._is_exact
            else max(4, CELLS // len(self.problem))
            if self.problem.estimator in ("least-squares", *LOSSES)
            else 4
        )
        _ = self._sums
        tasks = [(np.arange(start, min(start + size, self.count)),) for start in range(0, self.count, size)]
        return np.vstack(
            [self._without(*task) for task in tasks] if self._is_exact else run_all(self._without, tasks, "Refitting")
        )

    def with_counts(self, counts: Array) -> Array:
        """A row of constants for each row of counts, which says how often each unit is taken."""
        gram, pull = self._sums
        guess, lost = self._one_step(
            (counts @ gram.reshape(self.count, -1)).reshape(-1, *gram.shape[1:]), counts @ pull
        )
        return self._completed(guess, lost, lambda part: counts[part])

    def _drawn(self, samples: int, seed: "np.random.SeedSequence") -> Array:
        rng, size = np.random.default_rng(seed), max(1, 2_000_000 // self.count)
        return np.vstack(
            [
                self.with_counts(draw_counts(rng, min(size, samples - done), self.count))
                for done in range(0, samples, size)
            ]
        )

    def bootstrap(self, samples: int, seed: int) -> Array:
        sizes = [min(_SAMPLES_A_TASK, samples - done) for done in range(0, samples, _SAMPLES_A_TASK)]
        _ = self._sums
        return np.vstack(
            run_all(
                self._drawn, list(zip(sizes, np.random.SeedSequence(seed).spawn(len(sizes)), strict=True)), "Bootstrap"
            )
        )


def _batches(moves: Array, which: Mask) -> list[Index]:
    """Some units, a few at a time, from the one that moves the fit most."""
    order = np.flatnonzero(which)[np.argsort(-moves[which], kind="stable")]
    return [order[start : start + _TRIED] for start in range(0, len(order), _TRIED)]


def draw_counts(rng: "np.random.Generator", samples: int, units: int) -> Array:
    """How often each unit comes up in each sample of as many draws as there are units."""
    drawn = rng.integers(units, size=(samples, units)) + units * np.arange(samples)[:, None]
    return np.bincount(drawn.ravel(), minlength=samples * units).reshape(samples, units).astype(float)


def folds(rows: int, count: int, seed: int) -> Index:
    """Each row's fold: equal shares, at random."""
    return np.random.default_rng(seed).permutation(np.arange(rows) % min(count, rows))
