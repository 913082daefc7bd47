//! Paths that reach a goal between two times, and what the graph alone tells of them.

use itertools::Itertools;
use petgraph::Direction::{self, Incoming, Outgoing};
use sojourn_algebra::Expr;
use sojourn_graph::{StateGraph, Symbolic};
use sojourn_mason::{Elimination, Row, Rows};
use sojourn_source::{Limit, Limits, Result, progress};

use super::sets::{both, meet, not};
use super::steps::whole;

/// An exact fraction is as long as this many terms, or longer.
const TERMS_PER_STEP: usize = 40;

/// That `goal` is reached between two times, through states in `hold`.
pub(super) struct Until {
    pub hold: Vec<bool>,
    pub goal: Vec<bool>,
    pub earliest: Expr,
    pub latest: Option<Expr>,
}

/// Whether some paths of positive probability do what is asked, and whether some do not.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcomes {
    pub can_hold: bool,
    pub can_fail: bool,
}

/// The states in `from`, and all that are joined to them in `direction` through those in `through`.
fn closure(
    states: &StateGraph,
    from: &[bool],
    through: &[bool],
    direction: Direction,
) -> Vec<bool> {
    let (mut found, mut pending) =
        (from.to_vec(), states.graph.node_indices().filter(|it| from[it.index()]).collect_vec());
    while let Some(state) = pending.pop() {
        let next = states.graph.neighbors_directed(state, direction);
        pending.extend(
            next.filter(|it| {
                through[it.index()] && !std::mem::replace(&mut found[it.index()], true)
            }),
        );
    }
    found
}

/// The states that follow those in `from`.
fn after(states: &StateGraph, from: &[bool]) -> Vec<bool> {
    progress::checkpoint();
    let mut next = vec![false; from.len()];
    let edges = states.graph.raw_edges().iter().filter(|edge| from[edge.source().index()]);
    edges.for_each(|edge| next[edge.target().index()] = true);
    next
}

/// `set` after `count` of `step`. Once a set comes back, whole periods are skipped (Brent).
fn stepped(
    mut set: Vec<bool>,
    mut count: usize,
    mut step: impl FnMut(&[bool]) -> Vec<bool>,
) -> Vec<bool> {
    let (mut kept, mut since, mut stretch) = (set.clone(), 0, 1);
    while count > 0 {
        (set, count, since) = (step(&set), count - 1, since + 1);
        if set == kept {
            count %= since;
        } else if since == stretch {
            (kept, since, stretch) = (set.clone(), 0, 2 * stretch);
        }
    }
    set
}

impl Until {
    /// The states in which the outcome is still open, once the earliest time has come.
    pub fn open(&self) -> Vec<bool> {
        both(&self.hold, &not(&self.goal))
    }

    /// With no times, the states from which the goal may be reached, and those from which it may not.
    fn prospects(&self, states: &StateGraph) -> [Vec<bool>; 2] {
        let possible = closure(states, &self.goal, &self.open(), Incoming);
        let doubtful = closure(states, &not(&possible), &self.open(), Incoming);
        [possible, doubtful]
    }

    pub fn outcomes(&self, states: &StateGraph) -> Result<Outcomes> {
        let (mut found, open, broken) = (Outcomes::default(), self.open(), not(&self.hold));
        let mut now = states.graph.node_indices().map(|state| state == states.start).collect_vec();
        if states.is_discrete {
            now = stepped(now, whole(self.earliest)?, |set| {
                found.can_fail |= meet(set, &broken);
                after(states, &both(set, &self.hold))
            });
        } else if !self.earliest.is_zero() {
            found.can_fail |= meet(&now, &broken);
            now = closure(states, &both(&now, &self.hold), &self.hold, Outgoing);
            found.can_fail |= meet(&after(states, &now), &broken);
        }
        let ([possible, doubtful], lost) =
            (self.prospects(states), both(&broken, &not(&self.goal)));
        let [holding, failing] = match self.latest.map(|latest| latest - self.earliest) {
            None => [possible, doubtful],
            // A continuous time may pass with any number of moves, or with none.
            Some(length) if !states.is_discrete && !length.is_zero() => [possible, not(&self.goal)],
            Some(length) => {
                now = stepped(now, whole(length)?, |set| {
                    (found.can_hold, found.can_fail) = (
                        found.can_hold || meet(set, &self.goal),
                        found.can_fail || meet(set, &lost),
                    );
                    after(states, &both(set, &open))
                });
                [self.goal.clone(), not(&self.goal)]
            }
        };
        Ok(Outcomes {
            can_hold: found.can_hold || meet(&now, &holding),
            can_fail: found.can_fail || meet(&now, &failing),
        })
    }

    /// Whether, with no times, every state is sure to reach the goal or sure not to.
    pub fn is_plain(&self, states: &StateGraph) -> bool {
        let [possible, doubtful] = self.prospects(states);
        !meet(&possible, &doubtful)
    }

    /// With no times, the exact probability from each state.
    pub fn probabilities(&self, states: &StateGraph, limits: &Limits) -> Result<Vec<Expr>> {
        let [possible, doubtful] = self.prospects(states);
        let sure =
            not(&doubtful).into_iter().map(|is_sure| Expr::from(i64::from(is_sure))).collect_vec();
        if !meet(&possible, &doubtful) {
            return Ok(sure);
        }
        // A decided state keeps its value, and each other is the mean of those after it.
        let row = |(state, is_open): (_, bool)| Row {
            branches: states
                .exits(state)
                .into_iter()
                .filter(|_| is_open)
                .map(|(_, to, it)| (to.index(), it.trigger.weight()))
                .collect(),
            leak: i64::from(!is_open).into(),
        };
        let rows = Rows::Conserving(
            states.graph.node_indices().zip(both(&possible, &doubtful)).map(row).collect(),
        );
        let field = &Symbolic::default();
        let too_long = |_| {
            limits
                .exceeded(Limit::Terms)
                .help("a lower bound alone needs the exact probability from every state")
        };
        let elimination = Elimination::new(
            field,
            rows,
            states.start.index(),
            limits.get(Limit::Terms) / TERMS_PER_STEP,
        )
        .map_err(too_long)?;
        Ok(elimination.solve(field, sure))
    }
}
