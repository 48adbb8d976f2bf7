//! Strings as the host sees them.

use std::borrow::Cow;
use std::fmt;

use crate::base::error::{Error, Result};
use crate::base::term::{Tag, Text, name, vocab};

/// A string, perhaps with a datatype or a language. `Display` shows the string alone.
///
/// A string converts to a plain value. A Rust integer, float or `bool` converts to what it would be
/// in Turtle: an `xsd:integer`, `xsd:double` or `xsd:boolean`. Patterns tell `41` from `"41"`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub(crate) Text);

impl Value {
    /// A literal whose datatype is this IRI, which may start with a predeclared prefix such as `xsd:`.
    pub fn typed(text: &str, datatype: &str) -> Self {
        Self(Text::tagged(text, Tag::Datatype(&expanded(datatype))))
    }

    /// A literal in a language, such as `en`.
    pub fn in_language(text: &str, language: &str) -> Self {
        Self(Text::tagged(text, Tag::Language(language)))
    }

    /// The string without its datatype or language.
    pub fn as_str(&self) -> &str {
        &self.0.lexical
    }

    /// The IRI of its datatype. A plain string has none.
    pub fn datatype(&self) -> Option<&str> {
        match self.0.tag() {
            Tag::Datatype(datatype) => Some(datatype),
            _ => None,
        }
    }

    /// Its language, in lower case.
    pub fn language(&self) -> Option<&str> {
        match self.0.tag() {
            Tag::Language(language) => Some(language),
            _ => None,
        }
    }

    /// Fails unless RDF could hold its datatype or language.
    pub(super) fn check(&self) -> Result<()> {
        let fault = match self.0.tag() {
            Tag::Language(it) if oxrdf::Literal::new_language_tagged_literal("", it).is_err() => {
                format!("`{it}` is not a language tag")
            }
            Tag::Datatype(it) if !name::is_absolute_iri(it) => {
                format!("the datatype `{it}` is not an absolute IRI")
            }
            Tag::Datatype(it) if it == vocab::iri(vocab::RDF_LANG_STRING) => {
                "a literal of the datatype `rdf:langString` needs a language".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Error::data(fault))
    }
}

/// A name with its predeclared prefix written out. `rdf:about` is an IRI too, but nobody means that one.
pub(super) fn expanded(name: &str) -> Cow<'_, str> {
    let (prefix, local) = name.split_once(':').unwrap_or_default();
    match vocab::PREDECLARED.iter().find(|known| known.0 == prefix) {
        Some((_, namespace)) => [namespace, local].concat().into(),
        None => name.into(),
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self(Text::plain(text))
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self(Text::plain(text))
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Self {
        value.clone()
    }
}

macro_rules! from_display {
    ($datatype:ident: $($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::typed(&value.to_string(), vocab::iri(vocab::$datatype))
            }
        }
    )*};
}

from_display!(XSD_INTEGER: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
from_display!(XSD_BOOLEAN: bool);

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        let text = format!("{number:?}").replace("inf", "INF");
        Self::typed(&text, vocab::iri(vocab::XSD_DOUBLE))
    }
}

impl AsRef<str> for Value {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.as_str();
        match self.0.tag() {
            Tag::Plain => write!(f, "{text:?}"),
            Tag::Language(language) => write!(f, "{text:?}@{language}"),
            Tag::Datatype(datatype) => write!(f, "{text:?}^^<{datatype}>"),
        }
    }
}
