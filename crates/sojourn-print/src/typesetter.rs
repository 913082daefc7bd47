//! Choosing the form of a result, and which of its parts are named.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Law, LawKind};
use sojourn_flint::Polynomial;
use sojourn_source::{Limit, Limits, Result};

use super::arrange::Arranger;
use super::names::{Names, Variables};
use super::order::{Rank, in_order, rank};
use super::shape::{Long, Shape, Shared};
use super::{Formula, Notation, Part, Typeset};
use crate::tidy::{self, Naming};
use sojourn_algebra::{
    Budget, Expr, ExprMap, Function, FunctionField, Name, Node, Quantity, Ratio, Sequence,
    post_order,
};

/// A longer fraction is neither factored nor sorted.
const MOST_ARRANGED_TERMS: usize = 2000;
/// A formula with more operations is worth deriving in named transition probabilities.
const LONG: usize = 60;
/// One with more reads better in the papers' form, unless that is so many times as long.
const TOO_LONG: usize = 70;
const MOST_PAPER_GROWTH: usize = 4;
/// The up and down times do not make one with this many short enough.
const HOPELESS: usize = 2 * TOO_LONG;
/// Nor is any if the papers' form has so many parts.
const HOPELESS_PARTS: usize = 300;
/// A share with more operations is worth deriving from the up and down times.
const LONG_SHARE: usize = 10;
const SHARE_MARGIN: usize = 2;
/// Beside a result in the papers' form, one with more is put in it too.
const LONG_BESIDE_PAPER: usize = 24;

/// Another way to derive the value of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// With each availability as U/(U + D).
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
}

impl<'a> Typesetter<'a> {
    /// A typesetter that gives no part a name for which `is_taken` holds.
    pub fn new(limits: Limits, is_taken: impl Fn(Name) -> bool + 'a) -> Self {
        let (given, defined, claimed) = Default::default();
        Self { limits, names: Names::new(is_taken), given, defined, claimed, has_paper_form: false }
    }

    /// The same, in the notation of a model, none of whose names a part will look like.
    #[must_use]
    pub fn with_notation(mut self, notation: Arc<Notation>) -> Self {
        self.names.notation = notation;
        self
    }

    /// Whether some result so far was too long for any but the papers' form.
    pub fn has_paper_form(&self) -> bool {
        self.has_paper_form
    }

    /// The same, for an output that will have such a result.
    #[must_use]
    pub fn beside_paper_form(self) -> Self {
        Self { has_paper_form: true, ..self }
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
        self.names.of_value(wish, value)
    }

    /// `expr` in the given form.
    pub fn formula(&mut self, expr: Expr, form: Form) -> Result<Formula> {
        Ok(match form {
            Form::Auto | Form::Decimal => self.shortest(expr, |_| None),
            Form::Paper => self.lay_out(tidy::part_by_part(expr), Naming::Minors),
            Form::Nested => self.lay_out(tidy::locally(expr), Naming::All),
            Form::Expanded => self.expanded(expr)?,
        })
    }

    /// `expr` in its shortest form. If that is long, `other` is asked for the same value derived in
    /// another way, and the shorter of the two is taken.
    pub fn shortest(&mut self, expr: Expr, other: impl Fn(Way) -> Option<Expr>) -> Formula {
        let length = |form: Expr| tidy::parts_to_name(form, Naming::All).length;
        let better = |a: Expr, b: Expr| std::cmp::min_by_key(a, b, |&form| tidy::cost(form));
        let mut best = tidy::shortest(expr);
        let is_worth = |form: Expr| (LONG_SHARE + 1..HOPELESS).contains(&length(form));
        if let Some(share) = is_worth(best).then(|| other(Way::UpAndDown)).flatten() {
            // A share is not written as a difference for the sake of a few operations.
            let cost = |form: Expr| tidy::cost(form) + if form.is_sum() { SHARE_MARGIN } else { 0 };
            best = [best]
                .into_iter()
                .chain(tidy::as_shares(share))
                .min_by_key(|&form| cost(form))
                .unwrap_or(best);
        }
        let longest = if self.has_paper_form { LONG_BESIDE_PAPER } else { TOO_LONG };
        let paper = (length(best) > longest)
            .then(|| other(Way::Paper))
            .flatten()
            .filter(|&it| tidy::has_sides(it) && tidy::is_legible(it));
        let may_do = length(best) > LONG
            && (length(best) < HOPELESS || paper.is_none_or(|it| it.size() < HOPELESS_PARTS));
        if let Some(named) = may_do.then(|| other(Way::Named)).flatten() {
            best = better(best, tidy::shortest(named));
        }
        let paper = paper.filter(|_| length(best) > longest).map(tidy::part_by_part);
        let paper = paper
            .filter(|&it| self.has_paper_form || length(it) <= MOST_PAPER_GROWTH * length(best));
        self.has_paper_form |= paper.is_some();
        let (form, naming) = paper.map_or((best, Naming::All), |paper| (paper, Naming::Minors));
        self.lay_out(form, naming)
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
        let variables = self.names.variables(expr);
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
        let NamedParts { names, parts, variables, .. } = self.name_parts(atoms, Naming::Given);
        let length = ratio.terms();
        let mut arranger = Arranger::new(&names, &variables);
        let shapes: Vec<Shared> =
            field.variables.iter().map(|&variable| arranger.shape(variable)).collect();
        let Ratio { numerator, denominator } = tidy::with_positive_denominator(&field, ratio, expr);
        let mut side = |polynomial: Polynomial| match polynomial.len() {
            _ if polynomial.is_one() => Vec::new(),
            0..=MOST_ARRANGED_TERMS => vec![arranger.shape(field.to_expr(&polynomial))],
            _ => vec![Shape::Long(Long { polynomial, variables: shapes.clone() }).into()],
        };
        let body = self.typeset(Shape::fraction(side(numerator), side(denominator)));
        Ok(Formula {
            body,
            parts,
            laws: laws_in(expr, &variables),
            sizes: expr.sizes().into_iter().filter_map(Expr::as_symbol).collect(),
            stems: stems_in(expr),
            has_symbol_undefined: expr.depends_on(Expr::symbol("undefined")),
            constant: None,
            length,
        })
    }

    fn typeset(&self, shape: Shared) -> Typeset {
        Typeset { shape, notation: Arc::clone(&self.names.notation) }
    }

    fn name_parts(&mut self, expr: Expr, naming: Naming) -> NamedParts {
        let mut divisors = FxHashSet::default();
        for part in expr.parts() {
            self.names.meet(part);
            if let Node::Product(factors) = &*part.node() {
                divisors
                    .extend(factors.iter().filter(|factor| factor.1 < 0).map(|factor| factor.0));
            }
        }
        let numerators: FxHashSet<Expr> =
            expr.factors().into_iter().map(|factor| factor.0).collect();
        let stems = |part: Expr| match part.function() {
            Some(Function::Integral | Function::Inverse) => ["I", "J", "H"],
            Some(Function::Root(_)) => ["r", "z", "rho"],
            Some(Function::Sum | Function::Product) => ["S", "Z", "U"],
            Some(_) => ["a", "b", "c"],
            None if tidy::is_total_rate(part) => ["Lambda", "Theta", "Omega"],
            None if naming == Naming::Minors && tidy::is_minor(part) => ["M", "K", "Z"],
            None if divisors.contains(&part) => ["D", "Q", "W"],
            None if numerators.contains(&part) => ["N", "P", "U"],
            None => ["A", "B", "C"],
        };
        let tidy::Plan { named: chosen, length, .. } = tidy::parts_to_name(expr, naming);
        let label_of = |part: Expr| {
            if let Some(Function::Named(label)) = part.function() { Some(label) } else { None }
        };
        let kinds =
            chosen.iter().filter(|part| label_of(**part).is_none()).counts_by(|&part| stems(part));
        let mut names = ExprMap::default();
        // The sides of a measure have first claim to N and D.
        let is_side = |part: &Expr| tidy::quantity_of(*part) == Some(Quantity::Side);
        for &part in
            chosen.iter().filter(|it| is_side(it)).chain(chosen.iter().filter(|it| !is_side(it)))
        {
            let label = label_of(part);
            let name = match (self.given.get(&part), label) {
                (Some(&name), _) => name,
                (None, Some(label)) if is_side(&part) => self.names.numbered(label.name),
                (None, Some(label)) => self.names.of_value(label.name, part),
                (None, None) => self.names.fresh(stems(part), kinds[&stems(part)] == 1),
            };
            self.given.insert(part, name);
            names.insert(part, Shape::Name(name, label.map(|label| label.quantity)).into());
        }
        let variables = self.names.variables(expr);
        let mut arranger = Arranger::new(&names, &variables);
        // Two forms of one value share a name, which is defined once.
        let mut parts: Vec<Part> = (chosen.iter().unique_by(|part| self.given[part]))
            .map(|part| Part {
                name: self.given[part],
                indices: Vec::new(),
                rank: rank(*part),
                value: self.typeset(arranger.definition(*part)),
            })
            .collect();
        for sequence in expr.parts().into_iter().filter_map(Sequence::of).map(|it| it.0).unique() {
            let ((indices, term), name) =
                (sequence.definition(), variables.of_sequences[&sequence]);
            let mut arranger = Arranger::new(&names, &variables);
            arranger.own_name = Some(name);
            let indices = indices.into_iter().map(|index| arranger.shape(index)).collect();
            parts.push(Part {
                name,
                indices,
                rank: Rank::Other,
                value: self.typeset(arranger.shape(term)),
            });
        }
        let parts = self.as_first_defined(parts);
        NamedParts { names, parts, variables, length }
    }

    /// `parts` as each was first defined in this output, with the parts that those use, in order of use.
    fn as_first_defined(&mut self, parts: Vec<Part>) -> Vec<Part> {
        let names = parts.iter().map(|part| part.name).collect_vec();
        parts.into_iter().for_each(|part| _ = self.defined.entry(part.name).or_insert(part));
        let own = names.iter().map(|name| &self.defined[name]).collect();
        in_order(own, |name| self.defined.get(&name)).into_iter().cloned().collect()
    }

    fn lay_out(&mut self, expr: Expr, naming: Naming) -> Formula {
        let NamedParts { names, parts, variables, length } = self.name_parts(expr, naming);
        let body = self.typeset(Arranger::new(&names, &variables).shape(expr));
        let constant = expr.is_constant().then_some(expr);
        Formula {
            body,
            parts,
            laws: laws_in(expr, &variables),
            sizes: expr.sizes().into_iter().filter_map(Expr::as_symbol).collect(),
            stems: stems_in(expr),
            has_symbol_undefined: expr.depends_on(Expr::symbol("undefined")),
            constant,
            length,
        }
    }
}

/// The named laws in `expr`, each with its family and parameters unless it is general.
fn laws_in(expr: Expr, variables: &Variables) -> FxHashMap<Name, Option<Shared>> {
    let names = ExprMap::default();
    let entry = |law: Law| {
        let is_known = !matches!(law.kind(), LawKind::General | LawKind::Opaque);
        let unnamed = Law::new(law.kind(), &law.parameters()).as_expr();
        Some((law.name()?, is_known.then(|| Arranger::new(&names, variables).shape(unnamed))))
    };
    expr.parts().into_iter().filter_map(Law::of).filter_map(entry).collect()
}

fn stems_in(expr: Expr) -> Vec<Name> {
    let stem = |part: Expr| match part.node().as_call()? {
        (Function::Indexed(stem) | Function::Law(LawKind::General, Some(stem)), [_]) => Some(stem),
        _ => None,
    };
    expr.parts().into_iter().filter_map(stem).unique().collect()
}

/// The parts of one formula.
struct NamedParts {
    /// What is written in place of each.
    names: ExprMap<Shared>,
    parts: Vec<Part>,
    variables: Variables,
    length: usize,
}
