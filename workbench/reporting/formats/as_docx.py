"""A result as a Word document, whose equations, tables and figures can be pasted into a paper."""

import io
import re
import zipfile
from collections.abc import Collection, Sequence
from typing import Any

from workbench.base.results import Result
from workbench.quantities.registry import REGISTRY
from workbench.reporting.charts import charts_of
from workbench.reporting.document import Block, Code, Facts, Findings, Formula, Grid, Lines, Verdict
from workbench.reporting.formats.as_docx_math import compact, to_omml
from workbench.reporting.formats.as_docx_parts import Manuscript
from workbench.reporting.formats.as_figure import to_picture
from workbench.reporting.nomenclature import defining_equations, nomenclature
from workbench.reporting.pages import report_of
from workbench.reporting.stamp import stamp_of
from workbench.reporting.typeset import figures, unit

# For a table with no title, by its first header.
_CAPTIONS = {
    "constant": "The constants, with their intervals",
    "deviations": "Deviations of the predicted from the measured values",
    "model": "The models, ranked by their mean absolute deviation (MAD)",
    "mean": "The mean coefficients, with their intervals",
    "row": "The values at each point",
}


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) or not text else f"{text}."


def _named(text: str, symbols: Collection[str]) -> str:
    """A quantity's name, perhaps with its unit, as a symbol. Other text is left as it is."""
    name, bracket, rest = text.partition(" [")
    return compact(name) + bracket + unit(rest) if name in symbols or (bracket and name in REGISTRY) else text


def _rows(grid: Grid, symbols: Collection[str]) -> list[list[str]]:
    def cell(text: str, column: int) -> str:
        if grid.align[column] == "r":
            return re.sub(r"(?<!\S)-?\d[\d.]*e[-+]?\d+(?!\S)", lambda found: figures(found[0]), text)
        if grid.headers[column] == "SI unit":
            return "–" if text == "-" else unit(text)
        return text if column else _named(text, symbols)

    body = [[cell(text, column) for column, text in enumerate(row)] for row in grid.rows]
    padded = [row + [""] * (len(grid.headers) - len(row)) for row in body]
    return [[_named(each, symbols) for each in grid.headers], *padded]


def _grid(paper: Manuscript, grid: Grid, symbols: Collection[str]) -> None:
    caption = grid.title or _CAPTIONS.get(grid.headers[0], "Results")
    cut = f" The first {len(grid.rows):,} of {grid.total:,} rows." if (grid.total or 0) > len(grid.rows) else ""
    if grid.title == "Nomenclature":
        paper.text(grid.title, "Heading 1")
    else:
        paper.caption("Table", _sentence(caption) + cut)
    paper.table(_rows(grid, symbols), grid.align)


def _paragraphs(block: Block) -> Sequence[tuple[str, str, str]]:
    """Each one's text, its style, and the label in bold before it."""
    if isinstance(block, Verdict):
        return [("", "Normal", block.text)]
    if isinstance(block, Code):
        return [(line, "Command", "") for line in block.text.splitlines()]
    if isinstance(block, Facts):
        return [(text, "Entry", f"{label} " if text.startswith("= ") else f"{label}: ") for label, text in block.pairs]
    if isinstance(block, Lines):
        return [(line, "Entry" if block.title == "References" else "List Bullet", "") for line in block.lines]
    if isinstance(block, Findings):
        return [
            line
            for each in block.findings
            for line in ((each.message, "Entry", f"{each.code}: "), *_paragraphs(Lines(each.details)))
        ]
    return [(text, "Normal", "")] if (text := getattr(block, "text", "")) else []


def _add(paper: Manuscript, block: Block, symbols: Collection[str]) -> None:
    if isinstance(block, Grid):
        for part in block.in_parts():
            _grid(paper, part, symbols)
        return
    paragraphs = _paragraphs(block)
    if block.title and (paragraphs or isinstance(block, Formula)):
        paper.text(block.title, "Heading 1")
    if isinstance(block, Formula):
        paper.equation(to_omml(block.equation, block.digits))
    for each in paragraphs:
        paper.text(*each)


def _figures(paper: Manuscript, result: Result) -> None:
    for place, chart in enumerate(charts_of(result)):
        if not place:
            paper.text("Figures", "Heading 1")
        paper.picture(to_picture([chart], "png"), chart.title)
        paper.caption("Figure", f"{_sentence(chart.title)} {chart.caption}".strip())


def _stamped(file: Any) -> bytes:
    draft, final = io.BytesIO(), io.BytesIO()
    file.save(draft)
    with zipfile.ZipFile(draft) as archive:
        file.core_properties.identifier = stamp_of(archive)
    file.save(final)
    return final.getvalue()


def to_docx(result: Result) -> bytes:
    document, symbols = report_of(result), {name for name, _, _ in nomenclature(result)}
    paper, blocks = Manuscript(document.title), document.blocks
    closing = ("Methods", "Nomenclature", "References", "Made by")
    cut = next((place for place, block in enumerate(blocks) if block.title in closing), len(blocks))
    for block in blocks[:cut]:
        _add(paper, block, symbols)
    _figures(paper, result)
    for block in blocks[cut:]:
        _add(paper, block, symbols)
        if block.title == "Methods" and (equations := defining_equations(result)):
            paper.text("The derived quantities are defined as follows.").paragraph_format.keep_with_next = True
            for each in equations:
                paper.equation(to_omml(each, {}))
    return _stamped(paper.file)
