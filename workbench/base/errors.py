"""The errors that a user can cause, and the words that point at the cause."""

import difflib
from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """Bad input. The message names the file, row, column, cause and remedy, as far as they apply."""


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


def row_ranges(rows: Iterable[int], most: int = 12) -> str:
    """`rows 6-9, 20 and 31`."""
    ordered = sorted(set(map(int, rows)))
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
