//! Systems whose rates or gains have corners, and so may lose a transition on one side of them.

use itertools::Itertools;
use petgraph::graph::DiGraph;
use sojourn_algebra::{Expr, Law, Probe, Region};

use crate::{Clock, FlowGraph, Reward, StateGraph, System, Transition};

impl StateGraph {
    fn deciding_quantities(&self) -> Vec<Expr> {
        let weights = self.graph.edge_weights().map(|transition| transition.trigger.weight());
        let laws = || {
            self.clocks.iter().map(|clock| clock.law).filter(|law| law.as_expr().may_have_corner())
        };
        let parameters =
            laws().flat_map(Law::components).flat_map(|(_, law)| law.parameters().to_vec());
        let times = self.clocks.iter().flat_map(|clock| clock.law.fixed_times());
        let gaps = laws().flat_map(Law::fixed_times).cartesian_product(times.collect_vec());
        let amounts =
            self.rewards.values().flat_map(|it| it.per_state.iter().chain(&it.per_transition));
        weights.chain(parameters).chain(gaps.map(|(a, b)| a - b)).chain(amounts.copied()).collect()
    }

    fn within(&self, region: &Region, probe: &mut Probe) -> Self {
        let mut resolve = |value: Expr| match region.resolve(value) {
            piece if piece != value && probe.vanishes(piece) => Expr::zero(),
            piece => piece,
        };
        let (mut graph, mut kept) = (DiGraph::default(), Vec::new());
        self.graph.node_weights().for_each(|name| _ = graph.add_node(name.clone()));
        for (index, edge) in self.graph.raw_edges().iter().enumerate() {
            let mut trigger = edge.weight.trigger;
            let weight = trigger.weight_mut();
            *weight = resolve(*weight);
            if !weight.is_zero() {
                let transition = Transition { trigger, ..edge.weight.clone() };
                graph.add_edge(edge.source(), edge.target(), transition);
                kept.push(index);
            }
        }
        let clock = |clock: &Clock| Clock {
            law: Law::of(region.resolve(clock.law.as_expr())).unwrap_or(clock.law),
            ..clock.clone()
        };
        let reward = |(name, reward): (&String, &Reward)| {
            let per_state = reward.per_state.iter().map(|&amount| resolve(amount)).collect();
            let on_kept = kept.iter().filter_map(|&index| reward.per_transition.get(index));
            let per_transition = on_kept.map(|&amount| resolve(amount)).collect();
            (name.clone(), Reward { per_state, per_transition })
        };
        Self {
            graph,
            start: self.start,
            starts_at_random: self.starts_at_random,
            is_discrete: self.is_discrete,
            clocks: self.clocks.iter().map(clock).collect(),
            labels: self.labels.clone(),
            built_in_labels: self.built_in_labels.clone(),
            rewards_in_order: self.rewards_in_order.clone(),
            properties: self.properties.clone(),
            transition_labels: self.transition_labels.clone(),
            rewards: self.rewards.iter().map(reward).collect(),
        }
    }
}

impl FlowGraph {
    fn deciding_quantities(&self) -> Vec<Expr> {
        let shortfall = |node| {
            let total: Expr = self.graph.edges(node).map(|edge| *edge.weight()).sum();
            let at_zero = total.may_have_corner().then(|| total.limit(Expr::s(), Expr::zero()))?;
            Some(Expr::one() - at_zero.ok()?)
        };
        let any_corner = self.graph.edge_weights().any(|gain| gain.may_have_corner());
        let gains = self.graph.edge_weights().copied();
        let nodes = self.graph.node_indices().filter(|_| any_corner);
        gains.chain(nodes.filter_map(shortfall)).collect()
    }

    fn within(&self, region: &Region, probe: &mut Probe) -> Self {
        let mut spans = Vec::new();
        let graph = self.graph.filter_map(
            |_, name| Some(name.clone()),
            |edge, &gain| {
                let gain = Some(region.resolve(gain)).filter(|&gain| !probe.vanishes(gain))?;
                spans.extend(self.spans.get(edge.index()).cloned());
                Some(gain)
            },
        );
        Self { graph, spans, source: self.source, sink: self.sink }
    }
}

impl System {
    /// The quantities with corners that change the structure of the system where they are zero: its
    /// rates, probabilities, gains and rewards, and the gaps between its fixed times.
    pub fn deciding_quantities(&self) -> Vec<Expr> {
        let all = match self {
            System::Flow(flow) => flow.deciding_quantities(),
            System::States(states) => states.deciding_quantities(),
        };
        all.into_iter().filter(|quantity| quantity.may_have_corner()).unique().collect()
    }

    /// The system for values in `region`, without the transitions that cannot happen there.
    #[must_use]
    pub fn within(&self, region: &Region) -> Self {
        let probe = &mut Probe::default();
        match self {
            System::Flow(flow) => System::Flow(flow.within(region, probe)),
            System::States(states) => System::States(states.within(region, probe)),
        }
    }
}
