import time
from typing import Any, Unpack

from workbench.api.calling import as_typed, command
from workbench.api.shared import points_for
from workbench.base.errors import InputError, choice
from workbench.base.keywords import (
    Grouping,
    ResamplingOptions,
)
from workbench.base.options import Names, Pairs, as_number, name_list, whole_number
from workbench.correlations import find
from workbench.fitting.form import Constraints
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.sensing import Sensors
from workbench.search import discovery
from workbench.search.conditions import Conditions, Limits
from workbench.search.pool import GROUPINGS
from workbench.search.posing import SearchOptions
from workbench.search.results import Discovery
from workbench.search.shapes import FAMILIES


@command
def discover(
    file: Any,
    target: str,
    names: Names = None,
    *,
    base: str | None = None,
    require: Names = None,
    fix: Pairs = None,
    bound: Pairs = None,
    rises: Names = None,
    falls: Names = None,
    limit: Pairs = None,
    forms: Names = None,
    groups: Grouping = "auto",
    max_constants: int = 10,
    budget: float = 120,
    resamples: int = 30,
    no_nested: bool = False,
    keep_outliers: bool = False,
    uncertainty: Pairs = None,
    systematic: Pairs = None,
    by: str | None = None,
    level: float = 0.95,
    seed: int = 0,
    **options: Unpack[ResamplingOptions],
) -> Discovery:
    """Search for the groups that a quantity depends on, and for the form of the correlation.

    Parameters
    ----------
    file : path, DataFrame, dict or Points
        The table, in any form that `load` takes.
    target : str
        The quantity to explain, such as ``"Nu"``.
    names : str or list of str, optional
        The candidates. Default: the groups of the case.

    Returns
    -------
    Discovery

    Examples
    --------
    >>> Re = [1e4 * 1.2**run for run in range(20)]
    >>> Nu = [0.04 * each**0.8 * scatter for each, scatter in zip(Re, [1.01, 0.99, 0.98, 1.02] * 5)]
    >>> table = {"Re": Re, "Gz": [20, 50, 30, 90, 70] * 4, "Nu": Nu}
    >>> found = wb.discover(table, "Nu", ["Re", "Gz"], forms="power", resamples=0, no_nested=True)
    >>> list(found.recommended.groups)
    ['Re']
    """
    started, seconds = time.time(), as_number("budget", str(budget).rstrip("s "))
    if seconds <= 0:
        raise InputError(f"--budget: {budget} should be a time in seconds, above 0.")
    limits, settings = Limits.of(limit), Settings.of(None, level, None, seed, 2000)
    entry = find(str(base)) if base else limits.correlation
    if limits.ends and entry is not limits.correlation:
        raise InputError(f'--base and --limit: to tend to the base, name it in the limit, as in "x->0={base}".')
    points = points_for(entry, file, options)
    conditions = Conditions(
        name_list("require", require),
        Constraints.of(fix, None, bound),
        name_list("rises", rises),
        name_list("falls", falls),
        limits,
        tuple(choice("forms", each, FAMILIES) for each in name_list("forms", forms)) or FAMILIES,
        whole_number("max-constants", max_constants, 2, 20),
    )
    search_options = SearchOptions(
        name_list("names", names),
        entry,
        conditions,
        choice("groups", groups, GROUPINGS),
        whole_number("resamples", resamples, 0, 10_000),
        not no_nested,
        seconds,
        bool(keep_outliers),
        as_typed({"file": points, "by": by, "level": level, "seed": seed}),
        Sensors(uncertainty, systematic),
    )
    return discovery.discover(points, target, search_options, by, settings, started)
