"""The public functions. Each option of the command line is a keyword of the same name."""

from workbench.api.commands import check, compare, fit, groups, predict, wilson
from workbench.api.commands import correlations as catalogue
from workbench.api.discovery import discover
from workbench.api.studies import reproduce, run
from workbench.base.results import Finding, Result
from workbench.correlations import correlation
from workbench.fitting.results import Fit
from workbench.fitting.search.results import Discovery
from workbench.quantities import Points, load
from workbench.reporting import VIEWS, save

Result.views.update(VIEWS)

__all__ = [
    "Discovery",
    "Finding",
    "Fit",
    "Points",
    "Result",
    "catalogue",
    "check",
    "compare",
    "correlation",
    "discover",
    "fit",
    "groups",
    "load",
    "predict",
    "reproduce",
    "run",
    "save",
    "wilson",
]
