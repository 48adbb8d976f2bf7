//! The built-ins that search for a formula, to blocks and private relations.

use super::joins::choices;
use super::output::Output;
use super::rule::{Block, Expr, Statement, nested};
use super::sorts::Sort;
use super::values::{State, Value, list_relation, shown_name};
use crate::base::clause::{Aggregate, Function, Goal, Item, Kind, SortKey, Sorting, Term};
use crate::base::constraint::NODE_SEPARATOR;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::with_stack;
use crate::base::term::Name;

/// A condition is lowered once for each branch, so each choice inside it may double the clauses.
const MOST_CHOICES_IN_TEST: usize = 8;

impl State {
    pub(super) fn block(
        &mut self,
        call: &Statement,
        block: Block<'_>,
        out: &mut Output,
    ) -> Result<()> {
        self.body.span = call.span.clone();
        self.check_scope(call, block)?;
        match block {
            Block::Includes(None, _) => {}
            Block::Includes(Some(quoted), pattern) => self.search(quoted, pattern, out),
            Block::NotIncludes(None, pattern) => self.deny(pattern, out)?,
            Block::NotIncludes(Some(quoted), pattern) => self.not(|it| {
                it.search(quoted, pattern, out);
                Ok(())
            })?,
            Block::ForAll(range, claim) => self.not(|it| {
                it.premise(range, out)?;
                it.deny(claim, out)
            })?,
            Block::CollectAll(member, pattern, list) => self.collect(member, pattern, list, out)?,
            Block::IfThenElse(test, then, other) => self.choose([test, then, other], out)?,
        }
        Ok(())
    }

    /// A scope is the whole graph, or a formula that is written out.
    fn check_scope(&self, call: &Statement, block: Block<'_>) -> Result<()> {
        let name = call.built_in().unwrap_or_default();
        let (scope, usage) = match block {
            Block::Includes(..) | Block::NotIncludes(..) => {
                (&call.subject, format!("?scope {name} {{ … }}"))
            }
            _ => (&call.object, format!("( … ) {name} ?scope")),
        };
        match scope {
            Expr::Variable(_) if !self.is_bound(scope) => Ok(()),
            // Some reasoners number their scopes, to say which is evaluated first.
            Expr::Literal(text) if text.lexical.parse::<u32>().is_ok() => Ok(()),
            Expr::Formula(quoted) => match quoted
                .iter()
                .find(|it| it.variables().any(|it| !self.values.contains_key(it)))
            {
                Some(open) => Err(self.unbound_input(&name, open.variables(), &open.span)),
                None => Ok(()),
            },
            _ => Err(Error::description(format!(
                "`{name}` over a formula in the data is not supported"
            ))
            .at(&call.span, "")
            .help(format!(
                "for the whole graph, give it a scope that stands nowhere else: `{usage}`"
            ))),
        }
    }

    /// The items that `fill` adds, taken out of the body again. What they bind is forgotten.
    fn inside<T>(&mut self, fill: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Vec<Item>, T)> {
        let (start, span) = (self.body.items.len(), self.body.span.clone());
        let outside =
            (self.values.clone(), self.sorts.clone(), std::mem::take(&mut self.joins.outside));
        // A variable that is not bound yet is the block's own.
        self.sorts.retain(|name, _| self.values.contains_key(name));
        let result = with_stack(|| fill(self))?;
        (self.values, self.sorts, self.joins.outside) = outside;
        self.body.span = span;
        Ok((self.body.items.split_off(start), result))
    }

    fn not(&mut self, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (items, ()) = self.inside(fill)?;
        self.body.push(if items.is_empty() { Goal::fail() } else { Goal::Not(items) });
        Ok(())
    }

    /// Adds that the graph has no match of `pattern`, nor one with an equal list in place of a bound one.
    fn deny(&mut self, pattern: &[Statement], out: &mut Output) -> Result<()> {
        self.not(|it| it.premise(pattern, out))?;
        let matched =
            pattern.iter().filter(|it| it.built_in().is_none()).flat_map(Statement::variables);
        let matched: Vec<_> = matched.collect();
        let mut lists = self.joins.all.clone();
        lists.retain(|it| matched.contains(&it) && self.sorts.get(it) != Some(&Sort::List));
        choices(&lists).try_for_each(|lists| {
            self.not(|it| {
                it.sorts.extend(lists.iter().map(|name| (name.clone(), Sort::List)));
                it.premise(pattern, out)
            })
        })
    }

    fn collect(
        &mut self,
        member: &Expr,
        pattern: &[Statement],
        list: &Expr,
        out: &mut Output,
    ) -> Result<()> {
        let mut fixed = member.variables();
        fixed.extend(nested(pattern).into_iter().flat_map(Statement::variables));
        fixed.retain(|name| self.values.contains_key(*name));
        fixed.sort_unstable();
        fixed.dedup();
        let mut row: Vec<_> =
            fixed.into_iter().map(|it| self.node(&Expr::Variable(it.clone()), out)).collect();
        let span = self.body.span.clone();
        let (body, (value, keys)) = self.inside(|it| {
            it.premise(pattern, out)?;
            if !it.is_bound(member) {
                return Err(it.unbound_input("log:collectAllIn", member.variables(), &span));
            }
            let texts = member
                .variables()
                .into_iter()
                .filter_map(|name| it.text(&Expr::Variable(name.clone())));
            let keys = texts.map(|value| SortKey { value, descending: false }).collect();
            let value = it.key(member, out);
            Ok((value, keys))
        })?;
        let result = self.body.var(Kind::S, "members");
        let function = Function::Join { value, separator: Term::plain(NODE_SEPARATOR) };
        let sorting = Sorting { keys, ..Sorting::default() };
        self.body.push(Goal::Aggregate(Box::new(Aggregate { result, function, body, sorting })));
        // Stored, since each clause that goes on from here would collect again.
        row.push(Term::Var(result));
        let stored = list_relation(&format!("members--{}", out.next_number()), row);
        out.derive(stored.clone(), &self.body);
        self.body.items.pop();
        self.body.push(Goal::Atom(stored));
        out.derive_for_lists(list_relation("collected", [Term::Var(result)]), &self.body);
        let node = self.body.apply("NodesAsList", [Term::Var(result)]);
        let found = self.hold(Value::part_of_list(node));
        self.unify(&found, list, out);
        Ok(())
    }

    /// A relation with a clause for each branch. Its columns are what the branches take and both give.
    fn choose(&mut self, [test, then, other]: [&[Statement]; 3], out: &mut Output) -> Result<()> {
        let is_choice = |it: &&Statement| matches!(it.block(), Some(Block::IfThenElse(..)));
        if nested(test).into_iter().filter(is_choice).count() > MOST_CHOICES_IN_TEST {
            let message = format!(
                "the condition of `log:ifThenElseIn` cannot hold more than {MOST_CHOICES_IN_TEST} others"
            );
            return Err(Error::new(ErrorKind::Limit, message).at(&self.body.span, ""));
        }
        let mut columns = Vec::<&Name>::new();
        let gives = Block::IfThenElse(test, then, other).gives();
        for name in [test, then, other].into_iter().flat_map(nested).flat_map(Statement::variables)
        {
            if (self.values.contains_key(name) || gives.contains(&name)) && !columns.contains(&name)
            {
                columns.push(name);
            }
        }
        let relation = format!("case--{}", out.next_number());
        for holds in [true, false] {
            self.inside(|it| {
                if holds {
                    it.premise(&[test, then].concat(), out)?;
                } else {
                    it.deny(test, out)?;
                    it.premise(other, out)?;
                }
                let row: Vec<_> = columns
                    .iter()
                    .map(|&name| it.node(&Expr::Variable(name.clone()), out))
                    .collect();
                out.derive(list_relation(&relation, row), &it.body);
                Ok(())
            })?;
        }
        let column = |name: &Name| {
            if !self.values.contains_key(name) {
                let value = Value::part_of_list(self.body.string(shown_name(name)));
                self.values.insert(name.clone(), value);
            }
            self.node(&Expr::Variable(name.clone()), out)
        };
        let row: Vec<_> = columns.into_iter().map(column).collect();
        self.body.push(Goal::Atom(list_relation(&relation, row)));
        Ok(())
    }

    /// Matches `pattern` in a formula that is written out. Only lists mean more there than they say.
    fn search(&mut self, quoted: &[Statement], pattern: &[Statement], out: &mut Output) {
        let relation = format!("quoted--{}", out.next_number());
        let variables = quoted.iter().flat_map(Statement::variables);
        let instance: Vec<_> =
            variables.map(|it| self.node(&Expr::Variable(it.clone()), out)).collect();
        let row =
            |terms: [Term; 3]| list_relation(&relation, instance.iter().cloned().chain(terms));
        for statement in quoted {
            let terms = statement.terms().map(|it| self.node(it, out));
            out.derive_unseen(row(terms), &self.body);
        }
        let is_of_list = |it: &&Statement| {
            it.list_part().is_some() && quoted.iter().all(|stated| stated.predicate != it.predicate)
        };
        let (mut of_lists, plain): (Vec<_>, Vec<_>) = pattern.iter().partition(is_of_list);
        for statement in plain {
            if quoted.is_empty() || statement.block().is_some() {
                self.never(statement);
                continue;
            }
            let terms = ["subject", "predicate", "object"].map(|it| self.body.string(it));
            self.body.push(Goal::Atom(row(terms.clone())));
            for (term, wanted) in terms.into_iter().zip(statement.terms()) {
                let found = self.hold(Value::part_of_list(term));
                self.unify(&found, wanted, out);
            }
        }
        while let Some(at) = of_lists.iter().position(|it| self.is_bound(&it.subject)) {
            let statement = of_lists.remove(at);
            self.of_list(
                statement.list_part().unwrap_or_default(),
                &statement.subject,
                &statement.object,
                out,
            );
        }
        of_lists.into_iter().for_each(|it| self.never(it));
    }
}
