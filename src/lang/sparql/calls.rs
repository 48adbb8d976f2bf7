//! What the grammar makes of operators and calls.

use std::ops::RangeInclusive;

use super::ast::{Aggregate, Expression, Group, Kind, Term};
use super::lexer::Token;
use super::reader::{Arguments, LONGEST_CHAIN, Reader, too_long};
use crate::base::clause::{Fold, SetFunction};
use crate::base::error::Result;
use crate::base::expression;
use crate::base::term::Name;
use crate::lang::{At, Place};

/// How many arguments a query gives a function.
fn arity(name: &str) -> Option<RangeInclusive<usize>> {
    match name {
        "NOW" | "RAND" | "UUID" | "STRUUID" => Some(0..=0),
        "BNODE" => Some(0..=1),
        "IRI" => Some(1..=1),
        _ => expression::arity(name),
    }
}

fn set_function(name: &str, arguments: &Arguments) -> Option<SetFunction> {
    Some(match name {
        "COUNT" if arguments.list.is_none() => SetFunction::CountAll,
        "COUNT" => SetFunction::Count,
        "SAMPLE" => SetFunction::Sample,
        "GROUP_CONCAT" => SetFunction::Concat(arguments.separator.as_deref().unwrap_or(" ").into()),
        _ => SetFunction::Fold(
            Fold::ALL.into_iter().find(|it| it.keyword().eq_ignore_ascii_case(name))?,
        ),
    })
}

impl Reader<'_> {
    fn expression(&self, kind: Kind, at: Place) -> Result<Expression> {
        let depth = 1 + match &kind {
            Kind::Call(_, parts) | Kind::Extension(_, parts) => {
                parts.iter().map(|it| it.depth).max().unwrap_or(0)
            }
            Kind::Aggregate(it) => it.argument.as_ref().map_or(0, |it| it.depth),
            Kind::Term(_) | Kind::Exists(_) => 0,
        };
        if depth > LONGEST_CHAIN {
            Err(too_long(self.source, at))
        } else {
            Ok(Expression { kind, at, depth })
        }
    }

    pub(super) fn operation(
        &self,
        name: &str,
        operands: Vec<Expression>,
        at: Place,
    ) -> Result<Expression> {
        self.expression(Kind::Call(name.into(), operands), at)
    }

    pub(super) fn infix(&self, a: Expression, sign: &str, b: Expression) -> Result<Expression> {
        let at = a.at.start..b.at.end;
        self.operation(sign, vec![a, b], at)
    }

    pub(super) fn connected(
        &self,
        sign: &str,
        At { mut value, at }: At<Vec<Expression>>,
    ) -> Result<Expression> {
        if value.len() == 1 { Ok(value.remove(0)) } else { self.operation(sign, value, at) }
    }

    fn negated_if(&self, is_negated: bool, inner: Expression) -> Result<Expression> {
        let at = inner.at.clone();
        if is_negated { self.operation("!", vec![inner], at) } else { Ok(inner) }
    }

    pub(super) fn membership(
        &self,
        value: Expression,
        not: Option<Token<'_>>,
        list: At<Vec<Expression>>,
    ) -> Result<Expression> {
        let at = value.at.start..list.at.end;
        self.negated_if(
            not.is_some(),
            self.operation("IN", [value].into_iter().chain(list.value).collect(), at)?,
        )
    }

    pub(super) fn exists(&self, is_negated: bool, group: Group, at: Place) -> Result<Expression> {
        self.negated_if(is_negated, self.expression(Kind::Exists(group), at)?)
    }

    pub(super) fn extension(
        &self,
        iri: At<Name>,
        arguments: Arguments,
        end: usize,
    ) -> Result<Expression> {
        match arguments {
            Arguments { distinct: false, list: Some(list), separator: None } => {
                self.expression(Kind::Extension(iri.value, list), iri.at.start..end)
            }
            _ => Err(self.error("only the built-in aggregates are supported", iri.at)),
        }
    }

    pub(super) fn built_in(
        &self,
        word: At<&str>,
        arguments: Arguments,
        end: usize,
    ) -> Result<Expression> {
        let (name, at) = (word.value.to_ascii_uppercase(), word.at.start..end);
        let name = match &*name {
            "URI" => "IRI",
            "ISURI" => "ISIRI",
            other => other,
        };
        let function = set_function(name, &arguments);
        let Some(arity) = function.as_ref().map(|_| 1..=1).or_else(|| arity(name)) else {
            return Err(super::words::unknown_word(word.value, &self.source.span(word.at)));
        };
        let fault = match &arguments {
            Arguments { separator: Some(_), .. } if name != "GROUP_CONCAT" => {
                Some("takes no separator".into())
            }
            Arguments { distinct: true, .. } if function.is_none() => {
                Some("is no aggregate, and takes no `DISTINCT`".into())
            }
            Arguments { list: None, .. } if name != "COUNT" => Some("cannot take `*`".into()),
            Arguments { list: Some(list), .. } if !arity.contains(&list.len()) => {
                Some(takes(&arity))
            }
            Arguments { list: Some(list), .. }
                if name == "BOUND" && list[0].variable().is_none() =>
            {
                Some("takes a variable".into())
            }
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(self.error(format!("`{}` {fault}", word.value), at));
        }
        let mut list = arguments.list.unwrap_or_default();
        if name == "IRI" {
            let base = Term::Literal(crate::base::term::Text::plain(self.base.as_str()));
            list.push(self.expression(Kind::Term(base), at.clone())?);
        }
        match function {
            Some(function) => {
                let aggregate =
                    Aggregate { function, distinct: arguments.distinct, argument: list.pop() };
                self.expression(Kind::Aggregate(Box::new(aggregate)), at)
            }
            None => self.operation(name, list, at),
        }
    }
}

pub(super) fn takes(arity: &RangeInclusive<usize>) -> String {
    match (arity.start(), arity.end()) {
        (1, 1) => "takes 1 argument".into(),
        (least, most) if least == most => format!("takes {least} arguments"),
        (least, most) => format!("takes {least} or {most} arguments"),
    }
}
