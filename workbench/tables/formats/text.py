"""Text files: CSV and its dialects, aligned columns, and logger files."""

import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from workbench.base.errors import InputError, row_ranges
from workbench.base.patterns import regex
from workbench.base.threads import in_threads
from workbench.tables.formats import bulk
from workbench.tables.formats.aligned import Aligned
from workbench.tables.formats.decoding import decode
from workbench.tables.formats.preambles import Preamble, strip_preamble
from workbench.tables.formats.splitting import find_separator, split_delimited
from workbench.tables.layout.assembly import assemble
from workbench.tables.layout.finding import HEAD_ROWS, Layout
from workbench.tables.layout.grid import Grid, cropped
from workbench.tables.limits import check_shape
from workbench.tables.options import SPACES, Options
from workbench.tables.table import Reading, Table
from workbench.tables.values.cells import Body
from workbench.tables.values.numbers import Decimal

BULK_BYTES = 1 << 20
"""From this size on, pyarrow earns the time that it takes to import."""
CHUNK_BYTES = 1 << 21

_SNIFFED_LINES = 60
_LONGEST_CELL = 1 << 20
_MARKUP = regex(rb'\s*(<\?xml|<!doctype|<html|<table|\{\s*"|\[\s*\{)', re.IGNORECASE)
# No text has this character, since it marks a file as binary.
_NO_SEPARATOR = "\0"


def read_text(data: bytes, options: Options, origin: str) -> Table:
    data, encoding, notes = decode(data, options.encoding, origin)
    if _MARKUP.match(data):
        raise InputError(f"{origin}: this is JSON, XML or HTML, which is not read. Save the table as CSV or .xlsx.")
    area = options.range
    if area is None:
        check_shape(origin, rows=bulk.line_ends(data) - HEAD_ROWS)
    data, preamble = strip_preamble(data, searching=area is None and not options.header)
    if preamble.rows:
        notes.append(f"Passed over {row_ranges(preamble.rows)}: the file's own description.")

    first = area.first_row if area else 1
    start = _after_lines(data, 0, first - 1)
    stop = _after_lines(data, start, area.last_row - first + 1) if area else len(data)
    lead = max((options.header or 0) - first, 0) + len(preamble.rows)
    cut = stop if options.transpose else _whole_rows(data, start, _after_lines(data, start, lead + 2 * HEAD_ROWS), stop)
    head = data[start:cut].decode()
    file = _File(data, options, preamble, head, origin)
    grid = file.grid(head, first)

    def rest(layout: Layout, decimal: Decimal) -> Iterator[Body]:
        return file.bodies(cut, stop, first + head.count("\n"), layout, decimal)

    reading = Reading(origin, preamble.kind, encoding, file.separator, notes=tuple(notes))
    options = dataclasses.replace(options, decimal=options.decimal or preamble.decimal)
    table = assemble(grid, options, reading, rest if cut < stop else None)
    if file.aligned and not table.reading.transposed:
        file.aligned.refuse_misfits(table.rows.tolist())
    elif file.aligned:
        file.aligned.refuse_misfits(grid.numbers)
    return table


class _File:
    """A text and the way that its lines are split."""

    def __init__(self, data: bytes, options: Options, preamble: Preamble, head: str, origin: str) -> None:
        self.data, self.area, self.origin = data, options.range, origin
        lines = [line for line in head.split("\n") if line.strip()][: 2 * HEAD_ROWS]
        # The first lines have the header, and the later ones are surely data.
        sample = lines[:_SNIFFED_LINES] + lines[_SNIFFED_LINES :: max(len(lines) // _SNIFFED_LINES, 1)]
        self.separator = options.separator or preamble.separator or find_separator(sample)
        self.aligned = Aligned(sample, origin) if self.separator == SPACES else None

    def grid(self, text: str, first: int) -> Grid:
        if self.aligned:
            numbers, rows = self.aligned.split(text, first)
        else:
            numbers, rows = split_delimited(text, self.separator or _NO_SEPARATOR, first, self.origin)
        return cropped(Grid(rows, numbers), self.area)

    def bodies(self, start: int, stop: int, first: int, layout: Layout, decimal: Decimal) -> Iterator[Body]:
        """The rows in chunks. One that pyarrow cannot read exactly as the plain way would is read the plain way."""
        spans, columns = list(self._spans(start, stop)), self.area.columns if self.area else slice(None)

        def in_bulk(span: slice) -> Body | None:
            return bulk.read_chunk(self.data[span], self.separator, columns, layout.numeric, decimal.mark)

        quick = in_threads(in_bulk, spans) if stop - start >= BULK_BYTES else [None] * len(spans)
        for span, body in zip(spans, quick, strict=True):
            if body is None:
                chunk = self.data[span]
                grid = self.grid(chunk.decode(), first)
                check_shape(self.origin, columns=max(map(len, grid.rows), default=0))
                yield Body.of(grid.numbers, grid.rows, layout.numeric, decimal.mark)
                first += bulk.line_ends(chunk)
            else:
                np.add(body.rows, first, out=body.rows)
                yield body
                first += len(body.rows)

    def _spans(self, start: int, stop: int) -> Iterator[slice]:
        while start < stop:
            # The last lines go by themselves, so that a remark below the table does not slow a whole chunk.
            size = CHUNK_BYTES if stop - start > CHUNK_BYTES else stop - start - 4096
            end = _whole_rows(self.data, start, _after_lines(self.data, start + size if size > 0 else stop, 1), stop)
            yield slice(start, end)
            start = end


def _after_lines(data: bytes, start: int, count: int) -> int:
    """The place after `count` more line ends, or the end of the text."""
    if count >= len(data) - start:
        return len(data)
    for _ in range(count):
        start = data.find(b"\n", start) + 1
        if start == 0:
            return len(data)
    return start


def _whole_rows(data: bytes, start: int, end: int, stop: int) -> int:
    """`end`, moved on if it falls inside a quoted cell."""
    end = min(end, stop)
    if data.find(b'"', start, end) < 0:
        return end
    quotes, later = data.count(b'"', start, end), end
    while quotes % 2 and (closing := data.find(b'"', later, end + _LONGEST_CELL)) >= 0:
        following = _after_lines(data, closing, 1)
        quotes, later = quotes + data.count(b'"', later, following), following
    return end if quotes % 2 else min(later, stop)
