"""Looks inside .xlsx and .ods files for what the loader does not tell, and closes up wide empty spaces.

The loader holds a sheet as a full rectangle, so one cell far from the table would cost gigabytes.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from xml.parsers import expat

from workbench.base.errors import InputError
from workbench.base.patterns import regex
from workbench.tables.limits import check_sheet, check_size
from workbench.tables.options import column_index, column_letters

Place = tuple[int, int]
"""A row and a column, from 0."""
Merge = tuple[Place, Place]

_GAP = 3
"""So many rows or columns of an empty space are kept, which still shows it to be one."""
_SMALL_SHEET = 100_000

_FILLED_CELL = regex(rb'(<(?:\w+:)?c [^<>]*?\br=")([A-Z]{1,3})(\d{1,9})("[^<>]*(?<!/)>)(?=\s*<(?!/))')
_EMPTY_CELL = regex(rb"<(?:\w+:)?c [^<>]*(?:/>|>\s*</(?:\w+:)?c>)")
_FORMULA = regex(
    rb"<(?:\w+:)?c ([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>)\s*(?:<(?:\w+:)?(?:v|is)\b[^<>/]*>([^<]*))?"
)
_HIDDEN = regex(rb'<(?:\w+:)?(row|col) ([^<>]*\bhidden="(?:1|true)"[^<>]*)>')
_ATTRIBUTE = regex(rb'(\w+)="([^"]*)"')
_REFERENCE = regex(rb'\br="([A-Z]{1,3})(\d{1,9})"')


@dataclass
class Survey:
    """What is known of a sheet beside its values. All places are those in the user's file."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    uncomputed: list[Place] = field(default_factory=list)
    """The formulas that have no stored value."""
    rows: list[int] | None = None
    """The place of each loaded row, if the sheet was closed up."""
    columns: list[int] | None = None


class Archive:
    """A workbook's file. `data` is what the loader should open to list the sheets."""

    def __init__(self, data: bytes, origin: str) -> None:
        self.data, self.origin, self.kind = data, origin, "xls"
        self._surveys: dict[str, Survey] = {}
        if not data.startswith(b"PK"):
            return
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        check_size(origin, sum(member.file_size for member in self._zip.infolist()))
        names = self._zip.namelist()
        if "content.xml" in names:
            content = _OdsContent(self._zip.read("content.xml"), origin)
            self.kind, self._surveys = "ods", content.surveys
            if content.gaps:
                self.data = self._with("content.xml", content.closed_up())
        elif any(name.startswith("xl/") for name in names):
            self.kind = "xlsx"
        else:
            raise InputError(f"{origin}: this is a zip archive, not a workbook. Unpack it and pass the table in it.")

    def sheet(self, name: str) -> tuple[bytes, Survey]:
        """The file from which to load a sheet, and its survey."""
        member = self._member(name) if self.kind == "xlsx" else None
        if member is None:
            return self.data, self._surveys.get(name, Survey())
        xml = self._zip.read(member)
        survey = Survey(uncomputed=_uncomputed(xml, b"fullCalcOnLoad" in self._zip.read("xl/workbook.xml")))
        for tag, text in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
            given = dict(_ATTRIBUTE.findall(text))
            if tag == b"col":
                survey.hidden_columns.append(range(int(given[b"min"]) - 1, int(given[b"max"])))
            elif b"r" in given:
                survey.hidden_rows.append(range(int(given[b"r"]) - 1, int(given[b"r"])))
        closed = _closed_up(xml, survey, self.origin)
        return self.data if closed is None else self._with(member, closed), survey

    def _elements(self, member: str) -> list[dict[str, str]]:
        """The attributes of each element, without their prefixes."""
        found: list[dict[str, str]] = []
        if member in self._zip.namelist():
            parser = expat.ParserCreate()
            parser.StartElementHandler = lambda _, given: found.append({k.split(":")[-1]: given[k] for k in given})
            parser.Parse(self._zip.read(member), True)
        return found

    def _member(self, name: str) -> str | None:
        links = {each.get("Id"): each.get("Target", "") for each in self._elements("xl/_rels/workbook.xml.rels")}
        members = {member.lower(): member for member in self._zip.namelist()}
        for sheet in self._elements("xl/workbook.xml"):
            if sheet.get("name") == name and "id" in sheet:
                target = links.get(sheet["id"], "").lower()
                path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")
                return members.get(path) or members.get(target)
        return None

    def _with(self, member: str, content: bytes) -> bytes:
        """A copy in memory with one member replaced, and the other sheets left out."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in dict.fromkeys(self._zip.namelist()):
                if name == member or not name.startswith("xl/worksheets/"):
                    copy.writestr(name, content if name == member else self._zip.read(name))
        return buffer.getvalue()


def _uncomputed(xml: bytes, awaits_calculation: bool) -> list[Place]:
    """A program that writes formulas stores no value for them, or stores 0 for all and asks for a calculation."""
    formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >/]", xml) else []
    zeros = awaits_calculation and all(value in (b"0", b"") for _, value in formulas)
    cells = [cell for cell, value in formulas if zeros or not (value or re.search(rb'\bt="(str|inlineStr)"', cell))]
    references = filter(None, map(_REFERENCE.search, cells))
    return [(int(found[2]) - 1, column_index(found[1].decode())) for found in references]


def _closed_up(xml: bytes, survey: Survey, origin: str) -> bytes | None:
    """The sheet without most of its empty rows and columns; None if that would save little."""
    letters: set[bytes] = set()
    digits: set[bytes] = set()
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[2])
        digits.add(cell[3])
    old_rows = {each: int(each) - 1 for each in digits}
    old_columns = {each: column_index(each.decode()) for each in letters}
    rows, columns = _with_gaps(old_rows.values()), _with_gaps(old_columns.values())
    spanned = (max(rows, default=0) + 1) * (max(columns, default=0) + 1)
    if spanned <= max(_SMALL_SHEET, 2 * len(rows) * len(columns)):
        check_sheet(origin, spanned)
        return None
    check_sheet(origin, len(rows) * len(columns))
    survey.rows, survey.columns = rows, columns
    new_row = {old: b"%d" % new for new, old in enumerate(rows, 1)}
    new_column = {old: column_letters(new).encode() for new, old in enumerate(columns)}

    def moved(cell: re.Match[bytes]) -> bytes:
        return cell[1] + new_column[old_columns[cell[2]]] + new_row[old_rows[cell[3]]] + cell[4]

    return _FILLED_CELL.sub(moved, _EMPTY_CELL.sub(b"", xml))


def _with_gaps(places: Iterable[int]) -> list[int]:
    return sorted({before for place in places for before in range(max(place - _GAP, 0), place + 1)})


class _OdsContent:
    """The loader reads all sheets of an .ods file at once, so all are surveyed."""

    def __init__(self, xml: bytes, origin: str) -> None:
        self.xml, self.origin = xml, origin
        self.surveys: dict[str, Survey] = {}
        self.gaps: list[int] = []
        """Where the tag of each long run of empty rows starts."""
        self.sheet = Survey()
        self.rows: list[int] = []
        self.row = self.column = self.height = self.width = self.declared = self.opened = 0
        self.empty = True
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.Parse(xml, True)

    def closed_up(self) -> bytes:
        parts = [self.xml[start:stop] for start, stop in zip([0, *self.gaps], [*self.gaps, None], strict=True)]
        repeat = regex(rb"""rows-repeated\s*=\s*["']\d+["']""")
        return b"".join([parts[0], *(repeat.sub(b'rows-repeated="%d"' % _GAP, part, 1) for part in parts[1:])])

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table":
            self.rows = []
            self.sheet = self.surveys[attributes.get("table:name", "")] = Survey(rows=self.rows)
            self.row = self.width = self.declared = 0
        elif tag == "table:table-column":
            first, self.declared = self.declared, self.declared + count("columns-repeated")
            self.sheet.hidden_columns += [range(first, self.declared)] * hidden
        elif tag == "table:table-row":
            self.column, self.height, self.empty = 0, count("rows-repeated"), True
            self.opened = self.parser.CurrentByteIndex
            self.sheet.hidden_rows += [range(self.row, self.row + self.height)] * hidden
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            here = (self.row, self.column)
            last = (self.row + count("rows-spanned") - 1, self.column + count("columns-spanned") - 1)
            if last != here:
                self.sheet.merges.append((here, last))
            self.column += count("columns-repeated")
            valued = any(name.startswith("office:") and name.endswith("value") for name in attributes)
            if "table:formula" in attributes and not valued and attributes.get("office:value-type") != "string":
                self.sheet.uncomputed.append(here)
            if valued or attributes.keys() & {"office:value-type", "table:formula"}:
                self.width, self.empty = max(self.width, self.column), False
                check_sheet(self.origin, (len(self.rows) + self.height) * self.width)

    def _end(self, tag: str) -> None:
        if tag == "table:table-row":
            if is_gap := self.empty and self.height > _GAP:
                self.gaps.append(self.opened)
            self.rows += range(self.row, self.row + (_GAP if is_gap else self.height))
            self.row += self.height
