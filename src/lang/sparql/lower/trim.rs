//! Drops the columns and the values that nothing reads. Patterns keep all that tells their solutions
//! apart, which `DISTINCT`, `ASK` and `EXISTS` do not need.

use hashbrown::HashMap;

use crate::base::clause::{Atom, Clause, Core, Goal, Head, Helper, Identity, Item, Node};
use crate::base::term::Name;

/// For each private relation, which of its columns are read.
type Needed = HashMap<Name, Vec<bool>>;

pub(super) fn trim(mut clauses: Vec<Clause>) -> Vec<Clause> {
    loop {
        drop_idle_steps(&mut clauses);
        let (needed, mut has_changed) = (needed(&clauses, true), false);
        for clause in &mut clauses {
            let occurrences = clause.occurrences();
            if let Head::Fact(atom) = &mut clause.head {
                has_changed |= narrow(atom, &needed);
            }
            has_changed |= trim_body(&mut clause.body, Identity::Values, &occurrences, &needed);
        }
        if !has_changed {
            return clauses.into_iter().map(Clause::compacted).collect();
        }
    }
}

/// The head of a clause, and the item of its body that reads the same relation.
fn recursion(clause: &Clause) -> Option<(&Helper, &Helper)> {
    let Head::Fact(Atom::Helper(head)) = &clause.head else { return None };
    clause.body.iter().find_map(|item| match &item.goal {
        Goal::Atom(Atom::Helper(it)) if it.name == head.name => Some((head, it)),
        _ => None,
    })
}

/// Drops the recursion of a path whose far end nothing reads, since one step then says as much as many.
fn drop_idle_steps(clauses: &mut Vec<Clause>) {
    let by_others = needed(clauses, false);
    clauses.retain(|clause| {
        let Some((head, earlier)) = recursion(clause) else { return true };
        let mut columns = head.arguments.iter().zip(&earlier.arguments).enumerate();
        by_others.get(&head.name).is_none_or(|read| columns.any(|(at, (a, b))| read[at] && a != b))
    });
}

/// `by_itself` says whether to count what the recursion of a relation reads.
fn needed(clauses: &[Clause], by_itself: bool) -> Needed {
    let mut needed = Needed::new();
    for clause in clauses {
        let occurrences = clause.occurrences();
        for (item, identity) in clause.items() {
            let Goal::Atom(Atom::Helper(helper)) = &item.goal else { continue };
            let head = recursion(clause).map(|it| it.0).filter(|it| it.name == helper.name);
            if head.is_some() && !by_itself {
                continue;
            }
            let is_read = |at: usize, it: &Node| {
                // A recursion does not read what it only passes on.
                let unread = 1 + usize::from(head.is_some_and(|head| head.arguments[at] == *it));
                identity == Identity::Matches
                    || it.vars().iter().all(|var| occurrences[var.index()] > unread)
            };
            let columns = needed
                .entry(helper.name.clone())
                .or_insert_with(|| vec![false; helper.arguments.len()]);
            columns
                .iter_mut()
                .zip(helper.arguments.iter().enumerate())
                .for_each(|(column, (at, it))| *column |= is_read(at, it));
        }
    }
    needed
}

/// Whether it has lost a column.
fn narrow(atom: &mut Atom, needed: &Needed) -> bool {
    let Atom::Helper(helper) = atom else { return false };
    let Some(columns) = needed.get(&helper.name) else { return false };
    let mut kept = columns.iter();
    helper.arguments.retain(|_| kept.next() != Some(&false));
    columns.contains(&false)
}

/// Whether it has changed.
fn trim_body(
    body: &mut Vec<Item>,
    identity: Identity,
    occurrences: &[usize],
    needed: &Needed,
) -> bool {
    let (before, mut has_changed) = (body.len(), false);
    body.retain_mut(|item| {
        let (inside, mut own) = (item.identity_inside(identity), HashMap::new());
        if let Goal::Optional(_) = item.goal {
            item.each_var(&mut |var| *own.entry(var).or_insert(0) += 1);
        }
        let is_kept = match &mut item.goal {
            Goal::Atom(atom) => {
                has_changed |= narrow(atom, needed);
                true
            }
            Goal::Optional(optional) => {
                let before = optional.gives.len();
                optional.gives.retain(|var| occurrences[var.index()] > own[var]);
                has_changed |= optional.gives.len() < before;
                !optional.gives.is_empty() || identity == Identity::Matches
            }
            Goal::Constraint(it) if it.core().is_some_and(Core::gives_object) => {
                item.binds().iter().any(|var| occurrences[var.index()] > 1)
            }
            _ => true,
        };
        has_changed |=
            item.inner_mut().is_some_and(|inner| trim_body(inner, inside, occurrences, needed));
        is_kept
    });
    has_changed || body.len() < before
}
