import os
from typing import TYPE_CHECKING, Any, Unpack

from workbench.api.calling import command
from workbench.api.shared import noting, points_for
from workbench.base.errors import InputError
from workbench.base.keywords import (
    PointsOptions,
)
from workbench.base.options import Pairs
from workbench.base.results import Result
from workbench.correlations import find
from workbench.fitting import prediction, published
from workbench.fitting.each.results import refuse_several
from workbench.fitting.form import Constraints
from workbench.fitting.input_errors import InputErrors
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.prediction import Prediction
from workbench.fitting.results import Fit
from workbench.fitting.saved import read_saved
from workbench.quantities import Points, load
from workbench.quantities.loading import combined, normalised
from workbench.quantities.unused import Unused

if TYPE_CHECKING:
    from workbench.search.results import Discovery


@command
def predict(
    model: "Fit | Discovery | str | os.PathLike[str]",
    file: Any = None,
    *,
    fix: Pairs = None,
    uncertainty: Pairs = None,
    systematic: Pairs = None,
    level: float | None = None,
    **options: Unpack[PointsOptions],
) -> Prediction:
    """Apply a fit or a published correlation to other points.

    Parameters
    ----------
    model : Fit, Discovery, path or str
        A fit, the path of its JSON file, or a correlation's name such as ``"shah-2013"``.
    file : path, DataFrame, dict or Points
        The table, in any form that `load` takes. Without one, the values of `set` make the rows.
    uncertainty, systematic : dict or list of str, optional
        Standard uncertainties of the inputs. They widen the interval, as do those that the table holds.

    Returns
    -------
    Prediction

    Examples
    --------
    >>> wb.predict("gnielinski", set={"Re": 1e4, "Pr": 5}).predicted.round(1)
    array([69.9])
    """
    if isinstance(model, str) and published.is_published(model):
        entry = find(model)
        errors = InputErrors(
            uncertainty, systematic, Settings.of(None, 0.95 if level is None else level, None, 0, 2000).level
        )
        found = prediction.predict_published(entry, points_for(entry, file, options), Constraints.of(fix).fix, errors)
        why = f"a published correlation has no interval. A refit has: workbench fit FILE {entry.name} --out fit.json"
        return noting(found, [Unused("level", "", why)] * (level is not None and found.level is None))
    if fix:
        raise InputError("--fix is for a published correlation: a saved fit's constants go with its intervals.")
    refuse_several(model)
    saved = model.model if isinstance(model, Result) else read_saved(model)
    level = Settings.of(None, level or saved.level, None, 0, 2000).level
    reading: dict[str, Any] = dict(options)
    if not isinstance(file, Points):
        # The case and the definitions must be there before --where is read.
        inherited = {
            name: saved.options[name] for name in ("case", "define") if name in saved.options and "where" in options
        }
        if "fluid_table" in saved.options and "where" in options and "fluid_table" not in options:
            inherited["fluid_table"] = saved.options["fluid_table"]
        reading = combined(inherited, normalised(options))
    points = prediction.set_up(saved, load(file, **reading))
    return prediction.predict(
        saved, published.form_of(saved), points, level, InputErrors(uncertainty, systematic, level)
    )
