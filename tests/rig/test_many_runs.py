import gc
import json
import weakref

import numpy as np
import pytest

import workbench as wb
from workbench.reporting import to_json
from workbench.reporting.formats import as_json
from workbench.rig.wilson import refits
from workbench.uncertainty import sampling

SIGMA = 2e-7


def runs(u):
    R = 1e-4 + 2e-4 * u**-0.8 + np.random.default_rng(1).normal(0, SIGMA, len(u))
    return {"u_tube [m/s]": u, "U [W/(m2 K)]": 1 / R, "u_U [W/(m2 K)]": SIGMA / R**2}


@pytest.mark.parametrize("slow", [2000, 3])
def test_a_choice_of_runs_gives_the_errors_of_all_even_if_the_slope_rests_on_three(slow, monkeypatch):
    monkeypatch.setattr(refits, "MOST_REFITTED", 100)
    u = np.random.default_rng(0).normal(3, 0.001, 4000)
    u[:slow] = np.linspace(0.5, 2, slow)
    plot = wb.wilson(runs(u), method="classical")
    design = np.column_stack([u**-0.8, np.ones(len(u))])
    textbook = SIGMA * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    found = [plot.constants[name] for name in ("slope", "intercept")]
    assert [each.stderr for each in found] == pytest.approx(textbook, rel=0.08)
    for each in found:
        assert (each.low + each.high) / 2 == pytest.approx(each.value, abs=0.15 * each.stderr)


def test_an_offset_does_not_shrink_with_the_runs(monkeypatch):
    monkeypatch.setattr(refits, "MOST_REFITTED", 100)
    slope = wb.wilson(runs(np.linspace(0.5, 3, 2000)), method="classical", systematic={"U": "1%"}).constants["slope"]
    assert slope.stderr / slope.value == pytest.approx(0.01, rel=0.08)


def test_points_that_share_samples_have_the_limits_of_a_reciprocal(monkeypatch):
    sampled, blocks = [], sampling._blocks
    monkeypatch.setattr(sampling, "_blocks", lambda rows, samples: sampled.append(len(rows)) or blocks(rows, samples))
    x = np.linspace(5, 12, 3000)
    found = wb.groups({"x": x}, "y", define={"y": "1 / x"}, uncertainty={"x": 1}).points
    assert 1 < sampled[-1] < 300
    for end, sign in (("y_low", 1), ("y_high", -1)):
        assert found[end] - 1 / x == pytest.approx(1 / (x + sign * 1.96) - 1 / x, rel=0.04)


def test_json_in_pieces_says_the_same(monkeypatch):
    table = {"name": ['a "b"\n', None, "é"] * 5, "x": [1, 2.5e-9, 3e20] * 5, "z": [1, np.nan, 2] * 5}
    for result in (wb.groups(table), wb.wilson(runs(np.linspace(0.5, 3, 12)), method="classical", samples=20)):
        expected = result.to_dict()
        monkeypatch.setattr(as_json, "_BULK_CELLS", 8)
        monkeypatch.setattr(as_json, "_BULK_NUMBERS", 8)
        assert len(list(as_json.json_pieces(result))) > 4
        assert json.loads(to_json(result)) == expected


def test_points_are_freed_when_they_are_dropped():
    points = wb.load({"x": [1, 2]}, define={"y": "2 * x"}).changed({"x": np.array([3.0, 4.0])})
    gc.disable()
    try:
        held = weakref.ref(points["y"])
        del points
        assert held() is None
    finally:
        gc.enable()
