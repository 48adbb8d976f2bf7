//! Prune: drops the clauses whose head can meet no pattern that the query needs.
//!
//! ```text
//! <count>$S:m</count> <- <count>$S:n</count>, Add($S:n, 1, $S:m) .
//! <colour>red</colour> .                                             <colour>red</colour> .
//! query q: <is>$S:c</is> <- <colour>$S:c</colour> .                  query q: <is>$S:c</is> <- <colour>$S:c</colour> .
//! ```

use hashbrown::HashSet;

use super::definitions::{Clauses, Definitions, Uses};
use crate::base::error::Result;

/// The clauses at `roots`, and all that they may need. It takes no time for the others.
pub(super) fn prune(definitions: &Definitions<'_>, roots: &[usize]) -> Result<Clauses> {
    let mut needed: HashSet<_> = roots.iter().copied().collect();
    let (mut waiting, mut uses) = (roots.to_vec(), Uses::default());
    while let Some(reader) = waiting.pop() {
        let known = uses.definers.len();
        definitions.add_uses(reader, &mut uses)?;
        waiting.extend(uses.definers[known..].iter().flatten().filter(|&&it| needed.insert(it)));
    }
    let mut needed = Vec::from_iter(needed);
    needed.sort_unstable();
    Ok(needed.into_iter().map(|number| definitions.clauses[number].clone()).collect())
}
