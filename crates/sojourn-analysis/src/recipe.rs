//! How a formula comes about: a query, and what was substituted and differentiated after it.
//!
//! A formula holds only under what its derivation assumed: that rates are positive, that two differ,
//! that a time is on one side of a corner. So nothing is ever put into the formula itself. A value
//! becomes a definition of the model, and the query is derived again.
//!
//! A definition holds everywhere at once, while a substitution comes after what went before. The two
//! agree if the value has only names that nothing else has: `x` may then become `2*x`, and no
//! derivative or sum captures a name. So each name in a value gets an alias, which lasts until the
//! formula is laid out.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use sojourn_algebra::{Definitions, Expr, Law, Name, Parsed, is_measure};
use sojourn_graph::Setup;
use sojourn_model::Model;
use sojourn_print::{Form, Term};
use sojourn_source::{Cause, Result, Text};

use crate::Options;
use crate::answer::{Answer, Printed};
use crate::options::assignment;
use crate::pointwise::Pointwise;
use crate::session::{Session, parse_queries};
use crate::solve::Solution;

/// A query under some options, with its symbols under aliases. It belongs to no store.
#[derive(Clone, Debug)]
pub struct Recipe {
    model: Arc<Model>,
    options: Options,
    query: String,
    /// The query as the user would write it.
    heading: String,
    /// For a name as it is shown, the name that it has in the options and the query.
    aliases: BTreeMap<String, String>,
}

/// A recipe and what came of it. It belongs to no store.
#[derive(Clone, Debug)]
pub struct Derived {
    /// How it came about.
    pub recipe: Recipe,
    /// Its one answer.
    pub solution: Solution,
    /// The free symbols in it, in the order of their names.
    pub symbols: Vec<String>,
    /// The same of laws and gains.
    pub laws: Vec<String>,
    /// Both, and those that cancelled only when it was laid out.
    unknowns: Vec<String>,
}

/// The tree of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// The formula itself.
    pub body: Term,
    /// The parts that it names, each after those that it uses.
    pub parts: Vec<(String, Term)>,
}

impl Recipe {
    /// `query` as it stands.
    pub fn new(model: &Arc<Model>, options: &Options, query: &str) -> Self {
        let (model, options, query) = (Arc::clone(model), options.clone(), query.trim().to_owned());
        Self { model, options, heading: query.clone(), query, aliases: BTreeMap::new() }
    }

    fn definitions(&self) -> Result<Arc<Definitions>> {
        let queries = parse_queries(&[&self.query], &self.options)?;
        let setup = Setup::new(Arc::clone(&self.model), self.options.overrides.clone(), &queries)?;
        Ok(Arc::clone(setup.definitions()))
    }

    /// Derives it in a session of its own.
    pub fn derive(self) -> Result<Derived> {
        let queries = parse_queries(&[&self.query], &self.options)?;
        let session = Session::new(&self.model, &self.options, &queries)?;
        self.derive_in(session, &queries[0])
    }

    /// Derives it in a `session` that was made for its options and its `query`.
    pub fn derive_in(self, session: Session, query: &Parsed) -> Result<Derived> {
        let session = session.reserving(self.aliases.keys().map(|shown| Name::new(shown)));
        let value = self.without_aliases(session.derive(query)?);
        let named = |way| session.derive_by(way, query).map(|named| self.without_aliases(named));
        let printed = session.present(&self.heading, value, &mut session.typesetter(), named);
        let printed = printed.map_err(|error| error.at(&query.text().span))?;
        let (laws, symbols): (Vec<Expr>, _) =
            remaining(value, &printed).into_iter().partition(|&it| Law::of(it).is_some());
        let names = |unknowns: Vec<Expr>| unknowns.iter().map(Expr::to_string).sorted().collect();
        Ok(Derived {
            solution: session.solution(vec![Answer::new(&self.heading, printed)]),
            symbols: names(symbols),
            laws: names(laws),
            unknowns: names(value.unknowns()),
            recipe: self,
        })
    }

    fn without_aliases(&self, value: Expr) -> Expr {
        if self.aliases.is_empty() {
            return value;
        }
        let renamed = |unknown: Expr| {
            let (shown, _) =
                self.aliases.iter().find(|(_, alias)| **alias == unknown.to_string())?;
            Some(match Law::of(unknown) {
                Some(law) if law == Law::general(law.name()?) => {
                    Law::general(Name::new(shown)).as_expr()
                }
                Some(_) => Law::opaque(Name::new(shown)).as_expr(),
                None => Expr::symbol(shown),
            })
        };
        let pairs = value.unknowns().into_iter().filter_map(|it| Some((it, renamed(it)?)));
        pairs.fold(value, |value, (alias, shown)| value.substitute(alias, shown))
    }

    /// The name as it is shown and as the options have it, if `name` has no value yet.
    fn free(&self, name: &str, definitions: &Definitions) -> Result<(String, String)> {
        let text = Text::standalone("name", name.trim());
        let (name, vocabulary) = (definitions.name_of(&text)?, definitions.vocabulary());
        let alias = self.aliases.get(&*name.text()).map_or(name, |alias| Name::new(alias));
        let error = |why: &str| {
            Cause::UnknownName
                .error(format!("`{name}` is no symbol of the formula: {why}"))
                .at(&text.span)
        };
        if definitions.formula(alias).is_some() {
            Err(error("it has a value already")
                .help(format!("setting `{name}` to `{name}` keeps it a symbol")))
        } else if vocabulary.contains(alias) || alias == Name::s() {
            Ok((name.to_string(), alias.to_string()))
        } else {
            Err(error("the model never mentions it")
                .suggest(&name.text(), vocabulary.candidates(name)))
        }
    }

    /// The same in another form.
    #[must_use]
    pub fn in_form(&self, form: Form) -> Self {
        Self { options: self.options.clone().form(form), ..self.clone() }
    }

    /// Its partial derivative in `name`.
    pub fn derivative(&self, name: &str) -> Result<Self> {
        let definitions = self.definitions()?;
        let (shown, alias) = self.free(name, &definitions)?;
        // The value of `s` goes in last, where no derivative would see it.
        if definitions.formula(Name::s()).is_some_and(|s| !s.mentions().is_empty()) {
            return Err(
                Cause::Unsupported.error("a derivative needs `s` to be free or a plain number")
            );
        }
        Ok(Self {
            query: format!("diff({}, {alias})", self.query),
            heading: format!("diff({}, {shown})", self.heading),
            ..self.clone()
        })
    }
}

/// The unknowns of `value` that did not cancel when it was `printed`.
fn remaining(value: Expr, printed: &Printed) -> Vec<Expr> {
    let Printed::Formula(formula) = printed else { return Vec::new() };
    let sides = formula.parts().iter().map(|part| &part.value).chain([formula.body()]);
    let texts = sides.map(|side| side.text()).collect_vec();
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_';
    let words: Vec<&str> = texts.iter().flat_map(|text| text.split(is_gap)).unique().collect();
    // A law is printed by its name, which hides its parameters.
    let laws = value.parts().into_iter().filter(|&part| {
        Law::of(part)
            .is_some_and(|law| law.name().is_some_and(|name| words.contains(&&*name.text())))
    });
    let hidden = laws.flat_map(Expr::unknowns).collect_vec();
    let remains =
        |unknown: &Expr| hidden.contains(unknown) || words.contains(&&*unknown.to_string());
    value.unknowns().into_iter().filter(remains).collect()
}

/// The aliases that one substitution brings in, by the names that they are shown under.
struct Aliases<'a> {
    definitions: &'a Definitions,
    made: BTreeMap<String, String>,
}

impl Aliases<'_> {
    fn of(&mut self, shown: &str) -> String {
        if let Some(alias) = self.made.get(shown) {
            return alias.clone();
        }
        let mut alias = format!("new_{shown}");
        while self.definitions.vocabulary().contains(Name::new(&alias))
            || self.made.values().contains(&alias)
        {
            alias.insert_str(0, "new_");
        }
        self.made.insert(shown.to_owned(), alias.clone());
        alias
    }

    /// The text of `value` with an alias for each of its names.
    fn put_in(&mut self, value: &Parsed) -> Result<String> {
        let (text, mut places) = (value.text(), Vec::new());
        for mention in value.mentions() {
            let (name, span) = (mention.name, mention.span(value));
            let refuse = |why: &str| Cause::Unsupported.error(format!("`{name}` {why}")).at(&span);
            if mention.indexed {
                return Err(refuse(
                    "has an index here; write the name with its number, as in `lambda1`",
                ));
            }
            if is_measure(name) && !self.definitions.is_own(name) {
                return Err(refuse("is a measure, which cannot stand for a part of the model"));
            }
            let offset =
                span.text().find(&*name.text()).ok_or_else(|| refuse("must be written so"))?;
            let start = span.range().start - text.span.range().start + offset;
            let shown = self.definitions.vocabulary().spelling(name);
            places.push((start, name.text().len(), self.of(&shown.text())));
        }
        let mut text = text.value.clone();
        for (start, length, alias) in places.into_iter().sorted().rev().dedup() {
            text.replace_range(start..start + length, &alias);
        }
        Ok(text)
    }
}

impl Derived {
    /// The one answer.
    pub fn answer(&self) -> &Answer {
        &self.solution.answers()[0]
    }

    /// The answer as a tree.
    pub fn structure(&self) -> Structure {
        let printed = &self.answer().value;
        let body = match printed {
            Printed::Formula(formula) => formula.body().term(),
            Printed::Number(_) => Term::Number(printed.text()),
            Printed::Infinite | Printed::Truth(_) => Term::Name(printed.text()),
        };
        let parts = printed.named_parts().iter().map(|it| (it.name().text(), it.value.term()));
        Structure { body, parts: parts.collect() }
    }

    /// The recipe with all the `values` put in for their names at once.
    pub fn substituted(&self, values: &[(&str, &str)]) -> Result<Recipe> {
        let (definitions, mut recipe) = (self.recipe.definitions()?, self.recipe.clone());
        let (mut aliases, mut replaced) =
            (Aliases { definitions: &definitions, made: BTreeMap::new() }, Vec::new());
        for (name, value) in values {
            let (shown, alias) = self.recipe.free(name, &definitions)?;
            let (name, value) = assignment("substitution", name, value);
            if replaced.contains(&shown) {
                return Err(Cause::Invalid
                    .error(format!("`{shown}` is given two values"))
                    .at(&name.span));
            }
            let parsed = Parsed::new(&value, definitions.limits())?;
            // No alias can stand for `s`, which every transform has as its own variable.
            let has_s = value.value.parse::<Expr>().is_ok_and(|it| it.depends_on(Expr::s()));
            if has_s || (shown == "s" && !parsed.mentions().is_empty()) {
                let error = Cause::Unsupported
                    .error("only a plain number can be put in for `s`, and `s` for nothing");
                return Err(error.at(&value.span));
            }
            let (name, value) = assignment("substitution", &alias, &aliases.put_in(&parsed)?);
            recipe.options.overrides.set.push((name, value));
            recipe.aliases.remove(&shown);
            replaced.push(shown);
        }
        for (shown, alias) in aliases.made {
            // A symbol that stays is the same as the one of its name in the values.
            if self.unknowns.contains(&shown) && !replaced.contains(&shown) {
                let earlier = self.recipe.aliases.get(&shown).unwrap_or(&shown);
                recipe.options = recipe.options.set(earlier, &alias);
            }
            recipe.aliases.insert(shown, alias);
        }
        Ok(recipe)
    }

    /// The formula as a function of `names`, which must include all its symbols.
    pub fn pointwise(&self, names: &[&str]) -> Result<Pointwise> {
        let Recipe { model, options, query, .. } = &self.recipe;
        let definitions = self.recipe.definitions()?;
        let free = names.iter().map(|name| self.recipe.free(name, &definitions));
        let (shown, aliases): (Vec<String>, _) =
            free.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let missing = self
            .symbols
            .iter()
            .filter(|it| !shown.contains(it))
            .chain(&self.laws)
            .cloned()
            .collect_vec();
        if !missing.is_empty() {
            let message = format!("the function needs a value for `{}`", missing.join("`, `"));
            return Err(Cause::NeedsValue(missing)
                .error(message)
                .help("substitute it first; a symbol can also be one of the function's names"));
        }
        Pointwise::new(model, options, query, aliases)
    }
}
