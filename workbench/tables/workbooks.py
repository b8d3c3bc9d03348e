"""Workbooks: .xlsx, .xls and .ods."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

from workbench.base.errors import InputError, did_you_mean, listing
from workbench.tables.archives import Merge, inspect
from workbench.tables.assembly import assemble
from workbench.tables.cells import Row
from workbench.tables.frames import as_cell
from workbench.tables.grid import Grid, cropped
from workbench.tables.layout import HEAD_ROWS
from workbench.tables.limits import check_sheet
from workbench.tables.numbers import is_number
from workbench.tables.options import Options
from workbench.tables.table import Reading, Table


def read_workbook(data: bytes, options: Options, origin: str) -> Table:
    """The sheet that the user named; else the first that holds a table, or failing that, any numbers."""
    import python_calamine as calamine

    with _loading(origin):
        kind, merges = inspect(data, origin) if data.startswith(b"PK") else ("xls", {})
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    if options.sheet is not None:
        names = [_named(options.sheet, [each.name for each in sheets], origin)]
    else:
        names = [
            each.name for each in sorted(sheets, key=lambda each: each.visible != calamine.SheetVisibleEnum.Visible)
        ]

    best: tuple[int, str, Grid] | None = None
    for name in names:
        with _loading(origin):
            grid = cropped(_grid(book.get_sheet_by_name(name), merges.get(name, []), origin), options.range)
        rank = _rank(grid)
        if best is None or rank > best[0]:
            best = rank, name, grid
        if rank == _TABLE:
            break
    if best is None:
        raise InputError(f"{origin}: the workbook has no sheet with cells.")
    _, name, grid = best
    others = [f'"{each}"' for each in names if each != name]
    notes = (f'Read sheet "{name}", and not {listing(others, "or")}; --sheet picks another.',) if others else ()
    try:
        table = assemble(grid, options, Reading(origin, kind, sheet=name, notes=notes))
    except InputError as error:
        if not others:
            raise
        raise InputError(f'{error} That is on sheet "{name}"; --sheet picks {listing(others, "or")}.') from None
    return table


_TABLE = 1 << 30


def _rank(grid: Grid) -> int:
    """How much a sheet looks like data: a cover sheet has a number here and there, and a table has rows of them."""
    counts = [sum(map(is_number, row)) for row in grid.rows[:HEAD_ROWS]]
    if sum(count > 1 for count in counts) > 1:
        return _TABLE
    return 2 * sum(count * count for count in counts) + any(cell != "" for row in grid.rows for cell in row)


@contextlib.contextmanager
def _loading(origin: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        cause = (
            "protected by a password" if "password" in str(error).lower() else "damaged, cut short or not a workbook"
        )
        raise InputError(f"{origin}: the file is {cause}. Open it and save it again as .xlsx or CSV.") from None


def _named(sheet: str | int, names: list[str], origin: str) -> str:
    """A sheet by its name, or else by its position from 1."""
    wanted = str(sheet)
    by_position = {str(position): name for position, name in enumerate(names, 1)}
    loosely = {name.strip().lower(): name for name in names}
    if isinstance(sheet, int) and wanted in by_position:
        return by_position[wanted]
    if found := (wanted in names and wanted) or loosely.get(wanted.strip().lower()) or by_position.get(wanted):
        return found
    known = listing(f'"{name}"' for name in names)
    raise InputError(
        f'{origin}: there is no sheet "{sheet}". The sheets, from 1, are {known}.{did_you_mean(wanted, names)}'
    )


def _grid(sheet: Any, merges: list[Merge], origin: str) -> Grid:
    if sheet.end is None:
        return Grid([], [])
    check_sheet(origin, sheet.end[0] + 1, sheet.end[1] + 1)
    rows: list[Row] = [[as_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or merges:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        # A number merged across columns belongs to the first of them; a label belongs to all.
        width = 1 if is_number(value) else min(right + 1, len(rows[top])) - left
        for row in rows[top : bottom + 1]:
            row[left : left + width] = [value] * width
    return Grid(rows, list(range(1, len(rows) + 1)))
