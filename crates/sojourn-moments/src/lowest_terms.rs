//! The lowest terms of measures when some rates are small, with no whole formula.
//!
//! What a cycle from the start earns is a sum over paths, in which nothing cancels. Its lowest term
//! comes from the paths with the fewest rare moves alone, so only those are followed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use sojourn_algebra::{Arguments, Definitions, Expr, ExprMap, Measures, PowerTerm};
use sojourn_graph::{Reward, Symbolic, System, Weighting};
use sojourn_mason::{Elimination, Rows};
use sojourn_source::{Limit, Result};

use crate::chain::Chain;
use crate::measure::open::not_given;
use crate::{Analysis, Measure};

/// A model with no more states than this has a whole formula at once.
const FEW_STATES: usize = 24;

/// A lowest term, or `None` for zero.
type Term = Option<PowerTerm>;

fn times(a: PowerTerm, b: PowerTerm) -> PowerTerm {
    PowerTerm { coefficient: a.coefficient * b.coefficient, power: a.power + b.power }
}

fn inverse(a: PowerTerm) -> PowerTerm {
    PowerTerm { coefficient: a.coefficient.powi(-1), power: -a.power }
}

/// The lowest term of a sum of quantities that are not negative.
fn sum(terms: impl IntoIterator<Item = PowerTerm>) -> Term {
    let lowest = terms.into_iter().min_set_by_key(|term| term.power);
    let coefficient = lowest.iter().map(|term| term.coefficient).sum::<Expr>().normal();
    Some(PowerTerm { coefficient, power: lowest.first()?.power })
}

/// The measures of a model, to the lowest order.
pub(crate) struct LowestTerms {
    analysis: Arc<Analysis>,
    small: Vec<Expr>,
    /// How many unknown rests have been handed out.
    rests: AtomicUsize,
}

/// A cycle from the start of a chain until it is there again, or ends.
struct Cycle<'a> {
    chain: &'a Chain,
    small: &'a [Expr],
    known: ExprMap<Term>,
    /// For each point: how long it is stayed in if no clock runs there, and else how often entered.
    weights: Vec<Term>,
}

impl<'a> Cycle<'a> {
    fn lowest(&mut self, value: Expr) -> Result<Term> {
        if !self.known.contains_key(&value) {
            let term = value.lowest_term(self.small)?;
            if term.is_none() && !value.vanishes() {
                return Err(not_given());
            }
            self.known.insert(value, term);
        }
        Ok(self.known[&value])
    }

    /// The branches out of `point` to others as probabilities, and what they were divided by.
    fn moves(&mut self, point: usize) -> Result<(Vec<(usize, PowerTerm)>, Term)> {
        let kernel = &self.chain.kernel;
        let branches =
            kernel.rates(point).map_or_else(|| kernel.branches(point, Weighting::moment(0)), Ok)?;
        let mut moves = Vec::new();
        for (to, gain) in branches.into_iter().filter(|it| it.0 != point) {
            moves.extend(self.lowest(gain)?.map(|term| (to, term)));
        }
        let scale = sum(moves.iter().map(|it| it.1)).map(inverse);
        moves.iter_mut().for_each(|it| it.1 = scale.map_or(it.1, |scale| times(it.1, scale)));
        Ok((moves, scale))
    }

    fn new(chain: &'a Chain, small: &'a [Expr]) -> Result<Self> {
        let (count, start) = (chain.kernel.count(), chain.kernel.start());
        let mut cycle = Self { chain, small, known: ExprMap::default(), weights: Vec::new() };
        let (moves, scales): (Vec<_>, Vec<_>) =
            (0..count).map(|point| cycle.moves(point)).process_results(|it| it.unzip())?;
        let (mut orders, mut pending) =
            (vec![None; count], BinaryHeap::from([Reverse((0, start))]));
        while let Some(Reverse((order, point))) = pending.pop() {
            if orders[point].is_none() {
                orders[point] = Some(order);
                pending.extend(
                    moves[point].iter().map(|(to, term)| Reverse((order + term.power, *to))),
                );
            }
        }
        let (mut inflows, mut graph) = (vec![Vec::new(); count], DiGraph::<(), ()>::default());
        (0..count).for_each(|_| _ = graph.add_node(()));
        for (from, order) in
            orders.iter().enumerate().filter_map(|(from, order)| Some((from, (*order)?)))
        {
            for (to, term) in moves[from]
                .iter()
                .filter(|(to, term)| *to != start && orders[*to] == Some(order + term.power))
            {
                inflows[*to].push((from, term.coefficient));
                graph.extend_with_edges([(from as u32, *to as u32)]);
            }
        }
        let mut visits = vec![Expr::zero(); count];
        for class in kosaraju_scc(&graph).into_iter().rev() {
            let class = class.into_iter().map(|it| it.index()).collect_vec();
            let arrivals = |&point: &usize| match point == start {
                true => Expr::one(),
                false => inflows[point]
                    .iter()
                    .map(|&(from, probability)| visits[from] * probability)
                    .sum::<Expr>()
                    .normal(),
            };
            let (mut values, field) =
                (class.iter().map(arrivals).collect_vec(), &Symbolic::default());
            if class.len() > 1 {
                // A class that only rare moves leave is visited too often for this method.
                let row = |&point: &usize| {
                    inflows[point]
                        .iter()
                        .filter_map(|it| Some((class.iter().position(|&own| own == it.0)?, it.1)))
                        .collect()
                };
                let rows = Rows::General(class.iter().map(row).collect());
                let elimination =
                    Elimination::new(field, rows, 0, chain.setup.limits().get(Limit::Terms))
                        .map_err(|_| not_given())?;
                values = elimination.solve(field, values);
            }
            class.into_iter().zip(values).for_each(|(point, value)| visits[point] = value.normal());
        }
        let weight = |point: usize| {
            let own = PowerTerm { coefficient: visits[point], power: orders[point]? };
            Some(scales[point].map_or(own, |scale| times(own, scale)))
        };
        cycle.weights = (0..count).map(weight).collect();
        Ok(cycle)
    }

    /// What the cycle earns at the points that `counts` picks.
    fn earned(&mut self, reward: &Reward, counts: impl Fn(usize) -> bool) -> Result<Term> {
        let (kernel, mut terms) = (&self.chain.kernel, Vec::new());
        kernel.admit(reward)?;
        for (point, weight) in
            self.weights.clone().into_iter().enumerate().filter(|it| counts(it.0))
        {
            let amount = match kernel.rates(point) {
                Some(_) => kernel.earning_rate(point, reward),
                None => kernel.expect(point, reward, Weighting::moment(0))?,
            };
            terms.extend(
                weight.zip(self.lowest(amount)?).map(|(weight, amount)| times(weight, amount)),
            );
        }
        Ok(sum(terms))
    }
}

impl LowestTerms {
    /// `None` unless `analysis` is of a state model that is large, and has no corners.
    pub fn new(analysis: Arc<Analysis>, small: &[Expr]) -> Option<Self> {
        let system = analysis.unfolded().ok()??;
        let is_large =
            matches!(system, System::States(states) if states.graph.node_count() > FEW_STATES);
        (is_large && system.deciding_quantities().is_empty()).then(|| Self {
            analysis: Arc::clone(&analysis),
            small: small.to_vec(),
            rests: 0.into(),
        })
    }

    /// The quotient of two terms, with its unknown rest.
    fn quotient(&self, above: Term, below: Term) -> Result<Expr> {
        let (above, below) = above.zip(below).ok_or_else(not_given)?;
        let rest = Expr::rest(self.rests.fetch_add(1, Relaxed));
        Ok((above.coefficient / below.coefficient).normal() * (Expr::one() + rest))
    }

    fn mttf(&self) -> Result<Expr> {
        let passage = self.analysis.by_means().passage()?;
        if !passage.is_certain() {
            return Err(not_given());
        }
        let mut cycle = Cycle::new(&passage.chain, &self.small)?;
        let failing = sum(cycle
            .weights
            .iter()
            .zip(&passage.is_down)
            .filter_map(|(weight, &is_down)| weight.filter(|_| is_down)));
        self.quotient(cycle.earned(&passage.chain.time, |point| !passage.is_down[point])?, failing)
    }

    /// The long-run rate of one reward over that of another.
    fn ratio(&self, above: &Reward, below: &Reward) -> Result<Expr> {
        let chain = self.analysis.by_means().long_run()?;
        if !matches!(&chain.closed[..], [class] if class.contains(&chain.kernel.start())) {
            return Err(not_given());
        }
        let mut cycle = Cycle::new(chain, &self.small)?;
        self.quotient(cycle.earned(above, |_| true)?, cycle.earned(below, |_| true)?)
    }
}

impl Measures for LowestTerms {
    fn measure(&self, name: &str, arguments: &mut Arguments<'_>) -> Result<Expr> {
        let states = self.analysis.states()?;
        let average = |reward: Reward| self.ratio(&reward, &states.time());
        match Measure::named(name, arguments.count() > 0).ok_or_else(not_given)? {
            Measure::Mttf | Measure::Mtsf => self.mttf(),
            Measure::Unavailability => average(states.time_spent(false)?),
            Measure::Availability => Ok(Expr::one() - average(states.time_spent(false)?)?),
            Measure::Fraction => average(Reward::time_in(states.labelled(&arguments.word(0)?)?)),
            Measure::Frequency => average(Reward::count_of(states.counted(&arguments.word(0)?)?)),
            Measure::Mtbf => self.ratio(&states.time(), &states.failures()?),
            Measure::Mut => self.ratio(&states.time_spent(true)?, &states.failures()?),
            Measure::Mdt | Measure::Mttr => {
                self.ratio(&states.time_spent(false)?, &states.failures()?)
            }
            _ => Err(not_given()),
        }
    }

    fn in_full(&self) -> Option<Arc<dyn Measures>> {
        Some(Arc::clone(&self.analysis) as _)
    }

    fn under(&self, definitions: Arc<Definitions>) -> Arc<dyn Measures> {
        Measures::under(&*self.analysis, definitions)
    }
}
