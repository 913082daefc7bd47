//! Results as ratios of determinants, where a graph is too dense for its cofactors to be written out.

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use sojourn_algebra::{Expr, Name};
use sojourn_analysis::math;
use sojourn_graph::FlowGraph;
use sojourn_moments::Indices;
use sojourn_page::{Equation, Math};
use sojourn_print::Typesetter;

/// A determinant with more columns of gains is wider than the page.
const MOST_COLUMNS: usize = 6;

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

    fn gain(&self, from: NodeIndex, to: NodeIndex) -> Expr {
        self.flow.graph.edges_connecting(from, to).map(|edge| *edge.weight()).sum()
    }

    /// By Cramer's rule at `s`, the source's unknown for the right side `column`.
    fn ratio(&self, column: &[Expr], s: Expr, typesetter: &mut Typesetter) -> Option<Math> {
        let entry = |from, to| {
            (Expr::from(i64::from(from == to)) - self.gain(from, to)).substitute(Expr::s(), s)
        };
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
        self.ratio(&into_sink, Expr::s(), typesetter)
    }

    /// The mean, and the mean sojourn times in it. The gains out of each node must add up to 1 at s = 0.
    pub fn mean(&self, typesetter: &mut Typesetter) -> Option<(Math, Vec<Equation>)> {
        let indices = Indices::new(self.flow.graph.node_weights());
        let (mut names, mut equations) = (Vec::new(), Vec::new());
        for &node in &self.nodes {
            let out: Expr = self.flow.graph.edges(node).map(|edge| *edge.weight()).sum();
            let value = -out.derivative(Expr::s()).substitute(Expr::s(), Expr::zero());
            (!value.is_undefined()).then_some(())?;
            let name = typesetter.name(Name::new(&indices.single("xi", node.index())), value);
            let [left, right] = [name.into(), value.expanded()].map(|it| typesetter.in_full(it));
            equations.push(Equation::new(math::of(&left), math::of(&right)));
            names.push(name.into());
        }
        Some((self.ratio(&names, Expr::zero(), typesetter)?, equations))
    }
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
