import json
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import POWER_LAW, codes, finding, log_design, power_law

import workbench as wb

SAMPLES = Path(__file__).parent.parent / "samples"
STEAM = {"fluid": "water", "T_sat": "100 degC", "D": "19 mm"}


def test_for_independent_rows_the_interval_is_that_of_statsmodels():
    table, new = power_law(), power_law(1, rows=5)
    theirs = sm.OLS(*log_design(table)).fit().get_prediction(log_design(new)[1]).summary_frame()
    ours = wb.predict(wb.fit(table, POWER_LAW), new)
    assert np.log([ours.predicted, ours.low, ours.high]) == pytest.approx(
        theirs[["mean", "obs_ci_lower", "obs_ci_upper"]].to_numpy().T
    )
    assert ours.errors.mad == pytest.approx(100 * np.abs(np.exp(theirs["mean"]) / new["Nu"] - 1).mean())


def test_rows_outside_the_fitted_range_are_named():
    fit = wb.fit(power_law(), POWER_LAW)
    assert finding(wb.predict(fit, {"Re": [5e4, 5e6, 100], "Pr": [3, 3, 3]}), "extrapolation").rows == (3, 4)
    assert not codes(wb.predict(fit, power_law()))


def test_a_saved_fit_brings_its_case_and_definitions(ayad, tmp_path, cli):
    path = tmp_path / "fit.json"
    fit = wb.fit(ayad, "Nu = C * Ra^0.25 * X^m", case="tube-outside", define="X=2*Ja", out=path)
    assert wb.predict(path, ayad).predicted == pytest.approx(fit.points["predicted"])
    sets = [word for name, value in STEAM.items() for word in ("--set", f"{name}={value}")]
    points = cli("predict", path, *sets, "--set", "dT=2:10:5", "--json").json["points"]
    assert [each["dT"] for each in points] == [2, 4, 6, 8, 10]
    assert all(each["low"] < each["predicted"] < each["high"] for each in points)


def test_where_only_q_is_known_dT_is_solved_for(ayad):
    fit = wb.fit(ayad, "Nu = C * Ra^0.25", case="tube-outside")
    at_dT = wb.predict(fit, set=STEAM | {"dT": 7})
    h = at_dT.points["h_predicted"][0]
    at_q = wb.predict(fit, set=STEAM | {"q": 7 * h})
    assert [at_q.points["dT"][0], at_q.predicted[0]] == pytest.approx([7, at_dT.predicted[0]])
    assert at_q.high / at_q.predicted == pytest.approx((at_dT.high / at_dT.predicted) ** (4 / 3))


def test_the_same_input_and_seed_give_the_same_file(ayad, cli):
    words = (
        "fit",
        ayad,
        "Nu = C * Ra^n",
        "--case",
        "tube-outside",
        "--intervals",
        "bootstrap",
        "--seed",
        "7",
        "--json",
    )
    assert cli(*words).stdout == cli(*words).stdout == cli(*words, "--jobs", "2").stdout
    assert cli(*words).json["constants"] != cli(*words, "--seed", "8").json["constants"]


def test_a_fit_of_format_1_still_opens():
    path = SAMPLES / "fit-format-1.json"
    constants = {name: each["value"] for name, each in json.loads(path.read_text())["constants"].items()}
    found = wb.predict(path, set={"Ra": 1e10, "Ja_v": 50})
    assert found.predicted[0] == pytest.approx(constants["C"] * 1e10 ** constants["n"] * 50 ** constants["m"])
    assert found.low[0] < found.predicted[0] < found.high[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(format=99), "Upgrade"),
        (lambda d: d.pop("model"), "holds no fit"),
        (lambda d: d["model"].update(covariance=[1]), "damaged"),
    ],
)
def test_other_json_is_refused(tmp_path, change, message):
    whole = json.loads((SAMPLES / "fit-format-1.json").read_text())
    change(whole)
    (tmp_path / "other.json").write_text(json.dumps(whole))
    with pytest.raises(wb.InputError, match=message):
        wb.predict(tmp_path / "other.json", set={"Ra": 1e10, "Ja_v": 50})
