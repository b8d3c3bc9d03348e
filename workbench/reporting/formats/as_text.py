"""A document as text for a terminal."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from workbench.base.errors import listing, row_ranges
from workbench.base.results import Finding, Result
from workbench.base.severity import KINDS
from workbench.formulas import render
from workbench.reporting.document import Block, Code, Document, Facts, Findings, Formula, Grid, Lines, Text, Verdict
from workbench.reporting.pages import document_of
from workbench.reporting.typeset import plain, printable

SCREEN_LINES = 45
_THE_REST = "To see the rest, pass --verbose, or in Python print result.to_text(verbose=True)."
_BOLD, _DIM = "1", "2"
_COLOURS = {"serious": "1;31", "caution": "33", "note": "1"}
_WIDEST_CELL = 56


def _in_a_line(finding: Finding, room: int) -> str:
    """The whole message if it fits, or else its first sentence, or else the sentence for its kind."""
    further = f" ({len(finding.details):,} more)" if finding.details else ""
    # The full stop of "et al." or "Fig. 3" ends no sentence.
    opening = re.split(r"(?<=[.?])(?<!\bal\.)(?<!\b[A-Z]\.) (?=[A-Z]|--)", finding.message, maxsplit=1)[0]
    for text in (finding.message + further, opening + further):
        if len(text) <= room:
            return text
    if finding.code not in KINDS:
        return finding.message
    sentence = KINDS[finding.code][1]
    about = row_ranges(finding.rows, 3) if finding.rows else listing(finding.names, most=4)
    pointed = f"{sentence[:-1]} ({about})."
    return pointed if about and len(pointed) <= room else sentence


class _Screen:
    def __init__(self, width: int, colour: bool, verbose: bool) -> None:
        self.width, self.colour, self.verbose = width, colour, verbose

    def styled(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self.colour else text

    def wrapped(self, text: str, first: str, rest: str) -> list[str]:
        # A number stays with its unit.
        glued = re.sub(r"(?<=\d) (?=%|°C|K\b)", "\0", printable(text))
        lines = textwrap.wrap(
            glued,
            self.width,
            initial_indent=first,
            subsequent_indent=rest,
            break_long_words=False,
            break_on_hyphens=False,
        )
        return [line.replace("\0", " ") for line in lines] or [first]

    def more(self, shown: int, total: int, indent: str = "  ") -> list[str]:
        where = "--out and --json have them all" if self.verbose else "--verbose shows more"
        return [self.styled(f"{indent}... and {total - shown:,} more ({where})", _DIM)] if total > shown else []

    def glance(self, count: int, most: int) -> int:
        return count if self.verbose or count <= most + 1 else most

    def grid(self, grid: Grid) -> list[str]:
        rows = grid.rows[: self.glance(len(grid.rows), grid.glance)]
        cells = [[plain(cell) for cell in row] for row in (grid.headers, *rows)]
        cells[1:] = [
            [cell if len(cell) <= _WIDEST_CELL or self.verbose else cell[: _WIDEST_CELL - 3] + "..." for cell in row]
            for row in cells[1:]
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        # Columns that do not fit go into further panels, each with the first column again.
        panels = [[0]]
        for place in range(1, len(widths)):
            if len(panels[-1]) > 1 and sum(widths[each] + 2 for each in (*panels[-1], place)) > self.width + 12:
                panels.append([0])
            panels[-1].append(place)
        lines = []
        for panel in panels:
            texts = [
                "  "
                + "  ".join(f"{row[at]:{'<' if grid.align[at] == 'l' else '>'}{widths[at]}}" for at in panel).rstrip()
                for row in cells
            ]
            lines += ["", self.styled(texts[0], _DIM), *texts[1:]]
        return lines[1:] + self.more(len(rows), grid.total or len(grid.rows))

    def finding(self, finding: Finding, glance: int) -> list[str]:
        label = f"{finding.code} ({finding.severity})"
        whole = self.verbose or finding.severity == "serious"
        text = finding.message if whole else _in_a_line(finding, self.width - len(label) - 4)
        first, *rest = self.wrapped(f"{label}: {text}", "  ", "    ")
        lines = [first.replace(label, self.styled(label, _COLOURS[finding.severity]), 1), *rest]
        if whole:
            # Further rows with the same fault may wait; another fault, such as a second assumption, may not.
            shown = self.glance(len(finding.details), glance) if finding.rows else len(finding.details)
            lines += [line for detail in finding.details[:shown] for line in self.wrapped(detail, "    - ", "      ")]
            lines += self.more(shown, len(finding.details), "    ")
        return lines

    def section(self, block: Block) -> list[str]:
        body = self.block(block)
        if isinstance(block, Findings) and not self.verbose:
            # In the summary they hang from the verdict.
            return body
        return ["", *([self.styled(printable(block.title), _BOLD)] if block.title else []), *body] if body else []

    def block(self, block: Block) -> list[str]:
        if isinstance(block, Verdict):
            return [self.styled(line, _COLOURS[block.severity]) for line in self.wrapped(block.text, "", "")]
        if isinstance(block, Text):
            return self.wrapped(block.text, "  ", "  ")
        if isinstance(block, Code):
            return [f"    {printable(line)}" for line in block.text.splitlines()]
        if isinstance(block, Formula):
            return [
                "  "
                + self.styled(f"{render(block.equation.left)} = {render(block.equation.right, block.digits)}", _BOLD)
            ]
        if isinstance(block, Facts):
            width = min(max(len(label) for label, _ in block.pairs), 24) + 2
            return [
                line
                for label, text in block.pairs
                for line in self.wrapped(text, f"  {printable(label):<{width - 2}}  ", " " * (width + 2))
            ]
        if isinstance(block, Lines):
            shown = self.glance(len(block.lines), block.glance)
            return [line for text in block.lines[:shown] for line in self.wrapped(text, "  ", "    ")] + self.more(
                shown, len(block.lines)
            )
        if isinstance(block, Findings):
            return [line for finding in block.findings for line in self.finding(finding, block.glance)]
        return self.grid(block) if isinstance(block, Grid) else []


def to_text(
    result: Result, width: int = 110, colour: bool = False, verbose: bool = False, height: int = SCREEN_LINES
) -> str:
    return text_of(document_of(result), width, colour, verbose, height)


def _cut_to(block: Block, most: int) -> Block:
    if isinstance(block, Grid) and block.least is not None:
        return replace(block, glance=min(block.glance, max(most, block.least)))
    return replace(block, glance=min(block.glance, most)) if isinstance(block, Findings) else block


def _fitted(blocks: Sequence[Block], screen: _Screen, room: int) -> list[Block]:
    """Long tables are cut until the rest fits, and spare blocks fill what room is left.

    What the result rests on, and its serious findings, are shown even where they do not fit.
    """
    for most in range(SCREEN_LINES, -1, -1):
        cut = [block if block.spare else _cut_to(block, most) for block in blocks]
        left = room - sum(len(screen.section(block)) for block in cut if not block.spare)
        if left >= 0:
            break
    shown = []
    for block in cut:
        needed = len(screen.section(block)) if block.spare else 0
        if not block.spare or needed <= left:
            shown.append(block)
            left -= needed
    return shown


def text_of(
    document: Document, width: int = 110, colour: bool = False, verbose: bool = False, height: int = SCREEN_LINES
) -> str:
    screen = _Screen(width, colour, verbose)
    blocks, closing = document.blocks, []
    if not verbose:
        summary = [block for block in document.summary or blocks if not block.detail]
        closing = ["", *(screen.styled(line, _DIM) for line in screen.wrapped(_THE_REST, "", ""))]
        blocks = _fitted(summary, screen, height - 1 - len(closing))
    body = [line for block in blocks for line in screen.section(block)]
    if closing and body == [line for block in document.blocks for line in _Screen(width, colour, True).section(block)]:
        closing = []
    return "\n".join([screen.styled(printable(document.title), _BOLD), *body, *closing])
