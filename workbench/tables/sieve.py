"""Tells the rows of data from the rest below a header: blank rows, remarks, averages, a repeated header."""

import re
from collections.abc import Iterable

import numpy as np

from workbench.base.arrays import Index, Mask
from workbench.base.errors import InputError, place, row_ranges
from workbench.tables.cells import Body, Row
from workbench.tables.columns import Census
from workbench.tables.grid import filled, is_rule, pick, several_tables
from workbench.tables.headers import is_unit_row, split_header
from workbench.tables.layout import Layout
from workbench.tables.numbers import Cell, Decimal, as_text, is_number, is_word, read_number
from workbench.tables.options import range_text

_SUMMARY = re.compile(
    r"(?:(?:grand|overall|column|sub) ?)?(?:averages?|avg|ave|means?|median|sums?|totals?|count|variance|"
    r"st(?:an)?d?(?:ard)?[ ._]*(?:dev(?:iation)?|err(?:or)?)|std|s\.?d|mittel(?:wert)?|summe|moyenne|promedio|media|"
    r"(?P<extreme>min(?:imum)?|max(?:imum)?))(?: values?| (?:of|over) .{1,30}| \(.{1,20}\))?[ .:=]*",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"(#|//|%)(\s|[^\W\d]).*|#\d*[.,]\d.*", re.DOTALL)
_LONGEST_FOOTER = 200


class Sieve:
    """Works on whole columns, and looks at single rows only where they stand out."""

    def __init__(self, body: Body, layout: Layout, decimal: Decimal, origin: str, first_column: int) -> None:
        self.body, self.layout, self.origin, self.first_column = body, layout, origin, first_column
        size = len(body.rows)
        self.numeric: list[int] = []
        self.numbers, self.words, self.filled = (np.zeros(size, dtype=np.int16) for _ in range(3))
        self.summaries, self.comments = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
        self.labelled = np.zeros(size, dtype=bool)
        for index, cells in enumerate(body.columns):
            census = Census.of(cells, decimal)
            if census.mostly_numbers or (index in layout.numeric and census.numbers.any()):
                self.numeric.append(index)
                self.numbers += census.numbers
                self.words += census.words
            self.labelled |= census.words
            # Only the first text of a row can say what the row is.
            leading = (self.filled == 0) & census.words
            if leading.any():
                self.summaries |= leading & cells.where(
                    [n[0].isalpha() and bool(_SUMMARY.fullmatch(n)) for n in cells.names]
                )
                self.comments |= leading & cells.where(
                    [n[0] in "#/%" and bool(_COMMENT.fullmatch(n)) for n in cells.names]
                )
            self.filled += cells.filled()
        self.keep: Mask = self.filled > 0
        self.passed: dict[str, list[int]] = {}

    def run(self) -> tuple[Mask, list[str]]:
        """The rows to keep, and a note on each kind of row that was passed over."""
        # A label beside `n/a` is a run without readings, and a log can have very many of those.
        unread = self.labelled & (self.words == 0) & (self.filled > 1) & bool(self.numeric)
        odd = np.flatnonzero(self.keep & (((self.numbers <= self.words) & ~unread) | self.comments))
        above = {_key(row) for row in self.layout.above}
        above |= {_key(row) for row in (self.layout.names, self.layout.units)}
        for position in odd.tolist():
            row = self.body.row(position)
            if _key(row) in above:
                self._pass(position, "a repeated header")
            elif is_rule(row) or (self.comments[position] and self._is_comment(position)):
                self._pass(position, "not data")
            elif self.numeric and not self.summaries[position]:
                self._judge(position, row)
        if self.numeric:
            self._pass_footer()
            self._pass_subtotals()
        notes = [f"Passed over {row_ranges(rows)}: {reason}." for reason, rows in self.passed.items()]
        return self.keep, notes

    def refuse_shifted_rows(self) -> None:
        """A row with more fields than the header may end in a remark. If its cells do not fit, it has slipped."""
        width, columns = self.layout.width, self.body.columns
        longer = np.zeros(len(self.keep), dtype=bool)
        for cells in columns[width:]:
            longer |= cells.filled()
        labels = [index for index, cells in enumerate(columns[:width]) if index not in self.numeric and cells.names]
        for position in np.flatnonzero(longer & self.keep).tolist():
            row = self.body.row(position)
            if any(map(is_number, [*row[width:], *pick(row, labels[-1:])])) or self.words[position]:
                raise InputError(
                    f"{place(self.origin, int(self.body.rows[position]))}: {filled(row)[-1] + 1} fields, where the "
                    f"table has {width}. Put quotes around a cell that holds the separator, such as a number with a "
                    "decimal comma; or name every column; or choose the columns with --range."
                )

    def _pass(self, position: int, reason: str) -> None:
        self.keep[position] = False
        self.passed.setdefault(reason, []).append(int(self.body.rows[position]))

    def _is_comment(self, position: int) -> bool:
        """`#A` starts a comment, unless most rows are labelled that way."""
        return bool(self.numbers[position] == 0 or 2 * np.count_nonzero(self.comments) < len(self.keep))

    def _after_gap(self, position: int) -> bool:
        return position > 0 and self.numbers[position - 1] == 0

    def _judge(self, position: int, row: Row) -> None:
        """A row with at least as many words as numbers in the columns of numbers."""
        if self._starts_table(position, row):
            raise self._second_table(position, row)
        alone = len(set(row) - {""}) == 1 and (self.filled[position] == 1 or len(self.numeric) < self.filled[position])
        if alone and self.words[position] and len(self.body.columns) > 1:
            self._pass(position, "not data")

    def _starts_table(self, position: int, row: Row) -> bool:
        if any(is_number(cell) and as_text(cell) != "1" for cell in row) or not self.numbers[:position].any():
            return False
        following = np.flatnonzero(self.numbers[position + 1 : position + 4]) + position + 1
        if not len(following) or self.summaries[following[0]]:
            return False
        below = self.body.row(int(following[0]))
        heads = [as_text(cell) for cell, under in zip(row, below, strict=True) if is_word(cell) and is_number(under)]
        known = {split_header(name)[0] for name in self.layout.names}
        parts = [split_header(head) for head in heads]
        named = any(stem in known or unit for stem, unit in parts) or (bool(self.layout.units) and is_unit_row(heads))
        if len(set(heads)) < min(2, len(self.numeric)) or not heads:
            return False
        return named or (len(heads) > 1 and (self._after_gap(position) or len(set(heads)) == len(self.numeric) > 2))

    def _second_table(self, position: int, row: Row) -> InputError:
        rows, left = self.body.rows, self.first_column
        last = int(np.flatnonzero(self.numbers[:position])[-1])
        gaps = np.flatnonzero(self.filled[position:] == 0)
        end = position + int(gaps[0]) - 1 if len(gaps) else len(rows) - 1
        upper = [*filled(self.body.row(last)), *filled(list(self.layout.names))]
        lower = [*filled(row), *filled(self.body.row(end))]
        ranges = [
            range_text(self.layout.header_row or int(rows[0]), int(rows[last]), left + min(upper), left + max(upper)),
            range_text(int(rows[position]), int(rows[end]), left + min(lower), left + max(lower)),
        ]
        return several_tables(self.origin, ranges)

    def _pass_footer(self) -> None:
        """From the bottom up, until a row of data."""
        kept = np.flatnonzero(self.keep)
        footer: list[tuple[int, str]] = []
        for position in kept[:0:-1][:_LONGEST_FOOTER].tolist():
            row = self.body.row(position)
            if self.summaries[position] and self._is_summary(position, row):
                footer.append((position, "a summary, such as an average"))
            elif self._is_remark(position, row):
                footer.append((position, "below the data"))
            elif (
                self._after_gap(position)
                and not any(map(is_word, row))
                and self._sums_up(position, kept[kept < position])
            ):
                footer.append((position, "a summary, such as an average"))
            else:
                break
        for position, reason in reversed(footer):
            self._pass(position, reason)

    def _is_summary(self, position: int, row: Row) -> bool:
        """`max` and `average` can be labels of runs too, as levels of a setting."""
        index = filled(row)[0]
        texts = self.body.columns[index].texts
        if index in self.numeric or texts is None:
            return True
        label = _SUMMARY.fullmatch(as_text(row[index]))
        once = np.count_nonzero(texts.codes == texts.codes[position]) == 1
        if once and label and not label["extreme"]:
            return True
        return self._sums_up(position, np.flatnonzero(self.keep[:position] & ~self.summaries[:position]))

    def _is_remark(self, position: int, row: Row) -> bool:
        if not any(map(is_word, row)):
            return False
        sparse = 2 * self.numbers[position] <= len(self.numeric) and self.numbers[position] < len(self.numeric)
        if self.numbers[position] == 0:
            return (
                2 * self.filled[position] <= self.layout.width or self._below_gap(position) or len(set(row) - {""}) == 1
            )
        first = filled(row)[0]
        keyed = is_word(row[first]) and (first in self.numeric or as_text(row[first]).endswith((":", "=")))
        return bool(sparse and keyed and (self._below_gap(position) or as_text(row[first]).endswith((":", "="))))

    def _below_gap(self, position: int) -> bool:
        """Whether an empty row lies between this one and the last full row of data."""
        start = max(position - _LONGEST_FOOTER, 0)
        full = np.flatnonzero(
            (self.words[start:position] == 0) & (2 * self.numbers[start:position] > len(self.numeric))
        )
        return bool(len(full)) and bool((self.filled[start + full[-1] : position] == 0).any())

    def _pass_subtotals(self) -> None:
        start = 0
        for position in np.flatnonzero(self.summaries & self.keep)[:10_000].tolist():
            group = start + np.flatnonzero(self.keep[start:position] & ~self.summaries[start:position])
            follows = position > 0 and self.summaries[position - 1] and not self.keep[position - 1]
            if filled(self.body.row(position))[0] in self.numeric or follows or self._sums_up(position, group):
                self._pass(position, "a summary, such as an average")
            start = position + 1

    def _sums_up(self, position: int, group: Index) -> bool:
        """Whether each number of a row is the mean of the group's, or each is its sum, least or greatest."""
        if not 2 <= len(group) <= 100_000:
            return False
        matches = []
        for index in self.numeric:
            cells = self.body.columns[index]
            value = _value(cells.cell(position))
            others = np.array([_value(cells.cell(each)) for each in group.tolist()])
            others = others[~np.isnan(others)]
            if not np.isnan(value) and len(others):
                with np.errstate(all="ignore"):
                    figures = np.array([others.mean(), others.sum(), others.min(), others.max()])
                    matches.append(np.abs(figures - value) <= 1e-3 * abs(value))
        if not matches:
            return False
        agreed = np.all(matches, axis=0)
        return bool(agreed.any() if self.summaries[position] else agreed[0] and not agreed[2] and len(matches) > 1)


def _value(cell: Cell) -> float:
    if not isinstance(cell, str):
        return cell
    number = read_number(cell)
    return number.value if number else np.nan


def _key(row: Iterable[Cell]) -> tuple[str, ...]:
    """A row's words, whatever separated them."""
    return tuple(word for cell in row for word in as_text(cell).lstrip("#").split())
