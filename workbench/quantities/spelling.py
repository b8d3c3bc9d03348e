"""What a header's words say about its column."""

import re
import unicodedata

from workbench.base.arrays import Labels
from workbench.base.errors import InputError
from workbench.quantities.registry import CONDENSING, REGISTRY, SINGLE_PHASE, Quantity
from workbench.tables import Column, Unit, parse_unit

_DIFFERENCE = re.compile(
    r"^(?:[dD]_?T|dt(?![a-z])|TD(?![A-Za-z]))|[Δ∆]"
    r"|(?i:delta|lmtd|(?:^t|(?<![a-z]))(?:diff|difference|differential|subcool|subcooling|superheat|superheating|glide|rise|drop|approach|offset)(?![a-z]))"
)
# `Tsat - Tw`, but not `T-1` or `Temp - Tank`.
_ONE_TEMPERATURE = r"[Tt](?:_\w+|\d+|sat|wall|bulk|surf|inf|out|in|[a-z∞])"
_SUBTRACTION = re.compile(rf"\(?{_ONE_TEMPERATURE}\s*[-−–]\s*{_ONE_TEMPERATURE}(?![a-z])")
_SPREAD = r"(?:(?:rel|relative)_)?(?:std|sd|stdev|stddev|err|error|unc|uncert|uncertainty|sigma|u)(?:_?95)?"
_AFTER = r"(?:_(?:rel|pct|percent|k_\d))*"
_UNCERTAINTY = re.compile(
    # `U_std` is the uncertainty of U, but `u_U` and `u_sigma` are not those of u.
    rf"(?i:{_SPREAD}_(?:of_|in_)?(?!(?:std|sd|stdev|stddev|err|error|unc\w*)$))(?P<first>.+?){_AFTER}"
    rf"|(?P<second>.+?)_(?i:{_SPREAD}){_AFTER}|[dΔ∆δ]_?(?P<third>h|q|Nu)|(?i:uncertainty){_AFTER}"
)
_FAMILIES = {
    "condensing": CONDENSING,
    "one-phase": SINGLE_PHASE,
    "outside": ("tube-outside", "natural"),
    "inside": ("tube-inside", "forced"),
}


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
    return bool(_DIFFERENCE.search(name) or _SUBTRACTION.match(header)) or uncertainty_of(name, header) is not None


def fits(unit: Unit, quantity: Quantity) -> bool:
    return unit.dimension == parse_unit(quantity.unit or "-").dimension


def _matches(column: Column, quantity: Quantity, needs_unit: bool, physical: bool) -> bool:
    if isinstance(column.values, Labels) or quantity.kind == "label":
        return quantity.kind == "label"
    if not column.unit:
        return not needs_unit and (physical or quantity.unit == "-")
    try:
        return fits(parse_unit(column.unit), quantity)
    except InputError:
        return not needs_unit


def recognise(columns: list[Column], taken: set[str], case: str | None) -> dict[str, list[Column]]:
    """The columns that go by another spelling of a quantity, the most usual spelling first."""
    by_key: dict[str, list[Column]] = {}
    for column in columns:
        by_key.setdefault(key(column.name), []).append(column)
    found: dict[str, list[Column]] = {}
    for quantity in REGISTRY.values():
        if quantity.name in taken or quantity.kind == "correlation" or (quantity.cases and case not in quantity.cases):
            continue
        for entry in [quantity.name, *filter(None, quantity.spellings.split(", "))]:
            spelling, _, family = entry.partition("@")
            for column in by_key.get(key(spelling), []) if not family or case in _FAMILIES[family] else []:
                physical = case is not None or "fluid" in taken or "fluid" in found
                if _matches(column, quantity, spelling.endswith("?"), physical) and column not in found.get(
                    quantity.name, []
                ):
                    found.setdefault(quantity.name, []).append(column)
    return found
