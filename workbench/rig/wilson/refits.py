"""The reduction and fit once more, from readings that are off. Of very many runs, a weighted few stand for all."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.records import frozen
from workbench.fitting.solving.batch import descend
from workbench.fitting.solving.problem import Problem
from workbench.rig.wilson.line import statistics
from workbench.rig.wilson.model import Model, Solved
from workbench.uncertainty.propagation import with_errors
from workbench.uncertainty.sensors import Source

SCATTER = "scatter of the runs"
MOST_REFITTED = 600
"""Runs. With so many, the error of the choice is less than that of 2,000 Monte Carlo samples."""


@frozen(eq=False)
class Refits:
    """Called with each reading's errors, samples by `rows`, it gives each sample's constants, line and means."""

    solved: Solved
    """With only the runs that are refitted."""
    rows: Index
    counts: Array | None = None
    """How many runs each stands for."""
    y_shift: Array | float = 0.0
    shifts: Mapping[str, Array] = field(default_factory=dict)
    """With these two, the chosen runs without errors give the results of all the runs."""

    @classmethod
    def of(cls, solved: Solved) -> "Refits":
        whole = solved.problem
        if len(whole) <= MOST_REFITTED:
            return cls(solved, np.arange(len(whole)))
        residuals, slopes = whole.linearise(solved.theta)
        weights = np.ones(len(whole)) if whole.weights is None else whole.weights
        rows, counts = _chosen(whole.y, slopes, weights)
        problem = replace(whole.take(rows), weights=weights[rows] * counts)
        pull = _step(slopes[:, rows], residuals[rows], weights[rows] * counts) - _step(slopes, residuals, weights)
        refits = cls(
            replace(solved, points=solved.points.take(rows), problem=problem), rows, counts, pull @ slopes[:, rows]
        )
        own, true = refits({SCATTER: np.zeros((1, len(rows)))}), _results(solved.model, whole, solved.theta)
        return replace(refits, shifts={name: np.nan_to_num(true[name] - own[name]) for name in own})

    def sources(self, sources: Sequence[Source]) -> list[Source]:
        """A run that stands for many has the random error of their mean, and their offset in full."""
        if self.counts is None:
            return list(sources)
        taken = [source.take(self.rows) for source in sources]
        return [each if each.systematic else replace(each, size=each.size / np.sqrt(self.counts)) for each in taken]

    def __call__(self, errors: Mapping[str, Array]) -> dict[str, Array]:
        solved, model, samples = self.solved, self.solved.model, len(next(iter(errors.values())))
        points = with_errors(solved.points, {name: each for name, each in errors.items() if name != SCATTER}, samples)
        theta = np.tile(solved.theta, (samples, 1))
        scatter, of_mean = errors.get(SCATTER, np.zeros(len(self.rows))), model.plan.method == "resistance"
        with np.errstate(all="ignore"):
            for _ in range(4 if model.needs_wall_temperature else 1):
                problem = model.problem(points, samples)
                y = problem.y + self.y_shift + (0 if of_mean else scatter)
                problem = replace(problem, y=y, weights=solved.problem.weights)
                if model.has_own_estimator:
                    found = model.own_estimate(problem, theta, self.counts)
                else:
                    found, _, settled = descend(problem, theta, steps=200, tolerance=1e-13)
                    found[~settled] = np.nan
                theta = np.where(np.isnan(found), solved.theta, found)
                points = model.rewalled(points, problem, theta)
            found = found / (1 + of_mean * np.average(scatter, -1, self.counts, keepdims=True))
            results = _results(model, problem, found, self.counts)
        return {name: values + self.shifts.get(name, 0) for name, values in results.items()}


def _results(model: Model, problem: Problem, theta: Array, counts: Array | None = None) -> dict[str, Array]:
    means = {f"mean {side}": each for side, each in model.mean_resistances(problem, theta, counts).items()}
    return statistics(model, problem, theta) | means


def _step(slopes: Array, residuals: Array, weights: Array) -> Array:
    """Gauss and Newton's."""
    design = (slopes * np.sqrt(weights)).T
    scale = np.linalg.norm(design, axis=0) + 1e-300
    return np.asarray(np.linalg.lstsq(design / scale, residuals * np.sqrt(weights))[0] / scale)


def _chosen(order_by: Array, slopes: Array, weights: Array) -> tuple[Index, Array]:
    """Runs from all along the line, and how many each stands for (Horvitz and Thompson, 1952).

    A run's chance grows with its leverage (Ma et al., 2015), so that the few on which a constant rests are all kept.
    Weights turned over find those whose errors count most in an unweighted mean.
    """
    leverages = [np.mean(np.linalg.qr((slopes * weights**power).T)[0] ** 2, axis=1) for power in (0.5, -0.5)]
    chance = np.minimum(MOST_REFITTED * np.mean([np.full(len(weights), 1 / len(weights)), *leverages], axis=0), 1)
    order = np.argsort(order_by, kind="stable")
    rows = np.sort(order[np.diff(np.floor(np.cumsum(chance[order]) + 0.5), prepend=0) > 0])
    return rows, 1 / chance[rows]
