//! RDQL's `AND` clause to constraints.

use super::ast::{Expression, Operator, Shape, Value};
use super::lowering::Lowering;
use crate::base::clause::{Core, Object, Term};
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::limits::with_stack;
use crate::lang::At;

/// Collects the variables that `filter` compares or computes with in every case. Only a literal can
/// pass there, so they need not be objects of either kind.
pub(super) fn numeric_variables<'s>(filter: &Expression<'s>, found: &mut Vec<&'s str>) {
    let Shape::Operation(operator, operands) = &filter.shape else { return };
    let is_numeric = match operator {
        Operator::Function(_) => true,
        Operator::Compare(..) => operands.iter().any(is_number),
        Operator::And => false,
        _ => return,
    };
    for operand in operands {
        match operand.shape {
            Shape::Value(At { value: Value::Variable(name), .. }) if is_numeric => found.push(name),
            _ => numeric_variables(operand, found),
        }
    }
}

fn is_number(expression: &Expression<'_>) -> bool {
    matches!(
        expression.shape,
        Shape::Value(At { value: Value::Number(_), .. })
            | Shape::Operation(Operator::Function(_), _)
    )
}

fn is_unquoted(expression: &Expression<'_>) -> bool {
    is_number(expression)
        || matches!(expression.shape, Shape::Value(At { value: Value::Boolean(_), .. }))
}

impl<'s> Lowering<'s> {
    /// Adds what makes `filter` come out as `truth`. With a value of the wrong kind it is neither.
    pub(super) fn require(&mut self, filter: &Expression<'s>, truth: bool) -> Result<()> {
        let span = self.source.span(filter.at.clone());
        let (operator, operands) = match &filter.shape {
            Shape::Not(inner) => return with_stack(|| self.require(inner, !truth)),
            Shape::Operation(operator, operands) if !is_number(filter) => (*operator, operands),
            Shape::Value(At { value: Value::Boolean(_) | Value::Variable(_), .. }) => {
                let value = self.operand(filter)?;
                self.body.equate(Core::Str.name(), [value], &Term::plain(&truth.to_string()));
                return Ok(());
            }
            _ => return Err(Error::description("this is a value, not a condition").at(&span, "")),
        };
        let start = self.body.items.len();
        if let Operator::And | Operator::Or = operator {
            // One of several holds where it is not so that each fails.
            let needs_one = (operator == Operator::Or) == truth;
            for operand in operands {
                let own = self.body.items.len();
                with_stack(|| self.require(operand, truth))?;
                if needs_one {
                    self.body.negate_from(own);
                }
            }
            if needs_one {
                self.body.negate_from(start);
            }
            return Ok(());
        }
        let mut values = self.operands(operands)?;
        self.body.span = span.clone();
        match operator {
            Operator::Same(same) => {
                if operands.iter().any(is_unquoted) {
                    values = values
                        .into_iter()
                        .map(|it| self.body.apply(Core::Str.name(), [it]))
                        .collect();
                }
                self.body.test(
                    if same == truth { Core::Same.name() } else { Core::Different.name() },
                    values,
                );
            }
            Operator::Matches(matches) => {
                if let Some(regex) = Registry::default().find("Regex") {
                    let constants: Vec<_> = values.iter().map(Term::as_const).collect();
                    regex.check_constants(&constants).map_err(|error| error.at(&span, ""))?;
                }
                let own = self.body.items.len();
                self.body.test("Regex", values);
                if matches != truth {
                    self.body.negate_from(own);
                }
            }
            Operator::Compare(name, opposite) => {
                let name = if truth { name } else { opposite };
                if Core::named(name) == Some(Core::NotEqual) && operands.iter().any(is_number) {
                    for value in values.iter().filter(|value| value.as_var().is_some()) {
                        self.body.test("IsNumber", [value.clone()]);
                    }
                }
                self.body.test(name, values);
            }
            Operator::And | Operator::Or | Operator::Function(_) => {}
        }
        Ok(())
    }

    fn operands(&mut self, operands: &[Expression<'s>]) -> Result<Vec<Term>> {
        operands.iter().map(|operand| with_stack(|| self.operand(operand))).collect()
    }

    fn operand(&mut self, operand: &Expression<'s>) -> Result<Term> {
        let span = self.source.span(operand.at.clone());
        self.body.span = span.clone();
        match &operand.shape {
            Shape::Value(At { value: Value::Variable(name), .. }) => match self.bound.get(name) {
                Some(Object::Resource(term) | Object::Literal(term)) => Ok(term.clone()),
                Some(&Object::Any(var)) => Ok(self.body.apply("Value", [Term::Var(var)])),
                None => Err(self.in_no_pattern(name, &span)),
            },
            Shape::Value(At { value: Value::Name(word), .. }) if !word.contains(':') => {
                Err(Error::description(format!("`{word}` is not a value"))
                    .at(&span, "")
                    .help(format!("a variable is `?{word}`, and a text is `\"{word}\"`")))
            }
            Shape::Value(value) => self.constant(value).map(Term::Const),
            Shape::Operation(Operator::Function(name), operands) => {
                let inputs = self.operands(operands)?;
                self.body.span = span;
                Ok(self.body.apply(name, inputs))
            }
            _ => Err(Error::description("this is a condition, not a value")
                .at(&span, "")
                .help("join conditions with `&&` or `||`")),
        }
    }
}
