//! Transforms, moments and distribution functions of laws: in closed form where there is one,
//! else as atoms.

use super::law::{Law, LawKind};
use super::side::Side;
use super::{Expr, Function};

/// The sum over k of C(`order`, k)·`first`^(`order` − k)·`of_order`(k).
fn binomial_sum(order: u32, first: Expr, of_order: impl Fn(u32) -> Expr) -> Expr {
    let weight =
        |k: u32| Expr::from(i64::from(order)).binomial(k as usize) * first.powi((order - k).into());
    (0..=order).map(|k| weight(k) * of_order(k)).sum()
}

/// `time`, or 0 where that is negative.
fn elapsed(time: Expr) -> Expr {
    if time.visible_sign().is_some_and(|sign| sign.is_ge()) { time } else { time.max(Expr::zero()) }
}

impl Law {
    /// Whether this is given by its density or its hazard rate.
    pub fn is_given_in_time(self) -> bool {
        matches!(self.kind(), LawKind::Density | LawKind::Hazard)
    }

    /// Whether the transform of this law is written through those of its components.
    fn dissolves(self) -> bool {
        let printable = |law: Law| law.name().is_some() || !law.kind().needs_quadrature();
        self.kind() == LawKind::Mixture
            && (self.name().is_none()
                || self.components().into_iter().all(|(_, law)| printable(law)))
    }

    fn weighted(self, of: impl Fn(Law) -> Expr) -> Expr {
        self.components().into_iter().map(|(weight, law)| weight * of(law)).sum()
    }

    /// The transform as a formula in `s`, for the kinds that differentiate it as one.
    fn formula(self) -> Option<Expr> {
        match (self.kind(), &self.parameters()[..]) {
            (LawKind::Transform, &[bound]) => Some(bound.unbind().1),
            _ => self.closed_forms().and_then(|(forms, it)| forms.plain_transform(it, Expr::s())),
        }
    }

    /// The derivative of the given order of the Laplace–Stieltjes transform, at `x`.
    pub fn transform(self, order: u32, x: Expr) -> Expr {
        let x = x.normal();
        let sign = Expr::from(-1).powi(order.into());
        if x.is_zero() && !matches!(self.kind(), LawKind::Opaque | LawKind::Never) {
            return sign * self.moment(order);
        }
        if let Some(formula) = self.formula() {
            let derivative = (0..order).fold(formula, |formula, _| formula.derivative(Expr::s()));
            return if x.is_constant() {
                derivative.limit(Expr::s(), x).unwrap_or_else(|_| Expr::undefined())
            } else {
                derivative.substitute(Expr::s(), x)
            };
        }
        if let Some((delay, rest)) = self.as_shifted() {
            return (-delay * x).exp()
                * binomial_sum(order, -delay, |order| rest.transform(order, x));
        }
        match self.closed_forms().and_then(|(forms, it)| forms.transform(it, order, x)) {
            Some(closed) => closed,
            _ if self.kind() == LawKind::Never => Expr::zero(),
            _ if self.is_given_in_time() => {
                let weight = (-Expr::time()).powi(order.into()) * (-x * Expr::time()).exp();
                weight.integral(Expr::infinity(), Some(self))
            }
            _ if self.dissolves() => self.weighted(|law| law.transform(order, x)),
            _ => Expr::atom(Function::Transform(order), &[self.0, x]),
        }
    }

    /// The moment of the given order.
    pub fn moment(self, order: u32) -> Expr {
        let sign = Expr::from(-1).powi(order.into());
        match (self.kind(), &self.parameters()[..]) {
            (LawKind::Opaque, _) => sign * self.transform(order, Expr::zero()),
            (LawKind::Transform, &[bound]) => {
                match bound.unbind().1.taylor(Expr::s(), Expr::zero(), order as usize) {
                    Ok(series) => {
                        sign * Expr::factorial(order as usize) * series[order as usize].normal()
                    }
                    Err(_) => Expr::undefined(),
                }
            }
            _ if self.dissolves() => self.weighted(|law| law.moment(order)).normal(),
            _ if order == 0 => Expr::one(),
            (LawKind::Never, _) => Expr::undefined(),
            (LawKind::Shifted, &[delay, rest]) => {
                binomial_sum(order, delay, |order| Law(rest).moment(order))
            }
            (LawKind::Density, _) => {
                Expr::time().powi(order.into()).integral(Expr::infinity(), Some(self))
            }
            (LawKind::Hazard, _) => {
                let slope = Expr::time().powi(order.into()).derivative(Expr::time());
                (slope * self.survival(Expr::time())).integral(Expr::infinity(), None)
            }
            _ => (self.closed_forms().and_then(|(forms, it)| forms.moment(it, order)))
                .unwrap_or_else(|| Expr::atom(Function::Moment(order), &[self.0])),
        }
    }

    /// The derivative of the given order of the Laplace transform of the survival function, at `x`.
    pub fn survival_transform(self, order: u32, x: Expr) -> Expr {
        let (x, n) = (x.normal(), i64::from(order));
        if x.is_zero() {
            return Expr::from(-1).powi(n) * self.moment(order + 1) / (n + 1).into();
        }
        let term = |k: u32| {
            let rest = n - i64::from(k);
            let head = if k == 0 { Expr::one() } else { Expr::zero() } - self.transform(k, x);
            head * Expr::from(-1).powi(rest) / (Expr::factorial(k as usize) * x.powi(rest + 1))
        };
        Expr::factorial(order as usize) * (0..=order).map(term).sum()
    }

    /// The probability that the duration is at most `time`.
    pub fn cdf(self, time: Expr) -> Expr {
        let time = time.normal();
        self.closed_cdf(time).unwrap_or_else(|| Expr::atom(Function::Cdf, &[self.0, time]))
    }

    /// The probability that the duration is above `time`.
    pub fn survival(self, time: Expr) -> Expr {
        let time = time.normal();
        match self.closed_cdf(time) {
            // Each term must die out by itself, or integrals of the terms would diverge.
            Some(_) if self.kind() == LawKind::Mixture => self.weighted(|law| law.survival(time)),
            Some(_) if self.kind() == LawKind::Shifted => {
                Law(self.parameters()[1]).survival(time - self.parameters()[0])
            }
            Some(cdf) => Expr::one() - cdf,
            None => Expr::atom(Function::Survival, &[self.0, time]),
        }
    }

    /// The density at `time`. A fixed time has none.
    pub fn density(self, time: Expr) -> Expr {
        let time = time.normal();
        let from_zero = |value: Expr| match elapsed(time) == time {
            true => value,
            false => Expr::piecewise(time, [Expr::zero(), value], Side::Above),
        };
        let given = |bound: Expr| bound.unbind().1.substitute(Expr::time(), time);
        match (self.kind(), &self.parameters()[..]) {
            (LawKind::Deterministic | LawKind::Opaque, _) => Expr::undefined(),
            _ if time.constant_sign().is_some_and(|sign| sign.is_lt()) => Expr::zero(),
            (LawKind::Never, _) => Expr::zero(),
            (LawKind::Mixture, _) => self.weighted(|law| law.density(time)),
            (LawKind::Shifted, &[delay, rest]) => Law(rest).density(time - delay),
            (LawKind::Density, &[bound]) => from_zero(given(bound)),
            (LawKind::Hazard, &[bound]) => from_zero(given(bound) * self.survival(time)),
            (LawKind::Transform, &[bound]) => {
                from_zero((bound.unbind().1 * Expr::s()).inverse_stieltjes(time))
            }
            (LawKind::Gamma, &[shape, rate]) if shape == Expr::one() => {
                from_zero(rate * (-rate * time).exp())
            }
            _ => Expr::atom(Function::Density, &[self.0, time]),
        }
    }

    /// The integral of the hazard rate up to a `time` that is not negative.
    pub fn cumulative_hazard(self, time: Expr) -> Expr {
        match self.closed_forms().and_then(|(forms, it)| forms.cumulative_hazard(it, time)) {
            Some(closed) => closed,
            None if self.kind() == LawKind::Hazard => {
                // Up to the variable of an integral, exponentials would be left to quadrature.
                let (rate, end) = (self.parameters()[0].unbind().1, Expr::symbol("#age"));
                let closed = Some(rate.integral(end, None)).filter(|it| {
                    time == Expr::time() && !it.has_integral() && !it.may_have_corner()
                });
                closed.map_or_else(|| rate.integral(time, None), |it| it.substitute(end, time))
            }
            None => -self.survival(time).log(),
        }
    }

    fn closed_cdf(self, time: Expr) -> Option<Expr> {
        if time.constant_sign().is_some_and(|sign| sign.is_lt()) {
            return Some(Expr::zero());
        }
        match (self.kind(), &self.parameters()[..]) {
            (LawKind::Transform, &[bound]) => {
                // The inverse is a formula for the distribution function from time 0 on.
                let cdf = bound.unbind().1.inverse_stieltjes(time);
                let is_late = time.visible_sign().is_some_and(|sign| sign.is_ge());
                Some(if is_late {
                    cdf
                } else {
                    Expr::piecewise(time, [Expr::zero(), cdf], Side::Above)
                })
            }
            (LawKind::Mixture, _) => Some(self.weighted(|law| law.cdf(time))),
            (LawKind::Never, _) => Some(Expr::zero()),
            (LawKind::Shifted, &[delay, rest]) => Some(Law(rest).cdf(time - delay)),
            (LawKind::Density, &[bound]) => Some(bound.unbind().1.integral(elapsed(time), None)),
            (LawKind::Hazard, _) => {
                Some(Expr::one() - (-self.cumulative_hazard(elapsed(time))).exp())
            }
            // Only a fixed time can be over at once.
            (kind, _) if time.is_zero() && kind != LawKind::Deterministic => Some(Expr::zero()),
            _ => self.closed_forms().and_then(|(forms, it)| forms.cdf(it, time)),
        }
    }
}

impl Expr {
    /// The [inverse](Expr::inverse_stieltjes) of a formula in the transforms of laws. Equal formulas
    /// give the same expression, with factors such as `1 - g*h` written as a renewal series has them.
    pub fn convolution(self, time: Expr) -> Expr {
        let reduced = self.normal();
        let is_turned = |term: &Expr| {
            term.is_rational() && term.constant_sign() == Some(std::cmp::Ordering::Less)
        };
        let mut factors = vec![(reduced.coefficient().into(), 1)];
        for (base, power) in reduced.factors() {
            let terms = base.terms();
            if base.is_sum() && terms.iter().any(is_turned) {
                factors.push((terms.into_iter().map(|term| -term).sum(), power));
                factors.push((-Expr::one(), power));
            } else {
                factors.push((base, power));
            }
        }
        Expr::monomial(factors).inverse_stieltjes(time)
    }
}
