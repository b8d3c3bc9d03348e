"""Operon (Burlacu, Kronberger and Kommenda 2020), the general symbolic regressor that `discover` is compared with.

It gets the logarithms of the target and of every column, decoys too, and one thread. The constants of each model on its
front are then refitted, and the least BIC among those with few enough constants wins. The true law plays no part.

Tuning began from its authors' settings for SRBench (NSGA-II on R² and length, 1,000 trees, one Levenberg-Marquardt step
for each), with + - * / exp log and 30 nodes. It used one table of each of eight development laws, so small differences
are chance. The figures are geometric means of the MAD in % against the true law, for each way to pick from the front:

                                        evaluations   Operon's MDL   its BIC   refit, BIC   and 9 constants at most
    the start                               100,000           1.39      1.19         1.10      1.12
    centred logarithms                                        2.06      1.57         1.59      1.67
    centred, 20 nodes                                         1.57      1.48         1.36      1.44
    centred, five steps                                       1.44      1.32         1.21      1.64
    ln(1 - x) as well, for fractions                          1.42      1.18         1.15      1.17
    50 nodes                                                  1.56      1.16         1.03      1.33
    five steps                                                1.36      1.10         1.10      1.35
    sqrt and pow as well                                      1.36      1.06         0.97      1.12
    sqrt and pow as well (chosen)           350,000           1.03      0.94         0.84      0.85
    sqrt and pow, five steps                                  1.02      0.74         0.73      0.86

MDL was given the true noise. 30 s allow about 1,500,000 evaluations. Operon stops by the clock, so run it on a quiet
machine; for the same reason, a seed does not fix its result.
"""

import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from pyoperon.sklearn import SymbolicRegressor
from scipy.optimize import least_squares

SETTINGS = {
    "allowed_symbols": "add,sub,mul,div,exp,log,sqrt,pow,constant,variable",
    "objectives": ["r2", "length"],
    "optimizer_iterations": 1,
    "max_length": 30,
    "population_size": 1000,
    "generations": 10**6,
    "max_evaluations": 10**10,
    "n_threads": 1,
}
FUNCTIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "pow": np.power,
}
STEP = 1e-20
RESERVE = 2
"""Seconds kept for the last generation and the refits, so that the whole stays within its time."""


class Model(NamedTuple):
    tree: Any
    constants: int
    bic: float


class Found(NamedTuple):
    groups: set[str]
    predict: Callable[[Mapping[str, Any]], Any]
    formula: str
    constants: int


def search(table: Mapping[str, Any], names: list[str], seed: int, seconds: int, max_constants: int) -> Found:
    def logs(rows: Mapping[str, Any]) -> Any:
        return np.log([rows[name] for name in names]).T

    y = np.log(table["y"])
    regressor = SymbolicRegressor(**SETTINGS, max_time=max(seconds - RESERVE, 1), random_state=seed).fit(logs(table), y)
    inputs = dict(zip(regressor.variables_, logs(table).T, strict=True))
    front = {each["model"]: each["tree"] for each in regressor.pareto_front_}
    models = [refitted(tree, inputs, y) for tree in front.values()]
    best = min(models, key=lambda model: (model.constants > max_constants, model.bic))
    used = {node.HashValue for node in best.tree.Nodes if node.IsVariable}
    return Found(
        {name for name, key in zip(names, inputs, strict=True) if key in used},
        lambda rows: np.exp(np.minimum(regressor.evaluate_model(best.tree, logs(rows)).astype(float), 100)),
        "ln(y) = " + regressor.get_model_string(best.tree, 4, [f"ln({name})" for name in names]),
        best.constants,
    )


def evaluate(nodes: list[Any], constants: Any, inputs: Mapping[int, Any]) -> Any:
    """Operon's tree in double precision. Its nodes are in postfix order, with the first operand on top."""
    stack, weights = [], iter(constants)
    for node in nodes:
        if node.IsLeaf:
            stack.append(next(weights) * (inputs[node.HashValue] if node.IsVariable else 1))
        else:
            stack.append(FUNCTIONS[node.Name](*(stack.pop() for _ in range(node.Arity))))
    return stack.pop()


@np.errstate(all="ignore")
def refitted(tree: Any, inputs: Mapping[int, Any], y: Any) -> Model:
    """With its constants at their optimum. Those that merge, as in a (b x + c), count once: the Jacobian's rank."""
    nodes, start = tree.Nodes, np.array(tree.GetCoefficients(), dtype=float)

    def residuals(constants: Any) -> Any:
        return evaluate(nodes, constants, inputs) - y

    def jacobian(constants: Any) -> Any:
        """By complex steps (Squire and Trapp 1998), which are exact enough to show a rank."""
        stepped = constants[:, None] + 1j * STEP * np.eye(len(constants))
        return np.nan_to_num(residuals(stepped[:, :, None]).imag.T / STEP, posinf=0, neginf=0)

    if not np.isfinite(residuals(start)).all():
        return Model(tree, len(start), np.inf)
    best = least_squares(residuals, start, jacobian, max_nfev=30)
    tree.SetCoefficients(best.x.astype(np.float32))
    count = int(np.linalg.matrix_rank(best.jac / (np.linalg.norm(best.jac, axis=0) + STEP), tol=1e-10))
    return Model(tree, count, len(y) * np.log(np.mean(best.fun**2)) + count * np.log(len(y)))
