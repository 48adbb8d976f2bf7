//! The back end on Differential Dataflow: for data that changes, and for several processes.
//!
//! All programs run on one small dataflow, which `circuit` builds. The rules are data to it: `plan` cuts
//! each into stages between binary joins, and every row carries a tag that says what it is a row of. So
//! all rules share one arrangement, and the work of tracking progress does not grow with their number.
//!
//! ```text
//! Data ── feed ──▶ updates ── team of workers ──▶ updates ── assemble ──▶ Model
//! ```

mod assemble;
mod circuit;
mod cycles;
mod documents;
mod exchange;
mod feed;
mod founded;
pub(crate) mod live;
mod once;
mod plan;
mod reduce;
mod row;
mod shared;
mod stages;
mod state;
mod store;
mod tags;
mod team;
mod traces;
mod updates;
mod weight;
mod worker;

use std::sync::Arc;

use super::backend::{Backend, Prepared, Settings};
use super::data::Data;
use super::model::Model;
use super::rules::{BlockKind, Goal, Rules, store_parts};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;

/// The back end, with its one choice.
#[derive(Clone, Copy)]
pub(crate) struct DataflowBackend {
    /// From how many stated rows on it uses more than one thread.
    pub(crate) parallel_from: usize,
}

impl Default for DataflowBackend {
    fn default() -> Self {
        Self { parallel_from: 20_000 }
    }
}

/// Rules that the dataflow can run.
#[derive(Clone)]
pub(crate) struct Dataflow {
    rules: Arc<Rules>,
    backend: DataflowBackend,
}

impl DataflowBackend {
    pub(crate) fn accept(self, mut rules: Rules, budget: &Budget) -> Result<Dataflow> {
        rules.rules.iter().try_for_each(|rule| refuse_rewrites(&rule.body))?;
        store_parts(&mut rules, budget)?;
        Ok(Dataflow { rules: Arc::new(rules), backend: self })
    }
}

fn refuse_rewrites(body: &[Goal]) -> Result<()> {
    body.iter().filter_map(Goal::as_block).try_for_each(|block| match block.kind {
        BlockKind::Rewrite(_) => {
            Err(Error::description("the dataflow engine cannot run `rewrite`")
                .at(&block.span, "")
                .help("the batch engine can: use `rddc run` without `--engine` and `--cluster`"))
        }
        _ => refuse_rewrites(&block.body),
    })
}

impl Backend for DataflowBackend {
    fn prepare(&self, rules: Rules, budget: &Budget) -> Result<Arc<dyn Prepared>> {
        Ok(Arc::new(self.accept(rules, budget)?))
    }
}

impl Prepared for Dataflow {
    fn rules(&self) -> &Rules {
        &self.rules
    }

    fn run(&self, data: &Data, settings: Settings<'_>) -> Result<Model> {
        let model = once::run(&self.rules, self.backend.parallel_from, data, settings);
        if let (Err(error), Some(peers)) = (&model, &data.peers) {
            peers.fail(error);
        }
        model
    }
}
