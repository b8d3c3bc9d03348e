"""The errors that rank the forms, and those that judge the search."""

import numpy as np
import pytest
from helpers import codes, finding

import workbench as wb
from benchmarks.planted import NOTHING
from workbench.base.parallel import progress
from workbench.formulas import evaluate, parse_equation
from workbench.search import resampling, selection
from workbench.search.chance import Scatter, evidence
from workbench.search.screening import descend
from workbench.search.selection import Score
from workbench.search.shapes import Rules, Sample
from workbench.search.spellings import spellings
from workbench.search.writing import Group, Language


def sample_of(table, names):
    sources = np.unique(table["source"], return_inverse=True)[1]
    values = np.array([table[name] for name in names])
    return Sample.of(np.log(table["y"]), values, values.min(axis=1) <= 0, sources, sources)


@pytest.mark.parametrize("name", ["lyon", "shah", "film", "drift-with-quality", "cylinder", "transition"])
def test_the_quick_fits_agree_with_their_formulas_and_with_the_engine(name, laws):
    table, names = laws[name].table(200, 2, sources=10), list(laws[name].ranges)
    sample = sample_of(table, names)
    language = Language("y", None, [Group(each, each) for each in names], lambda _: False, lambda _: False)
    outcome = resampling.search(sample, Rules(), 0, np.inf)
    for found in outcome.forms:
        trial = descend(found.shape, sample, Rules(), found.theta)
        for written in spellings(trial, language):
            predicted = evaluate(parse_equation(written.formula).right, table | written.start)
            # A constant that is held has four digits.
            allowed = 0.01 if written.held else 1e-9
            assert np.sum(np.log(predicted / table["y"]) ** 2) == pytest.approx(trial.cost, rel=allowed)
    chosen = outcome.recommended
    written = next(spellings(descend(chosen.shape, sample, Rules(), chosen.theta), language))
    fit = wb.fit(table, written.formula, start=written.start)
    exact = chosen.shape.kind in ("power", "step")
    assert chosen.score.error == pytest.approx(fit.errors.cross_validated.mad, rel=1e-5 if exact else 0.02)


def test_the_simplest_form_within_one_standard_error_is_recommended():
    scores = [Score(1, 30, 2), Score(2, 11.1, 1), Score(3, 10.9, 1), Score(4, 11.5, 1), Score(5, 10, 1)]
    assert (selection.recommended(scores), selection.front(scores)) == (2, [0, 1, 2, 4])
    assert selection.recommended([*scores, Score(6, 5, 1, beyond_chance=False)]) == 2
    assert selection.recommended([Score(3, 10, 1, is_plain=False), Score(3, 10.5, 1)]) == 1
    assert selection.recommended([Score(3, 10, 1, groups=2), Score(3, 10.5, 1, groups=1, is_plain=False)]) == 1


def test_the_standard_error_is_that_of_statsmodels_for_clusters():
    import statsmodels.api as sm

    rng = np.random.default_rng(0)
    clusters = np.concatenate([np.arange(12), rng.integers(12, size=100)])
    values = rng.normal(size=12)[clusters] + rng.normal(size=112)
    expected = sm.OLS(values, np.ones(112)).fit(cov_type="cluster", cov_kwds={"groups": clusters}).bse[0]
    assert selection.standard_error(values, clusters) == pytest.approx(expected)


@pytest.mark.parametrize("sources", [200, 10])
def test_the_evidence_for_a_useless_group_is_chi_square_even_if_it_goes_with_the_source(sources):
    rng, clusters, found = np.random.default_rng(0), np.arange(200) % sources, []
    for _ in range(1000):
        y, x = rng.normal(size=sources)[clusters] + rng.normal(size=200), rng.normal(size=sources)[clusters]
        residuals = y - y.mean(), y - np.polyval(np.polyfit(x, y, 1), x)
        found.append(evidence(*(Scatter.of(size, r, clusters) for size, r in enumerate(residuals, 1)), 200, sources))
    assert np.mean(np.array(found) > 3.84) == pytest.approx(0.05, abs=0.02)


def test_the_score_is_the_error_with_each_source_left_out(laws, search):
    table = laws["nusselt"].table(90, 0, candidates=3)
    x, y, sources, off = np.log(table["Ra"]), np.log(table["y"]), np.array(table["source"]), np.empty(90)
    for held in (sources == each for each in set(sources)):
        off[held] = np.polyval(np.polyfit(x[~held], y[~held], 1), x[held]) - y[held]
    assert search(table, forms="power").recommended.score == pytest.approx(100 * np.abs(np.expm1(off)).mean())


def test_the_nested_error_is_that_of_searches_that_never_saw_the_source(laws, search):
    table = {name: np.array(each) for name, each in laws["lyon"].table(60, 0, sources=3, candidates=2).items()}
    off = np.empty(60)
    for held in (table["source"] == each for each in set(table["source"])):
        seen, unseen = ({name: each[rows] for name, each in table.items()} for rows in (~held, held))
        off[held] = wb.predict(search(seen, forms="offset"), unseen).predicted / unseen["y"] - 1
    nested = search(table, forms="offset", no_nested=False).nested
    assert nested.scheme == "nested 3-fold by source"
    assert nested.mad == pytest.approx(100 * np.abs(off).mean(), rel=0.01)


def test_resampling_shows_that_two_near_copies_cannot_be_told_apart(search):
    rng = np.random.default_rng(1)
    A, B, idle = 10 ** rng.uniform(0, 2, (3, 100))
    near, y = B * np.exp(rng.normal(0, 0.004, (2, 100))), A**0.7 * B**0.3 * np.exp(rng.normal(0, 0.03, 100))
    table = {"A": A, "B1": near[0], "B2": near[1], "idle": idle, "source": np.arange(100) % 20, "y": y}
    stability = search(table, forms="power", resamples=40).stability
    assert (stability.resampled, stability.samples) == ("source", 40)
    assert (stability.groups["A"], stability.groups["idle"]) == (100, 0)
    assert stability.groups["B1"] + stability.groups["B2"] == pytest.approx(100)
    assert 0 < stability.groups["B1"] < 100


def test_a_lucky_form_is_shown_but_not_recommended(search):
    """Of twelve idle columns on 16 rows, one has r = 0.7 in one table of 30."""
    rng = np.random.default_rng(0)
    y, other = np.linalg.qr(np.column_stack([np.ones(16), rng.normal(size=(16, 2))]))[0].T[1:]
    table = NOTHING.table(16, 0, candidates=11) | {"y": np.exp(0.2 * y), "lucky": np.exp(0.7 * y + 0.714 * other)}
    found = search(table, forms="power", max_constants=2)
    assert found.recommended.formula == "y = C"
    assert "lucky^" in finding(found, "may-be-chance").message


def test_a_gain_that_the_scatter_between_sources_hides_is_pointed_out(search):
    rng = np.random.default_rng(0)
    (A, B), rig = 10 ** rng.uniform(0, 2, (2, 400)), np.arange(400) % 20
    y = A**0.5 * B**0.02 * np.exp(np.select([rig == 0, rig == 1], [0.5, -0.5]) + rng.normal(0, 0.01, 400))
    found = search({"A": A, "B": B, "source": rig, "y": y}, forms="power")
    assert found.recommended.groups == ("A",)
    assert "richer-form" in codes(found)


def test_the_result_does_not_depend_on_the_count_of_workers(tube):
    one, two = (wb.discover(tube, "y", forms="drift", resamples=4, seed=3, jobs=jobs).to_dict() for jobs in (1, 2))
    assert one == two
    assert one["nested"] and one["stability"]["samples"] == 4


def test_a_budget_that_runs_out_leaves_the_power_laws_and_says_so(tube):
    found = wb.discover(tube, "y", budget=1e-6)
    assert set(found.recommended.groups) == {"Re", "Pr"}
    assert (found.nested, found.stability) == (None, None)
    assert {"the search", "the nested cross-validation"} <= set(found.search.cut_short)
    assert "0 of 30 done" in finding(found, "time-budget").message


def test_progress_is_shown_for_each_long_step(tube):
    shown = {}
    token = progress.set(lambda results, total, label: shown.setdefault(label, total) and results)
    try:
        wb.discover(tube, "y", forms="power", resamples=5)
    finally:
        progress.reset(token)
    assert (shown["Nested cross-validation"], shown["Resampling"]) == (10, 5)
