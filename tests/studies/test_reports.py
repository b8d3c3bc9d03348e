import re
from decimal import Decimal
from pathlib import Path

import pytest

import workbench as wb
from workbench.reporting.paper_pages import texts

REPORTS = Path(__file__).resolve().parents[2] / "reports"
NUMBER = re.compile(r"(\d+(?:\.\d+)?)")


def alike(old, new):
    """The same words and counts. Another machine may round a computed value's last digit the other way."""
    olds, news = NUMBER.split(old), NUMBER.split(new)
    return olds[::2] == news[::2] and all(
        abs(a - b) <= (Decimal(1).scaleb(a.as_tuple().exponent) if a.as_tuple().exponent or a >= 1000 else 0)
        for a, b in zip(map(Decimal, olds[1::2]), map(Decimal, news[1::2]), strict=True)
    )


def test_alike_forgives_only_a_last_digit():
    assert alike("41.97 % of 7236", "41.98 % of 7235")
    assert not alike("41.97 %", "41.99 %")
    assert not alike("29 sets", "30 sets")
    assert not alike("0.9", "-0.9")
    assert not alike("1 | reproduced", "1 | differs")


def test_the_committed_pages_are_what_the_code_computes(papers):
    remedy = "reports/ is out of date: run workbench reproduce --pages reports"
    pages = texts(papers)
    assert {path.name for path in REPORTS.glob("*.md")} == set(pages), remedy
    for name, text in pages.items():
        old, new = (REPORTS / name).read_text(encoding="utf-8").splitlines(), text.splitlines()
        assert len(old) == len(new), remedy
        assert [pair for pair in zip(old, new, strict=True) if not alike(*pair)] == [], remedy
    shown = {REPORTS / link for text in pages.values() for link in re.findall(r"\]\((figures/.+?)\)", text)}
    assert shown == set((REPORTS / "figures").iterdir()), remedy
    assert all(paper.figures for paper in papers.papers)


def test_pages_are_written_with_their_figures_and_can_be_written_again(cli, claimed, tmp_path):
    path = claimed()
    figure = "[[figures]]\ntitle = 'The line'\nx_label = 'x'\ny_label = 'y'\nrun = 'line'\nx = 'x'\ny = 'predicted'\n"
    path.write_text(path.read_text() + figure)
    folder = tmp_path / "new" / "pages"
    for _ in range(2):
        cli("reproduce", path, "--pages", folder, "--out", tmp_path / "paper.html")
    assert "(paper.md)" in (folder / "README.md").read_text(encoding="utf-8")
    assert "(figures/paper-1.svg)" in (folder / "paper.md").read_text(encoding="utf-8")
    assert "<svg" in (folder / "figures" / "paper-1.svg").read_text(encoding="utf-8")
    assert "The line" in (tmp_path / "paper.html").read_text(encoding="utf-8")


def test_pages_leave_other_files_alone(claimed, write, tmp_path):
    readme = write("My project", "README.md")
    with pytest.raises(wb.InputError, match="did not write this file"):
        wb.reproduce(claimed(), pages=tmp_path)
    assert readme.read_text() == "My project"
    assert not (tmp_path / "paper.md").exists()
    with pytest.raises(wb.InputError, match="cannot be written in this folder"):
        wb.reproduce(claimed(), pages=readme)
