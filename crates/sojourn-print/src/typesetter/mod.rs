//! Choosing the form of a result.

mod parts;

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{
    Budget, Expr, ExprMap, Function, FunctionField, Name, Quantity, Ratio, post_order,
};
use sojourn_flint::Polynomial;
use sojourn_source::{Limit, Limits, Result};

use super::arrange::Arranger;
use super::names::Names;
use super::shape::{Long, Shape, Shared};
use super::{Formula, Notation, Part, Typeset};
use crate::tidy::{self, Naming, length_with};

/// A longer fraction is neither factored nor sorted.
const MOST_ARRANGED_TERMS: usize = 2000;
/// A formula with more operations is worth deriving in named transition probabilities.
const LONG: usize = 60;
/// A formula with more operations reads better in the papers' form.
const LONGEST_FLAT: usize = 70;
/// That is not so if the form is so many times as long.
const MOST_PAPER_GROWTH: usize = 4;
/// The up and down times do not make one with this many short enough.
const HOPELESS: usize = 2 * LONGEST_FLAT;
/// Nor is any if the papers' form has so many parts.
const HOPELESS_PARTS: usize = 300;
/// A share with more operations is worth deriving from the up and down times.
const LONG_SHARE: usize = 10;
/// Against its other forms, a share that is written as a difference counts as so many halves of its cost.
const HALVES_OF_DIFFERENCE: usize = 3;
/// If it is still one, it is put in the papers' form past this many operations. So is a mean with
/// a difference of fractions inside a fraction, and a higher moment.
const LONG_DIFFERENCE: usize = 30;
/// Beside a result in the papers' form, one with more is put in it too.
const LONG_BESIDE_PAPER: usize = 24;

/// In a derivation, which has the transition probabilities anyway, so is one with more than this.
const LONG_AMONG_OTHERS: usize = 42;
/// Such a result has the weight 2, and a measure that is long beside the papers' form 1. With this
/// weight in all, the results of one output are better off sharing their parts.
const WEIGHT_TO_SHARE: usize = 3;

/// Another way to derive the value of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// With each availability as U/(U + D), and the time between failures as U + D.
    UpAndDown,
    /// In named transition probabilities and mean sojourn times.
    Named,
    /// In the papers' form.
    Paper,
}

/// How a formula is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The shortest form that is found, which is nested if the expanded one is large.
    #[default]
    Auto,
    /// One reduced fraction of polynomials, factored if they are short.
    Expanded,
    /// As it was derived, with repeated parts named. Its size grows only with the work.
    Nested,
    /// A function of time with decimal coefficients, such as `0.974 + 0.026*exp(-1.13*t)`. Any
    /// other formula is laid out as by `Auto`.
    Decimal,
    /// As journals print it: `mttf` and each long-run measure is one name over another, each a sum
    /// of products of transition probabilities, mean sojourn times and amounts per visit.
    Paper,
}

/// Lays out the formulas of one output. A part keeps its name from one formula to the next, and a
/// name never has two meanings.
pub struct Typesetter<'a> {
    limits: Limits,
    names: Names<'a>,
    given: ExprMap<Name>,
    defined: FxHashMap<Name, Part>,
    /// The symbols that have been claimed, with their roles.
    claimed: ExprMap<Shared>,
    /// Whether a result was too long for any but the papers' form, whose parts the next ones can share.
    has_paper_form: bool,
    /// The operations past which a result is put in that form.
    longest: usize,
    /// See [`WEIGHT_TO_SHARE`].
    long_results: usize,
    is_higher_moment: bool,
    /// The total rates that go by a name wherever they stand.
    totals: FxHashSet<Expr>,
}

fn cheaper(one: Expr, other: Expr) -> Expr {
    std::cmp::min_by_key(one, other, |&form| tidy::cost(form))
}

fn better_share(one: Expr, other: Expr) -> Expr {
    let halves = |form: Expr| if tidy::is_difference(form) { HALVES_OF_DIFFERENCE } else { 2 };
    std::cmp::min_by_key(one, other, |&form| tidy::cost(form).saturating_mul(halves(form)))
}

impl<'a> Typesetter<'a> {
    /// A typesetter that gives no part a name for which `is_taken` holds.
    pub fn new(limits: Limits, is_taken: impl Fn(Name) -> bool + 'a) -> Self {
        let (given, defined, claimed, totals) = Default::default();
        let (names, longest) = (Names::new(is_taken), LONGEST_FLAT);
        Self {
            limits,
            names,
            given,
            defined,
            claimed,
            has_paper_form: false,
            longest,
            long_results: 0,
            is_higher_moment: false,
            totals,
        }
    }

    /// The same, in the notation of a model, none of whose names a part will look like.
    #[must_use]
    pub fn with_notation(mut self, notation: Arc<Notation>) -> Self {
        self.names.notation = notation;
        self
    }

    /// Whether the results so far would read better in the papers' form, with their parts shared.
    pub fn wants_paper_form(&self) -> bool {
        self.has_paper_form || self.long_results >= WEIGHT_TO_SHARE
    }

    /// The same, for an output that will have a result in that form.
    #[must_use]
    pub fn beside_paper_form(self) -> Self {
        Self { has_paper_form: true, longest: LONG_BESIDE_PAPER, ..self }
    }

    /// The same, for an output that lists the transition probabilities before its results.
    #[must_use]
    pub fn in_a_derivation(self) -> Self {
        Self { has_paper_form: true, longest: LONG_AMONG_OTHERS, ..self }
    }

    /// Names the total rates that repeat among `formulas`, each of which may have them only once.
    pub fn share_totals(&mut self, formulas: impl IntoIterator<Item = Expr>) {
        self.totals.extend(tidy::repeated_totals(&formulas.into_iter().collect_vec()));
    }

    /// Whether a new part could be called `name`.
    pub fn is_free(&self, name: Name) -> bool {
        self.names.is_free(name)
    }

    /// The symbol `name`, which must be [free](Self::is_free), for the caller to define.
    pub fn claim(&mut self, name: Name, quantity: Quantity) -> Expr {
        self.claimed.insert(name.into(), Shape::Name(name, Some(quantity)).into());
        self.names.take(name).into()
    }

    /// The name of `value`, for the caller to define: `wish`, with a mark if that means something
    /// else. A part that asks for the same name with the same value gets it too.
    ///
    /// ```
    /// use sojourn_algebra::Name;
    /// use sojourn_print::Typesetter;
    ///
    /// let (mut typesetter, wish) = (Typesetter::new(Default::default(), |_| false), Name::new("p"));
    /// assert_eq!(typesetter.name(wish, "a/(a + b)".parse()?), wish);
    /// assert_eq!(typesetter.name(wish, "1 - b/(a + b)".parse()?), wish);
    /// assert_eq!(typesetter.name(wish, "b/(a + b)".parse()?).to_string(), "p_hat");
    /// # Ok::<(), sojourn_source::Error>(())
    /// ```
    pub fn name(&mut self, wish: Name, value: Expr) -> Name {
        let name = self.names.of_value(wish, value);
        if value.function() == Some(Function::Integral) {
            self.given.entry(value).or_insert(name);
        }
        name
    }

    /// `expr` in the given form.
    pub fn formula(&mut self, expr: Expr, form: Form) -> Result<Formula> {
        Ok(match form {
            Form::Auto | Form::Decimal => self.shortest(expr, |_| None),
            Form::Paper => self.lay_out(tidy::as_ratio_of_names(expr), Naming::Minors),
            Form::Nested => self.lay_out(tidy::locally(expr), Naming::All),
            Form::Expanded => self.expanded(expr)?,
        })
    }

    /// `expr` in its shortest form. If that is long, `other` is asked for the same value derived in
    /// another way, and the shorter of the two is taken.
    pub fn shortest(&mut self, expr: Expr, other: impl Fn(Way) -> Option<Expr>) -> Formula {
        let length = |form: Expr| length_with(form, Naming::All);
        let mut best = tidy::shortest(tidy::with_fewer_integrals(expr));
        best = tidy::in_whole_integrals(expr).into_iter().map(tidy::shortest).fold(best, cheaper);
        let is_worth = (LONG_SHARE + 1..HOPELESS).contains(&length(best));
        let shares = is_worth.then(|| other(Way::UpAndDown)).flatten().map(tidy::as_shares);
        let is_share = shares.as_ref().is_some_and(|it| !it.is_empty());
        best = shares.into_iter().flatten().fold(best, better_share);
        let longest = self.longest_for(best, is_share);
        let is_too_long =
            |form: Expr| length(form) > longest || length_with(form, Naming::Telling) > longest;
        let paper = is_too_long(best)
            .then(|| other(Way::Paper))
            .flatten()
            .filter(|&it| tidy::has_sides(it) && tidy::is_legible(it));
        let may_do = length(best) > LONG
            && (length(best) < HOPELESS || paper.is_none_or(|it| it.size() < HOPELESS_PARTS));
        if let Some(named) = may_do.then(|| other(Way::Named)).flatten() {
            best = cheaper(best, tidy::shortest(named));
        }
        let paper = paper.filter(|_| is_too_long(best)).map(tidy::part_by_part);
        let paper = paper
            .filter(|&it| self.has_paper_form || length(it) <= MOST_PAPER_GROWTH * length(best));
        // One that only reads better so leaves the other results flat.
        let leads =
            !self.is_higher_moment && (longest != LONG_DIFFERENCE || length(best) > LONGEST_FLAT);
        if paper.is_some() && leads && !self.has_paper_form {
            (self.has_paper_form, self.longest) = (true, LONG_BESIDE_PAPER);
        }
        let is_measure = !self.is_higher_moment && !best.depends_on(Expr::s());
        self.long_results += match length_with(best, Naming::Telling) {
            length if length > LONG_AMONG_OTHERS => 2,
            length => usize::from(is_measure && length > LONG_BESIDE_PAPER),
        };
        match paper {
            Some(paper) => self.lay_out(paper, Naming::Minors),
            None if length(best) <= LONGEST_FLAT
                && length_with(best, Naming::Telling) <= LONGEST_FLAT =>
            {
                self.lay_out(best, Naming::Telling)
            }
            None => self.lay_out(best, Naming::All),
        }
    }

    /// The operations past which the flat `form` gives way to the papers'.
    fn longest_for(&self, form: Expr, is_share: bool) -> usize {
        let is_sojourn_time = |it: Expr| tidy::quantity_of(it) == Some(Quantity::SojournTime);
        self.longest.min(if form.parts().into_iter().any(is_sojourn_time) {
            // A mean in given gains is one fraction, as Osaki's 2.73 is.
            LONG_BESIDE_PAPER
        } else if self.is_higher_moment && tidy::has_bracket_of_either_sign(form) {
            LONG_SHARE
        } else if form.depends_on(Expr::s()) {
            // Fractions within fractions hide the poles of a transform.
            if tidy::cost(form) > LONGEST_FLAT { LONG_AMONG_OTHERS } else { LONGEST_FLAT }
        } else if self.is_higher_moment
            || tidy::has_nested_difference(form)
            || (is_share && tidy::is_difference(form))
        {
            LONG_DIFFERENCE
        } else {
            LONGEST_FLAT
        })
    }

    /// Does `work`, in which a result stays flat wherever it would if it stood alone.
    pub fn as_if_alone<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let longest = std::mem::replace(&mut self.longest, LONGEST_FLAT);
        let outcome = work(self);
        self.longest = longest;
        outcome
    }

    /// Does `work`, whose result is a higher moment. Flat, one hides the means that it is made of.
    pub fn for_higher_moment<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.is_higher_moment, true);
        let outcome = work(self);
        self.is_higher_moment = before;
        outcome
    }

    /// `expr`, which is a gain, a transition probability or a mean sojourn time.
    pub fn step(&mut self, expr: Expr) -> Formula {
        self.lay_out(tidy::as_step(expr), Naming::All)
    }

    /// `expr`, which was derived in the papers' form, unless that would fill pages.
    pub fn in_paper_form(&mut self, expr: Expr) -> Option<Formula> {
        (tidy::has_sides(expr) && tidy::is_legible(expr))
            .then(|| self.lay_out(tidy::part_by_part(expr), Naming::Minors))
    }

    /// `expr` with `digits` in each number, if it is a sum of exponentials in one symbol, or one
    /// such sum over another.
    pub fn decimal(&mut self, expr: Expr, digits: usize) -> Option<Formula> {
        let (shape, length) = crate::decimal::shape(expr, digits)?;
        let (parts, laws) = Default::default();
        let has_symbol_undefined = expr.depends_on(Expr::symbol("undefined"));
        let body = self.typeset(shape);
        Some(Formula {
            body,
            parts,
            laws,
            sizes: Vec::new(),
            stems: Vec::new(),
            has_symbol_undefined,
            constant: None,
            length,
        })
    }

    /// `expr` as it stands, with names only for what has one and for integrals.
    pub fn as_written(&mut self, expr: Expr) -> Formula {
        self.lay_out(expr, if tidy::is_huge(expr) { Naming::All } else { Naming::Given })
    }

    /// `expr` as it stands, with no part named. It must be of a size that can be written out.
    pub fn in_full(&mut self, expr: Expr) -> Typeset {
        let variables = self.names.variables(&expr.parts());
        self.typeset(Arranger::new(&self.claimed, &variables).shape(expr))
    }

    fn expanded(&mut self, expr: Expr) -> Result<Formula> {
        if !post_order(&[expr], Expr::is_arithmetic).into_iter().any(Expr::is_sum) {
            return Ok(self.as_written(expr));
        }
        sojourn_source::progress::begin("multiplying out");
        let too_large = || {
            self.limits
                .exceeded(Limit::Terms)
                .help("`--form nested` names repeated parts and does not multiply out")
        };
        let (field, ratio) =
            FunctionField::of(expr, Budget::of_terms(self.limits.get(Limit::Terms)))
                .ok_or_else(too_large)?;
        if ratio.terms() <= MOST_ARRANGED_TERMS {
            return Ok(self.as_written(tidy::as_fraction(&field, &ratio, expr)));
        }
        let atoms = Expr::combination(field.variables.iter().map(|&variable| (variable, 1.into())));
        let named = self.name_parts(atoms, Naming::Given);
        let length = ratio.terms();
        let mut arranger = Arranger::new(&named.names, &named.variables);
        let shapes: Vec<Shared> =
            field.variables.iter().map(|&variable| arranger.shape(variable)).collect();
        let Ratio { numerator, denominator } = tidy::with_positive_denominator(&field, ratio, expr);
        let mut side = |polynomial: Polynomial| match polynomial.len() {
            _ if polynomial.is_one() => Vec::new(),
            0..=MOST_ARRANGED_TERMS => vec![arranger.shape(field.to_expr(&polynomial))],
            _ => vec![Shape::Long(Long { polynomial, variables: shapes.clone() }).into()],
        };
        let body = self.typeset(Shape::fraction(side(numerator), side(denominator)));
        Ok(Formula { length, ..named.into_formula(body) })
    }

    fn typeset(&self, shape: Shared) -> Typeset {
        Typeset { shape, notation: Arc::clone(&self.names.notation) }
    }
}
