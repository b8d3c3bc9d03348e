"""Headers: the name and the unit in each, and rows that hold only units."""

import re
import unicodedata
from collections.abc import Sequence

from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.tables.units.spelling import bare, is_unit, resembles_unit, spell
from workbench.tables.units.suffixes import COUNTERPARTS, PRESSURE, TEMPERATURE, split_suffix, suits
from workbench.tables.values.numbers import Cell, as_text, is_missing, is_number

_LONGEST = 300
_FULL_WIDTH = str.maketrans("（）［］【】／，", "()[][]/,")
_BRACKETS = regex(r"(.*)(\[[^\[\]]*\])(.*)")
_FUNCTION = regex(r"(?:^|\W)(?:log|log10|ln|lg|exp|sqrt|abs|sin|cos|tan|f)$")


@frozen()
class Heading:
    name: str
    header: str
    unit: str | None
    doubt: str | None = None
    """Why the unit is uncertain."""


def split_header(header: str, others: Sequence[str] = ()) -> tuple[str, str | None]:
    """The header without its unit, and the unit. `others` are the headers beside it."""
    header = " ".join(header.translate(_FULL_WIDTH).split())
    if len(header) > _LONGEST:
        return header, None
    if found := _BRACKETS.fullmatch(header):
        subscript = re.search(r"\w$", found[1]) and re.fullmatch(r"\[(0|[2-9]|\d\d)\]", found[2])
        if not subscript:
            # "Diameter in [mm]" has an "in" too many, but "Water in [°C]" is an inlet.
            is_joint = not any(re.search(r"(?i)(?<![a-z])(out|outlet|exit)(?![a-z])", each) for each in others)
            stem, _, last = found[1].rstrip().rpartition(" ")
            joint = r"(\s+in|[/,])\s*$" if is_joint and last == "in" and suits("in", stem) else r"[/,]\s*$"
            return _with_reference(re.sub(joint, "", found[1]), bare(found[2]), found[3])
    for before, inside, after in reversed(_parentheses(header)):
        if _is_enclosed_unit(before, inside, others) and not (inside in ("g", "a") and split_suffix(header, others)):
            return _with_reference(before, inside, after)
    suffix = split_suffix(header, others)
    return _with_reference(*suffix, "") if suffix else (header, None)


def is_unit_row(cells: Sequence[Cell]) -> bool:
    """Whether these cells, which stand above numbers, are units rather than names or values."""
    texts = [as_text(cell) for cell in cells if cell != ""]
    if not texts or any(is_number(text) and text != "1" for text in texts):
        return False
    if any(COUNTERPARTS.get(text, set()) & set(texts) for text in texts):
        return False
    if any(map(_has_name, texts)):
        return False
    stated = [text for text in texts if bare(text) != "-" and not is_missing(text)]
    units = [text for text in stated if text[0] in "[(" or is_unit(text) or resembles_unit(text)]
    if not stated:
        return any(text[0] in "[(" for text in texts) or set(texts) == {"-"}
    return 2 * len(units) >= len(stated)


def _has_name(text: str) -> bool:
    """Whether a text is a name with a unit, as `h (W/m2K)` is, though its `h` could be an hour."""
    name, unit = split_header(text)
    numerator = re.fullmatch(r"[kMm]?(W|J|g|m|Pa|N)[23²³]?|1|Btu|BTU|kcal|bar|psi|lbm?|deg(rees?)?", name)
    return bool(name and unit and not numerator and (re.search(r"\[| \(|, | / ", text) or not is_unit(text)))


def headings(names: Sequence[str], units: Sequence[str] = (), groups: Sequence[str] = ()) -> list[Heading]:
    """A heading for each column, from the row of names, the row of units below it and the group labels above it."""
    width = len(names)
    units, groups = [*units, *[""] * width][:width], [*groups, *[""] * width][:width]
    parts = [split_header(name, names) for name in names]
    stems = [_identifier(stem) for stem, _ in parts]
    drafts = []
    for position, (header, (_, unit), stem) in enumerate(zip(names, parts, stems, strict=True)):
        group, group_unit = split_header(groups[position])
        if group and (not stem or stems.count(stem) > 1):
            stem, header = _identifier(f"{group} {stem}"), f"{groups[position]} {header}"
        doubt = None
        # A merged header cell reaches down into the row of units.
        if (below := units[position]) and below != names[position] and (bare(below) == "-" or not is_missing(below)):
            below = bare(below)
            if unit and "-" not in (unit, below) and spell(unit) != spell(below):
                doubt = f'the header says "{unit}" and the row of units says "{below}". Remove one of them.'
            unit = unit if unit and below == "-" else below
        stem = f"_{stem}" if stem and not re.match(r"[^\W\d]", stem) else stem
        drafts.append(Heading(stem or f"column_{position + 1}", " ".join(header.split()), unit or group_unit, doubt))
    return _distinct(drafts)


def _distinct(drafts: list[Heading]) -> list[Heading]:
    written, given, result = {draft.name for draft in drafts}, set(), []
    for draft in drafts:
        name, count = draft.name, 1
        while name in given or (count > 1 and name in written):
            count += 1
            name = f"{draft.name}_{count}"
        given.add(name)
        result.append(Heading(name, draft.header, draft.unit, draft.doubt))
    return result


def _identifier(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("∆", "Δ"))
    return "_".join(filter(None, re.split(r"\W+", text)))


def _parentheses(header: str) -> list[tuple[str, str, str]]:
    """Each outer pair of parentheses: the text before it, in it and after it."""
    pairs = re.finditer(r"\((?:[^()]|\([^()]*\))*\)", header)
    return [(header[: pair.start()], bare(pair[0]), header[pair.end() :]) for pair in pairs]


def _with_reference(before: str, unit: str, after: str) -> tuple[str, str]:
    """Joins a `(g)` or `gauge` that stands outside the brackets to the pressure unit in them."""
    stem = f"{before} {after}".strip()
    gauge = spell(f"{unit}(g)")
    if gauge and gauge.gauge and re.search(r"(?i)(?<![a-z])gau?ge(?![a-z])|\(g\)", stem):
        return re.sub(r"(?i)\(g(au?ge)?\)", "", stem).strip(), f"{unit}(g)"
    return stem, unit


def _is_enclosed_unit(before: str, inside: str, others: Sequence[str]) -> bool:
    name = before.strip()
    if name.endswith(("/", "·", "*")) or _FUNCTION.search(before) or inside in ("cal", "t", "k", "w", "j"):
        return inside == "k" and re.fullmatch(TEMPERATURE, name) is not None
    if inside == "g" and (re.fullmatch(PRESSURE, name) or name.endswith(")")):
        return False
    if inside == "in" and re.fullmatch(r"T(?:[^a-z].*)?|[pP]|(?i:.*(?:temp|press).*)", name):
        return False
    if any(f"({other})" in header for other in COUNTERPARTS.get(inside, ()) for header in others):
        return False
    if inside in ("M", "S", "H", "IN", "TR", "RT") or inside.rstrip("s") in ("year", "yr", "month", "week"):
        return suits(inside.lower() if inside in "M S H IN" else inside.rstrip("s"), name)
    return is_unit(inside) or resembles_unit(inside)
