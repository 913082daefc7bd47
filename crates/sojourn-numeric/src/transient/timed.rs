//! A chain whose moves are exponential, or come after a fixed time.

use rustc_hash::FxHashMap;
use sojourn_algebra::{Ball, Expr};
use sojourn_source::Result;

use crate::compiled::BOUND_BITS;
use crate::tape::Tape;

/// A move at a rate, or an outcome of a clock.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    /// The place that it leads to.
    pub to: usize,
    /// The rate or the probability: a positive constant.
    pub weight: Expr,
    /// Whether a clock starts with it.
    pub starts_clock: bool,
}

/// A clock that ends after a fixed time.
#[derive(Clone, Debug)]
pub struct FixedClock {
    /// That time: a positive constant.
    pub length: Expr,
    /// Where its end leads. The probabilities add up to 1.
    pub outcomes: Vec<Jump>,
}

/// A state, in which at most one clock runs.
#[derive(Clone, Debug)]
pub struct Place {
    /// The exponential moves. One that starts no clock, between two places with a clock, keeps
    /// the clock's age. Those that change nothing are left out.
    pub moves: Vec<Jump>,
    /// The clock that runs here.
    pub clock: Option<FixedClock>,
}

/// A chain with no symbols in it.
///
/// ```
/// use std::sync::Arc;
/// use sojourn_algebra::Expr;
/// use sojourn_numeric::{Earnings, Evaluate, Jump, Place, Tally, TimedChain};
///
/// let to = |to| Jump { to, weight: Expr::one(), starts_clock: false };
/// let places = [vec![to(1)], vec![]].map(|moves| Place { moves, clock: None });
/// let unit = Arc::new(TimedChain { places: places.into(), starts: vec![to(0)] });
/// let up = Earnings { per_time: vec![1.into(), 0.into()], per_firing: vec![0.into(); 2] };
/// let reliability = unit.expected(up, Tally::Rate, 100.into()).unwrap();
/// assert_eq!(reliability.decimal(5)?.to_string(), "3.7201e-44");
/// # Ok::<(), sojourn_source::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TimedChain {
    /// The places, each of which can be reached.
    pub places: Vec<Place>,
    /// Where it is at time 0.
    pub starts: Vec<Jump>,
}

/// What each place earns.
#[derive(Clone, Debug)]
pub struct Earnings {
    /// Per unit of time, its exponential moves included.
    pub per_time: Vec<Expr>,
    /// When its clock ends.
    pub per_firing: Vec<Expr>,
}

/// Steps come a little faster than the fastest place is left, so that the probability of staying
/// does not come from a cancellation.
const STEP_MARGIN: f64 = 1.02;

/// The values of some constants.
pub(super) struct Values {
    balls: FxHashMap<Expr, Ball>,
    pub is_estimate: bool,
}

impl Values {
    pub fn of(constants: impl IntoIterator<Item = Expr>, precision: u32) -> Result<Self> {
        let distinct: Vec<Expr> =
            constants.into_iter().collect::<rustc_hash::FxHashSet<_>>().into_iter().collect();
        let (balls, is_estimate) = Tape::enclosures(&distinct, precision)?;
        Ok(Self { balls: distinct.into_iter().zip(balls).collect(), is_estimate })
    }

    pub fn all(&self) -> impl Iterator<Item = (Expr, &Ball)> {
        self.balls.iter().map(|(&constant, ball)| (constant, ball))
    }
}

impl std::ops::Index<Expr> for Values {
    type Output = Ball;

    fn index(&self, constant: Expr) -> &Ball {
        &self.balls[&constant]
    }
}

impl TimedChain {
    pub(super) fn has_clocks(&self) -> bool {
        self.places.iter().any(|place| place.clock.is_some())
    }

    /// The rate at which each place is left by exponential moves.
    pub(super) fn exit_rates(&self) -> Vec<Expr> {
        // Most places have the rates of some other, and adding expressions is slow.
        let (mut known, mut rates) = (FxHashMap::<Vec<Expr>, Expr>::default(), Vec::new());
        let total = |place: &Place| {
            rates.clear();
            rates.extend(place.moves.iter().map(|it| it.weight));
            known.get(&rates).copied().unwrap_or_else(|| {
                *known.entry(rates.clone()).or_insert(rates.iter().copied().sum())
            })
        };
        self.places.iter().map(total).collect()
    }

    /// Every rate and probability.
    pub(super) fn weights(&self) -> impl Iterator<Item = Expr> {
        let outcomes =
            self.places.iter().flat_map(|place| &place.clock).flat_map(|it| &it.outcomes);
        let moves = self.places.iter().flat_map(|place| &place.moves);
        moves.chain(outcomes).chain(&self.starts).map(|jump| jump.weight)
    }

    /// The operations in one step of all places.
    pub(super) fn step_cost(&self) -> f64 {
        self.places.iter().map(|place| place.moves.len() + 1).sum::<usize>() as f64
    }
}

/// A rate above all of `exit_rates`, or zero if they are. `None` if `f64` cannot hold it.
pub(super) fn step_rate(exit_rates: &[Expr]) -> Option<f64> {
    let values = Values::of(exit_rates.iter().copied(), BOUND_BITS).ok()?;
    let bounds = values.all().filter(|(rate, _)| !rate.is_zero());
    let bounds: Vec<f64> =
        bounds.map(|(_, rate)| STEP_MARGIN * rate.size_bound().to_f64()).collect();
    bounds.iter().all(|it| it.is_normal()).then(|| bounds.into_iter().fold(0.0, f64::max))
}

/// An upper bound on the size of each of `values`.
pub(super) fn largest<'a>(values: impl IntoIterator<Item = &'a Ball>) -> Ball {
    let larger = |most: Ball, value: &Ball| most.max(&value.size_bound(), BOUND_BITS);
    values.into_iter().fold(0.into(), larger).size_bound()
}
