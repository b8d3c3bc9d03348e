"""A random offset for each source, by restricted maximum likelihood (REML; Patterson and Thompson, 1971)."""

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.fitting.solving.linear import factorise
from workbench.fitting.solving.problem import Problem, advance
from workbench.fitting.solving.solver import Solution
from workbench.fitting.solving.sums import products, products_of_some, totals


class OffsetSums:
    """The generalised least-squares products of some columns, of which the last is the residuals.

    They depend on the ratio of the variances between and within sources. `ratios` has a line of those for each fit:
    for the one of all the sources, or for each fit `without` one of a run of them.
    """

    def __init__(self, columns: Array, sources: Index) -> None:
        self._sources, self._sizes = sources, np.bincount(sources)
        self._means = totals(columns, sources) / self._sizes[:, None]
        self._centred = columns - self._means.T[:, sources]
        self._within = self._centred @ self._centred.T
        # Sources of one size count alike, which keeps the time for a ratio from growing with their number.
        self._distinct, alike, self._counts = np.unique(self._sizes, return_inverse=True, return_counts=True)
        self._between = products(self._means.T, alike)

    def _within_without(self, without: slice | None) -> Array:
        if without is None:
            return self._within[None]
        return self._within - products_of_some(self._centred, self._sources, without)

    def _at(self, ratios: Array, within: Array, without: slice | None) -> Array:
        found = within[:, None] + np.tensordot(1 / (1 / self._distinct + ratios[..., None]), self._between, 1)
        if without is not None:
            means = self._means[without, None] / np.sqrt(1 / self._sizes[without, None] + ratios)[..., None]
            found -= means[..., :, None] * means[..., None, :]
        return np.asarray(found)

    def at(self, ratios: Array, without: slice | None = None) -> Array:
        """A matrix for each fit, at its one ratio."""
        return self._at(ratios[:, None], self._within_without(without), without)[:, 0]

    def best_ratios(self, without: slice | None = None) -> Array:
        """Where the likelihood is highest. It can have two peaks, so a grid is searched and then refined."""
        within, gone = self._within_without(without), 0 if without is None else self._sizes[without, None]
        dof = len(self._sources) - gone - len(self._within) + 1
        best, offsets = np.zeros(len(within)), np.linspace(-24, 24, 49)
        for _ in range(7):
            ratios = np.exp(best[:, None] + offsets)
            matrices = self._at(ratios, within, without)
            whole, design = np.linalg.slogdet(matrices)[1], np.linalg.slogdet(matrices[..., :-1, :-1])[1]
            volume = np.log1p(ratios[..., None] * self._distinct) @ self._counts - np.log1p(ratios * gone)
            with np.errstate(invalid="ignore"):
                deviance = dof * (whole - design) + design + volume
            best = best + offsets[np.argmin(np.where(np.isfinite(deviance), deviance, np.inf), axis=1)]
            offsets = (offsets[1] - offsets[0]) * np.linspace(-1, 1, 17)
        return np.exp(best)


def mixed(problem: Problem, solution: Solution) -> Solution:
    """A nonlinear form is linearised anew until it settles."""
    theta, sources = solution.theta, np.asarray(problem.sources)
    logged = problem.logged if problem.is_direct else problem.multipliers
    for _ in range(100):
        state = factorise(problem, theta, logged)
        if state is None or state.cost == 0:
            return Solution(theta, state is not None, between=0, within=0)
        size = np.sqrt(state.cost)
        sums = OffsetSums(np.vstack([state.basis, state.r / size]), sources)
        ratio = sums.best_ratios()
        matrix = sums.at(ratio)[0]
        inner = np.linalg.pinv(matrix[:-1, :-1], hermitian=True)
        gain = matrix[-1, :-1] @ inner @ matrix[:-1, -1]
        step = -state.inverse @ inner @ matrix[:-1, -1] * size
        if problem.is_direct or gain <= 1e-11 * matrix[-1, -1] + 1e-24:
            theta = advance(theta, step, logged)
            variance = max(matrix[-1, -1] - gain, 0) * state.cost / (len(problem) - len(state.kept))
            inverse = state.inverse * np.where(logged & ~problem.logged, theta, 1)[:, None]
            between, within = np.sqrt(variance * np.array([ratio[0], 1])).tolist()
            return Solution(
                theta, True, covariance=inverse @ inner @ inverse.T * variance, between=between, within=within
            )
        for halving in range(20):
            trial = advance(theta, step / 2**halving, logged)
            with np.errstate(all="ignore"):
                if OffsetSums(problem.residuals(trial)[None] / size, sources).at(ratio).item() < matrix[-1, -1]:
                    break
        else:
            break
        theta = trial
    return Solution(theta, False)
