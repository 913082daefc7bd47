//! The names in a query: each is a measure, the model's, a time, or one that the user has set.

use sojourn_algebra::{
    Mention, Name, Parsed, Role, Vocabulary, function_names, is_measure, measure_names,
};
use sojourn_graph::{Setup, System, intent_of_constant};
use sojourn_moments::Analysis;
use sojourn_source::{Cause, Error, Result};

/// Fails if `formula` has a name that means nothing.
pub fn check_names(vocabulary: &Vocabulary, analysis: &Analysis, formula: &Parsed) -> Result<()> {
    for mention in formula.mentions() {
        let name = vocabulary.spelling(mention.name);
        let is_known =
            if mention.indexed { vocabulary.has_stem(name) } else { vocabulary.contains(name) };
        let is_built_in =
            mention.role == Role::Function && function_names().any(|word| word == name.text());
        if !is_known && !is_measure(name) && !is_built_in {
            return Err(unknown(vocabulary, analysis, name, &mention).at(&mention.span(formula)));
        }
    }
    Ok(())
}

/// Warns where one of `queries` means a measure by a name that the model has too.
pub fn warn_of_displaced(setup: &Setup, queries: &[Parsed]) {
    let slips = queries.iter().flat_map(|query| setup.definitions().displaced_in(query));
    slips.for_each(|slip| setup.notes().warn(slip));
}

fn unknown(vocabulary: &Vocabulary, analysis: &Analysis, name: Name, mention: &Mention) -> Error {
    if let Some(error) = wants_a_measure(analysis, name) {
        return error;
    }
    let is_query = matches!(mention.role, Role::Alias | Role::Function);
    let what = if is_query { "query" } else { "name" };
    let error = Cause::UnknownName.error(format!(
        "unknown {what} `{name}`: it is no measure, and the model never mentions it"
    ));
    let words = measure_names().chain(function_names()).map(str::to_owned);
    let candidates = words.chain(vocabulary.candidates(name));
    let error = match intent_of_constant(name) {
        Some(intent) => error.help(intent),
        None => error.suggest(&name.text(), candidates),
    };
    match mention.role {
        _ if error.hint().is_some() => error,
        Role::Number => error.help(format!(
            "`--set {name}=VALUE` gives it a value, and `--set {name}={name}` makes it a symbol"
        )),
        _ => error.help("`sojourn solve --help` lists the measures"),
    }
}

/// The error for a label, state or reward that stands without a measure around it.
fn wants_a_measure(analysis: &Analysis, name: Name) -> Option<Error> {
    let System::States(states) = analysis.unfolded().ok()?? else { return None };
    let share = format!("`fraction({name})` is the share of time there");
    let (what, hint) = if states.rewards.contains_key(&*name.text()) {
        let rate = format!("`average({name})` is its amount per unit of time");
        ("a reward", format!("{rate}, and `total({name})` that until failure"))
    } else if states.labels.contains_key(&*name.text()) {
        ("a label of states", share)
    } else if states.transition_labels.contains(&name) {
        ("a label of transitions", format!("`frequency({name})` counts them per unit of time"))
    } else if states.graph.node_weights().any(|state| name.text() == *state) {
        ("a state", share)
    } else {
        return None;
    };
    Some(Cause::Invalid.error(format!("`{name}` is {what}, not a number")).help(hint))
}
