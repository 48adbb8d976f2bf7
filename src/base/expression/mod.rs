//! SPARQL's expressions over RDF terms.
//!
//! An expression is the first input of a constraint, as text: `(< (/ ?1 2) (STRLEN ?2))`. It is solved in
//! one step, so that no value but its result is stored. `docs/internals/format.md` has the notation.

mod functions;

mod notation;
mod operators;
mod scope;
mod strings;
mod value;

#[cfg(feature = "sparql")]
pub(crate) use self::notation::{push_iri, push_literal};
use self::scope::{Function, Node, Scope, Stop};
pub(crate) use self::value::NEW_BLANK;
use self::value::Value;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::term::{Id, Terms};
use crate::base::value::Readings;

/// Stack for each level of an expression, enough for an unoptimised build.
const FRAME: usize = 12 << 10;

/// An expression that is ready to be evaluated.
pub(crate) struct Expression {
    root: Node,
    depth: usize,
}

/// The functions that a query calls by name, and the operators.
fn functions() -> impl Iterator<Item = &'static Function> {
    [operators::TABLE, functions::TABLE, strings::TABLE].into_iter().flatten()
}

/// How many arguments a function takes in the notation.
#[cfg(feature = "sparql")]
pub(crate) fn arity(name: &str) -> Option<std::ops::RangeInclusive<usize>> {
    functions().find(|it| it.name == name).map(|it| it.arity.clone())
}

impl Expression {
    /// The error has no place.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        notation::parse(text, &|name| functions().find(|it| it.name == name))
            .map(|(root, depth)| Self { root, depth })
    }

    /// Whether its effective boolean value is true.
    #[inline]
    pub(crate) fn holds(
        &self,
        inputs: &[Id],
        readings: &mut Readings,
        terms: &Terms,
        limits: &Limits,
    ) -> Result<bool> {
        let mut scope = Scope { inputs, readings, terms, limits };
        Ok(Stop::caught(self.with_room(|| scope.truth(&self.root)))?.unwrap_or(false))
    }

    /// Its value; none where SPARQL has an error.
    pub(crate) fn value(
        &self,
        inputs: &[Id],
        readings: &mut Readings,
        terms: &mut Terms,
        limits: &Limits,
    ) -> Result<Option<Id>> {
        let mut scope = Scope { inputs, readings, terms, limits };
        let value = self.with_room(|| scope.term(&self.root).map(Value::into_owned));
        Stop::caught(value)?.map(|value| value.intern(terms, limits)).transpose()
    }

    #[inline]
    fn with_room<T>(&self, work: impl FnOnce() -> T) -> T {
        match self.depth {
            ..8 => work(),
            depth => stacker::maybe_grow((depth + 16) * FRAME, (depth + 64) * FRAME, work),
        }
    }
}
