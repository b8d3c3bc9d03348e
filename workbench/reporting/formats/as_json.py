"""A result as strict JSON. The keys are the names of its fields."""

import json
import math
import os
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from workbench.base.arrays import Array, Labels
from workbench.base.errors import Row
from workbench.base.results import Result, Rows
from workbench.fitting.saved import FORMAT
from workbench.quantities import Sheet
from workbench.reporting.frames import cells_of

_ONLY_WHEN_SET = (
    "scheme",
    "published",
    "details",
    "names",
    "files",
    "title",
    "note",
    "readings",
    "by_source",
    "by_fluid",
    "at_given_q",
)
_READABLE_UP_TO = 300_000
_BULK_CELLS, _BULK_NUMBERS = 200_000, 10_000
"""A table of so many cells, or a list of so many numbers, is written a piece at a time, by pyarrow."""


def _columns(sheet: Sheet) -> dict[str, Array | Labels]:
    named = {"row_" if name == "row" else name: values for name, values in sheet.columns.items()}
    return {"row": np.asarray(sheet.rows), **named}


def _records(sheet: Sheet) -> list[dict[str, Any]]:
    columns = _columns(sheet)
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*map(cells_of, columns.values()), strict=True)]


def _is_bulk(value: Any) -> bool:
    if isinstance(value, Sheet):
        return len(value) * len(value.columns) >= _BULK_CELLS
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f" and len(value) >= _BULK_NUMBERS


def _account(rows: Rows) -> dict[str, Any]:
    excluded = sorted((row, reason) for reason, numbers in rows.left_out for row in numbers.tolist())
    account = {
        "read": rows.read,
        "used": rows.used,
        "excluded": [{"row": row, "reason": reason} for row, reason in excluded],
    }
    return account | ({} if rows.readings is None else {"readings": rows.readings})


def _fields(record: Any, keep_bulk: bool) -> dict[str, Any]:
    named = ((each.name, getattr(record, each.name)) for each in fields(record) if each.repr)
    return {
        name: plain(part, keep_bulk=keep_bulk)
        for name, part in named
        if not (name in _ONLY_WHEN_SET and part in (None, (), {}))
    }


def _from_numpy(value: Any) -> Any:
    return cells_of(value) if value.ndim and value.dtype.kind == "f" else plain(value.tolist())


def plain(value: Any, nested: bool = True, keep_bulk: bool = False) -> Any:
    if isinstance(value, Row):
        return int(value)
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if keep_bulk and _is_bulk(value):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return _from_numpy(value)
    if isinstance(value, Sheet):
        return _records(value)
    if isinstance(value, Rows):
        return _account(value)
    if isinstance(value, Result) and nested:
        return f"<{value.command}>"
    if is_dataclass(value):
        return _fields(value, keep_bulk)
    if isinstance(value, Mapping):
        return {str(name): plain(part, keep_bulk=keep_bulk) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part, keep_bulk=keep_bulk) for part in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else f"<{type(value).__name__}>"


def to_dict(result: Result, keep_bulk: bool = False) -> dict[str, Any]:
    """With `keep_bulk`, large tables and arrays stay as they are."""
    body = plain(result, nested=False, keep_bulk=keep_bulk)
    if fits := getattr(result, "fits", None):
        body["fits"] = [{"value": fit.value, **to_dict(replace(fit, call=result.call), keep_bulk)} for fit in fits]
    last = {name: body.pop(name) for name in ("findings", "about", "model", "call") if name in body}
    sheets = [each for name in body if isinstance(each := getattr(result, name), Sheet)]
    units = {"units": dict(sheets[0].units)} if sheets else {}
    return {"format": FORMAT, "command": result.command, **body, **units, "verdict": result.verdict, **last}


def _as_texts(values: Array | Labels) -> Any:
    import pyarrow as pa

    if isinstance(values, Labels):
        names = pa.array([json.dumps(name) for name in values.names], pa.string())
        return names.take(pa.array(values.codes, mask=values.codes < 0)).fill_null("null")
    return pa.array(values, mask=~np.isfinite(values)).cast(pa.string()).fill_null("null")


def _in_pieces(bulk: Sheet | Array) -> Iterator[str]:
    """The items of a long list, without its brackets."""
    import pyarrow as pa
    import pyarrow.compute as pc

    columns = _columns(bulk) if isinstance(bulk, Sheet) else {"": bulk}
    keys = [f"{', ' if place else '{'}{json.dumps(name)}: " for place, name in enumerate(columns)]
    most = max(_BULK_CELLS // len(columns), 1)
    for start in range(0, len(bulk), most):
        cells = [_as_texts(values[start : start + most]) for values in columns.values()]
        if isinstance(bulk, Sheet):
            cells = [pc.binary_join_element_wise(*chain(*zip(keys, cells, strict=True)), "}", "")]
        yield (
            ", " * bool(start) + pc.binary_join(pa.ListArray.from_arrays([0, len(cells[0])], cells[0]), ", ")[0].as_py()
        )


def json_pieces(result: Result) -> Iterator[str]:
    """The text in order. That of a large result is several times the size of the result, and so is never held whole."""
    whole, mark, bulks = to_dict(result, keep_bulk=True), uuid.uuid4().hex, []

    def set_aside(bulk: Sheet | Array) -> list[str]:
        bulks.append(bulk)
        return [mark]

    first, *others = json.dumps(whole, allow_nan=False, default=set_aside).split(f'"{mark}"')
    yield first if bulks or len(first) > _READABLE_UP_TO else json.dumps(whole, allow_nan=False, indent=2)
    for bulk, after in zip(bulks, others, strict=True):
        yield from _in_pieces(bulk)
        yield after
    yield "\n"


def to_json(result: Result) -> str:
    return "".join(json_pieces(result))
