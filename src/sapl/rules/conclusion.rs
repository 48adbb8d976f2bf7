//! What a rule adds, and the changes that could make adding it worthwhile again.

use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::sapl::graph::{Beliefs, Fill, Kind, Node, Set, Statement, Store};
use crate::sapl::query::{DEEPEST, Nested, Query, Reading, Search, Slot, Term};

/// One container on the right of a rule.
pub(super) struct Conclusion {
    /// The same for all answers. Recursive containers are here, and so is the rule itself.
    pub(super) fixed: Vec<Statement>,
    /// Filled for each answer.
    pub(super) varying: Vec<Statement>,
    /// The slots that `varying` mentions.
    slots: Vec<(Node, Slot)>,
}

/// Where in a rule a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Query,
    Addition,
    Removal,
}

/// A pattern whose changes wake a rule.
pub(super) struct Trigger {
    /// Its slots are certain ones of the rule's query.
    pub(super) watched: Nested<[Term; 3]>,
    pub(super) part: Part,
    /// Whether answers must be looked for, or only the fixed statements added again.
    pub(super) needs_answers: bool,
}

/// The statements that the rules of one step add.
#[derive(Default)]
pub(super) struct Additions {
    pub(super) all: Set<Statement>,
    /// Those that are not believed yet, until the agenda has been told.
    pub(super) untold: Vec<Statement>,
}

impl Additions {
    pub(super) fn add(
        &mut self,
        added: &[Statement],
        general: &Beliefs,
        store: &Store,
    ) -> Result<()> {
        for &statement in added {
            let is_new = !general.contains(statement);
            // A statement with a container may be a rule that this step consumes.
            let is_first = (is_new || !is_flat(statement)) && self.all.insert(statement);
            if is_first && is_new {
                self.untold.push(statement);
                store.budget.limits.check(Limit::Facts, self.all.len())?;
                if self.all.len().is_multiple_of(1024) {
                    store.check_budget(self.all.len())?;
                }
            }
        }
        Ok(())
    }
}

impl Conclusion {
    /// `own` are the statements of the rule, whose query is `query`.
    pub(super) fn new(
        container: Node,
        own: &[Statement],
        query: &Query,
        store: &mut Store,
    ) -> Result<Self> {
        let (varying, fixed): (Vec<_>, _) = (store.beliefs(container).iter())
            .partition(|&statement| store.has_open_part(statement) && !own.contains(&statement));
        let mentioned = std::cell::RefCell::new(Set::default());
        let note = |variable| {
            mentioned.borrow_mut().insert(variable);
            None
        };
        Fill::new(&note).all(&varying, store)?;
        let mentioned = mentioned.into_inner();
        let slots = query.variables.iter().copied().zip(0..).filter(|it| mentioned.contains(&it.0));
        Ok(Self { fixed: store.unfold(fixed)?, varying, slots: slots.collect() })
    }

    /// What is added when the query has no answer.
    pub(super) fn unfilled(container: Node, store: &mut Store) -> Result<Self> {
        let fixed = store.unfold(store.statements(container))?;
        Ok(Self { fixed, varying: Vec::new(), slots: Vec::new() })
    }

    /// The varying statements for an answer, and whether [`Self::triggers`] foresaw their shape.
    pub(super) fn fill(
        &self,
        values: &[Node],
        store: &mut Store,
    ) -> Result<(Vec<Statement>, bool)> {
        let value_of = |variable| {
            let &(_, slot) = self.slots.iter().find(|it| it.0 == variable)?;
            Some(values[slot]).filter(|&value| value != Node::ANY)
        };
        let filled = Fill::new(&value_of).all(&self.varying, store)?;
        let uses = |kind| self.slots.iter().any(|it| values[it.1].kind() == kind);
        let is_foreseen = !uses(Kind::Variable)
            && filled.iter().zip(&self.varying).all(|(filled, written)| match filled.removed() {
                Some(_) => {
                    written.removed().is_some() && !uses(Kind::Container) && !uses(Kind::Recursive)
                }
                None => filled.included().is_none() && filled.defined().is_none(),
            });
        let filled =
            if filled.iter().all(|&it| is_flat(it)) { filled } else { store.unfold(filled)? };
        Ok((filled, is_foreseen))
    }

    /// `is_guarded` is for an inference rule, which looks for its conclusion before it adds any of it.
    pub(super) fn triggers(
        &self,
        query: &Query,
        is_guarded: bool,
        store: &mut Store,
    ) -> Result<Vec<Trigger>> {
        let mut triggers = Vec::new();
        let fixed = self.fixed.iter().map(|&statement| (statement, false));
        for (statement, is_filled) in fixed.chain(self.varying.iter().map(|&it| (it, true))) {
            let (part, watched) = match statement.removed() {
                Some(removed) => (Part::Removal, removal_patterns(removed, store)?),
                None => (Part::Addition, added_patterns(statement, store)),
            };
            for watched in watched {
                // Other containers may be merged, or found by their parts.
                let is_exact =
                    !is_guarded && watched.around.is_empty() && watched.pattern.as_rule().is_some();
                let term = |node: Node| match self.slots.iter().find(|it| it.0 == node) {
                    Some(&(_, slot)) if is_filled && query.certain[slot] => Term::Slot(slot),
                    _ if node.is_atom() => Term::Is(node),
                    _ if is_exact && !(is_filled && store.is_open(node)) => Term::Is(node),
                    _ => Term::Is(Node::ANY),
                };
                let watched = watched.map(|written| match store.has_expression(written) {
                    true => written.with(2, Node::ANY).0.map(term),
                    false => written.0.map(term),
                });
                triggers.push(Trigger { watched, part, needs_answers: is_filled || is_guarded });
            }
        }
        Ok(triggers)
    }
}

/// A statement that is added, and those in its container that are sure to stay as they are written.
fn added_patterns(added: Statement, store: &Store) -> Vec<Nested<Statement>> {
    let may_unfold = |Statement([subject, predicate, _]): Statement| {
        !subject.is_atom()
            && (!predicate.is_atom() || matches!(predicate, Node::IS | Node::ALL | Node::ID))
    };
    let (mut found, mut waiting) = (Vec::new(), vec![(Vec::new(), added)]);
    while let Some((around, pattern)) = waiting.pop() {
        let mut looks_into = [false; 3];
        for (position, opposite) in [(0, 2), (2, 0)] {
            let container = pattern.0[position];
            if container.kind() == Kind::Container
                && !pattern.0[opposite].is_container()
                && around.len() < DEEPEST
                && !store.beliefs(container).iter().any(may_unfold)
            {
                looks_into[position] = true;
                let way = [&around[..], &[(pattern, position)]].concat();
                waiting.extend(store.beliefs(container).iter().map(|inner| (way.clone(), inner)));
            }
        }
        found.push(Nested { around, pattern, looks_into });
    }
    found
}

/// The patterns of a removal, with its variables.
fn removal_patterns(removed: Node, store: &mut Store) -> Result<Vec<Nested<Statement>>> {
    let removal = Query::compile(store.statements(removed), Reading::Unfilled, store)?;
    let node = |term| match term {
        Term::Slot(slot) => removal.variables[slot],
        Term::Is(node) if node.kind() == Kind::Variable => Node::ANY,
        Term::Is(node) => node,
    };
    Ok(removal.patterns().map(|it| it.map(|pattern| Statement(pattern.map(node)))).collect())
}

fn is_flat(statement: Statement) -> bool {
    statement.0.iter().all(|node| node.is_atom())
}

/// Whether these statements, read as a query, have an answer.
pub(super) fn is_believed(
    statements: &[Statement],
    general: &Beliefs,
    store: &mut Store,
) -> Result<bool> {
    let is_there = statements.iter().all(|&statement| general.contains(statement));
    if is_there || statements.iter().all(|&statement| is_flat(statement)) {
        return Ok(is_there);
    }
    let query = Query::compile(statements.to_vec(), Reading::Patterns, store)?;
    Search::new(&query, query.unbound(), general, store).has_answer()
}
