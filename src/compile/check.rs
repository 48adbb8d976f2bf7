//! What is wrong with a description whatever the data.

use crate::base::clause::scope::check_bound;
use crate::base::clause::{Clause, VarSet};
use crate::base::error::Result;
use crate::base::limits::Budget;

/// A caller may bind the variables of a head, but no others, and nothing calls a query.
pub(super) fn variables(clauses: &[Clause], budget: &Budget) -> Result<()> {
    for clause in clauses {
        budget.check_time()?;
        let given = if clause.gives().is_some() { clause.head.vars() } else { VarSet::new() };
        check_bound(&clause.body, &given, &clause.head.vars())
            .map_err(|unbound| clause.unbound_error(&unbound))?;
    }
    Ok(())
}
