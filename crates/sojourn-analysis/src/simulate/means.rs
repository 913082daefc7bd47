//! The measures as formulas in the means that the simulator estimates.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sojourn_algebra::{Arguments, Definitions, Expr, Measures, Name, Parsed};
use sojourn_moments::{Analysis, Kind, Measure};
use sojourn_source::{Cause, Result};

use super::earning::{Earning, Mean, Word};
use super::subject::Subject;
use super::system::number;

pub(super) struct Means {
    /// Only its states and definitions are used: nothing is derived.
    analysis: Arc<Analysis>,
    asked: Mutex<Vec<(Mean, Expr)>>,
}

/// The measures under other definitions, which `diff`, `limit`, `series` and `leading` ask for.
struct NoDerivatives;

impl Means {
    pub fn new(analysis: &Arc<Analysis>) -> Arc<Self> {
        Arc::new(Self { analysis: Arc::clone(analysis), asked: Mutex::default() })
    }

    /// Each mean that a query has asked for, and what stands for it in formulas.
    pub fn asked(&self) -> MutexGuard<'_, Vec<(Mean, Expr)>> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `query` in terms of the means.
    pub fn formula(self: &Arc<Self>, query: &Parsed) -> Result<Expr> {
        let measures = Arc::clone(self) as Arc<dyn Measures>;
        let mut scope = self.analysis.setup().scope().with_measures(measures);
        self.analysis.with_s(scope.number_or_infinity(query)?)
    }

    fn mean(&self, mean: Mean) -> Result<Expr> {
        Subject::of(&self.analysis)?.check(&mean)?;
        let mut asked = self.asked();
        let place = asked.iter().position(|known| known.0 == mean).unwrap_or_else(|| {
            let symbol = Expr::symbol(&format!("#mean{}", asked.len()));
            asked.push((mean, symbol));
            asked.len() - 1
        });
        Ok(asked[place].1)
    }

    fn s(&self) -> Result<f64> {
        let value = self.analysis.setup().scope().defined_number(Name::new("s"))?;
        number(value.unwrap_or_else(Expr::s))
    }

    fn express(&self, measure: Measure, arguments: &mut Arguments) -> Result<Expr> {
        let subject = Subject::of(&self.analysis)?;
        let of_failure = |mean| subject.require_down().and_then(|()| self.mean(mean));
        let average = |earning| self.mean(Mean::Average(earning));
        let of_long_run = |earning| subject.warn_of_long_run().and_then(|()| average(earning));
        let share = |down: bool| of_long_run(Earning::Time { up: !down });
        let failures = || of_long_run(Earning::Failures);
        let timed =
            |mean: fn(_, f64) -> Mean, earning, time: Expr| self.mean(mean(earning, number(time)?));
        let name = measure.name();
        match measure {
            Measure::Gain | Measure::Transform => of_failure(Mean::Transform(self.s()?)),
            Measure::GeneratingFunction => {
                of_failure(Mean::Transform(number(-arguments.number(0)?.log())?))
            }
            Measure::Mttf | Measure::Mtsf => of_failure(Mean::Moment(1)),
            Measure::Moment => of_failure(Mean::Moment(arguments.order(0)?)),
            Measure::Variance => {
                let [first, second] = [1, 2].map(|order| of_failure(Mean::Moment(order)));
                let (first, second) = (first?, second?);
                Ok(if second.is_infinite() { second } else { second - first.powi(2) })
            }
            Measure::ReliabilityTransform => of_failure(Mean::ReliabilityTransform(self.s()?)),
            Measure::AvailabilityTransform => of_failure(Mean::AvailabilityTransform(self.s()?)),
            Measure::Availability => share(false),
            Measure::Unavailability => share(true),
            Measure::Fraction => average(Earning::TimeIn(Word(arguments.word(0)?))),
            Measure::Frequency => average(Earning::Count(Word(arguments.word(0)?))),
            Measure::Mtbf => Ok(Expr::one() / failures()?),
            Measure::Mut => Ok(share(false)? / failures()?),
            Measure::Mdt | Measure::Mttr => Ok(share(true)? / failures()?),
            Measure::Average => average(Earning::Reward(Word(arguments.word(0)?))),
            Measure::Total => of_failure(Mean::Total(Earning::Reward(Word(arguments.word(0)?)))),
            Measure::ReliabilityAt => of_failure(Mean::Reliability(number(arguments.number(0)?)?)),
            Measure::AvailabilityAt => {
                of_failure(Mean::Availability(number(arguments.number(0)?)?))
            }
            Measure::UnreliabilityAt => {
                Ok(Expr::one() - self.express(Measure::ReliabilityAt, arguments)?)
            }
            Measure::UnavailabilityAt => {
                Ok(Expr::one() - self.express(Measure::AvailabilityAt, arguments)?)
            }
            Measure::Density => {
                timed(Mean::RateBeforeFailure, Earning::RateOfFailing, arguments.number(0)?)
            }
            Measure::Quantile => of_failure(Mean::Quantile(number(arguments.number(0)?)?)),
            Measure::Hazard => Ok(self.express(Measure::Density, arguments)?
                / self.express(Measure::ReliabilityAt, arguments)?),
            Measure::First => {
                of_failure(Mean::EndingIn(Earning::TimeIn(Word(arguments.word(0)?)), 0))
            }
            Measure::MttfGiven => {
                let timed =
                    of_failure(Mean::EndingIn(Earning::TimeIn(Word(arguments.word(0)?)), 1))?;
                Ok(timed / self.express(Measure::First, arguments)?)
            }
            Measure::Probability => {
                timed(Mean::RateAt, Earning::TimeIn(Word(arguments.word(0)?)), arguments.number(1)?)
            }
            Measure::Uptime => {
                timed(Mean::EarnedBy, Earning::Time { up: true }, arguments.number(0)?)
            }
            Measure::Count => timed(
                Mean::EarnedBy,
                Earning::Count(Word(arguments.word(0)?)),
                arguments.number(1)?,
            ),
            Measure::Expected => timed(
                Mean::RateAt,
                Earning::RewardInStates(Word(arguments.word(0)?)),
                arguments.number(1)?,
            ),
            Measure::Accumulated => timed(
                Mean::EarnedBy,
                Earning::Reward(Word(arguments.word(0)?)),
                arguments.number(1)?,
            ),
            Measure::Discounted => timed(
                Mean::Discounted,
                Earning::Reward(Word(arguments.word(0)?)),
                arguments.number(1)?,
            ),
            _ if measure.kind() == Kind::Step => Err(Cause::Unsupported.error(format!(
                "`{name}` cannot be simulated: regeneration points belong to the derivation"
            ))),
            _ => Err(Cause::Unsupported.error(format!("`{name}` cannot be simulated"))),
        }
    }
}

impl Measures for Means {
    fn measure(&self, name: &str, arguments: &mut Arguments<'_>) -> Result<Expr> {
        let measure = Measure::named(name, arguments.count() > 0)
            .ok_or_else(|| Cause::UnknownName.error(format!("`{name}` is no measure")))?;
        self.express(measure, arguments)
    }

    fn under(&self, _: Arc<Definitions>) -> Arc<dyn Measures> {
        Arc::new(NoDerivatives)
    }
}

impl Measures for NoDerivatives {
    fn measure(&self, _: &str, _: &mut Arguments<'_>) -> Result<Expr> {
        Err(Cause::Unsupported
            .error("the derivative or approximation of a measure cannot be simulated")
            .help("`sojourn solve` derives it"))
    }

    fn under(&self, _: Arc<Definitions>) -> Arc<dyn Measures> {
        Arc::new(Self)
    }
}
