"""The errors that a user can cause, and the words that point at the cause."""

import difflib
from collections.abc import Iterable, Sequence
from numbers import Number

OUT_OF_MEMORY = (
    "There is not enough memory for this. Use fewer rows (--where, --average) or fewer --samples, "
    "or close other programs."
)


class InputError(ValueError):
    """Bad input. The message names the file, row, column, cause and remedy, as far as they apply.

    It is a `ValueError`. It spells an option as the command line does: ``--max-constants`` for `max_constants`.

    Examples
    --------
    >>> try:
    ...     wb.load({"x": [1, 2]}, fill="y")
    ... except wb.InputError as error:
    ...     print(error)
    --fill: there is no column y.
    """


class NoResult(InputError):
    """An output was asked for that a fit cannot give, since it did not converge."""


def place(origin: str, row: int | None = None, column: str | None = None) -> str:
    """The start of a message: `runs.xlsx, row 14, column "Tsat"`."""
    parts = [origin]
    if row is not None:
        parts.append(f"row {row}")
    if column is not None:
        parts.append(f'column "{column}"')
    return ", ".join(parts)


def nearest(name: str, known: Iterable[str], count: int = 3, cutoff: float = 0.6) -> list[str]:
    """The known names that look most like `name`, best first, whatever their letter case."""
    by_lower: dict[str, list[str]] = {}
    for each in dict.fromkeys(known):
        by_lower.setdefault(each.lower(), []).append(each)
    matches = difflib.get_close_matches(name.lower()[:200], by_lower, count, cutoff)
    return [each for match in matches for each in by_lower[match]][:count]


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """` Did you mean Ra?`, or nothing where no name is close."""
    close = nearest(name, known)
    return f" Did you mean {listing(close, 'or')}?" if close else ""


def listing(items: Iterable[object], word: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut off after `most` items."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        return f"{', '.join(texts[:most])} and {len(texts) - most:,} more"
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} {word} {texts[-1]}"


def counted(count: int, noun: str) -> str:
    """`1 row`, `1,200 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Row(int):
    """A row's number that knows its file, where several files were joined and numbers alone would be ambiguous."""

    file: str

    def __new__(cls, number: int, file: str = "") -> "Row":
        row = super().__new__(cls, number)
        row.file = file
        return row


def rows_by_file(rows: Iterable[int]) -> dict[str, list[int]]:
    """The distinct rows of each file, in order. Plain numbers come under the empty name."""
    found: dict[str, set[int]] = {}
    for row in rows.tolist() if hasattr(rows, "tolist") else rows:
        found.setdefault(getattr(row, "file", ""), set()).add(row)
    return {file: sorted(numbers) for file, numbers in found.items()}


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves a file's name as it is."""
    return text[:1].upper() + text[1:]


def row_ranges(rows: Iterable[int], most: int = 12) -> str:
    """`rows 6-9, 20 and 31`, or with joined files `rows 6-9 of a.csv and row 2 of b.csv`."""
    files = list((rows_by_file(rows) or {"": []}).items())
    texts = [_ranges(numbers, most) + f" of {file}" * bool(file) for file, numbers in files[:most]]
    if rest := files[most:]:
        texts.append(
            f"{counted(sum(len(numbers) for _, numbers in rest), 'row')} of {counted(len(rest), 'other file')}"
        )
    return listing(texts, most=most + 1)


def _ranges(rows: list[int], most: int) -> str:
    ordered = list(map(int, rows))
    spans: list[list[int]] = []
    shown = 0
    for row in ordered:
        if spans and row == spans[-1][1] + 1:
            spans[-1][1] = row
        elif len(spans) == most:
            break
        else:
            spans.append([row, row])
        shown += 1
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in spans]
    if shown < len(ordered):
        texts.append(f"{len(ordered) - shown:,} more")
    return f"row{'' if len(ordered) == 1 else 's'} {listing(texts, most=most + 1)}"


def choice(option: str, value: object, allowed: Sequence[str]) -> str:
    """`value`, if it is one of the option's values."""
    if isinstance(value, str) and value in allowed:
        return value
    hint = did_you_mean(str(value), allowed)
    raise InputError(f'--{option}: "{value}" is not one of {listing(allowed, "or", most=30)}.{hint}')


def check_format(origin: str, version: object, newest: int) -> None:
    """The `format` of a study or of a saved result."""
    if isinstance(version, bool | str) or not isinstance(version, Number) or version not in range(1, 1000):
        shown = f'the text "{version}"' if isinstance(version, str) else "missing" if version is None else version
        raise InputError(f"{origin}: format is {shown}, and should be a whole number without quotes, such as {newest}.")
    if version not in range(1, newest + 1):
        raise InputError(
            f"{origin}: it has format {version}, and this version reads format {newest}. Upgrade the workbench."
        )
