//! One N3 term in the three forms that clauses need it in.

use hashbrown::HashMap;

use super::joins::Joins;
use super::output::Output;
use super::rule::Expr;
use super::sorts::Sort;
use crate::base::clause::{Atom, Goal, Helper, Node, Object, Term};
use crate::base::constraint::{CELL, literal_node};
use crate::base::term::{Name, Text, vocab};
use crate::lang::build::Body;

/// The forms in which a bound variable is at hand. The others are made when they are asked for.
#[derive(Clone, Default)]
pub(super) struct Value {
    /// As a subject or a member of a list: a name, even for a literal.
    pub(super) node: Option<Term>,
    pub(super) object: Option<Object>,
    /// As an input of a built-in: a literal, or the name of a resource.
    pub(super) text: Option<Term>,
    /// Whether it may be a list whose cells are not in the graph.
    pub(super) unstated: bool,
}

impl Value {
    pub(super) fn resource(term: Term) -> Self {
        let object = Some(Object::Resource(term.clone()));
        Self { node: Some(term.clone()), object, text: Some(term), unstated: false }
    }

    pub(super) fn literal(term: Term) -> Self {
        Self { object: Some(Object::Literal(term.clone())), text: Some(term), ..Self::default() }
    }

    pub(super) fn node(term: Term) -> Self {
        Self { node: Some(term), ..Self::default() }
    }

    /// A node that comes out of a list built-in.
    pub(super) fn part_of_list(term: Term) -> Self {
        Self { unstated: true, ..Self::node(term) }
    }
}

/// A body so far, and what it binds.
#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) body: Body,
    pub(super) values: HashMap<Name, Value>,
    pub(super) sorts: HashMap<Name, Sort>,
    pub(super) joins: Joins,
    /// Whether the rule runs for a caller.
    pub(super) is_called: bool,
}

/// A row of one of N3's private relations, such as those of `lists.rdd`.
pub(super) fn list_relation(name: &str, arguments: impl IntoIterator<Item = Term>) -> Atom {
    let arguments = arguments.into_iter().map(Node::Text).collect();
    Helper::atom(&format!("n3-{name}"), arguments)
}

/// What to call a variable in clauses.
pub(super) fn shown_name(name: &str) -> &str {
    if name.starts_with("_:") { "node" } else { name }
}

impl State {
    pub(super) fn is_bound(&self, expr: &Expr) -> bool {
        expr.variables().into_iter().all(|name| self.values.contains_key(name))
    }

    /// A variable of its own for a value that the rule does not name.
    pub(super) fn hold(&mut self, value: Value) -> Expr {
        let name = Name::from(format!("_:{}", self.values.len()));
        self.values.insert(name.clone(), value);
        Expr::Variable(name)
    }

    /// What is known of a variable. One that nothing binds is left for the caller of the rule.
    pub(super) fn value(&mut self, name: &Name) -> &mut Value {
        let body = &mut self.body;
        self.values
            .entry(name.clone())
            .or_insert_with(|| Value::node(body.string(shown_name(name))))
    }

    pub(super) fn node(&mut self, expr: &Expr, out: &mut Output) -> Term {
        match expr {
            Expr::Resource(iri) => Term::Const(Text::plain(iri.clone())),
            Expr::Literal(text) => Term::plain(&literal_node(&text.lexical, text.tag())),
            Expr::Variable(name) | Expr::New(name) => {
                let node = match self.value(name).clone() {
                    Value { node: Some(node), .. } => return node,
                    Value { object: Some(Object::Any(var)), .. } => {
                        self.body.apply("Node", [Term::Var(var)])
                    }
                    Value { text, .. } => self.body.apply("LiteralNode", text),
                };
                self.value(name).node.insert(node).clone()
            }
            Expr::List(members) => {
                members.iter().rev().fold(Term::known(vocab::RDF_NIL), |rest, member| {
                    let first = self.node(member, out);
                    self.built_cell(first, rest, out)
                })
            }
            Expr::Formula(_) => Term::known(vocab::RDF_NIL),
        }
    }

    /// Like [`Self::cell`], and makes the cell known to the built-ins.
    pub(super) fn built_cell(&mut self, first: Term, rest: Term, out: &mut Output) -> Term {
        let cell = self.cell(&first, &rest, out);
        out.derive_for_lists(list_relation("cell", [cell.clone(), first, rest]), &self.body);
        cell
    }

    /// The name of the list that has these two parts, so that equal lists are one node.
    pub(super) fn cell(&mut self, first: &Term, rest: &Term, out: &mut Output) -> Term {
        let (Term::Const(first), Term::Const(rest)) = (first, rest) else {
            return self.body.apply("BlankNode", [Term::plain(CELL), first.clone(), rest.clone()]);
        };
        let parts = [CELL, &first.lexical, &rest.lexical].map(|part| out.terms.intern(part));
        let cell = out.terms.blank_node_for(&parts);
        Term::Const(out.terms.text(cell))
    }

    /// None for a list.
    pub(super) fn text(&mut self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Resource(iri) => Some(Term::Const(Text::plain(iri.clone()))),
            Expr::Literal(text) => Some(Term::Const(text.clone())),
            Expr::Variable(name) | Expr::New(name) => {
                let text = match self.value(name).clone() {
                    Value { text: Some(text), .. } => return Some(text),
                    Value { object: Some(Object::Any(var)), .. } => {
                        self.body.apply("Value", [Term::Var(var)])
                    }
                    Value { node, .. } => self.body.apply("NodeText", node),
                };
                Some(self.value(name).text.insert(text).clone())
            }
            Expr::List(_) | Expr::Formula(_) => None,
        }
    }

    /// Adds a row of a relation in `lists.rdd` to the body.
    pub(super) fn look_up(
        &mut self,
        relation: &str,
        arguments: impl IntoIterator<Item = Term>,
        out: &mut Output,
    ) {
        out.needs_lists = true;
        self.body.push(Goal::Atom(list_relation(relation, arguments)));
    }

    /// Makes `pattern` the same as `known`, which is bound.
    pub(super) fn unify(&mut self, known: &Expr, pattern: &Expr, out: &mut Output) {
        match (known, pattern) {
            (_, Expr::Variable(name)) if !self.values.contains_key(name) => {
                let value = match known {
                    Expr::Variable(other) => self.value(other).clone(),
                    Expr::Literal(text) => Value::literal(Term::Const(text.clone())),
                    _ => Value {
                        unstated: known.iri().is_none(),
                        ..Value::resource(self.node(known, out))
                    },
                };
                self.values.insert(name.clone(), value);
            }
            (Expr::List(known), Expr::List(patterns)) if known.len() == patterns.len() => {
                for (known, pattern) in known.iter().zip(patterns.iter()) {
                    self.unify(known, pattern, out);
                }
            }
            (_, Expr::List(patterns)) if !patterns.is_empty() => {
                for (member, pattern) in
                    self.members(known, patterns.len(), out).iter().zip(patterns.iter())
                {
                    self.unify(member, pattern, out);
                }
            }
            _ => self.same([known, pattern], out),
        }
    }

    /// The members of a bound list, which must have `count` of them.
    pub(super) fn members(&mut self, list: &Expr, count: usize, out: &mut Output) -> Vec<Expr> {
        if let Expr::List(members) = list
            && members.len() == count
        {
            return members.to_vec();
        }
        let mut cell = self.node(list, out);
        let mut member = |left: usize| {
            let first = self.body.string("member");
            let rest =
                if left == 0 { Term::known(vocab::RDF_NIL) } else { self.body.string("rest") };
            self.look_up(
                "cell",
                [std::mem::replace(&mut cell, rest.clone()), first.clone(), rest],
                out,
            );
            self.hold(Value::part_of_list(first))
        };
        (0..count).rev().map(&mut member).collect()
    }
}
