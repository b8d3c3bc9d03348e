"""All that a prediction needs from a fit. It is the `model` object of a fit's JSON file."""

import contextlib
import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from workbench.base.arrays import Array
from workbench.base.distributions import student, student_dof
from workbench.base.errors import InputError, check_format, listing
from workbench.base.records import frozen
from workbench.correlations import CATALOGUE
from workbench.correlations.own import needed_by, require
from workbench.fitting.form import Form
from workbench.fitting.intervals.inference import Inference
from workbench.fitting.solving.estimators import LOSSES
from workbench.fitting.solving.problem import RESIDUALS
from workbench.fitting.solving.sums import by_unit
from workbench.quantities import Points
from workbench.tables.units.pint_values import without_quantities
from workbench.uncertainty.ties import untied

FORMAT = 1
_REMEDY = "Save one with: workbench fit FILE FORMULA --out fit.json"
_KEPT_OPTIONS = ("case", "set", "define", "column", "properties_at", "property_source", "exact_properties")


@frozen()
class SavedFit:
    formula: str
    correlation: str | None
    converged: bool
    constants: Mapping[str, float]
    free: list[str]
    logarithmic: list[bool]
    covariance: list[list[float]]
    """Of the `free` constants, in logarithms where `logarithmic`."""
    dof: float
    held: list[str]
    """Constants that the data could not determine, and that stand at an arbitrary value."""
    residual: str
    weighted: bool
    scatter: float
    """The standard deviation of a residual at a new rig."""
    scatter_dof: float
    level: float
    ranges: Mapping[str, tuple[float, float]]
    units: Mapping[str, str]
    options: Mapping[str, Any]
    """What gave the names their meaning: the case, the user's definitions, the property sources."""
    method: Mapping[str, Any]
    """What a refit needs besides: `estimator`, `weights`, `uncertainty` and `bound`; and what it was `solved_for`."""
    data_hash: str
    seed: int
    versions: Mapping[str, str]
    needs: Mapping[str, str] = field(default_factory=dict)
    """The user's own correlations that it uses, each with the file that it came from."""
    check_values: list[float] = field(default_factory=list)
    """What those gave at two states, to notice an edit that the constants no longer go with."""
    calibration: Mapping[str, list[float]] = field(default_factory=dict)
    """How far each error that the rows shared moves the `free` constants. `covariance` is that of the scatter alone."""


def _check_values(model: SavedFit) -> list[float]:
    found: list[float] = []
    for entry in (CATALOGUE[name] for name in sorted(model.needs)):
        arguments = entry.probe()
        arguments |= {name: np.array(model.ranges[name]) for name in arguments if name in model.ranges}
        arguments |= model.constants if entry.name == model.correlation else {}
        # The function may refuse a state that no row has.
        with contextlib.suppress(InputError), np.errstate(all="ignore"):
            values = entry.evaluate(arguments) + np.zeros(2)
            found += np.where(np.isfinite(values), values, 0).tolist()
    return found


def _check_unchanged(path: str | os.PathLike[str], model: SavedFit) -> None:
    then, now = model.check_values, _check_values(model)
    if then and (len(now) != len(then) or not np.allclose(now, then, rtol=1e-6, atol=0)):
        raise InputError(
            f"{path}: {listing(model.needs, 'or')} does not compute what it did when this fit was saved, so the "
            "constants and intervals do not go with it. Fit it again, or pass the file as it was."
        )


def new_rig_scatter(inference: Inference) -> tuple[float, float, float, float]:
    """The residuals' standard deviation at a new rig, its degrees of freedom, and its parts between and within rigs."""
    problem = inference.problem
    r, rows, count = inference.residuals, len(problem), len(problem.constants)
    if problem.estimator in LOSSES and inference.solution.scale > 0:
        # What a robust loss set aside as a misprint should not set the width either.
        limit = 4 * inference.solution.scale * problem.spread
        r = np.clip(r, -limit, limit)
    if problem.sources is None or problem.source_count < 2:
        return float(np.sqrt(r @ r / (rows - count))), rows - count, np.nan, np.nan
    sizes, means, squares = inference.by_source if r is inference.residuals else by_unit(r, problem.sources)
    inner_dof = rows - len(sizes)
    within = squares / inner_dof if inner_dof else 0.0
    # A source's mean holds its offset and a share of the scatter within; the other share is added to it.
    of_means, rest = float(means @ means) / (len(sizes) - 1), within * (1 - float(np.mean(1 / sizes)))
    dof = (of_means + rest) ** 2 / max(of_means**2 / (len(sizes) - 1) + rest**2 / max(inner_dof, 1), 1e-300)
    between = np.sqrt(max(of_means + rest - within, 0))
    return float(np.sqrt(of_means + rest)), float(np.clip(dof, 1, rows - count)), float(between), float(np.sqrt(within))


def data_hash(y: Array, data: Mapping[str, Array]) -> str:
    digest = hashlib.sha256()
    for column in (y, *data.values()):
        # Single precision, so that the last digits of another machine's arithmetic do not change it.
        with np.errstate(over="ignore"):
            digest.update(column.astype("<f4", order="C").data)
    return f"sha256:{digest.hexdigest()}"


def _kept_options(points: Points) -> dict[str, Any]:
    """A table of properties goes along whole, so that the constants keep the properties that they were fitted with."""
    kept = without_quantities({name: points.options[name] for name in _KEPT_OPTIONS if name in points.options})
    tables = {table.fluid: table.stored() for table in points.setup.fluid_tables}
    return kept | ({"fluid_table": tables} if tables else {})


def saved(
    form: Form,
    fixed: Mapping[str, float],
    inference: Inference,
    points: Points,
    versions: Mapping[str, str],
    method: Mapping[str, Any],
) -> SavedFit:
    problem, spread = inference.problem, inference.spread
    with np.errstate(all="ignore"):
        scatter, scatter_dof, _, _ = new_rig_scatter(inference)
    stated = float(np.sqrt(np.mean(np.square(problem.spread)))) if problem.shifts else 0.0
    if stated > scatter:
        # A new measurement is no better than its stated uncertainty, however well these rows agree.
        level = inference.settings.level
        scatter, scatter_dof = stated, student_dof(student(scatter_dof, level) * scatter / stated, scatter_dof, level)
    values = inference.values | dict(fixed)
    # The span of an implicit law's unknown chooses among its solutions.
    spanned = {**problem.data, **({form.unknown: problem.y} if form.unknown else {})}
    # A table is known again by its own values, whichever errors are stated for it.
    table = untied(points)
    sides = (problem.y, problem.data) if table is points else (form.measured(table), form.data(table))
    model = SavedFit(
        form.equation.text,
        form.correlation,
        inference.converged,
        {name: values[name] for name in form.constants},
        list(problem.constants) if spread else [],
        spread.logged.tolist() if spread else [],
        spread.covariance.tolist() if spread else [],
        float(spread.dof) if spread else scatter_dof,
        list(inference.held),
        problem.residual,
        bool(problem.shifts),
        scatter if spread or not problem.constants else np.nan,
        float(scatter_dof),
        inference.settings.level,
        {name: (float(each.min()), float(each.max())) for name, each in spanned.items()},
        {name: points.unit(name) for name in form.quantities},
        _kept_options(points),
        without_quantities(method),
        data_hash(*sides),
        inference.settings.seed,
        versions,
        needed_by(form.equation.text, points.options.get("define", "")),
    )
    return replace(model, check_values=_check_values(model))


def _read_options(options: Mapping[str, Any]) -> dict[str, Any]:
    # A fit from someone else holds a table's values, and never names a file to be read.
    if not all(isinstance(each["columns"], dict) for each in options.get("fluid_table", {}).values()):
        raise ValueError("a fluid's table has no columns")
    return {name: value for name, value in options.items() if name in (*_KEPT_OPTIONS, "fluid_table")}


def _is_sound(model: Mapping[str, Any]) -> bool:
    count = len(model["free"])
    sound = np.size(model["covariance"]) == count**2 and len(model["logarithmic"]) == count
    sound = sound and all(len(steps) == count for steps in model["calibration"].values())
    return sound and set(model["free"]) <= set(model["constants"]) and model["residual"] in RESIDUALS


def _stored_model(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The `model` object of the file, as it stands."""
    try:
        whole = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. {_REMEDY}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: this is not a fit's JSON file. {_REMEDY}") from None
    is_fit = isinstance(whole, dict) and whole.get("command") in ("fit", "discover")
    if is_fit and "fits" in whole and "each" in whole:
        raise InputError(
            f"{path}: this file holds a fit for each {whole['each']}, and only one can be used. Fit that group with "
            '--where in place of --each, or copy its entry of "fits" into a JSON file of its own, which keeps what '
            "--share gained."
        )
    if not is_fit or not isinstance(whole.get("model"), dict):
        raise InputError(f"{path}: this JSON file holds no fit. {_REMEDY}")
    check_format(str(path), whole.get("format"), FORMAT)
    return dict(whole["model"])


def _as_saved_fit(stored: Mapping[str, Any]) -> SavedFit:
    """Each part gets its type, so that a damaged one fails here and not in a prediction."""

    def numbers(value: Any) -> Any:
        return np.array(value, dtype=float).tolist()

    stored = {"needs": {}, "check_values": [], "calibration": {}, **stored}
    model = {each.name: stored[each.name] for each in fields(SavedFit)}
    model["needs"] = {name: str(file) for name, file in model["needs"].items()}
    model["check_values"] = [float(value) for value in model["check_values"]]
    model |= {name: numbers(model[name]) for name in ("covariance", "dof", "scatter", "scatter_dof", "level")}
    model["constants"] = {name: numbers(value) for name, value in model["constants"].items()}
    model["ranges"] = {name: (float(low), float(high)) for name, (low, high) in model["ranges"].items()}
    model["options"] = _read_options(model["options"])
    model["calibration"] = {name: [float(step) for step in steps] for name, steps in model["calibration"].items()}
    if not _is_sound(model):
        raise ValueError("its parts do not agree")
    return SavedFit(**model)


def read_saved(path: str | os.PathLike[str]) -> SavedFit:
    stored = _stored_model(path)
    try:
        fit = _as_saved_fit(stored)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: the saved fit is damaged ({error}). {_REMEDY}") from None
    require(path, fit.needs)
    _check_unchanged(path, fit)
    return fit
