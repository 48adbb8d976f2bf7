//! What the rules name, looked up for one run.

use std::sync::Arc;

use super::pattern::Resolved;
use super::rules::{Arg, Block, Call, Rules};
use crate::base::clause::Kind;
use crate::base::constraint::{Operation, Registry, Takes};
use crate::base::error::{Error, Result};
use crate::base::term::{Id, Terms};

pub(super) struct Linked {
    pub(super) rules: Arc<Rules>,
    pub(super) constants: Vec<Id>,
    pub(super) operations: Vec<Operation>,
    pub(super) patterns: Vec<Resolved>,
}

impl Linked {
    pub(super) fn new(rules: &Arc<Rules>, registry: &Registry, terms: &mut Terms) -> Result<Self> {
        Ok(Self {
            rules: rules.clone(),
            constants: rules.constants.iter().map(|text| terms.intern_text(text)).collect(),
            operations: rules
                .constraints
                .iter()
                .map(|call| operation(call, registry))
                .collect::<Result<_>>()?,
            patterns: rules
                .templates
                .iter()
                .map(|template| Resolved::new(template, terms))
                .collect(),
        })
    }

    pub(super) fn constant(&self, arg: Arg) -> Option<Id> {
        match arg {
            Arg::Var(_) => None,
            Arg::Text(text) => Some(self.constants[text]),
            Arg::Literal(text) => Some(self.constants[text].to_literal()),
        }
    }

    /// A block's limit, offset or separator. `fixed` gives the values of its question by column.
    pub(super) fn setting(
        &self,
        block: &Block,
        arg: Arg,
        fixed: impl Fn(usize) -> Id,
    ) -> Option<Id> {
        block.fixed.iter().position(|&var| arg == Arg::Var(var)).map(fixed).or(self.constant(arg))
    }
}

/// A program may have been compiled with other constraints than this run has.
fn operation(call: &Call, registry: &Registry) -> Result<Operation> {
    let name = &call.name;
    let Some(operation) = registry.find(name) else {
        return Err(Error::description(format!("the constraint `{name}` is not registered"))
            .at(&call.span, "called here")
            .help("the program that embeds this one must register it before running"));
    };
    let signature = operation.signature();
    let sorts_fit = call.inputs_are_texts.iter().enumerate().all(|(position, &is_text)| {
        match signature.takes {
            Takes::Texts => is_text,
            Takes::Children => is_text == (position > 0),
            Takes::Anything => true,
        }
    });
    if sorts_fit
        && signature.inputs.contains(&call.inputs_are_texts.len())
        && signature.is_function == call.has_result
        && signature.gives == call.gives.unwrap_or(Kind::S)
    {
        Ok(operation)
    } else {
        Err(Error::description(format!("the constraint `{name}` takes other arguments"))
            .at(&call.span, "called here"))
    }
}
