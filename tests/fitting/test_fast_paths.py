"""Each short cut against the plain way."""

import numpy as np
import pytest
from helpers import stderrs

import workbench as wb
from workbench.base import threads
from workbench.base.arrays import Labels
from workbench.fitting.deviations import errors
from workbench.fitting.intervals import refits
from workbench.fitting.solving.problem import Problem
from workbench.formulas import evaluate, parse_expression


@pytest.mark.parametrize(
    "text",
    [
        "a * x^b * (1 + c * x)^0.25 / x",
        "a * exp(b * x) / x^c",
        "a * z * (b * z)^2 * x^c",
        "(a + x)^b / c",
        "x^2 + a * b * c",
    ],
)
def test_residuals_in_logarithms_are_those_of_the_formula(text):
    data = {"x": np.linspace(0.5, 3, 7), "z": -np.linspace(1, 2, 7)}
    problem = Problem(parse_expression(text), ("a", "b", "c"), data, np.linspace(1, 2, 7), "log")
    theta = np.array([-1.5 if "z" in text else 1.5, 0.7, 0.3])
    r, jacobian = problem.linearise(theta)
    assert r == pytest.approx(np.log(problem.predict(theta) / problem.y), abs=1e-13)
    differences = [
        (problem.residuals(theta + step) - problem.residuals(theta - step)) / 2e-6 for step in 1e-6 * np.eye(3)
    ]
    assert jacobian == pytest.approx(np.array(differences), abs=1e-7)


def _rigs(truth, dominant):
    rng, count, rows = np.random.default_rng(1), 48, 400
    source = np.append(np.arange(count), rng.integers(count, size=rows - count))
    source[count : rows // 2 * dominant] %= 2
    x, z = np.exp(rng.uniform(0, 2, count)[source] + rng.uniform(0, 0.7, rows)), rng.uniform(1, 5, rows)
    y = truth(x, z) * np.exp(rng.normal(0, 0.1, count)[source] + rng.normal(0, 0.05, rows))
    return {"source": [f"rig {each}" for each in source], "x": x, "z": z, "y": y}


@pytest.mark.parametrize(
    ("formula", "truth", "options", "dominant"),
    [
        ("y = a + C * x^n", lambda x, z: 3 + 0.5 * x**0.8, {"weights": "source"}, True),
        ("y = a + C * x^n", lambda x, z: 3 + 0.5 * x**0.8, {"estimator": "huber"}, False),
        ("y = a + C * x^n", lambda x, z: 3 + 0.5 * x**0.8, {"estimator": "mixed"}, False),
        ("y = C * x^n * z^m", lambda x, z: x**0.8, {"estimator": "mixed"}, True),
        ("y = a + C * x^n", lambda x, z: 1 + x**0.8, {"uncertainty": {"x": "5%", "y": "3%"}}, False),
        ("y = ((a * x^n)^p + (b * z)^p)^(1/p)", lambda x, z: (x**2.4 + z**3) ** (1 / 3), {}, True),
    ],
)
def test_condensed_refits_give_what_those_on_all_rows_do(monkeypatch, formula, truth, options, dominant):
    table, on_all_rows, iterate = _rigs(truth, dominant), [], refits.Refits._iterate

    def counted(self, counts, *rest):
        on_all_rows.extend(counts)
        return iterate(self, counts, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(refits.Refits, "_can_be_condensed", False)
        plain = wb.fit(table, formula, **options)
    monkeypatch.setattr(refits, "_WORTH_CONDENSING", 0)
    monkeypatch.setattr(refits.Refits, "_iterate", counted)
    quick = wb.fit(table, formula, **options)
    assert len(on_all_rows) <= 24
    assert stderrs(quick) == pytest.approx(stderrs(plain), rel=0.005)
    assert quick.errors.cross_validated.mad == pytest.approx(plain.errors.cross_validated.mad, rel=1e-4)


def test_many_states_at_once_give_what_a_few_at_a_time_do():
    T = np.random.default_rng(0).uniform(170, 374, 40_000)

    def viscosity(temperatures):
        return wb.load(case="tube-outside", set={"fluid": "R134a", "T_sat": temperatures})["mu_l"]

    assert np.array_equal(viscosity(T), np.concatenate([viscosity(part) for part in np.split(T, 10)]))


def test_a_long_column_is_evaluated_as_numpy_would():
    x, z = np.random.default_rng(0).uniform(1, 2, (2, 100_001))
    found = evaluate(parse_expression("a * x^3 / (z + 1)^b"), {"x": x, "z": z, "a": 2.0, "b": np.array([0.3])})
    np.testing.assert_allclose(found, 2 * x**3 / (z + 1) ** 0.3, rtol=1e-14)


def test_a_long_table_in_threads_gives_what_one_thread_does(monkeypatch):
    table = _rigs(lambda x, z: x**0.8 * z**0.1, False)
    plain = wb.fit(table, "y = C * x^n").to_dict()
    monkeypatch.setattr(threads, "MANY_ROWS", 0)
    assert wb.fit(table, "y = C * x^n").to_dict() == plain


def test_errors_by_source_and_fluid_are_those_of_their_rows():
    rng = np.random.default_rng(0)
    measured = rng.uniform(1, 2, 40_000) + 1e6
    predicted, held_out = measured + rng.normal(0, 0.2, (2, 40_000))
    held_out[:50] = np.nan
    sources, fluids = (
        Labels(rng.integers(3, size=40_000), ("a", "b", "c")),
        Labels(rng.integers(-1, 2, 40_000), ("p", "q")),
    )
    found = errors(measured, predicted, held_out, "any", sources, fluids)
    for own, rows in (
        (found, True),
        (found.by_source["b"], sources.codes == 1),
        (found.by_fluid["q"], fluids.codes == 1),
    ):
        p, m = (each[rows & np.isfinite(held_out)] for each in (held_out, measured))
        crossed, off = own.cross_validated, 100 * (p - m) / m
        expected = [len(m), np.abs(off).mean(), off.std(ddof=1), np.corrcoef(p, m)[0, 1]]
        assert [crossed.rows, crossed.mad, crossed.sd, crossed.r] == pytest.approx(expected, rel=1e-8)
