"""The settings or blocks of one rig's rows, the same for all the models that are judged on them."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import student
from workbench.fitting.intervals.dependence import Dependence
from workbench.fitting.intervals.inference import Inference, Settings, infer
from workbench.fitting.solving.problem import Problem
from workbench.formulas import parse_expression

SETTINGS, BLOCKS = "settings", "blocks"
_SETTINGS_A_CONSTANT = 3
_FEWEST_ROWS = 6


def kind_of(dependence: Dependence) -> str:
    return BLOCKS if dependence.settings is None else SETTINGS


def about_model(
    ratio: Array, measured: Array, inputs: Mapping[str, Array], times: Array | None = None
) -> Inference | None:
    """A fit of a model's level and slope, so that what is left is the points' errors and not the model's."""
    if len(ratio) < _FEWEST_ROWS or not ((ratio > 0).all() and np.abs(measured).min() > 0):
        return None
    predicted = ratio * np.abs(measured)
    data = {f"x{place}": values for place, values in enumerate(inputs.values()) if np.isfinite(values).all()}
    sloped = np.ptp(predicted) > 1e-9 * predicted.max()
    right, constants = ("C * model^n", ("C", "n")) if sloped else ("C * model", ("C",))
    problem = Problem(
        parse_expression(right), constants, data | {"model": predicted}, np.abs(measured), "log", times=times
    )
    return infer(problem, np.ones(len(constants)), Settings())


def hidden_settings(size: int, simpler: Iterable[Inference | None]) -> Iterator[Dependence]:
    """A form with nearly a constant for each setting passes through their errors, which only a simpler one shows."""
    for inference in simpler:
        found = inference.dependence if inference else None
        if found and found.settings is not None and found.settings.max() < _SETTINGS_A_CONSTANT * size:
            yield found


def held_out(inference: Inference, folds: Index) -> Array:
    """Each row as predicted by a fit without its fold."""
    problem, folds = inference.problem, np.unique(folds, return_inverse=True)[1]
    with np.errstate(all="ignore"):
        if not problem.constants:
            return inference.predicted
        return problem.predict_each(inference.refits(folds).leave_out(), folds)


def slow_drifts(dependence: Dependence, settings: Settings) -> Array:
    """What a log's errors share across its blocks: relative shifts of the rows, each of one standard uncertainty.

    The blocks' scatter misses a drift that outlasts them. The fitted autoregression has it, for each term of the fit.
    """
    terms, residuals = dependence.columns[:-1], dependence.columns[-1]
    if dependence.settings is not None:
        return terms[:0]
    level, shifts = settings.level, []
    for place, term in enumerate(terms):
        variance, dof = dependence.parts.covariance(slice(place, place + 1), level)
        sums = np.bincount(dependence.units, term * residuals)
        excess = variance[0, 0] * student(dof, level) ** 2 - sums @ sums * student(len(sums) - 1, level) ** 2
        shifts.append(term * np.sqrt(max(excess, 0)) / student(np.inf, level))
    return np.array(shifts)
