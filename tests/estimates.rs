//! Functions of time whose error is only estimated: every printed digit, away from the tidy cases.

use crate::program::sojourn_on;
use crate::time::{ONE_UNIT, TWO_ENDS, arguments, assert_same_digits, values};

/// The digits of each of `queries`, which must be those of its formula as far as they go, and so many.
#[track_caller]
fn assert_right_digits(model: &str, pairs: &[(&str, &str)], set: &[&str], least: usize) {
    for (query, formula) in pairs {
        let found = values(model, &[query, formula], set);
        let digits = found[0]
            .split('e')
            .next()
            .unwrap()
            .trim_start_matches(['0', '.'])
            .replace('.', "")
            .len();
        let [own, exact] = [0, 1].map(|at| found[at].parse::<f64>().unwrap());
        let rounded = format!("{:.*e}", digits - 1, exact).parse::<f64>().unwrap();
        assert!(digits >= least && own == rounded, "{query}: {found:?}");
    }
}

#[test]
fn a_life_that_is_cut_short_again_and_again_keeps_its_digits() {
    let renewed = r#"{"start": "up", "labels": {"down": ["dead"]}, "transitions": [
        {"from": "up", "to": "dead", "clock": "f"},
        {"from": "up", "to": "up", "clock": "age", "restart": ["f"], "label": "renewed"}]}"#;
    let pairs = [
        ("reliability(40.25)", "survival(f, 1/2)^80*survival(f, 1/4)"),
        ("reliability(400)", "survival(f, 1/2)^800"),
        ("count(renewed, 20)", "sum(k, 1, 40, survival(f, 1/2)^k)"),
        ("count(renewed, 20 - 1e-30)", "sum(k, 1, 39, survival(f, 1/2)^k)"),
    ];
    assert_right_digits(renewed, &pairs, &["f=weibull(2.5, 1.5)", "age=deterministic(1/2)"], 8);
}

#[test]
fn a_far_tail_keeps_its_digits() {
    let reliability = "exp(-c*90)*(survival(f, 90) + integral(y, 0, 90, exp(-b*(90 - y)), f))";
    assert_right_digits(
        TWO_ENDS,
        &[("reliability(90)", reliability)],
        &["f=lognormal(0, 0.4)", "b=1/4", "c=1/2"],
        10,
    );
}

#[test]
fn an_estimated_curve_has_the_digits_of_its_points() {
    let set = ["f=weibull(2, 3)", "g=lognormal(0, 0.5)"];
    let head = ["sweep", "-", "availability(t)", "--over", "t=0.1:8:0.1", "--format", "csv"];
    let curve = sojourn_on(ONE_UNIT, &arguments(&head, &set)).ok();
    let point = values(ONE_UNIT, &["availability(8)"], &set).remove(0);
    assert!(curve.ends_with(&format!("8,{point}\n")) && point.len() >= 12, "{point}: {curve}");
}

#[test]
fn a_written_law_may_have_corners_a_heavy_tail_or_no_closed_distribution() {
    for (law, survivals) in [
        ("f=failure_rate(max(1/2, t))", "exp(-26*5/4 - 5/8)"),
        ("f=failure_rate(log(1 + t))", "exp(-26*(2.5*log(2.5) - 1.5) - (2*log(2) - 1))"),
        ("f=pdf(max(0, 1 - abs(t - 1)))", "(1/8)^26/2"),
        ("f=pdf(3/(1 + t)^4)", "2.5^(-78)/8"),
    ] {
        let set = [law, "age=deterministic(1.5)", "a=0.1"];
        let truth = format!("exp(-4)*{survivals}");
        assert_right_digits(RENEWED, &[("reliability(40)", &truth)], &set, 10);
    }
}

/// That `query` prints right digits of `truth`, or 0 with a bound that holds.
#[track_caller]
fn assert_honest(model: &str, query: &str, set: &[&str], truth: f64) {
    let run = sojourn_on(model, &arguments(&["solve", "-", query], set));
    let bound = run.stderr.split("smaller than ").nth(1).map(|it| it.trim().to_owned());
    let text = run.ok();
    let printed = text.trim().rsplit(' ').next().unwrap();
    if printed == "0" {
        assert!(truth < bound.unwrap().parse().unwrap(), "{query}");
    } else {
        let digits = printed.split('e').next().unwrap().replace('.', "");
        let rounded = format!("{:.*e}", digits.trim_start_matches('0').len() - 1, truth);
        assert_eq!(printed.parse::<f64>(), rounded.parse(), "{query}");
    }
}

#[test]
fn a_time_just_after_a_jump_is_not_taken_for_the_jump() {
    let renewed = r#"{"start": "up", "labels": {"down": ["dead"]}, "transitions": [
        {"from": "up", "to": "dead", "clock": "f"}, {"from": "up", "to": "dead", "rate": "a"},
        {"from": "up", "to": "up", "clock": "age", "restart": ["f"]}]}"#;
    let set = |rate| ["f=weibull(2, 1)", "age=deterministic(1/2)", rate];
    assert_honest(renewed, "hazard(2 + 5e-14)", &set("a=1e-6"), 1e-6 + 1e-13);
    assert_honest(renewed, "density(2 + 5e-14)", &set("a=0"), 1e-13 * f64::exp(-1.0));
}

#[test]
fn a_spike_of_little_weight_is_not_missed() {
    let renewed = r#"{"start": "up", "labels": {"down": ["dead"]}, "transitions": [
        {"from": "up", "to": "dead", "clock": "f"}, {"from": "up", "to": "dead", "rate": 1},
        {"from": "up", "to": "up", "clock": "age", "restart": ["f"]}]}"#;
    let set = ["f=weibull(0.5, 1e16)", "age=deterministic(1/2)"];
    let truth = |gap: f64| {
        (-1.0 - gap - 2.0 * 0.5e-16f64.sqrt() - 1e-8 * gap.sqrt()).exp() * (1.0 + 5e-9 / gap.sqrt())
    };
    assert_honest(renewed, "density(1 + 1e-8)", &set, truth(1e-8));
    assert_honest(renewed, "density(1 + 1e-12)", &set, truth(1e-12));
    let closer = sojourn_on(renewed, &arguments(&["solve", "-", "density(1 + 1e-25)"], &set));
    assert!(closer.stderr.contains("no digit"), "{}", closer.stderr);
}

#[test]
fn a_spanning_clock_keeps_its_digits() {
    let standby = include_str!("../graphs/osaki-standby-failure-identical.json");
    let set = ["f=weibull(2, 3)", "g=lognormal(-0.3, 0.5)", "h=lognormal(-0.4, 0.5)"];
    // From the renewal equations by the trapezoid rule, with Richardson's extrapolation.
    assert_right_digits(standby, &[("reliability(2)", "0.807031547448369")], &set, 10);
}

#[test]
fn a_density_at_a_tiny_time_is_not_bounded_below_itself() {
    let stages = r#"{"start": "a", "labels": {"down": ["c"]}, "transitions": [
        {"from": "a", "to": "b", "clock": "f"}, {"from": "b", "to": "c", "clock": "g"}]}"#;
    assert_honest(stages, "density(1e-17)", &["f=weibull(2, 1)", "g=weibull(3, 1)"], 5e-69);
}

/// A life that a fixed time starts anew, and a rate that splits between two ends.
const RENEWED: &str = r#"{"start": "up", "labels": {"down": ["worn", "hit", "lost"]}, "transitions": [
    {"from": "up", "to": "worn", "clock": "f", "label": "worn_out"},
    {"from": "up", "to": "hit", "rate": "a*c"}, {"from": "up", "to": "lost", "rate": "a*(1 - c)"},
    {"from": "up", "to": "up", "clock": "age", "restart": ["f"]}]}"#;

#[test]
fn a_symbol_that_cancels_costs_no_digit() {
    let set = ["f=weibull(2, 3)", "age=deterministic(1)", "a=1/2"];
    assert_right_digits(RENEWED, &[("reliability(60.3)", "exp(-30.15 - 60.09/9)")], &set, 10);
}

#[test]
fn a_law_that_is_written_in_time_keeps_its_digits_in_the_tail() {
    let set = ["f=failure_rate(2*t + 1)", "age=deterministic(1)", "a=0"];
    assert_right_digits(RENEWED, &[("reliability(20.3)", "exp(-40.39)")], &set, 10);
}

#[test]
fn a_count_under_an_unbounded_density_keeps_its_digits() {
    let set = ["f=weibull(1/2, 100)", "age=deterministic(1)", "a=0"];
    let truth = "1 - exp(-1.2 - sqrt(0.005))";
    assert_right_digits(RENEWED, &[("count(worn_out, 12.5)", truth)], &set, 9);
}

#[test]
fn two_fixed_times_in_turn_are_followed_for_many_rounds() {
    let turns = r#"{"start": "a", "labels": {"down": ["dead"]}, "transitions": [
        {"from": "a", "to": "b", "clock": "u"}, {"from": "b", "to": "a", "clock": "v"},
        {"from": "a", "to": "dead", "clock": "f"}, {"from": "b", "to": "dead", "clock": "g"}]}"#;
    let set =
        ["u=deterministic(1)", "v=deterministic(1.001)", "f=weibull(2, 10)", "g=weibull(3, 5)"];
    let truth = "exp(-40*(0.01 + (1.001/5)^3) - 0.0016)";
    assert_right_digits(turns, &[("reliability(80.44)", truth)], &set, 10);
}

#[test]
fn minimal_repair_keeps_its_digits_in_the_tail() {
    let mended = r#"{"start": "up", "labels": {"down": ["dead"]}, "minimal_repair": ["f"], "transitions": [
        {"from": "up", "to": "up", "clock": "f", "probability": 0.7},
        {"from": "up", "to": "dead", "clock": "f", "probability": 0.3},
        {"from": "up", "to": "up", "clock": "period", "restart": ["f"]}]}"#;
    let set = ["f=weibull(2, 1)", "period=deterministic(2)"];
    assert_right_digits(mended, &[("reliability(41)", "exp(-0.3*81)")], &set, 10);
}

#[test]
fn rare_failures_keep_their_digits_after_billions_of_repair_times() {
    let standby = include_str!("../graphs/warm-standby.json");
    let set = ["g=weibull(1.5, 1)", "lambda=1e-9", "nu=0"];
    // Long before then it has settled on the long run, which is proven.
    assert_right_digits(standby, &[("unavailability(1e18)", "unavailability")], &set, 10);
}

#[test]
fn rare_failures_keep_their_digits_after_a_hundred_mean_times_to_failure() {
    let standby = include_str!("../graphs/warm-standby.json");
    // The term of the transform's dominant pole, with the repair time's transform by quadrature.
    for (law, rate, query, truth, least) in [
        ("g=lognormal(0, 0.5)", "lambda=1e-5", "reliability(1e12)", "6.150403450955e-50", 10),
        ("g=weibull(1.5, 1)", "lambda=1e-9", "reliability(1e20)", "6.226874775075e-40", 10),
        ("g=lognormal(0, 2)", "lambda=1e-5", "reliability(1e11)", "9.416526891538e-33", 9),
    ] {
        assert_right_digits(standby, &[(query, truth)], &[law, rate, "nu=0"], least);
    }
}

#[test]
fn a_sweep_over_a_parameter_has_the_digits_of_its_points() {
    let set = ["f=weibull(2, 3)", "age=deterministic(1)"];
    let head = ["sweep", "-", "reliability(t)", "--over", "a=1,2,3", "--over", "t=1.5,2.5,20.5"];
    let table = sojourn_on(RENEWED, &arguments(&head, &set)).ok();
    let last: f64 = table.trim().rsplit(',').next().unwrap().parse().unwrap();
    assert!((last / f64::exp(-61.5 - 20.25 / 9.0) - 1.0).abs() < 1e-9, "{table}");
}

#[test]
fn lives_that_race_have_the_product_of_their_survivals() {
    let race = r#"{"start": "up", "labels": {"down": ["dead"]}, "transitions": [
        {"from": "up", "to": "dead", "clock": "f"}, {"from": "up", "to": "dead", "clock": "g"},
        {"from": "up", "to": "dead", "rate": "a"}]}"#;
    let text = &values(race, &["reliability(t)"], &[])[0];
    assert_eq!(text, "exp(-a*t)*survival(f, t)*survival(g, t)");
    let set = ["f=weibull(2, 1)", "g=weibull(3, 2)", "a=1"];
    assert_same_digits(race, "unreliability(1e-9)", "1 - exp(-1e-9 - 1e-18 - 1e-27/8)", &set);
    assert_same_digits(race, "hazard(1e-3)", "1 + 2e-3 + 3e-6/8 + 1e-40*log(2)", &set);
}

#[test]
fn a_late_spike_keeps_its_weight() {
    let set = ["f=shifted(0.7, weibull(0.5, 1))", "g=shifted(0.11, gamma(0.3, 2))"];
    // The probability that the two unshifted times add up to 0.01 or less, by quadrature.
    assert_honest(ONE_UNIT, "count(repaired, 0.82)", &set, 0.028_045_945_658);
    assert_right_digits(ONE_UNIT, &[("availability(1.62)", "0.886684308848")], &set, 10);
}

#[test]
fn a_value_at_the_start_of_a_spike_is_not_taken_from_inside_it() {
    let periodic = include_str!("../graphs/periodic-replacement.json");
    let set = ["f=weibull(0.3, 2)", "T=3.1"];
    assert_right_digits(periodic, &[("count(failure, 6.2)", "2*1.55^0.3")], &set, 8);
    let truth = 2.0 + 2.0 * 1.55f64.powf(0.3);
    assert_honest(
        periodic,
        "accumulated(cost, 6.2)",
        &[&set[..], &["cf=1", "cp=1"]].concat(),
        truth,
    );
}

/// A defect that appears after a time `f`, and then brings the unit down at the rate `b`.
const DEFECT: &str = r#"{"start": "sound", "labels": {"down": ["dead"]}, "transitions": [
    {"from": "sound", "to": "faulty", "clock": "f"}, {"from": "faulty", "to": "dead", "rate": "b"}]}"#;

/// Each value is the convolution of the two times, by quadrature at 40 digits.
#[track_caller]
fn assert_defects(cases: &[[&str; 4]]) {
    for &[law, rate, query, truth] in cases {
        assert_right_digits(DEFECT, &[(query, truth)], &[law, rate], 10);
    }
}

#[test]
fn a_short_burn_in_or_a_narrow_peak_keeps_its_weight() {
    assert_defects(&[
        [
            "f=failure_rate(1e-6 + 0.01*exp(-t))",
            "b=1e-4",
            "unreliability(80000)",
            "0.076837203147952",
        ],
        [
            "f=failure_rate(0.01 + exp(-1e5*abs(t - 1.1)))",
            "b=2",
            "unreliability(2.5)",
            "0.0198412872618305",
        ],
    ]);
}

#[test]
fn a_probability_that_has_only_begun_to_rise_keeps_its_digits() {
    assert_defects(&[
        ["f=failure_rate(max(0, t - 1)^3)", "b=2", "unreliability(1.01)", "9.9667616602641e-12"],
        ["f=failure_rate((1 - exp(-t))^2/10)", "b=2", "unreliability(1e-4)", "1.666500009444e-18"],
        ["f=lognormal(0, 2)", "b=2", "unreliability(1e-12)", "2.5768172476855e-56"],
    ]);
}

#[test]
fn a_hazard_rate_that_explodes_keeps_its_digits() {
    let set = ["f=failure_rate(1e-3*exp(3*t))", "age=deterministic(1.37)", "a=0"];
    assert_right_digits(RENEWED, &[("hazard(5.47863)", "1e-3*exp(3*1.36863)")], &set, 10);
}

#[test]
fn daily_renewals_are_followed_for_a_year() {
    let set = ["f=weibull(0.5, 1e7)", "age=deterministic(24)", "a=0"];
    let truth = "1 - exp(-365*sqrt(24/1e7) - sqrt(9/1e7))";
    assert_right_digits(RENEWED, &[("unreliability(8769)", truth)], &set, 10);
}

#[test]
fn the_tail_of_a_written_density_is_not_one_less_the_rest() {
    let life = r#"{"start": "up", "labels": {"down": ["dead"]}, "transitions": [
        {"from": "up", "to": "dead", "clock": "f"}]}"#;
    assert_right_digits(life, &[("reliability(30)", "exp(-450)")], &["f=pdf(t*exp(-t^2/2))"], 12);
    let heavy = ["f=pdf(1.5/(1 + t)^2.5)"];
    assert_right_digits(life, &[("reliability(1e7)", "(1 + 1e7)^(-1.5)")], &heavy, 12);
}

#[test]
fn a_density_on_a_faint_narrow_peak_has_that_peak() {
    let peak = "f=failure_rate(0.001 + 3e-13/(exp((t - 411)/0.05) + exp(-(t - 411)/0.05)))";
    let set = [peak, "age=deterministic(1000)", "a=0"];
    assert_right_digits(RENEWED, &[("density(1411)", "0.000243899261937821")], &set, 10);
}

/// A unit that is serviced at the age `due`, or repaired if it fails before that.
const SERVICED: &str = r#"{"start": "up", "labels": {"down": ["failed", "service"]}, "transitions": [
    {"from": "up", "to": "failed", "clock": "f"}, {"from": "up", "to": "service", "clock": "due"},
    {"from": "failed", "to": "up", "clock": "g"}, {"from": "service", "to": "up", "clock": "h"}]}"#;

#[test]
fn a_short_service_is_still_seen_after_twenty_rounds() {
    let set =
        ["f=weibull(4, 1e9)", "g=exponential(1)", "due=deterministic(4380)", "h=gamma(3, 30)"];
    // Failures are too rare to show. The twentieth service has begun, and has not ended.
    let truth = "cdf(gamma(57, 30), 1.95) - cdf(gamma(60, 30), 1.95)";
    assert_right_digits(SERVICED, &[("unavailability(20*4380 + 1.95)", truth)], &set, 8);
}

#[test]
fn outages_are_counted_over_ten_years_of_services() {
    let set = [
        "f=weibull(4, 8000)",
        "g=lognormal(3.2, 0.35)",
        "due=deterministic(4380)",
        "h=lognormal(1.6, 0.5)",
    ];
    // By a separate inversion of the transform, in quadruple precision.
    assert_right_digits(SERVICED, &[("count(down, 89790)", "20.2749175169816")], &set, 10);
}

#[test]
fn a_faint_peak_that_is_lost_after_many_rounds_costs_digits() {
    let hazard = "f=failure_rate(0.0001 + 1e-12*max(0, 1 - abs((t - 0.61)/0.001)))";
    let set = [hazard, "g=exponential(1)", "due=deterministic(10)", "h=exponential(5000)"];
    // In incomplete gamma functions, to the first order in the peak's height.
    let model = SERVICED.replace(r#"["failed", "service"]"#, r#"["failed"]"#);
    assert_honest(&model, "density(200.614)", &set, 9.801_388_869_894e-5);
}
