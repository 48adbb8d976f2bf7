//! The rows that one document gives. It is matched by the process that has read it.

use super::tags;
use super::updates::{Header, Updates};
use super::weight::Weight;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::source::Span;
use crate::base::term::{Document, Id, Terms};
use crate::engine::data::document_row;
use crate::engine::linked::Linked;
use crate::engine::matches::Finder;
use crate::engine::rules::{Content, RelationId, TemplateId};
use crate::engine::table::Table;

/// How many documents come before one, and how many elements those have.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub(super) documents: usize,
    elements: u32,
}

impl Position {
    /// That after a document of so many elements.
    pub(super) fn after(self, elements: usize) -> Result<Self> {
        let elements = u32::try_from(self.elements as usize + elements).map_err(|_| {
            Error::new(ErrorKind::Limit, "more than 2^32 elements have been put in document order")
        })?;
        Ok(Self { documents: self.documents + 1, elements })
    }
}

/// Matches documents, one at a time.
pub(super) struct Documents {
    /// In the order of their turns.
    matched: Vec<(RelationId, TemplateId)>,
    listed: Vec<RelationId>,
    /// Whether some pattern needs the document order.
    pub(super) are_ordered: bool,
    /// See [`Model::merged_in_sum`](crate::engine::Model::merged_in_sum).
    pub(super) merged_in_sum: Option<Span>,
}

impl Documents {
    pub(super) fn new(linked: &Linked) -> Self {
        let (rules, mut matched) = (&linked.rules, Vec::from_iter(linked.rules.matched()));
        matched.sort_by_key(|it| rules.templates[it.1].turn());
        let listed = (0..rules.relations.len())
            .filter(|&it| rules.relations[it].content == Content::Documents);
        let are_ordered = rules.templates.iter().any(|template| template.placed);
        Self { matched, listed: listed.collect(), are_ordered, merged_in_sum: None }
    }

    /// How many elements it has, if their order counts.
    pub(super) fn size(&self, document: &Document, terms: &Terms) -> usize {
        let (mut waiting, mut size) =
            (Vec::from_iter(self.are_ordered.then_some(document.root)), 0);
        while let Some(element) = waiting.pop().filter(|_| size <= u32::MAX as usize) {
            waiting.extend(terms.element(element).children.iter().filter(|it| it.is_element()));
            size += 1;
        }
        size
    }

    pub(super) fn rows(
        &mut self,
        document: &Document,
        position: Position,
        linked: &Linked,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Updates> {
        let (rules, mut updates) = (&linked.rules, Updates::default());
        let mut add =
            |tag, row: &[Id]| updates.push(Header::of_fact(tag, Weight::STATED), row, &[]);
        for &relation in &self.listed {
            add(tags::given(relation), &document_row(document, position.documents, terms));
        }
        let (documents, patterns) =
            (std::slice::from_ref(document), self.matched.iter().map(|it| &linked.patterns[it.1]));
        let finder = Finder::in_documents(documents, position.elements, patterns, terms, budget)?;
        let mut is_withheld = false;
        for &(relation, template) in &self.matched {
            let (mut table, mut found) = (Table::new(rules.relations[relation].arity), 0);
            let (template, pattern) = (&rules.templates[template], &linked.patterns[template]);
            let has_merged = finder.find(template, pattern, terms, &mut |_, rows, terms| {
                table.insert(rows);
                found += rows.len();
                budget.limits.check(Limit::Facts, table.len())?;
                budget.limits.check(Limit::Memory, terms.bytes() + size_of_val(table.rows()))
            })?;
            table
                .rows()
                .chunks(rules.relations[relation].arity)
                .for_each(|row| add(tags::given(relation), row));
            if self.merged_in_sum.is_none() && (has_merged || found > table.rows().len()) {
                self.merged_in_sum = rules.sum_over(relation);
            }
            is_withheld = found > 0 && template.withholds.is_some();
            if is_withheld {
                break;
            }
        }
        if rules.shows_graph && !is_withheld {
            add(tags::ROOTS, &[document.root]);
        }
        Ok(updates)
    }
}
