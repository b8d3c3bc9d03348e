"""A target that is zero or negative in some rows."""

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.search.pool import Pool

_FEW = 0.04
_LOWEST = 0.15
_CLEARLY = 15.0
"""In twice the log likelihood."""


def stray_signs(pool: Pool) -> Mask:
    """The few rows of the wrong sign, unless they lie where the others come down to zero."""
    rows, ratio = pool.complete_rows(), pool.ratio
    ratio = ratio * (1 if np.median(ratio[rows]) > 0 else -1)
    strays, usual = rows & (ratio <= 0), rows & (ratio > 0)
    if not 0 < strays.sum() <= _FEW * rows.sum():
        return np.zeros(len(rows), dtype=bool)
    logs = np.array([np.ones(rows.sum()), *pool.logs(rows).values()]).T
    design, y = np.column_stack([logs, logs[:, 1:] ** 2]), np.log(ratio[usual])
    expected = design @ np.linalg.lstsq(design[usual[rows]], y)[0]
    is_crossing = np.median(expected[strays[rows]]) <= np.quantile(expected, _LOWEST)
    # A scatter as wide as the values themselves reaches zero anywhere.
    is_wide = np.std(y - expected[usual[rows]]) > 0.5 and np.abs(ratio[strays]).max() < np.median(ratio[usual])
    return strays & (not is_crossing and not is_wide)


def scatter_of(pool: Pool, predicted: Array, rows: Mask) -> str | None:
    """As an uncertainty, `0.2 + 4%`, where the scatter about a form clearly grows with the size of the target."""
    measured, rows = pool.points.numbers(pool.target), rows & np.isfinite(predicted)
    if not pool.is_linear or not rows.any():
        return None
    off, sizes = np.abs(measured - predicted)[rows], np.abs(predicted[rows])
    if off.mean() < 1e-9 * sizes.mean():
        return None
    least = np.median(sizes) * np.array([0.03, 0.1, 0.3, 1, 3])
    spreads = np.array([*(each + sizes for each in least), np.ones(len(off))])
    # Laplace's likelihood, which a few wild rows move less than Gauss's.
    shares = (off / spreads).mean(axis=1)
    surprise = 2 * (np.log(spreads).sum(axis=1) + len(off) * np.log(shares))
    if surprise[best := int(surprise.argmin())] > surprise[-1] - _CLEARLY:
        return None
    share = 1.4826 * np.median(off / spreads[best])
    return f"{share * least[best]:.2g} {pool.points.unit(pool.target)}".strip() + f" + {100 * share:.2g}%"
