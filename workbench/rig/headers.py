"""Headers and options that say hot and cold, or no side at all, brought to the names of the tube and shell sides."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.base.arrays import Labels
from workbench.base.asking import Unanswered, Want
from workbench.base.errors import InputError, choice
from workbench.base.patterns import regex
from workbench.quantities import REGISTRY
from workbench.quantities.binding import find_column
from workbench.quantities.registry import RIG
from workbench.quantities.spelling import recognise, uncertainty_of
from workbench.rig.exchanger import is_arrangement
from workbench.rig.glossary import SIDES, other
from workbench.tables import Column, Table, parse_unit

_STREAMS = {
    "tube": "tube|tubes|tubeside|inner",
    "shell": "shell|shellside|annulus|annular|outer|jacket",
    "hot": "hot|warm",
    "cold": "cold|coolant|cooling|cw",
}
PURE_FLUIDS = ("water", "air", "nitrogen", "helium", "argon", "ethanol", "methanol")
_FLUIDS = (*PURE_FLUIDS, "glycol", "oil", "brine", "gas", "milk", "nanofluid", "kerosene", "diesel")
_PRESSURE_DROP = regex(r"(?i)(?<![a-z])((d|Δ|∆|delta)_?p(?![a-z])|(pressure|p)_?(drop|loss|difference))")
_OF_A_COIL = {"A_min", "fin_share", "fin_height", "tube_layout"}
_ENDS = {"in": "in", "inlet": "in", "i": "in", "out": "out", "outlet": "out", "o": "out", "exit": "out"}
_LETTERS = ("h", "c")
_BY_UNIT = {"K": "T", "kg/s": "m_dot", "m3/s": "V_dot", "m/s": "u", "Pa": "p", "m2/s": "nu_kin"}
_FILLER = regex(
    "t|temp|temperature|water|w|side|fluid|stream|flow|flowrate|rate|mass|volume|volumetric|vol|m"
    "|v|q|f|dot|mdot|vdot|u|velocity|speed|p|pressure|of|nu|ν|kinematic|viscosity"
)
# What a name without a side can mean on a rig that has only one side with a flow.
_OF_THE_ONLY_STREAM = ("m_dot", "V_dot", "u", "Re", "Pr", "rho", "mu", "nu_kin", "mu_wall", "k", "cp")


def _words(name: str) -> list[str]:
    joined = re.sub(r"^[TtmVQ](?=(?:[hcw]|cw|hot|cold)?_?(?:in|out|[io])?$)", r"\g<0>_", name)
    joined = re.sub(r"_([hcw]|cw|hot|cold)(in|out|i|o)$", r"_\1_\2", joined)
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+", joined)]


def _stream_of(words: list[str]) -> str | None:
    """`h` or `c` where a single letter says so, `any` where nothing does, and None where two streams are named."""
    streams = {name for name, pattern in _STREAMS.items() for word in words if re.fullmatch(pattern, word)}
    streams = streams or {word for word in words if word in _LETTERS} or {"any"}
    return streams.pop() if len(streams) == 1 else None


def _fluid_of(words: list[str]) -> str:
    """Of two, as in "water glycol", the less common."""
    return max((word for word in words if word in _FLUIDS), key=_FLUIDS.index, default="")


def _with_stream(words: list[str], fluids: Mapping[str, str]) -> list[str]:
    """With its stream in place of a fluid's name, unless another word says the stream."""
    if (fluid := _fluid_of(words)) not in fluids:
        return words
    stream = fluids[fluid] if _stream_of(words) == "any" else "fluid"
    return [stream if word == fluid else word for word in words]


def _are_plain(words: list[str]) -> bool:
    """One unknown word, as in "T wall in", may make it another quantity. So may a later `v`, for vapour."""
    known = {*_LETTERS, *_ENDS}
    return "v" not in words[1:] and all(
        word in known or _FILLER.fullmatch(word) or re.fullmatch("|".join(_STREAMS.values()), word) for word in words
    )


def _quantity_of(column: Column, words: list[str]) -> str | None:
    """The unit decides where there is one, since `Q` and `V` each stand for several things."""
    try:
        dimension = parse_unit(column.unit).dimension if column.unit else None
    except InputError:
        dimension = None
    if dimension is not None:
        return next((name for unit, name in _BY_UNIT.items() if parse_unit(unit).dimension == dimension), None)
    if words[0] in ("t", "temp") or "temperature" in words:
        return "T"
    return {"m dot": "m_dot", "v dot": "V_dot"}.get(" ".join(words[:2]))


def _meaning(column: Column, fluids: Mapping[str, str]) -> str | None:
    """Such as `T_hot_in` or `m_dot_any`. `fluids` are those that stand for a stream, each with that stream."""
    if isinstance(column.values, Labels):
        return "flow" if column.values.names and all(map(is_arrangement, column.values.names)) else None
    if uncertainty_of(column.name, column.header) is not None and not column.name.startswith("u_"):
        return None
    name, is_drop = _PRESSURE_DROP.subn("p", column.name)
    words = _with_stream(_words(name), fluids)
    stream, ends = _stream_of(words), [_ENDS[word] for word in words if word in _ENDS]
    quantity = _quantity_of(column, words) if stream and _are_plain(words) else None
    if is_drop:
        return f"dp_{stream}" if quantity == "p" and not ends else None
    # Beside anything but a velocity, `u` marks an uncertainty.
    if quantity is None or (quantity != "u" and "u" in words):
        return None
    if quantity == "T":
        return f"T_{stream}_{ends[0]}" if len(ends) == 1 else None
    # A pressure with no stream is the condensing one.
    return None if "out" in ends or (quantity, stream) == ("p", "any") else f"{quantity}_{stream}"


def _fluids_with_ends(columns: Sequence[Column]) -> dict[tuple[str, str], Column]:
    """Each fluid whose inlet and outlet temperature the headers name, and its stream or `any`; with the inlet."""
    ends: dict[tuple[str, str], dict[str, Column]] = {}
    for column in columns:
        fluid = _fluid_of(_words(column.name))
        if fluid and (found := re.fullmatch(r"T_(\w+)_(in|out)", _meaning(column, {fluid: "fluid"}) or "")):
            ends.setdefault((fluid, found[1]), {})[found[2]] = column
    return {key: each["in"] for key, each in ends.items() if len(each) == 2}


def _mean_temperature(column: Column) -> float:
    unit = parse_unit(column.unit or "K")
    return float(np.nanmean(np.asarray(column.values)) * unit.factor + unit.offset)


def _streams_of_fluids(columns: Sequence[Column], names: set[str], is_condenser: bool) -> list[tuple[str, str]]:
    """The fluids that the headers name, each with its stream. `names` are those that are known without them."""
    inlets = _fluids_with_ends(columns)
    placed = [(fluid, stream) for fluid, stream in inlets if stream != "any"]
    loose = {fluid: inlet for (fluid, stream), inlet in inlets.items() if stream == "any"}
    opposite = {"tube": "shell", "shell": "tube", "hot": "cold", "cold": "hot"}
    taken = {stream for stream in opposite if f"T_{stream}_in" in names} | {stream for _, stream in placed}
    if len(loose) == 2 and not taken:
        by_warmth = sorted(loose, key=lambda fluid: _mean_temperature(loose[fluid]))
        return list(zip(by_warmth, ("cold", "hot"), strict=True))
    if len(loose) == 1 and len(taken) == 1 and not is_condenser:
        return [*placed, (next(iter(loose)), opposite.get(taken.pop(), "cold"))]
    if len(loose) == 1 and not taken and is_condenser and "water" not in loose:
        return [(next(iter(loose)), "cold")]
    return placed


@dataclass(frozen=True)
class Naming:
    """Which stream is on which side."""

    sides: Mapping[str, str]
    assumed: bool
    """Whether hot and cold were placed without being told."""
    condensing: str
    """If one side condenses and the columns do not show which."""
    told_condensing: bool = False
    columns: tuple[str, ...] = ()
    """Those that the user named, and that were not just understood from their headers."""
    fluids: Mapping[str, str] = field(default_factory=dict)
    """By side, the fluid that its headers name."""

    def called(self, role: str) -> str:
        """The hot or the cold stream, by its fluid where that tells the two apart."""
        fluid = self.fluids.get(self.sides[role], role)
        return fluid if fluid in self.sides else role

    def __call__(self, name: str) -> str:
        if name in _OF_THE_ONLY_STREAM and "any" in self.sides:
            return f"{name}_{self.sides['any']}"
        if name in ("T_in", "T_out") and "any" in self.sides:
            return f"T_{self.sides['any']}_{name[2:]}"
        found = re.fullmatch(rf"(.+?)_(hot|cold|h|c|any|{'|'.join(_FLUIDS)})(_in|_out)?", name)
        renamed = f"{found[1]}_{self.sides[found[2]]}{found[3] or ''}" if found and found[2] in self.sides else name
        return renamed if renamed in REGISTRY and name not in REGISTRY else name

    def keys(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self(name): value for name, value in values.items()}


def _stated_sides(values: dict[str, Any], fluids: Mapping[str, str]) -> tuple[str | None, str | None]:
    """The hot side and the condensing one, as far as `--set` says. Those entries are taken out of `values`."""
    meant = {"hot": "hot", "cold": "cold"} | {fluid: role for fluid, role in fluids.items() if role not in SIDES}
    roles = {
        side: meant[choice(f"set {side}", str(values.pop(side)).lower(), list(meant))]
        for side in SIDES
        if side in values
    }
    condensing = choice("set condensing", values.pop("condensing"), SIDES) if "condensing" in values else None
    if len(set(roles.values())) < len(roles):
        raise InputError(f"--set: the tube and the shell side cannot both be {roles['tube']}.")
    return next((side if role == "hot" else other(side) for side, role in roles.items()), condensing), condensing


def _unclaimed(table: Table, columns: Mapping[str, Any]) -> list[Column]:
    """The columns that no `--column` names."""
    claimed = {found.name for text in columns.values() if (found := find_column(table, str(text)))}
    return [column for column in table.columns if column.name not in claimed]


def _headers_by_meaning(columns: Sequence[Column], fluids: Mapping[str, str]) -> dict[str, list[str]]:
    understood: dict[str, list[str]] = {}
    for column in columns:
        is_own = column.name in REGISTRY and REGISTRY[column.name].cases == (RIG,) and column.name not in ("flow", "Q")
        if is_own:
            continue
        # A bare `k` may as well be the wall's conductivity, or the overall coefficient in German usage.
        meaning = column.name if column.name in _OF_THE_ONLY_STREAM and column.name != "k" else _meaning(column, fluids)
        if meaning:
            understood.setdefault(meaning, []).append(column.name)
    return understood


def _place_streams(names: set[str], stated_hot: str | None, is_condenser: bool, usually_condensing: str) -> Naming:
    """The side of each stream that `names` speak of."""
    streams = {
        stream for name in names for stream in re.findall(r"^(?:T|m_dot|V_dot|u|Re)_([a-z]+)(?:_in|_out)?$", name)
    }
    named_sides = [side for side in SIDES if side in streams]
    # A single letter is as likely to mean condensate as cold, so it counts only where both streams have one.
    letters = {"T_h_in", "T_c_in"} <= names
    two_streams = letters or {"hot", "cold"} <= streams
    coolant_only = not letters and "hot" not in streams
    unmeasured = other(named_sides[0]) if coolant_only and len(named_sides) == 1 else usually_condensing
    hot = stated_hot or ("tube" if two_streams else unmeasured)
    sides = {"hot": hot, "cold": other(hot)} | ({"h": hot, "c": other(hot)} if letters else {})
    if coolant_only:
        sides |= _place_coolant(names, named_sides, other(hot), is_condenser, stated_hot is not None)
    return Naming(sides, assumed=two_streams and stated_hot is None, condensing=hot)


def _place_coolant(
    names: set[str], named_sides: list[str], cold: str, is_condenser: bool, is_stated: bool
) -> dict[str, str]:
    """Where the names with `c`, or with no stream, belong on a rig whose hot stream has no readings."""
    sides = {"c": cold} if is_condenser and "T_c_in" in names else {}
    is_coolant = is_condenser or is_stated
    # A stream with temperatures but no side can only be a condenser's coolant.
    if len(named_sides) < 2 and (is_coolant or "T_any_in" not in names):
        sides["any"] = named_sides[0] if named_sides else cold if is_coolant else "tube"
    return sides


def _bind_headers(table: Table, understood: Mapping[str, list[str]], naming: Naming, taken: set[str]) -> dict[str, str]:
    """The header of each of the rig's quantities that is not `taken`."""
    candidates: dict[str, list[str]] = {}
    for meaning, headers in understood.items():
        if (name := naming(meaning)) in REGISTRY and REGISTRY[name].cases == (RIG,) and name not in taken:
            candidates.setdefault(name, []).extend(headers)
    for name, headers in candidates.items():
        if len(headers) > 1:
            raise Unanswered(
                f"{table.reading.origin}: {' and '.join(headers)} could each be {name}.\n"
                f'Choose one with --column "{name}={headers[0]}".',
                [Want(f"column.{name}", tuple(headers))],
            )
    return {name: headers[0] for name, headers in candidates.items()}


def _with_fluids(naming: Naming, streams: list[tuple[str, str]]) -> Naming:
    """A fluid that only one stream has is a name for its side, as in `fluid_glycol`."""
    by_side = {side: fluid for fluid, stream in streams if (side := naming.sides.get(stream, stream)) in SIDES}
    sides = {fluid: side for side, fluid in by_side.items() if by_side.get(other(side)) != fluid}
    return replace(naming, sides={**naming.sides, **sides}, fluids=by_side)


def named(
    tables: tuple[Table, ...], options: Mapping[str, Any], usually_condensing: str
) -> tuple[dict[str, Any], Naming]:
    """The options with a `column` for each header that was understood, all under the sides' own names."""
    values, columns, defined = (dict(options.get(name, {})) for name in ("set", "column", "define"))
    free = _unclaimed(tables[0], columns) if tables else []
    headers = {column.name for column in free}
    names = {*_headers_by_meaning(free, {}), *values, *columns, *defined, *headers}
    is_condenser = "condensing" in values or bool({*names, *recognise(free, set(), RIG)} & {"T_sat", "p"})
    streams = _streams_of_fluids(free, names, is_condenser)
    # "Hot water" says which stream it is by itself, and a bare "water flow" beside it may be either's.
    fluids = dict(streams) if {fluid for fluid, _ in streams} != {"water"} or "T_any_in" in names else {}
    hot, condensing = _stated_sides(values, fluids)
    if hot is None and names & _OF_A_COIL and fluids.get("air") in ("hot", "cold"):
        hot = "shell" if fluids["air"] == "hot" else "tube"
    understood = _headers_by_meaning(free, fluids)
    naming = _place_streams({*understood, *values, *columns, *defined, *headers}, hot, is_condenser, usually_condensing)
    naming = _with_fluids(naming, streams)
    values, columns, defined = naming.keys(values), naming.keys(columns), naming.keys(defined)
    naming = replace(naming, told_condensing=condensing is not None, columns=tuple(columns))
    if tables:
        taken = {*values, *columns, *defined, *headers.difference(_OF_THE_ONLY_STREAM)}
        columns |= _bind_headers(tables[0], understood, naming, taken)
    return {**options, "set": values, "column": columns, "define": defined, "case": RIG}, naming
