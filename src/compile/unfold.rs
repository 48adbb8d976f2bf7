//! Unfold: replaces a pattern by the body of a rule that defines it.
//!
//! ```text
//! <adult name=$S:n/> <- <person name=$S:n age=$S:a/>, GE($S:a, 18) .
//! query q: <yes/> <- <adult name="Ann"/> .
//!
//! query q: <yes/> <- <adult name="Ann"/> .                         % for data that has such elements
//! query q: <yes/> <- <person name="Ann" age=$S:a/>, GE($S:a, 18) .
//! ```

use super::definitions::Clauses;
use super::inline::{Group, inline};
use crate::base::clause::{Clause, Goal};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::Name;

pub(super) fn unfold(clauses: Clauses, ordered: &[Name], budget: &Budget) -> Result<Clauses> {
    inline(
        clauses,
        ordered,
        budget,
        |clause| !clause.is_fact() && clause.check_closed().is_ok(),
        is_worth_it,
    )
}

/// A join is better stored than repeated for several readers, or in every round of a recursion.
fn is_worth_it(group: &Group<'_>) -> bool {
    let is_lookup = |clause: &&Clause| {
        let is_test = |goal: &Goal| matches!(goal, Goal::Constraint(it) if it.result.is_none());
        clause.body.iter().filter(|item| !is_test(&item.goal)).count() <= 1
    };
    let is_read_once =
        matches!(&group.readers[..], [only] if only.items.len() == 1 && !only.is_recursive);
    is_read_once || group.definers.iter().all(is_lookup)
}
