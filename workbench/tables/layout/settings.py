"""Settings between runs, such as `Voltage (V), 48`, told from runs whose label or first reading is a word."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.base.arrays import Mask
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.tables.layout.grid import filled, pick
from workbench.tables.layout.headers import split_header
from workbench.tables.layout.strays import LONGEST_STRAY, MOST_STRETCHES, stretches
from workbench.tables.layout.summaries import values_at
from workbench.tables.units.spelling import is_unit
from workbench.tables.units.suffixes import suits
from workbench.tables.values.cells import Body, Row
from workbench.tables.values.numbers import Cell, as_text, is_missing, is_number, is_word, read_number

_MOST_SETTINGS = 20
_STATEMENT = regex(r"[^\W\d][^=:]*[=:]\s*[-+−]?[.,]?\d.*")
_SETTING = regex(
    r"(?i)(?:\w+[ _])?(?:volt(?:age|s)?|current|power|flow(?: ?rate)?|speed|rpm|pressure|set ?point|load|frequency"
    r"|heater|temp(?:erature)?|velocity|spannung|strom|leistung|tensi[oó]n|voltaje|puissance|potencia|d[eé]bit|caudal)"
)
_PLACE = regex(
    r"(?i)in(?:let)?|out(?:let)?|entry|entrance|exit|mid(?:dle)?|cent(?:re|er)|top|bottom|base|root|tip|(?:up|down)stream"
    r"|e(?:in|ntr)(?:tritt|lass|ada|[eé]e|ata)|aus(?:tritt|lass)|salida|sortie|sa[ií]da|uscita|вход|выход|入口|出口"
)


def _is_key(cell: Cell) -> bool:
    """Whether a cell announces a value, as `Voltage (V)` and `Flow =` do."""
    text = as_text(cell)
    return is_word(cell) and (text.endswith((":", "=")) or all(split_header(text)))


def _is_time(header: str) -> bool:
    name, unit = split_header(header)
    return unit in ("s", "sec", "ms", "min", "h") or (unit is None and suits("s", name))


def is_statement(row: Row) -> bool:
    """Whether each cell of a row is like `Voltage = 48 V`."""
    return all(_STATEMENT.fullmatch(as_text(cell)) for cell in row if cell != "")


def is_pairs(row: Row) -> bool:
    """Whether a row consists of names, each followed by one value and perhaps its unit."""
    cells = [cell for cell in row if cell != ""]
    if len(cells) < 2 or not is_word(cells[0]) or any(is_missing(as_text(cell)) for cell in cells):
        return False
    names = [cell for cell in cells if is_word(cell) and not is_unit(as_text(cell)) and cell not in ("=", ":")]
    adjacent = any(is_number(left) and is_number(right) for left, right in itertools.pairwise(cells))
    return len(set(names)) == len(names) and not adjacent


@frozen()
class _Table:
    """What a row of data looks like."""

    numeric: Sequence[int]
    usual: float
    """How many numbers it has."""
    keyed: bool
    """Whether it has a label such as `Run 1:`, so that such a label says nothing."""
    clocks: Sequence[int]
    """The columns of time."""

    def is_setting(self, row: Row, apart: bool, among_keys: bool, between_ticks: bool) -> bool:
        cells, lead = pick(row, filled(row)), filled(row)[0]
        numbers = sum(map(is_number, pick(row, self.numeric)))
        misplaced, key = lead in self.numeric, not self.keyed and _is_key(cells[0])
        sparse = numbers + misplaced < self.usual
        if not is_pairs(row):
            named = key or (apart and sparse and as_text(cells[0])[0].isalpha())
            return named and misplaced and (apart or sparse)
        if misplaced:
            return key or apart or between_ticks or self._names_setting(row)
        return (key and (sparse or (apart and among_keys))) or (apart and 2 * numbers <= self.usual)

    def _names_setting(self, row: Row) -> bool:
        """For a word and its value among the rows of data, where the word stands in a column of numbers."""
        cells, lead = pick(row, filled(row)), filled(row)[0]
        if _has_unit(cells) or _SETTING.fullmatch(as_text(cells[0])):
            return True
        # `outlet, , 58` below stations 1 to 4 is one more station, with its reading in the proper column.
        is_station = lead not in self.clocks and (_PLACE.fullmatch(as_text(cells[0])) or row[lead + 1] == "")
        return len(cells) < self.usual and not is_station


def _is_between_ticks(body: Body, clocks: Sequence[int], start: int, stop: int) -> bool:
    """Whether a log's time takes one usual step across these rows, which leaves no time for them to be readings."""
    around = [each for each in (start - 2, start - 1, stop, stop + 1) if 0 <= each < len(body.rows)]
    if not clocks or len(around) < 3 or start == 0 or stop == len(body.rows):
        return False
    steps = np.diff(values_at(body.columns[clocks[0]], around))
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.2, atol=0))


def _has_unit(cells: Row) -> bool:
    """As `Voltage, 48, V` has."""
    return len(cells) > 2 and is_number(cells[1]) and is_word(cells[2]) and is_unit(as_text(cells[2]))


def before_headers(body: Body, keep: Mask, numbers: NDArray[np.int16], headers: list[int]) -> Iterator[int]:
    """The positions of the few rows between an empty one and a repeated header, if they are unlike the data.

    They may have their names above their values, or only units beside them.
    """
    if not headers or not numbers[keep].any():
        return
    usual = np.median(numbers[keep & (numbers > 0)])
    starts, stops = stretches(keep)
    for index in np.unique(np.searchsorted(stops, headers, side="right") - 1)[:MOST_STRETCHES].tolist():
        start, stop = int(starts[index]), int(stops[index])
        if index < 1 or stop - start > _MOST_SETTINGS or filled(body.row(start - 1)):
            continue
        rows = [body.row(position) for position in range(start, stop)]
        names = {name for name, value in zip(rows[0], rows[-1], strict=True) if is_word(name) and is_number(value)}
        headed = len(names) > 1 and not numbers[start:stop][:-1].any() and 1 < len(rows) <= 3
        if headed or (numbers[start:stop].max() < usual and all(map(_has_units, rows))):
            yield from range(start, stop)


def _has_units(row: Row) -> bool:
    texts = [cell for cell in row if isinstance(cell, str) and cell]
    return any(number.unit if (number := read_number(text)) else is_word(text) and is_unit(text) for text in texts)


def find_settings(
    body: Body,
    names: Sequence[str],
    numeric: Sequence[int],
    keep: Mask,
    data: Mask,
    candidates: Mask,
    headers: list[int],
) -> Iterator[int]:
    """The positions of the candidates that are settings. `data` marks the rows that are mostly numbers."""
    starts, stops = stretches(candidates)
    if not len(starts):
        return
    sample = [body.row(position) for position in np.flatnonzero(data)[:: max(np.count_nonzero(data) // 50, 1)]]
    usual = float(np.median([sum(map(is_number, pick(row, numeric))) for row in sample]))
    clocks = [index for index, name in enumerate(names) if index in numeric and _is_time(name)]
    table = _Table(numeric, usual, 2 * sum(_is_key(row[filled(row)[0]]) for row in sample) > len(sample), clocks)
    padded = np.concatenate([[False], keep, [False]])
    # Settings that lead into a repeated header need no empty row above them.
    apart = (~padded[starts] & ~padded[stops + 1]) | np.isin(stops, headers)
    chosen = (stops - starts <= LONGEST_STRAY) & (apart | (len(starts) <= MOST_STRETCHES))
    for start, stop, alone in zip(starts[chosen], stops[chosen], apart[chosen].tolist(), strict=True):
        rows = {position: body.row(position) for position in range(start, stop)}
        keys = all(_is_key(row[filled(row)[0]]) for row in rows.values())
        ticks = _is_between_ticks(body, clocks, int(start), int(stop))
        yield from (position for position, row in rows.items() if table.is_setting(row, alone, keys, ticks))
