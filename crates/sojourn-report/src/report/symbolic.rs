//! With a sweep, numbers belong to the numerical results, and the derivation has symbols for them.

use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::{Name, Parsed};
use sojourn_analysis::Options;
use sojourn_analysis::session::Session;
use sojourn_analysis::sweep::first_value;
use sojourn_model::Model;
use sojourn_source::Result;

use super::draft::MOST_STATES;

/// The model under `options`. If it cannot do without a swept name, that has its first value.
pub(super) fn as_given(
    model: &Arc<Model>,
    options: &Options,
    over: &[(&str, &str)],
    queries: &[Parsed],
) -> Result<Session> {
    Session::new(model, options, queries).or_else(|error| {
        let mut options = options.clone();
        for (name, values) in over {
            let value = first_value(name, values, &options.overrides.limits)?;
            options = options.set(name, &value);
        }
        Session::new(model, &options, queries).map_err(|_| error)
    })
}

/// What symbols must leave as it is: the states, and whether there is a derivation until failure
/// and in the long run.
fn structure(session: &Session) -> (Vec<&String>, [bool; 2]) {
    let states = session.analysis.shown_states().into_iter().flat_map(|it| it.graph.node_weights());
    (
        states.collect(),
        [true, false].map(|until_down| {
            session.analysis.many_parts().is_none() && session.analysis.kernel(until_down).is_ok()
        }),
    )
}

/// The model of `given` with a symbol for each name that is swept, or is a number or a law of
/// numbers, as far as its structure allows.
pub(super) fn generalised(
    given: &Session,
    over: &[(&str, &str)],
    queries: &[Parsed],
) -> Option<Session> {
    let is_large =
        given.analysis.shown_states().is_some_and(|it| it.graph.node_count() > MOST_STATES);
    if over.is_empty() || is_large {
        return None;
    }
    let (definitions, wanted) = (given.setup().definitions(), structure(given));
    let is_valued = |name: &Name| {
        over.iter().any(|(swept, _)| name.text() == swept.trim())
            || definitions.formula(*name).is_some_and(|formula| formula.mentions().is_empty())
    };
    let mut general: Option<Session> = None;
    for name in definitions.names().unique().filter(is_valued) {
        let options =
            general.as_ref().unwrap_or(given).options.clone().set(&name.text(), &name.text());
        let freer = Session::new(given.setup().model(), &options, queries).ok();
        general = freer.filter(|freer| structure(freer) == wanted).or(general);
    }
    general
}
