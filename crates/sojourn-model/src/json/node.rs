//! Typed access to a JSON tree, where every refusal has a place.

use std::collections::HashMap;
use std::sync::Arc;

use jsonc_parser::ast::{ObjectProp, ObjectPropName, Value};
use jsonc_parser::common::{Range, Ranged};
use sojourn_source::{Cause, Error, Result, Source, Span, Text, nearest};

use crate::text::trimmed;

/// A JSON value, and the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    source: &'a Arc<Source>,
    value: &'a Value<'a>,
    key: &'a str,
}

impl<'a> Node<'a> {
    pub fn root(source: &'a Arc<Source>, value: &'a Value<'a>) -> Self {
        Self { source, value, key: "" }
    }

    pub fn span(self) -> Span {
        Span::new(self.source, self.value.start()..self.value.end())
    }

    pub fn is_object(self) -> bool {
        self.properties().is_some()
    }

    /// A name or formula. A number keeps the digits that were typed.
    pub fn text(self) -> Result<Text> {
        let text = self.scalar("a name or formula")?;
        if text.value.is_empty() {
            return Err(Cause::Syntax.error(format!("`{}` is empty", self.key)).at(&self.span()));
        }
        Ok(text)
    }

    /// The value, if this is a number.
    pub fn number(self) -> Option<f64> {
        if let Value::NumberLit(number) = self.value { number.value.parse().ok() } else { None }
    }

    /// Words for people, which may be empty.
    pub fn prose(self) -> Result<String> {
        Ok(self.scalar("text")?.value)
    }

    /// A list of names, or one alone.
    pub fn names(self) -> Result<Vec<Text>> {
        match self.value {
            Value::Array(_) => self.list(Node::text),
            Value::Object(_) | Value::NullKeyword(_) => Err(self.mismatch("a list of names")),
            _ => Ok(vec![self.text()?]),
        }
    }

    pub fn list<T>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        let Value::Array(array) = self.value else { return Err(self.mismatch("a list `[…]`")) };
        array.elements.iter().map(|value| read(Self { value, ..self })).collect()
    }

    /// An object whose keys the user chooses.
    pub fn map<T>(self, read: impl Fn(Self) -> Result<T>) -> Result<Vec<(Text, T)>> {
        let mut seen = HashMap::new();
        let entry = |property: &'a ObjectProp<'a>| {
            let name = self.key_of(property);
            if name.value.is_empty() {
                return Err(Cause::Syntax
                    .error(format!("a name in `{}` is empty", self.key))
                    .at(&name.span));
            }
            if let Some(first) = seen.insert(property.name.as_str().trim(), property) {
                return Err(given_twice(&self.key_of(first), &name));
            }
            Ok((name, read(self.child(property))?))
        };
        self.properties()
            .ok_or_else(|| self.mismatch("an object `{…}`"))?
            .iter()
            .map(entry)
            .collect()
    }

    /// An object that is `what`, such as "a branch", and has no key but `keys`.
    pub fn record(self, what: &'static str, keys: &[&str]) -> Result<Record<'a>> {
        let properties =
            self.properties().ok_or_else(|| self.mismatch(&format!("{what} `{{…}}`")))?;
        for (index, property) in properties.iter().enumerate() {
            let Some(key) = keys.iter().find(|key| has_key(property, key)) else {
                return Err(unknown_key(&self.key_of(property), what, keys));
            };
            if let Some(first) = properties[..index].iter().find(|other| has_key(other, key)) {
                return Err(given_twice(&self.key_of(first), &self.key_of(property)));
            }
        }
        Ok(Record { node: self, what, properties })
    }

    /// The value under `key`, before the other keys are checked.
    pub fn peek(self, key: &str) -> Option<Self> {
        Record { node: self, what: "", properties: self.properties()? }.get(key)
    }

    fn properties(self) -> Option<&'a [ObjectProp<'a>]> {
        self.value.as_object().map(|object| object.properties.as_slice())
    }

    fn child(self, property: &'a ObjectProp<'a>) -> Self {
        Self { value: &property.value, key: property.name.as_str().trim(), ..self }
    }

    fn scalar(self, expected: &str) -> Result<Text> {
        match self.value {
            Value::StringLit(string) => Ok(self.quoted(&string.value, string.range)),
            Value::NumberLit(_) | Value::BooleanLit(_) => Ok(self.literal(self.value.range())),
            _ => Err(self.mismatch(expected)),
        }
    }

    fn key_of(self, property: &ObjectProp) -> Text {
        match &property.name {
            ObjectPropName::String(string) => self.quoted(&string.value, string.range),
            ObjectPropName::Word(word) => self.literal(word.range),
        }
    }

    fn quoted(self, value: &str, range: Range) -> Text {
        let span = Span::new(self.source, range.start + 1..range.end - 1);
        trimmed(Text { value: value.to_owned(), span })
    }

    fn literal(self, range: Range) -> Text {
        let span = Span::new(self.source, range.start..range.end);
        Text { value: span.text().to_owned(), span }
    }

    fn mismatch(self, expected: &str) -> Error {
        let found = match self.value {
            Value::StringLit(_) => "a string",
            Value::NumberLit(_) => "a number",
            Value::BooleanLit(_) => "a truth value",
            Value::Object(_) => "an object",
            Value::Array(_) => "a list",
            Value::NullKeyword(_) => "null",
        };
        let place = if self.key.is_empty() { String::new() } else { format!(" in `{}`", self.key) };
        Cause::Syntax.error(format!("expected {expected}{place}, found {found}")).at(&self.span())
    }
}

/// An object with fixed keys. A key set to `null` counts as absent.
pub(super) struct Record<'a> {
    node: Node<'a>,
    what: &'static str,
    properties: &'a [ObjectProp<'a>],
}

impl<'a> Record<'a> {
    /// An error about the object as a whole.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Cause::Syntax.error(message).at(&self.node.span())
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.find(key).map(|property| self.node.child(property))
    }

    pub fn required(&self, key: &str) -> Result<Node<'a>> {
        self.get(key).ok_or_else(|| self.error(format!("{} needs `{key}`", self.what)))
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The entries of the object under `key`; none if it is absent.
    pub fn map<T>(&self, key: &str, read: fn(Node<'a>) -> Result<T>) -> Result<Vec<(Text, T)>> {
        Ok(self.optional(key, |node| node.map(read))?.unwrap_or_default())
    }

    /// `key` as the file has it, to point at.
    pub fn key(&self, key: &str) -> Option<Text> {
        self.find(key).map(|property| self.node.key_of(property))
    }

    /// Fails if more than one of `keys` is given.
    pub fn at_most_one(&self, keys: &[&str]) -> Result<()> {
        let mut given = self.given().filter(|p| keys.iter().any(|key| has_key(p, key)));
        let (Some(first), Some(second)) = (given.next(), given.next()) else { return Ok(()) };
        let (first, second) = (self.node.key_of(first), self.node.key_of(second));
        let (what, one, other) = (self.what, first.value, second.value);
        Err(Cause::Syntax
            .error(format!("{what} takes `{one}` or `{other}`, not both"))
            .at(&second.span))
    }

    fn given(&self) -> impl Iterator<Item = &'a ObjectProp<'a>> {
        self.properties.iter().filter(|property| !matches!(property.value, Value::NullKeyword(_)))
    }

    fn find(&self, key: &str) -> Option<&'a ObjectProp<'a>> {
        self.given().find(|property| has_key(property, key))
    }
}

fn has_key(property: &ObjectProp, key: &str) -> bool {
    property.name.as_str().trim_ascii().eq_ignore_ascii_case(key)
}

fn unknown_key(key: &Text, what: &str, keys: &[&str]) -> Error {
    let error = Cause::Syntax.error(format!("unknown key `{}` in {what}", key.value)).at(&key.span);
    match nearest(&key.value, keys) {
        Some(_) => error.suggest(&key.value, keys),
        None => error.help(format!("the keys are `{}`", keys.join("`, `"))),
    }
}

fn given_twice(first: &Text, second: &Text) -> Error {
    Cause::Syntax
        .error(format!("the key `{}` is given twice, first at {}", second.value, first.span))
        .at(&second.span)
        .help("keep one of the two")
}
