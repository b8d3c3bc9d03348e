"""The mean coefficients across all plausible forms that the runs do not reject.

The range is the union of those forms' intervals. It is the profile-likelihood interval of the mean with the form
as one more unknown (Dauncey and others, 2015).
"""

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.base.distributions import fisher, student
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.quantities.about import closure
from workbench.rig.glossary import SIDES
from workbench.rig.wilson import sensors
from workbench.rig.wilson.exponent import mean_coefficients
from workbench.rig.wilson.findings import same_setting
from workbench.rig.wilson.intervals import Ends
from workbench.rig.wilson.model import Solved
from workbench.rig.wilson.pairs import Change, Fits, Pairs
from workbench.uncertainty.sensors import Source, sources_of

KEPT, REJECTED, NEGATIVE = "kept", "rejected", "negative-resistance"
TYPICAL_OFFSETS = {"T": "0.1 K", "flow": "0.5%"}
"""Standard uncertainties of calibrated laboratory sensors."""
_TYPICAL_NOISE = {"T": "0.02 K", "flow": "0.4%"}
_OF_REDUCED = "1%"
"""Both of those, for a duty or an overall coefficient that the table gives ready."""
MOST_RUNS = 400
_LEAST_SCATTER = 1e-4
"""As a share of the resistance. Below it lies the error of holding the wall temperatures."""
# Rules of thumb: the range is much wider at this many times the usual width, and matters beyond this share of h.
_MUCH_WIDER, _MATTERS = 2.0, 0.1


@frozen()
class Range:
    """A mean coefficient; a conductance, where there is no area."""

    value: float
    low: float
    high: float


@frozen()
class Mean(Range):
    """The plot's own value, with the limits across the forms."""

    usual_low: float
    usual_high: float
    """With the plot's own formulas taken as right."""
    typical_low: float | None
    typical_high: float | None
    """Where no offsets are stated: the usual interval as it would be with typical ones."""


@frozen()
class Tried:
    tube: str
    tube_exponent: float | None
    shell: str
    shell_exponent: float | None
    verdict: str
    excess: float
    """The rise of chi-square over that of the best pair."""
    h_tube: Range
    h_shell: Range


@frozen()
class AcrossForms:
    h_tube: Mean
    h_shell: Mean
    forms: tuple[Tried, ...]
    """The plot's own comes first."""
    typical: Mapping[str, str]
    """The offsets behind `typical_low` and `typical_high`."""

    def of(self, side: str) -> Mean:
        return self.h_tube if side == "tube" else self.h_shell


def _coefficient(resistance: float) -> float:
    return float(1 / resistance) if resistance > 0 else np.inf if resistance <= 0 else np.nan


def _range(resistance: float, half: float) -> Range:
    value = _coefficient(resistance) if resistance > 0 else np.nan
    return Range(value, _coefficient(resistance + half), _coefficient(resistance - half))


def _spread_evenly(solved: Solved) -> Index:
    order = np.argsort(solved.problem.y, kind="stable")
    count = min(len(order), MOST_RUNS)
    return np.sort(order[((np.arange(count) + 0.5) * len(order) / count).astype(int)])


def _typical(solved: Solved, sizes: Mapping[str, str]) -> tuple[dict[str, str], dict[str, Array]]:
    """Those of the sizes that bear on these runs, and each reading's error from them."""
    model = solved.model
    read = {part.name for part in closure(solved.points, [model.rig.ordinate, *model.variables]) if part.from_table}
    stated = {name: size for name, size in sizes.items() if read & set(sensors.sensor_names(model.rig, {name: size}))}
    stated |= {name: _OF_REDUCED for name in ("U", "UA", "U_L", "Q", "q") if name in read}
    errors = sensors.systematic_errors(model, sensors.sensor_names(model.rig, stated))
    return stated, {name: size for name, size in errors.items() if not name.startswith("scale_")}


def _scatter(pairs: Pairs, noise: Sequence[Source], stated: bool) -> tuple[Array, float]:
    """Each run's standard deviation, and its degrees of freedom. Sensors give the pattern, the best pair the size."""
    solved, own = pairs.solved, pairs.fit(np.abs(pairs.y))
    pattern = np.sqrt(sum((pairs.misfit(pairs.change(each), own.resistance)[0] ** 2 for each in noise), 0 * pairs.y))
    floor = _LEAST_SCATTER * np.abs(pairs.y)
    pattern = np.maximum(pattern, floor)
    fits = pairs.fit(pattern)
    residuals = fits.residuals[np.nanargmin(fits.cost)]
    # Choosing the best pair takes up about one more constant.
    used = sum(bool(term.multiplier) for term in solved.model.terms.values()) + solved.model.fits_wall + 1
    dof = max(len(residuals) - used, 1)
    variance = residuals @ residuals / dof
    # Readings of one setting or one source share an error, so the scatter between those is what counts.
    groups = solved.problem.sources
    groups = np.append(0, np.cumsum(~same_setting(solved))) if groups is None else groups
    groups = np.unique(groups[pairs.rows], return_inverse=True)[1]
    if used < groups.max() + 1 <= 0.6 * len(groups):
        between = np.sum(np.bincount(groups, residuals) ** 2 / np.bincount(groups)) / (groups.max() + 1 - used)
        variance, dof = (between, groups.max() + 1 - used) if between > variance else (variance, dof)
    if stated and variance < fisher(dof, 1e9, 0.95):
        return pattern * np.sqrt(max(variance, 1)), 1e9
    return np.maximum(pattern * np.sqrt(variance), floor), dof


def _verdicts(fits: Fits, dof: float, level: float) -> tuple[Array, Mask, Mask]:
    """The likelihood-ratio test, at the limit of a profile interval for one quantity."""
    possible = (fits.resistance + student(dof, level) * fits.stderr > 0).all(axis=1) & np.isfinite(fits.cost)
    excess = fits.cost - np.min(fits.cost[possible], initial=np.inf)
    return excess, possible, possible & (excess <= student(dof, level) ** 2)


def _by_offsets(pairs: Pairs, offsets: Sequence[Change]) -> Array:
    """For each side: the standard shift of the plot's own mean resistance, with the plot's own weights."""
    weights = pairs.solved.problem.weights
    spread = np.ones(len(pairs.y)) if weights is None else weights[pairs.rows] ** -0.5
    # With a scatter this large the runs say nothing of the offsets, which then add their whole variance.
    spread = 10 * pairs.y.mean() * spread / spread.mean()
    alone = pairs.fit(spread)
    return np.sqrt(np.maximum(pairs.fit(spread, offsets, alone).stderr[0] ** 2 - alone.stderr[0] ** 2, 0))


def _mean(value: float, usual: Ends, kept: list[Range], own_stands: bool, offset: float | None) -> Mean:
    own = Range(value, _coefficient(usual[1]), _coefficient(usual[0]))
    ranges = kept + [own] * (own_stands and not np.isnan(usual).any())
    typical: Sequence[float | None] = (None, None)
    if offset is not None:
        below, above = np.hypot(np.subtract(usual, 1 / value), offset)
        typical = _coefficient(1 / value + above), _coefficient(1 / value - below)
    low, high = min(each.low for each in ranges), max(each.high for each in ranges)
    return Mean(value, low, high, own.low, own.high, *typical)


def across_forms(
    solved: Solved, random: Mapping[str, Array], common: Mapping[str, Array], usual: Mapping[str, Ends], level: float
) -> AcrossForms | None:
    """`usual` is each side's interval of its mean resistance. There is no result where no flow was varied."""
    plan, rig = solved.model.plan, solved.model.rig
    if plan.method in ("heat-flux", "resistance") or plan.varied == rig.condensing or not rig.flow(plan.varied):
        return None
    with np.errstate(all="ignore"):
        pairs = Pairs(solved, _spread_evenly(solved))
        noise = sources_of(random or _typical(solved, _TYPICAL_NOISE)[1], {})
        spread, dof = _scatter(pairs, noise, bool(random))
        unstated = all(name.startswith("scale_") for name in common)
        typical, sizes = _typical(solved, TYPICAL_OFFSETS) if unstated else ({}, {})
        stated, assumed = ([pairs.change(each) for each in sources_of({}, errors)] for errors in (common, sizes))
        plain = pairs.fit(spread)
        fits = pairs.fit(spread, pairs.leeway + stated, plain)
        # An offset bends the line too, so no form is rejected for what a typical one could do.
        judged = pairs.fit(spread, pairs.leeway + stated + assumed, plain) if assumed else fits
        excess, possible, kept = _verdicts(judged, dof, level)
        offsets = (student(np.inf, level) * _by_offsets(pairs, assumed)).tolist() if assumed else [None, None]
    # A pair that fits worse has less of the limit left for its own interval.
    halves = np.sqrt(student(dof, level) ** 2 - np.where(kept, excess, 0))[:, None] * fits.stderr
    tried = tuple(
        Tried(
            tube.family,
            tube.exponent,
            shell.family,
            shell.exponent,
            KEPT if kept[place] else REJECTED if possible[place] else NEGATIVE,
            float(excess[place]),
            *map(_range, fits.resistance[place], halves[place]),
        )
        for place, (tube, shell) in enumerate(pairs.forms)
    )
    if not kept.any():
        return None
    values = mean_coefficients(solved)
    ranges = {side: [getattr(each, f"h_{side}") for each in tried if each.verdict == KEPT] for side in SIDES}
    h_tube, h_shell = (
        _mean(values[side], usual[side], ranges[side], bool(kept[0]), offset)
        for side, offset in zip(SIDES, offsets, strict=True)
    )
    return AcrossForms(h_tube, h_shell, tried, typical)


def _is_sensitive(mean: Mean) -> bool:
    """The plot's own value counts too, since the forms that fit may all lie to one side of it."""
    low, high = min(mean.low, mean.value), max(mean.high, mean.value)
    wider = high - low > _MUCH_WIDER * (mean.usual_high - mean.usual_low)
    return wider and max(high - mean.value, mean.value - low) > _MATTERS * mean.value


def form_findings(solved: Solved, across: AcrossForms | None) -> list[Finding]:
    if across is None:
        return []
    named = {f"{'h' if solved.model.rig.has_area(side) else 'hA'}_{side}": across.of(side) for side in SIDES}
    moved = {name: mean for name, mean in named.items() if _is_sensitive(mean)}
    if not moved:
        return []
    spans = " and ".join(
        f"the mean {name} from {100 * (mean.low / mean.value - 1):+.0f} % to "
        + (f"{100 * (mean.high / mean.value - 1):+.0f} %" if np.isfinite(mean.high) else "no limit")
        for name, mean in moved.items()
    )
    fit = "as well" if across.forms[0].verdict == KEPT else "better than the plot's own"
    message = (
        f"Other plausible formulas fit these runs {fit}, but give other coefficients. They move {spans}. Quote the "
        "range across forms, unless the formulas are known from elsewhere. Runs at a second temperature difference "
        "help to tell them apart."
    )
    return [Finding("form-sensitive", message, names=tuple(moved))]
