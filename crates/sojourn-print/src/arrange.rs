//! From an expression to its shape: terms and factors in the order that people write them.

use std::cmp::Reverse;

use itertools::Itertools;
use sojourn_algebra::greek;
use sojourn_algebra::{Expr, ExprMap, Function, Law, LawKind, Name, Node, Quantity, Sequence};
use sojourn_flint::Rational;
use sojourn_numeric::Evaluate;

use super::names::{Variables, subscript};
use super::shape::{Shape, Shared};

/// Symbols that usually count something, and so stand first in a product, as in `n*lambda`.
const COUNTS: [&str; 11] = ["c", "i", "j", "k", "l", "m", "n", "p", "r", "M", "N"];

/// Where a factor stands in a product.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Number,
    Count,
    /// Such as `n - 1`.
    ShiftedCount,
    Greek,
    Symbol,
    S,
    PlainSum,
    Time,
    Exponential,
    Survival,
    Function,
    Bracket,
    /// A sum or product over an index, which reaches to the end.
    OverIndex,
}

fn has_function(shape: &Shape) -> bool {
    match shape {
        Shape::Integer(_) | Shape::Name(..) | Shape::Indexed(..) => false,
        Shape::Power(base, _) => has_function(base),
        Shape::Fraction(above, below) => {
            !below.is_empty() || above.iter().any(|factor| has_function(factor))
        }
        Shape::Sum(terms) => terms.iter().any(|(_, term)| has_function(term)),
        _ => true,
    }
}

/// A factor without its power, which is what decides its place.
fn base(factor: &Shared) -> &Shared {
    match &**factor {
        Shape::Power(base, exponent) if matches!(**exponent, Shape::Integer(_)) => base,
        _ => factor,
    }
}

/// Whether it is what passes or is earned from one regeneration point to the next.
fn is_per_visit(quantity: Quantity) -> bool {
    use Quantity::{Amount, Count, SojournMoment, SojournTime, TimeSpent};
    matches!(quantity, SojournTime | SojournMoment | Amount | TimeSpent | Count)
}

fn place(factor: &Shared) -> Place {
    match &**base(factor) {
        Shape::Integer(_) => Place::Number,
        Shape::Name(name, _) if *name == Name::s() => Place::S,
        // A cofactor follows its path.
        Shape::Name(_, Some(Quantity::Determinant)) => Place::Function,
        // A mean stay follows the probability that it is weighted with.
        Shape::Name(_, Some(quantity)) if is_per_visit(*quantity) => Place::Bracket,
        Shape::Name(_, Some(Quantity::PassageMoment | Quantity::EndingProbability)) => {
            Place::OverIndex
        }
        Shape::Name(_, Some(Quantity::TransitionProbability)) => Place::Count,
        Shape::Power(sign, _) if matches!(&**sign, Shape::Sum(terms) if terms.len() == 1) => {
            Place::Count
        }
        Shape::Call("binomial", _) => Place::ShiftedCount,
        Shape::Call("sum" | "product", _) => Place::OverIndex,
        Shape::Name(name, _) | Shape::Indexed(name, _) => match &*name.stem() {
            stem if COUNTS.contains(&stem) => Place::Count,
            "t" | "T" | "y" => Place::Time,
            stem if stem.split('_').next().and_then(greek::name_of).is_some() => Place::Greek,
            _ => Place::Symbol,
        },
        Shape::Sum(terms) if matches!(&terms[..], [(false, a), (_, b)] if place(a) == Place::Count && place(b) == Place::Number) => {
            Place::ShiftedCount
        }
        sum @ Shape::Sum(_) if !has_function(sum) => Place::PlainSum,
        Shape::Call("exp", _) => Place::Exponential,
        Shape::Call("survival", _) => Place::Survival,
        Shape::Transform(..) | Shape::Call(..) | Shape::Applied(..) => Place::Function,
        _ => Place::Bracket,
    }
}

fn sort_factors(factors: &mut [Shared]) {
    let length =
        |factor: &Shared| if let Shape::Sum(terms) = &**base(factor) { terms.len() } else { 0 };
    let is_name = |factor: &Shared| matches!(**base(factor), Shape::Name(..));
    factors.sort_by_cached_key(|factor| {
        (place(factor), is_name(factor), length(factor), base(factor).clone(), factor.clone())
    });
}

/// Terms sort by falling power of s, then simple before complicated, then by their factors.
fn term_key(term: &Shared) -> impl Ord + use<> {
    let (above, below): (&[Shared], &[Shared]) = match &**term {
        Shape::Fraction(above, below) => (above, below),
        _ => (std::slice::from_ref(term), &[]),
    };
    let exponent = |factor: &Shared| match &**factor {
        Shape::Power(_, exponent) => {
            if let Shape::Integer(power) = &**exponent {
                power.to_i64().unwrap_or(1)
            } else {
                1
            }
        }
        _ => 1,
    };
    let factors =
        || above.iter().chain(below).filter(|factor| !matches!(**base(factor), Shape::Integer(_)));
    let in_s: i64 = above
        .iter()
        .filter(|factor| {
            below.is_empty() && matches!(**base(factor), Shape::Name(name, _) if name == Name::s())
        })
        .map(exponent)
        .sum();
    let brackets =
        factors().filter(|factor| base(factor).is_sum() && has_function(base(factor))).count();
    let functions = factors().filter(|factor| has_function(factor)).count();
    let degree: i64 = factors().map(exponent).sum();
    let bases: Vec<_> =
        factors().map(|factor| (base(factor).clone(), Reverse(exponent(factor)))).collect();
    let stay = above.last().and_then(|factor| match **factor {
        Shape::Name(name, Some(quantity)) if is_per_visit(quantity) => {
            Some(Name::new(&format!("i{}", subscript(name))))
        }
        _ => None,
    });
    let in_s = if functions == 0 { in_s } else { 0 };
    (
        Reverse(in_s),
        degree > 0,
        stay.is_none(),
        stay,
        brackets,
        functions,
        degree,
        bases,
        term.clone(),
    )
}

/// Makes shapes, with names in place of the parts that have them.
pub(super) struct Arranger<'a> {
    names: &'a ExprMap<Shared>,
    variables: &'a Variables,
    /// That of the sequence whose term is being shaped.
    pub own_name: Option<Name>,
    depth: usize,
    known: ExprMap<Shared>,
}

impl<'a> Arranger<'a> {
    pub fn new(names: &'a ExprMap<Shared>, variables: &'a Variables) -> Self {
        Self { names, variables, own_name: None, depth: 0, known: ExprMap::default() }
    }

    pub fn shape(&mut self, expr: Expr) -> Shared {
        if let Some(name) = self.names.get(&expr) {
            return name.clone();
        }
        if let Some(known) = self.known.get(&expr) {
            return known.clone();
        }
        let shape = sojourn_algebra::with_stack(|| self.definition(expr));
        self.known.insert(expr, shape.clone());
        shape
    }

    /// The shape of `expr` itself, even if it has a name.
    pub fn definition(&mut self, expr: Expr) -> Shared {
        match &*expr.node() {
            Node::Symbol(_) if expr == Expr::time() => {
                Shape::name(self.variable(self.depth.saturating_sub(1)))
            }
            Node::Symbol(name) => Shape::name(*name),
            Node::Number(number) if number.is_zero() => Shape::integer(0),
            Node::Number(number) => self.sum(&[(Expr::one(), number.clone())]),
            Node::Sum(terms) => self.sum(terms),
            Node::Product(factors) => self.product(factors, &1.into()),
            Node::Call(function, operands) => self.call(*function, operands),
        }
    }

    fn variable(&self, depth: usize) -> Name {
        self.variables.of_integrals[depth % self.variables.of_integrals.len()]
    }

    fn sum(&mut self, terms: &[(Expr, Rational)]) -> Shared {
        let mut shapes: Vec<(bool, Shared)> = Vec::new();
        for (term, weight) in terms {
            let factors =
                if self.names.contains_key(term) { vec![(*term, 1)] } else { term.factors() };
            shapes.push((weight.sign().is_lt(), self.product(&factors, &weight.abs())));
        }
        if let [(false, only)] = &shapes[..] {
            return only.clone();
        }
        shapes.sort_by_cached_key(|(_, term)| term_key(term));
        // `1 - p` and `1 + lambda*mean(g)`, but `n - 1`, `n + 1` and `s + lambda + 2`.
        let is_number = |term: &Shared| match &**term {
            Shape::Fraction(above, below) => {
                above.iter().chain(below).all(|factor| matches!(**factor, Shape::Integer(_)))
            }
            other => matches!(other, Shape::Integer(_)),
        };
        if let Some(at) = shapes.iter().position(|(_, term)| is_number(term)) {
            let counts = shapes.iter().all(|(subtracted, term)| {
                is_number(term) || (!subtracted && place(term) == Place::Count)
            });
            let plain = shapes.iter().all(|(_, term)| !has_function(term) || is_number(term));
            if counts || (plain && (shapes[at].0 || at > 0)) {
                shapes[at..].rotate_left(1);
            }
        }
        if shapes.iter().all(|(_, term)| matches!(**term, Shape::Name(..))) {
            shapes.sort_by_key(|(subtracted, _)| *subtracted);
        }
        if let Some(first) = shapes.iter().position(|(subtracted, _)| !subtracted) {
            shapes[..=first].rotate_right(1);
        }
        Shape::Sum(shapes).into()
    }

    fn product(&mut self, factors: &[(Expr, i64)], coefficient: &Rational) -> Shared {
        let integer =
            |number: Rational| Vec::from_iter((!number.is_one()).then(|| Shape::integer(number)));
        let (mut above, mut below) =
            (integer(coefficient.numerator()), integer(coefficient.denominator()));
        let mut exponents = Vec::new();
        for &(base, exponent) in factors {
            let shape = match base.node().as_call().filter(|_| !self.names.contains_key(&base)) {
                Some((Function::Exp, &[argument])) => {
                    exponents.push(argument * exponent.into());
                    continue;
                }
                Some((Function::Power, &[base, power])) if exponent.abs() > 1 => {
                    Shape::Power(self.shape(base), self.shape(power * exponent.abs().into())).into()
                }
                _ => Shape::raised(&self.shape(base), exponent.unsigned_abs()),
            };
            if exponent > 0 { &mut above } else { &mut below }.push(shape);
        }
        let exponent = if let [only] = exponents[..] {
            only
        } else {
            exponents.into_iter().sum::<Expr>().normal()
        };
        above.extend(
            (!exponent.is_zero()).then(|| Shape::Call("exp", vec![self.shape(exponent)]).into()),
        );
        sort_factors(&mut above);
        sort_factors(&mut below);
        Shape::fraction(above, below)
    }

    /// The shape of the body of a bound expression. No part of it has a name.
    fn body(&self, body: Expr, depth: usize) -> Shared {
        Arranger { depth, ..Arranger::new(&ExprMap::default(), self.variables) }.shape(body)
    }

    fn built_in(&mut self, name: &'static str, arguments: &[Expr]) -> Shared {
        Shape::Call(name, arguments.iter().map(|&argument| self.shape(argument)).collect()).into()
    }

    fn law(&mut self, law: Law) -> Shared {
        match (law.name(), law.kind(), &law.parameters()[..]) {
            (Some(stem), LawKind::General, &[index]) => {
                Shape::Indexed(stem, self.shape(index)).into()
            }
            (Some(name), ..) => Shape::name(name),
            (None, kind, parameters) => self.built_in(kind.name(), parameters),
        }
    }

    fn applied(&mut self, callee: Shared, primes: u32, arguments: &[Expr]) -> Shared {
        Shape::Applied(callee, primes, arguments.iter().map(|&it| self.shape(it)).collect()).into()
    }

    fn integral(&mut self, integrand: Expr, rest: &[Expr]) -> Shared {
        // A factor that is 0 before a fixed time and 1 from then on is the lower limit.
        let start = |(base, exponent): (Expr, i64)| match base.node().as_call()? {
            (Function::Cdf, &[law, time])
                if time == Expr::time()
                    && exponent > 0
                    && Law(law).kind() == LawKind::Deterministic =>
            {
                Some((Law(law).parameters()[0], integrand / base.powi(exponent)))
            }
            _ => None,
        };
        let from_start =
            integrand.factors().into_iter().filter(|_| rest[0].is_infinite()).find_map(start);
        let (lower, integrand) = from_start.unwrap_or((Expr::zero(), integrand));
        let head = [
            Shape::name(self.variable(self.depth)),
            self.shape(lower),
            self.shape(rest[0]),
            self.body(integrand, self.depth + 1),
        ];
        Shape::Call(
            "integral",
            head.into_iter().chain(rest.get(1).map(|&law| self.shape(law))).collect(),
        )
        .into()
    }

    /// As a convolution of laws where the transform is made of theirs alone.
    fn inverse(&mut self, transform: Expr, time: Expr) -> Shared {
        let s = Expr::s();
        let in_laws =
            transform.rewrite(Expr::is_arithmetic, |part, _| match part.node().as_call()? {
                (Function::Transform(0), &[law, argument]) if argument == s => {
                    Some(Law(law).name()?.into())
                }
                _ => None,
            });
        let leaves = sojourn_algebra::post_order(&[transform], Expr::is_arithmetic);
        let is_law = |leaf: &Expr| {
            leaf.is_arithmetic()
                || leaf.is_rational()
                || (leaf.function() == Some(Function::Transform(0)) && leaf.depends_on(s))
        };
        if let Ok(&law) = leaves.iter().filter(|it| it.is_atom()).exactly_one()
            && is_law(&law)
            && !in_laws.depends_on(s)
            && (transform - law / (Expr::one() - law)).vanishes()
        {
            return self.built_in("renewal", &[law.operands()[0], time]);
        }
        let (name, body) = if leaves.iter().all(is_law) && !in_laws.depends_on(s) {
            ("convolution", in_laws)
        } else {
            ("inverse", transform / s)
        };
        Shape::Call(name, vec![self.body(body, self.depth), self.shape(time)]).into()
    }

    fn call(&mut self, function: Function, operands: &[Expr]) -> Shared {
        match (function, operands) {
            (Function::Exp, _) => self.built_in("exp", operands),
            (Function::Log, _) => self.built_in("log", operands),
            (Function::Min, _) => self.built_in("min", operands),
            (Function::Max, _) => self.built_in("max", operands),
            (Function::If(tie), &[switch, below, above]) => {
                let (left, right) = switch.as_difference();
                let sign = if tie == sojourn_algebra::Side::Below { "<=" } else { "<" };
                let condition = self.built_in(sign, &[left, right]);
                Shape::Call("if", vec![condition, self.shape(below), self.shape(above)]).into()
            }
            (Function::Cdf, _) => self.built_in("cdf", operands),
            (Function::Survival, _) => self.built_in("survival", operands),
            (Function::Density, _) => self.built_in("density", operands),
            (Function::Binomial, _) => self.built_in("binomial", operands),
            (Function::Factorial, _) => self.built_in("factorial", operands),
            (Function::Index(number), _) => Shape::name(self.variables.of_index(number)),
            (Function::Indexed(stem), &[index]) => Shape::Indexed(stem, self.shape(index)).into(),
            (Function::Sum | Function::Product, &[bound, low, high]) => {
                let (index, term) = bound.unbind();
                self.built_in(
                    if function == Function::Sum { "sum" } else { "product" },
                    &[index, low, high, term],
                )
            }
            (Function::Sequence(wish), [_, arguments @ ..]) => {
                let given = Sequence::of(Expr::atom(function, operands))
                    .and_then(|it| self.variables.of_sequences.get(&it.0));
                self.applied(Shape::name(given.copied().unwrap_or(wish)), 0, arguments)
            }
            (Function::Recurrence(wish), _) => {
                self.applied(Shape::name(self.own_name.unwrap_or(wish)), 0, operands)
            }
            (Function::Power, &[base, exponent]) if exponent * 2.into() == Expr::one() => {
                self.built_in("sqrt", &[base])
            }
            (Function::Power, &[base, exponent]) => {
                Shape::Power(self.shape(base), self.shape(exponent)).into()
            }
            (Function::Law(..), _) => self.law(Law(Expr::atom(function, operands))),
            (Function::Moment(1), _) => self.built_in("mean", operands),
            (Function::Moment(order), &[law]) => {
                self.built_in("moment", &[law, i64::from(order).into()])
            }
            (Function::Transform(order), &[law, x]) => match Law(law).name() {
                Some(_) if Law(law).kind() == LawKind::General && !law.operands().is_empty() => {
                    let callee = self.shape(law);
                    self.applied(callee, order, &[x])
                }
                Some(name) => Shape::Transform(name, order, self.shape(x)).into(),
                None => self.integral(
                    (-Expr::time()).powi(order.into()) * (-x * Expr::time()).exp(),
                    &[Expr::infinity(), law],
                ),
            },
            (Function::Bind, &[_, body]) => self.body(body, self.depth),
            (Function::Integral, [bound, rest @ ..]) => self.integral(bound.unbind().1, rest),
            (Function::Inverse, &[bound, time]) => self.inverse(bound.unbind().1, time),
            (Function::Root(rank), &[bound]) => {
                self.built_in("root", &[bound, (i64::from(rank) + 1).into()])
            }
            (Function::Slope, &[bound, point]) if !point.is_constant() => {
                let (variable, body) = bound.unbind();
                Shape::Call(
                    "diff",
                    vec![
                        self.body(body.substitute(variable, point), self.depth),
                        self.shape(point),
                    ],
                )
                .into()
            }
            (Function::Named(_), &[value]) => self.shape(value),
            (Function::Oracle(_) | Function::Slope, _) => {
                let digits =
                    Expr::atom(function, operands).decimal(17).map(|decimal| decimal.to_string());
                Shape::name(Name::new(digits.as_deref().unwrap_or("undefined")))
            }
            (Function::Infinity, _) => Shape::name(Name::new("infinity")),
            _ => Shape::name(Name::new("undefined")),
        }
    }
}
