"""A Wilson plot, from the runs to the result."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.base.arrays import Array
from workbench.base.errors import InputError
from workbench.base.options import Pairs
from workbench.base.results import Finding, Result, Rows, merged
from workbench.fitting.diagnostics.constants import constant_findings
from workbench.fitting.diagnostics.residuals import influential
from workbench.fitting.fit import intervals_of, rig_column, with_rigs
from workbench.fitting.form import Constraints
from workbench.fitting.intervals.inference import Inference, Settings, infer
from workbench.fitting.law import Law
from workbench.fitting.results import Constant, Intervals
from workbench.quantities import About, Points, Sheet, describe, findings_on
from workbench.quantities.points import Window
from workbench.quantities.unused import Unused, unused_finding
from workbench.rig.glossary import SIDES
from workbench.rig.reduction import Rig
from workbench.rig.rules import ORDINATE_UNITS
from workbench.rig.wilson import line, methods, sensors
from workbench.rig.wilson.across import AcrossForms, across_forms, form_findings
from workbench.rig.wilson.alternatives import Alternative, alternatives
from workbench.rig.wilson.assumptions import check_fins, doubts, unused_by
from workbench.rig.wilson.exponent import Trial, mean_coefficients, scan
from workbench.rig.wilson.findings import rig_findings
from workbench.rig.wilson.intervals import Estimates, from_scatter, from_sensors
from workbench.rig.wilson.model import Model, Solved, build, first_guess, solve_model
from workbench.rig.wilson.planning import NextSteps, next_steps, runs_to_plan
from workbench.rig.wilson.record import Calibration, calibration_of
from workbench.rig.wilson.runs import case_of, laws_of, runs_of, with_uncertainties
from workbench.uncertainty.budget import Contribution
from workbench.uncertainty.results import Effect


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Wilson(Result):
    """Both sides' coefficients from a rig's runs, as `wilson` returns them. It is a `Result`.

    Attributes
    ----------
    method : str
        The kind of plot. Where you did not choose it, `why` gives the reason.
    vary : str
        The side whose flow was changed, or ``"both"``.
    formulas : dict
        Each side's formula.
    converged : bool
        Whether a solution was found.
    constants : dict of Constant
        Each with its interval.
    intervals : Intervals
        Their `method` and `level`.
    mean : dict
        The mean of each side's formula over the runs: ``h_tube`` and ``h_shell``, or ``hA_...`` without an area.
    across_forms : AcrossForms or None
        ``h_tube`` and ``h_shell``, each with the `low` and `high` of its mean across the plausible formulas that the
        runs allow; and `forms`, with the `verdict` on each.
    runs : Sheet
        ``runs["h_shell"]`` is an array in SI, and likewise ``Q``, ``LMTD``, ``UA`` and ``h_tube`` where they are known.
        With uncertainties stated, each result has its own: ``u_h``, and the limits ``h_low`` and ``h_high``.
    case : str or None
        The case in which other commands read the runs.
    effects : tuple
        For each `source` of error, its `kind`, and in `of` how far it moves each column in each run.
    windows : tuple
        The steady windows of a log, each with its `first_row` and `last_row`.
    calibration : Calibration or None
        What `reduce` needs besides the constants to apply this plot, once saved as JSON, to later runs.
    r_squared : float
        Of the plot's straight line.
    budget : tuple
        What each stated uncertainty contributes.
    methods, exponents : tuple
        The answer by the other methods, and with other exponents.
    plan : NextSteps or None
        With `plan`: the `further` runs and the better `sensors`, each with the intervals to expect.
    rows : Rows
        How many rows were `read` and `used`, and which were `excluded` and why.
    about : About
        How the table was read, the definitions, the sources of the properties and what was assumed.

    Examples
    --------
    >>> runs = {"u_tube [m/s]": [0.5, 1, 2, 3], "U [W/(m2 K)]": [2231, 3333, 4654, 5463]}
    >>> plot = wb.wilson(runs, method="classical")
    >>> plot.vary, plot.runs["h_tube"].round(-2)
    ('tube', array([ 2900.,  5000.,  8700., 12000.]))
    """

    command = "wilson"

    method: str
    why: str
    """Why the method was chosen, where the user did not choose."""
    vary: str
    condensing: str | None
    formulas: Mapping[str, str]
    ordinate: str
    wall: str
    """`given`, `fitted` or `neglected`."""
    converged: bool
    constants: Mapping[str, Constant]
    intervals: Intervals
    r_squared: float
    reduced_chi_square: float | None
    mean: Mapping[str, float]
    """Of each side's formula over the runs: `h_tube` and `h_shell`, or `hA_...` where there is no area."""
    across_forms: AcrossForms | None
    leftover: str
    """The side whose h in `runs` is what the other's formula leaves of each run's measured resistance."""
    case: str | None
    runs: Sheet
    effects: tuple[Effect, ...]
    windows: tuple[Window, ...]
    calibration: Calibration | None
    budget: tuple[Contribution, ...]
    methods: tuple[Alternative, ...]
    exponents: tuple[Trial, ...]
    plot: line.Plot | None
    plan: NextSteps | None = None
    rows: Rows
    about: About
    source: Points = field(repr=False)
    """What the results were computed from, for the figures."""
    laws: Mapping[str, Law] = field(default_factory=dict, repr=False)
    """Each side's coefficient."""

    @property
    def ok(self) -> bool:
        return self.converged


def _reported(solved: Solved, linear: Mapping[str, Constant]) -> dict[str, Constant]:
    model = solved.model
    found = {name: each for name, each in linear.items() if name not in model.constants}
    for term in model.terms.values():
        for name in term.side.constants:
            if name in model.fixed:
                found[name] = Constant(model.fixed[name], fixed=True)
            else:
                found[name] = (
                    line.reciprocal(linear[term.linear], term.power) if name == term.multiplier else linear[name]
                )
    return found | {name: linear[name] for name in model.constants if name == "R_wall"}


def _regression(solved: Solved, by: str | None, settings: Settings, simulated: bool) -> tuple[Solved, Inference]:
    """Least squares on the ordinate. Whatever gives the intervals, it shows if the runs tell the constants apart."""
    if simulated and (by or settings.intervals != "auto"):
        raise InputError(
            "These intervals come from Monte Carlo on the runs, so --intervals and --by do not apply. "
            "For repeated readings, use --average."
        )
    sources = solved.points.labels(by)[:].codes if by else None
    solved = replace(solved, problem=replace(solved.problem, sources=sources))
    if settings.intervals == "auto" and solved.problem.in_logarithms and not by and not simulated:
        settings = replace(settings, intervals="profile")
    inference = infer(solved.problem, solved.theta if solved.converged else None, replace(settings, validate="none"))
    converged = solved.converged and (inference.converged or solved.model.has_own_estimator)
    return replace(solved, converged=converged), inference


def _fit_findings(solved: Solved, inference: Inference, by: str | None) -> list[Finding]:
    findings = [
        replace(finding, message=finding.message.replace("1/", ""))
        for finding in constant_findings(inference, solved.points.labels(by)[:].names if by else ())
        if finding.code in ("unidentifiable", "at-bound", "few-sources")
    ]
    if not solved.converged:
        message = "The fit did not converge, so there is no result. Fix the exponent, or try a simpler method."
        return [*findings, Finding("not-converged", message)]
    has_line = not inference.aliased and solved.model.plan.method != "resistance"
    if has_line and inference.state and line.r_squared(solved) < 1 - 1e-8:
        findings += influential(inference, inference.state, solved.points.rows, "Check that run.")
    return findings


def _described(solved: Solved, names: list[str]) -> About:
    about = describe(solved.points, names)
    iterated = "that side's share of the overall difference, found by iteration"
    definitions = tuple(
        replace(each, text=iterated) if each.name in ("dT_tube", "dT_shell") and each.kind == "computed" else each
        for each in about.definitions
    )
    return replace(about, definitions=definitions)


def _band_abscissae(solved: Solved, drawable: bool) -> Array:
    """From zero, where the intercept is read, to just beyond the last run."""
    return np.linspace(0, 1.05 * (line.coordinates(solved)[0].max() if drawable else 1), 40)


def _plot(solved: Solved, band_x: Array, estimates: Estimates) -> line.Plot:
    x, y, scale, x_label, y_label = line.coordinates(solved)
    errors = solved.problem.spread / scale if solved.problem.shifts else None
    return line.Plot(x, y, errors, x_label, y_label, band_x, *estimates.band)


def _means(solved: Solved) -> dict[str, float]:
    means = mean_coefficients(solved) if solved.converged else dict.fromkeys(SIDES, np.nan)
    return {f"{'h' if solved.model.rig.has_area(side) else 'hA'}_{side}": value for side, value in means.items()}


def _across(
    solved: Solved, random: Mapping[str, Array], common: Mapping[str, Array], estimates: Estimates, settings: Settings
) -> AcrossForms | None:
    has_limits = solved.converged and estimates.means and settings.intervals != "none"
    return across_forms(solved, random, common, estimates.means, settings.level) if has_limits else None


def _wall(solved: Solved) -> str:
    return "fitted" if solved.model.fits_wall else "given" if solved.model.rig.has_wall else "neglected"


def _reduced_chi_square(solved: Solved) -> float | None:
    has_one = solved.problem.shifts and solved.model.plan.method != "resistance"
    return sensors.chi_square(solved)[0] if has_one else None


def _idle_sensors(model: Model, uncertainty: Pairs, systematic: Pairs, simulated: bool) -> list[Unused]:
    idle = sensors.idle(model, "uncertainty", uncertainty) + sensors.idle(model, "systematic", systematic)
    return idle + [Unused("systematic", "", "there are no intervals")] * bool(systematic and not simulated)


def wilson(
    rig: Rig,
    choices: Mapping[str, str | None],
    constraints: Constraints,
    free: list[str],
    uncertainty: Pairs,
    systematic: Pairs,
    by: str | None,
    settings: Settings,
    further_runs: int | None = None,
) -> Wilson:
    """`choices` are the options `method`, `vary`, `tube` and `shell`."""
    further_runs, by = runs_to_plan(further_runs), rig_column(rig.points, by or "none")
    rig = first_guess(replace(rig, points=with_rigs(rig.points, by)))
    plan = methods.plan(rig, **choices)
    methods.check_something_varies(rig, plan, choices["method"], "n" in {*constraints.names, *free})
    model = build(rig, plan, constraints, free)
    check_fins(model)
    unused = unused_by(model, by)
    random, common = sensors.random_errors(model, uncertainty), sensors.systematic_errors(model, systematic)
    stated = bool(random or common)
    simulated = (stated or model.has_own_estimator) and settings.intervals != "none"
    solved, inference = _regression(solve_model(model, random, settings.seed), by, settings, simulated)
    # Constants that the runs cannot tell apart give no coefficients, even if the fit converged.
    known = solved.converged and not inference.aliased
    identified = replace(solved, converged=known)

    drawable = known and model.plan.method != "resistance"
    band_x = _band_abscissae(solved, drawable)
    sources = sensors.sources(solved, random, common) if known else []
    if known and simulated:
        estimates = from_sensors(solved, sources, settings, band_x)
    else:
        estimates = from_scatter(solved, inference, intervals_of(inference, by), band_x)
    constants = _reported(solved, estimates.linear)
    values = {name: each.value for name, each in constants.items()}
    trials = scan(solved, settings.level) if known else []
    across = _across(identified, random, common, estimates, settings)
    # Before the runs' own limits, so that the memory of the two does not add up.
    others = alternatives(rig, identified, choices["vary"], constraints, uncertainty)

    runs = runs_of(identified)
    effects: tuple[Effect, ...] = ()
    calibration = (
        calibration_of(solved, sources, uncertainty, constants, estimates.intervals, settings.seed) if known else None
    )
    if calibration and simulated and stated:
        runs, effects = with_uncertainties(runs, solved, sources, calibration.errors, values, settings)

    names = [rig.ordinate, *model.variables]
    findings = _fit_findings(solved, inference, by) + rig_findings(solved, estimates.linear, trials)
    findings += form_findings(solved, across) + findings_on(rig.points, solved.points, names)
    about = _described(solved, names)
    unused += _idle_sensors(model, uncertainty, systematic, simulated)
    findings += doubts(solved.points, about) + unused_finding(unused)
    return Wilson(
        method=model.plan.method,
        why=model.plan.why,
        vary=model.plan.vary,
        condensing=rig.condensing,
        formulas={side: term.side.text for side, term in model.terms.items()},
        ordinate=f"1/{rig.ordinate} [{ORDINATE_UNITS[rig.ordinate]}]",
        wall=_wall(solved),
        converged=solved.converged,
        constants=constants,
        intervals=estimates.intervals,
        r_squared=line.r_squared(solved),
        reduced_chi_square=_reduced_chi_square(solved),
        mean=_means(identified),
        across_forms=across,
        leftover=model.leftover,
        case=case_of(rig, model.leftover),
        runs=runs,
        effects=effects,
        windows=solved.points.windows,
        calibration=calibration,
        source=solved.points,
        budget=estimates.budget,
        methods=tuple(others),
        exponents=tuple(trials),
        plot=_plot(solved, band_x, estimates) if drawable else None,
        plan=next_steps(further_runs, identified, sources, estimates, findings),
        rows=solved.points.account,
        about=replace(about, unused=()),
        findings=tuple(merged(findings)),
        laws=laws_of(solved, values) if known else {},
    )
