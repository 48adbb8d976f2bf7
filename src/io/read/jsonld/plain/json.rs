//! JSON values that borrow their texts, read one member of an array at a time.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

pub(super) type Entries<'j> = Vec<(Cow<'j, str>, Json<'j>)>;

pub(super) enum Json<'j> {
    Text(Cow<'j, str>),
    Whole(i64),
    Boolean(bool),
    Array(Vec<Json<'j>>),
    /// In written order, with any repeated keys.
    Object(Entries<'j>),
    /// Null, or another number.
    Other,
}

impl Json<'_> {
    pub(super) fn as_text(&self) -> Option<&str> {
        if let Json::Text(text) = self { Some(text) } else { None }
    }

    /// The members of an array, or else the value itself.
    pub(super) fn each(&self) -> &[Self] {
        if let Json::Array(members) = self { members } else { std::slice::from_ref(self) }
    }
}

/// Says whether `json` is an array, and `take` has accepted each of its members.
pub(super) fn take_members<'j>(json: &'j str, take: impl FnMut(Json<'j>) -> bool) -> bool {
    let mut reader = serde_json::Deserializer::from_str(json);
    reader.deserialize_seq(Members(take)).and_then(|()| reader.end()).is_ok()
}

struct Members<F>(F);

impl<'j, F: FnMut(Json<'j>) -> bool> Visitor<'j> for Members<F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'j>>(mut self, mut members: A) -> Result<(), A::Error> {
        while let Some(member) = members.next_element()? {
            if !self.0(member) {
                return Err(Error::custom("a member was not taken"));
            }
        }
        Ok(())
    }
}

impl<'j> Deserialize<'j> for Json<'j> {
    fn deserialize<D: Deserializer<'j>>(reader: D) -> Result<Self, D::Error> {
        reader.deserialize_any(Any)
    }
}

struct Any;

impl<'j> Visitor<'j> for Any {
    type Value = Json<'j>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_borrowed_str<E>(self, text: &'j str) -> Result<Json<'j>, E> {
        Ok(Json::Text(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json<'j>, E> {
        Ok(Json::Text(text.to_owned().into()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json<'j>, E> {
        Ok(Json::Whole(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json<'j>, E> {
        Ok(number.try_into().map_or(Json::Other, Json::Whole))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Json<'j>, E> {
        Ok(Json::Other)
    }

    fn visit_unit<E>(self) -> Result<Json<'j>, E> {
        Ok(Json::Other)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Json<'j>, E> {
        Ok(Json::Boolean(truth))
    }

    fn visit_seq<A: SeqAccess<'j>>(self, mut members: A) -> Result<Json<'j>, A::Error> {
        let mut all = Vec::new();
        while let Some(member) = members.next_element()? {
            all.push(member);
        }
        Ok(Json::Array(all))
    }

    fn visit_map<A: MapAccess<'j>>(self, mut entries: A) -> Result<Json<'j>, A::Error> {
        let mut all = Entries::new();
        while let Some((Json::Text(key), value)) = entries.next_entry()? {
            all.push((key, value));
        }
        Ok(Json::Object(all))
    }
}
