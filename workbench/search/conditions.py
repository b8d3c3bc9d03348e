"""What the user asks of every form: its groups, their exponents, its directions and its limits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.base.errors import InputError, counted, listing
from workbench.base.options import Pairs, pairs
from workbench.correlations import Correlation, find
from workbench.fitting.form import Constraints
from workbench.quantities import Points
from workbench.quantities.unused import Unused
from workbench.search import dimensions
from workbench.search.pool import Pool, is_signed, known_as
from workbench.search.shapes import FAMILIES, Rules

_ENDS = {"0": 0.0, "1": 1.0, "inf": math.inf, "infinity": math.inf, "∞": math.inf}
_EXAMPLE = 'as in "Gz->0=3.66", "Re->inf=constant" or "x->0=dittus-boelter"'


@dataclass(frozen=True)
class Limits:
    ends: Mapping[str, float] = field(default_factory=dict)
    """For each group, the end towards which the target levels off."""
    value: str | None = None
    correlation: Correlation | None = None
    """What it tends to there, if the user has said."""

    @property
    def is_given(self) -> bool:
        return bool(self.value or self.correlation)

    @classmethod
    def of(cls, given: Pairs) -> "Limits":
        ends, values = dict[str, float](), set[str]()
        for key, value in pairs("limit", given).items():
            name, _, end = (part.strip() for part in key.replace("→", "->").partition("->"))
            if end.lower() not in _ENDS or name in ends:
                raise InputError(f"--limit {key}: give each group one end, which is 0, 1 or inf, {_EXAMPLE}.")
            ends[name] = _ENDS[end.lower()]
            values.add(str(value).strip())
        if len(values) > 1:
            raise InputError(f"--limit: all limits must be the same, and {listing(sorted(values))} differ.")
        if (value := values.pop() if values else "constant") == "constant":
            return cls(ends)
        return cls(ends, correlation=find(value)) if value[:1].isalpha() else cls(ends, value)


@dataclass(frozen=True)
class Conditions:
    required: Sequence[str] = ()
    constraints: Constraints = field(default_factory=Constraints)
    """On exponents, each under the name of its group."""
    rises: Sequence[str] = ()
    falls: Sequence[str] = ()
    limits: Limits = field(default_factory=Limits)
    families: tuple[str, ...] = FAMILIES
    most_constants: int = 10

    def __post_init__(self) -> None:
        for name in set(self.rises) & set(self.falls):
            raise InputError(f"{name} is named in both --rises and --falls. Give one of the two.")

    @property
    def are_physical(self) -> bool:
        return bool(self.rises or self.falls or self.limits.ends)

    def exponents(self, points: Points) -> dict[str, tuple[float, float]]:
        ranges = dict(self.constraints.bound) | {name: (value, value) for name, value in self.constraints.fix.items()}
        return {_group_of(points, name): ends for name, ends in ranges.items()}

    def required_and_banned(self, points: Points) -> tuple[list[str], list[str]]:
        # To leave a group out is to give it an exponent of 0.
        exponents = self.exponents(points)
        required = [known_as(points, name) for name in (*self.required, *self.rises, *self.falls, *self.limits.ends)]
        required += [name for name, (low, high) in exponents.items() if not low <= 0 <= high]
        banned = [name for name, ends in exponents.items() if ends == (0, 0)]
        if both := set(required) & set(banned):
            raise InputError(f"{min(both)} is required, but its exponent is fixed at 0. Give one of the two.")
        return list(dict.fromkeys(required)), banned

    def _check(self, pool: Pool) -> None:
        points, places = pool.points, {group.name for group in pool.groups}
        exponents, banned = self.exponents(points), self.required_and_banned(points)[1]
        for name in exponents.keys() - places - {dropped.name for dropped in pool.left_out} - set(banned):
            raise InputError(f"--bound {name}: name the group whose exponent it is; {name} is not a candidate.")
        if self.fewest_constants(points) > self.most_constants:
            raise InputError(
                f"--max-constants: the required groups alone take {counted(self.fewest_constants(points), 'constant')}."
            )
        if pool.is_linear and (self.limits.ends or exponents.keys() - set(banned)):
            raise InputError(
                f"{pool.target} is not positive in every row, so its forms are no products of powers, which --fix, "
                "--bound and --limit need."
            )

    def rules(self, pool: Pool) -> Rules:
        self._check(pool)
        points, places = pool.points, {group.name: place for place, group in enumerate(pool.groups)}
        exponents, required = self.exponents(points), self.required_and_banned(points)[0]
        has_unit = [name for name in places if name in points and any(dimensions.dimension_of(points.unit(name)))]
        directions = dict.fromkeys(self.rises, pool.sign) | dict.fromkeys(self.falls, -pool.sign)
        directions = {known_as(points, name): sign for name, sign in directions.items()}
        # The families cannot be written with a given limit, nor for a target without a logarithm.
        only_composed = (pool.is_linear or self.limits.is_given) and set(self.families) != {"power"}
        return Rules(
            frozenset(places[name] for name in required),
            {places[name]: ends for name, ends in exponents.items() if name in places},
            (*self.families, "composed") if only_composed else self.families,
            self.most_constants,
            pool.has_base,
            frozenset(places[name] for name in has_unit),
            {places[name]: (sign, _slope_of_base(pool, name, sign)) for name, sign in directions.items()},
            {places[known_as(points, name)]: end for name, end in self.limits.ends.items()},
            self.limits.is_given,
        )

    def fewest_constants(self, points: Points) -> int:
        fixed = {name for name, (low, high) in self.exponents(points).items() if low == high}
        return 1 + len(set(self.required_and_banned(points)[0]) - fixed)

    def unused(self, pool: Pool) -> Iterator[Unused]:
        fixed = {_group_of(pool.points, name) for name in self.constraints.fix}
        for name in self.constraints.bound:
            if (group := _group_of(pool.points, name)) in fixed:
                yield Unused("bound", name, f"--fix holds the exponent of {group}. Leave out one of the two")
            elif group not in pool.values:
                yield Unused(
                    "bound", name, f"{group} was left out of the search, which has {listing(pool.values, most=12)}"
                )


def _group_of(points: Points, name: str) -> str:
    """`n_Ra`, as the formulas call it, stands for `Ra` too."""
    return known_as(points, name if name in points else name.removeprefix("n_"))


def _slope_of_base(pool: Pool, name: str, sign: int) -> float:
    """Of its logarithm along a group, in the row where it is least."""
    if not pool.has_base or name not in pool.points:
        return 0.0
    values, rows = pool.points.numbers(name), pool.complete_rows()
    step = 1e-4 * (float(np.ptp(values[rows])) if is_signed(values) else 1.0)
    moved = pool.points.changed({name: values + step if is_signed(values) else values * np.exp(step)})
    slopes = sign * np.log(replace(pool, points=moved).scales[rows] / pool.scales[rows]) / step
    return float(np.nanmin(slopes)) if np.isfinite(slopes).any() else 0.0
