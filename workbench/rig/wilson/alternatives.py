"""The same runs by the other methods."""

import contextlib

from workbench.base.errors import InputError
from workbench.base.options import Pairs
from workbench.base.records import frozen
from workbench.fitting.form import Constraints
from workbench.rig.reduction import Rig
from workbench.rig.wilson import line, methods, sensors
from workbench.rig.wilson.exponent import mean_coefficients
from workbench.rig.wilson.model import Solved, build, solve_model


@frozen()
class Alternative:
    """Another method on the same runs."""

    method: str
    h_tube: float
    h_shell: float
    n: float | None
    r_squared: float


def alternatives(
    rig: Rig, chosen: Solved, vary: str | None, constraints: Constraints, uncertainty: Pairs
) -> list[Alternative]:
    found = []
    for method in dict.fromkeys([chosen.model.plan.method, *methods.METHODS]):
        both = len(methods.varied_sides(rig)) == 2
        unsuited = (method == "briggs-young" and not both) or (
            method == "heat-flux" and bool(methods.varied_sides(rig))
        )
        with contextlib.suppress(InputError):
            solved = chosen
            if method != chosen.model.plan.method:
                if unsuited:
                    continue
                plan = methods.plan(rig, method, vary, None, None)
                held = {
                    name: value
                    for name, value in constraints.fix.items()
                    if name == "n" and not plan.free and method != "resistance"
                }
                model = build(rig, plan, Constraints(held), [])
                solved = solve_model(model, sensors.random_errors(model, uncertainty))
            if solved.converged:
                values = {**solved.model.fixed, **dict(zip(solved.model.constants, solved.theta.tolist(), strict=True))}
                means = mean_coefficients(solved)
                found.append(
                    Alternative(method, means["tube"], means["shell"], values.get("n"), line.r_squared(solved))
                )
    return found
