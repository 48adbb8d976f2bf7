//! N3 rules, in which each blank node is a constant, a variable or a new node.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::catalogue::can_bind;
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
    /// An argument of a [`Block`].
    Formula(Arc<[Statement]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Statement {
    pub(super) subject: Expr,
    pub(super) predicate: Expr,
    pub(super) object: Expr,
    pub(super) span: Span,
}

pub(super) struct Rule {
    pub(super) head: Vec<Statement>,
    pub(super) body: Vec<Statement>,
    pub(super) span: Span,
    /// Whether it is written with `<=`.
    pub(super) is_backward: bool,
    pub(super) concludes: Concludes,
    /// Where each variable is first written.
    pub(super) places: HashMap<Name, Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Concludes {
    Triples,
    /// Triples that answer `log:query`, and stay out of the graph.
    Answers,
    False,
}

/// A call of a built-in that searches for formulas.
#[derive(Clone, Copy)]
pub(super) enum Block<'r> {
    /// The formula that is searched, unless it is the whole graph, and the pattern.
    Includes(Option<&'r [Statement]>, &'r [Statement]),
    NotIncludes(Option<&'r [Statement]>, &'r [Statement]),
    /// The member, the pattern and the list.
    CollectAll(&'r Expr, &'r [Statement], &'r Expr),
    ForAll(&'r [Statement], &'r [Statement]),
    IfThenElse(&'r [Statement], &'r [Statement], &'r [Statement]),
}

impl Rule {
    /// The variables of the conclusion, each once.
    pub(super) fn instance(&self) -> Vec<&Name> {
        let mut seen = HashSet::new();
        self.head.iter().flat_map(Statement::variables).filter(|name| seen.insert(*name)).collect()
    }
}

impl<'r> Block<'r> {
    /// Whether it only holds or fails.
    pub(super) fn is_test(&self) -> bool {
        matches!(self, Block::Includes(None, _) | Block::NotIncludes(..) | Block::ForAll(..))
    }

    /// The variables that it binds for the outside.
    pub(super) fn gives(self) -> Vec<&'r Name> {
        let of = |formula: &'r [Statement]| formula.iter().flat_map(Statement::gives);
        match self {
            Block::Includes(Some(_), pattern) => {
                pattern.iter().flat_map(Statement::variables).collect()
            }
            Block::CollectAll(.., list) => list.variables(),
            Block::IfThenElse(test, then, other) => {
                let first: HashSet<_> = of(test).chain(of(then)).collect();
                of(other).filter(|name| first.contains(name)).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The statements of a formula, and those of the formulas inside them.
pub(super) fn nested(formula: &[Statement]) -> Vec<&Statement> {
    let mut all: Vec<_> = formula.iter().collect();
    let mut next = 0;
    while let Some(&Statement { subject, object, .. }) = all.get(next).as_ref() {
        let arguments = if let Expr::List(members) = subject { &members[..] } else { &[] };
        all.extend(arguments.iter().chain([object]).filter_map(Expr::formula).flatten());
        next += 1;
    }
    all
}

impl Expr {
    pub(super) fn iri(&self) -> Option<&Name> {
        match self {
            Expr::Resource(iri) => Some(iri),
            _ => None,
        }
    }

    pub(super) fn formula(&self) -> Option<&[Statement]> {
        if let Expr::Formula(statements) = self { Some(statements) } else { None }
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
        match (&self.subject, self.list_part()) {
            (Expr::List(_), Some(part)) => Some(part.to_owned()),
            _ => built_in_name(self.predicate.iri()?),
        }
    }

    /// For `rdf:first` and `rdf:rest`, the built-in that does the same.
    pub(super) fn list_part(&self) -> Option<&'static str> {
        let parts = [(vocab::RDF_FIRST, "list:first"), (vocab::RDF_REST, "list:rest")];
        parts.into_iter().find(|part| self.predicate.is(part.0)).map(|part| part.1)
    }

    /// Likewise, if the list is a variable, and so may be in the graph or not.
    pub(super) fn cell_part(&self) -> Option<&'static str> {
        self.list_part().filter(|_| matches!(self.subject, Expr::Variable(_)))
    }

    pub(super) fn block(&self) -> Option<Block<'_>> {
        use Expr::Formula;
        Some(match (&self.subject, &self.object) {
            (scope, Formula(pattern)) if self.built_in()? == "log:includes" => {
                Block::Includes(scope.formula(), pattern)
            }
            (scope, Formula(pattern)) => Block::NotIncludes(scope.formula(), pattern),
            (Expr::List(arguments), _) => match &arguments[..] {
                [Formula(range), Formula(claim)] => Block::ForAll(range, claim),
                [Formula(test), Formula(then), Formula(other)] => {
                    Block::IfThenElse(test, then, other)
                }
                [member, Formula(pattern), list] => Block::CollectAll(member, pattern, list),
                _ => return None,
            },
            _ => return None,
        })
    }

    pub(super) fn terms(&self) -> [&Expr; 3] {
        [&self.subject, &self.predicate, &self.object]
    }

    /// Those in formulas are left out.
    pub(super) fn variables(&self) -> impl Iterator<Item = &Name> {
        self.terms().into_iter().flat_map(Expr::variables)
    }

    /// The variables that it can bind, if it stands in a body.
    pub(super) fn gives(&self) -> Vec<&Name> {
        match (self.block(), self.built_in()) {
            (Some(block), _) => block.gives(),
            (None, None) => self.variables().collect(),
            (None, Some(name)) => {
                let sides = [&self.subject, &self.object].into_iter().zip(can_bind(&name));
                sides.filter(|it| it.1).flat_map(|it| it.0.variables()).collect()
            }
        }
    }
}
