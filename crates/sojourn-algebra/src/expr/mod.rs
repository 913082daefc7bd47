//! Expressions, each stored once.

mod arithmetic;
mod bounded;
pub(crate) mod corner;
mod display;
mod functions;
pub(crate) mod indexed;
pub(crate) mod integral;
pub(crate) mod label;
pub(crate) mod law;
mod node;
mod oracle;
mod rational;
pub(crate) mod side;
mod table;
mod transform;
mod unroll;
pub(crate) mod walk;

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use sojourn_flint::Rational;

use crate::Name;
use crate::store::Owner;
pub use node::{FREE_S, FREE_TIME, Function, Node};
pub use oracle::{Enclosure, consult_oracle};
pub use table::NodeRef;
pub(crate) use table::Nodes;
use table::{Common, Traits};

/// An expression over exact numbers, symbols, and atoms such as `g(s + lambda)`.
///
/// Equal parts are shared, so an expression is a graph whose size grows with the work that made
/// it, and `==` compares form in constant time. Arithmetic collects like terms and powers but
/// never multiplies out. A division by zero gives an [undefined](Expr::is_undefined) expression.
///
/// It is a handle into the [`Store`](crate::Store) that it was made in, and has no meaning in another.
///
/// ```
/// use sojourn_algebra::Expr;
///
/// let (lambda, s) = (Expr::symbol("lambda"), Expr::s());
/// let gain = lambda / (s + lambda);
/// assert_eq!(gain.to_string(), "lambda/(s + lambda)");
/// assert_eq!(gain.substitute(s, Expr::zero()), Expr::one());
/// ```
#[derive(Clone, Copy)]
pub struct Expr {
    /// Depends on the form alone, so that the order of operands is the same in every run.
    hash: u64,
    index: u32,
    owner: Owner,
    traits: Traits,
}

/// A map from expressions.
pub type ExprMap<T> = FxHashMap<Expr, T>;

impl Expr {
    /// An atom with exactly these operands.
    pub fn atom(function: Function, operands: &[Expr]) -> Self {
        if operands.iter().any(|operand| operand.is_undefined()) {
            return Self::undefined();
        }
        Self::intern(Node::Call(function, operands.into()))
    }

    /// A well-mixed number that depends on the form alone.
    #[inline]
    pub fn digest(self) -> u64 {
        self.hash
    }

    /// The head, if this is an atom.
    pub fn function(self) -> Option<Function> {
        self.is_atom().then(|| self.node().as_call().map(|(function, _)| function))?
    }

    /// The expressions directly under this.
    pub fn operands(self) -> Vec<Expr> {
        self.node().operands().collect()
    }

    /// The symbol with this name.
    pub fn symbol(name: &str) -> Self {
        Name::new(name).into()
    }

    /// The variable of every transform.
    pub fn s() -> Self {
        Common::S.expr()
    }

    /// The variable of the innermost [integral](Expr::integral).
    pub fn time() -> Self {
        Common::Time.expr()
    }

    /// 0.
    #[inline]
    pub fn zero() -> Self {
        Common::Zero.expr()
    }

    /// 1.
    #[inline]
    pub fn one() -> Self {
        Common::One.expr()
    }

    /// The value of a mean that does not exist, and an upper limit; it takes no part in arithmetic.
    pub fn infinity() -> Self {
        Common::Infinity.expr()
    }

    pub(crate) fn undefined() -> Self {
        Common::Undefined.expr()
    }

    /// Whether a division by zero, or the like, went into this.
    #[inline]
    pub fn is_undefined(self) -> bool {
        self.index == Common::Undefined as u32
    }

    /// Whether this is [`Expr::infinity`].
    #[inline]
    pub fn is_infinite(self) -> bool {
        self.index == Common::Infinity as u32
    }

    /// Whether this is written as 0. [`Expr::zero_test`] also finds a zero in disguise.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.index == Common::Zero as u32
    }

    /// Whether no symbol and no general law is free in this.
    #[inline]
    pub fn is_constant(self) -> bool {
        self.traits.has(Traits::CONSTANT)
    }

    /// Whether this is a rational number.
    #[inline]
    pub fn is_rational(self) -> bool {
        self.traits.has(Traits::NUMBER)
    }

    /// Whether this is a sum, a multiple or a product.
    #[inline]
    pub fn is_arithmetic(self) -> bool {
        self.traits.has(Traits::ARITHMETIC)
    }

    /// Whether this is a call of a function, and no sum, product or symbol.
    #[inline]
    pub fn is_atom(self) -> bool {
        self.traits.has(Traits::ATOM)
    }

    /// Whether this may have a [corner](Expr::corners), judging by its form in constant time.
    #[inline]
    pub fn may_have_corner(self) -> bool {
        self.traits.has(Traits::MAY_HAVE_CORNER)
    }

    /// Whether `part` could be in this, judging by what is free in both.
    #[inline]
    pub fn may_hold(self, part: Expr) -> bool {
        match part.index {
            index if index == Common::S as u32 => self.traits.has(Traits::HAS_S),
            index if index == Common::Time as u32 => self.traits.has(Traits::HAS_TIME),
            _ => self.free() & part.free() == part.free(),
        }
    }

    /// What `read` makes of the number, if this is a rational one.
    #[inline]
    pub fn with_rational<T>(self, read: impl FnOnce(&Rational) -> T) -> Option<T> {
        match &*self.is_rational().then(|| self.node())? {
            Node::Number(number) => Some(read(number)),
            _ => None,
        }
    }

    /// The number, if this is a rational one.
    pub fn as_rational(self) -> Option<Rational> {
        self.with_rational(Rational::clone)
    }

    /// The number, if this is a small integer.
    pub fn as_integer(self) -> Option<i64> {
        self.with_rational(Rational::to_i64)?
    }

    /// The name, if this is a symbol.
    pub fn as_symbol(self) -> Option<Name> {
        match &*self.node() {
            Node::Symbol(name) => Some(*name),
            _ => None,
        }
    }
}

impl From<Rational> for Expr {
    fn from(number: Rational) -> Self {
        Self::intern(Node::Number(number))
    }
}

impl From<i64> for Expr {
    fn from(number: i64) -> Self {
        Rational::from(number).into()
    }
}

impl From<Name> for Expr {
    fn from(name: Name) -> Self {
        Self::intern(Node::Symbol(name))
    }
}

impl PartialEq for Expr {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
