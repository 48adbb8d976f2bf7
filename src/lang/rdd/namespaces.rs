//! The names and constants of one file.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ast::{At, Place, Suffix, Word};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::base::term::{Name, Prefixes, Tag, Text, name, vocab};
use crate::lang::names::{Base, blank_node, unknown_prefix};

pub(super) struct Namespaces<'s> {
    pub(super) source: &'s Arc<Source>,
    pub(super) base: Base,
    declared: HashMap<&'s str, Name>,
    /// From the `xmlns` attributes of the open elements, innermost last.
    pub(super) scoped: Prefixes,
}

impl<'s> Namespaces<'s> {
    pub(super) fn new(source: &'s Arc<Source>, file: usize) -> Self {
        let declared = vocab::PREDECLARED.into_iter().map(|(prefix, iri)| (prefix, iri.into()));
        Self { source, base: Base::none(file), declared: declared.collect(), scoped: Vec::new() }
    }

    pub(super) fn span(&self, at: &Place) -> Span {
        self.source.span(at.clone())
    }

    /// Takes in a `@prefix` directive, and gives the prefix with its namespace.
    pub(super) fn declare(
        &mut self,
        prefix: Option<&At<&'s str>>,
        iri: &At<&str>,
    ) -> Result<(&'s str, Name)> {
        if let Some(wrong) = prefix.filter(|it| it.value == "_" || it.value.contains(':')) {
            let message = format!("`{}` cannot be a prefix", wrong.value);
            return Err(Error::description(message).at(&self.span(&wrong.at), ""));
        }
        let span = self.span(&iri.at);
        let namespace = match name::is_absolute_iri(iri.value) {
            true => iri.value.into(),
            false => self.base.resolve(iri.value, &span)?,
        };
        if !name::is_valid(&format!("{namespace}a")) {
            return Err(Error::description(format!("`{namespace}` is not an absolute IRI"))
                .at(&span, "")
                .help("write it in full, or put a `@base` before it"));
        }
        let prefix = prefix.map_or("", |prefix| prefix.value);
        self.declared.insert(prefix, namespace.clone());
        Ok((prefix, namespace))
    }

    pub(super) fn namespace(&self, prefix: &str) -> Option<&Name> {
        let scoped = self.scoped.iter().rev().find(|it| &*it.0 == prefix).map(|it| &it.1);
        scoped.or_else(|| self.declared.get(prefix))
    }

    /// The IRI of an unquoted name; without a prefix, it is in the default namespace.
    pub(super) fn expand(&self, written: &str, at: &Place) -> Result<Name> {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        match self.namespace(prefix) {
            _ if prefix == "_" => Ok(blank_node(self.base.file, local)),
            Some(namespace) => Ok([namespace, local].concat().into()),
            None if local == written => Ok(written.into()),
            None => {
                let scoped = self.scoped.iter().map(|it| &*it.0);
                let declared = self.declared.keys().copied().chain(scoped);
                let declare = |iri: &str| format!("@prefix {prefix}: <{iri}> .");
                Err(unknown_prefix(prefix, &self.span(at), declared, declare))
            }
        }
    }

    /// The value of a word that is not a variable.
    pub(super) fn constant(&self, word: &At<Word<'_>>) -> Result<Text> {
        Ok(match &word.value {
            Word::Name(name) => Text::plain(self.expand(name, &word.at)?),
            // Plain text is a number only as a decimal.
            Word::Number(number) if number.contains(['e', 'E']) => {
                Text::tagged(*number, Tag::Datatype(vocab::iri(vocab::XSD_DOUBLE)))
            }
            Word::Number(number) => Text::plain(*number),
            Word::Quoted(text, Suffix::None) => Text::plain(&**text),
            Word::Quoted(text, Suffix::Language(tag)) => Text::tagged(&**text, Tag::Language(tag)),
            Word::Quoted(text, Suffix::Datatype(datatype)) => {
                Text::tagged(&**text, Tag::Datatype(&self.constant(datatype)?.lexical))
            }
            Word::Variable(_) => {
                let error = Error::description("a variable cannot stand here");
                return Err(error.at(&self.span(&word.at), "expected a constant"));
            }
        })
    }
}
