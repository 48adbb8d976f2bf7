//! The deserializer: whatever an element has under one name.

use serde::de::value::{BorrowedStrDeserializer, SeqDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, IntoDeserializer, MapAccess, Unexpected,
    VariantAccess, Visitor,
};
use smallvec::smallvec;

use super::fields::{Fields, Part, Parts, Reader, choose, sort_out};
use super::mismatch::Mismatch;
use super::value;
use crate::api::{Child, Element, Value};
use crate::base::limits::with_stack;

/// The host's own types are dropped by recursion, so they must not get as deep as data can.
const MAX_DEPTH: usize = 256;

type Read<T> = Result<T, Mismatch>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// One thing: an answer, or a member of a list.
    Single,
    /// All that has a field's name. As a list it is these parts, and not their children.
    Field,
    /// An element whose name has chosen a variant, and so cannot choose another.
    Variant,
}

#[derive(Clone)]
pub(super) struct Found<'a, 'r> {
    reader: &'r Reader,
    parts: Parts<'a>,
    role: Role,
    depth: usize,
}

impl<'a, 'r> Found<'a, 'r> {
    pub(super) fn root(reader: &'r Reader, part: Part<'a>) -> Self {
        Self { reader, parts: smallvec![part], role: Role::Single, depth: 0 }
    }

    fn inner(&self, parts: Parts<'a>, role: Role) -> Self {
        Self { reader: self.reader, parts, role, depth: self.depth + 1 }
    }

    /// Runs what reads the next level.
    fn descend<T>(&self, visit: impl FnOnce() -> Read<T>) -> Read<T> {
        if self.depth > MAX_DEPTH {
            return Err(Mismatch::custom(format!("it nests more than {MAX_DEPTH} levels deep")));
        }
        with_stack(visit)
    }

    fn only(&self) -> Read<Part<'a>> {
        match self.parts[..] {
            [only] => Ok(only),
            [] => Err(Mismatch::custom("it is missing")),
            ref all => Err(Mismatch::custom(format!("it occurs {} times, not once", all.len()))),
        }
    }

    pub(super) fn element(&self) -> Read<&'a Element> {
        match self.only()? {
            Part::Element(element) => Ok(element),
            Part::Value(_) => Err(Mismatch::custom("it is text, not an element")),
        }
    }

    fn value(&self) -> Read<&'a Value> {
        let element = match self.only()? {
            Part::Value(value) => return Ok(value),
            Part::Element(element) => element,
        };
        let named = |it: &'a Element| it.attribute("rdf:resource").or(it.attribute("rdf:about"));
        let found = match element.children() {
            [] => named(element).or(element.text()),
            // The graph view gives an object that is a resource in this form.
            [Child::Element(node)] if node.children().is_empty() => node.attribute("rdf:about"),
            _ => element.text(),
        };
        found.ok_or_else(|| Mismatch::custom("it holds elements, not text"))
    }

    fn list<V: Visitor<'a>>(&self, parts: impl Iterator<Item = Part<'a>>, to: V) -> Read<V::Value> {
        let members = parts.map(|part| self.inner(smallvec![part], Role::Single));
        self.descend(|| SeqDeserializer::new(members).deserialize_any(to))
    }

    fn entries<V: Visitor<'a>>(&self, fields: Fields, visitor: V) -> Read<V::Value> {
        let groups = sort_out(self.element()?, fields, self.reader).into_iter();
        let entries = Entries { parent: self, groups, current: Default::default() };
        self.descend(|| visitor.visit_map(entries)).map_err(|mut mismatch| {
            self.reader
                .required
                .borrow_mut()
                .extend(mismatch.missing.take().map(|it| (fields, it)));
            mismatch
        })
    }
}

macro_rules! parsed {
    ($($method:ident $visit:ident,)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
            let text = self.value()?.as_str();
            match text.trim().parse() {
                Ok(number) => visitor.$visit(number),
                Err(_) => Err(Mismatch::invalid_value(Unexpected::Str(text), &visitor)),
            }
        }
    )*};
}

macro_rules! same_as {
    ($other:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
            self.$other(visitor)
        }
    )*};
}

impl<'a> Deserializer<'a> for Found<'a, '_> {
    type Error = Mismatch;

    parsed! {
        deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32,
        deserialize_i64 visit_i64, deserialize_i128 visit_i128,
        deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32,
        deserialize_u64 visit_u64, deserialize_u128 visit_u128,
        deserialize_f32 visit_f32, deserialize_f64 visit_f64,
    }
    same_as!(deserialize_str: deserialize_string deserialize_char deserialize_identifier);
    same_as!(deserialize_bytes: deserialize_byte_buf);
    same_as!(deserialize_ignored_any: deserialize_unit);

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        match self.parts[..] {
            [Part::Element(it)] if it.attributes().len() > 0 || it.text().is_none() => {
                self.deserialize_map(visitor)
            }
            [_] => self.deserialize_str(visitor),
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        match self.value()?.as_str().trim() {
            "true" | "1" => visitor.visit_bool(true),
            "false" | "0" => visitor.visit_bool(false),
            other => Err(Mismatch::invalid_value(Unexpected::Str(other), &visitor)),
        }
    }

    fn deserialize_str<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_borrowed_str(self.value()?.as_str())
    }

    fn deserialize_bytes<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_borrowed_bytes(self.value()?.as_str().as_bytes())
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        match self.parts[..] {
            [] => visitor.visit_none(),
            [Part::Element(it)] if it.attributes().len() + it.children().len() == 0 => {
                visitor.visit_none()
            }
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'a>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(self, name: &str, visitor: V) -> Read<V::Value> {
        match name {
            value::NAME => value::offer(self.value()?, visitor),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        match self.role {
            Role::Field => self.list(self.parts.iter().copied(), visitor),
            _ => self.list(self.element()?.children().iter().map(Part::from), visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'a>>(self, _: usize, visitor: V) -> Read<V::Value> {
        let [Part::Element(element)] = self.parts[..] else {
            return self.list(self.parts.iter().copied(), visitor);
        };
        let attributes = element.attributes().map(|(_, value)| Part::Value(value));
        self.list(attributes.chain(element.children().iter().map(Part::from)), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'a>>(self, _: &str, n: usize, to: V) -> Read<V::Value> {
        self.deserialize_tuple(n, to)
    }

    fn deserialize_map<V: Visitor<'a>>(self, visitor: V) -> Read<V::Value> {
        self.entries(&[], visitor)
    }

    fn deserialize_struct<V: Visitor<'a>>(self, _: &str, fields: Fields, to: V) -> Read<V::Value> {
        self.entries(fields, to)
    }

    fn deserialize_enum<V: Visitor<'a>>(self, _: &str, variants: Fields, to: V) -> Read<V::Value> {
        let by_name = |element: &'a Element| {
            let name = choose(variants, element.name(), "").unwrap_or(element.local_name());
            (name, Part::Element(element))
        };
        let is_named = |it: &Element| choose(variants, it.name(), "").is_some();
        let text = self.value().map(Value::as_str).ok().filter(|text| !text.is_empty());
        let (name, part) = match (self.only()?, text) {
            (Part::Element(it), _) if self.role != Role::Variant && is_named(it) => by_name(it),
            (part, Some(text)) => (choose(variants, text, "").unwrap_or(text), part),
            (Part::Element(it), None) => match it.children() {
                [Child::Element(only)] => by_name(only),
                _ => by_name(it),
            },
            (part, None) => ("", part),
        };
        self.descend(|| to.visit_enum(Variant(name, self.inner(smallvec![part], Role::Variant))))
    }
}

impl<'a> IntoDeserializer<'a, Mismatch> for Found<'a, '_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

struct Entries<'a, 'r, 'p> {
    parent: &'p Found<'a, 'r>,
    groups: std::vec::IntoIter<(&'a str, Parts<'a>)>,
    current: (&'a str, Parts<'a>),
}

impl<'a> MapAccess<'a> for Entries<'a, '_, '_> {
    type Error = Mismatch;

    fn next_key_seed<K: DeserializeSeed<'a>>(&mut self, seed: K) -> Read<Option<K::Value>> {
        let Some(group) = self.groups.next() else { return Ok(None) };
        self.current = group;
        seed.deserialize(BorrowedStrDeserializer::new(self.current.0)).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Read<V::Value> {
        let (key, parts) = std::mem::take(&mut self.current);
        seed.deserialize(self.parent.inner(parts, Role::Field)).map_err(|mut mismatch| {
            mismatch.path.push(key.to_owned());
            Mismatch { missing: None, ..mismatch }
        })
    }
}

struct Variant<'a, 'r>(&'a str, Found<'a, 'r>);

impl<'a, 'r> EnumAccess<'a> for Variant<'a, 'r> {
    type Error = Mismatch;
    type Variant = Found<'a, 'r>;

    fn variant_seed<V: DeserializeSeed<'a>>(self, seed: V) -> Read<(V::Value, Self::Variant)> {
        Ok((seed.deserialize(BorrowedStrDeserializer::new(self.0))?, self.1))
    }
}

impl<'a> VariantAccess<'a> for Found<'a, '_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Read<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'a>>(self, seed: T) -> Read<T::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'a>>(self, length: usize, visitor: V) -> Read<V::Value> {
        self.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'a>>(self, fields: Fields, visitor: V) -> Read<V::Value> {
        self.entries(fields, visitor)
    }
}
