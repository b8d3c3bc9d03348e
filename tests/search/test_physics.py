"""Directions and limits, on simulated tables."""

import numpy as np
import pytest

import workbench as wb


@pytest.fixture(scope="module")
def entry():
    """Hausen's laminar entry, which tends to 3.66."""
    rng = np.random.default_rng(0)
    Gz = 10 ** rng.uniform(1, 3.5, 80)
    return {"Gz": Gz, "y": (3.66 + 0.0668 * Gz / (1 + 0.04 * Gz ** (2 / 3))) * rng.normal(1, 0.03, 80)}


def at(candidate, **values):
    return wb.predict(candidate.fit, values).predicted


def test_every_form_tends_to_the_number_that_is_given(entry, search):
    found = search(entry, limit="Gz->0=183/50", max_constants=5)
    assert [at(each, Gz=[1e-200])[0] for each in found.candidates] == pytest.approx([3.66] * len(found.candidates))
    assert found.recommended.score < 3


def test_every_form_levels_off_where_it_is_asked_to(entry, search):
    for each in search(entry, limit={"Gz->0": "constant"}, max_constants=4).candidates:
        far, further = at(each, Gz=[1e-150, 1e-250])
        assert far == pytest.approx(further, rel=1e-3) and far > 0


def test_a_form_tends_to_a_published_correlation(search):
    rng = np.random.default_rng(0)
    Re, LD = 10 ** rng.uniform((4, 0.3), (6, 1.8), (100, 2)).T
    table = {"Re": Re, "LD": LD, "Nu": 0.023 * Re**0.8 * 3**0.4 * (1 + 2 * LD**-0.7) * rng.normal(1, 0.02, 100)}
    found = search(
        table, "Nu", ["Re", "LD"], set={"Pr": 3, "heated": 1}, limit="LD->inf=dittus-boelter", max_constants=4
    )
    assert found.recommended.formula == "Nu = dittus_boelter * (1 + a * LD^n_LD)"
    assert found.model.constants == pytest.approx({"a": 2, "n_LD": -0.7}, rel=0.05)


def test_a_direction_holds_in_every_form_though_the_points_turn(search):
    rng = np.random.default_rng(0)
    X = 10 ** rng.uniform(0, 2, 80)
    table, grid = {"X": X, "y": X ** (0.8 - 0.11 * np.log(X)) * rng.normal(1, 0.01, 80)}, np.geomspace(1, 100, 50)
    assert np.diff(at(search(table, forms="drift").recommended, X=grid)).min() < 0
    for each in search(table, rises="X", max_constants=4).candidates:
        assert np.diff(at(each, X=grid)).min() >= 0


def test_a_form_that_grows_slowly_or_levels_off_in_name_only_has_no_limit(entry, search):
    for limit, values in (("Gz->inf=constant", [1e24, 1e44]), ("Gz->0=10", [1e-19, 1e-39])):
        far, further = at(search(entry, limit=limit, max_constants=4).recommended, Gz=values)
        assert far == pytest.approx(further, rel=0.01)


def test_a_limit_has_the_unit_of_the_target_and_goes_with_a_fixed_exponent(search):
    rng = np.random.default_rng(0)
    Re = 10 ** rng.uniform(0, 3, 60)
    table = {"Re": Re, "y [kPa]": (2 + 0.6 * Re**0.5) * rng.normal(1, 0.01, 60)}
    found = search(table, limit="Re->0=2 kPa", fix="Re=0.5", forms="offset", max_constants=3)
    assert found.recommended.formula == "y = 2000 * (1 + a * Re^0.5)"
    assert found.model.constants["a"] == pytest.approx(0.3, rel=0.01)
    with pytest.raises(wb.InputError, match="give its unit"):
        search(table, limit="Re->0=2")


def test_with_a_base_the_direction_is_that_of_the_target(search):
    rng = np.random.default_rng(0)
    Re = 10 ** rng.uniform(4, 6, 60)
    table = {"Re": Re, "Nu": 0.1 * Re**0.7 * rng.normal(1, 0.02, 60)}
    options = {"names": ["Re"], "base": "dittus-boelter", "set": {"Pr": 3, "heated": 1}, "forms": "power"}
    assert search(table, "Nu", rises="Re", **options).model.constants["n_Re"] == pytest.approx(-0.1, abs=0.01)
    with pytest.raises(wb.InputError, match="may contradict"):
        search(table, "Nu", falls="Re", **options)
