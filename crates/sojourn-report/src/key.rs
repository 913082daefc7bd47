//! The symbols S₀, S₁, … under which diagrams and reports show states.

use rustc_hash::FxHashMap;
use sojourn_algebra::Name;
use sojourn_analysis::session::Session;
use sojourn_graph::{DOWN, StateGraph};
use sojourn_moments::Indices;
use sojourn_page::{Math, Phrase};
use sojourn_source::Result;

use crate::explain::{free_stem, point_name};

/// A symbol for each state or node, with the subscript that it has in the gains. By default, none.
#[derive(Default)]
pub(crate) struct Key {
    letter: String,
    symbols: FxHashMap<String, Math>,
}

impl Key {
    /// For the states or nodes with these `names`, which are all that a graph has.
    pub fn new<'a>(session: &Session, names: impl Iterator<Item = &'a String> + Clone) -> Self {
        let (indices, symbols) = (Indices::new(names.clone()), session.symbols(&[]));
        let is_free = |stem: &str| {
            let mut own = (0..names.clone().count()).map(|node| indices.single(stem, node));
            own.all(|name| !symbols.is_taken(&name))
        };
        let letter = free_stem(["S", "Z", "State"], is_free);
        let symbol = |node| {
            let name = indices.single(&letter, node);
            sojourn_analysis::math::of(&Name::new(&name).into())
        };
        let symbols = names.enumerate().map(|(node, name)| (name.clone(), symbol(node))).collect();
        Self { letter, symbols }
    }

    pub fn of_states(session: &Session, states: &StateGraph) -> Self {
        Self::new(session, states.graph.raw_nodes().iter().map(|node| &node.weight))
    }

    /// For the regeneration points. Where a state makes several, they go by their bare numbers.
    pub fn of_points(session: &Session, until_down: bool) -> Result<Self> {
        let (states, kernel) = (session.analysis.states()?, session.analysis.kernel(until_down)?);
        let indices = Indices::of_kernel(kernel, states);
        if !indices.has_phases() {
            let mut key = Self::of_states(session, states);
            let is_down = |point: &usize| {
                states.down().is_ok_and(|down| down[kernel.state(*point).0.index()])
            };
            if until_down && (0..kernel.count()).filter(is_down).count() != 1 {
                // That is then the name of the sink, which stands for all the down states.
                key.symbols.remove(DOWN);
            }
            return Ok(key);
        }
        let entry = |point| {
            let number = indices.of(point);
            (point_name(states, kernel, &indices, point), Math::new(number, number))
        };
        Ok(Self { symbols: (0..kernel.count()).map(entry).collect(), ..Self::default() })
    }

    pub fn symbol(&self, name: &str) -> Option<&Math> {
        self.symbols.get(name)
    }

    /// The symbol for `name`, or else the name.
    pub fn show(&self, name: &str) -> Phrase {
        self.symbol(name).map_or_else(|| name.into(), |symbol| symbol.clone().into())
    }

    /// Whether the symbol for `name` says less than the name does.
    pub fn hides(&self, name: &str) -> bool {
        self.symbol(name)
            .is_some_and(|symbol| !symbol.text.replace('_', "").eq_ignore_ascii_case(name))
    }

    /// The symbol for a state in general.
    pub fn any(&self, subscript: char) -> Math {
        sojourn_analysis::math::of(&Name::new(&format!("{}_{subscript}", self.letter)).into())
    }
}
