//! The batch evaluator: semi-naive evaluation in memory, a batch of bindings at a time.
//!
//! [`Schedule`] makes the physical choices. A run then takes its strata in turn: `fixpoint` runs the
//! rules of one until nothing new follows, each as a `join` or a `closure`, and `deferred` judges the
//! blocks inside it.

mod checkpoint;
mod classes;
mod closure;
mod database;
mod deferred;
#[cfg(feature = "compiler")]
pub(crate) mod derivation;
mod equal;
mod expand;
mod fixpoint;
mod job;
mod join;
mod machine;
mod numbering;
mod partitioned;
mod plan;
mod planned;
mod plans;
mod pool;
mod profile;
mod reach;
mod readers;
mod run;
mod schedule;
mod select;
mod start;
mod strata;
mod tuning;
mod worker;

use std::sync::Arc;

#[cfg(feature = "compiler")]
pub(crate) use self::profile::{Profile, Shortcut};
#[cfg(feature = "compiler")]
pub(crate) use self::schedule::Mode;
pub(crate) use self::schedule::Schedule;
pub(crate) use self::strata::evaluate;
pub(crate) use self::tuning::Tuning;
use super::backend::{Backend, Prepared, Settings};
use super::data::Data;
use super::model::Model;
use super::rules::Rules;
use crate::base::error::Result;
use crate::base::limits::Budget;

pub(super) struct BatchBackend {
    pub(super) shortcuts: bool,
}

impl Backend for BatchBackend {
    fn prepare(&self, rules: Rules, budget: &Budget) -> Result<Arc<dyn Prepared>> {
        Ok(Arc::new(Schedule::new(rules, self.shortcuts, budget)?))
    }
}

impl Prepared for Schedule {
    fn rules(&self) -> &Rules {
        &self.rules
    }

    fn run(&self, data: &Data, settings: Settings<'_>) -> Result<Model> {
        Ok(evaluate(self, data, settings, Tuning::default())?.0)
    }
}
