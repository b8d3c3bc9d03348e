"""A sensor's errors, and how an option states them: a name or a pattern, and a size as a data sheet gives it."""

from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from fnmatch import fnmatchcase

import numpy as np

from workbench.base.arrays import Array, Index, Labels
from workbench.base.errors import InputError, listing
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.quantities.points import Points
from workbench.tables import Unit, parse_unit, parse_value
from workbench.tables.units.pint_values import as_option

_SIGN = regex(r"^\s*(±|\+/?-)")
_PLUS = regex(r"(?<![\d.][eE])(?<!\^)\+")  # Not that of 1e+3.
_OF_READING = regex(r"(?i)(?<=%)\s*(of\s+(the\s+)?)?(reading|rdg)\.?\s*$")


@frozen(eq=False)
class Source:
    """One error, independent of all others. A sensor may have two: a random one and a systematic one."""

    name: str
    """The quantity to which the error is added."""
    systematic: bool
    """Whether one draw serves all rows, as an offset does. A random error is new in each row."""
    size: Array
    """The standard uncertainty in each row, in SI."""
    dof: Array | float = np.inf
    """The degrees of freedom of a size that was estimated from scatter (GUM 4.2.6), for all rows or for each."""
    also: Mapping[str, Array] = field(default_factory=dict)
    """Other quantities that the same error moves, each with its signed shift in each row."""
    label: str = ""
    """Its name in a budget, where that is not the quantity's."""
    sample: str = ""
    """Sources whose sizes were estimated from the same readings name them here, and share their degrees of freedom."""

    @property
    def title(self) -> str:
        return self.label or self.name

    def take(self, rows: Index) -> "Source":
        dof = self.dof[rows] if isinstance(self.dof, np.ndarray) and self.dof.ndim else self.dof
        also = {name: size[rows] for name, size in self.also.items()}
        return replace(self, size=self.size[rows], dof=dof, also=also)

    def errors(self, draws: Array | float) -> dict[str, Array]:
        """What is added to each quantity when this source is off by so many standard uncertainties."""
        return {name: draws * np.nan_to_num(size) for name, size in {self.name: self.size, **self.also}.items()}

    @property
    def kind(self) -> str:
        return "systematic" if self.systematic else "random"


def sources_of(random: Mapping[str, Array], systematic: Mapping[str, Array]) -> list[Source]:
    """Sorted, so that each source gets the same random numbers in whatever order the options came."""
    return [
        *(Source(name, False, random[name]) for name in sorted(random)),
        *(Source(name, True, systematic[name]) for name in sorted(systematic)),
    ]


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def matching(points: Points, pattern: str, option: str, skipped: Iterable[str] = ()) -> list[str]:
    """The readings that a pattern stands for. What is computed from readings has their errors already."""
    left_out = {id(points.given[name]) for name in skipped if name in points.given}
    readings = {
        name: given
        for name, given in points.given.items()
        if not isinstance(given.values, Labels) and id(given) not in left_out
    }
    # A column that goes by two names is one sensor.
    matches = {
        id(given): name
        for name, given in readings.items()
        if fnmatchcase(name, pattern) or fnmatchcase(given.column or name, pattern)
    }
    if not matches:
        raise InputError(
            f"--{option} {pattern}: no reading has such a name. The readings are {listing(readings, most=30)}."
        )
    return list(matches.values())


def without_patterns(
    points: Points, stated: Mapping[str, object], option: str, skipped: Iterable[str] = ()
) -> dict[str, object]:
    """The size for each name. A name overrides a pattern, and a longer pattern a shorter one."""
    skipped = list(skipped)
    named = {name: size for name, size in stated.items() if not is_pattern(name)}
    taken = {id(points.given[name]) for name in named if name in points.given}
    matched = {}
    for pattern in sorted(filter(is_pattern, stated), key=lambda text: (-len(text.replace("*", "")), text)):
        for name in matching(points, pattern, option, skipped):
            if id(points.given[name]) not in taken:
                taken.add(id(points.given[name]))
                matched[name] = stated[pattern]
    return matched | named


def reading(points: Points, name: str) -> Array:
    """What a per cent is taken of: 1 % of 40 °C is 0.4 K."""
    given = points.given.get(name)
    return np.abs(points.numbers(name) - (given.unit.offset if given and given.unit else 0))


def parse_uncertainty(points: Points, name: str, stated: object, option: str) -> Array:
    """`5%` of the reading, `0.1 K`, a bare number in the column's own unit, or a sum such as `0.15 K + 0.2%`.

    The parts of a sum add as they stand, not in quadrature: on a data sheet they describe one error.
    """
    where = f"--{option} {name}"
    if name not in points:
        raise InputError(f"{where}: {points.resolver.missing(name)}")
    try:
        text = _SIGN.sub("", str(as_option(stated, where))).strip().removeprefix("+")
        text = text[1:-1] if text.startswith("(") and text.endswith(")") else text
        parts = [parse_value(_OF_READING.sub("", part).strip()) for part in _PLUS.split(text)]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    total = np.zeros(len(points))
    for part in parts:
        if part is None or not 0 <= part[0] < np.inf:
            raise InputError(f'{where}: "{stated}" is not an uncertainty, such as 5%, "0.1 K" or "0.15 K + 0.2%".')
        total += _in_si(points, name, *part, where)
    return total


def _in_si(points: Points, name: str, size: float, unit: Unit | None, where: str) -> Array | float:
    if unit and unit.text.strip() in ("%", "percent"):
        return reading(points, name) * size / 100
    if unit and points.unit(name) and unit.dimension != parse_unit(points.unit(name)).dimension:
        raise InputError(f"{where}: {unit.text} does not fit {name}, which is in {points.unit(name)}.")
    given = points.given.get(name)
    unit = unit or (given.unit if given else None)
    return size * (unit.factor if unit else 1)
