//! Regeneration points and branch gains, against values that are worked out by hand.

use sojourn_algebra::Expr;
use sojourn_graph::{Kernel, Overrides, Reward, Setup, StateGraph, System, Weighting};
use sojourn_model::Model;
use sojourn_numeric::{Evaluate, new_store};
use sojourn_source::{Cause, Result};

struct Derived {
    states: StateGraph,
    kernel: Kernel,
}

/// The kernel of a model that starts in `a`. Each of `moves` is `FROM TO KEY=VALUE…`.
fn try_derive(laws: &[(&str, &str)], moves: &[&str]) -> Result<Derived> {
    let transition = |written: &&str| {
        let words: Vec<&str> = written.split(' ').collect();
        let keys = words[2..].iter().map(|word| match word.split_once('=').unwrap() {
            ("restart", clock) => format!(r#", "restart": ["{clock}"]"#),
            (key, value) => format!(r#", "{key}": "{value}""#),
        });
        format!(r#"{{"from": "{}", "to": "{}"{}}}"#, words[0], words[1], keys.collect::<String>())
    };
    let json = format!(
        r#"{{"start": "a", "let": {{{}}}, "transitions": [{}]}}"#,
        laws.iter()
            .map(|(name, law)| format!(r#""{name}": "{law}""#))
            .collect::<Vec<_>>()
            .join(","),
        moves.iter().map(transition).collect::<Vec<_>>().join(",")
    );
    let model = Model::from_bytes("m.json", json.as_bytes(), &Default::default()).unwrap();
    let setup = Setup::new(model.into(), Overrides::default(), &[]).unwrap();
    let System::States(states) = setup.system().unwrap() else { panic!("no state model") };
    Ok(Derived { kernel: Kernel::new(&states, &[], &setup)?, states })
}

fn derive(laws: &[(&str, &str)], moves: &[&str]) -> Derived {
    try_derive(laws, moves).unwrap()
}

impl Derived {
    fn name(&self, point: usize) -> &str {
        &self.states.graph[self.kernel.state(point).0]
    }

    fn points(&self) -> Vec<&str> {
        (0..self.kernel.count()).map(|point| self.name(point)).collect()
    }

    fn point(&self, name: &str) -> usize {
        self.points().iter().position(|own| *own == name).unwrap()
    }

    fn branch(&self, from: &str, to: &str, weighting: Weighting) -> Expr {
        let branches = self.kernel.branches(self.point(from), weighting).unwrap();
        branches.into_iter().find(|branch| self.name(branch.0) == to).unwrap().1
    }

    fn gain(&self, from: &str, to: &str) -> Expr {
        self.branch(from, to, Weighting::at(Expr::s()))
    }

    fn probability(&self, from: &str, to: &str) -> Expr {
        self.branch(from, to, Weighting::moment(0))
    }

    /// The mean time from the point `from` to the next that is spent in the states `counted`.
    fn mean_time(&self, from: &str, counted: &[&str]) -> Expr {
        let names = self.states.graph.node_weights();
        let time = Reward::time_in(names.map(|name| counted.contains(&name.as_str())));
        self.kernel.expect(self.point(from), &time, Weighting::moment(0)).unwrap()
    }
}

#[track_caller]
fn assert_is(found: Expr, exact: &str) {
    assert!((found - exact.parse().unwrap()).vanishes(), "{found}, not {exact}");
}

#[track_caller]
fn assert_near(found: Expr, exact: f64) {
    let found = found.decimal(12).unwrap().to_f64().unwrap();
    assert!((found - exact).abs() < 1e-8, "{found}, not {exact}");
}

#[test]
fn without_clocks_every_sojourn_time_is_exponential() {
    let it = derive(&[], &["a b rate=x", "a c rate=y", "a b rate=z"]);
    assert_eq!(it.points(), ["a", "b", "c"]);
    assert_is(it.gain("a", "b"), "(x + z)/(s + x + y + z)");
    assert_is(it.branch("a", "c", Weighting::moment(2)), "2*y/(x + y + z)^3");
    assert_is(it.mean_time("a", &["a"]), "1/(x + y + z)");
}

/// A standby pair with one repairer: the second failure comes in the middle of a repair.
#[test]
fn a_state_that_is_entered_under_a_running_clock_is_no_regeneration_point() {
    let it = derive(&[], &["a b rate=x", "b a clock=g", "b c rate=x", "c b clock=g"]);
    assert_eq!(it.points(), ["a", "b"]);
    let passed = it.kernel.passes_through(it.point("b"));
    assert_eq!(passed.iter().map(|&state| &it.states.graph[state]).collect::<Vec<_>>(), ["c"]);
    assert_is(it.gain("b", "a"), "g(s + x)");
    assert_is(it.gain("b", "b"), "g(s) - g(s + x)");
    assert_is(it.mean_time("b", &["b"]), "(1 - g(x))/x");
    assert_is(it.mean_time("b", &["b", "c"]), "mean(g)");
}

#[test]
fn a_restart_makes_a_regeneration_point() {
    let it = derive(&[], &["a z clock=g", "a b rate=x restart=g", "b z clock=g"]);
    assert_eq!(it.points(), ["a", "z", "b"]);
    assert_is(it.gain("a", "b"), "x*(1 - g(s + x))/(s + x)");
}

#[test]
fn arrivals_at_one_rate_in_a_fixed_time_are_poisson() {
    let arrivals = ["a b rate=3", "b c rate=3", "c d rate=3"];
    let ends = ["a none clock=g", "b one clock=g", "c two clock=g", "d more clock=g"];
    let it = derive(&[("g", "deterministic(2)")], &[&arrivals[..], &ends].concat());
    for (to, weight) in [("none", 1.0), ("one", 6.0), ("two", 18.0)] {
        assert_near(it.probability("a", to), weight * (-6.0_f64).exp());
    }
    assert_near(it.probability("a", "more"), 1.0 - 25.0 * (-6.0_f64).exp());
}

/// The probability of `a` at the time t is 2/3 + exp(−3t)/3.
#[test]
fn one_clock_runs_over_a_cycle() {
    let it = derive(&[], &["a b rate=1", "b a rate=2", "a y clock=g", "b z clock=g"]);
    assert_is(it.gain("a", "y"), "2*g(s)/3 + g(s + 3)/3");
    assert_is(it.mean_time("a", &["b"]), "mean(g)/3 - (1 - g(3))/9");
}

/// Both clocks still run at t < 1 with the probability (1 − t)(1 − t/2).
#[test]
fn clocks_that_start_together_race() {
    new_store().enter(|| {
        let laws = [("f", "uniform(0, 1)"), ("g", "uniform(0, 2)")];
        let it = derive(&laws, &["a y clock=f", "a z clock=g"]);
        assert_near(it.probability("a", "y"), 3.0 / 4.0);
        assert_near(it.branch("a", "z", Weighting::moment(1)), 1.0 / 12.0);
        assert_near(it.mean_time("a", &["a"]), 5.0 / 12.0);
    });
}

/// With one shape, the hazards are 4 to 1 at all times, and the later clock is the greater of two.
#[test]
fn the_loser_of_a_race_keeps_its_age() {
    new_store().enter(|| {
        let laws = [("f", "weibull(2, 1)"), ("g", "weibull(2, 2)")];
        let it = derive(&laws, &["a b clock=f", "a z clock=g", "b y clock=g"]);
        let mean = |scale: f64| scale * std::f64::consts::PI.sqrt() / 2.0;
        assert_near(it.probability("a", "y"), 4.0 / 5.0);
        assert_near(it.mean_time("a", &["b"]), mean(2.0) - mean(0.8_f64.sqrt()));
    });
}

/// A shape just off 1 keeps the spanning clock from being taken for a rate. It ends after k whole
/// cycles and in the next `g` with the probability (hg)ᵏ h (1 − g), with the transforms taken at 2.
#[test]
fn one_clock_spans_a_cycle_of_others() {
    new_store().enter(|| {
        let laws = [("f", "gamma(1 + 1e-30, 2)"), ("g", "gamma(1.5, 2)"), ("h", "gamma(2.5, 3)")];
        let it = derive(&laws, &["a b clock=h", "b a clock=g", "a y clock=f", "b z clock=f"]);
        let (g, h) = (0.5_f64.powf(1.5), 0.6_f64.powf(2.5));
        let in_b = h * (1.0 - g) / (1.0 - h * g);
        assert_eq!(it.points(), ["a", "y", "z"]);
        assert_near(it.probability("a", "z"), in_b);
        assert_near(it.mean_time("a", &["b"]), in_b / 2.0);
    });
}

/// Each clock starts while the other runs, for ever, and the state tells which ended last.
const LEAPFROG: [&str; 6] =
    ["a b clock=f", "a a clock=g", "b b clock=f", "b a clock=g", "a z rate=1", "z a rate=1"];

#[test]
fn clocks_that_leapfrog_are_refused_unless_one_has_phases() {
    let error = try_derive(&[], &LEAPFROG).err().unwrap();
    assert_eq!(*error.cause(), Cause::Unsupported);
    assert!(error.message().contains("`g` starts while `f` is running"), "{error}");

    let it = derive(&[("f", "erlang(2, 1)")], &LEAPFROG);
    let mut phases: Vec<&str> = (0..it.kernel.count()).map(|at| it.kernel.state(at).1).collect();
    phases.sort_unstable();
    phases.dedup();
    assert_eq!(phases, ["", "f in phase 1", "f in phase 2"]);
}

#[test]
fn fixed_times_that_can_coincide_are_refused() {
    let cycle = ["a b clock=h", "b a clock=g", "a y clock=f", "b z clock=f"];
    for (span, moves) in [("2", &["a y clock=f", "a z clock=h"][..]), ("5", &cycle)] {
        let life = format!("deterministic({span})");
        let laws = [("f", &life[..]), ("g", "deterministic(1)"), ("h", "deterministic(2)")];
        let error = try_derive(&laws, moves).err().unwrap();
        assert!(error.message().contains(&format!("can both end at time {span}")), "{error}");
    }
}

#[test]
fn a_branch_that_the_ranges_of_the_laws_rule_out_is_dropped() {
    new_store().enter(|| {
        let laws = [("f", "uniform(0, 1)"), ("g", "uniform(2, 3)")];
        let it = derive(&laws, &["a y clock=f", "a z clock=g"]);
        assert_eq!(it.kernel.successors(it.point("a")), [it.point("y")]);
    });
}
