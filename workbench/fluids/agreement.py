"""Where CoolProp and `thermo` are known to agree, so that a first run need not load `thermo` only to find that out.

`agreement.json` holds no property, and changes no result. It is ignored unless the libraries and our code are those
that it was written with. To write it again: python -m workbench.fluids.agreement
"""

import functools
import json
from pathlib import Path

import numpy as np

from workbench.base.arrays import Array
from workbench.base.cache import library_version, settings
from workbench.fluids import from_coolprop, from_thermo
from workbench.fluids.names import Fluid, resolve

DISAGREEMENT = 0.10
COMPARABLE = ("rho_l", "mu_l", "k_l", "cp_l", "sigma", "h_fg")
"""The vapour's are left out: those of `thermo` are for a dilute gas, and so differ by design."""

RECORD = Path(__file__).with_suffix(".json")
_MODULES = ("agreement", "choices", "from_coolprop", "from_thermo", "metals")
_STEPS = 400
_MARGIN = 0.9
"""Of `DISAGREEMENT`, for what may lie between two steps."""

Spans = dict[str, list[list[float]]]
"""By property, the lowest and highest temperature of each stretch of agreement."""


def versions() -> dict[str, str]:
    ours = {name: library_version(f"workbench.fluids.{name}")[:12] for name in _MODULES}
    return {name: library_version(name) for name in ("CoolProp", "thermo", "chemicals")} | ours


@functools.cache
def _recorded() -> dict[str, Spans]:
    try:
        record = json.loads(RECORD.read_bytes())
    except (OSError, ValueError):
        return {}
    return dict(record) if record.pop("versions") == versions() and not settings("CoolProp") else {}


def known_to_agree(fluid: Fluid, name: str, T: Array) -> bool:
    """Whether the libraries are within `DISAGREEMENT` at all of these temperatures. False where that is not known."""
    covered = np.zeros(len(T), dtype=bool)
    for low, high in _recorded().get(fluid.name, {}).get(name, ()):
        covered |= (T >= low) & (T <= high)
    return bool(covered.all())


def survey(fluid: Fluid) -> Spans:
    """From exact calls, in even steps and on both sides of each change of thermo's method."""
    cas, low, high = fluid.cas or "", fluid.T_min, fluid.T_min + 0.99 * (fluid.T_crit - fluid.T_min)
    changes = np.array([T for name in COMPARABLE for _, *ends in from_thermo.methods(cas)[name] for T in ends])
    T = np.unique([*np.linspace(low, high, _STEPS), *(changes - 1e-6), *(changes + 1e-6)])
    T = T[(T >= low) & (T <= high)]
    ours, theirs = from_coolprop.saturated(fluid.name, T), from_thermo.saturated(cas, T, whole=False)
    spans: Spans = {}
    for name in COMPARABLE:
        near = np.abs(ours[name] / theirs[name] - 1) < _MARGIN * DISAGREEMENT
        # Where CoolProp fails at some temperatures only, its values between them may be wild.
        agreed = near | np.isnan(theirs[name]) | np.isnan(ours[name]).all()
        starts, stops = np.flatnonzero(np.diff(np.r_[False, agreed, False])).reshape(-1, 2).T
        inward = np.column_stack([np.ceil(100 * T[starts]), np.floor(100 * T[stops - 1])]) / 100
        spans[name] = inward[stops - starts >= _STEPS / 20].tolist()
    return spans


def write() -> None:
    fluids = [resolve(name) for name in sorted(each["name"] for each in from_coolprop.catalogue() if each["cas"])]
    record = {"versions": versions()} | {fluid.name: survey(fluid) for fluid in fluids}
    lines = (f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}" for key, value in record.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    write()
