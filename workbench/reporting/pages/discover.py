from workbench.base.errors import counted, listing
from workbench.formulas import parse_expression, render
from workbench.reporting.digits import per_cent, short
from workbench.reporting.document import Block, Document, Facts, Formula, Grid, Lines, Text
from workbench.reporting.pages import common
from workbench.reporting.pages.fit import digits_of, intervals_in_words, method_of
from workbench.reporting.pages.fit import gap as gap_of_fit
from workbench.search.parting import Parting
from workbench.search.results import Candidate, Discovery

FAMILIES = {
    "constant": "a constant",
    "power": "a product of powers",
    "offset": "a constant plus a product of powers",
    "correction": "a product of powers with a correction factor",
    "blend": "a blend of two products of powers",
    "drift": "a product of powers with a drifting exponent",
    "regimes": "two regimes with a break",
    "composed": "a composed form",
    "linear": "a sum of logarithms",
}
_TO_QUOTE = "the larger of the cross-validated MAD and the whole search's, since a search flatters its winner"


def _headline(result: Discovery) -> str:
    chosen, what = result.recommended, FAMILIES[result.recommended.family]
    if result.base:
        what = f"{result.base} times {what}" if chosen.size else f"{result.base} as published"
    left = "The factor" if result.base else result.target_group.name if result.target_group else result.target
    depends = f"{left} depends on {listing(chosen.groups)}. " if chosen.groups else ""
    return f"{depends}The simplest form that does as well as any is {what}:"


def _regimes(result: Discovery) -> list[Block]:
    if not (regimes := result.recommended.regimes):
        return []
    at, below, above = (
        render(parse_expression(text), digits_of(result.fit)) for text in (regimes.at, regimes.below, regimes.above)
    )
    well = "" if regimes.sudden else "well "
    sides = (("below", below), ("above", above))
    return [Facts([(f"{well}{side} {regimes.group} = {at}", f"{result.target} = {text}") for side, text in sides])]


def _errors(result: Discovery) -> Grid:
    errors = result.recommended.errors
    lines = [("in the fit", errors.fit)]
    if crossed := errors.cross_validated:
        lines.append((f"cross-validated ({crossed.scheme})", crossed))
    if result.nested:
        lines.append((f"whole search ({result.nested.scheme})", result.nested))
    lines.append(("floor (a flexible model, held out)", result.floor))
    if errors.at_given_q:
        lines.append(("of h, solved at the given q", errors.at_given_q))
    if result.best_published:
        lines.append((f"best published: {result.best_published.name}", result.best_published.errors))
    if result.fit.residual == "absolute":
        # Near zero, a deviation in per cent says nothing.
        rows = [[label, short(each.rmse, 3), common.error_cells(each)[-1]] for label, each in lines]
        return Grid(["deviations", f"RMS in SI units of {result.target}", "r"], rows, "lrr")
    rows = [[label, *common.error_cells(each), f"{each.rows:,}"] for label, each in lines]
    # The count of rows is news only where it differs.
    width = 6 + (len({each.rows for _, each in lines}) > 1)
    headers = ["deviations", *common.ERROR_HEADERS, "rows"]
    return Grid(headers[:width], [row[:width] for row in rows], "lrrrrrr"[:width])


def _point(parting: Parting) -> str:
    return ", ".join(
        f"{name} = {short(value, 2 if value < 0.9 or value > 1 else 3)}" for name, value in parting.at.items()
    )


def _parting(result: Discovery, parting: Parting) -> str:
    in_si = " (SI)" * any(
        result.fit.model.units.get(name, "") not in ("", "1", "-") for name in parting.at if name in result.fit.ranges
    )
    return f"at {_point(parting)}{in_si}, where equally good forms differ by {parting.spread:.0f} %"


def _partings(result: Discovery) -> list[Block]:
    rows = [[f"{each.group} {each.side} the rows", _point(each), f"{each.spread:.0f} %"] for each in result.partings]
    title = "Where equally good forms part"
    return [Grid(["where", "at, in SI", "apart by"], rows, "llr", title=title, detail=True)] if rows else []


def _facts(result: Discovery) -> list[Block]:
    fit, effort = result.fit, result.search
    sources = f", from {counted(fit.intervals.sources, 'source')}" if fit.intervals.sources else ""
    groups = counted(len(result.groups), "candidate group")
    searched = f"{counted(effort.forms_tried, 'form')} tried, of {groups}, seed {effort.seed}"
    if effort.rows_compared < result.rows.used:
        searched += f"; compared on the {effort.rows_compared:,} rows that have every candidate"
    if effort.rows_screened < effort.rows_compared:
        searched += f"; screened on {effort.rows_screened:,} rows drawn at random, and the best fitted to all"
    facts = [
        ("rows", common.rows_used(result.rows) + sources),
        ("range", common.spans(fit.ranges, result.about)),
        ("method", method_of(fit)),
        ("intervals", f"{intervals_in_words(fit.intervals)}; they take the form as given" if fit.constants else ""),
        ("to quote", _TO_QUOTE if result.nested and fit.residual != "absolute" else ""),
        ("measure next", _parting(result, result.partings[0]) if result.partings else ""),
    ]
    if result.rounded:
        rounded = result.rounded.fit
        facts.append(("rounded", f"{result.target} = {render(rounded.form.equation.right, digits_of(rounded))}"))
    if published := result.best_published:
        beyond = published.rows_out_of_range
        outside = f", with {counted(beyond, 'row')} outside its range" if beyond else ""
        facts.append(
            ("published", f"{published.name} ({published.status}) is the best of {published.compared}{outside}")
        )
    elif not result.about.case and result.target in ("h", "Nu"):
        facts.append(("published", "pass --case to see the best published correlation beside this one"))
    return [Facts([pair for pair in facts if pair[1]]), Facts([("search", searched)], spare=True)]


def _rounded(result: Discovery) -> list[Block]:
    if not (rounded := result.rounded):
        return []
    ours, theirs = (per_cent((each.cross_validated or each.fit).mad) for each in (rounded.errors, result.fit.errors))
    numbers = listing(f"{name} = {text}" for name, text in rounded.exponents.items())
    return [
        Formula(rounded.fit.form.equation, digits_of(rounded.fit), title="With round exponents", detail=True),
        Text(f"The intervals hold {numbers}. The cross-validated MAD is then {ours}, against {theirs}.", detail=True),
    ]


def _verdict(result: Discovery, each: Candidate) -> str:
    if each is result.recommended:
        return "recommended"
    if not each.beyond_chance:
        return "no gain beyond chance"
    if each.score == min(other.score for other in result.candidates if other.beyond_chance):
        return "best"
    remarks = ["within one standard error"] * each.within_one_stderr + ["behind the front"] * (not each.on_front)
    return ", ".join(remarks)


def _front(result: Discovery) -> list[Block]:
    ordered = sorted(result.candidates, key=lambda each: (each.size, each.score))
    rows = [
        [
            str(number),
            str(each.size),
            f"{each.score:.2f} %",
            f"{each.score_stderr:.2f}",
            each.family,
            _verdict(result, each),
        ]
        for number, each in enumerate(ordered, 1)
    ]
    headers = ["form", "constants", "held-out MAD", "standard error", "family", ""]
    filled = [
        f"{number:>2}  {result.target} = {render(each.fit.form.equation.right, digits_of(each.fit))}"
        for number, each in enumerate(ordered, 1)
    ]
    return [
        Grid(headers, rows, "rrrrll", title="Error against the count of constants", spare=True),
        Lines(
            [f"{number:>2}  {each.formula}" for number, each in enumerate(ordered, 1)],
            20,
            title="As workbench fit takes them",
            detail=True,
        ),
        Lines(filled, 20, title="With their constants", detail=True),
    ]


def _groups(result: Discovery) -> list[Block]:
    blocks: list[Block] = []
    built = [each for each in (result.target_group, *result.groups) if each and each.expression != each.name]
    if built:
        pairs = [(each.name, f"= {each.expression}" + (f"  ({each.title})" if each.title else "")) for each in built]
        blocks.append(Facts(pairs, title="Groups built from the units"))
    if (stability := result.stability) and stability.groups:
        rows = [
            [name, f"{share:.0f} %", "yes" if name in result.recommended.groups else ""]
            for name, share in stability.groups.items()
        ]
        drawn = stability.resampled if stability.resampled in ("rows", "settings", "blocks") else "sources"
        title = f"How often each group is chosen, in {counted(stability.samples, 'resample')} of the {drawn}"
        families = listing(f"{name} {share:.0f} %" for name, share in stability.families.items())
        blocks += [
            Grid(["group", "chosen", "recommended"], rows, "lrl", title=title, detail=True),
            Text(f"Families: {families}.", detail=True),
        ]
    if result.left_out:
        blocks.append(
            Lines([f"{each.name}: {each.reason}" for each in result.left_out], 12, title="Not searched", spare=True)
        )
    return blocks


def gap(result: Discovery) -> str:
    return gap_of_fit(result.fit)


def page(result: Discovery) -> Document:
    fit = result.fit
    blocks: list[Block] = [Text(_headline(result)), Formula(fit.form.equation, digits_of(fit)), *_regimes(result)]
    blocks += [common.constants_grid(fit.constants, fit.intervals.level)] if fit.constants else []
    blocks += [_errors(result), *_facts(result), *_rounded(result), *_front(result), *_partings(result)]
    blocks += _groups(result)
    blocks += [common.findings(result), *common.provenance(result.about, result.rows)]
    return Document(f"A form for {result.target} in {common.origin(result.about)}", blocks)
