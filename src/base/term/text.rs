//! Texts that own their characters, for use apart from any store.

use std::sync::Arc;

use super::vocab::{self, iri};

/// An expanded name, a label or an identifier.
pub(crate) type Name = Arc<str>;

/// Prefixes and their namespaces, in order of preference. The empty prefix is the default namespace.
pub(crate) type Prefixes = Vec<(Name, Name)>;

/// What a literal carries beside its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "dataflow", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Tag<S> {
    Plain,
    Language(S),
    Datatype(S),
}

impl<S> Tag<S> {
    pub(crate) fn map<T>(self, convert: impl FnOnce(S) -> T) -> Tag<T> {
        match self {
            Tag::Plain => Tag::Plain,
            Tag::Language(language) => Tag::Language(convert(language)),
            Tag::Datatype(datatype) => Tag::Datatype(convert(datatype)),
        }
    }
}

impl<S: std::ops::Deref<Target = str>> Tag<S> {
    pub(crate) fn as_deref(&self) -> Tag<&str> {
        match self {
            Tag::Plain => Tag::Plain,
            Tag::Language(language) => Tag::Language(language),
            Tag::Datatype(datatype) => Tag::Datatype(datatype),
        }
    }
}

/// A string with its tag: a constant in a clause, or a parameter's value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Text {
    pub(crate) lexical: Name,
    pub(crate) tag: Tag<Name>,
}

impl Text {
    pub(crate) fn plain(lexical: impl Into<Name>) -> Self {
        Self { lexical: lexical.into(), tag: Tag::Plain }
    }

    /// `xsd:string` and the empty language are plain, and languages are in lower case.
    pub(crate) fn tagged(lexical: impl Into<Name>, tag: Tag<&str>) -> Self {
        let tag = match tag {
            Tag::Datatype(datatype) if datatype == iri(vocab::XSD_STRING) => Tag::Plain,
            Tag::Language("") => Tag::Plain,
            Tag::Language(language) => Tag::Language(language.to_ascii_lowercase().into()),
            other => other.map(Name::from),
        };
        Self { lexical: lexical.into(), tag }
    }

    pub(crate) fn tag(&self) -> Tag<&str> {
        self.tag.as_deref()
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.tag == Tag::Plain
    }

    /// Whether this is the well-known name `known`.
    pub(crate) fn is(&self, known: super::Id) -> bool {
        self.is_plain() && &*self.lexical == iri(known)
    }
}
