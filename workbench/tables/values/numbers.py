"""The number in one cell, however it was typed, and the decimal mark of a table."""

import functools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.tables.units.spelling import is_unit

Cell = str | float
"""A text without space around it, empty for a blank; or a number that a workbook held as one."""

_LONGEST = 120
_NUMBER = regex(
    r"(?P<sign>[+-]?)(?:"
    r"(?P<spaced>[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?)"
    r"|(?P<commas>[1-9]\d{0,2}(?:(?:,\d{2,3})*,\d{3}\.\d*|(?:,\d{3}){2,}(?!\d)))"
    r"|(?P<points>[1-9]\d{0,2}(?:(?:\.\d{3})+,\d+|(?:\.\d{3}){2,}(?!\d)))"
    r"|(?P<plain>\d+(?:\.\d*|,\d+)?|[.,]\d+)"
    r")(?:[eE](?P<e>[+-]?\d+)|[dD](?P<d>[+-]\d+)| ?[x×*·] ?10(?:\^|\*\*)[({]?(?P<ten>[+-]?\d+)[)}]?)?",
    re.ASCII,
)
_AMBIGUOUS = regex(r"[1-9]\d{0,2}[.,]\d{3}")
_PLUS_MINUS = regex(r"(?:±|\+/-|\+-) ?")
_RAISED = regex("(?<=10)[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SPACING = str.maketrans("\u00a0\u202f\u2009", "   ", "\u200b\u200e\u200f\u2060\ufeff")
_TYPOGRAPHY = str.maketrans("−–‐‑’", "----'") | _SPACING
_MISSING = regex(
    r"[-–—−_.?*/]+|n[./]? ?[ad]\.?|[+-]?(nan|inf|infinity)|nat|null|nil|none|missing|err(or)?|<na>"
    r"|#(n/a|nv|[a-zà-ü/0 _]+[!?])|#{2,}|err:\d+",
    re.IGNORECASE,
)


class Number(NamedTuple):
    value: float
    mark: str | None = None
    """The decimal mark that the text has, or that its thousands separators imply."""
    ambiguous: bool = False
    """The mark may as well be a thousands separator, as in `1,234`."""
    plus_minus: float = math.nan
    unit: str | None = None

    @property
    def as_thousands(self) -> float:
        return float(round(self.value * 1000))


@frozen()
class Decimal:
    """A table's decimal mark."""

    mark: str = "."
    sure: bool = False
    """Some numbers show it, and none shows the other."""
    forced: bool = False
    dotted: tuple[str, ...] = ()
    """Numbers such as `10.000`, where nothing in the table shows whether the point parts thousands."""
    separator: str | None = None


def clean(text: str) -> str:
    """A cell's text without padding and invisible characters."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text).translate(_SPACING).strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(text: str) -> bool:
    """Whether the text stands for a value that is not there: `n/a`, `ND`, `-`, `#DIV/0!`."""
    return _MISSING.fullmatch(text) is not None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or read_number(cell) is not None


def is_word(cell: Cell) -> bool:
    """Whether a cell holds a text that is neither a number nor a stand-in for one."""
    return isinstance(cell, str) and cell != "" and read_number(cell) is None and not is_missing(cell)


def leading_number(text: str) -> tuple[Number, str] | None:
    """The number at the start of a text, and the rest."""
    text = text.strip()
    if not text.isascii():
        text = _RAISED.sub(lambda found: "^" + unicodedata.normalize("NFKC", found[0]), text)
        text = re.sub("[０-９．，－＋]", lambda found: unicodedata.normalize("NFKC", found[0]), text)
        text = text.translate(_TYPOGRAPHY)
    found = _NUMBER.match(text)
    if found is None:
        return None
    mark: str | None
    if found["commas"]:
        digits, mark = found["commas"].replace(",", ""), "."
    elif found["points"]:
        digits, mark = found["points"].replace(".", ""), ","
    else:
        digits = found["plain"] or re.sub("[ ']", "", found["spaced"])
        mark = "." if "." in digits else "," if "," in digits else None
    exponent = found["e"] or found["d"] or found["ten"]
    value = float(f"{found['sign']}{digits.replace(',', '.')}e{exponent or 0}")
    ambiguous = not exponent and _AMBIGUOUS.fullmatch(found["plain"] or "") is not None
    return Number(value, mark, ambiguous), text[found.end() :].strip()


@functools.lru_cache(maxsize=1 << 15)
def read_number(text: str) -> Number | None:
    """The finite number that is the whole of a cell, with its `± 0.5` and its unit if it has them."""
    # A spreadsheet marks a number that is to stay a text as '5 or ="5".
    if text.startswith(("'", '="')):
        text = text.strip("'=\"")
    found = leading_number(text) if len(text) <= _LONGEST else None
    if found is None or not math.isfinite(found[0].value):
        return None
    number, rest = found
    if sign := _PLUS_MINUS.match(rest):
        second = leading_number(rest[sign.end() :])
        if second is None:
            return None
        spread, rest = second
        if spread.mark == number.mark and not spread.ambiguous:
            number = number._replace(ambiguous=False)
        if rest == "%":
            return number._replace(plus_minus=abs(number.value * spread.value) / 100)
        number = number._replace(plus_minus=abs(spread.value))
    if not rest:
        return number
    # `12A` and `3h` are labels far more often than amperes and hours.
    label = len(rest) == 1 and rest not in "%°℃℉mKsWV" and not text[-2].isspace()
    if label or not (rest[0].isalpha() or rest[0] in "%‰°º℃℉") or not is_unit(rest):
        return None
    return number._replace(unit=rest)


def find_decimal(cells: Iterable[Cell], chosen: str | None, separator: str | None = None) -> Decimal:
    """The mark that most of the cells show, unless the user has chosen one."""
    if chosen:
        return Decimal(chosen, sure=True, forced=True)
    marked = [cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]
    numbers = [(cell, number) for cell in marked if (number := read_number(cell)) and number.mark]
    shown = Counter(number.mark for _, number in numbers if not number.ambiguous)
    dotted = () if shown else tuple(dict.fromkeys(cell for cell, number in numbers if number.mark == "."))
    return Decimal("," if shown[","] > shown["."] else ".", len(shown) == 1, dotted=dotted, separator=separator)
