//! Programs of format version 1, which hold a SPARQL query as its text.

use crate::base::clause::Head;
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::program::Stored;
use crate::compile::{self, Pass};
use crate::lang::{Parsed, sparql};

/// The same program, compiled again with each text in place of the clauses for its basic graph patterns.
pub(super) fn with_queries_lowered((old, texts): Stored) -> Result<Stored> {
    if texts.is_empty() {
        return Ok((old, texts));
    }
    let (mut parsed, none) = (Parsed::after(old.description()), Registry::default());
    let is_text = |query: &str| texts.iter().any(|text| &*text.query == query);
    parsed
        .description
        .clauses
        .retain(|it| !matches!(&it.head, Head::Answer { query, .. } if is_text(query)));
    parsed.description.queries.retain(|query| !is_text(&query.name));
    for text in &texts {
        parsed.base = Some(text.base.clone());
        sparql::add_as(&mut parsed, text.query.clone(), &text.source, &none)?;
    }
    let mut description = parsed.description;
    description
        .queries
        .sort_by_key(|query| old.queries.iter().position(|it| it.query.name == query.name));
    // The stored paths start from the program's own folder.
    description.data.clone_from(&old.data);
    // The host's constraints are not known yet, and one may stand in for a built-in one.
    let compiled = compile::compile(
        description,
        &none,
        &[Pass::Specialize],
        &Default::default(),
        &mut |_, _, _| {},
    )?;
    Ok((compiled, Vec::new()))
}
