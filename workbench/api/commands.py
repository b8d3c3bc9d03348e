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
from workbench.rig.reduction import read_rig
from workbench.rig.wilson import Wilson
from workbench.rig.wilson import wilson as wilson_plot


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


@command
def wilson(
    file: Any,
    *,
    method: str | None = None,
    vary: str | None = None,
    tube: str | None = None,
    shell: str | None = None,
    duty: str = "mean",
    fix: Pairs = None,
    start: Pairs = None,
    bound: Pairs = None,
    free: Names = None,
    uncertainty: Pairs = None,
    systematic: Pairs = None,
    by: str | None = None,
    intervals: str = "auto",
    level: float = 0.95,
    seed: int = 0,
    samples: int = 2000,
    **options: Any,
) -> Wilson:
    """Reduce a rig's runs, and split their overall resistance between the tube side, the wall and the shell side."""
    constraints, settings = Constraints.of(fix, start, bound), Settings.of(intervals, level, "none", seed, samples)
    choices = {"method": method, "vary": vary, "tube": tube, "shell": shell}
    # The varied side is the tube's by default, and with a heat flux that is the side that condenses.
    rig = read_rig(file, options, duty, "tube" if method == "heat-flux" and vary != "shell" else "shell")
    return wilson_plot(rig, choices, constraints, name_list("free", free), uncertainty, systematic, by, settings)
