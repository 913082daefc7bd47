"""Python's numbers and SymPy's expressions, going in and coming out."""

from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
import sympy
from sympy import Rational

import sojourn

x, y, k = sympy.symbols("x y k")
ECHO = sojourn.Model({"source": 0, "sink": 1, "branches": [{"from": 0, "to": 1, "gain": "a"}]})


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.1, "0.1"),
        (-1e-300, "-1e-300"),
        (Fraction(1, 3), "0." + "3" * 40),
        (Decimal("1.00000000000000000000000001"), "1.00000000000000000000000001"),
        pytest.param(10**5000, "1e5000", id="huge"),
        (True, "1"),
        (numpy.True_, "1"),
        (numpy.int8(-3), "-3"),
        (numpy.float32(0.1), "0.1"),
        (numpy.float64(1e22), "10000000000000000000000"),
        (sympy.Float(0.1 + 0.2), "0.30000000000000004"),
        (sympy.Float("1.00000000000000000000000001", 30), "1.00000000000000000000000001"),
        (sympy.Float("1e400"), "1e400"),
    ],
)
def test_a_number_keeps_its_digits(number, text):
    assert Decimal(ECHO.solve("gain", set={"a": number}, digits=40).text) == Decimal(text)


@pytest.mark.parametrize(
    "expression",
    [
        -(x**2) / (3 * y) + (-x) ** 3 - 2.5 * x ** Rational(-1, 3),
        (x**y) ** x + x ** (y**x) + 1 / sympy.sqrt(x + y),
        sympy.E + sympy.exp(-x) * sympy.log(y),
        sympy.Abs(x - y) + sympy.Max(x, y, 1) / sympy.Min(x, y),
        sympy.floor(y) - sympy.ceiling(x) + sympy.Mod(-7, sympy.floor(y) + 1),
        sympy.Sum(sympy.binomial(4, k) * x**k / y, (k, 1, 4)),
        sympy.Integral(sympy.exp(-k * x * y), (k, 0, sympy.oo)),
        sympy.Piecewise((1, (x > 1) | sympy.Eq(y, 3)), (2, (x < y) & sympy.Ne(x, 0)), (3, True)),
    ],
    ids=str,
)
def test_an_expression_has_the_value_that_sympy_gives_it(expression):
    point = {x: Rational(3, 7), y: Rational(5, 2)}
    found = ECHO.solve("gain", set={"a": expression} | point, digits=12).value
    assert found == pytest.approx(float(expression.subs(point).doit()), rel=1e-10)


@pytest.mark.parametrize(
    "value",
    [
        sympy.pi,
        sympy.I * x,
        sympy.gamma(x),
        sympy.nan,
        sympy.Symbol("x + 1"),
        sympy.Symbol("true"),
        x + sympy.Symbol("x", positive=True),
        sympy.Piecewise((1, x > 1)),
        sympy.Integral(x, x),
        float("nan"),
    ],
    ids=str,
)
def test_what_would_change_its_meaning_is_refused(value):
    with pytest.raises(sojourn.InputError):
        ECHO.solve("gain", set={"a": value})


def test_a_dictionary_takes_expressions_numbers_and_laws():
    model = sojourn.Model(
        {
            "format": 1,
            "let": {y: Fraction(1, 3), "g": sympy.Function("deterministic")(x)},
            "positions": {0: (0, 0), 1: (1.5, 0), 2: numpy.array([3.0, 0.5])},
            "start": 0,
            "labels": {"down": (2,)},
            "transitions": [
                {"from": 0, "to": numpy.int64(1), "rate": 2 * y, "probability": 0.1},
                {"from": 1, "to": 2, "clock": "g"},
            ],
        }
    )
    assert model.solve("mttf").sympy() == x + 15
    with pytest.raises(sojourn.InputError, match="same name"):
        sojourn.Model({"let": {x: 1, "x": 2}})


def test_sympy_can_work_with_a_result(pumps):
    rate, mu, g = sympy.Symbol("lambda"), sympy.Symbol("mu"), sympy.Function("g")
    mttf, mdt = pumps.solve("mttf", "mdt", set={"c": 1})
    markov = sympy.sympify(mttf).replace(g, lambda s: mu / (s + mu))
    assert sympy.simplify(markov - (2 * rate + mu) / rate**2) == 0
    assert sympy.simplify(mdt.sympy().replace(g, lambda s: mu / (s + mu)).doit()) == 1 / mu


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("warm-standby", "variance"),
        ("warm-standby", "availability"),
        ("raid-general-rebuild", "variance"),
        ("osaki-cold-standby-identical", "mttf"),
        ("osaki-maintenance", "stay(ready)"),
    ],
)
def test_an_answer_is_taken_back_as_it_is_and_through_sympy(name, query):
    model = sojourn.example(name)
    answer = model.solve(query, form="nested")
    assert model.check(query, answer)
    assert model.check(query, answer.sympy())
    assert not model.check(query, 2 * answer.sympy())
