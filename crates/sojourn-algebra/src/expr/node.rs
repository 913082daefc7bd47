//! What an expression is made of.

use sojourn_flint::Rational;

use super::Expr;
use super::label::Label;
use super::side::Side;
use crate::{LawKind, Name};

/// The top of an expression. Operands of sums and products are sorted by hash and distinct.
#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    /// An exact number.
    Number(Rational),
    /// A parameter, `s`, or the variable of an integral.
    Symbol(Name),
    /// Terms with their coefficients; the constant is the coefficient of 1. A multiple such as
    /// `2*x` is a sum of one term.
    Sum(Box<[(Expr, Rational)]>),
    /// Bases with their exponents. No base is a number, a product or a multiple.
    Product(Box<[(Expr, i64)]>),
    /// An atom: to exact algebra, an unknown of its own.
    Call(Function, Box<[Expr]>),
}

/// The head of an atom; the comments give the operands. A new one goes last: the position is part
/// of the hash, by which printed terms are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// Exponent.
    Exp,
    /// Argument.
    Log,
    /// Base, and an exponent that is no small integer.
    Power,
    /// Two values.
    Min,
    /// Two values.
    Max,
    /// The parameters. Not a number: only an operand of the atoms below.
    Law(LawKind, Option<Name>),
    /// Law, argument: this derivative of its Laplace–Stieltjes transform.
    Transform(u32),
    /// Law: this moment.
    Moment(u32),
    /// Law, time.
    Cdf,
    /// Law, time.
    Survival,
    /// Variable, body. Not a number: only an operand of the atoms below.
    Bind,
    /// Bound integrand, upper limit, and the law if the measure is not time itself.
    Integral,
    /// Bound Laplace–Stieltjes transform, time: the function that has this transform.
    Inverse,
    /// Bound polynomial: its root of this rank by falling real, then imaginary part.
    Root(u32),
    /// Bound expression, point: a derivative that has no closed form.
    Slope,
    /// An expression that is printed under this name.
    Named(Label),
    /// The constant that this entry of the store's oracles computes.
    Oracle(usize),
    /// See [`Expr::infinity`].
    Infinity,
    /// See [`Expr::is_undefined`].
    Undefined,
    /// Switch, the value where it is negative, and where it is positive. Zero counts to this side.
    If(Side),
    /// Law, time.
    Density,
    /// No operands: the variable of a sum, a product or a sequence.
    Index(u32),
    /// Index: a symbol such as `lambda[k]`, where that is not known.
    Indexed(Name),
    /// Bound term, first and last value of its index.
    Sum,
    /// The same for a product.
    Product,
    /// The upper and the lower number.
    Binomial,
    /// Argument.
    Factorial,
    /// Its term, bound in each index, and the values of those.
    Sequence(Name),
    /// The values of the indices: a sequence inside its own definition.
    Recurrence(Name),
}

impl Function {
    /// Whether an atom with this head has a formula in indices as its first operand.
    pub fn binds_index(self) -> bool {
        matches!(self, Function::Sum | Function::Product | Function::Sequence(_))
    }
}

/// In [`Expr::free`], `s` and the variable of integration have exact bits; other names share the rest by hash.
pub const FREE_S: u64 = 1;
/// See [`FREE_S`].
pub const FREE_TIME: u64 = 2;

fn bit_of(name: Name) -> u64 {
    match name {
        _ if name == Name::s() => FREE_S,
        _ if name == Name::time() => FREE_TIME,
        _ => shared_bit(name.digest()),
    }
}

fn shared_bit(digest: u64) -> u64 {
    4 << (digest % 62)
}

impl Node {
    /// The head and the operands, if this is an atom.
    pub fn as_call(&self) -> Option<(Function, &[Expr])> {
        match self {
            Node::Call(function, operands) => Some((*function, operands)),
            _ => None,
        }
    }

    pub(super) fn free(&self) -> u64 {
        let of_operands = || self.operands().fold(0, |free, operand| free | operand.free());
        match self {
            Node::Symbol(name) => bit_of(*name),
            Node::Call(
                Function::Law(LawKind::General | LawKind::Opaque, Some(name))
                | Function::Indexed(name)
                | Function::Recurrence(name),
                _,
            ) => bit_of(*name) | of_operands(),
            Node::Call(Function::Index(number), _) => shared_bit((*number).into()),
            // The index keeps its bit, so that what is not unrolled is no constant.
            Node::Call(Function::Bind, operands) if operands[0].is_atom() => of_operands(),
            Node::Call(Function::Bind, operands) => match operands[0].free() {
                exact @ (FREE_S | FREE_TIME) => operands[1].free() & !exact,
                _ => {
                    let others = operands[1].unknowns().into_iter().filter(|x| *x != operands[0]);
                    others.fold(0, |free, unknown| free | unknown.free())
                }
            },
            _ => of_operands(),
        }
    }

    /// The expressions directly under this.
    pub fn operands(&self) -> impl Iterator<Item = Expr> + '_ {
        let terms = if let Node::Sum(terms) = self { &terms[..] } else { &[] };
        let factors = if let Node::Product(factors) = self { &factors[..] } else { &[] };
        let arguments = if let Node::Call(_, arguments) = self { &arguments[..] } else { &[] };
        let terms = terms.iter().map(|term| term.0);
        terms.chain(factors.iter().map(|factor| factor.0)).chain(arguments.iter().copied())
    }
}
