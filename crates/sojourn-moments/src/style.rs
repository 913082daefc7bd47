//! The ways to build a formula.

use sojourn_graph::Method;

/// How a result with symbols in it is built. All styles give the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// From the rates and gains themselves, with no subtraction where the model allows.
    Direct,
    /// As the papers do: in named transition probabilities p_ij and mean sojourn times ξ_i.
    Named,
    /// The same as one sum over another, each of amounts weighted by cofactors.
    Paper,
    /// As `Direct`, but in the up and down times of a cycle: an availability is U/(U + D), and the
    /// time between failures U + D.
    UpAndDown,
    /// As a quotient of determinants, which is quickest to multiply out.
    Expanded,
}

impl Style {
    /// Whether transition probabilities and mean sojourn times have names.
    pub(crate) fn is_named(self) -> bool {
        matches!(self, Style::Named | Style::Paper)
    }

    pub(crate) fn method(self) -> Method {
        match self {
            Style::Expanded => Method::Determinants,
            _ => Method::Elimination,
        }
    }
}
