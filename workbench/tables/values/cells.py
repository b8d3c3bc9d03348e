"""The body of a table by columns: plain numbers already converted, and every other cell as its text."""

import contextlib
import itertools
import math
from collections.abc import Collection, Sequence

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.tables.values.numbers import Cell, as_text, clean

Row = list[Cell]

_NOT_PLAIN = {mark: regex(rf"[^0-9eE+\- {mark}]") for mark in ".,"}


def plain_number(mark: str) -> str:
    """The pattern of a number that needs no second look."""
    return rf"^[+-]?([0-9]+([{mark}][0-9]+)?|[{mark}][0-9]+)([eE][+-]?[0-9]{{1,2}})?$"


@frozen(eq=False)
class Cells:
    """One column. A cell has a number, or a text, or neither. A part that no cell has is None, which saves memory."""

    size: int
    numbers: Array | None = None
    texts: Labels | None = None

    @classmethod
    def of(cls, cells: Sequence[Cell], mark: str | None) -> "Cells":
        """With a decimal mark, plain numbers are converted. Without one, all texts stay as they are."""
        strings = [cell for cell in cells if isinstance(cell, str)]
        if mark and len(strings) == len(cells) and not _NOT_PLAIN[mark].search("".join(strings)):
            with contextlib.suppress(ValueError):
                values = np.array([float(text.replace(",", ".") or "nan") for text in strings])
                if not np.isinf(values).any():
                    return cls(len(cells), values)
        is_plain = regex(plain_number(mark)).match if mark else None
        numbers = np.full(len(cells), np.nan)
        texts = [""] * len(cells)
        for position, cell in enumerate(cells):
            if not isinstance(cell, str):
                numbers[position] = cell
            elif is_plain and is_plain(cell) and len(cell) < 100:
                numbers[position] = float(cell.replace(",", "."))
            else:
                texts[position] = cell
        return cls(len(cells), None if np.isnan(numbers).all() else numbers, Labels.of(texts))

    def __getitem__(self, rows: Mask) -> "Cells":
        numbers = None if self.numbers is None else self.numbers[rows]
        return Cells(int(rows.sum()), numbers, None if self.texts is None else self.texts[rows])

    def cell(self, position: int) -> Cell:
        if self.numbers is not None and not math.isnan(self.numbers[position]):
            return float(self.numbers[position])
        return (self.texts is not None and self.texts.text(position)) or ""

    def converted(self) -> Mask:
        return np.zeros(self.size, dtype=bool) if self.numbers is None else ~np.isnan(self.numbers)

    def filled(self) -> Mask:
        return self.converted() if self.texts is None else self.converted() | (self.texts.codes >= 0)

    def where(self, flags: Sequence[bool]) -> Mask:
        """The cells whose text is flagged; `flags` has an entry for each distinct text."""
        if self.texts is None or not any(flags):
            return np.zeros(self.size, dtype=bool)
        return np.array([*flags, False])[self.texts.codes]

    @property
    def names(self) -> tuple[str, ...]:
        return () if self.texts is None else self.texts.names

    def labels(self) -> Labels:
        """Every cell as a text."""
        if self.texts is not None and not self.converted().any():
            return self.texts
        return Labels.of([as_text(self.cell(position)) for position in range(self.size)])


@frozen(eq=False)
class Body:
    rows: Index
    """Each row's number for the user."""
    columns: list[Cells]

    @classmethod
    def of(cls, numbers: Sequence[int], rows: Sequence[Row], numeric: Collection[int], mark: str) -> "Body":
        columns = itertools.zip_longest(*rows, fillvalue="")
        cells = [Cells.of(column, mark if index in numeric else None) for index, column in enumerate(columns)]
        return cls(np.array(numbers, dtype=np.intp), cells)

    def __getitem__(self, rows: Mask) -> "Body":
        return self if rows.all() else Body(self.rows[rows], [column[rows] for column in self.columns])

    def row(self, position: int) -> Row:
        return [column.cell(position) for column in self.columns]


def recoded(codes: Index, texts: Sequence[str]) -> Labels:
    """Labels from codes into texts that may be padded, blank or repeated."""
    distinct = Labels.of([clean(text) for text in texts])
    return Labels(np.append(distinct.codes, -1)[codes], distinct.names)


def joined(parts: list[Body], width: int) -> Body:
    """The parts one below the other, at least `width` wide. It empties them as it goes, to spare memory."""
    columns = []
    for _ in range(max([width, *(len(part.columns) for part in parts)])):
        pieces = [part.columns.pop(0) if part.columns else Cells(len(part.rows)) for part in parts]
        columns.append(pieces[0] if len(pieces) == 1 else _stacked(pieces))
    return Body(np.concatenate([part.rows for part in parts]), columns)


def _stacked(pieces: list[Cells]) -> Cells:
    numbers = texts = None
    if any(piece.numbers is not None for piece in pieces):
        numbers = np.concatenate([np.full(p.size, np.nan) if p.numbers is None else p.numbers for p in pieces])
    if any(piece.names for piece in pieces):
        seen: dict[str, int] = {}
        codes, end = np.full(sum(piece.size for piece in pieces), -1, np.intp), 0
        for piece in pieces:
            renumber = np.array([*(seen.setdefault(name, len(seen)) for name in piece.names), -1], dtype=np.intp)
            end += piece.size
            if piece.texts is not None:
                codes[end - piece.size : end] = renumber[piece.texts.codes]
        texts = Labels(codes, tuple(seen))
    return Cells(sum(piece.size for piece in pieces), numbers, texts)
