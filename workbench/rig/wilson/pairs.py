"""Every pair of the two sides' forms, fitted at once.

A pair is linear in its two multipliers. Each error that the runs share, such as a sensor's offset, is one more constant
with a standard normal prior, which is generalised least squares (Aitken, 1935) without a matrix of runs by runs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.records import frozen
from workbench.quantities import Points
from workbench.rig.glossary import SIDES
from workbench.rig.wilson import forms
from workbench.rig.wilson.model import Solved
from workbench.uncertainty.propagation import with_errors
from workbench.uncertainty.sensors import Source

_STEP = 0.05
"""In standard uncertainties."""
_HELD = 1e14
"""The weight that holds the multiplier of a given coefficient at 1, against that of the runs."""


@frozen(eq=False)
class Change:
    """What one standard error does in each run: to the two sides' joint resistance, and to logarithms of each side."""

    y: Array
    shape: Array
    """Pairs by sides by runs."""
    per: Array
    uniform: bool = False
    """Whether any value within the square root of 3 standard errors is as likely as zero."""


@dataclass(frozen=True, eq=False)
class Fits:
    cost: Array
    resistance: Array
    """Pairs by sides: the reciprocal of the mean coefficient, which may pass through zero."""
    stderr: Array
    residuals: Array
    """In standard deviations."""


class Pairs:
    """The first pair is the plot's own. The wall temperatures stay those of the plot."""

    def __init__(self, solved: Solved, rows: Index) -> None:
        self.solved, self.rows, self.points = solved, rows, solved.points.take(rows)
        self._names = [forms.readable(solved.model.rig, self.points, side) for side in SIDES]
        self.y, self.per, streams = self._read(self.points)
        self._forms = [forms.plausible(solved, *each) for each in zip(SIDES, streams, strict=True)]
        self._places = np.indices([len(each) for each in self._forms]).reshape(2, -1)
        self.forms = [(self._forms[0][tube], self._forms[1][shell]) for tube, shell in self._places.T]
        shapes = self._shapes(streams)
        # Scaled so that the plot's own multipliers are 1, and all others near it.
        self._scale = np.array([each[forms.OWN].mean() for each in streams])[:, None] / shapes.mean(-1, keepdims=True)
        self.shapes = shapes * self._scale
        self.leeway = [change for side in (0, 1) for change in self._leeway(side, streams[side])]

    def _read(self, points: Points) -> tuple[Array, Array, list[forms.Stream]]:
        model = self.solved.model
        problem = model.problem(points)
        parts = model.resistances(problem, self.solved.theta)
        per = np.array([problem.data.get(f"per_{side}", np.ones(len(points))) for side in SIDES])
        streams = [
            {key: points.numbers(name) for key, name in names.items()} | {forms.OWN: np.abs(own / parts[side])}
            for side, names, own in zip(SIDES, self._names, per, strict=True)
        ]
        return problem.y - problem.data["R_fixed"], per, streams

    def _shapes(self, streams: Sequence[forms.Stream]) -> Array:
        sides = zip(self._forms, streams, self._places, strict=True)
        return np.stack([np.array([form.shape(stream) for form in own])[at] for own, stream, at in sides], axis=1)

    def _leeway(self, side: int, stream: forms.Stream) -> list[Change]:
        changes = np.zeros((3, *self.shapes.shape))
        own = np.stack([forms.leeway(form, stream) for form in self._forms[side]], axis=1)
        changes[:, :, side] = own[:, self._places[side]]
        return [Change(0 * self.y, change, 0 * self.per, place == 0) for place, change in enumerate(changes)]

    def change(self, source: Source) -> Change:
        y, per, streams = self._read(with_errors(self.points, source.take(self.rows).errors(_STEP)))
        steps = y - self.y, np.log(self._shapes(streams) * self._scale / self.shapes), np.log(per / self.per)
        return Change(*(np.nan_to_num(step) / _STEP for step in steps))

    def misfit(self, change: Change, resistance: Array) -> Array:
        """Pairs by runs: how far the change moves the fitted resistance from the measured one."""
        parts = (resistance * self.shapes.mean(axis=-1))[..., None] * self.per / self.shapes
        return np.sum(parts * (change.per - change.shape), axis=1) - change.y

    def fit(self, spread: Array, shared: Sequence[Change] = (), about: Fits | None = None) -> Fits:
        """`spread` is each run's standard deviation. The shared errors are linearised about an earlier fit."""
        model, means = self.solved.model, self.shapes.mean(axis=-1)
        columns = list(np.moveaxis(self.per / self.shapes, 1, 0))
        columns += [np.full_like(columns[0], self.y.mean())] * model.fits_wall
        free = len(columns)
        columns += [self.misfit(each, about.resistance) for each in shared] if about else []
        design, y = np.stack(columns, axis=1) / spread, self.y / spread
        prior, centre = 1.0 * (np.arange(len(columns)) >= free), np.zeros(len(columns))
        for place, side in enumerate(SIDES):
            if not model.terms[side].multiplier:
                prior[place], centre[place] = _HELD * (y @ y), 1
        normal = design @ design.transpose(0, 2, 1) + np.diag(prior)
        size = np.sqrt(np.einsum("pii->pi", normal))
        sizes = size[:, :, None] * size[:, None]
        covariance = np.linalg.inv(normal / sizes + 1e-14 * np.eye(len(columns))) / sizes
        step = np.einsum("pij,pj->pi", covariance, np.einsum("pin,pn->pi", design, y - centre @ design))
        residuals = y - np.einsum("pi,pin->pn", centre + step, design)
        gradient = np.zeros((*means.shape, len(columns)))
        gradient[:, (0, 1), (0, 1)] = 1 / means
        for place, each in enumerate(shared if about else (), free):
            gradient[..., place] = -(centre + step)[:, :2] * np.mean(self.shapes * each.shape, axis=-1) / means**2
        allowed = [3 * each.uniform for each in shared] if about else []
        return Fits(
            np.sum(residuals**2, axis=-1) + np.sum(np.maximum(step[:, free:] ** 2 - allowed, 0), axis=-1),
            np.einsum("psi,pi->ps", gradient, centre + step),
            np.sqrt(np.abs(np.einsum("psi,pij,psj->ps", gradient, covariance, gradient))),
            residuals,
        )
