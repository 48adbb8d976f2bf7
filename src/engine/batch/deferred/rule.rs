//! A rule that answers the questions to one block.

use crate::base::term::Id;
use crate::engine::batch::fixpoint::Task;
use crate::engine::batch::schedule::Mode;
use crate::engine::rules::{Block, Goal, Recurrence, RelationId, Rule};

/// A position among the deferred rules, and the values of its block's fixed variables.
pub(super) type Question = (usize, Vec<Id>);

pub(super) struct Deferred<'a> {
    pub(super) task: usize,
    pub(super) rule: &'a Rule,
    pub(super) block: &'a Block,
    pub(super) recurrence: Recurrence,
    /// The fixed values.
    pub(super) asked: RelationId,
    /// The fixed values, and then the results.
    pub(super) answered: RelationId,
}

impl<'a> Deferred<'a> {
    pub(super) fn all(tasks: &[Task<'a>]) -> Vec<Self> {
        let deferred = |(task, it): (usize, &Task<'a>)| {
            let rule = it.join.rule;
            let (Mode::Deferred(recurrence), [Goal::Atom(asked), Goal::Block(block)]) =
                (it.mode, &rule.body[..])
            else {
                return None;
            };
            Some(Self {
                task,
                rule,
                block,
                recurrence,
                asked: asked.relation()?,
                answered: rule.head.relation()?,
            })
        };
        tasks.iter().enumerate().filter_map(deferred).collect()
    }
}
