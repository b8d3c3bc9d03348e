"""A formula fitted to points."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.options import Pairs, pairs
from workbench.base.results import Finding, merged
from workbench.base.threads import meanwhile
from workbench.correlations import find
from workbench.fitting.deviations import Errors, deviations, errors, percent
from workbench.fitting.diagnostics.constants import constant_findings
from workbench.fitting.diagnostics.residuals import residual_findings, turned_absolute
from workbench.fitting.diagnostics.sharing import bystanders, shared_error, shared_variable
from workbench.fitting.diagnostics.unused import idle_errors, idle_uncertainties, unused_findings
from workbench.fitting.form import Constraints, Form
from workbench.fitting.glide import glide_findings
from workbench.fitting.implicit import several_solutions
from workbench.fitting.intervals.inference import Inference, Settings, infer
from workbench.fitting.offsets import calibrated
from workbench.fitting.posing import Objective, pose, rig_column, with_rigs
from workbench.fitting.published import as_finding, beyond_range, range_inputs, status_findings
from workbench.fitting.results import Constant, Fit, Intervals, Scatter, constants_of, correlations_of
from workbench.fitting.saved import new_rig_scatter, saved
from workbench.fitting.solving.problem import Problem
from workbench.formulas import render
from workbench.quantities import Points, describe, findings_on
from workbench.quantities.about import About
from workbench.quantities.groups import RESULT_COLUMNS, sheet
from workbench.quantities.unused import Unused
from workbench.uncertainty.stated import shared_sources
from workbench.uncertainty.ties import tied

__all__ = ["Objective", "fit", "fluids_of", "intervals_of", "rig_column", "with_rigs"]


def fluids_of(points: Points) -> Labels | None:
    return points.labels("fluid") if "fluid" in points.given else None


def intervals_of(inference: Inference, by: str | None) -> Intervals:
    spread, settings = inference.spread, inference.settings
    samples = settings.samples if inference.method.endswith("bootstrap") else None
    return Intervals(
        inference.method,
        settings.level,
        by,
        inference.problem.source_count or None,
        spread.dof if spread else None,
        samples,
    )


def _logarithm_twice(form: Form, problem: Problem) -> list[Finding]:
    if problem.residual == "log" and form.equation.left.value in ("log", "log10") and form.equation.left.children:
        message = "The left side is a logarithm already, and log residuals take another. Pass --residual absolute."
        return [Finding("uneven-scatter", message)]
    return []


def _scatter(inference: Inference) -> Scatter | None:
    """Between and within the sources. A mixed model estimates both itself; otherwise they come from the residuals."""
    if not inference.converged:
        return None
    if inference.problem.estimator == "mixed":
        return Scatter(inference.solution.between, inference.solution.within)
    return Scatter(*new_rig_scatter(inference)[2:]) if inference.problem.source_count > 1 else None


def _against_published(form: Form, used: Points, predicted: Array, accuracy: Errors) -> tuple[Errors, list[Finding]]:
    """For a refitted correlation: its errors with the published constants, and the rows outside its stated range."""
    if not form.correlation:
        return accuracy, []
    if len(form.published) == len(form.constants):
        accuracy = replace(accuracy, published=deviations(form.predicted(used, form.published), form.measured(used)))
    entry = find(form.correlation)
    findings = as_finding("out-of-range", "", used, beyond_range(entry, used, predicted)) + status_findings(entry)
    return accuracy, findings + glide_findings([entry.name], used)


def _idle_offsets(points: Points, form: Form, inference: Inference, systematic: Pairs) -> list[Finding]:
    idle = list(idle_errors(points, "systematic", systematic, form.quantities, "goes into neither side of the formula"))
    if systematic and inference.converged and inference.spread is None:
        idle.append(Unused("systematic", "", "it widens the intervals of the constants, and this fit has none"))
    return unused_findings(idle)


def _of_the_points(
    given: Points, used: Points, form: Form, by: str | None, noisy: Iterable[str]
) -> tuple[About, dict[str, Array], list[Finding]]:
    """What does not depend on the constants: the account of the points, their other quantities, and their checks."""
    on_points = findings_on(given, used, form.quantities, (form.equation.left, form.equation.right))
    about = describe(used, [*form.quantities, *([by] if by else [])], range_inputs([form], used))
    return about, bystanders(form, used, noisy), on_points


def fit(
    points: Points,
    form: Form,
    constraints: Constraints,
    objective: Objective,
    settings: Settings,
    systematic: Pairs = None,
) -> Fit:
    """Pose the problem, solve it with its intervals, cross-validate it, and test the residuals."""
    by = rig_column(points, objective.by)
    given = points
    points, doubts = tied(points, objective.uncertainty, systematic, form.quantities, objective.reads_uncertainties)
    used, problem, start, weights = pose(points, form, constraints, objective, settings.seed)
    form = form.solved_on(used)
    sources, fluids = used.labels(by)[:] if by else None, fluids_of(used)
    noisy = problem.adjusted.readings if problem.adjusted else ()
    with meanwhile(partial(_of_the_points, given, used, form, by, noisy), len(used)) as of_the_points:
        inference = infer(problem, start, settings, fluids, finds_units=objective.by is None or by is not None)
        _ = inference.spread
        about, others, on_points = of_the_points()
    offsets = shared_sources(used, systematic, form.quantities)
    whole = calibrated(inference, form, used, inference.values | dict(constraints.fix), offsets)
    labels = sources.names if sources else ()
    predicted = inference.predicted if inference.converged else np.full(len(used), np.nan)
    scheme, held_out = inference.validation
    with meanwhile(partial(errors, problem.y, predicted, held_out, scheme, sources, fluids), len(used)) as deviating:
        on_constants = constant_findings(inference, labels)
        on_residuals = residual_findings(inference, used.rows, labels, others)
        accuracy = deviating()
    findings = [] if objective.residual else turned_absolute(form, used)
    findings += doubts + on_constants
    findings += unused_findings(idle_uncertainties(used, objective.uncertainty, form.quantities))
    findings += _idle_offsets(used, form, inference, systematic)
    if inference.converged:
        shared, at_given_q = shared_variable(form, used, inference.values | dict(constraints.fix), accuracy.fit, noisy)
        accuracy = replace(accuracy, at_given_q=at_given_q)
        findings += shared + shared_error(used, form.quantities, stated=bool(systematic))
        findings = _logarithm_twice(form, problem) + findings + on_residuals
    constants = constants_of(inference, whole.spread) | {
        name: Constant(value, fixed=True) for name, value in constraints.fix.items()
    }
    method = {
        "estimator": objective.estimator,
        "weights": objective.weights,
        "uncertainty": pairs("uncertainty", objective.uncertainty),
        "bound": constraints.bound,
    } | ({"solved_for": form.unknown} if form.unknown else {})
    method |= {"systematic": pairs("systematic", systematic)} if systematic else {}
    model = replace(saved(form, constraints.fix, inference, used, about.versions, method), calibration=whole.shifts)
    findings += several_solutions(form, used, model.constants, model.ranges) if inference.converged else []
    accuracy, of_correlation = _against_published(form, used, predicted, accuracy)
    findings += of_correlation
    cost = inference.problem.cost_of(inference.residuals) if inference.converged else np.nan
    left = render(form.equation.left)
    sides = {"measured": problem.y, "predicted": predicted} | (
        {} if held_out is None else {"cross_validated": held_out}
    )
    return Fit(
        formula=form.equation.text,
        converged=inference.converged,
        constants={name: replace(constants[name], published=form.published.get(name)) for name in form.constants},
        intervals=intervals_of(inference, by),
        budget=whole.budget,
        correlation_matrix=correlations_of(inference, whole.spread),
        residual=problem.residual,
        estimator=problem.estimator,
        weights=weights,
        residual_sum_of_squares=cost,
        reduced_chi_square=cost / (len(used) - len(inference.problem.constants)) if weights == "uncertainty" else None,
        scatter=_scatter(inference),
        errors=accuracy,
        ranges=model.ranges,
        points=sheet(used, [*form.quantities, *([by] if by else [])])
        .clear_of(RESULT_COLUMNS)
        .adding(sides, used.unit(left))
        .adding({"deviation": percent(predicted, problem.y)}, "%"),
        rows=used.account,
        about=about,
        model=model,
        form=form,
        inference=inference,
        findings=tuple(merged([*findings, *on_points])),
    )
