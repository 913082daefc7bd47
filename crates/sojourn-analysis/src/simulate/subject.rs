//! What is simulated: the states of a model, or its parts if they have too many states together.

use itertools::Itertools;
use sojourn_graph::StateGraph;
use sojourn_moments::{Analysis, Split};
use sojourn_simulate::{Measure, Sample, Settings, simulate, simulate_parts};
use sojourn_source::Result;

use super::earning::Mean;
use super::parts::assembly;
use super::system::{reward, states_of, system};

pub(super) enum Subject<'a> {
    Whole(&'a Analysis, &'a StateGraph),
    Parts(&'a Split),
}

fn in_graph(states: &StateGraph, mean: &Mean) -> Result<Measure> {
    mean.with_reward(|earning| reward(states, &earning.in_graph(states)?))
}

impl<'a> Subject<'a> {
    pub fn of(analysis: &'a Analysis) -> Result<Self> {
        Ok(match analysis.many_parts() {
            Some(split) => Self::Parts(split),
            None => Self::Whole(analysis, states_of(analysis.system()?)?),
        })
    }

    pub fn require_down(&self) -> Result<()> {
        match self {
            Self::Whole(_, states) => states.down().map(drop),
            Self::Parts(split) => split.family.down().map(drop),
        }
    }

    pub fn warn_of_long_run(&self) -> Result<()> {
        if let Self::Whole(analysis, _) = self { analysis.warn_of_long_run() } else { Ok(()) }
    }

    /// Fails if a rate, probability or law has no value.
    pub fn check_values(&self) -> Result<()> {
        match self {
            Self::Whole(_, states) => system(states).map(drop),
            Self::Parts(split) => assembly(split, &[]).map(drop),
        }
    }

    /// Fails if `mean` needs a label or a value that the model lacks.
    pub fn check(&self, mean: &Mean) -> Result<()> {
        match self {
            Self::Whole(_, states) => in_graph(states, mean).map(drop),
            Self::Parts(split) => assembly(split, std::slice::from_ref(mean)).map(drop),
        }
    }

    pub fn run(
        &self,
        means: &[Mean],
        settings: &Settings,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Sample> {
        match self {
            Self::Whole(_, states) => {
                let measures: Vec<_> = means.iter().map(|it| in_graph(states, it)).try_collect()?;
                simulate(&system(states)?, &measures, settings, progress)
            }
            Self::Parts(split) => {
                let (assembly, measures) = assembly(split, means)?;
                simulate_parts(&assembly, &measures, settings, progress)
            }
        }
    }
}
