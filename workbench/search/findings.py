"""What to know before trusting the choice of a form."""

from collections.abc import Iterator, Sequence

from workbench.base.arrays import Array, Index
from workbench.base.errors import capitalised, listing, row_ranges
from workbench.base.results import Finding
from workbench.fitting.deviations import deviations
from workbench.fitting.results import Fit
from workbench.search import selection
from workbench.search.confirmation import Confirmed
from workbench.search.pool import value_of
from workbench.search.posing import Searched
from workbench.search.results import Discovery
from workbench.search.shapes import Sample

_STABLE = 50.0
"""The per cent of the resamples that must choose the same groups."""
_OPTIMISTIC = 1.15
"""The ratio of the nested error to the winner's own, above which the latter misleads."""
_CLEARLY, _WORTH, _EXACT = 2.0, 0.03, 0.01
"""What a flexible model must gain on a form: in standard errors, as a share of its score, and in per cent."""
_CLEARLY_IN_A_LOG = 4.0
_LISTED = 50


def of_rivals(chosen: Confirmed, forms: Sequence[Confirmed], clusters: Index) -> Iterator[Finding]:
    lucky = forms[selection.recommended([form.score._replace(beyond_chance=True) for form in forms])]
    if lucky.score.error < chosen.score.error:
        yield Finding(
            "may-be-chance",
            f"Another form scores better than the recommended one, but that may be chance. {lucky.written.formula} "
            f"scores {lucky.score.error:.3g} % against {chosen.score.error:.3g} %. Among so many forms, on so few "
            "rows or sources, chance alone gives such a gain. If theory speaks for a group, --require it.",
        )
    # Offsets between sources widen the standard error, but cancel in the difference between two forms.
    for other in sorted((form for form in forms if form.score.beyond_chance), key=lambda form: form.score):
        gain = chosen.deviations - other.deviations
        stderr = selection.standard_error(gain, clusters)
        if gain.mean() > max(3 * stderr, 0.05 * chosen.score.error, selection.ROUNDING):
            yield Finding(
                "richer-form",
                f"A form with more constants does slightly better. Row for row, {other.written.formula} does better "
                f"than the recommended form, by {gain.mean():.2g} ± {stderr:.1g} percentage points of mean absolute "
                "deviation. That is less than the standard error of the score, but it is not chance: take that form "
                "if the gain is worth its constants.",
            )
            return


def _cut_short(result: Discovery) -> Iterator[Finding]:
    effort = result.search
    if effort.cut_short:
        yield Finding(
            "time-budget",
            f"The budget of {effort.budget:g} s ran out, and cut short {listing(effort.cut_short)}. Another run may "
            "give another result. Pass a larger --budget, or --jobs -1.",
        )


def _leakage(result: Discovery) -> Iterator[Finding]:
    if leaks := [dropped for dropped in result.left_out if dropped.is_target]:
        first, *others = [f"{dropped.name} is left out: {dropped.reason}." for dropped in leaks]
        message = f"{first} A formula with it would predict {result.target} from itself. --require overrules this."
        yield Finding("target-in-disguise", message, (), tuple(others), tuple(dropped.name for dropped in leaks))


def _doubtful_groups(result: Discovery) -> Iterator[Finding]:
    chosen, stability = result.recommended, result.stability
    if not chosen.groups and result.groups:
        than = f"{result.base} {'times a constant' if chosen.size else 'as published'}" if result.base else "a constant"
        message = f"No form in {listing(group.name for group in result.groups)} predicts clearly better than {than}."
        yield Finding("no-dependence", message)
    elif stability and stability.same_groups < _STABLE:
        unsure = [
            name for name, share in stability.groups.items() if (share < 80 if name in chosen.groups else share > 20)
        ]
        yield Finding(
            "unstable-choice",
            f"Only {stability.same_groups:.0f} % of the resamples choose the same groups"
            + (f"; the doubt is about {listing(unsure)}" if unsure else "")
            + ". The formula may predict well, but it is no evidence of which groups matter.",
            names=tuple(unsure),
        )


def _doubtful_score(result: Discovery, nested: float | None) -> Iterator[Finding]:
    """The best of many scores is biased low, and the nested error is not (Varma and Simon 2006)."""
    chosen = result.recommended
    if nested and nested > max(_OPTIMISTIC * chosen.score, chosen.score + max(chosen.score_stderr, selection.ROUNDING)):
        yield Finding(
            "optimistic-score",
            "The recommended form's error is too optimistic. On rows that it has not seen, the whole search misses "
            f"by {nested:.3g} %, against that form's own {chosen.score:.3g} %. Quote the larger figure, and "
            "consider a lower --max-constants.",
        )
    published, ours = result.best_published, (result.nested or chosen.errors.cross_validated or chosen.errors.fit).mad
    if published and published.errors.mad <= ours + chosen.score_stderr and (chosen.size or not result.base):
        yield Finding(
            "published-as-good",
            f"The data do not show that a new correlation is better than {published.name}. That has a mean absolute "
            f"deviation of {published.errors.mad:.3g} % with no constant fitted to these rows, against {ours:.3g} % ± "
            f"{chosen.score_stderr:.2g} for the search.",
            names=(published.name,),
        )


def _hard_to_refit(result: Discovery) -> Iterator[Finding]:
    chosen = result.recommended
    if chosen.held:
        held = listing(f"{words} ({value:g})" for words, value in chosen.held.items())
        message = (
            f"The search fitted {held}, which the formula holds as a number. It has no interval, and the other "
            "intervals take it as known. The error of the whole search allows for it."
        )
        yield Finding("held-constant", message)
    others = [each for each in result.candidates[1:] if each.family != "composed"]
    if needy := [form.formula for form in (chosen, *others, result.rounded) if form and form.start]:
        message = (
            f"To find the constants of {needy[0]}, give workbench fit starting values: `start` in --json has them."
        )
        yield Finding("needs-start", message, details=tuple(needy[1:]))


def of_search(result: Discovery, nested: float | None) -> Iterator[Finding]:
    """`nested` is the error of the whole search, weighted as the scores are."""
    for check in (_cut_short, _leakage, _doubtful_groups, _hard_to_refit):
        yield from check(result)
    yield from _doubtful_score(result, nested)


def underfit(ours: Array, flexible: Array, sample: Sample, constrained: bool) -> Iterator[Finding]:
    """From the held-out deviations of each row."""
    gain = ours - flexible
    stderr = selection.standard_error(gain, sample.clusters)
    # In a log, the flexible model also follows the part of a drift that outlasts a block.
    if gain.mean() > max((_CLEARLY_IN_A_LOG if sample.is_log else _CLEARLY) * stderr, _WORTH * ours.mean(), _EXACT):
        remedy = (
            "Look at the deviations against each group; allow more --forms or --max-constants, --define a group that "
            "theory suggests, or search each regime with --where."
        )
        yield Finding(
            "underfit",
            f"The recommended form misses something that the points show. A flexible model of the same candidates "
            f"has a held-out score of {flexible.mean():.3g} % against its {ours.mean():.3g} %, a gain of "
            f"{gain.mean():.2g} ± {stderr:.1g}. "
            + ("The points may contradict your --rises, --falls or --limit." if constrained else remedy),
            severity="serious" if gain.mean() > max(flexible.mean(), 1) else "caution",
        )


def of_misprints(searched: Searched, fit: Fit) -> Iterator[Finding]:
    points, rows = searched.whole.points, searched.misprints
    if not rows.any():
        return
    measured = points.numbers(searched.whole.target)
    predicted = value_of(fit.formula.partition(" = ")[2], points, fit.model.constants)
    every, kept = (f"{each.mad:.3g} %" for each in (deviations(predicted, measured), fit.errors.fit))
    cost = f" With all rows, its MAD is {every} and not {kept}." * (every != kept and fit.residual != "absolute")
    yield Finding(
        "misprints",
        f"{capitalised(row_ranges(points.rows[rows], 20))} may hold a misprint, and "
        f"{'is' if rows.sum() == 1 else 'are'} left out of the search, the constants and the errors."
        f"{cost} Check the source; --keep-outliers keeps such rows.",
        tuple(points.rows[rows].tolist()),
        tuple(
            f"{capitalised(row_ranges([row]))}: {searched.whole.target} is {given:.4g}; the formula gives {ours:.4g}."
            for row, given, ours in zip(
                points.rows[rows][:_LISTED].tolist(), measured[rows], predicted[rows], strict=False
            )
        ),
    )
