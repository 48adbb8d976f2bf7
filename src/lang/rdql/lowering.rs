//! The state of lowering one query.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::base::clause::Object;
use crate::base::error::Error;
use crate::base::source::Source;
use crate::lang::build::Body;

pub(super) struct Lowering<'s> {
    pub(super) source: &'s Arc<Source>,
    pub(super) prefixes: HashMap<String, String>,
    pub(super) body: Body,
    /// What each variable is as an object.
    pub(super) bound: HashMap<&'s str, Object>,
    /// The variables, in order of first appearance.
    pub(super) order: Vec<&'s str>,
    pub(super) warnings: Vec<Error>,
}
