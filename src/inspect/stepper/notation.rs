//! Specialized patterns and specializations, as the paper writes them.

use super::bindings::Bindings;
use crate::base::clause::{
    Atom, Clause, ElementPattern, Function, Goal, Item, Kind, Node, Object, Term, Var,
};
use crate::base::term::{Id, Prefixes, Terms, vocab};
use crate::lang::Printer;

/// How many elements and texts of one value are shown.
const MOST_NODES: usize = 40;

/// Writes the parts of a clause under a specialization, each on one line.
pub(crate) struct Notation<'n> {
    clause: &'n Clause,
    printer: Printer<'n>,
    bindings: &'n Bindings,
    terms: &'n Terms,
}

impl<'n> Notation<'n> {
    pub(crate) fn new(
        clause: &'n Clause,
        bindings: &'n Bindings,
        prefixes: &'n Prefixes,
        terms: &'n Terms,
    ) -> Self {
        Self { clause, printer: Printer::new(clause, prefixes), bindings, terms }
    }

    pub(crate) fn item(&self, item: &Item) -> String {
        let mut item = item.clone();
        self.specialize_item(&mut item);
        self.printer.item(&item)
    }

    pub(crate) fn atom(&self, atom: &Atom) -> String {
        let mut atom = atom.clone();
        self.specialize_atom(&mut atom);
        self.printer.atom(&atom)
    }

    pub(crate) fn node(&self, node: &Node) -> String {
        self.line(&self.nodes(std::slice::from_ref(node)))
    }

    /// `{($S:x, "a"), ($E:rest, (<b/>, <c/>))}`
    pub(crate) fn specialization(&self) -> String {
        let pair = |(var, _)| format!("({}, {})", self.printer.var(var), self.value(var));
        format!("{{{}}}", self.bindings.iter().map(pair).collect::<Vec<_>>().join(", "))
    }

    pub(crate) fn value_or_name(&self, var: Var) -> String {
        if self.bindings.get(var).is_some() { self.value(var) } else { self.printer.var(var) }
    }

    /// An absent variable stays as it is written.
    fn id(&self, var: Var) -> Option<Id> {
        self.bindings.id(var).filter(|&id| id != vocab::ABSENT)
    }

    fn value(&self, var: Var) -> String {
        if self.bindings.id(var) == Some(vocab::ABSENT) {
            return "absent".to_owned();
        }
        let parts: Vec<String> = match self.clause.variable(var).kind {
            Kind::N | Kind::S => return self.printer.term(&self.term(&Term::Var(var))),
            Kind::I => return self.node(&Node::Context(var, vec![Node::Text(Term::plain("□"))])),
            Kind::E => (self.nodes(&[Node::Children(var)]).iter())
                .map(|node| match node {
                    Node::Text(text) => self.printer.term(text),
                    _ => self.printer.node(node),
                })
                .collect(),
            Kind::P => (self.id(var).into_iter())
                .flat_map(|id| attributes(id, self.terms))
                .map(|(name, value)| {
                    let name = self.printer.term(&name);
                    format!("{}={}", name.trim_matches('"'), self.printer.term(&value))
                })
                .collect(),
        };
        format!("({})", parts.join(", "))
    }

    fn line(&self, nodes: &[Node]) -> String {
        nodes.iter().map(|node| self.printer.node(node)).collect::<Vec<_>>().join(" ")
    }

    fn specialize_item(&self, item: &mut Item) {
        match &mut item.goal {
            Goal::Atom(atom) => self.specialize_atom(atom),
            Goal::Parameter { .. } => {}
            Goal::Constraint(constraint) => {
                for term in constraint.inputs.iter_mut().chain(&mut constraint.result) {
                    *term = self.term(term);
                }
            }
            Goal::Not(body) => body.iter_mut().for_each(|item| self.specialize_item(item)),
            Goal::SetOf(set_of) => {
                self.specialize_node(&mut set_of.constructor);
                set_of.body.iter_mut().for_each(|item| self.specialize_item(item));
            }
            Goal::Optional(optional) => {
                optional.body.iter_mut().for_each(|item| self.specialize_item(item))
            }
            Goal::Select(select) => {
                select.body.iter_mut().for_each(|item| self.specialize_item(item))
            }
            Goal::Aggregate(aggregate) => {
                if let Function::Collect { member, .. } = &mut aggregate.function {
                    self.specialize_node(member);
                }
                aggregate.body.iter_mut().for_each(|item| self.specialize_item(item));
            }
        }
    }

    fn specialize_atom(&self, atom: &mut Atom) {
        if let Atom::Quad(graph, ..) = atom {
            *graph = self.term(graph);
        }
        match atom {
            Atom::Element(node) => self.specialize_node(node),
            Atom::Helper(helper) => {
                helper.arguments.iter_mut().for_each(|it| self.specialize_node(it))
            }
            Atom::Triple(triple) | Atom::Quad(_, triple, _) => {
                triple.subject = self.term(&triple.subject);
                triple.predicate = self.term(&triple.predicate);
                match &mut triple.object {
                    Object::Resource(term) | Object::Literal(term) => *term = self.term(term),
                    Object::Any(var) => match self.id(*var) {
                        Some(id) if id.is_text() => {
                            triple.object = Object::Resource(constant(id, self.terms))
                        }
                        Some(id) if id.is_literal() => {
                            triple.object = Object::Literal(constant(id, self.terms))
                        }
                        _ => {}
                    },
                }
            }
        }
    }

    /// Where only one node can stand, a variable for several stays as it is.
    fn specialize_node(&self, node: &mut Node) {
        if let Ok([only]) = <[Node; 1]>::try_from(self.nodes(std::slice::from_ref(node))) {
            *node = only;
        }
    }

    fn term(&self, term: &Term) -> Term {
        let is_text = |&var: &Var| matches!(self.clause.variable(var).kind, Kind::N | Kind::S);
        let value = term.as_var().filter(is_text).and_then(|var| self.id(var));
        value.map_or_else(|| term.clone(), |id| constant(id, self.terms))
    }

    fn nodes(&self, nodes: &[Node]) -> Vec<Node> {
        let specialized = nodes.iter().flat_map(|node| match node {
            Node::Text(term) => vec![Node::Text(self.term(term))],
            Node::Element(element) => vec![self.element(element).into()],
            Node::Children(var) => match self.id(*var) {
                Some(value) if self.clause.variable(*var).kind == Kind::E => self.children(value),
                _ => vec![node.clone()],
            },
            Node::Context(var, inner) => match self.id(*var) {
                Some(around) => written(&[around], &self.nodes(inner), self.terms),
                None => vec![Node::Context(*var, self.nodes(inner))],
            },
        });
        specialized.collect()
    }

    fn children(&self, value: Id) -> Vec<Node> {
        let children = match value {
            Id::NO_CHILDREN => Vec::new(),
            _ if value.is_text() => {
                let about = (Term::known(vocab::RDF_ABOUT), constant(value, self.terms));
                let name = Term::known(vocab::RDF_DESCRIPTION);
                return vec![ElementPattern::new(name, vec![about], Vec::new()).into()];
            }
            _ if value.is_literal() => vec![value.to_text()],
            _ if value.is_element() => vec![value],
            _ => {
                let (order, members) = self.terms.list(value);
                let mut members = members.to_vec();
                if order == crate::base::term::Order::None {
                    self.terms.sort(&mut members);
                }
                members
            }
        };
        written(&children, &[], self.terms)
    }

    fn element(&self, element: &ElementPattern) -> ElementPattern {
        let named =
            element.attributes.iter().map(|(name, value)| (self.term(name), self.term(value)));
        let more = element.more_attributes.iter().copied();
        let known = more.clone().filter_map(|var| self.id(var));
        ElementPattern {
            name: self.term(&element.name),
            attributes: named.chain(known.flat_map(|id| attributes(id, self.terms))).collect(),
            more_attributes: more.filter(|&var| self.id(var).is_none()).collect(),
            children: self.nodes(&element.children),
            view: element.view,
        }
    }
}

pub(crate) fn constant(id: Id, terms: &Terms) -> Term {
    Term::Const(terms.text(id))
}

fn attributes(element: Id, terms: &Terms) -> Vec<(Term, Term)> {
    let shown = terms.shown_attributes(&terms.element(element));
    shown.iter().map(|&[name, value]| (constant(name, terms), constant(value, terms))).collect()
}

/// Ground children as patterns, with `filling` in the hole and `…` for what there is no room for.
pub(crate) fn written(children: &[Id], filling: &[Node], terms: &Terms) -> Vec<Node> {
    fn within(children: &[Id], filling: &[Node], room: &mut usize, terms: &Terms) -> Vec<Node> {
        let mut nodes = Vec::new();
        for &child in children {
            let Some(left) = room.checked_sub(1) else {
                nodes.push(Node::Text(Term::plain("…")));
                break;
            };
            *room = left;
            if child == Terms::HOLE {
                nodes.extend_from_slice(filling);
            } else if child.is_text() {
                nodes.push(Node::Text(constant(child, terms)));
            } else {
                let element = terms.element(child);
                let inner = within(&terms.shown_children(&element), filling, room, terms);
                let name = constant(element.name, terms);
                nodes.push(ElementPattern::new(name, attributes(child, terms), inner).into());
            }
        }
        nodes
    }
    within(children, filling, &mut { MOST_NODES }, terms)
}
