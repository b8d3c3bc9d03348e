from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Never, Unpack, overload

import workbench
from workbench.api.calling import command
from workbench.api.shared import noting, points_for
from workbench.base.errors import InputError
from workbench.base.keywords import (
    Estimator,
    IntervalMethod,
    ResamplingOptions,
    Residual,
    Validation,
    Weights,
)
from workbench.base.options import Names, Pairs, name_list
from workbench.correlations import find, is_name
from workbench.fitting import published
from workbench.fitting.diagnostics import unused
from workbench.fitting.fit import Objective
from workbench.fitting.fit import fit as fit_form
from workbench.fitting.form import Constraints, Form, read_form
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.results import Fit
from workbench.formulas import names as names_in
from workbench.formulas import parse_equation
from workbench.quantities import Points
from workbench.quantities.unused import Unused


def _typed_form(formula: str, points: Points, constraints: Constraints, free: list[str]) -> tuple[Form, list[Unused]]:
    """Every constant is free already, so naming one only says that it is no quantity."""
    Constraints().check(names_in(parse_equation(formula).right), "the formula", free)
    form = read_form(formula, points, replace(constraints, start=dict.fromkeys(free, 1.0) | dict(constraints.start)))
    try:
        anyway = read_form(formula, points, constraints).constants if free else ()
    except InputError:
        anyway = ()
    why = "every constant of a typed formula is fitted. Hold the others with --fix"
    return form, [Unused("free", name, why) for name in free if name in anyway and name not in constraints.fix]


_Misspelt = Sequence[Never]
"""No text has this type, but each is near enough that mypy names a wrong choice and does not list the overloads."""


class _FitOptions(ResamplingOptions, total=False):
    fix: Pairs
    start: Pairs
    bound: Pairs
    free: Names
    residual: Residual | _Misspelt | None
    estimator: Estimator | _Misspelt
    weights: Weights | _Misspelt
    uncertainty: Pairs
    systematic: Pairs
    by: str | None
    intervals: IntervalMethod | _Misspelt
    level: float
    validate: Validation | _Misspelt
    seed: int
    samples: int


@overload
def fit(file: Any, formula: str, *, each: None = None, share: None = None, **options: Unpack[_FitOptions]) -> Fit: ...
@overload
def fit(
    file: Any, formula: str, *, each: str, share: Names = None, **options: Unpack[_FitOptions]
) -> "workbench.Fits": ...
@command  # type: ignore[misc]  # It takes no _Misspelt, which no caller can pass.
def fit(
    file: Any,
    formula: str,
    *,
    fix: Pairs = None,
    start: Pairs = None,
    bound: Pairs = None,
    free: Names = None,
    each: str | None = None,
    share: Names = None,
    residual: Residual | None = None,
    estimator: Estimator = "least-squares",
    weights: Weights = "auto",
    uncertainty: Pairs = None,
    systematic: Pairs = None,
    by: str | None = None,
    intervals: IntervalMethod = "auto",
    level: float = 0.95,
    validate: Validation = "auto",
    seed: int = 0,
    samples: int = 2000,
    **options: Unpack[ResamplingOptions],
) -> "Fit | workbench.Fits":
    """Fit the constants of a formula, with their intervals and the cross-validated error.

    Parameters
    ----------
    file : path, DataFrame, dict or Points
        The table, in any form that `load` takes.
    formula : str
        Such as ``"Nu = C * Ra^n"``, in SI. A name that is neither a column nor a quantity of the case is a constant.
        The name of a published correlation refits that correlation.

    Returns
    -------
    Fit
        Read its `findings` before you trust its `constants`. With `each` it is `Fits`, which holds one for each group.

    Examples
    --------
    >>> table = {"Re": [1e4, 2e4, 4e4, 8e4], "Pr": [5, 3, 6, 4], "Nu": [70, 97, 229, 332]}
    >>> fit = wb.fit(table, "Nu = C * Re^m * Pr^n", fix={"n": 0.4})
    >>> round(fit.constants["m"].value, 2)
    0.8
    """
    shared = list(dict.fromkeys(name_list("share", share)))
    if shared and each is None:
        raise InputError("--share needs groups that share the constant. Name their column with --each.")
    constraints = Constraints.of(fix, start, bound)
    objective = Objective(residual, estimator, weights, uncertainty, by)
    settings = Settings.of(intervals, level, validate, seed, samples)
    freed = name_list("free", free)
    idle = list(unused.on_fixed(constraints, freed))
    if is_name(formula):
        entry = find(formula)
        points = points_for(entry, file, options)
        form, constraints = published.form_on(entry, points), published.for_refit(entry, constraints, freed)
    else:
        points = points_for(None, file, options)
        form, needless = _typed_form(formula, points, constraints, freed)
        idle += needless
    if each is not None:
        from workbench.fitting.each.analysis import fit_each
        from workbench.fitting.each.joint import Request

        fits = fit_each(points, str(each), shared, Request(form, constraints, objective, settings, systematic))
        return noting(fits, [*idle, *unused.of_fit(max(fits.fits, key=lambda one: one.rows.used), settings, by)])
    found = fit_form(points, form, constraints, objective, settings, systematic)
    return noting(found, [*idle, *unused.of_fit(found, settings, by)])
