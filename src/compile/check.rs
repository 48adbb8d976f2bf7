//! What is wrong with a description whatever the data.

use super::definitions::Definitions;
use crate::base::clause::meet::Meeting;
use crate::base::clause::scope::check_bound;
use crate::base::clause::{Clause, Goal, VarSet};
use crate::base::error::{Error, Result};

/// A caller may bind the variables of a head, but no others, and nothing calls a query.
pub(super) fn variables(clauses: &[Clause]) -> Result<()> {
    for clause in clauses {
        let given = if clause.gives().is_some() { clause.head.vars() } else { VarSet::new() };
        check_bound(&clause.body, &given, &clause.head.vars())
            .map_err(|unbound| clause.unbound_error(&unbound))?;
    }
    Ok(())
}

/// Refuses recursion through `Not` or `SetOf` that is written out in names. A cycle that needs a
/// variable name, or an I- or E-variable, is left for the facts to show.
pub(super) fn negation(definitions: &Definitions<'_>) -> Result<()> {
    let has_block = |clause: &Clause| clause.body.iter().any(|item| item.inner().is_some());
    if !definitions.clauses.iter().any(|clause| has_block(clause)) {
        return Ok(());
    }
    let mut uses = definitions.uses();
    uses.retain(|it| it.meeting == Meeting::ByName);
    let graph = definitions.graph(uses.iter());
    let components = graph.components().of;
    let Some(closing) =
        uses.iter().find(|it| it.in_block && components[it.reader] == components[it.definer])
    else {
        return Ok(());
    };
    let clause = &definitions.clauses[closing.reader];
    let mut blocks = Vec::new();
    for item in &clause.body {
        item.each_atom(&mut |_, _, _| {
            blocks.push(if matches!(item.goal, Goal::Not(_)) { "xdd:Not" } else { "xdd:SetOf" })
        });
    }
    let block = blocks[closing.atom];
    let mut error = Error::description(format!("recursion through `{block}`")).at(
        clause.atoms()[closing.atom].1,
        format!("this pattern, inside `{block}`, is given by…"),
    );
    let cycle = graph.path(closing.definer as u32, closing.reader as u32).unwrap_or_default();
    for step in cycle.windows(2) {
        error = error
            .at(&definitions.clauses[step[0] as usize].origin.span, "…this clause, which needs…");
    }
    Err(error
        .at(&clause.origin.span, "…this clause, in which the pattern stands")
        .note(format!("what `{block}` reads must be complete before it is read")))
}
