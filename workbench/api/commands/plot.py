from collections.abc import Sequence
from typing import Any, Unpack

from workbench.api.calling import command
from workbench.api.shared import noting, points_for
from workbench.base.errors import InputError, choice
from workbench.base.keywords import LogAxes, PointsOptions
from workbench.base.options import Names, Pairs, name_list
from workbench.base.results import Result
from workbench.correlations import find
from workbench.fitting import plotting, prediction, published
from workbench.fitting.contenders import Competitor
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.plotting import Plot
from workbench.quantities.unused import Unused


@command
def plot(
    file: Any,
    y: str,
    x: str,
    *,
    each: Names = None,
    model: Competitor | Result | Sequence[Competitor | Result] | None = None,
    log: LogAxes | None = None,
    fix: Pairs = None,
    uncertainty: Pairs = None,
    systematic: Pairs = None,
    level: float | None = None,
    **options: Unpack[PointsOptions],
) -> Plot:
    """Draw one quantity against another, in series, with error bars and the curves of correlations.

    Parameters
    ----------
    file : path, DataFrame, dict or Points
        The table, in any form that `load` takes.
    y, x : str
        The quantities on the vertical and the horizontal axis: columns, groups, or names from `define`.

    Returns
    -------
    Plot

    Examples
    --------
    >>> table = {"Re": [1e4, 2e4, 4e4, 8e4], "Pr": [5, 5, 5, 5], "Nu": [70, 121, 212, 366]}
    >>> plot = wb.plot(table, "Nu", "Re", model="dittus-boelter", log="xy")
    >>> round(plot.models[0].errors.mad, 1), list(plot.to_figures())
    (0.5, ['Nu'])
    """
    if not (isinstance(y, str) and isinstance(x, str)) or y == x:
        raise InputError("plot needs the names of two different quantities, as in: workbench plot runs.csv h x")
    models = list(model) if isinstance(model, list | tuple) else [] if model is None else [model]
    models = [getattr(one, "fit", one) for one in models]
    named = [find(str(one)) for one in models if published.is_published(one)]
    try:
        points = points_for(named[0] if named else None, file, options)
        for entry in named:
            published.in_its_case(entry, points)
    except InputError as error:
        remedy = "\nIf that case suits your points too, pass it with --case." * (" is for the case " in str(error))
        raise (InputError(f"{error}{remedy}") if remedy else error) from None
    if saved := next(filter(None, map(plotting.saved_fit, models)), None):
        points = points if points.case and y in points and x in points else prediction.set_up(saved, points)
    if level is not None:
        level = Settings.of(None, level, None, 0, 2000).level
    axes = choice("log", log, ("x", "y", "xy")) if log else ""
    by = list(dict.fromkeys(name_list("each", each)))
    found = plotting.plot(points, y, x, by, models, axes, fix, uncertainty, systematic, level)
    return noting(
        found, [Unused("level", "", "no uncertainty is stated, so there are no bars")] * bool(level and not found.bars)
    )
