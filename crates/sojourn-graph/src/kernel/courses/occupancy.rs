//! Where exponential moves have led while one clock runs.
//!
//! Until the clock fires, the probability of being in a place is a sum of terms c·tᵐ·exp(−ρt).
//! Against the clock's law each term gives a derivative of its transform at s + ρ, and against its
//! survival function one of (1 − g(x))/x.

use indexmap::IndexMap;
use sojourn_algebra::{Exponential, Expr, Law, Probe};
use sojourn_mason::{Equations, Row, Rows};
use sojourn_source::Result;

use crate::kernel::context::Context;
use crate::kernel::period::in_order;
use crate::kernel::weighting::Weighting;
use crate::states::indicator;
use crate::symbolic::Method;

/// A cycle of more places than this has too many poles.
const MOST_IN_CYCLE: usize = 64;

/// Exponential moves among some places, from the first on.
pub(super) struct Flows {
    /// The rate at which each is left, to wherever.
    pub exit_rates: Vec<Expr>,
    /// The ends and the rate of each move from one to another.
    pub moves: Vec<(usize, usize, Expr)>,
}

/// For each place, the probability of being there at time t.
pub(super) struct Occupancy(Vec<Vec<Exponential>>);

/// The same terms, with those of one rate and power added up.
fn gathered(terms: impl IntoIterator<Item = Exponential>) -> Vec<Exponential> {
    let mut alike = IndexMap::<(Expr, u32), Vec<Expr>>::new();
    terms
        .into_iter()
        .for_each(|term| alike.entry((term.rate, term.power)).or_default().push(term.coefficient));
    let joined = alike.into_iter().map(|((rate, power), parts)| Exponential {
        coefficient: parts.into_iter().sum::<Expr>().normal(),
        power,
        rate,
    });
    joined.filter(|term| !term.coefficient.is_zero()).collect()
}

fn scaled(terms: &[Exponential], factor: Expr) -> impl Iterator<Item = Exponential> {
    let terms = if factor.is_zero() { &[] } else { terms };
    terms.iter().map(move |term| Exponential { coefficient: term.coefficient * factor, ..*term })
}

/// The convolution of `term` with exp(−`rate`·t).
fn convolved(term: Exponential, rate: Expr, probe: &mut Probe) -> Vec<Exponential> {
    let gap = (rate - term.rate).normal();
    if probe.vanishes(gap) {
        let power = term.power + 1;
        return vec![Exponential {
            coefficient: term.coefficient / i64::from(power).into(),
            power,
            ..term
        }];
    }
    let (mut terms, mut coefficient) = (Vec::new(), term.coefficient / gap);
    for power in (1..=term.power).rev() {
        terms.push(Exponential { coefficient, power, ..term });
        coefficient = -coefficient * i64::from(power).into() / gap;
    }
    terms.extend(
        [(coefficient, term.rate), (-coefficient, rate)].map(|(coefficient, rate)| Exponential {
            coefficient,
            power: 0,
            rate,
        }),
    );
    terms
}

impl Flows {
    /// The places in an order that no move goes against, if there is one.
    pub fn order(&self) -> Option<Vec<usize>> {
        in_order(self.exit_rates.len(), self.moves.iter().map(|&(from, to, _)| (from, to)))
    }

    /// `None` if the places form cycles that are too large.
    pub fn occupancy(&self, context: &Context) -> Result<Option<Occupancy>> {
        match self.order() {
            Some(order) => self.along(&order, context).map(Some),
            None if self.exit_rates.len() <= MOST_IN_CYCLE => self.by_poles(context),
            None => Ok(None),
        }
    }

    /// Where no place is entered twice, each holds what flows in, decaying at its own rate.
    fn along(&self, order: &[usize], context: &Context) -> Result<Occupancy> {
        let mut inflows = vec![Vec::new(); order.len()];
        self.moves.iter().for_each(|&(from, to, rate)| inflows[to].push((from, rate)));
        let (mut occupancy, mut probe) = (vec![Vec::new(); order.len()], Probe::default());
        for &position in order {
            let rate = self.exit_rates[position];
            let inflow = gathered(
                inflows[position]
                    .iter()
                    .flat_map(|&(from, weight)| scaled(&occupancy[from], weight)),
            );
            let start =
                (position == 0).then_some(Exponential { coefficient: Expr::one(), power: 0, rate });
            occupancy[position] = gathered(
                inflow.into_iter().flat_map(|term| convolved(term, rate, &mut probe)).chain(start),
            );
            context.spend(occupancy[position].len())?;
        }
        Ok(Occupancy(occupancy))
    }

    /// Where places form cycles, by partial fractions of the Laplace transform.
    fn by_poles(&self, context: &Context) -> Result<Option<Occupancy>> {
        let count = self.exit_rates.len();
        let row = |&exit_rate: &Expr| Row { branches: Vec::new(), leak: Expr::s() + exit_rate };
        let mut rows: Vec<Row<Expr>> = self.exit_rates.iter().map(row).collect();
        for &(from, to, rate) in &self.moves {
            rows[from].branches.push((to, rate));
            rows[from].leak = rows[from].leak - rate;
        }
        let unit = |position: usize| {
            (0..count).map(|other| indicator(other == position)).collect::<Vec<_>>().into()
        };
        let equations = Equations {
            rows: Rows::Conserving(rows),
            wanted: 0,
            sides: (0..count).map(unit).collect(),
        };
        let solution = Method::Determinants.solve(equations, context.limits())?;
        let terms = solution.and_then(|solution| {
            (0..count).map(|position| solution.value(position).exponentials()).collect()
        });
        Ok(terms.map(Occupancy))
    }
}

impl Occupancy {
    /// What is earned until a clock with `law` fires. `amount` gives for a place what it earns at
    /// that instant, or else per unit of time.
    pub fn expect(
        &self,
        law: Law,
        amount: impl Fn(usize, bool) -> Expr,
        weighting: Weighting,
    ) -> Expr {
        let against = |at_end: bool| {
            let terms = self
                .0
                .iter()
                .enumerate()
                .flat_map(|(position, terms)| scaled(terms, amount(position, at_end)));
            gathered(terms).into_iter().map(move |term| {
                let (order, at) = (term.power + weighting.power, weighting.s + term.rate);
                let derivative = if at_end {
                    law.transform(order, at)
                } else {
                    law.survival_transform(order, at)
                };
                term.coefficient * Expr::from(-1).powi(order.into()) * derivative
            })
        };
        against(true).chain(against(false)).sum()
    }
}
