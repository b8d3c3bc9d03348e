"""Finds a table among the first rows of a file or sheet: its names, its units, and where its rows start."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field

from workbench.base.errors import InputError, row_ranges
from workbench.base.patterns import regex
from workbench.tables.formats.splitting import resplit
from workbench.tables.layout.column_groups import group_labels, is_group_row
from workbench.tables.layout.grid import (
    Grid,
    extent,
    filled,
    is_labelled_units,
    is_rule,
    pick,
    several_tables,
    unit_texts,
)
from workbench.tables.layout.headers import is_unit_row, split_header
from workbench.tables.layout.settings import is_pairs
from workbench.tables.values.cells import Row
from workbench.tables.values.numbers import Cell, as_text, is_number, is_word

HEAD_ROWS = 400
"""How many rows are searched for the header."""

_COUNTER_NAME = regex(
    r"(?i)#|n[or]?\.?|i|id|x_value|.*(index|number|run|test|trial|point|case|sample|scan|time|step|series|row).*|t"
)


@dataclass
class Layout:
    start: int
    """The place in the grid of the first row below the header."""
    numeric: list[int]
    """The columns that hold numbers."""
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    header_row: int | None = None
    unit_row: int | None = None
    above: list[Row] = field(default_factory=list)
    """Every row before the first one of data, to know them if they come again."""
    width: int = 0
    """How many fields a row should have."""
    notes: list[str] = field(default_factory=list)


def find_layout(grid: Grid, header: int | None, origin: str) -> Layout:
    """`header` is the row that the user named, 0 for none, or None to search for it."""
    rows = grid.rows
    at = _named_row(grid, header, origin) if header else None
    first = 0 if at is None else at + 1
    block = _largest_block(rows, first, (first if header else 0) + HEAD_ROWS)
    numeric = _numeric_columns(rows[block.start : block.stop])
    widths = Counter(len(rows[index]) for index in block)
    layout = Layout(0, numeric, width=widths.most_common(1)[0][0] if widths else 0)

    unit_at = None
    if header is None and block:
        at, unit_at = _find_header(grid, block, layout)
    elif header is None:
        at = max(range(min(len(rows), 20)), key=lambda index: len(filled(rows[index])))
    if at is None:
        layout.start = min(_first_data_row(rows, block, numeric), block.start)
        if header is None:
            layout.notes.append("No header was found, so the columns are named by position. --header ROW names one.")
    else:
        _take_header(grid, layout, at, unit_at, block)

    top = layout.start if at is None else at - bool(layout.groups)
    if header is None and block:
        _refuse_table_above(grid, top, block, origin)
    _note_rows_above(grid, layout, at, unit_at)
    return layout


def _note_rows_above(grid: Grid, layout: Layout, at: int | None, unit_at: int | None) -> None:
    used = {at, unit_at, at - 1 if layout.groups and at else None}
    passed = [grid.numbers[i] for i in range(layout.start) if filled(grid.rows[i]) and i not in used]
    if passed := [number for number in passed if number != layout.unit_row]:
        layout.notes.insert(0, f"Passed over {row_ranges(passed)}, above the data.")
    layout.above = [row for row in grid.rows[: layout.start] if filled(row)]


def _named_row(grid: Grid, header: int, origin: str) -> int:
    if header not in grid.numbers or not filled(grid.rows[grid.numbers.index(header)]):
        raise InputError(f"{origin}: --header names row {header}, which is empty or outside the table.")
    return grid.numbers.index(header)


def _blocks(rows: list[Row], first: int, last: int) -> list[tuple[range, int]]:
    """Each run of rows that have numbers, and how many numbers it has."""
    counts = [sum(map(is_number, row)) for row in rows[first:last]]
    blocks, start = [], first
    for has_numbers, group in itertools.groupby(counts, bool):
        run = list(group)
        if has_numbers:
            blocks.append((range(start, start + len(run)), run))
        start += len(run)
    # A long list of settings, with one number in each row, must not outweigh a short table.
    return [(block, sum(count * count for count in run)) for block, run in blocks]


def _largest_block(rows: list[Row], first: int, last: int) -> range:
    blocks = _blocks(rows, first, last) or _blocks(rows, last, len(rows))
    if len(blocks) > 1:
        # Settings are a name and a value; a block of that kind yields to any later block with a header.
        tables = [each for each in blocks[:-1] if not _are_settings(rows, each[0], blocks[-1][0])]
        blocks = [*tables, blocks[-1]]
    block = max(blocks, key=lambda each: each[1])[0] if blocks else range(0)
    return block[:HEAD_ROWS]


def _are_settings(rows: list[Row], block: range, table: range) -> bool:
    """Whether each row of a block starts with a name, unlike those of a later table that has a header."""

    def named(row: Row) -> bool:
        cell = row[filled(row)[0]]
        return is_word(cell) and not as_text(cell)[0].isdigit()

    headed = table.start > 0 and sum(map(is_word, rows[table.start - 1])) > 1
    keys = [rows[index][filled(rows[index])[0]] for index in block]
    distinct = len(set(keys)) == len(keys)
    return headed and distinct and all(named(rows[i]) for i in block) and not any(named(rows[i]) for i in table[:3])


def _numeric_columns(rows: list[Row]) -> list[int]:
    columns = itertools.zip_longest(*rows, fillvalue="")
    counts = [(sum(map(is_number, column)), sum(map(is_word, column))) for column in columns]
    most = [index for index, (numbers, words) in enumerate(counts) if numbers and numbers >= words]
    return most or [index for index, (numbers, _) in enumerate(counts) if numbers]


def _is_data(row: Row, numeric: list[int]) -> bool:
    cells = pick(row, numeric)
    return sum(map(is_number, cells)) > sum(map(is_word, cells))


def _first_data_row(rows: list[Row], block: range, numeric: list[int]) -> int:
    return next((index for index in range(block.stop) if _is_data(rows[index], numeric)), block.start)


def _split_as_data(row: Row, layout: Layout) -> Row:
    """A header row, split again if it has another separator than the rows below it."""
    cells = [as_text(row[index]) for index in filled(row)]
    if 0 < len(cells) < layout.width and len(row) < layout.width and (len(cells) == 1 or len(row) < layout.width - 1):
        return resplit("\t".join(cells), layout.width) or row
    return row


def _is_heading(row: Row, layout: Layout) -> bool:
    """Whether a row has words above at least half of the columns of numbers."""
    cells = pick(row, layout.numeric)
    words = sum(map(is_word, cells))
    enough = 2 * words >= len(cells) and words > sum(map(is_number, cells))
    return enough and (len(set(row) - {""}) > 1 or len(cells) == 1 or len(filled(row)) == len(row) <= 2)


def _find_header(grid: Grid, block: range, layout: Layout) -> tuple[int | None, int | None]:
    """The places in the grid of the names and of the units."""
    rows, numeric = grid.rows, layout.numeric
    data = next((index for index in block if _is_data(rows[index], numeric)), block.start)
    # A row that is split as the data are outranks a remark that happens to have as many words as there are columns.
    headed = [index for index in range(data) if _is_heading(rows[index], layout) and not _is_failure(rows, index)]
    headed_once_split = [index for index in range(data) if _is_heading(_split_as_data(rows[index], layout), layout)]
    wide = [index for index in headed if 2 * len(filled(rows[index])) > layout.width or len(numeric) > 2]
    candidates = wide or [index for index in headed_once_split if not _is_failure(rows, index)] or headed
    if not candidates:
        return _partial_header(rows, _first_data_row(rows, block, numeric), block, numeric), None

    # Settings such as `Voltage, 48, V` can stand between the header and the longest block.
    at = ([index for index in candidates if not _is_setting(rows[index : index + 3], numeric)] or candidates)[-1]
    return _first_occurrence(rows, *_names_and_units(rows, at, layout, headed, headed_once_split))


def _names_and_units(
    rows: list[Row], at: int, layout: Layout, headed: list[int], headed_once_split: list[int]
) -> tuple[int, int | None]:
    """The last row of words, `at`, may hold the names, the units, or a logger's remarks below both."""
    numeric = layout.numeric
    near = [index for index in range(max(at - 4, 0), at + 1) if filled(rows[index]) and not is_rule(rows[index])]
    for upper, lower in reversed(list(itertools.pairwise(near[-3:]))):
        covers = len(filled(_split_as_data(rows[upper], layout))) >= len(filled(rows[lower])) - 1 or _has_repeats(
            rows[lower]
        )
        if (
            upper in headed_once_split
            and covers
            and _are_units_below(rows[upper], _split_as_data(rows[lower], layout), numeric)
        ):
            return upper, lower
    units_above = len(near) > 1 and near[-2] in headed and is_unit_row(pick(rows[near[-2]], numeric))
    return at, near[-2] if units_above else None


def _first_occurrence(rows: list[Row], at: int, unit_at: int | None) -> tuple[int, int | None]:
    """A header that is repeated starts the table where it first stands."""
    earliest = next(index for index in range(at + 1) if rows[index] == rows[at])
    if earliest < at and (unit_at is None or rows[earliest + unit_at - at] == rows[unit_at]):
        return earliest, None if unit_at is None else earliest + unit_at - at
    return at, unit_at


def _is_setting(rows: list[Row], numeric: list[int]) -> bool:
    """Whether the first of some rows is a name with a number, or with a word and then an empty row."""
    remark = len(filled(rows[0])) == 2 < len(numeric) and not all(map(filled, rows))
    return is_pairs(rows[0]) and (remark or any(map(is_number, rows[0])))


def _are_units_below(upper: Row, lower: Row, numeric: list[int]) -> bool:
    """A name that is merged down into the row of units stands in both rows, and is left out of the judgement."""
    if is_unit_row(pick(lower, numeric)) or is_labelled_units(lower):
        return True
    own = [
        (above, cell) for above, cell in zip(pick(upper, numeric), pick(lower, numeric), strict=True) if above != cell
    ]
    names, cells = [above for above, _ in own], [cell for _, cell in own]
    # Different letters below one label are symbols, such as L and h.
    symbols = _has_repeats(names) and not _has_repeats(cells) and all(len(as_text(cell)) < 2 for cell in cells)
    return is_unit_row(cells) and not symbols


def _has_repeats(row: Row) -> bool:
    return len(set(row) - {""}) < len(filled(row))


def _is_failure(rows: list[Row], index: int) -> bool:
    """Whether a row below the first has one word over and over, as a run that failed has."""
    words = Counter(cell for cell in rows[index] if is_word(cell))
    repeated = [word for word, count in words.items() if count > 1]
    return (
        index > 0 and len(repeated) == 1 and len(words) <= 2 and not is_unit_row(repeated) and _has_names(rows, index)
    )


def _has_names(rows: list[Row], index: int) -> bool:
    return len(filled(rows[index - 1])) >= len(filled(rows[index])) and any(
        split_header(as_text(cell))[1] is None for cell in rows[index] if cell != ""
    )


def _partial_header(rows: list[Row], data: int, block: range, numeric: list[int]) -> int | None:
    """A header that names few of the columns, or most of them by numbers, as in `x, 10, 20, 30`."""
    if len(block) > 1 and any(map(is_word, pick(rows[block.start], numeric))):
        worded = [index for index in numeric if is_word(pick(rows[block.start], [index])[0])]
        whole = len(filled(rows[block.start])) >= len(filled(rows[block[1]]))
        if whole and not any(is_word(cell) for index in block[1:] for cell in pick(rows[index], worded)):
            return block.start
    above = [index for index in range(data) if sum(map(is_word, set(rows[index]))) > 1]
    return above[-1] if above and any(map(is_word, pick(rows[above[-1]], numeric))) else None


def _take_header(grid: Grid, layout: Layout, at: int, unit_at: int | None, block: range) -> None:
    rows = grid.rows
    names = [as_text(cell) for cell in _split_as_data(rows[at], layout)]
    names[0] = re.sub(r"^(#+|%|//)\s*(?=[^\W\d])", "", names[0])
    below = next((i for i in range(at + 1, len(rows)) if filled(rows[i]) and not is_rule(rows[i])), None)
    if unit_at is None and below is not None and _are_units(_split_as_data(rows[below], layout), layout.numeric):
        unit_at = below
    layout.names, layout.header_row, layout.start = names, grid.numbers[at], max(at, unit_at or 0) + 1
    if unit_at is not None:
        _take_units(grid, layout, at, unit_at)
    if at > 0 and at - 1 != unit_at and is_group_row(rows[at - 1], names):
        layout.groups = group_labels(rows[at - 1], len(names))
        layout.notes.append(f"Row {grid.numbers[at - 1]} was taken as labels of groups of columns.")
    if block:
        _align(layout, [rows[index] for index in block if index >= layout.start])
    layout.width = max(layout.width, len(layout.names))


def _take_units(grid: Grid, layout: Layout, at: int, unit_at: int) -> None:
    rows, names = grid.rows, layout.names
    layout.units = unit_texts(_split_as_data(rows[unit_at], layout))
    # Saved as text, a name that was merged over several units stands above the first of them only.
    for index in range(1, min(len(names), len(layout.units))):
        if not names[index] and layout.units[index] and layout.units[index - 1] and unit_at > at:
            names[index] = names[index - 1]
    layout.unit_row = grid.numbers[unit_at]
    # A logger may add a row that says how each channel was sampled.
    after = rows[layout.start] if layout.start < len(rows) else []
    if after and _is_heading(after, layout) and not any(map(is_number, after)):
        layout.start += 1


def _are_units(row: Row, numeric: list[int]) -> bool:
    """A row of dashes is a row of units only if it has no label beside them, as a row of missing values would."""
    cells = pick(row, numeric)
    dashes = set(cells) <= {"-", ""}
    return is_labelled_units(row) or (is_unit_row(cells) and not (dashes and any(map(is_word, row))))


def _align(layout: Layout, data: list[Row]) -> None:
    """Settles which column has no name where the header is one field short."""
    names = layout.names
    if (
        not data
        or min(len(row) for row in data) <= len(names)
        or not all(filled(row)[-1] >= len(names) for row in data)
    ):
        layout.width = min(layout.width, len(names))
        return
    if layout.width - (not any(row[-1] != "" for row in data)) != len(names) + 1:
        layout.width = len(names)
        return
    firsts = [row[0] for row in data]
    text_at_end = sum(is_word(row[len(names)]) for row in data) * 2 > len(data)
    row_names = all(map(is_word, firsts)) and split_header(names[0])[1] is not None
    if row_names or (_counts_up(firsts) and not _COUNTER_NAME.fullmatch(names[0]) and not text_at_end):
        layout.names, layout.units, layout.groups = ["", *names], ["", *layout.units], []
        which = "first"
    else:
        which = "last"
    layout.notes.append(
        f"The header is one field shorter than the rows; the {which} column was taken as the unnamed one."
    )


def _counts_up(cells: list[Cell]) -> bool:
    texts = [as_text(cell) for cell in cells]
    return len(texts) > 1 and any(texts == [str(start + i) for i in range(len(texts))] for start in (0, 1))


def _refuse_table_above(grid: Grid, top: int, main: range, origin: str) -> None:
    rows = grid.rows
    for block, _ in _blocks(rows, 0, top):
        numeric = _numeric_columns(rows[block.start : block.stop])
        heading = pick(rows[block.start - 1], numeric) if block.start else []
        headed = len(heading) > 1 and all(map(is_word, heading))
        if headed and len(block) > 1 and not _are_settings(rows, block, main):
            first = block.start - 1 - (block.start > 1 and is_unit_row(heading))
            spans = [(first, block[-1], block[-1]), (top, len(rows) - 1, main[-1])]
            ranges = [extent(grid, *span) for span in spans]
            raise several_tables(origin, ranges)
