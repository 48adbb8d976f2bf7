//! All that the API knows of a back end.

use std::sync::Arc;

use super::data::Data;
use super::model::Model;
use super::progress::Progress;
use super::rules::Rules;
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::parameters;
use crate::base::term::{Name, Text};

/// A way to derive the model of logical rules. All back ends give the same one.
pub(crate) trait Backend: Send + Sync {
    /// Makes the choices that need no data. What it cannot run is refused here.
    fn prepare(&self, rules: Rules, budget: &Budget) -> Result<Arc<dyn Prepared>>;
}

/// Rules that a back end is ready to run, any number of times and on several threads at once.
pub(crate) trait Prepared: Send + Sync {
    /// The rules as it runs them.
    fn rules(&self) -> &Rules;

    /// Derives everything that the rules give from the data.
    fn run(&self, data: &Data, settings: Settings<'_>) -> Result<Model>;
}

/// What a run has beside its rules and its data.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) parameters: &'a [(Name, Text)],
    pub(crate) ordered: &'a [Name],
    pub(crate) constraints: &'a Registry,
    pub(crate) budget: &'a Budget,
    /// At least 1.
    pub(crate) threads: usize,
    /// On a cluster, whether each process keeps a part of the model. Otherwise the first gets all.
    #[cfg(feature = "dataflow")]
    pub(crate) in_parts: bool,
    /// For another thread to watch.
    pub(crate) progress: Option<&'a Progress>,
}

impl Settings<'_> {
    pub(super) fn parameter(&self, name: &str) -> Result<Text> {
        parameters::value(name, self.parameters, self.budget)
            .ok_or_else(|| Error::usage(format!("the parameter `{name}` has no value")))
    }
}
