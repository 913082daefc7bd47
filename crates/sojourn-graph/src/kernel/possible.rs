//! Which branches can be taken.
//!
//! Laws of bounded range can rule a move out, which only the value of its integral shows. A
//! probability that is merely tiny underflows to zero as well, so a zero is confirmed in a process
//! with the same possibilities in which nothing is rare.

use sojourn_algebra::{Expr, Law, Probe};
use sojourn_numeric::Evaluate;
use sojourn_source::Result;

use super::context::Context;
use super::points::Points;
use super::process::Process;
use super::weighting::Weighting;
use crate::Trigger;

fn is_bounded(law: Law) -> bool {
    law.kind().is_bounded()
}

fn unshifted(law: Law) -> Law {
    law.as_shifted().map_or(law, |it| it.1)
}

impl Process {
    /// The laws of the clocks, with mixtures taken apart.
    fn plain_laws(&self) -> impl Iterator<Item = Law> {
        self.clocks.iter().flat_map(|clock| clock.law.components()).map(|(_, law)| unshifted(law))
    }

    /// This process with every rate and unbounded law on the time scale of the bounded laws.
    fn without_rare_moves(&self) -> Self {
        let times = self.plain_laws().filter(|&law| is_bounded(law)).flat_map(Law::parameters);
        let scale: Expr = times.filter(|time| time.is_constant()).sum();
        let rate = if scale.is_zero() { Expr::one() } else { scale.powi(-1) };
        let (mut plain, tame) = (self.clone(), Law::gamma(2.into(), rate).as_expr());
        for step in plain.places.iter_mut().flat_map(|place| &mut place.moves) {
            if let Trigger::Rate(own) = &mut step.trigger {
                *own = rate;
            }
        }
        let is_tamed = |law: &Law| {
            (law.kind().family().is_some() || law.is_given_in_time()) && !is_bounded(*law)
        };
        for clock in &mut plain.clocks {
            let parts =
                clock.law.components().into_iter().map(|(_, law)| unshifted(law)).filter(is_tamed);
            let law =
                parts.fold(clock.law.as_expr(), |law, part| law.substitute(part.as_expr(), tame));
            clock.law = Law::of(law).unwrap_or(clock.law);
        }
        plain
    }
}

impl Points {
    /// For each point, the transition probabilities that are not zero. Empty where no clock runs.
    pub fn transition_probabilities(&self, context: &Context) -> Result<Vec<Vec<(usize, Expr)>>> {
        let may_vanish = self.process.plain_laws().any(is_bounded);
        let is_zero =
            |probability: Expr| probability.is_constant() && probability.evaluates_to_zero();
        let (mut of_points, mut probe, mut plain) = (Vec::new(), Probe::default(), None);
        for point in 0..self.len() {
            let mut branches = match self.is_markovian(point) {
                true => Vec::new(),
                false => self.branches(point, Weighting::moment(0), context)?,
            };
            branches.retain(|&(_, probability)| !probe.vanishes(probability));
            let in_race = (self.places.get_index(point))
                .is_some_and(|&place| self.process.places[place].running.len() > 1);
            if may_vanish && in_race && branches.iter().any(|branch| is_zero(branch.1)) {
                let plain: &Points = match &plain {
                    Some(plain) => plain,
                    None => {
                        let process = self.process.without_rare_moves();
                        plain.insert(Points::new(process, self.kinds, context)?)
                    }
                };
                let witnesses = plain.branches(point, Weighting::moment(0), context)?;
                let is_impossible =
                    |to: usize| witnesses.iter().any(|other| other.0 == to && is_zero(other.1));
                branches.retain(|&(to, probability)| !(is_zero(probability) && is_impossible(to)));
            }
            of_points.push(branches);
        }
        Ok(of_points)
    }
}
