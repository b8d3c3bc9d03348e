import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import opendocument, text
from odf import table as ods

from workbench.base.errors import InputError
from workbench.tables import limits, read_table

ROWS = [["source", "T [K]", "h"], ["Ji", 300, 1.5], [None, "310.5", 2.5], ["Kumar", 320, 3.5]]
EXPECTED = {"source": ["Ji", "Ji", "Kumar"], "T [K]": [300, 310.5, 320], "h": [1.5, 2.5, 3.5]}
CELLS = [(r, c, value) for r, row in enumerate(ROWS, 3) for c, value in enumerate(row, 2) if value is not None]


def save_xlsx(path):
    book = openpyxl.Workbook()
    book.active.append(["Rig", 2])
    sheet = book.create_sheet("Data")
    for row, column, value in CELLS:
        sheet.cell(row + 1, column + 1, value)
    sheet.merge_cells("C5:C6")
    book.save(path)


def save_xls(path):
    book = xlwt.Workbook()
    book.add_sheet("Sheet").write(0, 0, "Rig")
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for cell in CELLS:
        sheet.write(*cell)
    sheet.write_merge(4, 5, 2, 2, "Ji")
    book.save(str(path))


def save_ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Data")
    for values in [[None]] * 3 + ROWS:
        row = ods.TableRow()
        row.addElement(ods.TableCell(numbercolumnsrepeated=2))
        for value in values:
            if isinstance(value, str):
                cell = ods.TableCell(valuetype="string", numberrowsspanned=2 if value == "Ji" else 1)
                cell.addElement(text.P(text=value))
            else:
                cell = ods.CoveredTableCell() if value is None else ods.TableCell(valuetype="float", value=value)
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@pytest.fixture
def workbook(tmp_path):
    save_xlsx(tmp_path / "runs.xlsx")
    return tmp_path / "runs.xlsx"


@pytest.mark.parametrize(("kind", "save"), [("xlsx", save_xlsx), ("xls", save_xls), ("ods", save_ods)])
def test_a_table_at_c4_with_merged_cells_is_found(tmp_path, contents, kind, save):
    save(tmp_path / "runs.dat")
    table = read_table(tmp_path / "runs.dat")
    assert contents(table) == EXPECTED
    assert (table.reading.kind, table.reading.sheet, table.rows.tolist()) == (kind, "Data", [5, 6, 7])


def test_sheet_and_range_choose_the_cells(workbook, contents):
    assert contents(read_table(workbook, sheet="2", range="D4:E5")) == {"T [K]": [300], "h": [1.5]}
    with pytest.raises(InputError, match="Did you mean Data"):
        read_table(workbook, sheet="Date")


def test_a_cut_or_oversized_workbook_is_refused(workbook, read, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        read(workbook.read_bytes()[:900])
    monkeypatch.setattr(limits, "MOST_BYTES", workbook.stat().st_size)
    with pytest.raises(InputError, match="unpacked"):
        read_table(workbook)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(workbook):
    book = openpyxl.load_workbook(workbook)
    book["Data"]["ALL1000000"] = 1
    book.save(workbook)
    with pytest.raises(InputError, match="stray cells"):
        read_table(workbook)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"s": ["A", None], "T (K)": pd.array([300, None], dtype="Int64")}),
        pd.DataFrame({"s": ["A", None], "T (K)": [300, None]}).set_index("s"),
        pd.DataFrame({"s": [None, "A", None], "T": ["K", "300", None]}),
        pd.DataFrame({("s", ""): ["A", None], ("T", "K"): [300, None]}),
    ],
)
def test_a_dataframe_has_its_units_in_labels_a_row_or_a_level(frame, contents):
    before = frame.copy()
    table = read_table(frame)
    assert contents(table) == {"s": ["A", None], "T [K]": [300, None]}
    assert table.rows[-1] == len(frame) + 1
    assert frame.equals(before)


def test_parquet(tmp_path, contents, read):
    pd.DataFrame({"s": pd.Categorical(["A", None]), "T [K]": [300, None], "n": [1, 2]}).to_parquet(tmp_path / "t")
    assert contents(read_table(tmp_path / "t")) == {"s": ["A", None], "T [K]": [300, None], "n": [1, 2]}
    with pytest.raises(InputError, match="damaged"):
        read((tmp_path / "t").read_bytes()[:-20])


@pytest.mark.parametrize("source", [{}, {"a": 1}, {"a": [1], "b": [1, 2]}, [1, 2], pd.DataFrame()])
def test_what_is_no_table_is_refused(source):
    with pytest.raises(InputError):
        read_table(source)
