//! Linear conditions on whole numbers, decided by eliminating one unknown after another (Fourier
//! and Motzkin).
//!
//! An answer of "empty" or "implied" is a proof. The opposite answer may only mean that rational
//! values meet the conditions, or that the work was cut off.

use itertools::Itertools;
use sojourn_flint::Rational;

use crate::expr::walk::post_order;
use crate::{Expr, Function, Side};

/// Elimination squares the number of conditions, and is given up past this many.
const MOST_CONDITIONS: usize = 400;
/// A formula with more cases than this is not taken apart.
const MOST_PIECES: usize = 256;

/// The whole numbers at which some linear formulas are not negative. Whatever is not linear in them
/// counts as a further unknown.
///
/// ```
/// use sojourn_algebra::{Expr, Polyhedron};
///
/// let (k, n) = (Expr::symbol("k"), Expr::symbol("n"));
/// let inside = Polyhedron::default().between(k, 1.into(), n);
/// assert!(inside.implies(n - 1.into()) && !inside.implies(n - 2.into()));
/// assert_eq!(inside.resolve(k.max(0.into())), k);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Polyhedron(Vec<Expr>);

/// `linear` as its unknown terms, scaled to whole coefficients with no common factor, and the rest.
fn scaled(linear: Expr) -> (Expr, Rational) {
    let (numbers, rest): (Vec<Expr>, Vec<Expr>) =
        linear.expanded().terms().into_iter().partition(|term| term.is_rational());
    let unit = rest.iter().fold(Rational::from(0), |unit, term| unit.gcd(&term.coefficient()));
    let unit = if unit.is_zero() { Expr::one() } else { unit.into() };
    let level = (numbers.into_iter().sum::<Expr>() / unit).coefficient();
    (rest.into_iter().map(|term| term / unit).sum(), level)
}

/// The strongest form of `linear` ≥ 0.
fn tightened(linear: Expr) -> Expr {
    let (unknowns, level) = scaled(linear);
    unknowns + level.floor().into()
}

/// `linear` > 0 as a condition that something is not negative.
fn strictly(linear: Expr) -> Expr {
    -tightened(Expr::zero() - linear) - Expr::one()
}

/// The condition at the top of `atom`: what is not negative on each of its sides, and its pieces.
fn sides(atom: Expr) -> Option<[(Expr, Expr); 2]> {
    let opposite = |x: Expr| Expr::zero() - x;
    Some(match atom.node().as_call()? {
        (Function::If(Side::Below), &[switch, below, above]) => {
            [(opposite(switch), below), (strictly(switch), above)]
        }
        (Function::If(Side::Above), &[switch, below, above]) => {
            [(strictly(opposite(switch)), below), (switch, above)]
        }
        (Function::Min, &[a, b]) => [(b - a, a), (a - b, b)],
        (Function::Max, &[a, b]) => [(a - b, a), (b - a, b)],
        _ => return None,
    })
}

impl Polyhedron {
    /// What is not negative in it.
    pub fn conditions(&self) -> &[Expr] {
        &self.0
    }

    /// The part of this where `linear` is not negative.
    #[must_use]
    pub fn with(&self, linear: Expr) -> Self {
        let new = Some(tightened(linear)).filter(|it| it.as_integer().is_none_or(i64::is_negative));
        Self(self.0.iter().copied().chain(new).unique().collect())
    }

    /// The part of this where `value` lies between two others, both included.
    #[must_use]
    pub fn between(&self, value: Expr, low: Expr, high: Expr) -> Self {
        self.with(value - low).with(high - value)
    }

    /// Whether no whole numbers lie in it.
    pub fn is_empty(&self) -> bool {
        let mut rest = self.0.clone();
        while rest.len() <= MOST_CONDITIONS {
            if rest.iter().any(|it| it.as_integer().is_some_and(i64::is_negative)) {
                return true;
            }
            let first = rest.iter().flat_map(|it| it.terms()).find(|term| !term.is_rational());
            let Some(unknown) = first.map(|term| term.split_coefficient().1) else { break };
            let weight = |condition: Expr| {
                let own = condition
                    .terms()
                    .into_iter()
                    .find(|term| term.split_coefficient().1 == unknown);
                own.map_or_else(|| 0.into(), Expr::coefficient)
            };
            let with_sign =
                |sign: i8| rest.iter().copied().filter(move |&it| weight(it).sign() as i8 == sign);
            let joined = with_sign(1).cartesian_product(with_sign(-1).collect_vec()).map(
                |(lower, upper)| {
                    let terms = |own: Expr, other: Expr| {
                        own.terms().into_iter().map(move |term| (term, weight(other).abs()))
                    };
                    tightened(Expr::combination(terms(lower, upper).chain(terms(upper, lower))))
                },
            );
            rest = joined.chain(with_sign(0)).unique().collect();
        }
        false
    }

    /// Whether `linear` is nowhere negative in this.
    pub fn implies(&self, linear: Expr) -> bool {
        self.with(strictly(Expr::zero() - linear)).is_empty()
    }

    /// The same without the conditions that the others imply.
    #[must_use]
    pub fn reduced(&self) -> Self {
        let mut kept = self.0.clone();
        for condition in &self.0 {
            let others = Self(kept.iter().copied().filter(|it| it != condition).collect());
            if others.implies(*condition) {
                kept = others.0;
            }
        }
        Self(kept)
    }

    /// `expr` without the cases that cannot arise in this. `min` and `max` count as cases where
    /// their arguments are whole numbers, as those are that the conditions speak of.
    pub fn resolve(&self, expr: Expr) -> Expr {
        expr.rewrite(Expr::may_have_corner, |part, done| {
            let part =
                part.may_have_corner().then(|| part.with_operands(|it| done[&it], Expr::call))?;
            let holds = |side: &(Expr, Expr)| self.speaks_of(side.0) && self.implies(side.0);
            Some(
                sides(part)
                    .and_then(|sides| sides.into_iter().find(holds))
                    .map_or(part, |side| side.1),
            )
        })
    }

    /// Whether each term of `linear` is a whole number, since the conditions have it.
    fn speaks_of(&self, linear: Expr) -> bool {
        let unknowns =
            |it: Expr| scaled(it).0.terms().into_iter().map(|term| term.split_coefficient().1);
        unknowns(linear)
            .all(|unknown| self.0.iter().flat_map(|&it| unknowns(it)).contains(&unknown))
    }

    /// This cut into parts in each of which `expr` has no `if`, with its value there. Every symbol in
    /// a condition must be a whole number. `None` if there are too many parts.
    pub fn pieces(&self, expr: Expr) -> Option<Vec<(Self, Expr)>> {
        let mut pieces = Vec::new();
        self.by_cases(expr, &mut |part, value| {
            pieces.push((part.clone(), value));
            None
        })?;
        Some(pieces)
    }

    /// The formula that in each of those [pieces](Self::pieces) is what `of_piece` makes of it. A
    /// piece of which it makes nothing does not arise, and goes to its neighbour.
    pub fn by_cases(
        &self,
        expr: Expr,
        of_piece: &mut dyn FnMut(&Self, Expr) -> Option<Expr>,
    ) -> Option<Option<Expr>> {
        self.cut(expr, of_piece, &mut { MOST_PIECES })
    }

    fn cut(
        &self,
        expr: Expr,
        of_piece: &mut dyn FnMut(&Self, Expr) -> Option<Expr>,
        cuts_left: &mut usize,
    ) -> Option<Option<Expr>> {
        if self.is_empty() {
            return Some(None);
        }
        let is_case = |it: Expr| matches!(it.function(), Some(Function::If(_)));
        let parts = post_order(&[expr], |it| it.may_have_corner() && !is_case(it));
        let Some(atom) = parts.into_iter().find(|&it| is_case(it)) else {
            return Some(of_piece(self, expr));
        };
        *cuts_left = cuts_left.checked_sub(1)?;
        let [below, above] = sides(atom)?.map(|(condition, piece)| {
            self.with(condition).cut(expr.substitute(atom, piece), of_piece, cuts_left)
        });
        Some(match (below?, above?) {
            (Some(below), Some(above)) => {
                Some(Expr::call(atom.function()?, &[atom.operands()[0], below, above]))
            }
            (below, above) => below.or(above),
        })
    }

    /// Whether `expr` is zero all over this.
    pub fn annuls(&self, expr: Expr) -> bool {
        self.is_empty()
            || self.pieces(expr).is_some_and(|pieces| pieces.iter().all(|piece| piece.1.vanishes()))
    }
}
