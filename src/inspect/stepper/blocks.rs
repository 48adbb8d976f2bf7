//! The steps for blocks.
//!
//! A clause waits at a block until the block is closed, which it is once its inside can have no
//! further solution. Should one turn up all the same, the block depended on its own outcome.

use super::Stepper;
use super::bindings::{Binding, Bindings};
use super::state::{Action, Block, Product, Selected, Step};
use crate::base::clause::{Goal, Item, Var};
use crate::base::digraph::Digraph;
use crate::base::error::{Error, Result};
use crate::base::solutions::{Rows, Selector};
use crate::base::term::{Id, Order, vocab};

impl<'s> Stepper<'s, '_> {
    /// Poses the inside of a block, with the fixed variables' values.
    pub(super) fn enter(&mut self, selected: Selected) -> Result<Step> {
        let clause = &selected.clause.instance;
        let part = &self.scopes[clause.scope].parts[selected.part];
        let fixed = part
            .needs
            .iter()
            .filter_map(|&var| Some((var, Binding::exact(clause.bindings.id(var)?))));
        let mut products = Vec::new();
        if let Some(inner) = part.inner {
            let product = self.pose(inner, fixed.collect(), 0, Some(&selected));
            let subgoal = product.clause.instance.subgoal;
            products.push(product);
            match self.state.subgoals[subgoal].block.as_mut() {
                Some(block) if block.is_closed => {
                    let block = block.clone();
                    products.extend(self.resume(&selected, &block)?);
                }
                Some(block) => block.suspended.push_back(selected.clone()),
                None => {}
            }
        }
        Ok(Step { action: Action::Enter(selected), products })
    }

    /// Whether any of these is a new member of a block.
    pub(super) fn add_members(&mut self, subgoal: usize, members: &[Id]) -> Result<bool> {
        let Some(block) = self.state.subgoals[subgoal].block.as_mut() else { return Ok(false) };
        let before = block.members.len();
        for &member in members {
            let least = block.members.entry(self.terms.canonical(member)).or_insert(member);
            *least = self.terms.least(*least, member);
        }
        let is_new = block.members.len() > before;
        if is_new && block.is_closed && !self.is_supposing {
            let first = block.first.clone();
            return Err(self.cycle(&first));
        }
        Ok(is_new)
    }

    /// Whether this is a new match of an optional block or an aggregate.
    pub(super) fn add_match(&mut self, subgoal: usize, bindings: &Bindings) -> Result<bool> {
        let mut found = bindings.clone();
        bindings.iter().for_each(|(var, it)| found.set(var, Binding::exact(it.id)));
        let block = self.state.subgoals[subgoal].block.as_mut();
        let Some(block) = block.filter(|block| !block.matches.contains(&found)) else {
            return Ok(false);
        };
        block.matches.push_back(found);
        let late = (block.is_closed && !self.is_supposing).then(|| block.first.clone());
        late.map_or(Ok(true), |first| Err(self.cycle(&first)))
    }

    /// Whether this subgoal is a `Not` that is known to be false.
    pub(super) fn is_refuted(&self, subgoal: usize) -> bool {
        let block = self.state.subgoals[subgoal].block.as_ref();
        block.is_some_and(|block| block.members.contains_key(&vocab::EMPTY))
    }

    /// The blocks to close, now that no other step is left. None means that all is done.
    pub(super) fn closable(&mut self) -> Result<Vec<usize>> {
        let open: Vec<usize> =
            (0..self.state.subgoals.len()).filter(|&at| self.is_open(at)).collect();
        let may_grow = self.waiting_for(&open);
        let is_final = |&at: &usize| !may_grow[at] || self.is_refuted(at);
        let complete: Vec<usize> = open.iter().copied().filter(is_final).collect();
        if !complete.is_empty() || open.is_empty() {
            return Ok(complete);
        }
        let open = self.innermost_cycle(open);
        if self.is_supposing {
            return Ok(open);
        }
        // Each of these seems to wait for the others, so the facts must judge: on a copy, close them
        // all as they stand, and see which of them then gain nothing.
        let actual = self.state.clone();
        self.is_supposing = true;
        self.finish()?;
        self.is_supposing = false;
        let supposed = std::mem::replace(&mut self.state, actual);
        let size =
            |state: &super::State, at: usize| state.subgoals[at].block.as_ref().map(Block::len);
        let unmoved: Vec<usize> = open
            .iter()
            .copied()
            .filter(|&at| size(&supposed, at) == size(&self.state, at))
            .collect();
        match &self.state.subgoals[open[open.len() - 1]].block {
            Some(block) if unmoved.is_empty() => Err(self.cycle(&block.first)),
            // One that has found nothing may only be waiting for another that has.
            _ => {
                let is_idle = |at: &usize| {
                    self.state.subgoals[*at].block.as_ref().is_some_and(|it| {
                        it.len() == 0 && matches!(self.item_of(&it.first).goal, Goal::Aggregate(_))
                    })
                };
                let (idle, others): (Vec<usize>, Vec<usize>) =
                    unmoved.into_iter().partition(is_idle);
                Ok(if others.is_empty() { idle } else { others })
            }
        }
    }

    fn is_open(&self, subgoal: usize) -> bool {
        self.state.subgoals[subgoal].block.as_ref().is_some_and(|block| !block.is_closed)
    }

    /// Some of these blocks that wait for each other and for no other.
    fn innermost_cycle(&self, mut open: Vec<usize>) -> Vec<usize> {
        let subgoals = &self.state.subgoals;
        let is_waiting = |user: &&usize| subgoals[**user].block.is_none() || self.is_open(**user);
        let mut waits = Vec::new();
        for (at, subgoal) in subgoals.iter().enumerate() {
            waits.extend(
                subgoal.users.iter().filter(is_waiting).map(|&user| (user as u32, at as u32)),
            );
        }
        waits.sort_unstable();
        let component = Digraph::of_list(subgoals.len(), waits).components().of;
        let innermost = open.iter().map(|&at| component[at]).min();
        open.retain(|&at| Some(component[at]) == innermost);
        open
    }

    /// For each subgoal, whether it waits for one of these blocks, however indirectly.
    fn waiting_for(&self, blocks: &[usize]) -> Vec<bool> {
        let mut waits = vec![false; self.state.subgoals.len()];
        let mut unvisited = blocks.to_vec();
        while let Some(at) = unvisited.pop() {
            for &user in &self.state.subgoals[at].users {
                let is_first = !std::mem::replace(&mut waits[user], true);
                unvisited.extend(
                    (is_first && self.state.subgoals[user].block.is_none()).then_some(user),
                );
            }
        }
        waits
    }

    pub(super) fn close(&mut self, subgoal: usize) -> Result<Option<Step>> {
        let subgoal = &mut self.state.subgoals[subgoal];
        let (label, Some(block)) = (subgoal.label.clone(), subgoal.block.as_mut()) else {
            return Ok(None);
        };
        block.is_closed = true;
        let (block, mut products) = (block.clone(), Vec::new());
        for selected in &block.suspended {
            products.extend(self.resume(selected, &block)?);
        }
        Ok(Some(Step { action: Action::Close(label, block), products }))
    }

    /// What the clause becomes without a block that is closed.
    fn resume(&mut self, selected: &Selected, block: &Block) -> Result<Vec<Product>> {
        let (given, item) = (&selected.clause.instance.bindings, self.item_of(selected));
        let only = |var, id| Bindings::from_iter([(var, Binding::exact(id))]);
        let outcomes = match &item.goal {
            Goal::SetOf(set_of) => {
                let members: Vec<Id> = block.members.values().copied().collect();
                vec![only(set_of.set, self.terms.children_value(&members, Order::None))]
            }
            Goal::Aggregate(aggregate) => {
                let result = self.aggregate(aggregate, given, block.matches.iter().collect());
                Vec::from_iter(
                    result
                        .map_err(|error| error.at(&item.span, ""))?
                        .map(|it| only(aggregate.result, it)),
                )
            }
            Goal::Select(select) => {
                let (budget, readings) = (&self.problem.budget, &mut self.evaluator.readings);
                let (mut rows, mut selector) = (
                    Rows::new(select.reads.len()),
                    Selector::new(&select.selection, select.reads.len()),
                );
                block.matches.iter().for_each(|it| {
                    rows.push(select.reads.iter().map(|&var| it.id(var).unwrap_or(vocab::ABSENT)))
                });
                selector.add(&rows, readings, self.terms, budget)?;
                let rows = selector.finish(readings, self.terms, budget)?;
                rows.iter()
                    .map(|row| {
                        select.gives().zip(row.iter().copied().map(Binding::exact)).collect()
                    })
                    .collect()
            }
            Goal::Optional(optional) if block.matches.is_empty() => {
                vec![
                    optional
                        .gives
                        .iter()
                        .map(|&var| (var, Binding::exact(vocab::ABSENT)))
                        .collect(),
                ]
            }
            Goal::Optional(_) => block.matches.iter().cloned().collect(),
            _ => Vec::from_iter(block.members.is_empty().then(Bindings::default)),
        };
        let (scope, mut products) = (&self.scopes[selected.clause.instance.scope], Vec::new());
        for outcome in outcomes {
            let mut matcher = scope.matcher(self.terms, &self.problem.budget);
            let is_new = |var: &Var| given.get(*var).is_none() || item.binds().contains(var);
            let mut new = outcome.iter().filter(|it| is_new(&it.0));
            if let Some(mut bindings) =
                new.try_fold(given.clone(), |all, (var, value)| matcher.bind(var, value, &all))
            {
                bindings.places.extend(&outcome.places);
                products.push(self.advance(selected, &bindings, None));
            }
        }
        Ok(products)
    }

    fn item_of(&self, selected: &Selected) -> &'s Item {
        self.scopes[selected.clause.instance.scope].parts[selected.part].item
    }

    fn cycle(&self, selected: &Selected) -> Error {
        let item = self.item_of(selected);
        let message = match item.goal {
            Goal::SetOf(_) => "a set depends on its own result",
            Goal::Aggregate(_) => "an aggregate depends on its own result",
            _ => "a fact depends on its own absence",
        };
        Error::description(message).at(&item.span, "what follows from this changes what it finds")
    }
}
