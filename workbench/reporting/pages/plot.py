import numpy as np

from workbench.base.errors import listing
from workbench.fitting.plotting import Plot
from workbench.quantities import RECORDS
from workbench.reporting.charts.plot import bars_in_words, curves_in_words, in_words, series_name
from workbench.reporting.digits import per_cent, short
from workbench.reporting.document import Block, Document, Facts, Grid
from workbench.reporting.pages import common
from workbench.reporting.style import style_of, using
from workbench.reporting.typeset import plain

_MOST_COLUMNS = 3
"""Of models beside the series."""


def _series(plot: Plot, names: list[str]) -> Grid:
    headers, columns = ["series", "points"], [names, [f"{one.points:,}" for one in plot.series]]
    for name in (plot.x, plot.y):
        own = plot.points.own(name)
        parts = [plot.points[own][plot.members == place] for place in range(len(names))]
        headers.append(common.header(name, plot.points.units[own]))
        columns.append([" to ".join(dict.fromkeys(short(end(part), 3) for end in (np.min, np.max))) for part in parts])
    rows = list(zip(*columns, strict=True))
    return Grid(headers, rows, "lrrr", glance=10, least=3)


def _deviations(plot: Plot, names: list[str]) -> list[Block]:
    if not plot.models:
        return []
    rows = [[each.model, each.left, *common.error_cells(each.errors)[:4]] for each in plot.models]
    title = "Deviations at each point's own conditions (MAD is their mean size, bias their mean)"
    blocks: list[Block] = [Grid(["model", "of", *common.ERROR_HEADERS[:4]], rows, "llrrrr", title=title)]
    if len(names) > 1:
        bias = {(each.series, each.model): per_cent(each.errors.bias, signed=True) for each in plot.conditions}
        models = [each.model for each in plot.models]
        rows = [
            [name, *(bias[one.label, each] for each in models)] for name, one in zip(names, plot.series, strict=True)
        ]
        wide = len(models) > _MOST_COLUMNS
        align = "l" + "r" * len(models)
        blocks.append(Grid(["series", *models], rows, align, 10, title="Bias in each series", detail=wide, spare=True))
    return blocks


def _conditions(plot: Plot, names: list[str]) -> Grid:
    called, units = dict(zip((one.label for one in plot.series), names, strict=True)), plot.si_units
    rows = [
        [called[each.series], each.model, in_words(each.held, units), ", ".join(each.follows)]
        for each in plot.conditions
    ]
    return Grid(["series", "model", "held", f"follows {plot.x}"], rows, "llll", title="The curves", detail=True)


def _facts(plot: Plot) -> Facts:
    none = "none: state the readings' errors with --uncertainty, or in a column such as u_" + plot.y
    facts = [("rows", common.rows_used(plot.rows)), ("bars", plain(bars_in_words(plot)) or none)]
    if plot.each and not plot.call.get("each"):
        facts.append(("series", f"by {listing(plot.each)}; --each names another column"))
    if words := curves_in_words(plot):
        facts.append(("curves", plain(words)))
    if not plot.written:
        has_maps = RECORDS[plot.about.case].maps and {"x", "G", "rho_v"} <= plot.points.columns.keys()
        maps = '; --out "{figure}.png" adds the flow-pattern maps' * bool(has_maps)
        facts.append(("figure", f"add --out figure.png (or .svg, .pdf, .html){maps}"))
    return Facts(facts)


def gap(plot: Plot) -> str:
    return "" if bars_in_words(plot) else "no uncertainty was stated, so the points have no error bars"


def page(plot: Plot) -> Document:
    style = style_of(plot)
    with using(style):
        names = [series_name(plot, one) or one.label for one in plot.series]
        facts = _facts(plot)
        tables = [_series(plot, names), *_deviations(plot, names)]
        closing = [*([_conditions(plot, names)] if plot.models else []), common.findings(plot)]
    closing += common.provenance(plot.about, plot.rows, detail=True)
    title = f"{style.label(plot.y)} against {style.label(plot.x)}, from {common.origin(plot.about)}"
    # A file holds the figure, so only the terminal says how to get it.
    in_files = Facts([pair for pair in facts.pairs if pair[0] != "figure"])
    return Document(title, [*tables, in_files, *closing], [*tables, facts, *closing])


def methods(plot: Plot) -> str:
    sentences = common.data_in_words(plot.about, plot.rows)
    if plot.each:
        sentences.append(f"The points are grouped by their nominal {listing(plot.each)}.")
    with using(style_of(plot)):
        sentences.append(plain(bars_in_words(plot)))
        if plot.models:
            models = listing([each.model for each in plot.models], most=20)
            sentences += [
                f"The curves are those of {models}, at the nominal conditions of each series.",
                plain(curves_in_words(plot)),
                "Deviations are computed at the measured conditions of each point.",
            ]
    return " ".join(filter(None, sentences))
