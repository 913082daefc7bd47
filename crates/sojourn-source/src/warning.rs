//! What the user should know about a result that was still given.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::{Error, Span};

/// Why there is a warning. A program should go by this, since the words of a message may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningCause {
    /// The input has a meaning, but hardly the one that was meant.
    Slip,
    /// The file is not UTF-8, and its encoding was guessed.
    GuessedEncoding,
    /// Two things have one name, or names that print alike.
    NameClash,
    /// Some states cannot be reached from the start.
    Unreachable,
    /// A transform, or the gains out of a node, are not those of a probability distribution.
    NotADistribution,
    /// The result rests on an assumption that the model does not state.
    Assumption,
    /// A mean time is infinite.
    InfiniteMean,
    /// Fewer digits hold than were asked for.
    FewDigits,
    /// A measure, a parameter, a point or a part of a document is left out.
    LeftOut,
    /// A formula cannot be given in the form that was asked for.
    OtherForm,
    /// Two clocks ended at the same instant in a simulation.
    SimultaneousClocks,
    /// There is a reason to distrust a confidence interval.
    DoubtfulInterval,
    /// The best value is at an end of the range that was searched.
    OptimumOnBoundary,
    /// No parameter has a number, so there is no sensitivity.
    NoParameters,
    /// The model has no claims to check.
    NoClaims,
    /// A claim of the model does not hold.
    FailedClaim,
    /// A formula holds only for some values of a size, which the warning gives.
    ValidSizes,
}

/// A cause, its words, and its place in the input if it has one.
///
/// ```
/// use sojourn_source::{Text, WarningCause};
///
/// let gain = Text::standalone("gain", "1/(1 - s)");
/// let warning = WarningCause::NotADistribution.warning("it grows with s").at(&gain.span);
/// assert_eq!(warning.cause(), WarningCause::NotADistribution);
/// assert_eq!(warning.span().map(|span| span.position()), Some((1, 1)));
/// ```
#[derive(Clone, Debug)]
pub struct Warning {
    cause: WarningCause,
    message: String,
    span: Option<Span>,
}

impl WarningCause {
    /// A warning with this cause, which `message` puts into words.
    pub fn warning(self, message: impl Into<String>) -> Warning {
        Warning { cause: self, message: message.into(), span: None }
    }
}

impl Warning {
    /// Points at `span`. The message stays as it is.
    #[must_use]
    pub fn at(self, span: &Span) -> Self {
        Self { span: Some(span.clone()), ..self }
    }

    /// Adds `error` as the reason, and points where it does.
    #[must_use]
    pub fn because(self, error: &Error) -> Self {
        let message = format!("{}: {}", self.message, error.message());
        Self { message, span: error.span().cloned().or(self.span), ..self }
    }

    /// The same warning, for only the values that meet `condition`.
    #[must_use]
    pub fn only_where(self, condition: impl fmt::Display) -> Self {
        Self { message: format!("where {condition}, {}", self.message), ..self }
    }

    /// Why there is a warning.
    pub fn cause(&self) -> WarningCause {
        self.cause
    }

    /// The warning as the command prints it.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place in the input, if it has one.
    pub fn span(&self) -> Option<&Span> {
        self.span.as_ref()
    }
}

/// Two warnings that read the same are one to the user, wherever they point.
impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        (self.cause, &self.message) == (other.cause, &other.message)
    }
}

impl Eq for Warning {}

impl Hash for Warning {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.message.hash(state);
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
