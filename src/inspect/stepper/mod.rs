//! The stepper: Equivalent Transformation as the paper describes it, one rewrite at a time.
//!
//! A step unfolds an atom, solves a constraint, or drops a false or repeated clause. Unfolding with
//! a clause that has a body poses a specialized copy of it as a subgoal. Each subgoal is posed once,
//! and the unit clauses that it turns into go to every clause that waits for them, so recursion ends.
//!
//! It shares values and constraints with the evaluator, but no matching or search, and so serves as
//! a second opinion. It is written to be evidently right, not to be fast.

mod aggregate;
pub(super) mod bindings;
mod blocks;
mod documents;
mod given;
pub(super) mod ground;
pub(super) mod matching;
pub(super) mod notation;
mod parent;
mod rewrite;
mod scope;
mod select;
mod shape;
mod state;
mod trace;
pub(super) mod unify;

use self::bindings::Bindings;
use self::scope::{Gives, Scope};
use self::state::{Action, Chosen, State, Step};
use self::trace::Trace;
use crate::base::clause::{Atom, Description};
use crate::base::constraint::{BuiltInEvaluator, Registry};
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::{Budget, Limit, reached};
use crate::base::term::{Id, Name, Terms, Text};
use crate::engine::Data;

/// What the stepper is asked.
pub(crate) struct Problem<'p> {
    pub(crate) description: &'p Description,
    pub(crate) constraints: &'p Registry,
    pub(crate) data: &'p Data,
    /// The names of the queries to answer.
    pub(crate) queries: &'p [Name],
    pub(crate) parameters: &'p [(Name, Text)],
    pub(crate) budget: Budget,
    pub(crate) max_steps: usize,
}

struct Stepper<'s, 'w> {
    problem: &'s Problem<'s>,
    scopes: &'s [Scope<'s>],
    terms: &'s mut Terms,
    evaluator: BuiltInEvaluator,
    state: State,
    /// For `@least` and `@greatest`: the values that an earlier pass has found. No worse one is used.
    floors: Chosen,
    steps: usize,
    /// Whether `state` is a copy, on which steps are only tried.
    is_supposing: bool,
    trace: Option<Trace<'s, 'w>>,
}

impl Problem<'_> {
    /// The answers of each query, in their order. `terms` holds the data, and `trace` gets every step.
    pub(crate) fn solve(
        &self,
        terms: &mut Terms,
        trace: Option<trace::Observer<'_>>,
    ) -> Result<Vec<Vec<Id>>> {
        terms.set_ordered(&self.description.ordered);
        let scopes = scope::scopes(self.description, terms, &self.budget)?;
        let mut stepper = Stepper {
            problem: self,
            scopes: &scopes,
            terms,
            evaluator: BuiltInEvaluator::default(),
            state: State::default(),
            floors: Chosen::new(),
            steps: 0,
            is_supposing: false,
            trace: None,
        };
        // The steps that are shown use no value that a better one replaces.
        let mut is_unsure =
            self.description.clauses.iter().any(|it| it.gives().and_then(Atom::best).is_some());
        while is_unsure {
            stepper.start()?;
            let done = stepper.finish();
            let state = std::mem::take(&mut stepper.state);
            done.or_else(|error| {
                if state.has_replaced && error.kind() != ErrorKind::Limit {
                    Ok(())
                } else {
                    Err(error)
                }
            })?;
            is_unsure = state.has_replaced;
            stepper.floors.extend(state.chosen);
        }
        stepper.trace = trace.map(|out| Trace::new(self.description, &scopes, out));
        stepper.start()?;
        stepper.finish()?;
        let Stepper { state, terms, trace, .. } = stepper;
        let mut all = Vec::new();
        for query in self.queries {
            let mut answers =
                state.answers.iter().filter(|it| it.0 == *query).map(|it| it.1).collect();
            terms.distinct_sorted(&mut answers);
            let is_own = |scope: usize| matches!(scopes[scope].gives, Gives::Answer(name, _) if name == query);
            let lists: Vec<_> =
                state.lists.iter().filter(|it| is_own(*it.0)).map(|it| &it.1[..]).collect();
            all.push(if lists.is_empty() { answers } else { lists.concat() });
        }
        if let Some(mut trace) = trace {
            trace.end(&state, self.queries.iter().zip(&all), terms)?;
        }
        Ok(all)
    }
}

impl Stepper<'_, '_> {
    fn start(&mut self) -> Result<()> {
        let mut products = Vec::new();
        for (at, scope) in self.scopes.iter().enumerate() {
            if matches!(scope.gives, Gives::Answer(query, _) if self.problem.queries.contains(query))
            {
                products.push(self.pose(at, Bindings::default(), 0, None));
            }
        }
        self.add_given_facts()?;
        self.record(Step { action: Action::Start, products })
    }

    /// Takes steps until none is left.
    fn finish(&mut self) -> Result<()> {
        loop {
            while let Some(clause) = self.state.agenda.pop_front() {
                if !self.is_refuted(clause.instance.subgoal) {
                    let step = self.rewrite(clause)?;
                    self.record(step)?;
                }
            }
            let blocks = self.closable()?;
            if blocks.is_empty() {
                return Ok(());
            }
            for block in blocks {
                self.close(block)?.map(|step| self.record(step)).transpose()?;
            }
        }
    }

    /// Shows a step, and makes its new clauses the next to be rewritten.
    fn record(&mut self, step: Step) -> Result<()> {
        let Problem { budget, max_steps, .. } = self.problem;
        if self.steps > *max_steps {
            return Err(reached(max_steps, "steps", "--max-steps"));
        }
        self.steps += 1;
        budget.check_time()?;
        budget.limits.check(Limit::Facts, self.state.seen.len())?;
        budget.limits.check(Limit::Memory, self.terms.bytes())?;
        if let Some(trace) = self.trace.as_mut().filter(|_| !self.is_supposing) {
            trace.step(&step, self.terms)?;
        }
        for product in step.products.into_iter().rev().filter(|product| !product.is_repeated) {
            self.state.agenda.push_front(product.clause);
        }
        Ok(())
    }
}

/// By value, so that a trace never depends on ids.
fn sort_triples<const N: usize>(triples: &mut [[Id; N]], terms: &Terms) {
    triples.sort_unstable_by(|a, b| {
        let orders = a.iter().zip(b).map(|(&a, &b)| terms.compare(a, b));
        orders.fold(std::cmp::Ordering::Equal, std::cmp::Ordering::then)
    });
}

pub(super) fn triples_of(graph: &[(Id, &[Id])]) -> impl Iterator<Item = [Id; 3]> {
    graph.iter().flat_map(|&(predicate, pairs)| {
        pairs.as_chunks().0.iter().map(move |&[subject, object]| [subject, predicate, object])
    })
}
