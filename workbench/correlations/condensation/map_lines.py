"""The flow-pattern maps as lines to draw, with a place for each region's name."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from workbench.base.arrays import Array
from workbench.base.records import frozen
from workbench.correlations.condensation import flow_maps

Classifier = Callable[[Array, Array], Array]
Span = tuple[float, float]
Pair = tuple[Array, Array]
_STEP = 1.004


@frozen(eq=False)
class Outline:
    lines: list[tuple[Array, Array]]
    """NaN where a boundary does not divide two patterns."""
    regions: dict[str, tuple[float, float]]


def _dividing(pattern: Classifier, across: Array, up: Array, upright: bool = False) -> tuple[Array, Array]:
    wider, higher = (_STEP, 1) if upright else (1, _STEP)
    divides = pattern(across * wider, up * higher) != pattern(across / wider, up / higher)
    return across, np.where(divides, up, np.nan)


def _regions(
    pattern: Classifier, across: Array, up: Array, names: Sequence[str], points: Pair
) -> dict[str, tuple[float, float]]:
    """Each name goes where its region has most room for a line of text, clear of the points if it can be."""
    from scipy.ndimage import distance_transform_edt

    codes, found = pattern(*np.meshgrid(across, up)), dict[str, tuple[float, float]]()
    clear = np.ones(codes.shape, dtype=bool)
    clear[np.searchsorted(up[:-1], points[1]), np.searchsorted(across[:-1], points[0])] = False
    for code in np.unique(codes):
        for allowed in (clear, True):
            room = distance_transform_edt(np.pad((codes == code) & allowed, 1), sampling=(2.5, 1))[1:-1, 1:-1]
            row, column = np.unravel_index(room.argmax(), room.shape)
            if room.max() >= 5:
                found.setdefault(names[code], (float(across[column]), float(up[row])))
    return found


def el_hajal(state: Mapping[str, float], fluxes: Span, points: Pair) -> Outline:
    """In x and G. `state` holds D, rho_l, rho_v, mu_l, mu_v and sigma."""

    def of(*names: str) -> dict[str, Array]:
        return {name: np.array(state[name]) for name in names}

    def pattern(x: Array, G: Array) -> Array:
        return flow_maps.el_hajal(x, G, **of(*state))

    x, both, lines = np.linspace(0.01, 0.99, 197), ("rho_l", "rho_v", "sigma"), []
    for boundary in (
        partial(flow_maps.G_strat, **of(*both, "mu_l")),
        partial(flow_maps.G_wavy, **of(*both, "D")),
        partial(flow_maps.G_mist, **of(*both, "D")),
        partial(flow_maps.G_bubbly, **of(*both, "D", "mu_l")),
    ):
        # Each depends on G through the void fraction, so it lies where it returns the G that it is given.
        G = np.full(len(x), 2000.0)
        for _ in range(40):
            G = np.sqrt(G * np.maximum(boundary(x, G), 1e-3))
        lines.append(_dividing(pattern, x, G))
    up = np.geomspace(*fluxes, 400)
    turn = flow_maps.x_IA(**of("rho_l", "rho_v", "mu_l", "mu_v"))
    lines.append(_dividing(pattern, np.full(len(up), turn), up, upright=True))
    return Outline(lines, _regions(pattern, x[::2], up[::4], flow_maps.PATTERNS, points))


def baker(across: Span, up: Span, points: Pair) -> Outline:
    x, y = np.geomspace(*across, 600), np.geomspace(*up, 600)
    lines = [_dividing(flow_maps.baker_at, x, curve) for curve in flow_maps.baker_curves(x)]
    lines.append(_dividing(flow_maps.baker_at, np.full(len(y), 150.0), y, upright=True))
    return Outline(lines, _regions(flow_maps.baker_at, x[::6], y[::6], flow_maps.PATTERNS, points))


def shah(across: Span, up: Span, points: Pair) -> Outline:
    """In Z and J_g."""

    def regime(Z: Array, J_g: Array) -> Array:
        return sum((J_g < each for each in flow_maps.shah_boundaries(Z)), np.zeros(Z.shape, dtype=int))

    Z = np.geomspace(*across, 100)
    names = ("regime I", "regime II", "regime III")
    return Outline(
        [(Z, each) for each in flow_maps.shah_boundaries(Z)], _regions(regime, Z, np.geomspace(*up, 100), names, points)
    )
