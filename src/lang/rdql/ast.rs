//! An RDQL query as it is written.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::source::Source;
use crate::lang::{At, MAX_NESTING, Place, too_deep};

pub(crate) struct Query<'s> {
    /// None for `*`.
    pub(crate) select: Option<Vec<At<&'s str>>>,
    pub(crate) from: Vec<At<String>>,
    pub(crate) patterns: Vec<At<Pattern<'s>>>,
    pub(crate) filters: Vec<Expression<'s>>,
    /// Prefixes and their namespaces.
    pub(crate) using: Vec<(String, String)>,
}

/// A subject, a predicate and an object.
pub(crate) type Pattern<'s> = [At<Value<'s>>; 3];

pub(crate) enum Value<'s> {
    Variable(&'s str),
    Number(&'s str),
    Boolean(bool),
    /// A text, its language and its datatype.
    Literal(String, Option<&'s str>, Option<Box<At<Value<'s>>>>),
    /// What stands between angle brackets, which may start with a prefix.
    Iri(String),
    /// A prefixed name or a bare word.
    Name(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    /// `eq`, or else `ne`.
    Same(bool),
    /// `=~`, or else `!~`.
    Matches(bool),
    /// A constraint, and the one that is its opposite.
    Compare(&'static str, &'static str),
    Function(&'static str),
}

pub(crate) struct Expression<'s> {
    pub(crate) shape: Shape<'s>,
    pub(crate) at: Place,
    depth: usize,
}

pub(crate) enum Shape<'s> {
    Value(At<Value<'s>>),
    Not(Box<Expression<'s>>),
    /// Two operands; `||` and `&&` may have more, so that long chains stay shallow.
    Operation(Operator, Vec<Expression<'s>>),
}

impl<'s> Expression<'s> {
    pub(crate) fn new(shape: Shape<'s>, at: Place, source: &Arc<Source>) -> Result<Self> {
        let below = match &shape {
            Shape::Value(_) => 0,
            Shape::Not(inner) => inner.depth,
            Shape::Operation(_, operands) => operands.iter().map(|it| it.depth).max().unwrap_or(0),
        };
        Self { shape, at, depth: below + 1 }.within_bound(source)
    }

    pub(crate) fn binary(
        mut left: Self,
        operator: Operator,
        right: Self,
        source: &Arc<Source>,
    ) -> Result<Self> {
        let at = left.at.start..right.at.end;
        match &mut left.shape {
            Shape::Operation(chain @ (Operator::Or | Operator::And), operands)
                if *chain == operator =>
            {
                let depth = left.depth.max(right.depth + 1);
                operands.push(right);
                Self { shape: left.shape, at, depth }.within_bound(source)
            }
            _ => Self::new(Shape::Operation(operator, vec![left, right]), at, source),
        }
    }

    fn within_bound(self, source: &Arc<Source>) -> Result<Self> {
        if self.depth > MAX_NESTING { Err(too_deep(&source.span(self.at))) } else { Ok(self) }
    }
}

impl<'s> From<At<Value<'s>>> for Expression<'s> {
    fn from(value: At<Value<'s>>) -> Self {
        Self { at: value.at.clone(), shape: Shape::Value(value), depth: 0 }
    }
}
