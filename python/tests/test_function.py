"""A query at many points."""

import math

import mpmath
import numpy
import pandas
import pytest

import sojourn


@pytest.fixture
def mttf(pumps):
    """It is (2*lambda + mu)/lambda^2."""
    return pumps.function("mttf", ["lambda", "mu"], set={"c": 1, "g": "exponential(mu)"})


def test_digits_hold_where_floats_cancel(pumps):
    function = pumps.function("mttf", "lambda", set={"c": 1, "g": "deterministic(8)"})
    rates = numpy.logspace(-100, 2, 2000)
    with mpmath.workdps(50):
        exact = [(1 - 1 / mpmath.expm1(-8 * it)) / it for it in map(mpmath.mpf, rates)]
    assert function.is_compiled
    numpy.testing.assert_allclose(function(rates), numpy.array(exact, float), rtol=1e-15)


def test_the_result_is_of_the_kind_of_the_arguments(mttf):
    assert mttf(1, 2) == mttf(mu=2, lambda_=1) == mttf(numpy.float32(1), mu=2) == 4
    assert type(mttf(numpy.float64(1), 2)) is float
    assert mttf([1, 2], 4) == mttf(range(1, 3), (4, 4)) == [6, 2]
    grid = mttf(numpy.array([[1], [2]]), [4, 8, 12])
    assert grid.tolist() == [[6, 10, 14], [2, 3, 4]] and grid.flags.writeable
    assert mttf(pandas.Series([1, 2]), 4).tolist() == [6, 2]
    assert mttf(numpy.arange(1, 5, dtype=">f4")[::-2], 8).tolist() == [1, 3]
    assert (mttf([], 1), mttf(numpy.empty((0, 3)), 1).shape) == ([], (0, 3))


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ([1], {}),
        ([1, 2, 3], {}),
        ([1], {"lambda_": 2}),
        ([1], {"nu": 2}),
        ([1, "2"], {}),
        ([1, 2j], {}),
        ([1, numpy.array([2j])], {}),
    ],
)
def test_wrong_arguments_are_type_errors(mttf, values, named):
    with pytest.raises(TypeError):
        mttf(*values, **named)


def test_lists_must_be_equally_long(mttf):
    with pytest.raises(ValueError, match="different lengths"):
        mttf([1, 2], [1, 2, 3])


def test_a_point_that_fails_is_nan_among_others_and_an_error_alone(mttf):
    with pytest.warns(
        sojourn.ModelWarning, match="2 of 3 points; the first is lambda=-1.*negative"
    ):
        found = mttf([-1, 1, math.nan], 2)
    assert found == pytest.approx([math.nan, 4, math.nan], nan_ok=True)
    with pytest.raises(sojourn.InputError, match="negative"):
        mttf(-1, 2)


def test_a_value_beyond_floats_is_not_passed_off_as_infinite(mttf):
    with pytest.warns(sojourn.ModelWarning, match="outside the range.*e400"):
        assert mttf(1e-200, 2) == math.inf


def test_a_name_may_be_a_time_or_decide_the_structure():
    raid, values = sojourn.example("raid"), {"n": 3, "lambda": 1, "mu": 0}
    reliability = raid.function("reliability(t)", "t", set=values | {"p": 0})
    assert reliability([0.5, 2]) == pytest.approx([math.exp(-1.5), math.exp(-6)], rel=1e-14)
    mttf = raid.function("mttf", "p", set=values)
    assert not mttf.is_compiled and mttf([0, 1]) == pytest.approx([1 / 3, 5 / 6])
