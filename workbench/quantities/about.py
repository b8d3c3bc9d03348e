"""What went into a result: how the file was read, and what each name meant."""

from collections.abc import Iterable, Mapping
from dataclasses import field

from workbench.base.cache import library_version
from workbench.base.errors import listing
from workbench.base.records import frozen
from workbench.base.version import __version__
from workbench.formulas.calls import PROPERTIES, function_of
from workbench.quantities.defined_units import is_defined_difference, shown_unit
from workbench.quantities.from_tables import Tabulated, table_notes
from workbench.quantities.points import Points
from workbench.quantities.properties import Lookup, known, source_notes
from workbench.quantities.registry import REGISTRY
from workbench.quantities.resolver import Resolved
from workbench.quantities.spelling import is_difference
from workbench.quantities.unused import Unused, unused_options, unused_tables
from workbench.tables import Reading

OWN_TABLE = "the table "
"""Starts the source of a fluid that has one."""


@frozen()
class Definition:
    name: str
    title: str
    unit: str
    """The SI unit of its values; empty where it is not known."""
    kind: str
    """`column`, `set`, `formula`, `property` (from a library) or `computed`."""
    text: str
    """The header, the value, the formula, or the state at which a property was taken."""
    unit_read: str | None = None
    difference: bool = False
    """Whether a temperature was read as a difference."""


@frozen()
class About:
    case: str | None
    properties_at: str | None
    readings: tuple[Reading, ...]
    definitions: tuple[Definition, ...]
    fluids: Mapping[str, str]
    """Each fluid as it was spelt, with the library's name for it."""
    property_sources: Mapping[str, str]
    """For each fluid, the libraries that its properties came from."""
    notes: tuple[str, ...]
    versions: Mapping[str, str]
    assumptions: Mapping[str, str] = field(default_factory=dict)
    """What was not given and has a default, with that default."""
    unused: tuple[Unused, ...] = field(default=(), repr=False)
    windowed: Points | None = field(default=None, repr=False, compare=False)
    """With `--average steady`, the points, for the figure of their windows."""

    def unit(self, name: str) -> str:
        return next((each.unit for each in self.definitions if each.name == name), "")


def closure(points: Points, names: Iterable[str]) -> list[Resolved]:
    """The named quantities, then all that went into them."""
    asked = [points.resolver.get(name) for name in names]
    return list({id(each): each for each in [*asked, *(part for each in asked for part in each.closure())]}.values())


def lookups(points: Points, names: Iterable[str]) -> list[tuple[Lookup, Resolved]]:
    """The calls to the fluid libraries behind these quantities."""
    steps = [(step, each) for each in closure(points, names) for step in each.steps]
    return [
        (lookup, each)
        for step, each in steps
        for lookup in step.record or ()
        if isinstance(lookup, Lookup) and (len(lookup.rows) if step.rows.all() else step.rows[lookup.rows].any())
    ]


def tabulated(points: Points, names: Iterable[str]) -> list[Tabulated]:
    """What the user's own tables of properties gave for these quantities."""
    steps = [step for each in closure(points, names) for step in each.steps if isinstance(step.record, list)]
    return [
        each for step in steps for each in step.record if isinstance(each, Tabulated) and step.rows[each.rows].any()
    ]


def _definitions(points: Points, resolved: Resolved) -> list[Definition]:
    name, found = resolved.name, []
    title = REGISTRY[name].title if points.resolver.is_physical(name) else ""
    if function := function_of(name):
        title = PROPERTIES[function][2]
    if resolved.from_table:
        given = points.given[name]
        kind, text = "column", given.header or name
        if given.header is None:
            stated = points.options.get("set", {})
            kind, text = ("set", str(stated[name])) if name in stated else ("computed", "found by iteration")
        found.append(
            Definition(
                name,
                title,
                points.unit(name),
                kind,
                text,
                given.unit.text if given.unit else None,
                bool(given.unit and given.unit.si == "K" and is_difference(name, given.header or "")),
            )
        )
    unit = shown_unit(points, name)
    is_own_difference = unit == "K" and not points.unit(name) and is_defined_difference(points, name)
    for step in resolved.steps:
        text = step.rule.text
        found.append(
            Definition(
                name,
                title,
                unit,
                "property" if step.record or name == "p_crit" else "computed" if step.rule.compute else "formula",
                text,
                difference=is_own_difference,
            )
        )
    return found


def unused_in(points: Points, names: Iterable[str]) -> tuple[Unused, ...]:
    """The options that went into none of these quantities."""
    names = list(names)
    found = unused_options(points, closure(points, names), {lookup.name for lookup, _ in lookups(points, names)})
    return (*found, *unused_tables(points, [each.table for each in tabulated(points, names)]))


def slips(points: Points, names: Iterable[str]) -> tuple[Unused, ...]:
    """For a job that shows every column, so that naming one has an effect: only the names that look mistaken."""
    shown = ("set", "column", "define", "fill")
    return tuple(
        each for each in unused_in(points, names) if each.option not in shown or (each.meant and each.option == "set")
    )


def assumed(points: Points, names: Iterable[str]) -> dict[str, str]:
    """The defaults that these quantities rest on, each with its value."""
    return {
        each.name: f"{step.rule.text} {points.unit(each.name)}".rstrip(" -")
        for each in closure(points, names)
        for step in each.steps
        if step.rule.assumed and not step.rule.silent
    }


def assumed_in_words(assumptions: Mapping[str, str]) -> str:
    return f"Not given, and so assumed: {listing(f'{name} = {value}' for name, value in assumptions.items())}."


def _with_tables(
    own: list[Tabulated], fluids: dict[str, str], sources: dict[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Each fluid's name and sources, with its table before the library that gave what the table lacks."""
    constants = {
        each.spelling: "CoolProp" if fluid.coolprop else "thermo"
        for each in own
        if not each.served and (fluid := known(each.spelling))
    }
    sources, tables = constants | sources, {each.spelling: each.table for each in own if each.served}
    for name, table in tables.items():
        sources[name] = OWN_TABLE + table.origin + (f"; {sources[name]}" if name in sources else "")
    return {each.spelling: each.table.fluid for each in own if each.spelling in sources} | fluids, sources


def describe(points: Points, names: Iterable[str], checked: Iterable[str] = ()) -> About:
    """`checked` are the quantities that are only held against a correlation's range."""
    names = list(names)
    definitions = dict.fromkeys(found for each in closure(points, names) for found in _definitions(points, each))
    fluids: dict[str, str] = {}
    from_thermo: dict[str, dict[str, None]] = {}
    from_coolprop = set()
    for lookup, _ in lookups(points, names):
        fluids[lookup.spelling] = lookup.state.fluid.name
        if lookup.from_thermo.any():
            from_thermo.setdefault(lookup.spelling, {})[lookup.name] = None
        if not lookup.from_thermo.all():
            from_coolprop.add(lookup.spelling)
    sources = {
        name: "CoolProp"
        if name not in from_thermo
        else f"CoolProp; thermo for {', '.join(from_thermo[name])}"
        if name in from_coolprop
        else "thermo"
        for name in fluids
    }
    own = tabulated(points, names)
    fluids, sources = _with_tables(own, fluids, sources)
    libraries = ["numpy", "scipy", *(["CoolProp", "thermo"] if fluids else [])]
    assumptions, unused = assumed(points, names), unused_in(points, [*names, *checked])
    notes = [*points.notes, *([assumed_in_words(assumptions)] if assumptions else [])]
    notes += table_notes(own)
    notes += source_notes((lookup for lookup, _ in lookups(points, names)), points.setup.properties)
    return About(
        points.case,
        points.setup.properties_at or points.setup.record.properties_at,
        tuple(table.reading for table in points.tables),
        tuple(definitions),
        fluids,
        sources,
        tuple(notes),
        {"workbench": __version__} | {name: library_version(name) for name in libraries},
        assumptions,
        unused,
        points if points.windows else None,
    )
