//! Seeded random state models, in each of the classes that can be derived.

use serde_json::{Value, json};
use sojourn::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    /// At most one clock in a state.
    OneClock,
    /// Clocks that overlap in any way, all but one with phases.
    Phases,
    /// Clocks that start together.
    Race,
    /// One clock over a cycle of others.
    Spanning,
    /// At most one clock in a state, which keeps its age while it does not run.
    Resumed,
    /// A semi-Markov kernel, with choices that take no time and an initial distribution.
    Kernel,
    /// One clock that keeps its age when it fires, and that every other move restarts.
    MinimalRepair,
    /// Two clocks of any laws, which overlap in any way. Some of these have no derivation.
    TwoClocks,
}

pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % count
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn law(&mut self, has_phases: bool) -> String {
        // Four decimals keep sums of fixed times from coinciding.
        let x = (3000 + self.below(17_000)) as f64 / 1e4;
        let shape = [0.6, 1.5, 3.5][self.below(3)];
        match self.below(if has_phases { 3 } else { 9 }) {
            0 => format!("exponential({x})"),
            1 => format!("erlang({}, 2)", 2 + self.below(2)),
            2 => format!("hyperexponential(0.3, {x}, 1)"),
            3 => format!("gamma({shape}, 2*{x})"),
            4 => format!("deterministic({x})"),
            5 => format!("uniform({}*{x}, 1.5*{x})", self.below(2)),
            6 => format!("weibull({shape}, {x})"),
            7 => format!("lognormal({x} - 1.2, {shape}/4)"),
            _ => format!("mixture(0.25, {}, 0.75, {})", self.law(true), self.law(false)),
        }
    }
}

const CLOCKS: [&str; 3] = ["f", "g", "h"];

/// The model numbered `seed`. Its last state is down, and it has a reward `cost`.
pub fn random_model(class: Class, seed: u64) -> (Model, String) {
    let mut dice = Dice::new(seed);
    let count = 3 + dice.below(3);
    let mut running = |state: usize| -> Vec<usize> {
        let inner = dice.chance(75).then(|| 1 + dice.below(2));
        match class {
            Class::OneClock | Class::Kernel => inner.into_iter().collect(),
            Class::Resumed => inner.map(|_| 0).into_iter().collect(),
            Class::MinimalRepair => vec![0],
            Class::TwoClocks => (0..2).filter(|_| dice.chance(60)).collect(),
            Class::Phases => (0..2).filter(|_| dice.chance(60)).collect(),
            Class::Race => (0..3).filter(|_| state == 0 || dice.chance(50)).collect(),
            Class::Spanning => (state + 1 < count).then_some(0).into_iter().chain(inner).collect(),
        }
    };
    let running: Vec<Vec<usize>> = (0..count).map(&mut running).collect();

    let mut transitions = Vec::new();
    for from in 0..count {
        let mut triggers: Vec<(Option<usize>, Value)> = Vec::new();
        for &clock in &running[from] {
            let outcomes: &[f64] = if dice.chance(25) { &[0.3, 0.7] } else { &[1.0] };
            let key = if class == Class::Kernel { "after" } else { "clock" };
            let outcome =
                |chance| (Some(clock), json!({key: CLOCKS[clock], "probability": chance}));
            triggers.extend(outcomes.iter().map(outcome));
        }
        // Few rates, so that they coincide. The last state may have no way out.
        let rates = dice.below(3).max(usize::from(triggers.is_empty() && from + 1 < count));
        triggers.extend((0..rates).map(|_| (None, json!({"rate": 1 + dice.below(2)}))));
        if class == Class::MinimalRepair {
            triggers.insert(0, (None, json!({"rate": 1})));
        }
        if class == Class::Kernel && from == 1 {
            triggers = [0.4, 0.6].map(|chance| (None, json!({"probability": chance}))).into();
        }
        for (place, (fired, mut transition)) in triggers.into_iter().enumerate() {
            let to = if place == 0 { (from + 1) % count } else { dice.below(count) };
            let to = if class == Class::MinimalRepair && fired.is_some() { from } else { to };
            let is_carried = |clock: &usize| running[to].contains(clock) && fired != Some(*clock);
            let carried: Vec<usize> = running[from].iter().copied().filter(is_carried).collect();
            let (kept, mut restart): (Vec<usize>, Vec<usize>) =
                carried.iter().partition(|_| dice.chance(80));
            let leaves_class = match class {
                Class::Race => to < from || kept != running[to],
                Class::Spanning => !kept.contains(&0),
                Class::MinimalRepair => true,
                _ => false,
            };
            restart.extend(kept.into_iter().filter(|_| leaves_class));
            restart.retain(|_| class != Class::Kernel);
            transition["restart"] = restart.into_iter().map(|clock| CLOCKS[clock]).collect();
            (transition["from"], transition["to"]) =
                (format!("s{from}").into(), format!("s{to}").into());
            if transitions.is_empty() || dice.chance(30) {
                transition["label"] = "marked".into();
            }
            transitions.push(transition);
        }
    }
    let used = (0..3).filter(|clock| running.iter().any(|clocks| clocks.contains(clock)));
    let mut law = |clock: usize| loop {
        let law = match class {
            Class::MinimalRepair => {
                ["rayleigh(1)", "failure_rate(1/2 + t)", "weibull(3, 2)"][dice.below(3)].to_owned()
            }
            Class::Resumed | Class::Kernel if dice.chance(40) => {
                ["inverse_gaussian(1, 2)", "shifted(0.4, exponential(2))", "pdf(t*exp(-t))"]
                    [dice.below(3)]
                .to_owned()
            }
            _ => dice.law(class == Class::Phases && clock > 0),
        };
        // Corners under a spanning clock take seconds for each integral.
        let has_corners = law.contains("uniform") || law.contains("deterministic");
        if !(class == Class::Spanning && clock > 0 && has_corners) {
            break law;
        }
    };
    let laws: Value = used.map(|clock| (CLOCKS[clock], law(clock))).collect();
    let mut keys = json!({
        "let": laws,
        "start": "s0",
        "labels": {"down": [format!("s{}", count - 1)], "busy": ["s1"]},
        "rewards": {"cost": [{"in": "busy", "value": 2}, {"on": "marked", "value": 3}]},
        "transitions": transitions,
    });
    let used = if keys["let"]["f"].is_null() { json!([]) } else { json!(["f"]) };
    match class {
        Class::Resumed => keys["resume"] = used,
        Class::MinimalRepair => keys["minimal_repair"] = used,
        Class::Kernel => keys["start"] = json!({"s0": 0.75, "s1": 0.25}),
        _ => {}
    }
    let text = keys.to_string();
    (Model::from_text("random.json", &text).unwrap(), text)
}
