"""A form goes through the fitting engine just as `workbench fit` would send it, with no starting values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.fitting.fit import Objective, fit
from workbench.fitting.form import Constraints, read_form
from workbench.fitting.inference import Settings
from workbench.fitting.results import Fit
from workbench.fitting.search import selection
from workbench.fitting.search.exploration import Found
from workbench.fitting.search.pool import Pool
from workbench.fitting.search.screening import descend
from workbench.fitting.search.selection import Score
from workbench.fitting.search.shapes import Rules, Sample, Shape
from workbench.fitting.search.writing import Language, Written, spellings
from workbench.quantities import REGISTRY, Points


@dataclass(frozen=True, eq=False)
class Confirmed:
    shape: Shape
    written: Written
    fit: Fit
    deviations: Array
    """Held out, absolute and in per cent, in the rows that all forms are compared on."""
    score: Score

    def from_its_start(self) -> "Confirmed":
        """For a fit that a cold start does not find."""
        return replace(self, fit=replace(self.fit, call={**self.fit.call, "start": dict(self.written.start)}))

    @property
    def start(self) -> Mapping[str, float]:
        return dict(self.fit.call.get("start", {}))


class Engine:
    """Fits each formula to all the rows that it can use, and scores it on those that all candidates have."""

    def __init__(
        self, pool: Pool, sample: Sample, rules: Rules, by: str | None, settings: Settings, call: Mapping[str, Any]
    ) -> None:
        self.call = call
        self.pool, self.sample, self.rules, self.settings = pool, sample, rules, settings
        self.objective, self.compared = Objective(by=by or "none"), pool.complete_rows()
        self.language = Language(pool.target, pool.scale, pool.groups, self._is_taken)
        self._points: dict[bytes, Points] = {}

    def _is_taken(self, name: str) -> bool:
        return name in REGISTRY or name in self.pool.points.given or name in self.pool.points.setup.definitions

    def _rows(self, shape: Shape) -> tuple[Points, Mask]:
        groups = [self.pool.groups[group] for group in sorted(shape.groups)]
        rows = self.pool.rows_with(groups)
        if rows.tobytes() not in self._points:
            self._points[rows.tobytes()] = self.pool.points.without(self.pool.gaps(groups))
        return self._points[rows.tobytes()], self.compared[rows]

    def fitted(self, shape: Shape, written: Written, size: int, warm: bool) -> Confirmed | None:
        """None unless the fit converges, determines every constant, keeps to the limits and predicts every row."""
        points, compared = self._rows(shape)
        constraints = Constraints(start=written.start if warm else {})
        found = fit(points, read_form(written.formula, points, constraints), constraints, self.objective, self.settings)
        if not found.converged or "cross_validated" not in found.points.columns:
            return None
        if not np.isfinite([each.value for each in found.constants.values()]).all():
            return None
        for name in written.of_group.keys() & found.constants.keys():
            low, high = self.rules.limits.get(written.of_group[name], (-np.inf, np.inf))
            if not low <= found.constants[name].value <= high:
                return None
        if len(found.points) < len(points):
            # The engine has left out rows of its own accord, as for a blank uncertainty.
            compared = compared[np.isin(points.rows, found.points.rows)]
        ratio = (found.points["cross_validated"] / found.points["measured"])[compared]
        if len(ratio) != len(self.sample) or not np.isfinite(ratio).all():
            return None
        found = replace(found, call={**self.call, "formula": written.formula})
        deviations = 100 * np.abs(ratio - 1)
        return Confirmed(shape, written, found, deviations, selection.score(size, deviations, self.sample.clusters))

    def cold(self, warm: Confirmed) -> Confirmed | None:
        """The same fit from no starting values, if that finds the same minimum."""
        if warm.fit.inference.problem.is_direct:
            return warm
        found = self.fitted(warm.shape, warm.written, warm.score.size, warm=False)
        rows = len(warm.fit.points)
        # A kink leaves many minima, closer together than the share of one row.
        allowed = warm.fit.residual_sum_of_squares * (1 + 1 / rows) + 1e-16 * rows
        return found if found and found.fit.residual_sum_of_squares <= allowed else None

    def first_of(self, shape: Shape, ways: Iterable[Written], size: int) -> Confirmed | None:
        fallback = None
        for written in ways:
            if warm := self.fitted(shape, written, size, warm=True):
                if found := self.cold(warm):
                    return found
                fallback = fallback or warm.from_its_start()
        return fallback

    def confirm(self, found: Found) -> Confirmed | None:
        with np.errstate(all="ignore"):
            trial = descend(found.shape, self.sample, self.rules, found.theta)
            ways = list(spellings(trial, self.language)) if trial else []
        return self.first_of(found.shape, ways, found.score.size)
