//! The chain of regeneration points of a state model, and the equations on it.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, Quantity};
use sojourn_graph::{Kernel, Reward, Setup, StateGraph, Weighting};
use sojourn_mason::{Equations, RightSide, Row, Rows, Solution};
use sojourn_source::{Cause, Result};

use crate::paper::{self, Purpose, RowSums};
use crate::{Indices, Style};

/// A class with fewer points is solved by elimination, which gains from a cut.
const LEAST_UNCUT: usize = 2000;

/// A gain with more parts is longer as one fraction than as it is derived.
const MOST_REDUCED: usize = 30;

/// A kernel with its classes.
pub(crate) struct Chain {
    pub kernel: Kernel,
    pub setup: Setup,
    pub style: Style,
    /// The points that can be reached, in order.
    pub reached: Vec<usize>,
    /// The classes that are never left, each in order.
    pub closed: Vec<Vec<usize>>,
    /// One per unit of time, in any state.
    pub time: Reward,
    indices: Option<Indices>,
}

/// Equations over some points, before their right sides are known. The equation of a point where no
/// clock runs may be multiplied through by its total rate, which keeps fractions out of it.
pub(crate) struct Block<'a> {
    chain: &'a Chain,
    pub points: &'a [usize],
    pub rows: FxHashMap<usize, usize>,
    s: Expr,
    /// Whether equations are in gains, as in Mason's formula, and not free of subtraction.
    in_gains: bool,
    /// For each row, its branches to any point.
    pub branches: Vec<Vec<(usize, Expr)>>,
    /// For each row, whether it is multiplied through.
    pub is_scaled: Vec<bool>,
}

impl Chain {
    pub fn new(states: &StateGraph, stopped: &[bool], setup: &Setup, style: Style) -> Result<Self> {
        let kernel = Kernel::new(states, stopped, setup)?;
        let mut graph = DiGraph::<(), ()>::default();
        (0..kernel.count()).for_each(|_| _ = graph.add_node(()));
        let (mut is_reached, mut pending) = (vec![false; kernel.count()], vec![kernel.start()]);
        while let Some(point) = pending.pop() {
            if !std::mem::replace(&mut is_reached[point], true) {
                let successors = kernel.successors(point);
                graph.extend_with_edges(successors.iter().map(|&next| (point as u32, next as u32)));
                pending.extend(successors);
            }
        }
        let (mut class_of, mut closed) = (vec![usize::MAX; kernel.count()], Vec::new());
        for (class, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.iter().for_each(|member| class_of[member.index()] = class);
            if is_reached[members[0].index()]
                && members
                    .iter()
                    .flat_map(|&member| graph.neighbors(member))
                    .all(|next| class_of[next.index()] == class)
            {
                let mut points: Vec<usize> = members.iter().map(|member| member.index()).collect();
                points.sort_unstable();
                closed.push(points);
            }
        }
        closed.sort();
        let reached = (0..kernel.count()).filter(|&point| is_reached[point]).collect();
        let indices = style.is_named().then(|| Indices::of_kernel(&kernel, states));
        Ok(Self {
            kernel,
            setup: setup.clone(),
            style,
            reached,
            closed,
            time: states.time(),
            indices,
        })
    }

    fn named(&self, value: Expr, name: &str, quantity: Quantity) -> Expr {
        // Beside p₀₂ = 1 − τ, a paper has p₀₁ and not τ.
        if self.style == Style::Paper && value.as_symbol().is_some() {
            paper::labelled(value, name, quantity)
        } else if self.style == Style::Paper {
            paper::named(value, name, quantity)
        } else {
            value.named(name, quantity)
        }
    }

    /// The reached points that are in none of `classes`.
    pub fn outside<'c>(&self, classes: impl IntoIterator<Item = &'c Vec<usize>>) -> Vec<usize> {
        let mut is_inside = vec![false; self.kernel.count()];
        classes.into_iter().flatten().for_each(|&point| is_inside[point] = true);
        self.reached.iter().copied().filter(|&point| !is_inside[point]).collect()
    }

    /// The equations over `points` for transforms at `s`, or with zero for means.
    pub fn block<'a>(&'a self, points: &'a [usize], s: Expr, in_gains: bool) -> Result<Block<'a>> {
        let in_gains = in_gains || self.style.is_named();
        let (mut branches, mut is_scaled) = (Vec::new(), Vec::new());
        for &point in points {
            let rates = self.kernel.rates(point).filter(|rates| !in_gains || rates.is_empty());
            is_scaled.push(rates.is_some());
            let mut row =
                rates.map_or_else(|| self.kernel.branches(point, Weighting::at(s)), Ok)?;
            if let Some(indices) = &self.indices {
                let (stem, quantity) = match s.is_zero() {
                    true => ("p", Quantity::TransitionProbability),
                    false => ("q", Quantity::Gain),
                };
                // As derived, a gain is often shorter than as one fraction.
                let reduced = |gain: Expr| match self.style {
                    Style::Paper
                        if gain.size() > MOST_REDUCED && !gain.is_shown_equal(Expr::one()) =>
                    {
                        gain
                    }
                    Style::Paper => std::cmp::min_by_key(gain.normal(), gain, |it| it.size()),
                    _ => gain.normal(),
                };
                row.iter_mut().for_each(|(to, gain)| {
                    *gain = self.named(reduced(*gain), &indices.pair(stem, point, *to), quantity)
                });
            }
            branches.push(row);
        }
        Ok(Block {
            chain: self,
            points,
            rows: points.iter().copied().zip(0..).collect(),
            s,
            in_gains,
            branches,
            is_scaled,
        })
    }
}

/// What `reward` earns is a time, a count or any other amount.
pub(crate) fn quantity_earned(reward: &Reward) -> Quantity {
    let are_marks = |all: &[Expr]| all.iter().all(|it| it.is_zero() || *it == Expr::one());
    match (&reward.per_state[..], &reward.per_transition[..]) {
        (per_state, []) if are_marks(per_state) => Quantity::TimeSpent,
        ([], per_transition) if are_marks(per_transition) => Quantity::Count,
        _ => Quantity::Amount,
    }
}

impl Block<'_> {
    /// What `reward` earns from each point to the next. `stem` names the amounts, in the style
    /// that names things.
    pub fn earned(&self, reward: &Reward, stem: &str) -> Result<Vec<Expr>> {
        let Chain { kernel, indices, time, .. } = self.chain;
        kernel.admit(reward)?;
        let of_row = |(&point, &is_scaled): (&usize, &bool)| {
            let amount = if is_scaled {
                kernel.earning_rate(point, reward)
            } else {
                kernel.expect(point, reward, Weighting::at(self.s))?
            };
            let is_paper = self.chain.style == Style::Paper;
            let is_simple =
                !is_paper && (is_scaled || (amount.size() <= 2 && !amount.has_integral()));
            let Some(indices) = indices.as_ref().filter(|_| !is_simple) else { return Ok(amount) };
            let is_sojourn_time = self.s.is_zero()
                && !is_scaled
                && amount == kernel.expect(point, time, Weighting::at(self.s))?;
            // A count of transitions is often one of their probabilities.
            let mut gains = self.branches[self.rows[&point]]
                .iter()
                .map(|branch| branch.1)
                .filter(|_| is_paper && !is_sojourn_time);
            if let Some(gain) = gains.find(|gain| gain.is_shown_equal(amount)) {
                return Ok(gain);
            }
            let (stem, quantity) = if is_sojourn_time {
                ("xi", Quantity::SojournTime)
            } else {
                (stem, if self.s.is_zero() { quantity_earned(reward) } else { Quantity::Amount })
            };
            Ok(self.chain.named(amount, &indices.single(stem, point), quantity))
        };
        self.points.iter().zip(&self.is_scaled).map(of_row).collect()
    }

    /// The gain from each point straight into the points that `counts` picks.
    pub fn gains_into(&self, counts: impl Fn(usize) -> bool) -> Vec<Expr> {
        self.branches
            .iter()
            .map(|row| row.iter().filter(|branch| counts(branch.0)).map(|branch| branch.1).sum())
            .collect()
    }

    /// The `branches` out of `point`, weighted by a power of their time, for the unknowns here. Each
    /// comes with its row, and has a name in the papers' form.
    pub fn timed(
        &self,
        point: usize,
        order: usize,
        branches: &[(usize, Expr)],
    ) -> Vec<(usize, Expr)> {
        let indices = self.chain.indices.as_ref().filter(|_| self.chain.style == Style::Paper);
        let named = |to: usize, moment: Expr| {
            indices.map_or(moment, |indices| {
                let name = paper::of_order(indices.pair("b", point, to), order);
                paper::named(moment, &name, Quantity::BranchMoment)
            })
        };
        branches
            .iter()
            .filter_map(|&(to, it)| Some((*self.rows.get(&to)?, named(to, it))))
            .collect()
    }

    /// The moment of this `order` of the time from `point` to the next.
    pub fn sojourn_moment(&self, point: usize, order: usize) -> Result<Expr> {
        let Chain { kernel, indices, time, style, .. } = self.chain;
        let moment = Expr::from(order as i64)
            * kernel.expect(point, time, Weighting::moment(order as u32 - 1))?;
        Ok(indices.as_ref().filter(|_| *style == Style::Paper).map_or(moment, |indices| {
            let name = paper::of_order(indices.single("xi", point), order);
            paper::named(moment, &name, Quantity::SojournMoment)
        }))
    }

    /// Solves for the point `wanted`. In the long run, a return to it counts as leaving.
    pub fn solve(
        &self,
        wanted: usize,
        purpose: Purpose,
        sides: Vec<RightSide<Expr>>,
    ) -> Result<Solution<Expr>> {
        // In numbers, a class that is left whole has the same numerators, and needs no digits of the
        // probability of a return to `wanted`, which may be all but never visited.
        let is_numeric = || self.branches.iter().flatten().all(|branch| branch.1.is_constant());
        let is_cut = purpose == Purpose::LongRun
            && (self.in_gains || self.points.len() < LEAST_UNCUT || !is_numeric());
        let inside = |to: usize| self.rows.get(&to).copied().filter(|_| !(is_cut && to == wanted));
        let onward = |row: &Vec<(usize, Expr)>| {
            row.iter().filter_map(|&(to, gain)| Some((inside(to)?, gain))).collect::<Vec<_>>()
        };
        let sojourn_times = || {
            if self.s.is_zero() {
                Ok(vec![Expr::zero(); self.points.len()])
            } else {
                self.earned(&self.chain.time, "w")
            }
        };
        let rows = if self.in_gains {
            // A point with no way out has the equation s·x = b.
            let absorbing = |row: usize| {
                vec![(row, Expr::one() - if self.s.is_zero() { Expr::one() } else { self.s })]
            };
            Rows::General(
                self.branches
                    .iter()
                    .enumerate()
                    .map(|(at, row)| if self.is_scaled[at] { absorbing(at) } else { onward(row) })
                    .collect(),
            )
        } else {
            let leaks = self
                .gains_into(|to| inside(to).is_none())
                .into_iter()
                .zip(sojourn_times()?)
                .map(|(leaving, sojourn_time)| leaving + self.s * sojourn_time);
            Rows::Conserving(
                self.branches
                    .iter()
                    .zip(leaks)
                    .map(|(row, leak)| Row { branches: onward(row), leak })
                    .collect(),
            )
        };
        let equations = Equations { rows, wanted: self.rows[&wanted], sides };
        if let (Style::Paper, Some(indices)) = (self.chain.style, &self.chain.indices) {
            let rows = self.branches.iter().filter(|_| self.s.is_zero());
            let row_sums = RowSums(rows.map(|row| row.iter().map(|it| it.1).collect()).collect());
            return paper::solve(&equations, &row_sums, purpose, &|stem, row| {
                indices.single(stem, self.points[row])
            });
        }
        self.chain.style.method().solve(equations, self.chain.setup.limits())?.ok_or_else(|| {
            Cause::Undefined
                .error("the determinant is zero: a cycle of states takes no time at all")
        })
    }
}
