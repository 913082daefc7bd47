//! A family with one variable that moves by one, seen as a count from 0 to a top.

use itertools::{Itertools, iproduct};
use sojourn_algebra::{Expr, ExprMap, Law, Polyhedron};
use sojourn_graph::{OpenReward, OpenRule};
use sojourn_source::Result;

use super::problem::{Problem, reason};

/// The count, which the formulas of a [`Line`] are in.
pub(super) fn count() -> Expr {
    Expr::index(1)
}

/// `formula` at another value of the count.
pub(super) fn at(formula: Expr, value: Expr) -> Expr {
    formula.substitute(count(), value)
}

/// How the count moves in one direction.
#[derive(Clone, Copy)]
pub(super) enum Pace {
    /// At this rate.
    Rate(Expr),
    /// When a clock with this law ends.
    Clock(Law),
}

/// The count rises wherever it is below the top, and falls wherever it is above 0. If the process
/// stops, it does so at the top.
pub(super) struct Line<'a> {
    pub top: Expr,
    pub start: Expr,
    /// The sizes for which all this holds.
    pub sizes: Polyhedron,
    /// The highest count that is left.
    last: Expr,
    /// The variables in terms of the count.
    values: ExprMap<Expr>,
    /// The rules that raise the count, and those that lower it.
    rules: [Vec<&'a OpenRule>; 2],
}

fn is_below(a: Expr, b: Expr) -> Expr {
    (a - b).compared([true, false, false])
}

/// The values of the count at which something in `formula` switches, and those next to them.
fn thresholds(formula: Expr) -> impl Iterator<Item = Expr> {
    let roots = formula.switches().into_iter().filter_map(|switch| {
        let slope = switch.derivative(count()).as_integer().filter(|slope| slope.abs() == 1)?;
        Some(Expr::combination([(at(switch, Expr::zero()), (-slope).into())]))
    });
    roots.flat_map(|root| [1, 0, -1].map(|shift| root + shift.into()))
}

impl<'a> Line<'a> {
    /// The line on which the count rises with the variable if `sign` is 1, and against it if it is −1.
    pub fn new(problem: Problem<'a>, sign: i64) -> Result<Self> {
        let Problem { family, rules, sizes, .. } = problem;
        let moving =
            family.variables.iter().filter(|&it| rules.iter().any(|rule| rule.targets[it] != *it));
        let &variable = moving
            .exactly_one()
            .map_err(|_| reason("it has not just one variable that changes"))?;
        let with_variable = |value: Expr| {
            let mut values = family.start.clone();
            values.insert(variable, Expr::combination([(value, sign.into())]));
            values
        };
        let values = with_variable(count());
        let step = |rule: &OpenRule| {
            (rule.targets[&variable] - variable).substitute_all(&values).as_integer()
        };
        let moves = [sign, -sign]
            .map(|wanted| rules.iter().filter(|rule| step(rule) == Some(wanted)).collect_vec());
        if moves[0].len() + moves[1].len() < rules.len() || moves.iter().any(Vec::is_empty) {
            return Err(reason("its variable does not just go up and down by one"));
        }
        let any = |rules: &Vec<&OpenRule>| {
            rules
                .iter()
                .fold(Expr::zero(), |any, rule| rule.guard.select(Expr::one(), any))
                .substitute_all(&values)
        };
        let ([rises, falls], stop) =
            (moves.each_ref().map(any), problem.stop()?.substitute_all(&values));
        let start = Expr::combination([(family.start[&variable], sign.into())]);
        let ends = [rises, falls, stop].into_iter().flat_map(thresholds).unique().collect_vec();
        let goes_on = if stop.is_zero() { rises } else { Expr::one() - stop };
        let is_edge = |formula: Expr, end: Expr, inward: i64| {
            sizes.annuls(at(formula, end)) && !sizes.annuls(at(formula, end + inward.into()))
        };
        let lows = ends.iter().copied().filter(|&low| is_edge(falls, low, 1)).collect_vec();
        let highs = ends.iter().copied().filter(|&high| is_edge(goes_on, high, -1)).collect_vec();
        let last = |high: Expr| if stop.is_zero() { high } else { high - Expr::one() };
        // A rule may end at another size than the line does, which must then lie beyond it.
        let beyond = [None].into_iter().chain(ends.iter().copied().map(Some));
        let found = iproduct!(beyond, &lows, &highs).find_map(|(beyond, &low, &high)| {
            let valid = sizes.between(start, low, last(high)).with(high - low - Expr::one());
            let valid = valid.with(beyond.map_or(Expr::zero(), |end| end - high));
            let inside = valid.between(count(), low, last(high));
            let faults = [rises - is_below(count(), high), falls - is_below(low, count()), stop];
            (!valid.is_empty() && faults.into_iter().all(|fault| inside.annuls(fault)))
                .then_some((low, high, valid))
        });
        let (low, high, sizes) =
            found.ok_or_else(|| reason("its variable does not move freely between two ends"))?;
        let values = with_variable(count() + low);
        Ok(Self {
            top: high - low,
            start: start - low,
            sizes,
            last: last(high) - low,
            values,
            rules: moves,
        })
    }

    /// The counts from which it rises, or else falls.
    fn moving(&self, rises: bool) -> Polyhedron {
        let [low, high] =
            if rises { [Expr::zero(), self.top - Expr::one()] } else { [Expr::one(), self.last] };
        self.sizes.between(count(), low, high)
    }

    /// The sum over the rules of one direction of their weights, each times its `amount`.
    fn weighted(&self, rises: bool, amount: impl Fn(&OpenRule) -> Expr) -> Expr {
        let of_rule = |rule: &&OpenRule| {
            (rule.guard * rule.weight).substitute_all(&self.values) * amount(rule)
        };
        self.rules[usize::from(!rises)].iter().map(of_rule).sum()
    }

    pub fn pace(&self, rises: bool) -> Result<Pace> {
        let clocks = self.rules[usize::from(!rises)]
            .iter()
            .map(|rule| rule.clock.as_ref().map(|it| (it.identity, it.law)));
        match clocks.into_iter().all_equal_value() {
            Ok(None) => {
                Ok(Pace::Rate(self.moving(rises).resolve(self.weighted(rises, |_| Expr::one()))))
            }
            Ok(Some((_, law))) if law.as_expr().substitute_all(&self.values) == law.as_expr() => {
                Ok(Pace::Clock(law))
            }
            _ => Err(reason(
                "its variable is moved one way by several clocks, or by a clock and a rate",
            )),
        }
    }

    /// What `reward` earns per unit of time, apart from moves.
    pub fn in_state(&self, reward: &OpenReward) -> Expr {
        reward.per_time.substitute_all(&self.values)
    }

    /// What it earns on the moves of one direction: per unit of time, or when their clock ends.
    pub fn on_moves(&self, reward: &OpenReward, rises: bool) -> Expr {
        let next = count() + if rises { 1 } else { -1 }.into();
        let after =
            self.values.iter().map(|(&variable, &value)| (variable, at(value, next))).collect();
        self.weighted(rises, |rule| reward.of_move(rule.label, &self.values, &after))
    }

    /// The limits of the count in `piece`, if it is no more than such a range.
    fn limits(&self, piece: &Polyhedron) -> Option<[Expr; 2]> {
        let (mut lows, mut highs) = (Vec::new(), Vec::new());
        for &condition in piece.reduced().conditions() {
            match condition.derivative(count()).as_integer()? {
                1 => lows.push(count() - condition),
                -1 => highs.push(count() + condition),
                slope => (slope == 0 && self.sizes.implies(condition)).then_some(())?,
            }
        }
        Some([lows.into_iter().exactly_one().ok()?, highs.into_iter().exactly_one().ok()?])
    }

    /// The value that `formula` has for all counts in a range, if it has one.
    pub fn level(&self, formula: Expr, [low, high]: [Expr; 2]) -> Option<Expr> {
        let values =
            self.sizes.between(count(), low, high).pieces(formula)?.into_iter().map(|it| it.1);
        values.into_iter().all_equal_value().ok().filter(|value| !value.depends_on(count()))
    }

    /// The sum of `amount` times `weight` over a range, which is cut where `amount` has cases.
    pub fn sum(&self, amount: Expr, weight: Expr, [low, high]: [Expr; 2]) -> Expr {
        let inside = self.sizes.between(count(), low, high);
        let over = |term: Expr, [low, high]: [Expr; 2]| match high - low + Expr::one() {
            length if !term.depends_on(count()) && self.sizes.implies(length) => length * term,
            _ => term.sum_over(count(), low, high),
        };
        let of_piece =
            |(piece, value): (Polyhedron, Expr)| Some(over(value * weight, self.limits(&piece)?));
        let by_pieces = inside
            .pieces(amount)
            .and_then(|pieces| pieces.into_iter().filter(|it| !it.1.is_zero()).map(of_piece).sum());
        by_pieces.unwrap_or_else(|| over(inside.resolve(amount) * weight, [low, high]))
    }
}
