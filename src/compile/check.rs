//! What is wrong with a description whatever the data.

use crate::base::clause::scope::check_bound;
use crate::base::clause::{Clause, VarSet};
use crate::base::error::Result;

/// A caller may bind the variables of a head, but no others, and nothing calls a query.
pub(super) fn variables(clauses: &[Clause]) -> Result<()> {
    for clause in clauses {
        let given = if clause.gives().is_some() { clause.head.vars() } else { VarSet::new() };
        check_bound(&clause.body, &given, &clause.head.vars())
            .map_err(|unbound| clause.unbound_error(&unbound))?;
    }
    Ok(())
}
