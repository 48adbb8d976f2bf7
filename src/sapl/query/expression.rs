//! Expressions, as programs for a stack of values.

use smallvec::SmallVec;

use super::functions::Function;
use crate::base::error::{Error, Result};
use crate::base::term::Tag;
use crate::sapl::graph::{Node, Store};
use crate::sapl::text::{Fault, expression_tokens, spelling};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/sapl_expression.rs"
);

/// What the parser gives, in postfix order.
pub(crate) enum Written<'a> {
    Variable(&'a str),
    /// A number or a truth value.
    Constant(&'a str),
    Literal(&'a str, Tag<&'a str>),
    Iri(&'a str),
    /// The name of a constraint.
    Operator(&'static str),
    /// A function's name, and how many arguments it has.
    Call(&'a str, usize),
}

pub(super) struct Expression {
    code: Vec<Instruction>,
    /// The inputs, in the order in which [`Self::evaluate`] takes their values.
    pub(super) variables: Vec<Node>,
}

enum Instruction {
    Input(usize),
    Push(Node),
    Call(Function, usize),
}

impl Expression {
    /// The error has no place.
    pub(super) fn parse(literal: Node, store: &mut Store) -> Result<Self> {
        let text = store.lexical(literal).to_owned();
        let mut written = Vec::new();
        grammar::SumParser::new().parse(&mut written, expression_tokens(&text)).map_err(
            |error| {
                let Fault { message, at } = Fault::of(error, &text);
                let position = text[..at.start].chars().count() + 1;
                Error::description(format!("at character {position} of this expression: {message}"))
            },
        )?;
        let mut expression = Self { code: Vec::new(), variables: Vec::new() };
        for part in written {
            let instruction = expression.instruction(part, store)?;
            expression.code.push(instruction);
        }
        Ok(expression)
    }

    fn instruction(&mut self, written: Written<'_>, store: &mut Store) -> Result<Instruction> {
        let unescape = |text| spelling::unescape(text).map_err(Error::description);
        Ok(match written {
            Written::Variable(name) => {
                self.variables.push(store.variable(name));
                Instruction::Input(self.variables.len() - 1)
            }
            Written::Constant(word) => {
                Instruction::Push(store.literal(word, spelling::word_tag(word)))
            }
            Written::Literal(text, Tag::Datatype(datatype)) => Instruction::Push(
                store.literal(&unescape(text)?, Tag::Datatype(&unescape(datatype)?)),
            ),
            Written::Literal(text, tag) => Instruction::Push(store.literal(&unescape(text)?, tag)),
            Written::Iri(iri) => {
                Instruction::Push(store.resource(&spelling::absolute(&unescape(iri)?)))
            }
            Written::Operator(name) => Instruction::Call(Function::Constraint(name), 2),
            Written::Call(name, count) => Instruction::Call(Function::find(name, count)?, count),
        })
    }

    /// None if an input is unbound or of the wrong kind, and for a division by zero.
    pub(super) fn evaluate(&self, inputs: &[Node], store: &mut Store) -> Result<Option<Node>> {
        if inputs.contains(&Node::ANY) {
            return Ok(None);
        }
        let mut stack = SmallVec::<[Node; 8]>::new();
        for instruction in &self.code {
            let value = match *instruction {
                Instruction::Input(at) => inputs[at],
                Instruction::Push(constant) => constant,
                Instruction::Call(function, count) => {
                    let first = stack.len() - count;
                    let Some(value) = function.call(&stack[first..], store)? else {
                        return Ok(None);
                    };
                    stack.truncate(first);
                    value
                }
            };
            stack.push(value);
        }
        Ok(stack.pop())
    }
}
