//! The library beyond the commands: builders, analyses, formulas, functions and typed warnings.

use rayon::prelude::*;
use sojourn::{
    Analysis, Cause, Earned, ErrorKind, Event, Example, Form, Format, Formula, Function, Goal,
    Limit, Model, ModelBuilder, ModelKind, Monitor, Options, Rule, Sampling, Term, Value, Warning,
    WarningCause,
};

const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Analysis, Formula, Function, ModelBuilder, Warning)>();
};

fn standby() -> Model {
    Example::named("warm-standby").unwrap().model().unwrap()
}

fn with(values: &[(&str, &str)]) -> Options {
    values.iter().fold(Options::new(), |options, (name, value)| options.set(name, value))
}

fn wire(gain: &str) -> Model {
    ModelBuilder::flow_graph("in", "out").branch("in", "out", gain).build().unwrap()
}

fn formula_of(text: &str) -> Formula {
    wire(text).formula("gain", &Options::new()).unwrap()
}

/// Two exponential stages, one after the other.
fn stages() -> Model {
    let model = ModelBuilder::states("new").transition("new", "worn", Event::rate("a"));
    model.transition("worn", "out", Event::rate("b")).label("down", &["out"]).build().unwrap()
}

/// A life of fixed length `c`, unless a shock at the rate 1 ends it first.
fn fixed_life() -> Model {
    let model = ModelBuilder::states("up").define("life", "deterministic(c)");
    let model = model.transition("up", "out", Event::clock("life"));
    model.transition("up", "out", Event::rate("1")).label("down", &["out"]).build().unwrap()
}

#[track_caller]
fn assert_equals(formula: &Formula, expected: &str) {
    assert!(formula.answer().parts().is_empty(), "{formula}");
    let options = Options::new();
    let check = wire(&format!("({formula}) - ({expected})")).check_formula("gain", "0", &options);
    assert!(check.unwrap().verdicts()[0].is_proven(), "{formula} is not {expected}");
}

#[track_caller]
fn assert_near(function: &Function, point: &[f64], expected: f64) {
    let value = function.at(point).unwrap().to_f64();
    assert!((value - expected).abs() <= 1e-14 * expected.abs(), "{value} at {point:?}");
}

fn causes(warnings: &[Warning]) -> Vec<WarningCause> {
    warnings.iter().map(Warning::cause).collect()
}

#[test]
fn a_built_model_is_the_one_that_a_file_gives() {
    let repair = || Event::clock("g").label("repaired");
    let built = ModelBuilder::states("ok")
        .transition("ok", "one", Event::rate("lambda + nu"))
        .transition("one", "ok", repair())
        .transition("one", "none", Event::rate("lambda"))
        .transition("none", "one", repair())
        .label("down", &["none"])
        .reward("cost", Earned::On("repaired"), "2")
        .reward("cost", Earned::In("down"), "3")
        .reward("cost", Earned::Always, "5")
        .build()
        .unwrap();
    let text = |model: &Model| model.solve(&[], &Options::new()).unwrap().to_text();
    assert_eq!(text(&built), text(&standby()));
    assert_eq!(text(&Model::from_text(built.name(), built.text()).unwrap()), text(&built));
    let cost = "2*frequency(repaired) + 3*unavailability + 5";
    assert!(built.check_formula("average(cost)", cost, &Options::new()).unwrap().holds());
}

#[test]
fn a_built_family_keeps_its_order_and_takes_the_later_definition() {
    let shock = Rule::new(Event::rate("r").probability("1/n")).for_each("k", "1", "n");
    let model = ModelBuilder::family()
        .define("n", "5")
        .define("n", "2")
        .variable("z", "0")
        .variable("a", "7")
        .rule(shock.when("z == 0").set("z", "k"))
        .label_when("down", "z > 0")
        .reward("idle", Earned::When("z == 0"), "w")
        .build()
        .unwrap();
    let outline = model.outline(&Options::new()).unwrap();
    assert_eq!((model.kind(), outline.states.len()), (ModelKind::Family, 3));
    assert!(outline.states[outline.start].starts_with("z=0"), "{outline:?}");
    assert_eq!((&outline.labels["down"], &outline.rewards), (&vec![1, 2], &vec!["idle".into()]));
    let parameters = outline.parameters.iter().map(|it| (&*it.name, it.definition.as_deref()));
    assert_eq!(Vec::from_iter(parameters), [("n", Some("2")), ("r", None), ("w", None)]);
    assert_equals(&model.formula("total(idle)", &Options::new()).unwrap(), "w/r");
}

#[test]
fn a_builder_restarts_clocks_and_refuses_parts_of_another_kind() {
    let model = ModelBuilder::states("up").define("g", "deterministic(1)").label("down", &["out"]);
    let model = model.transition("up", "out", Event::clock("g"));
    let model = model.transition("up", "up", Event::rate("r").restart("g"));
    let mttf = model.build().unwrap().formula("mttf", &Options::new()).unwrap();
    assert_equals(&mttf, "(exp(r) - 1)/r");
    assert_eq!(*model.branch("a", "b", "1").build().unwrap_err().cause(), Cause::Syntax);
}

#[test]
fn an_analysis_answers_as_solve_does() {
    let queries = ["mttf", "reliability(t)", "variance", "availability", "diff(mttf, nu)", "mttf"];
    for options in [Options::new(), with(&[("g", "exponential(mu)")]).form(Form::Expanded)] {
        let analysis = standby().analysis(&options).unwrap();
        for query in queries.into_iter().chain(["t", "mtff"]) {
            let shown = |outcome: sojourn::Result<sojourn::Solution>| match outcome {
                Ok(solution) => solution.to_json(),
                Err(error) => error.to_string(),
            };
            assert_eq!(shown(analysis.solve(&[query])), shown(standby().solve(&[query], &options)));
        }
    }
}

#[test]
fn an_analysis_takes_a_value_for_a_time_and_refuses_a_misspelt_one() {
    let analysis = stages().analysis(&with(&[("a", "1"), ("b", "2"), ("t", "0")])).unwrap();
    assert_eq!(analysis.formula("reliability(t)").unwrap().value(), Value::Number(1.0));
    assert_eq!(*analysis.solve(&["reliability(u)"]).unwrap_err().cause(), Cause::UnknownName);
}

#[test]
fn an_analysis_outlives_a_cancelled_call_and_serves_many_threads() {
    let analysis = standby().analysis(&with(&[("g", "exponential(mu)")])).unwrap();
    let expected = analysis.solve(&["variance"]).unwrap().to_text();
    let monitor = Monitor::new();
    let cancelled = monitor.run(|| {
        monitor.cancel();
        analysis.solve(&["availability"])
    });
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
    let texts = (0..8).into_par_iter().map(|_| analysis.solve(&["variance"]).unwrap().to_text());
    assert_eq!(texts.collect::<Vec<_>>(), vec![expected; 8]);
}

#[test]
fn an_analysis_unfolds_its_states_only_once() {
    let failure = Rule::new(Event::rate("r")).when("i < 3").set("i", "i + 1");
    let spares =
        ModelBuilder::family().variable("i", "0").rule(failure).label_when("down", "i == 3");
    let (model, options) = (spares.build().unwrap(), Options::new());
    let analysis = model.analysis(&options).unwrap();
    // This query needs the states, and fails before anything is tidied or evaluated.
    let query = ["fraction(nowhere)"];
    let stage = |work: &dyn Fn() -> sojourn::Result<sojourn::Solution>| {
        let monitor = Monitor::new();
        assert_eq!(*monitor.run(work).unwrap_err().cause(), Cause::UnknownName);
        monitor.progress().stage
    };
    let idle = Monitor::new().progress().stage;
    assert_ne!(stage(&|| model.solve(&query, &options)), idle);
    stage(&|| analysis.solve(&query));
    assert_eq!(stage(&|| analysis.solve(&query)), idle);
}

#[test]
fn an_analysis_does_not_run_out_of_terms() {
    let options = with(&[("lambda", "1"), ("nu", "1"), ("g", "deterministic(1)")]);
    let analysis = standby().analysis(&options.limit(Limit::Terms, 1000)).unwrap();
    for _ in 0..100 {
        analysis.solve(&["fraction(busy)"]).unwrap();
    }
}

#[test]
fn a_formula_shows_its_symbols_laws_and_tree() {
    let formula = formula_of("h(s + b)^2 - 3/a + (c + 1)^2 - c^2 - 2*c - 1");
    assert_eq!(formula.symbols(), ["a", "b", "s"]);
    assert_eq!(formula.laws(), ["h"]);
    let (name, number) = (|it: &str| Term::Name(it.into()), |it: &str| Term::Number(it.into()));
    let square = Term::Power(name("b").into(), number("2").into());
    let above = Term::Sum(vec![square, Term::Negative(number("3").into())]);
    let fraction = Term::Fraction(vec![above], vec![name("a")]);
    assert_eq!(formula_of("(b^2 - 3)/a").structure().body, fraction);
    assert_eq!(formula_of("1/4").structure().body, number("0.25"));
}

#[test]
fn a_formula_prints_as_solve_does() {
    let formula = standby().formula("variance", &Options::new()).unwrap();
    for form in [Form::Auto, Form::Expanded, Form::Nested] {
        let solution = standby().solve(&["variance"], &Options::new().form(form)).unwrap();
        let formula = formula.in_form(form).unwrap();
        assert_eq!(formula.structure().parts.len(), formula.answer().parts().len());
        for &format in Format::ALL {
            assert_eq!(formula.render(format), solution.render(format.name().parse().unwrap()));
        }
    }
}

#[test]
fn substitution_is_simultaneous_and_comes_after_what_went_before() {
    let formula = formula_of("x^2*y + z");
    let put = |formula: &Formula, values: &[_]| formula.substitute(values).unwrap();
    assert_equals(&put(&formula, &[("x", "y"), ("y", "x")]), "y^2*x + z");
    let doubled = put(&formula, &[("x", "2x")]);
    assert_equals(&put(&doubled, &[("x", "x + z")]), "4*(x + z)^2*y + z");
    assert_equals(&put(&put(&formula, &[("x", "1")]), &[("z", "x")]), "y + x");
    assert_equals(&put(&formula, &[("y", "x")]).derivative("x").unwrap(), "3*x^2");
    assert_equals(&put(&formula.derivative("x").unwrap(), &[("y", "x")]), "2*x^2");
    assert_equals(&put(&formula_of("sum(k, 1, 3, k*x)"), &[("x", "k")]), "6*k");
    assert_eq!((doubled.symbols(), doubled.warnings()), (formula.symbols(), &[][..]));
    assert_near(&doubled.function(&["z", "y", "x"]).unwrap(), &[1.0, 2.0, 3.0], 73.0);
}

#[test]
fn laws_can_be_substituted_and_used_in_values() {
    let mttf = standby().formula("mttf", &Options::new()).unwrap();
    let renamed = mttf.substitute(&[("g", "h"), ("nu", "0")]).unwrap();
    assert_eq!(renamed.laws(), ["h"]);
    assert_equals(&renamed, "1/lambda + 1/(lambda*(1 - h(lambda)))");
    let markov = renamed.substitute(&[("h", "exponential(lambda)")]).unwrap();
    assert_equals(&markov, "3/lambda");
    let cold = mttf.substitute(&[("lambda", "1/mean(g)"), ("nu", "0")]).unwrap();
    assert_eq!((cold.symbols().len(), cold.laws()), (0, mttf.laws()));
    let fixed = cold.substitute(&[("g", "exponential(1/4)")]).unwrap();
    assert_eq!(fixed.value(), Value::Number(12.0));
}

#[test]
fn substitution_goes_where_the_formula_does_not_hold() {
    let reliability = stages().formula("reliability(t)", &Options::new()).unwrap();
    assert_equals(&reliability.substitute(&[("b", "a")]).unwrap(), "(1 + a*t)*exp(-a*t)");
    assert_eq!(reliability.substitute(&[("a", "0")]).unwrap().value(), Value::Number(1.0));
    assert_eq!(*reliability.substitute(&[("a", "-1")]).unwrap_err().cause(), Cause::Invalid);
    let transform = stages().formula("transform", &Options::new()).unwrap();
    let slope = transform.derivative("s").unwrap().substitute(&[("s", "0")]).unwrap();
    assert_equals(&slope, "-1/a - 1/b");
}

#[test]
fn what_cannot_be_substituted_is_refused() {
    let formula = stages().formula("transform", &with(&[("b", "2")])).unwrap();
    for (values, cause) in [
        (&[("b", "1")][..], Cause::UnknownName),
        (&[("c", "1")], Cause::UnknownName),
        (&[("a", "1"), ("a", "2")], Cause::Invalid),
        (&[("a", "1 +")], Cause::Syntax),
        (&[("a", "mttf")], Cause::Unsupported),
        (&[("a", "2*s")], Cause::Unsupported),
        (&[("s", "a")], Cause::Unsupported),
    ] {
        assert_eq!(*formula.substitute(values).unwrap_err().cause(), cause, "{values:?}");
    }
    assert_eq!(*formula.derivative("b").unwrap_err().cause(), Cause::UnknownName);
    assert!(formula.function(&["a"]).unwrap_err().cause().needs_value_of("s"));
}

#[test]
fn a_function_is_right_where_f64_cancels_or_overflows() {
    let function = formula_of("exp(x) - 1 - x").function(&["x"]).unwrap();
    assert!(function.is_compiled());
    for x in [1e-15, 1e-40, 1e-150, -1e-40] {
        assert_near(&function, &[x], x * x / 2.0);
    }
    for (x, nearest) in [(1000.0, f64::INFINITY), (1e-200, 0.0)] {
        let evaluation = function.at(&[x]).unwrap();
        assert!(matches!(evaluation.value, Value::OutOfRange(_)) && evaluation.to_f64() == nearest);
    }
    assert_near(&formula_of("x + y - 0.3").function(&["x", "y"]).unwrap(), &[0.1, 0.2], 0.0);
}

#[test]
fn a_function_is_right_at_zero_and_equal_rates_and_on_each_side_of_a_corner() {
    let function = stages().function("reliability(t)", &["a", "b", "t"], &Options::new()).unwrap();
    assert!(function.is_compiled());
    assert_near(&function, &[1.0, 2.0, 1.0], 2.0 * (-1f64).exp() - (-2f64).exp());
    assert_near(&function, &[0.3, 0.3, 10.0], 4.0 * (-3f64).exp());
    assert_near(&function, &[0.0, 2.0, 1.0], 1.0);
    let function = fixed_life().function("reliability(t)", &["c", "t"], &Options::new()).unwrap();
    assert_near(&function, &[0.3, 0.2], (-0.2f64).exp());
    assert_near(&function, &[0.3, 0.3], 0.0);
    assert_near(&function, &[0.3, 0.4], 0.0);
}

#[test]
fn a_function_refuses_bad_points_one_by_one() {
    let function = stages().function("mttf", &["a"], &with(&[("a", "5"), ("b", "2")])).unwrap();
    let outcomes = function.at_each(&[[-1.0], [0.0], [0.5], [f64::NAN]]).unwrap();
    let values = outcomes.iter().map(|it| it.as_ref().ok().map(|it| it.to_f64()));
    assert_eq!(Vec::from_iter(values), [None, Some(f64::INFINITY), Some(2.5), None]);
    assert_eq!(causes(&outcomes[1].as_ref().unwrap().warnings), [WarningCause::InfiniteMean]);
    assert_eq!(*function.at(&[1.0, 2.0]).unwrap_err().cause(), Cause::Invalid);
    assert_eq!(function.at_each(&[[0.0; 1]; 0]).unwrap().len(), 0);
    let lacking = stages().function("mttf", &["a"], &Options::new()).unwrap();
    assert!(lacking.at_each(&[[1.0]]).unwrap_err().cause().needs_value_of("b"));
    assert!(stages().function("mttf", &["c"], &Options::new()).is_err());
}

#[test]
fn a_function_takes_a_size_and_many_points_from_many_threads() {
    let failure = Rule::new(Event::rate("2")).when("i < n").set("i", "i + 1");
    let spares =
        ModelBuilder::family().variable("i", "0").rule(failure).label_when("down", "i == n");
    let function = spares.build().unwrap().function("mttf", &["n"], &Options::new()).unwrap();
    assert!(!function.is_compiled());
    assert_near(&function, &[7.0], 3.5);

    let square = formula_of("x^2").function(&["x"]).unwrap();
    let points: Vec<[f64; 1]> = (0..1000).map(|x| [f64::from(x)]).collect();
    let values = square.at_each(&points).unwrap().into_iter().map(|it| it.unwrap().to_f64());
    assert!(values.eq(points.iter().map(|[x]| x * x)));
    points.par_iter().for_each(|&[x]| assert_near(&square, &[x], x * x));
}

#[test]
fn every_result_has_the_causes_of_its_warnings() {
    use WarningCause::*;
    let (model, options) = (stages(), with(&[("a", "1"), ("b", "2")]));
    let stuck = with(&[("a", "0"), ("b", "2")]);
    let solution = model.solve(&["mttf"], &stuck).unwrap();
    assert_eq!(causes(solution.typed_warnings()), [InfiniteMean]);
    assert_eq!(solution.warnings(), [solution.typed_warnings()[0].message()]);
    assert_eq!(causes(model.explain(&stuck).unwrap().typed_warnings()), [InfiniteMean]);
    assert!(
        causes(model.report(&[], &[], &stuck).unwrap().typed_warnings()).contains(&InfiniteMean)
    );
    let few = Sampling::new().runs(100);
    assert!(
        causes(model.simulate(&["mttf"], &stuck, &few).unwrap().typed_warnings())
            .contains(&InfiniteMean)
    );
    let sweep = model.sweep(&["mttf"], &[("a", "-1,0")], &options).unwrap();
    assert_eq!(
        (causes(sweep.typed_failures()), causes(sweep.typed_warnings())),
        (vec![LeftOut], vec![InfiniteMean])
    );
    assert_eq!([sweep.typed_value(0, 0), sweep.typed_value(1, 0)], [None, Some(Value::Infinite)]);
    let optimum = model.optimize("mttf", ("a", "1:2"), Goal::Maximum, &options).unwrap();
    assert_eq!(causes(optimum.typed_warnings()), [OptimumOnBoundary]);
    let sensitivity = wire("2").sensitivity(Some("gain"), &Options::new()).unwrap();
    assert_eq!(causes(sensitivity.typed_warnings()), [NoParameters]);
    let check = model.check(&options).unwrap();
    assert_eq!(causes(check.typed_warnings()), [NoClaims]);
    assert_eq!(
        check.join(model.check_formula("mttf", "3/2", &options).unwrap()).typed_warnings(),
        []
    );
}

#[test]
fn a_warning_about_the_input_has_its_place() {
    let solution = wire("2*e^x").solve(&["gain"], &Options::new()).unwrap();
    let [warning] = solution.typed_warnings() else { panic!("{solution:?}") };
    assert_eq!((warning.cause(), warning.span().unwrap().text()), (WarningCause::Slip, "e"));
}
