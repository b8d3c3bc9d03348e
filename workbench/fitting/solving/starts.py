"""Starting values for a form that cannot be solved directly: linearise it if possible, then try many seeded guesses."""

from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array
from workbench.fitting.solving.batch import descend
from workbench.fitting.solving.linear import solve_directly
from workbench.fitting.solving.problem import Problem
from workbench.formulas import evaluate, structure

_ROWS = 250
_GUESSES = 400
_FOLLOWED = 32


def _typical(values: Array) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.median(sizes)) if len(sizes) else 1.0


def _linearised(problem: Problem) -> list[Array]:
    """The solution under another kind of residual, where that is direct."""
    positive = bool((problem.y > 0).all())
    others = [replace(problem, residual=kind) for kind in (("log", "relative") if positive else ("absolute",))]
    return [theta for other in others if other.is_direct and (theta := solve_directly(other)) is not None]


def _guesses(problem: Problem, given: Array, rng: "np.random.Generator") -> Array:
    """Exponents near 0, other constants on the scales of the data, and each term about as large as it should be."""
    shape = (_GUESSES, len(problem.constants))
    in_exponent = {name for _, names in structure.powers(problem.right, problem.constants) for name in names}
    sizes = [_typical(values) for values in problem.data.values()]
    scales = np.array([1.0, _typical(problem.y), *sizes, *(1 / size for size in sizes)])
    theta = rng.choice(scales, shape) * np.exp(rng.normal(0, 1.2, shape)) * np.where(rng.random(shape) < 0.8, 1, -1)
    for place, name in enumerate(problem.constants):
        low, high = problem.low[place], problem.high[place]
        if name in in_exponent:
            theta[:, place] = rng.normal(0.2, rng.choice([0.4, 0.4, 1.5], _GUESSES))
        outside = (theta[:, place] < low) | (theta[:, place] > high)
        if np.isfinite(high - low):
            theta[outside, place] = rng.uniform(low, high, outside.sum())
        else:
            theta[outside, place] = (
                (low + np.abs(theta[outside, place])) if np.isfinite(low) else (high - np.abs(theta[outside, place]))
            )
    theta = np.where(np.isnan(given), theta, given)
    # Inner terms first, since they change the size of the outer ones.
    for name, (product, sign) in reversed(structure.coefficients(problem.right, problem.constants).items()):
        place = problem.constants.index(name)
        if np.isnan(given[place]):
            values = {
                **problem.data,
                **{constant: theta[:, [at]] for at, constant in enumerate(problem.constants)},
                name: 1.0,
            }
            size = np.median(np.abs(evaluate(product, values) + np.zeros((_GUESSES, 1))), axis=1)
            wanted = rng.choice([scales[1], scales[1], 1.0, 1 / scales[1]], _GUESSES) * np.exp(
                rng.normal(-0.4, 0.7, _GUESSES)
            )
            theta[:, place] = np.sign(theta[:, place]) * (wanted / size) ** sign
    return theta


def _with_linear_part_solved(problem: Problem, theta: Array, given: Array) -> Array:
    linear: list[str] = []
    for name, start in zip(problem.constants, given, strict=True):
        if np.isnan(start) and structure.is_linear(problem.right, [*linear, name]):
            linear.append(name)
    if not linear:
        return theta
    places = [problem.constants.index(name) for name in linear]
    theta = theta.copy()
    theta[:, places] = 0
    r, jacobian = replace(problem, residual="relative" if problem.residual == "log" else problem.residual).linearise(
        theta
    )
    columns = jacobian[:, places]
    norms = np.linalg.norm(columns, axis=2, keepdims=True)
    columns, r = np.nan_to_num(columns / norms, posinf=0, neginf=0), np.nan_to_num(r, posinf=0, neginf=0)
    gram = columns @ columns.transpose(0, 2, 1) + 1e-12 * np.eye(len(places))
    theta[:, places] = -(np.linalg.solve(gram, columns @ r[..., None]) / norms)[..., 0]
    return theta


def search(problem: Problem, given: Array, seed: int, followed: int = _FOLLOWED) -> list[Array]:
    """The best few distinct minima on a sample of the rows. `given` holds the user's starts, and NaN for the rest."""
    rng = np.random.default_rng(seed)
    if len(problem) > _ROWS:
        problem = problem.take(
            np.argsort(problem.y, kind="stable")[np.linspace(0, len(problem) - 1, _ROWS).astype(int)]
        )
    with np.errstate(all="ignore"):
        if found := _linearised(problem):
            plain = np.array([*found, *found]) * np.repeat([[1.0], [0.5]], len(found), axis=0)
        else:
            plain = np.where(np.isnan(given), [[1.0], [0.5]], given)
        guesses = _guesses(problem, given, rng)
        guesses = np.clip(_with_linear_part_solved(problem, guesses, given), problem.low, problem.high)
        costs = np.nan_to_num((problem.residuals(guesses) ** 2).sum(axis=1), nan=np.inf)
    # Half of those followed are the best guesses; the rest keep the search from staying in one valley.
    order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
    spread = order[followed // 2 : max(followed, len(order) // 2)]
    chosen = [*order[: followed // 2], *spread[:: max(1, 2 * len(spread) // followed)]]
    theta, cost, settled = descend(problem, np.vstack([plain, guesses[chosen]]), steps=80, damping=1e-2, tolerance=1e-8)
    best: list[int] = []
    for place in np.argsort(cost * np.where(settled, 1, 1 + 1e-6), kind="stable").tolist():
        if np.isfinite(cost[place]) and all(cost[place] > cost[kept] * (1 + 1e-5) for kept in best):
            best.append(place)
    return [theta[place] for place in best[:3] if cost[place] <= 1.5 * cost[best[0]]]
