"""Published equations, flow maps, and their catalogue."""

import importlib

from workbench.correlations.catalogue import CATALOGUE, STATUSES, Correlation, correlation, find, is_name

# Each fills the registry or the catalogue, in the order in which they are listed.
for _module in ("glossary", "outside", "bundles", "vertical", "shah", "inside", "fins", "single_phase"):
    importlib.import_module(f"{__name__}.{_module}")

__all__ = ["CATALOGUE", "STATUSES", "Correlation", "correlation", "find", "is_name"]
