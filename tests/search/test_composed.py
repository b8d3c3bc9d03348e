"""Laws from outside the families, on simulated tables."""

import numpy as np
import pytest
from helpers import codes, finding

import workbench as wb
from benchmarks.published_laws import LAWS
from workbench.formulas import evaluate, parse_equation
from workbench.reporting.charts import charts_of
from workbench.search import physics
from workbench.search.composed.model import BRACKETS, ComposedModel
from workbench.search.composed.trees import PAIRS, Composed, Factor, bracket, multiplier, tidy
from workbench.search.screening import Trial, descend
from workbench.search.shapes import Rules, Sample
from workbench.search.spellings import spellings
from workbench.search.writing import Group, Language

PUBLISHED = {law.name: law for law in LAWS}


def error(found, law):
    new = law.table(99, 1000)
    return 100 * np.abs(wb.predict(found, new).predicted / law.truth(new) - 1).mean()


@pytest.fixture(scope="module")
def void(search):
    return search(PUBLISHED["baroczy-void"].table(0))


def test_a_void_fraction_comes_back_with_baroczys_exponents(void):
    assert void.recommended.family == "composed" and error(void, PUBLISHED["baroczy-void"]) < 1.2
    for name, published in {"n_rho_ratio": -0.65, "n_mu_ratio": 0.13, "n_x": 0.74}.items():
        constant = void.recommended.constants[name]
        assert constant.value == pytest.approx(published, abs=3 * constant.stderr)
    assert "(1 - x)" in void.recommended.formula and "underfit" not in codes(void)


def test_fit_gives_a_composed_form_the_same_constants(void):
    for each in void.candidates:
        again = wb.fit(PUBLISHED["baroczy-void"].table(0), each.formula, start=each.start)
        assert again.model.constants == pytest.approx({key: c.value for key, c in each.constants.items()}, rel=1e-6)


def test_the_floor_is_the_noise_and_a_form_above_it_is_underfit(void, search):
    noise = 4 * np.sqrt(2 / np.pi)
    plain = search(PUBLISHED["baroczy-void"].table(0), forms="power")
    assert [void.floor.mad, plain.floor.mad] == pytest.approx([noise, noise], rel=0.2)
    assert finding(plain, "underfit").severity == "serious"
    assert plain.to_dict()["floor"]["rows"] == 400


def test_the_floor_does_not_take_the_offsets_of_sources_for_skill(search):
    """Each source has its own stretch of X, and an offset that says nothing of the next."""
    rng = np.random.default_rng(0)
    source, offsets = np.arange(300) // 10, rng.normal(0, 0.2, 30)
    X = np.exp(0.2 * source + rng.uniform(0, 0.2, 300))
    found = search(
        {"X": X, "source": source, "y": X * np.exp(offsets[source] + rng.normal(0, 0.01, 300))}, forms="power"
    )
    assert found.floor.mad > 0.85 * 100 * np.abs(offsets - offsets.mean()).mean()
    assert "underfit" not in codes(found)


def test_equally_good_forms_part_outside_the_rows_as_their_formulas_do(search):
    table = PUBLISHED["white-coil"].table(0, 150)
    found = search(table, names=["De"])
    parting = found.partings[0]
    assert not table["De"].min() <= parting.at["De"] <= table["De"].max()
    values = {each.formula: wb.predict(each.fit, set=parting.at).predicted[0] for each in found.candidates}
    ours = values[found.recommended.formula]
    assert parting.deviations == pytest.approx(
        {key: 100 * (values[key] / ours - 1) for key in parting.deviations}, abs=1
    )
    assert "measure next" in found.to_text() and "parting" in [each.key for each in charts_of(found)]


def _sample(y):
    rng = np.random.default_rng(0)
    values = np.array([10 ** rng.uniform(0.5, 2, 60), rng.uniform(0.1, 0.9, 60)])
    return Sample.of(np.log(y(*values)), values, np.zeros(2, bool), np.arange(60) % 10, np.arange(60))


@pytest.mark.parametrize("kind", BRACKETS)
@pytest.mark.parametrize("leaf", ["power", "rest", "odds", "more", "neglog", "exp"])
def test_a_bracket_has_the_derivatives_and_the_value_of_its_formula(kind, leaf):
    sample = _sample(lambda A, x: A * x)
    inner = (multiplier(3 if kind == "logarithm" else -2), Factor(leaf, 1, value=0.3), Factor("log", 0, value=-0.4))
    parts = ((Factor("power", 0, value=0.2),), inner) if kind in PAIRS else (inner,)
    shape = Composed.of(tidy((Factor("power", 1, value=0.7), bracket(kind, *parts, power=1.3, fixed=False))))
    model, theta = ComposedModel(shape, sample), np.array([each.value for each in shape.factors])
    value, *rest = model.at(theta)
    by_steps = [(model.at(theta + step)[0] - model.at(theta - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(theta))]
    assert model.jacobian(*rest) == pytest.approx(np.array(by_steps), abs=1e-6)
    language = Language("y", None, [Group("A", "A"), Group("x", "x")], lambda _: False, lambda _: False)
    ways = list(spellings(_unfitted(shape, sample, theta), language))
    for written in ways:
        values = dict(zip("Ax", sample.values, strict=True)) | written.start
        assert np.log(evaluate(parse_equation(written.formula).right, values)) == pytest.approx(value)
    assert ways


def _unfitted(shape, sample, theta):
    return Trial(
        shape, ComposedModel(shape, sample), theta, np.zeros(len(sample)), 1.0, np.ones(len(theta), bool), True
    )


@pytest.mark.parametrize(("pole", "allowed"), [(104, False), (300, True)])
def test_a_form_with_a_pole_just_outside_the_rows_is_rejected(pole, allowed):
    sample = _sample(lambda A, x: 1 / (1 - A / pole))
    term = (multiplier(-4), Factor("power", 0, value=1))
    shape = Composed.of(tidy((bracket("difference", (), term, power=-1),)))
    with np.errstate(all="ignore"):
        trial = descend(shape, sample, Rules(), np.array([each.value for each in shape.factors]))
        assert trial.cost < 1e-9
        assert physics.holds(trial, Rules()) == allowed


def test_fit_takes_no_constant_of_a_steep_bracket_for_a_misspelt_column(search):
    rng = np.random.default_rng(0)
    p = 10 ** rng.uniform(5, 7, 100)
    found = search(
        {"Pressure": p, "y": rng.normal(1, 0.005, 100) / (1 + (p / 1e6) ** 3)}, forms="composed", max_constants=4
    )
    assert found.recommended.formula == "y = C / (1 + (Pressure / X0)^n_Pressure)"
    assert found.model.constants == pytest.approx({"C": 1, "X0": 1e6, "n_Pressure": 3}, rel=0.01)
