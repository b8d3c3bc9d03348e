"""Rows of cells as a file has them, before anything is known of the table among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.base.asking import Unanswered, Want
from workbench.base.errors import listing
from workbench.base.patterns import regex
from workbench.tables.options import Range, range_text
from workbench.tables.values.cells import Row
from workbench.tables.values.numbers import as_text, is_number


@dataclass
class Grid:
    rows: list[Row]
    numbers: list[int]
    """Each row's number for the user."""
    first_column: int = 0
    """The place in the file of each row's first cell."""


def cropped(grid: Grid, area: Range | None) -> Grid:
    if area is None:
        return grid
    inside = [index for index, number in enumerate(grid.numbers) if area.first_row <= number <= area.last_row]
    rows = [grid.rows[index][area.columns] for index in inside]
    return Grid(rows, [grid.numbers[index] for index in inside], area.columns.start)


def filled(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row) if cell != ""]


def pick(row: Row, columns: Sequence[int]) -> Row:
    return [row[index] if index < len(row) else "" for index in columns]


def is_rule(row: Row) -> bool:
    """Whether a row is a line drawn with dashes."""
    cells = [as_text(cell) for cell in row if cell != ""]
    return bool(cells) and all(re.fullmatch(r"[-=_+:|─━═ ]{3,}", cell) for cell in cells)


class SeveralTablesError(Unanswered):
    ranges: Sequence[str] = ()


def several_tables(origin: str, ranges: Sequence[str]) -> SeveralTablesError:
    error = SeveralTablesError(
        f"{origin}: there is more than one table, at {listing(ranges, most=30)}. "
        f"Choose one, as in --range {ranges[0]}.",
        [Want("range", tuple(ranges))],
    )
    error.ranges = ranges
    return error


_UNITS_LABEL = regex(
    r"(?i)[\[(]?(units?( of measure(ment)?)?|uom|einheit(en)?|unit[éeà]s?|unidad(es?)?|eenheid|enhet|jednostk[ai]|"
    r"birim|ед(\.|иниц[аы])( изм.*)?|[单単單]位|단위)[\])]?:?"
)


def is_labelled_units(row: Row) -> bool:
    """Whether a row calls itself the row of units, which it may do and yet hold none."""
    cells = [as_text(cell) for cell in row if cell != ""]
    return bool(cells and _UNITS_LABEL.fullmatch(cells[0])) and not any(is_number(c) and c != "1" for c in cells)


def unit_texts(row: Row) -> list[str]:
    """A row of units, without its own label."""
    texts = [as_text(cell) for cell in row]
    if is_labelled_units(row):
        texts[filled(row)[0]] = ""
    return texts


def extent(grid: Grid, first: int, last: int, typical: int) -> str:
    """The range of some rows, as wide as a typical one of them. It is open below if it reaches the grid's end."""
    places = [grid.first_column + index for row in (first, typical) for index in filled(grid.rows[row])]
    text = range_text(grid.numbers[first], grid.numbers[last], min(places), max(places))
    return text.rstrip("0123456789") if last == len(grid.rows) - 1 else text
