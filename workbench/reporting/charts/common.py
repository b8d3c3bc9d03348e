"""Which points are drawn and how they are told apart, and the figures that several kinds of result share."""

import os
import re
from collections.abc import Mapping, Sequence

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask, natural_order
from workbench.base.errors import row_ranges
from workbench.base.records import frozen
from workbench.fitting.results import Constant
from workbench.quantities import Sheet
from workbench.quantities.given import as_labels
from workbench.reporting import typeset
from workbench.reporting.chart import (
    COLOURS,
    STYLES,
    Axis,
    Band,
    Bars,
    Chart,
    Dots,
    Ends,
    Label,
    Line,
    Mark,
    padded,
    wants_log,
)
from workbench.reporting.charts.styling import called, scaled
from workbench.reporting.digits import interval_of, short, value_of
from workbench.reporting.pages.common import header, level_of
from workbench.reporting.style import Scale, current
from workbench.reporting.typeset import expression, figures, symbol
from workbench.uncertainty.budget import Contribution

MOST_POINTS = 3000
_WORST = 20
_LONGEST_NAME = 40


def brief(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def named(column: str, label: str) -> str:
    """A label that is only a number means nothing without its column's name."""
    label = os.path.basename(label) if column == "file" else label
    return brief(f"{called(column, current()) or symbol(column)} {label}" if re.fullmatch(r"[-\d.]+", label) else label)


def titled(label: str, unit: str) -> str:
    return header(label, typeset.unit(unit))


def label_of(text: str, unit: str, before: str = "") -> str:
    """For an axis, along which the marks are given in `unit`. They are drawn in the user's unit, if there is one."""
    style, unit = current(), "" if unit.startswith("as written") else unit
    scale = Scale(unit) if unit == "%" else style.scale(text, unit)
    return scaled(titled(before + (called(text, style) or expression(text)), scale.unit), scale)


def valued(name: str, value: float, unit: str, digits: int = 4, sign: str = "=") -> str:
    """Such as `G = 300 kg/(m² s)`, for a legend or a caption. The value is given in `unit`."""
    style = current()
    scale = style.scale(name, unit)
    words = [
        called(name, style) or symbol(name),
        sign,
        number(scale(value), digits),
        typeset.unit(scale.unit.strip("-")),
    ]
    return " ".join(words).strip()


def number(value: float, digits: int = 4) -> str:
    return figures(short(value, digits)) if np.isfinite(value) else "none"


def _thinned(count: int, sources: Labels | None, off: Array | None) -> Index:
    if count <= MOST_POINTS:
        return np.arange(count)
    chosen = [np.random.default_rng(0).choice(count, MOST_POINTS, replace=False)]
    if sources is not None:
        chosen.append(np.unique(sources.codes, return_index=True)[1][:1000])
    if off is not None:
        chosen.append(np.argpartition(-np.nan_to_num(np.abs(off)), _WORST)[:_WORST])
    return np.unique(np.concatenate(chosen))


@frozen(eq=False)
class Cloud:
    """The rows of a sheet that are drawn. Every figure of a result shows the same ones, in the same styles."""

    sheet: Sheet
    rows: Index
    series: list[tuple[str, int, Mask]]
    """Each source's name and style, and which of the rows are its own."""
    hover: list[list[str]]
    note: str

    @classmethod
    def of(cls, sheet: Sheet, by: str | None = None, off: Array | None = None) -> "Cloud":
        """`off` is each row's deviation: the worst rows are never thinned out."""
        names = [name for name in dict.fromkeys([by, "source", "fluid", "file"]) if name and name in sheet.columns]
        labels = {name: as_labels(sheet.columns[name]) for name in names}
        column = next((name for name, each in labels.items() if len(each[:].names) > 1 and name != "file"), "")
        sources = labels.get(column)
        rows = _thinned(len(sheet), sources, off)
        series = [("", 0, np.ones(len(rows), dtype=bool))]
        if sources is not None:
            sizes, codes = np.bincount(sources.codes + 1, minlength=len(sources.names) + 1)[1:], sources.codes[rows]
            largest = [code for code in np.argsort(-sizes, kind="stable")[:STYLES].tolist() if sizes[code]]
            series = [(named(column, sources.names[code]), style, codes == code) for style, code in enumerate(largest)]
            series.sort(key=lambda each: natural_order(each[0].casefold()))
            if (rest := ~np.isin(codes, largest)).any():
                series.insert(0, ("all others", -1, rest))
        hover = [
            [
                row_ranges([sheet.rows[row]]),
                *(named(name, text) for name, each in labels.items() if (text := each.text(row))),
            ]
            for row in rows.tolist()
        ]
        worst = "" if off is None else f", and the {_WORST} that deviate most"
        note = f" Thinned to {len(rows):,} of the {len(sheet):,} points: a random sample{worst}."
        return cls(sheet, rows, series, hover, note if len(rows) < len(sheet) else "")

    def __getitem__(self, name: str) -> Array:
        return self.sheet[name][self.rows]

    def numbers(self, which: Index | Mask | slice = slice(None)) -> list[int]:
        """The row numbers of these points. Those of joined files know their file."""
        return list(self.sheet.rows[self.rows[which]].tolist())

    def dots(
        self, x: Array, y: Array, only: Mask | None = None, y_ends: Ends | None = None, x_ends: Ends | None = None
    ) -> list[Mark]:
        known = np.isfinite(x) & np.isfinite(y) & (True if only is None else only)
        return [
            Dots(
                x[own],
                y[own],
                [self.hover[place] for place in np.flatnonzero(own).tolist()],
                rows=self.numbers(own),
                x_ends=x_ends and (x_ends[0][own], x_ends[1][own]),
                y_ends=y_ends and (y_ends[0][own], y_ends[1][own]),
                name=name,
                style=style,
                shared=bool(name),
            )
            for name, style, rows in self.series
            if (own := rows & known).any()
        ]


def parity(cloud: Cloud, predicted: str, left: str, caption: str) -> Chart:
    """`predicted` names the sheet's column."""
    x, y, unit = cloud["measured"], cloud[predicted], cloud.sheet.units["measured"]
    both = np.concatenate([x, y])
    log = wants_log(both)
    limits = padded(both, log)
    ends = np.array([limits[0], 0, limits[1]] if limits[0] < 0 < limits[1] else limits)
    marks = [
        Band(ends, 0.7 * ends, 1.3 * ends, 0.08, guide=True, name="±30 %"),
        *(Line(ends, factor * ends, "solid" if factor == 1 else "dash", guide=True) for factor in (0.7, 1, 1.3)),
        *cloud.dots(x, y),
    ]
    axes = (Axis(label_of(left, unit, side), log, limits) for side in ("measured ", "predicted "))
    return Chart(
        "parity", "Predicted against measured", next(axes), next(axes), marks, caption + cloud.note, square=True
    )


def constants(found: Mapping[str, Constant], level: float) -> list[Chart]:
    """Constants differ by orders of magnitude, so each has a scale of its own, and its numbers beside it."""
    shown = {name: each for name, each in found.items() if not each.fixed and np.isfinite(each.value)}
    if not any(each.low < each.high for each in shown.values()):
        return []
    marks: list[Mark] = []
    for place, each in enumerate(shown.values()):
        ends, near = np.array([each.low, each.high]), each.high - each.low
        zero = 0.0 if each.low <= 0 <= each.high or abs(each.value) < near < 3 * (each.value - each.low) else np.nan
        values = np.array([each.value, *ends, np.nan if each.published is None else each.published, zero])
        low, high = padded(values)
        value, start, end, published, origin = (0.08 + 0.84 * (values - low) / (high - low))[:, None]
        y, interval = np.array([place], dtype=float), " to ".join(map(figures, interval_of(each).split(" to ")))
        words = f"{figures(value_of(each))}  ({interval})" if each.low < each.high else figures(value_of(each))
        marks += [
            Line(np.array([0, 1]), np.array([place, place]), "dot", guide=True, style=-1),
            Dots(value, y, [[words]], (start, end), name=f"fitted, with its {level_of(level)} interval", style=0),
            Label(float(np.clip(value[0], 0.22, 0.78)), place, words, "above"),
        ]
        if zero == 0 and each.published != 0:
            marks += [
                Line(np.repeat(origin, 2), place + np.array([-0.08, 0.08])),
                Label(origin[0], place, "0", "below"),
            ]
        if each.published is not None:
            text = number(each.published, 6)
            marks += [
                Dots(published, y, [[text]], hollow=True, name="published", style=1),
                Label(published[0], place, text, "below"),
            ]
    across, down = Axis(limits=(0, 1), ticks=False), Axis(categories=[symbol(name) for name in shown])
    return [Chart("constants", "The constants", across, down, marks, "Each constant has a scale of its own.")]


def budget(lines: Sequence[Contribution]) -> list[Chart]:
    if len(lines) < 2:
        return []
    names = list(lines[0].shares)
    parts = sorted(lines, key=lambda each: -max(each.shares.values()))
    shares = np.nan_to_num([[each.shares[name] for name in names] for each in parts])
    count = len(parts) if len(parts) <= len(COLOURS) else len(COLOURS) - 1
    series = [
        (f"{typeset.in_words(each.source)}, {each.kind}", style, shares[style])
        for style, each in enumerate(parts[:count])
    ]
    series += [("all others", -1, shares[count:].sum(axis=0))] if count < len(parts) else []
    starts = np.cumsum([np.zeros(len(names)), *(values for _, _, values in series)], axis=0)
    marks = [
        Bars(values, np.arange(len(names)), start, name=name, style=style)
        for (name, style, values), start in zip(series, starts, strict=False)
    ]
    caption = "More runs shrink the random shares; only a calibration shrinks the systematic ones."
    across, down = Axis("share of the variance [%]", limits=(0, 100)), Axis(categories=[symbol(each) for each in names])
    return [Chart("budget", "The uncertainty budget", across, down, marks, caption)]
