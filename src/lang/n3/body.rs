//! The premise of a rule to the items of a body.

use hashbrown::HashSet;

use super::catalogue::can_bind;
use super::output::Output;
use super::rule::{Expr, Rule, Statement};
use super::sorts::{Sort, patterns};
use super::values::{State, Value, list_relation, shown_name};
use crate::base::clause::{Kind, Object, Term};
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::base::term::{Name, vocab};

impl State {
    /// Binds the subject of `head` to what other rules ask about, and gives the statement to conclude.
    pub(super) fn answer_call(&mut self, head: &Statement, out: &mut Output) -> Statement {
        self.body.span = head.span.clone();
        let (predicate, subject) = (self.node(&head.predicate, out), self.body.string("subject"));
        self.look_up("called", [predicate, subject.clone()], out);
        let subject = self.hold(Value::part_of_list(subject));
        self.unify(&subject, &head.subject, out);
        Statement { subject, ..head.clone() }
    }

    /// Binds the variables of the head that the body only computes with: whoever asks must give them.
    pub(super) fn take_from_caller(&mut self, rule: &Rule) {
        let mut bindable: HashSet<_> = patterns(rule).flat_map(Statement::variables).collect();
        let mut inputs = HashSet::new();
        for statement in &rule.body {
            let Some(name) = statement.built_in() else { continue };
            let [gives_subject, gives_object] = can_bind(&name);
            for (side, gives) in
                [(&statement.subject, gives_subject), (&statement.object, gives_object)]
            {
                if gives { &mut bindable } else { &mut inputs }.extend(side.variables());
            }
        }
        for statement in &rule.head {
            self.body.span = statement.span.clone();
            for name in
                statement.variables().filter(|it| inputs.contains(it) && !bindable.contains(it))
            {
                if statement.object == Expr::Variable(name.clone())
                    && !self.values.contains_key(name)
                {
                    let literal = Value::literal(self.body.string(name));
                    self.values.insert(name.clone(), literal);
                }
                self.value(name);
            }
        }
    }

    /// Takes the statements in written order; a built-in or a call waits until its inputs are bound,
    /// and a negation until the end.
    pub(super) fn premise(&mut self, statements: &[Statement], out: &mut Output) -> Result<()> {
        let (mut waiting, mut negations) = (Vec::new(), Vec::new());
        for statement in statements {
            match &statement.object {
                Expr::Formula(denied) => negations.push((statement, denied)),
                _ => waiting.push((statement.built_in(), statement)),
            }
            self.take_ready(&mut waiting, out)?;
        }
        while let Some(call) = waiting.iter().position(|(built_in, _)| built_in.is_none()) {
            let (_, pattern) = waiting.remove(call);
            let warning = Error::description("this matches only what other rules have asked for")
                .at(&pattern.span, "nothing binds its subject")
                .note("a `<=` rule for this predicate needs to be given its subject");
            out.warn(warning);
            self.pattern(pattern, out);
            self.take_ready(&mut waiting, out)?;
        }
        if let Some((Some(name), call)) = waiting.first() {
            return Err(self.unbound_input(name, call));
        }
        negations.into_iter().try_for_each(|(call, denied)| self.negation(call, denied, out))
    }

    /// Adds the statements that need not wait any more. Each comes with its built-in, if it has one.
    fn take_ready(
        &mut self,
        waiting: &mut Vec<(Option<String>, &Statement)>,
        out: &mut Output,
    ) -> Result<()> {
        let mut next = 0;
        while let Some((built_in, statement)) = waiting.get(next) {
            self.body.span = statement.span.clone();
            let is_taken = match built_in {
                Some(name) => self.built_in(name, statement, out)?,
                None if out.callable.is_call(statement) => self.call(statement, out),
                None => {
                    self.pattern(statement, out);
                    true
                }
            };
            next += 1;
            if is_taken {
                waiting.remove(next - 1);
                next = 0;
            }
        }
        Ok(())
    }

    /// Asks about the subject of a pattern and matches it, if that subject is bound.
    fn call(&mut self, pattern: &Statement, out: &mut Output) -> bool {
        if !self.is_bound(&pattern.subject) {
            return false;
        }
        let [subject, predicate] =
            [&pattern.subject, &pattern.predicate].map(|it| self.node(it, out));
        out.derive(list_relation("called", [predicate.clone(), subject.clone()]), &self.body);
        let object = self.object(&pattern.object, out);
        self.body.triple(subject, predicate, object);
        true
    }

    fn unbound_input(&self, built_in: &str, call: &Statement) -> Error {
        let unbound = call.variables().find(|name| !self.values.contains_key(*name));
        let what = match unbound {
            Some(name) if !name.starts_with("_:") => format!("`?{name}`"),
            _ => "a blank node".to_owned(),
        };
        let mut bound: Vec<_> = self.values.keys().map(|name| format!("?{name}")).collect();
        bound.sort_unstable();
        Error::description(format!("nothing binds {what}, which `{built_in}` needs"))
            .at(&call.span, "")
            .suggest(what.trim_matches('`'), bound)
    }

    fn negation(&mut self, call: &Statement, denied: &[Statement], out: &mut Output) -> Result<()> {
        if !matches!(call.subject, Expr::Variable(_)) || self.is_bound(&call.subject) {
            return Err(Error::description(
                "`log:notIncludes` is supported only over the whole graph",
            )
            .at(&call.span, "")
            .help("give it a subject that stands nowhere else: `?scope log:notIncludes { … }`"));
        }
        let (start, outside) = (self.body.items.len(), self.values.clone());
        with_stack(|| self.premise(denied, out))?;
        self.body.span = call.span.clone();
        self.body.negate_from(start);
        self.values = outside;
        Ok(())
    }

    fn pattern(&mut self, pattern: &Statement, out: &mut Output) {
        self.body.span = pattern.span.clone();
        let subject = self.subject(&pattern.subject, out);
        let predicate = self.subject(&pattern.predicate, out);
        let object = self.object(&pattern.object, out);
        self.body.triple(subject, predicate, object);
    }

    /// Binds a variable whose sort is settled.
    fn introduce(&mut self, name: &Name) {
        let Some(&sort) = self.sorts.get(name).filter(|_| !self.values.contains_key(name)) else {
            return;
        };
        let term = self.body.string(shown_name(name));
        let value = match sort {
            Sort::Resource => Value::resource(term),
            // Both ways, so that a join can start from either place.
            Sort::Literal => {
                let node = self.body.apply("LiteralNode", [term.clone()]);
                self.body.equate("NodeLiteral", [node.clone()], &term);
                Value { node: Some(node), ..Value::literal(term) }
            }
        };
        self.values.insert(name.clone(), value);
    }

    fn subject(&mut self, expr: &Expr, out: &mut Output) -> Term {
        match expr {
            Expr::Variable(name) => self.introduce(name),
            Expr::List(members) => return self.cells(members, out),
            _ => {}
        }
        self.node(expr, out)
    }

    fn object(&mut self, expr: &Expr, out: &mut Output) -> Object {
        let name = match expr {
            Expr::Literal(text) => return Object::Literal(Term::Const(text.clone())),
            Expr::Variable(name) => name,
            _ => return Object::Resource(self.subject(expr, out)),
        };
        self.introduce(name);
        let value = self.values.entry(name.clone()).or_default();
        if let Some(object) = &value.object {
            return object.clone();
        }
        let var = self.body.var(Kind::E, shown_name(name));
        if let Some(node) = &value.node {
            self.body.equate("Node", [Term::Var(var)], node);
        }
        value.object.insert(Object::Any(var)).clone()
    }

    /// Matches a list in the graph, and gives its first cell.
    fn cells(&mut self, members: &[Expr], out: &mut Output) -> Term {
        let mut cells: Vec<_> = members.iter().map(|_| self.body.string("cell")).collect();
        cells.push(Term::known(vocab::RDF_NIL));
        for (member, [cell, rest]) in members.iter().zip(cells.array_windows()) {
            let first = with_stack(|| self.object(member, out));
            self.body.triple(cell.clone(), Term::known(vocab::RDF_FIRST), first);
            self.body.triple(
                cell.clone(),
                Term::known(vocab::RDF_REST),
                Object::Resource(rest.clone()),
            );
        }
        cells.swap_remove(0)
    }
}
