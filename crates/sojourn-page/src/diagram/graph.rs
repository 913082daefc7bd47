//! What a diagram shows: nodes with their marks, and edges with their formulas.

use std::collections::{BTreeMap, HashMap};

use crate::scene::geometry::{Point, point};
use crate::{Math, Phrase};

/// Pins are kept to this many parts of a step, and to as many steps from the origin.
const PIN_RANGE: f64 = 1e4;

/// A state, or a node of a flow graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub(super) name: String,
    pub(super) symbol: Option<Math>,
    pub(super) kind: Kind,
    pub(super) start: bool,
    pub(super) sink: bool,
    pub(super) regenerative: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Up,
    Down,
    Plain,
}

impl Node {
    fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            symbol: None,
            kind,
            start: false,
            sink: false,
            regenerative: None,
        }
    }

    /// An up state: a circle or an ellipse.
    pub fn up(name: impl Into<String>) -> Self {
        Self::new(name, Kind::Up)
    }

    /// A down state: a rectangle.
    pub fn down(name: impl Into<String>) -> Self {
        Self::new(name, Kind::Down)
    }

    /// A node of a flow graph.
    pub fn plain(name: impl Into<String>) -> Self {
        Self::new(name, Kind::Plain)
    }

    /// Shows `symbol` in place of the name, which a key under the diagram then gives. DOT keeps
    /// the name.
    #[must_use]
    pub fn symbol(self, symbol: Math) -> Self {
        Self { symbol: Some(symbol), ..self }
    }

    pub(super) fn shown(&self) -> Phrase {
        self.symbol.clone().map_or_else(|| Phrase::from(&self.name), Phrase::from)
    }

    /// Whether a key would say nothing new, as of the symbol S₃ for the name `s3` or `3`.
    pub(super) fn shows_its_name(&self) -> bool {
        let plain = |text: &str| text.replace('_', "").to_lowercase();
        self.symbol.as_ref().map(|symbol| plain(&symbol.text)).is_none_or(|symbol| {
            symbol == plain(&self.name) || symbol.get(1..) == Some(&plain(&self.name))
        })
    }

    /// Whether the system starts here. If so, a short arrow points at the node.
    #[must_use]
    pub fn start(self, start: bool) -> Self {
        Self { start, ..self }
    }

    /// Whether this is the source of a flow graph, which is marked like a start.
    #[must_use]
    pub fn source(self, source: bool) -> Self {
        self.start(source)
    }

    /// Whether this is the sink of a flow graph, which has a double outline.
    #[must_use]
    pub fn sink(self, sink: bool) -> Self {
        Self { sink, ..self }
    }

    /// A regeneration point has a dot, and a state that is none has a dashed outline.
    /// Without this call the node has neither.
    #[must_use]
    pub fn regenerative(self, regenerative: bool) -> Self {
        Self { regenerative: Some(regenerative), ..self }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: Math,
}

/// A directed graph with a formula on each edge, and a legend of the marks that it uses.
///
/// The self-loops of a node share one arrow, with commas between their labels. Every format but
/// DOT needs a layout, and fails with a limit error for a graph too large to read.
///
/// ```
/// use sojourn_page::{Diagram, Math, Node};
///
/// let mut diagram = Diagram::new("One unit");
/// diagram.node(Node::up("ok").start(true)).node(Node::down("failed"));
/// diagram.edge("ok", "failed", Math::new("lambda", r"\lambda"));
/// assert!(diagram.to_svg()?.contains("λ"));
/// assert!(diagram.to_tikz()?.contains(r"$\lambda$"));
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub(super) title: String,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    /// By the index of the node, in steps of a grid.
    pub(super) pins: BTreeMap<usize, Point>,
    indices: HashMap<String, usize>,
}

impl Diagram {
    /// An empty diagram. The title goes into the file's metadata and is not drawn.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds `node`, in the place of any other of its name.
    pub fn node(&mut self, node: Node) -> &mut Self {
        let index = self.index(&node.name);
        self.nodes[index] = node;
        self
    }

    /// Adds an edge between two nodes. A name that is new becomes a plain node.
    pub fn edge(&mut self, from: &str, to: &str, label: Math) -> &mut Self {
        let edge = Edge { from: self.index(from), to: self.index(to), label };
        self.edges.push(edge);
        self
    }

    /// Puts the node `name` in this column and row of a grid, whose rows run downwards. Nodes
    /// without a pin are placed around those with one. A pin that is not finite is ignored.
    pub fn pin(&mut self, name: &str, column: f64, row: f64) -> &mut Self {
        let kept = |it: f64| (it.clamp(-PIN_RANGE, PIN_RANGE) * PIN_RANGE).round() / PIN_RANGE;
        let index = self.index(name);
        if column.is_finite() && row.is_finite() {
            self.pins.insert(index, point(kept(column), kept(row)));
        }
        self
    }

    fn index(&mut self, name: &str) -> usize {
        *self.indices.entry(name.to_owned()).or_insert_with(|| {
            self.nodes.push(Node::plain(name));
            self.nodes.len() - 1
        })
    }
}
