//! Which E-variables can only hold the object of a triple. Those join as they are.

use hashbrown::{HashMap, HashSet};

use crate::base::clause::{Atom, Clause, Core, Goal, Helper, Item, Kind, Node, Object, VarSet};
use crate::base::term::Name;

/// The columns of private relations that may hold something other than an object.
pub(super) struct ObjectColumns {
    others: HashSet<(Name, usize)>,
}

impl ObjectColumns {
    pub(super) fn of(clauses: &[&Clause]) -> Self {
        let mut found = Self { others: HashSet::new() };
        let mut waiting: Vec<_> = clauses
            .iter()
            .filter_map(|&clause| match clause.gives()? {
                Atom::Helper(head) => Some((clause, head)),
                _ => None,
            })
            .collect();
        let mut readers = HashMap::<_, Vec<_>>::new();
        for &(clause, head) in &waiting {
            for (atom, ..) in clause.atoms() {
                if let Atom::Helper(read) = atom {
                    readers.entry(&read.name).or_default().push((clause, head));
                }
            }
        }
        while let Some((clause, head)) = waiting.pop() {
            let (known, objects) = (found.others.len(), found.objects(&clause.body));
            let others = head.arguments.iter().enumerate().filter(
                |(_, argument)| !matches!(argument, Node::Children(var) if objects.contains(var) || clause.variable(*var).kind == Kind::S),
            );
            found.others.extend(others.map(|(column, _)| (head.name.clone(), column)));
            if found.others.len() > known {
                waiting.extend(readers.get(&head.name).into_iter().flatten());
            }
        }
        found
    }

    /// The variables that this body binds to objects.
    pub(super) fn objects(&self, body: &[Item]) -> VarSet {
        let mut objects = VarSet::new();
        for item in body {
            match &item.goal {
                Goal::Constraint(it) if it.core().is_some_and(Core::gives_object) => {
                    objects.extend(item.binds());
                }
                Goal::Select(select) => objects.extend(select.gives()),
                Goal::Optional(optional) => {
                    objects.extend(&self.objects(&optional.body) & &item.binds())
                }
                Goal::Atom(Atom::Triple(triple) | Atom::Quad(_, triple, _)) => {
                    if let Object::Any(var) = triple.object {
                        objects.insert(var);
                    }
                }
                Goal::Atom(Atom::Helper(Helper { name, arguments })) => {
                    for (column, argument) in arguments.iter().enumerate() {
                        if let Node::Children(var) = argument
                            && !self.others.contains(&(name.clone(), column))
                        {
                            objects.insert(*var);
                        }
                    }
                }
                _ => {}
            }
        }
        // A copy in the view may hold trivia beside its one child.
        for item in body {
            if let Goal::Atom(atom) = &item.goal
                && let Some(pattern) = match atom {
                    Atom::Element(it) => Some(it),
                    _ => atom.stated().map(|it| it.1),
                }
                && pattern.is_in_view()
            {
                objects = &objects - &pattern.vars();
            }
        }
        objects
    }
}
