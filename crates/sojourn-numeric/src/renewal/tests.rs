//! Random processes with Erlang clocks and one fixed time, against their phases as a proven chain.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use sojourn_algebra::{Expr, Law, LawKind, scramble};

use super::*;
use crate::{Earnings, Evaluate, FixedClock, Jump, Place, TimedChain, new_store};

/// The clock with the fixed time. The others have phases.
const FIXED: usize = 2;

struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 = scramble(self.0.wrapping_add(1));
        (self.0 % count as u64) as usize
    }

    fn fraction(&mut self) -> Expr {
        Expr::from(3 + self.below(15) as i64) / 8.into()
    }

    /// Some are rare and some are fast.
    fn rate(&mut self) -> Expr {
        self.fraction() * Expr::from(10).powi([-7, -2, 0, 0, 0, 1][self.below(6)])
    }
}

fn random_chain(random: &mut Random, tally: Tally) -> ClockedChain {
    let size = 3 + random.below(3);
    let running =
        (0..size).map(|_| (0..=FIXED).filter(|_| random.below(5) < 2).collect_vec()).collect_vec();
    let counts_moves = tally == Tally::Total || random.below(4) == 0;
    let mut place = |from: usize| {
        let triggers = running[from].iter().copied().map(Some).chain(vec![None; random.below(3)]);
        let step = |clock: Option<usize>| {
            let (to, restarts) = (random.below(size), random.below(3) == 0);
            let is_kept = |it: &usize| Some(*it) != clock && running[to].contains(it) && !restarts;
            let carried = running[from].iter().copied().filter(is_kept).collect();
            // The reference has no density for the end of a fixed time.
            let amount = i64::from(
                counts_moves
                    && (tally == Tally::Total || clock != Some(FIXED))
                    && random.below(2) == 0,
            );
            ClockedMove {
                to,
                clock,
                weight: clock.map_or_else(|| random.rate(), |_| Expr::one()),
                amount: amount.into(),
                carried,
            }
        };
        (
            Expr::from(i64::from(from == size - 1)),
            triggers.collect_vec().into_iter().map(step).collect(),
        )
    };
    let places = (0..size).map(&mut place).collect();
    // 12 phases make a nearly regular cycle, whose ripples last.
    let mut erlang = |phases: i64| Law::gamma(phases.into(), random.fraction() * phases.into());
    let laws = vec![
        erlang(2),
        erlang([3, 3, 12][size % 3]),
        Law::new(LawKind::Deterministic, &[Expr::from(7) / 10.into()]),
    ];
    ClockedChain { places, starts: vec![(0, Expr::one())], laws }
}

fn by_phases(chain: &ClockedChain, tally: Tally, time: Expr) -> Option<Expr> {
    let (mut states, mut places) = (IndexSet::from([(0, [0; FIXED])]), Vec::new());
    let (mut per_time, mut per_firing) = (Vec::new(), Vec::new());
    let has_fixed = |place: usize| chain.places[place].1.iter().any(|it| it.clock == Some(FIXED));
    while let Some(&(from, phases)) = states.get_index(places.len()) {
        let (mut place, mut earned) =
            (Place { moves: Vec::new(), clock: None }, [chain.places[from].0, Expr::zero()]);
        for step in &chain.places[from].1 {
            let kept =
                std::array::from_fn(
                    |clock| if step.carried.contains(&clock) { phases[clock] } else { 0 },
                );
            let (mut next, mut weight, mut amount) = ((step.to, kept), step.weight, step.amount);
            let mut starts_clock = has_fixed(step.to) && !step.carried.contains(&FIXED);
            if let Some(clock) = step.clock.filter(|&it| it != FIXED) {
                let (count, rate) = (
                    chain.laws[clock].parameters()[0].as_integer()?,
                    chain.laws[clock].parameters()[1],
                );
                weight = rate;
                if phases[clock] + 1 < count {
                    (next, amount, starts_clock) = ((from, phases), Expr::zero(), false);
                    next.1[clock] += 1;
                }
            }
            let jump = Jump { to: states.insert_full(next).0, weight, starts_clock };
            if step.clock == Some(FIXED) {
                place.clock = Some(FixedClock {
                    length: chain.laws[FIXED].parameters()[0],
                    outcomes: vec![jump],
                });
            } else if jump.to != places.len() || starts_clock {
                place.moves.push(jump);
            }
            let total = &mut earned[usize::from(step.clock == Some(FIXED))];
            *total = *total + amount * weight;
        }
        places.push(place);
        per_time.push(earned[0]);
        per_firing.push(earned[1]);
    }
    let starts = vec![Jump { to: 0, weight: Expr::one(), starts_clock: has_fixed(0) }];
    Arc::new(TimedChain { places, starts }).expected(Earnings { per_time, per_firing }, tally, time)
}

#[test]
fn every_estimate_holds_the_proven_value() {
    let (mut tried, mut sharp) = (0, 0);
    for seed in 0..40 {
        new_store().enter(|| {
            let (random, tally) =
                (&mut Random(seed), [Tally::Rate, Tally::Rate, Tally::Total][seed as usize % 3]);
            let chain = random_chain(random, tally);
            let renewal = Renewal::new(&chain, tally).unwrap();
            // The second is on a jump.
            for tenths in [3, 21, 53] {
                let time = Expr::from(tenths) / 10.into();
                let Some(exact) = by_phases(&chain, tally, time).and_then(|it| it.ball(80).ok())
                else {
                    continue;
                };
                for (care, digits) in [(Care::Coarse, 1e-5), (Care::Fine, 1e-9)] {
                    let found = renewal.at(&time.ball(200).unwrap(), exact.to_f64(), care, 200);
                    let Some(found) = found else { continue };
                    assert!(
                        found.sub(&exact, 200).contains_zero(),
                        "{seed} at {time}: {found:?}, not {exact:?}"
                    );
                    if !renewal.size_of(&exact).is_normal() {
                        continue;
                    }
                    tried += 1;
                    sharp +=
                        usize::from(found.radius().to_f64() < digits * renewal.size_of(&exact));
                }
            }
        });
    }
    assert!(tried > 60 && 10 * sharp > 9 * tried, "{sharp} of {tried}");
}
