//! A printed formula as a tree that other programs can walk.

use sojourn_algebra::with_stack;

use super::shape::{Shape, Shared};

/// A formula or a piece of one, in the order and grouping in which it is printed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// A number, by its digits. Inside a formula it is an integer that is not negative.
    Number(String),
    /// A symbol, a law, a named part, or a word such as `infinity`.
    Name(String),
    /// The Laplace–Stieltjes transform of a law, as in `g''(s + lambda)`.
    Transform {
        /// The name of the law.
        law: String,
        /// How often the transform is differentiated.
        order: u32,
        /// Where it is taken.
        argument: Box<Term>,
    },
    /// A built-in function such as `exp`, or the comparison `<` or `<=`, with its arguments.
    Call(String, Vec<Term>),
    /// A base and its exponent.
    Power(Box<Term>, Box<Term>),
    /// The product of the first factors over that of the second. Either list may be empty.
    Fraction(Vec<Term>, Vec<Term>),
    /// Terms that are added.
    Sum(Vec<Term>),
    /// A term of a sum that is subtracted.
    Negative(Box<Term>),
    /// A name with an index that is not known, as `lambda[k]`.
    Indexed(String, Box<Term>),
    /// The transform of an indexed law, as `g[k]'(x)`, or a value of a sequence, as `T(k)`.
    Applied {
        /// The law or the sequence.
        callee: Box<Term>,
        /// How often it is differentiated.
        order: u32,
        /// Where it is taken.
        arguments: Vec<Term>,
    },
}

pub(super) fn of(shape: &Shape) -> Term {
    let all = |shapes: &[Shared]| shapes.iter().map(|shape| of(shape)).collect();
    with_stack(|| match shape {
        Shape::Integer(number) => Term::Number(number.to_string()),
        Shape::Name(name, _) => Term::Name(name.to_string()),
        Shape::Transform(law, order, argument) => {
            Term::Transform { law: law.to_string(), order: *order, argument: of(argument).into() }
        }
        Shape::Call(function, arguments) => Term::Call((*function).to_owned(), all(arguments)),
        Shape::Indexed(stem, index) => Term::Indexed(stem.to_string(), of(index).into()),
        Shape::Applied(callee, order, arguments) => {
            Term::Applied { callee: of(callee).into(), order: *order, arguments: all(arguments) }
        }
        Shape::Power(base, exponent) => Term::Power(of(base).into(), of(exponent).into()),
        Shape::Fraction(above, below) => Term::Fraction(all(above), all(below)),
        Shape::Sum(_) | Shape::Long(_) => {
            let mut terms = Vec::new();
            shape.for_each_term(|is_subtracted, term| {
                terms.push(if is_subtracted { Term::Negative(of(term).into()) } else { of(term) })
            });
            Term::Sum(terms)
        }
    })
}
