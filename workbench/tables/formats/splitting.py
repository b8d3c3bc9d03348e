"""Splits lines of text into cells, and finds the separator that does so."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence

from workbench.base.errors import InputError, place
from workbench.base.patterns import regex
from workbench.tables.options import SPACES
from workbench.tables.values.cells import Row
from workbench.tables.values.numbers import as_text, clean, is_number

_DELIMITERS = "\t;,|"
_ENCLOSED = r"\[[^\[\]]{0,60}\]|\((?:[^()]|\([^()]{0,40}\)){0,60}\)"
_PIECE = rf"(?:{_ENCLOSED}|[^ \t])+"
# A unit in brackets, or the `± 0.5` of a number, belongs to the word before it.
_WORD = regex(rf'"[^"]*"(?![^ \t])|(?=[\[(]){_PIECE}|{_PIECE}(?: +(?=[\[(]){_PIECE}| (?:±|\+/-) ?[^ \t]+)*')
_PHRASE = regex(r"[^ \t]+(?: [^ \t]+)*")
_LEAD = regex(r"^\s*(?:[#%]+|//|Data:)(?=\s*[^\W\d]|\s+\[)")


def split_delimited(text: str, separator: str, first: int, origin: str) -> tuple[list[int], list[Row]]:
    """The rows of a text whose first line has the number `first`, each with the number of the line it starts on."""
    lines = text.removesuffix("\n").split("\n")
    if '"' not in text:
        tidy = str.strip if text.isascii() else clean
        return list(range(first, first + len(lines))), [list(map(tidy, line.split(separator))) for line in lines]
    numbers: list[int] = []
    rows: list[Row] = []
    # The empty line at the end is swallowed only by a quote that is never closed.
    reader = csv.reader(io.StringIO("\n".join([*lines, "", ""]), "\n"), delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if start == len(lines):
                break
            spanned = lines[start + 1 : reader.line_num]
            if reader.line_num > len(lines) or (spanned and _swallows_rows(cells, separator)):
                raise csv.Error
            numbers.append(first + start)
            rows.append([clean(cell) for cell in cells] or [""])
            start = reader.line_num
    except csv.Error as error:
        if "limit" in str(error) and _has_long_cell("\n".join(lines[start:]), separator):
            raise InputError(
                f"{place(origin, first + start)}: a cell has more than {csv.field_size_limit():,} characters, "
                "which is the limit. Shorten or remove it."
            ) from None
        raise InputError(
            f'{place(origin, first + start)}: a quote (") opens a cell and is not closed. Close it or remove it.'
        ) from None
    return numbers, rows


def _has_long_cell(text: str, separator: str) -> bool:
    """Whether the first row is long though its quotes are closed. An open quote runs on through the rows below."""
    row = re.match(r'[^"\n]*(?:"[^"]*"[^"\n]*)*(?:\n|$)', text)
    return (
        row is not None
        and len(row[0]) > csv.field_size_limit()
        and not _swallows_rows([row[0].strip()] * (row[0].count("\n") > 1), separator)
    )


def _swallows_rows(cells: list[str], separator: str) -> bool:
    inner = (line.split(separator) for cell in cells for line in cell.split("\n")[1:-1] or cell.split("\n")[:-1])
    return any(len(parts) > 1 and sum(is_number(part.strip()) for part in parts) > 1 for parts in inner)


def words(line: str, pattern: re.Pattern[str] = _WORD) -> list[tuple[str, int, int]]:
    """The cells of a line that is split by spaces, each with its start and end."""
    line = _LEAD.sub(lambda lead: " " * len(lead[0]), line.expandtabs() if pattern is _WORD else line)
    return [(clean(_unquoted(found[0])), *found.span()) for found in pattern.finditer(line)]


def phrases(line: str) -> list[tuple[str, int, int]]:
    """The same, where a single space does not end a cell."""
    return words(line, _PHRASE)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def resplit(line: str, width: int) -> Row | None:
    """A header line in `width` cells, by whichever separator gives that many."""
    splits = [[cell for cell, _, _ in split(line)] for split in (phrases, words)]
    splits[:0] = [[clean(cell) for cell in _cells(line, delimiter)] for delimiter in _DELIMITERS]
    fitting = [cells for cells in splits if len(cells) == width]
    return [*fitting[0]] if fitting else None


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell for cell, _, _ in words(line)]
    if '"' in line:
        return next(csv.reader([line.replace("\n", " ")], delimiter=separator, skipinitialspace=True), [])
    return line.split(separator)


def find_separator(lines: Sequence[str]) -> str | None:
    """The separator that leaves the most digits in cells that are numbers. None for a single column."""
    lines = [line[:4000] for line in lines if line.strip()]
    candidates = [each for each in _DELIMITERS if any(each in line for line in lines)]
    splits = {each: [[cell.strip() for cell in _cells(line, each)] for line in lines] for each in [*candidates, SPACES]}
    scores = {each: sum(map(_digits, rows)) for each, rows in splits.items()}
    best = max(candidates, key=scores.__getitem__, default=SPACES)
    if not any(scores.values()):
        steady = [each for each in candidates if 2 * sum(len(row) > 1 for row in splits[each]) > len(lines)]
        return steady[0] if steady else None
    if best != SPACES and _spaces_do_better(best, splits, scores):
        best = SPACES
    if best == "\t" and _padded_with_tabs(splits[best]):
        return SPACES
    return None if _is_one_column(lines, best, splits[best]) else best


def _spaces_do_better(delimiter: str, splits: dict[str, list[list[str]]], scores: dict[str, int]) -> bool:
    """Spaces find more numbers in `Run 1<tab>2.5` too, so they must win by far: the more so against a header."""
    rows, score = splits[delimiter], scores[delimiter]
    if score >= scores[SPACES]:
        return False
    all_numbers = all(all(map(is_number, row)) for row in splits[SPACES] if _digits(row))
    headed = _has_header(rows) and score > 0
    if not headed and (delimiter == "," or all_numbers or score < 0.3 * scores[SPACES]):
        return True
    return score < 0.1 * scores[SPACES] and not _has_header(rows[:1] + rows[-3:])


def _is_one_column(lines: Sequence[str], separator: str, rows: list[list[str]]) -> bool:
    """Whether one name stands over single numbers, whose commas or spaces are then part of them."""
    whole = [is_number(_unquoted(line.strip())) for line in lines]
    one_name = not _has_header(rows) if separator == SPACES else separator == "," and separator not in lines[0]
    return not whole[0] and one_name and len(lines) > 1 and all(whole[1:])


def _padded_with_tabs(rows: list[list[str]]) -> bool:
    """Whether tabs were added to line the columns up: all rows have as many values, but not in the same fields."""
    places = {tuple(index for index, cell in enumerate(row) if cell) for row in rows}
    return len(places) > 1 and len(set(map(len, places))) == 1 and len(set(map(len, rows))) > 1


def _digits(row: Sequence[str]) -> int:
    if len(row) < 2:
        return 0
    return sum(len(re.sub(r"\D", "", cell)) for cell in row if is_number(cell))


def _has_header(rows: list[list[str]]) -> bool:
    """Whether a row of words has as many cells as most rows with numbers."""
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    width = widths.most_common(1)[0][0] if widths else 0
    return width > 1 and any(len(row) == width and not any(is_number(as_text(c)) for c in row) for row in rows)
