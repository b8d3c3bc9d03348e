"""The forms that are searched, and the numbers that they are searched on.

Each form is made of up to three products of powers: a common one, and two that its family joins.

    power       common                        with a drifting exponent, it is reported as `drift`
    offset      C (±1 ± first)
    correction  common (1 ± first)            where `first` holds one group
    blend       common (first^m + second^m)^(1/m)
    envelope    common max(first, second)     or min: two regimes that meet
    switch      common, times first below a break and second above it, with a gradual change
    step        the same with a sudden change

All other forms are `composed`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.base.arrays import Array, Index, Mask
from workbench.search.composed.trees import Composed

COMMON, FIRST, SECOND = range(3)
MULTIPLIER = -1
TWO_PRODUCTS = ("blend", "envelope", "switch", "step")
FAMILIES = ("power", "offset", "correction", "blend", "drift", "regimes", "composed")
"""As the user names them."""


class Term(NamedTuple):
    """One constant of a product: its multiplier, a group's exponent, or the drift of that exponent `along` a group."""

    product: int
    group: int = MULTIPLIER
    along: int = -1
    linearly: bool = False
    """The drift goes with the other group itself, and not with its logarithm."""

    @property
    def is_exponent(self) -> bool:
        return self.group != MULTIPLIER and self.along < 0


def exponents(product: int, groups: Iterable[int]) -> list[Term]:
    return [Term(product, int(group)) for group in groups]


@dataclass(frozen=True)
class Shape:
    kind: str
    terms: tuple[Term, ...]
    signs: tuple[int, int] = (1, 1)
    """Of the two parts of a sum. The first is also that of a blend's exponent, and -1 for a `min`."""
    pivot: int = -1
    """The group that a switch or a step goes with."""
    at: float = 0.0
    """Where a step lies, in the pivot's centred logarithm."""

    @classmethod
    def of(
        cls, kind: str, terms: Iterable[Term], signs: tuple[int, int] = (1, 1), pivot: int = -1, at: float = 0.0
    ) -> "Shape":
        return cls(kind, tuple(sorted(set(terms))), signs, pivot, at)

    def with_terms(self, terms: Iterable[Term]) -> "Shape":
        return replace(self, terms=tuple(sorted(set(terms))))

    @cached_property
    def groups(self) -> frozenset[int]:
        return frozenset({self.pivot, *(group for term in self.terms for group in (term.group, term.along))} - {-1})

    def groups_in(self, product: int) -> list[int]:
        return [term.group for term in self.terms if term.product == product and term.is_exponent]

    @property
    def drifts(self) -> list[Term]:
        return [term for term in self.terms if term.along >= 0]

    @property
    def extras(self) -> int:
        """The constants that follow the terms: a blend's exponent, or a switch's place and log steepness."""
        return {"blend": 1, "switch": 2}.get(self.kind, 0)

    @property
    def family(self) -> str:
        if self.kind == "power":
            return "drift" if self.drifts else "power" if self.groups else "constant"
        return "regimes" if self.kind in ("envelope", "switch", "step") else self.kind

    @property
    def intricacy(self) -> float:
        return 0.0


Structure = Shape | Composed


@dataclass(frozen=True, eq=False)
class Rules:
    """What the user asks of every form."""

    required: frozenset[int] = frozenset()
    limits: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Of a group's exponent. The two ends of a fixed one are equal."""
    families: tuple[str, ...] = FAMILIES
    most_constants: int = 10
    has_base: bool = False
    dimensional: frozenset[int] = frozenset()
    """The groups that have a unit."""
    directions: dict[int, tuple[int, float]] = field(default_factory=dict)
    """1 for a group with which the target must rise, or -1; and the least slope that the base has that way."""
    asymptotes: dict[int, float] = field(default_factory=dict)
    """For a group, the end towards which a form must level off: 0, 1 or infinity."""
    pinned: bool = False
    """Whether it must level off at 1, which is the base itself."""
    sweeps: int = 14
    """Of the search among composed forms, at most."""
    known: tuple[Composed, ...] = ()
    """Composed forms to start from, in place of the usual ones."""

    def is_fixed(self, term: Term) -> bool:
        low, high = self.limits.get(term.group, (0, 1))
        return term.is_exponent and low == high

    def size(self, shape: Structure) -> int:
        """The count of constants that are taken from the data."""
        if isinstance(shape, Composed):
            return shape.size
        return sum(not self.is_fixed(term) for term in shape.terms) + shape.extras + (shape.kind == "step")

    def allow(self, shape: Shape) -> bool:
        """Whether a shape is well formed, and keeps to the user's conditions."""
        common, first, second = (set(shape.groups_in(product)) for product in range(3))
        if not self.required <= shape.groups:
            return False
        if any(term.group not in common or {term.group, term.along} & self.limits.keys() for term in shape.drifts):
            return False
        # An exponent with limits holds on both sides of a break, and no other factor may bend it.
        throughout = first if shape.kind == "offset" else common | (first & second)
        if not shape.groups & self.limits.keys() <= throughout:
            return False
        if shape.kind == "offset":
            return bool(first) and not common
        if shape.kind == "correction":
            return len(first) == 1 and bool(common) and not first & self.limits.keys()
        if shape.kind in TWO_PRODUCTS:
            return not common & (first | second) and (bool(first | second) or shape.pivot >= 0)
        return True


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows in logarithms. A group that is not positive stands as itself, so its "power" is exp(n X)."""

    y: Array
    """The logarithm of the target over its base; or that ratio itself, if the sample `is_linear`."""
    logs: Array
    """A row for each group, less its `centre`."""
    values: Array
    centre: Array
    typical: Array
    """The mean of each group itself."""
    signed: Mask
    folds: Index
    """What cross-validation leaves out together."""
    clusters: Index
    """What is independent of the rest: a source, a setting, a block of a log, or else a row."""
    weights: Array
    """What each row's residual is multiplied by."""
    is_linear: bool = False
    """Whether the target is zero or negative in some rows, so that it has no logarithm."""
    is_log: bool = False
    """Whether the errors of neighbouring rows are correlated."""
    places: Index | None = None
    """Each row's place in the log, where the table has another order."""

    @classmethod
    def of(cls, y: Array, values: Array, signed: Mask, folds: Index, clusters: Index) -> "Sample":
        logs = np.where(signed[:, None], values, np.log(np.where(signed[:, None], 1, values)))
        centre = logs.mean(axis=1)
        typical, weights = values.mean(axis=1), np.ones(len(y))
        return cls(y, logs - centre[:, None], values, centre, typical, signed, folds, clusters, weights)

    def weighted(self, uncertainties: Array, relative: bool = True) -> "Sample":
        """Scaled so that a weighted residual is still a share of the target, on average."""
        weights = 1 / uncertainties
        sizes = np.abs(self.y) if self.is_linear and relative else 1.0
        return replace(self, weights=weights / np.mean(weights * sizes))

    def elsewhere(self, logs: Array) -> "Sample":
        """Other points, with no target. `logs` is on the scale of this sample's own."""
        whole, count = logs + self.centre[:, None], logs.shape[1]
        values = np.where(self.signed[:, None], whole, np.exp(np.minimum(whole, 690)))
        rows = np.zeros(count, dtype=np.intp)
        return replace(
            self, y=1.0 * rows, logs=logs, values=values, folds=rows, clusters=rows, weights=rows + 1.0, places=None
        )

    def cost(self, fitted: Array) -> float:
        r = (fitted - self.y) * self.weights
        return float(r @ r)

    def deviations(self, residuals: Array) -> Array:
        """Absolute, weighted and in per cent."""
        sizes = residuals if self.is_linear else np.expm1(np.minimum(residuals, 50))
        return np.asarray(100 * np.abs(sizes) * self.weights)

    @cached_property
    def computed(self) -> dict[object, Any]:
        """What many forms need, so that it is worked out once."""
        return {}

    def __len__(self) -> int:
        return len(self.y)

    def take(self, rows: Index) -> "Sample":
        return replace(
            self,
            y=self.y[rows],
            weights=self.weights[rows],
            logs=np.ascontiguousarray(self.logs[:, rows]),
            values=np.ascontiguousarray(self.values[:, rows]),
            folds=np.unique(self.folds[rows], return_inverse=True)[1],
            clusters=np.unique(self.clusters[rows], return_inverse=True)[1],
            places=None if self.places is None else self.places[rows],
        )

    @cached_property
    def is_independent(self) -> bool:
        return bool(self.clusters.max() + 1 == len(self))

    @cached_property
    def spread(self) -> Array:
        return np.maximum(self.logs.std(axis=1), 1e-300)

    @cached_property
    def members(self) -> list[Index]:
        return [np.flatnonzero(self.folds == fold) for fold in range(int(self.folds.max()) + 1)]

    def middle(self, term: Term) -> float:
        """What was taken off a term's column, and so has gone into the multiplier."""
        if term.group == MULTIPLIER:
            return 0.0
        other = 1.0 if term.along < 0 else (self.typical if term.linearly else self.centre)[term.along]
        return float(self.centre[term.group] * other)

    def column(self, term: Term) -> Array:
        """What a term's constant multiplies, in the logarithm of its product."""
        if term.group == MULTIPLIER:
            return np.ones(len(self))
        if term.along < 0:
            return np.asarray(self.logs[term.group])
        other = self.values[term.along] if term.linearly else self.logs[term.along] + self.centre[term.along]
        return np.asarray((self.logs[term.group] + self.centre[term.group]) * other - self.middle(term))

    def columns(self, terms: Iterable[Term]) -> Array:
        return np.array([self.column(term) for term in terms]).reshape(-1, len(self))
