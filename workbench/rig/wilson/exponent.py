"""How the answer moves with the assumed exponent, and which exponents the runs allow."""

from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array
from workbench.base.distributions import student
from workbench.base.records import frozen
from workbench.fitting.form import Constraints
from workbench.fitting.solving.solver import solve
from workbench.rig.glossary import SIDES
from workbench.rig.wilson.line import r_squared
from workbench.rig.wilson.model import Solved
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


def mean_coefficients(solved: Solved) -> dict[str, float]:
    """Of each side's formula over the runs."""
    model = solved.model
    parts = (model.run_by_run if model.plan.method == "resistance" else model.resistances)(solved.problem, solved.theta)
    return {
        side: float(np.mean(solved.problem.data.get(f"per_{side}", 1) / parts[side]))
        if (parts[side] > 0).all()
        else np.nan
        for side in SIDES
    }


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

    def at(n: float) -> Array:
        rest = problem.holding({"n": n})
        return np.insert(solve(rest, start, warm=True).theta, place, n)

    thetas = {n: at(n) for n in sorted({*EXPONENTS.tolist(), values["n"]})}
    best = solve(problem, min(thetas.values(), key=problem.cost), warm=True).theta
    if EXPONENTS[0] < best[place] < EXPONENTS[-1]:
        thetas[float(best[place])] = best
    least = min(problem.cost(theta) for theta in thetas.values())
    # Stated uncertainties are a floor under the scatter, and so is rounding.
    variance = max(least / max(dof, 1), 1.0 if solved.problem.shifts else 1e-12 * float(np.mean(problem.y**2)))
    limit = student(np.inf if variance == 1 else dof, level) ** 2 if dof > 0 or variance == 1 else np.inf
    trials = []
    for n, theta in sorted(thetas.items()):
        each, excess = Solved(loose, solved.points, problem, theta, True), (problem.cost(theta) - least) / variance
        means = mean_coefficients(each)
        trials.append(Trial(n, r_squared(each), means["tube"], means["shell"], excess, bool(excess <= limit)))
    return trials
