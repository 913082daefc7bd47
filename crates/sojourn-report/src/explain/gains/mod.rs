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
        let rows =
            (0..kernel.count()).map(|point| kernel.branches(point, Weighting::at(Expr::s())));
        let rows: Vec<_> = rows.try_collect()?;
        typesetter.share_totals(rows.iter().flatten().map(|branch| branch.1));
        let state = |point: usize| states.graph[kernel.state(point).0].clone();
        let mut gains = Self::default();
        let by_subscript = |point: &usize| Name::new(&indices.single("q", *point));
        for from in (0..kernel.count()).sorted_by_key(by_subscript) {
            let phases = kernel.state(from).1;
            gains.points.extend((indices.has_phases()).then(|| {
                (
                    indices.of(from).to_owned(),
                    [state(from).as_str(), phases]
                        .iter()
                        .filter(|part| !part.is_empty())
                        .join(", "),
                )
            }));
            let mut define = |wish: Name, written: fn(Name) -> Expr, to: Option<usize>, value| {
                let name = typesetter.name(wish, value);
                gains.has_marks |= name != wish;
                let name = math::of(&typesetter.in_full(written(name)));
                let value = session.present_step(&name.text, value, typesetter)?;
                Ok::<_, Error>(Definition { name, from: state(from), to: to.map(state), value })
            };
            let in_order = |weighting| {
                kernel
                    .branches(from, weighting)
                    .map(|branches| branches.into_iter().sorted_by_key(|(to, _)| by_subscript(to)))
            };
            for ((to, gain), (_, at_zero)) in
                in_order(Weighting::at(Expr::s()))?.zip(in_order(Weighting::moment(0))?)
            {
                gains.branches.push(define(
                    names.of(from, to),
                    in_s,
                    Some(to),
                    session.analysis.with_s(gain)?,
                )?);
                gains.probabilities.push(define(
                    Name::new(&indices.pair("p", from, to)),
                    Expr::from,
                    Some(to),
                    at_zero,
                )?);
            }
            if !kernel.successors(from).is_empty() {
                gains.sojourn_times.push(define(
                    Name::new(&indices.single("xi", from)),
                    Expr::from,
                    None,
                    kernel.expect(from, &time, Weighting::moment(0))?,
                )?);
            }
        }
        Ok(gains)
    }
}
