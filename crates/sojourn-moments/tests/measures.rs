//! The measures, against values that are worked out by hand or are in every textbook.

use std::sync::Arc;

use sojourn_algebra::{Expr, Parsed};
use sojourn_graph::{Overrides, Setup};
use sojourn_model::Model;
use sojourn_moments::{Analysis, Measure, Style, new_store};
use sojourn_numeric::Evaluate;
use sojourn_source::{Cause, Result, Text};

const STYLES: [Style; 3] = [Style::Direct, Style::Named, Style::Expanded];

fn derive(json: &str, query: &str, style: Style) -> Result<Expr> {
    let limits = Default::default();
    let file = if json == COIN { "m.pm" } else { "m.json" };
    let model = Model::from_bytes(file, json.as_bytes(), &limits).unwrap();
    let query = [Parsed::new(&Text::standalone("query", query), &limits).unwrap()];
    let mut overrides = Overrides::default();
    overrides
        .properties
        .extend((json == COIN).then(|| Text::standalone("property", PROPERTY_OF_COIN)));
    let setup = Setup::new(model.into(), overrides, &query).unwrap();
    Arc::new(Analysis::new(setup, style)).scope().number_or_infinity(&query[0])
}

/// Holds each query against its formula, in every style.
#[track_caller]
fn assert_formulas(json: &str, cases: &[(&str, &str)]) {
    for (style, (query, exact)) in STYLES.iter().flat_map(|s| cases.iter().map(move |c| (*s, c))) {
        new_store().enter(|| {
            let found = derive(json, query, style).unwrap().unnamed();
            let is_right = match *exact {
                "infinity" => found.is_infinite(),
                exact => (found - exact.parse().unwrap()).vanishes(),
            };
            assert!(is_right, "{query} is {found} in the style {style:?}, not {exact}");
        });
    }
}

/// Two units that fail at rate 1, and one repairer at rate 3. In the long run its states have the
/// weights 9, 6 and 2. Before it first fails, it has 3 repairs and spends the time 1 in `one`.
const PAIR: &str = r#"{"start": "two", "labels": {"down": ["none"], "busy": ["one", "none"]},
    "rewards": {"cost": [{"in": "one", "value": 5}, {"on": "whole", "value": 7}]},
    "transitions": [{"from": "two", "to": "one", "rate": 2}, {"from": "one", "to": "none", "rate": 1},
        {"from": "one", "to": "two", "rate": 3, "label": "whole"}, {"from": "none", "to": "one", "rate": 3}]}"#;

const FORMULAS_OF_PAIR: &[(&str, &str)] = &[
    ("gain", "2/(s^2 + 6*s + 2)"),
    ("transform", "2/(s^2 + 6*s + 2)"),
    ("mttf", "3"),
    ("mtsf", "3"),
    ("moment(3)", "144"),
    ("variance", "8"),
    ("reliability_transform", "(s + 6)/(s^2 + 6*s + 2)"),
    ("availability_transform", "(1 - 2/(s^2 + 9*s + 17))/s"),
    ("availability", "15/17"),
    ("unavailability", "2/17"),
    ("fraction(busy)", "8/17"),
    ("frequency(whole)", "18/17"),
    ("mtbf", "17/6"),
    ("mut", "5/2"),
    ("mdt", "1/3"),
    ("mttr", "1/3"),
    ("average(cost)", "(5*6 + 7*18)/17"),
    ("total(cost)", "5*1 + 7*3"),
    ("branch(one, two)", "3/(s + 4)"),
    ("stay(one)", "1/4"),
    ("first(none)", "1"),
    ("mttf_given(none)", "3"),
    // The transform of being in `one` is 2(s + 3)/(s(s² + 9s + 17)).
    ("discounted(cost, 1)", "(5 + 7*3)*8/27"),
];

/// At the time 1.
fn numbers_of_pair() -> [(&'static str, f64); 12] {
    // The survival function of the law with the transform c/(s² + bs + c).
    let survival = |b: f64, c: f64| {
        let [slow, fast] = [1.0, -1.0].map(|sign| (-b + sign * (b * b - 4.0 * c).sqrt()) / 2.0);
        (fast * slow.exp() - slow * fast.exp()) / (fast - slow)
    };
    let (reliability, down) = (survival(6.0, 2.0), 2.0 / 17.0 * (1.0 - survival(9.0, 17.0)));
    let density = |b: f64, c: f64| {
        let gap = (b * b - 4.0 * c).sqrt();
        c * (((gap - b) / 2.0).exp() - ((-gap - b) / 2.0).exp()) / gap
    };
    // From the balance of `none`: down' = one − 3·down, and down'' + 9·down' + 17·down = 2.
    let rise = 2.0 / 17.0 * density(9.0, 17.0);
    let (one, downtime) = (rise + 3.0 * down, (2.0 - rise - 9.0 * down) / 17.0);
    let failures = down + 3.0 * downtime;
    [
        ("density(1)", density(6.0, 2.0)),
        ("hazard(1)", density(6.0, 2.0) / reliability),
        ("quantile(unreliability(1))", 1.0),
        ("probability(busy, 1)", one + down),
        ("uptime(1)", 1.0 - downtime),
        ("count(down, 1)", failures),
        ("expected(cost, 1)", 5.0 * one),
        // Failures come at the rate 1 in `one`, so they count the time there.
        ("accumulated(cost, 1)", (5.0 + 7.0 * 3.0) * failures),
        ("reliability(1)", reliability),
        ("unreliability(1)", 1.0 - reliability),
        ("availability(1)", 1.0 - down),
        ("unavailability(1)", down),
    ]
}

/// A coin is tossed until it shows heads, so the number of steps is geometric.
const COIN: &str = r#"dtmc const double p; label "down" = heads;
    module coin heads : bool; [] !heads -> p : (heads'=true) + 1-p : true; endmodule"#;
const PROPERTY_OF_COIN: &str = "P=? [ F<=2 heads ]";

const FORMULAS_OF_COIN: &[(&str, &str)] =
    &[("generating_function(z)", "p*z/(1 - (1 - p)*z)"), ("property(1)", "1 - (1 - p)^2")];

#[test]
fn a_chain_in_discrete_time_has_its_formulas() {
    assert_formulas(COIN, FORMULAS_OF_COIN);
}

#[test]
fn a_markov_pair_has_its_formulas() {
    assert_formulas(PAIR, FORMULAS_OF_PAIR);
}

#[test]
fn a_markov_pair_has_its_functions_of_time() {
    for (query, exact) in numbers_of_pair() {
        new_store().enter(|| {
            let found = derive(PAIR, query, Style::Direct).unwrap().decimal(15).unwrap();
            assert!(
                (found.to_f64().unwrap() - exact).abs() < 1e-13,
                "{query}: {found}, not {exact}"
            );
        });
    }
}

#[test]
fn every_measure_has_a_known_value_here() {
    let formulas = FORMULAS_OF_PAIR.iter().chain(FORMULAS_OF_COIN);
    let queries = formulas.map(|case| case.0).chain(numbers_of_pair().map(|it| it.0));
    let measure = |query: &str| Measure::named(query.split('(').next()?, query.contains('('));
    let tested: Vec<Measure> = queries.filter_map(measure).collect();
    assert_eq!(Measure::all().filter(|it| !tested.contains(it)).collect::<Vec<_>>(), []);
}

/// Gnedenko's cold standby: failures at rate x, and repairs of any law.
#[test]
fn cold_standby_has_the_textbook_formulas() {
    let json = r#"{"start": "two", "labels": {"down": ["none"]}, "transitions": [
        {"from": "two", "to": "one", "rate": "x"}, {"from": "one", "to": "none", "rate": "x"},
        {"from": "one", "to": "two", "clock": "g"}, {"from": "none", "to": "one", "clock": "g"}]}"#;
    assert_formulas(
        json,
        &[
            ("transform", "x^2*(1 - g(s + x))/((s + x)*(s + x - x*g(s + x)))"),
            ("mttf", "1/x + 1/(x*(1 - g(x)))"),
            ("availability", "1/(g(x) + x*mean(g))"),
            ("mdt", "mean(g)/(1 - g(x)) - 1/x"),
        ],
    );
}

/// A geometric number N of tries, so the variance is E[N] Var[X] + Var[N] E[X]².
#[test]
fn tries_until_one_fails_have_the_moments_of_a_random_sum() {
    let cases = [
        ("mttf", "mean(g)/p"),
        ("variance", "(moment(g, 2) - mean(g)^2)/p + (1 - p)*mean(g)^2/p^2"),
    ];
    let states = r#"{"start": "a", "labels": {"down": ["z"]}, "transitions": [
        {"from": "a", "to": "z", "clock": "g", "probability": "p"},
        {"from": "a", "to": "a", "clock": "g", "probability": "1 - p"}]}"#;
    let flow = r#"{"source": "a", "sink": "z", "let": {"g": "general"}, "branches": [
        {"from": "a", "to": "z", "gain": "p*g(s)"}, {"from": "a", "to": "a", "gain": "(1 - p)*g(s)"}]}"#;
    assert_formulas(states, &cases);
    assert_formulas(flow, &cases);
}

#[test]
fn the_gain_counts_loops_through_the_sink_and_the_transform_does_not() {
    let json = r#"{"source": "a", "sink": "z", "branches": [
        {"from": "a", "to": "z", "gain": "x/(s + x)"}, {"from": "z", "to": "a", "gain": "1/2"}]}"#;
    assert_formulas(json, &[("gain", "x/(s + x/2)"), ("transform", "x/(s + x)")]);
    let error = new_store().enter(|| derive(json, "availability", Style::Direct).unwrap_err());
    assert_eq!(*error.cause(), Cause::Unsupported);
}

/// One system in four never fails. The others are up for 2/3 of the time.
#[test]
fn closed_classes_are_weighed_by_the_probability_of_ending_in_each() {
    let json = r#"{"start": "new", "labels": {"down": ["out"]}, "transitions": [
        {"from": "new", "to": "safe", "rate": 1}, {"from": "new", "to": "up", "rate": 3},
        {"from": "up", "to": "out", "rate": 1}, {"from": "out", "to": "up", "rate": 2}]}"#;
    assert_formulas(json, &[("availability", "1/4 + 3/4*2/3"), ("mttf", "infinity")]);
}

#[test]
fn the_help_keeps_its_columns() {
    let help = Measure::help();
    for line in [
        "  mtbf, mut, mdt or mttr              mean time between failures, and its up and down parts",
        "  unreliability(t), unavailability(t) their complements",
        "  reliability_transform, availability_transform",
    ] {
        assert!(help.lines().any(|own| own == line), "{help}");
    }
}
