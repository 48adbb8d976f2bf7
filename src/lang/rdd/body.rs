//! A written body to core items.

use super::ast::{self, Opening};
use super::lowering::Lowering;
use super::source;
use crate::base::clause::{Aggregate, Atom, Goal, Item, Optional, Term, Var};
use crate::base::error::Result;
use crate::base::limits::with_stack;

/// An item whose inside, if that has variables of its own, is still to be read.
enum Draft<'w, 's> {
    Done(Item),
    /// An `xdd:SetOf` with its set, or an `xdd:Not`.
    Form(&'w ast::Element<'s>, Option<Var>),
    Not(&'w ast::Block<'s>),
    Optional(&'w ast::Block<'s>, Vec<Draft<'w, 's>>),
    /// With its source.
    In(&'w ast::Block<'s>, Term, Vec<Draft<'w, 's>>),
    Aggregate(&'w ast::Block<'s>, &'w ast::Call<'s>, Box<Aggregate>),
}

impl<'s> Lowering<'_, 's> {
    /// Blocks come last, because what stands outside them decides which of their variables are local.
    pub(super) fn body(&mut self, written: &[ast::Item<'s>]) -> Result<Vec<Item>> {
        let drafts = self.drafts(written)?;
        self.completed(drafts)
    }

    fn drafts<'w>(&mut self, written: &'w [ast::Item<'s>]) -> Result<Vec<Draft<'w, 's>>> {
        let mut drafts = Vec::new();
        for item in written {
            match item {
                ast::Item::Element(form) if form.is("xdd:Not") || form.is("xdd:SetOf") => {
                    let set = form.is("xdd:SetOf").then(|| self.set_variable(form)).transpose()?;
                    drafts.push(Draft::Form(form, set));
                }
                ast::Item::Element(element) if self.is_graph_notation(element)? => {
                    drafts.extend(self.graph_items(element)?.into_iter().map(Draft::Done));
                }
                ast::Item::Element(element) => {
                    let node = self.pattern_of(element)?;
                    self.parsed.seen.element_pattern(
                        &node,
                        &self.names.span(&element.at),
                        self.graph,
                    );
                    drafts
                        .push(Draft::Done(self.item(Goal::Atom(Atom::Element(node)), &element.at)));
                }
                ast::Item::Call(call) => {
                    let goal = match self.private_relation(call)? {
                        Some(atom) => Goal::Atom(atom),
                        None => Goal::Constraint(self.constraint(call)?),
                    };
                    drafts.push(Draft::Done(self.item(goal, &call.at)));
                }
                ast::Item::Block(block) => drafts.push(self.draft(block)?),
            }
        }
        Ok(drafts)
    }

    fn draft<'w>(&mut self, block: &'w ast::Block<'s>) -> Result<Draft<'w, 's>> {
        Ok(match &block.opening {
            Opening::Not => {
                self.refuse_modifiers(&block.modifiers, "`not`")?;
                Draft::Not(block)
            }
            Opening::Optional => {
                self.refuse_modifiers(&block.modifiers, "`optional`")?;
                Draft::Optional(block, with_stack(|| self.drafts(&block.body))?)
            }
            Opening::In(source) => {
                self.refuse_modifiers(&block.modifiers, "`in`")?;
                let (source, finders) = self.source(source)?;
                let inner = with_stack(|| self.drafts(&block.body))?;
                Draft::In(
                    block,
                    source,
                    finders.into_iter().map(Draft::Done).chain(inner).collect(),
                )
            }
            Opening::Aggregate(result, call) => Draft::Aggregate(
                block,
                call,
                Box::new(self.aggregate_outside(result, call, block)?),
            ),
        })
    }

    fn completed(&mut self, drafts: Vec<Draft<'_, 's>>) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        for draft in drafts {
            items.extend(with_stack(|| self.complete(draft))?);
        }
        Ok(items)
    }

    fn complete(&mut self, draft: Draft<'_, 's>) -> Result<Vec<Item>> {
        let (goal, at) = match draft {
            Draft::Done(item) => return Ok(vec![item]),
            Draft::In(block, source, inner) => {
                return source::confined(
                    self.completed(inner)?,
                    &source,
                    &self.names.span(&block.at),
                );
            }
            Draft::Optional(block, inner) => (
                Goal::Optional(Optional { gives: Vec::new(), body: self.completed(inner)? }),
                &block.at,
            ),
            Draft::Form(form, Some(set)) => (
                Goal::SetOf(self.inside(|this| this.within(form, |this| this.set_of(form, set)))?),
                &form.at,
            ),
            Draft::Form(form, None) => {
                (Goal::Not(self.inside(|this| this.inner_body(form))?), &form.at)
            }
            Draft::Not(block) => {
                (Goal::Not(self.inside(|this| this.body(&block.body))?), &block.at)
            }
            Draft::Aggregate(block, call, outside) => {
                (self.inside(|this| this.aggregate(*outside, call, block))?, &block.at)
            }
        };
        Ok(vec![self.item(goal, at)])
    }

    /// Runs `work` in a scope of its own.
    pub(super) fn inside<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scopes.enter();
        let done = work(self);
        self.scopes.leave();
        done
    }
}
