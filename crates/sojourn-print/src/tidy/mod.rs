//! Finding the form of an expression that is best to read. Every step keeps the value.
//!
//! Two forms compete. One keeps the structure of the derivation and improves it part by part. The
//! other starts from the reduced fraction and splits it into shorter pieces. The one with fewer
//! operations wins.

mod cost;
mod differences;
mod forms;
mod grouping;
mod integrals;
mod kinds;
mod linear;
mod named;
mod rates;
mod search;
mod separation;
mod symmetry;
mod totals;

pub(crate) use cost::{Naming, Plan, cost, divisors, is_huge, is_longer, is_minor, parts_to_name};
pub(crate) use differences::{has_bracket_of_either_sign, has_nested_difference, is_difference};
pub(crate) use forms::{as_fraction, locally, shortest, with_positive_denominator};
pub(crate) use integrals::{are_equal, in_whole_integrals, with_fewer_integrals};
pub(crate) use kinds::{is_shifted_s, quantity_of};
pub(crate) use named::{
    as_ratio_of_names, as_shares, as_step, has_sides, is_legible, part_by_part,
};
pub(crate) use rates::{length_with, repeated_totals, with_named_totals};
