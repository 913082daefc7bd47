"""Each command as a method, with values that are worked out by hand."""

import json
import math
import pickle

import pytest
from pytest import approx

import sojourn

UNIT = {
    "start": "up",
    "labels": {"down": ["out"]},
    "transitions": [
        {"from": "up", "to": "out", "rate": "lambda"},
        {"from": "out", "to": "up", "rate": "mu"},
    ],
}
PRISM = """ctmc const bool slow; module m x: [0..1]; [] x=0 -> (slow ? 1 : 4) : (x'=1); endmodule
label "down" = x=1;"""


def test_a_model_comes_from_a_dictionary_or_any_text():
    unit = sojourn.Model(UNIT)
    assert (unit.kind, json.loads(unit.text)) == ("state_list", UNIT)
    assert sojourn.Model(unit.text).solve("availability").text == "mu/(lambda + mu)"
    edges = sojourn.Model("from,to,gain\nin,out,a\nout,out,b")
    assert edges.solve("gain", from_="in", to="out").text == "a/(1 - b)"
    assert sojourn.Model(PRISM).solve("mttf", set={"slow": False}).value == 0.25


def test_a_file_called_minus_is_not_standard_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-").write_text(json.dumps(UNIT))
    assert sojourn.load("-").solve("mttf").text == "1/lambda"


def test_the_library_of_examples_and_the_schema(root):
    assert sorted(sojourn.examples()) == sorted(it.stem for it in root.glob("graphs/*.json"))
    assert "warm standby" in sojourn.examples()["warm-standby"]
    assert "transitions" in json.dumps(sojourn.schema())


def test_an_outline_names_the_states(pumps):
    outline = pumps.outline(set={"c": 0.5})
    assert (outline.parameters, outline.clocks) == ({"c": "0.5", "lambda": None}, {"g": None})
    assert (outline.start, outline.labels["down"]) == ("both", ["stuck", "none"])
    assert ("one", "none") in outline.transitions


def test_a_formula_is_worked_on_further(pumps):
    mttf = pumps.solve("mttf", set={"c": 1})
    assert (mttf.symbols, mttf.laws, mttf.value, mttf.bound) == (("lambda",), ("g",), None, None)
    markov = mttf.substitute({"g": "exponential(mu)"})
    assert markov.in_form("expanded").text == "(2*lambda + mu)/lambda^2"
    assert markov.derivative("mu").latex == r"\frac{1}{\lambda^{2}}"
    assert markov.function()(0.5, 2) == 12
    with pytest.raises(TypeError, match="is a formula"):
        float(mttf)


def test_numbers_of_every_size(pumps, values):
    mttf = pumps.solve("mttf", set=values)
    assert (mttf.value, type(mttf.value), mttf.bound, f"{mttf:.1f}") == (12, float, "exact", "12.0")
    assert pumps.solve("mttf/9", set=values, digits=30).text == "1." + "3" * 29
    huge = pumps.solve("mttf", set=values | {"lambda": 1e-200}, digits=3)
    assert (huge.text, huge.value) == ("2.00e400", None)
    with pytest.raises(OverflowError):
        float(huge)
    with pytest.warns(sojourn.ModelWarning, match="infinite"):
        assert pumps.solve("mttf", set=values | {"lambda": 0}).value == math.inf


def test_several_queries_make_a_solution(pumps, values):
    mttf, availability = solution = pumps.solve("mttf", "availability", set=values)
    assert (mttf.value, availability.value) == (12, approx(20 / 21))
    assert solution["availability"] is solution[1] is availability
    assert "mttf" in solution and "mtbf" not in solution
    assert len(pumps.solve(["mttf"])) == 1
    assert [answer.query for answer in pumps.solve()] == ["transform", "mttf", "availability"]
    with pytest.raises(KeyError):
        solution["mtbf"]


def test_an_analysis_answers_as_the_model_does(pumps):
    analysis = pumps.analysis(set={"c": 1})
    assert analysis.solve("mttf").text == pumps.solve("mttf", set={"c": 1}).text
    assert str(analysis.solve()) == str(pumps.solve(set={"c": 1}))


def test_start_end_and_labels(pumps, values):
    assert pumps.solve("mttf", set=values, from_="one").value == 10
    assert pumps.solve("mttf", set=values, to="one").value == 2
    idle = pumps.solve("fraction(idle)", set=values, label={"idle": "not busy"})
    assert idle.value == approx(16 / 21)
    disks = {"n": 3, "lambda": 1, "mu": 0}
    raid = sojourn.example("raid")
    (variable,) = json.loads(raid.text)["variables"]
    assert raid.solve("mttf", set=disks, from_={variable: 1}).value == 1.5


def test_a_check_proves_or_gives_a_counterexample(pumps):
    assert pumps.check("mttf", "(1 + c/(1 - c*g(lambda)))/lambda").verdicts[0].outcome == "proven"
    wrong = pumps.check("mttf", "2/lambda")
    point = wrong.verdicts[0].counterexample
    assert not wrong and abs(pumps.solve("mttf - 2/lambda", set=point).value) > 0.1
    claims = sojourn.example("warm-standby").check(simulate=True, runs=500)
    assert claims and claims.verdicts[0].reference == "Osaki 3.25"
    assert all(it.simulated.low <= float(it.derived) <= it.simulated.high for it in claims.trials)
    alone = pumps.check("mttf", simulate=True, runs=500)
    assert (alone.verdicts, [it.outcome for it in alone.trials]) == ((), ["agrees"])


def test_a_sweep_is_a_table(pumps, values):
    over = {"g": ["exponential(2)", "exponential(1)"], "lambda": "0.5:1:0.5"}
    sweep = pumps.sweep("mttf", over=over, set=values)
    assert (len(sweep), sweep["mttf"], sweep["lambda"]) == (4, [12, 4, 8, 3], [0.5, 1, 0.5, 1])
    frame = sweep.to_pandas()
    assert list(frame.columns) == ["g", "lambda", "mttf"] and frame["mttf"].dtype == float
    assert frame.iloc[2].tolist() == ["exponential(1)", 0.5, 8]
    assert sweep.plot(y_scale="log").render("svg") != sweep.plot(y_scale="linear").render("svg")


def test_a_sweep_tells_of_what_it_cannot_hold(pumps, values):
    with pytest.warns(sojourn.ModelWarning) as issued:
        sweep = pumps.sweep("mttf", over={"lambda": [-1, "1/2", 1e-200]}, set=values)
    assert sweep["lambda"] == [-1, 0.5, 1e-200]
    assert sweep["mttf"] == approx([math.nan, 12, math.inf], nan_ok=True)
    assert [it.message.cause for it in issued] == ["left_out", "few_digits"]
    assert "lambda=-1" in sweep.failures[0]


def test_sensitivity():
    found = sojourn.Model(UNIT).sensitivity("availability", set={"lambda": 1, "mu": 3})
    assert found.value == 0.75
    assert found.to_pandas().loc["mu"].tolist() == [3, 1 / 16, 0.25]


def test_optimize_finds_either_end_of_the_scale():
    bump = sojourn.Model("from,to,gain\nin,out,x/(4 + x^2)")
    ends = {"from_": "in", "to": "out"}
    best = bump.optimize("gain", over={"x": (0, 10)}, goal="max", **ends)
    assert (best.name, best.point, best.value, best.is_on_boundary) == ("x", 2, 0.25, False)
    with pytest.warns(sojourn.ModelWarning, match="end of the range"):
        worst = bump.optimize("gain", over={"x": "1:16"}, goal="min", **ends)
    assert (worst.point, worst.is_on_boundary) == (16, True)


def test_a_simulation_covers_the_mean_and_follows_its_seed(pumps, values):
    def simulate(seed):
        return pumps.simulate("mttf", runs=2e3, seed=seed, confidence=0.9999, set=values)

    simulation = simulate(5)
    assert simulation["mttf"].low < 12 < simulation["mttf"].high < 14
    assert (simulation.runs, simulation.seed, simulation.confidence) == (2000, 5, 0.9999)
    assert simulate(5)[0] == simulation[0] != simulate(6)[0]
    assert simulation.to_pandas().loc["mttf", "value"] == simulation[0].value


@pytest.mark.parametrize(
    ("arguments", "call"),
    [
        ("solve --format latex", lambda it: it.solve().render("latex")),
        ("solve mttf --form nested", lambda it: it.solve("mttf", form="nested").render("text")),
        ("explain --format json", lambda it: it.explain().render("json")),
        ("draw --graph flow", lambda it: it.draw("flow").render("dot")),
        ("report --query mtbf", lambda it: it.report("mtbf").render("latex")),
    ],
)
def test_a_page_is_what_the_command_prints(pumps, python, arguments, call):
    command, *rest = arguments.split()
    assert python("-m", "sojourn", command, pumps.name, *rest).communicate()[0] == call(pumps)


def test_the_ending_chooses_the_format_and_the_model_is_safe(pumps, tmp_path):
    pumps.draw().save(tmp_path / "states.PNG")
    assert (tmp_path / "states.PNG").read_bytes() == pumps.draw().png()
    assert pumps.draw().png().startswith(b"\x89PNG")
    pumps.report().save(tmp_path / "report.tex")
    assert r"\begin{document}" in (tmp_path / "report.tex").read_text()
    with pytest.raises(sojourn.InputError, match=r"must end in \.tex or \.html"):
        pumps.report().save(tmp_path / "report.pdf")
    copy = tmp_path / "pumps.json"
    copy.write_text(pumps.text)
    with pytest.raises(sojourn.InputError, match="it is the input file"):
        sojourn.load(copy).solve().save(copy)
    assert copy.read_text() == pumps.text


def test_every_result_survives_a_pickle(pumps, values):
    def copy(it):
        return pickle.loads(pickle.dumps(it))

    sweep = pumps.sweep("mttf", over={"lambda": [1, 2]}, set=values)
    results = [
        pumps.solve("mttf"),
        pumps.solve(),
        pumps.explain(),
        pumps.check("mttf", 1),
        sweep,
        sweep.plot(),
        pumps.sensitivity(set=values),
        pumps.optimize("lambda*(2 - lambda)", over={"lambda": (0.5, 2)}, goal="max", set=values),
        pumps.simulate("mttf", runs=500, set=values),
        pumps.draw(),
        pumps.report(),
    ]
    for result in results:
        assert (repr(copy(result)), str(copy(result))) == (repr(result), str(result))
    assert copy(sweep).plot().render("svg") == sweep.plot().render("svg")
    markov = copy(pumps).solve("mttf").substitute({"c": 1, "g": "exponential(mu)"})
    assert copy(copy(markov).function())(0.5, 2) == 12
    assert copy(pumps.analysis(set=values)).solve("mttf").value == 12


def test_properties_of_a_prism_model(tmp_path):
    coin = sojourn.Model(
        "dtmc module coin heads : bool; [] !heads -> 0.5 : (heads'=true) + 0.5 : true; endmodule"
    )
    (listed := tmp_path / "coin.props").write_text('"soon": P=? [ F<=3 heads ];')
    soon, sure, likely = coin.solve(
        properties=listed, property=["P>=1 [ F heads ]", "P>0.5 [ X heads ]"]
    )
    assert (soon.query, soon.value, bool(sure), bool(likely)) == ("soon", 0.875, True, False)
