"""A form goes through the fitting engine just as `workbench fit` would send it, with no starting values."""

from collections.abc import Callable, Mapping, Sequence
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
from workbench.search.pool import Pool, value_of
from workbench.search.screening import descend
from workbench.search.selection import Score
from workbench.search.shapes import Rules, Sample, Structure
from workbench.search.spellings import spellings
from workbench.search.writing import Language, Written
from workbench.uncertainty.stated import uncertainty_columns


@dataclass(frozen=True, eq=False)
class Confirmed:
    shape: Structure
    theta: Array
    """The constants of the quick fit."""
    written: Written
    fit: Fit
    residuals: Array
    """Held out, in the rows that all forms are compared on."""
    deviations: Array
    """The same, absolute, weighted and in per cent."""
    score: Score

    @property
    def found(self) -> Found:
        return Found(self.shape, self.theta, self.score)

    def from_its_start(self) -> "Confirmed":
        """For a fit that a cold start does not find."""
        return replace(self, fit=replace(self.fit, call={**self.fit.call, "start": dict(self.written.start)}))

    @property
    def start(self) -> Mapping[str, float]:
        return dict(self.fit.call.get("start", {}))


def _is_same(cold: Fit | None, warm: Fit, shape: Structure) -> bool:
    if cold is None:
        return False
    rows, gap = len(warm.points), cold.residual_sum_of_squares - warm.residual_sum_of_squares
    # A kink leaves many minima, closer together than the share of one row.
    is_near = (gap if shape.family == "regimes" else abs(gap)) <= warm.residual_sum_of_squares / rows + 1e-16 * rows
    signs = [sorted(np.sign(list(each.model.constants.values()))) for each in (cold, warm)]
    return is_near and (signs[0] == signs[1] or shape.kind != "composed")


@dataclass(eq=False)
class Engine:
    """Fits each formula to all the rows that it can use, and scores it on those that all candidates have."""

    pool: Pool
    sample: Sample
    rules: Rules
    by: str | None
    settings: Settings
    call: Mapping[str, Any]
    sensors: Sensors
    same_folds: bool = False
    """Whether each form is scored on the sample's folds, whatever its own residuals show."""

    def __post_init__(self) -> None:
        pool = self.pool
        self.compared, self.sign = pool.complete_rows(), pool.sign
        self.measured, self.scales = pool.points.numbers(pool.target)[self.compared], pool.scales[self.compared]
        self.language = Language(pool.target, pool.scale, pool.groups, self._is_taken, self.rules.is_fixed, self.sign)
        # A negative target has no logarithm, and a relative residual is the nearest thing.
        self.residual = "relative" if self.sign < 0 and not self.sample.is_linear else None
        self.quick = replace(self.settings, intervals="none", validate="none")
        self._points: dict[bytes, Points] = {}

    @property
    def has_uncertainties(self) -> bool:
        return bool(self.sensors.uncertainty or uncertainty_columns(self.pool.points))

    def residuals(self, predicted: Array) -> Array:
        """Of the target in the compared rows, on the scale of the sample."""
        with np.errstate(all="ignore"):
            if self.sample.is_linear:
                return np.asarray(self.sign * (predicted - self.measured) / self.scales)
            return np.asarray(np.log(np.maximum(predicted / self.measured, 1e-300)))

    def target(self, residuals: Array) -> Array:
        """The reverse of `residuals`."""
        if self.sample.is_linear:
            return np.asarray(self.measured + self.sign * residuals * self.scales)
        return np.asarray(self.measured * np.exp(np.minimum(residuals, 50)))

    def _is_taken(self, name: str) -> bool:
        return name in REGISTRY or name in self.pool.points.given or name in self.pool.points.setup.definitions

    def _rows(self, shape: Structure) -> tuple[Points, Mask]:
        groups = [self.pool.groups[group] for group in sorted(shape.groups)]
        rows = self.pool.rows_with(groups)
        if rows.tobytes() not in self._points:
            self._points[rows.tobytes()] = self.pool.points.without(self.pool.gaps(groups))
        return self._points[rows.tobytes()], self.compared[rows]

    def _fit(self, shape: Structure, written: Written, warm: bool, settings: Settings) -> Fit | None:
        """None unless it converges, determines every constant and keeps to the limits."""
        points, constraints = self._rows(shape)[0], Constraints(start=written.start if warm else {})
        form = read_form(written.formula, points, constraints)
        points = self.sensors.tied(points, form.quantities)[0]
        own = self.sensors.behind(points, form.quantities)
        # A form with no constant has no interval for an offset to widen.
        systematic = own.systematic if form.constants else None
        objective = Objective(self.residual, uncertainty=own.uncertainty, by=self.by)
        found = fit(points, form, constraints, objective, settings, systematic)
        if not found.converged or not np.isfinite([constant.value for constant in found.constants.values()]).all():
            return None
        for name in written.of_group.keys() & found.constants.keys():
            low, high = self.rules.limits.get(written.of_group[name], (-np.inf, np.inf))
            if not low <= found.constants[name].value <= high:
                return None
        stated = {"residual": self.residual, "uncertainty": own.uncertainty, "systematic": systematic}
        stated = {name: value for name, value in stated.items() if value}
        return replace(found, call={**self.call, **stated, "formula": written.formula})

    def fitted(self, form: Found, written: Written, warm: bool) -> Confirmed | None:
        """With its score. None if the fit fails, or some row cannot be predicted from the others."""
        if not (found := self._fit(form.shape, written, warm, self.settings)):
            return None
        points, compared = self._rows(form.shape)
        if len(found.points) < len(points):
            reason, rows = found.rows.left_out[-1]
            raise InputError(
                f"{points.origin}, {row_ranges(rows, 4)}: {reason.partition(' (')[0]}, so the forms cannot be compared "
                "on the same rows. Fill those cells, or leave the rows out with --where."
            )
        predicted = found.points["cross_validated"]
        if self.same_folds:
            folds = np.full(len(points), -1)
            folds[compared] = self.sample.folds
            predicted = held_out(found.inference, folds)
        if not np.isfinite(predicted[compared]).all():
            return None
        deviations = self.sample.deviations(residuals := self.residuals(predicted[compared]))
        score = selection.rescored(form.score, deviations, self.sample.clusters)
        return Confirmed(form.shape, form.theta, written, found, residuals, deviations, score)

    def cold(self, form: Found, written: Written, warm: Fit) -> Confirmed | None:
        """The fit from no starting values, if that finds the same minimum. Another might break a condition."""
        # A composed form often fails this, and its intervals and cross-validation would then be slow and in vain.
        is_composed = form.shape.kind == "composed"
        if is_composed and not _is_same(self._fit(form.shape, written, False, self.quick), warm, form.shape):
            return None
        found = self.fitted(form, written, warm=False)
        return found if found and _is_same(found.fit, warm, form.shape) else None

    def first_of(self, form: Found, ways: Sequence[Written], cold: bool) -> Confirmed | None:
        """The first spelling that needs no starting values; failing that or without `cold`, the plainest with them."""
        if form.shape.kind == "power":
            return self.fitted(form, ways[0], warm=False)
        solved = []
        for written in ways:
            if warm := self._fit(form.shape, written, True, self.quick):
                solved.append(written)
                if cold and (found := self.cold(form, written, warm)):
                    return found
                if form.shape.kind == "composed":
                    break  # Each cold start that fails takes seconds.
        fallback = self.fitted(form, solved[0], warm=True) if solved else None
        return fallback and fallback.from_its_start()

    def _spelt(self, found: Found) -> tuple[Found, list[Written]]:
        """With its constants from all rows."""
        with np.errstate(all="ignore"):
            trial = descend(found.shape, self.sample, self.rules, found.theta)
            return (replace(found, theta=trial.theta), list(spellings(trial, self.language))) if trial else (found, [])

    def predictor(self, found: Found) -> Callable[[Points], Array]:
        """The target by the quick fit, in any rows."""
        if not (ways := self._spelt(found)[1]):
            return lambda points: points.numbers(self.pool.target)
        return lambda points: value_of(ways[0].formula.partition(" = ")[2], points, ways[0].start)

    def weighted_as(self, found: Found) -> "Engine":
        """With the sample's rows weighted as the stated uncertainties weight a fit of this form."""
        ways, (points, compared) = self._spelt(found)[1], self._rows(found.shape)
        fitted = self._fit(found.shape, ways[0], True, self.quick) if ways else None
        if not fitted or fitted.weights != "uncertainty" or len(fitted.points) < len(points):
            return self
        spread = (fitted.inference.problem.spread + np.zeros(len(points)))[compared]
        return replace(self, sample=self.sample.weighted(spread / self.scales if self.sample.is_linear else spread))

    def on_compared_rows(self, found: Found) -> Inference | None:
        """A quick fit for its residuals, in the rows that have every candidate."""
        if (written := next(iter(self._spelt(found)[1]), None)) is None:
            return None
        points, constraints = (
            self.pool.points.without(self.pool.gaps(self.pool.groups)),
            Constraints(start=written.start),
        )
        form = read_form(written.formula, points, constraints)
        fitted = fit(points, form, constraints, Objective(self.residual, weights="none", by="none"), self.quick)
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

    def confirm(self, found: Found, cold: bool = True) -> Confirmed | None:
        found, ways = self._spelt(found)
        return self.first_of(found, ways, cold) if ways else None
