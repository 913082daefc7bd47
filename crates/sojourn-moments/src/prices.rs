//! The average of a reward as papers give it: each price times a share of time or a frequency.

use indexmap::IndexMap;
use sojourn_algebra::{Expr, Quantity};
use sojourn_graph::Reward;
use sojourn_source::Result;

use crate::paper::labelled;
use crate::{Analysis, Style};

/// With more prices, the amounts of whole states are shorter.
const MOST_PRICES: usize = 8;

/// The symbolic prices in `reward`, each with the numbers that it is multiplied by.
fn by_price(reward: &Reward) -> IndexMap<Expr, Reward> {
    let mut parts = IndexMap::<Expr, Reward>::new();
    for (is_of_states, amounts) in [(true, &reward.per_state), (false, &reward.per_transition)] {
        for (at, amount) in amounts.iter().enumerate().filter(|it| !it.1.is_zero()) {
            for term in amount.terms() {
                let weight = Expr::from(term.coefficient());
                let part = parts.entry(term / weight).or_default();
                let own = if is_of_states { &mut part.per_state } else { &mut part.per_transition };
                own.resize(amounts.len(), Expr::zero());
                own[at] = weight;
            }
        }
    }
    parts
}

/// `reward` as a number times one whose first amount is 1.
fn normalised(reward: &Reward) -> (Expr, Reward) {
    let mut amounts = reward.per_state.iter().chain(&reward.per_transition);
    let first = amounts.find(|it| !it.is_zero()).copied().unwrap_or_else(Expr::one);
    let scaled = |amounts: &[Expr]| amounts.iter().map(|&it| it / first).collect();
    (
        first,
        Reward {
            per_state: scaled(&reward.per_state),
            per_transition: scaled(&reward.per_transition),
        },
    )
}

impl Analysis {
    /// The long-run `reward` per unit of time.
    pub(crate) fn average_by_prices(&self, reward: &Reward) -> Result<Expr> {
        let parts = if self.style() == Style::Paper { by_price(reward) } else { IndexMap::new() };
        if parts.len() > MOST_PRICES
            || parts.keys().all(|price| price.is_rational())
            || self.long_run()?.closed.len() > 1
        {
            return self.average(reward);
        }
        let (weights, counts): (Vec<Expr>, Vec<Reward>) = parts.values().map(normalised).unzip();
        let amounts = self.scaled_averages(&counts.iter().collect::<Vec<_>>())?;
        let terms = itertools::izip!(parts.keys(), weights, &amounts)
            .map(|(&price, weight, &amount)| price * weight * amount);
        Ok(labelled(terms.sum(), "N1", Quantity::Side) / amounts[counts.len()])
    }
}
