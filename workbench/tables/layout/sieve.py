"""Tells the rows of data from the rest below a header: blank rows, remarks, averages, a repeated header."""

import re
from collections.abc import Iterable

import numpy as np

from workbench.base.arrays import Index, Labels, Mask
from workbench.base.errors import InputError, place, row_ranges
from workbench.base.patterns import regex
from workbench.tables.layout import settings, strays
from workbench.tables.layout.finding import Layout
from workbench.tables.layout.grid import filled, is_rule, pick, several_tables
from workbench.tables.layout.headers import is_unit_row, split_header
from workbench.tables.layout.summaries import MOST_ROWS, SUMMARY, closing_statistics, values_at
from workbench.tables.options import range_text
from workbench.tables.values.cells import Body, Cells, Row
from workbench.tables.values.columns import Census
from workbench.tables.values.numbers import Cell, Decimal, as_text, is_number, is_word

_COMMENT = regex(r"(#|//|%)(\s|[^\W\d]).*|#\d*[.,]\d.*", re.DOTALL)
_LONGEST_FOOTER = 200
_SETTINGS, _HEADER, _NOT_DATA = "settings or remarks, not readings", "a repeated header", "not data"
_SUMMED = "a summary, such as an average"


class Sieve:
    """Works on whole columns, and looks at single rows only where they stand out."""

    def __init__(self, body: Body, layout: Layout, decimal: Decimal, origin: str, first_column: int) -> None:
        self.body, self.layout, self.origin, self.first_column = body, layout, origin, first_column
        size = len(body.rows)
        self.numeric: list[int] = []
        self.numbers, self.words, self.filled = (np.zeros(size, dtype=np.int16) for _ in range(3))
        self.summaries, self.comments = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
        self.labelled, self.keyed = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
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
                self.keyed |= leading
                self.summaries |= leading & cells.where(
                    [n[0].isalpha() and bool(SUMMARY.fullmatch(n)) for n in cells.names]
                )
                self.comments |= leading & cells.where(
                    [n[0] in "#/%" and bool(_COMMENT.fullmatch(n)) for n in cells.names]
                )
            self.filled += cells.filled()
        self.keep: Mask = self.filled > 0
        self.passed: dict[str, list[int]] = {}

    def run(self) -> tuple[Mask, list[str]]:
        """The rows to keep, and a note on each kind of row that was passed over."""
        doubtful = self._pass_headers_and_comments()
        notes = self._pass_other_rows(doubtful) if self.numeric else []
        passed = [f"Passed over {row_ranges(sorted(rows))}: {reason}." for reason, rows in self.passed.items()]
        return self.keep, passed + notes

    def _pass_headers_and_comments(self) -> list[int]:
        """Returns the rows of words that are neither, and are still to be judged."""
        # A label beside `n/a` is a run without readings, and a log can have very many of those.
        unread = self.labelled & (self.words == 0) & (self.filled > 1) & bool(self.numeric)
        odd = self.keep & (((self.numbers <= self.words) & ~unread) | self.comments)
        above = {_key(row) for row in self.layout.above}
        headers = {_key(row) for row in (self.layout.names, self.layout.units)}
        doubtful = []
        # A repeated header may have scratch cells beside it.
        unnamed = len(self.body.columns) - sum(map(bool, self.layout.names))
        for position in np.flatnonzero(odd | ((self.words > 1) & (self.numbers <= unnamed))).tolist():
            row = self.body.row(position)
            if _key(row) in headers or self._repeats_names(row):
                self._pass(position, _HEADER)
            elif self.numbers[position] > self.words[position] and not self.comments[position]:
                continue
            elif _key(row) in above:
                self._pass(position, _SETTINGS if self.numbers[position] else _HEADER)
            elif is_rule(row) or (self.comments[position] and self._is_comment(position)):
                self._pass(position, _NOT_DATA)
            elif self.numeric and not self.summaries[position]:
                doubtful.append(position)
        return doubtful

    def _pass_other_rows(self, doubtful: list[int]) -> list[str]:
        """Passes over what only a table of numbers shows up. Returns the notes on rows that were kept in doubt."""
        for position in list(settings.before_headers(self.body, self.keep, self.numbers, self._headers())):
            self._pass(position, _SETTINGS)
        doubtful = [position for position in doubtful if self.keep[position]]
        if starts := [position for position in doubtful if self._starts_table(position)]:
            raise self._several_tables(starts)
        for position in doubtful:
            self._judge(position)
        for position in np.flatnonzero(strays.beside(self.body, self.layout.names, self.numeric, self.keep)).tolist():
            self._pass(position, "outside the table's columns")
        self._pass_footer()
        for position in closing_statistics(self.body, self.numeric, np.flatnonzero(self.keep)):
            self._pass(position, _SUMMED)
        self._pass_settings()
        self._pass_subtotals()
        self._pass_titles()
        return self._pass_scratch()

    def block_starts(self) -> Index:
        """The number of each row of data that follows settings, or a title and the header again."""
        if not self.passed:
            return np.empty(0, dtype=np.intp)
        rows = self.body.rows[self.keep]
        parted, headers, titles = (
            set(np.searchsorted(rows, self.passed.get(reason, [])).tolist())
            for reason in (_SETTINGS, _HEADER, _NOT_DATA)
        )
        return rows[sorted((parted | (headers & titles)) - {0, len(rows)})]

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

    def _headers(self) -> list[int]:
        return np.searchsorted(self.body.rows, self.passed.get(_HEADER, [])).tolist()

    def _repeats_names(self, row: Row) -> bool:
        """Whether a row has the names in their columns, whatever stands beside them."""
        pairs = [(name, as_text(cell)) for name, cell in zip(self.layout.names, row, strict=False) if name]
        return len(pairs) > 1 and all(name == cell for name, cell in pairs)

    def _judge(self, position: int) -> None:
        """A row with at least as many words as numbers in the columns of numbers."""
        row = self.body.row(position)
        alone = len(set(row) - {""}) == 1 and (self.filled[position] == 1 or len(self.numeric) < self.filled[position])
        if len(self.body.columns) < 2:
            return
        if not self.numbers[position] and settings.is_statement(row):
            self._pass(position, _SETTINGS)
        elif self.words[position] > 1 and not alone and is_unit_row(pick(row, self.numeric)):
            self._pass(position, "units, which count only right below the names")
        elif alone and self.words[position]:
            self._pass(position, _NOT_DATA)

    def _pass_settings(self) -> None:
        data = self.keep & (self.numbers > self.words)
        if not data.any() or len(self.body.columns) < 2:
            return
        candidates = self.keep & self.keyed & ~self.summaries
        if 2 * np.count_nonzero(self.keyed & data) > np.count_nonzero(data):
            candidates &= (self.numbers < max(np.median(self.numbers[data]), 2)) | (self.words > 0)
        for position in list(
            settings.find_settings(
                self.body, self.layout.names, self.numeric, self.keep, data, candidates, self._headers()
            )
        ):
            self._pass(position, _SETTINGS)

    def _pass_titles(self) -> None:
        """Labels on rows of their own, in a first column that the rows of numbers leave empty, go to the rows below."""
        cells = self.body.columns[0]
        titles = self.keep & cells.filled()
        if 0 in self.numeric or cells.texts is None or (self.filled[titles] > 1).any() or not titles.any():
            return
        above = np.maximum.accumulate(np.where(titles, np.arange(len(titles)), -1))
        codes = np.where(self.keep & (above >= 0), cells.texts.codes[above], cells.texts.codes)
        self.body.columns[0] = Cells(cells.size, texts=Labels(codes, cells.names))
        for position in np.flatnonzero(titles).tolist():
            self._pass(position, "a title, taken as the label of the rows below it")

    def _pass_scratch(self) -> list[str]:
        """A note on rows that stand apart and were kept."""
        notes = []
        for positions, sure in list(
            strays.scratch(self.body, self.layout.names, self.numeric, self.keep, self._sums_up)
        ):
            for position in positions if sure else ():
                self._pass(position, "cells apart from the table, which do not fit its columns")
            if not sure and not self.filled[positions[0] - 1]:
                rows = row_ranges(self.body.rows[positions])
                notes.append(f"Read {rows} as data, though set apart from the rest; --range leaves rows out.")
        return notes

    def _starts_table(self, position: int) -> bool:
        row = self.body.row(position)
        if any(is_number(cell) and as_text(cell) != "1" for cell in row) or not self.numbers[:position].any():
            return False
        following = np.flatnonzero(self.numbers[position + 1 : position + 4]) + position + 1
        if not len(following) or self.summaries[following[0]]:
            return False
        between = slice(position + 1, following[0])
        below = self.body.row(int(following[0]))
        if (~self.keep[between] & (self.words[between] > 1)).any() or (
            self.words[following[0]] and settings.is_pairs(below)
        ):
            return False
        heads = [as_text(cell) for cell, under in zip(row, below, strict=True) if is_word(cell) and is_number(under)]
        # `Fluid, water` and an empty row do not head a table of three columns.
        if not self.filled[between].all() and self.filled[position] == 2 < self.numbers[following[0]]:
            return False
        return self._are_column_names(heads, position)

    def _are_column_names(self, heads: list[str], position: int) -> bool:
        known = {split_header(name)[0] for name in self.layout.names}
        parts = [split_header(head) for head in heads]
        named = any(stem in known or unit for stem, unit in parts) or (bool(self.layout.units) and is_unit_row(heads))
        if len(set(heads)) < min(2, len(self.numeric)) or not heads:
            return False
        return named or (len(heads) > 1 and (self._after_gap(position) or len(set(heads)) == len(self.numeric) > 2))

    def _several_tables(self, starts: list[int]) -> InputError:
        rows, left = self.body.rows, self.first_column
        # A row of units below a row of names starts no table of its own.
        starts = [start for start, before in zip(starts, [-2, *starts], strict=False) if start > before + 1]
        last = int(np.flatnonzero(self.numbers[: starts[0]])[-1])
        upper = [*filled(self.body.row(last)), *filled(list(self.layout.names))]
        ranges = [
            range_text(self.layout.header_row or int(rows[0]), int(rows[last]), left + min(upper), left + max(upper))
        ]
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=True):
            gaps = np.flatnonzero(self.filled[start:stop] == 0)
            end = start + int(gaps[0]) - 1 if len(gaps) else stop - 1
            lower = [*filled(self.body.row(start)), *filled(self.body.row(end))]
            ranges.append(range_text(int(rows[start]), int(rows[end]), left + min(lower), left + max(lower)))
        return several_tables(self.origin, ranges)

    def _pass_footer(self) -> None:
        """From the bottom up, until a row of data."""
        kept = np.flatnonzero(self.keep)
        footer: list[tuple[int, str]] = []
        for position in kept[:0:-1][:_LONGEST_FOOTER].tolist():
            row = self.body.row(position)
            among_summaries = self.words[position] and self.keyed[position] and self.summaries[position - 1]
            if among_summaries or (self.summaries[position] and self._is_summary(position, row)):
                footer.append((position, _SUMMED))
            elif self._is_remark(position, row):
                footer.append((position, "below the data"))
            elif (
                (self._after_gap(position) or filled(row)[0] > filled(self.body.row(position - 1))[0])
                and not any(map(is_word, row))
                and self._sums_up(position, kept[kept < position])
            ):
                footer.append((position, _SUMMED))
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
        label = SUMMARY.fullmatch(as_text(row[index]))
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
                self._pass(position, _SUMMED)
            start = position + 1

    def _sums_up(self, position: int, group: Index) -> bool:
        """Whether each number of a row is the mean of the group's, or each is its sum, least or greatest."""
        if not 2 <= len(group) <= MOST_ROWS:
            return False
        matches = []
        for index in self.numeric:
            cells = self.body.columns[index]
            value = values_at(cells, [position])[0]
            others = values_at(cells, group)
            others = others[~np.isnan(others)]
            if not np.isnan(value) and len(others):
                with np.errstate(all="ignore"):
                    figures = np.array([others.mean(), others.sum(), others.min(), others.max()])
                    matches.append(np.abs(figures - value) <= 1e-3 * abs(value))
        if not matches:
            return False
        agreed = np.all(matches, axis=0)
        return bool(agreed.any() if self.summaries[position] else agreed[0] and not agreed[2] and len(matches) > 1)


def _key(row: Iterable[Cell]) -> tuple[str, ...]:
    """A row's words, whatever separated them."""
    return tuple(word for cell in row for word in as_text(cell).lstrip("#").split())
