"""A result as a workbook, in which its formula is live: change a constant or an input, and the predictions follow."""

import io
import math
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from workbench.base.arrays import Array, Labels
from workbench.base.errors import InputError, listing
from workbench.base.results import Result
from workbench.fitting.law import Law
from workbench.formulas import Node, evaluate, render
from workbench.formulas.calls import is_call
from workbench.formulas.implicit import Root
from workbench.formulas.printing import Notation
from workbench.formulas.tree import rewrite
from workbench.quantities import Sheet
from workbench.reporting.closed_forms import ClosedForm, for_cells
from workbench.reporting.document import Code, Facts, Findings, Formula, Grid, Lines, Text
from workbench.reporting.formats.as_csv import headers
from workbench.reporting.frames import tables
from workbench.reporting.laws import fit_within, laws_of
from workbench.reporting.pages import report_of
from workbench.reporting.pages.common import header
from workbench.reporting.shown import exported_live, shown
from workbench.reporting.typeset import plain, printable

_MOST_COLUMNS, _LONGEST_FORMULA = 16_384, 8192
_ROW = "\0"
"""Stands for the row's number in a formula that is written once for a column."""


class _Excel(Notation):
    times, over = "*", "/"

    def __init__(self, cells: Mapping[str, str]) -> None:
        super().__init__()
        self.cells = cells

    def number(self, value: float) -> str:
        if not math.isfinite(value):
            return "NA()"
        return "PI()" if value == math.pi else super().number(value).upper()

    def name(self, name: str) -> str:
        return self.cells[name]

    def call(self, name: str, arguments: list[str]) -> str:
        if name == "lmtd":
            a, b = map(self.brackets, arguments)
            return f"IF(MIN({a},{b})<=0,NA(),IF(ABS({a}/{b}-1)<1E-6,({a}+{b})/2,({a}-{b})/LN({a}/{b})))"
        return f"{ {'log': 'LN', 'floor': 'INT'}.get(name, name.upper()) }({','.join(arguments)})"

    def sum(self, node: Node) -> str:
        # A spreadsheet reads -x^2 as (-x)^2.
        text = super().sum(node).replace(" ", "")
        return f"0{text}" if text.startswith("-") else text

    def __call__(self, node: Node) -> str:
        if node.kind == "compare":
            sign = {"==": "=", "!=": "<>"}.get(str(node.value), str(node.value))
            test = sign.join(map(self, node.children))
            # A boundary may have no value in a row that is not near it.
            return f"IFERROR({test},FALSE)"
        if node.kind in ("and", "or", "not"):
            return self.call(node.kind, [self(child) for child in node.children])
        return super().__call__(node)


class _Book:
    def __init__(self, file: io.BytesIO, scratch: str) -> None:
        self.book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch})
        self.bold = self.book.add_format({"bold": True})
        self.head = self.book.add_format({"bold": True, "bottom": 1})
        self.entry = self.book.add_format({"bg_color": "#FFF6DD"})

    def sheet(self, name: str, widths: Iterable[float]) -> Any:
        page = self.book.add_worksheet(name[:31])
        for place, width in enumerate(widths):
            page.set_column(place, place, width)
        return page

    def put(self, page: Any, row: int, cells: Sequence[Any], style: Any = None, first: int = 0) -> None:
        """A text is always written as text. A formula is a pair, with its value for a reader that does not compute."""
        for place, cell in enumerate(cells, first):
            if isinstance(cell, str):
                page.write_string(row, place, printable(cell)[:32767], style)
            elif isinstance(cell, tuple):
                if len(cell[0]) > _LONGEST_FORMULA:
                    raise InputError(
                        f"The formula is longer than a cell's {_LONGEST_FORMULA:,} characters. Write .csv or .py."
                    )
                known = isinstance(cell[1], str) or math.isfinite(cell[1])
                page.write_formula(
                    row, place, "=" + cell[0].replace(_ROW, str(row + 1)), style, cell[1] if known else "#NUM!"
                )
            elif cell is not None and math.isfinite(cell):
                page.write_number(row, place, cell, style)

    def table(self, name: str, sheet: Sheet, live: Mapping[str, str] | None = None) -> None:
        """`live` holds the formulas of some columns."""
        if len(sheet.columns) >= _MOST_COLUMNS:
            raise InputError(f"A sheet holds {_MOST_COLUMNS:,} columns, and this needs more. Write .csv instead.")
        titles, live = ["row"] * sheet.numbered + headers(sheet), live or {}
        widths = [6] * sheet.numbered + [
            min(60, 2 + max(10, len(title), *map(len, values.names if isinstance(values, Labels) else ())))
            for title, values in zip(titles[sheet.numbered :], sheet.columns.values(), strict=True)
        ]
        page = self.sheet(name, widths)
        page.freeze_panes(1, 1)
        self.put(page, 0, titles, self.head)
        whole = [(sheet.rows, None)] * sheet.numbered + [(sheet[each], live.get(each)) for each in sheet.columns]
        for start in range(0, len(sheet), 10_000):
            columns = [
                [(formula, each) for each in part] if formula else part
                for values, formula in whole
                for part in [values[start : start + 10_000].tolist()]
            ]
            for row, cells in enumerate(zip(*columns, strict=True), start + 1):
                self.put(page, row, cells)


def _summary(book: _Book, result: Result, remarks: Sequence[str]) -> None:
    document = report_of(result)
    page, row = book.sheet("Summary", [38, *[16] * 7]), 2
    book.put(page, 0, [document.title], book.bold)
    for block in [*map(Text, remarks), *document.blocks]:
        lines: list[Sequence[str]] = []
        if isinstance(block, Text | Code):
            lines = [[plain(line)] for line in block.text.splitlines()]
        elif isinstance(block, Formula):
            lines = [[f"{render(block.equation.left)} = {render(block.equation.right, block.digits)}"]]
        elif isinstance(block, Facts | Lines):
            lines = list(block.pairs) if isinstance(block, Facts) else [[line] for line in block.lines]
        elif isinstance(block, Findings):
            lines = [[each.code, each.message] for each in block.findings]
        elif isinstance(block, Grid) and not (block.title or block.total):
            lines = [block.headers, *([*map(plain, row)] for row in block.rows)]
        for cells, style in [([block.title], book.bold)] * bool(block.title and lines) + [
            (each, None) for each in lines
        ]:
            book.put(page, row, cells, style)
            row += 1
        row += bool(lines)


def _opened(law: Law) -> tuple[Node, dict[str, Array]]:
    """The right side with a column of values for what no formula can say: a search, or a root."""
    columns: dict[str, Array] = {}

    def as_column(node: Node) -> Node | None:
        if not node.function:
            return None
        name = f"{node.value}_solved" if node.kind == "root" else str(node.value)
        columns[name] = evaluate(node, {**law.data, **law.constants})
        return Node("name", name)

    return rewrite(law.equation.right, as_column), columns


def _inputs(book: _Book, page: Any, row: int, law: Law, typical: Mapping[str, float]) -> dict[str, str]:
    """A line for each from this row on, with its range. Returns their cells."""
    for at, (name, value) in enumerate(typical.items(), row):
        book.put(page, at, [header(name, law.units.get(name, ""))])
        book.put(page, at, [value], book.entry, 1)
        if name in law.ranges:
            low, high = law.ranges[name]
            tests = [
                test for end, test in ((low, f"B{_ROW}<C{_ROW}"), (high, f"B{_ROW}>D{_ROW}")) if math.isfinite(end)
            ]
            verdict = "inside" if low <= value <= high else "EXTRAPOLATED"
            formula = f'IF(OR({",".join(tests) or "FALSE"}),"EXTRAPOLATED","inside")'
            book.put(page, at, [low, high, (formula, verdict)], first=2)
    return {name: f"B{at + 1}" for at, name in enumerate(typical, row)}


def _typical(law: Law) -> dict[str, float]:
    """Medians; but a correlation's inputs are those of one row, since its properties belong together."""
    if not law.correlation:
        return {name: float(np.sort(values)[len(values) // 2]) for name, values in law.data.items()}
    results = np.atleast_1d(evaluate(law.equation.right, {**law.data, **law.constants}))
    middle = np.argsort(results)[np.isfinite(results).sum() // 2]
    return {name: float(values[middle]) for name, values in law.data.items()}


def _calculator(
    book: _Book, laws: Mapping[str, Law], forms: Mapping[str, ClosedForm], constants: Mapping[str, str]
) -> None:
    page, row = book.sheet("Calculator", [30, 14, 14, 14, 18]), 2
    book.put(page, 0, ["Type values in SI into the shaded cells. The constants are on their own sheet."])
    for left, law in laws.items():
        book.put(page, row, ["quantity", "value", "holds from", "to", "range"], book.head)
        typical = _typical(law)
        cells = {**constants, **_inputs(book, page, row + 1, law, typical)}
        row += len(typical)
        if law.correlation or any(map(is_call, law.data)):
            row += 1
            book.put(page, row, ["A spreadsheet has no fluid library: type in each property's value at your state."])
        if unchecked := [name for name in law.ranges if name not in law.data and law.correlation]:
            row += 1
            book.put(page, row, [f"Its range in {listing(unchecked, most=30)} is not checked here."])
        form = forms.get(left, ClosedForm(law.equation.right, {}))
        for name, step in (form.values({**typical, **law.constants})[1] if form.steps else {}).items():
            row += 1
            book.put(page, row, [name, (_Excel(cells)(form.steps[name]), float(step))])
            cells[name] = f"B{row + 1}"
        label, value = header(left, law.units.get(left, "")), evaluate(law.equation.right, {**typical, **law.constants})
        if isinstance(root := law.equation.right.function, Root):
            book.put(page, row + 1, [label, float(value)], book.entry)
            mismatch = _Excel(cells | {left: f"B{row + 2}"})(root.mismatch)
            book.put(page, row + 2, ["left side less right side", (mismatch, 0.0)], book.bold)
            book.put(page, row + 4, [f"{left} is on both sides, so it does not follow the inputs or the constants."])
            book.put(page, row + 5, [f"After a change, use Goal Seek to bring B{row + 3} to 0 by changing B{row + 2}."])
            book.put(page, row + 6, [f"The points' column {left}_solved holds values, for the fitted constants."])
            row += 5
        else:
            book.put(page, row + 1, [label, (_Excel(cells)(form.right), float(value))], book.bold)
        row += 3


def _with_formulas(
    sheet: Sheet, laws: Mapping[str, Law], forms: Mapping[str, ClosedForm], constants: Mapping[str, str]
) -> tuple[Sheet, dict[str, str]]:
    live: dict[str, str] = {}
    for left, law in laws.items():
        if form := forms.get(left):
            right, published = form.right, form.values({**law.data, **law.constants})[1]
        else:
            right, published = _opened(law)
        for name, values in {**law.data, **published}.items():
            if sheet.own(name) not in sheet.columns:
                sheet = sheet.adding({name: values + np.zeros(len(sheet))}, law.units.get(name, ""))
        column = "predicted" if "predicted" in sheet.columns and len(laws) == 1 else f"{left}_fitted"
        if column not in sheet.columns:
            values = evaluate(law.equation.right, {**law.data, **law.constants}) + np.zeros(len(sheet))
            sheet = sheet.adding({column: values}, law.units.get(left, ""))
        cells = {name: xl_col_to_name(place) + _ROW for place, name in enumerate(sheet.columns, sheet.numbered)}
        inputs = {name: cells[sheet.own(name)] for name in (*law.data, *published)}
        excel = _Excel({**inputs, **{name: constants[name] for name in law.constants}})
        live |= {sheet.own(name): excel(step) for name, step in (form.steps if form else {}).items()}
        live[column] = excel(right)
        if column == "predicted" and {"measured", "deviation"} <= cells.keys():
            live["deviation"] = f"100*({cells['predicted']}-{cells['measured']})/{cells['measured']}"
    return sheet, live


def to_xlsx(result: Result) -> bytes:
    """Its sheets wait in a folder of their own, which goes however the work ends."""
    file = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = _Book(file, scratch)
        _fill(book, result)
        try:
            book.book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return file.getvalue()


def _closed_forms(laws: Mapping[str, Law], columns: Iterable[str]) -> tuple[dict[str, ClosedForm], list[str]]:
    """Those of the published correlations, and a remark on each that has none. Steps get names that no column has."""
    forms, remarks, taken = {}, [], {*columns, "row"}
    for left, law in laws.items():
        if not law.correlation:
            continue
        if form := for_cells(law, taken):
            forms[left] = form
            taken |= set(form.steps)
        else:
            remarks.append(
                f"{law.correlation} could not be written as a spreadsheet formula for these rows, so the column "
                f"{listing(list(_opened(law)[1]))} holds values.\nThey do not follow a change of an input or of a "
                "constant. Export to .py for a function that does."
            )
    return forms, remarks


def _fill(book: _Book, result: Result) -> None:
    laws, found = laws_of(result), tables(fit_within(result)) | tables(result)
    main, live = next(iter(found)), dict[str, str]()
    forms, remarks = _closed_forms(laws, found[main].columns)
    if laws:
        values = {name: value for law in laws.values() for name, value in law.constants.items()}
        columns: dict[str, Array | Labels] = {
            "constant": Labels.of(list(values)),
            "value": np.array(list(values.values()), dtype=float),
        }
        stated = found.setdefault(
            "constants", Sheet(np.arange(len(values)), columns, dict.fromkeys(columns, ""), False)
        )
        names = stated["constant"].tolist()
        cells = {name: f"Constants!$B${place}" for place, name in enumerate(names, 2)}
        # A constant that the data could not determine has no value there, and stands in the formulas as a number.
        cells |= {
            name: f"({value!r})" for name, value in values.items() if np.isnan(stated["value"][names.index(name)])
        }
        found[main], live = _with_formulas(found[main], laws, forms, cells)
    if "uncertainties" in found:
        found["uncertainties"] = tables(shown(result))["uncertainties"]
    for name, sheet in found.items():
        book.table(
            name.replace("_", " ").capitalize(), *exported_live(sheet, live if name == main else {}, result, _ROW)
        )
    if typed := {left: law for left, law in laws.items() if left in forms or not law.correlation}:
        _calculator(book, typed, forms, cells)
    _summary(book, result, remarks)
