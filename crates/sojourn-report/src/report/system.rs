//! The first section: the model's own description, its diagram and its states.

use itertools::Itertools;
use sojourn_algebra::{Name, greek};
use sojourn_graph::{DOWN, FlowGraph, StateGraph, System};
use sojourn_model::Model;
use sojourn_page::{Phrase, Table};
use sojourn_source::Result;

use super::draft::{Draft, MOST_STATES};
use crate::draw::draw;
use crate::explain::States;

/// In prose, `lambdai` stands for any of `lambda1`, `lambda2`, ….
const INDEX_LETTERS: [char; 3] = ['i', 'j', 'k'];
/// Words that a model may also have as names.
const ENGLISH: [&str; 3] = ["a", "A", "I"];

/// The sentences of the model's description that speak of its claims, or else the others.
pub(super) fn description(model: &Model, of_claims: bool) -> Option<String> {
    let is_of_claims = |sentence: &str| !model.claims.is_empty() && sentence.contains("the claims");
    let sentences = model.description.as_ref()?.split_inclusive(". ");
    let text: String = sentences.filter(|it| is_of_claims(it) == of_claims).collect();
    Some(text.trim_end().to_owned()).filter(|text| !text.is_empty())
}

/// `text` with a capital.
pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Between backticks, they make a formula.
const OPERATORS: [char; 7] = ['+', '-', '*', '/', '^', '<', '>'];

impl Draft<'_> {
    /// `text` with the model's symbols typeset, and so the formulas that it has between backticks.
    pub(super) fn prose(&self, text: &str) -> Phrase {
        let is_formula = |code: &str| code.contains(OPERATORS) || greek::name_of(code).is_some();
        let pieces = text.split('`').enumerate();
        pieces.fold(Phrase::default(), |phrase, (at, piece)| {
            match at % 2 == 1 && is_formula(piece) {
                true => phrase.math(self.math(piece)),
                false => phrase.then(self.words(piece)),
            }
        })
    }

    fn words(&self, text: &str) -> Phrase {
        let vocabulary = self.session.setup().definitions().vocabulary();
        let is_symbol = |word: &str| {
            let stem = word.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
            (stem.chars().count() == 1 || greek::name_of(stem).is_some())
                && !ENGLISH.contains(&word)
                && vocabulary.contains(Name::new(word))
        };
        let text = text.replace('*', "·").replace(">=", "≥").replace("<=", "≤");
        let (mut phrase, mut previous) = (Phrase::default(), String::new());
        for (_, word) in &text.chars().chunk_by(|c| c.is_alphanumeric() || *c == '_') {
            let word: String = word.collect();
            let indexed =
                word.strip_suffix(INDEX_LETTERS).filter(|it| is_symbol(&format!("{it}1")));
            phrase = match indexed {
                // The end of "unit's" is no symbol.
                _ if previous == "'" => phrase.text(&word),
                _ if word.contains(|c: char| c.is_ascii_digit())
                    && !self.key.hides(&word)
                    && self.key.symbol(&word).is_some() =>
                {
                    phrase.then(self.key.show(&word))
                }
                _ if is_symbol(&word) => phrase.math(self.symbols.of_name(&word)),
                Some(stem) => {
                    phrase.math(self.symbols.of_name(&format!("{stem}_{}", &word[stem.len()..])))
                }
                None => phrase.text(&word),
            };
            previous = word;
        }
        phrase
    }

    pub(super) fn add_system(&mut self) -> Result<()> {
        let (session, model) = (self.session, self.session.setup().model());
        let description = description(model, false).map(|text| self.prose(&text));
        self.document.heading("The system");
        description.into_iter().for_each(|text| _ = self.document.paragraph(text));
        let system = session.analysis.shown()?;
        let (count, shows, caption) = match system {
            System::Flow(flow) => (flow.graph.node_count(), "the flow graph", "The flow graph."),
            System::States(states) => (
                states.graph.node_count(),
                match session.analysis.many_parts() {
                    Some(_) => {
                        "the states of each independent part, and the transitions between them"
                    }
                    None => "the states and the transitions between them",
                },
                match states.clocks.is_empty() {
                    true => "The state diagram. Each arrow has its rate.",
                    false => {
                        "The state diagram. An arrow has a rate, or a time with the probability of this outcome."
                    }
                },
            ),
        };
        if count > MOST_STATES {
            self.leave_out("the diagram", &format!("the model has {count} states"));
            return Ok(());
        }
        self.add_diagram(shows, caption.into(), draw(session, model.heading()));
        match system {
            System::States(states) => self.add_states(states),
            System::Flow(flow) => self.add_nodes(flow),
        }
        Ok(())
    }

    fn add_nodes(&mut self, flow: &FlowGraph) {
        let named = flow.graph.node_weights().filter(|name| self.key.hides(name));
        let entries =
            named.map(|name| self.key.show(name).text(format!(" for {name}"))).collect_vec();
        if !entries.is_empty() {
            self.document.paragraph(
                Phrase::from("We write ").then(Phrase::listing(entries, " and ")).text("."),
            );
        }
    }

    fn add_states(&mut self, states: &StateGraph) {
        let entries = States::wherever_known(self.session);
        let labels =
            states.labels.iter().filter(|(label, _)| ![DOWN, "up"].contains(&label.as_str()));
        let mut columns: Vec<(&str, Vec<Phrase>)> = Vec::new();
        let mut column = |title, cell: &dyn Fn(usize, &String) -> Phrase| {
            let cells = states
                .graph
                .node_weights()
                .enumerate()
                .map(|(at, name)| cell(at, name))
                .collect_vec();
            if cells.iter().any(|cell| !cell.to_text().is_empty()) {
                columns.push((title, cells));
            }
        };
        column("state", &|_, name| self.key.show(name));
        if states.graph.node_weights().any(|name| self.key.hides(name)) {
            column("name", &|_, name| name.into());
        }
        if let Some(down) = states.labels.get(DOWN) {
            column("system", &|state, _| if down[state] { "down" } else { "up" }.into());
        }
        column("labels", &|state, _| {
            Phrase::listing(labels.clone().filter(|it| it.1[state]).map(|it| it.0), ", ")
        });
        if let Some(States(rows)) = &entries {
            let symbols =
                |state: usize| rows[state].clocks.iter().map(|it| self.symbols.of_name(it));
            column("running times", &|state, _| Phrase::listing(symbols(state), ", "));
            column("regenerative", &|state, _| rows[state].regeneration().into());
        }
        let mut table = Table::new(columns.iter().map(|column| column.0));
        for state in 0..states.graph.node_count() {
            table.row(columns.iter().map(|column| column.1[state].clone()));
        }
        table.caption("The states.");
        let mut sentence = format!("Table {} lists the states.", self.document.next_table());
        if entries.is_some() {
            sentence += " An entry into a state is a regeneration point if every time that runs \
                there starts afresh, so that the past has no bearing on the future.";
        }
        self.document.paragraph(sentence).table(table);
    }
}
