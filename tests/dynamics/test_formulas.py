"""The equation language. Values are compared with Python's own arithmetic, so nothing here has to be compiled."""

import ast
import math
import random

import numpy as np
import pytest
import sympy as sp

import ecochaos as ec
from ecochaos.dynamics import formulas
from ecochaos.dynamics.formulas import Formula

X = sp.Symbol("x")
PYTHON = {
    name: getattr(math, name)
    for name in ["exp", "log", "sqrt", "sin", "cos", "atan", "tanh", "floor", "ceil", "log10", "log2", "pi"]
}
PYTHON |= {"Abs": abs, "Max": max, "Min": min, "Mod": lambda a, b: a % b, "sign": np.sign}
PYTHON |= {"Heaviside": lambda u: np.heaviside(u, 0.5)}


def run(tree, **values):
    return eval(ast.unparse(tree), PYTHON | values)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("1 if 0<x<1 else 0", lambda x: 0 < x < 1),
        ("1 if 2 > x >= 1 > x/3 else 0", lambda x: 1 <= x < 2),
        ("1 if not 0 <= x < 1 else 0", lambda x: x < 0 or x >= 1),
        ("1 if not (x < 0 or not x <= 1) and x < 3 else 0", lambda x: 0 <= x <= 1),
        ("5 if x else 7", lambda x: 5 if x else 7),
        ("x - 3*(x > 1) + (0 < x < 1)", lambda x: x - 3 * (x > 1) + (0 < x < 1)),
        (
            "log10(x + 2) + log2(x + 3) + log(x + 4, 3)",
            lambda x: np.log([x + 2, x + 3, x + 4]) @ (1 / np.log([10, 2, 3])),
        ),
        ("ceil(x) + pow(x, 3) + arctan(x) + Exp(x)", lambda x: math.ceil(x) + x**3 + math.atan(x) + math.exp(x)),
        ("2·x × (1 − x²) ÷ 4 – (x + 2)⁻¹ + 2ˣ", lambda x: x * (1 - x * x) / 2 - 1 / (x + 2) + 2**x),
        ("1 if 0 ≤ x ≤ 1 else 0", lambda x: 0 <= x <= 1),
        ("2*x  # births\n - 1  # the harvest", lambda x: 2 * x - 1),
        ("abs(exp(x))", math.exp),
        ("(1 + 1/10^9)^(10^9)*x", lambda x: math.e * x),
    ],
)
def test_what_people_type_means_what_they_meant(text, meaning):
    model = ec.Map({"x": text})
    assert model.parameters == ()
    for x in (-1, 0, 0.5, 1, 1.5, 2):
        assert run(Formula(text).tree, x=x) == pytest.approx(float(meaning(x)), rel=1e-6)
        assert float(model.equations["x"].subs(X, x)) == pytest.approx(float(meaning(x)), rel=1e-6)
    assert eval(repr(model), {"Map": ec.Map}).equations == model.equations


def test_conditions_reach_the_kernels():
    model = ec.Map({"x": "x/4 + 2*(not x > 0.25) if 0 < x < 1 else x/8"}, start=0.5)
    assert ec.orbit(model, steps=3)["x"].tolist() == [0.5, 0.125, 2.03125, 2.03125 / 8]


@pytest.mark.parametrize(
    ("equations", "advice"),
    [
        ({"N": "r*N*(1 - N(t-tau))"}, "delays are not supported"),
        ({"x": "r*x*(1 - x[n-1])"}, "delays are not supported"),
        ({"N": "r*N_{t-1}"}, "delays are not supported"),
        ({"x": "r*x[n]"}, "write x alone"),
        ({"N": "r*N(t)"}, "write N alone"),
        ({"N": "r*N_t*(1 - N_t)"}, "Write N alone"),
        ({"N": "dN/dt = r*N"}, "only the right-hand side"),
        ({"x": "x[n+1] = r*x[n]"}, "only the right-hand side"),
        *[({key: "r*N"}, "Write 'N', not") for key in ("dN/dt", "dNdt", "dN", "N'", "N_next", "N[t+1]", "N_{t+1}")],
        ({"x": "1 if x == 0 else x"}, "use < or >"),
        ({"x": "1 if x != 0 else x"}, "use < or >"),
        ({"x": "1 if x = 0 else x"}, "compare with <"),
        ({X: sp.Piecewise((1, sp.Eq(X, 0)), (X, True))}, "use < or >"),
        ({"x": "1 if (x > 0) & (x < 1) else 0"}, "`and`"),
        ({"x": "x > 0 and 2"}, "a if x < 1 else b"),
        ({"x": "1 + (x > 0 and 2)"}, "join conditions, not numbers"),
        ({"x": "1 if x > 0"}, "a if x < 1 else b"),
        ({"x": "np.where(x > 0, 1, 0)"}, "a if x < 1 else b"),
        ({"x": "r*x*[1 - x]"}, "round brackets"),
        ({"x": "1 - a*|x|"}, "abs(x)"),
        ({"x": "√x"}, "sqrt(x)"),
        ({"x": "sin^2(x)"}, "sin(x)^2"),
        ({"x": r"\frac{x}{2}"}, "not LaTeX"),
        ({"x": "0,5*x"}, "with a point"),
        ({"x": "x*10% - h"}, "0.05"),
        ({"x": "x*(-8)^(1/3)"}, "real number"),
        ({X: X + sp.I}, "real number"),
        ({"x": "Mod(x, 0)"}, "real number"),
        *[
            ({"x": text}, "1e308")
            for text in ("x*9^9^9", "(9*x)^9^9", "x/9^9^9", "9^-9^9", "exp(9^9*log(9))", "exp(exp(exp(9)))", "1e999*x")
        ],
        ({"x": " + ".join(["x"] * 600)}, "at most 150 terms"),
        ({"x": " + ".join(["x"] * 160)}, "at most 150 terms"),
        ({"x": "sin(" * 21 + "x" + ")" * 21}, "20 levels"),
        ({"x": "-" * 5000 + "x"}, "20 levels"),
        ({"x": " + ".join(["x*x*x*x*x*x*x*x*x*x*x"] * 100)}, "at most 1,000 operations"),
        ({"x": "1 if (x > 1) + (x > 2) + (x > 3) + (x > 4) > a else 0"}, "at most 4 comparisons"),
        ({"x": "Mod((x + a + 1)^999, x + 2)"}, "at most 1,000 terms"),
        ({"x": "x + " * 10**5 + "x"}, "at most 10,000 characters"),
    ],
)
def test_other_notation_is_told_what_to_type(equations, advice):
    with pytest.raises(ValueError) as error:
        ec.Map(equations)
    assert advice in str(error.value) and len(str(error.value)) < 400


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("E^x", "write exp(x)"),
        ("sin(π*x)", "write pi"),
        ("x*sin(t)", "'t': 't + 1'"),
        ("x*(1 - x_n)", "write x alone"),
        ("exp^x", "write exp(x)"),
        ("rx*(1 - x)", "write r*x"),
    ],
)
def test_a_name_that_was_not_meant_as_a_parameter_is_explained(text, advice):
    with pytest.raises(TypeError, match="Missing a value") as error:
        ec.orbit(ec.Map({"x": text}, start=1))
    assert advice in str(error.value)


@pytest.mark.parametrize("text", ["e^x", "x*e**(r*(1-x))", "e*x*e^(-x)", "eˣ"])
def test_e_stays_a_parameter_but_not_silently(text):
    with pytest.warns(UserWarning, match=r"write exp\(x\)"):
        assert "e" in ec.Map({"x": text}).parameters


def test_a_letter_is_one_name_however_it_is_typed():
    micro, phi = "\N{MICRO SIGN}", "\N{GREEK PHI SYMBOL}"
    model = ec.Map({micro: f"λ*{micro}*x₁", "x₁": phi, phi: "x1"}, start={micro: 1, "x₁": 2, phi: 3})
    assert model.parameters == ("λ",) and model.start == (1, 2, 3)
    assert model.jacobian_at({micro: 1, "x₁": 2, phi: 3}, λ=5).tolist() == [[10, 5, 0], [0, 0, 1], [0, 1, 0]]


def test_a_steep_late_sigmoid_keeps_its_slope():
    slope = Formula(ec.Map({"x": "1/(1 + exp(-20*(x - 50.5)))"}).jacobian[0])
    assert run(slope.tree, x=50.5) == pytest.approx(20 / 4)


def test_the_longest_sum_has_a_slope_that_can_be_written():
    model = ec.Map({"x": " + ".join(f"x*sin(x + {k})" for k in range(formulas.MOST_IN_A_ROW - 3))})
    expected = sum(math.sin(1 + k) + math.cos(1 + k) for k in range(formulas.MOST_IN_A_ROW - 3))
    assert run(Formula(model.jacobian[0]).tree, x=1) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "sides"),
    [("1 - 2*abs(x)", (2, -2)), ("Min(2*x, -2*x)", (2, -2)), ("3*Max(x, 0) + 5*Min(x, 0)", (3, 5))],
)
def test_a_kink_has_the_slope_of_one_side(text, sides):
    assert ec.Map({"x": text}).jacobian_at(0)[0] in sides


def random_formula(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(
            ["x", "x", "x", "x", "a", "a", "0", "1", "2", "9", "0.5", "3.7", "800.0", "1e-300", "99999999999", "pi"]
        )
    shapes = ["({} + {})", "({} - {})", "{}*{}", "{}/{}", "({})^({})", "-{}", "Max({}, {})", "Min({}, {})"]
    shapes += ["Mod({}, {})", "({} if {} < {} else {})", "({} if not {} < x <= {} else {})", "({} > {})*{}"]
    shapes += [
        f"{name}({{}})"
        for name in ["exp", "log", "sqrt", "abs", "sin", "atan", "tanh", "floor", "sign", "Heaviside", "log10"]
    ]
    shape = rng.choice(shapes)
    return shape.format(*(random_formula(rng, depth - 1) for _ in range(shape.count("{}"))))


def mistyped(rng, text):
    noise = [*"()[]{}^*/+-=<>!,.;:'\"\\|&%@#_ \n\0²·−√πµ٣é", " if ", " not ", " in ", "lambda ", "9^9^9", "1j", "True"]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(["", *noise]) + text[at + rng.randint(0, 2) :]
    return text


def check_model_or_error(text):
    """Return whether the text is a model, which then has a slope that can be compiled, and survives being saved."""
    try:
        model = ec.Map({"x": text})
    except ValueError as error:
        assert str(error).startswith("Cannot read") or "cannot name" in str(error), text
        return False
    try:
        assert Formula(model.jacobian[0]).names <= {"x", *model.parameters}, text
    except ValueError as error:
        assert "out of range" in str(error), text
    assert eval(repr(model), {"Map": ec.Map}).equations == model.equations, text
    return True


@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_model_or_a_clear_error(seed):
    rng = random.Random(seed)
    sound = [check_model_or_error(random_formula(rng, 3)) for _ in range(100)]
    damaged = [check_model_or_error(mistyped(rng, random_formula(rng, 2))) for _ in range(500)]
    assert sum(sound) > 50 and 0 < sum(damaged) < 250
