//! The derivation in words and pictures: [`explain()`] works it out step by step, [`draw()`] shows its
//! graphs, and [`report()`] puts both among the results, as the pages of a paper.

mod draw;
mod explain;
mod key;
mod report;

pub use draw::{draw, draw_flow};
pub use explain::{Explanation, explain};
pub use report::{Report, report};
