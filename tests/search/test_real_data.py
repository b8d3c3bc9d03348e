import numpy as np
import pytest
from helpers import codes, finding

import workbench as wb


@pytest.fixture(scope="module")
def screened(ayad):
    return wb.load(ayad, case="tube-outside", where="series not in (4, 5, 19, 20, 28, 45, 49, 50, 51)")


def test_ayad_screened_gives_nusselts_form_with_no_jakob_number(screened, search):
    found = search(screened, "Nu")
    assert {"Ja", "Ja_v"} <= {each.name for each in found.groups}
    assert (found.recommended.formula, found.rounded.formula) == ("Nu = C * Ra^n_Ra", "Nu = C * Ra^0.25")
    geometric_mean = np.exp(np.mean(np.log(screened["Nu"] / screened["Ra"] ** 0.25)))
    assert found.rounded.constants["C"].value == pytest.approx(geometric_mean)
    assert finding(found, "target-in-disguise").names == ("Re", "Re_film")
    best = wb.compare(screened).ranking[0]
    assert (found.best_published.name, found.best_published.errors.mad) == (best.name, pytest.approx(best.errors.mad))
    assert {"published-as-good", "shared-variable"} <= codes(found)


def test_ayad_screened_asks_for_no_correction_to_nusselt(screened, search):
    assert not search(screened, "Nu", base="nusselt-tube").recommended.groups


def test_a_required_heat_flux_takes_the_place_of_the_temperature_difference(screened, search):
    found = search(screened, "Nu", require="Re_film", forms="power")
    assert finding(found, "target-in-disguise").names == ("Ra", "Ja", "Ja_v")


def test_stanton_and_pannell_have_poiseuille_below_the_transition_and_blasius_above(public_data, search):
    found = search(public_data / "stanton-pannell-friction.csv", "f")
    assert (found.recommended.groups, found.rows.used) == (("Re",), 323)
    Re = np.array([100, 1000, 1e4, 1e5])
    # The table holds an eighth of Darcy's factor.
    expected = np.where(Re < 2000, 64 / Re, 0.316 * Re**-0.25) / 8
    assert wb.predict(found, {"Re": Re}).predicted == pytest.approx(expected, rel=0.05)
    regimes = next(each for each in found.candidates if each.regimes)
    assert [regimes.constants[name].value for name in ("n_Re_1", "n_Re_2")] == pytest.approx([-1, -0.25], abs=0.03)
    assert 2000 < float(regimes.regimes.at) < 3000


def test_rayleigh_benard_goes_with_the_cube_root(public_data, search):
    found = search(public_data / "rayleigh-benard.csv", "Nu", ["Ra", "Pr"], define={"Pr": "v / k"})
    assert found.model.constants == pytest.approx({"C": 0.062049, "n_Ra": 0.337750}, rel=1e-5)
    assert found.rounded.exponents == {"n_Ra": "1/3"}


def test_critical_heat_flux_beats_the_plain_power_law_on_new_sources(public_data, search):
    """With drifting exponents alone, which are quick on 24,579 rows."""
    names = ["Mass_Flux", "Pressure", "Tube_Diameter", "Heated_Length"]
    found = search(public_data / "nrc-critical-heat-flux.csv", "CHF", names, forms="drift", no_nested=False)
    assert found.recommended.errors.cross_validated.scheme == "leave-one-source-out"
    assert max(found.recommended.score, found.nested.mad) < 33.06 - 2 * found.recommended.score_stderr
