//! The derivation against the simulator, and numerical methods against exact results.

use sojourn::{Agreement, Cause, Check, Estimate, Model, Options, Sampling, Trial};
use sojourn_moments::{Kind, Measure};

use crate::program::{library, root};
use crate::random_models::{Class, random_model};

/// The relative error that the simulation is to notice.
const NOTICED: f64 = 0.02;
/// Enough for a long-run measure, since each run watches hundreds of events.
const FEW_RUNS: u64 = 2000;
/// Enough for a time to failure that varies as much as an exponential one: at the confidence
/// below, its mean is found within 1.2%.
const MANY_RUNS: u64 = 80_000;
/// One right value in a thousand falls outside such an interval, and is cleared by more runs.
const SCREENING_CONFIDENCE: f64 = 0.999;

/// How many values agree with simulation, and how many of them would not if they were 2% off.
#[derive(Debug, Default)]
struct Tally {
    agreed: usize,
    sharp: usize,
}

fn is_sharp(estimate: &Estimate) -> bool {
    (estimate.high - estimate.low) / 2.0 <= NOTICED * estimate.value.abs()
}

fn is_long_run(query: &str) -> bool {
    let (name, arguments) = query.split_once('(').unwrap_or((query, ""));
    Measure::named(name, !arguments.is_empty()).is_some_and(|it| it.kind() == Kind::LongRun)
}

/// `options`, with the values that `check` chose for what they leave free.
fn with_chosen_values(options: &Options, check: &Check) -> Options {
    let json: serde_json::Value = serde_json::from_str(&check.to_json()).unwrap();
    let set = json["simulation"]["set"].as_object().unwrap().iter();
    set.fold(options.clone(), |options, (name, value)| options.set(name, value.as_str().unwrap()))
}

/// Fails if `trial` differs, or is skipped though the measure has a finite value.
fn assert_tried(model: &Model, options: &Options, trial: &Trial, shown: &str) {
    let has_no_value = || match model.solve(&[&trial.query], options) {
        Ok(solution) => solution.answers()[0].text() == "infinity",
        Err(error) => *error.cause() == Cause::Undefined,
    };
    let is_sound = match trial.outcome {
        Agreement::Agrees => true,
        Agreement::Skipped => has_no_value(),
        Agreement::Differs => false,
    };
    assert!(is_sound, "{shown}\n{trial:?}");
}

impl Tally {
    /// Holds `queries` against a short simulation, and those that it leaves vague against a long one.
    fn add(&mut self, model: &Model, queries: &[&str], shown: &str) {
        let check = |queries: &[&str], options: &Options, runs: u64| {
            let sampling = Sampling::new().runs(runs).max_events(10_000 * runs);
            let check = model.check_by_simulation(queries, options, &sampling).unwrap();
            let values = with_chosen_values(options, &check);
            check.trials().iter().for_each(|trial| assert_tried(model, &values, trial, shown));
            check
        };
        let first = check(queries, &Options::new(), FEW_RUNS);
        let agreed = first.trials().iter().filter(|trial| trial.outcome == Agreement::Agrees);
        let (sharp, mut vague): (Vec<&Trial>, Vec<&Trial>) =
            agreed.partition(|trial| trial.simulated.as_ref().is_some_and(is_sharp));
        self.agreed += sharp.len() + vague.len();
        self.sharp += sharp.len();

        // Many runs of a long-run measure would take longer than all the rest.
        vague.retain(|it| !is_long_run(&it.query) && it.derived.as_deref() != Some("infinity"));
        if vague.is_empty() {
            return;
        }
        let queries: Vec<&str> = vague.iter().map(|trial| trial.query.as_str()).collect();
        let options = with_chosen_values(&Options::new(), &first);
        let sampling = Sampling::new().runs(MANY_RUNS).confidence(SCREENING_CONFIDENCE);
        let simulation = model.simulate(&queries, &options, &sampling).unwrap();
        for (trial, estimate) in vague.iter().zip(simulation.estimates()) {
            let derived: f64 = trial.derived.as_ref().unwrap().parse().unwrap();
            if !(estimate.low..=estimate.high).contains(&derived) {
                check(&[&trial.query], &options, 10 * MANY_RUNS);
            }
            self.sharp += usize::from(is_sharp(estimate));
        }
    }
}

#[test]
fn every_state_model_of_the_library_agrees_with_simulation() {
    let mut tally = Tally::default();
    for path in library() {
        let text = std::fs::read_to_string(root().join(&path)).unwrap();
        if !text.contains("\"branches\"") {
            let Tally { agreed, sharp } = tally;
            tally.add(&Model::open(root().join(&path)).unwrap(), &[], &path);
            // A variance, and a rare event in the long run, may stay vague.
            let (agreed, sharp) = (tally.agreed - agreed, tally.sharp - sharp);
            assert!(sharp > 0 && 3 * sharp >= 2 * agreed, "{path}: {sharp} of {agreed}");
        }
    }
    assert!(5 * tally.sharp >= 4 * tally.agreed, "{tally:?}");
}

#[test]
fn random_models_agree_with_simulation() {
    let without_times = ["mttf", "transform", "average(cost)"];
    for (class, count, queries) in [
        (Class::OneClock, 20, &[][..]),
        (Class::Phases, 12, &["mttf", "moment(2)", "transform", "average(cost)", "total(cost)"]),
        (Class::Race, 2, &[]),
        (Class::Race, 12, &without_times),
        (Class::Spanning, 4, &without_times),
        (Class::Resumed, 8, &without_times),
        (Class::Kernel, 8, &without_times),
        (Class::MinimalRepair, 4, &["mttf", "total(cost)", "average(cost)"]),
    ] {
        let mut tally = Tally::default();
        for seed in 1..=count {
            let (model, text) = random_model(class, seed);
            tally.add(&model, queries, &text);
        }
        assert!(tally.sharp >= 2 * count as usize, "{class:?}: {tally:?}");
    }
}

/// docs/limits.md gives this share.
#[test]
fn few_models_with_two_clocks_are_refused() {
    let is_refused = |&seed: &u64| {
        let model = random_model(Class::TwoClocks, seed).0;
        let refusal = model.solve(&["0*mttf*availability"], &Options::new()).err();
        match refusal {
            None => false,
            Some(error) if *error.cause() == Cause::Unsupported => true,
            // Some never fail, and an infinite mean is no factor.
            Some(error) if *error.cause() == Cause::Undefined => false,
            Some(error) => panic!("{seed}: {error}"),
        }
    };
    assert_eq!((1..=200).filter(is_refused).count(), 37);
}

/// The text of the mean time to failure; `None` if no digit of it can be vouched for.
fn mttf_if_accurate(model: &Model, options: &Options) -> Option<String> {
    match model.solve(&["mttf"], options) {
        Ok(solution) => Some(solution.answers()[0].text()),
        Err(error) if *error.cause() == Cause::Inaccurate => None,
        Err(error) => panic!("{error}"),
    }
}

/// The answer's value, and half a unit of its last digit.
fn solved(path: &str, query: &str, laws: &[(&str, &str)]) -> (f64, f64) {
    let options = laws.iter().fold(Options::new(), |options, (name, law)| options.set(name, law));
    let solution = Model::open(root().join(path)).unwrap().solve(&[query], &options).unwrap();
    let text = solution.answers()[0].text();
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    (text.parse().unwrap(), 0.5 * 10f64.powi(exponent.parse::<i32>().unwrap() - decimals))
}

/// A shape just off an integer has no phases, so it goes through the integrals and the inversion.
#[test]
fn printed_digits_are_those_of_the_result_by_phases() {
    let (race, cycle) = ("osaki-cold-standby-identical", "osaki-standby-failure-identical");
    for (model, clocks, query, digits) in [
        (race, &[("f", "2", "1"), ("g", "3", "5")][..], "variance", 9),
        (race, &[("f", "2", "1"), ("g", "3", "5")], "reliability(4)", 8),
        (race, &[("f", "2", "1e-9"), ("g", "3", "5")], "1 - reliability(1e10)", 7),
        (cycle, &[("f", "2", "1"), ("g", "3", "5"), ("h", "2", "0.5")], "mttf", 9),
        (cycle, &[("f", "2", "1"), ("g", "3", "5"), ("h", "2", "0.5")], "reliability(4)", 6),
    ] {
        let [(exact, _), (found, half_unit)] = ["", " + 1e-30"].map(|nudge| {
            let law = |(_, shape, rate): &(_, _, _)| format!("gamma({shape}{nudge}, {rate})");
            let laws: Vec<String> = clocks.iter().map(law).collect();
            let laws: Vec<_> = clocks.iter().zip(&laws).map(|(c, law)| (c.0, &law[..])).collect();
            solved(&format!("graphs/{model}.json"), query, &laws)
        });
        assert!((found - exact).abs() <= 1.01 * half_unit, "{query}: {found}, not {exact}");
        assert!(half_unit < 5.0 * exact * 10f64.powi(-digits), "{query}: only {found}");
    }
}

/// The waiting unit is in repair from 3.1 to 4.4, from 7.5 to 8.8, and so on; after a change-over,
/// 3.1 earlier. The probability that a life ends in those times is a sum of its survival function.
#[test]
fn fixed_times_under_a_smooth_life_keep_nine_digits() {
    let survival = |t: f64| (-(t / 10.0).powi(2)).exp();
    let fatal = |first: f64| -> f64 {
        let starts = (0..40).map(|cycle| first + 4.4 * f64::from(cycle));
        starts.map(|start| survival(start) - survival(start + 1.3)).sum()
    };
    let exact = 5.0 * std::f64::consts::PI.sqrt() * (1.0 + (1.0 - fatal(3.1)) / fatal(0.0));
    let laws = [("f", "weibull(2, 10)"), ("g", "deterministic(1.3)"), ("h", "deterministic(3.1)")];
    let (found, half_unit) = solved("graphs/osaki-standby-failure-identical.json", "mttf", &laws);
    assert!((found - exact).abs() <= half_unit && half_unit < 1e-7, "{found}, not {exact}");
}

#[test]
fn a_reliability_too_small_to_find_is_bounded() {
    let options = Options::new().set("lambda", "1").set("nu", "0").set("g", "gamma(2.5, 3)");
    let model = Model::open(root().join("graphs/warm-standby.json")).unwrap();
    let solution = model.solve(&["reliability(1e12)"], &options).unwrap();
    assert_eq!(solution.answers()[0].text(), "0");
    assert!(solution.warnings()[0].contains("smaller than 1e-1"), "{:?}", solution.warnings());
}

/// A life that is one of two spans failures and repairs of the waiting unit.
#[test]
fn a_mixture_that_spans_other_clocks_has_a_mean() {
    let path = "graphs/osaki-standby-failure-identical.json";
    let [(exact, _), (found, half_unit)] = ["2", "2 + 1e-30"].map(|shape| {
        let life = format!("mixture(0.5, gamma({shape}, 1), 0.5, gamma({shape}, 3))");
        let repair = format!("gamma({shape}, 5)");
        solved(path, "mttf", &[("f", &life), ("g", &repair), ("h", &repair)])
    });
    assert!((found - exact).abs() <= 1.01 * half_unit && half_unit < 1e-8, "{found}, not {exact}");
}

#[test]
fn a_power_of_a_law_in_a_convolution_is_read_back() {
    let json = r#"{"let": {"g": "exponential(1)", "twice": "convolution(g^2, 1)"}, "start": "a",
        "transitions": [{"from": "a", "to": "b", "clock": "g"}]}"#;
    let solution = Model::from_text("m.json", json).unwrap().solve(&["twice"], &Options::new());
    let value = solution.unwrap().answers()[0].value().unwrap();
    assert!((value - (1.0 - 2.0 / std::f64::consts::E)).abs() < 1e-14);
}

/// A repair is over by 1. A life of 2 to 3 never ends so soon; a lognormal one has a probability of 1e-545.
#[test]
fn a_probability_that_underflows_is_not_taken_for_none() {
    let model = Model::open(root().join("graphs/osaki-cold-standby-identical.json")).unwrap();
    let mean = |life: &str| {
        let options = Options::new().set("f", life).set("g", "uniform(0.5, 1)");
        mttf_if_accurate(&model, &options)
    };
    assert_eq!(mean("uniform(2, 3)").as_deref(), Some("infinity"));
    for life in ["lognormal(10, 0.2)", "mixture(0.5, lognormal(10, 0.2), 0.5, uniform(2, 3))"] {
        assert_ne!(mean(life).as_deref(), Some("infinity"), "{life}");
    }
}

#[test]
fn nested_integrals_bear_time_scales_far_apart() {
    let query = "integral(t, 0, infinity, exp(-3*t)*integral(y, 0, t, exp(3*y), g), f)";
    // Without the slow clock's own decay, 1e-12 of the value, this is (1 − f(3))/3 times its rate.
    for (life, exact) in [("exponential(1)", 0.25e-12), ("gamma(1.5, 1)", 0.875e-12 / 3.0)] {
        let laws = [("f", life), ("g", "exponential(1e-12)")];
        let (found, _) = solved("graphs/osaki-cold-standby-identical.json", query, &laws);
        assert!((found / exact - 1.0).abs() < 1e-10, "{found}, not {exact}");
    }
    let laws = [("f", "gamma(1.5, 1)"), ("g", "gamma(1 + 1e-30, 1e-12)")];
    let (found, _) = solved("graphs/osaki-cold-standby-identical.json", query, &laws);
    assert!((found / (0.875e-12 / 3.0) - 1.0).abs() < 1e-10, "{found}");
}

/// The probability of being in the first half of a ring of stages, by uniformisation.
fn first_half_of_ring(stages: usize, time: f64) -> f64 {
    let (mut probabilities, mut total) = (vec![0.0; stages], 0.0);
    probabilities[0] = 1.0;
    let (mean, mut log_weight, mut weights) = (2.0 * time, -2.0 * time, 0.0);
    for jumps in 1..(1.2 * mean) as usize {
        total += log_weight.exp() * probabilities[..stages / 2].iter().sum::<f64>();
        weights += log_weight.exp();
        log_weight += (mean / jumps as f64).ln();
        let leaving = |i: usize| probabilities[i] * (1.0 + i as f64 / stages as f64) / 2.0;
        let next = |i: usize| probabilities[i] - leaving(i) + leaving((i + stages - 1) % stages);
        probabilities = (0..stages).map(next).collect();
    }
    total / weights
}

#[test]
fn a_regular_cycle_still_ripples_after_a_hundred_turns() {
    let json = r#"{"variables": {"i": 0}, "labels": {"down": "i >= 50"},
        "rules": [{"rate": "1 + i/100", "set": {"i": "mod(i + 1, 100)"}}]}"#;
    let model = Model::from_text("ring.json", json).unwrap();
    let solution = model.solve(&["availability(7000)"], &Options::new()).unwrap();
    let (found, exact) = (solution.answers()[0].value().unwrap(), first_half_of_ring(100, 7000.0));
    assert!((found - exact).abs() < 1e-10, "{found}, not {exact}");
}

/// A job of about a year ends in the last hours of a daily cycle, so it fails the first time.
#[test]
fn a_narrow_clock_over_a_regular_cycle_is_not_averaged() {
    let json = r#"{"start": "work", "labels": {"down": ["out"]}, "transitions": [
        {"from": "work", "to": "service", "clock": "h"}, {"from": "service", "to": "work", "clock": "g"},
        {"from": "work", "to": "done", "clock": "f"}, {"from": "service", "to": "out", "clock": "f"},
        {"from": "done", "to": "work", "rate": "1"}]}"#;
    let mean = |job: &str| {
        let cycle = Options::new().set("h", "deterministic(16)").set("g", "deterministic(8)");
        let model = Model::from_text("job.json", json).unwrap();
        mttf_if_accurate(&model, &cycle.set("f", job)).map(|text| text.parse::<f64>().unwrap())
    };
    for job in ["uniform(8778, 8780)", "gamma(8779e6 + 0.5, 1e6)"] {
        assert!(mean(job).is_some_and(|mean| (mean / 8779.0 - 1.0).abs() < 1e-3), "{job}");
    }
    // A wide law ends in a service one time in three, and then the average is right.
    let (found, job) = (mean("lognormal(9, 0.25)").unwrap(), (9.0 + 0.25 * 0.25 / 2.0_f64).exp());
    assert!((found / (3.0 * job + 2.0) - 1.0).abs() < 1e-7, "{found}");
}

/// Up for 1 ± 1e-7 and down for 1: after 5e7 cycles the phase has moved by less than 1e-3.
#[test]
fn a_ripple_is_not_averaged_where_its_transform_is_inaccurate() {
    let json = r#"{"start": "up", "labels": {"down": ["out"]}, "transitions": [
        {"from": "up", "to": "out", "clock": "f"}, {"from": "up", "to": "out", "clock": "h"},
        {"from": "out", "to": "up", "clock": "g"}]}"#;
    let laws = Options::new().set("f", "uniform(0.9999999, 1.0000001)");
    let laws = laws.set("g", "deterministic(1)").set("h", "weibull(2, 1e9)");
    let model = Model::from_text("cycle.json", json).unwrap();
    match model.solve(&["availability(100000000.5)"], &laws) {
        Ok(solution) => assert!(solution.answers()[0].value().unwrap() > 0.99),
        Err(error) => assert_eq!(*error.cause(), Cause::Inaccurate, "{error}"),
    }
}
