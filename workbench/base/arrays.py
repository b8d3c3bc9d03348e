"""Array types, and labels held as small integers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Of floats. NumPy's own annotations lose that after most arithmetic, so it is not spelt out."""
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]


def natural_order(name: str) -> str:
    """A key that sorts `run-2` before `run-10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


@dataclass(frozen=True, eq=False)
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
        renumber = np.append(np.cumsum(present) - 1, -1)
        return type(self)(renumber[codes], tuple(name for name, kept in zip(self.names, present, strict=True) if kept))

    def text(self, row: int) -> str | None:
        return self.names[self.codes[row]] if self.codes[row] >= 0 else None

    def texts(self) -> NDArray[Any]:
        return np.array([*self.names, None], dtype=object)[self.codes]
