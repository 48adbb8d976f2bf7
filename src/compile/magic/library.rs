//! What the built-in libraries are told about a query.
//!
//! Their rules range over all predicates, where magic atoms would only add work. Instead they read a few
//! relations of fixed names, and derive their costly triples only as far as those ask.

use crate::base::clause::{Atom, Helper, Need, Node, Object, Term, Triple};
use crate::base::term::vocab;

/// The fact that asks the libraries for all triples that could match `pattern`.
pub(super) fn need(pattern: &Triple, is_known: impl Fn(&Term) -> bool) -> Atom {
    let known = |term: &Term| is_known(term).then(|| term.clone());
    let object = match &pattern.object {
        Object::Resource(object) => known(object),
        _ => None,
    };
    // One class is far cheaper to serve than all the types of many individuals.
    let is_of_class =
        pattern.predicate.is(vocab::RDF_TYPE) && matches!(object, Some(Term::Const(_)));
    let subject =
        known(&pattern.subject).filter(|subject| !is_of_class || subject.as_const().is_some());
    let (need, terms) = match (subject, known(&pattern.predicate), object) {
        (Some(subject), Some(predicate), _) => (Need::Subject, vec![subject, predicate]),
        (None, Some(predicate), Some(object)) => (Need::Object, vec![predicate, object]),
        (None, Some(predicate), None) => (Need::Predicate, vec![predicate]),
        (Some(subject), None, _) => (Need::About, vec![subject]),
        (None, None, _) => (Need::All, vec![]),
    };
    Helper::atom(need.name(), terms.into_iter().map(Node::Text).collect())
}
