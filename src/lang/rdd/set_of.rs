//! The parts of `xdd:SetOf` and `xdd:Not`.

use super::ast;
use super::ast::Child;
use super::element::Role;
use super::lowering::Lowering;
use crate::base::clause::{Item, Kind, Node, SetOf, Var};
use crate::base::error::Result;

/// The three parts of an `xdd:SetOf`.
struct SetOfParts<'a, 's> {
    pub(super) set: &'a ast::Element<'s>,
    constructor: &'a ast::Element<'s>,
    pub(super) pattern: &'a ast::Element<'s>,
}

impl<'a, 's> Lowering<'a, 's> {
    pub(super) fn inner_body(&mut self, block: &ast::Element<'s>) -> Result<Vec<Item>> {
        self.no_attributes(block)?;
        if block.body().is_empty() {
            return Err(self.error("this body is empty", &block.at, "expected a pattern inside"));
        }
        self.within(block, |this| this.body(block.body()))
    }

    fn set_of_parts<'e>(&self, block: &'e ast::Element<'s>) -> Result<SetOfParts<'e, 's>> {
        const PARTS: [&str; 3] = ["xdd:Set", "xdd:Constructor", "xdd:Pattern"];
        const SHAPE: &str =
            "`xdd:SetOf` holds one each of `xdd:Set`, `xdd:Constructor` and `xdd:Pattern`";
        self.no_attributes(block)?;
        let mut parts = [None; 3];
        for child in block.children() {
            let stray = || self.error("this is no part of `xdd:SetOf`", child.at(), "").note(SHAPE);
            let Child::Element(part) = child else { return Err(stray()) };
            let Some(index) = PARTS.iter().position(|name| part.is(name)) else {
                return Err(stray().suggest(&self.names.source.text[part.name.at.clone()], PARTS));
            };
            self.no_attributes(part)?;
            if parts[index].replace(part).is_some() {
                let message = format!("`xdd:SetOf` has a second `{}`", PARTS[index]);
                return Err(self.error(message, &part.name.at, "").note(SHAPE));
            }
        }
        let part = |index: usize| {
            let message = format!("`xdd:SetOf` has no `{}`", PARTS[index]);
            parts[index].ok_or_else(|| self.error(message, &block.name.at, "").note(SHAPE))
        };
        Ok(SetOfParts { set: part(0)?, constructor: part(1)?, pattern: part(2)? })
    }

    pub(super) fn set_variable(&mut self, block: &ast::Element<'s>) -> Result<Var> {
        let set = self.set_of_parts(block)?.set;
        let [Child::Variable(variable)] = set.children() else {
            let error = self.error("`xdd:Set` must hold one E-variable", &set.at, "");
            return Err(error.help("write it like `<xdd:Set> $E:all </xdd:Set>`"));
        };
        self.scopes.var_of(variable, &[Kind::E], "a set")
    }

    pub(super) fn set_of(&mut self, block: &ast::Element<'s>, set: Var) -> Result<SetOf> {
        let parts = self.set_of_parts(block)?;
        let written = parts.constructor;
        let nodes = self.within(written, |this| this.children(written, Role::Node))?;
        let Ok([constructor]) = <[Node; 1]>::try_from(nodes) else {
            let error = self.error("`xdd:Constructor` must hold one element", &written.at, "");
            return Err(error.help("put one element around what each solution gives"));
        };
        Ok(SetOf { set, constructor, body: self.inner_body(parts.pattern)? })
    }
}
