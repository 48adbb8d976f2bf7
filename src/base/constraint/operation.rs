//! A constraint that has been looked up, and running it.

use std::sync::Arc;

use super::evaluator::BuiltInEvaluator;
use super::table::{BuiltIn, Code, Signature};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Id, Name, Terms, Text, vocab};

/// A constraint written in Rust by the host. It gets the inputs; a test gives any text if it holds.
pub(crate) type HostFunction =
    Arc<dyn Fn(&[Text]) -> std::result::Result<Option<Text>, String> + Send + Sync>;

pub(super) struct Hosted {
    pub(super) name: Name,
    pub(super) signature: Signature,
    pub(super) function: HostFunction,
}

/// A constraint that has been looked up. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Operation(pub(super) Definition);

#[derive(Clone)]
pub(super) enum Definition {
    BuiltIn(&'static BuiltIn),
    Hosted(Arc<Hosted>),
}

impl Operation {
    pub(crate) fn signature(&self) -> Signature {
        match &self.0 {
            Definition::BuiltIn(row) => row.signature(),
            Definition::Hosted(hosted) => hosted.signature.clone(),
        }
    }

    #[inline]
    fn is_blind_to(&self, inputs: &[Id]) -> bool {
        inputs.contains(&vocab::ABSENT)
            && !matches!(self.0, Definition::BuiltIn(row) if row.sees_absent)
    }

    /// Whether it may have several results, which [`Self::results`] gives.
    pub(crate) fn is_relation(&self) -> bool {
        matches!(self.0, Definition::BuiltIn(BuiltIn { code: Code::Relation(_), .. }))
    }

    /// Those of a relation, in order.
    pub(crate) fn results(&self, inputs: &[Id], terms: &mut Terms) -> Vec<Id> {
        match self.0 {
            Definition::BuiltIn(BuiltIn { code: Code::Relation(code), .. })
                if !self.is_blind_to(inputs) =>
            {
                code(inputs, terms)
            }
            _ => Vec::new(),
        }
    }

    /// Whether it is built in, and so may be solved ahead of time.
    pub(crate) fn is_built_in(&self) -> bool {
        matches!(self.0, Definition::BuiltIn(_))
    }

    /// Checks the inputs that are constants, such as a regular expression. The error has no place.
    #[cfg(feature = "compiler")]
    pub(crate) fn check_constants(&self, inputs: &[Option<&Text>]) -> Result<()> {
        match self.0 {
            Definition::BuiltIn(BuiltIn { check: Some(check), .. }) => check(inputs),
            _ => Ok(()),
        }
    }
}

impl BuiltInEvaluator {
    /// Whether a constraint that is no function holds.
    #[inline]
    pub(crate) fn test(
        &mut self,
        test: &Operation,
        inputs: &[Id],
        terms: &Terms,
        limits: &Limits,
    ) -> Result<bool> {
        if test.is_blind_to(inputs) {
            return Ok(false);
        }
        match &test.0 {
            Definition::BuiltIn(row) => match row.code {
                Code::Test(code) => code(self, inputs, terms),
                Code::Filter(code) => code(self, inputs, terms, limits),
                _ => Err(misused(row.name, "needs an argument for its result")),
            },
            Definition::Hosted(hosted) => Ok(call(hosted, inputs, terms)?.is_some()),
        }
    }

    /// The result of a function, always a text; none where the constraint is false.
    #[inline]
    pub(crate) fn apply(
        &mut self,
        function: &Operation,
        inputs: &[Id],
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        if function.is_blind_to(inputs) {
            return Ok(None);
        }
        match &function.0 {
            Definition::BuiltIn(row) => match row.code {
                Code::Function(code) => code(self, inputs, terms, limits),
                _ => Err(misused(row.name, "has not just one result")),
            },
            Definition::Hosted(hosted) => {
                let Some(result) = call(hosted, inputs, terms)? else { return Ok(None) };
                limits.check(Limit::ValueBytes, result.lexical.len())?;
                Ok(Some(terms.intern_text(&result)))
            }
        }
    }
}

pub(super) fn call(hosted: &Hosted, inputs: &[Id], terms: &Terms) -> Result<Option<Text>> {
    let inputs: Vec<Text> = inputs.iter().map(|&input| terms.text(input)).collect();
    (hosted.function)(&inputs)
        .map_err(|cause| Error::data(format!("the constraint `{}` failed: {cause}", hosted.name)))
}

#[cold]
fn misused(name: &str, fault: &str) -> Error {
    Error::description(format!("the constraint `{name}` {fault}"))
}
