"""Tests on the residuals. Their levels add up to about 4 %, so that clean data seldom get a finding."""

from collections.abc import Mapping

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.errors import listing, row_ranges
from workbench.base.results import Finding
from workbench.fitting.distributions import fisher, student
from workbench.fitting.inference import FEW_SOURCES, Inference
from workbench.fitting.linear import Factorised
from workbench.fitting.saved import new_rig_scatter

_OFFSET_LEVEL = 0.99
_OUTLIER_LEVEL = 0.99
_TREND_LEVEL = 0.98
_TREND_SHARE = 0.05
"""A trend that explains less of the scatter than this is not worth a finding, however many rows prove it."""


def size_of(inference: Inference, residual: float) -> str:
    return (
        f"{residual:.2g}"
        if inference.problem.residual == "absolute"
        else f"{100 * residual:.2g} %".replace("e+02", "00")
    )


def _source_offsets(inference: Inference, state: Factorised, sources: tuple[str, ...]) -> list[Finding]:
    problem = inference.problem
    count = problem.source_count
    if problem.sources is None or count < 2 or len(problem) - count - len(state.kept) < 1:
        return []
    spread = problem.spread + np.zeros(len(problem))
    r, weights = problem.residuals(inference.solution.theta), spread**-2
    means = np.bincount(problem.sources, r * weights) / np.bincount(problem.sources, weights)
    within = float((r - means[problem.sources]) ** 2 @ weights)
    dof = len(problem) - count
    ratio = float(means[problem.sources] ** 2 @ weights) / (count - 1) / max(within / dof, 1e-300)
    _, _, between_sd, within_sd = new_rig_scatter(inference)
    if inference.problem.estimator == "mixed":
        between_sd, within_sd = inference.solution.between, inference.solution.within
    if ratio < fisher(count - 1, dof, _OFFSET_LEVEL) or between_sd < 0.3 * within_sd:
        return []
    furthest = listing(
        f"{sources[place]} ({'below' if means[place] > 0 else 'above'})"
        for place in np.argsort(-np.abs(means))[: min(3, count - 1)]
    )
    allowed = "cluster" in inference.method or problem.estimator == "mixed"
    effect = (
        "The intervals allow for that."
        if allowed
        else "These intervals assume independent rows, so they are too narrow: leave out --intervals."
    )
    message = (
        f"The sources have offsets of their own: the scatter is "
        f"{size_of(inference, between_sd)} between them, {size_of(inference, within_sd)} "
        f"within one. Furthest from the fit: {furthest}. {effect if inference.spread else ''}"
    )
    return [Finding("source-offsets", message.strip())]


def _influential(inference: Inference, state: Factorised, rows: Index) -> list[Finding]:
    """Rows that lie further from the fit than chance allows and that move it; or that alone decide a constant."""
    count, dof = len(state.kept), len(rows) - len(state.kept) - 1
    if dof < 1 or not count or inference.problem.estimator not in ("least-squares", "odr", "mixed"):
        return []
    room = np.maximum(1 - state.leverage, 1e-12)
    deleted = state.r**2 / room
    t_squared = deleted * dof / np.maximum(state.cost - deleted, 1e-300)
    # The square of how many standard errors the fit moves without the row.
    shift = t_squared * (1 - room) / room
    far = (t_squared > student(dof, 1 - (1 - _OUTLIER_LEVEL) / len(rows)) ** 2) & (shift > 0.25) & (room > 1e-9)
    alone = (room < 0.02) & (len(rows) >= 4 * count)
    if not (far | alone).any():
        return []
    worst = int(np.argmax(np.where(far, shift, 0))) if far.any() else int(np.argmin(room))
    listed = rows[far | alone]
    if far.any():
        what = (
            f"lies {np.sqrt(t_squared[worst]):.3g} standard deviations from the others' fit and moves it by "
            f"{np.sqrt(shift[worst]):.2g} standard errors"
        )
    else:
        what = "lies so far from the other rows that it decides a constant almost alone"
    others = f" The same goes for {row_ranges(listed[listed != rows[worst]], 6)}." if len(listed) > 1 else ""
    remedy = (
        "Check for a misprint; --estimator huber gives such rows less weight."
        if far.any()
        else "Check it, or add points near it."
    )
    return [Finding("influential-rows", f"Row {rows[worst]} {what}.{others} {remedy}", tuple(listed.tolist()))]


def _trend(inference: Inference, state: Factorised, values: Array, curved: bool) -> tuple[float, float]:
    """The share of the scatter that one more term would explain, and its t statistic: by source, given enough."""
    problem = inference.problem
    x = np.log(values) if values.min() > 0 and problem.residual == "log" else values
    x = (x - x.mean()) / (x.std() or 1)
    x = x * x if curved else x
    weights = problem.weights if inference.solution.weights is None else inference.solution.weights
    root = np.ones(len(x)) if weights is None else np.sqrt(weights)
    level = root - (state.basis @ root) @ state.basis
    z = x * root
    z = z - (state.basis @ z) @ state.basis
    if level @ level > 1e-9 * (root @ root):
        z = z - level * (z @ level) / (level @ level)
    size = float(z @ z)
    if size < 1e-9 * (root @ root):
        return 0.0, 0.0
    slope = float(z @ state.r) / size
    share, dof = slope**2 * size / state.cost, len(x) - len(state.kept) - 1
    t = np.sqrt(share * dof / max(1 - share, 1e-300))
    if problem.sources is not None and problem.source_count >= FEW_SOURCES and share >= _TREND_SHARE:
        pulls, sizes = np.bincount(problem.sources, z * (state.r - slope * z)), np.bincount(problem.sources, z * z)
        t = min(t, abs(slope) / (np.linalg.norm(pulls / np.maximum(size - sizes, 1e-12 * size)) + 1e-300))
    return share, float(-np.sign(slope) * t)


def _trends(inference: Inference, state: Factorised, others: Mapping[str, Array]) -> list[Finding]:
    problem = inference.problem
    dof = problem.source_count - 1 if problem.source_count >= FEW_SOURCES else len(problem) - len(state.kept) - 1
    tests = [(name, values, curved) for name, values in problem.data.items() for curved in (False, True)]
    tests += [(name, values, False) for name, values in others.items()]
    tests = [test for test in tests if test[1].min() < test[1].max()]
    if dof < 2 or not tests:
        return []
    results = [(*_trend(inference, state, values, curved), name, curved) for name, values, curved in tests]
    results = [each for each in results if each[0] > 0]
    critical = student(dof, 1 - (1 - _TREND_LEVEL) / max(len(results), 1))
    found = sorted((each for each in results if each[0] >= _TREND_SHARE and abs(each[1]) > critical), reverse=True)
    if not found:
        return []
    lines = []
    for share, t, name, curved in found:
        shape = "curve with" if curved else f"{'rise above' if t > 0 else 'fall below'} the fit with growing"
        aside = "" if name in problem.data else ", which is not in the formula"
        lines.append(f"The points {shape} {name}{aside}: that is {100 * share:.0f} % of the squared residuals.")
    name = found[0][2]
    remedy = (
        "The form may not suit the whole range."
        if name in problem.data
        else f"Try a term in {name}, unless it is computed from the left side."
    )
    return [
        Finding(
            "residual-trend",
            f"{lines[0]} {remedy}",
            details=tuple(lines[1:]),
            names=tuple(dict.fromkeys(each[2] for each in found)),
        )
    ]


def residual_findings(
    inference: Inference, rows: Index, sources: tuple[str, ...], others: Mapping[str, Array]
) -> list[Finding]:
    """`others` are quantities outside the formula that the residuals should not depend on."""
    state, problem = inference.state, inference.problem
    if not inference.converged or state is None:
        return []
    size = np.abs(problem.y).max() if problem.residual == "absolute" else 1
    # Residuals this small are the rounding of exact data, and have patterns of their own.
    if np.abs(problem.residuals(inference.solution.theta)).max() < 2e-5 * size:
        return []
    return [
        *_source_offsets(inference, state, sources),
        *_influential(inference, state, rows),
        *_trends(inference, state, others),
    ]
