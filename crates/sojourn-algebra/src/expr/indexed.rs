//! Formulas for any size: sums, products and sequences whose limits are symbols.

use super::law::{Law, LawKind};
use super::walk::post_order;
use super::{Expr, ExprMap, Function};
use crate::{Name, Side};

/// Bound indices are numbered below this by how deeply they nest, so that equal sums are one atom.
const FIRST_OPEN: u32 = 1 << 20;
/// A sum or product with a known number of terms up to this is written out.
const MOST_WRITTEN_OUT: i64 = 64;
/// A binomial coefficient or factorial with more factors than this stays an atom.
const MOST_FACTORS: i64 = 10_000;

/// A function of some integers, which may be defined through its own other values.
///
/// ```
/// use sojourn_algebra::{Expr, Name, Sequence, Side};
///
/// let (name, k, n) = (Name::new("T"), Expr::index(0), Expr::symbol("n"));
/// let doubled = Expr::from(2) * Sequence::recurring(name, &[k - 1.into()]);
/// let powers = Sequence::new(name, &[k], Expr::piecewise(k, [1.into(), doubled], Side::Below));
/// assert_eq!(powers.at(&[n]).at_sizes(&[(n, 10)], &Default::default())?, 1024.into());
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sequence {
    /// The name that it asks for.
    pub name: Name,
    definition: Expr,
}

/// `body` as a function of `index`, which gets the first number above those inside.
fn bind(index: Expr, body: Expr) -> Expr {
    let is_open = |part: Expr| !matches!(part.function(), Some(Function::Sequence(_)));
    let bound = post_order(&[body], is_open).into_iter().filter_map(|part| {
        (part.function() == Some(Function::Bind)).then(|| part.unbind().0.index_number())?
    });
    let numbers = bound.map(|number| number + 1).max().unwrap_or(0)..;
    let mut candidates = numbers.map(|number| Expr::atom(Function::Index(number), &[]));
    let own = candidates.find(|&it| it == index || !body.depends_on(it)).unwrap_or(index);
    Expr::bind(own, body.substitute(index, own))
}

impl Sequence {
    /// The sequence whose value at `indices` is `term`.
    pub fn new(name: Name, indices: &[Expr], term: Expr) -> Self {
        Self { name, definition: indices.iter().fold(term, |body, &index| bind(index, body)) }
    }

    /// A value of the sequence `name`, for use in its own term.
    pub fn recurring(name: Name, arguments: &[Expr]) -> Expr {
        Expr::atom(Function::Recurrence(name), arguments)
    }

    /// Its value at `arguments`.
    pub fn at(self, arguments: &[Expr]) -> Expr {
        Expr::atom(Function::Sequence(self.name), &[&[self.definition], arguments].concat())
    }

    /// The sequence that `value` is a value of, and the arguments.
    pub fn of(value: Expr) -> Option<(Self, Vec<Expr>)> {
        match value.node().as_call()? {
            (Function::Sequence(name), [definition, arguments @ ..]) => {
                Some((Self { name, definition: *definition }, arguments.to_vec()))
            }
            _ => None,
        }
    }

    /// Its indices, and its term in them.
    pub fn definition(self) -> (Vec<Expr>, Expr) {
        let (mut indices, mut term) = (Vec::new(), self.definition);
        while term.function() == Some(Function::Bind) {
            indices.insert(0, term.unbind().0);
            term = term.unbind().1;
        }
        (indices, term)
    }
}

impl Law {
    /// The general law `stem[index]`.
    pub fn indexed(stem: Name, index: Expr) -> Self {
        match index.as_integer() {
            Some(number) => Law::general(Name::new(&format!("{stem}{number}"))),
            None => Law::new(LawKind::General, &[index]).called(stem),
        }
    }
}

impl Expr {
    /// An index that is yet to be bound. Those with different numbers are different.
    pub fn index(number: usize) -> Expr {
        Expr::atom(Function::Index(FIRST_OPEN.saturating_add(number as u32)), &[])
    }

    /// The number of this index, which for a bound one is how many nest inside it.
    pub fn index_number(self) -> Option<u32> {
        if let Some(Function::Index(number)) = self.function() { Some(number) } else { None }
    }

    /// Whether an index is free in this, so that it has no meaning on its own.
    pub fn has_free_index(self) -> bool {
        let mut parts = post_order(&[self], |part| !part.is_constant()).into_iter();
        parts.any(|part| part.index_number().is_some() && self.depends_on(part))
    }

    /// The symbol `stem[index]`.
    pub fn indexed(stem: Name, index: Expr) -> Expr {
        match index.as_integer() {
            Some(number) => Expr::symbol(&format!("{stem}{number}")),
            None => Expr::atom(Function::Indexed(stem), &[index]),
        }
    }

    /// This at each `index` from `low` to `high`, if those are few.
    fn written_out(self, index: Expr, low: Expr, high: Expr) -> Option<impl Iterator<Item = Expr>> {
        let last = (high - low).as_integer().filter(|&last| last < MOST_WRITTEN_OUT)?;
        Some((0..=last).map(move |step| self.substitute(index, low + step.into())))
    }

    /// This as a product of what is free of `index`, and the rest.
    pub fn split_at_index(self, index: Expr) -> [Expr; 2] {
        let moving = self.factors().into_iter().filter(|factor| factor.0.depends_on(index));
        let moving = Expr::monomial(moving.collect::<Vec<_>>());
        [self / moving, moving]
    }

    /// The sum of this for `index` from `low` to `high`; 0 if there is no such index.
    pub fn sum_over(self, index: Expr, low: Expr, high: Expr) -> Expr {
        match self.written_out(index, low, high) {
            Some(terms) => terms.sum(),
            None if self.is_zero() => self,
            None => {
                let term = if self.is_sum() { self } else { self.with_positive_brackets() };
                let [fixed, moving] = term.split_at_index(index);
                fixed * Expr::atom(Function::Sum, &[bind(index, moving), low, high])
            }
        }
    }

    /// The product of this for `index` from `low` to `high`; 1 if there is no such index.
    pub fn product_over(self, index: Expr, low: Expr, high: Expr) -> Expr {
        match self.written_out(index, low, high) {
            Some(factors) => factors.product(),
            None if self == Expr::one() => self,
            None => Expr::atom(Function::Product, &[bind(index, self), low, high]),
        }
    }

    /// The binomial coefficient, for a whole number `k` that need not be known.
    pub fn choose(self, k: Expr) -> Expr {
        let count = match (self.as_integer(), k.as_integer()) {
            (Some(n @ 0..), Some(k)) => Some(k.min(n.saturating_sub(k))),
            (_, count) => count,
        };
        match count {
            Some(..0) => Expr::zero(),
            Some(count @ ..=MOST_FACTORS) => self.binomial(count as usize),
            _ => Expr::atom(Function::Binomial, &[self, k]),
        }
    }

    /// The factorial of a whole number that need not be known.
    pub fn factorial_of(self) -> Expr {
        match self.as_integer() {
            Some(..0) => Expr::undefined(),
            Some(n @ ..=MOST_FACTORS) => Expr::factorial(n as usize),
            _ => Expr::atom(Function::Factorial, &[self]),
        }
    }

    /// 1 where this is less than, equal to or greater than zero as `holds` says, and else 0.
    pub fn compared(self, holds: [bool; 3]) -> Expr {
        let [less, equal, greater] = holds.map(|holds| Expr::from(i64::from(holds)));
        if equal == less {
            return Expr::piecewise(self, [less, greater], Side::Below);
        }
        Expr::piecewise(
            self,
            [less, Expr::piecewise(self, [equal, greater], Side::Below)],
            Side::Above,
        )
    }

    /// `then` where this condition holds, and else `otherwise`. A condition is 0, 1, or such by cases.
    pub fn select(self, then: Expr, otherwise: Expr) -> Expr {
        fn walk(condition: Expr, known: &mut ExprMap<Expr>) -> Expr {
            if let Some(&value) = known.get(&condition) {
                return value;
            }
            let value = match condition.node().as_call() {
                Some((Function::If(tie), &[switch, below, above])) => {
                    let pieces =
                        [below, above].map(|piece| crate::with_stack(|| walk(piece, known)));
                    Expr::piecewise(switch, pieces, tie)
                }
                _ => Expr::undefined(),
            };
            known.insert(condition, value);
            value
        }
        walk(self, &mut ExprMap::from_iter([(Expr::one(), then), (Expr::zero(), otherwise)]))
    }

    /// What each `if` in this compares with zero.
    pub fn switches(self) -> Vec<Expr> {
        let is_case = |it: &Expr| matches!(it.function(), Some(Function::If(_)));
        self.parts().into_iter().filter(is_case).map(|it| it.operands()[0]).collect()
    }

    /// The symbols in this that must be whole numbers, since they count terms or pick a name.
    pub fn sizes(self) -> Vec<Expr> {
        let counts = |part: Expr| match part.node().as_call() {
            Some((Function::Sum | Function::Product, [_, limits @ ..])) => limits.to_vec(),
            Some((Function::Sequence(_), [definition, arguments @ ..])) => definition
                .switches()
                .into_iter()
                .filter(|it| it.has_free_index())
                .chain(arguments.iter().copied())
                .collect(),
            Some((
                Function::Indexed(_)
                | Function::Factorial
                | Function::Recurrence(_)
                | Function::Law(LawKind::General, _),
                all,
            )) => all.to_vec(),
            Some((Function::Binomial, &[_, k])) => vec![k],
            _ => Vec::new(),
        };
        let parts =
            post_order(&[self], |part| !part.is_constant()).into_iter().filter(|it| it.is_atom());
        let symbols = parts.flat_map(counts).flat_map(Expr::unknowns).filter_map(Expr::as_symbol);
        std::collections::BTreeSet::from_iter(symbols).into_iter().map(Expr::from).collect()
    }

    /// Whether `name` may be one of the symbols or laws that an index picks in this.
    pub fn may_pick(self, name: Name) -> bool {
        let picks = |part: Expr| match part.node().as_call() {
            Some((Function::Indexed(stem) | Function::Law(LawKind::General, Some(stem)), [_])) => {
                name.has_stem(stem)
            }
            _ => false,
        };
        post_order(&[self], |part| !part.is_constant()).into_iter().any(picks)
    }
}
