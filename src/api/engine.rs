//! Choosing the back end of a run.

use std::sync::Arc;

use super::program::Asked;
use super::{Dataset, Program, Run};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::engine::Prepared;
use crate::engine::rules::Wanted;

/// What evaluates a program. All engines give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest on data that does not change and fits one machine.
    #[default]
    Batch,
    /// Differential Dataflow, which live models and clusters always use.
    #[cfg(feature = "dataflow")]
    Dataflow,
}

impl std::str::FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "batch" => Ok(Self::Batch),
            #[cfg(feature = "dataflow")]
            "dataflow" => Ok(Self::Dataflow),
            #[cfg(not(feature = "dataflow"))]
            "dataflow" => Err(Error::usage(
                "this build has no dataflow engine: turn on the Cargo feature `dataflow`",
            )),
            _ => Err(Error::usage(format!("unknown engine `{name}`: expected batch or dataflow"))),
        }
    }
}

impl Run<'_> {
    /// Uses this engine in place of the batch evaluator.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choices.engine = engine;
        self
    }

    /// The rules of what is asked, ready to run on its engine.
    pub(crate) fn prepared(&self, asked: Asked, budget: &Budget) -> Result<Arc<dyn Prepared>> {
        #[cfg(feature = "dataflow")]
        if self.choices.engine == Engine::Dataflow || self.dataset.is_share() {
            return self.program.prepared(
                (asked, Engine::Dataflow),
                &self.choices.dataflow,
                budget,
            );
        }
        self.program.prepared((asked, self.choices.engine), self.program.backend(), budget)
    }
}

impl Program {
    /// Like [`Program::check_model`], but it also fails if the model needs something that `engine` cannot run.
    pub fn check_model_on(&self, engine: Engine) -> Result<()> {
        self.check_model()?;
        if engine == Engine::Batch {
            return Ok(());
        }
        let asked = Asked::model(Wanted::Graph, false);
        self.run(&Dataset::new()).engine(engine).prepared(asked, &Budget::default()).map(drop)
    }
}
