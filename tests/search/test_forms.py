"""Planted laws come back, as formulas that `fit` takes."""

import numpy as np
import pytest
from helpers import codes, finding

import workbench as wb
from benchmarks.planted import NOTHING

# Each with some of its planted constants.
PLANTED = {
    "sieder-tate": {"n_Re": 0.8, "n_Pr": 1 / 3, "n_V": 0.14},
    "ranz-marshall": {"a": 2, "C": 0.6, "n_Re": 0.5},
    "hausen": {"a": 9, "n_Re": 0.75},
    "entrance": {"n_Re": 0.8, "a": 3, "b": -0.9},
    "blockage": {"a": 0.7, "b": 1.5},
    "mixed-convection": {"m": 3},
    "graetz": {"C": 3.66, "n_Gz": 1 / 3},
    "drift-with-itself": {"n_Ra": 0.1, "d_Ra": 0.005},
    "drift-with-quality": {"n_We": 0.3, "d_X": -0.2, "n_X": -0.5},
    "cylinder": {"X0": 2000, "n_Re_1": 0.4, "n_Re_2": 0.8},
    "pipe-friction": {"C1": 64, "n_Re_1": -1, "n_Re_2": -0.25},
}


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_law_is_found_and_fit_gives_each_candidate_the_same_constants(name, laws, search):
    law = laws[name]
    table = law.table(300, 7, candidates=len(law.ranges) + 2)
    found = search(table)
    chosen = found.recommended
    assert (chosen.family, set(chosen.groups)) == (law.family, set(law.ranges))
    for constant, truth in PLANTED[name].items():
        assert chosen.constants[constant].value == pytest.approx(truth, abs=4 * chosen.constants[constant].stderr)
        assert chosen.constants[constant].value == pytest.approx(truth, rel=0.3)
    for each in filter(None, (*found.candidates, found.rounded)):
        again = wb.fit(table, each.formula)
        assert again.model.constants == pytest.approx({key: c.value for key, c in each.constants.items()}, rel=1e-9)
        assert again.errors.cross_validated.mad == pytest.approx(each.errors.cross_validated.mad, rel=1e-6)


def test_a_sudden_break_lies_between_the_rows_on_its_two_sides(laws, search):
    table = laws["pipe-friction"].table(200, 3, candidates=2)
    found = search(table, names=["Re"], forms="regimes")
    Re, (at,) = table["Re"], found.recommended.held.values()
    assert Re[Re < 2300].max() < at < Re[Re >= 2300].min()
    assert found.recommended.size == 5
    assert found.recommended.regimes.below == "C1 * Re^n_Re_1"
    assert "held-constant" in codes(found)


@pytest.mark.parametrize("seed", range(4))
def test_pure_noise_gives_a_constant(seed, search):
    found = search(NOTHING.table(100, seed, sources=10 * (seed % 2)))
    assert found.recommended.formula == "y = C"
    assert found.recommended.constants["C"].value == pytest.approx(10, rel=0.06)
    assert "no-dependence" in codes(found)


def test_a_table_without_noise_gives_its_law_and_nothing_more(laws, search):
    table = laws["entrance"].table(80, 0, candidates=4)
    found = search(table | {"y": laws["entrance"].exact(table)})
    expected = {"C": 0.023, "n_Re": 0.8, "n_Pr": 0.4, "a": 3, "b": -0.9}
    assert found.model.constants == pytest.approx(expected, rel=1e-6)


def test_round_exponents_are_offered_only_where_the_interval_holds_one(search):
    rng = np.random.default_rng(0)
    A, B = 10 ** rng.uniform(0, 4, (2, 200))
    found = search({"A": A, "B": B, "y": 2 * A ** (1 / 3) * B**0.57 * np.exp(rng.normal(0, 0.03, 200))}, forms="power")
    assert found.rounded.exponents == {"n_A": "1/3"}
    assert found.rounded.formula == "y = C * A^(1 / 3) * B^n_B"
    assert found.rounded.constants["C"].value == pytest.approx(2, rel=0.02)


def test_a_required_group_is_in_every_form(tube, search):
    assert all("decoy1" in each.groups for each in search(tube, require="decoy1").candidates)


def test_a_fixed_exponent_stands_in_every_formula(tube, search):
    found = search(tube, fix={"Re": 0.8})
    assert all(each.formula.count("Re") == each.formula.count("Re^0.8") > 0 for each in found.candidates)
    assert found.recommended.size == 2
    assert "Pr" not in search(tube, fix="n_Pr=0", forms="power").recommended.formula


def test_an_exponent_keeps_to_its_bounds(tube, search):
    inside = search(tube, bound={"Pr": (0.3, 0.5)}, forms="power").recommended
    assert inside.constants["n_Pr"].value == pytest.approx(0.4, abs=0.01)
    pressed = search(tube, bound="Pr=0.1:0.35", forms="power")
    assert "Pr^0.35" in pressed.recommended.formula
    assert "at its bound" in finding(pressed, "held-constant").message


def test_forms_and_their_size_can_be_limited(laws, search):
    found = search(laws["entrance"].table(150, 0, candidates=4), forms="drift", max_constants=4)
    assert {each.family for each in found.candidates} <= {"constant", "power", "drift"}
    assert max(each.size for each in found.candidates) == 4


def test_constants_do_not_take_the_names_of_columns(laws, search):
    table = laws["ranz-marshall"].table(150, 0, candidates=3)
    found = search({"C": table["Re"], "a": table["Pr"], "y": table["y"]}, forms="offset")
    assert set(found.recommended.groups) == {"C", "a"}
    assert found.model.constants["a_0"] == pytest.approx(2, rel=0.1)


def test_a_correction_to_a_published_correlation(search):
    rng = np.random.default_rng(0)
    Re, Pr, LD = 10 ** rng.uniform((4, 0, 0.5), (6, 2, 2), (150, 3)).T
    table = {"Re": Re, "Pr": Pr, "LD": LD, "heated": np.ones(150)}
    Nu = 0.023 * Re**0.8 * Pr**0.4 * np.exp(rng.normal(0, 0.03, 150))
    options = {"target": "Nu", "names": ["Re", "Pr", "LD"], "base": "dittus-boelter", "forms": "power"}
    found = search(table | {"Nu": Nu * 1.5 * LD**-0.1}, **options)
    assert found.recommended.formula == "Nu = dittus_boelter * C * LD^n_LD"
    assert found.model.constants == pytest.approx({"C": 1.5, "n_LD": -0.1}, rel=0.05)
    assert search(table | {"Nu": Nu}, **options).recommended.formula == "Nu = dittus_boelter"


def test_a_gap_in_a_decoy_costs_the_recommended_form_no_row(tube, search):
    tube["decoy1"][:6] = np.nan
    found = search(tube, forms="power")
    assert (found.rows.used, found.search.rows_compared) == (120, 114)
    assert found.model.constants == wb.fit(tube, found.recommended.formula).model.constants
