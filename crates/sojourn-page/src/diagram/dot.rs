//! Diagrams as DOT.

use super::graph::{Diagram, Kind, Node};
use crate::phrase::one_line;

impl Diagram {
    /// Input for Graphviz, at any size.
    pub fn to_dot(&self) -> String {
        let mut dot =
            format!("digraph {{\n  tooltip=\"{}\";\n  rankdir=LR;\n", escape(&self.title));
        for (index, node) in self.nodes.iter().enumerate() {
            let pin = self.pins.get(&index).map(|it| format!(", pos=\"{},{}!\"", it.x, 0.0 - it.y));
            dot += &format!("  n{index} [{}{}];\n", attributes(node), pin.unwrap_or_default());
            if node.start {
                dot += &format!("  start{index} [shape=none, label=\"\", width=0];\n");
                dot += &format!("  start{index} -> n{index};\n");
            }
        }
        for edge in &self.edges {
            dot += &format!(
                "  n{} -> n{} [label=\"{}\"];\n",
                edge.from,
                edge.to,
                escape(&edge.label.text)
            );
        }
        dot + "}\n"
    }
}

fn attributes(node: &Node) -> String {
    let dot = if node.regenerative == Some(true) { r"\n•" } else { "" };
    let marks = [
        (node.kind == Kind::Down, ", shape=box"),
        (node.regenerative == Some(false), ", style=dashed"),
        (node.sink, ", peripheries=2"),
    ];
    let marks: String = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
    format!("label=\"{}{dot}\"{marks}", escape(&node.name))
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn escape(text: &str) -> String {
    one_line(text).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
}
