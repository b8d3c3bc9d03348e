import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb

FIT = ("Nu = C * Ra^n * Ja_v^m", "--case", "tube-outside", "--fix", "n=0.25")


def test_the_summary_opens_with_the_equation(cli, ayad):
    text = cli("fit", ayad, *FIT, "--verbose").stdout
    assert re.search(r"Nu = 0\.80\d \* Ra\^0\.25 \* Ja_v\^-0\.031\n", text)
    assert re.search(r"C +0\.80\d +0\.72\d to 0\.89\d", text)
    assert all(
        each in text for each in ("all 126 used, from 38 sources", "17.6 %", "18.2 %", "h * D / k_l", "not-significant")
    )
    assert "\x1b" not in text


def test_the_printed_equation_predicts_as_well_as_the_fit(cli, ayad):
    printed = cli("fit", ayad, *FIT[:3]).stdout.splitlines()[2].strip()
    assert wb.fit(ayad, printed, case="tube-outside").errors.fit.bias == pytest.approx(
        wb.fit(ayad, FIT[0], case="tube-outside").errors.fit.bias, abs=0.5
    )


def test_json_has_the_documented_keys_and_is_what_out_writes(cli, ayad, tmp_path):
    out = cli("fit", ayad, *FIT, "--json", "--out", tmp_path / "fit.json").json
    assert out == json.loads((tmp_path / "fit.json").read_text())
    assert (out["format"], out["command"], out["rows"]) == (1, "fit", {"read": 126, "used": 126, "excluded": []})
    assert out["constants"]["n"] == {"value": 0.25, "stderr": None, "low": None, "high": None, "fixed": True}
    assert out["intervals"].items() >= {"method": "cluster-jackknife", "level": 0.95, "by": "source"}.items()
    assert out["errors"]["fit"].keys() >= {"mad", "bias", "rms", "sd", "r", "within_30"}
    assert out["errors"]["cross_validated"]["scheme"] == "leave-one-source-out"
    assert (len(out["errors"]["by_source"]), out["errors"]["by_fluid"]["water"]["fit"]["rows"]) == (38, 16)
    assert all(each.keys() >= {"code", "message", "rows"} for each in out["findings"])


def test_groups_gives_every_column_in_si_with_null_for_blanks(cli, ayad):
    points = cli("groups", ayad, "Nu", "--case", "tube-outside", "--json").json["points"]
    assert (points[0]["row"], points[0]["D"], points[0]["fluid"]) == (2, pytest.approx(0.02223), "water")
    assert (points[32]["L"], points[0]["Nu"]) == (None, pytest.approx(371.79, abs=0.01))


def test_standard_input_is_a_file(cli):
    assert cli("fit", "-", "y = a*x", "--json", input="x,y\n1,2\n2,4\n4,8\n").json["constants"]["a"][
        "value"
    ] == pytest.approx(2)


def test_bad_input_exits_2_with_nothing_on_standard_output(cli, tmp_path):
    result = cli("fit", tmp_path / "absent.csv", "y = a*x", "--json", status=2)
    assert (result.stdout, "absent.csv" in result.stderr, "Traceback" in result.stderr) == ("", True, False)


def test_output_is_all_or_nothing_and_never_replaces_an_input(cli, write, tmp_path):
    table = write("x,y\n1,2\n2,4\n4,8.1\n")
    cli("fit", table, "y = a*x", "--out", tmp_path / "a.json", "--out", tmp_path / "no" / "b.json", status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]
    cli("fit", table, "y = a*x", "--out", tmp_path / "a.json")
    assert (
        "never written over"
        in cli("predict", tmp_path / "a.json", table, "--out", tmp_path / "a.json", status=2).stderr
    )
    with pytest.raises(wb.InputError, match="never written over"):
        wb.save(wb.fit(wb.load(table), "y = a*x"), table)


def test_a_windows_code_page_and_a_closed_pipe_cause_no_crash(write):
    words = [sys.executable, "-m", "workbench", "groups", write("ΔT,名前\n1,2\n")]
    assert (
        b"?T"
        in subprocess.run(
            words, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
        ).stdout
    )
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_the_bundled_study_is_the_command(cli, ayad, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("run", "ayad-baki", "--json").json["constants"] == cli("fit", ayad, *FIT, "--json").json["constants"]
    assert cli("run", "ayad-baki", "--by", "none", "--json").json["intervals"]["method"] == "t"


def test_a_study_of_format_1_still_runs_with_paths_relative_to_itself(ayad, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {
        "case": "tube-outside",
        "fix": "n=0.25",
        "bound": "m=-1:0",
        "where": "series != 4",
        "define": "X=2*Ja",
        "level": 0.9,
    }
    assert (
        wb.run(Path(__file__).parent.parent / "samples" / "study-format-1.toml").constants["m"]
        == wb.fit(ayad, "Nu = C * Ra^n * X^m", **options).constants["m"]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('file = "a.csv"\nformula = "y = a"\nfixx = {a = 1}', '"fixx" is not a key of a fit study. Did you mean fix'),
        ('file = "a.csv"', 'needs the key "formula"'),
        ('file = "a.csv"\nformula = "y = a"\nfix = 3', "fix should be a table"),
        ('command = "draw"', "is not one of"),
        ("format = 2", "Upgrade"),
        ("file = ", "not a TOML file"),
    ],
)
def test_a_faulty_study_is_explained(cli, write, text, message):
    assert message in cli("run", write(text, "study.toml"), status=2).stderr
