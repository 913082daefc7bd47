//! One formula for every size of a family.
//!
//! Three kinds are solved, each known by its structure: one variable that moves by one (`line`,
//! solved in `counter`), states that differ only in an index (`indexed`), and variables that move one
//! way (`one_way`). Each says for which sizes its reasoning holds. A formula is then compared with the
//! ordinary derivation at a few small sizes.

mod counter;
mod indexed;
mod line;
mod one_way;
mod problem;

use std::cell::RefCell;

use itertools::Itertools;
use sojourn_algebra::{Arguments, Expr, Polyhedron};
use sojourn_graph::{OpenFamily, OpenReward, OpenRule, Setup};
use sojourn_source::{Cause, Error, ErrorKind, Result, WarningCause};

use crate::measure::open::{self, Open, not_given};
use crate::{Analysis, Measure, Style};
use problem::{Problem, Question, reason};

/// At how many sizes a formula is compared, and at how few if the model is valid at no more.
const COMPARISONS: std::ops::RangeInclusive<usize> = 2..=4;
/// The sizes that are tried are among so many, or with several symbols so many combinations.
const SIZES_TRIED: usize = 125;

/// A value for each size.
pub type Sizes = Vec<(Expr, i64)>;

/// A family that cannot be unfolded for want of a size.
pub(crate) struct AnySize {
    pub family: OpenFamily,
    rules: Result<Vec<OpenRule>>,
    sizes: Vec<Expr>,
    setup: Setup,
    /// Why it cannot be unfolded.
    obstacle: Error,
}

/// The derivation of one measure, with what it has assumed so far.
struct Derivation<'a> {
    model: &'a AnySize,
    sizes: RefCell<Polyhedron>,
    needs_distinct_rates: RefCell<bool>,
}

impl Derivation<'_> {
    fn ask(&self, question: Question) -> Result<Vec<Expr>> {
        let (AnySize { family, rules, setup, .. }, sizes) =
            (self.model, &self.sizes.borrow().clone());
        let rules = rules.as_ref().map_err(Clone::clone)?;
        let problem = Problem { family, rules, sizes, setup, question };
        let first = if rules.iter().any(|rule| rule.range.is_some()) {
            indexed::solve
        } else {
            counter::solve
        };
        let answer = first(problem).or_else(|first| {
            one_way::solve(problem).map_err(|second| match first.message() == second.message() {
                true => first,
                false => reason(&format!("{}, and {}", first.message(), second.message())),
            })
        })?;
        self.sizes.replace(answer.sizes);
        *self.needs_distinct_rates.borrow_mut() |= answer.needs_distinct_rates;
        Ok(answer.values)
    }
}

impl Open for Derivation<'_> {
    fn family(&self) -> &OpenFamily {
        &self.model.family
    }

    fn scaled_averages(&self, rewards: &[&OpenReward]) -> Result<Vec<Expr>> {
        self.ask(Question::Averages(rewards))
    }

    fn moment(&self, order: u32) -> Result<Expr> {
        if order == 1 { self.total(&OpenReward::per_time(Expr::one())) } else { Err(not_given()) }
    }

    fn total(&self, reward: &OpenReward) -> Result<Expr> {
        self.model.family.down()?;
        Ok(self.ask(Question::Total(reward))?[0])
    }

    fn transform(&self) -> Result<Expr> {
        self.model.family.down()?;
        Ok(self.ask(Question::Transform)?[0])
    }
}

/// `sizes` as in `N = 3, M = 1`.
pub fn sizes_in_words(sizes: &Sizes) -> String {
    sizes.iter().map(|(size, value)| format!("{size} = {value}")).join(", ")
}

/// That none of `conditions` is negative, as in `M >= 0 and N >= 1 + M`.
pub fn conditions_in_words(conditions: &[Expr]) -> String {
    let in_words = |condition: &Expr| {
        let (left, right) = condition.as_difference();
        if left.is_constant() { format!("{right} <= {left}") } else { format!("{left} >= {right}") }
    };
    conditions.iter().map(in_words).sorted().dedup().join(" and ")
}

/// Small values for `symbols` that meet `conditions`, the smallest first.
pub fn small_sizes(symbols: &[Expr], conditions: &Polyhedron) -> Vec<Sizes> {
    let count = (1..)
        .find(|&count: &usize| count.saturating_pow(symbols.len() as u32) >= SIZES_TRIED)
        .filter(|_| !symbols.is_empty());
    let all =
        symbols.iter().map(|&size| (0..count.unwrap_or(0) as i64).map(move |value| (size, value)));
    let holds_by = |sizes: &Sizes, margin: i64| {
        let values = sizes.iter().map(|&(size, value)| (size, value.into())).collect();
        conditions.conditions().iter().all(|it| {
            (it.substitute_all(&values) - margin.into())
                .constant_sign()
                .is_none_or(|sign| sign.is_ge())
        })
    };
    let valid = all.multi_cartesian_product().filter(|sizes| holds_by(sizes, 0));
    let mut ordered =
        valid.sorted_by_key(|sizes| sizes.iter().map(|it| it.1).sum::<i64>()).collect_vec();
    // With several sizes, most small values lie on an edge, where whole sums are empty.
    if let ([_, _, ..], [_, later @ ..]) = (symbols, &mut ordered[..]) {
        later
            .sort_by_key(|sizes| !(holds_by(sizes, 1) && sizes.iter().map(|it| it.1).all_unique()));
    }
    ordered
}

impl AnySize {
    /// `None` unless the model of `setup` is a family, and `obstacle` its want of a size.
    pub fn new(setup: &Setup, obstacle: Error) -> Option<Self> {
        let Cause::NeedsValue(missing) = obstacle.cause() else { return None };
        let family = OpenFamily::new(setup).ok()??;
        let rules = family.rules();
        let of_rule = |rule: &OpenRule| {
            let whole = rule
                .range
                .into_iter()
                .flatten()
                .chain(rule.targets.values().copied())
                .chain([rule.guard]);
            whole.chain(rule.weight.sizes()).chain(rule.weight.switches()).collect_vec()
        };
        let whole = rules
            .iter()
            .flatten()
            .flat_map(of_rule)
            .chain(family.start.values().copied())
            .chain(family.symbols_in_labels());
        let symbols = whole
            .flat_map(Expr::unknowns)
            .filter(|it| !family.variables.contains(it))
            .filter_map(Expr::as_symbol);
        let missing = missing.iter().map(|name| sojourn_algebra::Name::new(name));
        let sizes = symbols.chain(missing).sorted().dedup().map(Expr::from).collect();
        Some(Self { family, rules, sizes, setup: setup.clone(), obstacle })
    }

    pub fn sizes(&self) -> &[Expr] {
        &self.sizes
    }

    /// What the conditions in the rules, and that for failure, compare with zero.
    pub fn switches(&self) -> Vec<Expr> {
        let formulas = self.rules.iter().flatten().flat_map(|rule| [rule.guard, rule.weight]);
        formulas.chain(self.family.down()).flat_map(Expr::switches).collect()
    }

    fn refusal(&self, why: &str) -> Error {
        self.obstacle.clone().help(format!("there is no formula for any size: {why}"))
    }

    /// Whether `formula` is what the ordinary derivation gives at `sizes`; `None` if that fails.
    fn agrees(
        &self,
        formula: Expr,
        sizes: &Sizes,
        measure: Measure,
        arguments: &mut Arguments,
    ) -> Result<Option<bool>> {
        let model = Analysis::new(self.setup.at_sizes(sizes)?.unheard(), Style::Direct);
        let ordinary = match model.system().and_then(|_| model.derive(measure, arguments)) {
            Err(error) if error.kind() == ErrorKind::Input => return Ok(None),
            ordinary => ordinary?,
        };
        let own = formula.at_sizes(sizes, self.setup.limits())?;
        Ok(Some(!ordinary.is_infinite() && (own.unnamed() - ordinary.unnamed()).vanishes()))
    }

    pub fn derive(&self, measure: Measure, arguments: &mut Arguments) -> Result<Expr> {
        let whole = self.sizes.iter().fold(Polyhedron::default(), |all, &size| all.with(size));
        let derivation =
            Derivation { model: self, sizes: whole.into(), needs_distinct_rates: false.into() };
        let formula =
            open::derive(&derivation, measure, arguments).map_err(|error| match error.cause() {
                Cause::Unsupported | Cause::NeedsValue(_) => self.refusal(error.message()),
                _ => error,
            })?;
        let (mut conditions, mut agreed) = (derivation.sizes.into_inner().reduced(), Vec::new());
        for sizes in small_sizes(&self.sizes, &conditions) {
            match self.agrees(formula, &sizes, measure, arguments)? {
                Some(false) => {
                    return Err(self.refusal(&format!(
                        "the one that was found fails at {}",
                        sizes_in_words(&sizes)
                    )));
                }
                verdict => agreed.extend(verdict.map(|_| sizes)),
            }
            if agreed.len() == *COMPARISONS.end() {
                break;
            }
        }
        if agreed.len() < *COMPARISONS.start() {
            return Err(self.refusal("the model is valid at too few small sizes to confirm one"));
        }
        // The size below the least is settled by trying it.
        if let (&[(size, least @ 2..)], [_]) = (&agreed[0][..], conditions.conditions())
            && conditions.implies(size - least.into())
            && !conditions.with(Expr::from(least) - size).is_empty()
            && self
                .agrees(formula, &vec![(size, least - 1)], measure, arguments)
                .is_ok_and(|it| it == Some(true))
        {
            conditions = Polyhedron::default().with(size - (least - 1).into());
            agreed.insert(0, vec![(size, least - 1)]);
        }
        let rates = if derivation.needs_distinct_rates.into_inner() {
            "the rates of the counts are positive and all differ"
        } else {
            "every rate is positive"
        };
        let warning = format!(
            "`{}` holds for whole {}, if {rates}; it agrees with the ordinary derivation at {}",
            measure.name(),
            conditions_in_words(conditions.conditions()),
            agreed.iter().map(sizes_in_words).join("; "),
        );
        let mut notes = self.setup.notes();
        notes.warn(WarningCause::ValidSizes.warning(warning));
        notes.whole_and_not_negative.extend(conditions.conditions());
        Ok(formula)
    }
}
