//! The evaluator: runs rules over data, a set of bindings at a time, until nothing new follows.

mod closure;
mod data;
mod database;
mod deferred;
#[cfg(feature = "cli")]
pub(crate) mod derivation;
mod fixpoint;
mod job;
mod join;
mod linked;
mod machine;
mod model;
mod pattern;
mod plan;
mod profile;
mod reach;
mod start;
mod table;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

pub(crate) use self::data::{Data, Extent};
use self::database::Database;
use self::linked::Linked;
pub(crate) use self::model::Model;
pub(crate) use self::profile::{Profile, Shortcut};
pub(crate) use self::start::ground_element;
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::{Name, Terms, Text};
use crate::engine::rules::{RelationId, Rules};

/// How to run.
#[derive(Clone)]
pub(crate) struct Settings<'a> {
    pub(crate) parameters: &'a [(Name, Text)],
    pub(crate) ordered: &'a [Name],
    pub(crate) constraints: &'a Registry,
    pub(crate) budget: &'a Budget,
    /// At least 1.
    pub(crate) threads: usize,
    /// From how many expected rows on, work is shared among the threads.
    pub(crate) parallel_from: usize,
    /// Whether to time the rules and keep their plans.
    pub(crate) profiled: bool,
    /// Whether to note which rule gave each row, for derivations.
    pub(crate) logged: bool,
    /// Counts the derived rows, for another thread to watch.
    pub(crate) progress: Option<&'a Arc<AtomicUsize>>,
}

/// Below this, starting a thread costs more than it saves.
pub(crate) const PARALLEL_FROM: usize = 1 << 15;

struct Run<'a> {
    settings: Settings<'a>,
    linked: Linked<'a>,
    database: Database,
    /// Shared only while several threads read it.
    terms: Arc<Terms>,
    worker: job::Worker,
    closures: closure::Closures,
    /// The relations that have grown since the scheduler last looked, with how many derived rows they had.
    grown: Vec<(RelationId, usize)>,
    profile: Profile,
}

/// Derives everything that the rules give from the data.
pub(crate) fn evaluate(rules: &Arc<Rules>, data: &Data, settings: Settings<'_>) -> Result<Model> {
    Ok(Model::new(rules.clone(), data, Run::complete(rules, data, settings)?))
}

impl<'a> Run<'a> {
    fn complete(rules: &'a Rules, data: &Data, settings: Settings<'a>) -> Result<Self> {
        let mut run = Run::start(rules, data, settings)?;
        rules.strata.iter().try_for_each(|stratum| run.stratum(stratum))?;
        Ok(run)
    }
}
