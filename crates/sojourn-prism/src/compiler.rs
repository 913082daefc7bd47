//! Resolves the names in expressions, and checks their types.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use sojourn_algebra::{Expr, Name, Scope, with_stack};
use sojourn_print::brief;
use sojourn_source::{Cause, Limit, Result, Source, Span, Text, WarningCause};

use super::code::{Code, Id, Node, Value};
use super::function::{Function, Operator};
use super::syntax::{Constant, Expression, Kind, Program, Type};
use super::word::Word;

/// What the user asks of a program, beside the values of its constants.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The file that the program was read from.
    pub source: &'a Arc<Source>,
    /// The constants that the user has set, each with its formula.
    pub set: &'a [(Text, Text)],
    /// Values of variables in the initial state, as in `x=1, b=true`.
    pub from: Option<&'a Text>,
    /// Values of variables that mark the target.
    pub to: Option<&'a Text>,
    /// Further labels, each with its condition.
    pub labels: &'a [(Text, Text)],
}

/// The index of the module whose renaming applies, if any does.
pub(super) type Context = Option<usize>;

type Typed = (Id, Type);

pub(super) struct Compiler<'a> {
    pub program: &'a Program,
    pub request: Request<'a>,
    pub code: Code,
    /// The type and the module of each variable, in the order of the state.
    pub variables: IndexMap<Name, (Type, Context)>,
    /// The labels that may be used so far.
    pub labels: IndexMap<Name, Id>,
    pub scope: Scope,
    /// The constants and formulas that have been met; `None` while one is being compiled.
    compiled: FxHashMap<(Name, Context), Option<Typed>>,
    depth: usize,
}

/// Fails unless a value of type `found` can stand for one of type `wanted`.
fn require(wanted: Type, found: Type, span: &Span) -> Result<()> {
    if wanted == found || (wanted, found) == (Type::Double, Type::Int) {
        return Ok(());
    }
    let wanted = match wanted {
        Type::Bool => "a condition",
        Type::Int => "an integer",
        Type::Double => "a number",
    };
    let (found, hint) = match found {
        Type::Bool => ("bool", "`condition ? 1 : 0` is a number"),
        Type::Int => ("int", "compare it, as in `x > 0`"),
        Type::Double => ("double", "`/` always gives a `double`; `floor(…)` gives an `int`"),
    };
    Err(Cause::Invalid
        .error(format!("{wanted} is wanted here, but this has type `{found}`"))
        .at(span)
        .help(hint))
}

/// The type that goes with `found` on the other side of `=`, or in the other arm of `?`.
fn alike(found: Type) -> Type {
    if found == Type::Bool { Type::Bool } else { Type::Double }
}

fn wider(a: Type, b: Type) -> Type {
    if a == b { a } else { Type::Double }
}

/// The type that `operator` wants of its operands, and the type of its result.
fn signature(operator: Operator, left: Type, right: Type) -> (Type, Type) {
    use Operator::*;
    match operator {
        Implies | Iff | Or | And => (Type::Bool, Type::Bool),
        Equal | Unequal => (alike(left), Type::Bool),
        Less | AtMost | Greater | AtLeast => (Type::Double, Type::Bool),
        Add | Subtract | Multiply | Power | Min | Max => (Type::Double, wider(left, right)),
        Divide | Log => (Type::Double, Type::Double),
        Mod => (Type::Int, Type::Int),
    }
}

impl<'a> Compiler<'a> {
    /// A compiler that has checked the constants and formulas of `program`.
    pub fn new(program: &'a Program, scope: Scope, request: Request<'a>) -> Result<Self> {
        let variables = program.variables();
        let mut compiler = Self {
            program,
            request,
            code: Code::new(*scope.limits()),
            variables: variables
                .map(|(word, own, home)| (word.name, (own.of_type, home)))
                .collect(),
            labels: IndexMap::new(),
            scope,
            compiled: FxHashMap::default(),
            depth: 0,
        };
        let values =
            program.constants.iter().filter_map(|(name, c)| Some((name, c.value.as_ref()?)));
        for (&name, value) in values.chain(&program.formulas) {
            compiler.name(name, None, &value.span)?;
        }
        Ok(compiler)
    }

    /// Compiles `expression`, which must be of the type `wanted`.
    pub fn compile(&mut self, expression: &Expression, wanted: Type, home: Context) -> Result<Id> {
        let (id, found) = self.typed(expression, home)?;
        require(wanted, found, &expression.span).map(|()| id)
    }

    /// The same for an expression that must not depend on the state.
    fn fixed(&mut self, expression: &Expression, wanted: Type, home: Context) -> Result<Id> {
        let id = self.compile(expression, wanted, home)?;
        if self.code.varies(id) {
            return Err(Cause::Invalid
                .error("this must be constant, but it depends on a variable")
                .at(&expression.span));
        }
        Ok(id)
    }

    /// The value of a constant `expression` of type `int` or `bool`.
    pub fn integer(&mut self, expression: &Expression, wanted: Type, home: Context) -> Result<i64> {
        let id = self.fixed(expression, wanted, home)?;
        self.code.integer(id)
    }

    /// The value of a constant `expression` that is a number.
    pub fn number(&mut self, expression: &Expression) -> Result<Expr> {
        let id = self.fixed(expression, Type::Double, None)?;
        self.code.number(id)
    }

    /// The index in the state of the variable `name`, its type and its module.
    pub fn variable(&self, name: Name, span: &Span) -> Result<(usize, Type, Context)> {
        let unknown = || {
            Cause::UnknownName
                .error(format!("unknown variable `{name}`"))
                .at(span)
                .suggest(&name.text(), self.variables.keys().map(|known| known.text()))
        };
        let (index, _, &(of_type, home)) = self.variables.get_full(&name).ok_or_else(unknown)?;
        Ok((index, of_type, home))
    }

    fn typed(&mut self, expression: &Expression, home: Context) -> Result<Typed> {
        with_stack(|| self.compound(expression, home))
    }

    fn compound(&mut self, expression: &Expression, home: Context) -> Result<Typed> {
        let span = &expression.span;
        let (node, of_type) = match &expression.kind {
            Kind::Literal(value, of_type) => {
                (Node::Constant(Expr::from(value.clone()).into()), *of_type)
            }
            Kind::Name(name) => return self.name(*name, home, span),
            Kind::Label(name) => return self.label(*name, span).map(|id| (id, Type::Bool)),
            Kind::Not(inner) => (Node::Not(self.compile(inner, Type::Bool, home)?), Type::Bool),
            Kind::Call(word, function, first, others) => {
                match self.renamed_function(word, 1 + others.len(), home)?.unwrap_or(*function) {
                    Function::Rounding(rounding) => (
                        Node::Rounded(rounding, self.compile(first, Type::Double, home)?),
                        Type::Int,
                    ),
                    Function::Operator(operator) => self
                        .chain(first, others.iter().map(|other| (operator, other)), span, home)
                        .and_then(|call| {
                            require(Type::Double, call.1, &first.span).map(|()| call)
                        })?,
                }
            }
            Kind::If(parts) => {
                let condition = self.compile(&parts[0], Type::Bool, home)?;
                let (then, otherwise) =
                    (self.typed(&parts[1], home)?, self.typed(&parts[2], home)?);
                require(alike(then.1), otherwise.1, &parts[2].span)?;
                (Node::If([condition, then.0, otherwise.0]), wider(then.1, otherwise.1))
            }
            Kind::Chain(first, rest) => {
                self.chain(first, rest.iter().map(|step| (step.0, &step.1)), span, home)?
            }
        };
        Ok((self.code.add(node, span)?, of_type))
    }

    fn chain<'e>(
        &mut self,
        first: &Expression,
        rest: impl Iterator<Item = (Operator, &'e Expression)>,
        span: &Span,
        home: Context,
    ) -> Result<(Node, Type)> {
        let ((start, mut left), mut steps) = (self.typed(first, home)?, Vec::new());
        for (operator, operand) in rest {
            let (id, right) = self.typed(operand, home)?;
            let (wanted, result) = signature(operator, left, right);
            require(wanted, left, if steps.is_empty() { &first.span } else { span })?;
            require(wanted, right, &operand.span)?;
            steps.push((operator, id));
            left = result;
        }
        Ok((Node::Chain(start, steps), left))
    }

    /// The function that a call of `word` with `count` arguments is renamed to, if any.
    fn renamed_function(
        &self,
        word: &Word,
        count: usize,
        home: Context,
    ) -> Result<Option<Function>> {
        let new = home.and_then(|index| self.program.modules[index].renaming.get(&word.name));
        let Some(new) = new else { return Ok(None) };
        if Function::exists(&new.name.text()) {
            return Function::called(new, count, &new.span).map(Some);
        }
        // The pair may be meant for a variable, a constant or an action of that name.
        self.scope.notes().warn(
            WarningCause::Slip
                .warning(format!(
                    "{}: `{}` is no function, so the function `{}` is not renamed",
                    new.span, new.name, word.name
                ))
                .at(&new.span),
        );
        Ok(None)
    }

    fn label(&self, name: Name, span: &Span) -> Result<Id> {
        self.labels.get(&name).copied().ok_or_else(|| match self.labels.is_empty() {
            true => Cause::Invalid.error("a label can be used only in another label").at(span),
            false => Cause::UnknownName
                .error(format!("unknown label `{name}`"))
                .at(span)
                .suggest(&name.text(), self.labels.keys().map(|known| known.text())),
        })
    }

    fn name(&mut self, name: Name, home: Context, span: &Span) -> Result<Typed> {
        let program = self.program;
        let renaming = home.map(|index| &program.modules[index].renaming);
        // A formula is expanded first, so the renaming reaches into it.
        if let Some(formula) = program.formulas.get(&name) {
            let home = home.filter(|_| renaming.is_some_and(|pairs| !pairs.is_empty()));
            return self.once(name, home, span, |compiler| {
                let (id, of_type) = compiler.typed(formula, home)?;
                Ok((compiler.code.add(Node::Shared(id, None.into()), &formula.span)?, of_type))
            });
        }
        let (name, span) = match renaming.and_then(|pairs| pairs.get(&name)) {
            Some(new) => (new.name, &new.span),
            None => (name, span),
        };
        if let Some((index, _, &(of_type, _))) = self.variables.get_full(&name) {
            return Ok((self.code.add(Node::Variable(index), span)?, of_type));
        }
        if let Some(constant) = program.constants.get(&name) {
            return self.once(name, None, span, |compiler| compiler.constant(constant));
        }
        let error = Cause::UnknownName.error(format!("unknown name `{name}`")).at(span);
        let known = self.variables.keys().chain(program.constants.keys());
        Err(match self.labels.contains_key(&name) {
            true => error.help(format!("a label goes in double quotes: `\"{name}\"`")),
            false => error.suggest(
                &name.text(),
                known.chain(program.formulas.keys()).map(|known| known.text()),
            ),
        })
    }

    /// Compiles the definition of `name` with `compile`, unless that has been done.
    fn once(
        &mut self,
        name: Name,
        home: Context,
        span: &Span,
        compile: impl FnOnce(&mut Self) -> Result<Typed>,
    ) -> Result<Typed> {
        if let Some(known) = self.compiled.get(&(name, home)) {
            let circle =
                || Cause::Invalid.error(format!("`{name}` is defined in terms of itself")).at(span);
            return known.ok_or_else(circle);
        }
        self.compiled.insert((name, home), None);
        self.depth += 1;
        self.scope.limits().check(Limit::Nesting, self.depth).map_err(|error| error.at(span))?;
        let typed = compile(self);
        self.depth -= 1;
        // A property may fail, and the next use the same name.
        let typed = typed.inspect_err(|_| _ = self.compiled.remove(&(name, home)))?;
        self.compiled.insert((name, home), Some(typed));
        Ok(typed)
    }

    fn constant(&mut self, Constant { word, of_type, value }: &Constant) -> Result<Typed> {
        let (name, symbol) = (word.name, self.program.symbol(word.name));
        let definition = self.scope.definitions().formula(symbol);
        let is_set = self.request.set.iter().any(|(set, _)| symbol.text() == set.value);
        let missing = || {
            let example = if *of_type == Type::Bool { "true" } else { "2" };
            word.error(format!("the constant `{name}` needs a value"))
                .help(format!("give it one, as in `--set {name}={example}`"))
        };
        match value {
            _ if is_set => {}
            // The value comes from the definitions; this finds what PRISM would refuse in it.
            Some(value) => _ = self.fixed(value, *of_type, None)?,
            None if *of_type == Type::Int && definition.is_none() => return Err(missing()),
            None => {}
        }
        let number = self.scope.defined_number(symbol)?.unwrap_or(symbol.into());
        let span = definition.as_ref().map_or(&word.span, |formula| &formula.text().span);
        let refuse =
            |fault: String| Err(Cause::Invalid.error(format!("`{name}` {fault}")).at(span));
        let value = match (of_type, Value::from(number)) {
            _ if number.depends_on(Expr::s()) => {
                return refuse("cannot depend on `s`, the variable of the transforms".into());
            }
            (Type::Bool, truth @ Value::Integer(0 | 1)) => truth,
            (Type::Bool, _) if definition.is_none() => return Err(missing()),
            (Type::Bool, _) => return refuse("is a `bool`, so it must be true or false".into()),
            (Type::Int, Value::Number(_))
                if number.is_constant() && number.floor() != Some(number) =>
            {
                return refuse(format!("is an `int`, so it cannot be {}", brief(number)));
            }
            // An `int` may be a symbol too, as `diff` makes it, until its value is needed.
            (_, value) => value,
        };
        Ok((self.code.add(Node::Constant(value), &word.span)?, *of_type))
    }
}
