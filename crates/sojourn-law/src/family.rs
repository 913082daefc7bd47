//! What a family is.

use crate::{Numbers, Written};

/// What is known of a family before its parameters are.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The function that makes a law of the family in a formula.
    pub name: &'static str,
    /// The names of its parameters, in order, with `, ` between them.
    pub parameters: &'static str,
    /// Its density at `t` as the help shows it, in lines of up to 39 characters.
    pub density: &'static str,
    /// Its mean, in the same letters.
    pub mean: &'static str,
    /// Whether its durations have a greatest value, and so its distribution function has corners.
    pub is_bounded: bool,
}

/// A family's numbers and texts. Its [`ClosedForms`](crate::ClosedForms) stand apart, since they are generic.
pub trait Family: Numbers + Written + Sync {
    /// How it is called.
    fn signature(&self) -> Signature;
}
