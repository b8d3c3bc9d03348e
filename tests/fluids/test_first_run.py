"""What makes a first run quick changes no value, and leaves a user's own libraries as they would be."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from CoolProp import CoolProp

import workbench as wb
from workbench.fluids import PropertyOptions, Saturation, agreement, from_coolprop, loading, resolve, states, surfaces
from workbench.fluids.curves import Curves, Lookup

# R-12's viscosity rests on another fluid's.
OURS = """
from workbench.fluids import from_coolprop, resolve
import numpy as np
import workbench as wb

points = wb.groups(case="tube-outside", set={"fluid": "water", "T_sat": [300, 373], "dT": 5, "D": 0.02})
ours = {"groups": points.to_dict()["points"], "constants": repr(resolve("R-12"))}
ours["R12"] = [each.tolist() for each in from_coolprop.saturated("R12", np.array([250.0, 385.0])).values()]
"""
THEIRS = """
from CoolProp import CoolProp

names = CoolProp.get_global_param_string("FluidsList").split(",")
theirs = [CoolProp.get_config_as_json_string(), names]
for state in (CoolProp.AbstractState("HEOS", name) for name in names):
    state.update(CoolProp.QT_INPUTS, 0, 0.9 * state.T_critical())
    theirs += [state.T(), state.p(), state.hmass()]
"""
FIRST_RUN = f"""
import json, os, sys
before = dict(os.environ)
{OURS}
loaded = sorted({{"CoolProp", "thermo"}} & sys.modules.keys())
{THEIRS}
print(json.dumps([ours, theirs, loaded, before == os.environ]))
"""


def libraries_are_those_recorded():
    recorded, installed = json.loads(agreement.RECORD.read_bytes())["versions"], agreement.versions()
    return all(recorded[name] == installed[name] for name in ("CoolProp", "thermo", "chemicals"))


def test_a_first_run_and_a_later_import_of_coolprop_have_the_bits_of_a_plain_import(tmp_path):
    usual = {}
    exec(THEIRS + OURS, usual)
    assert loading.library(["R12"]) is CoolProp
    environment = os.environ | {"WORKBENCH_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", FIRST_RUN], capture_output=True, text=True, env=environment)
    assert done.stderr == ""
    ours, theirs, loaded, same_environment = json.loads(done.stdout)
    assert json.dumps([ours, theirs]) == json.dumps([usual["ours"], usual["theirs"]])
    assert same_environment
    if libraries_are_those_recorded() and os.name == "posix":
        assert loaded == []


def test_a_users_thermo_still_has_coolprop():
    import thermo

    states.from_thermo.methods("7732-18-5")
    assert "COOLPROP" in thermo.VaporPressure(CASRN="7732-18-5").all_methods


def test_no_value_depends_on_the_other_rows_or_on_what_the_cache_held(tmp_path, monkeypatch):
    fluid, asked = resolve("R134a"), []
    edges = np.linspace(fluid.T_min, fluid.T_crit, 13)
    T = np.array([*edges[5:8], np.nextafter(edges[6], 0), 301.0, 180.0, fluid.T_crit - 1e-4])

    def function(T):
        asked.extend(T)
        return from_coolprop.saturated("R134a", T)

    def bits(folder, *batches):
        monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / folder))
        curves = [Curves(("test",), ("CoolProp",), function, fluid.T_min, fluid.T_crit) for _ in batches]
        return np.concatenate([Lookup(*each, False)["cp_l"] for each in zip(curves, batches, strict=True)]).tobytes()

    bits("partly", T[4:5])
    assert np.ptp(asked) < edges[1] - edges[0]
    assert bits("empty", T) == bits("partly", T) == bits("empty", T) == bits("singly", *T[:, None])


def test_the_record_of_agreement_is_up_to_date():
    if not libraries_are_those_recorded():
        pytest.skip("it was written with other versions of the libraries, and is ignored")
    written = json.loads(agreement.RECORD.read_bytes())["versions"]
    assert written == agreement.versions(), "write it again: python -m workbench.fluids.agreement"


@pytest.mark.parametrize("name", ["water", "R-32", "R-1234yf", "ammonia"])
def test_the_libraries_agree_wherever_that_is_recorded(name):
    fluid = resolve(name)
    T = np.random.default_rng(0).uniform(fluid.T_min, fluid.T_crit, 150)
    state = Saturation(fluid, T, PropertyOptions(exact=True))
    for each in agreement.COMPARABLE:
        apart = np.abs(state.of("coolprop", each) / state.of("thermo", each) - 1) > agreement.DISAGREEMENT
        assert not any(agreement.known_to_agree(fluid, each, np.array([0.8 * fluid.T_crit, t])) for t in T[apart])


@pytest.mark.parametrize("changed", ["CoolProp", "thermo", "chemicals", "workbench.fluids.from_thermo"])
def test_the_record_is_ignored_with_other_libraries_or_code(monkeypatch, changed):
    version = agreement.library_version
    monkeypatch.setattr(agreement, "library_version", lambda name: "0" if name == changed else version(name))
    monkeypatch.setattr(agreement, "_recorded", agreement._recorded.__wrapped__)
    assert not agreement.known_to_agree(resolve("water"), "rho_l", np.array([300.0]))


@pytest.mark.parametrize(("T", "found"), [([300, 320], False), ([300, 642], True)])
def test_a_disagreement_is_still_found_beside_rows_that_agree(T, found):
    result = wb.groups(names=["cp_l"], case="tube-outside", set={"fluid": "water", "T_sat": T})
    assert any(each.code == "property-disagreement" for each in result.findings) == found


def test_a_users_reference_state_does_not_stay_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path))
    fluid, p = resolve("neopentane"), np.array([2e5])

    def enthalpies():
        states.dome_curves.cache_clear()
        surfaces._tile.cache_clear()
        gas = surfaces.one_phase(fluid, ("i",), np.array([350.0]), p, np.array([False]))
        return [states.ends(fluid, "i", p, PropertyOptions())[0][0], gas[0, 0]]

    CoolProp.set_reference_state("Neopentane", "IIR")
    try:
        moved = enthalpies()
    finally:
        CoolProp.set_reference_state("Neopentane", "DEF")
    usual = [CoolProp.PropsSI("H", "P", 2e5, *state, "Neopentane") for state in (("Q", 0), ("T", 350))]
    assert enthalpies() == pytest.approx(usual, rel=1e-5)
    assert moved != pytest.approx(usual, rel=0.1)
