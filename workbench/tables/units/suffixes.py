"""A unit at the end of a header, without brackets: `T/K`, `D in mm`, `heat_flux_W_cm2`."""

import re
from collections.abc import Sequence

from workbench.base.patterns import regex
from workbench.tables.units.spelling import bare, is_unit, resembles_unit

TEMPERATURE = (
    r"(?!(?i:tube|test|type|trial|time|total|theta|tilt|twist|taper|turn)$)"
    r"(?:[dDΔ]|(?i:delta).?)?T(?:[^a-z].*|[a-z]{0,4}\d*)|(?i:.*temp.*)|t_.+"
)
PRESSURE = r"(?:[dΔ]|(?i:delta).?)?[pP](?:[^a-z].*|sat|in|out|abs)?|(?i:.*press.*)"
_DEGREES = rf"{TEMPERATURE}|dt|(?i:.*(?:superheat|subcool|lmtd|inlet|outlet|ambient).*|wall|surface)"
_TIME = r"t|tau|τ|(?i:.*(?:time|duration|elapsed).*)"
_LENGTH = r"(?i:.*(?:diam|length|height|width|radius|thick|pitch|depth).*)"
FLOW = r"(?i:[mvq]_?dot.*|ṁ.*|.*flow.*)"
_POWER = r"[QP](?:[^a-z].*)?|(?i:.*(?:power|duty|heat|load|capacity).*)"
# These symbols are units only behind such names: `T/K`, but not `v/k` or `Q/A`.
_ONLY_AFTER = {
    **dict.fromkeys("KCF", _DEGREES),
    **dict.fromkeys(["s", "h", "min", "year", "yr", "month", "week"], _TIME),
    **dict.fromkeys(["W", "TR", "RT"], _POWER),
    "m": rf"[DdLlHzxr](?:[^a-z].*)?|{_LENGTH}",
    "A": r"I|(?i:.*current.*)",
    "V": r"[UEV]|(?i:.*volt.*)",
    "bar": PRESSURE,
    "in": rf"{_LENGTH}|[DL]",
}
# After an underscore these are as often a subscript, so the name must say more: `mass_g`, but not `m_g`.
_ONLY_AFTER_WORD = {
    **dict.fromkeys("ckf", r"(?i:.*(?:temp|superheat|subcool).*)"),
    **dict.fromkeys(["ms", "us", "hr", "day", "days"], _TIME),
    **dict.fromkeys(["g", "mg", "lb", "lbs"], r"(?i:(?:.*_)?(?:mass|weight))"),
    **dict.fromkeys(["L", "l", "m3", "gal"], r"(?i:(?:.*_)?vol(?:ume)?)"),
    "min": r"(?i:.*(?:time|duration|elapsed))",
    "in": r"(?i:.*(?:length|height|width|thickness|pitch|depth))",
    "ft": rf"[DdLHzx]|{_LENGTH}",
    "nm": _LENGTH,
    "hp": r"(?i:.*power)",
    "m2": r"A(?:_.*)?|(?i:.*area.*)",
    "cp": r"(?i:mu|.*visc.*)",
    "w": r"(?i:.*power)",
    "atm": r"(?i:.+_pressure|.*pressure_.+|p_.+)",
    "deg": r"(?i:.*(?:angle|tilt|inclination).*)",
}
# A qualifier that is spelt like a unit is known by its counterpart in another column.
COUNTERPARTS = {"in": {"out"}, "min": {"max"}, "l": {"v", "g"}, "g": {"l"}, "L": {"G"}, "h": {"c"}, "A": {"B"}}
_SUBSCRIPTS = COUNTERPARTS | {"C": {"H", "B"}, "c": {"h", "b"}, "F": {"E"}, "f": {"w", "s", "g"}}

_JOINT = regex(r"\s*[,/]\s*|\s+in\s+|\s+|_")
_UNMISTAKABLE = regex(
    r"(?i:deg(?:rees?)?_?[cfkr]|[°º] ?[cfkr]|[℃℉%]|[kmh]pa[ag]?|mbar|bar[ag]|psi[agd]?|[gl]p[mhs]|cf[mh]|cmh"
    r"|rpm|k?hz|kwh?|kj|cst"
    r"|(?:mm|cm|in) ?(?:hg|h2o|wc)|torr|celsius|fahrenheit|kelvin|watts?|inch(?:es)?|mils|microns?|k?ohms?|volts|amps"
    r"|(?:milli|centi)?met(?:er|re)s|seconds|minutes|hours|btuh|mph|mps|fpm|[mc]m[23]|ft[23]|in2|ml)"
    r"|o[CF]|[kMG]W_?(?:el?|th?)|Pa|pa|[mcuµμ]m|MM|kg|[Mm]W|MJ|[muk]V|mA|cP|secs?|hrs|mins|[muµμ]?Pa[_ ]?s"
)
_PER_TIME = r"(?:s|sec|min|h|hr|hour)"
# What stands above and below the line in the compound units of the field. An underscore or nothing may part the two.
_QUOTIENTS = [
    regex(rf"({above})(_per_|_|per|p|)({below})", flags)
    for above, below, flags in [
        (r"[km]?w", r"(?:[cm]?m|ft|in)[23]?(?:_?(?:deg_?)?[kcf])?|(?:deg)?[kc]|kg", re.IGNORECASE),
        (r"[km]?j|k?cal|k?btu", r"(?:kg|g|lbm?|k?mol|m3)(?:_?(?:deg_?)?[kcf])?|k", re.IGNORECASE),
        (r"[kmg]?j|[kg]?cal|(?:k|mm)?btu", rf"{_PER_TIME}(?:_?(?:ft|m)[23]?(?:_?(?:deg_?)?[kcf])?)?", re.IGNORECASE),
        (r"kg|g|lbm?", rf"{_PER_TIME}(?:_?(?:m|ft)2)?|(?:c?m|ft)(?:3|2_?{_PER_TIME})|m_?s", re.IGNORECASE),
        (r"kgf?|lbf|N", r"[cm]m2|in2", 0),
        (r"[kg]?cal", r"m2?_?hr?(?:_?[ck])?", re.IGNORECASE),
        (r"m?l|c?m3|ft3|gal|cc", _PER_TIME, re.IGNORECASE),
        (r"[cm]?m2?|ft2?|km", rf"{_PER_TIME}|s2", 0),
        (r"m?N|k?Pa|m?bar|dyne?", r"c?m", 0),
        (r"(?:c?m2_?)?[KC]", r"k?W", 0),
    ]
]
# In `cost_per_kg` and `F_kN_mm2`, the last word is only a part of the unit.
_BELOW_THE_LINE = regex(r"[ _](?:(?:per|kgf?|[kMm][WJN]|lb[fm]?|(?i:k?btu|kcal))\||[WJNg]\|[a-z]{2}[23])")
# Names after which `_l_min` or `_w_m` are subscripts.
_NO_QUOTIENT = regex(r"(?:Re|Nu|Pr|Ra|Gr|We|Fr|T|t|p|P|x|rho|mu|h|k|cp)(?:_\w{1,4})?")


def suits(symbol: str, name: str) -> bool:
    """Whether the name is that of a quantity which is measured in this symbol."""
    return re.fullmatch(_ONLY_AFTER[symbol], name) is not None


def has_counterpart(name: str, subscript: str, others: Sequence[str]) -> bool:
    """Whether another header shows the end of `T_C` to be a subscript, as `T_H` does."""
    return any(f"{name}{joint}{other}" in others for other in _SUBSCRIPTS.get(subscript, ()) for joint in "_ ")


def split_suffix(header: str, others: Sequence[str] = ()) -> tuple[str, str] | None:
    """The name, and the unit after a comma, a slash, `in`, a space or an underscore, if it cannot be a subscript."""
    for joint in _JOINT.finditer(header):
        name, rest, how = header[: joint.start()], header[joint.end() :], joint[0].strip()
        if not name or not rest:
            continue
        if how in ("", "_") and has_counterpart(name, rest, others):
            return None
        spaced = how == "" and re.fullmatch(r"\w+ \w+[23]\w*( \w)?", rest)
        if (how == "_" or spaced) and (unit := _underscored(name, rest.replace(" ", "_") if spaced else rest)):
            return name, unit
        if _is_suffix(name, how, rest) and not (how in ("", "_") and _BELOW_THE_LINE.search(f"{name}|{rest}")):
            return name, bare(rest)
    return None


def _is_short_quotient(name: str, rest: str) -> bool:
    return bool(re.fullmatch(r"(?i)kg[sh]|m3[sh]|wm[2k]", rest) or (rest == "gps" and re.fullmatch(f"m|{FLOW}", name)))


def _underscored(name: str, rest: str) -> str | None:
    """The unit that `W_m2K`, `kg_per_s` or `kgm3` stands for."""
    if rest.lower() in ("pct", "percent"):
        return "%"
    if rest in _ONLY_AFTER_WORD and re.fullmatch(_ONLY_AFTER_WORD[rest], name):
        return {"c": "C", "f": "F", "k": "K", "cp": "cP"}.get(rest, rest)
    if re.search(r"[A-Za-z]-[1-3]", rest) and is_unit(rest) and re.match(r"(?:[kM]?[WJ]|kg|m[23]?)_?[a-z]", rest):
        return rest.replace("_", " ")
    found = next(filter(None, (pattern.fullmatch(rest) for pattern in _QUOTIENTS)), None)
    if found is None:
        return None
    above, joint, below = found.groups()
    # `u_ls` is a superficial velocity, and `kWh` no quotient.
    if joint in ("", "p") and len(rest) < 4 and not _is_short_quotient(name, rest):
        return None
    subscripts = re.fullmatch(r"[lgmwLG]_(?:s|h|min|m|c|k)|W_C|C_W", rest)
    if subscripts and _NO_QUOTIENT.fullmatch(name):
        return None
    if rest in ("w_c", "w_m", "w_k", "w_in", "W_in", "W_C", "w_C", "w_K") and not re.match(
        "(?i)ua|.*conductance", name
    ):
        return None
    below = below if rest.isupper() else re.sub(r"^(Cm|Mm|M)(?=[23])", lambda length: length[0].lower(), below)
    below = re.sub(r"(?<![a-z])(deg_?)?([cf])$", lambda end: end[2].upper(), below)
    unit = f"{above}/{below.replace('_', ' ')}"
    # In `m_w_kg_s` and `T_w_K` the w is water or the wall.
    return unit if is_unit(unit) and not (above == "w" and below.lower() == "kg") else None


def _is_lone_symbol(name: str, how: str, symbol: str) -> bool:
    if how not in ("", "_"):
        return suits(symbol, name) or (how in (",", "in") and symbol in "KmsW")
    if symbol in ("in", "min"):
        return False
    # `D_m` is a mean diameter, and `T_F` that of a fluid or film.
    if len(name) < 3 and symbol not in ("K", "bar", "C") and not (symbol == "F" and len(name) == 2):
        return False
    return suits(symbol, name)


def _is_suffix(name: str, how: str, rest: str) -> bool:
    loose = how in ("", "_")
    if re.search(r"\s[xX]$|[×*·]$", name) or re.match(r"[xX×*·] ?10", rest):
        return False  # `Re x 10^-3` may hold thousands or thousandths, so it stays a name, with its numbers as written.
    if rest in _ONLY_AFTER:
        return _is_lone_symbol(name, how, rest)
    if not is_unit(rest):
        return not loose and resembles_unit(rest) and re.search(r"[/\d°]", rest) is not None
    if bare(rest) == "-":
        return how == "," or (how == "/" and rest != "1")
    if rest.lower() in ("ml", "pa") and rest != "Pa" and loose:
        return (
            re.fullmatch(PRESSURE if rest.lower() == "pa" else r"V|(?i:.*(?:vol|condensate|collect).*)", name)
            is not None
        )
    if _UNMISTAKABLE.fullmatch(rest) or re.fullmatch(r"(?i)(bar|[km]pa|psi) ?\([ag]\)", rest):
        return True
    if rest in ("m2", "m3", "m/s", "L/h", "l/h", "L/s", "l/s", "g/s", "K/W", "W/K", "W/m", "N/m"):
        return not loose or "/" in rest
    return _is_compound_suffix(rest, loose)


def _is_compound_suffix(rest: str, loose: bool) -> bool:
    """Whether a text that can be read as a unit is one, and not words or subscripts such as `in` and `L/D`."""
    first = rest.split()[0]
    if "_" in rest or first in ("in", "min", "cal") or re.fullmatch(r"[A-Za-z](\d?|/[A-Za-z])", rest):
        return False
    if loose:
        # In `fin h W/m2K` the unit starts at the word with the slash or the power.
        return re.search(r"/|-\d|⁻", rest if first in ("W", "kW", "kg", "J", "kJ", "m") else first) is not None
    return True
