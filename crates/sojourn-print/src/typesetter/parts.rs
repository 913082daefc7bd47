//! Giving names to the parts of a formula whose form is chosen.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sojourn_algebra::{Expr, ExprMap, Function, Label, Law, LawKind, Name, Quantity, Sequence};

use super::Typesetter;
use crate::arrange::Arranger;
use crate::names::Variables;
use crate::order::in_order;
use crate::role::{Role, role};
use crate::shape::{Shape, Shared};
use crate::tidy::{self, Naming};
use crate::{Formula, Part, Typeset};

/// A formula with no more operations is read with its total rates written out.
const SHORT_WITH_TOTALS: usize = 24;

/// The parts of one formula.
pub(super) struct NamedParts {
    /// What is written in place of each.
    pub names: ExprMap<Shared>,
    pub variables: Variables,
    parts: Vec<Part>,
    /// Every distinct part, named or not. The last is the formula.
    all: Vec<Expr>,
    length: usize,
}

/// Where the parts of a formula stand, which decides what those without a label are called.
struct Places {
    naming: Naming,
    divisors: FxHashSet<Expr>,
    factors: FxHashSet<Expr>,
}

impl Places {
    fn new(expr: Expr, all: &[Expr], naming: Naming) -> Self {
        let factors = expr.factors().into_iter().map(|it| it.0).collect();
        Self { naming, divisors: tidy::divisors(all), factors }
    }

    fn is_minor(&self, part: Expr) -> bool {
        self.naming == Naming::Minors && tidy::is_minor(part)
    }

    /// The letters for `part`, the best first.
    fn stems(&self, part: Expr) -> [&'static str; 3] {
        match part.function() {
            Some(Function::Integral | Function::Inverse) => ["I", "J", "H"],
            Some(Function::Root(_)) => ["r", "z", "rho"],
            Some(Function::Sum | Function::Product) => ["S", "Z", "U"],
            Some(Function::Named(_)) => ["Lambda", "Theta", "Omega"],
            Some(_) => ["a", "b", "c"],
            None if tidy::is_shifted_s(part) => ["z", "sigma", "zeta"],
            None if self.is_minor(part) => ["M", "K", "Z"],
            None if self.divisors.contains(&part) => ["D", "Q", "W"],
            None if self.factors.contains(&part) => ["N", "P", "U"],
            None => ["A", "B", "C"],
        }
    }
}

/// The name that `part` asks for. Total rates are numbered as they come.
fn wish_of(part: Expr) -> Option<Label> {
    let Function::Named(label) = part.function()? else { return None };
    Some(label).filter(|it| it.quantity != Quantity::TotalRate)
}

/// The law, if `part` is a value of its transform.
fn law_of_value(part: Expr) -> Option<Name> {
    let (Function::Transform(0), &[law, _]) = part.node().as_call()? else { return None };
    Law(law).name().filter(|_| !part.depends_on(Expr::s()))
}

impl Typesetter<'_> {
    /// `expr` as it stands, with the parts that `naming` picks.
    pub(super) fn lay_out(&mut self, expr: Expr, naming: Naming) -> Formula {
        let totals =
            if naming == Naming::Given { Vec::new() } else { tidy::repeated_totals(&[expr]) };
        if !totals.is_empty() && tidy::is_longer(expr, SHORT_WITH_TOTALS) {
            self.totals.extend(totals);
        }
        let expr = tidy::with_named_totals(expr, &self.totals);
        let named = self.name_parts(expr, naming);
        let body = self.typeset(Arranger::new(&named.names, &named.variables).shape(expr));
        Formula { constant: expr.is_constant().then_some(expr), ..named.into_formula(body) }
    }

    pub(super) fn name_parts(&mut self, expr: Expr, naming: Naming) -> NamedParts {
        let all = expr.parts();
        all.iter().for_each(|&part| self.names.meet(part));
        let places = Places::new(expr, &all, naming);
        let tidy::Plan { named: mut chosen, length, .. } = tidy::parts_to_name(expr, naming);
        // A numerator is defined before its denominator.
        chosen.sort_by_key(|&part| role(part) == Role::Side && places.divisors.contains(&part));
        let names = self.give_names(&chosen, &places);
        let variables = self.names.variables(&all);
        let mut arranger = Arranger::new(&names, &variables);
        // Two forms of one value share a name, which is defined once.
        let mut parts: Vec<Part> = (chosen.iter().unique_by(|part| self.given[part]))
            .map(|&part| Part {
                name: self.given[&part],
                indices: Vec::new(),
                role: if places.is_minor(part) { Role::Minor } else { role(part) },
                value: self.typeset(arranger.definition(part)),
            })
            .collect();
        for sequence in all.iter().copied().filter_map(Sequence::of).map(|it| it.0).unique() {
            let ((indices, term), name) =
                (sequence.definition(), variables.of_sequences[&sequence]);
            let mut arranger = Arranger::new(&names, &variables);
            arranger.own_name = Some(name);
            let indices = indices.into_iter().map(|index| arranger.shape(index)).collect();
            parts.push(Part {
                name,
                indices,
                role: Role::Other,
                value: self.typeset(arranger.shape(term)),
            });
        }
        NamedParts { parts: self.as_first_defined(parts), names, variables, all, length }
    }

    /// What is written in place of each of the `chosen` parts.
    fn give_names(&mut self, chosen: &[Expr], places: &Places) -> ExprMap<Shared> {
        let unlabelled = chosen.iter().copied().filter(|&part| wish_of(part).is_none());
        let stems: ExprMap<_> = unlabelled.map(|part| (part, places.stems(part))).collect();
        let counts = stems.values().counts();
        // The sides of a measure have first claim to N and D.
        let (sides, others): (Vec<Expr>, Vec<Expr>) =
            chosen.iter().partition(|&&it| role(it) == Role::Side);
        let mut names = ExprMap::default();
        for part in sides.into_iter().chain(others) {
            let name = match (self.given.get(&part), wish_of(part), law_of_value(part)) {
                (Some(&name), ..) => name,
                (_, Some(label), _) => self.names.of_label(label, part),
                (.., Some(law)) => self.names.of_transform(law),
                _ => {
                    // Other totals are known to follow.
                    let has_fellows = role(part) == Role::Total && self.totals.len() > 1;
                    self.names.fresh(stems[&part], counts[&stems[&part]] == 1 && !has_fellows)
                }
            };
            self.given.insert(part, name);
            names.insert(part, Shape::Name(name, tidy::quantity_of(part)).into());
        }
        names
    }

    /// `parts` as each was first defined in this output, with the parts that those use, in order of use.
    fn as_first_defined(&mut self, parts: Vec<Part>) -> Vec<Part> {
        let names = parts.iter().map(|part| part.name).collect_vec();
        parts.into_iter().for_each(|part| _ = self.defined.entry(part.name).or_insert(part));
        let own = names.iter().map(|name| &self.defined[name]).collect();
        in_order(own, |name| self.defined.get(&name)).into_iter().cloned().collect()
    }
}

impl NamedParts {
    /// The formula with this `body`, which is not a constant.
    pub fn into_formula(self, body: Typeset) -> Formula {
        let has_calls = self.all.iter().any(|part| part.function().is_some());
        let whole = self.all.last().filter(|_| has_calls);
        Formula {
            body,
            laws: self.laws(),
            sizes: whole
                .into_iter()
                .flat_map(|it| it.sizes())
                .filter_map(Expr::as_symbol)
                .collect(),
            stems: self.stems(),
            has_symbol_undefined: self.all.contains(&Expr::symbol("undefined")),
            constant: None,
            parts: self.parts,
            length: self.length,
        }
    }

    /// The named laws, each with its family and parameters unless it is general.
    fn laws(&self) -> FxHashMap<Name, Option<Shared>> {
        let names = ExprMap::default();
        let entry = |law: Law| {
            let is_known = !matches!(law.kind(), LawKind::General | LawKind::Opaque);
            let unnamed = Law::new(law.kind(), &law.parameters()).as_expr();
            Some((
                law.name()?,
                is_known.then(|| Arranger::new(&names, &self.variables).shape(unnamed)),
            ))
        };
        self.all.iter().copied().filter_map(Law::of).filter_map(entry).collect()
    }

    /// The names that stand with an index.
    fn stems(&self) -> Vec<Name> {
        let stem = |part: &Expr| match part.node().as_call()? {
            (Function::Indexed(stem) | Function::Law(LawKind::General, Some(stem)), [_]) => {
                Some(stem)
            }
            _ => None,
        };
        self.all.iter().filter_map(stem).unique().collect()
    }
}
