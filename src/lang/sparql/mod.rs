//! SPARQL 1.1 queries, lowered whole to clauses.

mod ast;
mod calls;
mod lexer;
mod lower;
mod mistakes;
mod reader;
mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/sparql.rs"
);

use std::path::Path;
use std::sync::Arc;

use oxiri::Iri;

use self::reader::Reader;
use super::Parsed;
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::term::{Name, name};
use crate::io::read::iri::Base;

/// Adds the query of a SPARQL text, under the name of its file.
pub(super) fn add(parsed: &mut Parsed, source: &Arc<Source>, constraints: &Registry) -> Result<()> {
    let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    add_as(parsed, stem.replace(|c| !name::is_name_char(c), "_").into(), source, constraints)
}

/// Like [`add`], under another name.
pub(crate) fn add_as(
    parsed: &mut Parsed,
    name: Name,
    source: &Arc<Source>,
    constraints: &Registry,
) -> Result<()> {
    let base = Base::of_file(&source.name, parsed.base.as_deref())?;
    let mut reader = Reader {
        source,
        base: Iri::parse_unchecked(base.as_str().to_owned()),
        prefixes: Vec::new(),
    };
    let query = grammar::QueryParser::new()
        .parse(&mut reader, lexer::Lexer::new(source))
        .map_err(|error| mistakes::explain(source, error))?;
    if let Some(other) = parsed.description.queries.iter().find(|it| it.name == name) {
        return Err(Error::description(format!("two queries are named `{name}`"))
            .at(&source.span(query.select.head.at), "this one has the name of its file")
            .at(&other.span, ""));
    }
    reader.prefixes.iter().for_each(|(prefix, namespace)| parsed.declare_prefix(prefix, namespace));
    lower::query(parsed, name, &query, source, constraints)
}
