//! Small queries put to the evaluator.

use super::inquiry::{Inquirer, element_node};
use crate::base::clause::{Clause, Description, Head, Item, Node, Query, Term};
use crate::base::limits::with_stack;
use crate::base::term::{Id, Name, Terms};

/// How many answers of a probe are looked at.
const MOST_EXAMPLES: usize = 200;

impl Inquirer<'_> {
    /// Whether these items of a clause have a solution, if that can be settled.
    pub(super) fn holds(&mut self, clause: &Clause, body: Vec<Item>) -> Option<bool> {
        let found =
            self.ask(clause, body, element_node(Term::plain("found"), Vec::new(), Vec::new()))?;
        Some(!found.is_empty())
    }

    /// The first answers of a query over the variables of `clause`.
    pub(super) fn ask(
        &mut self,
        clause: &Clause,
        body: Vec<Item>,
        element: Node,
    ) -> Option<Vec<Id>> {
        self.budget.check_time().ok()?;
        let (source, name) = (self.inquiry.description, Name::from(self.query));
        let probe =
            Clause { head: Head::Answer { query: name.clone(), element }, body, ..clause.clone() };
        let others = source.clauses.iter().filter(|it| it.gives().is_some()).cloned();
        let description = Description {
            clauses: others.chain([probe.compacted()]).collect(),
            queries: vec![Query {
                name,
                parameters: Vec::new(),
                form: None,
                span: clause.origin.span.clone(),
            }],
            ordered: source.ordered.clone(),
            ..Description::default()
        };
        let (answers, terms) = (self.inquiry.evaluate)(description, self.budget).ok()?;
        Some(
            answers
                .iter()
                .take(MOST_EXAMPLES)
                .map(|&id| copy(id, &terms, &mut self.terms))
                .collect(),
        )
    }
}

/// The same child in another store, with its parts in the order in which they are shown.
pub(crate) fn copy(id: Id, from: &Terms, to: &mut Terms) -> Id {
    if id.is_text() {
        return to.intern_text(&from.text(id));
    }
    let element = from.element(id);
    let name = copy(element.name, from, to);
    let attributes = from.shown_attributes(&element);
    let attributes: Vec<_> =
        attributes.iter().map(|pair| pair.map(|it| copy(it, from, to))).collect();
    let children = from.shown_children(&element);
    let children: Vec<_> = children.iter().map(|&it| with_stack(|| copy(it, from, to))).collect();
    to.store_element(name, &attributes, &children, true)
}
