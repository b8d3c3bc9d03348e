"""What looks like a unit in a header from which none was read."""

import re
from collections.abc import Sequence

from workbench.base.patterns import regex
from workbench.tables.units.suffixes import FLOW, TEMPERATURE, has_counterpart, suits
from workbench.tables.units.symbols import ambiguity, symbol_name

_POWER_OF_TEN = regex(r"(?:(?<![A-Za-z])[xX]|[×*·/])\s*\(?(?:10(?:\^|\*\*|[⁻⁰¹²³⁴-⁹]|-\d|0)|1[eE][+-]?\d)[^\s)]*")
_LEADING_POWER = regex(r"^(?:10(?:\^|\*\*)\(?[-+−]?\d+\)?|10[⁻⁰¹²³⁴-⁹]+|1[eE][+-]?\d+(?=[ *×·])|10{2,}(?= ?[*×·]))")
# A mass or a volume per time with no stroke between them, as in `m_gs` and `V_Lm`.
_RATE = regex(r"(?i)(?:[mk]?g|lbm?|t|[mdu]?l|lt|[cd]?m3|cc|gal)p?(?:s|sec|m|mn|min|h|hr|d|day)")
# Units that are known by sight, but that no factor converts or that are too rare to list.
_UNLISTED = regex(
    r"(?i:a?cf[md]|[a-z]{1,2}pm|[a-z]{1,2}ph|gpd|mgd|bpd|bbl|barrels?|pints?|quarts?|grains?|furlongs?|fathoms?|stones?"
    r"|kips?|atü|atu|brix|dba|lux|counts|ticks|r[eé]aumur|grados?|degr[eé]s?|zoll|pulg\w*)"
    r"|[kMGmuµμn](?:W|J|Pa|N|V|Hz|Wh|cal|Btu|lb|gal|bar|mol)"
    r"|(?:[kMG]W|[kM]Pa|[kM]J|kV)[A-Za-z]{1,3}|(?i:kw(?:el?|th?)|(?:deg|gra?d)[cfkr]|deg(?:cel|fah|ra)\w*)"
)
# Listed symbols that in a header are far more often a word or a subscript.
_SUBSCRIPT = regex(
    r"(?i:in|min|cal|sec|second|rad|atm|bar|mol|mole|amp|lit|lt|gm|cp|cc|kp|hp|ms|us|ul|dm|mg|pa|meter|degree|rt|tr|ml"
    r"|mk|hr|kn|mn|ma|mv|kv|uv|wh|day|year|month|week|ppm|dyn|erg|foot|gr|sl|nl|slug|therm|henry|siemens|psi|ata)"
)


def unread_factor(name: str, has_unit: bool = False) -> str | None:
    """A sentence on a power of ten in a name, as in `k*10^3`."""
    scale = _POWER_OF_TEN.search(name) or _LEADING_POWER.search(name)
    # `T x100 [°C]` is taken at x = 100.
    if scale is None or (has_unit and re.fullmatch(r"[xX/](?!10{3,}$)\d+\w*", scale[0])):
        return None
    return f'"{scale[0]}" may mean that the numbers were multiplied by this factor, or that they are to be.'


def unread_unit(header: str, others: Sequence[str] = ()) -> str | None:
    """A sentence on the part of the header that seems to be a unit, or None if no part does."""
    if len(header) > 300:
        return None
    if factor := unread_factor(header):
        return factor
    suspect = _enclosed(header) or _at_end(header, others)
    return suspect and (ambiguity(suspect) or f'"{suspect}" seems to be a unit, but was not understood as one.')


def _is_unit_word(word: str) -> bool:
    if len(word) < 2 or _SUBSCRIPT.fullmatch(word):
        return False
    stem = word.rstrip("23")
    return bool(symbol_name(stem) and (len(stem) > 1 and not _SUBSCRIPT.fullmatch(stem))) or bool(
        ambiguity(word) or (_UNLISTED.fullmatch(word) and word.lower() not in ("graph", "morph"))
    )


def _enclosed(header: str) -> str | None:
    for inside in re.findall(r"[({]([^(){}]+)[)}]", header):
        words = re.findall(r"[^\W\d_]+[23³]?", inside)
        if re.search("[:=]", inside) or len(words) > 4:
            continue
        quotient = "/" in inside and any(symbol_name(word) for word in words) and max(map(len, words)) > 1
        if quotient or "°" in inside or inside in ("TR", "RT", "gr", "mw") or any(map(_is_unit_word, words)):
            return str(inside)
    return None


def _at_end(header: str, others: Sequence[str]) -> str | None:
    words = list(re.finditer(r"[^\W_]+", header))
    for word in words[1:]:
        if _is_unit_word(word[0]) or (word[0] == "per" and symbol_name(words[-1][0].rstrip("23"))):
            return header[word.start() :]
    if found := re.fullmatch(r"(.*[Tt]emp(?:erature)?\d*|T(?:sat|wall|in|out|amb))(?:[Dd]eg)?([CF])", header):
        return found[2]
    if len(words) < 2:
        return None
    name, last = header[: words[-1].start() - 1], words[-1][0]
    if has_counterpart(name, last, others):
        return None
    if _RATE.fullmatch(last) and re.fullmatch(rf"[mMVQ](?:_\w+|\d+)?|{FLOW}", name):
        return last
    doubtful = {
        "oc": re.fullmatch(TEMPERATURE, name) and not any(each.endswith(("_ic", "_oh")) for each in others),
        "We": suits("W", name),
        "Wth": suits("W", name),
        "F": re.fullmatch(TEMPERATURE, name),
        "C": re.fullmatch(TEMPERATURE, name),
        "c": len(name) > 1 and re.fullmatch(TEMPERATURE, name) and not any(each.endswith("_h") for each in others),
        "deg": re.fullmatch(TEMPERATURE, name),
        "atm": "press" in name.lower(),
        "min": suits("min", name),
        "in": len(name) > 2 and suits("in", name),
    }
    return last if doubtful.get(last) else None
