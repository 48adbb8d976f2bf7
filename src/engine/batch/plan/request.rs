//! What the planner is asked, and what it may look at.

use crate::base::clause::Var;
use crate::base::limits::Budget;
use crate::engine::batch::database::Database;
use crate::engine::batch::linked::Linked;
use crate::engine::rules::{Arg, Goal};

/// What to plan.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) goals: &'a [Goal],
    pub(crate) variables: usize,
    /// The columns of the first batch.
    pub(crate) inputs: &'a [Var],
    pub(crate) outputs: &'a [Arg],
    /// The goal that reads only new rows.
    pub(crate) new: Option<usize>,
    /// Whether each solution must come exactly once, even where the outputs do not tell them apart.
    pub(crate) counts: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(crate) database: &'a Database,
    pub(crate) linked: &'a Linked<'a>,
    pub(crate) budget: &'a Budget,
    /// Whether a step may count a row that the running rule has only just staged.
    pub(crate) sees_staged: bool,
}
