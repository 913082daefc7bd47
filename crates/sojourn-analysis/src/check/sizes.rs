//! Claims for any size: proven by algebra, or else confirmed at some small sizes.

use itertools::Itertools;
use sojourn_algebra::{Expr, Identity, Polyhedron};
use sojourn_moments::{Sizes, conditions_in_words, sizes_in_words, small_sizes};
use sojourn_source::{Cause, ErrorKind, Result};

use super::comparison::{Comparison, MOST_PROOF_TERMS, Setting};
use crate::Options;
use crate::session::Session;

/// At how many sizes a claim is tried.
const SIZES_TRIED: usize = 4;

/// A larger size takes too long to try.
const LARGEST_SPECIAL: i64 = 40;

/// Compares a model's value with a formula, either of which may have failed for want of a size.
/// `at_size` compares the two under options that give it.
pub(super) fn compare(
    session: &Session,
    values: [Result<Expr>; 2],
    at_size: impl Fn(&Options) -> Result<Comparison>,
) -> Result<Comparison> {
    let known = session.setup().notes().whole_and_not_negative.clone();
    if let [Ok(model), Ok(formula)] = values
        && (model - formula).identity(MOST_PROOF_TERMS) == Identity::Zero
    {
        return Ok(if known.is_empty() {
            Comparison::Proven
        } else {
            Comparison::ProvenForSizes { conditions: conditions_in_words(&known) }
        });
    }
    if let Some(Err(error)) = values
        .iter()
        .find(|it| it.as_ref().is_err_and(|error| !matches!(error.cause(), Cause::NeedsValue(_))))
    {
        return Err(error.clone());
    }
    let symbols = values
        .iter()
        .flatten()
        .flat_map(|it| it.sizes())
        .chain(session.analysis.sizes().iter().copied());
    let symbols = symbols.unique().collect_vec();
    // Where nothing says which sizes are meant, those from 1 on are.
    let unbounded = symbols
        .iter()
        .filter(|&&size| !known.iter().any(|it| it.depends_on(size)))
        .map(|&size| size - Expr::one());
    let conditions =
        unbounded.chain(known.iter().copied()).fold(Polyhedron::default(), |all, it| all.with(it));
    let (mut agreed, mut exactly, mut failure) = (Vec::new(), true, None);
    // A case for one count shows only at the sizes that reach it.
    let switches =
        values.iter().flatten().flat_map(|it| it.switches()).chain(session.analysis.switches());
    let counts = switches
        .flat_map(Expr::terms)
        .filter_map(Expr::as_integer)
        .map(i64::saturating_abs)
        .filter(|&count| count <= LARGEST_SPECIAL)
        .collect_vec();
    let is_special = |sizes: &Sizes| matches!(sizes[..], [(_, size)] if counts.iter().any(|&count| (count..=count + 1).contains(&size)));
    for (place, sizes) in small_sizes(&symbols, &conditions).into_iter().enumerate() {
        let is_needed =
            (agreed.len() < SIZES_TRIED && place < SIZES_TRIED.pow(2)) || is_special(&sizes);
        if !is_needed || session.analysis.starts_down_at(&sizes) {
            continue;
        }
        let settings = sizes
            .iter()
            .map(|(size, value)| Setting { name: size.to_string(), value: value.to_string() })
            .collect_vec();
        match at_size(
            &settings.iter().fold(session.options.clone(), |all, it| all.set(&it.name, &it.value)),
        ) {
            Ok(Comparison::Differs { point, model, formula }) => {
                return Ok(Comparison::Differs {
                    point: [settings, point].concat(),
                    model,
                    formula,
                });
            }
            Ok(undecided @ Comparison::Undecided { .. }) => return Ok(undecided),
            Ok(comparison) => {
                exactly &= matches!(comparison, Comparison::Proven);
                agreed.push(sizes_in_words(&sizes));
            }
            Err(error) if error.kind() == ErrorKind::Input => failure = failure.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    match failure.filter(|_| agreed.is_empty()) {
        Some(error) => Err(error),
        None if agreed.is_empty() => {
            Err(Cause::Unsupported.error("the claim can be tried at no small size"))
        }
        None => Ok(Comparison::AtSizes { sizes: agreed, exactly }),
    }
}
