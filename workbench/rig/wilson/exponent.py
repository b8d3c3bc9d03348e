"""How the answer moves with the assumed exponent, and which exponents the runs allow."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array
from workbench.base.distributions import student
from workbench.base.records import frozen
from workbench.fitting.form import Constraints
from workbench.fitting.solving.batch import CELLS
from workbench.fitting.solving.linear import solve_linear_part
from workbench.fitting.solving.problem import Problem
from workbench.fitting.solving.solver import solve
from workbench.rig.glossary import SIDES
from workbench.rig.wilson.line import explained
from workbench.rig.wilson.model import Model, Solved
from workbench.rig.wilson.sides import Term

EXPONENTS = np.round(np.arange(0.2, 2.01, 0.025), 3)


@frozen()
class Trial:
    n: float
    r_squared: float
    h_tube: float
    h_shell: float
    """The means over the runs; conductances, where there is no area. NaN where a resistance comes out negative."""
    excess: float
    """The rise of the sum of squares over its least, in variances: an F statistic with one degree of freedom."""
    allowed: bool


def _means(model: Model, problem: Problem, theta: Array) -> dict[str, Array]:
    parts = (model.run_by_run if model.plan.method == "resistance" else model.resistances)(problem, theta)
    with np.errstate(all="ignore"):
        means = {side: np.mean(problem.data.get(f"per_{side}", 1) / parts[side], axis=-1) for side in SIDES}
    return {side: np.where((parts[side] > 0).all(axis=-1), means[side], np.nan) for side in SIDES}


def mean_coefficients(solved: Solved) -> dict[str, float]:
    """Of each side's formula over the runs."""
    return {side: float(each) for side, each in _means(solved.model, solved.problem, solved.theta).items()}


def _in_batches(function: Callable[[Array], Array], thetas: Array, runs: int) -> Array:
    size = max(CELLS // runs, 1)
    return np.concatenate([function(thetas[first : first + size]) for first in range(0, len(thetas), size)])


def _at_each(problem: Problem, exponents: list[float], start: Array) -> Array:
    """The constants that fit best with each exponent. `start` has those but the exponent."""
    place = problem.constants.index("n")
    rest = [at for at in range(len(problem.constants)) if at != place]
    thetas = np.full((len(exponents), len(problem.constants)), np.nan)
    thetas[:, place] = exponents
    if 0 < len(rest) < len(problem) and problem.holding({"n": exponents[0]}).is_direct:
        thetas = _in_batches(lambda some: solve_linear_part(problem, some, rest), thetas, len(problem))
    for row in np.flatnonzero(np.isnan(thetas).any(axis=1)):
        found = solve(problem.holding({"n": exponents[row]}), start, warm=True)
        thetas[row] = np.insert(found.theta, place, exponents[row])
    return thetas


def scan(solved: Solved, level: float) -> list[Trial]:
    """The wall temperatures and the weights stay those of the fit."""
    model = solved.model
    if not any("n" in term.side.constants for term in model.terms.values()) or model.plan.method == "resistance":
        return []
    held = {name: value for name, value in model.fixed.items() if name != "n"}
    terms = {
        side: Term.of(term.side, held, replace(model.rig, points=solved.points)) for side, term in model.terms.items()
    }
    loose = replace(model, terms=terms, fixed=held, constraints=Constraints())
    problem = replace(loose.problem(solved.points), weights=solved.problem.weights, in_logarithms=False)
    values = {**model.fixed, **dict(zip(model.constants, solved.theta.tolist(), strict=True))}
    place, dof = loose.constants.index("n"), len(problem) - len(loose.constants)
    start = np.array([values[name] for name in loose.constants if name != "n"])
    exponents = sorted({*EXPONENTS.tolist(), values["n"]})
    thetas = dict(zip(exponents, _at_each(problem, exponents, start), strict=True))
    costs = {n: problem.cost(theta) for n, theta in thetas.items()}
    best = solve(problem, thetas[min(costs, key=costs.__getitem__)], warm=True).theta
    if EXPONENTS[0] < (n := float(best[place])) < EXPONENTS[-1]:
        thetas[n], costs[n] = best, problem.cost(best)
    least = min(costs.values())
    # Stated uncertainties are a floor under the scatter, and so is rounding.
    variance = max(least / max(dof, 1), 1.0 if solved.problem.shifts else 1e-12 * float(np.mean(problem.y**2)))
    limit = student(np.inf if variance == 1 else dof, level) ** 2 if dof > 0 or variance == 1 else np.inf

    def judged(some: Array) -> Array:
        means = _means(loose, problem, some)
        return np.column_stack([explained(loose, problem, some), means["tube"], means["shell"]])

    excess = {n: (costs[n] - least) / variance for n in sorted(costs)}
    found = _in_batches(judged, np.array([thetas[n] for n in excess]), len(problem)).tolist()
    return [
        Trial(n, r_squared, h_tube, h_shell, excess[n], bool(excess[n] <= limit))
        for n, (r_squared, h_tube, h_shell) in zip(excess, found, strict=True)
    ]
