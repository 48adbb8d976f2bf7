//! Lists of data files are equal by their content, which `content.rdd` gives a key.

use super::output::Output;
use super::rule::Expr;
use super::sorts::Sort;
use super::values::{State, list_relation};
use crate::base::clause::{Core, Goal, Object, Optional, Term};
use crate::base::term::{Name, vocab};

impl State {
    /// Adds that two nodes are lists with one content.
    fn share_content(&mut self, nodes: [Term; 2], out: &mut Output) {
        out.needs_content = true;
        let key = self.body.string("list");
        for node in nodes {
            self.body.push(Goal::Atom(list_relation("content", [node, key.clone()])));
        }
    }

    /// What a pattern has in place of a bound variable that is joined by content.
    pub(super) fn twin(&mut self, name: &Name, out: &mut Output) -> Option<Term> {
        if self.sorts.get(name) != Some(&Sort::List) || !self.values.contains_key(name) {
            return None;
        }
        let (known, twin) =
            (self.node(&Expr::Variable(name.clone()), out), self.body.string("list"));
        self.share_content([known, twin.clone()], out);
        Some(twin)
    }

    fn may_be_list(&self, expr: &Expr) -> bool {
        match expr {
            Expr::List(members) => !members.is_empty(),
            Expr::Variable(name) => self
                .values
                .get(name)
                .is_none_or(|it| !matches!(it.object, Some(Object::Literal(_)))),
            _ => false,
        }
    }

    /// Adds that two bound terms are the same.
    pub(super) fn same(&mut self, terms: [&Expr; 2], out: &mut Output) {
        if terms.iter().all(|it| self.may_be_list(it)) {
            terms.iter().for_each(|it| _ = self.node(it, out));
            let start = self.body.items.len();
            self.different(terms, out);
            return self.body.negate_from(start);
        }
        let nodes = terms.map(|it| self.node(it, out));
        self.body.test(Core::Same.name(), nodes);
    }

    /// Like [`Self::same`], but as a join, if the rule has a clause apart for lists. Says if it has.
    pub(super) fn join(&mut self, terms: [&Expr; 2], out: &mut Output) -> bool {
        let [Expr::Variable(name), other @ Expr::Variable(_)] = terms else { return false };
        if !self.joins.outside.contains(name) || !self.is_bound(other) {
            return false;
        }
        let nodes = terms.map(|it| self.node(it, out));
        match self.sorts.get(name) {
            Some(Sort::List) => self.share_content(nodes, out),
            _ => self.body.test(Core::Same.name(), nodes),
        }
        true
    }

    pub(super) fn different(&mut self, terms: [&Expr; 2], out: &mut Output) {
        let nodes = terms.map(|it| self.node(it, out));
        self.body.test(Core::Different.name(), nodes.clone());
        if terms.iter().all(|it| self.may_be_list(it)) {
            let start = self.body.items.len();
            self.share_content(nodes, out);
            self.body.negate_from(start);
        }
    }

    /// The node of a term, which is the same one for all equal lists.
    pub(super) fn key(&mut self, expr: &Expr, out: &mut Output) -> Term {
        if let Expr::List(members) = expr {
            return members.iter().rev().fold(Term::known(vocab::RDF_NIL), |rest, member| {
                let first = self.key(member, out);
                self.built_cell(first, rest, out)
            });
        }
        let node = self.node(expr, out);
        if !self.may_be_list(expr) {
            return node;
        }
        out.needs_content = true;
        let (start, key) = (self.body.items.len(), self.body.string("list"));
        self.body.push(Goal::Atom(list_relation("content", [node.clone(), key.clone()])));
        let body = self.body.items.split_off(start);
        self.body
            .push(Goal::Optional(Optional { gives: key.as_var().into_iter().collect(), body }));
        self.body.apply(Core::OWN_DEFAULT, [key, node])
    }
}
