"""The quantities of the six cases. Importing this fills the registry, in the order in which they are listed."""

import importlib

for _module in ("measured", "fluid_properties", "dimensionless"):
    importlib.import_module(f"{__name__}.{_module}")
