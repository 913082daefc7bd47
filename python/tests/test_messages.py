"""Errors and warnings."""

import pickle
import warnings

import pytest

import sojourn


def test_an_error_has_its_place_in_the_file(tmp_path):
    path = tmp_path / "bad.json"
    path.write_text('{"start": "a", "transitions": [\n  {"from": "a", "to": "b", "rat": 1}]}')
    with pytest.raises(sojourn.InputError) as caught:
        sojourn.load(path)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.cause, error.place) == ("syntax", (str(path), 2, 29))
        assert error.hint == "did you mean `rate`?"
        assert str(error).startswith(f"{path}:2:29: {error.message}\n")


def test_a_hint_has_keywords_where_the_command_has_flags(pumps):
    with pytest.raises(sojourn.InputError, match='`set={"c": "…"}`') as caught:
        pumps.sweep("mttf", over={"lambda": [1, 2]})
    assert (caught.value.cause, caught.value.names) == ("needs_value", ("c", "g"))
    with pytest.raises(sojourn.InputError, match="^set:1:5: "):
        pumps.solve("mttf", set={"c": "1+"})


@pytest.mark.parametrize(
    ("keyword", "call"),
    [
        ("max_file_size", lambda it, **bound: sojourn.Model(it.text, **bound)),
        ("max_nesting", lambda it, **bound: it.solve("((((mttf))))", **bound)),
        ("max_exponent", lambda it, **bound: it.solve("mttf^9", **bound)),
        ("max_states", lambda it, **bound: it.solve("mttf", **bound)),
        ("max_loops", lambda it, **bound: it.explain(**bound)),
        ("max_terms", lambda it, **bound: it.solve("mttf", form="expanded", **bound)),
        ("max_order", lambda it, **bound: it.solve("moment(3)", **bound)),
        ("max_points", lambda it, **bound: it.sweep("n", over={"n": [4, 5, 6]}, **bound)),
    ],
)
def test_a_limit_names_the_keyword_that_raises_it(keyword, call):
    raid = sojourn.example("raid")
    with pytest.raises(sojourn.LimitError, match=f"`{keyword}=N`") as caught:
        call(raid, **{keyword: 1})
    assert caught.value.limit == keyword
    call(raid, **{keyword: 10**6})


def test_a_simulation_has_its_own_limit(pumps, values):
    with pytest.raises(sojourn.LimitError) as caught:
        pumps.simulate("mttf", set=values, max_events=10)
    assert caught.value.limit == "max_events"


@pytest.mark.parametrize(
    ("kind", "call"),
    [
        (TypeError, lambda it: it.solve("mttf", sett={})),
        (TypeError, lambda it: it.solve("mttf", set="c=1")),
        (TypeError, lambda it: it.solve("mttf", set={"c": None})),
        (TypeError, lambda it: it.solve("mttf", set={1: 1})),
        (TypeError, lambda it: it.solve("mttf", digits=1.5)),
        (TypeError, lambda it: it.solve({"c": 1})),
        (TypeError, lambda it: it.check("mttf")),
        (TypeError, lambda it: it.check(equals=1)),
        (TypeError, lambda it: it.check(runs=10)),
        (TypeError, lambda it: sojourn.Model("pumps.json")),
        (TypeError, lambda it: sojourn.Model(it.text, set={"c": 1})),
        (sojourn.InputError, lambda it: it.solve("mttf", digits=0)),
        (sojourn.InputError, lambda it: it.solve("mttf", digits=10**30)),
        (sojourn.InputError, lambda it: it.solve("mttf", max_states=-1)),
        (sojourn.InputError, lambda it: it.solve("mttf", form="short")),
        (sojourn.InputError, lambda it: it.solve("1/0")),
        (sojourn.InputError, lambda it: it.solve("\0")),
        (sojourn.InputError, lambda it: it.solve().render("svg")),
        (sojourn.InputError, lambda it: it.draw("tree")),
        (sojourn.InputError, lambda it: it.sweep("mttf", over={"c": []})),
        (sojourn.InputError, lambda it: it.optimize("mttf", over={}, goal="max")),
        (sojourn.InputError, lambda it: sojourn.load("no such file")),
        (sojourn.InputError, lambda it: sojourn.example("none")),
        (sojourn.LimitError, lambda it: it.solve("(" * 100_000 + "1" + ")" * 100_000)),
        (sojourn.LimitError, lambda it: it.solve("9^9^9^9")),
    ],
)
def test_bad_input_is_an_exception(pumps, kind, call):
    with pytest.raises(kind):
        call(pumps)


def test_a_warning_is_issued_from_the_line_of_the_call(pumps):
    slip = sojourn.Model(pumps.text.replace('"rate": "lambda"}', '"rate": "lamda"}'))
    with pytest.warns(sojourn.ModelWarning, match="lamda") as issued:
        mttf = slip.solve("mttf")
    assert issued[0].filename == __file__
    assert mttf.warnings == (issued[0].message,)
    assert (mttf.warnings[0].cause, mttf.warnings[0].place.line) == ("slip", 9)
    with warnings.catch_warnings(), pytest.raises(sojourn.ModelWarning):
        warnings.simplefilter("error")
        slip.solve("mttf")
