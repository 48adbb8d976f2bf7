//! Changing the variables of a clause in place.

use super::{
    Aggregate, Atom, Clause, Function, Goal, Head, Item, Node, Object, Sorting, Term, Triple, Var,
};
use crate::base::term::vocab;

/// A place that may hold a variable.
pub(crate) enum Place<'a> {
    /// A name, or the value of `rdf:about` or `rdf:resource`: always a bare string.
    Name(&'a mut Term),
    /// Any other string.
    Value(&'a mut Term),
    /// A place that only a variable can fill.
    Variable(&'a mut Var),
}

impl Place<'_> {
    /// The variable in this place, if it holds one.
    pub(crate) fn var(&mut self) -> Option<&mut Var> {
        match self {
            Place::Name(Term::Var(var)) | Place::Value(Term::Var(var)) => Some(var),
            Place::Variable(var) => Some(var),
            _ => None,
        }
    }
}

/// Whether an attribute of this name holds the name of a resource.
pub(crate) fn names_resource(attribute: &Term) -> bool {
    attribute.is(vocab::RDF_ABOUT) || attribute.is(vocab::RDF_RESOURCE)
}

/// Something with places in it.
pub(crate) trait Places {
    /// Visits each place, in written order.
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>));

    /// Replaces each occurrence of a variable.
    fn rename(&mut self, mut new: impl FnMut(Var) -> Var)
    where
        Self: Sized,
    {
        self.each_place(&mut |mut place| {
            if let Some(var) = place.var() {
                *var = new(*var);
            }
        });
    }
}

impl<T: Places> Places for Vec<T> {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        self.iter_mut().for_each(|part| part.each_place(visit));
    }
}

impl Places for Node {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        match self {
            Node::Text(term) => visit(Place::Value(term)),
            Node::Children(var) => visit(Place::Variable(var)),
            Node::Context(var, inner) => {
                visit(Place::Variable(var));
                inner.each_place(visit);
            }
            Node::Element(element) => {
                visit(Place::Name(&mut element.name));
                for (name, value) in &mut element.attributes {
                    let bare = names_resource(name);
                    visit(Place::Name(name));
                    visit(if bare { Place::Name(value) } else { Place::Value(value) });
                }
                element.more_attributes.iter_mut().for_each(|var| visit(Place::Variable(var)));
                element.children.each_place(visit);
            }
        }
    }
}

impl Places for Atom {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        match self {
            Atom::Element(node) => node.each_place(visit),
            Atom::Helper(helper) => helper.arguments.each_place(visit),
            Atom::Triple(triple) => triple.each_place(visit),
            Atom::Quad(graph, triple, _) => {
                visit(Place::Name(graph));
                triple.each_place(visit);
            }
        }
    }
}

impl Places for Triple {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        visit(Place::Name(&mut self.subject));
        visit(Place::Name(&mut self.predicate));
        visit(match &mut self.object {
            Object::Resource(term) => Place::Name(term),
            Object::Literal(term) => Place::Value(term),
            Object::Any(var) => Place::Variable(var),
        });
    }
}

impl Places for Head {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        match self {
            Head::Fact(atom) => atom.each_place(visit),
            Head::Answer { element, .. } => element.each_place(visit),
        }
    }
}

impl Places for Item {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        match &mut self.goal {
            Goal::Atom(atom) => atom.each_place(visit),
            Goal::Parameter { variable, .. } => visit(Place::Variable(variable)),
            Goal::Constraint(constraint) => {
                constraint.inputs.iter_mut().for_each(|term| visit(Place::Value(term)));
                // A constant result would be compared by value, where a variable joins exactly.
                if let Some(Term::Var(var)) = &mut constraint.result {
                    visit(Place::Variable(var));
                }
            }
            Goal::Not(body) => body.each_place(visit),
            Goal::SetOf(set_of) => {
                visit(Place::Variable(&mut set_of.set));
                set_of.constructor.each_place(visit);
                set_of.body.each_place(visit);
            }
            Goal::Optional(optional) => {
                optional.body.each_place(visit);
                optional.gives.iter_mut().for_each(|var| visit(Place::Variable(var)));
            }
            Goal::Aggregate(aggregate) => aggregate.each_place(visit),
            Goal::Select(select) => {
                select.body.each_place(visit);
                let vars = select.reads.iter_mut().chain(&mut select.results);
                vars.for_each(|var| visit(Place::Variable(var)));
            }
        }
    }
}

impl Places for Aggregate {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        visit(Place::Variable(&mut self.result));
        match &mut self.function {
            Function::Count { .. } => {}
            Function::Fold { value, .. } => visit(Place::Value(value)),
            Function::Join { value, separator } => {
                visit(Place::Value(value));
                visit(Place::Value(separator));
            }
            Function::Collect { member, .. } => member.each_place(visit),
            Function::Rewrite { document } => visit(Place::Variable(document)),
        }
        self.body.each_place(visit);
        let Sorting { keys, limit, offset } = &mut self.sorting;
        keys.iter_mut()
            .map(|key| &mut key.value)
            .chain(limit)
            .chain(offset)
            .for_each(|term| visit(Place::Value(term)));
    }
}

impl Places for Clause {
    fn each_place(&mut self, visit: &mut dyn FnMut(Place<'_>)) {
        self.head.each_place(visit);
        self.body.each_place(visit);
    }
}

impl Clause {
    /// Drops unused variables, and numbers the rest in order of appearance.
    #[cfg(feature = "compiler")]
    pub(crate) fn compacted(mut self) -> Self {
        let old = std::mem::take(&mut self.variables);
        let (mut numbers, mut kept) = (vec![None; old.len()], Vec::new());
        self.rename(|var| {
            *numbers[var.index()].get_or_insert_with(|| {
                kept.push(old[var.index()].clone());
                Var(kept.len() as u32 - 1)
            })
        });
        Self { variables: kept, ..self }
    }

    /// A clause with this one's variables and origin.
    #[cfg(feature = "compiler")]
    pub(crate) fn with(&self, head: Atom, body: Vec<Item>) -> Self {
        let (variables, origin) = (self.variables.clone(), self.origin.clone());
        Self { head: Head::Fact(head), body, variables, origin }.compacted()
    }
}
