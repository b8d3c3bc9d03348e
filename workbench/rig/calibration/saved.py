"""A Wilson plot's JSON file, read as a calibration."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from workbench.base.errors import InputError
from workbench.base.options import pairs
from workbench.base.records import frozen
from workbench.base.results import Finding, Result
from workbench.base.severity import severity_of
from workbench.fitting.saved import FORMAT, check_format
from workbench.rig.wilson.errors import Errors, Size

_REMEDY = "Save one with: workbench wilson RUNS --out calibration.json"
_RANGES = ("Re_tube", "u_tube", "m_dot_tube", "V_dot_tube", "q_tube", "Pr_tube")
_ABOUT_THE_LAW = (
    *("exponent-sensitive", "narrow-range", "residual-trend", "repeated-readings", "not-turbulent"),
    *("energy-balance", "unsteady", "doubtful-assumption"),
)


@frozen()
class Saved:
    path: str
    formula: str
    """The tube side's."""
    constants: Mapping[str, float]
    condensing: str | None
    wall: str
    ordinate: str
    ranges: Mapping[str, tuple[float, float]]
    options: Mapping[str, Any]
    """Those of the Wilson plot, with `set`, `column`, `define`, `uncertainty` and `systematic` as dictionaries."""
    assumed: Mapping[str, str]
    errors: Errors
    is_complete: bool
    """False for a file with no `calibration`, which has only each constant's standard error."""
    findings: tuple[Finding, ...]


def _shifts(stored: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(shift or 0) for name, shift in stored.items()}


def _errors(stored: Mapping[str, Any]) -> Errors:
    by_amount, by_share = (
        {name: _shifts(each) for name, each in stored[key].items()} for key in ("by_amount", "by_share")
    )
    if {name: each.keys() for name, each in by_amount.items()} != {
        name: each.keys() for name, each in by_share.items()
    }:
        raise ValueError("its parts do not agree")
    random, systematic = (
        {name: Size(float(each["amount"]), float(each["share"])) for name, each in stored[key].items()}
        for key in ("uncertainty", "systematic")
    )
    scatter, dof = tuple(map(_shifts, stored["scatter"])), float(stored["dof"] or np.inf)
    return Errors(tuple(stored["multipliers"]), scatter, dof, by_amount, by_share, random, systematic)


def _standard_errors(whole: Mapping[str, Any]) -> Errors:
    """Each constant's own, taken as independent of the others and of the later runs' offsets."""
    free = {name: each for name, each in whole["constants"].items() if each["stderr"] and each["value"]}
    multipliers = tuple(name for name in free if name in ("C_tube", "h_tube", "hA_tube"))
    scatter = tuple(
        {name: float(each["stderr"] / (each["value"] if name in multipliers else 1))} for name, each in free.items()
    )
    return Errors(multipliers, scatter, float(whole["intervals"]["dof"] or np.inf))


def _ranges(runs: list[Mapping[str, Any]]) -> dict[str, tuple[float, float]]:
    columns = {name: [float(run[name]) for run in runs if run.get(name) is not None] for name in _RANGES}
    return {name: (min(values), max(values)) for name, values in columns.items() if values}


def _saved(path: str, whole: Mapping[str, Any]) -> Saved:
    record, call = whole.get("calibration"), whole["call"]
    named = {key: dict(pairs(key, call.get(key))) for key in ("set", "column", "define", "uncertainty", "systematic")}
    named["set"] = {**(record["rig"] if record else {}), **named["set"]}
    return Saved(
        path=path,
        formula=whole["formulas"]["tube"].strip(),
        constants={
            name: float(np.nan if each["value"] is None else each["value"]) for name, each in whole["constants"].items()
        },
        condensing=whole["condensing"],
        wall=whole["wall"],
        ordinate=whole["ordinate"].split()[0].removeprefix("1/"),
        ranges=_ranges(whole["runs"]),
        options={**call, **named},
        assumed=dict(whole["about"].get("assumptions", {})),
        errors=_errors(record["errors"]) if record else _standard_errors(whole),
        is_complete=bool(record),
        findings=tuple(
            Finding(
                each["code"],
                f"In the calibration {os.path.basename(path)}: {each['message']}",
                severity="serious" if each.get("severity") == "serious" else severity_of(each["code"]),
            )
            for each in whole["findings"]
            if each["code"] in _ABOUT_THE_LAW or (each.get("severity") or severity_of(each["code"])) == "serious"
        ),
    )


class Unsaved(str):
    """A Wilson plot that is in no file: its name in messages, with what its JSON would hold."""

    whole: Mapping[str, Any]

    @classmethod
    def of(cls, plot: Result) -> "Unsaved":
        name = cls(f'"{plot.title}"' if plot.title else f"the result of {plot.command}")
        name.whole = plot.to_dict()
        return name


def read_saved(path: str) -> Saved:
    try:
        whole = path.whole if isinstance(path, Unsaved) else json.loads(Path(path).expanduser().read_bytes())
    except OSError as error:
        raise InputError(f"--tube {path}: {error.strerror}. {_REMEDY}") from None
    except (ValueError, RecursionError):
        raise InputError(f"--tube {path}: this is not the JSON file of a Wilson plot. {_REMEDY}") from None
    command = whole.get("command") if isinstance(whole, dict) else None
    if command != "wilson":
        instead = f", but the result of {command}" if isinstance(command, str) else ""
        raise InputError(f"--tube {path}: this file holds no calibration{instead}. {_REMEDY}")
    check_format(path, whole.get("format"), FORMAT)
    if whole.get("converged") is False:
        raise InputError(f"--tube {path}: this Wilson plot did not converge, so it calibrates nothing.")
    if whole.get("method") == "resistance" and whole.get("leftover") == "tube":
        raise InputError(
            f"--tube {path}: this Wilson plot has no law for the tube side, only what each run left for it. "
            "Make it again with another --method."
        )
    try:
        return _saved(path, whole)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise InputError(f"--tube {path}: the calibration is damaged ({error}). {_REMEDY}") from None
