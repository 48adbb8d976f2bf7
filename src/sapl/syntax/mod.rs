//! Text to statements, and back.

mod lower;
mod names;
mod print;
pub(super) mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/sapl.rs"
);

use std::sync::Arc;

use super::graph::{Statement, Store};
use super::text::{Fault, tokens};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
pub(super) use names::Names;
pub(super) use print::Printer;

pub(super) use self::lower::Role;

/// The statements of a text, without sugar and with its IDs resolved.
pub(super) fn read(
    source: &Arc<Source>,
    role: Role,
    names: &mut Names,
    store: &mut Store,
) -> Result<Vec<Statement>> {
    let mut tree = tree::Tree::default();
    let parsed = grammar::DocumentParser::new().parse(&mut tree, tokens(&source.text));
    let items = parsed.map_err(|error| {
        let fault = Fault::of(error, &source.text);
        Error::description(fault.message).at(&source.span(fault.at), "")
    })?;
    let statements = lower::statements(&items, &tree, source, role, names, store)?;
    store.unfold(statements)
}
