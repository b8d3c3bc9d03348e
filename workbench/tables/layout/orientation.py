"""Tables with the quantities down the side and the runs across."""

import itertools
import math
import statistics

from workbench.base.asking import Unanswered, Want
from workbench.base.errors import listing, row_ranges
from workbench.base.patterns import regex
from workbench.tables.layout.finding import HEAD_ROWS
from workbench.tables.layout.grid import Grid, filled, pick
from workbench.tables.layout.headers import is_unit_row, split_header
from workbench.tables.values.cells import Row
from workbench.tables.values.numbers import as_text, is_number, is_word, read_number

_RUN = regex(r"(?i)(run|test|trial|point|case|exp(eriment)?|measurement|reading)[ ._#-]*(no\.? ?)?\d+")
_ACROSS = regex(r"(?i)((run|test|trial|point|exp(eriment)?|item|quantity|parameter|variable|n[or]|number)s?\W*)*")
_SYMBOL = regex(
    r"(Re|Nu|Pr|Ra|Gr|St|Pe|We|Bo|Ja|NTU|UA|LMTD|[dΔ][TPp]|rho|mu|cp|[hqfkx])(_\w+)?|[TtPpQmuUVDL]_[^\W\d]\w*|"
    r"T(in|out|sat|wall|w|s)|"
    r"(?i:(.+ )?(temp(erature)?|pressure|velocity|flow( rate)?|flux|power|voltage|current)( .+)?)"
)


def is_sideways(grid: Grid, origin: str) -> bool:
    """Whether the first column clearly holds the names. Raises where it may or may not."""
    rows = [row for row in grid.rows[: HEAD_ROWS + 1] if len(set(filled(row))) > 1]
    if len(rows) < 2 or len(grid.rows) > HEAD_ROWS:
        return False
    left = min(filled(row)[0] for row in rows)
    widest = max(len(filled(row)) for row in rows)
    rows = [row for row in rows if 2 * len(filled(row)) > widest]
    rows = [row[left:] for row in rows]
    return _are_runs_across(rows) or _are_names_down_side(rows, widest, origin)


def _are_names_down_side(rows: list[Row], widest: int, origin: str) -> bool:
    side = [row[0] for row in rows if any(map(is_number, row[1:]))]
    if len(side) < 2 or not all(map(is_word, side)) or len(set(side)) < len(side):
        return False
    names = [as_text(cell) for cell in side]
    top = [as_text(cell) for cell in rows[0][1:] if cell != ""]
    headed = not any(map(is_number, top))
    if headed and any(split_header(cell)[1] for cell in top):
        return False
    if _have_units(names, [pick(row, [1])[0] for row in rows[headed:]]) or all(map(_RUN.fullmatch, top)):
        return True
    symbols = 2 * sum(_SYMBOL.fullmatch(name) is not None for name in names) > len(names)
    if not headed and (widest - 1 > len(side) or symbols) and not any(map(_RUN.fullmatch, names)):
        raise Unanswered(
            f"{origin}: there is no header, and the first column has {listing(names, most=4)}. If these are the "
            "quantities, pass --transpose; if they are labels of rows, pass --header none.",
            [Want("transpose"), Want("header", ("none",))],
        )
    return False


def _have_units(names: list[str], beside: Row) -> bool:
    """Whether units stand in the names or in the next column. A third will do, as groups such as Re have none."""
    with_units = sum(split_header(name, names)[1] is not None for name in names)
    return (with_units >= 2 and 3 * with_units >= len(names)) or (is_unit_row(beside) and any(map(is_word, beside)))


def _are_runs_across(rows: list[Row]) -> bool:
    """Whether the top row numbers or labels the runs, and each row below it has one quantity."""
    corner, top = as_text(rows[0][0]), [as_text(cell) for cell in rows[0][1:] if cell != ""]
    body = [row for row in rows[1:] if any(map(is_number, row[1:]))]
    names = [as_text(row[0]) for row in body]
    if len(top) < 2 or len(names) < 2 or not all(map(is_word, names)) or len(set(names)) < len(names):
        return False
    if any(_SYMBOL.fullmatch(cell) or split_header(cell)[1] for cell in [corner, *top]):
        return False
    return not any(map(_RUN.fullmatch, names)) and _are_quantities(names, body, corner, top)


def _are_quantities(names: list[str], body: list[Row], corner: str, top: list[str]) -> bool:
    """Whether the rows are quantities. The less the top row looks like a count of runs, the more they must show it."""
    known = sum(bool(_SYMBOL.fullmatch(name) or split_header(name, names)[1]) for name in names)
    counted = any(top == [str(first + step) for step in range(len(top))] for first in (0, 1))
    if not counted and not all(map(is_word, top)):
        return known >= 2 and _ACROSS.fullmatch(corner) is not None
    if counted and (known >= 2 or (corner and _ACROSS.fullmatch(corner))):
        return True
    return (counted or known >= max(2, len(names) / 2)) and _differ_in_size(body)


def _differ_in_size(body: list[Row]) -> bool:
    """Whether the rows lie a decade further apart than the values within a row.

    One quantity keeps its size from run to run, and different quantities seldom share one.
    """
    sizes = [
        [math.log10(abs(n.value)) for cell in row[1:] if (n := read_number(as_text(cell))) and n.value] for row in body
    ]
    sizes = [row for row in sizes if row]
    if len(sizes) < 2:
        return False
    middles = [statistics.median(row) for row in sizes]
    return max(middles) - min(middles) > 1 + statistics.median(max(row) - min(row) for row in sizes)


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
