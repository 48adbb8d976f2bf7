//! Ground values: interned texts, hash-consed elements, and triples of them.

mod canonical;
mod children;
mod content;
mod digest;
mod element;
mod facts;
mod id;
mod inner_text;
pub(crate) mod iri;
pub(crate) mod markup;
pub(crate) mod name;
mod nodes;
pub(crate) mod number;
mod order;
pub(crate) mod place;
pub(crate) mod rank;
mod replaced;
pub(crate) mod resources;
pub(crate) mod scan;
mod solutions;
pub(crate) mod statements;
mod store;
mod strings;
mod table;
mod text;
pub(crate) mod trivia;
pub(crate) mod vocab;

pub(crate) use children::Order;
pub(crate) use content::Content;
pub(crate) use element::{Attribute, Element, Layout};
pub(crate) use facts::{Document, Facts};
pub(crate) use id::{Id, IdMap, IdSet};
pub(crate) use store::Terms;
pub(crate) use text::{Name, Prefixes, Tag, Text};
