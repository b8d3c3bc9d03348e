"""From a fluid's name as people spell it to the fluid."""

import contextlib
import functools
import math
import re
import unicodedata
from dataclasses import replace
from typing import Any

from workbench.base.cache import remembered
from workbench.base.errors import InputError, did_you_mean
from workbench.base.patterns import regex
from workbench.base.records import frozen
from workbench.fluids import from_coolprop, from_thermo, mixtures


class UnknownFluid(InputError):
    pass


@frozen()
class Fluid:
    name: str
    coolprop: str | None = None
    cas: str | None = None
    """Set where `thermo` may know the fluid; never for a blend."""
    T_min: float = float("nan")
    T_crit: float = float("nan")
    p_crit: float = float("nan")
    hydrocarbon: bool = False
    omega: float = float("nan")
    """The acentric factor; NaN for a metal, to which corresponding states do not apply."""
    molar_mass: float = float("nan")
    mixture: str = ""
    """The components and mass fractions of a blend whose temperature follows its quality."""

    @property
    def glides(self) -> bool:
        return bool(self.mixture)

    @property
    def is_pseudo_pure(self) -> bool:
        """Whether CoolProp has one equation for the whole blend."""
        return self.coolprop in ("R404A", "R407C", "R410A", "R507A", "Air")

    @property
    def has_source(self) -> bool:
        return bool(self.coolprop or self.cas)


_COOLPROP_SPELLINGS = {
    "Water": "steam, water vapour, water vapor, distilled water, deionized water, di water, tap water, eau, wasser",
    "Air": "dry air",
    "R507A": "R507",
    "R410A": "R410",
    "R404A": "R404",
    "R1233zd(E)": "R1233zd",
    "n-Perfluorohexane": "PF-5060, FC-72, perfluorohexane, C6F14",
    "n-Perfluoropentane": "PF-5050, FC-87, perfluoropentane",
    "IsoButane": "i-butane, R600a",
    "Isopentane": "i-pentane",
    "Propylene": "propene",
    "Ethanol": "ethyl alcohol",
    "Methanol": "methyl alcohol",
    "Nitrogen": "LN2",
}

_THERMO_SPELLINGS = {
    ("isopropanol", "67-63-0"): "2-propanol, i-propanol, propan-2-ol, IPA, isopropyl alcohol",
    ("n-propanol", "71-23-8"): "1-propanol, propanol, propan-1-ol",
    ("n-butanol", "71-36-3"): "1-butanol, butanol",
    ("isooctane", "540-84-1"): "i-octane, 2-2-4-trimethylpentane",
    ("ethylene glycol", "107-21-1"): "glycol, ethanediol, monoethylene glycol, MEG, EG",
    ("glycerol", "56-81-5"): "glycerin, glycerine",
}

_BLEND = regex(r"r[45]\d\d[a-z]?")
_BY_MASS = regex(r"(.+/.+?)\s*[(\[]\s*((?:\d*\.?\d+\s*%?\s*/\s*)+\d*\.?\d+)\s*(?:%|wt ?%)?\s*[)\]]")
_MORE_BLENDS = {
    "R513B": {"R1234yf": 0.585, "R134a": 0.415},
    "R515A": {"R1234ze(E)": 0.88, "R227EA": 0.12},
    "R515B": {"R1234ze(E)": 0.911, "R227EA": 0.089},
    "R516A": {"R1234yf": 0.775, "R134a": 0.085, "R152A": 0.14},
}
"""Mass fractions from ASHRAE Standard 34, of blends that CoolProp does not list."""
OWN_TABLE = "Give its properties in a table with --fluid-table, or as columns."
_GLYCOLS = {"meg": "MEG", "eg": "MEG", "ethyleneglycol": "MEG", "mpg": "MPG", "pg": "MPG", "propyleneglycol": "MPG"}


def _key(spelling: str) -> str:
    plain = re.sub(r"[^\w%.]|_", "", unicodedata.normalize("NFKC", spelling).lower())
    return re.sub(r"^(?:hcfc|hfc|cfc|hcfo|hfo|hc|freon|refrigerant)r?(?=\d)", "r", plain)


@functools.cache
def _catalogue() -> dict[str, dict[str, Any]]:
    fluids = remembered(("fluids",), from_coolprop.PACKAGES, from_coolprop.catalogue)
    by_key = {_key(alias): fluid for fluid in fluids for alias in fluid["aliases"]}
    for fluid in fluids:
        extra = _COOLPROP_SPELLINGS.get(fluid["name"], fluid["name"]).split(", ")
        by_key |= {_key(spelling): fluid for spelling in [fluid["name"], *extra]}
    return by_key


def _from_coolprop(entry: dict[str, Any]) -> Fluid:
    name = entry["name"]
    constants = remembered(("constants", name), from_coolprop.PACKAGES, lambda: from_coolprop.constants(name))
    return Fluid(name, coolprop=name, cas=entry["cas"], hydrocarbon=entry["hydrocarbon"], **constants)


def _glycol_in_water(key: str) -> Fluid | None:
    """`MEG-30%` or `30% ethylene glycol`, by mass: a coolant with no saturation state."""
    share = re.search(r"\d+(?:\.\d+)?%", key)
    kind = share and _GLYCOLS.get(key.replace(share[0], ""))
    if not share or not kind or float(share[0][:-1]) > 60:
        return None
    return Fluid(f"{kind}-{share[0]} in water", coolprop=f"INCOMP::{kind}-{share[0]}", T_min=173.15)


@functools.cache
def _named_blends() -> dict[str, tuple[str, dict[str, float]]]:
    blends = _MORE_BLENDS | remembered(("blends",), from_coolprop.PACKAGES, mixtures.predefined)
    return {_key(name): (name, parts) for name, parts in blends.items()}


def _blend(spelling: str, parts: dict[str, float]) -> Fluid:
    """It has one name however it was spelt: its ASHRAE number, if it has one."""
    mixture = mixtures.name_of(parts)
    found = mixtures.envelope(mixture)
    if "lacks" in found:
        raise UnknownFluid(f'"{spelling}" cannot be computed: CoolProp has no {found["lacks"]}. {OWN_TABLE}')
    numbers = [name for name, each in _named_blends().values() if mixtures.name_of(each) == mixture]
    return Fluid(
        next((name for name in numbers if _key(name) not in _catalogue()), mixture),
        coolprop=mixture,
        mixture=mixture,
        hydrocarbon=all(resolve(each).hydrocarbon for each in parts),
        **{key: found[key] for key in ("T_min", "T_crit", "p_crit", "molar_mass")},
    )


def _by_mass(spelling: str, names: list[str], shares: list[float]) -> Fluid:
    total, parts = sum(shares), dict[str, float]()
    if len(names) != len(shares) or min(abs(total - 1), abs(total / 100 - 1)) > 0.0015:
        raise UnknownFluid(f'"{spelling}" needs a mass fraction for each component, and they must add up to 100.')
    for name, share in zip(names, shares, strict=True):
        fluid = resolve(name.strip())
        if not fluid.coolprop or fluid.is_pseudo_pure or fluid.glides or math.isnan(fluid.T_crit):
            raise UnknownFluid(f'"{spelling}": {name.strip()} is not one of CoolProp\'s pure fluids. {OWN_TABLE}')
        if share:
            parts[fluid.name] = parts.get(fluid.name, 0) + share / total
    return _blend(spelling, parts) if len(parts) > 1 else resolve(next(iter(parts)))


def looks_like_a_blend(spelling: str) -> bool:
    """From the spelling alone, so that no library is asked."""
    return "/" in spelling or bool(_BLEND.fullmatch(_key(spelling)))


@functools.cache
def resolve(spelling: str) -> Fluid:
    """The fluid of that name. A blend that no library can be trusted for comes back without a source."""
    key = _key(spelling)
    if written := _BY_MASS.fullmatch(spelling.strip()):
        return _by_mass(spelling, written[1].split("/"), [float(each.strip(" %")) for each in written[2].split("/")])
    if key in _catalogue():
        fluid = _from_coolprop(_catalogue()[key])
        # Its own equation is fitted to each phase, but knows nothing of the states between them.
        return replace(fluid, mixture=mixtures.name_of(_named_blends()[key][1])) if key == "r407c" else fluid
    if _BLEND.fullmatch(key):
        with contextlib.suppress(KeyError, UnknownFluid):
            return _blend(spelling, _named_blends()[key][1])
        return Fluid(spelling)
    if coolant := _glycol_in_water(key):
        return coolant
    listed = [
        (name, cas)
        for (name, cas), others in _THERMO_SPELLINGS.items()
        if key in map(_key, [name, *others.split(", ")])
    ]
    name, query = listed[0] if listed else (None, spelling.strip())
    found = remembered(("fluid", query), from_thermo.PACKAGES, lambda: from_thermo.identify(query))
    if found:
        same = [entry for entry in _catalogue().values() if entry["cas"] == found["cas"]]
        return _from_coolprop(same[0]) if same else Fluid(**{**found, "name": name or found["name"]})
    known = [entry["name"] for entry in _catalogue().values()] + [name for name, _ in _THERMO_SPELLINGS]
    known += [name[2:] for name in known if name.startswith("n-")] + ["steam", "NH3", "CO2", "R290", "R600a"]
    hint = (
        ' Write a blend by mass, as "R-32/R-1234yf (68.9/31.1)".' if "/" in spelling else did_you_mean(spelling, known)
    )
    raise UnknownFluid(f'"{spelling}" is not a known fluid.{hint}')
