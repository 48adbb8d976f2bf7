//! One written clause to core clauses.

use super::ast;
use super::ast::{Child, QueryHeader};
use super::element::Role;
use super::graph::{restates, rule_body};
use super::lowering::{Lowering, Rule, Side};
use super::unexpected::unnamed_query;
use crate::base::clause::{Atom, Clause, Goal, Head, Item, Kind, Node, Origin, SetOf, Var};
use crate::base::error::Result;
use crate::base::term::Name;

/// The three parts of an `xdd:SetOf`.
struct SetOfParts<'a, 's> {
    set: &'a ast::Element<'s>,
    constructor: &'a ast::Element<'s>,
    pattern: &'a ast::Element<'s>,
}

impl<'a, 's> Lowering<'a, 's> {
    /// Adds what `clause` says to the description.
    pub(super) fn add(mut self, clause: &ast::Clause<'s>) -> Result<()> {
        self.check_label(clause)?;
        let mut body = Vec::new();
        let heads = match &clause.query {
            Some(header) => {
                body = self.parameters(header)?;
                vec![(self.answer(header, &clause.head)?, Vec::new())]
            }
            None => self.heads(clause)?,
        };
        self.side = Side::Body;
        body.extend(self.body(&clause.body)?);
        self.check_rests()?;
        let origin = Origin {
            label: clause.label.map(Name::from),
            span: self.names.span(&clause.at),
            library: self.parsed.library,
        };
        let heads = heads.into_iter().filter(|(head, _)| !restates(head, &body));
        let rules = heads.map(|(head, own)| (head, rule_body(&body, own)));
        for (head, body) in rules.chain(self.paths) {
            let (variables, origin) = (self.scopes.variables.clone(), origin.clone());
            self.parsed.description.clauses.push(Clause { head, body, variables, origin });
        }
        Ok(())
    }

    /// The grammar takes `query:` for a label, which would make a rule of what was meant as a query.
    fn check_label(&self, clause: &ast::Clause<'s>) -> Result<()> {
        match clause.label.filter(|it| it.eq_ignore_ascii_case("query") && clause.query.is_none()) {
            Some(word) => Err(unnamed_query(
                self.names.span(&(clause.at.start..clause.at.start + word.len())),
            )),
            None => Ok(()),
        }
    }

    fn parameters(&mut self, header: &QueryHeader<'s>) -> Result<Vec<Item>> {
        let (mut names, mut items) = (Vec::new(), Vec::new());
        for parameter in &header.parameters {
            let variable = self.scopes.var_of(parameter, &[Kind::S], "a parameter")?;
            let name = Name::from(parameter.value.1);
            if &*name == "_" || names.contains(&name) {
                return Err(self.error(
                    "each parameter needs a name of its own",
                    &parameter.at,
                    "",
                ));
            }
            names.push(name.clone());
            items.push(self.item(Goal::Parameter { name, variable }, &parameter.at));
        }
        self.parsed.declare_query(header.name.value, names, self.names.span(&header.name.at))?;
        Ok(items)
    }

    fn answer(&mut self, header: &QueryHeader<'s>, head: &ast::Item<'s>) -> Result<Head> {
        let ast::Item::Element(element) = head else {
            return Err(self.error("the head of a query must be an element", head.at(), ""));
        };
        Ok(Head::Answer { query: header.name.value.into(), element: self.root(element)? })
    }

    fn heads(&mut self, clause: &ast::Clause<'s>) -> Result<Vec<Rule>> {
        let atom = match &clause.head {
            ast::Item::Call(call) => self.private_relation(call)?.ok_or_else(|| {
                self.error("the head of a clause must be an element", &call.at, "")
                    .help(format!("a private relation is written `xdd:{}(…)`", call.name.value))
            })?,
            ast::Item::Element(element) => {
                let is_fact = clause.body.is_empty() && element.is_ground();
                if !is_fact && self.is_graph_notation(element)? {
                    return self.graph_heads(element);
                }
                Atom::Element(self.root(element)?)
            }
        };
        Ok(vec![(Head::Fact(atom), Vec::new())])
    }

    /// Blocks come last, because what stands outside them decides which of their variables are local.
    fn body(&mut self, written: &[ast::Item<'s>]) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        let mut blocks = Vec::new();
        for item in written {
            match item {
                ast::Item::Element(block) if block.is("xdd:Not") || block.is("xdd:SetOf") => {
                    let set =
                        block.is("xdd:SetOf").then(|| self.set_variable(block)).transpose()?;
                    blocks.push((items.len(), block, set));
                    items.push(self.item(Goal::Not(Vec::new()), &block.at));
                }
                ast::Item::Element(element) if self.is_graph_notation(element)? => {
                    items.extend(self.graph_items(element)?);
                }
                ast::Item::Element(element) => {
                    let node = self.root(element)?;
                    self.parsed.seen.element_pattern(
                        &node,
                        &self.names.span(&element.at),
                        self.graph,
                    );
                    items.push(self.item(Goal::Atom(Atom::Element(node)), &element.at));
                }
                ast::Item::Call(call) => {
                    let goal = match self.private_relation(call)? {
                        Some(atom) => Goal::Atom(atom),
                        None => Goal::Constraint(self.constraint(call)?),
                    };
                    items.push(self.item(goal, &call.at));
                }
            }
        }
        for (index, block, set) in blocks {
            self.scopes.enter();
            items[index].goal = match set {
                Some(set) => Goal::SetOf(self.within(block, |this| this.set_of(block, set))?),
                None => Goal::Not(self.inner_body(block)?),
            };
            self.scopes.leave();
        }
        Ok(items)
    }

    fn inner_body(&mut self, block: &ast::Element<'s>) -> Result<Vec<Item>> {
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

    fn set_variable(&mut self, block: &ast::Element<'s>) -> Result<Var> {
        let set = self.set_of_parts(block)?.set;
        let [Child::Variable(variable)] = set.children() else {
            let error = self.error("`xdd:Set` must hold one E-variable", &set.at, "");
            return Err(error.help("write it like `<xdd:Set> $E:all </xdd:Set>`"));
        };
        self.scopes.var_of(variable, &[Kind::E], "a set")
    }

    fn set_of(&mut self, block: &ast::Element<'s>, set: Var) -> Result<SetOf> {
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
