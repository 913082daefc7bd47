//! Formulas in the variables of a family, as decision diagrams over its independent parts.
//!
//! The state of one part after another is put in. Equal remainders are one node, so that the test
//! for k out of n units has about kn nodes.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, ExprMap};
use sojourn_source::{Limit, Limits, Result};

/// A function of the parts' states. It names others by their indices in [`Decisions::nodes`].
#[derive(Clone, Debug)]
pub enum Decision {
    /// One that depends on none of them.
    Value(Expr),
    /// A sum.
    Sum(Vec<usize>),
    /// Another function for each state of one part.
    ByState {
        /// The part.
        part: usize,
        /// The functions.
        next: Vec<usize>,
    },
}

/// Decision diagrams that share their nodes.
pub struct Decisions<'a> {
    /// For each part and each of its states, the values of its variables.
    values: Vec<&'a [ExprMap<Expr>]>,
    /// Variables that no rule sets keep these values.
    start: &'a ExprMap<Expr>,
    limits: Limits,
    nodes: Vec<Decision>,
    /// By the first part that is left, and the formula.
    known: FxHashMap<(usize, Expr), usize>,
}

impl<'a> Decisions<'a> {
    /// None yet, for parts with these `values` in their states, and the variables at the `start`.
    pub fn new(values: Vec<&'a [ExprMap<Expr>]>, start: &'a ExprMap<Expr>, limits: Limits) -> Self {
        Self { values, start, limits, nodes: Vec::new(), known: FxHashMap::default() }
    }

    /// The nodes so far, each after those that it uses.
    pub fn nodes(&self) -> &[Decision] {
        &self.nodes
    }

    /// Adds `node`, and gives its index.
    pub fn add(&mut self, node: Decision) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The node of `formula`, term by term: a sum over the parts has as many values as there are states.
    pub fn of(&mut self, formula: Expr) -> Result<usize> {
        let opened = |term: Expr| match term
            .factors()
            .into_iter()
            .filter(|it| it.0.is_sum())
            .exactly_one()
        {
            Ok((sum, 1)) => sum.terms().into_iter().map(|inner| inner * (term / sum)).collect(),
            _ => vec![term],
        };
        let terms = formula.terms().into_iter().flat_map(opened);
        let terms: Vec<usize> = terms.map(|term| self.over(0, term)).try_collect()?;
        Ok(if let [only] = terms[..] { only } else { self.add(Decision::Sum(terms)) })
    }

    /// The node of `formula` over the parts from `first` on.
    fn over(&mut self, first: usize, formula: Expr) -> Result<usize> {
        let first = if formula.is_constant() { self.values.len() } else { first };
        if let Some(&known) = self.known.get(&(first, formula)) {
            return Ok(known);
        }
        self.limits.check(Limit::States, self.known.len())?;
        let node = match self.values.get(first).copied() {
            None => self.add(Decision::Value(formula.substitute_all(self.start))),
            Some(states) => {
                let rest = |values| {
                    sojourn_algebra::with_stack(|| {
                        self.over(first + 1, formula.substitute_all(values))
                    })
                };
                let next: Vec<usize> = states.iter().map(rest).try_collect()?;
                match next.iter().all_equal_value() {
                    Ok(&only) => only,
                    Err(_) => self.add(Decision::ByState { part: first, next }),
                }
            }
        };
        Ok(*self.known.entry((first, formula)).or_insert(node))
    }
}
