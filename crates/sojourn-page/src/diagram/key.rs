//! The key under a diagram, which says what the symbols in its nodes stand for.

use super::drawing::NARROWEST_LEGEND;
use super::graph::{Diagram, Node};
use crate::scene::geometry::point;
use crate::scene::label::Label;
use crate::scene::{Anchor, Scene, Shape};

/// From a symbol to its name.
const BESIDE_SYMBOL: f64 = 6.0;
/// Between two columns.
const GUTTER: f64 = 16.0;
/// From one row to the next.
const LEADING: f64 = 13.0;

impl Diagram {
    /// Adds the key below everything, in as many columns as fit.
    pub(super) fn add_key(&self, scene: &mut Scene) {
        let entry = |node: &Node| Some([Label::new(node.symbol.clone()?), Label::new(&node.name)]);
        if self.nodes.iter().all(Node::shows_its_name) {
            return;
        }
        let mut nodes: Vec<&Node> = self.nodes.iter().collect();
        nodes.sort_by_key(|node| node.symbol.as_ref().map(|it| (it.text.len(), &it.text)));
        let entries: Vec<[Label; 2]> = nodes.into_iter().filter_map(entry).collect();
        let [symbol, name] =
            [0, 1].map(|side| entries.iter().map(|it| it[side].size.x).fold(0.0, f64::max));
        let (frame, width) = (scene.frame(), symbol + BESIDE_SYMBOL + name + GUTTER);
        let room = (2.0 * frame.half.x).max(NARROWEST_LEGEND) + GUTTER;
        let rows = entries.len().div_ceil(((room / width) as usize).max(1));
        let left = frame.centre.x - (entries.len().div_ceil(rows) as f64 * width - GUTTER) / 2.0;
        let first = point(left, frame.corners()[1].y + LEADING / 2.0);
        for (index, [own_symbol, own_name]) in entries.into_iter().enumerate() {
            let at = first + point((index / rows) as f64 * width, (index % rows) as f64 * LEADING);
            scene.shapes.extend([
                Shape::text(own_symbol, at, Anchor::Start),
                Shape::text(own_name, at + point(symbol + BESIDE_SYMBOL, 0.0), Anchor::Start),
            ]);
        }
    }
}
