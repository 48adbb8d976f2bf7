//! What stands around a pattern in its query.

use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

pub(super) fn places(triple: &TriplePattern) -> [TermPattern; 3] {
    [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()]
}

/// What is known of the solutions that a pattern is going to meet.
#[derive(Clone, Default)]
pub(super) struct Around {
    /// Triples that all of them match, and that are evaluated first.
    before: Vec<TriplePattern>,
    /// Triples that they match, in the same group.
    beside: Vec<TriplePattern>,
    /// The variables that an `EXISTS` is given.
    pub(super) given: Vec<TermPattern>,
}

/// Adds the triples that every solution of `pattern` matches.
fn required(mut pattern: &GraphPattern, found: &mut Vec<TriplePattern>) {
    loop {
        pattern = match pattern {
            GraphPattern::Bgp { patterns } => return found.extend(patterns.iter().cloned()),
            GraphPattern::Join { left, right } => {
                required(right, found);
                left
            }
            GraphPattern::LeftJoin { left, .. } | GraphPattern::Minus { left, .. } => left,
            GraphPattern::Filter { inner, .. } | GraphPattern::Extend { inner, .. } => inner,
            _ => return,
        }
    }
}

pub(super) fn is_open(term: &TermPattern) -> bool {
    matches!(term, TermPattern::Variable(_) | TermPattern::BlankNode(_))
}

impl Around {
    /// For what is evaluated on each solution of `first`.
    pub(super) fn after(&self, first: &GraphPattern) -> Self {
        let mut after = self.apart();
        required(first, &mut after.before);
        after
    }

    /// For what is joined with `other`.
    pub(super) fn with(&self, other: &GraphPattern) -> Self {
        let mut with = self.clone();
        required(other, &mut with.beside);
        with
    }

    /// For an expression over the solutions of `inner`.
    pub(super) fn over(&self, inner: &GraphPattern) -> Self {
        let mut over = self.after(inner);
        inner.on_in_scope_variable(|variable| over.given.push(variable.clone().into()));
        over
    }

    /// For a subquery or a group, whose result depends on all of its rows.
    pub(super) fn apart(&self) -> Self {
        Self { given: self.given.clone(), ..Self::default() }
    }

    /// Whether a triple nearby lists the values of one of the two that can matter.
    pub(super) fn lists_either(&self, ends: [&TermPattern; 2]) -> bool {
        let mut nearby = self.before.iter().chain(&self.beside);
        nearby.any(|triple| ends.contains(&&triple.subject) || ends.contains(&&triple.object))
    }

    /// The triples from before that pick out few values for one of `columns`. As part of a table's
    /// clause they bring it their demand, and leave out only rows that would meet nothing.
    pub(super) fn narrowing(&self, columns: &[TermPattern]) -> Vec<TriplePattern> {
        let selects = |triple: &TriplePattern| {
            let is_type = triple.predicate == oxrdf::vocab::rdf::TYPE.into_owned().into();
            !is_open(&triple.subject) || (!is_open(&triple.object) && !is_type)
        };
        let shares = |triple: &TriplePattern| places(triple).iter().any(|it| columns.contains(it));
        self.before.iter().filter(|triple| selects(triple) && shares(triple)).cloned().collect()
    }
}
