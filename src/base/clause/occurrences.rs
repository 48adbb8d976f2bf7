//! Where variables occur.

#[cfg(feature = "compiler")]
use super::variables::Kind;
use super::variables::{Var, Variable};
use super::{Atom, Clause, Goal, Head, Item, Node, Object, Term};

impl Clause {
    pub(crate) fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }

    /// A variable as the argument of a private relation.
    #[cfg(feature = "compiler")]
    pub(crate) fn argument(&self, var: Var) -> Node {
        match self.variable(var).kind {
            Kind::S | Kind::N => Node::Text(Term::Var(var)),
            _ => Node::Children(var),
        }
    }

    /// Adds a variable that occurs nowhere yet.
    #[cfg(feature = "compiler")]
    pub(crate) fn fresh(&mut self, kind: Kind, name: &str) -> Var {
        let span = self.origin.span.clone();
        self.variables.push(Variable { kind, name: name.into(), span });
        Var(self.variables.len() as u32 - 1)
    }
}

impl Term {
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        if let Term::Var(var) = self {
            visit(*var);
        }
    }
}

impl Node {
    /// Visits each occurrence, in written order.
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Node::Text(term) => term.each_var(visit),
            Node::Children(var) => visit(*var),
            Node::Context(var, inner) => {
                visit(*var);
                inner.iter().for_each(|node| node.each_var(visit));
            }
            Node::Element(element) => {
                element.name.each_var(visit);
                for (name, value) in &element.attributes {
                    name.each_var(visit);
                    value.each_var(visit);
                }
                element.more_attributes.iter().for_each(|var| visit(*var));
                element.children.iter().for_each(|node| node.each_var(visit));
            }
        }
    }
}

impl Atom {
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Atom::Element(node) => node.each_var(visit),
            Atom::Helper(helper) => helper.arguments.iter().for_each(|node| node.each_var(visit)),
            Atom::Triple(triple) | Atom::Quad(_, triple, _) => {
                if let Atom::Quad(graph, ..) = self {
                    graph.each_var(visit);
                }
                triple.subject.each_var(visit);
                triple.predicate.each_var(visit);
                match &triple.object {
                    Object::Resource(term) | Object::Literal(term) => term.each_var(visit),
                    Object::Any(var) => visit(*var),
                }
            }
        }
    }
}

impl Head {
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Head::Fact(atom) => atom.each_var(visit),
            Head::Answer { element, .. } => element.each_var(visit),
        }
    }
}

impl Item {
    /// Visits each occurrence, those inside blocks too.
    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        match &self.goal {
            Goal::Atom(atom) => atom.each_var(visit),
            Goal::Parameter { variable, .. } => visit(*variable),
            Goal::Constraint(constraint) => {
                let terms = constraint.inputs.iter().chain(&constraint.result);
                terms.for_each(|term| term.each_var(visit));
            }
            Goal::Not(body) => body.iter().for_each(|item| item.each_var(visit)),
            Goal::SetOf(set_of) => {
                visit(set_of.set);
                set_of.constructor.each_var(visit);
                set_of.body.iter().for_each(|item| item.each_var(visit));
            }
            Goal::Optional(optional) => {
                optional.body.iter().for_each(|item| item.each_var(visit));
                optional.gives.iter().for_each(|var| visit(*var));
            }
            Goal::Select(select) => {
                select.body.iter().for_each(|item| item.each_var(visit));
                select.reads.iter().chain(&select.results).for_each(|var| visit(*var));
            }
            Goal::Aggregate(aggregate) => {
                visit(aggregate.result);
                aggregate.each_collected(visit);
                aggregate.settings().for_each(&mut *visit);
                aggregate.body.iter().for_each(|item| item.each_var(visit));
            }
        }
    }
}
