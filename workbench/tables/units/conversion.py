"""Units: what a spelling is worth in SI."""

import functools
import math
import re
from typing import Any

from workbench.base.cache import remembered
from workbench.base.errors import InputError, did_you_mean
from workbench.base.records import frozen
from workbench.tables.units.spelling import LONGEST, bare, spell
from workbench.tables.units.symbols import SYMBOLS, ambiguity
from workbench.tables.values.numbers import leading_number

_BASES = ("kg", "m", "s", "K", "A", "mol")
PINT_BASES = ("[mass]", "[length]", "[time]", "[temperature]", "[current]", "[substance]")

# Coherent SI units need no conversion, so they need no pint.
_COHERENT = {
    "kilogram": (1, 0, 0, 0, 0, 0),
    "meter": (0, 1, 0, 0, 0, 0),
    "second": (0, 0, 1, 0, 0, 0),
    "kelvin": (0, 0, 0, 1, 0, 0),
    "ampere": (0, 0, 0, 0, 1, 0),
    "mole": (0, 0, 0, 0, 0, 1),
    "newton": (1, 1, -2, 0, 0, 0),
    "pascal": (1, -1, -2, 0, 0, 0),
    "joule": (1, 2, -2, 0, 0, 0),
    "watt": (1, 2, -3, 0, 0, 0),
    "volt": (1, 2, -3, 0, -1, 0),
}
# Nor do their multiples and the commonest others: importing pint takes longer than a whole fit.
_PREFIXES = {"mega": 1e6, "kilo": 1e3, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6}
EVERYDAY = {
    prefix + name: (factor, 0.0, dimension)
    for prefix, factor in {"": 1.0, **_PREFIXES}.items()
    for name, dimension in _COHERENT.items()
    if not (prefix and name == "kilogram")
} | {
    "degree_Celsius": (1.0, 273.15, _COHERENT["kelvin"]),
    "bar": (1e5, 0.0, _COHERENT["pascal"]),
    "gram": (1e-3, 0.0, _COHERENT["kilogram"]),
    "minute": (60.0, 0.0, _COHERENT["second"]),
    "hour": (3600.0, 0.0, _COHERENT["second"]),
    "liter": (1e-3, 0.0, (0, 3, 0, 0, 0, 0)),
}
_NAMED = (
    *("N", "Pa", "J", "W", "V", "V/A", "Pa s", "Pa/m", "N/m", "J/kg", "J/K", "J/(kg K)", "J/(m3 K)", "J/mol"),
    *("J/(mol K)", "W/m", "W/m2", "W/m3", "W/K", "W/(m K)", "W/(m2 K)", "K/W", "m K/W", "m2 K/W"),
)
_COMMON = ("degC", "degF", "kW/m2", "kW/(m2 K)", "kJ/kg", "kJ/(kg K)", "kg/(m2 s)", "kg/s", "kg/h", "kg/m3", "L/min")


@frozen()
class Unit:
    """A value in this unit is `value * factor + offset` in SI; a difference of two values takes the factor alone."""

    text: str
    factor: float
    offset: float
    dimension: tuple[float, ...]
    """The exponents of mass, length, time, temperature, current and amount."""
    gauge: bool
    """A pressure above the ambient one, which the offset does not include."""

    @property
    def si(self) -> str:
        """The SI unit of this dimension: `W/(m2 K)`, `Pa`, `-`."""
        for text in _NAMED:
            if parse_unit(text).dimension == self.dimension:
                return text
        powers = list(zip(_BASES, self.dimension, strict=True))
        above = " ".join(_raised(base, power) for base, power in powers if power > 0)
        below = " ".join(_raised(base, -power) for base, power in powers if power < 0)
        if not below:
            return above or "-"
        return f"{above or 1}/({below})" if " " in below else f"{above or 1}/{below}"


@functools.lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    """The unit that an engineer means by `text`.

    >>> parse_unit("kW/m²K").factor, parse_unit("kW/m²K").si
    (1000.0, 'W/(m2 K)')
    """
    spelling = spell(text)
    if spelling is None or spelling.strangers:
        raise _unknown(text)
    factor, offset, dimension = spelling.scale, 0.0, [0.0] * len(_BASES)
    for name, power in spelling.terms:
        symbol = _symbol(name)
        if symbol is None:
            raise _unknown(text)
        try:
            factor *= symbol[0] ** power
        except OverflowError:
            raise _unknown(text) from None
        if len(spelling.terms) == 1 and power == 1 and spelling.scale == 1:
            offset = symbol[1]
        dimension = [total + each * power for total, each in zip(dimension, symbol[2], strict=True)]
    if not 0 < factor < math.inf:
        raise _unknown(text)
    exponents = tuple(round(each, 9) + 0.0 for each in dimension)
    return Unit(bare(text), float(f"{factor:.15g}"), offset, exponents, spelling.gauge)


def parse_value(text: str) -> tuple[float, Unit | None] | None:
    """The number and unit of `19.05 mm` or `19,05mm`; None for a text that does not start with a number."""
    found = leading_number(text)
    if found is None:
        return None
    number, rest = found
    if number.ambiguous and number.mark == ",":
        raise InputError(
            f'"{text.strip()}" can mean {number.value:g} or {number.as_thousands:g}. Write it without the comma.'
        )
    if not math.isfinite(number.value):
        raise InputError(f'"{text.strip()[:LONGEST]}" is too large a number.')
    return number.value, parse_unit(rest) if rest else None


def _raised(base: str, power: float) -> str:
    if power == 1:
        return base
    return f"{base}{power:.0f}" if power in range(10) else f"{base}^{power:.9f}".rstrip("0").rstrip(".")


def _unknown(text: str) -> InputError:
    shown = bare(text[:LONGEST])
    if reason := ambiguity(shown):
        return InputError(f'"{shown}" cannot be converted: {reason}')
    hint = did_you_mean(shown, [*_NAMED, *_COMMON, *SYMBOLS])
    if re.match(r"[x×*] ?1", shown):
        hint = " Write the factor that the numbers are to be multiplied by, as in 10^3."
    return InputError(f'"{shown}" is not a known unit.{hint or " Write it like mm, degC, kPa or W/(m2 K)."}')


@functools.lru_cache(maxsize=4096)
def _symbol(name: str) -> Any:
    """The factor, offset and dimension of one symbol, or None if it is no unit."""
    if name in EVERYDAY:
        return EVERYDAY[name]
    return remembered(("unit", name), ("pint",), lambda: _ask_pint(name))


def _ask_pint(name: str) -> tuple[float, float, list[float]] | None:
    registry = _registry()
    try:
        unit = registry.parse_units(name)
        zero, one = registry.Quantity(0.0, unit), registry.Quantity(1.0, unit)
        factor, offset = (one - zero).to_base_units().magnitude, zero.to_base_units().magnitude
    except Exception:  # pint's parser lets errors of many types through
        return None
    if (offset and not name.startswith("degree_")) or not set(unit.dimensionality) <= set(PINT_BASES):
        return None
    return float(factor), float(offset), [float(unit.dimensionality.get(base, 0)) for base in PINT_BASES]


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
