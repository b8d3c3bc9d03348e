"""From a formula on points to a least-squares problem: its rows, its kind of residual and its weights."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError, choice, counted, listing, row_ranges
from workbench.base.options import Pairs, pairs
from workbench.base.records import frozen
from workbench.fitting.diagnostics.unused import idle_uncertainties
from workbench.fitting.form import Constraints, Form, unfit_rows
from workbench.fitting.implicit import implicit_start
from workbench.fitting.intervals.timing import times_of
from workbench.fitting.row_errors import moved_by, row_errors, with_correction
from workbench.fitting.solving import weighting
from workbench.fitting.solving.estimators import ESTIMATORS
from workbench.fitting.solving.problem import RESIDUALS, Problem
from workbench.formulas import names
from workbench.quantities import Points
from workbench.quantities.given import blank
from workbench.uncertainty.inherited import limit_columns
from workbench.uncertainty.sensors import Source
from workbench.uncertainty.stated import uncertainty_columns


@frozen()
class Objective:
    """What is minimised, and which rows share a rig."""

    residual: str | None = None
    estimator: str = "least-squares"
    weights: str = "auto"
    uncertainty: Pairs = None
    by: str | None = None

    def __post_init__(self) -> None:
        choice("residual", self.residual or "log", RESIDUALS)
        choice("estimator", self.estimator, ESTIMATORS)
        choice("weights", self.weights, weighting.WEIGHTS)

    @property
    def reads_uncertainties(self) -> bool:
        """Whether those in the table count."""
        by_default = self.weights == "auto" and (self.estimator != "mixed" or bool(self.uncertainty))
        return by_default or self.weights == "uncertainty"


def rig_column(points: Points, by: str | None) -> str | None:
    """The column whose rows share a rig."""
    if by is None:
        return "source" if "source" in points and not blank(points.values("source")).all() else None
    if str(by).lower() == "none":
        return None
    name = (
        next((name for name, given in points.given.items() if by in (given.header, name)), by)
        if by not in points
        else by
    )
    if name not in points:
        raise InputError(f"--by: {points.resolver.missing(name)}")
    return name


def with_rigs(points: Points, by: str | None) -> Points:
    if by is None:
        return points
    remedy = f" (--fill {by} takes it from the row above; --by none ignores it)" if by in points.given else ""
    return points.labelled(by, remedy)


def _weighted(
    problem: Problem, form: Form, points: Points, errors: Sequence[Source], start: Array, seed: int
) -> Problem:
    shifts = weighting.shifts_from(points, errors, lambda moved: (form.data(moved), form.measured(moved)))
    problem, theta = weighting.by_uncertainty(replace(problem, shifts=shifts), start, seed)
    exact = ~(problem.spread + np.zeros(len(problem)) > 0)
    if exact.any() and np.isfinite(theta).all():
        raise InputError(
            f"{points.origin}: the stated errors of {listing(moved_by(errors))} give zero uncertainty in "
            f"{row_ranges(points.rows[exact], 4)}, which would get an infinite weight.\nGive the left side an "
            'uncertainty, such as --uncertainty "h=5%", or pass --weights none.'
        )
    return problem


def _residual_kind(points: Points, form: Form, constraints: Constraints, objective: Objective) -> str:
    """Errors of heat-transfer data are mostly a share of the value, so logarithms are the default where they exist."""
    positive = form.measured(points) > 0
    if not positive.all():
        # A row that no fit can use has no say in the kind of residual.
        positive = positive | np.any([rows for _, rows in unfit_rows(form, points, constraints, "absolute")], axis=0)
    # The MAD is by definition a mean of relative deviations.
    usual = "relative" if objective.estimator == "mad" else "log"
    return objective.residual or (usual if positive.all() else "absolute")


def _covers_measured_side(points: Points, form: Form, stated: Collection[str]) -> bool:
    """Whether the left side, or a reading behind it, has an uncertainty. The state and the geometry do not count."""
    left = names(form.equation.left)
    behind = {quantity.name for name in left for quantity in points.resolver.get(name).closure()}
    return bool(set(stated) & ((behind - {"T_sat", "p", "D", "L"}) | set(left)))


def _noting_unused_columns(points: Points, spreads: Collection[str]) -> Points:
    unused = [
        name
        for name, column in uncertainty_columns(points).items()
        if not any(
            used == column.of or (used in points.given and points.given[used] is points.given.get(column.of or ""))
            for used in spreads
        )
    ]
    # Reduced points have an uncertainty for every result, of which a formula needs a few.
    if unused and not limit_columns(points):
        note = (
            f"Not used as weights: {listing(unused)}. Weights need an uncertainty of the formula's left side, in a "
            "column such as u_h."
        )
        points = replace(points, notes=(*points.notes, note))
    return points


def _stated_uncertainties(
    points: Points, form: Form, objective: Objective, kind: str
) -> tuple[Points, list[Source], bool]:
    """The rows that can be used, their errors, and whether those are the weights."""
    errors = row_errors(points, objective.uncertainty, form.quantities, kind == "uncertainty")
    idle = list(idle_uncertainties(points, objective.uncertainty, form.quantities))
    if idle and len(idle) == len(errors):
        raise InputError(str(idle[0]))
    asked = kind == "uncertainty" or objective.uncertainty or objective.estimator == "odr"
    if not (_covers_measured_side(points, form, moved_by(errors)) or asked):
        # Weights from a minor input alone would be far worse than none, but its errors still bias the slope.
        return _noting_unused_columns(points, []), errors, False
    points = _noting_unused_columns(points, moved_by(errors))
    # An uncertainty is needed in each row that takes the quantity from the table.
    gaps = [
        (
            f"the uncertainty of {source.name} is empty (--weights none ignores it)",
            np.isnan(source.size) & ~blank(points.values(source.name)),
        )
        for source in errors
    ]
    if any(rows.any() for _, rows in gaps):
        points = points.without(gaps)
        errors = row_errors(points, objective.uncertainty, form.quantities, kind == "uncertainty")
    return points, errors, bool(errors)


def _weighting(points: Points, form: Form, objective: Objective) -> tuple[Points, list[Source], str]:
    """The rows that can be weighted, their stated errors, and the kind of weights."""
    estimator = objective.estimator
    kind = objective.weights
    if kind == "auto" and estimator == "mixed" and not objective.uncertainty:
        kind = "none"
    errors: list[Source] = []
    weighted = False
    if kind in ("auto", "uncertainty"):
        points, errors, weighted = _stated_uncertainties(points, form, objective, kind)
    elif pairs("uncertainty", objective.uncertainty):
        raise InputError(f"--uncertainty sets the weights, and so does --weights {kind}: give one of them.")
    if not weighted and (kind == "uncertainty" or estimator == "odr"):
        option = "--estimator odr" if estimator == "odr" else "--weights uncertainty"
        raise InputError(f'{option} needs uncertainties: columns such as u_h, or --uncertainty "h=5%" for each input.')
    return points, errors, "uncertainty" if weighted else "source" if kind == "source" else "none"


def _check_enough_rows(points: Points, free: tuple[str, ...]) -> None:
    """With as many constants as rows the curve passes through them all, and nothing is left to judge it by."""
    if len(points) <= len(free):
        why = "".join(f"\n  {row_ranges(rows, 4)}: {reason}" for reason, rows in points.left_out[:4])
        raise InputError(
            f"{points.origin}: {counted(len(points), 'usable row')} cannot fit {counted(len(free), 'constant')} "
            f"({listing(free)}); "
            f"it takes at least {len(free) + 1}. Add rows, or hold a constant with --fix.{why}"
        )


def _check_sources(problem: Problem, weights: str) -> None:
    """A mixed model parts the scatter between sources from that within one, so the rows must show both."""
    estimator = problem.estimator
    if problem.source_count < 2 and (weights == "source" or estimator == "mixed"):
        option = "--estimator mixed" if estimator == "mixed" else "--weights source"
        raise InputError(f"{option} needs two or more sources. Name their column with --by.")
    if estimator == "mixed" and (not problem.constants or problem.source_count == len(problem)):
        raise InputError("--estimator mixed needs a constant to fit, and a source with more than one row.")
    if estimator == "mixed" and weights != "none":
        raise InputError("--estimator mixed finds its own weights: leave out --weights and --uncertainty.")


def pose(
    points: Points, form: Form, constraints: Constraints, objective: Objective, seed: int
) -> tuple[Points, Problem, Array, str]:
    """The rows that can be used, the problem on them, the starting values, and the kind of weights."""
    by, estimator = rig_column(points, objective.by), objective.estimator
    points = with_rigs(points.usable(form.quantities), by)
    residual = _residual_kind(points, form, constraints, objective)
    points = points.without(unfit_rows(form, points, constraints, residual))
    points, errors, weights = _weighting(points, form, objective)
    free = tuple(name for name in form.constants if name not in constraints.fix)
    _check_enough_rows(points, free)
    sources, form = points.labels(by)[:].codes if by else None, form.solved_on(points)
    problem = Problem(
        form.with_values(constraints.fix),
        free,
        form.data(points),
        form.measured(points),
        residual,
        None,
        sources,
        constraints.bound,
        estimator,
        times=times_of(points),
    )
    _check_sources(problem, weights)
    start = np.array([constraints.start.get(name, np.nan) for name in free])
    start = implicit_start(form, points, problem, constraints.fix, start, seed)
    if weights == "uncertainty":
        problem = _weighted(problem, form, points, errors, start, seed)
    elif weights == "source":
        problem = weighting.by_source(problem)
    points, problem, start = with_correction(points, form, problem, errors, start, seed)
    return points, problem, start, weights
