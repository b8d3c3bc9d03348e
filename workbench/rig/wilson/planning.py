"""What to measure next: the further runs, or the better sensor, that would narrow a Wilson plot's answer most."""

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.distributions import student
from workbench.base.errors import InputError
from workbench.base.options import whole_number
from workbench.base.records import frozen
from workbench.base.results import Finding
from workbench.fitting.results import Constant, Intervals
from workbench.quantities import Points
from workbench.rig.glossary import SIDES
from workbench.rig.wilson import line, sensors
from workbench.rig.wilson.exponent import mean_coefficients
from workbench.rig.wilson.intervals import Estimates
from workbench.rig.wilson.model import Solved
from workbench.rig.wilson.planning_settings import Dial, dials_of, possible_runs, scale_of, widened
from workbench.rig.wilson.planning_variance import Campaign, best_runs, responses, scales
from workbench.rig.wilson.refits import SCATTER
from workbench.uncertainty.sensors import Source

MOST_RUNS = 100
_BETTER = 0.5
_HARDLY = 10.0
"""Runs that take less than this per cent off the intervals hardly help."""
_ROUGH = 0.25
"""Beyond this relative standard uncertainty of a mean coefficient, first order is only a guide."""


@frozen()
class Outlook:
    """The intervals to expect, about today's values."""

    constants: Mapping[str, Constant]
    mean: Mapping[str, Constant]
    """Each side's coefficient, as a mean over the runs that were already made."""
    narrower: float
    """In per cent: the geometric mean over the constants and the means."""


@frozen()
class PlannedRun:
    settings: Mapping[str, float]
    """In SI, under the quantities' names."""
    dialled: Mapping[str, float]
    """The same under the table's headers, in its units."""


@frozen()
class FurtherRuns(Outlook):
    runs: tuple[PlannedRun, ...]


@frozen()
class BetterSensor(Outlook):
    """The same runs, with one error halved."""

    source: str
    kind: str


@frozen()
class NextSteps:
    best: str
    """`runs` or `sensor`."""
    before: Outlook
    further: FurtherRuns
    """Within the range that the rig has shown."""
    wider: FurtherRuns
    sensors: tuple[BetterSensor, ...]
    """The most useful first."""
    offsets_share: float | None
    """Of the answers' variances today, in per cent; None where no offset was stated."""
    offsets_dominate: bool
    rough: bool
    """Whether the answer is so loose that the promised widths are only a guide."""


def _refusal(solved: Solved, intervals: Intervals, findings: Sequence[Finding]) -> str | None:
    codes, model = {finding.code for finding in findings}, solved.model
    if model.plan.method == "resistance":
        return "--method resistance fits no line. Its uncertainty budget names the error that matters most."
    if model.has_own_estimator:
        return "it plans for least squares, which briggs-young is not. Use --method corrected --vary both --free n."
    if not solved.converged:
        return "these runs give no constants to plan from. Fix the exponent, or try a simpler method."
    if intervals.method == "none" or solved.problem.sources is not None:
        return "it narrows the intervals of independent runs. Leave out --by and --intervals none."
    if "repeated-readings" in codes:
        return "the rows are repeated readings of a few settings. Make one run of each with --average."
    if "at-bound" in codes:
        return "a constant stopped at its bound. Hold it there with --fix, or widen the bound."
    if not np.isfinite(list(mean_coefficients(solved).values())).all():
        return "a side's resistance comes out negative, so the formulas cannot foretell a run. Check the exponent."
    return None


@frozen(eq=False)
class _Forecast:
    solved: Solved
    campaign: Campaign
    linear: Mapping[str, Constant]
    level: float

    @property
    def answers(self) -> Index:
        """A side with nothing to fit has no mean to narrow."""
        return np.flatnonzero(np.abs(self.campaign.gradients).max(axis=1) > 0.01)

    @property
    def today(self) -> Array:
        return self.campaign.variances(self.campaign.totals())

    def half_widths(self, variances: Array, added: int = 0) -> Array:
        """Further runs also tell the size of the scatter better (Welch and Satterthwaite; GUM G.4.1)."""
        dofs = np.array([np.min(source.dof) + added for source in self.campaign.sources])
        total = variances.sum(axis=1)
        effective = np.fmin(total**2 / np.sum(variances**2 / dofs, axis=1), 1e9)
        return np.asarray(np.sqrt(total) * [student(dof, self.level) for dof in effective])

    def _constant(self, name: str, ratio: float, error: float, half: float) -> Constant:
        """The plot's own interval, shrunk on the scale on which the constant's errors are nearly normal."""
        now, terms = self.linear[name], self.solved.model.terms.values()
        power = next((term.power for term in terms if term.multiplier and term.linear == name), None)
        ends = np.array([now.low, now.high])
        beside_exponent = self.solved.problem.in_logarithms and not any(
            term.is_constant and term.linear == name for term in terms
        )
        if not np.isfinite(ends).all():
            ends = ends if ratio == 1 else now.value + np.array([-half, half])
        elif power and beside_exponent and now.low > 0:
            ends = now.value * (ends / now.value) ** ratio
        else:
            ends = now.value + (ends - now.value) * ratio
        found = Constant(now.value, now.stderr * error, *ends.tolist())
        return line.reciprocal(found, power) if power else found

    def outlook(self, variances: Array, added: int = 0) -> tuple[dict[str, Constant], dict[str, Constant], float]:
        model, halves, errors = self.solved.model, self.half_widths(variances, added), np.sqrt(variances.sum(axis=1))
        ratios, shrunk = halves / self.half_widths(self.today), errors / np.sqrt(self.today.sum(axis=1))
        constants = {
            name.removeprefix("1/"): self._constant(name, ratios[place], shrunk[place], halves[place] * scale)
            for place, (name, scale) in enumerate(zip(model.constants, scales(self.solved), strict=True))
        }
        means, values = {}, mean_coefficients(self.solved)
        for place, side in enumerate(SIDES, len(constants)):
            name, h, half = f"{'h' if model.rig.has_area(side) else 'hA'}_{side}", values[side], float(halves[place])
            if model.terms[side].is_constant and name in constants:
                means[name] = constants[name]
            elif place in self.answers:
                # It is the resistance whose errors are nearly normal.
                means[name] = line.reciprocal(Constant(1 / h, errors[place] / h, (1 - half) / h, (1 + half) / h), 1)
        return constants, means, float(100 * (1 - np.exp(np.log(ratios[self.answers]).mean())))

    def further(self, dials: Sequence[Dial], count: int, within: bool) -> FurtherRuns:
        points = possible_runs(self.solved, dials, within)
        possible = responses(self.solved, self.campaign.sources, points)
        usable = np.flatnonzero(np.isfinite([*possible.slopes, *possible.errors, possible.weights]).all(axis=0))
        if not len(usable):
            raise InputError(
                "--plan cannot carry the stated errors over to further runs. State them with --uncertainty and "
                "--systematic."
            )
        chosen = usable[best_runs(self.campaign, possible.take(usable), count, self.answers)]
        variances = self.campaign.variances(self.campaign.totals(possible.take(chosen)))
        return FurtherRuns(*self.outlook(variances, count), tuple(_planned(points, dials, run) for run in chosen))

    def better(self, place: int) -> BetterSensor:
        improved, source = self.campaign.with_smaller({place: _BETTER}), self.campaign.sources[place]
        outlook = self.outlook(improved.variances(improved.totals()))
        return BetterSensor(*outlook, sensors.label_of(source.name), source.kind)


def _planned(points: Points, dials: Sequence[Dial], run: int) -> PlannedRun:
    settings = {dial.name: float(f"{points.numbers(dial.name)[run]:.12g}") for dial in dials}
    dialled = {}
    for name, value in settings.items():
        given, (factor, offset) = points.given[name], scale_of(points, name)
        header, unit = given.header or name, given.unit.text if given.unit else ""
        header += f" [{unit}]" if unit not in header else ""
        dialled[header] = float(f"{round((value - offset) / factor, 9):.6g}")
    return PlannedRun(settings, dialled)


def runs_to_plan(count: object) -> int | None:
    return None if count is None else whole_number("plan", count, 1, MOST_RUNS)


def next_steps(
    runs: int | None,
    solved: Solved,
    sources: Sequence[Source],
    estimates: Estimates,
    findings: Sequence[Finding],
) -> NextSteps | None:
    """For so many further runs, if any were asked for."""
    if runs is None:
        return None
    linear, intervals = estimates.linear, estimates.intervals
    if refusal := _refusal(solved, intervals, findings):
        raise InputError(f"--plan cannot be used here: {refusal}")
    dials = dials_of(solved)
    with np.errstate(all="ignore"):
        forecast = _Forecast(solved, Campaign.of(solved, sources), linear, intervals.level)
        today = forecast.today[forecast.answers]
        if not (today.sum(axis=1) > 1e-20).all():
            raise InputError("--plan has no error to go by: the runs lie on the line. Give --uncertainty.")
        further, wider = forecast.further(dials, runs, True), forecast.further(widened(solved, dials), runs, False)
        better = sorted(map(forecast.better, range(len(sources))), key=lambda sensor: -sensor.narrower)
        before = Outlook(*forecast.outlook(forecast.today))
    offsets = np.array([source.systematic for source in sources])
    share = float(100 * np.mean(today[:, offsets].sum(axis=1) / today.sum(axis=1)))
    # The scatter is no sensor that could be bought.
    by_sensor = max((each.narrower for each in better if each.source != SCATTER), default=-np.inf)
    return NextSteps(
        best="sensor" if by_sensor > further.narrower else "runs",
        before=before,
        further=further,
        wider=wider if wider.narrower > further.narrower else further,
        sensors=tuple(better),
        offsets_share=share if offsets.any() else None,
        offsets_dominate=share > 50 and further.narrower < _HARDLY,
        rough=any(not mean.stderr < _ROUGH * mean.value for mean in before.mean.values()),
    )
