"""The points of a result as CSV that the workbench reads back."""

import csv
import io
import re

import numpy as np

from workbench.base.arrays import Labels
from workbench.base.results import Result
from workbench.quantities import Sheet
from workbench.reporting.frames import main_table


def as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if re.match(r"\s*[=+\-@]|[\t\r]", text) and not re.fullmatch(r"[-+]?[\d.]*", text) else text


def headers(sheet: Sheet) -> list[str]:
    return [
        unit.removeprefix("as written: ")
        if unit.startswith("as written: ")
        else name
        if unit in ("", "-")
        else f"{name} [{unit}]"
        for name in sheet.columns
        for unit in [sheet.units[name]]
    ]


def to_csv(result: Result) -> str:
    sheet = main_table(result)
    columns = [sheet.rows.tolist()] if sheet.numbered else []
    for values in sheet.columns.values():
        if isinstance(values, Labels):
            columns.append(Labels(values.codes, tuple(map(as_text, values.names))).texts().tolist())
        else:
            columns.append(np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist())
    names = ["row"] * (sheet.numbered and "row" not in sheet.columns) + ["row_read"] * (
        sheet.numbered and "row" in sheet.columns
    )
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow([*names, *map(as_text, headers(sheet))])
    writer.writerows(zip(*columns, strict=True))
    # With the mark, Excel reads the file as UTF-8; without any such character it needs none.
    return file.getvalue() if file.getvalue().isascii() else "\ufeff" + file.getvalue()
