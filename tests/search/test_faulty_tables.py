"""Misprints, uneven uncertainties and targets without a logarithm, on simulated tables."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, finding

import workbench as wb

ROWS = np.array([3, 40, 77, 120, 151, 198])
"""3 % of them. The first row of a table is numbered 2."""


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    A, B, idle = 10 ** rng.uniform(0, 2, (3, 200))
    return {"A": A, "B": B, "idle": idle, "y": 2 * A**0.8 * B**0.3 * rng.normal(1, 0.03, 200)}


@pytest.mark.parametrize(
    ("column", "factors"), [("y", 10), ("y", [0.1, 1.4, -1, 0, 0.7, 2]), ("B", 100), ("A", [10, 0.1] * 3)]
)
def test_misprints_are_named_and_leave_the_form_and_its_constants(column, factors, table, search):
    clean = wb.fit({name: np.delete(values, ROWS) for name, values in table.items()}, "y = C * A^n_A * B^n_B")
    table[column][ROWS] *= factors
    found = search(table)
    assert found.model.constants == pytest.approx(clean.model.constants)
    assert finding(found, "misprints").rows == tuple(ROWS + 2) == tuple(each.row for each in found.rows.excluded)


def test_the_recommended_fit_can_be_repeated_without_its_misprints(table, search, tmp_path):
    table["y"][ROWS] *= 10
    pd.DataFrame(table).to_csv(tmp_path / "runs.csv", index=False)
    found = search(tmp_path / "runs.csv", forms="power")
    wb.save(found.fit, tmp_path / "fit.toml")
    assert wb.run(tmp_path / "fit.toml").model.constants == pytest.approx(found.model.constants)
    kept = search(tmp_path / "runs.csv", forms="power", keep_outliers=True)
    assert kept.rows.used == 200 and "misprints" not in codes(kept)


def test_a_run_of_rows_with_an_offset_is_no_misprint(table, search):
    table["y"][50:55] *= 1.4
    assert search(table, forms="power").rows.used == 200


def test_stated_uncertainties_show_a_form_that_the_noisy_rows_would_hide(table, search):
    rng, share = np.random.default_rng(1), np.where(np.arange(200) % 2, 0.4, 0.005)
    y = table["A"] ** 0.5 * table["B"] ** 0.02 * np.exp(rng.normal(0, share))
    assert search(table | {"y": y}, forms="power").recommended.groups == ("A",)
    weighted = search(table | {"y": y, "u_y": share * y}, forms="power")
    assert weighted.recommended.groups == ("A", "B") and "misprints" not in codes(weighted)
    assert weighted.model.constants["n_B"] == pytest.approx(0.02, abs=0.002)


@pytest.mark.parametrize(
    ("law", "relative", "absolute"),
    [
        (lambda A, B: -2 * A**0.8 * B**0.3, 0.03, 0),
        (lambda A, B: 3 * A**0.5 - 10, 0, 0.2),
        (lambda A, B: B**0.4 * np.log(A / 7), 0.03, 0.03),
        (lambda A, B: 1 - 0.5 * np.log(A), 0, 0.02),
    ],
)
def test_a_target_may_be_negative(law, relative, absolute, table, search):
    rng, truth = np.random.default_rng(2), law(table["A"], table["B"])
    found = search(table | {"y": truth * rng.normal(1, relative, 200) + rng.normal(0, absolute, 200)}, max_constants=5)
    assert "idle" not in found.recommended.groups and found.rows.used == 200
    assert np.abs(wb.predict(found, table).predicted - truth).mean() < 0.012 * np.abs(truth).mean()


def test_a_target_may_be_zero_where_a_group_is(table, search):
    x = np.where(np.arange(200) % 10, table["B"] / 100, 0)
    y = 5 * table["A"] ** 0.5 * x**0.7 * np.random.default_rng(3).normal(1, 0.02, 200)
    found = search({"A": table["A"], "x": x, "y": y}, max_constants=4)
    assert found.model.constants == pytest.approx({"C": 5, "n_A": 0.5, "n_x": 0.7}, rel=0.03)
    assert found.rows.used == 200


def test_noise_about_zero_gives_a_constant(table, search):
    y = np.random.default_rng(4).normal(0, 1, 200)
    assert search(table | {"y": y}).model.constants == pytest.approx({"C": y.mean()})


def test_a_few_rows_of_another_regime_are_no_misprints(search):
    rng = np.random.default_rng(0)
    Re = rng.permutation([300, 500, 800, 1200, 1800, *10 ** rng.uniform(3.6, 5, 115)])
    f = np.where(Re < 2300, 64 / Re, 0.316 * Re**-0.25) * rng.normal(1, 0.02, 120)
    found = search({"Re": Re, "y": f}, forms="power")
    assert found.rows.used == 120


def test_misprints_are_found_among_sources_with_offsets_and_named_by_file(table, search, tmp_path):
    table["source"] = np.arange(200) // 20
    table["y"] *= np.random.default_rng(1).normal(1, 0.15, 10)[table["source"]]
    table["y"][ROWS] *= 1.5
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    pd.DataFrame(table)[:100].to_csv(paths[0], index=False)
    pd.DataFrame(table)[100:].to_csv(paths[1], index=False)
    found = search(paths, forms="power")
    named = finding(found, "misprints")
    assert named.rows == tuple(ROWS % 100 + 2) and [file[-5:] for file in named.files] == ["a.csv"] * 3 + ["b.csv"] * 3
    wb.save(found.fit, tmp_path / "fit.toml")
    assert wb.run(tmp_path / "fit.toml").rows.used == 194
