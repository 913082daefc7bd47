//! The measures of a family that is not unfolded: one with independent parts, or of any size.

use sojourn_algebra::{Arguments, Expr};
use sojourn_graph::{OpenFamily, OpenReward};
use sojourn_source::{Cause, Error, Result};

use super::Measure;

/// The error for what such a method does not give.
pub(crate) fn not_given() -> Error {
    Cause::Unsupported.error("none is known for this measure")
}

/// A way to solve a family from its rules.
pub(crate) trait Open {
    fn family(&self) -> &OpenFamily;

    /// The long-run rates of `rewards`, times a common factor, which comes last.
    fn scaled_averages(&self, rewards: &[&OpenReward]) -> Result<Vec<Expr>>;

    /// A moment of the time to the first failure.
    fn moment(&self, order: u32) -> Result<Expr>;

    /// The expected reward until the first failure.
    fn total(&self, _reward: &OpenReward) -> Result<Expr> {
        Err(not_given())
    }

    /// The transform of the time to the first failure.
    fn transform(&self) -> Result<Expr> {
        Err(not_given())
    }

    /// The expected value at `time` of a formula in the variables.
    fn at_time(&self, _value: Expr, _time: Expr) -> Result<Expr> {
        Err(not_given())
    }

    /// Whether a system that is down stays down.
    fn is_never_repaired(&self) -> Result<bool> {
        Ok(false)
    }
}

pub(crate) fn derive(
    model: &dyn Open,
    measure: Measure,
    arguments: &mut Arguments,
) -> Result<Expr> {
    let family = model.family();
    let (down, up) = (|| family.down(), || family.up());
    let average = |reward: &OpenReward| model.scaled_averages(&[reward]).map(|it| it[0] / it[1]);
    let share = |condition: Expr| average(&OpenReward::per_time(condition));
    let per_failure = |spent: Expr| {
        let amounts = model
            .scaled_averages(&[&OpenReward::per_time(spent), &OpenReward::entering(down()?)])?;
        if amounts[1].is_zero() { Err(not_given()) } else { Ok(amounts[0] / amounts[1]) }
    };
    // Of a share and its complement, the shorter is derived, and a small number keeps its digits.
    let either = |up: Expr, down: Expr| {
        if up.is_constant() || down.size() < up.size() { Expr::one() - down } else { up }
    };
    match measure {
        Measure::Mttf | Measure::Mtsf => model.moment(1),
        Measure::Moment => model.moment(arguments.order(0)?),
        Measure::Variance => match model.moment(2)? {
            second if second.is_infinite() => Ok(second),
            second => Ok(second - model.moment(1)?.powi(2)),
        },
        Measure::Total => model.total(family.reward(&arguments.word(0)?)?),
        Measure::Gain | Measure::Transform => model.transform(),
        Measure::Availability => Ok(either(share(up()?)?, share(down()?)?)),
        Measure::Unavailability => share(down()?),
        Measure::Fraction => share(family.label(&arguments.word(0)?)?),
        Measure::Frequency => average(&family.counted(&arguments.word(0)?)?),
        Measure::Average => average(family.reward(&arguments.word(0)?)?),
        Measure::Mtbf => per_failure(Expr::one()),
        Measure::Mut => per_failure(up()?),
        Measure::Mdt | Measure::Mttr => per_failure(down()?),
        Measure::ReliabilityAt | Measure::UnreliabilityAt | Measure::Density | Measure::Hazard
            if !model.is_never_repaired()? =>
        {
            Err(not_given())
        }
        Measure::AvailabilityAt | Measure::ReliabilityAt => {
            let time = arguments.number(0)?;
            Ok(either(model.at_time(up()?, time)?, model.at_time(down()?, time)?))
        }
        Measure::UnavailabilityAt | Measure::UnreliabilityAt => {
            model.at_time(down()?, arguments.number(0)?)
        }
        Measure::Density | Measure::Hazard => {
            let (time, variable) = (arguments.number(0)?, Expr::symbol("#time"));
            let survival = model.at_time(up()?, variable)?;
            let slope = -survival.derivative(variable)
                / if measure == Measure::Hazard { survival } else { Expr::one() };
            let is_plain = crate::time::is_closed_form(slope)
                && time.visible_sign().is_some_and(|it| it.is_gt())
                && slope
                    .parts()
                    .iter()
                    .all(|it| it.function() != Some(sojourn_algebra::Function::Slope));
            if is_plain { Ok(slope.substitute(variable, time)) } else { Err(not_given()) }
        }
        Measure::Probability => {
            model.at_time(family.label(&arguments.word(0)?)?, arguments.number(1)?)
        }
        Measure::Expected => {
            model.at_time(family.reward(&arguments.word(0)?)?.per_time, arguments.number(1)?)
        }
        _ => Err(not_given()),
    }
}
