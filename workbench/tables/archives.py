"""Looks inside .xlsx and .ods files before they are loaded: their unpacked size, their extent, merged cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from workbench.base.errors import InputError
from workbench.tables.limits import check_sheet, check_size
from workbench.tables.options import column_index

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of the first cell and of the last, from 0."""

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)><(?!/)')


def inspect(data: bytes, origin: str) -> tuple[str, dict[str, list[Merge]]]:
    """The kind of workbook, and the merged cells of each sheet where the loader does not report them."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(origin, sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "content.xml" in names:
            survey = _OdsSurvey(origin)
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = survey.start, survey.end
            with archive.open("content.xml") as content:
                parser.ParseFile(content)
            return "ods", survey.merges
        if not any(name.startswith("xl/") for name in names):
            raise InputError(f"{origin}: this is a zip archive, not a workbook. Unpack it and pass the table in it.")
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_extent(archive, name, origin)
    return "xlsx", {}


def _check_extent(archive: zipfile.ZipFile, name: str, origin: str) -> None:
    rows = columns = 0
    for block in _blocks(archive, name):
        if cells := _FILLED_CELL.findall(block):
            letters, digits = zip(*cells, strict=True)
            rows = max(rows, *map(int, set(digits)))
            columns = max(columns, *(column_index(each.decode()) + 1 for each in set(letters)))
            check_sheet(origin, rows, columns)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member in blocks that overlap, so that no tag is only ever seen cut."""
    with archive.open(name) as member:
        tail = b""
        while block := member.read(1 << 22):
            yield tail + block
            tail = block[-256:]


class _OdsSurvey:
    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.merges: dict[str, list[Merge]] = {}
        self.sheet: list[Merge] = []
        self.row = self.column = self.height = self.width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        if tag == "table:table":
            self.sheet = self.merges.setdefault(attributes.get("table:name", ""), [])
            self.row = self.width = 0
        elif tag == "table:table-row":
            self.column, self.height = 0, count("rows-repeated")
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            last = (self.row + count("rows-spanned") - 1, self.column + count("columns-spanned") - 1)
            if last != (self.row, self.column):
                self.sheet.append(((self.row, self.column), last))
            self.column += count("columns-repeated")
            if "office:value-type" in attributes:
                self.width = max(self.width, self.column)
                check_sheet(self.origin, self.row + self.height, self.width)

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.row += self.height
