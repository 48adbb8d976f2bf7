//! Ground values: interned texts, hash-consed elements, and triples of them.

mod canonical;
mod children;
mod digest;
mod element;
mod facts;
mod id;
pub(crate) mod iri;
pub(crate) mod markup;
pub(crate) mod name;
mod nodes;
mod order;
pub(crate) mod place;
pub(crate) mod rank;
pub(crate) mod resources;
pub(crate) mod scan;
mod solutions;
pub(crate) mod statements;
mod store;
mod strings;
mod table;
mod text;
pub(crate) mod vocab;

pub(crate) use children::Order;
pub(crate) use element::{Attribute, Element, Layout};
pub(crate) use facts::Facts;
pub(crate) use id::{Id, IdMap, IdSet};
pub(crate) use store::Terms;
pub(crate) use text::{Name, Prefixes, Tag, Text};
