"""Whether a constant is the same within the sources as between them (Mundlak 1978)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import student
from workbench.base.results import Finding
from workbench.fitting.intervals.inference import Inference
from workbench.fitting.solving.linear import Factorised

_FALSE_ALARMS = 0.01
_LOST = 1e-9


class _Estimate(NamedTuple):
    """For each constant; the variance is NaN where this part of the data does not determine it."""

    step: Array
    variance: Array
    dof: Array
    scatter: float
    """The variance of a residual."""


def _inverted(gram: Array, directions: Array) -> tuple[Array, Array]:
    """The pseudo-inverse, and whether each direction lies outside what the matrix determines."""
    values, vectors = np.linalg.eigh(gram)
    lost = (values < _LOST)[..., None, :]
    inverse = vectors / np.where(lost, np.inf, values[..., None, :]) @ np.swapaxes(vectors, -1, -2)
    return inverse, (np.abs(directions @ vectors) * lost).max(axis=-1) > 1e-6


def _regression(sums: Array, count: int, to_constants: Array) -> _Estimate:
    """Of the last column on the others, from each source's `sums` of their products, with `count` independent rows.

    The variance is the larger of the textbook's and the jackknife's, since the sources' slopes may differ by chance.
    """
    whole, directions = sums.sum(axis=0), to_constants / np.linalg.norm(to_constants, axis=1, keepdims=True)
    inverse, lost = _inverted(whole[:-1, :-1], directions)
    slopes, dof = inverse @ whole[:-1, -1], count - round(np.trace(inverse @ whole[:-1, :-1]))
    scatter = max(whole[-1, -1] - slopes @ whole[:-1, -1], 0) / dof if dof > 0 else np.nan
    textbook = scatter * np.diag(to_constants @ inverse @ to_constants.T)
    others = whole - sums
    inverses, lost_without = _inverted(others[:, :-1, :-1], directions)
    moves = (np.einsum("gij,gj->gi", inverses, others[:, :-1, -1]) - slopes) @ to_constants.T
    jackknife = np.sum(moves**2, axis=0) * (len(sums) - 1) / len(sums)
    variance = np.where(lost | lost_without.any(axis=0), np.nan, np.maximum(textbook, jackknife))
    return _Estimate(-to_constants @ slopes, variance, np.full(len(variance), min(dof, len(sums) - 1)), scatter)


def _both(state: Factorised, sources: Index) -> tuple[_Estimate, _Estimate]:
    """One step from the fit: on the rows less their source's mean, and on those means."""
    sums, to_constants = state.sums(sources), state.inverse[state.kept]
    sizes = sums[:, -1:, -1:]
    of_means = sums[:, :-1, -1:] * sums[:, -1:, :-1] / sizes**2
    within = _regression(sums[:, :-1, :-1] - of_means * sizes, len(sources) - len(sizes), to_constants)
    alike = _regression(of_means * sizes.mean(), len(sizes), to_constants)
    # A mean is as uncertain as its source's offset and its rows' scatter make it.
    of_rows = within.scatter / sizes
    trust = 1 / (of_rows + max(alike.scatter / sizes.mean() - of_rows.mean(), 0))
    return within, _regression(of_means * np.nan_to_num(trust / trust.mean()) * sizes.mean(), len(sizes), to_constants)


def within_between(inference: Inference) -> Iterator[Finding]:
    """Welch's test of each difference, with Bonferroni's correction for their number."""
    inference = inference.assuming_bounds
    problem, theta, state = inference.problem, inference.solution.theta, inference.plain_state
    if state is None or problem.sources is None or not len(state.kept) or not 3 < problem.source_count < len(problem):
        return
    if inference.is_exact:
        return
    with np.errstate(all="ignore"):
        within, between = _both(state, problem.sources)
        variance = within.variance + between.variance
        dof = 1 / ((within.variance / variance) ** 2 / within.dof + (between.variance / variance) ** 2 / between.dof)
        t = np.abs(within.step - between.step) / np.sqrt(variance)
    tested = np.flatnonzero(np.isfinite(t) & ~problem.logged[state.kept])
    found = {
        problem.constants[state.kept[each]]: theta[state.kept[each]] + np.array([within.step[each], between.step[each]])
        for each in tested
        if t[each] > student(float(dof[each]), 1 - _FALSE_ALARMS / len(tested))
    }
    if found:
        about = "" if problem.is_direct else "about "
        values = "; ".join(
            f"{name} is {about}{inner:.3g} within the sources but {about}{outer:.3g} between them"
            for name, (inner, outer) in found.items()
        )
        yield Finding(
            "within-between",
            f"{values}, and the fit gives a blend of the two. Something that differs from rig to rig may be missing "
            "from the formula, or noise in an input may flatten each rig's own slope.",
            names=tuple(found),
        )
