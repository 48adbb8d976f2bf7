//! Loaded data, which any number of runs read at once.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::files::{self, Files};
use super::named::{self, NamedGraphs};
use super::rules::Template;
use super::table::Table;
use crate::base::clause::Given;
use crate::base::parallel;
use crate::base::term::{Document, Facts, Id, IdMap, Name, Terms, name, vocab};

/// Triples and documents, with the indexes and matches that runs have asked for so far.
#[derive(Default)]
pub(crate) struct Data {
    terms: Arc<Terms>,
    pub(crate) graph: BTreeMap<Id, Arc<Table>>,
    pub(crate) named: NamedGraphs,
    pub(super) files: Files,
    documents: Vec<Document>,
    /// For each root, the files that hold it.
    holders: IdMap<Vec<Id>>,
    /// The processes that hold the rest, if this is one's share.
    #[cfg(feature = "dataflow")]
    pub(crate) peers: Option<Arc<super::peers::Peers>>,
    /// The most recently made last.
    matched: Mutex<Vec<Arc<Matched>>>,
}

/// The size of the data at some moment. Data only grows at its ends, so this tells what came before.
#[derive(Clone)]
pub(crate) struct Extent {
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(crate) triples: IdMap<usize>,
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(crate) documents: usize,
}

/// The matches of some templates in the data.
pub(crate) struct Matched {
    pub(super) templates: Vec<Template>,
    pub(super) ordered: Vec<Name>,
    /// The data's values, and those that the matches added.
    pub(crate) terms: Arc<Terms>,
    /// One for each template.
    pub(crate) tables: Vec<Arc<Table>>,
    /// For each, whether several places in documents gave it one row.
    pub(crate) have_repeats: Vec<bool>,
    /// The documents that no template withholds.
    pub(crate) documents: Vec<Id>,
}

/// The row of [`Given::Document`] for the document at this position.
pub(super) fn document_row(document: &Document, position: usize, terms: &mut Terms) -> [Id; 4] {
    let [number, format] =
        [&position.to_string(), Given::format(document.is_table)].map(|it| terms.intern(it));
    [document.source.unwrap_or(vocab::EMPTY), number, format, document.root]
}

/// For how many programs the matches are kept.
const PROGRAMS_KEPT: usize = 64;

impl Clone for Data {
    fn clone(&self) -> Self {
        Self {
            terms: self.terms.clone(),
            graph: self.graph.clone(),
            named: self.named.clone(),
            files: self.files.clone(),
            documents: self.documents.clone(),
            holders: self.holders.clone(),
            #[cfg(feature = "dataflow")]
            peers: self.peers.clone(),
            matched: Mutex::default(),
        }
    }
}

impl Data {
    /// Adds the pairs that a run over it has derived for each predicate, with the run's values.
    pub(crate) fn add_derived<'p>(
        &mut self,
        terms: &Arc<Terms>,
        derived: impl Iterator<Item = (Id, &'p [Id])>,
    ) {
        (self.terms, self.matched) = (terms.clone(), Mutex::default());
        for (predicate, pairs) in derived.filter(|it| !it.1.is_empty()) {
            let table = self.graph.entry(predicate).or_insert_with(|| Arc::new(Table::new(2)));
            Arc::make_mut(table).append_new(|rows| rows.extend_from_slice(pairs));
        }
    }

    pub(crate) fn terms(&self) -> &Arc<Terms> {
        &self.terms
    }

    /// The store to read more data into.
    pub(crate) fn terms_mut(&mut self) -> &mut Terms {
        self.matched = Mutex::default();
        Arc::make_mut(&mut self.terms)
    }

    /// Adds facts whose values are in [`Self::terms_mut`].
    ///
    /// Unless they are to stay `apart`, the triples of named graphs go into the default graph too.
    pub(crate) fn add(&mut self, facts: Facts, apart: bool, threads: usize) {
        self.matched = Mutex::default();
        facts.documents.into_iter().for_each(|document| self.add_document(document));
        self.files.add(&facts.files);
        facts
            .by_predicate
            .iter()
            .for_each(|(&predicate, pairs)| self.named.restate(predicate, pairs));
        self.add_triples(facts.by_predicate, &facts.ends, threads);
        let names = facts.quads.get(&vocab::IS_GRAPH).into_iter().flatten();
        names.for_each(|&name| self.named.note_graph(name, apart));
        for (predicate, rows) in facts.quads {
            self.named.add(predicate, &rows);
            if !apart && predicate != vocab::IS_GRAPH {
                let pairs: Vec<_> = rows.chunks(3).flat_map(|row| [row[1], row[2]]).collect();
                let table = self.graph.entry(predicate).or_insert_with(|| Arc::new(Table::new(2)));
                let before = table.rows().len();
                named::insert(table, &pairs);
                self.named.lend(predicate, &table.rows()[before..]);
            }
        }
    }

    fn add_document(&mut self, mut document: Document) {
        if let Some(source) = document.source {
            let (holders, path) =
                (self.holders.entry(document.root).or_default(), self.terms.lexical(source));
            let is_same =
                |other: &str| name::names_source(other, path) && name::names_source(path, other);
            document.is_repeat = holders.iter().any(|&other| is_same(self.terms.lexical(other)));
            holders.push(source);
        }
        self.documents.push(document);
    }

    fn add_triples(
        &mut self,
        mut new: IdMap<Vec<Id>>,
        ends: &IdMap<Vec<(Id, usize)>>,
        threads: usize,
    ) {
        let total: usize = new.values().map(Vec::len).sum();
        for &predicate in new.keys() {
            self.graph.entry(predicate).or_insert_with(|| Arc::new(Table::new(2)));
        }
        let tables = self
            .graph
            .iter_mut()
            .filter_map(|(predicate, table)| Some((*predicate, table, new.remove(predicate)?)));
        let mut jobs: Vec<_> = tables.collect();
        jobs.sort_by_key(|(.., pairs)| std::cmp::Reverse(pairs.len()));
        let threads = if total < parallel::WORTH_FROM { 1 } else { threads };
        let shares = parallel::each(threads, jobs, |(predicate, table, pairs)| {
            let ends = ends.get(&predicate).map_or(&[][..], |it| it);
            (predicate, files::insert(Arc::make_mut(table), pairs, ends))
        });
        for (predicate, shares) in shares {
            self.files.shares.entry(predicate).or_default().extend(shares);
        }
    }

    pub(crate) fn triple_count(&self) -> usize {
        self.graph.values().map(|table| table.len()).sum()
    }

    pub(crate) fn documents(&self) -> &[Document] {
        &self.documents
    }

    /// The rows of [`Given::Document`].
    pub(crate) fn document_rows(&self, terms: &mut Terms) -> Vec<[Id; 4]> {
        let row = |(number, it): (usize, &Document)| document_row(it, number, terms);
        self.documents.iter().enumerate().filter(|it| !it.1.is_repeat).map(row).collect()
    }

    /// The names of its files and of its named graphs.
    pub(crate) fn sources(&self) -> impl Iterator<Item = Id> {
        self.files.names.iter().copied().chain(self.named.names())
    }

    /// Like [`NamedGraphs::table`], with what files state too.
    pub(crate) fn stated_by_sources(&self, predicate: Option<Id>) -> Arc<Table> {
        self.files.table(predicate, || {
            let mut rows = self.named.table(predicate).map_or(Vec::new(), |it| it.rows().to_vec());
            if predicate == Some(vocab::IS_GRAPH) {
                rows.extend(self.files.names.iter().flat_map(|&file| [file; 3]));
            }
            for (&own, table) in
                self.graph.iter().filter(|it| predicate.is_none_or(|only| only == *it.0))
            {
                for row in self.files.rows(own, table.rows()) {
                    rows.extend(row.into_iter().chain(predicate.is_none().then_some(own)));
                }
            }
            let mut table = Table::new(if predicate.is_some() { 3 } else { 4 });
            table.insert(&rows);
            table
        })
    }

    /// Visits what each source states, with whether it is a file. Each also states that it is a source.
    #[cfg(feature = "dataflow")]
    pub(super) fn each_statement(
        &self,
        with_files: bool,
        mut visit: impl FnMut(Id, bool, [Id; 3]),
    ) {
        self.named.quads().for_each(|[s, p, o, graph]| visit(graph, false, [s, p, o]));
        self.named.names().for_each(|it| visit(it, false, [it, vocab::IS_GRAPH, it]));
        if with_files {
            self.files.names.iter().for_each(|&it| visit(it, true, [it, vocab::IS_GRAPH, it]));
            for (&predicate, table) in &self.graph {
                let rows = self.files.rows(predicate, table.rows());
                rows.for_each(|[file, s, o]| visit(file, true, [s, predicate, o]));
            }
        }
    }

    /// The triples of the default graph that no file was the first to state.
    #[cfg(feature = "dataflow")]
    pub(super) fn triples_of_no_file(&self) -> impl Iterator<Item = [Id; 3]> {
        self.graph.iter().flat_map(|(&predicate, table)| {
            let pairs = self.files.outside(predicate, table.rows());
            pairs.map(move |&[subject, object]| [subject, predicate, object])
        })
    }

    /// For each source and each of its predicates, the subjects and objects in turn.
    pub(crate) fn pairs_by_source(&self) -> BTreeMap<Id, BTreeMap<Id, Vec<Id>>> {
        let mut graphs = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for &[source, subject, object, predicate] in
            self.stated_by_sources(None).rows().as_chunks().0
        {
            graphs
                .entry(source)
                .or_default()
                .entry(predicate)
                .or_default()
                .extend([subject, object]);
        }
        graphs
    }

    /// Each predicate with its subjects and objects in turn.
    pub(crate) fn pairs(&self) -> Vec<(Id, &[Id])> {
        self.graph.iter().map(|(&predicate, table)| (predicate, table.rows())).collect()
    }

    /// How many triples of each predicate, and how many documents, have been added so far.
    pub(crate) fn extent(&self) -> Extent {
        let triples =
            self.graph.iter().map(|(&predicate, table)| (predicate, table.len())).collect();
        Extent { triples, documents: self.documents.len() }
    }

    pub(super) fn kept_matches(
        &self,
        templates: &[&Template],
        ordered: &[Name],
    ) -> Option<Arc<Matched>> {
        let fits = |it: &&Arc<Matched>| {
            it.ordered == ordered && it.templates.iter().eq(templates.iter().copied())
        };
        self.matched.lock().unwrap_or_else(PoisonError::into_inner).iter().find(fits).cloned()
    }

    pub(super) fn keep_matches(&self, matched: Matched) -> Arc<Matched> {
        let (matched, mut kept) =
            (Arc::new(matched), self.matched.lock().unwrap_or_else(PoisonError::into_inner));
        if kept.len() == PROGRAMS_KEPT {
            kept.remove(0);
        }
        kept.push(matched.clone());
        matched
    }
}
