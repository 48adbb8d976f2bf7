//! Constraints written in Rust.

use std::sync::Arc;

use super::{Program, Value};
use crate::base::clause::Kind;
use crate::base::constraint::{Registry, Signature, Takes};
use crate::base::error::{Error, Result};
use crate::base::term::{Text, name};

/// Why a constraint could not be solved. It ends the run.
type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Constraints that the host adds to the built-in ones.
///
/// Each must give the same result whenever it gets the same inputs. It may be called any number of
/// times, in any order and from any thread. An `Err` ends the run with
/// [`ErrorKind::Data`](crate::ErrorKind::Data), and a panic passes on to the caller of the run.
///
/// ```
/// let mut constraints = rddc::Constraints::new();
/// constraints.function("Reverse", 1, |inputs| {
///     Ok(Some(inputs[0].as_str().chars().rev().collect::<String>().into()))
/// })?;
///
/// let source = r#"query q: <is>$S:r</is> <- Reverse("stressed", $S:r) ."#;
/// let program = rddc::Compiler::new().constraints(&constraints).source("q.rdd", source).compile()?;
/// let answers = program.run(&rddc::Dataset::new()).answers()?;
/// assert_eq!(answers.deserialize::<String>()?, ["desserts"]);
/// # Ok::<(), rddc::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Constraints(Registry);

impl Constraints {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a test of exactly `inputs` strings. The name must be new, and not that of a built-in one
    /// of the first release. Those that came later, such as `Round`, give way to it. SPARQL calls one
    /// whose name is an IRI with `://` or `urn:`.
    pub fn test(
        &mut self,
        name: &str,
        inputs: usize,
        holds: impl Fn(&[Value]) -> Result<bool, Failure> + Send + Sync + 'static,
    ) -> Result<()> {
        self.add(name, inputs, false, move |inputs| Ok(holds(inputs)?.then(|| Value::from(""))))
    }

    /// Adds a function of exactly `inputs` strings, whose result is one more argument in a clause.
    /// Where it gives `None`, the constraint is false. The name is as for [`Constraints::test`].
    pub fn function(
        &mut self,
        name: &str,
        inputs: usize,
        result: impl Fn(&[Value]) -> Result<Option<Value>, Failure> + Send + Sync + 'static,
    ) -> Result<()> {
        self.add(name, inputs, true, result)
    }

    /// For a program that is compiled here and run elsewhere.
    #[cfg(feature = "compiler")]
    pub(crate) fn declare(&mut self, name: &str, inputs: usize, is_function: bool) -> Result<()> {
        self.add(name, inputs, is_function, |_| Err("it is only declared".into()))
    }

    fn add(
        &mut self,
        name: &str,
        inputs: usize,
        is_function: bool,
        solve: impl Fn(&[Value]) -> Result<Option<Value>, Failure> + Send + Sync + 'static,
    ) -> Result<()> {
        let fault = match self.0.find(name) {
            _ if Registry::is_reserved(name) => Some("is built in"),
            Some(known) if !known.is_built_in() => Some("is registered already"),
            _ if !name::is_xml_name(name) && !is_function_iri(name) => {
                Some("needs a name that a clause can spell")
            }
            _ if inputs > usize::from(u16::MAX) => Some("has too many inputs"),
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(Error::usage(format!("the constraint `{name}` {fault}")));
        }
        let call = move |texts: &[Text]| {
            let values: Vec<_> = texts.iter().cloned().map(Value).collect();
            solve(&values).map(|result| result.map(|it| it.0)).map_err(|cause| cause.to_string())
        };
        let signature = Signature {
            inputs: inputs..=inputs,
            is_function,
            takes: Takes::Texts,
            gives: Kind::S,
            may_tag: true,
        };
        self.0.register(name.into(), signature, Arc::new(call));
        Ok(())
    }
}

/// Names with a short prefix, such as `math:sum`, are kept for built-in constraints.
fn is_function_iri(text: &str) -> bool {
    name::is_absolute_iri(text) && (text.contains("://") || text.starts_with("urn:"))
}

impl std::fmt::Debug for Constraints {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut names = self.0.names();
        names.retain(|name| self.0.find(name).is_some_and(|it| !it.is_built_in()));
        f.debug_tuple("Constraints").field(&names).finish()
    }
}

impl Program {
    /// The same program with these constraints in place of any that it had. A saved program holds only
    /// their names, and a run that needs a missing one fails.
    #[must_use]
    pub fn with_constraints(&self, constraints: &Constraints) -> Self {
        let mut program = self.clone();
        program.constraints = constraints.0.clone();
        program
    }
}

#[cfg(feature = "compiler")]
impl super::Compiler {
    /// Lets the sources call these constraints, in place of any that were given before.
    #[must_use]
    pub fn constraints(mut self, constraints: &Constraints) -> Self {
        self.constraints = constraints.0.clone();
        self
    }
}
