"""The options of `read_table`, checked, and cell ranges such as B3:H40."""

import codecs
import re

from workbench.base.errors import InputError
from workbench.base.patterns import regex
from workbench.base.records import frozen

SPACES = "spaces"
"""The separator of text whose columns are set apart by any amount of white space."""

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|"}
_SEPARATORS |= dict.fromkeys([" ", "space", "spaces", "whitespace"], SPACES)
_DECIMALS = {",": ",", ".": ".", "comma": ",", "point": ".", "dot": "."}
_RANGE = regex(r"([A-Z]{1,3})?(\d{1,9})?:([A-Z]{1,3})?(\d{1,9})?", re.ASCII)


@frozen()
class Range:
    """Rows as the user numbers them, both ends included; columns as a slice of a row."""

    first_row: int
    last_row: int
    columns: slice


@frozen()
class Options:
    sheet: str | int | None = None
    range: Range | None = None
    transpose: bool = False
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    header: int | None = None
    """The header's row; 0 where the user says that there is none."""


def column_letters(index: int) -> str:
    """`A` for 0, `AA` for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def range_text(first_row: int, last_row: int, first_column: int, last_column: int) -> str:
    return f"{column_letters(first_column)}{first_row}:{column_letters(last_column)}{last_row}"


def parse_range(text: object) -> Range:
    if found := _RANGE.fullmatch(re.sub(r"[$\s]", "", str(text)).upper()):
        first, last = int(found[2] or 1), int(found[4] or 10**9)
        left, right = column_index(found[1] or "A"), column_index(found[3] or "ZZZ")
        if 1 <= first <= last and left <= right and found[0] != ":":
            return Range(first, last, slice(left, right + 1))
    raise InputError(f'--range: "{text}" is not a range. Give the top left and the bottom right cell, as in B3:H40.')


def parse_decimal(text: object) -> str:
    if (mark := _DECIMALS.get(str(text).strip().lower())) is None:
        raise InputError(f'--decimal: "{text}" is not a decimal mark. Pass "," or ".".')
    return mark


def parse_separator(text: object) -> str:
    separator = _SEPARATORS.get(str(text).lower(), str(text))
    if separator != SPACES and (len(separator) != 1 or separator.isalnum() or separator in '"\r\n\0'):
        raise InputError(f'--separator: "{text}" is not a separator. Pass one character such as ";", or tab or space.')
    return separator


def parse_encoding(text: object) -> str:
    try:
        "".encode(str(text))
        return codecs.lookup(str(text)).name
    except (LookupError, ValueError):
        raise InputError(f'--encoding: "{text}" is not an encoding. Try utf-8, utf-16, cp1252 or gbk.') from None


def parse_header(text: object) -> int:
    word = str(text).strip().lower()
    if word == "none":
        return 0
    if not re.fullmatch("[1-9][0-9]{0,8}", word):
        raise InputError(
            f'--header: "{text}" is not a row. Pass the number of the row with the names, from 1, or none.'
        )
    return int(word)
