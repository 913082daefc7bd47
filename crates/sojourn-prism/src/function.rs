//! The operators and built-in functions. A call keeps its name until it is compiled, since a module
//! may rename it.

use sojourn_algebra::Expr;
use sojourn_source::{Cause, Result, Span};

use super::word::Word;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Implies,
    Iff,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Mod,
    Log,
}

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Down,
    Up,
    /// A tie goes up, also below zero.
    Nearest,
}

impl Rounding {
    /// `None` unless `number` is known.
    pub fn apply(self, number: Expr) -> Option<Expr> {
        match self {
            Self::Down => number.floor(),
            Self::Up => (-number).floor().map(|whole| -whole),
            Self::Nearest => (number + Expr::one() / 2.into()).floor(),
        }
    }

    /// What stands before and after the operand in a formula.
    pub fn spelling(self) -> [&'static str; 2] {
        match self {
            Self::Down => ["floor(", ")"],
            Self::Up => ["(-floor(-", "))"],
            Self::Nearest => ["floor(", " + 1/2)"],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    Rounding(Rounding),
    /// The operator between all the arguments, from left to right.
    Operator(Operator),
}

/// Each function, its parameters as messages show them, and their number unless any will do.
const FUNCTIONS: [(&str, Function, &str, Option<usize>); 8] = [
    ("min", Function::Operator(Operator::Min), "a, b, …", None),
    ("max", Function::Operator(Operator::Max), "a, b, …", None),
    ("floor", Function::Rounding(Rounding::Down), "x", Some(1)),
    ("ceil", Function::Rounding(Rounding::Up), "x", Some(1)),
    ("round", Function::Rounding(Rounding::Nearest), "x", Some(1)),
    ("pow", Function::Operator(Operator::Power), "x, y", Some(2)),
    ("mod", Function::Operator(Operator::Mod), "i, n", Some(2)),
    ("log", Function::Operator(Operator::Log), "x, base", Some(2)),
];

impl Function {
    pub fn exists(name: &str) -> bool {
        FUNCTIONS.iter().any(|entry| entry.0 == name)
    }

    /// The function `word`, which `call` gives `count` arguments.
    pub fn called(word: &Word, count: usize, call: &Span) -> Result<Self> {
        let name = word.name.text();
        match FUNCTIONS.into_iter().find(|entry| entry.0 == name) {
            Some((_, _, parameters, Some(wanted))) if wanted != count => Err(Cause::Syntax
                .error(format!("this function is written `{name}({parameters})`"))
                .at(call)),
            Some((_, function, ..)) => Ok(function),
            None => Err(word
                .error(format!("the PRISM language has no function `{name}`"))
                .suggest(&name, FUNCTIONS.map(|entry| entry.0))),
        }
    }
}
