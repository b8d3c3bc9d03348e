"""A result's pages and tables in the user's units and under the user's labels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import field, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.errors import listing
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.base.results import Result
from workbench.quantities import About, Sheet
from workbench.quantities.spelling import is_difference
from workbench.reporting.document import Block, Document, Facts, Findings, Formula, Grid, Text
from workbench.reporting.style import Scale, Style, style_of, taken_as_si, within
from workbench.tables import parse_unit

R = TypeVar("R", bound=Result)

_IN_SI = "{} are in SI units, whatever --unit shows."
_HEADER = regex(r"(mean )?(.+?)( \[[^][]*\])?")
_WITHOUT_OFFSET = {1.0: "K", 1.8: "degR"}


@frozen()
class _About(About):
    """Its definitions stay in SI, since they say what went into the formulas."""

    style: Style = field(default_factory=Style, repr=False)

    def unit(self, name: str) -> str:
        return self.style.scale(name, super().unit(name)).unit


def scales_of(sheet: Sheet, style: Style) -> dict[str, Scale]:
    """Of the columns that hold numbers."""
    return {
        name: style.scale(name, sheet.units.get(name, ""))
        for name, values in sheet.columns.items()
        if not isinstance(values, Labels)
    }


def _tidy(scale: Scale, values: Array) -> Array:
    """To 14 digits, so that 300 K is 26.85 °C in a file, and not 26.850000000000023."""
    with np.errstate(all="ignore"):
        step = 10 ** (13 - np.floor(np.log10(np.abs(values / scale.factor))))
        rounded = np.round(scale(values) * step) / step
    return np.where(np.isfinite(rounded), rounded, scale(values))


def _sheet(sheet: Sheet, style: Style) -> Sheet:
    scales = scales_of(sheet, style)
    # A column that goes by two names stays one array, so that a page shows it once.
    converted: dict[tuple[int, Scale], Any] = {}
    columns: dict[str, Any] = dict(sheet.columns)
    for name, scale in scales.items():
        if scale.changes:
            key = id(sheet.columns[name]), scale
            columns[name] = converted.setdefault(key, _tidy(scale, sheet[name]))
    units = {**sheet.units, **{name: each.unit for name, each in scales.items()}}
    return replace(sheet, columns=columns, units=units)


def _numbers(record: Any, scale: Scale, *names: str) -> Any:
    known = [name for name in names or vars(record) if getattr(record, name) is not None]
    return replace(record, **{name: scale(getattr(record, name)) for name in known})


def _uncertainty(line: Any, style: Style) -> Any:
    scale = style.scale(line.result, line.unit)
    line = _numbers(
        _numbers(line, scale, "smallest", "largest"), replace(scale, offset=0), "least", "typical", "greatest"
    )
    return replace(line, unit=scale.unit)


def _of_fit(fit: Any, style: Style) -> dict[str, Any]:
    """Its points stay in SI: its page shows none, and evaluates the formula on them."""
    size = replace(style.scale("measured", fit.points.units.get("measured", "")), offset=0)
    errors = {name: _numbers(each, size, "rmse") for name, each in vars(fit.errors).items() if hasattr(each, "rmse")}
    ranges = {name: tuple(map(style.scale(name, fit.about.unit(name)), ends)) for name, ends in fit.ranges.items()}
    scatter = _numbers(fit.scatter, size) if fit.scatter and fit.residual == "absolute" else fit.scatter
    return {"points": fit.points, "ranges": ranges, "errors": replace(fit.errors, **errors), "scatter": scatter}


def _of_wilson(result: Any, style: Style) -> dict[str, Any]:
    scales = {name: style.scale(name, result.runs.units[name]) for name in result.mean}
    sides = {f"h_{name.split('_')[1]}": scale for name, scale in scales.items()}

    def means(record: Any) -> Any:
        own = ((name, scale, getattr(record, name)) for name, scale in sides.items())
        return replace(record, **{name: _numbers(h, scale) if is_dataclass(h) else scale(h) for name, scale, h in own})

    across = result.across_forms
    return {
        "mean": {name: scales[name](value) for name, value in result.mean.items()},
        "across_forms": across and replace(means(across), forms=tuple(map(means, across.forms))),
        "methods": tuple(map(means, result.methods)),
        "exponents": tuple(map(means, result.exponents)),
    }


def _converted(value: Any, style: Style) -> Any:
    if isinstance(value, Sheet):
        return _sheet(value, style)
    if isinstance(value, About):
        return _About(**vars(value), style=style)
    if not any(within(value if isinstance(value, Result | tuple) else (value,))):
        return value
    if isinstance(value, tuple):
        return tuple(_converted(each, style) for each in value)
    parts = {each.name: _converted(getattr(value, each.name), style) for each in fields(value) if each.init}
    if hasattr(value, "inference"):
        parts |= _of_fit(value, style)
    if hasattr(value, "across_forms"):
        parts |= _of_wilson(value, style)
    if hasattr(value, "uncertainties"):
        parts["uncertainties"] = tuple(_uncertainty(line, style) for line in value.uncertainties)
    return replace(value, **parts)


def shown(result: R) -> R:
    """A copy for a page to print, with its numbers in the user's units. Nothing may be computed from it."""
    style = style_of(result)
    done = isinstance(getattr(result, "about", None), _About)
    converted: R = _converted(result, style) if style.units and not done else result
    return converted


def _header(text: str, style: Style) -> str:
    found = _HEADER.fullmatch(text)
    return f"{found[1] or ''}{style.label(found[2])}{found[3] or ''}" if found else text


def _labelled(block: Block, style: Style) -> Block:
    if isinstance(block, Grid):
        names_rows = block.headers[0] in ("result", "mean", "reading")
        rows = [[_header(row[0], style), *row[1:]] for row in block.rows] if names_rows else block.rows
        return replace(block, headers=[_header(each, style) for each in block.headers], rows=rows)
    if isinstance(block, Facts):
        pairs = [
            (key, re.sub(r"(?:^|(?<=; ))\w+", lambda name: style.label(name[0]), text))
            if key in ("range", "means", "predicted")
            else (key, text)
            for key, text in block.pairs
        ]
        return replace(block, pairs=pairs)
    return block


def labelled(document: Document, result: Result) -> Document:
    """The page of `shown(result)` with the user's labels, and a word on the units of its formulas."""
    style = style_of(result)
    if not (style.units or style.labels):
        return document
    if result.findings and not any(isinstance(block, Findings) for block in document.blocks):
        document = replace(document, blocks=[*document.blocks, Findings(result.findings, title="Findings")])
    in_si = ["formulas", "their constants"] * any(hasattr(part, "laws") for part in within(result))
    in_si += ["the numbers in findings"] * any(each.code != "unused-option" for each in result.findings)
    note = _IN_SI.format(listing(in_si).capitalize()) if in_si and style.units else ""
    for name, unit in taken_as_si(result, style).items():
        note = f"{note} The formula of {name} does not show its unit, so its values are taken to be in {unit}.".strip()
    whole, summary = (
        [_labelled(block, style) for block in (_noted(blocks, note) if note and blocks else blocks)]
        for blocks in (document.blocks, document.summary)
    )
    title = document.title.removesuffix(", in SI" * bool(style.units))
    return replace(document, title=title, blocks=whole, summary=summary)


def _noted(blocks: Sequence[Block], note: str) -> list[Block]:
    formulas = [
        place
        for place, block in enumerate(blocks, 1)
        if not block.detail
        and (isinstance(block, Formula) or (isinstance(block, Grid) and block.headers[0] == "constant"))
    ]
    after = max(formulas[:2], default=1)
    return [*blocks[:after], Text(note), *blocks[after:]]


def exported(sheet: Sheet, result: Result) -> Sheet:
    """A table in SI as a file holds it: in the user's units, under names that read back to the same values."""
    style = style_of(result)
    if not (style.units or style.labels):
        return sheet
    if not sheet.numbered and hasattr(result, "runs") and hasattr(result, "mean"):
        own = {name: result.runs.units[name] for name in result.mean if name in sheet.columns}
        sheet = replace(sheet, units={**sheet.units, **own})
    converted = _sheet(sheet, style)
    units = dict(converted.units)
    for name, scale in scales_of(sheet, style).items():
        is_misread = (
            scale.unit != sheet.units.get(name, "") and not scale.offset and not is_difference(style.label(name))
        )
        if is_misread and parse_unit(scale.unit).offset:
            units[name] = _WITHOUT_OFFSET.get(round(1 / scale.factor, 6), scale.unit)
    columns = {style.label(name): values for name, values in converted.columns.items()}
    return replace(converted, columns=columns, units={style.label(name): unit for name, unit in units.items()})


def exported_live(sheet: Sheet, live: Mapping[str, str], result: Result, row: str) -> tuple[Sheet, dict[str, str]]:
    """With a workbook's formulas, which take each cell to SI and their value back. A cell is its letters and `row`."""
    from xlsxwriter.utility import xl_col_to_name

    style = style_of(result)
    scales = {name: scale for name, scale in scales_of(sheet, style).items() if scale.changes}
    in_si = {
        cell: f"({cell}{_term('*', scales[name].factor, 1)}{_term('+', scales[name].offset, 0)})"
        for place, name in enumerate(sheet.columns, sheet.numbered)
        for cell in [xl_col_to_name(place) + row]
        if name in scales
    }
    formulas = {}
    for name, formula in live.items():
        text = re.sub(f"[A-Z]+{re.escape(row)}", lambda cell: in_si.get(cell[0], cell[0]), formula)
        if scale := scales.get(name):
            text = f"({text}{_term('-', scale.offset, 0)}){_term('/', scale.factor, 1)}"
        formulas[style.label(name)] = text
    return exported(sheet, result), formulas


def _term(sign: str, number: float, neutral: float) -> str:
    return "" if number == neutral else f"{sign}{number:.15G}"
