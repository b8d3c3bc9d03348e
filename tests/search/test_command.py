import json

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.reporting.charts import charts_of

QUICK = ("--forms", "power", "--resamples", "3")


@pytest.fixture
def file(tube, tmp_path):
    pd.DataFrame(tube).to_csv(tmp_path / "tube.csv", index=False)
    return tmp_path / "tube.csv"


def test_the_json_has_the_recommended_candidate_first(cli, file):
    whole = cli("discover", file, "y", "Re", "Pr", "decoy1", *QUICK, "--json").json
    first = whole["candidates"][0]
    assert (whole["format"], whole["command"], whole["rows"]["used"], whole["findings"]) == (1, "discover", 120, [])
    assert first["formula"] == "y = C * Re^n_Re * Pr^n_Pr"
    again = cli("fit", file, first["formula"], "--json").json
    assert (first["constants"], first["errors"]) == (again["constants"], again["errors"])


def test_the_summary_shows_the_formula_the_front_and_the_frequencies(cli, file):
    text = cli("discover", file, "y", "Re", "Pr", "decoy1", *QUICK, "--verbose").stdout
    for part in ("y depends on Re and Pr", "whole search (nested 10-fold)", "Re^0.8 * Pr^0.4", "in 3 resamples"):
        assert part in text


def test_predict_and_compare_take_a_search(cli, file, tube, tmp_path):
    cli("discover", file, "y", *QUICK, "--out", tmp_path / "found.json")
    (point,) = cli("predict", tmp_path / "found.json", "--set", "Re=1e5", "--set", "Pr=10", "--json").json["points"]
    assert point["predicted"] == pytest.approx(0.023 * 1e4 * 10**0.4, rel=0.01)
    found = wb.discover(tube, "y", forms="power", resamples=0)
    assert wb.compare(tube, [found]).ranking[0].errors.mad == pytest.approx(found.recommended.score)


def test_a_study_runs_a_search_and_a_search_saves_its_study(cli, file, write, tmp_path):
    text = """
        command = "discover"
        file = "tube.csv"
        target = "y"
        names = ["Re", "Pr"]
        fix = { Re = 0.8 }
        forms = "power"
        resamples = 0
    """
    first = cli("run", write(text, "study.toml"), "--json", "--out", tmp_path / "again.toml").json
    assert first["candidates"][0]["formula"] == "y = C * Re^0.8 * Pr^n_Pr"
    assert cli("run", tmp_path / "again.toml", "--json").json["candidates"] == first["candidates"]


def test_the_recommended_fit_is_an_ordinary_fit(file, tmp_path):
    found = wb.discover(file, "y", forms="power", resamples=3)
    wb.save(found.fit, tmp_path / "fit.toml", tmp_path / "fit.json")
    assert wb.run(tmp_path / "fit.toml").model.constants == found.model.constants
    assert json.loads((tmp_path / "fit.json").read_text())["command"] == "fit"
    assert list(found.to_frame()["formula"]) == [each.formula for each in found.candidates]
    assert [each.key for each in charts_of(found)] == ["front", "groups", *(each.key for each in charts_of(found.fit))]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Name the target"),
        (["yy"], "Did you mean y?"),
        (["y", "Ree"], "Did you mean Re"),
        (["y", "y"], "no candidate"),
        (["y", "--require", "y"], "is the target"),
        (["y", "--require", "Bd"], "Bd is not among the groups"),
        (["y", "--require", "Re", "--fix", "Re=0"], "fixed at 0"),
        (["y", "--bound", "m=-1:1"], "name the group"),
        (["y", "--forms", "blends"], "Did you mean blend?"),
        (["y", "--base", "nusselt"], "no correlation"),
        (["y", "--base", "gnielinski"], "no base for y"),
        (["y", "--budget", "0"], "above 0"),
        (["y", "--groups", "units"], "no column has a unit"),
        (["y", "--where", "Re < 11000"], "cannot show a form"),
        (["z", "--define", "z=y-500", "--fix", "Re=1"], "not positive in every row"),
        (["z", "--define", "z=0*y"], "zero in every row"),
        (["y", "--rises", "Re", "--falls", "Re"], "both --rises and --falls"),
        (["y", "--falls", "Re", "--forms", "power"], "may contradict"),
        (["y", "--limit", "Re=3"], "0, 1 or inf"),
        (["y", "--limit", "Re->0=-3"], "above 0"),
        (["y", "--limit", "Re->0=3", "--limit", "Pr->0=4"], "must be the same"),
        (["y", "--limit", "Re->0=3", "--base", "gnielinski"], "name it in the limit"),
        (["y", "--require", "Re,Pr", "--max-constants", "2"], "take 3 constants"),
    ],
)
def test_bad_input_gets_a_message(cli, file, words, message):
    assert message in cli("discover", file, *words, status=2).stderr


def test_more_than_twelve_candidates_are_refused(laws):
    with pytest.raises(wb.InputError, match="13 candidates"):
        wb.discover(laws["nusselt"].table(40, 0, candidates=13), "y")


def test_uncertainties_weight_the_fits_and_a_blank_one_is_an_error(tube, search):
    tube["u_y"] = tube["y"] * np.linspace(0.02, 0.04, 120)
    weighted = wb.fit(tube, "y = C * Re^n_Re * Pr^n_Pr", weights="uncertainty")
    assert search(tube, forms="power").model.constants == pytest.approx(weighted.model.constants)
    tube["u_y"][3] = np.nan
    with pytest.raises(wb.InputError, match="uncertainty of y is empty"):
        search(tube, forms="power")
