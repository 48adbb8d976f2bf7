//! N3 rules, with their lists and formulas put back together.

use std::sync::Arc;

use crate::base::source::Span;
use crate::base::term::{Id, Name, Text, vocab};

pub(super) const SWAP: &str = "http://www.w3.org/2000/10/swap/";

/// Where other reasoners keep built-ins of their own.
const OTHER_BUILT_INS: [&str; 3] = [
    "http://eulersharp.sourceforge.net/2003/03swap/log-rules#",
    "http://www.w3.org/2007/rif-builtin-function#",
    "http://www.w3.org/2007/rif-builtin-predicate#",
];

const BUILT_IN_MODULES: [&str; 8] =
    ["math", "string", "list", "log", "time", "crypto", "graph", "os"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expr {
    /// An IRI, or a blank node outside rules.
    Resource(Name),
    Literal(Text),
    /// `?name`, or a blank node in a body.
    Variable(Name),
    /// A blank node in a head.
    New(Name),
    List(Arc<[Expr]>),
    /// What `log:notIncludes` denies.
    Formula(Arc<[Statement]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Statement {
    pub(super) subject: Expr,
    pub(super) predicate: Expr,
    pub(super) object: Expr,
    pub(super) span: Span,
}

/// With an empty body, facts.
pub(super) struct Rule {
    pub(super) head: Vec<Statement>,
    pub(super) body: Vec<Statement>,
    pub(super) span: Span,
    /// Whether it is written with `<=`.
    pub(super) is_backward: bool,
    pub(super) library: bool,
}

impl Expr {
    pub(super) fn iri(&self) -> Option<&Name> {
        match self {
            Expr::Resource(iri) => Some(iri),
            _ => None,
        }
    }

    pub(super) fn is(&self, known: Id) -> bool {
        self.iri().is_some_and(|iri| &**iri == vocab::iri(known))
    }

    /// The variables, those in lists included.
    pub(super) fn variables(&self) -> Vec<&Name> {
        match self {
            Expr::Variable(name) => vec![name],
            Expr::List(members) => members.iter().flat_map(Expr::variables).collect(),
            _ => Vec::new(),
        }
    }
}

/// The usual short name of a built-in, such as `math:sum`; the IRI if it has none.
pub(super) fn built_in_name(iri: &str) -> Option<String> {
    match iri.strip_prefix(SWAP).and_then(|rest| rest.split_once('#')) {
        // Rules state and match it like any property.
        Some(("log", "outputString")) => None,
        Some((module, local)) => {
            BUILT_IN_MODULES.contains(&module).then(|| format!("{module}:{local}"))
        }
        None => OTHER_BUILT_INS.iter().any(|it| iri.starts_with(it)).then(|| format!("<{iri}>")),
    }
}

impl Statement {
    /// The built-in that this calls, if it stands in a body.
    pub(super) fn built_in(&self) -> Option<String> {
        match self.subject {
            Expr::List(_) if self.predicate.is(vocab::RDF_FIRST) => Some("list:first".to_owned()),
            Expr::List(_) if self.predicate.is(vocab::RDF_REST) => Some("list:rest".to_owned()),
            _ => built_in_name(self.predicate.iri()?),
        }
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &Name> {
        [&self.subject, &self.predicate, &self.object].into_iter().flat_map(Expr::variables)
    }
}

/// The rules that have been read, and not yet lowered.
#[derive(Default)]
pub(crate) struct Rules(pub(super) Vec<Rule>);
