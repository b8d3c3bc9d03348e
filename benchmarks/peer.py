"""The script that a good engineer writes today: pandas, CoolProp on arrays, lmfit, and a loop over the sources.

It fits Nu = C * Ra^n * Ja^m to a table of `tables.py`, and prints the constants and the cross-validated MAD as JSON.
"""

import json
import sys

import lmfit
import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

NAMES = ("rho_l", "mu_l", "k_l", "cp_l", "rho_v", "h_fg")


def saturated(fluid: str, T: np.ndarray) -> np.ndarray:
    """A column for each of NAMES. Asking for all outputs in one call solves each state only once."""
    liquid = PropsSI(["D", "V", "L", "C", "H"], "T", T, "Q", 0, fluid).reshape(len(T), -1)
    vapour = PropsSI(["D", "H"], "T", T, "Q", 1, fluid).reshape(len(T), -1)
    return np.column_stack([liquid[:, :4], vapour[:, 0], vapour[:, 1] - liquid[:, 4]])


def power_law(params: lmfit.Parameters, log_Nu: np.ndarray, log_Ra: np.ndarray, log_Ja: np.ndarray) -> np.ndarray:
    return np.log(params["C"].value) + params["n"].value * log_Ra + params["m"].value * log_Ja - log_Nu


def main(path: str) -> None:
    table = pd.read_csv(path)
    T, dT = table["T_sat [degC]"].to_numpy() + 273.15, table["dT [K]"].to_numpy()
    D, h = table["D [mm]"].to_numpy() / 1000, table["h [W/(m2 K)]"].to_numpy()
    properties = np.empty((len(table), len(NAMES)))
    for fluid, rows in table.groupby("fluid").indices.items():
        properties[rows] = saturated(fluid, T[rows])
    rho_l, mu_l, k_l, cp_l, rho_v, h_fg = properties.T
    Ra = 9.80665 * rho_l * (rho_l - rho_v) * h_fg * D**3 / (mu_l * k_l * dT)
    logs = np.log([h * D / k_l, Ra, cp_l * dT / h_fg])
    fit = lmfit.minimize(power_law, lmfit.create_params(C=1.0, n=0.25, m=0.01), args=tuple(logs))
    held_out, sources = np.empty(len(table)), pd.factorize(table["source"])[0]
    for source in range(sources.max() + 1):
        own = sources == source
        rest = lmfit.minimize(power_law, fit.params, args=tuple(each[~own] for each in logs))
        held_out[own] = power_law(rest.params, *(each[own] for each in logs))
    print(json.dumps({**fit.params.valuesdict(), "mad": 100 * np.abs(np.expm1(held_out)).mean()}))


if __name__ == "__main__":
    main(sys.argv[1])
