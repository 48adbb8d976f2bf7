//! `MIN`, `MAX` and `SAMPLE` of a variable, which choose one of its terms as it was written.
//!
//! `spareval` would give a literal back in its standard spelling, which is another term and joins with
//! nothing. So the literal passes through it sealed, under a datatype that it does not know.

use oxrdf::{Literal, NamedNode, Term};
use spareval::{AggregateFunctionAccumulator, QueryEvaluator};
use spargebra::algebra::{AggregateFunction, Expression, Function};

use super::order::sort_key;

// No query can spell these names or a sealed datatype, since they are no IRIs.
const SEAL: &str = " seal";
const MIN: &str = " min";
const MAX: &str = " max";
const MARK: char = ' ';

/// Makes such an aggregate keep the spelling, and leaves any other as it is.
pub(super) fn keep_spelling(aggregate: &mut AggregateFunction, argument: &mut Expression) {
    let Expression::Variable(_) = argument else { return };
    let custom = |name| AggregateFunction::Custom(NamedNode::new_unchecked(name));
    match aggregate {
        AggregateFunction::Min => *aggregate = custom(MIN),
        AggregateFunction::Max => *aggregate = custom(MAX),
        AggregateFunction::Sample => {}
        _ => return,
    }
    let parts = [Function::Str, Function::Datatype]
        .map(|part| Expression::FunctionCall(part, vec![argument.clone()]));
    let sealed =
        Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(SEAL)), parts.into());
    *argument = Expression::Coalesce(vec![sealed, argument.clone()]);
}

/// Whether it is a function that only [`keep_spelling`] calls.
pub(super) fn is_own(function: &NamedNode) -> bool {
    function.as_str() == SEAL
}

/// Adds the functions that [`keep_spelling`] calls.
pub(super) fn register(evaluator: QueryEvaluator) -> QueryEvaluator {
    let evaluator = evaluator.with_custom_function(NamedNode::new_unchecked(SEAL), seal);
    [(MIN, false), (MAX, true)].into_iter().fold(evaluator, |evaluator, (name, is_max)| {
        evaluator.with_custom_aggregate_function(NamedNode::new_unchecked(name), move || {
            Box::new(Extreme { is_max, best: None })
        })
    })
}

/// From a text and a datatype. Strings, with or without a language, have only one spelling.
fn seal(arguments: &[Term]) -> Option<Term> {
    let [Term::Literal(text), Term::NamedNode(datatype)] = arguments else { return None };
    let strings = [oxrdf::vocab::xsd::STRING, oxrdf::vocab::rdf::LANG_STRING];
    (!strings.contains(&datatype.as_ref())).then(|| {
        let sealed = NamedNode::new_unchecked(format!("{MARK}{}", datatype.as_str()));
        Literal::new_typed_literal(text.value(), sealed).into()
    })
}

/// The literal that was sealed, or else the term itself.
pub(super) fn unsealed(term: Term) -> Term {
    if let Term::Literal(literal) = &term
        && let Some(datatype) = literal.datatype().as_str().strip_prefix(MARK)
    {
        return Literal::new_typed_literal(literal.value(), NamedNode::new_unchecked(datatype))
            .into();
    }
    term
}

/// The first or the last term in the order of `ORDER BY`.
struct Extreme {
    is_max: bool,
    best: Option<(String, Term)>,
}

impl AggregateFunctionAccumulator for Extreme {
    fn accumulate(&mut self, term: Term) {
        let key = sort_key(&unsealed(term.clone()));
        if self
            .best
            .as_ref()
            .is_none_or(|(best, _)| if self.is_max { key > *best } else { key < *best })
        {
            self.best = Some((key, term));
        }
    }

    fn finish(&mut self) -> Option<Term> {
        self.best.take().map(|(_, term)| term)
    }
}
