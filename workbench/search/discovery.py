"""From points to a recommended form, with an honest account of how it was chosen."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.base.errors import InputError
from workbench.base.parallel import run_all, workers
from workbench.base.results import Finding, merged
from workbench.fitting.common_units import kind_of
from workbench.fitting.comparison import compare
from workbench.fitting.deviations import Deviations, Errors, deviations
from workbench.fitting.diagnostics.unused import one_source, unused_findings
from workbench.fitting.form import Constraints
from workbench.fitting.intervals.inference import Settings
from workbench.fitting.posing import rig_column
from workbench.formulas import names, parse_expression
from workbench.quantities import Points, describe
from workbench.search import findings, flexible, one_rig, resampling, selection
from workbench.search.conditions import Conditions
from workbench.search.confirmation import Confirmed, Engine
from workbench.search.exploration import Found
from workbench.search.leakage import COEFFICIENTS, is_gradient
from workbench.search.parting import partings
from workbench.search.pool import Pool
from workbench.search.posing import Question, SearchOptions, searched
from workbench.search.results import Candidate, Discovery, Effort, Published, Rounded, Stability
from workbench.search.rounding import rounded
from workbench.search.shapes import Structure

_EQUALS = 2
"""Further forms as good as the winner, which show how far to trust it outside the rows."""


def _as_good(forms: Sequence[Found], winner: Found, limit: float) -> list[Found]:
    """In the same groups. A plain power law has no such rival that is worth a fit."""
    near = [form for form in forms if form.score.error <= limit and not form.score.outdone and form is not winner]
    alike = [form for form in near if form.shape.groups == winner.shape.groups and not winner.score.is_plain]
    return sorted(alike, key=lambda form: form.score.complexity)[:_EQUALS]


def _rivals(forms: Sequence[Found], winner: Found, limit: float) -> list[Found]:
    """The simplest of each family that does as well."""
    rivals: dict[str, Found] = {}
    # Every other family holds a power law, so it says nothing that they can match one with a constant more.
    largest = winner.score.size + (not winner.score.is_plain)
    for form in sorted(forms, key=lambda form: form.score):
        if form.score.error <= limit and form.score.size <= largest:
            rivals.setdefault(form.shape.family, form)
    return list(rivals.values())


def _is_telling(form: Found, limit: float) -> bool:
    """Other forms follow noise or lie far behind, and the nonlinear ones are slow to fit."""
    is_near = form.shape.kind != "composed" or form.score.error <= 1.5 * limit
    return form.shape.kind == "power" or (form.score.beyond_chance and is_near)


def _shortlist(every: Sequence[Found]) -> list[Found]:
    """The likely winner, the front, the plain power law, and the winner's rivals."""
    scores = [form.score for form in every]
    winner, limit = every[selection.recommended(scores)], selection.threshold(scores)
    # What would win, if chance were no concern.
    lucky = every[selection.recommended([score._replace(beyond_chance=True) for score in scores])]
    forms = [form for form in every if _is_telling(form, limit)] or every
    scores = [form.score for form in forms]
    front = [forms[place] for place in selection.front(scores)]
    front = [form for form in front if form.score.beyond_chance or form.score.size <= winner.score.size + 2]
    shortlist = [winner, *front, forms[selection.best(scores)], lucky]
    if powers := [form for form in forms if form.shape.family == "power"]:
        shortlist.append(powers[selection.recommended([form.score for form in powers])])
    return list(dict.fromkeys([*shortlist, *_rivals(forms, winner, limit), *_as_good(every, winner, limit)]))


def _confirmed(engine: Engine, forms: Sequence[Found], deadline: float) -> tuple[list[Confirmed], bool]:
    """The engine's fits of the shortlist, and whether there was time for all. The next in line replaces a failure."""
    done: dict[Found, Confirmed | None] = {}
    # A cold start takes seconds for a composed form, so among several of those only the winner is tried that way.
    winner = forms[selection.recommended([form.score for form in forms])] if forms else None
    warm = {
        form for form in forms if winner and form is not winner and form.shape.kind == winner.shape.kind == "composed"
    }

    def confirm(found: Found) -> None:
        if time.time() < deadline or found.shape.family in ("constant", "power") or not any(done.values()):
            done[found] = engine.confirm(found, cold=found not in warm)

    while left := [form for form in forms if done.get(form, True)]:
        if not (waiting := [form for form in _shortlist(left) if form not in done]):
            break
        # In this process, since a worker would have to load the fluid libraries and knows no correlation of the user's.
        with workers(1):
            run_all(confirm, [(form,) for form in waiting], "Fitting the best forms")
        if any(form not in done for form in waiting):
            return [form for form in done.values() if form], False
    return [form for form in done.values() if form], True


def _family(shape: Structure, pool: Pool) -> str:
    return "linear" if shape.kind == "power" and shape.groups and pool.is_linear else shape.family


def _candidates(forms: Sequence[Confirmed], pool: Pool) -> list[Candidate]:
    scores = [form.score for form in forms]
    chosen, front, limit = selection.recommended(scores), selection.front(scores), selection.threshold(scores)
    candidates = [
        Candidate(
            form.written.formula,
            _family(form.shape, pool),
            tuple(pool.groups[group].name for group in sorted(form.shape.groups)),
            form.score.size,
            form.score.error,
            form.score.stderr,
            place in front,
            form.score.error <= limit,
            form.score.beyond_chance,
            form.fit.constants,
            form.fit.errors if place == chosen else Errors(form.fit.errors.fit, form.fit.errors.cross_validated),
            form.written.regimes,
            form.written.held,
            form.start,
            form.fit,
        )
        for place, form in enumerate(forms)
    ]
    return [candidates.pop(chosen), *sorted(candidates, key=lambda candidate: candidate.score)]


def _best_published(pool: Pool, by: str | None, settings: Settings) -> Published | None:
    if not pool.points.case or not (pool.target in COEFFICIENTS or is_gradient(pool.points, pool.target)):
        return None
    try:
        used = pool.points.without(pool.gaps(pool.groups))
        # With the rows numbered by their place, the comparison's own can be comparison among them.
        used = replace(used, rows=np.arange(len(used)))
        comparison = compare(used, [], Constraints(), by, replace(settings, samples=20))
    except InputError:
        pool.notes.append("No published correlation can be computed on these rows; workbench compare says why.")
        return None
    best, measured = comparison.ranking[0], used.numbers(pool.target)[comparison.points.rows]
    errors = deviations(comparison.points[best.name] / comparison.points["measured"] * measured, measured)
    return Published(best.name, best.status, errors, best.rows_out_of_range, len(comparison.ranking))


def _stability(shapes: Sequence[Structure], chosen: Structure, pool: Pool, units: str | None) -> Stability | None:
    if not shapes:
        return None
    share = 100 / len(shapes)
    groups = {
        group.name: share * sum(place in shape.groups for shape in shapes) for place, group in enumerate(pool.groups)
    }
    return Stability(
        units or "rows",
        len(shapes),
        dict(sorted(groups.items(), key=lambda item: -item[1])),
        {family: share * count for family, count in Counter(_family(shape, pool) for shape in shapes).most_common()},
        share * sum(shape.groups == chosen.groups for shape in shapes),
    )


def _searched(pool: Pool) -> list[str]:
    return [name for group in pool.groups for name in names(parse_expression(group.expression))]


def _floor(engine: Engine, chosen: Confirmed, constrained: bool) -> tuple[Deviations, list[Finding]]:
    sample, rows = engine.sample, np.arange(len(engine.sample))
    if len(sample) > flexible.MOST_ROWS:
        rows = np.sort(np.random.default_rng(0).choice(len(sample), flexible.MOST_ROWS, replace=False))
    residuals, part = np.full(len(sample), np.nan), sample.take(rows)
    residuals[rows] = flexible.floor(part, chosen.residuals[rows])
    errors = deviations(engine.target(residuals), engine.measured, "Gaussian process, held out")
    return errors, list(findings.underfit(chosen.deviations[rows], part.deviations(residuals[rows]), part, constrained))


def _equals(chosen: Confirmed, forms: Sequence[Confirmed], threshold: float) -> list[Confirmed]:
    """A form that holds a further group by chance is no rival."""
    near = [form for form in forms if form is not chosen and form.score.error <= threshold and not form.score.outdone]
    return [form for form in near if form.score.beyond_chance or form.shape.groups <= chosen.shape.groups]


def _no_form(points: Points, conditions: Conditions) -> InputError:
    remedy = "Require fewer groups, allow more --forms, or pass --by none if a group varies within one source only."
    if conditions.are_physical:
        remedy = "The points may contradict --rises, --falls or --limit: search without, and see what they show."
    return InputError(
        f"{points.origin}: no form that meets your conditions can be fitted and cross-validated on these rows. {remedy}"
    )


def _unused(engine: Engine, chosen: Confirmed, options: SearchOptions, by: str | None, sources: bool) -> list[Finding]:
    pool, sensors = engine.pool, options.sensors
    needed = [*chosen.fit.form.quantities, *_searched(pool)]
    idle = sensors.unused(sensors.tied(pool.points, needed)[0], needed, "goes into none of the forms")
    return unused_findings([*options.conditions.unused(pool), *idle, *one_source(by, 1 + sources)])


def _scheme(folds: int, units: str | None) -> str:
    return f"nested {folds}-fold" + f" by {units}" * bool(units)


def _rounded(simpler: Confirmed, exponents: Mapping[str, str]) -> Rounded:
    fit = simpler.fit
    return Rounded(simpler.written.formula, exponents, fit.constants, fit.errors, simpler.start, fit)


def discover(
    points: Points, target: str, options: SearchOptions, by: str | None, settings: Settings, started: float
) -> Discovery:
    """`started` is the `time.time()` from which the budget counts."""
    deadline, seed, asked, by = started + options.budget, settings.seed, by, rig_column(points, by)
    first = searched(points, Question(target, options, asked, settings), deadline)
    engine, outcome, pool = first.engine, first.outcome, first.engine.pool
    by_source = bool(by) and len(np.unique(pool.points.labels(str(by)).codes[engine.compared])) > 1
    units = by if by_source else None
    if dependence := None if by_source or (asked and not by) else one_rig.dependence(engine, outcome):
        engine = replace(engine, sample=one_rig.in_units(engine.sample, dependence, seed), same_folds=True)
        outcome, units = resampling.search(engine.sample, engine.rules, seed, deadline), kind_of(dependence)
    sample, rules = engine.sample, engine.rules
    forms, all_fitted = _confirmed(engine, outcome.forms, deadline)
    if not forms:
        raise _no_form(points, options.conditions)
    scores = [form.score for form in forms]
    chosen, threshold = forms[selection.recommended(scores)], selection.threshold(scores)
    floor, own = _floor(engine, chosen, options.conditions.are_physical)
    simpler, exponents, all_rounded = rounded(engine, chosen, deadline)
    outer = resampling.nested(sample, rules, bool(units), seed, deadline) if options.nested else None
    shapes, all_drawn = resampling.choices(sample, rules, outcome, options.resamples, seed, deadline)
    steps = {
        "the search": outcome.complete,
        "the fits of the best forms": all_fitted,
        "the rounding of exponents": all_rounded,
        "the nested cross-validation": bool(outer) or not options.nested,
        f"the resampling ({len(shapes)} of {options.resamples} done)": all_drawn,
    }
    about = describe(pool.points, [*chosen.fit.form.quantities, *_searched(pool), *([by] if by else [])])
    result = Discovery(
        target=pool.target,
        base=options.base.name if options.base else None,
        candidates=tuple(_candidates(forms, pool)),
        threshold=threshold,
        rounded=_rounded(simpler, exponents) if simpler else None,
        nested=deviations(engine.target(outer[0]), engine.measured, _scheme(outer[1], units)) if outer else None,
        floor=floor,
        partings=tuple(
            partings(chosen, _equals(chosen, forms, threshold), sample, [group.name for group in pool.groups])
        ),
        stability=_stability(shapes, chosen.shape, pool, None if resampling.has_few_sources(sample) else units),
        best_published=_best_published(pool, engine.by, settings),
        groups=tuple(pool.groups),
        target_group=pool.target_group,
        left_out=tuple(pool.left_out),
        search=Effort(
            outcome.tried,
            len(sample),
            min(len(sample), resampling.MOST_ROWS),
            seed,
            options.budget,
            tuple(step for step, finished in steps.items() if not finished),
        ),
        rows=chosen.fit.rows,
        about=replace(about, notes=tuple(dict.fromkeys([*chosen.fit.about.notes, *pool.notes]))),
        model=chosen.fit.model,
        fit=chosen.fit,
    )
    own += findings.of_search(result, float(np.nanmean(sample.deviations(outer[0]))) if outer else None)
    own += [*findings.of_rivals(chosen, forms, sample.clusters), *findings.of_misprints(first, chosen.fit)]
    own += [*one_rig.findings(dependence, chosen.fit), *_unused(engine, chosen, options, asked, by_source)]
    return replace(result, findings=tuple(merged([*own, *chosen.fit.findings])))
