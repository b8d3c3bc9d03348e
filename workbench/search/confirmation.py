"""A form goes through the fitting engine just as `workbench fit` would send it, with no starting values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.base.errors import InputError, row_ranges
from workbench.fitting.common_units import about_model, held_out
from workbench.fitting.fit import Objective, fit
from workbench.fitting.form import Constraints, read_form
from workbench.fitting.intervals.inference import Inference, Settings
from workbench.fitting.intervals.timing import times_of
from workbench.fitting.results import Fit
from workbench.fitting.sensing import Sensors
from workbench.quantities import REGISTRY, Points
from workbench.search import selection
from workbench.search.exploration import Found
from workbench.search.pool import Pool
from workbench.search.screening import descend
from workbench.search.selection import Score
from workbench.search.shapes import Rules, Sample, Shape
from workbench.search.spellings import spellings
from workbench.search.writing import Language, Written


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
        self,
        pool: Pool,
        sample: Sample,
        rules: Rules,
        by: str | None,
        settings: Settings,
        call: Mapping[str, Any],
        sensors: Sensors,
        same_folds: bool = False,
    ) -> None:
        """With `same_folds`, each form is scored on the sample's folds, whatever its own residuals show."""
        self.call, self.sensors, self.same_folds = call, sensors, same_folds
        self.pool, self.sample, self.rules, self.settings = pool, sample, rules, settings
        self.by, self.compared = by, pool.complete_rows()
        self.language = Language(pool.target, pool.scale, pool.groups, self._is_taken, rules.is_fixed)
        self._points: dict[bytes, Points] = {}

    def _is_taken(self, name: str) -> bool:
        return name in REGISTRY or name in self.pool.points.given or name in self.pool.points.setup.definitions

    def _rows(self, shape: Shape) -> tuple[Points, Mask]:
        groups = [self.pool.groups[group] for group in sorted(shape.groups)]
        rows = self.pool.rows_with(groups)
        if rows.tobytes() not in self._points:
            self._points[rows.tobytes()] = self.pool.points.without(self.pool.gaps(groups))
        return self._points[rows.tobytes()], self.compared[rows]

    def _fit(self, shape: Shape, written: Written, warm: bool, settings: Settings) -> Fit | None:
        """None unless it converges, determines every constant and keeps to the limits."""
        points, constraints = self._rows(shape)[0], Constraints(start=written.start if warm else {})
        form = read_form(written.formula, points, constraints)
        points = self.sensors.tied(points, form.quantities)[0]
        own = self.sensors.behind(points, form.quantities)
        # A form with no constant has no interval for an offset to widen.
        systematic = own.systematic if form.constants else None
        found = fit(points, form, constraints, Objective(uncertainty=own.uncertainty, by=self.by), settings, systematic)
        if not found.converged or not np.isfinite([constant.value for constant in found.constants.values()]).all():
            return None
        for name in written.of_group.keys() & found.constants.keys():
            low, high = self.rules.limits.get(written.of_group[name], (-np.inf, np.inf))
            if not low <= found.constants[name].value <= high:
                return None
        stated = {
            name: sizes for name, sizes in (("uncertainty", own.uncertainty), ("systematic", systematic)) if sizes
        }
        return replace(found, call={**self.call, **stated, "formula": written.formula})

    def fitted(self, shape: Shape, written: Written, screened: Score, warm: bool) -> Confirmed | None:
        """With its score. None if the fit fails, or some row cannot be predicted from the others."""
        if not (found := self._fit(shape, written, warm, self.settings)):
            return None
        points, compared = self._rows(shape)
        if len(found.points) < len(points):
            reason, rows = found.rows.left_out[-1]
            raise InputError(
                f"{points.origin}, {row_ranges(rows, 4)}: {reason.partition(' (')[0]}, so the forms cannot be compared "
                "on the same rows. Fill those cells, or leave the rows out with --where."
            )
        ratio = (found.points["cross_validated"] / found.points["measured"])[compared]
        if self.same_folds:
            folds = np.full(len(points), -1)
            folds[compared] = self.sample.folds
            ratio = held_out(found.inference, folds)[compared]
        if not np.isfinite(ratio).all():
            return None
        deviations = 100 * np.abs(ratio - 1)
        return Confirmed(
            shape, written, found, deviations, selection.rescored(screened, deviations, self.sample.clusters)
        )

    def cold(self, shape: Shape, written: Written, screened: Score, warm: Fit) -> Confirmed | None:
        """The fit from no starting values, if that finds as low a minimum as the warm one."""
        found, rows = self.fitted(shape, written, screened, warm=False), len(warm.points)
        # A kink leaves many minima, closer together than the share of one row.
        allowed = warm.residual_sum_of_squares * (1 + 1 / rows) + 1e-16 * rows
        return found if found and found.fit.residual_sum_of_squares <= allowed else None

    def first_of(self, shape: Shape, ways: Sequence[Written], screened: Score) -> Confirmed | None:
        """The first spelling that needs no starting values; failing that, the plainest with them."""
        if shape.kind == "power":
            return self.fitted(shape, ways[0], screened, warm=False)
        solved = []
        for written in ways:
            if warm := self._fit(shape, written, True, replace(self.settings, intervals="none", validate="none")):
                if found := self.cold(shape, written, screened, warm):
                    return found
                solved.append(written)
        fallback = self.fitted(shape, solved[0], screened, warm=True) if solved else None
        return fallback and fallback.from_its_start()

    def on_compared_rows(self, found: Found) -> Inference | None:
        """A quick fit for its residuals, in the rows that have every candidate."""
        with np.errstate(all="ignore"):
            trial = descend(found.shape, self.sample, self.rules, found.theta)
            written = next(iter(spellings(trial, self.language)), None) if trial else None
        if written is None:
            return None
        points, constraints = (
            self.pool.points.without(self.pool.gaps(self.pool.groups)),
            Constraints(start=written.start),
        )
        form, quick = (
            read_form(written.formula, points, constraints),
            replace(self.settings, intervals="none", validate="none"),
        )
        fitted = fit(points, form, constraints, Objective(weights="none", by="none"), quick)
        if len(fitted.points) < len(points):
            return None
        if form.constants:
            return fitted.inference
        return about_model(
            fitted.points["predicted"] / fitted.points["measured"],
            fitted.points["measured"],
            form.data(points),
            times_of(points),
        )

    def confirm(self, found: Found) -> Confirmed | None:
        with np.errstate(all="ignore"):
            trial = descend(found.shape, self.sample, self.rules, found.theta)
            ways = list(spellings(trial, self.language)) if trial else []
        return self.first_of(found.shape, ways, found.score) if ways else None
