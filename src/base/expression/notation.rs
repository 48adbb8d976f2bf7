//! Expressions as text. Stored programs hold it.

use super::scope::{Call, Function, Node, Patterns};
use super::value::Value;
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
#[cfg(feature = "sparql")]
use crate::base::term::{Tag, Text, vocab};
use crate::base::value::{Decimal, Number};

/// More levels than a query can have.
const DEEPEST: usize = 4096;

type Lookup<'f> = &'f dyn Fn(&str) -> Option<&'static Function>;

/// The root, and the number of levels.
pub(super) fn parse(text: &str, find: Lookup<'_>) -> Result<(Node, usize)> {
    let mut parser = Parser { rest: text, find, deepest: 0 };
    let root = parser.node(1).filter(|_| parser.rest.is_empty());
    let invalid = || Error::description("the first argument is no valid expression");
    Ok((root.ok_or_else(invalid)?, parser.deepest))
}

struct Parser<'t, 'f> {
    rest: &'t str,
    find: Lookup<'f>,
    deepest: usize,
}

impl<'t> Parser<'t, '_> {
    fn takes(&mut self, sign: char) -> bool {
        self.rest.trim_start_matches(' ').strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'t str {
        let rest = self.rest.trim_start_matches(' ');
        let word;
        (word, self.rest) = rest.split_at(rest.find([' ', '(', ')']).unwrap_or(rest.len()));
        word
    }

    /// What follows an opening quote. A quote inside is doubled.
    fn rest_of_string(&mut self) -> Option<String> {
        let mut text = String::new();
        loop {
            let (part, rest) = self.rest.split_once('\'')?;
            text.push_str(part);
            self.rest = rest.strip_prefix('\'').unwrap_or(rest);
            if self.rest.len() == rest.len() {
                return Some(text);
            }
            text.push('\'');
        }
    }

    fn string(&mut self) -> Option<String> {
        self.takes('\'').then(|| self.rest_of_string())?
    }

    fn node(&mut self, depth: usize) -> Option<Node> {
        self.deepest = Some(depth.max(self.deepest)).filter(|&it| it <= DEEPEST)?;
        let constant =
            |value: Value<'static>| Node::Constant(Box::new([value.clone(), value.read()]));
        if self.takes('?') {
            return self.word().parse::<usize>().ok()?.checked_sub(1).map(Node::Input);
        } else if self.takes('\'') {
            return Some(constant(Value::plain(self.rest_of_string()?)));
        } else if !self.takes('(') {
            return Some(constant(Value::Number(
                Number::plain(Decimal::parse(self.word())?).typed_if(true),
            )));
        }
        let value = match self.word() {
            "<>" => Value::Iri(self.string()?.into()),
            "@" => Value::Text(self.string()?.into(), self.string()?.into()),
            "^^" => Value::typed(self.string()?.into(), self.string()?.into()),
            name => {
                let (function, mut arguments) = ((self.find)(name)?, Vec::new());
                while !self.takes(')') {
                    arguments.push(with_stack(|| self.node(depth + 1))?);
                }
                let fits = function.arity.contains(&arguments.len());
                return fits.then(|| {
                    Node::Call(Call { function, arguments, patterns: Patterns::default() })
                });
            }
        };
        self.takes(')').then(|| constant(value))
    }
}

#[cfg(feature = "sparql")]
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

#[cfg(feature = "sparql")]
pub(crate) fn push_iri(iri: &str, out: &mut String) {
    out.extend(["(<> ", &quoted(iri), ")"]);
}

#[cfg(feature = "sparql")]
pub(crate) fn push_literal(literal: &Text, out: &mut String) {
    let text = &*literal.lexical;
    let is_standard = || text.parse::<i64>().is_ok_and(|number| number.to_string() == text);
    match literal.tag() {
        Tag::Plain => out.push_str(&quoted(text)),
        Tag::Datatype(it) if it == vocab::iri(vocab::XSD_INTEGER) && is_standard() => {
            out.push_str(text)
        }
        Tag::Language(it) => out.extend(["(@ ", &quoted(text), " ", &quoted(it), ")"]),
        Tag::Datatype(it) => out.extend(["(^^ ", &quoted(text), " ", &quoted(it), ")"]),
    }
}
