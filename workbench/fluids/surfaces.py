"""Properties of one phase against temperature and pressure, as verified polynomials on a fixed grid of tiles.

A tile is built when a state first falls in it, so a row's value never depends on the other rows.
"""

import functools

import numpy as np
from numpy.polynomial import chebyshev

from workbench.base.arrays import Array, Mask
from workbench.base.cache import remembered
from workbench.fluids import from_coolprop, mixtures
from workbench.fluids.curves import TOLERANCE
from workbench.fluids.names import Fluid

Names = tuple[str, ...]

CALORIC = ("i", "s", "cp")
_ABSOLUTE = {"i": 1e-4, "s": 1e-6}
"""The tolerance at the check points in SI, of what has an arbitrary zero. That of the others is `TOLERANCE`."""
_WIDTH, _HEIGHT = 20.0, 1.0
"""Of the largest tiles, in K and in the logarithm of the pressure."""
_HALVINGS = 3
_DEGREE = 8
_NODES = -np.cos(np.linspace(0, np.pi, _DEGREE + 1))
_CHECKS = np.array([-0.98, -0.55, 0.2, 0.98])
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))


def _exact(fluid: str, names: Names, phase: str, T: Array, p: Array) -> Array:
    values = mixtures.source(fluid).of_phase(fluid, names, phase, T, p)
    return np.array([values[name] for name in names])


def _polynomial(coefficients: Array, across: Array, up: Array) -> Array:
    in_T, in_p = (chebyshev.chebvander(each, _DEGREE) for each in (across, up))
    return np.array([np.einsum("rj,rj->r", in_T @ each, in_p) for each in coefficients])


@functools.cache
def _tile(fluid: str, names: Names, phase: str, size: float, column: int, row: int) -> Array | None:
    """None where the polynomial fails its check, as near the critical point."""

    def sampled(places: Array) -> tuple[Array, Array, Array]:
        across, up = (each.ravel() for each in np.meshgrid(places, places, indexing="ij"))
        T, log_p = (column + (across + 1) / 2) * size * _WIDTH, (row + (up + 1) / 2) * size * _HEIGHT
        return across, up, _exact(fluid, names, phase, T, np.exp(log_p))

    def build() -> dict[str, list[float]]:
        across, up, truth = sampled(_CHECKS)
        if np.isnan(truth).any():
            return {"coefficients": []}
        values = sampled(_NODES)[2].reshape(len(names), _DEGREE + 1, -1)
        fitted = _TO_COEFFICIENTS @ values @ _TO_COEFFICIENTS.T
        errors = zip(names, np.abs(_polynomial(fitted, across, up) - truth), truth, strict=True)
        good = all((error < _ABSOLUTE.get(name, TOLERANCE * size)).all() for name, error, size in errors)
        return {"coefficients": fitted.ravel().tolist() if good else []}

    key = ("tile", fluid, mixtures.reference_state(fluid), names, phase, size, column, row)
    kept = remembered(key, from_coolprop.PACKAGES, build)["coefficients"]
    return np.reshape(kept, (len(names), _DEGREE + 1, -1)) if kept else None


def _tiled(fluid: str, names: Names, phase: str, T: Array, p: Array, exact: bool) -> Array:
    """`phase` is `liquid` or `gas`, or empty to leave it to CoolProp."""
    values = np.full((len(names), len(T)), np.nan)
    rest = np.flatnonzero((T > 0) & (T < 1e4) & (p > 0) & (p < 1e11))
    for size in () if exact else 0.5 ** np.arange(_HALVINGS + 1):
        if not len(rest):
            return values
        column, across = np.divmod(T[rest] / (size * _WIDTH), 1)
        row, up = np.divmod(np.log(p[rest]) / (size * _HEIGHT), 1)
        key = column * 1e5 + row
        order = np.argsort(key)
        for part in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
            if (tile := _tile(fluid, names, phase, float(size), int(column[part[0]]), int(row[part[0]]))) is not None:
                values[:, rest[part]] = _polynomial(tile, 2 * across[part] - 1, 2 * up[part] - 1)
        rest = rest[np.isnan(values[0, rest])]
    if len(rest):
        states, back = np.unique(T[rest] + 1j * p[rest], return_inverse=True)
        values[:, rest] = _exact(fluid, names, phase, states.real, states.imag)[:, back]
    return values


def one_phase(fluid: Fluid, names: Names, T: Array, p: Array, liquid: Mask, exact: bool = False) -> Array:
    """CoolProp's values, in a row for each of the names."""
    values, below = np.full((len(names), len(T)), np.nan), p < fluid.p_crit
    for phase, rows in (("liquid", below & liquid), ("gas", below & ~liquid), ("", ~below)):
        if fluid.coolprop and rows.any():
            values[:, rows] = _tiled(fluid.coolprop, names, phase, T[rows], p[rows], exact)
    return values
