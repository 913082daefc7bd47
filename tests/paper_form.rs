//! The papers' form: N/D in transition probabilities and mean sojourn times.

use itertools::Itertools;
use sojourn::{Answer, Example, Form, Model, Options, Solution};

fn solve(name: &str, queries: &[&str], form: Form) -> (Model, Solution) {
    let model = Example::named(name).unwrap().model().unwrap();
    let solution = model.solve(queries, &Options::new().form(form)).unwrap();
    (model, solution)
}

/// Reads `answer` back with its parts, and holds it against `query` as it is derived directly.
#[track_caller]
fn assert_holds(model: &Model, answer: &Answer, query: &str) {
    let parts = answer.parts();
    let options =
        parts.iter().fold(Options::new(), |options, part| options.set(&part.name, &part.text));
    assert!(model.check_formula(query, &answer.text(), &options).unwrap().holds(), "{query}");
}

#[test]
fn each_measure_is_one_name_over_another_and_has_its_value() {
    let queries = ["mttf", "availability", "fraction(repair1)", "fraction(replace)"];
    let (model, solution) = solve("kamal-priority", &queries, Form::Paper);
    let texts = solution.answers().iter().map(|answer| answer.text()).collect_vec();
    let denominators = texts.iter().map(|text| text.split_once('/').unwrap().1).collect_vec();
    assert!(
        denominators[1..].iter().all_equal() && denominators[0] != denominators[1],
        "{texts:?}"
    );
    for (answer, query) in solution.answers().iter().zip(queries) {
        let (text, parts) = (answer.text(), answer.parts());
        for side in text.split('/') {
            assert!(!parts.iter().find(|part| part.name == side).unwrap().text.contains('/'));
        }
        assert_holds(&model, answer, query);
    }
    assert_eq!(solution.to_text().matches("where").count(), 1);
    assert_eq!(solution.to_latex().matches("where").count(), 1);
}

#[test]
fn it_is_the_default_for_a_long_formula_only() {
    let text = |name| solve(name, &["mttf"], Form::Auto).1.answers()[0].text();
    assert_eq!(text("kapur-warm-maintenance"), "N/D");
    assert!(text("warm-standby").contains("lambda"));
}

#[test]
fn the_best_age_comes_with_its_condition() {
    let model = Example::named("age-replacement").unwrap().model().unwrap();
    let options = Options::new().set("f", "weibull(2, 1)").set("cf", "10").set("cp", "1");
    let optimum =
        model.optimize("average(cost)", ("T", "0.01:3"), sojourn::Goal::Minimum, &options).unwrap();
    let condition = optimum.condition().unwrap();
    let at = |age: &str| {
        let options = condition
            .parts()
            .iter()
            .fold(options.clone().set("T", age), |it, part| it.set(&part.name, &part.text));
        model.solve(&[&condition.text()], &options).unwrap().answers()[0].value().unwrap()
    };
    assert!(
        at("0.3") * at("0.4") < 0.0 && at(optimum.point()).abs() < 1e-5,
        "{}",
        optimum.to_text()
    );
}

#[test]
fn an_optimum_at_a_corner_has_no_condition() {
    // No unit fails before age 1, and many do just after it.
    let model = Example::named("age-replacement").unwrap().model().unwrap();
    let options = Options::new().set("f", "uniform(1, 2)").set("cf", "10").set("cp", "1");
    let optimum = model
        .optimize("average(cost)", ("T", "0.5:1.9"), sojourn::Goal::Minimum, &options)
        .unwrap();
    assert!((optimum.point().parse::<f64>().unwrap() - 1.0).abs() < 1e-4);
    assert!(optimum.condition().is_none());
}

#[test]
fn the_gains_of_an_explanation_get_no_warning_about_their_form() {
    let model = Example::named("kamal-priority").unwrap().model().unwrap();
    let explanation = model.explain(&Options::new().form(Form::Paper)).unwrap();
    assert!(explanation.warnings().is_empty(), "{:?}", explanation.warnings());
}

#[test]
fn a_report_keeps_the_note_of_a_claim_beside_its_verdict() {
    let model = Example::named("osaki-fig-2.4").unwrap().model().unwrap();
    let report = model.report(&[], &[], &Options::new()).unwrap();
    assert!(report.to_html().contains("Differs as our copy reads"));
}

#[test]
fn a_mean_in_given_gains_is_one_fraction() {
    assert_eq!(solve("osaki-fig-2.7", &["mttf"], Form::Auto).1.answers()[0].text(), "N/D");
}

#[test]
fn integrals_that_a_fixed_time_cuts_are_joined() {
    let model = Example::named("osaki-maintenance").unwrap().model().unwrap();
    let options = Options::new().set("a", "deterministic(t0)");
    let solution = model.solve(&["mttf"], &options).unwrap();
    let (text, parts) = (solution.answers()[0].text(), solution.answers()[0].parts());
    assert_eq!(solution.to_text().matches("integral").count(), 3, "{}", solution.to_text());
    let options = parts.iter().fold(options, |options, part| options.set(&part.name, &part.text));
    assert!(model.check_formula("mttf", &text, &options).unwrap().holds());
}

#[test]
fn a_sum_of_positive_terms_is_preferred_to_a_difference() {
    let text = solve("kamal-priority", &["mttf"], Form::Auto).1.answers()[0].text();
    assert_eq!(text.matches('-').count(), text.matches("(1 -").count(), "{text}");
}

#[test]
fn higher_moments_are_written_in_the_means_from_each_point() {
    for (name, query) in [
        ("warm-standby", "moment(3)"),
        ("gaver-parallel", "variance"),
        ("ohi-model-1", "variance"),
        ("takamatsu-preemptive", "moment(2)"),
        ("osaki-fig-2.7", "variance"),
        ("osaki-fig-2.5", "variance"),
    ] {
        let (model, solution) = solve(name, &[query], Form::Paper);
        let answer = &solution.answers()[0];
        assert!(answer.parts().iter().any(|part| part.name.starts_with('T')), "{name}");
        assert_holds(&model, answer, query);
    }
}

#[test]
fn no_part_goes_by_a_name_that_says_nothing() {
    let is_nameless =
        |name: &str| ["A", "B", "C"].contains(&name.trim_end_matches(char::is_numeric));
    for (name, query) in [
        ("kapur-flow-graph", "variance"),
        ("kapur-case-1", "transform"),
        ("kamal-priority", "availability"),
        ("takamatsu-preemptive", "mttf"),
        ("osaki-maintenance", "variance"),
    ] {
        let parts = solve(name, &[query], Form::Auto).1.answers()[0].parts();
        assert!(!parts.iter().any(|part| is_nameless(&part.name)), "{name}: {parts:?}");
    }
}

#[test]
fn an_availability_is_no_difference() {
    let (model, solution) = solve("gaver-parallel", &["availability"], Form::Auto);
    assert!(solution.answers()[0].text().starts_with("1/(1 + lambda1*("));
    assert_holds(&model, &solution.answers()[0], "availability");
    assert_eq!(
        solve("osaki-m-out-of-n", &["availability"], Form::Auto).1.answers()[0].text(),
        "N1/D1"
    );
}

#[test]
fn probabilities_that_add_up_to_one_shorten_the_cofactors() {
    let (model, solution) = solve("takamatsu-preemptive", &["availability"], Form::Paper);
    let parts = solution.answers()[0].parts();
    let cofactors = parts.iter().filter(|part| part.name.starts_with('U')).collect_vec();
    assert!(cofactors.len() > 2 && cofactors.iter().all(|it| !it.text.contains('-')), "{parts:?}");
    assert_holds(&model, &solution.answers()[0], "availability");

    // A factor of two of them is written alike in both.
    let factor = cofactors[0].text.split_once('*').unwrap().1;
    assert_eq!(cofactors.iter().filter(|it| it.text.ends_with(factor)).count(), 2, "{parts:?}");

    let (model, solution) = solve("gaver-parallel", &["mtbf"], Form::Paper);
    assert!(!solution.to_text().contains("(p01 + p02)"));
    assert_holds(&model, &solution.answers()[0], "mtbf");
}

#[test]
fn long_measures_of_the_long_run_share_their_denominator() {
    let queries = ["availability", "mtbf", "mdt"];
    let (model, solution) = solve("gaver-parallel", &queries, Form::Auto);
    assert_eq!(
        solution.answers().iter().map(|it| it.text()).collect_vec(),
        ["N1/D1", "D1/N2", "N3/N2"]
    );
    assert_holds(&model, &solution.answers()[1], "mtbf");
}

#[test]
fn no_bracket_hangs_on_which_rate_is_larger() {
    let (model, solution) = solve("raid", &["mttf"], Form::Auto);
    assert!(!solution.to_text().contains("- lambda"), "{}", solution.to_text());
    assert_holds(&model, &solution.answers()[0], "mttf");
}

#[test]
fn the_transform_of_a_markov_chain_is_one_polynomial_over_another() {
    let (model, solution) = solve("raid-sector-errors", &["transform"], Form::Auto);
    assert_eq!(solution.to_text().matches('/').count(), 1);
    assert_holds(&model, &solution.answers()[0], "transform");
}

#[test]
fn the_time_between_failures_is_an_up_time_and_a_down_time() {
    for name in ["triple-modular-redundancy", "ohi-model-2"] {
        let (model, solution) = solve(name, &["mtbf"], Form::Auto);
        let mean = solve(name, &["mttf"], Form::Auto).1.answers()[0].text();
        assert!(solution.answers()[0].text().contains(&mean), "{}", solution.to_text());
        assert_holds(&model, &solution.answers()[0], "mtbf");
    }
}

#[test]
fn a_lone_fraction_in_a_numerator_is_cleared() {
    for (name, query) in [("osaki-spares", "mttf"), ("takacs-machine-repair", "mtbf")] {
        let (model, solution) = solve(name, &[query], Form::Auto);
        assert_eq!(solution.to_text().matches('/').count(), 1, "{}", solution.to_text());
        assert_holds(&model, &solution.answers()[0], query);
    }
}

#[test]
fn a_denominator_of_one_has_a_name_only_if_the_form_is_asked_for() {
    assert_eq!(solve("ohi-model-2", &["mttf"], Form::Paper).1.answers()[0].text(), "N0/D0");
    let steps = crate::program::sojourn(&["explain", "graphs/ohi-model-2.json"]).ok();
    assert!(steps.contains("mttf = xi0 + p01*xi1 + (p02 + p01*p12)*xi2\n"), "{steps}");
}
