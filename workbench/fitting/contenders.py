"""The models that take part in a comparison, each with its prediction for every row."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.errors import InputError, counted, listing
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.correlations import CATALOGUE, Correlation, find
from workbench.fitting import published
from workbench.fitting.common_units import held_out
from workbench.fitting.diagnostics.residuals import turned_absolute
from workbench.fitting.each.results import GroupFit, refuse_several
from workbench.fitting.fit import fit
from workbench.fitting.form import Constraints, Form, read_form
from workbench.fitting.glide import needless, suited_to
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.posing import Objective
from workbench.fitting.prediction import set_up
from workbench.fitting.results import Fit
from workbench.fitting.saved import SavedFit, data_hash, read_saved
from workbench.fitting.sensing import Sensors
from workbench.formulas import names, parse_equation
from workbench.quantities import Points
from workbench.uncertainty.propagation import effects
from workbench.uncertainty.sensors import Source
from workbench.uncertainty.ties import untied

Competitor = str | os.PathLike[str] | Fit

_LEAST_SHARE = 0.9
"""Of the rows, that a correlation from the catalogue must cover to take part unasked."""


@frozen()
class Skipped:
    name: str
    reason: str


@frozen(eq=False)
class Contender:
    name: str
    kind: str
    form: Form
    ratio: Array
    """Predicted over measured; NaN where it has no value."""
    beyond: list[tuple[str, Index]]
    constants: Mapping[str, float]
    status: str | None = None
    residual: str | None = None
    findings: Sequence[Finding] = ()
    points: Points | None = None
    """The same rows as a saved fit defines them."""
    refit: Fit | None = None

    def validated_by(self, folds: Index) -> "Contender":
        """With these folds of all the rows in place of its own."""
        if not self.refit:
            return self
        rows, ratio = self.refit.points.rows, self.ratio.copy()
        again = held_out(self.refit.inference, folds[rows]) / self.refit.inference.problem.y
        ratio[rows] = np.where(np.isfinite(again), again, ratio[rows])
        return replace(self, ratio=ratio)

    def readings(self, points: Points) -> list[str]:
        """What both sides are made of."""
        resolver = (self.points or points).resolver
        return [
            each.name for name in self.form.quantities for each in resolver.get(name).closure() if each.name in points
        ]

    def moved_by(self, offsets: Sequence[Source], points: Points) -> Array:
        """Offsets by rows: how far each moves the ratio. A form that is fitted here takes up what it can."""
        form, values = self.refit.form if self.refit else self.form, {**self.form.published, **self.constants}
        found = effects(self.points or points, offsets, lambda moved: {"ratio": _ratio(form, moved, values)})
        shifts = np.nan_to_num(found["ratio"], posinf=0, neginf=0)
        if self.refit and (state := self.refit.inference.state):
            rows, problem = self.refit.points.rows, self.refit.inference.problem
            # From a change of the ratio to that of the weighted residual.
            scale = {"log": 1 / self.ratio[rows], "absolute": problem.y}.get(problem.residual, np.ones(len(rows)))
            scale = np.nan_to_num(scale) * (1 if problem.weights is None else np.sqrt(problem.weights))
            taken = (shifts[:, rows] * scale) @ state.basis.T @ state.basis
            shifts[:, rows] -= taken / np.where(scale == 0, np.inf, scale)
        return shifts


def _ratio(form: Form, points: Points, values: Mapping[str, float]) -> Array:
    for name in form.quantities:
        points.resolver.reasons(name)
    with np.errstate(all="ignore"):
        return form.predicted(points, values) / form.measured(points)


def _lacking(entry: Correlation, points: Points) -> str | None:
    if None in entry.constants.values():
        return "its constants are not at hand: fit it, and compare the saved fit"
    lacking = [absent for name in (*entry.inputs, entry.gives) for absent in points.resolver.lacking(name)]
    return f"needs {listing(dict.fromkeys(lacking))}" if lacking else None


def _of_correlation(entry: Correlation, points: Points) -> Contender:
    form = published.form_on(entry, points)
    ratio = _ratio(form, points, form.published)
    return Contender(
        entry.name,
        "correlation",
        form,
        ratio,
        published.beyond_range(entry, points, form.predicted(points, form.published)),
        {},
        entry.status,
    )


def _refitted(
    name: str, form: Form, points: Points, constraints: Constraints, objective: Objective, settings: Settings
) -> Contender:
    """A form fitted to these very rows competes with its cross-validated error, since its own would flatter it."""
    # With the rows numbered by their place, the fit's own can be put back among them.
    refit = fit(
        replace(points, rows=np.arange(len(points))), form, constraints, objective, replace(settings, intervals="none")
    )
    if not refit.converged:
        raise InputError(
            f'The fit of "{name}" did not converge, so it cannot compete. '
            f"Fit it with --start, and compare the saved fit."
        )
    ratio = np.full(len(points), np.nan)
    with np.errstate(all="ignore"):
        ratio[refit.points.rows] = refit.points["cross_validated"] / refit.points["measured"]
    turned = turned_absolute(form, points) if refit.residual == "absolute" and not objective.residual else []
    findings = [replace(finding, message=f"{name}: {finding.message}") for finding in turned]
    return Contender(
        name, "fitted", form, ratio, [], refit.model.constants, None, refit.residual, findings, points, refit
    )


def _hashes(form: Form, points: Points) -> list[str]:
    """A saved implicit law may have been fitted as it was typed, with the measured values on both sides."""
    forms = [form, *([Form(form.implicit, form.constants)] if form.implicit else [])]
    return [data_hash(variant.measured(points), variant.data(points)) for variant in forms]


def _of_saved(name: str, model: SavedFit, points: Points, by: str | None, settings: Settings) -> Contender:
    if not model.converged:
        raise InputError(f"{name}: this fit did not converge, so it cannot compete. Fit it again with --start.")
    form, own = published.form_of(model), set_up(model, points, rows_as_they_are=True)
    used = own.usable(form.quantities)
    if model.free and model.data_hash in _hashes(form, untied(used)):
        fixed = {constant: value for constant, value in model.constants.items() if constant not in model.free}
        constraints = Constraints.of(
            fixed, {constant: model.constants[constant] for constant in model.free}, model.method.get("bound")
        )
        objective = Objective(
            model.residual,
            by=by,
            **{key: model.method[key] for key in ("estimator", "weights", "uncertainty")},
        )
        return _refitted(name, form, own, constraints, objective, settings)
    return Contender(
        name,
        "saved fit",
        form,
        _ratio(form, own, model.constants),
        published.outside(own, form.of_inputs(model.ranges), "the fitted"),
        model.constants,
        points=own,
    )


def _of_user(
    competitor: Competitor,
    points: Points,
    constraints: Constraints,
    by: str | None,
    settings: Settings,
    sensors: Sensors,
) -> Contender:
    refuse_several(competitor)
    if isinstance(competitor, Fit):
        group = f" for {competitor.label}" if isinstance(competitor, GroupFit) else ""
        return _of_saved(f"fit of {competitor.formula}{group}", competitor.model, points, by, settings)
    text = os.fspath(competitor)
    if "=" not in text or os.path.isfile(text):
        return _of_saved(os.path.basename(text), read_saved(text), points, by, settings)
    own = constraints.of_those(names(parse_equation(text).right))
    form = read_form(text, points, own)
    if set(form.constants) <= set(own.fix):
        return Contender(text, "formula", form, _ratio(form, points, own.fix), [], own.fix)
    objective = Objective(uncertainty=sensors.behind(points, form.quantities).uncertainty, by=by)
    return _refitted(text, form, points, own, objective, settings)


def _of_named(entry: Correlation, points: Points) -> Contender:
    published.in_its_case(entry, points)
    if reason := _lacking(entry, points):
        raise InputError(
            f"{points.origin}: {entry.name} {reason}." if reason.startswith("needs") else f"{entry.name}: {reason}."
        )
    return _of_correlation(entry, points)


def _why_incomplete(contender: Contender, points: Points, covered: int) -> str:
    found = [each for name in contender.form.variables for each in points.resolver.reasons(name)]
    gaps = [reason for reason, _ in sorted(found, key=lambda each: -each[1].sum())]
    gaps += [
        f"there it needs {name}"
        for name in ("dT",)
        if name in CATALOGUE[contender.name].optional and name not in points
    ]
    why = f"has no value in {counted(len(points) - covered, 'row')}" + (f" ({gaps[0]})" if gaps else "")
    return f"{why}; name it to compare on the others"


def _of_catalogue(points: Points) -> tuple[list[Contender], list[Skipped]]:
    """The case's correlations. All are ranked on the rows that they share, so one with many gaps stays out."""
    contenders, skipped = [], []
    for entry in [entry for entry in CATALOGUE.values() if points.case in entry.cases and not entry.only_by_name]:
        if reason := _lacking(entry, points) or needless(entry, points):
            skipped.append(Skipped(entry.name, reason))
        else:
            contenders.append(_of_correlation(suited_to(entry, points), points))
    covered = {contender: int(np.isfinite(contender.ratio).sum()) for contender in contenders}
    for contender, count in covered.items():
        if count < _LEAST_SHARE * max(covered.values()):
            skipped.append(Skipped(contender.name, _why_incomplete(contender, points, count)))
            contenders.remove(contender)
    return contenders, skipped


def line_up(
    points: Points,
    competitors: Sequence[Competitor],
    constraints: Constraints,
    by: str | None,
    settings: Settings,
    sensors: Sensors,
) -> tuple[list[Contender], list[Skipped]]:
    """The correlations that are named, or else those of the case; then the user's fits and formulas."""
    named = [find(str(model)) for model in competitors if published.is_published(model)]
    contenders, skipped = ([_of_named(entry, points) for entry in named], []) if named else _of_catalogue(points)
    others = [model for model in competitors if not published.is_published(model)]
    contenders += [_of_user(model, points, constraints, by, settings, sensors) for model in others]
    constraints.check(
        [name for contender in contenders if contender.kind != "correlation" for name in contender.form.constants],
        "the typed formulas",
    )
    if not contenders:
        why = "".join(f"\n  {absent.name} {absent.reason}" for absent in skipped[:4])
        raise InputError(
            f"{points.origin}: there is nothing to "
            f"compare.{why or ' Pass --case, or name correlations, saved fits or formulas.'}"
        )
    return contenders, skipped
