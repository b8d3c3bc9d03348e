"""Takes the text of a unit apart into symbols and powers, the way an engineer reads it.

Everything after a slash is below the line, so `kJ/kg K` is kJ/(kg K). No arithmetic is done on the text.
"""

import functools
import re
import unicodedata
from collections.abc import Callable
from dataclasses import field

from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.tables.units.symbols import JOINABLE, PRESSURES, SYMBOLS, TEMPERATURES, ambiguity, symbol_name

LONGEST = 80
HIGHEST_POWER = 12
DIMENSIONLESS = frozenset(
    {"", "-", "--", "---", "1", "/", "none", "dimensionless", "unitless", "nondimensional", "fraction", "ratio"}
)

Term = tuple[str, float]


@frozen()
class Spelling:
    terms: tuple[Term, ...]
    """Each symbol's name in pint, with its power."""
    scale: float = 1.0
    gauge: bool = False
    strangers: tuple[str, ...] = ()
    """The words among the terms that are not in the list of symbols."""
    capitals: bool = field(default=False, compare=False)
    """Whether it is a unit only when its capitals are read as small letters, as `KG/S` is."""


def _degree(found: re.Match[str]) -> str:
    return "°" + "".join(letter for letter in found.groups() if letter).upper()


_SUPERSCRIPTS = regex("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_REWRITES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"\^\s*\{?\\circ\}?|\\degree|\^[o°]", "°"),
    (r"\\mu\s*|μ", "u"),
    (r"\\cdot|\\times|[·⋅∙•×]", "*"),
    (r"\\(?:mathrm|text|rm)|\\[, ;]|\$", " "),
    (r"\\%", "%"),
    (r"[−–—‐‑]", "-"),
    (r"[⁄∕]|\bper\b", "/"),
    (r"\*\*", "^"),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
    (r"(?i:deg(?:rees?)?[ ._]*|°\s*)(?i:(c)(?:elsius)?|(f)(?:ahrenheit)?|(k)(?:elvin)?|(r))(?![a-z])", _degree),
    (r"(?<![A-Za-z])o([CF])\b", r"°\1"),
    # Electric and thermal watts are watts.
    (r"\b([kMG]W)_?(?:el?|th?)\b", r"\1"),
    (r"delta_?(?=°)", "Δ"),
    (r"\b(mm|cm|in) Hg", r"\1Hg"),
    (r"\b(mm|cm|m|in|ft) ?(?:H2O|h2o|WC|wc|WS|WG|wg|Aq)", r"\1Water"),
    (r"\b(?i:(mm|cm|in) ?(?:(hg)|h2o|wc))\b", lambda found: found[1].lower() + ("Hg" if found[2] else "Water")),
    (r"\b(?:mpa|Mpa|MPA)[ .*-]*[sS]$", "mPa s"),
    (r"(?i)^in(?:ch(?:es)?)?\.? ?(?:w\.? ?[cg]\.?|(?:of )?water)$", "inWater"),
    (r"\b(?:sq\.? ?)(m|cm|mm|ft|in)\b", r"\g<1>2"),
    (r"\b(?:cu\.? ?)(m|cm|ft|in)\b", r"\g<1>3"),
    (r"^(?:wt|vol|mol|mass)[ .-]*%$|^% ?(?:RH|wt|vol)$", "%"),
    # A mass on an area this small is a pressure in every table that has one.
    (r"^(kg(?=/cm\^?2(?:\W*[ag]\W*)?$)|lb(?=/in\^?2$))", r"\1f"),
]
# Alone, these are as often a label or a remark: `Nu (H)`, `T (RT)`, `Published (year)`.
_WEAK = regex(r"TR|RT|(?i:(?:year|yr|month|week|mile|yard|knot|slug|henry|tesla|siemens|coulomb|lt)s?)")
_PLAIN_IN_CAPITALS = regex(r".*(?:/.*[A-Z]{2}|[A-Z]{2}.*/|M\^?-?[23]|PA).*|[MLG]/S|[NW]/M|CM|FT|LB|ML")
_REFERENCE = regex(r"(.+?)[ ,_-]*\(?(g|gauge|gage|a|abs|absolute)\.?\)?", re.IGNORECASE)
_SCALE = regex(r"(?:[x*] ?(?=10\^.*[A-Za-z]))?(?:10\^\(?([+-]?\d\d?)\)?|1[eE]([+-]?\d\d?)|1(0{1,9}))(?![\d.^])")
_POWER = r"(?:\s*\^\s*(?:\(\s*([+-]?\d+(?:[./]\d+)?)\s*\)|([+-]?\d+(?:\.\d+)?))|(-?[1-9])(?!\d))?"
_TOKEN = regex(rf"((?:[^\W\d_]|[°%‰])+|\)){_POWER}|[(/]|1(?=\s*/)|[\s*._-]")


def bare(text: str) -> str:
    """The text without the brackets around it, and `-` for each way to say that there is no unit."""
    text = " ".join(text.split())
    if re.fullmatch(r"\[[^\[\]]*\]|\{[^{}]*\}|\((?:[^()]|\([^()]*\))*\)", text):
        text = text[1:-1].strip()
    return "-" if re.sub("[−–—‐‑]", "-", text).lower() in DIMENSIONLESS else text


@functools.lru_cache(maxsize=4096)
def spell(text: str) -> Spelling | None:
    """The parts of a unit, or None if the text has not the form of one."""
    if len(text) > LONGEST:
        return None
    text = bare(text)
    if text == "-":
        return Spelling(())
    text = _plain(text)
    if (found := _REFERENCE.fullmatch(text)) and not symbol_name(text):
        pressure = _product(found[1])
        if pressure and _is_pressure(pressure):
            return Spelling(pressure.terms, pressure.scale, gauge=found[2][0] in "gG")
    return _product(text)


def is_unit(text: str) -> bool:
    """Whether the text is made of listed symbols alone."""
    spelling = spell(text)
    if spelling is None or spelling.strangers or _WEAK.fullmatch(bare(text)):
        return False
    return not spelling.capitals or _PLAIN_IN_CAPITALS.fullmatch(_plain(bare(text))) is not None


def resembles_unit(text: str) -> bool:
    """Whether the text is plainly meant as a unit, even if it is misspelt: `W/m2Kk`, but not `exp` or `L/D`."""
    if len(text) > LONGEST or re.search("[:=]", text):
        return False
    plain = _plain(text)
    if "°" in plain[:1] or "\ufffd" in plain or re.match(r"[x*]? ?(10\^|1[eE][+-]?\d|1000)", plain):
        return True
    words = re.findall(r"(?:[^\W\d_]|°)+", plain)
    if len(words) == 1 and re.fullmatch(
        r"(?i)deg[a-z]{1,2}|[kmh]+pa{1,2}[a-z]?|psi[a-z]|m{3}|kw[a-z]|cel[sc]\w+", plain
    ):
        return True
    known = [word for word in words if symbol_name(word) and word not in ("in", "min", "cal")]
    if not known or max(map(len, words)) > 6:
        return False
    powered = re.search(r"(?:m|ft|s|K)\^?-?[1-3]", plain) is not None
    return powered or ("/" in plain and (words[0] == "W" or any(len(word) > 1 for word in known)))


def _plain(text: str) -> str:
    text = _SUPERSCRIPTS.sub(lambda found: f"^{found[0]}", re.sub("[º˚⁰ᵒ](?=[CFK])", "°", text))
    text = unicodedata.normalize("NFKC", text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text.strip()


def _is_pressure(spelling: Spelling) -> bool:
    names = [name for name, _ in spelling.terms]
    return (len(names) == 1 and names[0] in PRESSURES) or (len(names) == 2 and names[0].startswith("force_"))


def _product(text: str) -> Spelling | None:
    scale = 1.0
    if found := _SCALE.match(text):
        scale = 10.0 ** (len(found[3]) if found[3] else int(found[1] or found[2]))
        text = text[found.end() :]
    words = _words(text)
    if words is None or (not words and scale == 1):
        return None
    if _has_normal_volume(words):
        return None
    others, capitals = [word for word, _, _ in words], False
    terms: list[Term] = []
    strangers: list[str] = []
    for word, power, outer in words:
        names = _names(word, power, outer, others)
        if names is None and text.isupper() and not ambiguity(word):
            names, capitals = _names(_in_small_letters(word), power, outer, others), True
        if names is None:
            strangers.append(word)
            names = [word]
        terms += [*((name, outer) for name in names[:-1]), (names[-1], power * outer)]
    if any(abs(power) > HIGHEST_POWER for _, power in terms):
        return None
    return Spelling(tuple(terms), scale, strangers=tuple(strangers), capitals=capitals)


def _has_normal_volume(words: list[tuple[str, float, float]]) -> bool:
    """`Nm3` is a cubic metre at some normal state, but in `kg/sm3` the s is a second."""
    return any(ambiguity(f"{word}3") for word, power, outer in words if power == 3 and (outer > 0 or word[0] != "s"))


def _in_small_letters(word: str) -> str:
    """`KGK` as `kgK`, and `MV` as `mV`: M is milli, except in the listed `MW`, `MJ` and `MPA`."""
    known = {"CP": "cP", "MV": "mV", "MA": "mA", "MN": "mN", "UV": "uV", "KV": "kV", "KN": "kN", "T": "T"}
    return known.get(word) or re.sub(
        r"(?<=[^c])[kcf]$|^[wjn](?=..|m$)|°.", lambda found: found[0].upper(), word.lower()
    ).replace("pas", "Pas")


def _words(text: str) -> list[tuple[str, float, float]] | None:
    """Each word, with the power written on it and the power that slashes and parentheses give it."""
    words: list[tuple[str, float, float]] = []
    groups: list[tuple[int, int]] = []
    sign, position, owed = 1, 0, False
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            return None
        position = token.end()
        above, _, below = (token[2] or token[3] or token[4] or "1").partition("/")
        if not float(below or 1):
            return None
        power = float(above) / float(below or 1)
        if token[0] == "/":
            if owed:
                return None
            sign, owed = -1, True
        elif token[0] == "(":
            groups.append((len(words), sign))
            sign, owed = 1, False
        elif token[1] == ")":
            if not groups or owed:
                return None
            first, sign = groups.pop()
            words[first:] = [(word, own, outer * power * sign) for word, own, outer in words[first:]]
        elif token[1]:
            words.append((token[1], power, sign))
            owed = False
    return None if groups or owed else words


def _names(word: str, power: float, outer: float, others: list[str]) -> list[str] | None:
    """The symbols in one word. `mK`, `ms` and `KW` are one symbol or two, as the rest of the unit shows."""
    heat = any(re.search("[WwJ]|(?i:btu|cal)", other) for other in others)
    mass = any(other.lower() in ("kg", "g") for other in others)
    if word in ("kgs", "lbs", "gs", "Ls", "ls") and power < 0:
        return [SYMBOLS[word[:-1]], "second"]
    # Beside a unit of heat, a bare degree is one of temperature, on a scale that it does not tell.
    if word == "Cm" or (heat and symbol_name(word) == "degree"):
        return None
    two = {"mK": heat, "mk": heat, "Km": heat, "ms": power < 0 or (mass and outer < 0), "KW": power < 0}.get(word)
    if two:
        return [SYMBOLS[letter] for letter in word]
    if name := symbol_name(word):
        return [name]
    if len(others) == 1 and power == 1 and not re.fullmatch("[mu]?Pas|Nm|Ns|Ws", word):
        return None
    # Above the line, `KN` has a prefix and `mms` a plural: neither is a product.
    if power * outer > 0 and re.fullmatch(r"[KmCFhs](?:Btu|BTU|lbm?|kg|mol|Pa|[JWN])|.*(?:m|ft|h|hr|mol)s", word):
        return None
    return _run_together(word)


def _run_together(word: str) -> list[str] | None:
    """The symbols of a product without spaces, as `kgK`. An ordinary word soon repeats a kind, or has over three."""
    names: list[str] = []
    while word:
        piece = next((piece for piece in JOINABLE if word.startswith(piece)), None)
        # A `k` that does not end the word is a prefix that the list lacks, not a kelvin.
        if piece is None or (piece == "k" and word != "k"):
            return None
        names.append(SYMBOLS[piece])
        word = word[len(piece) :]
    repeated = len(set(names)) < len(names) or sum(name in TEMPERATURES for name in names) > 1
    lengths = sum(name.endswith("meter") for name in names)
    return None if repeated or lengths > 1 or len(names) > 3 else names
