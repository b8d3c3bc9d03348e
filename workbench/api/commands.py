"""One function for each command.

`file` is whatever `load` takes, or its points. `options` are those of `load`, and `out` and `jobs`.
"""

import os
from typing import Any

from workbench import quantities
from workbench.api.calling import command
from workbench.base.options import Names, Pairs, name_list
from workbench.fitting import prediction
from workbench.fitting.fit import Objective
from workbench.fitting.fit import fit as fit_form
from workbench.fitting.form import Constraints, read_form
from workbench.fitting.inference import Settings
from workbench.fitting.prediction import Prediction
from workbench.fitting.results import Fit
from workbench.fitting.saved import read_saved
from workbench.quantities import Check, Groups, load


@command
def fit(
    file: Any,
    formula: str,
    *,
    fix: Pairs = None,
    start: Pairs = None,
    bound: Pairs = None,
    residual: str | None = None,
    estimator: str = "least-squares",
    weights: str = "auto",
    uncertainty: Pairs = None,
    by: str | None = None,
    intervals: str = "auto",
    level: float = 0.95,
    validate: str | int = "auto",
    seed: int = 0,
    samples: int = 2000,
    **options: Any,
) -> Fit:
    """Fit the constants of a formula such as `Nu = C * Ra^n`, with intervals, cross-validated errors and findings."""
    constraints = Constraints.of(fix, start, bound)
    objective = Objective(residual, estimator, weights, uncertainty, by)
    settings = Settings.of(intervals, level, validate, seed, samples)
    points = load(file, **options)
    return fit_form(points, read_form(formula, points, constraints), constraints, objective, settings)


@command
def groups(file: Any = None, names: Names = None, **options: Any) -> Groups:
    """The points with the named quantities, or with all the groups of the case; without a case, as they were read."""
    return quantities.groups(load(file, **options), name_list("names", names))


@command
def check(file: Any, **options: Any) -> Check:
    """Look for misprints, wrong units and contradictions in the points."""
    return quantities.check(load(file, **options))


@command
def predict(
    model: Fit | str | os.PathLike[str], file: Any = None, *, level: float | None = None, **options: Any
) -> Prediction:
    """Apply a fit, or its JSON file, to other points or to the values of `set` alone."""
    saved = model.model if isinstance(model, Fit) else read_saved(model)
    level = Settings.of(None, level or saved.level, None, 0, 2000).level
    return prediction.predict(saved, saved.form, prediction.set_up(saved, load(file, **options)), level)
