//! The branch gains, transition probabilities and mean sojourn times of a derivation.

mod json;
mod text;

use itertools::Itertools;
use sojourn_algebra::{Expr, Name};
use sojourn_analysis::answer::Printed;
use sojourn_analysis::math;
use sojourn_analysis::session::Session;
use sojourn_graph::{Reward, Weighting};
use sojourn_moments::Indices;
use sojourn_page::Math;
use sojourn_print::Typesetter;
use sojourn_source::{Error, Limit, Result};

use super::network::{NamedBranch, in_s, kernel_branch_names, stand_in};
pub(crate) use json::GainsJson;
pub(crate) use text::{Defined, write_new_parts};

/// Each gain that is written out is tidied, which takes far longer than listing a loop.
const LOOPS_PER_GAIN: usize = 50;

/// A name, the points that it is from and to, and its value.
type Named = (Name, (usize, Option<usize>), Expr);

/// A quantity that the derivation names.
struct Definition {
    name: Math,
    from: String,
    to: Option<String>,
    value: Printed,
}

#[derive(Default)]
pub(crate) struct Gains {
    /// Regeneration points that are not plain states, as when clocks are unfolded into phases.
    points: Vec<(String, String)>,
    branches: Vec<Definition>,
    probabilities: Vec<Definition>,
    sojourn_times: Vec<Definition>,
    /// Whether a name was taken, as by the same gain before the first failure.
    has_marks: bool,
    ends_in_failure: bool,
}

impl Gains {
    pub fn of_flow(
        session: &Session,
        named: Vec<NamedBranch>,
        typesetter: &mut Typesetter,
    ) -> Self {
        // The network has these names already, so no part may take one first.
        let values = named.iter().map(|it| session.analysis.with_s(it.gain).unwrap_or(it.gain));
        let values = values.collect_vec();
        named.iter().zip(&values).for_each(|(it, &value)| _ = typesetter.name(it.name, value));
        let define = |(NamedBranch { name, ends: [from, to], gain }, value)| Definition {
            name: math::of(&typesetter.in_full(stand_in(name, gain))),
            value: Printed::Formula(typesetter.as_written(value)),
            from,
            to: Some(to),
        };
        Self { branches: named.into_iter().zip(values).map(define).collect(), ..Self::default() }
    }

    pub fn of_kernel(
        session: &Session,
        until_down: bool,
        typesetter: &mut Typesetter,
    ) -> Result<Self> {
        let (states, kernel) = (session.analysis.states()?, session.analysis.kernel(until_down)?);
        let count: usize = (0..kernel.count()).map(|point| kernel.successors(point).len()).sum();
        session
            .setup()
            .limits()
            .check(Limit::Loops, count.saturating_mul(LOOPS_PER_GAIN))
            .map_err(|error| {
                error.help("the model has too many branches to list; `sojourn solve` needs no list")
            })?;
        let (indices, time) = (
            Indices::of_kernel(kernel, states),
            Reward::time_in(states.graph.node_indices().map(|_| true)),
        );
        let names = kernel_branch_names(session, kernel, &indices);
        let state = |point: usize| states.graph[kernel.state(point).0].clone();
        let by_subscript = |point: &usize| Name::new(&indices.single("q", *point));
        let (mut gains, [mut branches, mut probabilities, mut sojourn_times]) =
            (Self::default(), <[Vec<Named>; 3]>::default());
        // All have their names before any is written, since one may stand in another.
        let mut named = |wish: Name, ends: (usize, Option<usize>), value: Expr| {
            let name = typesetter.name(wish, value);
            gains.has_marks |= name != wish;
            (name, ends, value)
        };
        for from in (0..kernel.count()).sorted_by_key(by_subscript) {
            let in_order = |weighting| {
                let branches = kernel.branches(from, weighting)?.into_iter();
                Ok::<_, Error>(branches.sorted_by_key(|(to, _)| by_subscript(to)))
            };
            for ((to, gain), (_, at_zero)) in
                in_order(Weighting::at(Expr::s()))?.zip(in_order(Weighting::moment(0))?)
            {
                branches.push(named(
                    names.of(from, to),
                    (from, Some(to)),
                    session.analysis.with_s(gain)?,
                ));
                probabilities.push(named(
                    Name::new(&indices.pair("p", from, to)),
                    (from, Some(to)),
                    at_zero,
                ));
            }
            if !kernel.successors(from).is_empty() {
                let sojourn_time = kernel.expect(from, &time, Weighting::moment(0))?;
                sojourn_times.push(named(
                    Name::new(&indices.single("xi", from)),
                    (from, None),
                    sojourn_time,
                ));
            }
        }
        let in_words = |point: usize| {
            [state(point).as_str(), kernel.state(point).1]
                .iter()
                .filter(|it| !it.is_empty())
                .join(", ")
        };
        let points =
            (0..kernel.count()).filter(|_| indices.has_phases()).sorted_by_key(by_subscript);
        gains.points =
            points.map(|point| (indices.of(point).to_owned(), in_words(point))).collect();
        typesetter.share_totals(
            itertools::chain!(&branches, &probabilities, &sojourn_times).map(|it| it.2),
        );
        let mut define = |list: &[Named], written: fn(Name) -> Expr| {
            let definitions = list.iter().map(|&(name, (from, to), value)| {
                let name = math::of(&typesetter.in_full(written(name)));
                let value = session.present_step(&name.text, value, typesetter)?;
                Ok(Definition { name, from: state(from), to: to.map(state), value })
            });
            definitions.collect::<Result<Vec<_>>>()
        };
        gains.branches = define(&branches, in_s)?;
        gains.probabilities = define(&probabilities, Expr::from)?;
        gains.sojourn_times = define(&sojourn_times, Expr::from)?;
        gains.ends_in_failure = until_down;
        Ok(gains)
    }
}
