//! Rewrites as they are written.

use super::Printer;
use super::layout::Doc;
use crate::base::clause::{Atom, Core, Given, Goal, Item, Node, Term};

impl Printer<'_> {
    /// The head of the query that has this body, if it is a rewrite.
    pub(super) fn rewrite(&self, body: &[Item]) -> Option<Doc> {
        let rules = body.iter().find(|item| item.is_rewrite())?.inner()?;
        let source = body.iter().find_map(|item| match &item.goal {
            Goal::Constraint(it) if it.core() == Some(Core::NamesSource) => it.inputs.get(1),
            Goal::Atom(Atom::Helper(it)) if it.given() == Some(Given::Document) => {
                match &it.arguments[..] {
                    [Node::Text(source), _, Node::Text(Term::Var(_)), _] => Some(source),
                    _ => None,
                }
            }
            _ => None,
        });
        Some(self.rules(
            &source.map_or("rewrite".to_owned(), |it| format!("rewrite in {}", self.term(it))),
            rules,
        ))
    }

    pub(super) fn rules(&self, opening: &str, rules: &[Item]) -> Doc {
        let rule = |item: &Item| {
            let rule = item.replacement()?;
            let with: String =
                rule.with.iter().map(|it| format!(" {}", self.argument(it))).collect();
            let body: Vec<_> = rule.list.body[1..].iter().map(|it| self.item(it)).collect();
            let arrow = if body.is_empty() { "" } else { " <- " };
            Some(Doc::Line(format!(
                "{} =>{with}{arrow}{} .",
                self.node(rule.pattern),
                body.join(", ")
            )))
        };
        let (open, children) = (format!("{opening} {{"), rules.iter().filter_map(rule).collect());
        Doc::Block { open, children, separator: "", close: "}".to_owned() }
    }
}
