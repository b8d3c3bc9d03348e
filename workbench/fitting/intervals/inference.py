"""From a problem to constants with intervals and held-out predictions. Every kind of model comes through here."""

import re
from dataclasses import field, replace
from functools import cached_property

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import InputError, choice
from workbench.base.options import as_number, whole_number
from workbench.base.records import frozen
from workbench.fitting.intervals import methods as intervals
from workbench.fitting.intervals.dependence import Dependence, dependence_of
from workbench.fitting.intervals.methods import Spread
from workbench.fitting.intervals.profiles import profile
from workbench.fitting.intervals.refits import Refits, folds
from workbench.fitting.solving.corrected import as_least_squares
from workbench.fitting.solving.estimators import estimate
from workbench.fitting.solving.linear import Factorised, factorise
from workbench.fitting.solving.problem import Problem, residual_of
from workbench.fitting.solving.solver import Solution, at_bound
from workbench.fitting.solving.sums import by_unit

METHODS = (
    "auto",
    "t",
    "jackknife",
    "cluster-jackknife",
    "row-jackknife",
    "profile",
    "bootstrap",
    "cluster-bootstrap",
    "row-bootstrap",
    "none",
)
FEW_SOURCES = 5
FEW_SOURCES_METHOD = "wider-of-t-and-cluster-jackknife"
SHARED_ERROR_METHODS = ("t-over-settings", "t-serial")
_SCHEMES = {
    "source": "leave-one-source-out",
    "fluid": "leave-one-fluid-out",
    "row": "leave-one-out",
    "loo": "leave-one-out",
}
_MOST_ITERATED_ROWS = 2000


@frozen()
class Settings:
    intervals: str = "auto"
    level: float = 0.95
    validate: str = "auto"
    seed: int = 0
    samples: int = 2000

    @classmethod
    def of(cls, intervals: str | None, level: object, validate: object, seed: object, samples: object) -> "Settings":
        """Checked, and with the usual other spellings understood."""
        method = re.sub(r"^(bootstrap|jackknife)-(?:by-)?(\w+?)s?$", r"\2-\1", str(intervals or "auto"))
        share = as_number("level", str(level).rstrip("% "))
        share = share / 100 if 50 <= share < 100 else share
        if not 0 < share < 1:
            raise InputError(f"--level: {level} should lie between 0 and 1, such as 0.95.")
        scheme = _SCHEMES.get(str(validate), str(validate or "auto"))
        if count := re.fullmatch(r"(\d+)(?:-?fold)?|k-?fold", scheme):
            scheme = f"{whole_number('validate', count[1] or 10, 2)}-fold"
        elif scheme not in _SCHEMES.values():
            choice("validate", scheme, ("auto", "source", "fluid", "k-fold", "5-fold", "row", "none"))
        method = choice("intervals", method.replace("source-", "cluster-"), METHODS)
        return cls(method, share, scheme, whole_number("seed", seed, 0, 2**53), whole_number("samples", samples, 20))


def _state_at(problem: Problem, solution: Solution) -> Factorised | None:
    seen = as_least_squares(problem, solution.theta) if solution.converged else problem
    return factorise(seen, solution.theta, problem.logged, solution.weights)


@frozen(eq=False)
class Inference:
    """A solved problem. Constants that only repeat others are `held`, and are no longer among the problem's."""

    problem: Problem
    solution: Solution
    state: Factorised | None
    settings: Settings
    held: dict[str, float] = field(default_factory=dict)
    aliased: tuple[tuple[str, ...], ...] = ()
    """Groups of constants that the data cannot tell apart, each led by the one that is held."""
    fluids: Labels | None = None
    finds_units: bool = False
    """Whether the default intervals and cross-validation follow the `dependence` that the rows show."""

    @property
    def converged(self) -> bool:
        return bool(self.solution.converged) and self.state is not None

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.problem.constants, self.solution.theta.tolist(), strict=True)) | self.held

    @cached_property
    def plain_state(self) -> Factorised | None:
        """On the readings as measured, and with the problem's weights in place of an estimator's own."""
        if self.solution.weights is None and not self.problem.adjusted:
            return self.state
        return factorise(self.problem, self.solution.theta, self.problem.logged)

    @cached_property
    def predicted(self) -> Array:
        return np.array(self.problem.predict(self.solution.theta))

    @cached_property
    def residuals(self) -> Array:
        """Unweighted."""
        if self.state and self.state.root is None and not self.problem.adjusted:
            return self.state.r
        return np.asarray(residual_of(self.problem.residual, self.predicted, self.problem.y))

    @cached_property
    def by_source(self) -> tuple[Array, Array, float]:
        """`by_unit` of the unweighted residuals."""
        return by_unit(self.residuals, np.asarray(self.problem.sources))

    @cached_property
    def at_bound(self) -> Mask:
        return at_bound(self.problem, self.solution.theta)

    @cached_property
    def is_exact(self) -> bool:
        """Residuals this small are the rounding of exact data, and have patterns of their own."""
        size = np.abs(self.problem.y).max() if self.problem.residual == "absolute" else 1
        return bool(max(self.residuals.max(), -self.residuals.min()) < 2e-5 * size)

    @cached_property
    def dependence(self) -> Dependence | None:
        """Repeated settings or serial correlation. Many sources are each taken whole, which allows for both."""
        problem, state = self.problem, self.state
        if state is None or not self.converged or not len(state.kept) or self.is_exact:
            return None
        if problem.source_count >= FEW_SOURCES or problem.estimator == "mixed":
            return None
        if self.at_bound.any():
            rest = self.assuming_bounds
            return None if rest.at_bound.any() else rest.dependence
        return dependence_of(problem, state, self.predicted)

    @property
    def allows_for_dependence(self) -> bool:
        return self.finds_units and self.settings.intervals == "auto" and self.dependence is not None

    def refits(self, units: Index | None) -> Refits:
        assert self.state is not None
        return Refits(self.problem, self.solution, self.state, units)

    @cached_property
    def without_each_source(self) -> Array:
        return self.refits(self.problem.sources).leave_out()

    @cached_property
    def method(self) -> str:
        method, problem = self.settings.intervals, self.problem
        sources = problem.source_count
        if method.startswith("cluster") and sources < 2:
            raise InputError(f"--intervals {method} needs two or more sources. Name their column with --by.")
        if method == "profile" and (problem.estimator != "least-squares" or problem.has_importance_weights):
            raise InputError("--intervals profile is for least squares, unweighted or weighted by uncertainties.")
        if method.startswith("row") and problem.estimator == "mixed":
            raise InputError(
                f"--intervals {method} takes the rows as independent, and --estimator mixed does not. "
                f"Pass --intervals {method.removeprefix('row-')}, which takes each source whole."
            )
        if method in ("jackknife", "bootstrap"):
            return f"{'cluster' if sources > 1 else 'row'}-{method}"
        if method != "auto":
            return method
        if 1 < sources < FEW_SOURCES:
            return FEW_SOURCES_METHOD
        if self.allows_for_dependence and self.dependence:
            return SHARED_ERROR_METHODS[self.dependence.settings is None]
        # A jackknife cannot follow the jumps of a median, unless each source is large.
        if problem.estimator == "mad" and len(problem) <= _MOST_ITERATED_ROWS:
            return "cluster-bootstrap" if sources > 1 else "row-bootstrap"
        return "cluster-jackknife" if sources > 1 else "t"

    def _of(self, problem: Problem, start: Array) -> "Inference":
        """A neighbouring problem, with the same settings."""
        solution = estimate(problem, start, self.settings.seed, warm=True)
        state = _state_at(problem, solution)
        return Inference(problem, solution, state, self.settings, finds_units=self.finds_units)

    @cached_property
    def assuming_bounds(self) -> "Inference":
        """The fit with each constant that stopped at a bound fixed there."""
        pinned, theta = self.at_bound, self.solution.theta
        if not pinned.any():
            return self
        rest = self.problem.holding_those(pinned, theta)
        found = self._of(rest, theta[~pinned])
        if found.converged and np.allclose(found.solution.theta, theta[~pinned], rtol=1e-3, atol=0):
            return found
        # A loss with several minima has found another: the intervals must belong to the constants that are shown.
        solution = replace(self.solution, theta=theta[~pinned], covariance=None)
        state = _state_at(rest, solution)
        return Inference(rest, solution, state, self.settings, finds_units=self.finds_units)

    def _jackknife(self, units: Index | None, dof: float) -> Spread:
        problem = self.problem
        by_source = units is not None and units is problem.sources
        refits = self.without_each_source if by_source else self.refits(units).leave_out()
        if (stopped := at_bound(problem, refits).any(axis=1, keepdims=True)).any():
            # Refits that a bound cuts short would narrow the interval on its other side too.
            free = replace(self, problem=replace(problem, bounds={}))
            freed = free.refits(units).leave_out()
            refits = np.where(stopped & np.isfinite(freed).all(axis=1, keepdims=True), freed, refits)
        theta, level = self.solution.theta, self.settings.level
        return intervals.jackknife(self.method, problem, theta, refits, dof, level, self.plain_state)

    def _resampled(self, plain: Spread) -> Spread:
        method, problem, theta, settings = self.method, self.problem, self.solution.theta, self.settings
        by_row = method.startswith("row")
        units = None if by_row else problem.sources
        count = len(problem) if by_row else problem.source_count
        dof = count - (len(theta) if by_row else 1.0)
        if method.endswith("bootstrap"):
            drawn = self.refits(units).bootstrap(settings.samples, settings.seed)
            found = intervals.percentiles(method, problem, theta, drawn, count, dof, settings.level)
        else:
            quick = problem.is_direct and problem.estimator == "least-squares" and not problem.adjusted
            if by_row and not quick and count > _MOST_ITERATED_ROWS:
                units, dof = folds(count, 200, settings.seed), 199
            found = self._jackknife(units, dof)
        if by_row or count >= FEW_SOURCES:
            return found
        if method == "cluster-bootstrap":
            # So few sources have too few combinations to reach the tails.
            found = intervals.widened(found, self._jackknife(units, dof), theta)
        return intervals.widened(found, plain, theta)

    def _at_the_bounds(self, plain: Spread) -> Spread:
        """For the constants at a bound. Refits would all stop there, so the width is that of the fit without it."""
        problem, theta = self.problem, self.solution.theta
        if self.method == "t" and problem.estimator == "least-squares":
            return plain
        free = self._of(replace(problem, bounds={}), theta)
        if free.spread is None or free.state is None or free.state.aliased:
            return plain
        logged = free.spread.logged & (theta * free.solution.theta > 0)
        covariance = np.diag((free.spread.stderr(free.solution.theta) / np.where(logged, free.solution.theta, 1)) ** 2)
        return intervals.symmetric(self.method, theta, logged, covariance, free.spread.dof, self.settings.level)

    def with_shared_errors(self, plain: Spread) -> Spread:
        """Student's t for the `dependence` that was found, and never narrower than for independent rows."""
        state, theta, level = self.state, self.solution.theta, self.settings.level
        if self.dependence is None or state is None or self.at_bound.any():
            return plain
        inner, dof = self.dependence.parts.covariance(slice(len(state.kept)), level)
        covariance = state.inverse @ inner @ state.inverse.T
        if self.solution.covariance is not None:
            # Another estimator is taken to lose as much to shared errors as least squares does.
            usual = np.diag(state.unscaled_covariance) * state.cost / (len(self.problem) - len(state.kept))
            covariance *= np.median(np.diag(self.solution.covariance) / usual)
        found = intervals.symmetric(self.method, theta, self.problem.logged, covariance, dof, level)
        low, high = np.minimum(found.low, plain.low), np.maximum(found.high, plain.high)
        return replace(found, low=low, high=high, own_variance=np.maximum(found.variance, plain.variance))

    @cached_property
    def spread(self) -> Spread | None:
        method, problem, theta, level = self.method, self.problem, self.solution.theta, self.settings.level
        if method == "none" or not self.converged or not problem.constants or self.state is None:
            return None
        plain = intervals.student_t(problem, self.solution, self.state, level)
        plain = self.with_shared_errors(plain) if self.allows_for_dependence else plain
        found = intervals.no_narrower_than_stated(plain, problem, theta, level)
        if method == "profile":
            along = profile(as_least_squares(problem, theta), theta, found, level)
            # The profile takes adjusted readings as exact.
            found = intervals.widened(along, found, theta) if problem.adjusted else along
        elif self.at_bound.any():
            found = self._at_the_bounds(found)
        elif method not in ("t", *SHARED_ERROR_METHODS):
            found = intervals.no_narrower_than_stated(self._resampled(plain), problem, theta, level)
        if self.at_bound.any():
            found = intervals.joined(self.assuming_bounds.spread, found, self.at_bound)
        return replace(found, low=np.maximum(found.low, problem.low), high=np.minimum(found.high, problem.high))

    def _held_out(self, scheme: str) -> Array:
        problem = self.problem
        if scheme == "leave-one-source-out":
            if problem.sources is None or problem.source_count < 2:
                raise InputError("--validate source needs two or more sources. Name their column with --by.")
            return problem.predict_each(self.without_each_source, problem.sources)
        if scheme == "leave-one-fluid-out":
            if self.fluids is None or len(self.fluids.names) < 2 or (self.fluids.codes < 0).any():
                raise InputError("--validate fluid needs a fluid in every row, and two or more of them.")
            units = self.fluids.codes
        else:
            count = len(problem) if scheme == "leave-one-out" else int(scheme.split("-")[0])
            units = folds(len(problem), count, self.settings.seed)
        return problem.predict_each(self.refits(units).leave_out(), units)

    @cached_property
    def validation(self) -> tuple[str | None, Array | None]:
        """The scheme, and each row's prediction by a fit that did not see it: NaN where the rest cannot make one."""
        scheme = self.settings.validate
        if scheme == "none" or not self.converged:
            return None, None
        if scheme == "auto" and self.problem.source_count > 1:
            held_out = self._held_out("leave-one-source-out")
            if np.isfinite(held_out).any():
                return "leave-one-source-out", held_out
        if scheme == "auto" and self.finds_units and self.dependence:
            name, units = self.dependence.folds
            held_out = self.problem.predict_each(self.refits(units).leave_out(), units)
            if np.isfinite(held_out).any():
                return name, held_out
        if scheme == "auto":
            scheme = "10-fold" if len(self.problem) > 10 else "leave-one-out"
        return scheme, self._held_out(scheme)


def infer(
    problem: Problem, start: Array | None, settings: Settings, fluids: Labels | None = None, finds_units: bool = False
) -> Inference:
    if problem.estimator == "mixed" and problem.residual == "relative":
        raise InputError(
            "--estimator mixed cannot take --residual relative: a fit that is too low everywhere has less scatter "
            "within each source, and the offsets would hide it. Pass --residual log."
        )
    solution = estimate(problem, start, settings.seed)
    if solution.converged and (zero := np.flatnonzero(problem.logged & (solution.theta == 0))).size:
        problem = replace(problem, vanished=tuple(problem.constants[place] for place in zero))
        solution = estimate(problem, solution.theta, settings.seed, warm=True)
    state = _state_at(problem, solution)
    if state is None or not state.aliased or not solution.converged:
        return Inference(problem, solution, state, settings, fluids=fluids, finds_units=finds_units)
    aliased = tuple(tuple(problem.constants[place] for place in group) for group in state.aliased)
    held = {problem.constants[group[0]]: float(solution.theta[group[0]]) for group in state.aliased}
    rest = problem.holding(held)
    solution = estimate(rest, solution.theta[state.kept], settings.seed, warm=True)
    return Inference(
        rest,
        solution,
        _state_at(rest, solution),
        settings,
        held,
        aliased,
        fluids,
        finds_units,
    )
