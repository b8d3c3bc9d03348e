"""The figures of a study: curves whose coordinates are formulas on its runs."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.errors import InputError, listing
from workbench.base.records import frozen
from workbench.quantities.given import as_labels, members
from workbench.studies import entries
from workbench.studies.claims import default_run
from workbench.studies.entries import FLAG, TABLES, TEXT, at
from workbench.studies.queries import Reader, parse
from workbench.studies.summaries import in_rows

STYLES = ("line", "dashed", "points")
_FRAME = {**dict.fromkeys(("title", "caption", "x_label", "y_label"), TEXT), "log_x": FLAG, "log_y": FLAG}
_CURVE = dict.fromkeys(("label", "run", "x", "y", "by", "where", "style"), TEXT)
_MOST_CURVES = 12


@frozen(eq=False)
class Curve:
    label: str
    x: Array
    y: Array
    style: str


@frozen(eq=False)
class Figure:
    title: str
    caption: str
    x_label: str
    y_label: str
    log_x: bool
    log_y: bool
    curves: tuple[Curve, ...]


@frozen()
class Sketch:
    """A figure before it is computed."""

    frame: Mapping[str, Any]
    curves: tuple[Mapping[str, Any], ...]


def _sketch(table: Mapping[str, Any], runs: Collection[str]) -> Sketch:
    given = entries.checked(table, _FRAME | _CURVE | {"curves": TABLES}, ("title", "x_label", "y_label"))
    shared = {"run": default_run(runs) or ""} | {key: given[key] for key in given.keys() & _CURVE}
    curves = []
    for own in entries.tables(given.get("curves") or [{}], "figures.curves"):
        curve = entries.checked(shared | own, _CURVE, ("run", "x", "y"))
        entries.check_run(curve["run"], runs)
        for key in curve.keys() & {"x", "y", "by", "where"}:
            entries.check_formula(key, curve[key], condition=key == "where")
        if curve.setdefault("style", STYLES[0]) not in STYLES:
            raise InputError(f'style = "{curve["style"]}" is not {listing(STYLES, "or")}.')
        curves.append(curve)
    return Sketch({key: given[key] for key in given.keys() & _FRAME}, tuple(curves))


def read_figures(value: Any, runs: Collection[str], origin: str) -> tuple[Sketch, ...]:
    with at(origin):
        tables = entries.tables(value, "figures")
    found = []
    for number, table in enumerate(tables, 1):
        with at(f"{origin}, figure {number}"):
            found.append(_sketch(table, runs))
    return tuple(found)


def _curves(curve: Mapping[str, Any], reader: Reader) -> list[Curve]:
    """One curve, or one for each value of `by`, which takes the place of `{}` in the label."""
    reader.check_rows([parse(curve[key]) for key in ("x", "y", "by", "where") if key in curve], curve["run"])
    values = [reader.values(curve.get(key, "0"), curve["run"]) for key in ("x", "y", "by")]
    chosen = reader.values(curve["where"], curve["run"]) if "where" in curve else None
    try:
        x, y, by = in_rows(values, chosen)
    except ValueError:
        raise InputError("x, y, by and where should be columns of one length.") from None
    if isinstance(x, Labels) or isinstance(y, Labels):
        raise InputError("x and y should be numbers, not text.")
    groups = as_labels(by if isinstance(by, Labels) else np.array([float(f"{each:.6g}") for each in by]))
    if not 0 < len(groups.names) <= _MOST_CURVES:
        raise InputError(f"it has {len(groups.names)} curves, and should have 1 to {_MOST_CURVES}. See by and where.")
    label = curve.get("label", "{}" if "by" in curve else "")
    ordered = [rows[np.argsort(x[rows], kind="stable")] for rows in members(groups)]
    return [
        Curve(label.replace("{}", name) if "by" in curve else label, x[rows], y[rows], curve["style"])
        for name, rows in zip(groups.names, ordered, strict=True)
    ]


def drawn(sketch: Sketch, reader: Reader) -> Figure:
    frame: dict[str, Any] = {"caption": "", "log_x": False, "log_y": False, **sketch.frame}
    return Figure(**frame, curves=tuple(each for curve in sketch.curves for each in _curves(curve, reader)))
