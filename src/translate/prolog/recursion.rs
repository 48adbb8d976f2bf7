//! Whether a negation or a set looks at what its own clause derives.

use crate::base::clause::{Atom, Clause, Head, Item, Node, Object, Term};

/// Whether solving `body` can call `clause`, as far as constants tell.
pub(super) fn can_call(body: &[Item], clause: &Clause, all: &[Clause]) -> bool {
    let mut waiting = Vec::new();
    collect_atoms(body, &mut waiting);
    let mut unreached: Vec<&Clause> = all.iter().filter(|it| !it.body.is_empty()).collect();
    while let Some(atom) = waiting.pop() {
        let is_called = |it: &Clause| matches!(&it.head, Head::Fact(head) if may_match(atom, head));
        if is_called(clause) {
            return true;
        }
        for called in unreached.extract_if(.., |it| is_called(it)) {
            collect_atoms(&called.body, &mut waiting);
        }
    }
    false
}

/// Only what the translation puts into the goal itself can keep Prolog from trying a clause.
fn may_match(goal: &Atom, head: &Atom) -> bool {
    let agree = |a: &Term, b: &Term| match (a, b) {
        (Term::Const(a), Term::Const(b)) => a.lexical == b.lexical,
        _ => true,
    };
    match (goal, head) {
        (Atom::Triple(a), Atom::Triple(b)) => {
            let objects = match (&a.object, &b.object) {
                (Object::Resource(a), Object::Resource(b)) => agree(a, b),
                (Object::Literal(a), Object::Literal(b)) => agree(a, b),
                _ => true,
            };
            objects && agree(&a.subject, &b.subject) && agree(&a.predicate, &b.predicate)
        }
        (Atom::Element(Node::Element(a)), Atom::Element(Node::Element(b))) => {
            agree(&a.name, &b.name)
        }
        (Atom::Element(_), Atom::Element(_)) => true,
        (Atom::Helper(a), Atom::Helper(b)) => {
            a.name == b.name && a.arguments.len() == b.arguments.len()
        }
        _ => false,
    }
}

fn collect_atoms<'a>(body: &'a [Item], atoms: &mut Vec<&'a Atom>) {
    body.iter().for_each(|item| item.each_atom(&mut |atom, _, _| atoms.push(atom)));
}
