"""The lines in which a text file describes itself: `sep=;`, LabVIEW's header blocks, all that precedes `[Data]`."""

import re
from dataclasses import dataclass, field

from workbench.base.patterns import regex

_HEAD = 1 << 16
_SEP_LINE = regex(rb'"?sep=([^\w\s"]|\t)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_END_OF_HEADER = regex(rb"\*\*\*End_of_Header\*\*\*.*")
_DATA_MARK = regex(rb"^(?:\[data\][,;\t ]*$|data:[ \t]*$|(?=data:(?:[ \t]+[a-z]\w*)+[ \t]*\n\s*[-+.\d]))", re.I | re.M)


@dataclass
class Preamble:
    kind: str = "text"
    separator: str | None = None
    decimal: str | None = None
    rows: list[int] = field(default_factory=list)
    """The lines that were emptied."""


def strip_preamble(data: bytes, searching: bool) -> tuple[bytes, Preamble]:
    """The text with those lines emptied, so that the others keep their numbers, and what they said.

    Where the user has said where the table is, and so `searching` is off, the lines are only read.
    """
    preamble, spans = Preamble(), []
    head = data[:_HEAD]
    if found := _SEP_LINE.match(head):
        preamble.separator, spans = found[1].decode("latin-1"), [found.span()]
    elif head.lstrip().startswith(b"LabVIEW Measurement"):
        preamble.kind = "labview"
        preamble.separator = "," if re.search(rb"^Separator.Comma", head, re.M) else "\t"
        if found := re.search(rb"^Decimal_Separator.([.,])", head, re.M):
            preamble.decimal = found[1].decode()
        spans = _labview_blocks(data)
    elif marks := list(_DATA_MARK.finditer(head)):
        # Several such marks are several tables, which the search for the layout will report.
        spans = [(0, marks[0].end())] if len(marks) == 1 else []
    if not searching or not spans:
        return data, preamble
    parts, done, line = [], 0, 1
    for start, end in spans:
        line += data.count(b"\n", done, start)
        lines = data[start:end].split(b"\n")
        written = [line + index for index, text in enumerate(lines) if text.strip()]
        preamble.rows += range(written[0], written[-1] + 1) if written else ()
        parts += [data[done:start], b"\n" * (len(lines) - 1)]
        done, line = end, line + len(lines) - 1
    return b"".join([*parts, data[done:]]), preamble


def _labview_blocks(data: bytes) -> list[tuple[int, int]]:
    """The file's header, and the one before each segment of readings."""
    spans: list[tuple[int, int]] = []
    for found in _END_OF_HEADER.finditer(data):
        done = spans[-1][1] if spans else 0
        start = data.rfind(b"\nChannels", done, found.start()) + 1 if spans else 0
        spans.append((start if start or not spans else found.start(), found.end()))
    return spans
