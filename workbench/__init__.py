"""From measured points to a heat-transfer correlation, with honest intervals.

import workbench as wb

points = wb.load("runs.xlsx", case="tube-outside", set={"fluid": "R-134a", "D": "19.05 mm"})
fit = wb.fit(points, "Nu = C * Ra^n * Ja^m", fix={"n": 0.25})
"""

import importlib
from typing import TYPE_CHECKING, Any

from workbench.base.errors import InputError
from workbench.base.version import __version__

if TYPE_CHECKING:
    from workbench.api import *  # noqa: F403
    from workbench.api.discovery import Discovery as Discovery
    from workbench.api.discovery import discover as discover
    from workbench.api.studies import reproduce as reproduce
    from workbench.api.studies import run as run

# The rest is imported at first use, so that `workbench --help` does not wait for NumPy.
_LAZY = {
    **dict.fromkeys(("Finding", "Fit", "Points", "Result", "catalogue", "check", "compare", "correlation"), "api"),
    **dict.fromkeys(("fit", "groups", "load", "predict", "save", "wilson"), "api"),
    **dict.fromkeys(("Discovery", "discover"), "api.discovery"),
    **dict.fromkeys(("reproduce", "run"), "api.studies"),
}
__all__ = ["InputError", "__version__"]
__all__ += _LAZY


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(importlib.import_module(f"workbench.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
