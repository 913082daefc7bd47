//! State diagrams and flow graphs.
//!
//! A small or pinned graph is drawn on a `grid`. For any other, `layers` places nodes and labels,
//! `routes` draws the edges between them, and `drawing` makes shapes of both. `search` keeps the
//! best of these attempts.

mod dot;
mod drawing;
mod graph;
mod grid;
mod key;
mod layers;
mod routes;
mod search;
#[cfg(test)]
mod tests;

use sojourn_source::Result;

use crate::scene::Scene;
pub use graph::{Diagram, Node};

impl Diagram {
    pub(crate) fn scene_without_key(&self) -> Result<Scene> {
        let mut scene = search::best_layout(self)?;
        self.add_legend(&mut scene);
        Ok(scene)
    }

    fn scene(&self) -> Result<Scene> {
        let mut scene = self.scene_without_key()?;
        self.add_key(&mut scene);
        Ok(scene)
    }

    /// An SVG file.
    pub fn to_svg(&self) -> Result<String> {
        Ok(self.scene()?.to_svg())
    }

    /// A PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        self.scene()?.to_png()
    }

    /// A warning, if the PNG cannot show some of the text.
    pub fn png_warning(&self) -> Option<String> {
        let labels = self.edges.iter().map(|edge| edge.label.text.clone());
        crate::unshown::png_warning(self.nodes.iter().map(|node| node.name.clone()).chain(labels))
    }

    /// A `tikzpicture` for a document that loads tikz and amsmath.
    pub fn to_tikz(&self) -> Result<String> {
        Ok(self.scene()?.to_tikz() + "\n")
    }

    /// A whole document for pdflatex, whose one page is the diagram.
    pub fn to_latex(&self) -> Result<String> {
        Ok(self.scene()?.to_latex())
    }
}
