//! Merging unknowns whose equations are alike.
//!
//! Unknowns are equal if they have the same right sides and leak, and the same total gain into each
//! class of equal unknowns. The classes are found by refining a partition, with the gains as numbers
//! modulo a prime. They are then confirmed in the gains themselves, so luck decides nothing but speed.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sojourn_algebra::{Expr, ExprMap, Rational};
use sojourn_mason::{Equations, Row, Rows};
use sojourn_source::progress;

use crate::residue::Residues;

/// A partition that needs more rounds is that of a long chain, in which nothing is alike.
const MOST_ROUNDS: usize = 400;
/// Merging is not worth a change of form unless it removes one in so many unknowns.
const LEAST_SHARE: usize = 8;
const FIELD: Residues = Residues((1 << 61) - 1);

/// A number for `gain` such that sums of gains have the sums of their numbers.
fn residue(gain: Expr) -> u64 {
    let of_term = |term: Expr| {
        let coefficient: Rational = term.coefficient();
        let rest = (term / coefficient.clone().into()).digest() % FIELD.0;
        FIELD.times(FIELD.of(&coefficient).unwrap_or(1), rest)
    };
    if gain.is_zero() {
        0
    } else {
        gain.terms().into_iter().map(of_term).fold(0, |a, b| FIELD.plus(a, b))
    }
}

/// The classes of equal keys, numbered in order, and how many there are.
fn classes_of<Key: std::hash::Hash + Eq>(keys: impl Iterator<Item = Key>) -> (Vec<usize>, usize) {
    let mut known = FxHashMap::default();
    let class = |key| {
        let next = known.len();
        *known.entry(key).or_insert(next)
    };
    (keys.map(class).collect(), known.len())
}

/// The same equations with fewer unknowns, if enough are alike.
pub(crate) fn lumped(equations: &Equations<Expr>) -> Option<Equations<Expr>> {
    let Equations { rows, wanted, sides } = equations;
    if sides.iter().any(|side| !side.couplings.is_empty()) {
        return None;
    }
    progress::begin("merging alike states");
    let (size, conserves) = (equations.size(), matches!(rows, Rows::Conserving(_)));
    let row = |at: usize| match rows {
        Rows::General(rows) => (&rows[at], Expr::zero()),
        Rows::Conserving(rows) => (&rows[at].branches, rows[at].leak),
    };
    let mut known = ExprMap::default();
    let mut in_numbers = |at: usize| {
        row(at)
            .0
            .iter()
            .map(|&(to, gain)| (to, *known.entry(gain).or_insert_with(|| residue(gain))))
            .collect_vec()
    };
    let numbers = (0..size).map(&mut in_numbers).collect_vec();
    let own_terms = |at: usize| {
        (at == *wanted, row(at).1, sides.iter().map(|side| side.constants[at]).collect_vec())
    };
    let (mut class_of, mut count) = classes_of((0..size).map(own_terms));
    for round in 0.. {
        progress::checkpoint();
        if round == MOST_ROUNDS || count > size - size / LEAST_SHARE {
            return None;
        }
        let mark = |class: usize| {
            FxBuildHasher.hash_one(FxBuildHasher.hash_one((class, round)) >> 7) % FIELD.0
        };
        let marks = (0..count).map(mark).collect_vec();
        // In a conserving row, a branch to an equal unknown stands on both sides.
        let signature = |at: usize| {
            let counted =
                numbers[at].iter().filter(|it| !conserves || class_of[it.0] != class_of[at]);
            (
                class_of[at],
                counted.fold(0, |sum, &(to, gain)| {
                    FIELD.plus(sum, FIELD.times(gain, marks[class_of[to]]))
                }),
            )
        };
        let (finer, more) = classes_of((0..size).map(signature));
        if more == count {
            break;
        }
        (class_of, count) = (finer, more);
    }
    let mut sums = FxHashMap::default();
    let mut merged = |at: usize| {
        let all = row(at).0.iter().map(|&(to, gain)| (class_of[to], gain));
        let counted = all.filter(|it| !conserves || it.0 != class_of[at]).sorted_by_key(|it| it.0);
        let join = |a: (usize, Expr), b: (usize, Expr)| match a.0 == b.0 {
            true => Ok((a.0, *sums.entry((a.1, b.1)).or_insert_with(|| a.1 + b.1))),
            false => Err((a, b)),
        };
        counted.coalesce(join).collect_vec()
    };
    let mut members: Vec<(usize, Vec<(usize, Expr)>)> = Vec::new();
    for (at, &class) in class_of.iter().enumerate() {
        match (members.get(class), merged(at)) {
            (Some((_, first)), own) if *first != own => return None,
            (Some(_), _) => {}
            (None, own) => members.push((at, own)),
        }
    }
    let sides = sides
        .iter()
        .map(|side| members.iter().map(|it| side.constants[it.0]).collect_vec().into())
        .collect();
    let rows = match conserves {
        true => Rows::Conserving(
            members.into_iter().map(|(at, branches)| Row { branches, leak: row(at).1 }).collect(),
        ),
        false => Rows::General(members.into_iter().map(|it| it.1).collect()),
    };
    Some(Equations { rows, wanted: class_of[*wanted], sides })
}
