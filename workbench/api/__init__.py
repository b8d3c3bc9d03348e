"""The public functions. Each option of the command line is a keyword of the same name.

Those of `discovery` and `studies` are imported only when they are asked for.
"""

from workbench.api.commands import check, compare, fit, groups, predict, wilson
from workbench.api.commands import correlations as catalogue
from workbench.base.results import Finding, Result
from workbench.correlations import correlation
from workbench.fitting.results import Fit
from workbench.quantities import Points, load
from workbench.reporting import VIEWS, save

Result.views.update(VIEWS)

__all__ = [
    "Finding",
    "Fit",
    "Points",
    "Result",
    "catalogue",
    "check",
    "compare",
    "correlation",
    "fit",
    "groups",
    "load",
    "predict",
    "save",
    "wilson",
]
