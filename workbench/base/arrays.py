"""Array types, and labels held as small integers."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from workbench.base.errors import Row
from workbench.base.records import frozen

Array = NDArray[Any]
"""Of floats. NumPy's own annotations lose that after most arithmetic, so it is not spelt out."""
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]


def natural_order(name: str) -> str:
    """A key that sorts `run-2` before `run-10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


@frozen(eq=False)
class Labels:
    """A text for each row: `names[codes[i]]`, or none where the code is -1. Names are distinct."""

    codes: Index
    names: tuple[str, ...]

    @classmethod
    def of(cls, texts: Sequence[str | None]) -> Self:
        """Names in the order of their first row; `None` and the empty text are blanks."""
        seen: dict[str, int] = {}
        codes = [seen.setdefault(text, len(seen)) if text else -1 for text in texts]
        return cls(np.array(codes, dtype=np.intp), tuple(seen))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Index | Mask | slice) -> Self:
        """The labels of some rows, without the names that none of them has."""
        codes = self.codes[rows]
        present = np.bincount(codes + 1, minlength=len(self.names) + 1)[1:] > 0
        if present.all():
            return type(self)(codes, self.names)
        renumber = np.append(np.cumsum(present) - 1, -1)
        return type(self)(renumber[codes], tuple(name for name, kept in zip(self.names, present, strict=True) if kept))

    def text(self, row: int) -> str | None:
        return self.names[self.codes[row]] if self.codes[row] >= 0 else None

    def texts(self) -> NDArray[Any]:
        return np.array([*self.names, None], dtype=object)[self.codes]


class JoinedRows(np.ndarray):
    """The row numbers of several files, end to end. Whatever is picked from them still knows its file.

    So a message names the file without its author having to think of it. Arithmetic gives plain numbers.
    """

    files: Index | None = None
    origins: tuple[str, ...] = ()

    @classmethod
    def of(cls, rows: Sequence[Index], origins: Sequence[str]) -> Self:
        joined = np.concatenate(rows).view(cls)
        joined.files, joined.origins = np.repeat(np.arange(len(rows)), list(map(len, rows))), tuple(origins)
        return joined

    def __getitem__(self, which: Any) -> Any:
        picked = np.asarray(self)[which]
        if self.files is None:
            return picked
        if not isinstance(picked, np.ndarray):
            return Row(picked, self.origins[self.files[which]])
        part = picked.view(type(self))
        part.files, part.origins = self.files[which], self.origins
        return part

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()] if return_scalar else np.asarray(array)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def tolist(self) -> Any:
        numbers = np.asarray(self).tolist()
        if self.files is None:
            return numbers
        return [Row(row, self.origins[file]) for row, file in zip(numbers, self.files.tolist(), strict=True)]
