//! Triple patterns, in whichever graph is current.

use super::lowering::Lowering;
use super::solutions::{Around, Context, Graph, Slot, Solutions};
use super::values::spellings;
use crate::base::clause::{self, Atom, Goal, Kind, Object, Var};
use crate::base::term::Name;
use crate::lang::sparql::ast::Term;

impl Lowering<'_> {
    pub(super) fn triple(&mut self, terms: [&Term; 3], context: Context<'_>) -> Solutions {
        let (mut found, mut constants) = (self.empty(), Vec::new());
        let [subject, predicate, object] = [0, 1, 2].map(|place| match terms[place] {
            Term::Variable(name) => {
                let slot = found.scope.entry(name.clone()).or_insert_with(|| {
                    let is_resource = place < 2 || self.must_be_resource(name, context);
                    let var = self.var(if is_resource { Kind::S } else { Kind::E }, name);
                    found.identity.push(var);
                    Slot::certain(var)
                });
                slot.is_node |= place != 1;
                self.object(slot.var)
            }
            Term::Iri(name) if spellings(terms[place]).len() == 1 => {
                Object::Resource(clause::Term::plain(name))
            }
            Term::Literal(text) if place == 2 => Object::Literal(clause::Term::Const(text.clone())),
            constant => {
                // A literal is the subject of nothing.
                let (name, iri) = (
                    self.hidden_name("name"),
                    Some(constant).filter(|it| matches!(it, Term::Iri(_))),
                );
                let choice = self.one_of(&name, iri);
                constants.extend(choice.items);
                self.object(choice.scope[&name].var)
            }
        });
        let (Object::Resource(subject), Object::Resource(predicate)) = (subject, predicate) else {
            unreachable!("only an object is of another kind")
        };
        let triple = clause::Triple { subject, predicate, object };
        let item = match context.graph {
            Graph::Default => self.item(Goal::Atom(Atom::Triple(triple))),
            Graph::Named([only]) => self.item(Goal::Atom(Atom::Quad(
                clause::Term::plain(only),
                triple,
                clause::Among::NamedGraphs,
            ))),
            Graph::Named(graphs) => {
                let (graph, choice) = self.listed(graphs);
                let vars = Vec::from_iter(Atom::Triple(triple.clone()).vars());
                let quad = self.item(Goal::Atom(Atom::Quad(
                    clause::Term::Var(graph),
                    triple,
                    clause::Among::NamedGraphs,
                )));
                self.stored("merged", &vars, [choice.items, vec![quad]].concat())
            }
            Graph::Each(name) => {
                let graph = self.var(Kind::S, name);
                found.scope.insert(name.clone(), Slot::certain(graph));
                found.identity.push(graph);
                self.item(Goal::Atom(Atom::Quad(
                    clause::Term::Var(graph),
                    triple,
                    clause::Among::NamedGraphs,
                )))
            }
        };
        found.items = constants;
        found.items.push(item);
        found
    }

    fn object(&self, var: Var) -> Object {
        if self.is_resource(var) {
            Object::Resource(clause::Term::Var(var))
        } else {
            Object::Any(var)
        }
    }

    fn must_be_resource(&self, name: &Name, context: Context<'_>) -> bool {
        let mut partners =
            Around::outwards(context.partners).filter_map(|it| it.solutions.certain(name));
        context.matched.is_some_and(|it| it.get(name) == Some(&true))
            || partners.any(|slot| self.is_resource(slot.var))
    }

    /// A variable that is each of these graphs, and what binds it.
    fn listed(&mut self, graphs: &[Name]) -> (Var, Solutions) {
        let (name, iris) =
            (self.hidden_name("graph"), Vec::from_iter(graphs.iter().cloned().map(Term::Iri)));
        let choice = self.one_of(&name, &iris);
        (choice.scope[&name].var, choice)
    }

    /// One solution, or where the graph varies one for each graph.
    pub(super) fn graphs(&mut self, context: Context<'_>) -> Solutions {
        let mut each = self.empty();
        let Some(name) = context.graph_name() else { return each };
        let graph = match self.named.clone() {
            Some(listed) => {
                let (graph, choice) = self.listed(&listed);
                each.items = choice.items;
                graph
            }
            None => {
                let graph = self.var(Kind::S, name);
                each.items.push(self.item(Goal::Atom(Atom::source(
                    clause::Term::Var(graph),
                    clause::Among::NamedGraphs,
                ))));
                graph
            }
        };
        each.scope.insert(name.clone(), Slot::certain(graph));
        each.identity.push(graph);
        each
    }
}
