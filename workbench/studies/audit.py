"""Sets each published value beside the computed one, and gives it a verdict."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.base.arrays import Labels
from workbench.base.errors import InputError, listing
from workbench.base.records import frozen
from workbench.base.results import Finding, Result, Rows
from workbench.studies.chains import Step
from workbench.studies.claims import DIFFERS, NOT_CHECKABLE, REPRODUCED, VERDICTS, Statement, default_run
from workbench.studies.entries import at
from workbench.studies.figures import Figure, drawn
from workbench.studies.files import Study
from workbench.studies.queries import Reader


@frozen()
class Claim:
    paper: str
    name: str
    published: float | str
    computed: float | str | None
    verdict: str
    reason: str
    expected: str
    unit: str
    printed_in: str
    topic: str
    tolerance: float | None
    """In the claim's unit."""
    holds: str | None
    run: str | None
    formula: str | None
    also: Mapping[str, float | str | None]
    """The same formula on further runs."""
    remarks: tuple[str, ...] = field(repr=False)
    """The sentences that make up the reason."""
    statement: Statement = field(repr=False)

    @property
    def missed(self) -> bool:
        return self.expected == REPRODUCED != self.verdict


@frozen()
class Run:
    name: str
    command: str
    rows: Rows | None
    findings: tuple[Finding, ...]


@frozen()
class Paper:
    name: str
    title: str
    reference: str | None
    basis: str | None
    """What the paper publishes to check it on."""
    conclusion: str | None
    verdicts: Mapping[str, int]
    runs: tuple[Run, ...]
    figures: tuple[Figure, ...] = field(repr=False)
    study: str = field(repr=False)
    """What to type after `workbench reproduce`."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction(Result):
    """Published figures beside the computed ones, as `reproduce` returns them. It is a `Result`.

    Attributes
    ----------
    claims : tuple of Claim
        Each has its `paper` and `name`, the `published` and the `computed` value, a `verdict` and its `reason`.
    papers : tuple of Paper
        Each has its `name` and `title`, the counts of its `verdicts`, and a `conclusion`.
    ok : bool
        False if a claim that should be met is missed.

    Examples
    --------
    >>> [paper.name for paper in wb.reproduce("flattened-tube").papers]
    ['flattened-tube']
    """

    command = "reproduce"

    claims: tuple[Claim, ...]
    papers: tuple[Paper, ...]

    @property
    def ok(self) -> bool:
        return not any(each.missed for each in self.claims)

    def claims_of(self, paper: Paper) -> list[Claim]:
        return [each for each in self.claims if each.paper == paper.name]


def _known(value: float | str) -> float | str | None:
    return value if isinstance(value, str) or math.isfinite(value) else None


def _agrees(claim: Statement, computed: float | str, test: Callable[[str], float | str]) -> bool | None:
    """None where a condition meets a value that is missing."""
    if claim.holds:
        outcome = _known(test(claim.holds))
        return None if outcome is None else bool(outcome)
    if isinstance(claim.published, str) != isinstance(computed, str):
        raise InputError(
            f'published is "{claim.printed}" and computed is "{computed}": one is a text and the other a number. '
            'Say when the claim is met, as holds = "computed > 1".'
        )
    if isinstance(claim.published, str) or isinstance(computed, str):
        return str(claim.published).casefold() == str(computed).casefold()
    # The last term keeps a value that lies just at the tolerance from failing by a binary digit.
    return abs(computed - claim.published) <= (claim.tolerance or 0) + 1e-12 * abs(claim.published)


def _remarks(claim: Statement, verdict: str, sentences: Mapping[str, str], has_value: bool) -> list[str]:
    words = {
        "meaning": "Nearest: " if claim.expect == NOT_CHECKABLE else "Ours: ",
        "because": "Test: " if claim.tolerance is None else "Tolerance: ",
        "cause": "Not checkable: " if claim.expect == NOT_CHECKABLE else "Likely cause: ",
        "note": "",
    }
    said = {key: words[key] + text for key, text in sentences.items()}
    if not has_value:
        return ["The formula has no value: a fit did not converge, or a row is blank."]
    if verdict == REPRODUCED:
        said.pop("cause", None)
    elif verdict != claim.expect:
        said["cause"] = "The study expects this to reproduce, and it does not. The cause is not known."
    order = ("cause", "meaning", "note") if verdict == NOT_CHECKABLE else ("meaning", "because", "cause", "note")
    return [said[key] for key in order if key in said]


def _judged(paper: str, claim: Statement, reader: Reader) -> Claim:
    run = claim.run
    computed = _known(reader.one(claim.computed, run)) if claim.computed else None
    own: dict[str, Any] = {
        name: Labels.of([value]) if isinstance(value, str) else math.nan if value is None else value
        for name, value in (("computed", computed), ("published", claim.published))
    }
    agrees = None
    if computed is not None and claim.expect != NOT_CHECKABLE:
        agrees = _agrees(claim, computed, lambda text: reader.one(text, run, own))
    verdict = NOT_CHECKABLE if agrees is None else REPRODUCED if agrees else DIFFERS
    sentences = {key: reader.filled(text, run, own) for key, text in claim.sentences.items()}
    remarks = _remarks(claim, verdict, sentences, agrees is not None or claim.expect == NOT_CHECKABLE)
    outcome = "" if agrees is None else "It agrees with the paper." if agrees else "It does not agree with the paper."
    return Claim(
        paper=paper,
        name=claim.name,
        published=claim.published,
        computed=computed,
        verdict=verdict,
        reason=" ".join([outcome, *remarks]).strip(),
        expected=claim.expect,
        unit=claim.unit,
        printed_in=claim.printed_in,
        topic=claim.topic,
        tolerance=claim.tolerance,
        holds=claim.holds,
        run=run,
        formula=claim.computed,
        also={label: _known(reader.one(claim.computed, name)) for label, name in claim.also.items() if claim.computed},
        remarks=tuple(remarks),
        statement=claim,
    )


def _audit(study: Study, execute: Callable[[Step], Result]) -> tuple[Paper, list[Claim]]:
    def result_of(name: str) -> Result:
        with at(f'the run "{name}" failed'):
            return execute(study.runs[name])

    reader, claims, figures = Reader(study.runs, result_of), [], []
    for claim in study.claims:
        with at(f'{study.path}, claim "{claim.name}"'):
            claims.append(_judged(study.name, claim, reader))
    for number, sketch in enumerate(study.figures, 1):
        with at(f"{study.path}, figure {number}"):
            figures.append(drawn(sketch, reader))
    with at(f"{study.path}, conclusion"):
        conclusion = study.conclusion and reader.filled(study.conclusion, default_run(study.runs))
    made = [(name, reader.results[name]) for name in study.runs if name in reader.results]
    paper = Paper(
        name=study.name,
        title=study.title or study.name,
        reference=study.reference,
        basis=study.basis,
        conclusion=conclusion,
        verdicts={verdict: sum(each.verdict == verdict for each in claims) for verdict in VERDICTS},
        runs=tuple(
            Run(name, each.command, getattr(each, "rows", None), _bearing(each.findings)) for name, each in made
        ),
        figures=tuple(figures),
        study=study.name if study.is_bundled else str(study.path),
    )
    return paper, claims


def _bearing(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """A claim may read any column of its run, or say that an input has no effect, so no option there is idle."""
    return tuple(each for each in findings if each.code != "unused-option")


def _findings(claims: Sequence[Claim]) -> list[Finding]:
    surprises = [each for each in claims if each.verdict != each.expected and not each.missed]
    missed = [each for each in claims if each.missed]

    def named(words: str, found: Sequence[Claim]) -> str:
        return f"{words}: {listing(f'{each.name} ({each.paper})' for each in found)}."

    findings = [Finding("claim-missed", named("Expected to reproduce, and do not", missed))] if missed else []
    if surprises:
        words = "Expected to differ, and do not; bring expect and cause up to date"
        findings.append(Finding("claim-unexpected", named(words, surprises)))
    return findings


def reproduce(studies: Sequence[Study], execute: Callable[[Step], Result]) -> Reproduction:
    """`execute` makes one run, by the same functions as a command line."""
    for place, study in enumerate(studies):
        if not study.claims:
            raise InputError(f"{study.path}: it has no claims. Add [[claims]] tables, or use workbench run.")
        if study.name.casefold() in [each.name.casefold() for each in studies[:place]]:
            raise InputError(f'{study.path}: another of these studies is also called "{study.name}". Rename one.')
    audits = [_audit(study, execute) for study in studies]
    claims = [claim for _, found in audits for claim in found]
    return Reproduction(
        claims=tuple(claims), papers=tuple(paper for paper, _ in audits), findings=tuple(_findings(claims))
    )
