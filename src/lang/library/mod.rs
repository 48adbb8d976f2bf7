//! The built-in libraries: `rdfs`, `owl-rl` and `daml`.
//!
//! They are written in RDD. `demand.rdd` says how they keep to what a query needs.

mod clash;
mod noise;
#[cfg(feature = "compiler")]
mod sources;

use std::sync::Arc;

#[cfg(feature = "dataflow")]
pub(crate) use self::clash::contradictions;
pub(crate) use self::clash::{QUERY as CLASH_QUERY, inconsistencies};
pub(crate) use self::noise::{Noise, without_noise};
#[cfg(feature = "compiler")]
pub(crate) use self::sources::{add, extend};
use crate::base::clause::{Atom, Clause, Head, Helper, LIBRARY_SUFFIX, Need, Node, Origin, Term};
use crate::base::term::Name;

/// The name under which a relation of the libraries cannot meet one of a user's.
fn private_name(name: &str) -> Name {
    let is_shared = Need::ALL.iter().any(|need| need.name() == name);
    if is_shared { name.into() } else { [name, LIBRARY_SUFFIX].concat().into() }
}

/// Whether any of the clauses is from one of these libraries.
pub(crate) fn is_used(clauses: &[Arc<Clause>]) -> bool {
    clauses
        .iter()
        .rev()
        .any(|it| matches!(it.gives(), Some(Atom::Helper(it)) if it.name.ends_with(LIBRARY_SUFFIX)))
}

/// A unit clause of one of the libraries' relations.
fn fact(relation: &str, arguments: impl IntoIterator<Item = Term>) -> Clause {
    let arguments = arguments.into_iter().map(Node::Text).collect();
    let head = Head::Fact(Atom::Helper(Helper { name: private_name(relation), arguments }));
    let origin = Origin { library: true, ..Origin::default() };
    Clause { head, body: Vec::new(), variables: Vec::new(), origin }
}

/// The triple patterns of a clause that is no library's.
fn user_patterns(clause: &Clause) -> impl Iterator<Item = &crate::base::clause::Triple> {
    let atoms = if clause.origin.library { Vec::new() } else { clause.atoms() };
    atoms.into_iter().filter_map(|(atom, ..)| match atom {
        Atom::Triple(triple) => Some(triple),
        _ => None,
    })
}
