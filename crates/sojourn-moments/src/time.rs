//! Measures at a time, and the choice of a method for them.
//!
//! A small model has a closed form if its transform is rational. A larger one with no symbols is
//! followed through time, if it is a Markov chain or has only fixed times. All else is the inverse
//! of a transform, with the renewal equations as a second method.

use std::cmp::Ordering;

use itertools::Itertools;
use petgraph::visit::EdgeRef;
use sojourn_algebra::{Expr, Function, Law, LawKind, post_order};
use sojourn_graph::{Clock, Reward, System, Trigger, with_any_values};
use sojourn_numeric::Evaluate;
use sojourn_numeric::Tally;

use sojourn_source::{Cause, Result, WarningCause};

use crate::analysis::{Analysis, Horizon};
use crate::flow_moments::is_stochastic;
use crate::property::Steps;

/// With more states, the roots of a closed form take longer than following the chain does.
const MOST_FOR_CLOSED_FORM: usize = 12;

/// With more clocks than this, the curve is hardly that of a single life.
const MOST_LIVES: usize = 2;

/// A function of time.
struct Curve<'a> {
    horizon: Horizon,
    tally: Tally,
    /// What it counts, in a state model.
    reward: &'a dyn Fn() -> Result<Reward>,
    /// Its Laplace–Stieltjes transform: in gains, or else free of subtraction.
    transform: &'a dyn Fn(bool) -> Result<Expr>,
}

impl Curve<'_> {
    /// The curve at `time`, which may be the distribution or survival function of one of `clocks`.
    fn inverse(&self, time: Expr, clocks: &[Clock]) -> Result<Expr> {
        let mut transform = (self.transform)(false)?;
        let of_one_life = |law: Law| {
            let own = law.transform(0, Expr::s());
            let cdf = (transform - own).vanishes().then(|| by_smaller_tail(law, time));
            let is_density =
                || law.is_continuous() == Some(true) && (transform - Expr::s() * own).vanishes();
            let survival = || match law.kind() {
                LawKind::Density => Expr::one() - by_smaller_tail(law, time),
                _ => law.survival(time),
            };
            cdf.or_else(|| (transform + own - Expr::one()).vanishes().then(survival))
                .or_else(|| is_density().then(|| law.density(time)))
        };
        let laws = clocks.iter().map(|clock| clock.law).filter(|law| law.as_erlang().is_none());
        if let Some(closed) = laws
            .filter(|law| law.is_given_in_time() || !transform.has_integral())
            .take(MOST_LIVES)
            .find_map(of_one_life)
        {
            return Ok(closed);
        }
        // Without subtraction, 1 is a sum of gains. With integrals and a fixed time in them, it is
        // lost in their errors at high frequencies, where no ripple could then be ruled out.
        let is_fixed = |law: Law| !law.fixed_times().is_empty();
        let is_cut_off = |it: Expr| {
            it.function() == Some(Function::Integral)
                && !it.operands()[1].is_infinite()
                && it.depends_on(Expr::s())
        };
        let is_delay = |it: Expr| it.function() == Some(Function::Exp) && it.depends_on(Expr::s());
        if transform.has_integral()
            && (transform
                .parts()
                .into_iter()
                .any(|it| is_cut_off(it) || Law::of(it).is_some_and(is_fixed))
                || post_order(&[transform], Expr::is_arithmetic).into_iter().any(is_delay))
        {
            transform = (self.transform)(true)?;
        }
        let plain = Some(with_any_values(transform))
            .filter(|&it| it != transform && !it.is_undefined() && (it - transform).vanishes());
        Ok(plain.unwrap_or(transform).inverse_stieltjes(time))
    }
}

/// The distribution function of `law` at `time`. A number that takes quadrature of a density is found
/// from the smaller tail, which then keeps its digits.
fn by_smaller_tail(law: Law, time: Expr) -> Expr {
    /// Enough to tell which tail that is.
    const BITS: u32 = 16;
    let cdf = law.cdf(time);
    let is_late = || cdf.ball(BITS).is_ok_and(|it| it.to_f64() > 0.5);
    match law.kind() == LawKind::Density && cdf.is_constant() && cdf.has_integral() && is_late() {
        true => Expr::one() - law.density(time + Expr::time()).integral(Expr::infinity(), None),
        false => cdf,
    }
}

fn all_survive(lives: &[Law], time: Expr) -> Expr {
    lives.iter().map(|life| life.survival(time)).product()
}

pub(crate) fn is_closed_form(expr: Expr) -> bool {
    let mut functions = expr.parts().into_iter().filter_map(Expr::function);
    !functions.any(|function| matches!(function, Function::Inverse | Function::Oracle(_)))
}

impl Analysis {
    fn check_time(&self, time: Expr) -> Result<()> {
        if time.visible_sign() == Some(Ordering::Less) || time.depends_on(Expr::s()) {
            return Err(Cause::Invalid.error("a time must not be negative, or depend on `s`"));
        }
        self.setup().notes().assume_positive(time);
        Ok(())
    }

    /// `curve` at `time`. With `numbers_suffice`, a time with symbols needs no formula.
    fn at_time(&self, curve: Curve, time: Expr, numbers_suffice: bool) -> Result<Expr> {
        self.check_time(time)?;
        let System::States(states) = self.system()? else { return curve.inverse(time, &[]) };
        let reward = (curve.reward)()?;
        let inverse = || {
            let inverse = curve.inverse(time, &states.clocks)?;
            if inverse.unknowns() == time.unknowns() && !is_closed_form(inverse) {
                let kernel = self.kernel(matches!(curve.horizon, Horizon::FirstFailure))?;
                if let Some((chain, at_start)) = kernel.clocked_chain(&reward, curve.tally) {
                    sojourn_numeric::attach_chain(inverse - at_start, curve.tally, &chain);
                }
            }
            Ok(inverse)
        };
        if states.is_discrete {
            let (steps, count) = (
                Steps::new(states, self.setup()),
                time.floor().filter(|it| it.as_integer().is_some()),
            );
            match (curve.tally, count) {
                (Tally::Rate, _) if !reward.per_transition.is_empty() => {
                    let error = Cause::Unsupported
                        .error("a discrete time has no density and no hazard rate");
                    return Err(error.help("`reliability(k - 1) - reliability(k)` is the probability of failing in step k"));
                }
                (Tally::Rate, Some(count)) => {
                    return steps.at(&reward, self.stopped(curve.horizon)?, count);
                }
                (Tally::Total, Some(count)) if count == time => {
                    return steps.earning(&reward, count);
                }
                _ => {}
            }
        }
        let starts_in_place = states
            .graph
            .edges(states.start)
            .all(|it| matches!(it.weight().trigger, Trigger::Rate(_) | Trigger::Clock { .. }));
        if time.is_zero()
            && starts_in_place
            && states.clocks.iter().all(|it| it.law.cdf(Expr::zero()).is_zero())
        {
            match curve.tally {
                Tally::Total => return Ok(Expr::zero()),
                Tally::Rate if reward.per_transition.is_empty() => {
                    return Ok(reward.in_state(states.start));
                }
                Tally::Rate => return inverse(),
            }
        }
        let is_number = match time.is_constant() {
            true => time.constant_sign() == Some(Ordering::Greater),
            false => numbers_suffice && !time.depends_on(Expr::time()),
        };
        let evolution = if is_number { self.evolution(curve.horizon)? } else { None };
        let Some(evolution) = evolution else { return inverse() };
        if evolution.size() <= MOST_FOR_CLOSED_FORM
            && let Ok(closed) = inverse()
            && is_closed_form(closed)
        {
            return Ok(closed);
        }
        evolution.expected(&reward, curve.tally, time).map_or_else(inverse, Ok)
    }

    fn numbers_suffice(&self) -> bool {
        self.setup().overrides().numbers_suffice
    }

    /// The lives of which the first to end brings the system down, if they are several and their
    /// survival functions have closed forms at `time`.
    fn racing_lives(&self, time: Expr) -> Result<Option<Vec<Law>>> {
        let System::States(states) = self.system()? else { return Ok(None) };
        let (down, mut rates, mut clocks) = (self.down()?, Vec::new(), Vec::new());
        for edge in states.graph.edges(states.start) {
            match edge.weight().trigger {
                _ if !down[edge.target().index()] => return Ok(None),
                Trigger::Rate(rate) => rates.push(rate),
                Trigger::Clock { clock, .. } => clocks.push(clock),
                _ => return Ok(None),
            }
        }
        let mut laws =
            clocks.into_iter().unique().map(|clock| states.clocks[clock].law).collect_vec();
        let is_race =
            laws.len() + rates.len() > 1 && laws.iter().any(|it| it.as_erlang().is_none());
        if !is_race || down[states.start.index()] {
            return Ok(None);
        }
        self.check_time(time)?;
        laws.extend((!rates.is_empty()).then(|| Law::gamma(Expr::one(), rates.into_iter().sum())));
        // An estimated survival near 1 would leave a small probability of failure no digits.
        let is_closed = |it: Expr| !it.has_integral() && is_closed_form(it);
        Ok(Some(laws).filter(|laws| is_closed(all_survive(laws, time))))
    }

    fn distribution(&self, time: Expr, numbers_suffice: bool) -> Result<Expr> {
        if let Some(lives) = self.racing_lives(time)? {
            return Ok(Expr::one() - all_survive(&lives, time));
        }
        let curve = Curve {
            horizon: Horizon::FirstFailure,
            tally: Tally::Rate,
            reward: &|| self.states()?.time_spent(false),
            transform: &|in_gains| self.transform(Expr::s(), in_gains),
        };
        self.at_time(curve, time, numbers_suffice)
    }

    /// The probability of having failed by `time`.
    pub(crate) fn unreliability(&self, time: Expr) -> Result<Expr> {
        self.distribution(time, self.numbers_suffice())
    }

    /// The probability of having failed by `time`, and in a state that `counts` marks.
    pub(crate) fn ended_in(&self, counts: &[bool], time: Expr) -> Result<Expr> {
        let curve = Curve {
            horizon: Horizon::FirstFailure,
            tally: Tally::Rate,
            reward: &|| Ok(Reward::time_in(counts.iter().copied())),
            transform: &|in_gains| self.passage()?.transform(counts, Expr::s(), in_gains),
        };
        self.at_time(curve, time, self.numbers_suffice())
    }

    /// The expected rate at `time` of a reward that is earned `inside` the up states, until failure.
    pub(crate) fn held_in(&self, inside: &Reward, time: Expr) -> Result<Expr> {
        let curve = Curve {
            horizon: Horizon::FirstFailure,
            tally: Tally::Rate,
            reward: &|| Ok(inside.clone()),
            transform: &|in_gains| {
                Ok(Expr::s() * self.passage()?.transform_of(inside, Expr::s(), in_gains)?)
            },
        };
        self.at_time(curve, time, self.numbers_suffice())
    }

    /// The density of the time to the first failure.
    pub(crate) fn density(&self, time: Expr) -> Result<Expr> {
        let has_densities =
            |lives: &Vec<Law>| lives.iter().all(|it| it.is_continuous() == Some(true));
        if let Some(lives) = self.racing_lives(time)?.filter(has_densities) {
            let ends = |(at, life): (usize, &Law)| {
                life.density(time)
                    * all_survive(&lives[..at], time)
                    * all_survive(&lives[at + 1..], time)
            };
            return Ok(lives.iter().enumerate().map(ends).sum());
        }
        let curve = Curve {
            horizon: Horizon::FirstFailure,
            tally: Tally::Rate,
            reward: &|| self.states()?.failures(),
            transform: &|in_gains| Ok(Expr::s() * self.transform(Expr::s(), in_gains)?),
        };
        self.at_time(curve, time, self.numbers_suffice())
    }

    /// What `reward` earns at `time` per unit of time, or in all up to it.
    pub(crate) fn earned(&self, reward: &Reward, tally: Tally, time: Expr) -> Result<Expr> {
        let (s, of_rate) = (Expr::s(), if tally == Tally::Rate { Expr::s() } else { Expr::one() });
        let curve = Curve {
            horizon: Horizon::Endless,
            tally,
            reward: &|| Ok(reward.clone()),
            transform: &|in_gains| Ok(of_rate * self.long_run()?.transform_of(reward, s, in_gains)?),
        };
        self.at_time(curve, time, self.numbers_suffice())
    }

    /// The least time by which the system has failed with the probability `level`.
    pub(crate) fn quantile(&self, level: Expr) -> Result<Expr> {
        let rest = Expr::one() - level;
        if [level, rest].iter().any(|it| it.visible_sign().is_some_and(Ordering::is_le)) {
            return Err(Cause::Invalid.error("a quantile needs a probability between 0 and 1"));
        }
        [level, rest].into_iter().for_each(|it| self.setup().notes().assume_positive(it));
        let time = Expr::symbol("#time");
        let distribution = self.distribution(time, true)?;
        if distribution == Expr::one() {
            return Ok(Expr::zero());
        }
        if is_closed_form(distribution) {
            // An exponential time has a constant hazard.
            let hazard = (distribution.derivative(time) / (Expr::one() - distribution)).normal();
            if !hazard.depends_on(time)
                && hazard.visible_sign() != Some(Ordering::Less)
                && distribution.substitute(time, Expr::zero()).vanishes()
            {
                return Ok(if hazard.is_zero() { Expr::infinity() } else { -rest.log() / hazard });
            }
        }
        let unknowns = (distribution + level).unknowns().into_iter().filter(|&it| it != time);
        let names: Vec<String> = unknowns.map(|unknown| unknown.to_string()).collect();
        if let Some(name) = names.first() {
            return Err(Cause::NeedsValue(names.clone())
                .error(format!("this quantile has no formula, and a number needs `{name}`"))
                .help(format!("give it with `--set {name}=…`")));
        }
        match self.flow()? {
            Some(flow) if !is_stochastic(flow) => {
                return Err(Cause::Unsupported
                    .error("a quantile needs gains that are those of a Markov renewal process"));
            }
            Some(_) => {}
            None => {
                let ever = self.passage()?.probability_of_failure()?;
                if (level - ever).constant_sign() == Some(Ordering::Greater) {
                    let warning = format!(
                        "the system fails only with the probability {}, so this quantile is infinite",
                        crate::arrival::shown(ever)
                    );
                    self.setup().notes().warn(WarningCause::InfiniteMean.warning(warning));
                    return Ok(Expr::infinity());
                }
            }
        }
        let at_once = self.unreliability(Expr::zero())? - level;
        if at_once.vanishes() || at_once.constant_sign() == Some(Ordering::Greater) {
            return Ok(Expr::zero());
        }
        sojourn_numeric::quantile(distribution, time, level)
    }
}
