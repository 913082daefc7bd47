//! Plain values for whatever is free in an expression.

use sojourn_algebra::{Expr, Function, Law, LawKind, post_order, scramble};

use crate::Evaluate;

/// Enough to write any sample value exactly.
const SHOWN_DIGITS: usize = 20;

/// A value for a symbol, a general law, or one value of an opaque function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// What is chosen, to be [substituted](Expr::substitute).
    pub unknown: Expr,
    /// Its value.
    pub value: Expr,
    /// The value as a user would set it.
    pub text: String,
}

/// A value for every name there is. A name gets the same value in every expression.
///
/// Each value is an ordinary one, near 1, times a scale. For a law, the scale is that of its rates.
///
/// ```
/// use sojourn_algebra::Expr;
/// use sojourn_numeric::SamplePoint;
///
/// let lambda = Expr::symbol("lambda");
/// let point = SamplePoint::ordinary(0).scaled(lambda, 1000.into());
/// let (value, choices) = point.value_of("lambda*g(lambda)".parse()?);
/// assert!(value.is_constant() && choices.len() == 2);
/// assert!(point.value_of(lambda - 100.into()).0.constant_sign().unwrap().is_gt());
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SamplePoint {
    number: u64,
    /// Scales are powers of ten up to this far from 1.
    decades: u32,
    /// The scales that are given outright; of two, the later holds.
    scales: Vec<(Expr, Expr)>,
}

/// A decimal with two places between `low` and `high` hundredths, which depends on `seed` alone.
fn hundredths(seed: u64, low: i64, high: i64) -> Expr {
    Expr::from(low + (scramble(seed) % (high - low) as u64) as i64) / 100.into()
}

fn shown(value: Expr) -> String {
    value.decimal(SHOWN_DIGITS).map_or_else(|_| value.to_string(), |decimal| decimal.to_string())
}

fn gamma(shape: Expr, rate: Expr) -> (Law, String) {
    (Law::gamma(shape, rate), format!("gamma({}, {})", shown(shape), shown(rate)))
}

/// The law `first` with the probability `weight`, and else an exponential one.
fn mixed(weight: Expr, (first, text): (Law, String), rate: Expr) -> (Law, String) {
    let (rest, second) = (Expr::one() - weight, Law::exponential(rate));
    (
        Law::new(LawKind::Mixture, &[weight, first.as_expr(), rest, second.as_expr()]),
        format!(
            "mixture({}, {text}, {}, exponential({}))",
            shown(weight),
            shown(rest),
            shown(rate)
        ),
    )
}

impl SamplePoint {
    /// The point with this number among those at which symbols lie between 0.1 and 0.9, `n` and `N`
    /// are small counts, and durations are about 1.
    pub fn ordinary(number: u64) -> Self {
        Self::spread(number, 0)
    }

    /// The same with each value moved by up to so many `decades`, and with laws that range from
    /// nearly fixed times to heavy tails.
    pub fn spread(number: u64, decades: u32) -> Self {
        Self { number, decades, scales: Vec::new() }
    }

    /// This point with `unknown` at `scale` times its ordinary value.
    #[must_use]
    pub fn scaled(&self, unknown: Expr, scale: Expr) -> Self {
        let mut point = self.clone();
        point.scales.push((unknown, scale));
        point
    }

    fn law(&self, seed: u64, scale: Expr) -> (Law, String) {
        let (shape, rate) = (hundredths(seed, 110, 390), hundredths(!seed, 100, 400) * scale);
        let percent = |count: i64| Expr::from(count) / 100.into();
        // What holds for every gamma law may still fail for others.
        match (self.decades, self.number % 3) {
            (0, 2) => mixed(percent(50), gamma(shape, rate), rate),
            (0, _) => gamma(shape, rate),
            (_, 0) => gamma(shape * 10.into(), rate * 10.into()),
            (_, 1) => gamma(shape * percent(20), rate * percent(20)),
            _ => mixed(percent(99), gamma(shape, rate), rate * percent(1)),
        }
    }

    fn choose(&self, unknown: Expr) -> Choice {
        let seed = unknown.digest().wrapping_add(scramble(self.number));
        let given = self.scales.iter().rfind(|entry| entry.0 == unknown).map(|entry| entry.1);
        let decade = scramble(seed.rotate_left(32)) % u64::from(2 * self.decades + 1);
        let scale =
            given.unwrap_or_else(|| Expr::from(10).powi(decade as i64 - i64::from(self.decades)));
        if let Some(name) = Law::of(unknown).and_then(Law::name) {
            let (law, text) = self.law(seed, scale);
            return Choice { unknown, value: law.called(name).as_expr(), text };
        }
        let value =
            match (unknown.as_symbol().map(|name| name.text()).as_deref(), unknown.function()) {
                (Some("n" | "N"), _) => {
                    // An ordinary count passes the small numbers that rates such as `n - 3` take from it.
                    let (least, range) =
                        if self.decades == 0 || given.is_some() { (7, 9) } else { (4, 100) };
                    let count = Expr::from(least + (scramble(seed) % range) as i64);
                    given.and_then(|scale| (count * scale).floor()).unwrap_or(count)
                }
                (_, Some(Function::Transform(order))) => {
                    hundredths(seed, 5, 30) * Expr::from(-1).powi(order.into())
                }
                _ => hundredths(seed, 11, 90) * scale,
            };
        Choice { unknown, value, text: shown(value) }
    }

    /// The value of `expr` at this point, and the choices that went into it.
    pub fn value_of(&self, expr: Expr) -> (Expr, Vec<Choice>) {
        let is_opaque = |part: Expr| match part.node().as_call() {
            Some((Function::Transform(_), &[law, _])) => Law(law).kind() == LawKind::Opaque,
            _ => false,
        };
        let atoms = post_order(&[expr], |part| !part.is_constant() && !is_opaque(part))
            .into_iter()
            .filter(|&part| is_opaque(part));
        let mut choices: Vec<Choice> = atoms.map(|atom| self.choose(atom)).collect();
        let plain = with_choices(expr, &choices);
        let rest: Vec<Choice> =
            plain.unknowns().into_iter().map(|unknown| self.choose(unknown)).collect();
        let value = with_choices(plain, &rest);
        choices.extend(rest);
        choices
            .sort_by_cached_key(|choice| sojourn_algebra::Name::new(&choice.unknown.to_string()));
        (value, choices)
    }
}

/// Whether a number for `expr` takes quadrature or inversion, which are slow at extreme values.
pub fn needs_quadrature(expr: Expr) -> bool {
    expr.parts().into_iter().filter_map(Expr::function).any(|function| {
        matches!(function, Function::Integral | Function::Inverse | Function::Slope)
            || matches!(function, Function::Law(kind, _) if kind.needs_quadrature())
    })
}

/// `expr` with each choice put in.
fn with_choices(expr: Expr, choices: &[Choice]) -> Expr {
    // `s` goes in on its own, since it may also be bound somewhere.
    let (of_s, others): (Vec<_>, Vec<_>) =
        choices.iter().partition(|choice| choice.unknown == Expr::s());
    let values: sojourn_algebra::ExprMap<Expr> =
        others.into_iter().map(|choice| (choice.unknown, choice.value)).collect();
    let rest = expr.rewrite(
        |part| !part.is_constant() && !values.contains_key(&part),
        |part, _| values.get(&part).copied(),
    );
    of_s.into_iter().fold(rest, |rest, choice| rest.substitute(choice.unknown, choice.value))
}
