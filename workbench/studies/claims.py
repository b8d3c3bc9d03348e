"""A paper's claims, as a study file states them."""

from collections.abc import Collection, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from workbench.base.errors import InputError, did_you_mean, listing
from workbench.base.records import frozen
from workbench.studies import entries
from workbench.studies.entries import NUMBER_OR_TEXT, TABLES, TEXT, at

REPRODUCED, DIFFERS, NOT_CHECKABLE = VERDICTS = ("reproduced", "differs", "not-checkable")
MAIN = "main"
SENTENCES = ("meaning", "because", "cause", "note")
_KEYS = {
    **dict.fromkeys(("name", "topic", "printed_in", "unit", "computed", "holds", "expect", *SENTENCES), TEXT),
    "published": NUMBER_OR_TEXT,
    "tolerance": NUMBER_OR_TEXT,
    "run": TEXT,
    "also": ((dict,), 'a table of headings and runs, such as { screened = "refit" }'),
    "each": TABLES,
}


@frozen()
class Statement:
    """A claim before it is computed."""

    name: str
    topic: str
    printed_in: str
    published: float | str
    printed: str
    """The published value with the digits that the paper gives it."""
    unit: str
    run: str | None
    also: Mapping[str, str]
    """Further runs, by a heading. The same formula on them is shown beside the value, and has no say in the verdict."""
    computed: str | None
    tolerance: float | None
    allowed: str
    """The tolerance as it was written."""
    holds: str | None
    expect: str
    sentences: Mapping[str, str]


def _tolerance(written: Any, published: float) -> float:
    text = str(written).removeprefix("±").strip()
    try:
        size = Decimal(text.removesuffix("%").strip())
    except InvalidOperation:
        size = Decimal("nan")
    if not size.is_finite() or size < 0:
        raise InputError(f'tolerance = "{written}" should be a size in the claim\'s unit, 0.05, or a share, "0.5 %".')
    return float(size) * (abs(published) / 100 if text.endswith("%") else 1)


def _check_test(given: Mapping[str, Any], expect: str) -> None:
    """That a claim which can be checked says how, and that any other says why not."""
    is_number = not isinstance(given["published"], str)
    if is_number and not abs(float(given["published"])) < float("inf"):
        raise InputError("published should be a finite number, or the paper's statement in quotes.")
    if expect != REPRODUCED and not given.get("cause"):
        raise InputError(f'expect = "{expect}" needs a "cause": what is missing, or why the figures differ.')
    tests = [key for key in ("tolerance", "holds") if key in given]
    if expect == NOT_CHECKABLE:
        if tests:
            raise InputError(f'a claim that is not checkable is put to no test. Remove "{tests[0]}".')
        if "computed" in given and not given.get("meaning"):
            raise InputError('say in "meaning" what the computed value is, since it is only the nearest thing.')
    elif not given.get("computed"):
        raise InputError('it needs the key "computed", such as computed = "constants.C.value".')
    elif len(tests) == 2:
        raise InputError('give "tolerance" or "holds", not both.')
    elif "tolerance" in given and not is_number:
        raise InputError('a tolerance needs a number: write published without quotes, or test it with "holds".')
    elif is_number and not tests:
        raise InputError('it needs a "tolerance" (0 for a count), or a condition in "holds".')
    elif is_number and not given.get("because"):
        raise InputError(f'it needs the reason for its "{tests[0]}", as because = "It is printed to two digits."')


def _statement(table: Mapping[str, Any], runs: Collection[str]) -> Statement:
    given = entries.checked(table, _KEYS, ("name", "printed_in", "published"))
    if "each" in given:
        raise InputError('"each" cannot stand within another "each".')
    if (expect := given.get("expect", REPRODUCED)) not in VERDICTS:
        raise InputError(f'expect = "{expect}" is not {listing(VERDICTS, "or")}.{did_you_mean(expect, VERDICTS)}')
    _check_test(given, expect)
    run, also = given.get("run", default_run(runs)), given.get("also", {})
    for name in [*([] if run is None else [run]), *also.values()]:
        entries.check_run(name, runs)
    for key in given.keys() & {"computed", "holds"}:
        entries.check_formula(key, given[key], condition=key == "holds")
    sentences = {key: given[key] for key in SENTENCES if given.get(key)}
    for key, text in sentences.items():
        entries.check_sentence(key, text)
    published = given["published"]
    return Statement(
        name=given["name"],
        topic=given.get("topic", ""),
        printed_in=given["printed_in"],
        published=published if isinstance(published, str) else float(published),
        printed=f"{published:f}" if isinstance(published, Decimal) else str(published),
        unit=given.get("unit", ""),
        run=run,
        also=also,
        computed=given.get("computed"),
        tolerance=_tolerance(given["tolerance"], float(published)) if "tolerance" in given else None,
        allowed=str(given.get("tolerance", "")).removeprefix("±").strip(),
        holds=given.get("holds"),
        expect=expect,
        sentences=sentences,
    )


def default_run(runs: Collection[str]) -> str | None:
    """The main step, or else the only run."""
    return MAIN if MAIN in runs else next(iter(runs)) if len(runs) == 1 else None


def read_claims(value: Any, runs: Collection[str], origin: str) -> tuple[Statement, ...]:
    """A table with `each` stands for several claims, which share its other keys."""
    found: dict[str, Statement] = {}
    with at(origin):
        groups = entries.tables(value, "claims")
        members = [entries.tables(group.get("each", [{}]), "claims.each") for group in groups]
    for group, owns in zip(groups, members, strict=True):
        for own in owns:
            table = {key: part for key, part in group.items() if key != "each"} | own
            with at(f"{origin}, claim " + (f'"{table["name"]}"' if table.get("name") else str(len(found) + 1))):
                claim = _statement(table, runs)
                if found.setdefault(claim.name, claim) is not claim:
                    raise InputError("another claim has this name. Give each its own.")
    return tuple(found.values())
