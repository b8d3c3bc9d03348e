"""Fluid names and properties: CoolProp first, `thermo` for what it lacks."""

from workbench.fluids.names import Fluid, UnknownFluid, resolve
from workbench.fluids.states import (
    LIBRARIES,
    SATURATED,
    PropertyOptions,
    Saturation,
    SinglePhase,
    T_sat,
    thermo_methods,
)

__all__ = [
    "LIBRARIES",
    "SATURATED",
    "Fluid",
    "PropertyOptions",
    "Saturation",
    "SinglePhase",
    "T_sat",
    "UnknownFluid",
    "resolve",
    "thermo_methods",
]
