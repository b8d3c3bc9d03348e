"""What the search may choose from: the target, its scale, the candidate groups and the rows that have them all."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from workbench.base.arrays import Array, Mask
from workbench.formulas import evaluate, names, parse_expression
from workbench.quantities import Points
from workbench.search.writing import Group

GROUPINGS = ("auto", "units", "columns")
_FEW_NOT_POSITIVE = 0.02
"""The share of the rows that may be zero or below by a fault, such as a logger's dropout."""
_FEW_NEGATIVE = 5
"""Distinct values. A code for a missing reading, such as -999, repeats; a signed quantity does not."""


@dataclass(frozen=True)
class LeftOut:
    name: str
    reason: str
    is_target: bool = False
    """Whether it leaks the target: it is the target in another form, or built from it."""


def value_of(expression: str, points: Points, constants: Mapping[str, float] | None = None) -> Array:
    node, known = parse_expression(expression), dict(constants or {})
    values = {name: points.numbers(name) for name in names(node) if name not in known}
    return np.asarray(evaluate(node, values | known) + np.zeros(len(points)))


def is_signed(values: Array) -> bool:
    """Whether zero and below are part of its range, and not a few faulty rows."""
    known = values[np.isfinite(values)]
    return bool(np.sum(known <= 0) > _FEW_NOT_POSITIVE * len(known) or len(np.unique(known[known < 0])) > _FEW_NEGATIVE)


def known_as(points: Points, text: str) -> str:
    """A column's name, given its header too."""
    text = str(text).strip()
    return (
        text if text in points else next((name for name, given in points.given.items() if given.header == text), text)
    )


@dataclass
class Pool:
    points: Points
    target: str
    required: Collection[str]
    groups: list[Group] = field(default_factory=list)
    scale: str | None = None
    target_group: Group | None = None
    """Where the groups were built from units: the one that holds the target."""
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    has_base: bool = False
    """Whether the scale is a prediction in itself."""

    @property
    def values(self) -> dict[str, Array]:
        return {group.name: value_of(group.expression, self.points) for group in self.groups}

    @property
    def scales(self) -> Array:
        return value_of(self.scale or "1", self.points)

    @property
    def sign(self) -> int:
        """-1 for a target that is never above zero, whose negative is searched."""
        return 1 if (self.points.numbers(self.target)[self.complete_rows()] > 0).any() else -1

    @property
    def ratio(self) -> Array:
        """The target over its scale."""
        return self.sign * value_of(f"{self.target} / ({self.scale or 1})", self.points)

    @property
    def is_linear(self) -> bool:
        """Whether that has no logarithm in some rows."""
        return bool((self.ratio[self.complete_rows()] <= 0).any())

    def logs(self, rows: Mask) -> dict[str, Array]:
        """The groups on the scale on which they enter a power law. One that changes sign stays as it is."""
        return {
            name: values[rows] if is_signed(values) else np.log(values[rows]) for name, values in self.values.items()
        }

    def gaps(self, groups: Collection[Group]) -> list[tuple[str, Mask]]:
        """Why rows cannot be used with these groups."""
        expressions = [self.target, *filter(None, [self.scale]), *(group.expression for group in groups)]
        needed = dict.fromkeys(name for text in expressions for name in names(parse_expression(text)))
        reasons = [gap for name in needed for gap in self.points.resolver.reasons(name)]
        if self.scale:
            reasons.append((f"{self.scale} is not positive", ~(value_of(self.scale, self.points) > 0)))
        for group in groups:
            values = value_of(group.expression, self.points)
            reasons.append((f"{group.name} has no finite value", ~np.isfinite(values)))
            if np.isfinite(values).any() and not is_signed(values):
                reasons.append((f"{group.name} is not positive, so it has no fitted power", values <= 0))
        return reasons

    def rows_with(self, groups: Collection[Group]) -> Mask:
        return ~np.any([np.zeros(len(self.points), dtype=bool), *(rows for _, rows in self.gaps(groups))], axis=0)

    def complete_rows(self) -> Mask:
        rows = self.rows_with(self.groups)
        if not rows.any():
            self.points.without(self.gaps(self.groups))  # Raises, with the reasons.
        return rows

    def drop(self, reasons: Mapping[str, str], is_target: bool = False) -> None:
        self.left_out += [LeftOut(name, reason, is_target) for name, reason in reasons.items()]
        self.groups = [group for group in self.groups if group.name not in reasons]
