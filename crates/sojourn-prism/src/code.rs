//! Expressions with their names resolved, and their values in a state.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, with_stack};
use sojourn_print::brief;
use sojourn_source::{Cause, Error, Limit, Limits, Result, Span};

use super::function::{Operator, Rounding};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Kept apart from expressions, since exploring is mostly counting. Truth is 1 or 0.
    Integer(i64),
    /// Anything else.
    Number(Expr),
}

/// Formulas that use each other twice would double a list of tests at each level.
const MOST_TESTS: usize = 32;

/// A node of some [`Code`].
#[derive(Clone, Copy)]
pub(super) struct Id(usize);

pub(super) enum Node {
    Constant(Value),
    Variable(usize),
    Not(Id),
    Rounded(Rounding, Id),
    If([Id; 3]),
    Chain(Id, Vec<(Operator, Id)>),
    /// A formula, with its last value and the visit in which it had that. However often formulas
    /// use each other, each is evaluated once in a state.
    Shared(Id, Cell<Option<(u64, Value)>>),
}

/// Compiled expressions, and the state in which they are evaluated.
pub(super) struct Code {
    nodes: Vec<Node>,
    spans: Vec<Span>,
    /// Whether each node depends on the state.
    varies: Vec<bool>,
    limits: Limits,
    state: Vec<i64>,
    visit: u64,
    /// Arithmetic in fractions and symbols is slow, and the same in many states.
    results: RefCell<FxHashMap<(Operator, Value, Value), Value>>,
    /// The expression for each whole number so far.
    integers: RefCell<FxHashMap<i64, Expr>>,
    /// Whether each node is a conjunction of tests on single variables, and those.
    tests: Vec<Option<Box<[Test]>>>,
}

/// That a variable lies in a range, or else outside it. Most guards are nothing more.
#[derive(Clone, Copy)]
struct Test {
    variable: usize,
    low: i64,
    high: i64,
    is_inside: bool,
}

impl From<Expr> for Value {
    fn from(number: Expr) -> Self {
        number.as_integer().map_or(Self::Number(number), Self::Integer)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Integer(truth.into())
    }
}

/// The error for a place where `value` must be known.
fn needs_value(value: Expr, purpose: &str) -> Error {
    let names: Vec<_> = value.unknowns().iter().map(Expr::to_string).sorted().collect();
    match names.first() {
        Some(first) => Cause::NeedsValue(names.clone())
            .error(format!("{purpose} needs a value for `{}`", names.join("`, `")))
            .help(format!("give it with `--set {first}=…`")),
        None => {
            Cause::Invalid.error(format!("{purpose} is wanted here, but this is {}", brief(value)))
        }
    }
}

impl Value {
    fn number(self) -> Expr {
        match self {
            Self::Integer(integer) => integer.into(),
            Self::Number(number) => number,
        }
    }

    pub fn integer(self) -> Result<i64> {
        match self {
            Self::Integer(integer) => Ok(integer),
            Self::Number(number) => {
                number.normal().as_integer().ok_or_else(|| needs_value(number, "a whole number"))
            }
        }
    }

    fn holds(self) -> bool {
        !matches!(self, Self::Integer(0))
    }

    fn compare(self, other: Self) -> Result<Ordering> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other) {
            return Ok(a.cmp(&b));
        }
        let (a, b) = (self.number(), other.number());
        if let (Some(a), Some(b)) = (a.as_rational(), b.as_rational()) {
            return Ok(a.cmp(&b));
        }
        let sign = (a - b).normal().constant_sign();
        sign.or_else(|| (a - b).vanishes().then_some(Ordering::Equal))
            .ok_or_else(|| needs_value(a - b, "a comparison"))
    }
}

impl Code {
    pub fn new(limits: Limits) -> Self {
        let (nodes, spans, varies, state, results, integers, tests) = Default::default();
        Self { nodes, spans, varies, limits, state, visit: 0, results, integers, tests }
    }

    /// Adds `node`; as its value, if it has the same in all states.
    pub fn add(&mut self, node: Node, span: &Span) -> Result<Id> {
        self.limits.check(Limit::Terms, self.nodes.len()).map_err(|error| error.at(span))?;
        let operands = match &node {
            Node::Constant(_) | Node::Variable(_) => Vec::new(),
            Node::Not(inner) | Node::Rounded(_, inner) | Node::Shared(inner, _) => vec![*inner],
            Node::If(parts) => parts.to_vec(),
            Node::Chain(first, rest) => rest.iter().map(|step| step.1).chain([*first]).collect(),
        };
        let varies =
            matches!(node, Node::Variable(_)) || operands.iter().any(|&id| self.varies(id));
        let id = Id(self.nodes.len());
        self.tests.push(self.as_tests(&node));
        self.nodes.push(node);
        self.spans.push(span.clone());
        self.varies.push(varies);
        // A fault counts only if some state meets it.
        if !varies && let Ok(value) = self.value(id) {
            self.nodes[id.0] = Node::Constant(value);
        }
        Ok(id)
    }

    /// The tests that `node` amounts to, if it is taken as a condition.
    fn as_tests(&self, node: &Node) -> Option<Box<[Test]>> {
        let one =
            |variable, low, high, is_inside| Some([Test { variable, low, high, is_inside }].into());
        match node {
            &Node::Variable(variable) => one(variable, 0, 0, false),
            Node::Shared(inner, _) => self.tests[inner.0].clone(),
            Node::Not(inner) => match self.tests[inner.0].as_deref()? {
                [test] => one(test.variable, test.low, test.high, !test.is_inside),
                _ => None,
            },
            Node::Chain(first, rest) => match (&self.nodes[first.0], &rest[..]) {
                (_, [(Operator::And, _), ..]) => {
                    let parts = [*first].into_iter().chain(rest.iter().map(|step| step.1));
                    let all =
                        parts.map(|id| self.tests[id.0].as_deref()).collect::<Option<Vec<_>>>()?;
                    (all.iter().map(|tests| tests.len()).sum::<usize>() <= MOST_TESTS)
                        .then(|| all.concat().into())
                }
                (&Node::Variable(variable), &[(operator, other)]) => {
                    let Node::Constant(Value::Integer(value)) = self.nodes[other.0] else {
                        return None;
                    };
                    match operator {
                        Operator::Equal | Operator::Unequal => {
                            one(variable, value, value, operator == Operator::Equal)
                        }
                        Operator::AtMost | Operator::Greater => {
                            one(variable, i64::MIN, value, operator == Operator::AtMost)
                        }
                        Operator::AtLeast | Operator::Less => {
                            one(variable, value, i64::MAX, operator == Operator::AtLeast)
                        }
                        _ => None,
                    }
                }
                _ => None,
            },
            _ => None,
        }
    }

    pub fn varies(&self, id: Id) -> bool {
        self.varies[id.0]
    }

    pub fn span(&self, id: Id) -> &Span {
        &self.spans[id.0]
    }

    /// Gives the variables the values in `state`.
    pub fn enter<'a>(&mut self, state: impl IntoIterator<Item = &'a i64>) {
        self.state.clear();
        self.state.extend(state);
        self.visit += 1;
    }

    #[inline]
    pub fn truth(&self, id: Id) -> Result<bool> {
        let passes = |test: &Test| {
            (test.low..=test.high).contains(&self.state[test.variable]) == test.is_inside
        };
        match &self.tests[id.0] {
            Some(tests) => Ok(tests.iter().all(passes)),
            None => self.value(id).map(Value::holds),
        }
    }

    pub fn integer(&self, id: Id) -> Result<i64> {
        self.value(id)?.integer().map_err(|error| error.at(self.span(id)))
    }

    pub fn number(&self, id: Id) -> Result<Expr> {
        self.value(id).map(|value| self.expression(value))
    }

    fn expression(&self, value: Value) -> Expr {
        match value {
            Value::Integer(integer) => {
                *self.integers.borrow_mut().entry(integer).or_insert_with(|| integer.into())
            }
            Value::Number(number) => number,
        }
    }

    /// What `operator` gives for these operands: from `compute`, unless it is known.
    fn remembered(
        &self,
        key: (Operator, Value, Value),
        compute: impl FnOnce() -> Result<Value>,
    ) -> Result<Value> {
        if let Some(&known) = self.results.borrow().get(&key) {
            return Ok(known);
        }
        compute().inspect(|&value| _ = self.results.borrow_mut().insert(key, value))
    }

    /// The sum, product or quotient of two numbers. Nothing is divided by zero.
    pub fn combined(&self, operator: Operator, a: Expr, b: Expr) -> Result<Expr> {
        let compute = || {
            self.checked(match operator {
                Operator::Add => a + b,
                Operator::Multiply => a * b,
                _ => a / b,
            })
        };
        self.remembered((operator, Value::Number(a), Value::Number(b)), compute)
            .map(|value| self.expression(value))
    }

    fn value(&self, id: Id) -> Result<Value> {
        match &self.nodes[id.0] {
            Node::Constant(value) => Ok(*value),
            Node::Variable(index) => Ok(Value::Integer(self.state[*index])),
            node => with_stack(|| self.compound(node)).map_err(|error| error.at(self.span(id))),
        }
    }

    fn compound(&self, node: &Node) -> Result<Value> {
        match node {
            Node::Constant(value) => Ok(*value),
            Node::Variable(index) => Ok(Value::Integer(self.state[*index])),
            Node::Not(inner) => Ok((!self.truth(*inner)?).into()),
            Node::Rounded(rounding, inner) => {
                let number = self.number(*inner)?;
                rounding
                    .apply(number)
                    .map(Value::from)
                    .ok_or_else(|| needs_value(number, "rounding"))
            }
            Node::If([condition, then, otherwise]) => {
                self.value(if self.truth(*condition)? { *then } else { *otherwise })
            }
            Node::Chain(first, rest) => {
                rest.iter().try_fold(self.value(*first)?, |left, &(operator, id)| {
                    self.step(left, operator, id)
                })
            }
            Node::Shared(inner, last) => match last.get() {
                Some((visit, value)) if visit == self.visit => Ok(value),
                _ => self.value(*inner).inspect(|&value| last.set(Some((self.visit, value)))),
            },
        }
    }

    /// Applies `operator`; `right` is evaluated only if it matters.
    fn step(&self, left: Value, operator: Operator, right: Id) -> Result<Value> {
        let order = || left.compare(self.value(right)?);
        let arithmetic = |whole: fn(i64, i64) -> Option<i64>, any: fn(Expr, Expr) -> Expr| {
            let right = self.value(right)?;
            if let (Value::Integer(a), Value::Integer(b)) = (left, right)
                && let Some(result) = whole(a, b)
            {
                return Ok(Value::Integer(result));
            }
            self.remembered((operator, left, right), || {
                self.checked(any(left.number(), right.number()))
            })
        };
        Ok(match operator {
            Operator::Implies => (!left.holds() || self.truth(right)?).into(),
            Operator::Or => (left.holds() || self.truth(right)?).into(),
            Operator::And => (left.holds() && self.truth(right)?).into(),
            Operator::Iff | Operator::Equal => order()?.is_eq().into(),
            Operator::Unequal => order()?.is_ne().into(),
            Operator::Less => order()?.is_lt().into(),
            Operator::AtMost => order()?.is_le().into(),
            Operator::Greater => order()?.is_gt().into(),
            Operator::AtLeast => order()?.is_ge().into(),
            Operator::Add => arithmetic(i64::checked_add, |a, b| a + b)?,
            Operator::Subtract => arithmetic(i64::checked_sub, |a, b| a - b)?,
            Operator::Multiply => arithmetic(i64::checked_mul, |a, b| a * b)?,
            Operator::Min => arithmetic(|a, b| Some(a.min(b)), Expr::min)?,
            Operator::Max => arithmetic(|a, b| Some(a.max(b)), Expr::max)?,
            Operator::Divide => {
                let right = self.value(right)?;
                self.remembered((operator, left, right), || {
                    self.quotient(left.number(), right.number())
                })?
            }
            Operator::Log => self.quotient(left.number().log(), self.number(right)?.log())?,
            Operator::Power => {
                let (base, exponent) = (left.number(), self.number(right)?);
                base.check_power(exponent, &self.limits)?;
                self.checked(base.pow(exponent))?
            }
            Operator::Mod => match self.integer(right)? {
                divisor @ 1.. => Value::Integer(left.integer()?.rem_euclid(divisor)),
                other => {
                    return Err(Cause::Invalid
                        .error(format!("`mod` needs a positive divisor, not {other}")));
                }
            },
        })
    }

    fn quotient(&self, dividend: Expr, divisor: Expr) -> Result<Value> {
        if divisor.as_rational().map_or_else(|| divisor.vanishes(), |exact| exact.is_zero()) {
            return Err(Cause::Undefined.error("division by zero"));
        }
        self.checked(dividend / divisor)
    }

    fn checked(&self, number: Expr) -> Result<Value> {
        if number.is_undefined() {
            return Err(Cause::Undefined.error("this is undefined"));
        }
        number.check_length(&self.limits).map(|()| number.into())
    }
}
