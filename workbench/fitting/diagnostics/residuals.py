"""Tests on the residuals. Their levels add up to about 5 %, so that clean data seldom get a finding."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import fisher, student
from workbench.base.errors import capitalised, listing, row_ranges
from workbench.base.results import Finding
from workbench.fitting.form import Form
from workbench.fitting.intervals.inference import FEW_SOURCES, Inference
from workbench.fitting.intervals.methods import student_t
from workbench.fitting.saved import new_rig_scatter
from workbench.fitting.solving.corrected import as_least_squares
from workbench.fitting.solving.estimators import LOSSES
from workbench.fitting.solving.linear import Factorised
from workbench.fitting.solving.sums import by_unit
from workbench.formulas import render
from workbench.quantities import Points

_OFFSET_LEVEL = 0.99
_OUTLIER_LEVEL = 0.99
_EVEN_LEVEL = 0.995
_TREND_LEVEL = 0.98
_TREND_SHARE = 0.05
"""A trend that explains less of the scatter than this is not worth a finding, however many rows prove it."""


def size_of(inference: Inference, residual: float) -> str:
    return f"{residual:.2g}" if inference.problem.residual == "absolute" else _per_cent(residual)


def _per_cent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g} %"


def _source_offsets(inference: Inference, state: Factorised, sources: tuple[str, ...]) -> list[Finding]:
    """A one-way analysis of variance of the residuals by source. Offsets far below the scatter are let pass."""
    problem = inference.problem
    count = problem.source_count
    if problem.sources is None or count < 2 or len(problem) - count - len(state.kept) < 1:
        return []
    weights = problem.spread**-2 if isinstance(problem.spread, np.ndarray) else None
    sizes, means, within = (
        inference.by_source if weights is None else by_unit(inference.residuals, problem.sources, weights)
    )
    dof = len(problem) - count
    ratio = float(means**2 @ sizes) / (count - 1) / max(within / dof, 1e-300)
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


def _shared_errors(inference: Inference) -> list[Finding]:
    found, rest = inference.dependence, inference.assuming_bounds
    if found is None or rest.state is None:
        return []
    if found.settings is None:
        code, units = "serial-correlation", "blocks of neighbouring rows"
        seen = f"Each residual resembles {found.before} (correlation {min(found.lag_one, 0.99):.2f}), as in a log."
        doubt = "In a sorted table, a formula of the wrong shape does this too: look at the residuals."
    else:
        code, units = "repeated-readings", "whole settings"
        rows, count = len(found.settings), found.settings.max() + 1
        seen = f"The {rows:,} rows are readings of {count:,} settings, each with an error of its own."
        doubt = "A formula of the wrong shape can look the same. More settings help; more readings hardly do."
    plain = student_t(rest.problem, rest.solution, rest.state, rest.settings.level)
    shared = rest.with_shared_errors(plain)
    ratio = student(shared.dof, rest.settings.level) / student(plain.dof, rest.settings.level)
    times = f"up to {float(f'{max(1, ratio * np.sqrt(np.max(shared.variance / plain.variance))):.2g}'):g} times"
    allowed_for = inference.allows_for_dependence or "cluster" in inference.method
    too_narrow = inference.spread is not None and not allowed_for
    if inference.spread is None:
        effect = ""
    elif allowed_for:
        effect = " The intervals allow for that."
        if inference.problem.source_count < 2:
            effect = f" The intervals allow for that, and are {times} as wide as for independent rows."
    else:
        option = "--by none" if inference.settings.intervals == "auto" else "--intervals"
        effect = f" These intervals take the rows as independent, and are {times} too narrow: leave out {option}."
    if inference.validation[0] == found.folds[0]:
        effect += f" Cross-validation leaves out {units}."
    return [Finding(code, f"{seen}{effect} {doubt}", severity="serious" if too_narrow else "caution")]


def influential(inference: Inference, state: Factorised, rows: Index, advice: str) -> list[Finding]:
    """Rows that lie further from the fit than chance allows and that move it; or that alone decide a constant."""
    count, dof = len(state.kept), len(rows) - len(state.kept) - 1
    if dof < 1 or not count:
        return []
    if inference.problem.estimator in LOSSES:
        z = np.abs(inference.residuals / inference.problem.spread) / inference.solution.scale
        far = z > 1.5 * student(dof, 1 - (1 - _OUTLIER_LEVEL) / len(rows))
        message = (
            f"The robust fit gave almost no weight to {row_ranges(rows[far], 6)}, at up to {z.max():.3g} times the "
            "usual scatter. Check for a misprint."
        )
        return [Finding("influential-rows", message, tuple(rows[far].tolist()))] if far.any() else []
    # Externally studentised residuals against a Bonferroni limit, and DFFITS (Belsley, Kuh and Welsch 1980).
    limit = student(dof, 1 - (1 - _OUTLIER_LEVEL) / len(rows)) ** 2
    # In a large table no row has the leverage to move the fit, which the extremes alone show.
    leverage, square = state.leverage.max(), max(state.r.max(), -state.r.min()) ** 2
    if leverage < 0.5 and 4 * square * dof * leverage < 0.25 * (state.cost - 2 * square):
        return []
    room = np.maximum(1 - state.leverage, 1e-12)
    deleted = state.r**2 / room
    t_squared = deleted * dof / np.maximum(state.cost - deleted, 1e-300)
    # The square of how many standard errors the fit moves without the row.
    shift = t_squared * (1 - room) / room
    far = (t_squared > limit) & (shift > 0.25) & (room > 1e-9)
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
    others = (
        f" The same goes for {row_ranges(rows[(far | alone) & (np.arange(len(rows)) != worst)], 6)}."
        if len(listed) > 1
        else ""
    )
    remedy = advice if far.any() else "Check it, or add points near it."
    first = capitalised(row_ranges([rows[worst]]))
    return [Finding("influential-rows", f"{first} {what}.{others} {remedy}", tuple(listed.tolist()))]


def _unexplained(state: Factorised, term: Array) -> Array:
    """The part of a term that no change of the constants can give."""
    held = (state.basis @ term) @ state.basis
    return np.subtract(term, held, out=held)


def _rough_share(state: Factorised, z: Array, level: Array, of_fit: Array, least: float) -> float:
    """That of `_trend`, from sums alone, which spares most terms the rest of the work."""
    along, on_level = state.basis @ z, z @ level
    size = z @ z - along @ along - on_level**2
    pull = z @ state.r - along @ of_fit[:-1] - on_level * of_fit[-1]
    return float(pull**2 / size / state.cost) if size >= least else 0.0


def _trend(inference: Inference, state: Factorised, z: Array, level: Array, least: float) -> tuple[float, float]:
    """The share of the scatter that the weighted term `z` would explain, and its t statistic: by source, given enough.

    `level` is the direction of a constant term that the form lacks, and `least` the sum of squares that counts as none.
    """
    problem = inference.problem
    z = _unexplained(state, z)
    if on_level := z @ level:
        z -= level * on_level
    size = float(z @ z)
    if size < least:
        return 0.0, 0.0
    slope = float(z @ state.r) / size
    share, dof = slope**2 * size / state.cost, len(z) - len(state.kept) - 1
    t = np.sqrt(share * dof / max(1 - share, 1e-300))
    if problem.sources is not None and problem.source_count >= FEW_SOURCES and share >= _TREND_SHARE:
        sizes = np.bincount(problem.sources, z * z)
        pulls = np.bincount(problem.sources, z * state.r) - slope * sizes
        t = min(t, abs(slope) / (np.linalg.norm(pulls / np.maximum(size - sizes, 1e-12 * size)) + 1e-300))
    return share, float(-np.sign(slope) * t)


class _Trend(NamedTuple):
    share: float
    """Of the squared residuals, that the term would explain."""
    t: float
    name: str
    curved: bool
    term: Array


def _trial_terms(inference: Inference, state: Factorised, variables: Mapping[str, Array]) -> list[_Trend]:
    """A slope in each variable; in those of the formula a square too, since the fit has taken up their slope."""
    problem = inference.problem
    weights = problem.weights if inference.solution.weights is None else inference.solution.weights
    root = np.broadcast_to(1.0, len(problem)) if weights is None else np.sqrt(weights)
    level, least = _unexplained(state, np.array(root)), 1e-9 * float(len(problem) if weights is None else weights.sum())
    size = np.linalg.norm(level)
    level = level / size if size**2 > least else np.zeros(len(problem))
    of_fit, trends = np.append(state.basis @ state.r, level @ state.r), []
    for name, values in variables.items():
        x = np.log(values) if problem.residual == "log" and values.min() > 0 else values.astype(float)
        x -= x.mean()
        x /= np.sqrt(x @ x / len(x)) or 1
        for curved in (False, True) if name in problem.data else (False,):
            term = x * x if curved else x
            term = term if weights is None else term * root
            share, t = _rough_share(state, term, level, of_fit, least), 0.0
            if share >= 0.9 * _TREND_SHARE:
                share, t = _trend(inference, state, term, level, least)
            trends.append(_Trend(share, t, name, curved, term if inference.dependence and t else np.empty(0)))
    return [trend for trend in trends if trend.share > 0]


def _trends(inference: Inference, state: Factorised, others: Mapping[str, Array]) -> list[Finding]:
    """Added-variable tests (Cook and Weisberg 1982), with Bonferroni's correction for their number."""
    problem = inference.problem
    dof = problem.source_count - 1 if problem.source_count >= FEW_SOURCES else len(problem) - len(state.kept) - 1
    # A noisy reading follows its own residual, and an adjusted one does not.
    data = as_least_squares(problem, inference.solution.theta).data
    varying = {name: values for name, values in {**data, **others}.items() if values.min() < values.max()}
    if dof < 2 or not varying:
        return []
    trends = _trial_terms(inference, state, varying)
    level = 1 - (1 - _TREND_LEVEL) / max(len(trends), 1)
    critical = student(dof, level)
    real = [trend for trend in trends if trend.share >= _TREND_SHARE and abs(trend.t) > critical]
    if shared := inference.dependence:
        # Errors that rows share wander like a trend, so a real one must stand out from them.
        real = [trend for trend in real if shared.is_trend(trend.term, level)]
    return [_trend_finding(sorted(real, key=lambda trend: trend[:4], reverse=True), problem.data)] if real else []


def _trend_finding(trends: list[_Trend], in_formula: Mapping[str, Array]) -> Finding:
    lines = []
    for share, t, name, curved, _ in trends:
        shape = "curve with" if curved else f"{'rise above' if t > 0 else 'fall below'} the fit with growing"
        aside = "" if name in in_formula else ", which is not in the formula"
        lines.append(f"The points {shape} {name}{aside}: that is {100 * share:.0f} % of the squared residuals.")
    name = trends[0].name
    remedy = (
        "The form may not suit the whole range."
        if name in in_formula
        else f"Try a term in {name}, unless it is computed from the left side."
    )
    about = tuple(dict.fromkeys(trend.name for trend in trends))
    return Finding("residual-trend", f"{lines[0]} {remedy}", details=tuple(lines[1:]), names=about)


def _scatter(inference: Inference, state: Factorised) -> list[Finding]:
    """Whether the residuals are as even, and as large, as the kind of residual and the weights assume."""
    problem, dof = inference.problem, len(inference.problem) - len(state.kept)
    if problem.estimator != "least-squares" or problem.has_importance_weights or problem.adjusted or dof < 5:
        return []
    if problem.shifts:
        if state.cost / dof < max(3, fisher(dof, 1e9, 0.999)):
            return []
        message = (
            f"The scatter is {np.sqrt(state.cost / dof):.2g} times what the uncertainties explain. They leave out the "
            "main error and may weight the rows wrongly. Compare with --weights none."
        )
        return [Finding("uneven-scatter", message)]
    findings, size = [], float(np.sqrt(state.cost / dof))
    if problem.residual == "relative" and 2 * size**2 > max(0.01, size / np.sqrt(len(problem))):
        message = (
            f"Relative residuals favour low measurements, which at this scatter puts the fit about "
            f"{_per_cent(2 * size**2)} low. --residual log does not."
        )
        findings.append(Finding("residual-bias", message))
    # The lowest third of the predictions against the highest, after Goldfeld and Quandt (1965).
    step = 1 + len(problem) // 20_000
    order = np.argsort(np.abs(inference.predicted[::step]))
    sizes = (np.abs(state.r[::step]) / np.sqrt(np.maximum(1 - state.leverage[::step], 1e-12)))[order]
    third = len(sizes) // 3
    # Rows of one source rise and fall together, so they count as one.
    count = min(third, problem.source_count // 3) if problem.source_count > 1 else third
    if inference.dependence:
        count = min(count, int(inference.dependence.units.max() + 1) // 3)
    low, high = (float(np.mean(part**2)) for part in (sizes[:third], sizes[-third:]))
    if count > 2 and max(low, high) > max(6, fisher(count, count, _EVEN_LEVEL)) * min(low, high):
        other = "log" if problem.residual == "absolute" else "absolute"
        remedy = f"Try --residual {other}" if (high > low) == (other == "log") else "Give --uncertainty"
        kind = "" if problem.residual == "absolute" else " in per cent"
        effect = (
            " The intervals take it as even, and may be too narrow." if inference.method in ("t", "profile") else ""
        )
        message = (
            f"The scatter{kind} is {np.sqrt(max(low, high) / max(min(low, high), 1e-300)):.2g} times as large at the "
            f"{'high' if high > low else 'low'} end as at the other.{effect} {remedy}, or --intervals jackknife."
        )
        findings.append(Finding("uneven-scatter", message))
    return findings


def turned_absolute(form: Form, points: Points) -> list[Finding]:
    """Names the few rows that cost a fit its log residuals. A left side that is as often negative needs no word."""
    y, left = form.measured(points), render(form.equation.left)
    rows = points.rows[y <= 0]
    if not 0 < len(rows) < np.sum(y > 0):
        return []
    message = (
        f"{left} is not positive in {row_ranges(rows, 4)}, so all rows are fitted on absolute residuals. The largest "
        "values then count most. Fit with --residual log to leave out such rows, or with --residual absolute if this "
        "is meant."
    )
    return [Finding("absolute-residuals", message, tuple(rows.tolist()), names=(left,))]


def residual_findings(
    inference: Inference, rows: Index, sources: tuple[str, ...], others: Mapping[str, Array]
) -> list[Finding]:
    """`others` are quantities outside the formula that the residuals should not depend on."""
    state = inference.state
    if not inference.converged or state is None or inference.is_exact:
        return []
    return [
        *_source_offsets(inference, state, sources),
        *influential(inference, state, rows, "Check for a misprint; --estimator huber gives such rows less weight."),
        *_trends(inference, state, others),
        *_shared_errors(inference),
        *_scatter(inference, state),
    ]
