//! Turns plain data into pages. Mathematics arrives already typeset, as [`Math`].
//!
//! | Type | Formats |
//! |---|---|
//! | [`Document`] | terminal text, LaTeX, HTML |
//! | [`Table`] | terminal text, CSV, Markdown, LaTeX |
//! | [`Diagram`] | SVG, PNG, TikZ, DOT |
//! | [`Plot`] | SVG, PNG, TikZ |
//!
//! [`write_file`] saves any of them, and [`wrapped`] fits text to a terminal. Every title and name
//! is shown as the text that it is, in every format.
//! A character that pdflatex has no glyph for appears as its code, `[U+4E2D]`,
//! of which [`latex_warning`] tells.

mod diagram;
mod document;
mod file;
mod greek;
mod html;
mod latex;
mod phrase;
mod plot;
mod scene;
mod table;
mod terminal;
mod unshown;
mod wrapping;

pub use diagram::{Diagram, Node};
pub use document::Document;
pub use file::write_file;
pub use phrase::{Equation, Math, Phrase};
pub use plot::{Plot, Scale};
pub use table::Table;
pub use unshown::latex_warning;
pub use wrapping::wrapped;
