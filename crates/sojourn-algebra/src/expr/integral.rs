//! Integrals over time. Whatever has a closed form gets it; the rest becomes atoms whose
//! integrands are products, with every constant factor outside.

use super::label::Quantity;
use super::law::{Law, LawKind};
use super::{Expr, ExprMap, FREE_TIME, Function, Node};

/// An integrand is multiplied out only up to this many terms.
const MOST_TERMS: usize = 4096;

/// `time^power * exp(-rate*time) * rest`, where `rest` holds every other function of time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Shape {
    power: u32,
    rate: Expr,
    rest: Expr,
}

type Expansion = Vec<(Shape, Expr)>;

fn in_time(expr: Expr) -> bool {
    expr.free() & FREE_TIME != 0
}

/// Adds the coefficients of equal shapes, keeping the order in which they first occur.
fn gather(terms: impl IntoIterator<Item = (Shape, Expr)>) -> Expansion {
    let mut places = rustc_hash::FxHashMap::default();
    let mut gathered = Expansion::new();
    for (shape, coefficient) in terms {
        let place = *places.entry(shape).or_insert_with(|| {
            gathered.push((shape, Expr::zero()));
            gathered.len() - 1
        });
        gathered[place].1 = gathered[place].1 + coefficient;
    }
    gathered.retain(|(_, coefficient)| !coefficient.is_zero());
    gathered
}

impl Shape {
    fn of(rest: Expr) -> Self {
        Shape { power: 0, rate: Expr::zero(), rest }
    }

    fn times(self, other: Shape) -> Self {
        let rate = (self.rate + other.rate).normal();
        Shape { power: self.power + other.power, rate, rest: self.rest * other.rest }
    }

    fn to_expr(self) -> Expr {
        let time = Expr::time();
        time.powi(self.power.into()) * (-self.rate * time).exp() * self.rest
    }
}

/// `base^exponent` as a sum of shapes.
fn expand_power(base: Expr, exponent: i64) -> Expansion {
    let (time, one) = (Expr::time(), Expr::one());
    if !in_time(base) {
        return vec![(Shape::of(one), base.powi(exponent))];
    }
    if let Some((Function::Exp, &[argument])) = base.node().as_call() {
        let slope = argument.derivative(time).normal();
        if !in_time(slope) {
            let shape = Shape { rate: (-slope * exponent.into()).normal(), ..Shape::of(one) };
            return vec![(shape, argument.substitute(time, Expr::zero()).exp().powi(exponent))];
        }
    }
    match (&*base.node(), exponent) {
        (_, 1..=1000) if base == time => {
            vec![(Shape { power: exponent as u32, ..Shape::of(one) }, one)]
        }
        (Node::Sum(_), 1..=16) => (1..exponent)
            .try_fold(expand(base), |power, _| multiply(&power, &expand(base)))
            .unwrap_or_else(|| vec![(Shape::of(base.powi(exponent)), one)]),
        _ => vec![(Shape::of(base.powi(exponent)), one)],
    }
}

fn multiply(left: &Expansion, right: &Expansion) -> Option<Expansion> {
    let pairs = itertools::iproduct!(left, right).map(|(a, b)| (a.0.times(b.0), a.1 * b.1));
    (left.len() * right.len() <= MOST_TERMS).then(|| gather(pairs))
}

fn expand(integrand: Expr) -> Expansion {
    let of_term = |term: Expr| {
        let start = vec![(Shape::of(Expr::one()), term.coefficient().into())];
        (term.factors().into_iter())
            .try_fold(start, |product, (base, exponent)| {
                multiply(&product, &expand_power(base, exponent))
            })
            .unwrap_or_else(|| vec![(Shape::of(term), Expr::one())])
    };
    crate::with_stack(|| gather(integrand.terms().into_iter().flat_map(of_term)))
}

/// Joins terms that differ only in that one has a law's distribution function where the other
/// has its survival function.
fn join_complements(mut terms: Expansion) -> Expansion {
    loop {
        let places: rustc_hash::FxHashMap<_, _> = terms.iter().copied().zip(0..).collect();
        let factors = terms
            .iter()
            .enumerate()
            .flat_map(|(place, term)| term.0.rest.factors().into_iter().map(move |it| (place, it)));
        let pairs = factors.filter_map(|(place, (base, exponent))| {
            let (shape, coefficient) = terms[place];
            let (Function::Cdf, &[law, time], 1..) =
                base.node().as_call().map(|it| (it.0, it.1, exponent))?
            else {
                return None;
            };
            let without = shape.rest / base;
            let twin =
                Shape { rest: without * Expr::atom(Function::Survival, &[law, time]), ..shape };
            Some((Law(law).name(), place, *places.get(&(twin, coefficient))?, without))
        });
        // Always the same law first, so that integrals which mirror each other are joined alike.
        let Some((_, place, twin, without)) = pairs.min_by_key(|pair| pair.0) else { return terms };
        terms[place].0.rest = without;
        terms.remove(twin);
        terms = gather(terms);
    }
}

/// ∫ t^power exp(-rate t) dt from 0 to `upper`.
fn elementary(power: u32, rate: Expr, upper: Expr) -> Expr {
    let n = i64::from(power);
    if rate.is_zero() {
        return if upper.is_infinite() {
            Expr::undefined()
        } else {
            upper.powi(n + 1) / (n + 1).into()
        };
    }
    let whole = Expr::factorial(power as usize) / rate.powi(n + 1);
    if upper.is_infinite() {
        return if rate.visible_sign().is_some_and(|sign| sign.is_lt()) {
            Expr::undefined()
        } else {
            whole
        };
    }
    let head: Expr = (0..=n).map(|k| (rate * upper).powi(k) / Expr::factorial(k as usize)).sum();
    whole * (Expr::one() - head * (-rate * upper).exp())
}

/// The exponent, if `rest` is a power of a multiple of time.
fn power_of_time(rest: Expr) -> Option<Expr> {
    let [(base, times)] = rest.factors()[..] else { return None };
    match base.node().as_call()? {
        (Function::Power, &[x, exponent]) if !in_time(x / Expr::time()) && !in_time(exponent) => {
            Some(exponent * times.into())
        }
        _ => None,
    }
}

/// The integral of `rest` against `law`, if that is of a power of its survival function against its
/// hazard rate. Such a law is continuous, which for a whole power that is positive it need not be.
fn against_hazard(rest: Expr, upper: Expr, law: Law) -> Option<Expr> {
    let survival = law.survival(Expr::time());
    let exponent = |(base, times): (Expr, i64)| match base.node().as_call() {
        _ if base == survival => Some(Expr::from(times)),
        Some((Function::Power, &[x, exponent])) if x == survival && !in_time(exponent) => {
            Some(exponent * times.into())
        }
        _ => None,
    };
    let order =
        (rest.factors().into_iter().map(exponent).sum::<Option<Expr>>()? + Expr::one()).normal();
    match order.as_integer() {
        Some(0) if upper.is_infinite() => Some(Expr::undefined()),
        Some(0) if in_time(upper) => Some(law.cumulative_hazard(upper)),
        Some(0) => Some(law.cumulative_hazard(upper).named("H", Quantity::CumulativeHazard)),
        None if !upper.is_infinite() => {
            Some((Expr::one() - law.survival(upper).pow(order)) / order)
        }
        None if order.visible_sign().is_some_and(|sign| sign.is_gt()) => Some(order.powi(-1)),
        _ => None,
    }
}

/// A factor of `shape` that is 1 on one side of a fixed time and 0 on the other: that time, whether
/// it is 1 before it, and the other factors.
fn cut_off(shape: Shape) -> Option<(Expr, bool, Shape)> {
    let cuts = shape.rest.factors().into_iter().filter_map(|(base, exponent)| {
        match base.node().as_call()? {
            (function @ (Function::Cdf | Function::Survival), &[law, time])
                if time == Expr::time()
                    && exponent > 0
                    && Law(law).kind() == LawKind::Deterministic =>
            {
                let others = Shape { rest: shape.rest / base.powi(exponent), ..shape };
                Some((Law(law).parameters()[0], function == Function::Survival, others))
            }
            _ => None,
        }
    });
    cuts.max_by_key(|cut| cut.1)
}

/// `shape` times the density of `law`, if it divides by the survival function, whose far values
/// underflow, and the hazard rate has a formula.
fn with_hazard_rate(shape: Shape, law: Law) -> Option<Expr> {
    let survival = law.survival(Expr::time());
    shape.rest.factors().into_iter().find(|&(base, exponent)| base == survival && exponent < 0)?;
    let hazard =
        law.closed_forms().and_then(|(forms, it)| forms.cumulative_hazard(it, Expr::time()))?;
    Some(shape.to_expr() * survival * hazard.derivative(Expr::time()))
}

/// An inner integral with a fixed time in it, by the side of that time on which its limit lies; if it
/// has a closed form on both.
fn up_to_time(shape: Shape, law: Option<Law>) -> Option<Expr> {
    let (time, (fixed, is_before, others)) = (Expr::time(), cut_off(shape)?);
    let (running, whole) = (closed(others, time, law)?, closed(others, fixed, law)?);
    let is_step = |base: &Expr| {
        base.operands()
            .first()
            .and_then(|&it| Law::of(it))
            .is_some_and(|it| it.fixed_times() == [fixed])
    };
    let step = Law(shape.rest.factors().into_iter().map(|it| it.0).find(is_step)?.operands()[0]);
    // Survival functions keep the digits of a small tail.
    let since = match law.filter(|_| others == Shape::of(Expr::one())) {
        Some(law) => law.survival(fixed) - law.survival(time),
        None => running - whole,
    };
    Some(if is_before {
        step.survival(time) * running + step.cdf(time) * whole
    } else {
        step.cdf(time) * since
    })
}

/// The integral of one shape. A fixed time becomes its limit.
fn of_shape(shape: Shape, upper: Expr, law: Option<Law>) -> Expr {
    if let Some(closed) = closed(shape, upper, law) {
        return closed;
    }
    if let Some(folded) = (upper == Expr::time()).then(|| up_to_time(shape, law)).flatten() {
        return folded;
    }
    if let Some((fixed, is_before, others)) = cut_off(shape).filter(|_| !in_time(upper)) {
        let end = if upper.is_infinite() { fixed } else { upper.min(fixed) };
        let before = if end.is_zero() { end } else { of_shape(others, end, law) };
        if is_before && !before.is_undefined() {
            return before;
        }
        let after = match law.filter(|_| upper.is_infinite() && others == Shape::of(Expr::one())) {
            Some(law) => law.survival(fixed),
            None => of_shape(others, upper, law) - before,
        };
        // A difference of integrals would lose the digits of a small tail.
        if !is_before && !after.is_undefined() && !after.has_integral() {
            return after;
        }
    }
    if let Some(in_time) = law.and_then(|law| with_hazard_rate(shape, law)) {
        return in_time.integral(upper, None);
    }
    let operands =
        [Expr::bind(Expr::time(), shape.to_expr()), upper].into_iter().chain(law.map(Law::as_expr));
    Expr::atom(Function::Integral, &operands.collect::<Vec<_>>())
}

/// The closed form of the integral of one shape, if it has one that is worth having.
fn closed(shape: Shape, upper: Expr, law: Option<Law>) -> Option<Expr> {
    let Shape { power, rate, rest } = shape;
    let sign = Expr::from(-1).powi(power.into());
    match (law, rest.node().as_call()) {
        (Some(law), _) if rest == Expr::one() && upper.is_infinite() => {
            Some(sign * law.transform(power, rate))
        }
        (Some(law), _) if shape == Shape::of(Expr::one()) => Some(law.cdf(upper)),
        (Some(law), _) if shape == Shape::of(rest) => against_hazard(rest, upper, law),
        (None, _) if rate.is_zero() && !upper.is_infinite() && power_of_time(rest).is_some() => {
            let order = (power_of_time(rest)? + i64::from(power + 1).into()).normal();
            let at_end = (Expr::time() * shape.to_expr()).substitute(Expr::time(), upper);
            order.visible_sign().is_some_and(|sign| sign.is_gt()).then(|| at_end / order)
        }
        // Inside another integral, differences of exponentials with small numeric rates would
        // cancel in floating point, where the integral itself does not.
        (None, _)
            if rest == Expr::one()
                && !(in_time(upper) && rate.is_constant() && !rate.is_zero()) =>
        {
            Some(elementary(power, rate, upper))
        }
        (None, Some((function, &[law, time]))) if time == Expr::time() && upper.is_infinite() => {
            let tail = || sign * Law(law).survival_transform(power, rate);
            match function {
                Function::Survival => Some(tail()),
                Function::Cdf => Some(elementary(power, rate, upper) - tail()),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The density of a law that has an elementary one which is worth multiplying out.
fn density(law: Law) -> Option<Expr> {
    let time = Expr::time();
    match (law.as_erlang(), law.kind()) {
        (Some((1, rate)), _) => Some(rate * (-rate * time).exp()),
        (_, LawKind::Transform) => Some(law.cdf(time).derivative(time)),
        (_, LawKind::Density | LawKind::Hazard | LawKind::Shifted | LawKind::Never) => {
            Some(law.density(time))
        }
        _ => None,
    }
}

/// `sum` with its inverse transforms at the variable of integration taken as one.
fn with_inverses_joined(sum: Expr) -> Expr {
    let (mut transforms, mut rest) = (Vec::new(), Vec::new());
    for term in sum.terms() {
        match term.split_coefficient().1.node().as_call() {
            Some((Function::Inverse, &[bound, time])) if time == Expr::time() => {
                transforms.push(bound.unbind().1.scale(&term.coefficient()));
            }
            Some((function @ (Function::Cdf | Function::Survival), &[law, time]))
                if time == Expr::time() && Law(law).kind() == LawKind::General =>
            {
                let transform = Law(law).transform(0, Expr::s());
                let own =
                    if function == Function::Cdf { transform } else { Expr::one() - transform };
                transforms.push(own.scale(&term.coefficient()));
            }
            _ => rest.push(term),
        }
    }
    transforms.into_iter().sum::<Expr>().normal().inverse_stieltjes(Expr::time())
        + rest.into_iter().sum()
}

impl Expr {
    /// This sum with its integrals over the same range and law taken as one, so that probabilities which
    /// add up to 1 are seen to.
    ///
    /// ```
    /// use sojourn_algebra::Expr;
    ///
    /// let probabilities: Expr = "integral(t, 0, infinity, convolution((1 - h)/(1 - g*h), t), f)
    ///     + integral(t, 0, infinity, convolution(h*(1 - g)/(1 - g*h), t), f)".parse()?;
    /// assert_eq!(probabilities.with_integrals_joined(), Expr::one());
    /// # Ok::<(), sojourn_source::Error>(())
    /// ```
    pub fn with_integrals_joined(self) -> Expr {
        let (mut integrands, mut rest) =
            (rustc_hash::FxHashMap::<Vec<Expr>, Vec<Expr>>::default(), Vec::new());
        for term in self.terms() {
            match term.split_coefficient().1.node().as_call() {
                Some((Function::Integral, [bound, range @ ..])) => {
                    integrands
                        .entry(range.to_vec())
                        .or_default()
                        .push(bound.unbind().1.scale(&term.coefficient()));
                }
                _ => rest.push(term),
            }
        }
        let join = |(range, parts): (Vec<Expr>, Vec<Expr>)| {
            with_inverses_joined(parts.into_iter().sum())
                .integral(range[0], range.get(1).copied().map(Law))
        };
        integrands.into_iter().map(join).chain(rest).sum()
    }

    /// The integral of this function of [`Expr::time`] from 0 to `upper`, with respect to the
    /// distribution function of `law`, or to time itself. `upper` may be [`Expr::infinity`], or the
    /// variable of an enclosing integral.
    ///
    /// ```
    /// use sojourn_algebra::{Expr, Law, Name};
    ///
    /// let (f, g) = (Law::general(Name::new("f")), Law::general(Name::new("g")));
    /// let decay = (-Expr::s() * Expr::time()).exp();
    /// assert_eq!(decay.integral(Expr::infinity(), Some(f)).to_string(), "f(s)");
    /// let race = (decay * g.cdf(Expr::time())).integral(Expr::infinity(), Some(f));
    /// assert_eq!(race.to_string(), "integral(t, 0, infinity, cdf(g, t)*exp(-s*t), f)");
    /// ```
    pub fn integral(self, upper: Expr, law: Option<Law>) -> Expr {
        let time = Expr::time();
        if self.is_undefined() {
            return self;
        }
        if let Some(law) = law {
            let reached = || if upper.is_infinite() { Expr::one() } else { law.cdf(upper) };
            match (law.kind(), density(law)) {
                (LawKind::Mixture, _) => {
                    let parts = law.components().into_iter();
                    return parts
                        .map(|(weight, law)| weight * self.integral(upper, Some(law)))
                        .sum();
                }
                (LawKind::Deterministic, _) => {
                    return self.substitute(time, law.parameters()[0]) * reached();
                }
                // An inner integral must keep the variable itself as its limit.
                (LawKind::Shifted, _) if !in_time(upper) && !self.has_integral() => {
                    let (delay, rest) = (law.parameters()[0], Law(law.parameters()[1]));
                    let end =
                        if upper.is_infinite() { upper } else { (upper - delay).max(Expr::zero()) };
                    return self.substitute(time, time + delay).integral(end, Some(rest));
                }
                (_, Some(density)) => {
                    let at_zero = law.cdf(Expr::zero());
                    let jump = if at_zero.vanishes() {
                        Expr::zero()
                    } else {
                        at_zero * self.substitute(time, Expr::zero())
                    };
                    return jump + (self * density).integral(upper, None);
                }
                _ => {}
            }
        }
        if upper.is_zero() {
            return upper;
        }
        let terms = join_complements(expand(self));
        let total: Expr = terms
            .into_iter()
            .map(|(shape, coefficient)| coefficient * of_shape(shape, upper, law))
            .sum();
        if total.is_undefined() && law.is_none() && upper.is_infinite() && self.is_arithmetic() {
            // The terms may diverge one by one where their sum does not, as in 1 - cdf(f, t).
            let mut flipped = ExprMap::default();
            for part in self.parts() {
                if let Some((Function::Cdf, operands)) = part.node().as_call() {
                    flipped.insert(part, Expr::one() - Expr::atom(Function::Survival, operands));
                }
            }
            let by_survival =
                self.rewrite(Expr::is_arithmetic, |part, _| flipped.get(&part).copied());
            if by_survival != self {
                return by_survival.integral(upper, None);
            }
        }
        total
    }
}
