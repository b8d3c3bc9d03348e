"""Whether groups differ in their constants: a Wald test of each pair, with Bonferroni's allowance for their number.

No scatter is pooled. The degrees of freedom are Satterthwaite's (1946), so for two groups and one constant this is
Welch's (1947) test. An error that two groups share counts only as far as it moves their constants apart.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.distributions import fisher_tail
from workbench.base.records import frozen
from workbench.fitting.intervals.inference import Inference
from workbench.fitting.offsets import response
from workbench.fitting.results import Fit
from workbench.fitting.solving.problem import distance
from workbench.quantities.given import as_labels


@frozen()
class Difference:
    p_value: float
    """The chance of so large a difference between some two groups, if all were alike. NaN without a test."""
    differs: bool | None
    pairs: tuple[tuple[str, str], ...] = ()
    """The groups that differ, the clearest pair first."""


@frozen(eq=False)
class Gap:
    """The constants of one group less those of another."""

    size: Array
    parts: Sequence[tuple[Array, float]]
    """Independent parts of its covariance, each with its degrees of freedom."""
    resampled: bool
    """Whether the shape of the covariance is estimated too, and not only its size."""

    def p_value(self, places: Sequence[int]) -> float:
        """Of those of the constants that both groups determine."""
        total = sum((part for part, _ in self.parts), np.zeros((len(self.size),) * 2))
        kept = [place for place in places if np.isfinite(self.size[place] + total[place, place])]
        if not kept:
            return np.nan
        # Exact data have no scatter, and a difference in the last digits is still none.
        scale = np.maximum(np.sqrt(np.diag(total)[kept].clip(0)), 1e-9)
        parts = [(part[np.ix_(kept, kept)] / np.outer(scale, scale), dof) for part, dof in self.parts]
        count, size = len(kept), self.size[kept] / scale
        whole = np.nan_to_num(sum(part for part, _ in parts))
        np.fill_diagonal(whole, 1 + 1e-12)
        inverse = np.linalg.pinv(whole)
        shares = [(inverse @ np.nan_to_num(part), dof) for part, dof in parts]
        wald = float(size @ inverse @ size)
        if not self.resampled:
            doubt = sum(np.trace(share @ share) / dof for share, dof in shares)
            return fisher_tail(count, count / max(doubt, 1e-9), wald / count)
        # Hotelling's T² with the degrees of freedom of Krishnamoorthy and Yu (2004).
        doubt = sum((np.trace(share @ share) + np.trace(share) ** 2) / dof for share, dof in shares)
        dof = count * (count + 1) / max(doubt, 1e-9)
        if count > 1 and dof < count + 1:
            return min(1.0, count * min(self.p_value([place]) for place in kept))
        return fisher_tail(count, dof - count + 1, wald * (dof - count + 1) / (dof * count))


@frozen(eq=False)
class Estimate:
    """A fit's constants as they are compared. One that the data do not determine is NaN."""

    values: Array
    covariance: Array
    dof: float
    resampled: bool
    by_source: Mapping[str, Array]
    """The part of their error that each source causes. It is in `covariance`."""
    offsets: Mapping[str, Array]
    """How far each error that all rows share moves them. It is not in `covariance`."""


def sources_of(fit: Fit) -> tuple[str, ...]:
    by = fit.intervals.by
    return as_labels(fit.points.columns[fit.points.own(by)])[:].names if by else ()


def in_logarithms(fits: Sequence[Fit], names: Sequence[str]) -> Mask:
    """A multiplier of one sign is compared by its ratio."""
    signs = np.sign([[fit.model.constants[name] for name in names] for fit in fits])
    problem = fits[0].inference.problem
    multipliers = [name for name, is_one in zip(problem.constants, problem.multipliers, strict=True) if is_one]
    scales = problem.residual == "log" or not problem.is_direct
    return np.isin(names, multipliers) & (np.abs(signs.sum(axis=0)) == len(fits)) & scales


def _by_source(inference: Inference, sources: Sequence[str]) -> dict[str, Array]:
    """The terms of the jackknife's covariance, in the units of the fit's spread."""
    count, spread = inference.problem.source_count, inference.spread
    if spread is None or "cluster" not in inference.method or len(sources) != count or inference.at_bound.any():
        return {}
    steps = distance(inference.without_each_source, inference.solution.theta, spread.logged)
    steps = np.nan_to_num(steps) * np.sqrt((count - 1) / count)
    if inference.method.endswith("bootstrap"):  # Its covariance may be the smaller.
        steps *= min(1, np.sqrt(np.nanmin(spread.variance / np.sum(steps**2, axis=0))))
    return dict(zip(sources, steps, strict=True))


def estimate_of(
    fit: Fit, names: Sequence[str], logged: Mask, between: float = 0.0, covariance: Array | None = None
) -> Estimate:
    """`between` is the standard deviation of the sources' offsets, which a fit to one source cannot show itself.

    A `covariance` takes the place of the fit's own.
    """
    inference, spread = fit.inference, fit.inference.spread
    assert spread is not None
    free, sources = inference.problem.constants, sources_of(fit)
    values = np.array([fit.constants[name].value for name in names])
    places = np.array([free.index(name) if name in free else 0 for name in names], dtype=np.intp)
    factor = np.where(spread.logged[places] == logged, 1, np.where(logged, 1 / values, values))
    factor[np.isnan(values) | inference.at_bound[places]] = np.nan
    if covariance is None:
        covariance = spread.covariance + np.diag((spread.variance - np.diag(spread.covariance)).clip(0))
    offsets = {name: np.array(steps) for name, steps in fit.model.calibration.items()}
    if between and len(sources) == 1:
        offsets[f"source {sources[0]}"] = response(inference, spread, np.full((1, fit.rows.used), between))[0]
    return Estimate(
        np.where(logged, np.log(np.abs(values)), values),
        covariance[np.ix_(places, places)] * np.outer(factor, factor),
        spread.dof,
        not (inference.method.startswith("t") or inference.method == "profile"),
        {name: steps[places] * factor for name, steps in _by_source(inference, sources).items()},
        {name: steps[places] * factor for name, steps in offsets.items()},
    )


def gap_between(one: Estimate, other: Estimate) -> Gap:
    """Of two separate fits."""
    parts = [(one.covariance, one.dof), (other.covariance, other.dof)]
    if common := [name for name in one.by_source if name in other.by_source]:
        crossed = sum(np.outer(one.by_source[name], other.by_source[name]) for name in common)
        parts = [(one.covariance + other.covariance - crossed - np.transpose(crossed), min(one.dof, other.dof))]
    for name in {**one.offsets, **other.offsets}:
        step = one.offsets.get(name, 0.0) - other.offsets.get(name, 0.0)
        parts.append((np.outer(step, step), np.inf))
    return Gap(one.values - other.values, parts, one.resampled or other.resampled)


def gap_within(joint: Estimate, parts: Sequence[tuple[Array, float]], one: Index, other: Index) -> Gap:
    """Of two groups, whose constants are at these places of a joint fit. `parts` add up to its covariance."""

    def of_gap(part: Array) -> Array:
        rows = part[one] - part[other]
        return rows[:, one] - rows[:, other]

    shared = [(np.outer(step, step), np.inf) for step in joint.offsets.values()]
    whole = [(of_gap(part), dof) for part, dof in (*parts, *shared)]
    return Gap(joint.values[one] - joint.values[other], whole, joint.resampled)


def tested(gaps: Mapping[tuple[str, str], Gap], places: Sequence[int], level: float) -> Difference:
    found = {pair: p for pair, gap in gaps.items() if np.isfinite(p := gap.p_value(places))}
    if not found:
        return Difference(np.nan, None)
    pairs = tuple(pair for pair in sorted(found, key=found.__getitem__) if found[pair] * len(found) < 1 - level)
    return Difference(min(1.0, min(found.values()) * len(found)), bool(pairs), pairs)


def offset_of_a_source(fits: Sequence[Fit]) -> float:
    """Its standard deviation, from the groups that have several."""
    known = [(fit.scatter.between**2, (fit.intervals.sources or 1) - 1) for fit in fits if fit.scatter]
    return float(np.sqrt(np.average([v for v, _ in known], weights=[dof for _, dof in known]))) if known else 0.0


def separate_gaps(fits: Mapping[str, Fit], names: Sequence[str]) -> dict[tuple[str, str], Gap]:
    known = {label: fit for label, fit in fits.items() if fit.inference.spread}
    if len(known) < 2:
        return {}
    logged, between = in_logarithms([*known.values()], names), offset_of_a_source([*known.values()])
    with np.errstate(all="ignore"):
        estimates = {label: estimate_of(fit, names, logged, between) for label, fit in known.items()}
    return {pair: gap_between(*(estimates[label] for label in pair)) for pair in combinations(estimates, 2)}
