//! A [`Value`] as a field, with its datatype or language.

use std::fmt;

use serde::de::value::SeqDeserializer;
use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};

use super::mismatch::Mismatch;
use crate::api::Value;

/// Asks our own deserializer for the parts of a value.
pub(super) const NAME: &str = "$rddc::Value";

/// Its string, datatype and language.
pub(super) fn offer<'de, V: Visitor<'de>>(value: &Value, visitor: V) -> Result<V::Value, Mismatch> {
    let parts = [Some(value.as_str()), value.datatype(), value.language()];
    visitor.visit_seq(SeqDeserializer::new(parts.into_iter().map(Option::unwrap_or_default)))
}

/// From an answer it keeps its datatype or language. From any other format it is a plain string.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(NAME, ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Value, D::Error> {
        String::deserialize(inner).map(Value::from)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Value, A::Error> {
        let mut next = || parts.next_element::<String>().map(Option::unwrap_or_default);
        let (text, datatype, language) = (next()?, next()?, next()?);
        Ok(match datatype.is_empty() {
            true => Value::in_language(&text, &language),
            false => Value::typed(&text, &datatype),
        })
    }
}
