import lmfit
import numpy as np
import pytest
from helpers import POWER_LAW, codes, finding, power_law, stderrs, values
from scipy.optimize import least_squares

import workbench as wb
from workbench.fitting.solving.solver import solve


@pytest.mark.parametrize(
    ("kind", "residual"),
    [("log", lambda p, y: np.log(p / y)), ("relative", lambda p, y: p / y - 1), ("absolute", lambda p, y: p - y)],
)
def test_each_kind_of_residual_agrees_with_lmfit(kind, residual):
    table = power_law()
    fit = wb.fit(table, POWER_LAW, residual=kind)
    theirs = lmfit.minimize(
        lambda p: residual(p["C"] * table["Re"] ** p["n"].value * table["Pr"] ** p["m"].value, table["Nu"]),
        lmfit.create_params(C=0.02, n=0.8, m=0.4),
        xtol=1e-13,
        ftol=1e-13,
    )
    assert values(fit) == pytest.approx([each.value for each in theirs.params.values()], rel=1e-5)
    assert stderrs(fit) == pytest.approx([each.stderr for each in theirs.params.values()], rel=1e-3)
    assert fit.residual_sum_of_squares == pytest.approx(theirs.chisqr)
    assert fit.correlation_matrix["C"]["n"] == pytest.approx(theirs.params["C"].correl["n"], abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_two_blended_laws_need_no_starting_values(seed):
    rng = np.random.default_rng(seed)
    Re, Ra = 10 ** rng.uniform(2, 5, 150), 10 ** rng.uniform(5, 10, 150)

    def law(a, m, b, n):
        return ((a * Re**m) ** 3 + (b * Ra**n) ** 3) ** (1 / 3)

    Nu = law(0.6, 0.5, 0.5, 0.25) * np.exp(rng.normal(0, 0.03, 150))
    fit = wb.fit({"Re": Re, "Ra": Ra, "Nu": Nu}, "Nu = ((a*Re^m)^3 + (b*Ra^n)^3)^(1/3)")
    from_truth = least_squares(lambda p: np.log(law(*p) / Nu), [0.6, 0.5, 0.5, 0.25], xtol=1e-14, ftol=1e-14)
    assert values(fit) == pytest.approx(from_truth.x, rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "law", "truth"),
    [
        ("y = a - b*x^c", lambda x, a, b, c: a - b * x**c, [50, 2, 0.7]),
        ("y = a*x^b * (1 + c*x^d)", lambda x, a, b, c, d: a * x**b * (1 + c * x**d), None),
        ("y = a*exp(-x/b) + c", lambda x, a, b, c: a * np.exp(-x / b) + c, [5e4, 12, 800]),
        ("y = a*x/(b + x)", lambda x, a, b: a * x / (b + x), [3e-4, 9]),
        ("y = a*x^b", lambda x, a, b: a * x**b, [-3, 1.5]),
        ("y = max(a*x^b, c)", lambda x, a, b, c: np.maximum(a * x**b, c), [2, 0.8, 9]),
    ],
)
def test_exact_data_give_back_their_constants(formula, law, truth):
    x = np.geomspace(0.5, 60, 40)
    y = law(x, *(truth or [2, 0.3, 0.01, 1.5]))
    fit = wb.fit({"x": x, "y": y}, formula)
    assert fit.points["predicted"] == pytest.approx(y, rel=1e-7)
    assert truth is None or values(fit) == pytest.approx(truth, rel=1e-6)


def test_constants_that_run_off_give_no_numbers(cli, write, monkeypatch):
    solved = []

    def solve_once(*arguments):
        """The JSON and the text tell of the same search, which is long."""
        solved[:] = solved or [solve(*arguments)]
        return solved[0]

    monkeypatch.setattr("workbench.fitting.solving.estimators.solve", solve_once)
    # A logarithm is the limit of a + b x^c as c goes to 0, and is never reached.
    rows = "".join(f"{x},{5 + 2 * float(np.log(x))!r}\n" for x in range(1, 30))
    out = cli("fit", write("x,y\n" + rows), "y = a + b*x^c", "--json", status=1).json
    assert not out["converged"]
    assert [each["code"] for each in out["findings"]] == ["not-converged"]
    assert {each["value"] for each in out["constants"].values()} == {None}
    assert "NOT CONVERGED" in cli("fit", write("x,y\n" + rows), "y = a + b*x^c", status=1).stdout


@pytest.mark.parametrize("residual", ["log", "relative"])
@pytest.mark.parametrize("method", ["t", "jackknife", "profile", "bootstrap"])
def test_a_constant_at_its_bound_is_the_fit_with_it_fixed(residual, method):
    table = power_law()
    fit = wb.fit(table, POWER_LAW, bound={"m": "0:0.3"}, residual=residual, intervals=method, samples=100)
    assert values(fit) == pytest.approx(values(wb.fit(table, POWER_LAW, fix={"m": 0.3}, residual=residual)), rel=1e-7)
    assert fit.constants["m"].low < fit.constants["m"].high == 0.3
    assert finding(fit, "at-bound").names == ("m",)


def test_a_bound_that_is_not_reached_changes_nothing():
    table = power_law()
    fit = wb.fit(table, POWER_LAW, bound={"m": (0, None), "C": (0, 1)})
    assert values(fit) == pytest.approx(values(wb.fit(table, POWER_LAW)))
    assert "at-bound" not in codes(fit)


def test_rows_that_the_formula_cannot_take_are_listed():
    fit = wb.fit({"x": [1, 2, 0, 4, -5, 6], "y": [2, 4.1, 1, 8, 3, 12]}, "y = a*x^b")
    assert [(each.row, "not positive" in each.reason) for each in fit.rows.excluded] == [(4, True), (6, True)]


def test_a_left_side_with_both_signs_takes_absolute_residuals():
    fit = wb.fit({"x": [0, 1, 2, 3], "y": [-1, 0, 1.2, 1.9]}, "y = k*x + q")
    assert fit.residual == "absolute"
    assert values(fit) == pytest.approx(np.polyfit([0, 1, 2, 3], [-1, 0, 1.2, 1.9], 1))


def test_lmfit_takes_over_where_the_fit_ends():
    fit = wb.fit(power_law(), POWER_LAW, fix={"m": 0.4})
    theirs = fit.to_lmfit().minimize()
    assert not theirs.params["m"].vary
    assert [each.value for each in theirs.params.values()] == pytest.approx(values(fit), rel=1e-6)
    assert theirs.params["n"].stderr == pytest.approx(fit.constants["n"].stderr, rel=1e-3)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("Nu = C * Ree^n", {}, "Did you mean Re?"),
        ("Nu = C * re^n", {}, "Did you mean Re?"),
        ("Nu = C * Re^n * width^m", {}, "width is not a column"),
        ("Nu = C * Re^n * Ra^m", {}, "--case"),
        ("Nuu = C * Re^n", {}, "Did you mean Nu?"),
        (POWER_LAW, {"fix": "z=1"}, "there is no z"),
        (POWER_LAW, {"fix": "n=high"}, "not a number"),
        (POWER_LAW, {"bound": "n=1:0"}, "lower end"),
        (POWER_LAW, {"where": "row < 5"}, "3 usable rows cannot fit 3 constants"),
        (POWER_LAW, {"by": "lab"}, "no column or quantity lab"),
        (POWER_LAW, {"intervals": "jacknife"}, "Did you mean jackknife"),
        (POWER_LAW, {"level": 2}, "between 0 and 1"),
        (POWER_LAW, {"estimator": "odr"}, "needs uncertainties"),
        (POWER_LAW, {"estimator": "mixed"}, "two or more sources"),
        (POWER_LAW, {"cas": "forced"}, "Did you mean case"),
    ],
)
def test_bad_requests_say_what_to_do(formula, options, message):
    with pytest.raises(wb.InputError, match=message.replace("?", r"\?")):
        wb.fit(power_law(), formula, **options)


def test_an_option_makes_a_known_name_a_constant(ayad):
    with pytest.raises(wb.InputError, match="--start x=1"):
        wb.fit(ayad, "Nu = C * Ra^x", case="tube-outside")
    fit = wb.fit(ayad, "Nu = C * Ra^x", case="tube-outside", start="x=1")
    assert fit.constants["x"].value == pytest.approx(
        np.polyfit(np.log(fit.points["Ra"]), np.log(fit.points["Nu"]), 1)[0]
    )


def test_a_zero_under_a_root_does_not_stop_the_fit():
    from scipy.optimize import least_squares

    z, y = np.arange(7.0), np.array([1.01, 1.6, 2.02, 2.31, 2.64, 2.88, 3.17])
    expected = least_squares(lambda c: np.log((c[0] + (z / c[1]) ** c[2]) / y), [1, 2, 0.7]).x
    fit = wb.fit({"z": z, "y": y}, "y = a + (z / z0)^n", start={"a": 1, "z0": 2, "n": 0.7})
    assert [each.value for each in fit.constants.values()] == pytest.approx(expected, rel=1e-5)


def test_a_negative_start_lets_a_multiplier_be_negative():
    z = -np.arange(1.0, 5)
    fit = wb.fit({"z": z, "y": np.sqrt(-2 * z)}, "y = sqrt(C * z)", start={"C": -1})
    assert fit.constants["C"].value == pytest.approx(-2)
