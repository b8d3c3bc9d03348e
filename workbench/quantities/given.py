"""A value that the user gave for each row, in SI, with where it came from."""

import re
from dataclasses import replace

import numpy as np

from workbench.base.arrays import Array, Index, Labels, Mask
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.tables import Unit
from workbench.tables.units.suffixes import split_suffix

_NOTHING = regex(r"n/?a|nd|nan|null|none|#.*", re.IGNORECASE)


@frozen(eq=False)
class Given:
    values: Array | Labels
    header: str | None = None
    """The column's header; none for a value from `--set`."""
    column: str | None = None
    """The column's own name."""
    unit: Unit | None = None
    """As written, with the offset that was applied: none for a difference."""
    problem: str | None = None
    """What stops a job that uses it."""
    unreadable: Labels | None = None
    uncertainty: Array | None = None
    """The standard uncertainty of each value."""
    scatter: Array | None = None
    """After averaging: the standard deviation of each point's readings."""
    unit_doubt: str | None = None
    """Set where the values are as written, though the header seems to hold a unit: the message, with its remedy."""
    stamps: Labels | None = None
    """The clock times or time stamps that the values, in seconds, were read from."""
    of_mean: Array | None = None
    """After averaging: the standard uncertainty of each mean, allowing for serial correlation. NaN for one reading."""
    dof: Array | None = None
    """The degrees of freedom of `of_mean`."""
    drift: Array | None = None
    """After averaging: how far each point's readings moved, where that is more than noise; otherwise 0."""

    def __post_init__(self) -> None:
        if self.stamps is not None and len(self.stamps) != len(self.values):
            object.__setattr__(self, "stamps", None)  # A mean of several times has no text.

    @property
    def as_it_stands(self) -> bool:
        """Whether the values could not be brought to SI."""
        return bool(self.problem or (self.unit_doubt and not isinstance(self.values, Labels)))

    @property
    def has_texts(self) -> bool:
        """Whether `labels` has more to go by than the numbers."""
        return self.unreadable is not None or self.stamps is not None

    def has_unit_in(self, name: str) -> bool:
        """Whether it was converted by the unit that ends this name, as `flow_gpm` is."""
        return (
            self.unit is not None and self.header in (None, name) and name != self.column and bool(split_suffix(name))
        )

    def unconverted(self) -> "Given":
        if self.unit is None or isinstance(self.values, Labels):
            return self
        return replace(self, values=(self.values - self.unit.offset) / self.unit.factor, unit=None)

    def take(self, rows: Index | Mask) -> "Given":
        names = ("values", "unreadable", "uncertainty", "scatter", "stamps", "of_mean", "dof", "drift")
        parts = {name: getattr(self, name) for name in names}
        return replace(self, **{name: part[rows] for name, part in parts.items() if part is not None})

    def labels(self) -> Labels:
        """As labels, where `12A` among numbers is as good as they are."""
        if self.stamps is not None:
            return self.stamps
        labels = as_labels(self.values)
        if self.unreadable is None:
            return labels
        texts = np.array(
            [bool(re.search(r"\w", name)) and not _NOTHING.fullmatch(name) for name in self.unreadable.names] + [False]
        )
        codes = np.where(texts[self.unreadable.codes], len(labels.names) + self.unreadable.codes, labels.codes)
        return Labels(codes, labels.names + self.unreadable.names)[:]

    def as_written(self, value: float, si_unit: str) -> str:
        """An SI value in the unit of this column."""
        if self.unit is None or self.unit.gauge:
            return f"{value:.5g} {si_unit}".removesuffix(" -")
        text = {"degC": "°C", "C": "°C", "degF": "°F", "F": "°F"}.get(self.unit.text, self.unit.text)
        return f"{(value - self.unit.offset) / self.unit.factor:.4g} {text}".removesuffix(" -")


def blank(values: Array | Labels) -> Mask:
    return values.codes < 0 if isinstance(values, Labels) else ~np.isfinite(values)


def as_labels(values: Array | Labels) -> Labels:
    if isinstance(values, Labels):
        return values
    present = np.isfinite(values)
    distinct, found = np.unique(values[present], return_inverse=True)
    codes = np.full(len(values), -1, dtype=np.intp)
    codes[present] = found
    return Labels(codes, tuple(f"{value:.15g}" for value in distinct))


def members(labels: Labels) -> list[Index]:
    """The rows of each name."""
    small = labels.codes.astype(np.int16) if len(labels.names) < 2**15 else labels.codes  # sorts in linear time
    counts = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1)
    return np.split(np.argsort(small, kind="stable"), np.cumsum(counts)[:-1])[1:]
