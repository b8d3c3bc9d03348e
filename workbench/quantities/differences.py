"""Which names say that a temperature is a difference, so that 5 °C is 5 K."""

import re
import unicodedata

from workbench.base.patterns import regex

_SYMBOL = regex(r"^(?:[dD]_?T|dt(?![a-z])|TD(?![A-Za-z]))|[Δ∆△]|_[dD]T(?![a-z]{5})|(?i:delta|lmtd)")
# `Tsat - Tw`, but not `T-1` or `Temp - Tank`.
_ONE_TEMPERATURE = r"[Tt](?:_\w+|\d+|sat|wall|bulk|surf|inf|out|in|amb|[a-z∞])"
_SUBTRACTION = regex(rf"\(?{_ONE_TEMPERATURE}\s*[-−–]\s*{_ONE_TEMPERATURE}(?![a-z])")

# The patterns below are in small letters without accents, with a space between words.
_WORDS = (
    "t?diff|t?difference|differences|differential|t?(?:sub|under|super)cool(?:ing)?|t?superheat(?:ing)?|t?glide"
    "|t?approach|t?offset|overheat|overtemperature|ttd|mtd|itd|driving (?:force|temperature)|pinch(?! point temp)"
    "|excess(?! (?:air|gas|water|steam))|(?:super|over) heat(?:ing)?|(?:sub|under|super) cool(?:ing)?"
    "|(?:cooling|heating|tower|water) range|^range(?= *$)"
    # French, Spanish, Portuguese, Italian
    "|ecart|surchauffe|sous refroidissement|echauffement|diferencia|diferencial|salto|sobrecalentamiento"
    "|recalentamiento|subenfriamiento|diferenca|superaquecimento|sub ?resfriamento|differenza|surriscaldamento"
    "|sottoraffreddamento|(?:exceso|excesso|eccesso|exces|variation|variacion|variacao|variazione|aumento|incremento"
    "|augmentation|hausse|chute|baisse|caida|queda|caduta|elevacion|elevacao|cambio) d\\w+ (?:la )?temp\\w*"
    # Polish, Czech, Turkish, Indonesian
    "|roznica|przyrost|spadek|przegrzanie|rozdil|farki?|selisih|perbedaan|beda"
)
# Languages that join their words: German, Dutch, the Nordic ones, Russian, Chinese, Japanese and Korean.
_PARTS = (
    "differenz|unterschied|spreizung|ue?berhitzung|unterkue?hlung|ue?bertemperatur|grae?digkeit"
    "|temperatur ?(?:erhoe?hung|anstieg|ae?nderung|abfall|zunahme|abnahme|hub|gefae?lle)"
    "|verschil|skillnad|differens|forskel|forskjell|lampotilaero"
    "|разност|разниц|перепад|напор|перегрев(?!ат)|переохлаждение|недогрев|(?:изменение|повышение|прирост) темп"
    "|[温溫]度?[差升降]|[温溫]度(?:变化|變化|変化|上昇|上升)|[过過][热熱冷]度|過冷却度"
    "|サブクール度|온도 ?차|과열도|과냉각?도"
)
# Two places with a temperature each, as in `Wall-to-bulk`. `Inlet to condenser` and `Wall-inlet` are one place.
_PAIRS = [
    ("in|inlet|entry|supply", "out|outlet|exit|return"),
    ("wall|surface|junction", "bulk|sat|saturation|ambient"),
    ("hot", "cold"),
]
_BODY = "wall|surface|bulk|sat|saturation|ambient|fluid|air|water|coolant|liquid|gas|junction|case|sink"
_BETWEEN = regex(
    "|".join(rf"\b(?:{a}) (?:to )?(?:{b})\b" for pair in _PAIRS for a, b in (pair, pair[::-1]))
    + rf"|\b(?:wall|surface|junction) to (?:{_BODY})\b|\b(?:{_BODY}) to (?:wall|surface|ambient)\b"
)
_JOINED = regex(r"(?i)[a-z] ?[-−–] ?[a-z]|(?<![a-z])to(?![a-z])")
_MINUS = regex(r"(?i)(?<!at)(?<!plus)_(?:minus|menos|moins|минус)_[^\W\d]")
# In the temperature of a differential pressure sensor, it is the pressure that is a difference.
_OF_ANOTHER = regex(
    r"(?i)(?:diff(?:erential)?|delta|[Δ∆])_?(?:press(?:ure)?|p)(?![a-z])|differenzdruck|druckdifferenz"
    r"|(?:pressure|voltage|level)_(?:diff\w*?|drop|rise|change)(?![a-z])"
)
_ALWAYS = regex(rf"\b(?:{_WORDS})\b|{_PARTS}")
# These are a difference in `temperature drop` and `drop in temperature`, but a thing in `drop temperature`.
_CHANGE = regex(
    r"(?<!phase )(?<!of )(?<!the )(?<!at )(?<!after )(?<!before )"
    r"\b(?:t|temp)?(?:(?:rise|increase|decrease|increment)\b|(?:drop|change)\b(?! (?!in |of )(?:\w+ )*t(?:emp\w*)?\b))"
    r"|\bt(?:emp\w*)? (?:lift|gain|fall|swing|spread|span|range|amplitude|deviation|elevation|depression|jump)\b"
    r"|point (?:elevation|depression)"
)


def names_difference(name: str, header: str = "") -> bool:
    if re.search(r"(?i:temp)|(?:^|_)T(?:_|$)", name):
        name = _OF_ANOTHER.sub("", name)
    if _MINUS.search(name) or _SYMBOL.search(name) or _SUBTRACTION.match(header) or header.startswith("△"):
        return True
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]+", " ", name).lower()
    bare = "".join(each for each in unicodedata.normalize("NFD", words) if not "\u0300" <= each <= "\u036f")
    words = unicodedata.normalize("NFC", bare).replace("ı", "i")
    between = _BETWEEN.search(words) and _JOINED.search(header or name)
    return bool(between or _ALWAYS.search(words) or _CHANGE.search(words))
