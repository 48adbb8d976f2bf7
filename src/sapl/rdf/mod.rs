//! Documents as RDF graphs, by reification.

mod decode;
mod encode;

use std::sync::Arc;

use super::graph::Store;
use super::syntax::{self, Names, Printer, Role};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::source::Source;
use crate::base::term::{Facts, Prefixes, Terms};

/// The distinct triples that reify an S-APL text, and the prefixes to write them with.
pub(crate) fn to_rdf(
    source: &Arc<Source>,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<(Facts, Prefixes)> {
    with_store(terms, budget, |names, store| {
        let statements = syntax::read(source, Role::Beliefs, names, store)?;
        let general = store.merged_beliefs(statements)?;
        Ok((encode::triples(&general, names, store)?, names.prefixes.clone()))
    })
}

/// The S-APL text of a graph. Triples that reify nothing are beliefs as they stand.
pub(crate) fn from_rdf(
    facts: &Facts,
    terms: &mut Terms,
    prefixes: &Prefixes,
    budget: &Budget,
) -> Result<String> {
    with_store(terms, budget, |names, store| {
        names.declare(prefixes);
        let triples = names.import(facts, store)?;
        let statements = decode::statements(&store.merged_beliefs(triples)?, store)?;
        let general = store.merged_beliefs(statements)?;
        Ok(Printer::new(store, names).document(&general))
    })
}

fn with_store<T>(
    terms: &mut Terms,
    budget: &Budget,
    work: impl FnOnce(&mut Names, &mut Store) -> T,
) -> T {
    let mut store = Store::new(std::mem::take(terms), budget.clone());
    let done = work(&mut Names::default(), &mut store);
    *terms = store.terms;
    done
}
