"""Published equations, flow maps, and their catalogue."""

import importlib

from workbench.correlations.catalogue import CATALOGUE, STATUSES, Correlation, correlation, find, is_name

# Each fills the registry or the catalogue, in the order in which they are listed.
_MODULES = (
    "glossary", "outside", "bundles", "vertical", "shah", "inside", "fins", "fins_rose", "pins", "single_phase"
)  # fmt: skip
for _module in _MODULES:
    importlib.import_module(f"{__name__}.{_module}")

__all__ = ["CATALOGUE", "STATUSES", "Correlation", "correlation", "find", "is_name"]
