"""A composed form is a product of factors, of which a bracket holds one or two products of its own.

Every factor is something raised to its `value`, so a product's logarithm is linear in the values.

    multiplier     e               exp            exp(X)         sum           A + B
    power          X               log            log(X)         difference    A - B
    rest           1 - X           neglog         -log(X)        saturation    1 - exp(-A)
    odds           X / (1 - X)     drift          X^log(Y)       tanh          tanh(A)
    more           1 + X           linear-drift   X^Y            log1p         log(1 + A)
                                                                 logarithm     log(A)
                                                                 exponential   exp(A)
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

PAIRS = ("sum", "difference")
SATURATING = ("saturation", "tanh", "log1p")
DRIFTS = ("drift", "linear-drift")
_INTRICACY = {
    "multiplier": 0,
    "power": 0,
    "rest": 0.25,
    "odds": 0.4,
    "sum": 0.4,
    "difference": 0.8,
    "exp": 1.25,
    "exponential": 1.75,
}
"""What a factor costs a reader beside its constant, in constants. Every other kind costs one."""
_FIRST_POWER, _ROUND_EXPONENT, _NESTED = 0.7, 0.8, 0.5
"""The same for an exponent of 1 or -1, for another that is round, and for a bracket within another."""
_REPEATED = 0.4
"""For each time that a group stands in the formula, after the second."""
_COMPOSED = 0.5
"""So that a family's own form wins a tie."""


class Factor(NamedTuple):
    kind: str
    group: int = -1
    along: int = -1
    parts: tuple[tuple["Factor", ...], ...] = ()
    value: float = 0.0
    fixed: bool = False

    @property
    def leaf(self) -> tuple[str, int, int]:
        return self.kind, self.group, self.along


Product = tuple[Factor, ...]
Path = tuple[tuple[int, int], ...]
"""From the whole form to one of its products: the place of a bracket and of its part, at each level."""


def multiplier(log: float) -> Factor:
    return Factor("multiplier", value=float(log))


def bracket(kind: str, *parts: Product, power: float = 1.0, fixed: bool = True) -> Factor:
    return Factor(kind, parts=parts, value=float(power), fixed=fixed)


def varying(product: Product) -> Product:
    return tuple(factor for factor in product if factor.kind != "multiplier")


def raised(product: Product, power: float) -> Product:
    return tuple(factor._replace(value=factor.value * power) for factor in product)


def products(product: Product, path: Path = ()) -> Iterator[tuple[Path, Product]]:
    """Each before those inside it. This is also the order of a form's constants."""
    yield path, product
    for place, factor in enumerate(product):
        for side, part in enumerate(factor.parts):
            yield from products(part, (*path, (place, side)))


def edited(product: Product, path: Path, new: Product) -> Product:
    if not path:
        return new
    place, side = path[0]
    parts = list(product[place].parts)
    parts[side] = edited(parts[side], path[1:], new)
    return (*product[:place], product[place]._replace(parts=tuple(parts)), *product[place + 1 :])


def mapped(product: Product, change: Callable[[Product], Product]) -> Product:
    """`change` is given each product, in the order of `products`."""
    return tuple(
        factor._replace(parts=tuple(mapped(part, change) for part in factor.parts)) if factor.parts else factor
        for factor in change(product)
    )


def _tidy_bracket(factor: Factor) -> tuple[float, Product]:
    (level, first), *others = [_tidy(part) for part in factor.parts]
    if factor.kind in PAIRS:
        other, second = others[0]
        if not first and not second:
            return factor.value * (max(level, other) if factor.kind == "sum" else level), ()
        if factor.kind == "sum" and _key(second) < _key(first):
            level, first, other, second = other, second, level, first
        return factor.value * level, (factor._replace(parts=(first, (multiplier(other - level), *second))),)
    if not first:
        return 0.0, ()
    if factor.kind == "exponential":
        return 0.0, (factor._replace(parts=(first,), value=factor.value * math.exp(min(level, 700))),)
    return 0.0, (factor._replace(parts=((multiplier(level), *first),)),)


def _tidy(product: Product) -> tuple[float, Product]:
    level, brackets, leaves = 0.0, list[Factor](), dict[tuple[str, int, int], Factor]()
    for factor in product:
        if factor.kind == "multiplier":
            level += factor.value
        elif factor.parts:
            more, kept = _tidy_bracket(factor)
            level, brackets = level + more, [*brackets, *kept]
        elif twin := leaves.get(factor.leaf):
            leaves[factor.leaf] = twin._replace(value=twin.value + factor.value, fixed=False)
        else:
            leaves[factor.leaf] = factor
    return level, (*sorted(leaves.values(), key=lambda leaf: (leaf.kind != "power", leaf.group)), *brackets)


def tidy(product: Product, pinned: bool = False) -> Product:
    """With one multiplier wherever one can be determined, and no bracket that holds only constants.

    The first part of a sum has none, and a `pinned` form has none in front.
    """
    level, factors = _tidy(product)
    return factors if pinned else (multiplier(level), *factors)


def _key(product: Product) -> tuple[Any, ...]:
    return tuple(
        sorted(
            (*factor.leaf, factor.value if factor.fixed else math.inf, tuple(map(_key, factor.parts)))
            for factor in product
        )
    )


@dataclass(frozen=True)
class Composed:
    """Two are equal if they differ only in the values of their constants."""

    tree: Product = field(compare=False)
    key: tuple[Any, ...] = field(repr=False)
    kind = "composed"

    @classmethod
    def of(cls, tree: Product) -> "Composed":
        return cls(tree, _key(tree))

    def with_values(self, theta: Any) -> "Composed":
        values = iter(map(float, theta))
        tree = mapped(self.tree, lambda product: tuple(each._replace(value=next(values)) for each in product))
        return Composed(tree, self.key)

    @cached_property
    def products(self) -> list[tuple[Path, Product]]:
        return list(products(self.tree))

    @cached_property
    def factors(self) -> list[Factor]:
        return [factor for _, product in self.products for factor in product]

    @cached_property
    def places(self) -> list[tuple[Path, int]]:
        """Of each of the `factors`: its product, and its place there."""
        return [(path, at) for path, product in self.products for at in range(len(product))]

    @cached_property
    def groups(self) -> frozenset[int]:
        return frozenset({group for factor in self.factors for group in (factor.group, factor.along)} - {-1})

    @cached_property
    def size(self) -> int:
        return sum(not factor.fixed for factor in self.factors)

    @cached_property
    def is_plain(self) -> bool:
        return all(factor.kind in ("multiplier", "power") for factor in self.factors)

    @property
    def family(self) -> str:
        return "composed" if not self.is_plain else "power" if self.groups else "constant"

    @cached_property
    def intricacy(self) -> float:
        """What the choice of brackets and of round exponents has cost, in constants."""
        uses = Counter(factor.group for factor in self.factors if factor.group >= 0)
        cost = _COMPOSED * (not self.is_plain) + _REPEATED * sum(max(count - 2, 0) for count in uses.values())
        for path, product in self.products:
            for factor in product:
                cost += _INTRICACY.get(factor.kind, 1) + _NESTED * len(path) * bool(factor.parts)
                if factor.fixed:
                    cost += _ROUND_EXPONENT if abs(factor.value) != 1 else 0.2 if factor.parts else _FIRST_POWER
        return cost

    @property
    def length(self) -> float:
        return self.size + self.intricacy

    @cached_property
    def outline(self) -> tuple[Any, ...]:
        """The brackets and the groups in each. Forms that share it are much alike."""
        return tuple(
            sorted(
                (
                    "saturation" if each.kind in SATURATING else each.kind,
                    tuple(sorted({leaf.group for part in each.parts for leaf in part})),
                )
                for each in self.factors
                if each.parts
            )
        )
