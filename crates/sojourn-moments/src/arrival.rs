//! Arrivals that are not certain.

use sojourn_algebra::Expr;
use sojourn_graph::Setup;
use sojourn_numeric::Evaluate;
use sojourn_print::brief;
use sojourn_source::WarningCause;

/// Enough for a reader to know the probability again; `solve` gives the rest.
const DIGITS_SHOWN: usize = 6;

/// The mean of the time of an arrival that may never come.
pub(crate) fn never(probability: Expr, target: &str, setup: &Setup) -> Expr {
    let shown = shown(probability);
    setup.notes().warn(WarningCause::InfiniteMean.warning(format!("arrival in {target} is not certain, so its mean time is infinite: the probability of arrival is {shown}")));
    Expr::infinity()
}

/// `probability` for a message.
pub(crate) fn shown(probability: Expr) -> String {
    match probability.decimal(DIGITS_SHOWN) {
        Ok(decimal) if decimal.to_f64() != Some(1.0) => decimal.to_string(),
        Ok(_) => format!(
            "1 - {}",
            (Expr::one() - probability)
                .decimal(DIGITS_SHOWN)
                .map_or_else(|_| "ε".to_owned(), |rest| rest.to_string())
        ),
        Err(_) => brief(probability),
    }
}
