//! Prune: drops the clauses whose head can meet no pattern that the query needs.
//!
//! ```text
//! <count>$S:m</count> <- <count>$S:n</count>, Add($S:n, 1, $S:m) .
//! <colour>red</colour> .                                             <colour>red</colour> .
//! query q: <is>$S:c</is> <- <colour>$S:c</colour> .                  query q: <is>$S:c</is> <- <colour>$S:c</colour> .
//! ```

use super::definitions::{Clauses, Definitions};
use crate::base::clause::Clause;
use crate::base::error::Result;

/// The clauses that `is_root` picks, and all that they may need.
pub(super) fn prune(
    definitions: &Definitions<'_>,
    is_root: impl Fn(&Clause) -> bool,
) -> Result<Clauses> {
    let clauses = definitions.clauses;
    let mut needed: Vec<_> = clauses.iter().map(|clause| is_root(clause)).collect();
    let mut waiting: Vec<_> = (0..clauses.len()).filter(|&number| needed[number]).collect();
    while let Some(reader) = waiting.pop() {
        let definers = definitions.uses_by(reader)?.into_iter().map(|it| it.definer);
        waiting.extend(definers.filter(|&definer| !std::mem::replace(&mut needed[definer], true)));
    }
    Ok(clauses
        .iter()
        .zip(needed)
        .filter(|(_, needed)| *needed)
        .map(|(clause, _)| clause.clone())
        .collect())
}
