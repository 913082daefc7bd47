//! A quantile of the time to failure, from the order statistics of all runs.
//!
//! The number of runs that end by the true quantile is binomial. So two ranks enclose it whatever
//! the law is, also next to a fixed time, where the quantile is no smooth function of its level.

use crate::statistics::student;

/// Each time to failure is kept, twice, in 8 bytes.
pub(crate) const MOST_RUNS: u64 = 50_000_000;

/// Student's law with so many degrees of freedom stands for the normal law, and is a little wider.
const NORMAL_FREEDOM: usize = 1000;

/// The times to failure in order, and the level that is asked of them.
#[derive(Clone, Debug)]
pub(crate) struct Ranked {
    lives: Vec<f64>,
    level: f64,
}

impl Ranked {
    pub fn new(mut lives: Vec<f64>, level: f64) -> Self {
        lives.sort_unstable_by(f64::total_cmp);
        Self { lives, level }
    }

    /// The life of this `rank`, from 1. Before the first comes 0, and after the last infinity.
    fn at(&self, rank: f64) -> f64 {
        match (rank as usize).checked_sub(1) {
            Some(index) => self.lives.get(index).copied().unwrap_or(f64::INFINITY),
            None => 0.0,
        }
    }

    fn expected_rank(&self) -> f64 {
        self.level * self.lives.len() as f64
    }

    pub fn quantile(&self) -> f64 {
        self.at(self.expected_rank().ceil().max(1.0))
    }

    /// Two times that enclose the quantile with this `confidence`.
    pub fn interval(&self, confidence: f64) -> [f64; 2] {
        let (rank, deviations) = (self.expected_rank(), student(confidence, NORMAL_FREEDOM));
        // Cornish and Fisher's term for the skewness of the binomial law.
        let skew = (deviations.powi(2) - 1.0) * (1.0 - 2.0 * self.level) / 6.0;
        let margin = deviations * (rank * (1.0 - self.level)).sqrt() + skew.abs();
        [self.at((rank - margin).floor()), self.at((rank + margin).ceil() + 1.0)]
    }
}
