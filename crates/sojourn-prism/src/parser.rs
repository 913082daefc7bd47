//! Parses a PRISM file, whose parts may come in any order.
//!
//! ```text
//! part     = "ctmc" | "dtmc" | "const" [type] name ["=" e] ";" | "formula" name "=" e ";"
//!          | "label" quoted "=" e ";" | "global" variable | "init" e "endinit"
//!          | "module" name {variable | command} "endmodule"
//!          | "module" name "=" name "[" name "=" name {"," name "=" name} "]" "endmodule"
//!          | "rewards" [quoted] {[action] e ":" e ";"} "endrewards"
//! variable = name ":" ("[" e ".." e "]" | "bool" | "int") ["init" e] ";"
//! command  = action e "->" update {"+" update} ";"
//! action   = "[" [name] "]"
//! update   = [e ":"] ("true" | "(" name "'" "=" e ")" {"&" "(" name "'" "=" e ")"})
//! ```

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sojourn_algebra::Name;
use sojourn_source::{Cause, Error, Limit, Limits, Result, Source, Span, Text};

use super::syntax::{
    BUILT_IN_LABELS, Body, Command, Constant, Earned, Expression, Module, Program, RewardItem,
    Type, Update, Variable,
};
use super::token::{Cursor, Token};
use super::word::Word;

const PARTS: [&str; 9] =
    ["ctmc", "dtmc", "const", "formula", "label", "global", "module", "rewards", "init"];

const OTHER_MODELS: &str = "mdp nondeterministic pta pomdp popta ctmdp idtmc imdp lts smg csg ma";

/// Names that may each be declared once.
#[derive(Default)]
struct Declared(FxHashMap<Name, Span>);

impl Declared {
    fn add(&mut self, word: &Word) -> Result<Name> {
        match self.0.insert(word.name, word.span.clone()) {
            None => Ok(word.name),
            Some(other) => Err(word
                .error(format!("`{}` is declared twice", word.name))
                .help(format!("the other is at {other}"))),
        }
    }
}

/// A module as it is written.
enum Written {
    Body(Arc<Body>),
    Copy(Word, Vec<(Word, Word)>),
}

pub(super) fn unsupported(what: &str, span: &Span) -> Error {
    Cause::Unsupported.error(format!("{what} is not supported")).at(span)
}

impl Cursor {
    /// An expression between two signs.
    pub(super) fn between(&mut self, before: &str, after: &str) -> Result<Expression> {
        self.expect(before)?;
        let expression = self.expression()?;
        self.expect(after).map(|()| expression)
    }

    /// An expression after `before`, if that is there; then `;`.
    fn optional_value(&mut self, before: &str) -> Result<Option<Expression>> {
        let value = self.eat(before).then(|| self.expression()).transpose()?;
        self.expect(";").map(|()| value)
    }

    pub(super) fn constant(&mut self) -> Result<Constant> {
        self.eat("const");
        let stated = match self.text(0) {
            "int" => Some(Type::Int),
            "bool" => Some(Type::Bool),
            "double" | "rate" | "prob" => Some(Type::Double),
            _ => None,
        };
        let of_type = stated.inspect(|_| _ = self.take()).unwrap_or(Type::Int);
        Ok(Constant { word: self.name()?, of_type, value: self.optional_value("=")? })
    }

    fn variable(&mut self) -> Result<Variable> {
        let word = self.name()?;
        self.expect(":")?;
        let (of_type, range) = match self.text(0) {
            "bool" | "int" => {
                (if self.take().text() == "int" { Type::Int } else { Type::Bool }, None)
            }
            "[" => {
                let range = [self.between("[", "..")?, self.expression()?];
                self.expect("]")?;
                (Type::Int, Some(range))
            }
            "clock" => return Err(unsupported("a `clock` variable", &self.span())),
            _ => return Err(self.expected("a range such as `[0..3]`, `bool` or `int`")),
        };
        Ok(Variable { word, of_type, range, initial: self.optional_value("init")? })
    }

    /// What follows `[`.
    fn action(&mut self) -> Result<Option<Word>> {
        let action = (self.text(0) != "]").then(|| self.name()).transpose()?;
        self.expect("]").map(|()| action)
    }

    fn update(&mut self) -> Result<Update> {
        let has_rate = !matches!(
            (self.text(0), self.text(1), self.text(2)),
            ("(", _, "'") | ("true", ";" | "+", _)
        );
        let rate = if has_rate { self.expression()? } else { Expression::integer(1, &self.span()) };
        if has_rate {
            self.expect(":")?;
        }
        let (mut assignments, mut more) = (Vec::new(), !self.eat("true"));
        while more {
            self.expect("(")?;
            let variable = self.name()?;
            self.expect("'")?;
            assignments.push((variable, self.between("=", ")")?));
            more = self.eat("&");
        }
        Ok(Update { rate, assignments })
    }

    /// What follows `[`.
    fn command(&mut self) -> Result<Command> {
        let (action, guard) = (self.action()?, self.expression()?);
        self.expect("->")?;
        let mut updates = vec![self.update()?];
        while self.eat("+") {
            updates.push(self.update()?);
        }
        self.expect(";").map(|()| Command { action, guard, updates })
    }

    /// What follows the name of a module.
    fn module(&mut self) -> Result<Written> {
        if self.eat("=") {
            let (original, mut pairs) = (self.name()?, Vec::new());
            self.expect("[")?;
            while pairs.is_empty() || self.eat(",") {
                let old = self.name()?;
                self.expect("=")?;
                pairs.push((old, self.name()?));
            }
            self.expect("]")?;
            return self.expect("endmodule").map(|()| Written::Copy(original, pairs));
        }
        let mut body = Body::default();
        while !self.eat("endmodule") {
            if self.eat("[") {
                body.commands.push(self.command()?);
            } else if self.text(1) == ":" {
                body.variables.push(self.variable()?);
            } else if self.text(0) == "invariant" {
                return Err(unsupported("`invariant … endinvariant`", &self.span()));
            } else {
                return Err(self.expected("a variable, a command or `endmodule`"));
            }
        }
        Ok(Written::Body(body.into()))
    }

    fn reward_items(&mut self) -> Result<Vec<RewardItem>> {
        let mut items = Vec::new();
        while !self.eat("endrewards") {
            let earned =
                if self.eat("[") { Earned::OnAction(self.action()?) } else { Earned::InState };
            items.push(RewardItem {
                earned,
                guard: self.expression()?,
                value: self.between(":", ";")?,
            });
        }
        Ok(items)
    }

    fn unknown_part(&self) -> Error {
        match self.text(0) {
            "system" => unsupported("`system … endsystem`", &self.span())
                .help("without it, all modules run in parallel and share their common actions"),
            word if OTHER_MODELS.split(' ').any(|other| other == word) => {
                unsupported(&format!("the model type `{word}`"), &self.span())
                    .help("Sojourn reads Markov chains: `ctmc` and `dtmc`")
            }
            word @ ("observables" | "observable" | "player") => {
                unsupported(&format!("`{word}`"), &self.span())
            }
            word => self.expected("a declaration or a module").suggest(word, PARTS),
        }
    }
}

impl Program {
    /// Parses the whole of `source`.
    pub fn parse(source: &Arc<Source>, limits: &Limits) -> Result<Self> {
        let span = Span::new(source, 0..source.text().len());
        let mut cursor = Cursor::new(&Text { value: source.text().to_owned(), span }, limits)?;
        let (mut program, mut modules, mut has_type) = (Self::default(), Vec::new(), false);
        let [mut names, mut labels, mut rewards, mut module_names]: [Declared; 4] =
            Default::default();
        let start = cursor.span();
        while cursor.kind(0) != Token::End {
            let span = cursor.span();
            if matches!(span.text(), "ctmc" | "stochastic" | "dtmc" | "probabilistic") {
                let is_discrete = matches!(cursor.take().text(), "dtmc" | "probabilistic");
                if std::mem::replace(&mut has_type, true) && is_discrete != program.is_discrete {
                    return Err(Cause::Syntax.error("the file names two model types").at(&span));
                }
                program.is_discrete = is_discrete;
            } else if matches!(span.text(), "const" | "rate" | "prob") {
                let constant = cursor.constant()?;
                program.constants.insert(names.add(&constant.word)?, constant);
            } else if cursor.eat("formula") {
                program.formulas.insert(names.add(&cursor.name()?)?, cursor.between("=", ";")?);
            } else if cursor.eat("label") {
                let word = cursor.quoted()?;
                if BUILT_IN_LABELS.contains(&&*word.name.text()) {
                    return Err(word.error(format!("the label `{}` is built in", word.name)));
                }
                program.labels.insert(labels.add(&word)?, cursor.between("=", ";")?);
            } else if cursor.eat("global") {
                program.globals.push(cursor.variable()?);
            } else if cursor.eat("module") {
                let word = cursor.name()?;
                module_names.add(&word)?;
                modules.push((word, cursor.module()?));
            } else if cursor.eat("rewards") {
                let word = match cursor.kind(0) {
                    Token::Quoted => cursor.quoted()?,
                    _ => Word { name: Name::new(&(program.rewards.len() + 1).to_string()), span },
                };
                program.rewards.insert(rewards.add(&word)?, cursor.reward_items()?);
            } else if span.text() == "init" {
                if program.initial.replace(cursor.between("init", "endinit")?).is_some() {
                    return Err(Cause::Syntax
                        .error("there is a second `init … endinit`")
                        .at(&span));
                }
            } else {
                return Err(cursor.unknown_part());
            }
        }
        if !has_type {
            return Err(Cause::Syntax
                .error("the file names no model type, which to PRISM means `mdp`")
                .at(&start)
                .help("start it with `ctmc` if its numbers are rates, or with `dtmc` if they are probabilities"));
        }
        if modules.is_empty() {
            return Err(Cause::Syntax.error("the file has no module").at(&start));
        }
        program.add_modules(&modules, limits)?;
        program.variables().try_for_each(|(word, ..)| names.add(word).map(drop))?;
        Ok(program)
    }

    fn add_modules(&mut self, written: &[(Word, Written)], limits: &Limits) -> Result<()> {
        let mut known: FxHashMap<Name, (Arc<Body>, FxHashMap<Name, Word>)> = FxHashMap::default();
        for (word, module) in written {
            if let Written::Body(body) = module {
                known.insert(word.name, (Arc::clone(body), FxHashMap::default()));
            }
        }
        let mut size = 0;
        for (word, module) in written {
            if let Written::Copy(original, pairs) = module {
                let Some((body, earlier)) = known.get(&original.name) else {
                    let error = original.error(format!("unknown module `{}`", original.name));
                    return Err(error
                        .suggest(&original.name.text(), known.keys().map(|known| known.text())));
                };
                let renaming = self.renaming(word, body, earlier, pairs)?;
                size += renaming.len();
                limits.check(Limit::Terms, size).map_err(|error| error.at(&word.span))?;
                known.insert(word.name, (Arc::clone(body), renaming));
            }
            let (body, renaming) = known[&word.name].clone();
            self.modules.push(Module { word: word.clone(), body, renaming });
        }
        Ok(())
    }

    /// The renaming of `body` by `earlier`, and then by all `pairs` at once.
    fn renaming(
        &self,
        module: &Word,
        body: &Body,
        earlier: &FxHashMap<Name, Word>,
        pairs: &[(Word, Word)],
    ) -> Result<FxHashMap<Name, Word>> {
        let mut own = FxHashMap::default();
        for (old, new) in pairs {
            if let Some(word) = [old, new].into_iter().find(|w| self.formulas.contains_key(&w.name))
            {
                return Err(word
                    .error(format!("the formula `{}` cannot be part of a renaming", word.name))
                    .help("formulas are expanded first; rename the names in them"));
            }
            if own.insert(old.name, new.clone()).is_some() {
                return Err(old.error(format!("`{}` is renamed twice", old.name)));
            }
        }
        for variable in &body.variables {
            let name = earlier.get(&variable.word.name).unwrap_or(&variable.word).name;
            if !own.contains_key(&name) {
                let message = format!("module `{}` must rename the variable `{name}`", module.name);
                return Err(module.error(message));
            }
        }
        let through: Vec<_> = earlier
            .iter()
            .map(|(&old, middle)| (old, own.get(&middle.name).unwrap_or(middle).clone()))
            .collect();
        own.extend(through);
        Ok(own)
    }
}
