"""The units, labels, width and colours that the user asked for, and which of a result's numbers each applies to.

A result stays in SI and keeps these options in its `call`. `shown` applies them to tables, `charts.styling` to figures.
"""

import contextlib
import fnmatch
import re
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import field, fields, is_dataclass, replace
from typing import Any, TypeVar

from workbench.base.errors import InputError, nearest
from workbench.base.options import pairs
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.base.results import Result, merged
from workbench.base.vocabulary import STYLE
from workbench.formulas import names, parse_expression, render
from workbench.quantities import Definition, Sheet
from workbench.quantities.binding.conversion import is_reserved
from workbench.quantities.defined_units import follows_temperatures
from workbench.quantities.registry import REGISTRY
from workbench.quantities.spelling import is_difference
from workbench.quantities.unused import Unused, unused_finding
from workbench.reporting.defined_units import with_units
from workbench.reporting.typeset import printable
from workbench.tables import Unit, parse_unit
from workbench.tables.units.conversion import parse_value

R = TypeVar("R", bound=Result)

OPTIONS = tuple(option.name for option in STYLE)
_COLUMNS = {"1": 90.0, "one": 90.0, "single": 90.0, "1.5": 140.0, "2": 190.0, "two": 190.0, "double": 190.0}
_NARROWEST, _WIDEST = 60, 500
_SPREAD = regex(r"u_(.+)|(.+)_std")
_FOLLOWER = regex(r"(.+)_(?:low|high|predicted|fitted|solved|tube|shell)")
_OF_THE_LEFT = ("measured", "predicted", "cross_validated", "low", "high")


@frozen()
class Scale:
    """A value in `unit` is `value * factor + offset` in the result's own unit."""

    unit: str
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, values: Any) -> Any:
        return (values - self.offset) / self.factor

    @property
    def changes(self) -> bool:
        return (self.factor, self.offset) != (1, 0)


@frozen()
class Style:
    units: Mapping[str, Unit] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    width: float | None = None
    """In mm."""
    grey: bool = False
    stands_for: Mapping[str, str] = field(default_factory=dict)
    """The quantity that a column such as `predicted` holds."""
    definitions: Mapping[str, Definition] = field(default_factory=dict)

    def lineage(self, name: str) -> list[str]:
        """The name, then those that it follows: `u_h_tube`, `h_tube`, `h`."""
        found = _SPREAD.fullmatch(name) if name not in REGISTRY else None
        found = found or _FOLLOWER.fullmatch(name)
        parent = self.stands_for.get(name) or (found and found[found.lastindex or 1])
        return [name, *self.lineage(parent)] if parent and parent != name else [name]

    def unit_keys(self, name: str) -> list[str]:
        """The names in `--unit` that cover this one, the most specific first. `T` is every temperature."""
        lineage = self.lineage(name)
        patterns = [(key, "T_*" if key == "T" else key) for key in self.units]
        return [each for each in lineage if each in self.units] + [
            key for each in lineage for key, pattern in patterns if fnmatch.fnmatchcase(each, pattern)
        ]

    def si_unit(self, name: str) -> str:
        """For a column that states none, since the user defined it."""
        return next((self.definitions[each].unit for each in self.lineage(name) if each in self.definitions), "")

    def scale(self, name: str, unit: str) -> Scale:
        """For values in `unit`. They stay as they are unless the user named a unit of that kind for them."""
        own = _parsed(unit or self.si_unit(name)) if self.units else None
        for wanted in (self.units[key] for key in self.unit_keys(name)):
            if own and own.dimension == wanted.dimension:
                offset = wanted.offset - own.offset
                offset = 0.0 if offset and self.is_difference(name) else offset
                return Scale(wanted.text, wanted.factor / own.factor, offset / own.factor)
        return Scale(unit)

    def is_difference(self, name: str) -> bool:
        """Whether a quantity in kelvin is a difference of temperatures, so that °C is K."""
        for each in self.lineage(name):
            definition = self.definitions.get(each)
            if each in REGISTRY and REGISTRY[each].unit == "K":
                return REGISTRY[each].difference
            if definition and definition.kind == "formula" and (moves := self._moves(definition)) is not None:
                return not moves
            if is_difference(each) or (definition and definition.difference):
                return True
        return False

    def _moves(self, definition: Definition) -> bool | None:
        """Whether a formula's value rises by 1 K when all its temperatures do. None where that cannot be told."""
        try:
            used = names(parse_expression(definition.text))
            if definition.name in used:
                return None
            inputs = [self.definitions[name] for name in used]
            levels = [each.name for each in inputs if each.unit == "K" and not self.is_difference(each.name)]
            return follows_temperatures(definition.name, definition.text, levels)
        except (InputError, KeyError, TypeError):
            return None

    def label_keys(self, name: str) -> list[str]:
        """The names in `--label` that cover this one."""
        side = _side(self.stands_for.get(name, name))
        return [each for each in self.lineage(name) if each == name or _side(each) == side]

    def label(self, name: str) -> str:
        """`u_h` and `h_low` take the label of `h` in its place. `h_tube` is another quantity, and does not."""
        key = next((each for each in self.label_keys(name) if each in self.labels), None)
        if key is None or key not in name or (key != name and name in self.stands_for):
            return name
        return re.sub(rf"(?<![^_]){re.escape(key)}(?![^_])", lambda _: self.labels[key], name, count=1)


def _side(name: str) -> set[str]:
    return {"tube", "shell"} & set(name.split("_"))


def _parsed(unit: str) -> Unit | None:
    try:
        return parse_unit(unit) if unit else None
    except InputError:
        return None


def _unit(name: str, text: Any) -> Unit:
    try:
        unit = parse_unit(str(text))
    except InputError as error:
        raise InputError(f"--unit {name}: {error}") from None
    if unit.gauge:
        raise InputError(f"--unit {name}: results are absolute pressures. Name a unit such as bar or kPa, not {text}.")
    return unit


def _width(given: Any) -> float | None:
    if given is None:
        return None
    text = re.sub(r"(\.0)?([ -]?columns?)?$", "", str(given).strip().lower(), count=1)
    if text in _COLUMNS:
        return _COLUMNS[text]
    try:
        number, unit = parse_value(text) or (0.0, None)
    except InputError:
        number, unit = 0.0, None
    size = 1000 * number * unit.factor if unit and unit.si == "m" else 0
    if not _NARROWEST <= round(size, 6) <= _WIDEST:
        raise InputError(
            f'--width: "{given}" should be 1 or 2, for the columns of a journal, '
            f'or a length from {_NARROWEST} to {_WIDEST} mm, such as "120 mm".'
        )
    return size


def _wrong_kind(name: str, wanted: Unit, own: str) -> InputError:
    return InputError(f"--unit {name}: {wanted.text} is not a unit of {name}, which {_is_in(own)}.")


def _is_in(unit: str) -> str:
    return "is a pure number" if unit == "-" else f"is in {unit}. Name a unit of that kind"


def asked(call: Mapping[str, Any]) -> Style:
    """With every error that shows before the work is done."""
    units = {name: _unit(name, text) for name, text in pairs("unit", call.get("unit")).items()}
    for name, wanted in units.items():
        own = _parsed(REGISTRY[name].unit) if is_reserved(name, call.get("case")) else None
        if own and own.dimension != wanted.dimension:
            raise _wrong_kind(name, wanted, REGISTRY[name].unit)
    labels = {name: printable(str(text)).strip() for name, text in pairs("label", call.get("label")).items()}
    for name in (name for name, text in labels.items() if not text):
        raise InputError(f"--label {name}: the label is empty. Write it as NAME=TEXT.")
    return Style(units, labels, _width(call.get("width")), bool(call.get("grey")))


def within(value: Any) -> Iterator[Any]:
    """A result, and those that it holds, such as the fit that a search recommends."""
    if isinstance(value, Result):
        yield value
        for each in fields(value):
            yield from within(getattr(value, each.name))
    elif isinstance(value, tuple) and value and is_dataclass(value[0]):
        parts = (part for each in value for part in ([each] if isinstance(each, Result) else vars(each).values()))
        yield from (found for part in parts if isinstance(part, Result) for found in within(part))


def _stands_for(result: Any) -> dict[str, str]:
    if hasattr(result, "form"):
        return dict.fromkeys(_OF_THE_LEFT, render(result.form.equation.left))
    left = next((each for key in ("left", "measured", "y") if isinstance(each := getattr(result, key, 0), str)), None)
    models = [each.name for each in getattr(result, "ranking", ())]
    return {name: left for name in (*_OF_THE_LEFT, *models) if name != left} if left else {}


def style_of(result: Result) -> Style:
    style = asked(result.call)
    if not (style.units or style.labels):
        return style
    parts = list(within(result))
    stands_for = {name: left for part in parts for name, left in _stands_for(part).items() if left not in _OF_THE_LEFT}
    definitions = {each.name: each for part in parts if hasattr(part, "about") for each in part.about.definitions}
    return replace(style, stands_for=stands_for, definitions=with_units(definitions, style.units))


def taken_as_si(result: Result, style: Style) -> dict[str, str]:
    """The quantities whose kind only `--unit` tells, each with the unit that its values are taken to be in."""
    own = {each.name: each for part in within(result) if hasattr(part, "about") for each in part.about.definitions}
    return {name: unit for name in style.units if name in own and not own[name].unit and (unit := style.si_unit(name))}


def quantities_of(result: Result, style: Style) -> dict[str, str]:
    """What a result's tables and figures can show, each with its unit."""
    sheets = [each for part in within(result) for each in vars(part).values() if isinstance(each, Sheet)]
    read = {name: each.unit for name, each in style.definitions.items() if sheets and each.kind == "column"}
    return read | {name: sheet.units.get(name) or style.si_unit(name) for sheet in sheets for name in sheet.columns}


def _check_kind(style: Style, key: str, covered: Mapping[str, str]) -> None:
    wanted, units = style.units[key], [covered[key]] if key in covered and key != "T" else list(covered.values())
    if any((own := _parsed(unit)) and own.dimension == wanted.dimension for unit in units):
        return
    if known := [unit for unit in units if _parsed(unit)]:
        raise _wrong_kind(key, wanted, known[0])
    raise InputError(
        f"--unit {key}: the unit of {key} is not known, so it cannot be converted. "
        'State the unit of each column behind it, as in --column "NAME=HEADER [mm]", with [-] for a pure number.'
    )


def checked(result: R) -> R:
    """With a finding on the names that the result does not show. A unit of the wrong kind is an error."""
    style = style_of(result)
    if not (style.units or style.labels):
        return result
    shown, idle = quantities_of(result, style), []
    for key in style.units:
        if covered := {name: unit for name, unit in shown.items() if key in style.unit_keys(name)}:
            _check_kind(style, key, covered)
        else:
            idle.append(("unit", key))
    followed = {each for name in shown for each in style.label_keys(name)}
    idle += [("label", key) for key in style.labels if key not in followed]
    called: dict[str, str] = {}
    for name in shown:
        if (other := called.setdefault(style.label(name), name)) != name:
            raise InputError(f'--label: {other} and {name} would both be called "{style.label(name)}". Change one.')
    why = "the result shows no quantity of that name" if shown else "the result has no table of points to apply it to"
    unused = unused_finding(Unused(option, key, why, tuple(nearest(key, list(shown)))) for option, key in idle)
    said = {text for each in result.findings for text in (each.message, *each.details)}
    new = [each for each in unused if not {each.message, *each.details} <= said]
    return replace(result, findings=tuple(merged([*result.findings, *new]))) if new else result


def restyled(result: R, options: Mapping[str, Any]) -> R:
    """With these options on top of those that it was made with."""
    given = {key: value for key, value in options.items() if value is not None}
    for key in given.keys() & {"unit", "label"}:
        given[key] = pairs(key, result.call.get(key)) | pairs(key, given[key])
    call = {key: value for key, value in {**result.call, **given}.items() if key != "grey" or value}
    return checked(replace(result, call=call)) if given else result


_CURRENT: ContextVar[Style | None] = ContextVar("style", default=None)


def current() -> Style:
    """That of the result whose figures are being made."""
    return _CURRENT.get() or Style()


@contextlib.contextmanager
def using(style: Style) -> Iterator[None]:
    token = _CURRENT.set(style)
    try:
        yield
    finally:
        _CURRENT.reset(token)
