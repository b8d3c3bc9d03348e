"""Tables with the quantities down the side and the runs across."""

import itertools
import re

from workbench.base.errors import InputError, listing, row_ranges
from workbench.tables.grid import Grid, filled, pick
from workbench.tables.headers import is_unit_row, split_header
from workbench.tables.layout import HEAD_ROWS
from workbench.tables.numbers import as_text, is_number, is_word

_RUN = re.compile(r"(?i)(run|test|trial|point|case|exp(eriment)?|measurement|reading)[ ._#-]*(no\.? ?)?\d+")


def is_sideways(grid: Grid, origin: str) -> bool:
    """Whether the first column clearly holds the names. Raises where it may or may not."""
    rows = [row for row in grid.rows[: HEAD_ROWS + 1] if len(set(filled(row))) > 1]
    if len(rows) < 2 or len(grid.rows) > HEAD_ROWS:
        return False
    left = min(filled(row)[0] for row in rows)
    widest = max(len(filled(row)) for row in rows)
    rows = [row for row in rows if 2 * len(filled(row)) > widest]
    side = [row[left] for row in rows if any(map(is_number, row[left + 1 :]))]
    if len(side) < 2 or not all(map(is_word, side)) or len(set(side)) < len(side):
        return False
    names = [as_text(cell) for cell in side]
    top = [as_text(cell) for cell in rows[0][left + 1 :] if cell != ""]
    headed = not any(map(is_number, top))
    if headed and any(split_header(cell)[1] for cell in top):
        return False
    beside = [pick(row, [left + 1])[0] for row in rows[headed:]]
    with_units = sum(split_header(name, names)[1] is not None for name in names)
    if (with_units >= 2 and 3 * with_units >= len(names)) or (is_unit_row(beside) and any(map(is_word, beside))):
        return True
    if all(map(_RUN.fullmatch, top)):
        return True
    if not headed and widest - 1 > len(side) and not any(map(_RUN.fullmatch, names)):
        raise InputError(
            f"{origin}: there is no header, and the first column has {listing(names, most=4)}. If these are the "
            "quantities, pass --transpose; if they are labels of rows, pass --header none."
        )
    return False


def turned(grid: Grid) -> tuple[Grid, list[str]]:
    """The grid with its columns as rows, less the titles and remarks around it; and notes on what was done."""
    wide = [index for index, row in enumerate(grid.rows) if len(filled(row)) > 1] or [0, len(grid.rows) - 1]
    rows = grid.rows[wide[0] : wide[-1] + 1]
    notes = ["The quantities run down the side, so each column was read as a row, and numbered as that column."]
    outside = [i for i, row in enumerate(grid.rows) if filled(row) and not wide[0] <= i <= wide[-1]]
    if outside:
        notes.append(f"Passed over {row_ranges(grid.numbers[index] for index in outside)}, outside the table.")
    columns = [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]
    return Grid(columns, [grid.first_column + index + 1 for index in range(len(columns))]), notes
