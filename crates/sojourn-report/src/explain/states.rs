//! The table of states, which says how each is entered.

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use serde::Serialize;
use sojourn_analysis::session::Session;
use sojourn_graph::{DOWN, StateGraph, System};
use sojourn_moments::Indices;
use sojourn_page::{Document, Table};
use sojourn_source::Result;

#[derive(Serialize)]
pub(crate) struct StateRow {
    pub name: String,
    pub index: String,
    pub down: bool,
    pub clocks: Vec<String>,
    /// Whether it is ever entered with all its clocks fresh.
    pub regenerates: bool,
    /// Whether it is ever entered with a clock running on.
    pub carries_a_clock: bool,
    /// What is said of it if it is entered in neither way.
    #[serde(skip)]
    otherwise: &'static str,
}

impl StateRow {
    /// Whether it regenerates, in words.
    pub fn regeneration(&self) -> &'static str {
        match (self.regenerates, self.carries_a_clock) {
            (true, false) => "yes",
            (true, true) => "on some entries",
            (false, true) => "no",
            (false, false) => self.otherwise,
        }
    }
}

/// The clocks that run in `state`.
pub(super) fn clocks_in(states: &StateGraph, state: NodeIndex) -> Vec<String> {
    let clocks = states.exits(state).into_iter().filter_map(|it| it.2.trigger.clock());
    clocks.unique().map(|clock| states.clocks[clock].name.to_string()).collect()
}

/// The states, in order.
#[derive(Serialize)]
pub(crate) struct States(pub Vec<StateRow>);

impl States {
    /// The states, and how they are entered until failure, or else at any time.
    pub fn new(session: &Session, until_down: bool) -> Result<Self> {
        let (states, kernel) = (session.analysis.states()?, session.analysis.kernel(until_down)?);
        let (indices, down) = (Indices::new(states.graph.node_weights()), states.labels.get(DOWN));
        let row = |state: NodeIndex| {
            let (name, index) = (states.graph[state].clone(), indices.of(state.index()).to_owned());
            StateRow {
                name,
                index,
                down: down.is_some_and(|down| down[state.index()]),
                clocks: clocks_in(states, state),
                regenerates: false,
                carries_a_clock: false,
                otherwise: match (states.is_instant(state), kernel.merged_states().contains(&state))
                {
                    (true, _) => "left at once",
                    (_, true) => "as the state after it",
                    _ => "not reached",
                },
            }
        };
        let mut rows: Vec<StateRow> = states.graph.node_indices().map(row).collect();
        for point in 0..kernel.count() {
            rows[kernel.state(point).0.index()].regenerates = true;
            kernel
                .passes_through(point)
                .into_iter()
                .for_each(|state| rows[state.index()].carries_a_clock = true);
        }
        Ok(Self(rows))
    }

    /// How the states are entered at any time, or else until failure; unless there are no clocks, and
    /// so every entry regenerates, or there is no derivation.
    pub fn wherever_known(session: &Session) -> Option<Self> {
        let System::States(states) = session.analysis.unfolded().ok()?? else { return None };
        (!states.clocks.is_empty()).then_some(())?;
        Self::new(session, false).or_else(|_| Self::new(session, true)).ok()
    }

    pub fn write(&self, document: &mut Document) {
        let mut table = Table::new(["index", "state", "system", "clocks", "regenerates"]);
        for row in &self.0 {
            table.row([
                row.index.as_str(),
                &row.name,
                if row.down { "down" } else { "up" },
                &row.clocks.join(", "),
                row.regeneration(),
            ]);
        }
        document
            .heading("States")
            .paragraph("A state regenerates when it is entered with every running clock fresh.")
            .table(table);
    }
}
