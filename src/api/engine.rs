//! Choosing the back end of a run.

use crate::base::error::{Error, Result};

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
