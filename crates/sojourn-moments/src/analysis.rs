//! What the measures are made of, each part derived once.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, Name, Region};
use sojourn_graph::{
    Evolution, FlowGraph, Insensitive, Kernel, OpenFamily, Reward, Setup, StateGraph, System,
    long_run_slip,
};
use sojourn_source::{Cause, Error, Result, Text, WarningCause};

use crate::any_size::AnySize;
use crate::chain::Chain;
use crate::parts::Split;
use crate::passage::Passage;
use crate::style::Style;
use crate::{flow_gain, flow_moments};

/// How long the model goes on.
#[derive(Clone, Copy)]
pub(crate) enum Horizon {
    /// It stays in the first down state.
    FirstFailure,
    /// It goes on after failure.
    Endless,
}

/// A model whose measures are derived when they are first asked for. See the [crate] for an example.
pub struct Analysis {
    setup: Setup,
    style: Style,
    system: Arc<OnceLock<System>>,
    /// The states that count as down, if they are not the model's.
    target: Option<Vec<bool>>,
    /// Whether a family may be solved without being unfolded.
    is_open: bool,
    may_be_any_size: bool,
    split: OnceLock<Option<Box<Split>>>,
    any_size: OnceLock<Option<AnySize>>,
    /// For a discrete time, the same model with exponential steps.
    continuous: OnceLock<Box<Analysis>>,
    passage: OnceLock<Passage>,
    long_run: OnceLock<Chain>,
    /// For each horizon.
    evolutions: [OnceLock<Option<Evolution>>; 2],
    /// The moments from order 1 on, as far as they have been asked for.
    moments: Mutex<Vec<Expr>>,
    /// The measures that take no argument.
    known: Mutex<FxHashMap<&'static str, Expr>>,
}

fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// The moments of a number of steps, from those of its time when each step is exponential. The latter
/// are its rising factorial moments, which Stirling's numbers turn into powers.
fn of_steps(rising: &[Expr]) -> Vec<Expr> {
    let mut weights = vec![Expr::one()];
    let next = |order: usize| {
        if order > 0 {
            weights.push(Expr::zero());
            for k in (0..=order).rev() {
                let lower = k.checked_sub(1).map_or(Expr::zero(), |k| weights[k]);
                weights[k] = lower - Expr::from(k as i64 + 1) * weights[k];
            }
        }
        weights.iter().zip(rising).map(|(&weight, &moment)| weight * moment).sum()
    };
    if rising.iter().any(|it| it.is_infinite()) {
        rising.to_vec()
    } else {
        (0..rising.len()).map(next).collect()
    }
}

fn locked<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

fn as_cycle_times(up: Expr, down: Expr) -> [Expr; 2] {
    [(up, "U"), (down, "D")]
        .map(|(time, name)| time.named(name, sojourn_algebra::Quantity::CycleTime))
}

impl Analysis {
    /// The analysis of `setup`.
    pub fn new(setup: Setup, style: Style) -> Self {
        let (system, passage, long_run, evolutions, moments, known) = Default::default();
        let (target, split, any_size, continuous) = Default::default();
        // Named parts are those of the whole model.
        let is_open = matches!(style, Style::Direct | Style::Expanded);
        Self {
            setup,
            style,
            system,
            target,
            is_open,
            may_be_any_size: true,
            split,
            any_size,
            continuous,
            passage,
            long_run,
            evolutions,
            moments,
            known,
        }
    }

    /// The analysis of `system`, which stands in for that of the model.
    pub(crate) fn of(system: System, setup: Setup, style: Style) -> Self {
        Self { system: Arc::new(system.into()), is_open: false, ..Self::new(setup, style) }
    }

    /// The same system under `setup`, with nothing derived yet.
    fn sibling(&self, setup: Setup) -> Self {
        Self {
            system: Arc::clone(&self.system),
            target: self.target.clone(),
            is_open: false,
            ..Self::new(setup, self.style)
        }
    }

    /// The same states, of which those that `target` marks are down.
    pub(crate) fn until(&self, target: Vec<bool>) -> Self {
        Self { target: Some(target), ..self.sibling(self.setup.clone()) }
    }

    /// The same model under `setup`, which frees no size of it.
    pub(crate) fn under(&self, setup: Setup) -> Self {
        Self { may_be_any_size: !self.sizes().is_empty(), ..Self::new(setup, self.style) }
    }

    /// What gives the means of this model: itself, or for a discrete time a Markov chain.
    pub(crate) fn by_means(&self) -> &Self {
        match self.system.get() {
            Some(System::States(states))
                if states.is_discrete && !self.setup.has_exponential_steps() =>
            {
                self.continuous
                    .get_or_init(|| self.sibling(self.setup.with_exponential_steps()).into())
            }
            _ => self,
        }
    }

    /// The independent parts of a family, if it has several.
    pub fn split(&self) -> Option<&Split> {
        let make = || self.is_open.then(|| Split::new(&self.setup, self.style))?.map(Box::new);
        self.split.get_or_init(make).as_deref()
    }

    /// The same if they have so many states together that they are unfolded only on demand.
    pub fn many_parts(&self) -> Option<&Split> {
        self.split().filter(|split| split.is_large())
    }

    /// The evaluated model; or, of many parts, their states side by side.
    pub fn shown(&self) -> Result<&System> {
        self.many_parts().map_or_else(|| self.system(), |split| Ok(split.side_by_side()))
    }

    /// The same, unless the model is a flow graph.
    pub fn shown_states(&self) -> Option<&StateGraph> {
        if let System::States(states) = self.shown().ok()? { Some(states) } else { None }
    }

    /// The family, if it cannot be unfolded for want of a size.
    pub(crate) fn any_size(&self) -> Option<&AnySize> {
        let make = || {
            let is_whole =
                self.may_be_any_size && self.system.get().is_none() && self.split().is_none();
            AnySize::new(&self.setup, is_whole.then(|| self.system().err())??)
        };
        self.any_size.get_or_init(make).as_ref()
    }

    /// The symbols that the size of a family depends on, if it is not known.
    pub fn sizes(&self) -> &[Expr] {
        self.any_size().map_or(&[], AnySize::sizes)
    }

    /// What the conditions of such a family compare with zero.
    pub fn switches(&self) -> Vec<Expr> {
        self.any_size().map(AnySize::switches).unwrap_or_default()
    }

    /// Whether a family is down from the start at `sizes`, which are then none of its own.
    pub fn starts_down_at(&self, sizes: &crate::Sizes) -> bool {
        let values = sizes.iter().map(|&(size, value)| (size, value.into())).collect();
        let at_start = |family: &OpenFamily| {
            family.down().map(|down| down.substitute_all(&family.start).substitute_all(&values))
        };
        self.any_size().is_some_and(|it| at_start(&it.family).is_ok_and(|down| down == Expr::one()))
    }

    /// Evaluates the model, and gives its graph. A family has none if its size is not known, or if it
    /// has independent parts and many states.
    pub fn unfolded(&self) -> Result<Option<&System>> {
        if self.many_parts().is_some() {
            return Ok(None);
        }
        match self.system() {
            Err(_) if self.any_size().is_some() => Ok(None),
            system => system.map(Some),
        }
    }

    /// The labels and rewards of a family that need not be [unfolded](Self::unfolded).
    pub fn family(&self) -> Option<&OpenFamily> {
        self.split().map(|split| &split.family).or_else(|| self.any_size().map(|it| &it.family))
    }

    /// Whether each state is down.
    pub(crate) fn down(&self) -> Result<&[bool]> {
        self.target.as_deref().map_or_else(|| self.states()?.down(), Ok)
    }

    /// The same model in another style, which has nothing new to warn of.
    #[must_use]
    pub fn in_style(&self, style: Style) -> Self {
        Self { system: Arc::clone(&self.system), ..Self::new(self.setup.unheard(), style) }
    }

    /// The analysis of the same model for the values in `region`.
    pub(crate) fn within(&self, region: Region) -> Result<Self> {
        let system = self.system()?.within(&region);
        Ok(Self {
            target: self.target.clone(),
            ..Self::of(system, self.setup.within(region), self.style)
        })
    }

    /// The quantities with corners that what is derived so far takes to be other than zero.
    pub(crate) fn deciding_quantities(&self) -> Result<Vec<Expr>> {
        let chains =
            self.passage.get().map(|passage| &passage.chain).into_iter().chain(self.long_run.get());
        let mut quantities = self.system()?.deciding_quantities();
        quantities.extend(chains.flat_map(|chain| chain.kernel.deciding_quantities()));
        Ok(quantities)
    }

    /// The model and its definitions.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub(crate) fn style(&self) -> Style {
        self.style
    }

    /// The measure `name`, which takes no argument, from `derive` unless it is known.
    pub(crate) fn remembered(
        &self,
        name: &'static str,
        derive: impl FnOnce() -> Result<Expr>,
    ) -> Result<Expr> {
        if let Some(&known) = locked(&self.known).get(name) {
            return Ok(known);
        }
        derive().inspect(|&value| _ = locked(&self.known).insert(name, value))
    }

    /// `expr` at the value that `s` is set to, if it is set.
    pub fn with_s(&self, expr: Expr) -> Result<Expr> {
        self.setup
            .scope()
            .defined_number(Name::new("s"))?
            .map_or(Ok(expr), |value| expr.limit(Expr::s(), value))
    }

    /// The evaluated model.
    pub fn system(&self) -> Result<&System> {
        once(&self.system, || {
            self.split().map_or(Ok(()), Split::check_size)?;
            self.setup.system()
        })
    }

    /// The regeneration points of a state model: until it is first down, or else for all time.
    pub fn kernel(&self, until_down: bool) -> Result<&Kernel> {
        Ok(if until_down { &self.passage()?.chain.kernel } else { &self.long_run()?.kernel })
    }

    /// The regeneration point at which the cycles of the long run start, if one serves for all.
    pub fn cycle_start(&self) -> Option<usize> {
        match &self.long_run().ok()?.closed[..] {
            [class] => class.first().copied(),
            _ => None,
        }
    }

    /// What moments assume of opaque gains: for each node, one gain at s = 0 in terms of the others.
    pub fn assumed_values(&self) -> Result<Vec<(Expr, Expr)>> {
        Ok(self
            .flow()?
            .map(|flow| flow_moments::assumed_values(&flow.stopped()))
            .unwrap_or_default())
    }

    pub(crate) fn flow(&self) -> Result<Option<&FlowGraph>> {
        Ok(if let System::Flow(flow) = self.shown()? { Some(flow) } else { None })
    }

    /// The state graph, unless the model is a flow graph.
    pub fn states(&self) -> Result<&StateGraph> {
        match self.system()? {
            System::States(states) => Ok(states),
            System::Flow(_) => Err(Cause::Unsupported.error("this measure needs a state model: a flow graph does not say what happens after failure, or in between its nodes")
                .help("a flow graph has `gain`, and the measures of the time to failure, such as `transform`, `mttf` and `reliability(t)`")),
        }
    }

    pub(crate) fn passage(&self) -> Result<&Passage> {
        once(&self.passage, || Passage::new(self.states()?, self.down()?, &self.setup, self.style))
    }

    pub(crate) fn long_run(&self) -> Result<&Chain> {
        once(&self.long_run, || Chain::new(self.states()?, &[], &self.setup, self.style))
    }

    /// Whether the model stays in each state; empty if it goes on in all.
    pub(crate) fn stopped(&self, horizon: Horizon) -> Result<&[bool]> {
        match horizon {
            Horizon::FirstFailure => self.down(),
            Horizon::Endless => Ok(&[]),
        }
    }

    /// The model as a chain that can be followed through time, if it is one.
    pub(crate) fn evolution(&self, horizon: Horizon) -> Result<Option<&Evolution>> {
        let (states, stopped) = (self.states()?, self.stopped(horizon)?);
        let make = || Ok(Evolution::new(states, stopped, &self.setup));
        Ok(once(&self.evolutions[horizon as usize], make)?.as_ref())
    }

    /// `s`, or the positive number that it is set to, with which large models need no formula.
    pub(crate) fn s(&self) -> Result<Expr> {
        let value = self.setup.scope().defined_number(Name::new("s"))?;
        Ok(value
            .filter(|value| value.constant_sign() == Some(Ordering::Greater))
            .unwrap_or_else(Expr::s))
    }

    /// Whether transforms at `s` are written in gains, as they are for reading.
    pub(crate) fn in_gains(&self, s: Expr) -> Result<bool> {
        Ok(!s.is_constant() && !self.states()?.clocks.is_empty())
    }

    /// The Laplace–Stieltjes transform of the time to the first failure.
    pub(crate) fn transform(&self, s: Expr, in_gains: bool) -> Result<Expr> {
        let Some(flow) = self.flow()? else {
            return self.passage()?.transform(self.down()?, s, in_gains && self.in_gains(s)?);
        };
        let flow = flow.stopped();
        flow_moments::check_sums(&flow, &self.setup);
        flow_gain::gain(&flow, self.style, &self.setup)
    }

    /// A moment of the time to the first failure.
    pub(crate) fn moment(&self, order: u32) -> Result<Expr> {
        if locked(&self.moments).len() < order as usize {
            let moments = match self.flow()? {
                Some(flow) => {
                    flow_moments::moments(&flow.stopped(), order, self.style, &self.setup)?
                }
                None if std::ptr::eq(self, self.by_means()) => self.passage()?.moments(order)?,
                None => of_steps(&self.by_means().passage()?.moments(order)?),
            };
            *locked(&self.moments) = moments;
        }
        Ok(order.checked_sub(1).map_or(Expr::one(), |index| locked(&self.moments)[index as usize]))
    }

    /// Warns if the system does not go on failing and being repaired.
    pub fn warn_of_long_run(&self) -> Result<()> {
        let slip = long_run_slip(self.states()?, &self.setup);
        slip.into_iter().for_each(|slip| self.setup.notes().warn(slip));
        Ok(())
    }

    /// The long-run rates of `rewards`, times a common factor, which comes last.
    pub(crate) fn scaled_averages(&self, rewards: &[&Reward]) -> Result<Vec<Expr>> {
        match self.long_run() {
            Err(error) if *error.cause() == Cause::Unsupported => {
                let states = self.states()?;
                let (model, time) =
                    (Insensitive::new(states, &self.setup).ok_or(error)?, states.time());
                Ok(rewards
                    .iter()
                    .copied()
                    .chain([&time])
                    .map(|it| model.scaled_average(it))
                    .collect())
            }
            chain => chain?.scaled_averages(rewards),
        }
    }

    /// The long-run reward per unit of time.
    pub(crate) fn average(&self, reward: &Reward) -> Result<Expr> {
        let amounts = self.scaled_averages(&[reward])?;
        Ok(amounts[0] / amounts[1])
    }

    /// The long-run shares of time up and down.
    pub(crate) fn shares(&self) -> Result<[Expr; 2]> {
        self.warn_of_long_run()?;
        let states = self.states()?;
        let amounts =
            self.scaled_averages(&[&states.time_spent(true)?, &states.time_spent(false)?])?;
        if self.style == Style::UpAndDown {
            let [up, down] = as_cycle_times(amounts[0], amounts[1]);
            return Ok([up / (up + down), down / (up + down)]);
        }
        Ok([amounts[0] / amounts[2], amounts[1] / amounts[2]])
    }

    /// The mean time from one failure to the next.
    pub(crate) fn time_between_failures(&self) -> Result<Expr> {
        let states = self.states()?;
        let whole = self.per_failure(&states.time())?;
        if self.style != Style::UpAndDown || whole.is_constant() {
            return Ok(whole);
        }
        let spent = |is_up: bool| self.per_failure(&states.time_spent(is_up)?);
        Ok(as_cycle_times(spent(true)?, spent(false)?).into_iter().sum())
    }

    /// The mean time per failure that is spent as `spent` counts it.
    pub(crate) fn per_failure(&self, spent: &Reward) -> Result<Expr> {
        let states = self.states()?;
        self.warn_of_long_run()?;
        let amounts = self.scaled_averages(&[spent, &states.failures()?])?;
        match (amounts[0].is_zero(), amounts[1].is_zero()) {
            (true, true) => {
                let error = Cause::Undefined.error(
                    "this mean is undefined: in the long run the system neither fails nor spends such time",
                );
                Err(long_run_slip(states, &self.setup).into_iter().fold(error, Error::help))
            }
            (false, true) => {
                self.setup.notes().warn(WarningCause::InfiniteMean.warning("in the long run the system no longer goes from up to `down`, so the time per failure is infinite"));
                Ok(Expr::infinity())
            }
            _ => Ok(amounts[0] / amounts[1]),
        }
    }

    /// The point at which the state `name` is entered with its clocks fresh.
    pub(crate) fn point(&self, name: &Text) -> Result<usize> {
        let (state, kernel) = (self.states()?.state(name)?, self.kernel(true)?);
        let error = || {
            Cause::Invalid
                .error(format!(
                    "state `{}` is not one regeneration point on the way to failure",
                    name.value
                ))
                .at(&name.span)
                .help("`sojourn explain` lists them")
        };
        (0..kernel.count())
            .filter(|&point| kernel.state(point).0 == state)
            .exactly_one()
            .map_err(|_| error())
    }
}
