//! The formulas of a count that moves by one.
//!
//! With rates both ways it is a birth-and-death chain. With a clock one way, each level is crossed as
//! often upwards as downwards, which gives a recurrence. Where the rates are linear in the count, its
//! binomial moments turn that into sums of products (Takács, 1962).

use sojourn_algebra::{Expr, Law, Name, Sequence, Side};
use sojourn_graph::OpenReward;
use sojourn_source::Result;

use super::line::{Line, Pace, at, count};
use super::problem::{Answer, Problem, Question, reason};
use crate::measure::open::not_given;

/// Indices besides the count.
fn indices() -> [Expr; 4] {
    [2, 3, 4, 5].map(Expr::index)
}

fn one() -> Expr {
    Expr::one()
}

/// The product of `factor` over a range that is at least empty, with what is fixed in it as a power.
fn product(factor: Expr, index: Expr, low: Expr, high: Expr) -> Expr {
    let [fixed, moving] = factor.split_at_index(index);
    let sign = if moving.factors().iter().all(|it| it.1 < 0) { -1 } else { 1 };
    fixed.pow(high - low + one()) * moving.powi(sign).product_over(index, low, high).powi(sign)
}

fn birth_and_death(
    line: &Line,
    [births, deaths]: [Expr; 2],
    question: Question,
) -> Result<Vec<Expr>> {
    let ([i, j, ..], zero) = (indices(), Expr::zero());
    let earned = |reward: &OpenReward| {
        line.in_state(reward) + line.on_moves(reward, true) + line.on_moves(reward, false)
    };
    match question {
        Question::Transform => Err(not_given()),
        // What is earned on the way from each count to the next.
        Question::Total(reward) => {
            let earned =
                line.sizes.between(count(), zero, line.top - one()).resolve(earned(reward));
            let term =
                at(earned / births, j) * product(at(deaths / births, i), i, j + one(), count());
            Ok(vec![line.sum(
                one(),
                term.sum_over(j, zero, count()),
                [line.start, line.top - one()],
            )])
        }
        Question::Averages(rewards) => {
            let weight = product(at(births, i - one()) / at(deaths, i), i, one(), count());
            let amounts = rewards.iter().map(|it| earned(it)).chain([one()]);
            Ok(amounts.map(|amount| line.sum(amount, weight, [zero, line.top])).collect())
        }
    }
}

/// A clock that moves the count one way, against rates that move it the other.
struct Race {
    law: Law,
    rate: Expr,
}

impl Race {
    fn rate_at(&self, count: Expr) -> Expr {
        at(self.rate, count)
    }

    /// The probability that the clock ends before the count leaves this value.
    fn stays(&self, count: Expr) -> Expr {
        self.law.transform(0, self.rate_at(count))
    }

    /// The odds against that.
    fn odds(&self, count: Expr) -> Expr {
        (one() - self.stays(count)) / self.stays(count)
    }

    /// The count at which the rate is zero, if it is linear and not constant.
    fn root(&self) -> Option<Expr> {
        let slope = self.rate.derivative(count()).normal();
        (!slope.is_zero() && !slope.depends_on(count()))
            .then(|| (-self.rate_at(Expr::zero()) / slope).normal())
    }

    fn is_constant(&self) -> bool {
        !self.rate.depends_on(count())
    }

    /// b(i, j): the probability that the rates of the counts from i to j all strike before the clock ends.
    fn all_strike(&self) -> Sequence {
        let [first, last, own, other] = indices();
        let term = if self.is_constant() {
            let events = self.rate * Expr::time();
            let exactly =
                ((-events).exp() * events.pow(own)).integral(Expr::infinity(), Some(self.law));
            one() - (exactly / own.factorial_of()).sum_over(own, Expr::zero(), last - first)
        } else {
            let share = self.rate_at(other) / (self.rate_at(other) - self.rate_at(own));
            let weight = share.product_over(other, first, own - one())
                * share.product_over(other, own + one(), last);
            ((one() - self.stays(own)) * weight).sum_over(own, first, last)
        };
        Sequence::new(Name::new("b"), &[first, last], term)
    }

    /// The sequence with x(0) = 1 and x(k)·stays(k) = `first`(k) + Σ x(i)·b(i, k), for i from 1 to k − 1.
    fn crossings(&self, name: &str, first: Expr) -> Sequence {
        let (name, [i, ..], k) = (Name::new(name), indices(), count());
        let earlier = (Sequence::recurring(name, &[i]) * self.all_strike().at(&[i, k])).sum_over(
            i,
            one(),
            k - one(),
        );
        Sequence::new(
            name,
            &[k],
            Expr::piecewise(k, [one(), (first + earlier) / self.stays(k)], Side::Below),
        )
    }

    /// How often the count rises from k, for each time that it does from 0.
    fn rises(&self) -> Sequence {
        self.crossings("y", self.all_strike().at(&[one(), count()]))
    }

    /// For linear rates, the sum over i below j of C(`n`, i) times the odds from i + 1 to j.
    fn binomial_sum(&self, name: &str, n: Expr) -> Sequence {
        let ([i, l, ..], j) = (indices(), count());
        let term = n.choose(i) * self.odds(l).product_over(l, i + one(), j);
        Sequence::new(Name::new(name), &[j], term.sum_over(i, Expr::zero(), j - one()))
    }
}

/// The weight of binomial moment j in the probability of a count below `top`, among `n` units.
fn below_top(n: Expr, top: Expr) -> Expr {
    let rest = top - one() - count();
    // Only the parity of the exponent counts, and a difference would be printed as a divisor.
    Expr::from(-1).pow(top + one() + count())
        * if n == top { one() } else { (n - one() - count()).choose(rest) }
}

/// Until failure, where the clock raises the count: a unit with spares that are repaired.
fn clock_rises(line: &mut Line, race: &Race, reward: &OpenReward) -> Result<Expr> {
    let ([i, j, ..], up) = (indices(), [Expr::zero(), line.top - one()]);
    let per_life = line.in_state(reward) * race.law.moment(1) + line.on_moves(reward, true);
    let per_life = line
        .level(per_life, up)
        .filter(|_| line.on_moves(reward, false).is_zero())
        .ok_or_else(not_given)?;
    if race.root() == Some(Expr::zero()) && line.start.is_zero() {
        let term = line.top.choose(j + one()) * race.odds(i).product_over(i, one(), j);
        return Ok(per_life * term.sum_over(j, up[0], up[1]));
    }
    Ok(per_life * line.sum(one(), race.crossings("v", one()).at(&[count()]), [line.start, up[1]]))
}

/// Until failure, where the clock lowers the count: units with one repairer.
fn clock_falls(line: &mut Line, race: &Race, reward: &OpenReward) -> Result<Expr> {
    let (last, zero) = (line.top - one(), Expr::zero());
    if !line.start.is_zero() {
        return Err(reason("it does not start with its clock at rest"));
    }
    let (earned, on_falls) =
        (line.in_state(reward) + line.on_moves(reward, true), line.on_moves(reward, false));
    if let (Some(n), Some(level), true) =
        (race.root(), line.level(earned, [zero, last]), on_falls.is_zero())
    {
        line.sizes = line.sizes.with(last - one());
        let [a, e] =
            [("a", n - one()), ("b", n)].map(|(name, n)| race.binomial_sum(name, n).at(&[count()]));
        let over = |term: Expr| line.sum(one(), below_top(n, line.top) * term, [one(), last]);
        let cycles = (one() + over(e)) / over(a);
        return Ok(level
            * (cycles * (race.rate_at(zero).powi(-1) + over(a / race.rate))
                - over(e / race.rate)));
    }
    // Each level is crossed once more upwards than downwards, and the last not at all downwards.
    let [y, v] = [race.rises(), race.crossings("v", one())];
    let falls = v.at(&[last]) / y.at(&[last]) * y.at(&[count()]) - v.at(&[count()]);
    Ok(line.sum(earned, (falls + one()) / race.rate, [zero, last])
        + line.sum(on_falls, at(falls, count() - one()), [one(), last]))
}

/// What a cycle from the count 0 earns, where the clock lowers the count.
fn per_cycle(line: &Line, race: &Race, reward: &OpenReward) -> Expr {
    let (top, zero, [i, j, ..]) = (line.top, Expr::zero(), indices());
    let (inner, rises) = ([one(), top - one()], race.rises().at(&[count()]));
    let moments = race.root().map(|n| (n, race.binomial_sum("a", n - one())));
    let repairs = match moments {
        Some((n, _)) if n == top => {
            let term = (top - one()).choose(j) * race.odds(top - i).product_over(i, one(), j);
            term.sum_over(j, zero, top - one())
        }
        Some((n, a)) => line.sum(
            one(),
            at(below_top(n - one(), top), count())
                * (a.at(&[count()]) + (n - one()).choose(count())),
            [zero, top - one()],
        ),
        None => line.sum(one(), rises, [zero, top - one()]),
    };
    let (at_top, on_falls) =
        (line.sizes.resolve(at(line.in_state(reward), top)), line.on_moves(reward, false));
    let (per_repair, uneven) =
        line.level(on_falls, [one(), top]).map_or((zero, on_falls), |level| (level, zero));
    let earned = line.in_state(reward)
        + line.on_moves(reward, true)
        + race.rate * at(uneven, count() + one());
    let within = match (moments, line.level(earned - at_top, inner)) {
        (Some((n, a)), Some(level)) => {
            level * line.sum(one(), below_top(n, top) * a.at(&[count()]) / race.rate, inner)
        }
        _ => line.sum(earned - at_top, rises / race.rate, inner),
    };
    let idle = line.sizes.resolve(at(earned, zero)) / race.rate_at(zero);
    idle + within + (at_top * race.law.moment(1) + per_repair) * repairs
}

pub(super) fn solve(problem: Problem) -> Result<Answer> {
    let mut line = Line::new(problem, 1).or_else(|_| Line::new(problem, -1))?;
    // In the long run either end may be the top.
    if let (Question::Averages(_), Pace::Clock(_)) = (problem.question, line.pace(true)?) {
        line = Line::new(problem, -1)?;
    }
    let (race, is_rising) = match (line.pace(true)?, line.pace(false)?) {
        (Pace::Rate(births), Pace::Rate(deaths)) => {
            let values = birth_and_death(&line, [births, deaths], problem.question)?;
            return Ok(Answer { values, sizes: line.sizes, needs_distinct_rates: false });
        }
        (Pace::Clock(law), Pace::Rate(rate)) => (Race { law, rate }, true),
        (Pace::Rate(rate), Pace::Clock(law)) => (Race { law, rate }, false),
        _ => return Err(reason("clocks move its variable both ways")),
    };
    if race.rate.may_have_corner() && !race.is_constant() {
        return Err(reason("under its clock, some counts have equal rates and others do not"));
    }
    let values = match problem.question {
        Question::Transform => return Err(not_given()),
        Question::Total(reward) if is_rising => vec![clock_rises(&mut line, &race, reward)?],
        Question::Total(reward) => vec![clock_falls(&mut line, &race, reward)?],
        Question::Averages(rewards) => {
            let time = OpenReward::per_time(one());
            let scaled = |reward| race.rate_at(Expr::zero()) * per_cycle(&line, &race, reward);
            rewards.iter().copied().chain([&time]).map(scaled).collect()
        }
    };
    Ok(Answer {
        values,
        sizes: line.sizes,
        needs_distinct_rates: race.root().is_none() && !race.is_constant(),
    })
}
