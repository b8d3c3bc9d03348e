"""Rounded saturated properties, and a way to call an equation with those that it takes."""

import inspect

from workbench.correlations import CATALOGUE

_NAMES = ("rho_l", "rho_v", "mu_l", "mu_v", "k_l", "cp_l", "h_fg", "sigma", "p_r")
STEAM = dict(zip(_NAMES, (958.3, 0.598, 2.82e-4, 1.223e-5, 0.677, 4216, 2.256e6, 0.0589, 0.004597), strict=True))
R134A = dict(zip(_NAMES, (1146.7, 50.09, 1.614e-4, 1.237e-5, 0.0747, 1498, 163020, 0.00611, 0.2504), strict=True))
VACUUM_STEAM = dict(
    zip(_NAMES, (990.2, 0.0656, 5.96e-4, 1.035e-5, 0.635, 4180, 2.394e6, 0.0688, 0.000435), strict=True)
)


def value(equation, state, **more):
    function = CATALOGUE[equation].function if isinstance(equation, str) else equation
    wanted = inspect.signature(function).parameters
    return function(**{name: each for name, each in (state | more).items() if name in wanted})
