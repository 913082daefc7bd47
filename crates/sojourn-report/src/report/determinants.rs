//! Results as ratios of determinants, where a graph is too dense for its cofactors to be written out.

use std::collections::HashMap;

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use sojourn_algebra::{Expr, Name};
use sojourn_analysis::math;
use sojourn_analysis::session::Session;
use sojourn_graph::{FlowGraph, Weighting};
use sojourn_moments::Indices;
use sojourn_page::{Equation, Math};
use sojourn_print::Typesetter;

/// A determinant with more columns of gains is wider than the page.
const MOST_COLUMNS: usize = 8;

/// The unit matrix less that of the gains between the nodes of a flow graph, without its sink.
pub(super) struct Determinants<'a> {
    flow: &'a FlowGraph,
    /// The source is the first.
    nodes: Vec<NodeIndex>,
}

impl<'a> Determinants<'a> {
    /// `None` if they would not fit, or some node is on no way from the source to the sink.
    pub fn new(flow: &'a FlowGraph) -> Option<Self> {
        let others = flow.graph.node_indices().filter(|&it| it != flow.source && it != flow.sink);
        let nodes = [flow.source].into_iter().chain(others).collect_vec();
        let is_whole = flow.trimmed().graph.node_count() == nodes.len() + 1;
        (is_whole && nodes.len() <= MOST_COLUMNS).then_some(Self { flow, nodes })
    }

    /// The same for the `network` of a state model until failure, with its points in the order of their subscripts.
    pub fn of_states(session: &Session, network: &'a FlowGraph) -> Option<Self> {
        let (mut own, (indices, points)) = (Self::new(network)?, up_points(session)?);
        own.nodes[1..].sort_by_key(|node| Name::new(&indices.single("q", points[node.index()])));
        Some(own)
    }

    fn gain(&self, from: NodeIndex, to: NodeIndex) -> Expr {
        self.flow.graph.edges_connecting(from, to).map(|edge| *edge.weight()).sum()
    }

    /// By Cramer's rule, the source's unknown for these `gains` and the right side `column`.
    fn ratio(
        &self,
        gains: impl Fn(NodeIndex, NodeIndex) -> Expr,
        column: &[Expr],
        typesetter: &mut Typesetter,
    ) -> Option<Math> {
        let entry = |from, to| Expr::from(i64::from(from == to)) - gains(from, to);
        let row = |&from: &NodeIndex| self.nodes.iter().map(|&to| entry(from, to)).collect_vec();
        let below = self.nodes.iter().map(row).collect_vec();
        let above = below.iter().zip(column).map(|(row, &first)| [&[first], &row[1..]].concat());
        let [above, below] = [above.collect(), below].map(|it| determinant(&it, typesetter));
        let (above, below) = (above?, below?);
        Some(Math::new(
            format!("{}/{}", above.text, below.text),
            format!("\\frac{{{}}}{{{}}}", above.latex, below.latex),
        ))
    }

    /// The gain from the source to the sink.
    pub fn transform(&self, typesetter: &mut Typesetter) -> Option<Math> {
        let into_sink = self.nodes.iter().map(|&it| self.gain(it, self.flow.sink)).collect_vec();
        self.ratio(|from, to| self.gain(from, to), &into_sink, typesetter)
    }

    /// The mean, and the mean sojourn times in it. The gains out of each node must add up to 1 at s = 0.
    pub fn mean(&self, typesetter: &mut Typesetter) -> Option<(Math, Vec<Equation>)> {
        let at_zero = |gain: Expr| gain.substitute(Expr::s(), Expr::zero());
        let indices = Indices::new(self.flow.graph.node_weights());
        let (mut names, mut equations) = (Vec::new(), Vec::new());
        for &node in &self.nodes {
            let out: Expr = self.flow.graph.edges(node).map(|edge| *edge.weight()).sum();
            let value = -at_zero(out.derivative(Expr::s()));
            (!value.is_undefined()).then_some(())?;
            let name = typesetter.name(Name::new(&indices.single("xi", node.index())), value);
            let [left, right] = [name.into(), value.expanded()].map(|it| typesetter.in_full(it));
            equations.push(Equation::new(math::of(&left), math::of(&right)));
            names.push(name.into());
        }
        Some((self.ratio(|from, to| at_zero(self.gain(from, to)), &names, typesetter)?, equations))
    }

    /// The mean of a state model, in the transition probabilities and mean sojourn times that are defined.
    pub fn mean_of_states(&self, session: &Session, typesetter: &mut Typesetter) -> Option<Math> {
        let (states, kernel) =
            (session.analysis.states().ok()?, session.analysis.kernel(true).ok()?);
        let (indices, points) = up_points(session)?;
        let (mut probabilities, mut times) = (HashMap::new(), Vec::new());
        let mut named = |wish: String, value| Expr::from(typesetter.name(Name::new(&wish), value));
        for from in self.nodes.iter().map(|node| points[node.index()]) {
            for (to, value) in kernel.branches(from, Weighting::moment(0)).ok()? {
                probabilities.insert((from, to), named(indices.pair("p", from, to), value));
            }
            let time = kernel.expect(from, &states.time(), Weighting::moment(0)).ok()?;
            times.push(named(indices.single("xi", from), time));
        }
        let probability = |from: NodeIndex, to: NodeIndex| {
            let known = probabilities.get(&(points[from.index()], points[to.index()]));
            known.copied().unwrap_or(Expr::zero())
        };
        self.ratio(probability, &times, typesetter)
    }
}

/// The subscripts of a state model's regeneration points, and those of them that are up: the nodes of its network.
fn up_points(session: &Session) -> Option<(Indices, Vec<usize>)> {
    let (states, kernel) = (session.analysis.states().ok()?, session.analysis.kernel(true).ok()?);
    let down = states.down().ok()?;
    let points = (0..kernel.count()).filter(|&it| !down[kernel.state(it).0.index()]);
    Some((Indices::of_kernel(kernel, states), points.collect()))
}

/// `None` if an entry is undefined.
fn determinant(rows: &[Vec<Expr>], typesetter: &mut Typesetter) -> Option<Math> {
    (!rows.iter().flatten().any(|it| it.is_undefined())).then_some(())?;
    let typeset = |row: &Vec<Expr>| row.iter().map(|&it| typesetter.in_full(it)).collect_vec();
    let rows = rows.iter().map(typeset).collect_vec();
    let text = rows.iter().map(|row| row.iter().map(|it| it.text()).join(", ")).join("; ");
    let latex = rows.iter().map(|row| row.iter().map(|it| it.latex()).join(" & ")).join(" \\\\ ");
    Some(Math::new(format!("det({text})"), format!("\\begin{{vmatrix}} {latex} \\end{{vmatrix}}")))
}
