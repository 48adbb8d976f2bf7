//! Ground values: interned texts, hash-consed elements, and triples of them.

mod canonical;
mod children;
mod content;
mod digest;
mod element;
mod facts;
mod fetch;
mod id;
mod inner_text;
pub(crate) mod iri;
mod lookahead;
pub(crate) mod markup;
pub(crate) mod name;
mod nodes;
pub(crate) mod number;
mod order;
#[cfg(feature = "dataflow")]
mod packed;
mod parts;
pub(crate) mod place;
mod port;
pub(crate) mod rank;
mod repeats;
mod replaced;
pub(crate) mod resources;
pub(crate) mod rows;
pub(crate) mod scan;
pub(crate) mod shape;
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
pub(crate) use lookahead::Lookahead;
#[cfg(feature = "dataflow")]
pub(crate) use packed::{Packed, Packer};
pub(crate) use port::{Mark, Port};
pub(crate) use store::Terms;
pub(crate) use text::{Name, Prefixes, Tag, Text};
