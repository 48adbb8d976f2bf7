//! The constraints: what each is called, what it takes, and what it gives.

mod aggregate;
mod arithmetic;
mod compare;
mod datatype;
mod decimal;
mod graph;
mod moment;
mod n3;
mod number;
mod rdql;
mod solver;
mod table;
mod text;
mod xsd;

use std::sync::Arc;

pub(crate) use n3::{literal_node, node_literal};
pub(crate) use number::{Number, Operator};
pub(crate) use solver::Solver;
use table::BuiltIn;

use crate::base::error::Result;
use crate::base::term::{Name, Text};

/// Every built-in constraint is a row of one of these.
const TABLES: &[&[BuiltIn]] = &[
    compare::TABLE,
    arithmetic::TABLE,
    text::TABLE,
    aggregate::TABLE,
    graph::TABLE,
    datatype::TABLE,
    rdql::TABLE,
    n3::NODES,
    n3::MATH,
    n3::STRINGS,
    n3::TIMES,
    // One table a line.
];

/// The arguments that a constraint takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    /// How many arguments come before the result.
    pub(crate) inputs: std::ops::RangeInclusive<usize>,
    /// Whether a result follows the inputs.
    pub(crate) is_function: bool,
    pub(crate) takes: Takes,
    /// Whether the result may have a datatype or a language.
    pub(crate) may_tag: bool,
}

/// What the inputs of a constraint are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Texts,
    /// An E-variable, then texts.
    Children,
    /// Texts, or variables of any kind.
    Anything,
}

/// A constraint written in Rust by the host. It gets the inputs; a test gives any text if it holds.
pub(crate) type HostFunction =
    Arc<dyn Fn(&[Text]) -> std::result::Result<Option<Text>, String> + Send + Sync>;

/// The built-in constraints and the host's.
#[derive(Clone, Default)]
pub(crate) struct Registry {
    hosted: Vec<Arc<Hosted>>,
}

struct Hosted {
    name: Name,
    signature: Signature,
    function: HostFunction,
}

/// A constraint that has been looked up. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Operation(Definition);

#[derive(Clone)]
enum Definition {
    BuiltIn(&'static BuiltIn),
    Hosted(Arc<Hosted>),
}

fn built_ins() -> impl Iterator<Item = &'static BuiltIn> {
    TABLES.iter().copied().flatten()
}

impl Registry {
    /// Adds a constraint over texts, in place of an earlier one of the host's with this name.
    /// A built-in name keeps its meaning, since lowered clauses rely on it.
    pub(crate) fn register(&mut self, name: Name, signature: Signature, function: HostFunction) {
        self.hosted.retain(|hosted| hosted.name != name);
        self.hosted.push(Arc::new(Hosted { name, signature, function }));
    }

    pub(crate) fn find(&self, name: &str) -> Option<Operation> {
        let hosted = || self.hosted.iter().find(|hosted| &*hosted.name == name).cloned();
        let built_in = built_ins().find(|row| row.name == name);
        built_in
            .map(Definition::BuiltIn)
            .or_else(|| hosted().map(Definition::Hosted))
            .map(Operation)
    }

    /// For suggestions.
    pub(crate) fn names(&self) -> Vec<Name> {
        let hosted = self.hosted.iter().map(|hosted| hosted.name.clone());
        built_ins().map(|row| row.name.into()).chain(hosted).collect()
    }
}

impl Operation {
    pub(crate) fn signature(&self) -> Signature {
        match &self.0 {
            Definition::BuiltIn(row) => row.signature(),
            Definition::Hosted(hosted) => hosted.signature.clone(),
        }
    }

    /// Whether it is built in, and so may be solved ahead of time.
    pub(crate) fn is_built_in(&self) -> bool {
        matches!(self.0, Definition::BuiltIn(_))
    }

    /// Checks the inputs that are constants, such as a regular expression. The error has no place.
    pub(crate) fn check_constants(&self, inputs: &[Option<&Text>]) -> Result<()> {
        match self.0 {
            Definition::BuiltIn(BuiltIn { check: Some(check), .. }) => check(inputs),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests;
