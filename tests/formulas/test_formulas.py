import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench import InputError
from workbench.formulas import differentiate, evaluate, parse_condition, parse_equation, parse_expression, render

VALUES = {"a": 1.7, "b": 0.6, "x": 2.3}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("2^3^2", 512),
        ("2**3 · 2 × 3", 48),
        ("8/4/2 - 1 - 2", -2),
        ("2 * -3 + −1", -7),
        ("x² + x⁻¹", 2.3**2 + 1 / 2.3),
        ("[1 + 2]*1.5e1", 45),
        ("ln(x) - log(x) + log10(1000)", 3),
        ("min(a, b, x) + max(a, 1)", 2.3),
        ("atan(1)*4 - pi + tanh(0) + abs(-2)", 2),
    ],
)
def test_arithmetic_follows_the_usual_order(text, expected):
    assert evaluate(parse_expression(text), VALUES) == pytest.approx(expected)


def _combined(inner):
    binary = st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join)
    call = st.tuples(
        st.sampled_from(["exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "tanh", "-", ""]), inner
    )
    return binary | call.map(lambda each: f"{each[0]}({each[1]})")


EXPRESSIONS = st.recursive(st.sampled_from(["a", "b", "x", "2.0", "0.5"]), _combined, max_leaves=7)


@given(EXPRESSIONS)
@settings(max_examples=300)
def test_values_and_derivatives_are_those_of_python_by_the_complex_step(text):
    import cmath

    try:
        expected = eval(text, vars(math) | VALUES)
        slope = eval(text, vars(cmath) | VALUES | {"a": complex(1.7, 1e-30)}).imag * 1e30
    except (ArithmeticError, ValueError, TypeError):
        return
    value, slopes = differentiate(parse_expression(text), VALUES, ["a"])
    if isinstance(expected, float) and abs(expected) < 1e6 and abs(slope) < 1e6:
        assert value == pytest.approx(expected, rel=1e-7, abs=1e-9)
        assert not np.isfinite(slopes.get("a", 0)) or slopes.get("a", 0) == pytest.approx(slope, rel=1e-6, abs=1e-8)


@given(EXPRESSIONS)
def test_a_printed_formula_means_the_same_even_with_negative_constants(text):
    node = parse_expression(text)
    again = parse_expression(render(node, {"a": "-2.0"}))
    assert evaluate(again, VALUES) == pytest.approx(evaluate(node, VALUES | {"a": -2.0}), nan_ok=True, abs=1e-12)


@given(st.text(max_size=30) | st.text("ab1.e+-*/^()[],=<> '²_π", max_size=25))
@settings(max_examples=500)
def test_any_text_gives_a_tree_or_our_own_error(text):
    for parse in (parse_equation, parse_condition):
        with contextlib.suppress(InputError):
            assert parse(text) is not None


def test_a_caret_stands_under_the_fault():
    with pytest.raises(InputError) as error:
        parse_equation("Nu = C * * Ra")
    assert str(error.value).splitlines()[1:] == ["    Nu = C * * Ra", "             ^"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Nu = C Ra^n", "operator is missing"),
        ("Nu = 0,7 * Ra", "decimals with a point"),
        ("C * Ra^n", "left = right"),
        ("Nu = (C * Ra", r'"\)" is missing'),
        ("Nu = sqr(Ra)", "Did you mean sqrt"),
        ("y = __import__('os')", "not a function"),
        ("y = x.real", "is arithmetic"),
        ("y = x if x else 1", "operator is missing"),
        ("y = " + "(" * 51 + "x" + ")" * 51, "50 levels"),
        ("y = " + "-" * 3000 + "x", "50 levels"),
        ("y = x" + " + x" * 1000, "limit is 4,000"),
    ],
)
def test_what_is_not_arithmetic_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_equation(text)


def test_the_largest_formulas_that_are_allowed_work():
    assert evaluate(parse_expression("+".join(["x"] * 1990)), VALUES) == pytest.approx(1990 * 2.3)
    assert evaluate(parse_expression("(1+" * 50 + "x" + ")" * 50), VALUES) == pytest.approx(52.3)
    assert evaluate(parse_expression("9^9^9^9"), {}) == math.inf
