"""Charts as matplotlib figures, and those as SVG, PDF and PNG."""

import contextlib
import io
import logging
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from workbench.reporting.chart import Axis, Band, Bars, Chart, Dots, Label, Line, Mark, drawable
from workbench.reporting.formats.fonts import OWN, Font, first_for, fonts_for, foreign
from workbench.reporting.typeset import converted, wrapped

_WIDTH = 5.5
"""In inches: the 140 mm of a journal's column and a half."""
_LETTER = 0.47 / 72
"""The mean width of a letter in inches, for each point of its size."""
_STYLE: Any = {
    "font.family": list(OWN),
    "mathtext.fontset": "stix",
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 6),
    "axes.formatter.useoffset": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.major.pad": 5,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "hatch.linewidth": 0.5,
    "svg.hashsalt": "workbench",
    "text.usetex": False,
    "text.parse_math": True,
}
_MARKERS = {"circle": "o", "square": "s", "triangle-up": "^", "diamond": "D", "triangle-down": "v", "cross": "P"}
_MARKERS |= {"star": "*", "x": "X", "triangle-left": "<"}
_SIZES = {"star": 1.45, "diamond": 0.85, "square": 0.9, "cross": 1.15, "x": 1.15}
_DASHES: dict[str, Any] = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-.", "longdash": (0, (8, 2))}
_DASHES |= {"longdashdot": (0, (9, 2, 3, 2)), "dashdotdot": (0, (4, 1.3, 1, 1.3, 1, 1.3)), "sparsedot": (0, (1, 4))}
_SIDES = {
    "centre": (0, 0, "center", "center"),
    "above": (0, 5, "center", "bottom"),
    "below": (0, -6, "center", "top"),
    "right": (5, 0, "left", "center"),
}
# No date, so that the same result gives the same file.
_METADATA: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_ONE_AT_A_TIME = threading.RLock()
"""The style of matplotlib and its parser of formulas are shared by all threads."""


def _mathtext(text: str) -> str:
    def literal(piece: str, inside: bool) -> str:
        if not inside:
            return piece.replace("$", r"\$")
        spelt = re.sub(r"[\\^~]", "", piece).replace("V\u0307", r"\dot{V}").replace("ṁ", r"\dot{m}")
        spelt = re.sub(r"[ _%#$]|[{}](?<!dot\{)(?<!dot\{.\})", r"\\\g<0>", spelt).replace("−", "{-}")
        return "".join(rf"\mathregular{{{each}}}" if foreign([each]) else each for each in spelt)

    def wrap(kind: str, content: str, inside: bool) -> str:
        body = {"i": r"\mathit{%s}", "sub": r"_{\mathrm{%s}}", "sup": r"^{\mathrm{%s}}"}[kind] % (content or r"\ ")
        return body if inside else f"\0{body}\0"

    return converted(text, literal, wrap).replace("\0\0", "").replace("\0", "$")


def _fitted(text: str, inches: float, points: float) -> str:
    """On as many lines as it needs to fit that length."""
    return "\n".join(map(_mathtext, wrapped(text, inches / (_LETTER * points))))


def _inches(chart: Chart) -> float:
    return chart.width / 25.4 if chart.width else _WIDTH


def _points(chart: Chart) -> float:
    """The size of the text as it is printed: 8 points in one column, and 10 from a column and a half."""
    return float(np.interp(_inches(chart), [90 / 25.4, _WIDTH], [8, 10]))


def _fonts(charts: Sequence[Chart]) -> tuple[Font, ...]:
    texts = [text for chart in charts for text in (chart.x.label, chart.y.label, *chart.y.categories)]
    texts += [text for chart in charts for mark in chart.marks for text in (mark.name, getattr(mark, "text", ""))]
    return fonts_for(foreign(texts))


def _set_fonts(artist: Any, fonts: Sequence[Font]) -> None:
    """In a text with a formula, matplotlib takes every other letter from the first font, with no fallback."""
    for text in artist.findobj(Text):
        if "$" in text.get_text() and (family := first_for(text.get_text(), fonts)):
            text.set_fontfamily([family, *OWN])


@contextlib.contextmanager
def _styled(charts: Sequence[Chart]) -> Iterator[None]:
    """A script that the fonts lack shows as boxes, which is no cause for a page of warnings."""
    loggers = [logging.getLogger(name) for name in ("matplotlib.mathtext", "matplotlib.font_manager", "fontTools")]
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        fonts = _fonts(charts)
        matplotlib.rcParams["font.family"] = [*OWN, *(font.family for font in fonts)]
        matplotlib.rcParams["font.size"] = _points(charts[0])
        # A PDF can embed only TrueType outlines as a font; others are drawn.
        matplotlib.rcParams["pdf.fonttype"] = 42 if all(font.is_truetype for font in fonts) else 3
        levels = [each.level for each in loggers]
        try:
            for each in loggers:
                each.setLevel(logging.ERROR)
            yield
        finally:
            for each, level in zip(loggers, levels, strict=True):
                each.setLevel(level)


def _dots(axes: Axes, chart: Chart, mark: Dots) -> Any:
    stroke = 0.6 if mark.fill else 0.9
    x_limits, y_limits = axes.get_xlim(), axes.get_ylim()
    if mark.x_ends:
        low, high = (drawable(each, x_limits, chart.x.log) for each in mark.x_ends)
        axes.hlines(mark.y, low, high, colors=mark.colour, linewidth=stroke, zorder=3)
    if mark.y_ends:
        low, high = (drawable(each, y_limits, chart.y.log) for each in mark.y_ends)
        axes.vlines(mark.x, low, high, colors=mark.colour, linewidth=stroke, zorder=3)
    size = (5.5 if chart.dots < 60 else 4.5 if chart.dots < 600 else 2.8) * _SIZES.get(mark.shape, 1)
    outline = 1 if mark.hollow else 0.6 if mark.fill else 0.25
    return axes.plot(
        mark.x,
        mark.y,
        linestyle="none",
        marker=_MARKERS[mark.shape],
        markersize=size * _points(chart) / 10,
        markerfacecolor="white" if mark.hollow else mark.fill or mark.colour,
        markeredgecolor=mark.colour if mark.hollow or mark.fill else "white",
        markeredgewidth=outline,
        alpha=1 if chart.dots < 600 else 0.75,
        zorder=4,
    )[0]


def _draw(axes: Axes, chart: Chart, mark: Mark) -> Any:
    if isinstance(mark, Dots):
        return _dots(axes, chart, mark)
    if isinstance(mark, Line):
        width, order = (0.7, 2) if mark.guide else (1.3, 5 if chart.dots >= 600 else 2)
        return axes.plot(
            mark.x, mark.y, linestyle=_DASHES[mark.dash], color=mark.colour, linewidth=width, zorder=order
        )[0]
    if isinstance(mark, Band):
        low, high = (drawable(each, axes.get_ylim(), chart.y.log) for each in (mark.low, mark.high))
        return axes.fill_between(mark.x, low, high, color=mark.colour, alpha=mark.opacity, linewidth=0)
    if isinstance(mark, Bars):
        (fill, hatch), edge = mark.filling, "black" if mark.grey else "white"
        return axes.barh(
            mark.y, mark.x, 0.62, mark.start, color=fill, hatch=4 * hatch or None, edgecolor=edge, linewidth=0.5
        )
    assert isinstance(mark, Label)
    right, up, across, along = _SIDES[mark.side]
    return axes.annotate(
        _mathtext(mark.text),
        (mark.x, mark.y),
        (right, up),
        textcoords="offset points",
        ha=across,
        va=along,
        fontsize=_points(chart) - 1,
        color=mark.colour,
        zorder=6,
    )


def _set_up(side: Any, axis: Axis, limits: tuple[float, float], room: float) -> None:
    """`room` is the length in inches that its label may have, or each of its categories."""
    points = matplotlib.rcParams["font.size"]
    side.set_label_text(_fitted(axis.label, room, points))
    if axis.categories:
        is_crowded = len(axis.categories) >= 20
        names = [_fitted(each, np.inf if is_crowded else room, points - 1) for each in axis.categories]
        side.set_ticks(range(len(names)), names)
        side.set_tick_params(length=0, labelsize=max(7, points - 1 - is_crowded))
    elif not axis.ticks:
        side.set_ticks([])
    elif axis.log and limits[1] < 150 * limits[0]:
        side.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        plain = limits[0] > 1e-4 and limits[1] < 1e6
        every = ticker.LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf))
        side.set_major_formatter(ticker.StrMethodFormatter("{x:g}") if plain else every)
        side.set_minor_formatter(ticker.NullFormatter())


def _figure(chart: Chart) -> Figure:
    rows, width = len(chart.y.categories), _inches(chart)
    height = float(np.interp(width, [0, 3.54, _WIDTH, 7.48, 20], [0.6, 2.7, 3.7, 4.5, 12]))
    if rows:
        height = 0.75 + rows * (0.145 if rows >= 20 else 0.26 if chart.x.ticks else 0.55)
    elif chart.square:
        height = min(0.95 * width, 4.6 * max(width / _WIDTH, 1))
    figure = Figure((width, height), layout="constrained")
    figure.get_layout_engine().set(h_pad=0.06, w_pad=0.08)  # type: ignore[union-attr, call-arg]
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    axes.set(xlim=chart.limits("x"), ylim=chart.limits("y"))
    _set_up(axes.xaxis, chart.x, chart.limits("x"), 0.55 * width if rows else width - 1.1)
    _set_up(axes.yaxis, chart.y, chart.limits("y"), 0.42 * width if rows else height - 0.4)
    if chart.square:
        axes.set_box_aspect(1)
    if rows and chart.x.ticks:
        axes.grid(axis="y" if rows >= 20 else "x", color="#E8E8E8", linewidth=0.5)
        axes.set_axisbelow(True)
    handles: dict[str, Any] = {}
    for mark in chart.marks:
        handles.setdefault(mark.name, _draw(axes, chart, mark))
    handles.pop("", None)
    _set_fonts(figure, _fonts([chart]))
    _legend(figure, chart, handles)
    return figure


def _legend(figure: Any, chart: Chart, handles: dict[str, Any]) -> None:
    """Below the axes, in as many columns as fit. The figure grows by its height."""
    width, points = _inches(chart), max(7, _points(chart) - (1 if len(handles) < 12 else 2.5))
    has_dashes = any(isinstance(mark, Line) and mark.grey and mark.dash != "solid" for mark in chart.marks)
    room, lengths = 0.98 * width * figure.dpi, np.zeros(len(handles))
    for columns in range(min(len(handles), 8), 0, -1):
        # A legend is slow to build, so none is tried in which the names alone are too wide.
        if columns > 1 and sum(each.max() for each in np.array_split(lengths, columns)) >= room:
            continue
        legend = figure.legend(
            list(handles.values()),
            [_fitted(name, 0.9 * width - 0.5, points) for name in handles],
            loc="outside lower center",
            ncols=columns,
            fontsize=points,
            handlelength=3 if has_dashes else 1.6,
            markerscale=1 if chart.dots < 600 else 1.6,
        )
        _set_fonts(legend, _fonts([chart]))
        box = legend.get_window_extent(figure.canvas.get_renderer())
        if box.width < room or columns == 1:
            figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)
            break
        lengths = np.array([each.get_window_extent().width for each in legend.get_texts()])
        legend.remove()


def to_figure(chart: Chart) -> Figure:
    with _styled([chart]):
        figure = _figure(chart)
        # Ticks are made on drawing, and take the style that holds then.
        figure.draw_without_rendering()
    return figure


def to_picture(charts: Sequence[Chart], kind: str, dpi: int = 300) -> bytes:
    """As `svg`, `png` or `pdf`. A PDF has a page for each chart; the others hold the first."""
    file = io.BytesIO()
    with _styled(charts if kind == "pdf" else charts[:1]):
        if kind == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(file, metadata=_METADATA[kind]) as pages:
                for chart in charts:
                    pages.savefig(_figure(chart))
        else:
            _figure(charts[0]).savefig(file, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return file.getvalue()
