//! What the planner is asked, and what it may look at.

use super::feedback::Feedback;
use crate::base::clause::Var;
use crate::base::limits::Budget;
use crate::engine::batch::database::Database;
use crate::engine::linked::Linked;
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
    /// The variables that need take only one name of each group of equal ones.
    pub(crate) representatives: &'a [Var],
    /// Whether a step may gather many rows before it passes any on.
    pub(crate) may_hold_back: bool,
}

impl<'a> Request<'a> {
    /// For the distinct outputs of a body over all rows.
    pub(crate) fn new(goals: &'a [Goal], variables: usize, outputs: &'a [Arg]) -> Self {
        let (inputs, representatives, may_hold_back) = (&[], &[], false);
        Self {
            goals,
            variables,
            inputs,
            outputs,
            new: None,
            counts: false,
            representatives,
            may_hold_back,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(crate) database: &'a Database,
    pub(crate) linked: &'a Linked,
    pub(crate) budget: &'a Budget,
    /// Whether a step may count a row that the running rule has only just staged.
    pub(crate) sees_staged: bool,
    /// Among more rows than this for each input, a read searches for those within its bounds.
    pub(crate) searched_from: f64,
    /// Whether there is so much work that it pays to compare several orders.
    pub(crate) is_careful: bool,
    /// What earlier plans of the rule have shown.
    pub(crate) feedback: Option<&'a Feedback>,
}
