"""Rows that summarise those above them: known by their label, or in any language by their numbers."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.base.arrays import Array, Index
from workbench.base.patterns import regex
from workbench.tables.layout.grid import filled
from workbench.tables.values.cells import Body, Cells
from workbench.tables.values.numbers import as_text, is_word, read_number

SUMMARY = regex(
    r"(?:(?:grand|overall|column|sub) ?)?(?:averages?|avg|ave|means?|median|sums?|totals?|count|variance|"
    r"st(?:an)?d?(?:ard)?[ ._]*(?:dev(?:iation)?|err(?:or)?)|std|s\.?d|mittel(?:wert)?|summe|moyenne|promedio|media|"
    r"(?:\w+\.? )?(?:uncertaint(?:y|ies)|accuracy)|unc|uncert|tolerance|resolution|(?:mess)?unsicherheit|incertitudes?|"
    r"incertidumbre|incerte[zs]+a|погрешность|standardabweichung|[eé]cart[ -]type|desv\w*\.? (?:est|t[ií]p|padr)\w*|"
    r"(?P<extreme>min(?:imum)?|max(?:imum)?))(?: values?| (?:of|over) .{1,30}| \(.{1,20}\)| ?±)?[ .:=]*",
    re.IGNORECASE,
)
MOST_ROWS = 100_000
_MOST_SUMMARIES = 8


def values_at(cells: Cells, positions: Sequence[int] | Index) -> Array:
    """NaN where a cell holds no number."""
    found = (cells.cell(int(each)) for each in positions)
    return np.array([(n.value if (n := read_number(c)) else np.nan) if isinstance(c, str) else c for c in found])


def closing_statistics(body: Body, numeric: Sequence[int], kept: Index) -> list[int]:
    """The positions of the last rows that have a label of their own and hold statistics of the rows above."""
    first = len(kept)
    while first > max(3, len(kept) - _MOST_SUMMARIES) and _has_own_label(body, int(kept[first - 1])):
        first -= 1
    if first == len(kept) or len(kept) > MOST_ROWS:
        return []
    table = np.array([values_at(body.columns[index], kept) for index in numeric]).T
    for start in range(first, len(kept)):
        if _is_statistic(table[start], table[:start], follows=False):
            after = [at for at in range(start + 1, len(kept)) if _is_statistic(table[at], table[:start], follows=True)]
            return kept[[start, *after]].tolist()
    return []


def _has_own_label(body: Body, position: int) -> bool:
    """`E` and `Run 5` continue a series, and a label that comes twice names a group."""
    row = body.row(position)
    index = filled(row)[0]
    label, texts = as_text(row[index]), body.columns[index].texts
    if texts is None or not is_word(row[index]) or re.fullmatch(r"[A-Za-z]|[IVX]+|.*\d.*", label):
        return False
    return bool(np.count_nonzero(texts.codes == texts.codes[position]) == 1)


def _is_statistic(row: Array, above: Array, follows: bool) -> bool:
    """Whether each number is its column's mean, sum or standard deviation, to the digits that it is written with.

    A real run can well repeat the least or the greatest values, so those count only if it `follows` a summary.
    """
    evidence = 0
    for value, column in zip(row, above.T, strict=True):
        column = column[np.isfinite(column)]
        if not np.isfinite(value) or len(column) < 2:
            continue
        spread = column.std(ddof=1)
        figures = [column.mean(), column.sum(), spread, column.std()]
        figures += [column.min(), column.max(), np.median(column), spread / len(column) ** 0.5, len(column)] * follows
        digits = np.format_float_positional(value, precision=10, fractional=False, trim="-")
        rounding = min(10.0 ** -len(digits.partition(".")[2]), 0.05 * spread) + 1e-9 * abs(value)
        if np.abs(np.array(figures) - value).min() > rounding:
            return False
        # One column can agree by chance, unless it does so to many digits.
        if np.ptp(column):
            evidence += 2 if rounding < 0.01 * spread and len(digits.replace(".", "").strip("-0")) > 2 else 1
    return evidence >= 2 - follows
