//! One model under one set of options, from which queries are derived.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashSet;
use sojourn_algebra::{Definitions, Expr, Name, Parsed, Scope, is_measure};
use sojourn_graph::{Setup, System};
use sojourn_model::Model;
use sojourn_moments::{Analysis, Measure, Style};
use sojourn_numeric::Evaluate;
use sojourn_print::{Form, Notation, Typesetter, Way};
use sojourn_source::{Cause, Result, Text, Warning, WarningCause};

use crate::Options;
use crate::answer::{Answer, Printed};
use crate::names::Symbols;
use crate::query_names::{check_names, warn_of_displaced};

/// Past this many states or nodes, nobody reads a formula in named transition probabilities.
const MOST_NAMED: usize = 40;

/// Past this many, the up and down times are too long for their form to matter.
const MOST_FOR_UP_AND_DOWN: usize = 12;

/// A formula with one integral and no more parts is short enough to be read whole.
const MOST_UNNAMED_PARTS: usize = 32;

/// What has been derived of a model. It does not depend on the queries, so it can outlast a session.
#[derive(Clone)]
pub struct Derivation {
    analysis: Arc<Analysis>,
    /// The same in each other [`Way`], for formulas that come out long.
    named: Arc<[OnceLock<Arc<Analysis>>; 3]>,
}

/// A model under some options. It is at home in the store in which it was made.
pub struct Session {
    /// The model with the names of the queries. Its notes may be other than those of the analysis.
    setup: Setup,
    /// The measures, as far as they are derived.
    pub analysis: Arc<Analysis>,
    named: Arc<[OnceLock<Arc<Analysis>>; 3]>,
    notation: OnceCell<Arc<Notation>>,
    /// What it was made under.
    pub options: Options,
}

impl Derivation {
    /// Evaluates `model`. Whether each name that is set means something is left to the sessions,
    /// since a query may bring it.
    pub fn new(model: &Arc<Model>, options: &Options) -> Result<Self> {
        let lenient = options.clone().asking(options.overrides.set.iter().map(|(name, _)| name));
        let setup = Setup::new(Arc::clone(model), lenient.overrides, &[])?;
        // Each session finds these anew, in the light of its queries.
        setup.notes().warnings.clear();
        let derivation = Self::unevaluated(setup, options.form);
        derivation.analysis.unfolded()?;
        Ok(derivation)
    }

    fn unevaluated(setup: Setup, form: Form) -> Self {
        let style = if form == Form::Expanded { Style::Expanded } else { Style::Direct };
        Self { analysis: Analysis::new(setup, style).into(), named: Arc::default() }
    }
}

/// Parses queries that were given outside any file.
pub fn parse_queries(queries: &[&str], options: &Options) -> Result<Vec<Parsed>> {
    let parse = |query: &&str| {
        let text = Text::standalone("query", query.trim());
        refuse_assignment(&text, options)?;
        Parsed::new(&text, &options.overrides.limits)
    };
    queries.iter().map(parse).collect()
}

/// Fails for `b=2`, which is what `--set a=1 b=2` leaves among the queries.
fn refuse_assignment(query: &Text, options: &Options) -> Result<()> {
    let is_name = |left: &str| {
        let left = Text::standalone("query", left);
        Definitions::new(options.overrides.limits).name_of(&left).is_ok()
    };
    match query.value.split_once('=') {
        Some((left, right)) if !right.starts_with('=') && is_name(left) => Err(Cause::Syntax
            .error(format!("`{}` sets a value, and is no query", query.value))
            .at(&query.span)
            .help("each value needs its own `--set`, and each range its own `--over`")
            .help("to compare two numbers, write `==`")),
        _ => Ok(()),
    }
}

impl Session {
    /// A session in which the names that only `queries` have may be set.
    pub fn new(model: &Arc<Model>, options: &Options, queries: &[Parsed]) -> Result<Self> {
        let setup = Setup::new(Arc::clone(model), options.overrides.clone(), queries)?;
        Self::unchecked(setup, options).checked(queries)
    }

    /// The same, going on with a `derivation` that was begun under the same `options`.
    pub fn continuing(
        derivation: &Derivation,
        options: &Options,
        queries: &[Parsed],
    ) -> Result<Self> {
        let model = Arc::clone(derivation.analysis.setup().model());
        let setup = Setup::new(model, options.overrides.clone(), queries)?;
        Self::with(setup, derivation.clone(), options).checked(queries)
    }

    /// A session whose model has not been evaluated yet.
    pub fn unchecked(setup: Setup, options: &Options) -> Self {
        Self::with(setup.clone(), Derivation::unevaluated(setup, options.form), options)
    }

    fn with(setup: Setup, Derivation { analysis, named }: Derivation, options: &Options) -> Self {
        Self { setup, analysis, named, notation: OnceCell::new(), options: options.clone() }
    }

    fn checked(self, queries: &[Parsed]) -> Result<Self> {
        queries.iter().try_for_each(|query| self.check_names(query))?;
        warn_of_displaced(&self.setup, queries);
        self.analysis.unfolded()?;
        Ok(self)
    }

    /// Fails if `formula` has a name that means nothing.
    pub(crate) fn check_names(&self, formula: &Parsed) -> Result<()> {
        check_names(self.setup.definitions().vocabulary(), &self.analysis, formula)
    }

    /// The same session, in which no part of a formula takes one of `names`.
    pub(crate) fn reserving(self, names: impl IntoIterator<Item = Name>) -> Self {
        let mut definitions = Definitions::clone(self.setup.definitions());
        names.into_iter().for_each(|name| definitions.mention(name));
        Self { setup: self.setup.under(definitions.into()), notation: OnceCell::new(), ..self }
    }

    /// The model with its definitions.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Whether the form of each result is left to it.
    pub fn chooses_form(&self) -> bool {
        self.options.form == Form::Auto
    }

    /// The warnings so far.
    pub fn warnings(&self) -> Vec<Warning> {
        let of = |setup: &Setup| setup.notes().warnings.clone();
        [&self.setup, self.analysis.setup()].into_iter().flat_map(of).unique().collect()
    }

    fn notation(&self) -> Arc<Notation> {
        let make = || Notation::of(self.setup().definitions().vocabulary()).into();
        Arc::clone(self.notation.get_or_init(make))
    }

    /// What the model calls its states or nodes, labels and rewards.
    fn words(&self) -> FxHashSet<&str> {
        match self.analysis.unfolded() {
            Ok(Some(System::Flow(flow))) => flow.graph.node_weights().map(String::as_str).collect(),
            Ok(Some(System::States(states))) => (states.graph.node_weights())
                .chain(states.labels.keys())
                .chain(states.rewards.keys())
                .map(String::as_str)
                .collect(),
            _ => self.analysis.family().into_iter().flat_map(|it| it.names().concat()).collect(),
        }
    }

    /// A typesetter for one whole output. Its names are neither the model's nor those of measures.
    pub fn typesetter(&self) -> Typesetter<'_> {
        let words = OnceCell::new();
        let is_taken = move |name: Name| {
            is_measure(name)
                || words.get_or_init(|| self.words()).contains(&*name.text())
                || matches!(self.analysis.unfolded(), Ok(Some(System::States(it))) if it.transition_labels.contains(&name))
        };
        Typesetter::new(*self.setup().limits(), is_taken).with_notation(self.notation())
    }

    /// The symbols for an output that shows `queries`.
    pub fn symbols(&self, queries: &[&str]) -> Symbols {
        Symbols::new(self.notation(), queries)
    }

    fn scope(&self, measures: &Arc<Analysis>) -> Scope {
        self.setup.scope().with_measures(Arc::clone(measures) as _)
    }

    /// The value of `query`, which may be infinite.
    pub fn derive(&self, query: &Parsed) -> Result<Expr> {
        derive_in(&self.analysis, self.scope(&self.analysis), query)
    }

    /// The value of a formula that is said to answer a query. In it the model's own names win.
    pub fn derive_answer(&self, formula: &Parsed) -> Result<Expr> {
        derive_in(&self.analysis, self.scope(&self.analysis).for_answers(), formula)
    }

    /// The model in another `way`, unless it is too large to be read so.
    pub fn analysis_in(&self, way: Way) -> Option<&Arc<Analysis>> {
        let (size, has_clocks) = match self.analysis.unfolded().ok()?? {
            System::Flow(flow) => (flow.graph.node_count(), true),
            System::States(states) => (states.graph.node_count(), !states.clocks.is_empty()),
        };
        let (style, is_worth) = match way {
            Way::UpAndDown => (Style::UpAndDown, size <= MOST_FOR_UP_AND_DOWN),
            Way::Named => (Style::Named, size <= MOST_NAMED && has_clocks),
            Way::Paper => (Style::Paper, size <= MOST_NAMED || self.options.form == Form::Paper),
        };
        is_worth.then(|| {
            self.named[way as usize].get_or_init(|| Arc::new(self.analysis.in_style(style)))
        })
    }

    pub(crate) fn derive_by(&self, way: Way, query: &Parsed) -> Option<Expr> {
        let of_cycle = [Measure::Availability, Measure::Unavailability, Measure::Mtbf];
        if way == Way::UpAndDown && !mentions_any(query, &of_cycle) {
            return None;
        }
        let other = self.analysis_in(way)?;
        derive_in(other, self.scope(other), query).ok()
    }

    /// `value` as it is printed: a number if nothing is free in it, else a formula.
    pub fn present(
        &self,
        name: &str,
        value: Expr,
        typesetter: &mut Typesetter,
        other: impl Fn(Way) -> Option<Expr>,
    ) -> Result<Printed> {
        self.present_in(self.options.form, name, value, typesetter, other)
    }

    /// The same for a step of a derivation, which is itself a part of the papers' form.
    pub fn present_step(
        &self,
        name: &str,
        value: Expr,
        typesetter: &mut Typesetter,
    ) -> Result<Printed> {
        match self.options.form {
            Form::Auto | Form::Paper | Form::Decimal
                if !value.is_constant() && !value.is_infinite() && !value.is_undefined() =>
            {
                let formula = typesetter.step(value);
                match formula.constant() {
                    Some(constant) => {
                        self.present_in(Form::Auto, name, constant, typesetter, |_| None)
                    }
                    None => {
                        sojourn_print::check_printable(value).map(|()| Printed::Formula(formula))
                    }
                }
            }
            form => self.present_in(form, name, value, typesetter, |_| None),
        }
    }

    fn present_in(
        &self,
        form: Form,
        name: &str,
        value: Expr,
        typesetter: &mut Typesetter,
        other: impl Fn(Way) -> Option<Expr>,
    ) -> Result<Printed> {
        if value.is_infinite() {
            return Ok(Printed::Infinite);
        }
        if value.is_undefined() {
            return Err(Cause::Undefined.error(format!(
                "`{name}` is undefined: it divides by zero, or a moment in it is infinite"
            )));
        }
        let mut constant = value;
        if !value.is_constant() {
            sojourn_source::progress::begin("tidying the formula");
            let formula = match form {
                // Nothing cancels between integrals, and the papers' p_ij are their natural names.
                Form::Auto if value.has_integral() && !is_read_whole(value) => {
                    let only_paper = |way| other(way).filter(|_| way == Way::Paper);
                    typesetter.shortest(other(Way::Named).unwrap_or(value), only_paper)
                }
                Form::Auto => typesetter.shortest(value, other),
                Form::Paper => match other(Way::Paper) {
                    Some(paper) => typesetter.formula(paper, Form::Paper)?,
                    None => {
                        let reason = format!(
                            "`{name}` is not in the papers' form, which needs a known and modest number of regeneration points"
                        );
                        self.setup().notes().warn(WarningCause::OtherForm.warning(reason));
                        typesetter.shortest(value, other)
                    }
                },
                Form::Decimal => {
                    typesetter.decimal(value, self.options.digits).unwrap_or_else(|| {
                        self.setup().notes().warn(WarningCause::OtherForm.warning(format!(
                            "`{name}` has no decimal form, which needs a sum of exponentials in one symbol"
                        )));
                        typesetter.shortest(value, other)
                    })
                }
                form => typesetter.formula(value, form)?,
            };
            match formula.constant() {
                Some(cancelled) => constant = cancelled,
                None => {
                    return sojourn_print::check_printable(value)
                        .map(|()| Printed::Formula(formula));
                }
            }
        }
        sojourn_source::progress::begin("evaluating");
        let number = Printed::Number(constant.decimal(self.options.digits)?);
        number.warning(name).into_iter().for_each(|it| self.setup().notes().warn(it));
        Ok(number)
    }

    /// `query` in the papers' form, whatever form is asked for, if it has one that can be read.
    pub fn answer_by_cofactors(
        &self,
        query: &Parsed,
        typesetter: &mut Typesetter,
    ) -> Option<Answer> {
        let formula = typesetter.in_paper_form(self.derive_by(Way::Paper, query)?)?;
        Some(Answer::new(&query.text().value, Printed::Formula(formula)))
    }

    /// Derives `query` and lays it out.
    pub fn answer(&self, query: &Parsed, typesetter: &mut Typesetter) -> Result<Answer> {
        let text = query.text();
        let value = self.derive(query)?;
        let present = |typesetter: &mut Typesetter| {
            self.present(&text.value, value, typesetter, |way| self.derive_by(way, query))
        };
        let value = match mentions_any(query, &[Measure::Variance, Measure::Moment]) {
            true => typesetter.for_higher_moment(present),
            false => present(typesetter),
        };
        Ok(Answer::new(&text.value, value.map_err(|error| error.at(&text.span))?))
    }
}

fn mentions_any(query: &Parsed, measures: &[Measure]) -> bool {
    query
        .mentions()
        .iter()
        .any(|it| measures.iter().any(|measure| it.name.text() == measure.name()))
}

fn is_read_whole(value: Expr) -> bool {
    let parts = value.parts();
    parts.len() <= MOST_UNNAMED_PARTS
        && parts
            .iter()
            .filter(|it| it.function() == Some(sojourn_algebra::Function::Integral))
            .count()
            == 1
}

fn derive_in(analysis: &Analysis, mut scope: Scope, query: &Parsed) -> Result<Expr> {
    analysis.with_s(scope.number_or_infinity(query)?).map_err(|error| error.at(&query.text().span))
}
