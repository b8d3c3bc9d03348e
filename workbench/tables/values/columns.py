"""From a column's cells to its values: numbers or labels, thousands separators, units in the cells."""

from collections import Counter
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.errors import place
from workbench.base.records import frozen
from workbench.tables.layout.headers import Heading
from workbench.tables.table import Column
from workbench.tables.units.spelling import spell
from workbench.tables.values.cells import Cells, recoded
from workbench.tables.values.numbers import Decimal, Number, as_text, is_missing, read_number

_MANY_TEXTS = 2_000
_BLANK_LABELS = frozenset({"-", "--", "–", "—", "n/a", "N/A", "#N/A", "NaN", "nan"})


@frozen(eq=False)
class Census:
    """Which cells of a column hold numbers, and which hold words."""

    readings: list[Number | None]
    """The number in each distinct text."""
    numbers: Mask
    words: Mask

    @classmethod
    def of(cls, cells: Cells, decimal: Decimal) -> "Census":
        names = cells.names
        # A million time stamps are not worth reading one by one.
        many = len(names) > _MANY_TEXTS and not cells.converted().any()
        if many and not any(map(read_number, names[:: len(names) // _MANY_TEXTS])):
            return cls([None] * len(names), cells.converted(), cells.filled())
        readings = [read_number(name) for name in names]
        if decimal.forced:
            readings = [r if r and (r.ambiguous or r.mark in (None, decimal.mark)) else None for r in readings]
        words = [reading is None and not is_missing(name) for name, reading in zip(names, readings, strict=True)]
        return cls(readings, cells.converted() | cells.where([r is not None for r in readings]), cells.where(words))

    @property
    def mostly_numbers(self) -> bool:
        return bool(np.count_nonzero(self.numbers) >= max(int(np.count_nonzero(self.words)), 1))


def make_column(heading: Heading, cells: Cells, decimal: Decimal, rows: Index, origin: str) -> tuple[Column, list[str]]:
    """The column, and a note on each thing that was assumed."""
    census = Census.of(cells, decimal)
    if not _is_numeric(heading, cells, census):
        return Column(heading.name, heading.header, heading.unit, _labels(cells)), []
    title = heading.header or heading.name
    doubt = heading.doubt and f"{place(origin, column=title)}: {heading.doubt}"
    values = np.full(cells.size, np.nan) if cells.numbers is None else cells.numbers
    if cells.texts is None or not cells.names:
        doubt = doubt or _thousands_doubt(heading, values, decimal, rows, origin)
        return Column(
            heading.name,
            heading.header,
            heading.unit,
            values,
            doubt=doubt,
            mark_in_doubt=bool(doubt and not heading.doubt),
        ), []

    codes = cells.texts.codes
    readings, unclear = _settle_thousands(census.readings, decimal)
    notes = []
    if unclear:
        code, number = unclear
        if not decimal.sure or (not decimal.forced and _dwarfs(number, cells)):
            doubt = (
                f'{place(origin, int(rows[np.argmax(codes == code)]), title)}: "{cells.names[code]}" can mean '
                f'{number.value:g} or {number.as_thousands:g}. Pass --decimal "{number.mark}" for the first, '
                f'or --decimal "{decimal.mark}" for the second.'
            )
        elif not decimal.forced:
            notes.append(
                f'In column "{title}", "{cells.names[code]}" was read as {number.as_thousands:g}, since the other '
                f'numbers have "{decimal.mark}" as their decimal mark.'
            )
    column = _from_readings(heading, cells, codes, readings, values)
    doubt = doubt or _thousands_doubt(heading, np.asarray(column.values), decimal, rows, origin)
    return replace(column, doubt=doubt, mark_in_doubt=bool(doubt and not heading.doubt)), notes


def _settle_thousands(
    readings: list[Number | None], decimal: Decimal
) -> tuple[list[Number | None], tuple[int, Number] | None]:
    """The readings, with `1,234` as thousands where the comma is not the decimal mark; and the first such, by code."""
    other_mark = {
        code: number for code, number in enumerate(readings) if number and number.mark not in (None, decimal.mark)
    }
    # One number such as `1,5` shows that the column's `1,234` has a decimal comma too.
    if not other_mark or not all(number.ambiguous for number in other_mark.values()):
        return readings, None
    settled = list(readings)
    for code, number in other_mark.items():
        settled[code] = number._replace(value=number.as_thousands)
    return settled, next(iter(other_mark.items()))


def _from_readings(
    heading: Heading, cells: Cells, codes: Index, readings: list[Number | None], values: Array
) -> Column:
    """The column of the plain `values` and of the numbers in its texts. A text in another unit is unreadable."""
    unit, in_cells = _unit(heading, cells, readings)
    readings = [reading if reading and _fits(reading.unit, unit, in_cells) else None for reading in readings]
    found = _by_row([reading.value if reading else np.nan for reading in readings], codes)
    values = found if in_cells else np.where(codes >= 0, found, values)
    unreadable = {int(at): as_text(cells.cell(at)) for at in np.flatnonzero(np.isnan(values) & cells.filled()).tolist()}
    spreads = [reading.plus_minus if reading else np.nan for reading in readings]
    plus_minus = None if np.isnan(spreads).all() else _by_row(spreads, codes)
    return Column(heading.name, heading.header, unit, values, unreadable, plus_minus)


def _thousands_doubt(heading: Heading, values: Array, decimal: Decimal, rows: Index, origin: str) -> str | None:
    """The question to ask where `10.000` may be ten thousand. Three decimals are common, so it takes a second sign."""
    if not decimal.dotted:
        return None
    texts = {number.value: text for text in decimal.dotted if (number := read_number(text))}
    dotted, sizes = np.isin(values, list(texts)), np.abs(values)
    if not dotted.any() or (sizes >= 1000).any() or ((sizes > 0) & (sizes < 1)).any():
        return None
    fractions = values % 1 > 0
    # 1, 2, 3 beside another column's 2.000 were not written with a point.
    if not fractions.any() and not dotted[np.isfinite(values) & (sizes < 100) & (sizes > 0)][:2000].all():
        return None
    plain = sizes[~dotted & ~fractions & (sizes > 0)]
    signs = [len(plain) > 0 and plain.min() >= 100 > sizes[dotted].max(), decimal.separator == ";"]
    # Those who write decimal commas do not part their cells with commas.
    if decimal.separator != ",":
        signs += [
            all(round(value * 1000) % 100 == 0 for value in texts),
            heading.name.split("_")[0] in ("Re", "Ra", "Gr"),
        ]
    if not any(signs):
        return None
    first = int(dotted.argmax())
    return (
        f'{place(origin, int(rows[first]), heading.header or heading.name)}: "{texts[values[first]]}" can mean '
        f"{values[first]:g} or {values[first] * 1000:g}. "
        'Pass --decimal "." for the first, or --decimal "," for the second.'
    )


def _by_row(by_text: list[float], codes: Index) -> Array:
    return np.array([*by_text, np.nan])[codes]


def _dwarfs(number: Number, cells: Cells) -> bool:
    """Whether a number read as thousands would stand among fractions of the size that it has as a decimal."""
    if cells.numbers is None:
        return False
    others = np.abs(cells.numbers[cells.converted()])
    return bool((others % 1 != 0).any() and others.max() < 10 * abs(number.value))


def _is_numeric(heading: Heading, cells: Cells, census: Census) -> bool:
    numbers, words = int(census.numbers.sum()), int(census.words.sum())
    if 4 * words <= numbers or (numbers and heading.unit not in (None, "-")):
        return True
    if numbers < words:
        return False
    # Whole numbers among many words are labels, such as pipes 1, 16, 12A and S.
    fractions = cells.numbers is not None and bool((cells.numbers[cells.converted()] % 1 != 0).any())
    return fractions or any(reading and reading.mark for reading in census.readings) or (words <= 2 and numbers > words)


def _labels(cells: Cells) -> Labels:
    labels = cells.labels()
    if _BLANK_LABELS.isdisjoint(labels.names):
        return labels
    return recoded(labels.codes, ["" if name in _BLANK_LABELS else name for name in labels.names])


def _unit(heading: Heading, cells: Cells, readings: list[Number | None]) -> tuple[str | None, bool]:
    """The column's unit, and whether it comes from the cells: that of the header, else that of most cells."""
    if heading.unit not in (None, "-") or cells.texts is None or not any(r and r.unit for r in readings):
        return heading.unit, False
    counts = np.bincount(cells.texts.codes + 1, minlength=len(readings) + 1)[1:]
    votes: Counter[str | None] = Counter()
    for reading, count in zip(readings, counts.tolist(), strict=True):
        if reading:
            votes[reading.unit] += count
    votes[None] += int(np.count_nonzero(cells.converted()))
    unit = votes.most_common(1)[0][0]
    return unit or heading.unit, unit is not None


def _fits(own: str | None, unit: str | None, in_cells: bool) -> bool:
    """Whether a cell with its own unit, or with none, is in the column's unit."""
    if own is None:
        return not in_cells
    return unit is not None and spell(own) == spell(unit)
