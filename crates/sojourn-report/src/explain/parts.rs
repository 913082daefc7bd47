//! The derivation for independent parts: the probability of each part's states, and their products.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;
use sojourn_algebra::{Expr, Law, Name};
use sojourn_analysis::answer::{Printed, ValueJson};
use sojourn_analysis::math;
use sojourn_analysis::session::Session;
use sojourn_moments::Split;
use sojourn_page::{Document, Math, Phrase, Table};
use sojourn_print::Typesetter;
use sojourn_source::Result;

use super::gains::{Defined, write_new_parts};
use super::states::clocks_in;

/// With more operations, the sum over the combinations of states says no more than the result.
const LONGEST_STEP: usize = 100;

const OF_LONG_RUN: &str = "Each part is solved alone. By the renewal–reward theorem, its long-run share of time in a state is \
    the mean time there in a cycle, over the mean length of the cycle:";
const AT_A_TIME: &str =
    "Each part is solved alone. At any time, the probabilities of its states are";
const PRODUCTS: &str = "The probability of a combination of states is the product of these, and a measure is a sum over the \
    combinations. It is taken over one part after another, so that equal remainders are summed once.";
const OUT_OF_STEP: &str = " In the long run this needs that at most one part has a periodic cycle.";

const NOT_REPAIRED: &str = " A system that is down stays down, so its probability of being up is its reliability. \
    The integral of that over all times is the mean time to failure.";

struct Row {
    part: usize,
    state: String,
    clocks: Vec<String>,

    /// Its index among the probabilities.
    probability: usize,
}

/// How a measure follows from the parts of a family.
pub(crate) struct Parts {
    rows: Vec<Row>,
    /// Those that differ, with their names.
    probabilities: Vec<(Math, Printed)>,
    is_long_run: bool,
    /// The probability of being up, in the names of the rows.
    up: Option<Printed>,
}

#[derive(Serialize)]
pub(crate) struct RowJson<'a> {
    part: usize,
    state: &'a str,
    name: &'a str,
    #[serde(flatten)]
    value: ValueJson,
}

impl Parts {
    /// With the long-run shares of the states, or else their probabilities at the time t.
    pub fn new(
        session: &Session,
        split: &Split,
        is_long_run: bool,
        typesetter: &mut Typesetter,
    ) -> Result<Self> {
        let graphs: Vec<_> = split.parts().iter().map(|part| part.states()).try_collect()?;
        // The model may have a `t` of its own.
        let is_own = |name: &Name| session.setup().definitions().is_parameter(*name);
        let time = ["t", "tau", "u"].map(Name::new).into_iter().find(|it| !is_own(it));
        let time = Expr::from(time.unwrap_or_else(|| Name::new("time_of_observation")));
        let (mut rows, mut probabilities, mut symbols) = (Vec::new(), Vec::new(), IndexMap::new());
        for (number, (part, states)) in (1..).zip(split.parts().iter().zip(graphs)) {
            for state in states.graph.node_indices() {
                let mask = states.graph.node_indices().map(|it| it == state).collect_vec();
                let value =
                    if is_long_run { part.share(&mask) } else { part.probability_at(&mask, time) }?;
                let probability = symbols.get_index_of(&value).unwrap_or(symbols.len());
                if probability == symbols.len() {
                    let name = typesetter.name(Name::new(&format!("P{probability}")), value);
                    let symbol = if is_long_run {
                        name.into()
                    } else {
                        Law::opaque(name).transform(0, time)
                    };
                    let name = math::of(&typesetter.in_full(symbol));
                    let printed = session.present_step(&name.text, value, typesetter)?;
                    probabilities.push((name, printed));
                    symbols.insert(value, if value.is_zero() { value } else { symbol });
                }
                let (clocks, state) = (clocks_in(states, state), states.graph[state].clone());
                rows.push(Row { part: number, state, clocks, probability });
            }
        }
        let of_rows = rows.iter().map(|row| symbols[row.probability]).collect_vec();
        let up = split.family.up().and_then(|up| split.mean(up, &of_rows)).ok();
        let up =
            up.map(|it| typesetter.shortest(it, |_| None)).filter(|it| it.length() <= LONGEST_STEP);
        Ok(Self { rows, probabilities, is_long_run, up: up.map(Printed::Formula) })
    }

    /// Continues the present section, up to the probability of being up, which is called `up`.
    pub fn write(&self, document: &mut Document, up: Math, defined: &mut Defined, width: f64) {
        let has_clocks = self.rows.iter().any(|row| !row.clocks.is_empty());
        let columns = if has_clocks { 4 } else { 3 };
        let mut table =
            Table::new(["part", "state", "probability", "running times"].into_iter().take(columns));
        for row in &self.rows {
            let cells: [Phrase; 4] = [
                row.part.to_string().into(),
                row.state.as_str().into(),
                self.probabilities[row.probability].0.clone().into(),
                row.clocks.join(", ").into(),
            ];
            table.row(cells.into_iter().take(columns));
        }
        table.caption("The parts and their states.");
        let count = self.rows.last().map_or(0, |row| row.part);
        document
            .paragraph(format!("The rules fall into {count} parts that share no variable and no clock, and so do not affect each other."))
            .table(table)
            .paragraph(if self.is_long_run { OF_LONG_RUN } else { AT_A_TIME })
            .equation_set(self.probabilities.iter().map(|(name, value)| value.equation(name.clone(), width)));
        write_new_parts(document, self.probabilities.iter().map(|it| &it.1), defined, width);
        document.paragraph(
            PRODUCTS.to_owned() + if self.is_long_run { OUT_OF_STEP } else { NOT_REPAIRED },
        );
        if let Some(sum) = &self.up {
            document.equations([sum.equation(up, width)]);
            write_new_parts(document, [sum], defined, width);
        }
    }

    /// The query whose value the probability of being up is.
    pub fn query_of_up(&self) -> &'static str {
        if self.is_long_run { "availability" } else { "reliability(t)" }
    }

    pub fn to_json(&self) -> Vec<RowJson<'_>> {
        let rows = self.rows.iter().map(|row| RowJson {
            part: row.part,
            state: &row.state,
            name: &self.probabilities[row.probability].0.text,
            value: self.probabilities[row.probability].1.to_json(),
        });
        rows.collect()
    }
}
