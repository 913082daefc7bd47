//! Model files, from bytes to a [`Model`] that knows where each of its parts stands.
//!
//! This crate checks the shape of a file. Formulas stay as text, and names are not looked up.

mod csv;
mod decode;
mod foreign;
mod json;
mod model;
mod read;
mod text;

pub use model::{
    Branch, Claim, Earned, Event, Family, FlowGraph, Kind, Model, Position, Range, Reward,
    RewardItem, Rule, Start, StateList, Transition, Trigger,
};
pub use read::read_text;

/// The JSON Schema of a model file, for editors to complete and check with.
///
/// It describes the tidy form: the reader also takes keys in other letter case, and `null` for a
/// key that is absent.
pub const SCHEMA: &str = include_str!("../model.schema.json");
