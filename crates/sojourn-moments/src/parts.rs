//! A family whose parts do not affect each other, solved one part at a time.
//!
//! At any time the parts are independent. Their long-run shares multiply too, unless two of them
//! have periodic cycles and so keep in step; such parts are solved together. A formula in the
//! variables is averaged over one part after another, and equal remainders are averaged once.

use std::sync::OnceLock;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, ExprMap};
use sojourn_graph::{OpenFamily, OpenReward, Reward, Setup, System};
use sojourn_numeric::Tally;
use sojourn_source::{Limit, Result, WarningCause};

use crate::measure::open::{Open, not_given};
use crate::time::is_closed_form;
use crate::{Analysis, Style};

/// A family with more states than this is unfolded only for a measure that needs it.
const MOST_UNFOLDED: usize = 2000;

struct Part {
    /// The positions of its rules.
    rules: Vec<usize>,
    analysis: Analysis,
    /// For each state, the values of the part's variables.
    values: Vec<ExprMap<Expr>>,
}

pub(crate) struct Split {
    pub family: OpenFamily,
    setup: Setup,
    style: Style,
    parts: Vec<Part>,
    /// The parts with those that have periodic cycles as one, if there are several such.
    in_step: OnceLock<Result<Option<Vec<Part>>>>,
}

impl Part {
    fn new(rules: Vec<usize>, setup: &Setup, style: Style) -> Result<Self> {
        let sojourn_graph::Part { states, values } = setup.part(&rules)?.ok_or_else(not_given)?;
        Ok(Self {
            rules,
            analysis: Analysis::of(System::States(states), setup.clone(), style),
            values,
        })
    }

    fn average(&self, reward: &Reward) -> Result<Expr> {
        self.analysis.by_cases(&mut |case| case.average(reward))
    }

    /// Whether its cycles have no fixed period; `None` if that depends on a general law.
    fn is_aperiodic(&self) -> Result<Option<bool>> {
        let chain = self.analysis.long_run()?;
        let of_class = |class: &Vec<usize>| {
            let answers = class.iter().map(|&point| chain.kernel.has_spread(point)).collect_vec();
            [Some(true), None].into_iter().find(|it| answers.contains(it)).unwrap_or(Some(false))
        };
        let answers = chain.closed.iter().map(of_class).collect_vec();
        Ok([Some(false), None].into_iter().find(|it| answers.contains(it)).unwrap_or(Some(true)))
    }
}

/// The probability that a part is in one of the states that a mask marks.
type Probability<'a> = &'a dyn Fn(&Part, &[bool]) -> Result<Expr>;

/// Means of formulas in the variables.
struct Averaging<'a> {
    parts: &'a [Part],
    probability: Probability<'a>,
    split: &'a Split,
    /// By the first part that is left, and the formula.
    means: FxHashMap<(usize, Expr), Expr>,
    probabilities: FxHashMap<(usize, Vec<bool>), Expr>,
}

impl Averaging<'_> {
    /// The mean of `value` over the parts from `first` on.
    fn mean(&mut self, first: usize, value: Expr) -> Result<Expr> {
        let Some(part) = self.parts.get(first).filter(|_| !value.is_constant()) else {
            // Variables that no rule sets keep their first values.
            return Ok(value.substitute_all(&self.split.family.start));
        };
        if let Some(&known) = self.means.get(&(first, value)) {
            return Ok(known);
        }
        self.split.setup.limits().check(Limit::States, self.means.len())?;
        let mut masks = IndexMap::<Expr, Vec<bool>>::new();
        for (state, values) in part.values.iter().enumerate() {
            let rest =
                sojourn_algebra::with_stack(|| self.mean(first + 1, value.substitute_all(values)))?;
            masks.entry(rest).or_insert_with(|| vec![false; part.values.len()])[state] = true;
        }
        let (is_certain, mut terms) = (masks.len() == 1, Vec::new());
        for (rest, mask) in masks.into_iter().filter(|it| !it.0.is_zero()) {
            terms.push(if is_certain { rest } else { self.probability(first, mask)? * rest });
        }
        Ok(*self.means.entry((first, value)).or_insert(terms.into_iter().sum()))
    }

    fn probability(&mut self, part: usize, mask: Vec<bool>) -> Result<Expr> {
        let key = (part, mask);
        let value = self
            .probabilities
            .get(&key)
            .map_or_else(|| (self.probability)(&self.parts[part], &key.1), |&known| Ok(known))?;
        Ok(*self.probabilities.entry(key).or_insert(value))
    }

    /// The mean of `value`, term by term: a sum over the parts has as many values as there are states.
    fn of(&mut self, value: Expr) -> Result<Expr> {
        let of_term = |term: Expr| match term
            .factors()
            .into_iter()
            .filter(|it| it.0.is_sum())
            .exactly_one()
        {
            Ok((sum, 1)) => sum.terms().into_iter().map(|inner| inner * (term / sum)).collect(),
            _ => vec![term],
        };
        value
            .terms()
            .into_iter()
            .flat_map(of_term)
            .map(|term| self.mean(0, term))
            .process_results(|it| it.sum())
    }

    /// For each transition of `part`, the mean over the other parts of what `reward` earns on it.
    fn on_moves(&mut self, part: &Part, reward: &OpenReward) -> Result<Vec<Expr>> {
        let amounts = part.analysis.states()?.graph.raw_edges().iter().map(|edge| {
            let [before, after] = [edge.source(), edge.target()].map(|it| &part.values[it.index()]);
            reward.of_move(edge.weight.label, before, after)
        });
        amounts.map(|amount| self.of(amount)).collect()
    }
}

impl Split {
    /// `None` unless the model is a family of a known size with several parts.
    pub fn new(setup: &Setup, style: Style) -> Option<Self> {
        let groups = setup.independent_rules().ok().filter(|groups| groups.len() > 1)?;
        let family =
            OpenFamily::new(setup).ok()?.filter(|it| it.symbols_in_labels().next().is_none())?;
        let parts = groups
            .into_iter()
            .map(|rules| Part::new(rules, setup, style).ok())
            .collect::<Option<_>>()?;
        Some(Self { family, setup: setup.clone(), style, parts, in_step: OnceLock::new() })
    }

    pub fn is_large(&self) -> bool {
        self.parts.iter().fold(1, |count: usize, part| count.saturating_mul(part.values.len()))
            > MOST_UNFOLDED
    }

    fn averaging<'a>(&'a self, parts: &'a [Part], probability: Probability<'a>) -> Averaging<'a> {
        Averaging {
            parts,
            probability,
            split: self,
            means: FxHashMap::default(),
            probabilities: FxHashMap::default(),
        }
    }

    /// Parts whose long-run shares multiply.
    fn out_of_step(&self) -> Result<&[Part]> {
        let join = || {
            let answers: Vec<Option<bool>> =
                self.parts.iter().map(Part::is_aperiodic).try_collect()?;
            if answers.contains(&None) && answers.iter().filter(|&&it| it != Some(true)).count() > 1
            {
                let warning = "the long run assumes that no general law is a fixed time, with which independent parts may keep in step";
                self.setup.notes().warn(WarningCause::Assumption.warning(warning));
            }
            let rules = self.parts.iter().map(|part| part.rules.clone()).zip(answers);
            let (periodic, others): (Vec<_>, Vec<_>) = rules.partition(|it| it.1 == Some(false));
            let together = periodic.iter().flat_map(|it| it.0.clone()).sorted().collect();
            let groups = others.into_iter().map(|it| it.0).chain([together]);
            (periodic.len() > 1)
                .then(|| groups.map(|rules| Part::new(rules, &self.setup, self.style)).collect())
                .transpose()
        };
        Ok(self
            .in_step
            .get_or_init(join)
            .as_ref()
            .map_err(Clone::clone)?
            .as_deref()
            .unwrap_or(&self.parts))
    }
}

fn share(part: &Part, mask: &[bool]) -> Result<Expr> {
    part.average(&Reward::time_in(mask.iter().copied()))
}

impl Open for Split {
    fn family(&self) -> &OpenFamily {
        &self.family
    }

    fn scaled_averages(&self, rewards: &[&OpenReward]) -> Result<Vec<Expr>> {
        let parts = self.out_of_step()?;
        let mut averaging = self.averaging(parts, &share);
        let mut average = |reward: &OpenReward| {
            let mut terms = vec![averaging.of(reward.per_time)?];
            for part in parts.iter().filter(|_| !reward.on.is_empty() || reward.entering.is_some())
            {
                terms.push(part.average(&Reward {
                    per_state: Vec::new(),
                    per_transition: averaging.on_moves(part, reward)?,
                })?);
            }
            Ok(terms.into_iter().sum())
        };
        rewards.iter().map(|reward| average(reward)).chain([Ok(Expr::one())]).collect()
    }

    /// From R(t), where that is in closed form and dies out.
    fn moment(&self, order: u32) -> Result<Expr> {
        let has_clock = |part: &Part| part.analysis.states().is_ok_and(|it| !it.clocks.is_empty());
        let up = self.family.down()?.select(Expr::zero(), Expr::one());
        let is_worth = order > 0 && (self.is_large() || self.parts.iter().any(has_clock));
        if !is_worth
            || !self.is_never_repaired()?
            || !self.averaging(&self.parts, &share).of(up)?.is_zero()
        {
            return Err(not_given());
        }
        let survival = Some(self.at_time(up, Expr::time())?)
            .filter(|&it| is_closed_form(it))
            .ok_or_else(not_given)?;
        let moment = (Expr::time().powi(order.into()).derivative(Expr::time()) * survival)
            .integral(Expr::infinity(), None);
        if moment.is_undefined() { Err(not_given()) } else { Ok(moment) }
    }

    fn at_time(&self, value: Expr, time: Expr) -> Result<Expr> {
        let at_time = |part: &Part, mask: &[bool]| {
            let inside = Reward::time_in(mask.iter().copied());
            part.analysis.by_cases(&mut |case| case.earned(&inside, Tally::Rate, time))
        };
        self.averaging(&self.parts, &at_time).of(value)
    }

    /// No move of a part leads from down to up, whatever the states of the others are.
    fn is_never_repaired(&self) -> Result<bool> {
        let repairs = OpenReward::entering(self.family.down()?.select(Expr::zero(), Expr::one()));
        let mut possible = self.averaging(&self.parts, &|_, _| Ok(Expr::one()));
        let counts: Vec<Vec<Expr>> =
            self.parts.iter().map(|part| possible.on_moves(part, &repairs)).try_collect()?;
        Ok(counts.iter().flatten().all(|count| count.is_zero()))
    }
}
