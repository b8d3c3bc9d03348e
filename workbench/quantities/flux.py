"""The wall temperature at which a model carries a given heat flux."""

from collections.abc import Callable, Iterable

import numpy as np

from workbench.base.arrays import Array
from workbench.quantities.points import Points

_FIRST_GUESS = 5.0


def with_dT(points: Points, dT: Array) -> Points:
    """The same points and heat flux, across another temperature difference."""
    q = points.numbers("q")
    return points.changed({"dT": dT, "q": q, "h": q / dT}, dropped=("T_wall", "Nu", "E"))


def needs_solving(points: Points, names: Iterable[str]) -> bool:
    """Whether these quantities lack only a `dT`, where `q` is known."""
    names = list(names)
    if all(name in points for name in names) or "q" not in points or "dT" in points:
        return False
    trial = with_dT(points, np.full(len(points), _FIRST_GUESS))
    return all(name in trial for name in names)


def first_guess(points: Points) -> Points:
    return with_dT(points, np.full(len(points), _FIRST_GUESS))


def at_flux(points: Points, ratio: Callable[[Points], Array]) -> Points:
    """The points at the `dT` that makes `ratio`, predicted over assumed, equal to 1; NaN where there is none.

    Film models are nearly power laws in `dT`, so the secant method in logarithms needs only a few steps.
    """

    def mismatch(log_dT: Array) -> Array:
        return np.log(ratio(with_dT(points, np.exp(log_dT))))

    with np.errstate(all="ignore"):
        x = np.log(
            np.nan_to_num(points.numbers("dT"), nan=_FIRST_GUESS)
            if "dT" in points
            else np.full(len(points), _FIRST_GUESS)
        )
        f, slope = mismatch(x), np.full(len(points), 0.75)
        for _ in range(60):
            open_rows = np.abs(f) > 1e-10
            if not open_rows.any():
                break
            step = np.where(open_rows, np.clip(-f / slope, -2, 2), 0)
            after = mismatch(x + step)
            secant = (after - f) / step
            # A step into impossible states is taken back, and the next one is shorter.
            lost = np.isnan(after)
            slope = np.where(lost, 4 * slope, np.where(np.abs(secant) > 1e-3, secant, slope))
            x, f = np.where(lost, x, x + step), np.where(lost, f, after)
        return with_dT(points, np.where(np.abs(f) <= 1e-6, np.exp(x), np.nan))
