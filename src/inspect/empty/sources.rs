//! Why `in` or `rewrite` finds nothing.

use super::inquiry::Inquirer;
use crate::base::clause::{Atom, Clause, Goal, Item, Node};
use crate::base::error::Error;

impl Inquirer<'_> {
    pub(super) fn no_source(&self, item: &Item) -> Error {
        self.finding("there is no such source").at(&item.span, "")
    }

    pub(super) fn not_in_source(&self, item: &Item) -> Error {
        self.finding("a pattern matches nothing in its source")
            .at(&item.span, "")
            .note("a source holds only what it states, and nothing that rules derive")
    }

    pub(super) fn no_document(&self, item: &Item) -> Error {
        let finding = self.finding("there is no document to rewrite").at(&item.span, "");
        finding.help(match (self.inquiry.documents.is_empty(), self.inquiry.graph.is_empty()) {
            (true, true) => "load one with `--data` or `@data`",
            (true, false) => {
                "RDF/XML is read as triples; `--data-format xml` reads it as a document"
            }
            (false, _) => {
                "a table is rewritten only if it is named, as in `rewrite in \"costs.csv\" { … }`"
            }
        })
    }

    /// The report on an element pattern that no source matches.
    pub(super) fn unstated_element(
        &mut self,
        clause: &Clause,
        item: &Item,
        pattern: &Node,
    ) -> Error {
        let anywhere = Atom::Element(pattern.clone());
        if self.holds(clause, vec![Item::new(Goal::Atom(anywhere.clone()), &item.span)])
            != Some(false)
        {
            return self.not_in_source(item);
        }
        let stated = self.stated(&anywhere);
        self.unmatched(clause, item, &anywhere, stated)
    }
}
