"""What a header's words say about its column."""

import functools
import re
import unicodedata

from workbench.base.arrays import Labels
from workbench.base.errors import InputError
from workbench.base.patterns import regex
from workbench.quantities.differences import names_difference
from workbench.quantities.registry import RECORDS, REGISTRY, Quantity
from workbench.tables import Column, Unit, parse_unit

_SPREAD = r"(?:(?:rel|relative)_)?(?:std|sd|stdev|stddev|err|error|unc|uncert|uncertainty|sigma|u)(?:_?95)?"
_AFTER = r"(?:_(?:rel|pct|percent|k_\d))*"
_UNCERTAINTY = regex(
    # `U_std` is the uncertainty of U, but `u_U` and `u_sigma` are not those of u.
    rf"(?i:{_SPREAD}_(?:of_|in_)?(?!(?:std|sd|stdev|stddev|err|error|unc\w*)$))(?P<first>.+?){_AFTER}"
    rf"|(?P<second>.+?)_(?i:{_SPREAD}){_AFTER}|[dΔ∆δ]_?(?P<third>h|q|Nu)|(?i:uncertainty){_AFTER}"
)


@functools.lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Letter case is ignored only in longer names: Q is not q, and pr is not Pr."""
    bare = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name))
    return bare.lower() if len(bare) > 2 else bare


def uncertainty_of(name: str, header: str = "") -> str | None:
    """If a header is that of an uncertainty: the name that it belongs to, which is empty where it gives none."""
    if signed := re.search(r"(\w*)\s*(?:±|\+/-)\s*(\w*)", header):
        return signed[1] or signed[2]
    found = _UNCERTAINTY.fullmatch(name)
    return (found["first"] or found["second"] or found["third"] or "") if found else None


def is_difference(name: str, header: str = "") -> bool:
    """Whether a temperature under this name is a difference, so that °C is K."""
    if name in REGISTRY:
        return REGISTRY[name].difference
    return names_difference(name, header) or uncertainty_of(name, header) is not None


def fits(unit: Unit, quantity: Quantity) -> bool:
    return unit.dimension == parse_unit(quantity.unit or "-").dimension


def _matches(column: Column, quantity: Quantity, needs_unit: bool, physical: bool) -> bool:
    if isinstance(column.values, Labels) or quantity.kind == "label":
        return quantity.kind == "label" and (isinstance(column.values, Labels) or column.unit in (None, "-"))
    if not column.unit:
        return not needs_unit and (physical or quantity.unit == "-")
    try:
        return fits(parse_unit(column.unit), quantity)
    except InputError:
        return not needs_unit


def _in_capitals(column: Column, quantity: Quantity, spellings: list[str]) -> bool:
    """`Q` is a duty or a heat flux, and `H` a height or a coefficient: the unit settles it."""
    if not column.name.isupper() or key(column.name).upper() not in {key(each).upper() for each in spellings}:
        return False
    if quantity.unit in ("", "-"):
        return quantity.name in ("Re", "Nu", "Ra", "Gr", "Ja", "We", "Fr") and _matches(column, quantity, False, True)
    return _matches(column, quantity, needs_unit=True, physical=True)


@functools.cache
def _spellings(written: str, of_case: frozenset[str]) -> list[str]:
    entries = [entry.split("@") for entry in written.split(", ") if entry]
    return [
        spelling
        for spelling, *traits in entries
        if all((trait.removeprefix("not-") in of_case) != trait.startswith("not-") for trait in traits)
    ]


def recognise(columns: list[Column], taken: set[str], case: str | None) -> dict[str, list[Column]]:
    """The columns that go by another spelling of a quantity, the most usual spelling first."""
    by_key: dict[str, list[Column]] = {}
    for column in columns:
        by_key.setdefault(key(column.name), []).append(column)
    found: dict[str, list[Column]] = {}
    capitals = [column for column in columns if column.name.isupper()]
    own, traits = RECORDS[case].spellings, frozenset(RECORDS[case].traits)
    for quantity in REGISTRY.values():
        if quantity.name in taken or quantity.kind == "correlation" or (quantity.cases and case not in quantity.cases):
            continue
        spellings = _spellings(f"{quantity.name}, {quantity.spellings}, {own.get(quantity.name, '')}", traits)
        physical = case is not None or "fluid" in taken or "fluid" in found
        matches = [
            column
            for spelling in spellings
            for column in by_key.get(key(spelling), [])
            if _matches(column, quantity, spelling.endswith("?"), physical)
        ]
        if matches := matches or [column for column in capitals if _in_capitals(column, quantity, spellings)]:
            found[quantity.name] = list(dict.fromkeys(matches))
    return found
