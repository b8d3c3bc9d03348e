import docx
import pytest

import workbench as wb
from workbench.reporting import files

RUNS = {"G [kg/(m2 s)]": [150, 150, 300, 300], "x": [0.2, 0.8, 0.2, 0.8], "h": [1500, 2600, 2500, 4500]}


def test_too_many_rows_for_a_workbook_leave_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_WORKBOOK_ROWS", 3)
    with pytest.raises(wb.InputError, match=r"holds 3 rows, and there are 4\. Write \.csv"):
        wb.groups(RUNS, out=[tmp_path / "a.csv", tmp_path / "a.xlsx"])
    assert not list(tmp_path.iterdir())


def test_a_table_too_wide_for_word_is_cut_and_loses_no_column(tmp_path):
    table = {f"c{place}": [place, place + 0.5] for place in range(70)}
    wb.groups(table, list(table), out=tmp_path / "a.docx")
    headers = [[cell.text for cell in each.rows[0].cells] for each in docx.Document(tmp_path / "a.docx").tables]
    assert max(map(len, headers)) <= 63
    assert {text for each in headers for text in each} >= set(table)


def test_series_are_typeset_in_tables_and_plain_in_the_terminal(tmp_path):
    plot = wb.plot(RUNS, "h", "x", each="G", out=[tmp_path / name for name in ("a.md", "a.tex", "a.html")])
    assert "| <i>G</i> = 150" in (tmp_path / "a.md").read_text(encoding="utf-8")
    assert "\n\\textit{G} = 150" in (tmp_path / "a.tex").read_text(encoding="utf-8")
    assert '<td class="l"><i>G</i> = 150' in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "  G = 150" in plot.to_text()
