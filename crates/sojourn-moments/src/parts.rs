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
use sojourn_graph::{
    Decision, Decisions, OpenFamily, OpenReward, Reward, Setup, StateGraph, System,
};
use sojourn_numeric::Tally;
use sojourn_source::{Cause, Limit, Result, WarningCause};

use crate::arrival::never;
use crate::measure::open::{Open, not_given};
use crate::time::is_closed_form;
use crate::{Analysis, Style};

/// A family with more states than this is unfolded only for a measure that needs it.
const MOST_UNFOLDED: usize = 2000;

/// One of the independent parts of a family.
pub struct Part {
    /// The positions of its rules.
    rules: Vec<usize>,
    analysis: Analysis,
    /// For each state, the values of the part's variables.
    values: Vec<ExprMap<Expr>>,
}

/// A family as its independent parts.
pub struct Split {
    /// Its labels and rewards.
    pub family: OpenFamily,
    setup: Setup,
    style: Style,
    parts: Vec<Part>,
    /// The parts with those that have periodic cycles as one, if there are several such.
    in_step: OnceLock<Result<Option<Vec<Part>>>>,
    side_by_side: OnceLock<System>,
    is_repaired: OnceLock<Result<bool>>,
}

impl Part {
    fn new(rules: Vec<usize>, setup: &Setup, style: Style) -> Result<Self> {
        let sojourn_graph::Part { states, values } = setup.part(&rules)?.ok_or_else(not_given)?;
        let analysis = Analysis::of(System::States(states), setup.clone(), style);
        Ok(Self { rules, analysis, values })
    }

    /// Its states, which go by its own variables and have no labels.
    pub fn states(&self) -> Result<&StateGraph> {
        self.analysis.states()
    }

    /// What `reward` earns on each of its transitions, in the variables of the other parts.
    pub fn on_moves(&self, reward: &OpenReward) -> Vec<Expr> {
        let edges = self.states().into_iter().flat_map(|states| states.graph.raw_edges());
        let amounts = edges.map(|edge| {
            let [before, after] = [edge.source(), edge.target()].map(|it| &self.values[it.index()]);
            reward.of_move(edge.weight.label, before, after)
        });
        amounts.collect()
    }

    /// The long-run share of time in the states that `mask` marks.
    pub fn share(&self, mask: &[bool]) -> Result<Expr> {
        self.average(&Reward::time_in(mask.iter().copied()))
    }

    /// The probability of being in one of them at `time`.
    pub fn probability_at(&self, mask: &[bool], time: Expr) -> Result<Expr> {
        let inside = Reward::time_in(mask.iter().copied());
        self.analysis.by_cases(&mut |case| case.earned(&inside, Tally::Rate, time))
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
    decisions: Decisions<'a>,
    /// Of the nodes of `decisions`, as far as they have been asked for.
    means: Vec<Expr>,
    probabilities: FxHashMap<(usize, Vec<bool>), Expr>,
}

impl Averaging<'_> {
    fn of(&mut self, formula: Expr) -> Result<Expr> {
        let root = self.decisions.of(formula)?;
        while let Some(node) = self.decisions.nodes().get(self.means.len()).cloned() {
            let mean = match node {
                Decision::Value(value) => value,
                Decision::Sum(terms) => terms.iter().map(|&term| self.means[term]).sum(),
                Decision::ByState { part, next } => self.over_states(part, &next)?,
            };
            self.means.push(mean);
        }
        Ok(self.means[root])
    }

    /// The mean of the nodes that are `next` for each state of `part`.
    fn over_states(&mut self, part: usize, next: &[usize]) -> Result<Expr> {
        let mut masks = IndexMap::<Expr, Vec<bool>>::new();
        for (state, &node) in next.iter().enumerate() {
            masks.entry(self.means[node]).or_insert_with(|| vec![false; next.len()])[state] = true;
        }
        let (is_certain, mut terms) = (masks.len() == 1, Vec::new());
        for (rest, mask) in masks.into_iter().filter(|it| !it.0.is_zero()) {
            terms.push(if is_certain { rest } else { self.probability(part, mask)? * rest });
        }
        Ok(terms.into_iter().sum())
    }

    fn probability(&mut self, part: usize, mask: Vec<bool>) -> Result<Expr> {
        let key = (part, mask);
        let value = self
            .probabilities
            .get(&key)
            .map_or_else(|| (self.probability)(&self.parts[part], &key.1), |&known| Ok(known))?;
        Ok(*self.probabilities.entry(key).or_insert(value))
    }

    /// For each transition of `part`, the mean over the other parts of what `reward` earns on it.
    fn on_moves(&mut self, part: &Part, reward: &OpenReward) -> Result<Vec<Expr>> {
        part.on_moves(reward).into_iter().map(|amount| self.of(amount)).collect()
    }
}

impl Split {
    /// `None` unless the model is a family of a known size with several parts.
    pub(crate) fn new(setup: &Setup, style: Style) -> Option<Self> {
        let groups = setup.independent_rules().ok().filter(|groups| groups.len() > 1)?;
        let family =
            OpenFamily::new(setup).ok()?.filter(|it| it.symbols_in_labels().next().is_none())?;
        let parts = groups
            .into_iter()
            .map(|rules| Part::new(rules, setup, style).ok())
            .collect::<Option<_>>()?;
        let (in_step, side_by_side, is_repaired) = Default::default();
        Some(Self {
            family,
            setup: setup.clone(),
            style,
            parts,
            in_step,
            side_by_side,
            is_repaired,
        })
    }

    /// The parts, in the order of their first rules.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The states of one part after another, as one graph that is only to be shown.
    pub fn side_by_side(&self) -> &System {
        let parts = self.parts.iter().flat_map(Part::states);
        self.side_by_side.get_or_init(|| System::States(StateGraph::side_by_side(parts)))
    }

    /// The state in which each part starts, among those side by side.
    pub fn starts(&self) -> Vec<usize> {
        let firsts = self
            .parts
            .iter()
            .scan(0, |count, part| Some(std::mem::replace(count, *count + part.values.len())));
        firsts.collect()
    }

    /// The combinations of states in which the parts can stay.
    fn combinations(&self) -> usize {
        let lasting = |it: &StateGraph| {
            it.graph.node_indices().filter(|&state| !it.is_instant(state)).count()
        };
        self.parts.iter().flat_map(Part::states).map(lasting).fold(1, usize::saturating_mul)
    }

    /// Whether the whole is too large to be unfolded unasked, or cannot be at all.
    pub(crate) fn is_large(&self) -> bool {
        self.combinations() > MOST_UNFOLDED || self.setup.model().has_draws()
    }

    /// Fails if the whole has too many states to be unfolded.
    pub(crate) fn check_size(&self) -> Result<()> {
        self.setup.limits().check(Limit::States, self.combinations()).map_err(|error| {
            error.help(format!("this needs all states of the {} independent parts together", self.parts.len()))
                .help("`solve` takes them one at a time for the long run and for `availability(t)`, and `simulate` for any measure")
        })
    }

    /// Decision diagrams over the parts.
    pub fn decisions(&self) -> Decisions<'_> {
        self.decisions_over(&self.parts)
    }

    fn decisions_over<'a>(&'a self, parts: &'a [Part]) -> Decisions<'a> {
        let values = parts.iter().map(|part| &part.values[..]).collect();
        Decisions::new(values, &self.family.start, *self.setup.limits())
    }

    /// The mean of a `formula` in the variables, if the states [side by side](Self::side_by_side)
    /// have these `probabilities`.
    pub fn mean(&self, formula: Expr, probabilities: &[Expr]) -> Result<Expr> {
        let of_states = |part: &Part, mask: &[bool]| {
            let before = self.parts.iter().take_while(|it| it.rules != part.rules);
            let own = probabilities.iter().skip(before.map(|it| it.values.len()).sum());
            Ok(own.zip(mask).filter(|it| *it.1).map(|it| *it.0).sum())
        };
        self.averaging(&self.parts, &of_states).of(formula)
    }

    /// Whether some move of a part leads from down to up, for some states of the others.
    pub fn is_repaired(&self) -> Result<bool> {
        self.is_repaired.get_or_init(|| self.has_repair()).clone()
    }

    fn has_repair(&self) -> Result<bool> {
        let repairs = OpenReward::entering(self.family.up()?);
        let mut possible = self.averaging(&self.parts, &|_, _| Ok(Expr::one()));
        let counts: Vec<Vec<Expr>> =
            self.parts.iter().map(|part| possible.on_moves(part, &repairs)).try_collect()?;
        Ok(counts.iter().flatten().any(|count| !count.is_zero()))
    }

    fn averaging<'a>(&'a self, parts: &'a [Part], probability: Probability<'a>) -> Averaging<'a> {
        let (means, probabilities) = Default::default();
        Averaging {
            parts,
            probability,
            decisions: self.decisions_over(parts),
            means,
            probabilities,
        }
    }

    /// Whether the moments of the time to failure follow from the parts.
    pub fn has_moments(&self) -> bool {
        let unheard = Self::new(&self.setup.unheard(), self.style);
        unheard.is_some_and(|it| it.moment(1).is_ok())
    }

    /// Fails if the long run of some parts depends on their keeping in step, and they are many.
    pub(crate) fn check_periods(&self) -> Result<()> {
        if self.parts.iter().all(|part| part.is_aperiodic().is_ok()) {
            self.out_of_step().map(drop)
        } else {
            Ok(())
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
            let sizes = self
                .parts
                .iter()
                .filter(|part| periodic.iter().any(|it| it.0 == part.rules))
                .map(|it| it.values.len());
            if periodic.len() > 1
                && (sizes.fold(1, usize::saturating_mul) > MOST_UNFOLDED
                    || self.setup.model().has_draws())
            {
                return Err(Cause::Unsupported
                    .error(format!("{} parts have periodic cycles, and so keep in step: their long-run shares do not multiply", periodic.len()))
                    .help("put times that end together on one clock, or use `sojourn simulate`"));
            }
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

impl Open for Split {
    fn family(&self) -> &OpenFamily {
        &self.family
    }

    fn scaled_averages(&self, rewards: &[&OpenReward]) -> Result<Vec<Expr>> {
        let parts = self.out_of_step()?;
        let mut averaging = self.averaging(parts, &Part::share);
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
        let up = self.family.up()?;
        let is_worth = order > 0 && (self.is_large() || self.parts.iter().any(has_clock));
        if !is_worth || self.is_repaired()? {
            return Err(not_given());
        }
        if !self.averaging(&self.parts, &Part::share).of(up)?.is_zero() {
            let lasting = self.averaging(self.out_of_step()?, &Part::share).of(up)?;
            let is_sure = lasting.constant_sign().is_some_and(|it| it.is_gt());
            return is_sure
                .then(|| never(Expr::one() - lasting, "`down`", &self.setup))
                .ok_or_else(not_given);
        }
        let survival = Some(self.at_time(up, Expr::time())?)
            .filter(|&it| is_closed_form(it))
            .ok_or_else(not_given)?;
        let moment = (Expr::time().powi(order.into()).derivative(Expr::time()) * survival)
            .integral(Expr::infinity(), None);
        if moment.is_undefined() { Err(not_given()) } else { Ok(moment) }
    }

    fn at_time(&self, value: Expr, time: Expr) -> Result<Expr> {
        self.averaging(&self.parts, &|part, mask| part.probability_at(mask, time)).of(value)
    }

    fn is_never_repaired(&self) -> Result<bool> {
        Ok(!self.is_repaired()?)
    }
}
