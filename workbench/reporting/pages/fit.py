from collections.abc import Mapping

import numpy as np

from workbench.base.errors import counted, listing
from workbench.correlations import find
from workbench.fitting.deviations import Errors
from workbench.fitting.intervals.inference import FEW_SOURCES_METHOD
from workbench.fitting.results import Fit, Intervals
from workbench.formulas import evaluate
from workbench.reporting.digits import per_cent, short, usable_digits, value_of
from workbench.reporting.document import Block, Code, Document, Facts, Formula, Grid, Text
from workbench.reporting.pages import common
from workbench.reporting.typeset import equation, figures, symbol, unit
from workbench.uncertainty.budget import numbered_together

_ESTIMATORS = {
    "least-squares": "least squares",
    "huber": "Huber's robust loss",
    "cauchy": "Cauchy's robust loss",
    "bisquare": "Tukey's bisquare loss",
    "mad": "least absolute deviation",
    "odr": "orthogonal distance regression",
    "mixed": "a mixed model with a random offset for each source",
}
_WEIGHTS = {
    "none": "",
    "uncertainty": ", weighted by the uncertainties",
    "source": ", with equal weight for each source",
}


def method_of(fit: Fit) -> str:
    adjusted = fit.inference.problem.adjusted
    corrected = f", corrected for the errors of {listing(adjusted.readings)}" if adjusted else ""
    return f"{_ESTIMATORS[fit.estimator]} on {fit.residual} residuals{_WEIGHTS[fit.weights]}{corrected}"


def intervals_in_words(intervals: Intervals) -> str:
    unit = "source" if intervals.by in (None, "source") else f"value of {intervals.by}"
    return {
        "t": "Student's t, taking the rows as independent",
        "t-over-settings": "Student's t, taking the readings of one setting to share an error",
        "t-serial": "Student's t, allowing for serial correlation",
        "profile": "profile likelihood, taking the rows as independent",
        "cluster-jackknife": f"jackknife, leaving out one {unit} at a time",
        "row-jackknife": "jackknife over rows",
        "cluster-bootstrap": f"bootstrap, {intervals.samples} samples that take or leave each {unit} whole",
        "row-bootstrap": f"bootstrap, {intervals.samples} samples of rows",
        FEW_SOURCES_METHOD: f"the wider of Student's t and the jackknife that leaves out one {unit} at a time",
    }.get(intervals.method, intervals.method)


def digits_of(fit: Fit) -> dict[str, str]:
    """The constants as the equation shows them; none for one that was not determined."""
    if any(np.isnan(each.value) for each in fit.constants.values()):
        return {name: value_of(each) for name, each in fit.constants.items() if np.isfinite(each.value)}
    step = 1 + len(fit.points) // 2000
    data = {name: fit.points[name][::step] for name in fit.form.variables}
    return usable_digits(
        fit.constants,
        lambda values: evaluate(fit.form.equation.right, {**data, **values}),
        fit.inference.problem.y[::step],
    )


def _split(label: str, groups: Mapping[str, Errors]) -> list[Block]:
    if len(groups) < 2:
        return []
    crossed = any(each.cross_validated for each in groups.values())
    worst_first = sorted(groups.items(), key=lambda item: -np.nan_to_num((item[1].cross_validated or item[1].fit).mad))
    rows = []
    for name, each in worst_first[: common.MOST_ROWS]:
        both = [each.fit, *([each.cross_validated] if each.cross_validated else [])]
        rows.append(
            [
                name,
                f"{each.fit.rows:,}",
                *(text for part in both for text in (per_cent(part.mad), per_cent(part.bias, True))),
            ]
        )
    headers = [label, "rows", "MAD", "bias", *(["held-out MAD", "held-out bias"] if crossed else [])]
    return [Grid(headers, rows, "lrrrrr"[: len(headers)], 5, len(groups), title=f"By {label}, worst first", spare=True)]


def _errors(fit: Fit) -> Grid:
    errors = fit.errors
    lines = [("in the fit", errors.fit)]
    if crossed := errors.cross_validated:
        some = "" if crossed.rows == errors.fit.rows else f", {crossed.rows:,} rows"
        lines.append((f"cross-validated ({crossed.scheme}{some})", crossed))
    if errors.published:
        lines.append(("with the published constants", errors.published))
    if errors.at_given_q:
        lines.append(("of h, solved at the given q", errors.at_given_q))
    # Per cent means little for a quantity that passes through zero.
    absolute = fit.residual == "absolute"
    rows = [[label, *common.error_cells(each), *([short(each.rmse, 3)] if absolute else [])] for label, each in lines]
    return Grid(["deviations", *common.ERROR_HEADERS, *(["RMSE"] if absolute else [])], rows, "lrrrrrr"[: len(rows[0])])


def _budget(fit: Fit) -> list[Block]:
    """Scatter against calibration, and then the calibration by sensor."""
    if not fit.budget:
        return []
    names = list(fit.budget[0].shares)
    shared = [line for line in numbered_together(fit.budget) if line.kind == "systematic"]
    shared.sort(key=lambda line: -sum(line.shares.values()))
    lines = [
        (label, [sum(line.shares[name] for line in fit.budget if line.kind == kind) for name in names])
        for label, kind in (("scatter", "random"), ("calibration", "systematic"))
    ]
    lines += [(f"– {line.source}", [line.shares[name] for name in names]) for line in shared]
    rows = [[label, *(f"{share:.0f} %" for share in shares)] for label, shares in lines]
    title = "Shares of the variance: more points shrink only the scatter"
    return [Grid(["due to", *names], rows, "l" + "r" * len(names), 7, least=2, title=title)]


def _shared_by(fit: Fit) -> str:
    if not fit.budget:
        return ""
    if (fit.intervals.sources or 0) < 2:
        return "each is shared by all rows, and is in the intervals"
    return (
        f"each is shared by all rows, whatever their {fit.intervals.by}, and is in the intervals; "
        "offsets that differ from one to the next count as scatter"
    )


def gap(fit: Fit) -> str:
    """Among several rigs, the offsets show as differences between them."""
    if all(each.fixed for each in fit.constants.values()):
        return ""
    if fit.intervals.method == "none":
        return "no intervals were computed"
    if fit.budget or (fit.intervals.sources or 0) > 1:
        return ""
    return "the intervals hold only the scatter, and leave out the sensors' offsets"


def _from(fit: Fit) -> str:
    count, by = fit.intervals.sources, fit.intervals.by
    if not count:
        return ""
    return f" from {counted(count, by)}" if by in ("source", "fluid") else f" from {counted(count, 'value')} of {by}"


def _facts(fit: Fit) -> Facts:
    sources = f",{_from(fit)}" if fit.intervals.sources else ""
    facts = [
        ("rows", common.rows_used(fit.rows) + sources),
        ("range", common.spans(fit.ranges, fit.about)),
        ("method", method_of(fit)),
        ("solved", f"for {fit.form.unknown}, which is on both sides" if fit.form.unknown else ""),
    ]
    if fit.correlation_matrix:
        widened = fit.inference.spread and fit.inference.spread.widening > 1
        stated = "; no narrower than the stated uncertainties imply" if widened else ""
        facts.append(("intervals", intervals_in_words(fit.intervals) + stated))
    facts.append(("offsets", _shared_by(fit)))
    if fit.reduced_chi_square is not None:
        meaning = "for each degree of freedom (near 1 if the uncertainties explain the scatter)"
        facts.append(("chi-square", f"{short(fit.reduced_chi_square, 3)} {meaning}"))
    if fit.scatter and fit.estimator == "mixed":
        parts = [
            short(each, 3) if fit.residual == "absolute" else per_cent(100 * each)
            for each in (fit.scatter.between, fit.scatter.within)
        ]
        facts.append(("scatter", f"{parts[0]} between sources, {parts[1]} within one"))
    return Facts([pair for pair in facts if pair[1]])


def page(fit: Fit) -> Document:
    title, closing = f"Fit to {common.origin(fit.about)}", common.provenance(fit.about, fit.rows)
    if not fit.converged:
        return Document(title, [Text(f"NOT CONVERGED: {fit.formula}"), common.findings(fit), *closing])
    blocks: list[Block] = [Formula(fit.form.typed, digits_of(fit))]
    in_steps: list[Block] = []
    if fit.form.correlation:
        entry = find(fit.form.correlation)
        from workbench.reporting.refitted import refitted

        in_one_line, in_steps = refitted(fit.laws[entry.gives], digits_of(fit))
        heading = Text(f"{entry.name}, after {entry.source} ({entry.status}), refitted:")
        blocks = [heading, *in_one_line, Code(entry.equation, spare=bool(in_one_line))]
    blocks += [common.constants_grid(fit.constants, fit.intervals.level)] if fit.constants else []
    blocks += [*_budget(fit), _errors(fit), _facts(fit), common.findings(fit), *in_steps]
    blocks += [
        *_split(fit.intervals.by or "source", fit.errors.by_source),
        *_split("fluid", fit.errors.by_fluid if fit.intervals.by != "fluid" else {}),
    ]
    if len(names := list(fit.correlation_matrix)) > 1:
        rows = [[name, *(f"{each:.3f}" for each in row.values())] for name, row in fit.correlation_matrix.items()]
        blocks.append(
            Grid(["", *names], rows, "l" + "r" * len(names), title="Correlation of the constants", detail=True)
        )
    return Document(title, [*blocks, *closing])


def methods(fit: Fit) -> str:
    errors = fit.errors
    free = [symbol(name) for name, each in fit.constants.items() if not each.fixed]
    held = [f"{symbol(name)} = {figures(value_of(each))}" for name, each in fit.constants.items() if each.fixed]
    form = f"the correlation of {find(fit.form.correlation).source}" if fit.form.correlation else equation(fit.formula)
    points = counted(fit.rows.used, "point") + _from(fit)
    sentences = [
        f"{listing(free)} in {form} {'was' if len(free) == 1 else 'were'} fitted to {points} by {method_of(fit)}"
        if free
        else f"{form} was evaluated on {points}"
    ]
    sentences[0] = ("The constant" + "s" * (len(free) > 1) + " " if free else "The model ") + sentences[0]
    sentences[0] += f", with {listing(held, most=30)} held." if held else "."
    if fit.form.unknown:
        sentences.append(f"Residuals and deviations are those of the solution for {symbol(fit.form.unknown)}.")
    sentences += common.data_in_words(fit.about, fit.rows)
    if fit.correlation_matrix:
        sentences.append(
            f"The {common.level_of(fit.intervals.level)} intervals are by {intervals_in_words(fit.intervals)}."
        )
    if shared := [line.source for line in fit.budget if line.kind == "systematic"]:
        sentences.append(
            f"They include {counted(len(shared), 'systematic error')}, common to all points, to first order."
        )
    sentences.append(
        f"Deviations are (predicted − measured) / measured. Their mean absolute value (MAD) is "
        f"{per_cent(errors.fit.mad)} and their mean {per_cent(errors.fit.bias, True)}, "
        f"with {per_cent(errors.fit.within_30)} of the points within ±30 %."
    )
    if crossed := errors.cross_validated:
        sentences.append(f"In {crossed.scheme} cross-validation the MAD is {per_cent(crossed.mad)}.")
    if fit.ranges:
        spans = [
            common.with_unit(
                f"{symbol(name)} from {figures(short(low, 3))} to {figures(short(high, 3))}", unit(fit.about.unit(name))
            )
            for name, (low, high) in fit.ranges.items()
        ]
        sentences.append(f"The data cover {listing(spans, most=30)}.")
    return " ".join(sentences)
