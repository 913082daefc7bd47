//! Taylor series and limits, through removable singularities.

use sojourn_source::{Cause, Result};

use crate::expr::law::Law;
use crate::expr::walk::post_order;
use crate::expr::{Expr, ExprMap, Function, Node};
use crate::{Corner, Probe, Region, Side};

/// How many orders a singularity may cancel before the search for a finite value ends.
const MOST_CANCELLED: usize = 256;
/// In an expression with more parts, exact numbers grow too long; a point goes in as a ball.
const MOST_EXACT_PARTS: usize = 20_000;
/// How many pieces may meet at the point of a series.
const MOST_PIECES_AT_POINT: usize = 16;

/// `coefficients[k]` belongs to the power `low + k`; higher powers are unknown.
#[derive(Clone)]
struct Series {
    low: i64,
    coefficients: Vec<Expr>,
}

enum Failure {
    /// Cancellation used up the known coefficients.
    TooShort,
    /// There is a pole or a branch point.
    Singular,
}

type Step<T> = std::result::Result<T, Failure>;

impl Series {
    fn end(&self) -> i64 {
        self.low + self.coefficients.len() as i64
    }

    fn get(&self, power: i64) -> Expr {
        usize::try_from(power - self.low).map_or(Expr::zero(), |index| self.coefficients[index])
    }

    fn times(&self, other: &Series) -> Series {
        let (a, b) = (&self.coefficients, &other.coefficients);
        let term = |n: usize| {
            (0..=n)
                .filter(|&k| !a[k].is_zero() && !b[n - k].is_zero())
                .map(|k| a[k] * b[n - k])
                .sum()
        };
        Series {
            low: self.low + other.low,
            coefficients: (0..a.len().min(b.len())).map(term).collect(),
        }
    }

    /// The power of a series that starts with a coefficient other than zero, given that of the
    /// coefficient (J. C. P. Miller's recurrence).
    fn power(coefficients: &[Expr], exponent: Expr, first: Expr) -> Vec<Expr> {
        let mut result = vec![first];
        for n in 1..coefficients.len() {
            let weight = |k: usize| exponent * (k as i64).into() - ((n - k) as i64).into();
            let terms = (1..=n)
                .filter(|&k| !coefficients[k].is_zero())
                .map(|k| weight(k) * coefficients[k] * result[n - k]);
            result.push(terms.sum::<Expr>() / (coefficients[0] * (n as i64).into()));
        }
        result
    }
}

struct Expansion<'a> {
    variable: Expr,
    point: Expr,
    length: usize,
    /// Whether a value alone will not do, since the order of what follows it counts too.
    needs_slope: bool,
    probe: &'a mut Probe,
}

impl Expansion<'_> {
    fn constant(&self, value: Expr) -> Series {
        let mut coefficients = vec![Expr::zero(); self.length];
        coefficients[0] = value;
        Series { low: 0, coefficients }
    }

    /// The same series from its first coefficient that may not be zero. A caller that divides by it
    /// leaves it in the result as a divisor, so a result that is defined is right.
    fn stripped(&mut self, series: &Series) -> Series {
        let zeros = series.coefficients.iter().take_while(|&&c| self.probe.vanishes(c)).count();
        Series {
            low: series.low + zeros as i64,
            coefficients: series.coefficients[zeros..].to_vec(),
        }
    }

    /// The coefficients from the power 0 on.
    fn regular(&mut self, series: &Series) -> Step<Vec<Expr>> {
        if (series.low..series.end().min(0)).any(|power| !self.probe.vanishes(series.get(power))) {
            return Err(Failure::Singular);
        }
        if series.end() < 1 {
            return Err(Failure::TooShort);
        }
        Ok((0..series.end().min(self.length as i64)).map(|power| series.get(power)).collect())
    }

    fn integer_power(&mut self, base: &Series, exponent: i64) -> Step<Series> {
        if exponent == 1 {
            return Ok(base.clone());
        }
        let base = self.stripped(base);
        let low = base
            .low
            .checked_mul(exponent)
            .filter(|low| low.abs() < 1 << 40)
            .ok_or(Failure::Singular)?;
        match base.coefficients.first() {
            Some(first) => Ok(Series {
                low,
                coefficients: Series::power(
                    &base.coefficients,
                    exponent.into(),
                    first.powi(exponent),
                ),
            }),
            None if exponent > 0 => Ok(Series { low, coefficients: Vec::new() }),
            None => Err(Failure::TooShort),
        }
    }

    /// A function of `inner`, given the function's derivatives by order and point.
    fn compose(
        &mut self,
        inner: &Series,
        derivative: impl Fn(usize, Expr) -> Expr,
    ) -> Step<Series> {
        let mut step = Series { low: 0, coefficients: self.regular(inner)? };
        let centre = std::mem::replace(&mut step.coefficients[0], Expr::zero());
        let centre = if self.probe.vanishes(centre) { Expr::zero() } else { centre };
        let length = step.coefficients.len();
        if (length > 1 || self.needs_slope) && derivative(1, centre).is_undefined() {
            return Err(Failure::Singular);
        }
        let mut terms = vec![Vec::new(); length];
        let mut power = self.constant(Expr::one());
        for order in 0..length {
            if power.coefficients.iter().all(|c| c.is_zero()) {
                break;
            }
            let factor = derivative(order, centre) / Expr::factorial(order);
            (order..length).for_each(|k| terms[k].push(factor * power.coefficients[k]));
            power = power.times(&step);
        }
        Ok(Series {
            low: 0,
            coefficients: terms.into_iter().map(|terms| terms.into_iter().sum()).collect(),
        })
    }

    fn by_derivatives(&self, atom: Expr) -> Series {
        let derivatives =
            std::iter::successors(Some(atom), |last| Some(last.derivative(self.variable)));
        let at_point = |(order, derivative): (usize, Expr)| {
            derivative.substitute(self.variable, self.point) / Expr::factorial(order)
        };
        Series {
            low: 0,
            coefficients: derivatives.take(self.length).enumerate().map(at_point).collect(),
        }
    }

    fn of_node(&mut self, expr: Expr, known: &ExprMap<Series>) -> Step<Series> {
        Ok(match &*expr.node() {
            _ if expr == self.variable => {
                let mut series = self.constant(self.point);
                series
                    .coefficients
                    .iter_mut()
                    .skip(1)
                    .take(1)
                    .for_each(|slope| *slope = Expr::one());
                series
            }
            _ if !expr.may_hold(self.variable) || Law::of(expr).is_some() => self.constant(expr),
            _ if !is_composite(expr, self.variable) => self.by_derivatives(expr),
            Node::Number(_) | Node::Symbol(_) => self.constant(expr),
            Node::Sum(terms) => {
                let low = terms.iter().map(|(term, _)| known[term].low).min().unwrap_or(0);
                let end = terms.iter().map(|(term, _)| known[term].end()).min().unwrap_or(0);
                let at = |power| {
                    Expr::combination(
                        terms.iter().map(|(term, weight)| (known[term].get(power), weight.clone())),
                    )
                };
                Series { low, coefficients: (low..end).map(at).collect() }
            }
            Node::Product(factors) => {
                let (moving, fixed): (Vec<_>, Vec<_>) =
                    factors.iter().partition(|(base, _)| base.may_hold(self.variable));
                let mut product = self.constant(Expr::monomial(fixed));
                for (base, exponent) in moving {
                    product = product.times(&self.integer_power(&known[&base], exponent)?);
                }
                product
            }
            Node::Call(function, operands) => match (*function, &operands[..]) {
                (Function::Exp, [x]) => self.compose(&known[x], |_, x| x.exp())?,
                (Function::Log, [x]) => self.compose(&known[x], |order, x| match order {
                    0 => x.log(),
                    _ => -Expr::factorial(order - 1) / (-x).powi(order as i64),
                })?,
                (Function::Power, &[base, exponent]) => {
                    self.compose(&known[&base], |order, x| match order {
                        0 => x.pow(exponent),
                        _ => {
                            exponent.binomial(order) * Expr::factorial(order) * x.pow(exponent)
                                / x.powi(order as i64)
                        }
                    })?
                }
                (Function::Transform(first), &[law, x]) => self
                    .compose(&known[&x], |order, x| Law(law).transform(first + order as u32, x))?,
                _ => known[&operands[0]].clone(),
            },
        })
    }

    fn whole(&mut self, expr: Expr) -> Step<Series> {
        let (mut known, variable) = (ExprMap::default(), self.variable);
        for part in post_order(&[expr], |part| is_composite(part, variable)) {
            sojourn_source::progress::checkpoint();
            let series = self.of_node(part, &known)?;
            known.insert(part, series);
        }
        known.remove(&expr).ok_or(Failure::Singular)
    }

    fn of(&mut self, expr: Expr) -> Step<Vec<Expr>> {
        self.whole(expr).and_then(|series| self.regular(&series))
    }
}

/// Whether the series of `expr` in `variable` follows from those of its operands.
pub(super) fn is_composite(expr: Expr, variable: Expr) -> bool {
    expr.may_hold(variable)
        && match expr.node().as_call() {
            None | Some((Function::Exp | Function::Log | Function::Named(_), _)) => true,
            Some((Function::Power, &[_, fixed]) | (Function::Transform(_), &[fixed, _])) => {
                !fixed.depends_on(variable)
            }
            _ => false,
        }
}

/// The series of `expr` about 0, which may have a pole: a power below which it has no terms, and
/// the coefficients from there up to the power `last`.
pub(super) fn laurent(expr: Expr, variable: Expr, last: i64) -> Option<(i64, Vec<Expr>)> {
    let (mut probe, mut length) = (Probe::default(), 1);
    while length <= MOST_CANCELLED {
        match (Expansion {
            variable,
            point: Expr::zero(),
            length,
            needs_slope: true,
            probe: &mut probe,
        })
        .whole(expr)
        {
            Ok(series) if series.end() > last => {
                return Some((series.low, (series.low..=last).map(|it| series.get(it)).collect()));
            }
            Ok(series) => length += usize::try_from(last + 1 - series.end()).ok()?,
            Err(Failure::TooShort) => length += length.div_ceil(4),
            Err(Failure::Singular) => break,
        }
    }
    None
}

impl Expr {
    /// The Taylor coefficients in `variable` about `point`, up to and including `order`.
    ///
    /// ```
    /// use sojourn_algebra::{Expr, Law, Name};
    ///
    /// let (s, g) = (Expr::s(), Law::general(Name::new("g")));
    /// let stay = (Expr::one() - g.transform(0, s)) / s;
    /// assert_eq!(stay.taylor(s, Expr::zero(), 0)?[0], g.moment(1));
    /// # Ok::<(), sojourn_source::Error>(())
    /// ```
    pub fn taylor(self, variable: Expr, point: Expr, order: usize) -> Result<Vec<Expr>> {
        let at_corner = || {
            Cause::Undefined
                .error(format!("`{}` has a corner or a jump at {variable} = {point}", self))
        };
        let mut pieces = self.pieces_at(variable, point).ok_or_else(at_corner)?.into_iter();
        let series =
            pieces.next().ok_or_else(at_corner)?.analytic_series(variable, point, order)?;
        for piece in pieces {
            let other = piece.analytic_series(variable, point, order)?;
            if !std::iter::zip(&series, other).all(|(&own, other)| (own - other).vanishes()) {
                return Err(at_corner());
            }
        }
        Ok(series)
    }

    /// The pieces of this that hold next to `point`: one, unless a corner lies on it.
    fn pieces_at(self, variable: Expr, point: Expr) -> Option<Vec<Expr>> {
        if !self.may_have_corner() {
            return Some(vec![self]);
        }
        let sign_there = |corner: &Corner| {
            let switch = corner.threshold.switch().substitute(variable, point);
            switch.normal().constant_sign()
        };
        let near = self.on_sides(&|corner| sign_there(corner).and_then(Side::of));
        let on_point = near.corners().into_iter().filter(|corner| sign_there(corner).is_some());
        let kinks: Vec<Expr> =
            on_point.map(|corner| corner.threshold.switch().max(Expr::zero())).collect();
        let cells = Region::default().cells(&kinks, MOST_PIECES_AT_POINT)?;
        Some(cells.iter().map(|cell| cell.interior().resolve(near)).collect())
    }

    /// The same for an expression that has no corner at the point.
    fn analytic_series(self, variable: Expr, point: Expr, order: usize) -> Result<Vec<Expr>> {
        let mut probe = Probe::default();
        let mut spare = 0;
        while spare <= MOST_CANCELLED {
            let mut expansion = Expansion {
                variable,
                point,
                length: order + 1 + spare,
                needs_slope: false,
                probe: &mut probe,
            };
            match expansion.of(self) {
                Ok(mut coefficients) if coefficients.len() > order => {
                    coefficients.truncate(order + 1);
                    if coefficients.iter().any(|coefficient| coefficient.is_undefined()) {
                        break;
                    }
                    return Ok(coefficients);
                }
                Ok(coefficients) => spare += order + 1 - coefficients.len(),
                Err(Failure::TooShort) => spare = 2 * spare + 1,
                Err(Failure::Singular) => break,
            }
        }
        let wanted =
            if order == 0 { "value".to_owned() } else { format!("derivative of order {order}") };
        Err(Cause::Undefined
            .error(format!("`{}` has no finite {wanted} at {variable} = {point}", self)))
    }

    /// The value as `variable` tends to `point`.
    pub fn limit(self, variable: Expr, point: Expr) -> Result<Expr> {
        self.derivative_at(variable, point, 0)
    }

    /// The derivative of the given order as `variable` tends to `point`.
    pub fn derivative_at(self, variable: Expr, point: Expr, order: usize) -> Result<Expr> {
        if !self.depends_on(variable) {
            return Ok(if order == 0 { self } else { Expr::zero() });
        }
        if point.is_constant()
            && !point.is_zero()
            && !self.may_have_corner()
            && self.size() > MOST_EXACT_PARTS
            && self.unknowns() == [variable]
        {
            let derivative = (0..order).fold(self, |last, _| last.derivative(variable));
            return Ok(derivative.substitute(
                variable,
                Expr::computed(move |bits| {
                    let ball = point.enclosure(bits).unwrap_or_else(crate::Ball::unknown);
                    Ok(crate::Enclosure::new(ball, false))
                }),
            ));
        }
        Ok(self.taylor(variable, point, order)?[order] * Expr::factorial(order))
    }
}
