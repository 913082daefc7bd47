//! The table of notation.

use itertools::Itertools;
use sojourn_algebra::{Expr, Law, LawKind, Name};
use sojourn_analysis::session::parse_queries;
use sojourn_graph::{FlowGraph, StateGraph, System, Trigger};
use sojourn_moments::Measure::{self, *};
use sojourn_page::{Math, Phrase, Table};
use sojourn_source::Result;

use super::assumptions::agreeing;
use super::draft::{Draft, MOST_STATES};
use super::plan::Plan;
use crate::explain::branch_stem;

/// Some symbols, and what they mean.
type Row = (Vec<Math>, Phrase);

/// More symbols in one row would take the room of their meaning.
const MOST_IN_A_ROW: usize = 5;

fn meaning(measure: Measure) -> &'static str {
    match measure {
        Gain => "gain from the source to the sink",
        Transform => "Laplace–Stieltjes transform of the time to the first failure of the system",
        Mttf => "mean time to the first failure of the system",
        ReliabilityTransform => "Laplace transform of the reliability",
        AvailabilityTransform => "Laplace transform of the availability at a time",
        Branch => "gain of the branch from one state to another",
        MeanSojournTime => "mean sojourn time from a state",
        Availability => "steady-state availability",
        Mtbf => "mean time between failures",
        Fraction => "long-run fraction of time in the states with a label",
        Frequency => "long-run number of transitions with a label per unit of time",
        Average => "long-run amount of a reward per unit of time",
        Total => "expected amount of a reward until the first failure",
        ReliabilityAt => "reliability: the probability of no failure up to this time",
        AvailabilityAt => "probability that the system is up at this time",
        _ => "",
    }
}

/// The symbols and the laws in `quantities`, but for `s`.
fn unknowns(quantities: impl Iterator<Item = Expr>) -> (Vec<Name>, Vec<Law>) {
    let all = quantities
        .unique()
        .flat_map(Expr::unknowns)
        .filter(|&it| it != Expr::s())
        .unique()
        .collect_vec();
    let laws = all.iter().filter_map(|&it| Law::of(it)).sorted_by_key(|law| law.name());
    (all.iter().filter_map(|it| it.as_symbol()).sorted().collect(), laws.collect())
}

impl Draft<'_> {
    pub(super) fn add_notation(&mut self, plan: &Plan) -> Result<()> {
        let mut rows = match self.session.analysis.shown()? {
            System::States(states) => self.rows_of_states(states),
            System::Flow(flow) => self.rows_of_flow(flow),
        };
        for name in &plan.defined {
            rows.extend(self.row_of_coefficients(name, &rows));
        }
        let measure_of = |query: &str| {
            let call = query.strip_suffix(')').and_then(|it| it.split_once('('));
            let call = call.filter(|(_, arguments)| !arguments.contains(')'));
            Measure::named(call.map_or(query, |it| it.0), call.is_some())
        };
        let claimed = self.session.setup().model().claims.iter().map(|it| it.query.value.as_str());
        let is_general = |query: &&str| {
            measure_of(query).is_some_and(|it| {
                matches!(
                    it,
                    ReliabilityTransform | AvailabilityTransform | Branch | MeanSojournTime
                )
            })
        };
        let measures = plan
            .all()
            .into_iter()
            .chain(claimed.filter(is_general))
            .unique()
            .filter_map(|it| Some((measure_of(it)?, it)))
            .collect_vec();
        for measure in measures.iter().map(|it| it.0).unique().filter(|it| !meaning(*it).is_empty())
        {
            let symbols = match measure {
                Fraction | Frequency => vec![format!("{}(label)", measure.name())],
                Branch => vec![format!("{}(i, j)", measure.name())],
                MeanSojournTime => vec![format!("{}(i)", measure.name())],
                Average | Total => vec![format!("{}(reward)", measure.name())],
                _ => {
                    measures.iter().filter(|it| it.0 == measure).map(|it| it.1.to_owned()).collect()
                }
            };
            rows.push((
                symbols.iter().map(|it| self.symbols.of_query(it)).collect(),
                meaning(measure).into(),
            ));
        }
        let mut table = Table::new(["symbol", "meaning"]);
        for (symbols, mut meaning) in rows {
            for some in symbols.chunks(MOST_IN_A_ROW) {
                table.row([Phrase::listing(some.to_vec(), ", "), std::mem::take(&mut meaning)]);
            }
        }
        table.caption("Notation.");
        let sentence =
            format!("Table {} gives the symbols that are used below.", self.document.next_table());
        self.document.heading("Notation").paragraph(sentence).table(table);
        Ok(())
    }

    /// The free symbols of a `defined` measure, such as a profit, that none of the `rows` has.
    fn row_of_coefficients(&self, defined: &str, rows: &[Row]) -> Option<Row> {
        let query = parse_queries(&[defined], &self.session.options).ok()?.pop()?;
        let mut symbols = unknowns(self.session.derive(&query).into_iter()).0;
        symbols.retain(|name| {
            let own = self.symbols.of_name(&name.text());
            !rows.iter().flat_map(|row| &row.0).any(|it| it.latex == own.latex)
        });
        let meaning = Phrase::from(agreeing(&symbols, "coefficient in ", "coefficients in "));
        Some((self.names(&symbols), meaning.math(self.symbols.of_query(defined))))
    }

    fn names(&self, names: &[Name]) -> Vec<Math> {
        names.iter().map(|name| self.symbols.of_name(&name.text())).collect()
    }

    fn rows_of_flow(&self, flow: &FlowGraph) -> Vec<Row> {
        let (symbols, laws) = unknowns(flow.graph.edge_weights().copied());
        let named = |is_opaque: bool| {
            let laws = laws.iter().filter(|law| (law.kind() == LawKind::Opaque) == is_opaque);
            laws.filter_map(|law| law.name()).collect_vec()
        };
        let gains = named(true).iter().map(|name| self.math(&format!("{name}(s)"))).collect();
        let mut rows = vec![
            (
                self.names(&symbols),
                agreeing(&symbols, "parameter of the gains", "parameters of the gains").into(),
            ),
            (gains, "given functions; a prime marks a derivative".into()),
        ];
        rows.extend(self.rows_of_laws(&named(false)));
        rows
    }

    fn rows_of_states(&self, states: &StateGraph) -> Vec<Row> {
        let mut rows: Vec<Row> = Vec::new();
        let is_listed = states.graph.node_count() <= MOST_STATES;
        if is_listed {
            let whose =
                if self.session.analysis.many_parts().is_some() { "a part" } else { "the system" };
            rows.push((vec![self.key.any('i')], format!("a state of {whose}").into()));
        }
        rows.extend(self.rows_of_parameters(states));
        rows.extend(
            self.rows_of_laws(&states.clocks.iter().map(|clock| clock.name).sorted().collect_vec()),
        );
        if let Some((stem, has_phases)) = branch_stem(self.session).filter(|_| is_listed) {
            let [here, next] = ['i', 'j'].map(|index| match has_phases {
                true => Phrase::from("point ").math(Math::new(index, index)),
                false => self.key.any(index).into(),
            });
            let from_here = |text: &str| Phrase::from(text).then(here.clone());
            let to_next = |text: &str| from_here(text).text(" to ").then(next.clone());
            rows.extend([
                (
                    vec![Math::new(
                        format!("{stem}ij(s)"),
                        format!("{}_{{ij}}(s)", self.symbols.of_name(&stem).latex),
                    )],
                    to_next("gain of the branch from "),
                ),
                (vec![Math::new("pij", "p_{ij}")], to_next("transition probability from ")),
                (
                    vec![Math::new("xi_i", "\\xi_{i}")],
                    from_here("mean sojourn time from ").text(
                        " to the next regeneration point, or to the failure that ends the process",
                    ),
                ),
            ]);
        }
        rows
    }

    /// Each free symbol, by the first role that it has.
    fn rows_of_parameters(&self, states: &StateGraph) -> Vec<Row> {
        let weights = |is_rate: bool| {
            let triggers = states.graph.edge_weights().map(|it| it.trigger);
            triggers
                .filter(move |it| matches!(it, Trigger::Rate(_)) == is_rate)
                .map(Trigger::weight)
        };
        // What is taken from 1 is a probability, also where it thins a rate.
        let thinning = weights(true)
            .flat_map(Expr::parts)
            .filter(|it| (Expr::one() - *it).as_symbol().is_some());
        let rewards =
            states.rewards.values().flat_map(|it| it.per_state.iter().chain(&it.per_transition));
        let of_parts = self
            .session
            .analysis
            .many_parts()
            .into_iter()
            .flat_map(|it| it.family.symbols_in_rewards());
        let laws = states.clocks.iter().flat_map(|clock| clock.law.parameters());
        let probabilities = thinning.chain(weights(false)).collect_vec();
        let bare = weights(true).filter_map(|it| it.as_symbol()).collect_vec();
        let rates = match unknowns(weights(true)).0.iter().all(|name| bare.contains(name)) {
            true => ["transition rate", "transition rates"],
            false => ["parameter of the transition rates", "parameters of the transition rates"],
        };
        let roles = [
            (probabilities, ["probability of an outcome", "probabilities of outcomes"]),
            (weights(true).collect(), rates),
            (laws.collect(), ["parameter of a distribution", "parameters of the distributions"]),
            (
                rewards.copied().chain(of_parts).collect(),
                ["amount in a reward", "amounts in the rewards"],
            ),
        ];
        let mut known = Vec::new();
        let row = |(quantities, [one, several]): (Vec<Expr>, [&str; 2])| {
            let mut symbols = unknowns(quantities.into_iter()).0;
            symbols.retain(|name| !known.contains(name));
            known.extend(symbols.clone());
            (self.names(&symbols), agreeing(&symbols, one, several).into())
        };
        roles.map(row).into()
    }

    fn rows_of_laws(&self, laws: &[Name]) -> Vec<Row> {
        let Some(first) = laws.first() else { return Vec::new() };
        let each = |pattern: &str| {
            laws.iter().map(|law| self.math(&pattern.replace('#', &law.text()))).collect()
        };
        let of_them =
            |text: &str| Phrase::from(text).text(agreeing(laws, " of that duration", " of each"));
        let durations = laws.iter().map(|law| self.symbols.of_duration(*law)).collect();
        vec![
            (
                durations,
                Phrase::from(agreeing(laws, "duration of ", "durations of "))
                    .then(Phrase::listing(self.names(laws), ", ")),
            ),
            (each("cdf(#, t)"), of_them("distribution function")),
            (
                each("survival(#, t)"),
                of_them("survival function")
                    .text(", ")
                    .math(self.math(&format!("survival({first}, t) == 1 - cdf({first}, t)"))),
            ),
            (
                each("#(s)"),
                of_them("Laplace–Stieltjes transform").text("; a prime marks a derivative"),
            ),
            (each("mean(#)"), of_them("mean")),
        ]
    }
}
