//! The middle of a report: from the transition probabilities to each measure.

use sojourn_algebra::Name;
use sojourn_graph::{DOWN, FlowGraph, StateGraph, System};
use sojourn_moments::Measure::{self, *};
use sojourn_moments::Split;
use sojourn_page::{Equation, Phrase};
use sojourn_source::Result;

use super::determinants::Determinants;
use super::draft::{Draft, LONGEST_RESULT, LONGEST_STEP, MOST_STATES, Passage, TOO_LONG, WIDTH};
use super::plan::Plan;
use super::system::capitalised;
use crate::draw::{draw_flow, flow_key};
use crate::explain::{
    Gains, Mason, Parts, Worked, flow_network, is_plain, kernel_network, parts_in_place_of_kernel,
};
use crate::key::Key;

/// A result that follows from the others, and that nobody asked for, may take half a page.
const LONGEST_COROLLARY: usize = 1200;

/// A name with more letters, such as `profit`, is a word and can head a section.
const LONGEST_SYMBOL: usize = 3;

/// A transform of more operations is given by its determinants, unless it is asked for.
const LONGEST_TRANSFORM: usize = 200;
/// The same for the variance.
const LONGEST_VARIANCE: usize = 42;
/// A mean with more minors is given by its determinants.
const MOST_MINORS: usize = 1;
const OF_VARIANCE: &str = "The variance of the time to the first failure is";
const BY_DETERMINANTS: &str = "The transform of the time to the first failure is a ratio of determinants, by Cramer's rule. \
    Take the unit matrix less that of the gains between the points that are up. The denominator is its determinant, and the \
    numerator is the same with the gains into the down states in the column of the start.";
const MEAN_BY_DETERMINANTS: &str =
    "The mean is the same ratio at zero, with the mean sojourn times in the column of the start:";

impl Draft<'_> {
    pub(super) fn add_derivation(&mut self, plan: &Plan) -> Result<()> {
        match self.session.analysis.shown()? {
            System::States(states) => match self.session.analysis.many_parts() {
                Some(split) => self.derive_parts(split, plan),
                None => self.derive_states(states, plan),
            },
            System::Flow(flow) => self.derive_flow(flow, plan),
        }
        self.add_rewards(plan);
        let others: Vec<&String> = plan.asked.iter().filter(|it| !self.done.contains(it)).collect();
        if !others.is_empty() {
            self.document.heading(if self.done.is_empty() { "Results" } else { "Further results" });
        }
        others
            .into_iter()
            .for_each(|query| _ = self.add_result(Phrase::default(), query, LONGEST_RESULT));
        Ok(())
    }

    fn derive_flow(&mut self, flow: &FlowGraph, plan: &Plan) {
        let session = self.session;
        self.document.heading(if plan.has(Mttf) {
            "Mean time to system failure"
        } else {
            "The gain"
        });
        self.attempt("the loops and paths", LONGEST_STEP, |passage| {
            let Passage { document, typesetter, defined } = passage;
            let whole = if plan.has(Mttf) { flow.stopped() } else { flow.clone() };
            let (network, names) = flow_network(session, &whole);
            Gains::of_flow(session, names, typesetter).write(
                document,
                "Branch gains",
                defined,
                WIDTH,
            );
            let mason = Mason::new(session, &network.trimmed(), flow, typesetter)?;
            mason.write(document, &flow_key(session, flow), WIDTH);
            document.demote_headings();
            Ok(())
        });
        self.document.subheading("Results");
        if plan.has(Gain) {
            self.add_result("The gain from the source to the sink is", Gain.name(), LONGEST_RESULT);
        }
        self.add_time_to_failure(plan, true);
    }

    fn derive_states(&mut self, states: &StateGraph, plan: &Plan) {
        let is_listed = states.graph.node_count() <= MOST_STATES;
        let can_fail = states.labels.contains_key(DOWN);
        self.document.heading("Transition probabilities and mean sojourn times");
        if !is_listed {
            self.leave_out("the derivation", TOO_LONG);
        }
        let has_gains = is_listed && self.add_gains(can_fail, "the branch gains");
        if can_fail {
            self.document.heading("Mean time to system failure");
            if has_gains {
                self.add_paths_and_loops();
            }
            self.add_time_to_failure(plan, has_gains);
        }
        if plan.has(Availability) {
            self.document.heading("Availability");
            if let Some(split) = parts_in_place_of_kernel(self.session, false) {
                self.add_parts(split, true);
            } else if is_listed {
                self.document.paragraph("In the long run a failure is not the end, and the system goes on through its down states.");
                self.add_gains(false, "the branch gains of the long run");
            }
        }
        self.add_long_run(Some(states), plan);
    }

    fn derive_parts(&mut self, split: &Split, plan: &Plan) {
        self.document.heading("The parts");
        self.add_parts(split, plan.has_long_run);
        if plan.has(Mttf) {
            self.document.heading("Mean time to system failure");
            self.add_time_to_failure(plan, false);
        }
        if plan.has(Availability) {
            self.document.heading("Availability");
        }
        self.add_long_run(None, plan);
    }

    fn add_parts(&mut self, split: &Split, is_long_run: bool) {
        let session = self.session;
        let symbols = self.symbols.clone();
        self.attempt("the probabilities of the parts' states", LONGEST_STEP, |passage| {
            let parts = Parts::new(session, split, is_long_run, passage.typesetter)?;
            let up = symbols.of_query(parts.query_of_up());
            parts.write(&mut passage.document, up, &mut passage.defined, WIDTH);
            Ok(())
        });
    }

    /// The measures of the long run but for the rewards. Many parts have no `states`.
    fn add_long_run(&mut self, states: Option<&StateGraph>, plan: &Plan) {
        if plan.has(Availability) {
            self.add_result(
                "The steady-state availability is",
                Availability.name(),
                LONGEST_RESULT,
            );
            self.add_result("The mean time between failures is", Mtbf.name(), LONGEST_RESULT);
        }
        self.add_fractions(states, plan);
        self.add_labelled(
            plan,
            Frequency,
            "Frequencies",
            "The number of transitions “#” per unit of time is",
        );
    }

    /// Says whether they could be added.
    fn add_gains(&mut self, until_down: bool, what: &str) -> bool {
        let session = self.session;
        let write = |Passage { document, typesetter, defined }: &mut Passage| {
            Gains::of_kernel(session, until_down, typesetter)?.write(document, "", defined, WIDTH);
            Ok(())
        };
        self.attempt(what, LONGEST_STEP, write).is_some()
    }

    fn add_paths_and_loops(&mut self) {
        let session = self.session;
        let shows = "the flow graph between the regeneration points, in which failure is the sink";
        self.add_diagram(
            shows,
            "The flow graph until the first failure.".into(),
            draw_flow(session, ""),
        );
        let added = self.attempt("the loops and paths", LONGEST_STEP, |passage| {
            let network = kernel_network(session, true)?;
            let mason = Mason::new(session, &network.trimmed(), &network, passage.typesetter)?;
            mason.write(&mut passage.document, &Key::of_points(session, true)?, WIDTH);
            passage.document.demote_headings();
            Ok(())
        });
        if added.is_some() {
            self.document.subheading("Results");
        }
    }

    /// What `measure` would be on its own, unless it is asked for.
    fn unasked(&self, measure: Measure, plan: &Plan) -> Option<Worked> {
        (plan.has(measure) && !plan.asked.iter().any(|it| it == measure.name())).then_some(())?;
        Worked::new(self.session, measure.name(), &mut self.session.typesetter()).ok()
    }

    /// The transform as a ratio of determinants, and the mean too if the graph is dense. Says whether
    /// the mean was added.
    fn add_determinants(&mut self, plan: &Plan, has_gains: bool) -> bool {
        self.document.paragraph(BY_DETERMINANTS);
        let session = self.session;
        let (network, is_flow) = match session.analysis.shown() {
            Ok(System::Flow(flow)) => (Some(flow_network(session, &flow.stopped()).0), true),
            _ => (kernel_network(session, true).ok().filter(|_| has_gains), false),
        };
        let is_dense = self.unasked(Mttf, plan).is_some_and(|it| it.minors() > MOST_MINORS);
        let determinants = network.as_ref().and_then(|it| match is_flow {
            true => Determinants::new(it),
            false => Determinants::of_states(session, it),
        });
        let Some(determinants) = determinants else { return false };
        let [transform, mean] = [Transform, Mttf].map(|it| self.symbols.of_query(it.name()));
        let mut has_mean = false;
        let added = self.try_adding(LONGEST_RESULT, |Passage { document, typesetter, .. }| {
            document.equations(
                determinants.transform(typesetter).map(|it| Equation::new(transform, it)),
            );
            let found = match is_flow {
                _ if !is_dense => None,
                true => determinants.mean(typesetter),
                false => {
                    determinants.mean_of_states(session, typesetter).map(|it| (it, Vec::new()))
                }
            };
            if let Some((ratio, times)) = found {
                document.paragraph(MEAN_BY_DETERMINANTS).equations([Equation::new(mean, ratio)]);
                if !times.is_empty() {
                    document.paragraph("where").equation_set(times);
                }
                has_mean = true;
            }
            Ok(())
        });
        added.is_ok() && has_mean
    }

    /// `has_gains` says whether those of the branches have been defined.
    fn add_time_to_failure(&mut self, plan: &Plan, has_gains: bool) {
        if !plan.has(Mttf) {
            return;
        }
        let lead = "The gain from the source to the sink is the transform of the time to the first failure:";
        let is_too_long =
            self.unasked(Transform, plan).is_some_and(|it| it.length() > LONGEST_TRANSFORM);
        let has_transform = plan.has(Transform)
            && !is_too_long
            && self.add_result(lead, Transform.name(), LONGEST_RESULT).is_some();
        let has_mean = is_too_long && self.add_determinants(plan, has_gains);
        let lead = match has_transform {
            true => "The mean is",
            false => "The mean time to the first failure is",
        };
        let is_asked = plan.asked.iter().any(|query| query == Variance.name());
        let length =
            if has_mean { None } else { self.add_result(lead, Mttf.name(), LONGEST_RESULT) };
        if is_asked {
            self.add_result(OF_VARIANCE, Variance.name(), LONGEST_RESULT);
        } else if length.is_some_and(|it| it <= LONGEST_COROLLARY)
            && is_plain(self.session, Variance.name(), LONGEST_VARIANCE)
        {
            // Papers seldom give it, so a long one is not missed.
            _ = self.try_result(OF_VARIANCE.into(), Variance.name(), LONGEST_COROLLARY);
        }
    }

    fn add_fractions(&mut self, states: Option<&StateGraph>, plan: &Plan) {
        let mut known = Vec::new();
        for fraction in plan.of(Fraction).into_iter().filter(|_| plan.has(Availability)) {
            let is_like_down = |is_same: bool| {
                let marks =
                    states.and_then(|it| it.labels.get(&fraction.label).zip(it.labels.get(DOWN)));
                marks.is_some_and(|(own, down)| {
                    own.iter().zip(down).all(|(a, b)| (a == b) == is_same)
                })
            };
            let formula = match fraction.label == DOWN || is_like_down(true) {
                true => "1 - availability",
                false if is_like_down(false) => "availability",
                false => continue,
            };
            known.push(Equation::new(
                self.symbols.of_query(&fraction.query),
                self.symbols.of_query(formula),
            ));
            self.done.push(fraction.query.clone());
        }
        if !known.is_empty() {
            self.document.paragraph("As fractions of time,").equation_set(known);
        }
        self.add_labelled(
            plan,
            Fraction,
            "Fractions of time",
            "The long-run fraction of time in “#” is",
        );
    }

    /// A section with `measure` for each label that is still to do, which takes the place of `#` in `lead`.
    fn add_labelled(&mut self, plan: &Plan, measure: Measure, heading: &str, lead: &str) {
        let mut results = plan.of(measure);
        results.retain(|it| !self.done.contains(&it.query));
        if !results.is_empty() {
            self.document.heading(heading);
        }
        for result in results {
            self.add_result(lead.replace('#', &result.label), &result.query, LONGEST_RESULT);
        }
    }

    fn add_rewards(&mut self, plan: &Plan) {
        self.add_labelled(plan, Average, "Rewards", "In the long run, “#” per unit of time is");
        self.add_labelled(
            plan,
            Total,
            "Rewards",
            "Until the first failure, the expected total of “#” is",
        );
        if !plan.defined.is_empty() {
            let is_word = |name: &str| {
                name.len() > LONGEST_SYMBOL && name.chars().all(|it| it.is_ascii_lowercase())
            };
            self.document.heading(match &plan.defined[..] {
                [only] if is_word(only) => capitalised(only),
                _ => "Measures that the model defines".to_owned(),
            });
        }
        for name in &plan.defined {
            let definition = self.definition(Name::new(name));
            self.document.paragraph("By definition,").equations(definition);
            // Without this, the definition still gives it in the results above.
            _ = self.try_result("That is,".into(), name, LONGEST_COROLLARY);
        }
    }
}
