//! The conclusion of a rule to the heads of clauses.

use std::path::Path;

use super::output::Output;
use super::rule::{Expr, Statement};
use super::values::{State, Value, list_relation};
use crate::base::clause::{Atom, ElementPattern, Goal, Head, Node, Object, Term, Triple};
use crate::base::limits::with_stack;
use crate::base::term::{Name, vocab};
use crate::lang::library::CLASH_QUERY;

impl State {
    /// Adds the clauses for one statement. `instance` is the variables of the whole conclusion.
    pub(super) fn conclude(mut self, statement: &Statement, instance: &[&Name], out: &mut Output) {
        self.body.span = statement.span.clone();
        let [subject, predicate, object] =
            [&statement.subject, &statement.predicate, &statement.object]
                .map(|it| self.settle(it, instance, out));
        let (subject, predicate) = (self.node(&subject, out), self.node(&predicate, out));
        self.state(subject, predicate, &object, out);
    }

    /// Like [`Self::conclude`], for an answer of `log:query`.
    pub(super) fn answer(mut self, statement: &Statement, instance: &[&Name], out: &mut Output) {
        self.body.span = statement.span.clone();
        let terms = statement.terms().map(|it| self.with_new_nodes(it, instance, out));
        let row = terms.map(|it| self.node(&it, out));
        out.derive(list_relation("answer", row), &self.body);
    }

    /// Adds the check that the premise never holds. A contradiction shows the triples that it matched.
    pub(super) fn clash(self, out: &mut Output) {
        let element = |name, attributes: Vec<(&str, Term)>, children| {
            let attributes = attributes.into_iter().map(|(name, value)| (Term::plain(name), value));
            Node::from(ElementPattern::new(Term::plain(name), attributes.collect(), children))
        };
        let triples = self.body.items.iter().filter_map(|item| {
            let Goal::Atom(Atom::Triple(triple)) = &item.goal else { return None };
            let mut attributes =
                vec![("s", triple.subject.clone()), ("p", triple.predicate.clone())];
            let mut inside = Vec::new();
            match triple.object.clone() {
                Object::Resource(name) => attributes.push(("o", name)),
                Object::Literal(text) => inside.push(Node::Text(text)),
                Object::Any(var) => inside.push(Node::Children(var)),
            }
            Some(element("t", attributes, inside))
        });
        let place = out.origin.span.excerpt().map(|at| {
            format!("{}:{}", Path::new(at.file).file_name().unwrap_or_default().display(), at.line)
        });
        let rule = vec![("rule", Term::plain(&place.unwrap_or_default()))];
        let element = element("clash", rule, triples.collect());
        out.add(Head::Answer { query: CLASH_QUERY.into(), element }, self.body);
    }

    fn new_node(&mut self, name: &Name, instance: &[&Name], out: &mut Output) -> Expr {
        let mut parts = vec![Term::plain(&name[2..])];
        parts.extend(instance.iter().map(|&it| self.node(&Expr::Variable(it.clone()), out)));
        let node = self.body.apply("BlankNode", parts);
        self.hold(Value::resource(node))
    }

    fn with_new_nodes(&mut self, expr: &Expr, instance: &[&Name], out: &mut Output) -> Expr {
        match expr {
            Expr::New(name) => self.new_node(name, instance, out),
            Expr::List(members) => Expr::List(
                members
                    .iter()
                    .map(|it| with_stack(|| self.with_new_nodes(it, instance, out)))
                    .collect(),
            ),
            _ => expr.clone(),
        }
    }

    /// Names new nodes and states lists, so that what is left is a constant or a variable.
    fn settle(&mut self, expr: &Expr, instance: &[&Name], out: &mut Output) -> Expr {
        match expr {
            Expr::New(name) => self.new_node(name, instance, out),
            Expr::List(members) => {
                let mut rest = Term::known(vocab::RDF_NIL);
                for member in members.iter().rev() {
                    let member = with_stack(|| self.settle(member, instance, out));
                    let first = self.node(&member, out);
                    let cell = self.cell(&first, &rest, out);
                    self.state(cell.clone(), Term::known(vocab::RDF_FIRST), &member, out);
                    let (predicate, object) =
                        (Term::known(vocab::RDF_REST), Object::Resource(rest));
                    out.derive(
                        Atom::Triple(Triple { subject: cell.clone(), predicate, object }),
                        &self.body,
                    );
                    rest = cell;
                }
                self.hold(Value::resource(rest))
            }
            Expr::Variable(name) if self.values.get(name).is_some_and(|value| value.unstated) => {
                let node = self.node(expr, out);
                out.needs_lists = true;
                out.derive(list_relation("stated", [node]), &self.body);
                expr.clone()
            }
            _ => expr.clone(),
        }
    }

    fn state(&mut self, subject: Term, predicate: Term, object: &Expr, out: &mut Output) {
        let triple = |object| {
            Atom::Triple(Triple { subject: subject.clone(), predicate: predicate.clone(), object })
        };
        let known = match object {
            Expr::Literal(text) => Some(Object::Literal(Term::Const(text.clone()))),
            Expr::Variable(name) => self.value(name).object.clone(),
            _ => Some(Object::Resource(self.node(object, out))),
        };
        if let Some(object) = known {
            return out.derive(triple(object), &self.body);
        }
        // A node may name a resource or a literal, and each is a clause.
        let node = self.node(object, out);
        self.body.test("IsResource", [node.clone()]);
        out.derive(triple(Object::Resource(node.clone())), &self.body);
        self.body.items.pop();
        let literal = self.body.apply("NodeLiteral", [node]);
        out.derive(triple(Object::Literal(literal)), &self.body);
        self.body.items.pop();
    }
}
