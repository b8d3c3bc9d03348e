import lmfit
import numpy as np
import pytest
import statsmodels.api as sm
from helpers import POWER_LAW, codes, in_logs, log_design, power_law, stderrs
from scipy import stats
from scipy.optimize import least_squares

import workbench as wb
from benchmarks import coverage
from workbench.fitting.intervals.refits import draw_counts


def ends(fit):
    return np.array([[each.low, each.high] for each in fit.constants.values()])


def test_t_intervals_are_those_of_statsmodels_with_the_multiplier_in_logarithms():
    table = power_law()
    expected = sm.OLS(*log_design(table)).fit().conf_int(0.1)
    expected[0] = np.exp(expected[0])
    assert ends(wb.fit(table, POWER_LAW, level=0.9)) == pytest.approx(expected)


def test_the_jackknife_and_the_held_out_errors_are_those_of_a_plain_loop():
    table = power_law(sources=8, offset=0.1)
    fit, (y, X), rig = wb.fit(table, POWER_LAW), log_design(table), np.array(table["source"])
    whole, held_out, steps = np.linalg.lstsq(X, y)[0], np.empty(len(y)), []
    for name in set(rig):
        rest = np.linalg.lstsq(X[rig != name], y[rig != name])[0]
        held_out[rig == name] = X[rig == name] @ rest
        steps.append(rest - whole)
    stderr = np.sqrt(7 / 8 * np.sum(np.square(steps), axis=0))
    assert in_logs(fit)[1] == pytest.approx(stderr)
    assert fit.constants["n"].high == pytest.approx(whole[1] + stats.t.ppf(0.975, 7) * stderr[1])
    off = 100 * (np.exp(held_out - y) - 1)
    crossed = fit.errors.cross_validated
    assert [crossed.mad, crossed.bias, crossed.sd] == pytest.approx([np.abs(off).mean(), off.mean(), off.std(ddof=1)])
    assert crossed.r == pytest.approx(np.corrcoef(np.exp(y), np.exp(held_out))[0, 1])
    assert fit.errors.by_source["rig 3"].cross_validated.bias == pytest.approx(off[rig == "rig 3"].mean())


def test_the_jackknife_over_rows_is_hc3():
    table = power_law()
    expected = sm.OLS(*log_design(table)).fit(cov_type="HC3").bse * np.sqrt(59 / 60)
    assert in_logs(wb.fit(table, POWER_LAW, intervals="jackknife"))[1] == pytest.approx(expected)


def test_leaving_one_fluid_out_is_leaving_one_source_out_under_another_name():
    table = power_law(sources=4, offset=0.1)
    by_source = wb.fit(table, POWER_LAW).errors.cross_validated
    by_fluid = wb.fit(table | {"fluid": table["source"]}, POWER_LAW, by="none", validate="fluid").errors.cross_validated
    assert (by_fluid.scheme, by_fluid.mad) == ("leave-one-fluid-out", pytest.approx(by_source.mad))


def test_folds_follow_the_seed():
    first, again, other = (wb.fit(power_law(), POWER_LAW, seed=seed).errors.cross_validated for seed in (1, 1, 2))
    assert first.scheme == "10-fold"
    assert first.mad == again.mad != other.mad


@pytest.fixture
def curved():
    rng = np.random.default_rng(3)
    x = np.geomspace(1, 100, 25)
    return {"x": x, "y": (2 + 5 * x**-0.7) * np.exp(rng.normal(0, 0.04, 25))}


def test_the_profile_is_that_of_lmfit(curved):
    theirs = lmfit.Minimizer(
        lambda p: np.log((p["a"] + p["b"] * curved["x"] ** p["c"].value) / curved["y"]),
        lmfit.create_params(a=2, b=5, c=-0.7),
    )
    found = lmfit.conf_interval(theirs, theirs.minimize(), sigmas=[0.95])
    expected = np.array([[found[name][0][1], found[name][-1][1]] for name in "abc"])
    assert ends(wb.fit(curved, "y = a + b*x^c", intervals="profile")) == pytest.approx(expected, rel=1e-3)


def test_the_profile_of_a_constant_that_the_data_do_not_bound_is_open():
    rng = np.random.default_rng(1)
    x = np.linspace(1, 3, 8)
    fit = wb.fit(
        {"x": x, "y": 50 * x / (15 + x) + rng.normal(0, 0.4, 8)},
        "y = a*x/(b + x)",
        intervals="profile",
        residual="absolute",
    )
    assert fit.constants["b"].high == np.inf


@pytest.mark.parametrize("formula", ["y = a + b*x^c", "y = a * x^b"])
def test_refits_in_batches_are_those_of_scipy_one_by_one(curved, formula):
    inference = wb.fit(curved, formula).inference
    counts = draw_counts(np.random.default_rng(0), 12, 25)
    for found, each in zip(inference.refits(None).with_counts(counts), counts, strict=True):
        x, y = (np.repeat(curved[name], each.astype(int)) for name in "xy")
        law = (lambda p, x=x: p[0] + p[1] * x ** p[2]) if "c" in formula else (lambda p, x=x: p[0] * x ** p[1])
        expected = least_squares(
            lambda p, law=law, y=y: np.log(law(p) / y), inference.solution.theta, xtol=1e-14, ftol=1e-14
        ).x
        assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("method", "robust"), [("row-bootstrap", {"cov_type": "HC0"}), ("bootstrap", {"cov_type": "cluster"})]
)
def test_the_bootstrap_agrees_with_the_sandwich_on_many_rows(method, robust):
    table = power_law(rows=600, sources=60, offset=0.1)
    groups = (
        {"cov_kwds": {"groups": np.unique(table["source"], return_inverse=True)[1]}} if method == "bootstrap" else {}
    )
    expected = sm.OLS(*log_design(table)).fit(**robust, **groups).bse
    assert in_logs(wb.fit(table, POWER_LAW, intervals=method))[1] == pytest.approx(expected, rel=0.07)


@pytest.mark.parametrize("method", ["t", "jackknife", "profile", "bootstrap"])
def test_one_constant_alone_is_a_mean(method):
    y = np.random.default_rng(0).normal(0, 1, 200)
    expected = stats.t.interval(0.95, 199, y.mean(), stats.sem(y))
    assert ends(wb.fit({"y": y}, "y = a", intervals=method))[0] == pytest.approx(
        expected, abs=0.015 if method == "bootstrap" else 1e-6
    )


def test_few_sources_never_give_a_narrower_interval_than_rows_do():
    for seed in range(10):
        table = power_law(seed, sources=3, offset=0.02)
        few, rows = wb.fit(table, POWER_LAW), wb.fit(table, POWER_LAW, by="none")
        assert "few-sources" in codes(few)
        assert (ends(few)[:, 0] <= ends(rows)[:, 0] + 1e-12).all()
        assert (np.array(stderrs(few)) >= np.array(stderrs(rows)) * (1 - 1e-9)).all()


def test_a_constant_that_rests_on_one_source_has_no_interval():
    table = power_law(sources=6, offset=0.05)
    table["Pr"] = np.where(np.array(table["source"]) == "rig 2", 7.0, 1.0)
    fit = wb.fit(table, POWER_LAW)
    assert (fit.constants["m"].low, fit.constants["m"].high) == (-np.inf, np.inf)
    assert np.isfinite(fit.constants["n"].low)
    assert "rig 2" in next(each.message for each in fit.findings if each.code == "few-sources")


@pytest.mark.parametrize("scenario", coverage.SCENARIOS)
def test_the_default_interval_covers(scenario, monkeypatch):
    for findings in ("constant_findings", "residual_findings", "findings_on"):
        monkeypatch.setattr(f"workbench.fitting.fit.{findings}", lambda *_: [])
    # 200 tables: three binomial standard errors below 95 % is 90.4 %.
    held = coverage.measure(scenario, ["auto"], 200)
    assert 90.4 <= held["auto"] <= 99.5
    assert held["new rig"] >= 90.4


def test_the_textbook_interval_does_not_cover_where_sources_differ():
    assert coverage.measure("12 sources", ["t"], 60)["t"] < 65
