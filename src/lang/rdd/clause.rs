//! One written clause to core clauses.

use super::ast::QueryHeader;
use super::graph::{restates, rule_body};
use super::lowering::{Lowering, Rule, Side};
use super::unexpected::unnamed_query;
use super::{ast, optional};
use crate::base::clause::{
    Aggregate, Atom, Clause, Function, Goal, Head, Item, Kind, Node, Origin, Sorting,
};
use crate::base::error::Result;
use crate::base::term::Name;
use crate::lang::parsed::AnswerOrder;

impl<'a, 's> Lowering<'a, 's> {
    /// Adds what `clause` says to the description.
    pub(super) fn add(mut self, clause: &ast::Clause<'s>) -> Result<()> {
        self.check_label(clause)?;
        self.is_query = clause.query.is_some();
        let mut body = clause
            .query
            .iter()
            .map(|header| self.parameters(header))
            .next()
            .transpose()?
            .unwrap_or_default();
        let heads = match &clause.query {
            Some(header) => {
                let (element, items) = self.query(header, clause)?;
                body.extend(items);
                vec![(Head::Answer { query: header.name.value.into(), element }, Vec::new())]
            }
            None => {
                let heads = self.heads(clause)?;
                self.side = Side::Body;
                self.refuse_modifiers(&clause.modifiers, "a rule")?;
                body.extend(self.body(&clause.body)?);
                heads
            }
        };
        self.finish(heads, &body, clause.label, &clause.at)
    }

    /// Adds a clause for each head.
    pub(super) fn finish(
        self,
        heads: Vec<Rule>,
        body: &[Item],
        label: Option<&str>,
        at: &ast::Place,
    ) -> Result<()> {
        self.check_rests()?;
        let origin = Origin {
            label: label.map(Name::from),
            span: self.names.span(at),
            library: self.parsed.library,
        };
        let heads = heads.into_iter().filter(|(head, _)| !restates(head, body));
        let rules = heads.map(|(head, own)| (head, rule_body(body, own)));
        for (head, body) in rules.chain(self.paths) {
            let (variables, origin) = (self.scopes.variables.clone(), origin.clone());
            let (clause, warning) = optional::complete(Clause { head, body, variables, origin })?;
            self.parsed.warnings.extend(warning);
            self.parsed.description.clauses.push(clause);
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

    pub(super) fn parameters(&mut self, header: &QueryHeader<'s>) -> Result<Vec<Item>> {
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
            self.parameters.push(variable);
            items.push(self.item(Goal::Parameter { name, variable }, &parameter.at));
        }
        self.parsed.declare_query(header.name.value, names, self.names.span(&header.name.at))?;
        Ok(items)
    }

    /// The head and the body of a query clause. If its answers have an order, one aggregate lists them.
    fn query(
        &mut self,
        header: &QueryHeader<'s>,
        clause: &ast::Clause<'s>,
    ) -> Result<(Node, Vec<Item>)> {
        let ast::Item::Element(element) = &clause.head else {
            return Err(self.error("the head of a query must be an element", clause.head.at(), ""));
        };
        let span = self.names.span(&header.name.at);
        let sorting = clause.modifiers.first().map(|it| self.names.span(&it.at));
        let is_list = header.is_list.unwrap_or(self.document);
        let is_listed = is_list || sorting.is_some();
        self.parsed.declare_answers(header.name.value, AnswerOrder { is_list, sorting, span })?;
        let mut sorting = self.slice(&clause.modifiers)?;
        if is_listed {
            self.scopes.enter();
        }
        let member = self.root(element)?;
        self.side = Side::Body;
        sorting.keys = self.keys(&clause.modifiers)?;
        let body = self.body(&clause.body)?;
        if !is_listed {
            return Ok((member, body));
        }
        self.scopes.leave();
        let function = Function::Collect { member, distinct: !is_list, as_written: true };
        Ok(self.listing(function, body, sorting, &clause.at))
    }

    /// The head and the body of a query clause whose answers `function` collects.
    pub(super) fn listing(
        &mut self,
        function: Function,
        body: Vec<Item>,
        sorting: Sorting,
        at: &ast::Place,
    ) -> (Node, Vec<Item>) {
        // Its name keeps two equal clauses of a list apart.
        let name = format!("answers{}", self.parsed.description.clauses.len());
        let result = self.scopes.fresh(Kind::E, &name, at);
        let listing = Goal::Aggregate(Box::new(Aggregate { result, function, body, sorting }));
        (Node::Children(result), vec![self.item(listing, at)])
    }

    fn heads(&mut self, clause: &ast::Clause<'s>) -> Result<Vec<Rule>> {
        let atom = match &clause.head {
            ast::Item::Call(call) => self.private_relation(call)?.ok_or_else(|| {
                self.error("the head of a clause must be an element", &call.at, "")
                    .help(format!("a private relation is written `xdd:{}(…)`", call.name.value))
            })?,
            ast::Item::Block(block) => {
                return Err(self.error("a block cannot be a head", &block.at, ""));
            }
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
}
