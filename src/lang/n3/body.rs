//! The premise of a rule to the items of a body.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::calls::Given;
use super::output::Output;
use super::rule::{Expr, Rule, Statement, nested};
use super::sorts::Sort;
use super::values::{State, Value, list_relation, shown_name};
use crate::base::clause::{Kind, Object, Term};
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::base::source::Span;
use crate::base::term::{Name, vocab};

/// A statement that may need inputs, with its built-in if it has one.
type Waiting<'r> = Vec<(Option<String>, &'r Statement)>;

impl State {
    /// Binds the `given` sides of `head` to what other rules ask about, and gives the statement to conclude.
    pub(super) fn answer_call(
        &mut self,
        head: &Statement,
        given: Given,
        out: &mut Output,
    ) -> Statement {
        (self.is_called, self.body.span) = (true, head.span.clone());
        let (mut answer, mut row, mut asked) =
            (head.clone(), vec![self.node(&head.predicate, out)], Vec::new());
        let sides = [
            (given.subject, "subject", &mut answer.subject),
            (given.object, "object", &mut answer.object),
        ];
        for (_, name, side) in sides.into_iter().filter(|it| it.0) {
            let node = self.body.string(name);
            row.push(node.clone());
            *side = self.hold(Value::part_of_list(node));
            asked.push(side.clone());
        }
        self.look_up(given.relation(), row, out);
        asked.iter().zip(given.sides(head)).for_each(|(asked, side)| self.unify(asked, side, out));
        answer
    }

    /// Binds the variables of the head that the body only computes with: whoever asks must give them.
    pub(super) fn take_from_caller(&mut self, rule: &Rule) {
        let bindable: HashSet<_> = rule.body.iter().flat_map(Statement::gives).collect();
        let inputs: HashSet<_> = rule
            .body
            .iter()
            .filter(|it| it.block().is_none())
            .flat_map(Statement::variables)
            .collect();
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

    /// Takes the statements in written order. A built-in or a call waits until its inputs are bound,
    /// a block until nothing else can go on, and one that binds nothing until the end.
    pub(super) fn premise(&mut self, statements: &[Statement], out: &mut Output) -> Result<()> {
        let (mut waiting, mut blocks) = (Vec::new(), Vec::new());
        let makes_call = |it: &Statement| {
            nested(std::slice::from_ref(it)).iter().any(|it| !out.callable.needs(it).is_empty())
        };
        let last_call = statements.iter().rposition(makes_call).filter(|_| self.is_called);
        for (at, statement) in statements.iter().enumerate() {
            // A block may be what ends a recursion, so it goes before the calls that follow it.
            while last_call.is_some_and(|last| at <= last)
                && let Some(ready) =
                    blocks.iter().position(|&(call, _)| self.has_inputs(call, statements))
            {
                let (call, block) = blocks.remove(ready);
                self.block(call, block, out)?;
                self.take_ready(&mut waiting, out)?;
            }
            match statement.block() {
                Some(block) => blocks.push((statement, block)),
                None => waiting.push((statement.built_in(), statement)),
            }
            self.take_ready(&mut waiting, out)?;
        }
        let (tests, mut binders): (VecDeque<_>, VecDeque<_>) =
            blocks.into_iter().partition(|it| it.1.is_test());
        loop {
            let others = waiting.iter().flat_map(|it| match it.1.cell_part() {
                Some(_) => it.1.object.variables(),
                None => it.1.gives(),
            });
            let to_come: HashSet<_> =
                others.chain(binders.iter().flat_map(|it| it.1.gives())).collect();
            let is_of_graph = |it: &Statement| {
                it.cell_part().is_some()
                    && it.subject.variables().iter().all(|it| !to_come.contains(it))
            };
            if let Some(at) = waiting.iter().position(|it| is_of_graph(it.1)) {
                self.pattern(waiting.remove(at).1, out);
            } else if let Some((call, block)) = binders.pop_front() {
                self.block(call, block, out)?;
            } else if let Some(at) = waiting.iter().position(|it| it.1.cell_part().is_some()) {
                self.pattern(waiting.remove(at).1, out);
            } else if let Some(at) = waiting.iter().position(|it| it.0.is_none()) {
                self.call(waiting.remove(at).1, out);
            } else {
                break;
            }
            self.take_ready(&mut waiting, out)?;
        }
        if let Some((Some(name), call)) = waiting.first() {
            return Err(self.unbound_input(name, call.variables(), &call.span));
        }
        tests.into_iter().try_for_each(|(call, block)| self.block(call, block, out))
    }

    /// Whether all that the other statements can bind for a block is bound.
    fn has_inputs(&self, block: &Statement, statements: &[Statement]) -> bool {
        let others = statements.iter().filter(|&it| !std::ptr::eq(it, block));
        let (own, outer): (_, HashSet<_>) =
            (block.gives(), others.flat_map(Statement::gives).collect());
        let quoted = block.subject.formula().unwrap_or_default();
        let inner = nested(std::slice::from_ref(block)).into_iter().chain(quoted);
        (inner.flat_map(Statement::variables))
            .all(|it| self.values.contains_key(it) || own.contains(&it) || !outer.contains(it))
    }

    /// Adds the statements that need not wait any more.
    fn take_ready(&mut self, waiting: &mut Waiting<'_>, out: &mut Output) -> Result<()> {
        let mut next = 0;
        while let Some((built_in, statement)) = waiting.get(next) {
            self.body.span = statement.span.clone();
            let is_taken = match (built_in, statement.cell_part(), &statement.subject) {
                (Some(name), ..) => self.built_in(name, statement, out)?,
                (None, Some(part), Expr::Variable(list)) => match self.values.get(list) {
                    Some(list) if list.unstated => self.built_in(part, statement, out)?,
                    Some(_) => {
                        self.pattern(statement, out);
                        true
                    }
                    None => false,
                },
                _ => {
                    let given = self.given(statement);
                    let mut needs = out.callable.needs(statement).iter();
                    let is_ready = needs.all(|it| it.calls.iter().any(|&call| given.covers(call)));
                    is_ready.then(|| self.call(statement, out)).is_some()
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

    fn given(&self, pattern: &Statement) -> Given {
        Given { subject: self.is_bound(&pattern.subject), object: self.is_bound(&pattern.object) }
    }

    /// Asks the rules that wait for it about a pattern, and matches it.
    fn call(&mut self, pattern: &Statement, out: &mut Output) {
        self.body.span = pattern.span.clone();
        let (given, mut made) = (self.given(pattern), Vec::new());
        for needs in out.callable.needs(pattern).to_vec() {
            match needs.calls.iter().find(|&&call| given.covers(call)) {
                Some(call) if made.contains(call) => {}
                Some(&call) => made.push(call),
                None if needs.is_forward => {}
                None => {
                    let side =
                        if needs.calls[0].subject && !given.subject { "subject" } else { "object" };
                    let warning =
                        Error::description("this matches only what other rules have asked for")
                            .at(&pattern.span, format!("nothing binds its {side}"))
                            .note(format!(
                                "a `<=` rule for this predicate needs to be given its {side}"
                            ));
                    out.warn(warning);
                }
            }
        }
        if made.is_empty() {
            return self.pattern(pattern, out);
        }
        let subject = made.iter().any(|it| it.subject).then(|| self.node(&pattern.subject, out));
        let predicate = self.node(&pattern.predicate, out);
        for call in made {
            let mut row = vec![predicate.clone()];
            row.extend(subject.clone().filter(|_| call.subject));
            row.extend(call.object.then(|| self.node(&pattern.object, out)));
            out.derive(list_relation(call.relation(), row), &self.body);
        }
        let subject = match (subject, &pattern.subject) {
            (Some(node), Expr::List(_)) => node,
            (_, subject) => self.subject(subject, out),
        };
        let object = self.object(&pattern.object, out);
        self.body.triple(subject, predicate, object);
    }

    pub(super) fn unbound_input<'r>(
        &self,
        built_in: &str,
        variables: impl IntoIterator<Item = &'r Name>,
        span: &Span,
    ) -> Error {
        let unbound = variables.into_iter().find(|name| !self.values.contains_key(*name));
        let what = match unbound {
            Some(name) if !name.starts_with("_:") => format!("`?{name}`"),
            _ => "a blank node".to_owned(),
        };
        let mut bound: Vec<_> = self
            .values
            .keys()
            .filter(|it| !it.starts_with("_:"))
            .map(|name| format!("?{name}"))
            .collect();
        bound.sort_unstable();
        Error::description(format!("nothing binds {what}, which `{built_in}` needs"))
            .at(span, "")
            .suggest(what.trim_matches('`'), bound)
    }

    fn pattern(&mut self, pattern: &Statement, out: &mut Output) {
        self.body.span = pattern.span.clone();
        let subject = match &pattern.subject {
            // Equal lists have equal parts.
            list @ Expr::Variable(_) if pattern.list_part().is_some() && self.is_bound(list) => {
                self.node(list, out)
            }
            subject => self.subject(subject, out),
        };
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
            Sort::Resource | Sort::List => Value::resource(term),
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
            Expr::Variable(name) if let Some(twin) = self.twin(name, out) => return twin,
            Expr::Variable(name) => self.introduce(name),
            Expr::List(members) => return self.cells(members, out),
            _ => {}
        }
        self.node(expr, out)
    }

    fn object(&mut self, expr: &Expr, out: &mut Output) -> Object {
        let name = match expr {
            Expr::Literal(text) => return Object::Literal(Term::Const(text.clone())),
            Expr::Variable(name) if let Some(twin) = self.twin(name, out) => {
                return Object::Resource(twin);
            }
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
