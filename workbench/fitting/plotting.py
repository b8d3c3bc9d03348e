"""Points in series, with their error bars and the curves of models: the numbers of a paper's figure."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Index, Labels, natural_order
from workbench.base.errors import InputError, counted, listing
from workbench.base.options import Pairs
from workbench.base.records import frozen
from workbench.base.results import Finding, Result, Rows, merged
from workbench.correlations import find
from workbench.fitting import prediction, published
from workbench.fitting.deviations import Deviations, deviations, percent
from workbench.fitting.form import Constraints, read_form
from workbench.fitting.results import Fit
from workbench.fitting.saved import SavedFit, read_saved
from workbench.fitting.tracing import Model, Trace, trace
from workbench.formulas import names, parse_equation
from workbench.quantities import RECORDS, About, Points, Sheet, describe, findings_on
from workbench.quantities.checks.inherited import crossflow_findings
from workbench.quantities.groups import sheet
from workbench.quantities.series import Split, split_of, usual_split
from workbench.uncertainty.results import uncertain
from workbench.uncertainty.stated import idle, sources_for

_MOST_SERIES = 63
_ASTRAY = 0.1
_OF_MAPS = ("x", "G", "D", "rho_l", "rho_v", "mu_l", "mu_v", "sigma", "p_r", "T_sat")
_OF_MODELS = ("out-of-range", "extrapolation", "unconfirmed", "unidentifiable")


@frozen()
class Series:
    label: str
    nominal: Mapping[str, float | str]
    points: int
    measured: Mapping[str, Array] = field(default_factory=dict, repr=False)
    """The values that each nominal one stands for."""


@frozen()
class Curve:
    """What one model's curve through one series stands for."""

    series: str
    model: str
    held: Mapping[str, float | str]
    follows: tuple[str, ...]
    """The conditions that change along the series, and along the curve with them."""
    solved: str | None
    errors: Deviations


@frozen()
class Compared:
    model: str
    left: str
    errors: Deviations


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plot(Result):
    """Points in series with the curves of models, as `plot` returns them. It is a `Result`.

    Attributes
    ----------
    y, x : str
        The quantities on the axes.
    each : tuple of str
        The quantities that tell the series apart.
    log : str
        The axes that are logarithmic.
    series : tuple
        Each one's `label`, `nominal` values in SI and number of `points`.
    bars : dict
        For each axis that has error bars, what they are.
    models : tuple
        Each `model` with its `errors`: the deviations of its `left` side at each point's own conditions.
    conditions : tuple
        For each `series` and `model`: what the curve `held`, what `follows` the axis, what was `solved` for, and the
        `errors` in that series.
    curves : Sheet
        The points of the curves in SI, with their `series` and `model`.
    points : Sheet
        The rows in SI, with their `series`, the ends of their bars such as `h_low`, and each model's deviation.
    rows : Rows
        How many rows were `read` and `used`, and which were `excluded` and why.
    about : About
        How the table was read, the definitions, the sources of the properties and what was assumed.

    Examples
    --------
    >>> runs = {"G": [149.4, 150.6, 298, 303], "x": [0.2, 0.8, 0.2, 0.8], "h": [1500, 2600, 2500, 4500]}
    >>> [series.nominal for series in wb.plot(runs, "h", "x", each="G").series]
    [{'G': 150.0}, {'G': 300.0}]
    """

    command = "plot"

    y: str
    x: str
    each: tuple[str, ...]
    log: str
    series: tuple[Series, ...]
    bars: Mapping[str, str]
    models: tuple[Compared, ...]
    conditions: tuple[Curve, ...]
    curves: Sheet
    points: Sheet
    rows: Rows
    about: About
    members: Index = field(repr=False)
    si_units: Mapping[str, str] = field(repr=False)


def _column(points: Points, name: str) -> tuple[Array | Labels, str]:
    values = points.values(name)
    texts = isinstance(values, Labels) or (name in points.given and points.given[name].unreadable is not None)
    return points.labels(name) if texts and not np.isfinite(_numbers(values)).all() else values, points.unit(name)


def _numbers(values: Array | Labels) -> Array:
    return np.full(len(values), np.nan) if isinstance(values, Labels) else values


def _splits(points: Points, each: Sequence[str], x: str) -> list[Split]:
    if not each:
        usual = usual_split(lambda name: _column(points, name) if points.complete(name) else None, x)
        return [usual] if usual and len(usual.labels.names) <= _MOST_SERIES else []
    found = []
    for name in each:
        if (split := split_of(name, *_column(points, name))) is None:
            values, unit = points.numbers(name), points.unit(name).removesuffix("-")
            span = f"{values.min():.4g} to {values.max():.4g} {unit}".strip()
            step = f"{np.ptp(values) / 4:.1g}"
            raise InputError(
                f"--each {name}: its values spread from {span}, and do not gather at a few settings.\n"
                f'Name another column, or make bands of it: --define "band=floor({name}/{float(step):g})" --each band'
            )
        found.append(split)
    return found


def _series(splits: Sequence[Split], count: int) -> tuple[list[Series], Index]:
    """In the order of their values, with each row's place among them."""
    if not splits:
        return [Series("all points", {}, count)], np.zeros(count, dtype=np.intp)
    kinds, members = np.unique([split.labels.codes for split in splits], axis=1, return_inverse=True)
    members, found = members.ravel(), []
    if kinds.shape[1] > _MOST_SERIES:
        raise InputError(
            f"--each {listing([split.name for split in splits])} makes {kinds.shape[1]:,} series. A figure can tell "
            f"{_MOST_SERIES} apart. Choose some with --where, or name another column."
        )
    for codes, size in zip(kinds.T.tolist(), np.bincount(members).tolist(), strict=True):
        pairs = list(zip(splits, codes, strict=True))
        nominal = {split.name: (split.nominal or split.labels.names)[code] for split, code in pairs}
        measured = {split.name: split.parts[code] for split, code in pairs if split.parts}
        label = ", ".join(f"{split.name} = " * bool(split.nominal) + split.labels.names[code] for split, code in pairs)
        found.append(Series(label, nominal, size, measured))

    def rank(place: int) -> list[Any]:
        return [natural_order(v.casefold()) if isinstance(v, str) else v for v in found[place].nominal.values()]

    order = sorted(range(len(found)), key=rank)
    return [found[place] for place in order], np.argsort(order)[members]


def _own_limits(points: Points, name: str) -> tuple[dict[str, Array], str] | None:
    """Those that the table holds, which may be lopsided. They are not the limits of a mean, or of a new definition."""
    ends = f"{name}_low", f"{name}_high"
    if points.readings is not None or name in points.setup.definitions or not all(end in points.given for end in ends):
        return None
    (low, high), value = map(points.numbers_or_blank, ends), points.numbers(name)
    if (low > value).any() or (high < value).any() or np.isnan(low).all():
        return None
    words = "the limits that the table gives"
    factors = (high - low) / 2 / points.numbers_or_blank(f"u_{name}")
    if np.isfinite(factors).any():
        words += f", about {np.median(factors[np.isfinite(factors)]):.1f} standard uncertainties either side"
    return dict(zip(ends, (low, high), strict=True)), words


def _with_bars(
    table: Sheet, points: Points, axes: Sequence[str], uncertainty: Pairs, systematic: Pairs, level: float | None
) -> tuple[Sheet, dict[str, str]]:
    sources = sources_for(points, uncertainty, systematic, axes)
    own = {} if uncertainty or systematic or (level and sources) else {name: _own_limits(points, name) for name in axes}
    found = uncertain(points, sources, {name: name for name in axes if not own.get(name)}, level or 0.95)
    kinds = listing(sorted({source.kind for source in found.sources}))
    bars = {}
    for name in axes:
        columns, words = own.get(name) or (
            found.columns(name),
            f"{100 * (level or 0.95):g} % limits, from the {kinds} standard uncertainties",
        )
        if columns:
            table, bars[name] = table.adding(columns, table.units[name]), words
    return table, bars


def saved_fit(model: Any) -> SavedFit | None:
    """None for a correlation's name or a typed formula."""
    if isinstance(model, Fit):
        return model.model
    if not isinstance(model, str | os.PathLike):
        raise InputError("--model should be a correlation's name, a formula, a fit, or the JSON file of a fit.")
    typed = "=" in os.fspath(model) and not os.path.isfile(model)
    return None if typed or published.is_published(model) else read_saved(model)


def _model(given: Any, points: Points, constraints: Constraints) -> tuple[Model, Sequence[Finding]]:
    """With what `predict` finds about it on these points."""
    if saved := saved_fit(given):
        name = f"fit of {saved.formula}" if isinstance(given, Result) else os.path.basename(given)
        own, form = prediction.set_up(saved, points, rows_as_they_are=True), published.form_of(saved)
        if raw := [n for n, each in own.given.items() if saved.units.get(n) == "" and each.has_unit_in(n)]:
            raise InputError(f"{name} took {listing(raw)} without a unit, and here there is one. Fit it again.")
        return Model(name, form, saved.constants, own), prediction.predict(saved, form, own).findings
    if published.is_published(given):
        entry = find(given)
        fix = constraints.of_those(entry.constants).fix
        name = ", ".join([entry.name, *(f"{constant} = {value:g}" for constant, value in fix.items())])
        model = Model(name, published.form_on(entry, points), published.values_of(entry, fix), points)
        return model, prediction.predict_published(entry, points, fix).findings
    own_constraints = constraints.of_those(names(parse_equation(given).right))
    form = read_form(given, points, own_constraints)
    if free := [name for name in form.constants if name not in own_constraints.fix]:
        raise InputError(
            f'--model "{given}" has no value for {listing(free)}. Give each with --fix, or fit it with --out fit.json '
            f"and pass --model fit.json."
        )
    return Model(given, form, own_constraints.fix, points), ()


def _models(given: Sequence[Any], points: Points, fix: Pairs) -> tuple[list[Model], list[Finding]]:
    constraints, models, findings = Constraints.of(fix), list[Model](), list[Finding]()
    for each in given:
        model, found = _model(each, points, constraints)
        if any(other.name == model.name for other in models):
            model = replace(model, name=f"{model.name} ({len(models) + 1})")
        models.append(model)
        for finding in found:
            anonymous = finding.code in _OF_MODELS and model.name.split(",")[0] not in finding.message
            findings.append(replace(finding, message=f"{model.name}: {finding.message}") if anonymous else finding)
    fixable = [model for model, each in zip(models, given, strict=True) if not saved_fit(each)]
    constraints.check([name for model in fixable for name in model.form.constants], "the correlations and formulas")
    return models, findings


def _doubts(found: Trace | None, model: Model, series: Series, x: str) -> list[Finding]:
    where = f"{model.name}, {series.label}"
    if found is None or not np.isfinite(found.y).any():
        why = "the model has no value there" if found else f"its points have only one value of {x}"
        return [Finding("no-curve", f"{where}: there is no curve, since {why}.")]
    if found.astray <= _ASTRAY:
        return []
    cause = f" {found.loosest} varies most: add --each {found.loosest}, or narrow it with --where." * bool(
        found.loosest
    )
    message = (
        f"{where}: the points were not all taken at the curve's conditions, which alone moves the model by "
        f"{100 * found.astray:.0f} %. Judge it by its deviations, not by the figure.{cause}"
    )
    return [Finding("conditions-vary", message, names=(found.loosest,) if found.loosest else ())]


def _curve_sheet(traces: Sequence[tuple[Curve, Trace]], table: Sheet, y: str, x: str) -> Sheet:
    labels = {
        name: Labels.of([getattr(curve, name) for curve, found in traces for _ in found.x])
        for name in ("series", "model")
    }
    values = {
        table.own(name): np.concatenate([[], *(getattr(found, axis) for _, found in traces)])
        for name, axis in ((x, "x"), (y, "y"))
    }
    return Sheet(np.arange(len(labels["model"])), {**labels, **values}, {**table.units, "model": ""}, numbered=False)


def _drawable(points: Points, y: str, x: str, each: Sequence[str], log: str) -> Points:
    used = points.usable([y, x])
    for name in each:
        used = used.labelled(name)
    axes = {"y": (y, used.numbers(y)), "x": (x, used.numbers(x))}
    return used.without(
        (f"{axes[axis][0]} is not positive, and its axis is logarithmic", axes[axis][1] <= 0) for axis in log
    )


def _of_maps(points: Points) -> list[str]:
    mapped = points.case and RECORDS[points.case].maps and "x" in points and "G" in points
    return [name for name in _OF_MAPS if mapped and points.is_readable(name)]


def plot(
    points: Points,
    y: str,
    x: str,
    each: Sequence[str],
    given_models: Sequence[Any],
    log: str,
    fix: Pairs,
    uncertainty: Pairs,
    systematic: Pairs,
    level: float | None,
) -> Plot:
    used = _drawable(points, y, x, each, log)
    splits = _splits(used, each, x)
    series, members = _series(splits, len(used))
    models, findings = _models(given_models, used, fix)
    shown = [y, x, *(split.name for split in splits), *_of_maps(used)]
    shown += [name for model in models for name in model.form.quantities if name in used]
    table, bars = _with_bars(sheet(used, shown), used, [y, x], uncertainty, systematic, level)
    table = table.clear_of(["series", "model"])
    table = table.adding({"series": Labels(members, tuple(one.label for one in series))}, "")
    compared, conditions, traces = [], [], []
    with np.errstate(all="ignore"):
        for model in models:
            predicted = model.form.predicted(model.points, model.constants) + np.zeros(len(used))
            measured = model.form.measured(model.points)
            compared.append(Compared(model.name, model.left, deviations(predicted, measured)))
            table = table.adding({f"deviation of {model.name}": percent(predicted, measured)}, "%")
            if lost := tuple(used.rows[~np.isfinite(predicted)].tolist()):
                message = f"{model.name} has no value at {counted(len(lost), 'point')}, which its deviations leave out."
                findings.append(Finding("no-curve", message, lost))
            for place, one in enumerate(series):
                rows = np.flatnonzero(members == place)
                nominal = {name: value for name, value in one.nominal.items() if not isinstance(value, str)}
                found = trace(model, used, rows, y, x, nominal)
                findings += _doubts(found, model, one, x)
                held = (found.held, found.follows, found.solved) if found else ({}, (), None)
                conditions.append(Curve(one.label, model.name, *held, deviations(predicted[rows], measured[rows])))
                traces += [(conditions[-1], found)] if found else []
    findings += crossflow_findings((each.form.correlation for each in models), used)
    about = describe(used, shown)
    unused = (*idle(used, uncertainty, "uncertainty", [y, x]), *idle(used, systematic, "systematic", [y, x]))
    return Plot(
        y=y,
        x=x,
        each=tuple(split.name for split in splits),
        log=log,
        series=tuple(series),
        bars=bars,
        models=tuple(compared),
        conditions=tuple(conditions),
        curves=_curve_sheet(traces, table, y, x),
        points=table,
        rows=used.account,
        about=replace(about, unused=(*about.unused, *unused)),
        members=members,
        si_units={**{one.name: one.unit for one in about.definitions}, **table.units},
        findings=tuple(merged([*findings_on(points, used, shown), *findings])),
    )
