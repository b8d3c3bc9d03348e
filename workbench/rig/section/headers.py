"""Which of a test section's readings each column holds, from its unit and the words of its header."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from workbench.base.arrays import Labels
from workbench.base.errors import InputError
from workbench.base.records import frozen
from workbench.quantities import REGISTRY
from workbench.quantities.binding import find_column
from workbench.quantities.spelling import recognise
from workbench.tables import Column, Table, parse_unit

_WORDS = {
    "pre": "pre preheater preheat preheating preh ph",
    "water": "water cw hw coolant cooling cool shell annulus jacket h2o",
    "w": "w",
    "wall": "wall surface surf",
    "refrigerant": "ref refr refrig refrigerant r",
    "section": "test section ts",
    "in": "in inlet i entry",
    "out": "out outlet o exit",
    "outer": "outer outside ext external",
    "inner": "inner inside int internal",
    "place": "top bottom bot left right mid middle upper lower a b c d",
    "mean": "mean avg average",
    "drop": "dp δp ∆p δ ∆ delta drop diff differential",
    "sat": "sat saturation",
    "": "t temp temperature tc m ṁ dot mass flow rate mfr v vol volume volumetric q p power heat heater heating duty "
    "input load el elec electric electrical pressure press abs absolute gauge total meas measured side tube of",
}
_SENSE = {word: sense for sense, words in _WORDS.items() for word in words.split()}
_LONGEST_FIRST = sorted(_SENSE, key=len, reverse=True)
_LONGEST_NAME = 60

# By SI unit: the senses that a header may have, in alphabetical order, for each quantity.
_MEANINGS = {
    "K": {
        "T_pre_in": "in pre( refrigerant)?",
        "T_shell_in": "in (section )?(w|water|w water)",
        "T_shell_out": "out (section )?(w|water|w water)",
        "T_wall": "(inner (mean )?w(all)?)",
        "mean of walls": "mean (out |outer )?(section )?wall|mean outer w",
        "T_wall_outer": "(out |outer )?(place )?(section )?wall|(out |outer )?place w|outer w|w|outer( place)?",
    },
    "kg/s": {"m_dot": "(refrigerant)? ?(section)?", "m_dot_shell": "(section )?(w|water)"},
    "m3/s": {"V_dot_shell": "(section )?(w|water)"},
    "W": {"Q_pre": "pre( w)?", "Q": "(section)? ?(w|water)?"},
    "Pa": {
        "p": "(mean)? ?(refrigerant)? ?(sat)? ?(section)?",
        "p_in": "in( refrigerant)?( sat)?( section)?",
        "p_out": "out( refrigerant)?( sat)?( section)?",
        "p_pre": "(in )?pre( refrigerant)?",
        "p_shell": "(in )?(w|water)",
        "dp": "drop( refrigerant)?( section)?",
    },
}
_WITHOUT_UNIT = {"K": "t", "kg/s": "m", "W": "q", "Pa": "p|d_?p|δp|delta_?p"}
_SPELT_OUT = {
    "q": ("W/m2", "q"),
    "x_in": ("-", "(x|quality)_?in(let)?|inlet_(vapou?r_)?quality"),
    "D_o": ("m", "d_?o(ut(er)?)?|od|(outer|outside)_diameter"),
    "k_wall": ("W/(m K)", "(k|lambda)_?(w|wall|tube)|wall_conductivity"),
}


def _senses(text: str) -> set[str] | None:
    """Those of the words that `text` is run together from, as `twin` is from t, w and in; None if one is unknown."""
    if not text:
        return set()
    if number := re.match(r"\d+", text):
        rest = _senses(text[number.end() :])
        return None if rest is None else rest | {"place"}
    for word in _LONGEST_FIRST:
        if text.startswith(word) and (rest := _senses(text[len(word) :])) is not None:
            return rest | {_SENSE[word]}
    return None


def has_unit(column: Column, unit: str) -> bool:
    try:
        return parse_unit(column.unit or "-").dimension == parse_unit(unit).dimension
    except InputError:
        return False


def meaning(column: Column) -> str | None:
    name = column.name.lower()
    if isinstance(column.values, Labels) or len(name) > _LONGEST_NAME:
        return None
    for quantity, (unit, pattern) in _SPELT_OUT.items():
        if re.fullmatch(pattern, name) and has_unit(column, unit):
            return quantity
    parts = [_senses(part) for part in re.sub(r"(?<![a-z])r_?\d{2,4}[a-z]*", "ref", name).split("_")]
    if None in parts:
        return None
    senses = " ".join(sorted({sense for part in parts for sense in part or () if sense}))
    for unit, patterns in _MEANINGS.items():
        if has_unit(column, unit) if column.unit else re.match(_WITHOUT_UNIT.get(unit, "$"), name):
            found = next((each for each, pattern in patterns.items() if re.fullmatch(pattern, senses)), None)
            # With no unit and no telling word, as in `t` or `q`, only the registry's own spellings count.
            return found if senses or column.unit else None
    return None


@frozen()
class Layout:
    """What the table and the options give."""

    columns: Mapping[str, str]
    """The column for each quantity that was understood from its header."""
    walls: tuple[str, ...]
    """The names of the thermocouples on the outer wall."""
    known: frozenset[str]
    ambiguous: Mapping[str, Sequence[str]]
    spare: tuple[Column, ...]
    """The columns that have no meaning."""


def _settle(candidates: dict[str, list[str]], told: set[str]) -> None:
    """What a header means only in view of the others."""
    means = candidates.pop("mean of walls", [])
    if means and "T_wall_outer" not in candidates:
        candidates["T_wall_outer"] = means[:1]
    present = {*candidates, *told}
    # With no inlet temperature or flow of water, `Two` is the wall's outside.
    if "T_shell_out" in candidates and not present & {"T_shell_in", "m_dot_shell", "V_dot_shell", "T_wall_outer"}:
        candidates["T_wall_outer"] = [name for name in candidates.pop("T_shell_out") if name[-1] in "oO"]
    ends = [name for name in ("p_in", "p_out") if name in present]
    if len(ends) == 1 and "p" not in present and ends[0] in candidates:
        candidates["p"] = candidates.pop(ends[0])
    if "T_wall" in told or any(name.startswith("T_wall_outer") for name in told):
        candidates.pop("T_wall_outer", None)


def _wall_names(headers: Sequence[str]) -> dict[str, str]:
    """Each thermocouple's name with its column. All start with `T_wall`, so that one pattern reaches them."""
    if len(headers) == 1:
        return {"T_wall_outer": headers[0]}
    if all(name.startswith("T_wall") and name not in REGISTRY for name in headers):
        return {name: name for name in headers}
    return {f"T_wall_outer{number}": name for number, name in enumerate(headers, 1)}


def _unclaimed(tables: Sequence[Table], named: Mapping[str, Any]) -> list[Column]:
    """The columns that no `--column` names."""
    if not tables:
        return []
    claimed = {found.name for text in named.values() if (found := find_column(tables[0], str(text)))}
    return [column for column in tables[0].columns if column.name not in claimed]


def _understood(columns: Sequence[Column], told: set[str]) -> tuple[dict[str, list[str]], dict[str, str]]:
    """The candidates for each reading that no option gives, and the wall's thermocouples."""
    candidates: dict[str, list[str]] = {}
    for column in columns:
        if found := meaning(column):
            candidates.setdefault(found, []).append(column.name)
    _settle(candidates, told)
    # Beside numbered thermocouples, a plain `T_wall` may be their mean or the inner wall, and is asked about.
    on_wall = candidates.get("T_wall_outer", [])
    is_unclear = len(on_wall) > 1 and REGISTRY.keys() & on_wall
    walls = {} if is_unclear else _wall_names(candidates.pop("T_wall_outer", []))
    return {name: [name] if name in found else found for name, found in candidates.items() if name not in told}, walls


def _others(columns: Sequence[Column], taken: set[str], case: str | None) -> tuple[frozenset[str], tuple[Column, ...]]:
    """All the quantities that are given, with those that the registry knows by their headers, and the spare columns."""
    usual = recognise(list(columns), taken, case)
    known = frozenset({*taken, *usual, *(column.name for column in columns if column.name in REGISTRY)})
    in_use = known | {column.name for found in usual.values() for column in found}
    return known, tuple(column for column in columns if column.name not in in_use)


def layout_of(tables: Sequence[Table], options: Mapping[str, Any]) -> Layout:
    told = {*options.get("set", {}), *options.get("column", {}), *options.get("define", {})}
    free = _unclaimed(tables, options.get("column", {}))
    candidates, walls = _understood(free, told)
    columns = {name: found[0] for name, found in candidates.items()} | walls
    rest = [column for column in free if column.name not in columns.values()]
    known, spare = _others(rest, {*told, *columns}, options.get("case"))
    thermocouples = [*walls, *sorted(name for name in told if name.startswith("T_wall_outer"))]
    return Layout(
        {name: header for name, header in columns.items() if name != header},
        tuple(name for name in thermocouples if name != "T_wall_outer"),
        known,
        {name: found for name, found in candidates.items() if len(found) > 1},
        spare,
    )
