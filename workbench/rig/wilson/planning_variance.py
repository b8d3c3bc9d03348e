"""The variance that a Wilson plot's answers would have with other runs or sensors, to first order (GUM 5.1).

The runs are weighted as the plot weights them, by their random errors alone. So an offset does not average out, and the
covariance is that of weighted least squares under errors that its weights do not describe (Fedorov, 1972).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.records import frozen
from workbench.quantities import Points
from workbench.rig.glossary import SIDES
from workbench.rig.wilson.errors import Size
from workbench.rig.wilson.model import Solved
from workbench.rig.wilson.refits import SCATTER
from workbench.uncertainty.propagation import effects
from workbench.uncertainty.sensors import Source

_STEP = 1e-5


@frozen(eq=False)
class Responses:
    """How the residuals of some runs follow the constants and the errors. The runs are in the last axis."""

    slopes: Array
    """For each constant, by a share of its value."""
    errors: Array
    """For each source, by its standard uncertainty."""
    weights: Array

    def take(self, runs: Index) -> "Responses":
        return Responses(self.slopes[:, runs], self.errors[:, runs], self.weights[runs])


def _evaluated(solved: Solved, points: Points, theta: Array) -> dict[str, Array]:
    """Each run's residual and each side's coefficient, once the wall temperatures have followed."""
    model = solved.model
    for _ in range(3 * model.needs_wall_temperature):
        points = model.rewalled(points, model.problem(points), theta)
    problem = model.problem(points)
    parts = model.resistances(problem, theta)
    sides = {side: problem.data.get(f"per_{side}", 1) / parts[side] for side in SIDES}
    return {"residual": problem.residuals(theta), **sides}


def scales(solved: Solved) -> Array:
    return np.where(solved.theta == 0, 1, np.abs(solved.theta))


def _derivatives(solved: Solved, points: Points, sources: Sequence[Source]) -> tuple[dict[str, Array], ...]:
    here = _evaluated(solved, points, solved.theta)
    moved = [_evaluated(solved, points, solved.theta + step) for step in np.diag(_STEP * scales(solved))]
    slopes = {key: np.array([(each[key] - here[key]) / _STEP for each in moved]) for key in here}
    sensors = [source for source in sources if source.name != SCATTER]
    return here, slopes, effects(points, sensors, lambda each: _evaluated(solved, each, solved.theta))


def _random(sources: Sequence[Source]) -> Index:
    return np.flatnonzero([not source.systematic and source.name != SCATTER for source in sources])


def responses(solved: Solved, sources: Sequence[Source], points: Points) -> Responses:
    """Of the plot's own runs, or of further ones with the same sensors. The scatter is the last source, if one."""
    sized = [
        replace(source, size=Size.of(solved.points, source.name, source.size).on(points, source.name))
        if points is not solved.points and source.name != SCATTER
        else source
        for source in sources
    ]
    _, slopes, moved = _derivatives(solved, points, sized)
    errors, spread = moved["residual"], np.ones(len(points))
    if solved.problem.shifts:
        spread = np.sqrt(np.sum(errors[_random(sources)] ** 2, axis=0))
    elif solved.problem.weights is not None:
        # Rose's weights.
        spread = solved.points.numbers("Q").mean() / points.numbers("Q")
    scatter = [np.mean(source.size / solved.problem.spread) * spread for source in sources if source.name == SCATTER]
    return Responses(slopes["residual"], np.vstack([errors, *scatter]), spread**-2.0)


@frozen(eq=False)
class Campaign:
    """The runs that were made, and how the answers follow: the constants, then the logarithms of the two means."""

    sources: Sequence[Source]
    runs: Responses
    gradients: Array
    """Answers by constants."""
    direct: Array
    """Answers by sources: a flow meter's offset moves a mean coefficient through its formula too."""
    weighted: bool

    @classmethod
    def of(cls, solved: Solved, sources: Sequence[Source]) -> "Campaign":
        here, slopes, moved = _derivatives(solved, solved.points, sources)
        count = len(solved.theta)
        gradients = np.vstack([np.eye(count), *(slopes[side].mean(axis=1) / here[side].mean() for side in SIDES)])
        direct = np.zeros((len(gradients), len(sources)))
        for place, side in enumerate(SIDES, count):
            direct[place, : len(moved[side])] = moved[side].mean(axis=1) / here[side].mean()
        return cls(sources, responses(solved, sources, solved.points), gradients, direct, bool(solved.problem.shifts))

    def with_smaller(self, factors: Mapping[int, float]) -> "Campaign":
        """The same runs, with the errors of some sources multiplied."""
        by = np.array([factors.get(place, 1.0) for place in range(len(self.sources))])
        errors = self.runs.errors * by[:, None]
        weights = 1 / np.sum(errors[_random(self.sources)] ** 2, axis=0) if self.weighted else self.runs.weights
        return replace(self, runs=Responses(self.runs.slopes, errors, weights), direct=self.direct * by)

    def sums(self, runs: Responses) -> list[Array]:
        """What each run adds to the normal equations, to each source's noise in them, and to each source's pull."""
        pulled = runs.weights * runs.slopes
        return [
            np.einsum("ir,jr->rij", pulled, runs.slopes),
            np.einsum("sr,ir,jr->rsij", runs.errors**2, pulled, pulled),
            np.einsum("sr,ir->ris", runs.errors, pulled),
        ]

    def totals(self, further: Responses | None = None) -> list[Array]:
        own = [each.sum(axis=0) for each in self.sums(self.runs)]
        return own if further is None else [a + b.sum(axis=0) for a, b in zip(own, self.sums(further), strict=True)]

    def variances(self, totals: Sequence[Array]) -> Array:
        """Answers by sources. With a first axis more, it takes many designs at once."""
        normal, noise, pull = totals
        through = self.gradients @ np.linalg.inv(normal)
        random = np.einsum("...ai,...sij,...aj->...as", through, noise, through)
        systematic = [source.systematic for source in self.sources]
        return np.where(systematic, (self.direct - through @ pull) ** 2, np.maximum(random, 0))


def best_runs(campaign: Campaign, possible: Responses, count: int, answers: Index) -> Index:
    """Those that make the product of the answers' variances least: added one by one, then exchanged (Fedorov, 1972)."""
    each, own = campaign.sums(possible), campaign.totals()

    def best_beside(others: list[int]) -> int:
        totals = [made + part[others].sum(axis=0) + part for made, part in zip(own, each, strict=True)]
        return int(np.argmin(np.log(campaign.variances(totals).sum(axis=-1)[:, answers]).sum(axis=-1)))

    chosen: list[int] = []
    for _ in range(count):
        chosen.append(best_beside(chosen))
    for _ in range(10):
        before = list(chosen)
        for place in range(count):
            chosen[place] = best_beside(chosen[:place] + chosen[place + 1 :])
        if chosen == before:
            break
    return np.sort(chosen)
