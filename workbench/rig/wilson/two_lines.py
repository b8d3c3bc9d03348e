"""Briggs and Young's two straight lines in turn, for one set of runs or for many at once."""

from collections.abc import Callable

import numpy as np

from workbench.base.arrays import Array


def line(x: Array, y: Array, counts: Array | None = None) -> tuple[Array, Array]:
    """Slope and intercept along the last axis."""
    middle = np.average(x, -1, counts)
    centred = x - middle[..., None]
    slope = np.average(centred * y, -1, counts) / np.average(centred**2, -1, counts)
    return slope, np.average(y, -1, counts) - slope * middle


def two_lines(
    shapes: Callable[[Array], tuple[Array, Array, Array]],
    start: Array,
    varied: int,
    second: int,
    exponent: int,
    counts: Array | None = None,
) -> Array:
    """The constants at which the second line returns the exponent that the first assumed; NaN if there are none.

    `shapes` gives each side's resistance for a linear constant of 1, and their measured sum. The three integers are
    places among the constants. Plain repetition creeps, so the turns are extrapolated by the secant method.
    """
    theta = np.array(start, dtype=float)

    def turn(n: Array) -> Array:
        theta[..., exponent] = n + 1
        steeper = shapes(theta)[0]
        theta[..., exponent] = n
        own, others, total = shapes(theta)
        theta[..., second], theta[..., varied] = line(others / own, total / own, counts)
        left = total - theta[..., second, None] * others
        return line(np.log(own / steeper), np.log(own / left), counts)[0]

    with np.errstate(all="ignore"):
        before = theta[..., exponent].copy()
        change_before, n = turn(before), before + 0.01
        for _ in range(40):
            change = turn(n)
            going = np.abs(change) > 1e-12
            if not going.any():
                break
            step = np.where(going, np.clip(-change * (n - before) / (change - change_before), -0.1, 0.1), 0)
            before, change_before, n = n, change, n + step
    return np.where((np.abs(change) < 1e-9)[..., None], theta, np.nan)
