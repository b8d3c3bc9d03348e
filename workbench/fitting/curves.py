"""A fit seen along one quantity at a time, with the points moved to where the other quantities are typical."""

from collections.abc import Mapping

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.records import frozen
from workbench.fitting.bands import band
from workbench.fitting.results import Fit
from workbench.formulas import evaluate
from workbench.quantities import REGISTRY

_MOST = 8


@frozen(eq=False)
class Collapse:
    others: dict[str, float]
    """The values at which the other quantities are held."""
    moved: Array
    """Each measurement, changed as the fit says that it would be there. Its residual stays as it is."""
    curve: Array
    confidence: tuple[Array, Array]
    prediction: tuple[Array, Array]


def worth_showing(fit: Fit) -> list[str]:
    """The quantities that vary. A published correlation's properties cannot be varied one by one, and are left out."""
    varying = [name for name, (low, high) in fit.form.of_inputs(fit.ranges).items() if low < high]
    of_fluid = ("property", "derived") if fit.form.correlation else ()
    kept = [name for name in varying if name == "dT" or name not in REGISTRY or REGISTRY[name].kind not in of_fluid]
    return kept[:_MOST]


def typical(values: Array) -> float:
    """With few digits, so that a figure can state it exactly, but still among the middle of the values."""
    low, middle, high = np.quantile(values[:: 1 + len(values) // 10_000], [0.3, 0.5, 0.7])
    rounded = [float(f"{middle:.{digits}g}") for digits in range(2, 7)]
    return next((value for value in rounded if low <= value <= high), rounded[-1])


def collapse(fit: Fit, name: str, rows: Index, grid: Array, held: Mapping[str, float] | None = None) -> Collapse:
    """The other quantities stand at their medians, unless they are `held` elsewhere."""
    data, level = fit.inference.problem.data, fit.intervals.level
    others = {other: typical(data[other]) for other in fit.form.variables if other != name} | dict(held or {})
    there = evaluate(fit.form.equation.right, {**others, name: data[name][rows], **fit.model.constants})
    measured, predicted = fit.points["measured"][rows], fit.points["predicted"][rows]
    with np.errstate(all="ignore"):
        moved = measured + there - predicted if fit.residual == "absolute" else measured * there / predicted
    along = {other: np.full(len(grid), value) for other, value in others.items()} | {name: grid}
    curve, low, high = band(fit.model, fit.form, along, level, new_rig=False)
    return Collapse(others, moved, curve, (low, high), band(fit.model, fit.form, along, level)[1:])
