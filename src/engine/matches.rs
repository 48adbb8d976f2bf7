//! The matches of element patterns in loaded data.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::data::{Data, Matched};
use super::outline::Outline;
use super::pattern::{Matcher, Reach, Resolved};
use super::rules::Template;
use super::table::Table;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::term::resources::{self, Selection};
use crate::base::term::{Document, Id, IdSet, Name, Terms};

/// An element of the data that a pattern has matched.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) element: Id,
    /// The position of its document; none for a resource.
    pub(super) document: Option<usize>,
}

/// Takes the rows of one element.
pub(super) type Found<'f> = &'f mut dyn FnMut(Origin, &[Id], &Terms) -> Result<()>;

/// Finds patterns in some data.
pub(super) struct Finder<'a> {
    documents: &'a [Document],
    /// The number of their first element among those of all documents.
    first: u32,
    /// If set, its resources are matched too.
    data: Option<&'a Data>,
    budget: &'a Budget,
    outline: Outline,
    /// The roots that are not in the model.
    withheld: IdSet,
    /// Whether a resource is to have all its properties, and not just those that a pattern reads.
    pub(super) shows_whole: bool,
}

impl<'a> Finder<'a> {
    pub(super) fn new<'p>(
        data: &'a Data,
        patterns: impl IntoIterator<Item = &'p Resolved>,
        terms: &Terms,
        budget: &'a Budget,
    ) -> Result<Self> {
        let finder = Self::in_documents(data.documents(), 0, patterns, terms, budget)?;
        Ok(Self { data: Some(data), ..finder })
    }

    pub(super) fn in_documents<'p>(
        documents: &'a [Document],
        first: u32,
        patterns: impl IntoIterator<Item = &'p Resolved>,
        terms: &Terms,
        budget: &'a Budget,
    ) -> Result<Self> {
        let name = |pattern: &Resolved| match pattern.reach() {
            Reach::Root => None,
            Reach::Parts(name) => Some(name),
        };
        let names: Vec<_> = patterns.into_iter().filter_map(name).collect();
        let outline = Outline::new(documents, &names, terms, budget)?;
        let withheld = IdSet::new();
        Ok(Self { documents, first, data: None, budget, outline, withheld, shows_whole: false })
    }

    /// Gives whether one row stands for several equal siblings.
    pub(super) fn find(
        &self,
        template: &Template,
        pattern: &Resolved,
        terms: &mut Terms,
        found: Found<'_>,
    ) -> Result<bool> {
        let (mut matcher, mut sourced) = (Matcher::new(pattern, self.budget), Vec::new());
        let width = (template.width() - usize::from(template.sourced)).max(1);
        let mut pass =
            |origin, source: Option<Id>, rows: &[Id], terms: &Terms| match source
                .filter(|_| template.sourced)
            {
                _ if rows.is_empty() => Ok(()),
                None => found(origin, rows, terms),
                Some(source) => {
                    sourced.clear();
                    sourced.extend(rows.chunks(width).flat_map(|row| {
                        row[..template.width() - 1].iter().copied().chain([source])
                    }));
                    found(origin, &sourced, terms)
                }
            };
        for (position, document) in self.documents.iter().enumerate() {
            if self.withheld.contains(&document.root)
                || document.is_repeat
                || template.sourced && document.source.is_none()
            {
                continue;
            }
            let origin = |element| Origin { element, document: Some(position) };
            let Reach::Parts(name) = pattern.reach() else {
                pass(
                    origin(document.root),
                    document.source,
                    matcher.matches(document.root, &[], terms)?,
                    terms,
                )?;
                continue;
            };
            matcher.forget();
            for &(part, number) in self.outline.parts(name, position) {
                pass(
                    origin(part),
                    document.source,
                    matcher.more_matches(part, number.saturating_add(self.first), terms)?,
                    terms,
                )?;
            }
        }
        let has_merged_siblings = matcher.has_merged_siblings();
        for (source, elements) in self.resources(template, pattern, terms) {
            for element in elements {
                pass(
                    Origin { element, document: None },
                    source,
                    matcher.matches(element, &[], terms)?,
                    terms,
                )?;
            }
        }
        Ok(has_merged_siblings)
    }

    /// The resources that a pattern may match: those of the default graph, or those of each source.
    fn resources(
        &self,
        template: &Template,
        pattern: &Resolved,
        terms: &mut Terms,
    ) -> Vec<(Option<Id>, Vec<Id>)> {
        let Some(data) = self.data else { return Vec::new() };
        let has_named_graphs = data.named.names().next().is_some();
        if !template.may_match_resource() || data.graph.is_empty() && !has_named_graphs {
            return Vec::new();
        }
        let selection = pattern.selection(terms);
        let selection =
            Selection { only_required: selection.only_required && !self.shows_whole, ..selection };
        let merged = resources::elements(&data.pairs(), &selection, terms);
        if !template.sourced || merged.is_empty() && !has_named_graphs {
            return vec![(None, merged)];
        }
        let by_source = data.pairs_by_source().into_iter();
        let of_source = |(source, graph): (Id, BTreeMap<Id, Vec<Id>>)| {
            let graph: Vec<_> =
                graph.iter().map(|(&predicate, pairs)| (predicate, &pairs[..])).collect();
            (Some(source), resources::elements(&graph, &selection, terms))
        };
        by_source.map(of_source).collect()
    }
}

/// The rows of one template. They enter its table in groups, so that cache misses overlap.
struct Gathered {
    table: Table,
    waiting: Vec<Id>,
    /// Whether documents gave a row twice.
    has_repeats: bool,
}

impl Gathered {
    const GROUP: usize = 4096;

    fn add(
        &mut self,
        rows: &[Id],
        is_of_document: bool,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<()> {
        if is_of_document {
            self.waiting.extend_from_slice(rows);
            return if self.waiting.len() < Self::GROUP {
                Ok(())
            } else {
                self.flush(terms, budget)
            };
        }
        self.flush(terms, budget)?;
        self.table.insert(rows);
        Ok(())
    }

    fn flush(&mut self, terms: &Terms, budget: &Budget) -> Result<()> {
        if !self.waiting.is_empty() {
            let expected = self.table.rows().len() + self.waiting.len();
            self.table.insert(&self.waiting);
            self.has_repeats |= self.table.rows().len() < expected;
            self.waiting.clear();
        }
        budget.limits.check(Limit::Facts, self.table.len())?;
        budget.limits.check(Limit::Memory, terms.bytes() + 4 * self.table.rows().len())
    }
}

impl Data {
    /// Matches each template once, and keeps the result for later runs.
    pub(crate) fn matches(
        &self,
        templates: &[&Template],
        ordered: &[Name],
        budget: &Budget,
    ) -> Result<Arc<Matched>> {
        if let Some(matched) = self.kept_matches(templates, ordered) {
            return Ok(matched);
        }
        let mut terms = Terms::over(self.terms().clone());
        terms.set_ordered(ordered);
        let patterns: Vec<_> = templates.iter().map(|it| Resolved::new(it, &mut terms)).collect();
        let mut finder = Finder::new(self, &patterns, &terms, budget)?;
        let mut turns: Vec<_> = (0..templates.len()).collect();
        turns.sort_by_key(|&at| templates[at].turn());
        let mut tables = BTreeMap::new();
        for at in turns {
            budget.check_time()?;
            let (template, mut withheld) = (templates[at], Vec::new());
            let mut rows = Gathered {
                table: Table::new(template.width().max(1)),
                waiting: Vec::new(),
                has_repeats: false,
            };
            let has_merged =
                finder.find(template, &patterns[at], &mut terms, &mut |origin, found, terms| {
                    withheld.extend(template.withholds.map(|_| origin.element));
                    rows.add(found, origin.document.is_some(), terms, budget)
                })?;
            rows.flush(&terms, budget)?;
            finder.withheld.extend(withheld);
            tables.insert(at, (Arc::new(rows.table), has_merged || rows.has_repeats));
        }
        let (tables, have_repeats) = tables.into_values().unzip();
        let roots = self.documents().iter().map(|it| it.root);
        Ok(self.keep_matches(Matched {
            tables,
            have_repeats,
            documents: roots.filter(|root| !finder.withheld.contains(root)).collect(),
            templates: templates.iter().copied().cloned().collect(),
            ordered: ordered.to_vec(),
            terms: Arc::new(terms),
        }))
    }
}
