"""The Wilson plot of a solved model, and the constants as they are reported."""

from dataclasses import dataclass

import numpy as np

from workbench.base.arrays import Array
from workbench.fitting.results import Constant
from workbench.fitting.solving.problem import Problem
from workbench.formulas import names
from workbench.rig.glossary import other
from workbench.rig.rules import ORDINATE_UNITS
from workbench.rig.wilson.model import Model, Solved


@dataclass(frozen=True, eq=False)
class Plot:
    x: Array
    y: Array
    y_error: Array | None
    """The standard uncertainty of each run's distance from the line, from the sensors' random errors."""
    x_label: str
    y_label: str
    band_x: Array
    band_low: Array
    band_high: Array


def is_modified(model: Model) -> bool:
    """Whether the plot is divided through by the other side's resistance, since that is not constant."""
    term = model.terms[other(model.plan.varied)]
    return bool(term.multiplier) and not term.is_constant and not model.fits_wall and model.plan.method != "classical"


def _per(model: Model, problem: Problem, side: str) -> Array:
    return np.mean(problem.data.get(f"per_{side}", np.ones_like(problem.y)), axis=-1)


def statistics(model: Model, problem: Problem, theta: Array) -> dict[str, Array]:
    """The fitted constants, with the line's slope and intercept. It takes samples too."""
    found = {name: theta[..., place] for place, name in enumerate(model.constants)}
    if model.plan.method == "resistance":
        return found
    first, second = (model.terms[side] for side in (model.plan.varied, other(model.plan.varied)))
    parts, b = model.resistances(problem, theta), found.get(first.linear, np.ones(theta.shape[:-1]))
    if is_modified(model):
        return {"slope": b, "intercept": found[second.linear], **found}
    rest = parts["wall"] + (parts[second.side.name] if second.is_constant else 0)
    line = {"slope": b * _per(model, problem, first.side.name), "intercept": np.mean(rest, axis=-1)}
    if second.multiplier and not second.is_constant:
        line |= {
            f"slope_{first.side.name}": line["slope"],
            f"slope_{second.side.name}": found[second.linear] * _per(model, problem, second.side.name),
        }
    return line | found


def _divided(model: Model, problem: Problem, theta: Array) -> tuple[Array, Array]:
    """The ordinate of the modified plot, and what it was divided by. It takes samples too."""
    shapes = model.resistances(problem, theta, "shape")
    by = shapes[other(model.plan.varied)]
    return (problem.y - shapes["wall"]) / by, by


def coordinates(solved: Solved) -> tuple[Array, Array, Array, str, str]:
    """Abscissa, ordinate, what a residual is divided by in the plot, and the two labels."""
    model, problem = solved.model, solved.problem
    first, second = model.plan.varied, other(model.plan.varied)
    shapes, parts = (model.resistances(problem, solved.theta, of) for of in ("shape", "node"))
    ordinate, unit = f"1/{model.rig.ordinate}", ORDINATE_UNITS[model.rig.ordinate]
    if is_modified(model):
        labels = f"R_{first} / R_{second}, each for C = 1", f"({ordinate} - R_wall) / R_{second} for C = 1"
        return shapes[first] / shapes[second], *_divided(model, problem, solved.theta), *labels
    side = model.terms[first].side
    x_label = f"C_{first} / h_{first}"
    if (
        len(side.variables) == 1
        and "n" in side.constants
        and names(side.h)[0] == f"C_{first}"
        and len(names(side.h)) == 3
    ):
        exponent = model.fixed["n"] if "n" in model.fixed else solved.theta[model.constants.index("n")]
        x_label = f"{side.variables[0]}^-{exponent:.3g}"
    x = shapes[first] / _per(model, problem, first)
    if model.terms[second].is_constant:
        rest = parts["wall"] + parts[second]
        return x, problem.y - (rest - rest.mean()), np.ones(len(x)), x_label, f"{ordinate} [{unit}]"
    return x, problem.y - parts[second], np.ones(len(x)), x_label, f"{ordinate} - R_{second} [{unit}]"


def r_squared(solved: Solved) -> float:
    if solved.model.plan.method == "resistance" or not solved.converged:
        return np.nan
    return float(explained(solved.model, solved.problem, solved.theta))


def explained(model: Model, problem: Problem, theta: Array) -> Array:
    """R² of the plotted line; with both sides varied, of the ordinate itself. It takes samples too."""
    with np.errstate(all="ignore"):
        y, scale = _divided(model, problem, theta) if is_modified(model) else (problem.y, np.ones(1))
        spread = np.sum((y - y.mean(axis=-1, keepdims=True)) ** 2, axis=-1)
        return np.asarray(1 - np.sum((problem.residuals(theta) / scale) ** 2, axis=-1) / spread)


def reciprocal(b: Constant, power: float) -> Constant:
    """C from b = C^-power. Where b can reach zero C is unbounded, and where b is not positive there is no C."""
    value, *ends = (
        each ** (-1 / power) if each > 0 else np.inf if each <= 0 else np.nan for each in (b.value, b.high, b.low)
    )
    low, high = ends if power > 0 else ends[::-1]
    if not np.isfinite(value):
        return Constant(np.nan, np.nan, low if np.isfinite(low) else np.nan, high if np.isfinite(low) else np.nan)
    return Constant(value, abs(value * b.stderr / b.value / power), low, high)
