//! From a setup to the graph that its kind of model describes.

use sojourn_model::Kind;
use sojourn_source::Result;

use crate::flow::FlowGraph;
use crate::setup::Setup;
use crate::states::{StateGraph, family, list, prism};

/// A model with its formulas evaluated.
pub enum System {
    /// Gains are given.
    Flow(FlowGraph),
    /// Gains are to be derived.
    States(StateGraph),
}

impl Setup {
    /// Evaluates the model.
    pub fn system(&self) -> Result<System> {
        Ok(match &self.model().kind {
            Kind::Flow(graph) => System::Flow(FlowGraph::new(graph, self)?),
            Kind::States(states) => System::States(list::build(states, self)?),
            Kind::Family(rules) => {
                self.check_draws()?;
                System::States(family::unfold(rules, self)?)
            }
            Kind::Prism => System::States(prism::explore(self)?),
        })
    }
}
