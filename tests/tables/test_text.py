import gzip
import io
import sys

import pytest

from workbench.base.errors import InputError
from workbench.tables import limits, read_table

HEADER = "fluid,T [°C],q [W/m2]\n"
ROWS = "water,20.5,1200\nR-22,-3.25,45000\nR-22,7,800\n"
CLEAN = HEADER + ROWS
EXPECTED = {"fluid": ["water", "R-22", "R-22"], "T [°C]": [20.5, -3.25, 7], "q [W/m2]": [1200, 45000, 800]}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "a stray byte in utf-8": "Läuft\n".encode("cp1252") + CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("45000", "45.000").replace("1200", "1.200"),
    "thousands commas": CLEAN.replace("45000", '"45,000"').replace("1200", '"1,200.0"'),
    "thousands spaces": GERMAN.replace("45000", "45\u202f000"),
    "unicode minus": CLEAN.replace("-3", "−3"),
    "titles": "Rig 2, March\n2024-03-14 12:00\n\n" + CLEAN,
    "logger blocks": "Model,34970A\nRate,10\nChannels,2\n\nChannel,Gain,Offset\n\n" + CLEAN,
    "group labels": ",Measured,\n" + CLEAN,
    "unit row": "fluid,T,q\n,°C,W/m2\n" + ROWS,
    "sampling row": "fluid,T,q\n,°C,W/m2\n,Avg,Smp\n" + ROWS,
    "line break in a header": 'fluid,"T\n[°C]",q [W/m2]\n' + ROWS,
    "offset": ",,,,\n" * 3 + "".join(f",,{line}\n" for line in CLEAN.splitlines()),
    "average and notes": CLEAN + "Average,8.08,15667\n\nMeasured by J. Smith\n",
    "unlabelled average": CLEAN + "\n,8.0833,15666.7\n",
    "repeated header": CLEAN.replace("R-22,7", HEADER + "R-22,7"),
    "comment": CLEAN.replace("R-22,7", "# pump changed, 2 h pause\nR-22,7"),
    "header split by spaces": "fluid T [°C] q [W/m2]\n" + ROWS.replace(",", "\t"),
    "trailing commas": HEADER + ROWS.replace("\n", ",\n"),
    "padded and quoted": "".join(", ".join(f'"{c}"' for c in line.split(",")) + "\n" for line in CLEAN.splitlines()),
    "spaces": "# " + CLEAN.replace(",", " "),
    "aligned": "".join("".join(f"{c:>12}" for c in line.split(",")) + "\n" for line in CLEAN.splitlines()),
    "markdown": "".join(f"| {r.replace(',', ' | ')} |\n" for r in (HEADER + "---,---,---\n" + ROWS).splitlines()),
    "units in cells": "fluid,T,q [W/m2]\nwater,20.5 °C,1200\nR-22,-3.25 °C,45000\nR-22,7°C,800\n",
    "sideways": "Results\nfluid,water,R-22,R-22\nT [°C],20.5,-3.25,7\nq [W/m2],1200,45000,800\n",
}


@pytest.mark.parametrize("form", SAME)
def test_every_ordinary_form_gives_the_same_table(read, contents, form):
    table = read(SAME[form])
    assert contents(table) == EXPECTED
    assert not any(column.doubt for column in table.columns)


def test_rows_keep_their_numbers_and_all_that_is_passed_over_is_noted(read):
    table = read("Rig 2\n\nT;q\nK;W\n1,5;2\n\nT;q\n3;4\nmean;3\n")
    reading = table.reading
    assert table.rows.tolist() == [5, 8]
    assert (reading.header_row, reading.unit_row, reading.separator, reading.decimal) == (3, 4, ";", ",")
    assert [note.split()[3].strip(",:") for note in reading.notes] == ["1", "7", "9"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2\n3,4\n", {"column_1": [1, 3], "column_2": [2, 4]}),
        ("T\n1,5\n2,25\n", {"T": [1.5, 2.25]}),
        ("heat flux\n1\n2\n", {"heat_flux": [1, 2]}),
        ("a b\n1,5 2,5\n3,5 4,5\n", {"a": [1.5, 3.5], "b": [2.5, 4.5]}),
        ("a,b,c\n1,2\n3,4\n", {"a": [1, 3], "b": [2, 4], "c": [None, None]}),
        ('"a","b"\n"1",5,6\n"2",7,8\n', {"column_1": [1, 2], "a": [5, 7], "b": [6, 8]}),
        ("a,b\n5,6,0.1\n7,8,0.2\n", {"a": [5, 7], "b": [6, 8], "column_3": [0.1, 0.2]}),
        ("a,b\n1,2\n3,4,leak\n5,6\n", {"a": [1, 3, 5], "b": [2, 4, 6], "column_3": [None, "leak", None]}),
        ("Hot,,Cold,\nin,out,in,out\n1,2,3,4\n", {"Hot_in": [1], "Hot_out": [2], "Cold_in": [3], "Cold_out": [4]}),
        ("level,a\nmin,1\nmid,5\nmax,3\n", {"level": ["min", "mid", "max"], "a": [1, 5, 3]}),
        ("a,b\nK,Pa\n1000,10\n", {"a [K]": [1000], "b [Pa]": [10]}),
        ("a,b\n1000,10\n1,2\n", {"a": [1000, 1], "b": [10, 2]}),
        ("Tube,Tube\nh (W/m2K),L (m)\n1,2\n", {"h [W/m2K]": [1], "L [m]": [2]}),
        ("s,a\nA,1\n,2\n", {"s": ["A", None], "a": [1, 2]}),
        ("s,a\nA,1\nA,3\nmean,2\nB,5\n", {"s": ["A", "A", "B"], "a": [1, 3, 5]}),
        ("tube,a\n007,1\nS,2\n12A,3\n", {"tube": ["007", "S", "12A"], "a": [1, 2, 3]}),
        ("a,b\nfail,fail\n1,2\n3,4\n", {"a": [None, 1, 3], "b": [None, 2, 4]}),
        ("a,b\n1,2\nfail,3\n3,4\n", {"a": [1, None, 3], "b": [2, 3, 4]}),
        ("a,b\n1,2\nfail,\n3,4\n", {"a": [1, 3], "b": [2, 4]}),
        ("a    b    c\n1    2    3\n4         6\n7    8    9\n", {"a": [1, 4, 7], "b": [2, None, 8], "c": [3, 6, 9]}),
        ("source     a\nJi et al.  1\nKumar      2\n", {"source": ["Ji et al.", "Kumar"], "a": [1, 2]}),
        ("name\ta\nRun 1\t2.5\nRun 2\t3\n", {"name": ["Run 1", "Run 2"], "a": [2.5, 3]}),
        ("a\tb\n1\t\t2\n300000000\t4\n", {"a": [1, 3e8], "b": [2, 4]}),
        ('a\tb\tc\n"x"\t\t2\n"y"\t3\t4\n', {"a": ["x", "y"], "b": [None, 3], "c": [2, 4]}),
        ("fluid\nwater\nR-22\n", {"fluid": ["water", "R-22"]}),
    ],
)
def test_awkward_tables_keep_each_value_in_its_column(read, contents, text, expected):
    assert contents(read(text)) == expected


def test_cells_without_a_number_are_listed_and_uncertainties_kept(read):
    column = read("n,h\n1,39.4 ± 0.5\n2,ND\n3,#DIV/0!\n4,\n5,leak\n6,2.5\n7,inf\n8,1_0\n").columns[1]
    assert column.unreadable == {1: "ND", 2: "#DIV/0!", 4: "leak", 6: "inf", 7: "1_0"}
    assert (column.values[0], column.plus_minus[0]) == (39.4, 0.5)


def test_a_cell_in_another_unit_is_not_taken_for_the_columns_unit(read):
    assert read("n,D [mm]\n1,19 mm\n2,2 cm\n3,16\n").columns[1].unreadable == {1: "2 cm"}


def test_an_ambiguous_comma_raises_a_doubt_that_the_option_settles(read, contents):
    text = "n;q\n1;1,234\n2;5,678\n"
    assert 'row 2, column "q"' in read(text).columns[1].doubt
    assert contents(read(text, decimal=","))["q"] == [1.234, 5.678]
    assert contents(read(text, decimal="."))["q"] == [1234, 5678]


def test_labview_segments_are_one_table(read, contents):
    segment = "Channels\t1\t\nSamples\t2\t\nX0\t0,0\t\n***End_of_Header***\t\t\nX_Value\tT (C)\tComment\n"
    top = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n\t\n"
    table = read(f"{top}{segment}0\t20,125\n1\t21,500\n\t\n{segment}2\t22,250\n")
    assert table.reading.kind == "labview"
    assert contents(table) == {"X_Value": [0, 1, 2], "T [C]": [20.125, 21.5, 22.25], "Comment": [None] * 3}


TWO = "a,b\n1,2\n3,4\n\nc,d\n5,6\n7,8\n9,1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (bytes(range(256)), "binary"),
        ("a,b\n", "no rows"),
        ('{"a": [1, 2]}', "JSON"),
        (TWO, "--range A1:B3"),
        (TWO.removesuffix("7,8\n9,1\n"), "--range A1:B3"),
        ("T [K],b\n1,2\n3,4\nT [C],b\n5,6\n", "more than one table"),
        ("a,b,,a,b\n1,2,,3,4\n5,6,,7,8\n", "A1:B3 and D1:E3"),
        ("Re,1,2,3\nNu,4,5,6\n", "--transpose"),
        ("s,a,b\nA,1,2\nSmith, J.,3,4\nB,5,6\n", "row 3: 4 fields"),
        ('s,a\n"A,1\nB,2\n', "row 2: a quote"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", "row 3: 2 values"),
        ("жидкость,a\nвода,1\n".encode("cp1251"), "--encoding"),
        (",".join(["1"] * 2001), "limit is 2,000"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_what_cannot_be_read_soundly_names_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (TWO, {"range": "A5:B"}, {"c": [5, 7, 9], "d": [6, 8, 1]}),
        (TWO, {"range": "b1:b3"}, {"b": [2, 4]}),
        ("Re,1,2,3\nNu,4,5,6\n", {"transpose": True}, {"Re": [1, 2, 3], "Nu": [4, 5, 6]}),
        ("10,20\n1,2\n", {"header": "1"}, {"_10": [1], "_20": [2]}),
        ("x,1\ny,2\n", {"header": "none"}, {"column_1": ["x", "y"], "column_2": [1, 2]}),
        ("a:b\n1:2\n", {"separator": ":"}, {"a": [1], "b": [2]}),
        ("s,a\nвода,1\n".encode("cp1251"), {"encoding": "cp1251"}, {"s": ["вода"], "a": [1]}),
    ],
)
def test_options_settle_the_reading(read, contents, content, options, expected):
    assert contents(read(content, **options)) == expected


@pytest.mark.parametrize("option", ["range", "decimal", "separator", "encoding", "header", "sheet"])
def test_a_bad_option_is_named(read, option):
    with pytest.raises(InputError, match=f"--{option}"):
        read(CLEAN, **{option: "nonsense"})


@pytest.mark.parametrize("limit", ["MOST_ROWS", "MOST_BYTES"])
def test_limits_hold_for_packed_files(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 500)
    with pytest.raises(InputError, match="limit"):
        read(gzip.compress(b"a,b\n" + b"1,2\n" * 501))


def test_standard_input(monkeypatch, contents):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert contents(read_table("-")) == EXPECTED


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    (tmp_path / "runs.csv").touch()
    with pytest.raises(InputError, match=r"Did you mean runs\.csv"):
        read_table(tmp_path / "run.csv")


@pytest.mark.parametrize(
    "title",
    [
        "Test rig, tube 19 mm",
        "Test rig,water at 20 °C,,",
        "Test rig, D = 19 mm,,",
        "Rig 2, pressures in bar",
        "Rig, steam, copper, tube 19 mm",
        "Condenser, all temperatures in °C,,",
    ],
)
def test_a_title_with_a_comma_lends_no_unit_to_the_columns(read, contents, title):
    table = read(f"{title}\nrun,Re,Pr,Nu\n1,10000,5,62\n2,20000,5,109\n")
    assert contents(table) == {"run": [1, 2], "Re": [10000, 20000], "Pr": [5, 5], "Nu": [62, 109]}


@pytest.mark.parametrize("labels", ["Run,Temperature [°C],", "Run,Temperature [°C]", "Run,water temperature (°C),"])
def test_a_group_label_beside_a_first_one_still_lends_its_unit(read, contents, labels):
    table = read(f"{labels}\nno,inlet,outlet\n1,20,30\n2,21,32\n")
    assert contents(table) == {"no": [1, 2], "inlet [°C]": [20, 21], "outlet [°C]": [30, 32]}


@pytest.mark.parametrize("header", ["Re x 10^-3", "Re × 10^-3", "Re x10^3", "Re * 10^-3"])
def test_a_factor_in_a_name_is_not_applied(read, header):
    column = read(f"{header},Nu\n10,62\n20,109\n").columns[0]
    assert column.unit is None and column.name != "Re"
