"""A chart that was made in SI and in colour, as the user asked to see it."""

import re
from dataclasses import replace
from typing import Any

from workbench.base.patterns import regex
from workbench.reporting.chart import DASHES, TONES, Axis, Band, Bars, Chart, Dash, Dots, Label, Line, Mark
from workbench.reporting.style import Scale, Style
from workbench.reporting.typeset import GREEK, symbol

_SCALED = regex("\ufdd4([^ ]+) ([^\ufdd5]+)\ufdd5")
"""In an axis's label, the factor and offset of the unit that the label names."""


def scaled(label: str, scale: Scale) -> str:
    """A label that makes its axis, and all that is drawn along it, take this scale."""
    return f"{label}\ufdd4{scale.factor!r} {scale.offset!r}\ufdd5" if scale.changes else label


def called(name: str, style: Style) -> str | None:
    """The user's label. It is typeset if it is a symbol, such as `alpha_o`, and otherwise stays as it was typed."""
    label = style.label(name)
    if label == name:
        return None
    base = label.split("_")[0]
    if label.isidentifier() and label.isascii() and (len(base) <= 2 or base in GREEK):
        return symbol(label)
    return label if name in style.labels else label.replace("_", " ")


def _text(text: str, style: Style) -> str:
    text = _SCALED.sub("", text)
    names = [name + side for name in style.labels for side in ("", "_tube", "_shell")]
    symbols = {symbol(name): called(name, style) or name for name in names if "\ufdd0" in symbol(name)}
    if not symbols:
        return text
    # A symbol with a subscript or a Δ is another quantity's.
    pattern = f"(?<!Δ)(?:{'|'.join(map(re.escape, symbols))})(?!\ufdd1)"
    return re.sub(pattern, lambda found: symbols[found[0]], text)


def _axis(axis: Axis, style: Style) -> tuple[Axis, Scale]:
    found = _SCALED.search(axis.label)
    scale = Scale("", float(found[1]), float(found[2])) if found else Scale("")
    return replace(
        axis,
        label=_SCALED.sub("", axis.label),
        log=axis.log and not scale.offset,
        limits=axis.limits and (scale(axis.limits[0]), scale(axis.limits[1])),
        categories=[_text(each, style) for each in axis.categories],
    ), scale


def _mark(mark: Any, x: Scale, y: Scale, style: Style) -> Mark:
    changes: dict[str, Any] = {"name": _text(mark.name, style), "x": x(mark.x)}
    changes |= {"low": y(mark.low), "high": y(mark.high)} if isinstance(mark, Band) else {"y": y(mark.y)}
    if isinstance(mark, Dots):
        for key, scale in (("x_ends", x), ("y_ends", y)):
            changes[key] = getattr(mark, key) and tuple(map(scale, getattr(mark, key)))
        changes["hover"] = [[_text(line, style) for line in lines] for lines in mark.hover]
    if isinstance(mark, Bars):
        changes |= {"x": mark.x / x.factor, "start": x(mark.start)}
    if isinstance(mark, Label):
        changes["text"] = _text(mark.text, style)
    converted: Mark = replace(mark, **changes)
    return converted


def _dashes(marks: list[Mark]) -> dict[tuple[int | None, Dash], Dash]:
    """A dash for each series, unless they differ already, or the legend explains other lines by their dashes."""
    lines = [mark for mark in marks if isinstance(mark, Line) and not mark.guide]
    # Where no line has a name, the curves are those of the series of points.
    series = [line for line in lines if line.name] or [line for line in lines if len(line.x) > 2]
    kinds = list(dict.fromkeys((line.style, line.dash) for line in series))
    is_keyed = any(not line.name and (line.style, line.dash) not in kinds for line in lines)
    is_ambiguous = len({dash for _, dash in kinds}) < len(kinds) and not is_keyed
    return {kind: DASHES[place % len(DASHES)] for place, kind in enumerate(kinds) if is_ambiguous}


def _in_grey(marks: list[Mark]) -> list[Mark]:
    """Series that differed in colour differ in fill or in dash. Markers differ in shape as it is."""
    dashes = _dashes(marks)
    # Where a hollow marker has a meaning, no other may be white.
    tones = [each for each in TONES if each != "#FFFFFF" or not any(getattr(mark, "hollow", 0) for mark in marks)]
    bars = list(dict.fromkeys(mark.style for mark in marks if isinstance(mark, Bars)))
    found: list[Mark] = []
    for mark in marks:
        if isinstance(mark, Line) and not mark.guide:
            mark = replace(mark, dash=dashes.get((mark.style, mark.dash), mark.dash))
        elif isinstance(mark, Dots) and (mark.style or 0) >= 0:
            mark = replace(mark, fill=tones[(mark.style or 0) % len(tones)])
        elif isinstance(mark, Bars):
            mark = replace(mark, pattern=bars.index(mark.style))
        found.append(replace(mark, grey=True))
    return found


def styled(chart: Chart, style: Style) -> Chart:
    if style.units or style.labels:
        (across, x), (up, y) = _axis(chart.x, style), _axis(chart.y, style)
        marks = [_mark(mark, x, y, style) for mark in chart.marks]
        title, caption = _text(chart.title, style), _text(chart.caption, style)
        chart = replace(chart, x=across, y=up, marks=marks, title=title, caption=caption)
    return replace(chart, width=style.width, marks=_in_grey(list(chart.marks)) if style.grey else chart.marks)
