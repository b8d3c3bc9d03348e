"""Published equations, flow maps, and their catalogue."""

from workbench.correlations import single_phase  # noqa: F401  (each fills the catalogue)
from workbench.correlations.catalogue import CATALOGUE, STATUSES, Correlation, correlation, find, is_name

__all__ = ["CATALOGUE", "STATUSES", "Correlation", "correlation", "find", "is_name"]
