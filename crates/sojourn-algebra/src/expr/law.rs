//! The laws of durations, and which of them are possible.

use std::cmp::Ordering;

pub(crate) use sojourn_law::LawKind;
use sojourn_law::{ClosedForms, Requirement, Symbolic};

use super::{Expr, Function};
use crate::Name;

/// The law of a duration.
///
/// ```
/// use sojourn_algebra::{Expr, Law, Name};
///
/// let (g, lambda) = (Law::general(Name::new("g")), Expr::symbol("lambda"));
/// assert_eq!(g.transform(1, lambda).to_string(), "g'(lambda)");
/// assert_eq!(Law::exponential(lambda).moment(2).to_string(), "2/lambda^2");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Law(pub Expr);

impl Law {
    /// The law of this kind. The caller gives the parameters that the kind takes.
    pub fn new(kind: LawKind, parameters: &[Expr]) -> Self {
        Law(Expr::intern(super::Node::Call(Function::Law(kind, None), parameters.into())))
    }

    /// A law of which nothing is known but its name.
    pub fn general(name: Name) -> Self {
        Law::new(LawKind::General, &[]).called(name)
    }

    /// A function of which nothing is known but its name.
    pub fn opaque(name: Name) -> Self {
        Law::new(LawKind::Opaque, &[]).called(name)
    }

    /// The exponential law.
    pub fn exponential(rate: Expr) -> Self {
        Law::gamma(Expr::one(), rate)
    }

    /// The gamma law.
    pub fn gamma(shape: Expr, rate: Expr) -> Self {
        Law::new(LawKind::Gamma, &[shape, rate])
    }

    /// The law whose Laplace–Stieltjes transform is `formula`, in `s`.
    pub fn with_transform(formula: Expr) -> Self {
        Law::new(LawKind::Transform, &[Expr::bind(Expr::s(), formula)])
    }

    /// This law, after a fixed `delay`.
    #[must_use]
    pub fn shifted(self, delay: Expr) -> Self {
        let mut parameters = self.parameters();
        match self.kind() {
            _ if delay.is_zero() => return self,
            LawKind::Never => return self,
            LawKind::Deterministic | LawKind::Uniform => {
                parameters.iter_mut().for_each(|time| *time = *time + delay)
            }
            LawKind::Shifted => parameters[0] = parameters[0] + delay,
            LawKind::Mixture => parameters
                .iter_mut()
                .skip(1)
                .step_by(2)
                .for_each(|law| *law = crate::with_stack(|| Law(*law).shifted(delay)).0),
            _ => return Law::new(LawKind::Shifted, &[delay, self.0]),
        }
        Law::new(self.kind(), &parameters)
    }

    /// The delay and the law after it, if this is a shifted law.
    pub fn as_shifted(self) -> Option<(Expr, Law)> {
        (self.kind() == LawKind::Shifted).then(|| self.parameters()).map(|it| (it[0], Law(it[1])))
    }

    /// The least and the greatest duration, as far as the form shows; the latter may be infinity.
    pub fn support(self) -> [Expr; 2] {
        let of_plain = |law: Law| match (law.kind(), &law.parameters()[..]) {
            (LawKind::Deterministic, &[time]) => [time; 2],
            (LawKind::Uniform, &[low, high]) => [low, high],
            (LawKind::Shifted, &[delay, _]) => [delay, Expr::infinity()],
            _ => [Expr::zero(), Expr::infinity()],
        };
        let hull = |[low, high]: [Expr; 2], [other_low, other_high]: [Expr; 2]| {
            let is_bounded = !high.is_infinite() && !other_high.is_infinite();
            [low.min(other_low), if is_bounded { high.max(other_high) } else { Expr::infinity() }]
        };
        let supports = self.components().into_iter().map(|(_, law)| of_plain(law));
        supports.reduce(hull).unwrap_or([Expr::zero(), Expr::infinity()])
    }

    /// Whether no one duration has a probability of its own; `None` if the law does not tell.
    pub fn is_continuous(self) -> Option<bool> {
        let of_plain = |law: Law| match law.as_shifted().map_or(law, |it| it.1).kind() {
            LawKind::General | LawKind::Opaque | LawKind::Transform => None,
            kind => Some(kind != LawKind::Deterministic),
        };
        let each: Vec<_> = self.components().into_iter().map(|(_, law)| of_plain(law)).collect();
        if each.contains(&Some(false)) {
            Some(false)
        } else {
            each.into_iter().try_fold(true, |_, it| it)
        }
    }

    /// The same law, printed as `name` unless it has a name already.
    pub fn called(self, name: Name) -> Self {
        Law(Expr::atom(Function::Law(self.kind(), self.name().or(Some(name))), &self.parameters()))
    }

    /// The law that `expr` is, if it is one: an entry of [`Expr::unknowns`] may be.
    pub fn of(expr: Expr) -> Option<Self> {
        matches!(expr.function(), Some(Function::Law(..))).then_some(Law(expr))
    }

    /// The law as something to [substitute](Expr::substitute).
    pub fn as_expr(self) -> Expr {
        self.0
    }

    /// The family.
    pub fn kind(self) -> LawKind {
        match self.0.function() {
            Some(Function::Law(kind, _)) => kind,
            _ => LawKind::Opaque,
        }
    }

    /// The name under which it is printed.
    pub fn name(self) -> Option<Name> {
        match self.0.function() {
            Some(Function::Law(_, name)) => name,
            _ => None,
        }
    }

    /// The parameters, as [`LawKind`] lists them.
    pub fn parameters(self) -> Vec<Expr> {
        self.0.operands()
    }

    /// The laws that are no mixtures of which this is one, with their weights.
    pub fn components(self) -> Vec<(Expr, Law)> {
        let mut found: Vec<(Expr, Law)> = Vec::new();
        let mut weights = super::ExprMap::from_iter([(self.0, Expr::one())]);
        let is_mixture = |part| Law::of(part).is_some_and(|law| law.kind() == LawKind::Mixture);
        for law in
            super::walk::post_order(&[self.0], is_mixture).into_iter().rev().filter_map(Law::of)
        {
            let weight = weights[&law.0];
            if law.kind() != LawKind::Mixture {
                found.extend((!weight.is_zero()).then_some((weight, law)));
                continue;
            }
            for pair in law.parameters().chunks_exact(2) {
                let total = weights.entry(pair[1]).or_insert_with(Expr::zero);
                *total = *total + weight * pair[0];
            }
        }
        found
    }

    /// The number of stages and their rate, if this is an Erlang or exponential law.
    pub fn as_erlang(self) -> Option<(usize, Expr)> {
        match (self.kind(), &self.parameters()[..]) {
            (LawKind::Gamma, &[shape, rate]) => Some((shape.as_integer()?.try_into().ok()?, rate)),
            _ => None,
        }
    }

    /// The durations that have a probability of their own.
    pub fn fixed_times(self) -> Vec<Expr> {
        let fixed =
            self.components().into_iter().filter(|(_, law)| law.kind() == LawKind::Deterministic);
        fixed.map(|(_, law)| law.parameters()[0]).collect()
    }

    /// The formulas of its family, and its parameters as they take them.
    pub(crate) fn closed_forms(self) -> Option<(&'static dyn ClosedForms<Expr>, [Expr; 2])> {
        let (forms, given) = (self.kind().closed_forms()?, self.parameters());
        Some((forms, std::array::from_fn(|at| given.get(at).copied().unwrap_or_else(Expr::zero))))
    }

    /// What the parameters must meet for this to be a distribution.
    pub(crate) fn requirements(self) -> Vec<Requirement<Expr>> {
        let of_weight =
            |weight| Requirement::not_negative(weight, "each probability must lie between 0 and 1");
        match (self.closed_forms(), self.kind()) {
            (Some((forms, parameters)), _) => forms.requirements(parameters),
            (None, LawKind::Mixture) => {
                self.parameters().into_iter().step_by(2).map(of_weight).collect()
            }
            (None, LawKind::Shifted) => vec![Requirement::not_negative(
                self.parameters()[0],
                "its delay must not be negative",
            )],
            _ => Vec::new(),
        }
    }
}

impl Symbolic for Expr {
    fn exp(self) -> Self {
        Expr::exp(self)
    }

    fn pow(self, exponent: Self) -> Self {
        Expr::pow(self, exponent)
    }

    fn powi(self, exponent: i64) -> Self {
        Expr::powi(self, exponent)
    }

    fn min(self, other: Self) -> Self {
        Expr::min(self, other)
    }

    fn max(self, other: Self) -> Self {
        Expr::max(self, other)
    }

    fn is_constant(self) -> bool {
        Expr::is_constant(self)
    }

    fn visible_sign(self) -> Option<Ordering> {
        Expr::visible_sign(self)
    }
}
