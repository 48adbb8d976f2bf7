//! Plans: the goals of a body as steps, in an order chosen from the sizes of the relations.

mod bounds;
mod estimate;
mod feedback;
mod layout;
mod order;
mod request;
mod step;

pub(super) use self::bounds::{Bounds, Ordered};
pub(super) use self::feedback::Feedback;
pub(super) use self::request::{Planner, Request};
pub(super) use self::step::{
    Access, Action, Adds, BlockPlan, Check, Lookup, Operand, Pick, Plan, Source, Step,
};
use crate::base::error::Result;

impl Planner<'_> {
    pub(super) fn plan(self, request: Request<'_>) -> Result<Plan> {
        let moves = order::choose(self, request)?;
        layout::lay_out(self, request, &moves)
    }
}
