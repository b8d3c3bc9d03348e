"""The result of `reduce` or `wilson`, or its JSON, as a table that keeps its case and its points' errors."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Index, Labels
from workbench.base.errors import InputError, check_format, counted, listing
from workbench.base.patterns import regex
from workbench.base.results import Finding
from workbench.base.severity import severity_of
from workbench.tables.limits import check_shape
from workbench.tables.options import Options
from workbench.tables.table import Column, Effects, Reading, Table

FORMAT = 1
_RECORDS = {"reduce": "points", "wilson": "runs"}
_REMEDY = "Only the results of reduce and wilson are tables, as saved by --out points.json."
_START = regex(rb"(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*[\"}]")


def parsed_json(data: bytes, origin: str) -> Any:
    """None where the file is something else, such as text whose first header is `[s]`."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff") and data[2:4].strip(b"\0") == b"{":  # PowerShell's > writes UTF-16.
        data = data.decode("utf-16", errors="replace").encode()
    surely = _START.match(data)
    if not (surely or (origin.lower().endswith(".json") and data.lstrip()[:1] in (b"[", b"{"))):
        return None
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin}: the JSON is damaged or cut short ({error}). Write it again.") from None


def holds_points(path: str) -> bool:
    try:
        whole = json.loads(Path(path).read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(whole, dict) and str(whole.get("command")) in _RECORDS


def is_result(mapping: Mapping[Any, Any]) -> bool:
    """As against a dictionary of columns."""
    return isinstance(mapping.get("command"), str) and isinstance(mapping.get("format"), int)


def check_command(command: Any, origin: str) -> None:
    if not isinstance(command, str):
        raise InputError(f"{origin}: this JSON file cannot be read as a table. {_REMEDY} Save other tables as CSV.")
    if command not in _RECORDS:
        use = (
            "A fit is a model: it goes after the table in compare, and before it in predict."
            if command in ("fit", "discover")
            else "For its rows, write it with --out FILE.csv."
        )
        raise InputError(f"{origin}: this is a result of {command}, and no table. {_REMEDY}\n{use}")


def _values(cells: list[Any]) -> Array | Labels:
    if any(isinstance(cell, str) for cell in cells):
        return Labels.of([None if cell is None else str(cell) for cell in cells])
    return _numbers(cells, len(cells))


def _numbers(cells: Any, count: int) -> Array:
    values = np.array(cells, dtype=float)
    if values.shape != (count,):
        raise ValueError(f"a list does not have one number for each of the {counted(count, 'point')}")
    return np.where(np.isfinite(values), values, np.nan)


def _effects(whole: Mapping[str, Any], count: int) -> dict[str, Effects]:
    by_column: dict[str, dict[tuple[str, str], Array]] = {}
    for effect in whole.get("effects") or ():
        if effect["kind"] not in ("random", "systematic"):
            raise ValueError("an effect is neither random nor systematic")
        for name, shifts in effect["of"].items():
            by_column.setdefault(name, {})[str(effect["source"]), effect["kind"]] = _numbers(shifts, count)
    return dict(by_column)


def _row_numbers(records: list[dict[str, Any]]) -> Index:
    """Those of the readings, unless they came from several files and so repeat."""
    rows = np.array([record.get("row", 0) for record in records], dtype=np.intp)
    return rows if rows[0] > 0 and (np.diff(rows) > 0).all() else np.arange(1, len(records) + 1)


def _is_serious(finding: Mapping[str, Any]) -> bool:
    return bool((finding.get("severity") or severity_of(finding["code"])) == "serious")


def _findings(whole: Mapping[str, Any], origin: str, rows: Index) -> tuple[Finding, ...]:
    """Each keeps its rows only if they are those of the points, and not those of a log."""
    return tuple(
        Finding(
            str(each["code"]),
            f"From {whole['command']}, in {origin}: {each['message']}",
            tuple(own) if set(own := each.get("rows") or ()) <= set(rows.tolist()) and not each.get("files") else (),
            tuple(map(str, each.get("details") or ())),
            severity="serious",
        )
        for each in whole.get("findings") or ()
        if _is_serious(each)
    )


def _notes(whole: Mapping[str, Any]) -> tuple[str, ...]:
    """What was said when the points were made, which a chain of runs would otherwise never show."""
    command, notes = whole["command"], []
    if excluded := (whole.get("rows") or {}).get("excluded"):
        reasons = listing(dict.fromkeys(str(each["reason"]) for each in excluded), most=3)
        notes.append(f"{command} had left out {counted(len(excluded), 'row')}: {reasons.rstrip('.')}.")
    milder = [each for each in whole.get("findings") or () if not _is_serious(each)]
    return (*notes, *(f"From {command}, {each['code']}: {each['message']}" for each in milder))


def _table(whole: Mapping[str, Any], origin: str) -> Table:
    records, units = whole[_RECORDS[whole["command"]]], whole["units"]
    names = dict.fromkeys(name for record in records for name in record if name != "row")
    if not names:
        raise InputError(f"{origin}: the table is empty.")
    check_shape(origin, len(records), len(names))
    effects, columns = _effects(whole, len(records)), []
    defined = (whole.get("about") or {}).get("definitions") or ()
    differences = {each["name"] for each in defined if each.get("difference") and each["kind"] == "formula"}
    for name in names:
        values = _values([record.get(name) for record in records])
        unit = str(units.get(name) or "") or None
        # Its name alone may not show that it is a difference, which takes no offset in °C.
        header = f"△{name}" if name in differences else name
        columns.append(Column(name, header, unit, values, effects=effects.get(name, {})))
    reading = Reading(origin, whole["command"], notes=_notes(whole))
    rows, case = _row_numbers(records), str(whole.get("case") or "") or None
    return Table(tuple(columns), rows, reading, case, findings=_findings(whole, origin, rows))


def read_result(whole: Any, options: Options, origin: str) -> Table:
    check_command(whole.get("command") if isinstance(whole, Mapping) else None, origin)
    check_format(origin, whole.get("format"), FORMAT)
    if options.range or options.transpose or options.sheet is not None:
        raise InputError(f"{origin}: a result has no sheets or cells. Choose its points with --where.")
    if whole.get("converged") is False:
        raise InputError(f"{origin}: this Wilson plot did not converge, so its runs have no coefficients.")
    try:
        return _table(whole, origin)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        why = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{origin}: the result of {whole['command']} is damaged ({why}). Write it again.") from None
