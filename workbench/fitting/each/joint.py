"""One fit to all groups, in which some constants are shared and each group has its own value of the others."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from workbench.base.arrays import Array, Index, Labels
from workbench.base.distributions import fisher, student
from workbench.base.options import Pairs
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.fitting.deviations import errors
from workbench.fitting.each.differences import Gap, estimate_of, gap_within, in_logarithms
from workbench.fitting.each.results import suffixes
from workbench.fitting.fit import fit as fit_form
from workbench.fitting.fit import fluids_of
from workbench.fitting.form import Constraints, Form
from workbench.fitting.intervals.inference import SHARED_ERROR_METHODS, Inference, Settings, infer
from workbench.fitting.intervals.methods import symmetric
from workbench.fitting.offsets import calibrated
from workbench.fitting.posing import Objective, pose, rig_column
from workbench.fitting.results import Constant, Fit, constants_of, correlations_of
from workbench.formulas import Equation, Node
from workbench.formulas.tree import substitute
from workbench.quantities import Points
from workbench.uncertainty.stated import shared_sources

_MEMBER = "is_in_group"
_EVEN_SCATTER = 0.9
"""The level of the test for it. It is low because pooling unequal scatter does more harm than parting equal."""


@frozen(eq=False)
class Request:
    """What is asked of the fit of every group."""

    form: Form
    constraints: Constraints
    objective: Objective
    settings: Settings
    systematic: Pairs

    @property
    def free(self) -> list[str]:
        return [name for name in self.form.constants if name not in self.constraints.fix]

    def fitted_to(self, points: Points) -> Fit:
        return fit_form(points, self.form, self.constraints, self.objective, self.settings, self.systematic)


@frozen(eq=False)
class Joint:
    fit: Fit
    groups: Labels
    names: Sequence[Mapping[str, str]]
    """For each group, what its free constants are called in `fit`."""
    by_factor: Collection[str]
    """The multipliers that a separate fit takes in logarithms, and this one cannot."""
    parts: Sequence[tuple[Array, float]] = ()
    """Where the groups scatter unequally: each one's part of the covariance, with its degrees of freedom."""

    @property
    def findings(self) -> list[Finding]:
        return [each for each in self.fit.findings if _MEMBER not in each.message]


def _switched(names: Sequence[str], as_product: bool) -> Node:
    """In each row, the constant of its group. A power law stays linear in logarithms, and is solved directly."""
    pairs = [(Node("name", name), Node("name", f"{_MEMBER}{code}")) for code, name in enumerate(names)]
    terms = [Node("power", children=pair) if as_product else Node("product", "", pair, (1, 1)) for pair in pairs]
    return Node("product" if as_product else "sum", children=tuple(terms), signs=(1,) * len(terms))


def _joint_request(request: Request, pooled: Inference, names: Sequence[Mapping[str, str]], by: str | None) -> Request:
    """Every group starts from the one curve through all of them."""
    form, constraints, problem = request.form, request.constraints, pooled.problem
    logged = {name for name, is_so in zip(problem.constants, problem.logged, strict=True) if is_so}
    switches = {
        name: _switched([group[name] for group in names], name in logged)
        for name in request.free
        if names[0][name] != name
    }
    origin = {new: name for group in names for name, new in group.items()}
    start = pooled.values if pooled.converged else constraints.start
    equation = Equation(form.typed.left, substitute(form.typed.right, switches), form.typed.text)
    return replace(
        request,
        form=Form(equation, (*origin, *constraints.fix)),
        constraints=Constraints(
            constraints.fix,
            {new: start[name] for new, name in origin.items() if name in start},
            {new: constraints.bound[name] for new, name in origin.items() if name in constraints.bound},
        ),
        objective=replace(request.objective, by=by, residual=problem.residual),
    )


def _parts_by_group(inference: Inference, codes: Index) -> list[tuple[Array, float]]:
    """The sandwich covariance with one variance for each group; nothing where one variance does for all."""
    state, spread = inference.state, inference.spread
    pools_scatter = inference.method in ("t", "profile", *SHARED_ERROR_METHODS) and inference.problem.source_count < 2
    if state is None or spread is None or not pools_scatter or inference.at_bound.any() or inference.is_exact:
        return []
    squares, dofs = np.bincount(codes, state.r**2), np.bincount(codes, 1 - state.leverage)
    shows = (dofs > 0.5) & (dofs.sum() - dofs > 0.5)
    ratios = squares / dofs / ((squares.sum() - squares) / (dofs.sum() - dofs))
    level = 1 - (1 - _EVEN_SCATTER) / (2 * max(shows.sum(), 1))
    if all(
        1 / fisher(dofs.sum() - dof, dof, level) < ratio < fisher(dof, dofs.sum() - dof, level)
        for ratio, dof in zip(ratios[shows], dofs[shows], strict=True)
    ):
        return []
    pooled = squares.sum() / dofs.sum()
    variances = np.where(shows, squares / dofs, pooled)
    # Repeated settings, or stated uncertainties, have widened the pooled covariance, and widen each part as much.
    widening = max(1, np.median(spread.variance / np.diag(state.unscaled_covariance) / pooled))
    variances = widening * (np.maximum(variances, pooled) if inference.problem.shifts else variances)
    counted = np.where(shows, np.maximum(dofs * min(1, spread.dof / dofs.sum()), 1), spread.dof)
    pulls = state.inverse @ state.basis
    return [
        (pulls[:, codes == code] @ pulls[:, codes == code].T * variance, float(dof))
        for code, (variance, dof) in enumerate(zip(variances, counted, strict=True))
    ]


def _with_parts(fit: Fit, parts: Sequence[tuple[Array, float]], points: Points, systematic: Pairs) -> Fit:
    """Each constant gets Satterthwaite's (1946) degrees of freedom."""
    inference, level = replace(fit.inference), fit.intervals.level
    covariance = np.sum([part for part, _ in parts], axis=0)
    dofs = np.diag(covariance) ** 2 / sum(np.diag(part) ** 2 / dof for part, dof in parts)
    critical = np.array([student(dof, level) for dof in dofs.tolist()])
    problem, method = inference.problem, "t" if inference.method == "profile" else inference.method
    spread = symmetric(method, inference.solution.theta, problem.logged, covariance, dofs.min(), level, critical)
    spread = replace(spread, low=np.maximum(spread.low, problem.low), high=np.minimum(spread.high, problem.high))
    vars(inference)["spread"] = spread  # In place of the one that it would compute and keep.
    offsets = shared_sources(points, systematic, fit.form.quantities)
    whole = calibrated(inference, fit.form, points, fit.model.constants, offsets)
    return replace(
        fit,
        inference=inference,
        constants={**fit.constants, **constants_of(inference, whole.spread)},
        correlation_matrix=correlations_of(inference, whole.spread),
        budget=whole.budget,
        intervals=replace(fit.intervals, method=method, dof=float(spread.dof)),
        model=replace(fit.model, covariance=covariance.tolist(), dof=float(spread.dof)),
    )


def fit_jointly(points: Points, groups: Labels, request: Request, shared: Sequence[str]) -> Joint:
    """`points` has only rows that the formula can use."""
    form, settings = request.form, request.settings
    _, problem, start, _ = pose(points, form, request.constraints, request.objective, settings.seed)
    names = [
        {name: name if name in shared else name + ending for name in request.free}
        for ending in suffixes(groups.names, [*form.constants, *form.quantities])
    ]
    by = request.objective.by
    if column := rig_column(points, by):
        # A group that is one source has that source's offset in its own constants, and has no other to leave out.
        pairs = np.unique(np.column_stack([groups.codes, points.labels(column).codes]), axis=0)
        if len(pairs) == len(groups.names):
            points = points.changed({_MEMBER: np.ones(len(points))})
            by = _MEMBER
    marked = points.changed({f"{_MEMBER}{code}": 1.0 * (groups.codes == code) for code in range(len(names))})
    fit = _joint_request(request, infer(problem, start, settings), names, by).fitted_to(marked)
    with np.errstate(all="ignore"):
        parts = _parts_by_group(fit.inference, groups.codes)
    fit = _with_parts(fit, parts, marked, request.systematic) if parts else fit
    is_symmetric = not (problem.is_direct or fit.intervals.method.endswith(("bootstrap", "profile")))
    logged = np.array(problem.constants)[problem.logged & is_symmetric].tolist()
    return Joint(fit, groups, names, set(logged) - {*shared, *request.constraints.bound}, parts)


def _constant(joint: Joint, code: int, name: str) -> Constant:
    """A multiplier's interval is one of ratios, to first order, so that it does not reach across zero."""
    constant = joint.fit.constants[joint.names[code].get(name, name)]
    if name not in joint.by_factor or not constant.value:
        return constant
    with np.errstate(over="ignore"):
        low, high = np.sort(constant.value * np.exp(np.array([constant.low, constant.high]) / constant.value - 1))
    return replace(constant, low=float(low), high=float(high))


def _saved_part(joint: Joint, code: int, held: Fit) -> Fit:
    """With the rows and columns of the joint covariance that a prediction for this group needs."""
    whole, names = joint.fit.model, joint.names[code]
    free = [name for name, new in names.items() if new in whole.free]
    places = [whole.free.index(names[name]) for name in free]
    model = replace(
        held.model,
        free=free,
        logarithmic=[whole.logarithmic[place] for place in places],
        covariance=[[whole.covariance[row][column] for column in places] for row in places],
        dof=whole.dof,
        held=[name for name, new in names.items() if new in whole.held],
        scatter=max(whole.scatter, held.model.scatter) if joint.parts else whole.scatter,
        scatter_dof=joint.parts[code][1] if joint.parts else whole.scatter_dof,
        method=dict(whole.method)
        | {"bound": {n: whole.method["bound"][new] for n, new in names.items() if new in whole.method["bound"]}},
        calibration={source: [steps[place] for place in places] for source, steps in whole.calibration.items()},
    )
    return replace(held, model=model)


def part_of(joint: Joint, code: int, points: Points, request: Request) -> Fit:
    """One group's share of the joint fit, as a fit. `points` has the group's rows."""
    whole, names, rows = joint.fit, joint.names[code], joint.groups.codes == code
    values = {**request.constraints.fix, **{name: whole.model.constants[new] for name, new in names.items()}}
    plain = Objective(whole.residual, by=request.objective.by, weights="none")
    held = Request(request.form, Constraints(values), plain, Settings("none", whole.intervals.level, "none"), None)
    fit = _saved_part(joint, code, held.fitted_to(points))
    scheme, held_out = whole.inference.validation
    sheet, accuracy = fit.points, fit.errors
    if held_out is not None:
        sources = points.labels(fit.intervals.by)[:] if fit.intervals.by else None
        crossed = errors(sheet["measured"], sheet["predicted"], held_out[rows], scheme, sources, fluids_of(points))
        accuracy = replace(crossed, published=accuracy.published, at_given_q=accuracy.at_given_q)
        sheet = sheet.adding({"cross_validated": held_out[rows]}, sheet.units["measured"])
    known = {name: new for name, new in names.items() if new in whole.correlation_matrix}
    weights, residuals = whole.inference.problem.weights, whole.inference.residuals
    return replace(
        fit,
        constants={
            name: replace(_constant(joint, code, name), published=constant.published)
            for name, constant in fit.constants.items()
        },
        intervals=replace(whole.intervals, by=fit.intervals.by, sources=fit.intervals.sources),
        budget=tuple(
            replace(line, shares={name: line.shares[new] for name, new in known.items()}) for line in whole.budget
        ),
        correlation_matrix={
            name: {other: whole.correlation_matrix[new][theirs] for other, theirs in known.items()}
            for name, new in known.items()
        },
        estimator=whole.estimator,
        weights=whole.weights,
        residual_sum_of_squares=float(np.sum((residuals**2 * (1 if weights is None else weights))[rows])),
        reduced_chi_square=whole.reduced_chi_square,
        errors=accuracy,
        points=sheet,
        findings=tuple(
            each for each in fit.findings if each.code in ("out-of-range", "unconfirmed", "temperature-glide")
        ),
    )


def joint_gaps(joint: Joint, fits: Sequence[Fit], own: Sequence[str], like: Fit | None) -> dict[tuple[str, str], Gap]:
    """`like` is a separate fit, which tells the multipliers from the other constants."""
    spread = joint.fit.inference.spread
    if spread is None or not own:
        return {}
    names = [group[name] for group in joint.names for name in own]
    logged = in_logarithms([like, *fits], own) if like else np.zeros(len(own), dtype=bool)
    logged = np.tile(logged, len(fits))
    with np.errstate(all="ignore"):
        estimate = estimate_of(joint.fit, names, logged)
        parts = [
            (estimate_of(joint.fit, names, logged, covariance=part).covariance, dof) for part, dof in joint.parts
        ] or [(estimate.covariance, estimate.dof)]
    places = dict(zip(joint.groups.names, np.arange(len(names)).reshape(len(fits), -1), strict=True))
    return {(a, b): gap_within(estimate, parts, places[a], places[b]) for a, b in combinations(places, 2)}
