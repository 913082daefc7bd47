//! The model's definitions: those that its results need, and those that only claims use.

use itertools::Itertools;
use sojourn_algebra::{Definitions, Mention, Name, Parsed};
use sojourn_analysis::session::{Session, parse_queries};
use sojourn_model::Model;
use sojourn_page::{Equation, Math};

use super::draft::Draft;
use super::plan::Plan;

/// A definition must fit a few lines, in characters as it is typed.
const LONGEST_DEFINITION: usize = 600;

/// The defined names that `mention` may mean: one, or with an index all of its stem.
pub(super) fn meanings(definitions: &Definitions, mention: &Mention) -> Vec<Name> {
    let is_meant = |name: &Name| match name.text().strip_prefix(&*mention.name.text()) {
        Some(index) => {
            index.is_empty() != mention.indexed && index.bytes().all(|it| it.is_ascii_digit())
        }
        None => false,
    };
    definitions.names().filter(is_meant).collect()
}

/// The defined names that the model proper or a query of `plan` reaches.
pub(super) fn names_in_use(session: &Session, plan: &Plan) -> Vec<Name> {
    let definitions = session.setup().definitions();
    let queries = parse_queries(&plan.all(), &session.options).unwrap_or_default();
    let mut open = queries.iter().flat_map(|query| query.mentions()).collect_vec();
    let mut reached = Vec::new();
    while let Some(mention) = open.pop() {
        for name in meanings(definitions, &mention) {
            if !reached.contains(&name) {
                reached.push(name);
                open.extend(definitions.formula(name).into_iter().flat_map(|it| it.mentions()));
            }
        }
    }
    let is_used = |name: &Name| definitions.is_parameter(*name) || reached.contains(name);
    definitions.names().unique().filter(is_used).collect()
}

/// The model of `session` without the definitions that only claims use, if it has any. Their
/// names, such as `A` or `G1`, are then free for the notation.
pub(super) fn without_unused(
    session: &Session,
    plan: &Plan,
    queries: &[Parsed],
) -> Option<Session> {
    let (whole, definitions) = (session.setup().model(), session.setup().definitions());
    let used = names_in_use(session, plan);
    let is_unused = |name: Name| definitions.formula(name).is_some() && !used.contains(&name);
    let mut model = Model::clone(whole);
    model.definitions.retain(|(name, _)| !definitions.name_of(name).is_ok_and(is_unused));
    let is_leaner = model.definitions.len() < whole.definitions.len();
    is_leaner.then(|| Session::new(&model.into(), &session.options, queries).ok())?
}

impl Draft<'_> {
    /// The definition of `name`, as it is written.
    pub(super) fn definition(&self, name: Name) -> Option<Equation> {
        let definitions = self.session.setup().definitions();
        let formula = definitions.formula(name)?;
        let right = match formula.text().value.len() {
            ..=LONGEST_DEFINITION => {
                self.symbols.of_written(&formula, &|it| definitions.is_own(it), &|_| None)
            }
            _ => Math::plain("as in the model's file"),
        };
        Some(Equation::new(self.symbols.of_name(&name.text()), right))
    }

    /// The definitions in use, but for the laws of clocks and the results, which have their own places.
    pub(super) fn add_definitions(&mut self, plan: &Plan) {
        let clocks = self.session.analysis.shown_states().map_or(&[][..], |states| &states.clocks);
        let is_elsewhere = |name: &Name| {
            clocks.iter().any(|clock| clock.name == *name)
                || plan.defined.contains(&name.to_string())
        };
        let names = names_in_use(self.session, plan).into_iter().filter(|name| !is_elsewhere(name));
        let equations = names.filter_map(|name| self.definition(name)).collect_vec();
        if !equations.is_empty() {
            self.document.paragraph("The derivation takes").equation_set(equations);
        }
    }
}
