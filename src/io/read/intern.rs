//! Turns batches into values and facts, on a thread of its own once a file proves large.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, Scope};

use prefetch_index::prefetch_index;

use super::batch::{Batch, Sink, Step, Word};
use super::blanks::Blanks;
use super::tree::Tree;
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Document, Facts, Id, IdSet, Lookahead, Name, Terms, vocab};

/// A file of no more batches than this is not worth a thread.
const SMALL_FILE: usize = 3;
/// How many batches the reader may be ahead.
const QUEUE: usize = 16;
/// For how many steps the leaves are fetched together.
const GROUP: usize = 512;

/// Where one file goes.
pub(super) struct Target<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) facts: &'a mut Facts,
    pub(super) budget: &'a Budget,
    pub(super) threads: usize,
    pub(super) only_predicates: Option<&'a [Name]>,
    pub(super) blanks: &'a mut Blanks,
    /// Otherwise the graphs are merged.
    pub(super) keeps_graphs: bool,
    /// The graph of the triples that name none.
    pub(super) graph: Option<Id>,
}

/// Stores what `read` puts into the sink. Batches are stored in order, so ids never depend on threads.
pub(super) fn run(
    target: Target<'_>,
    name: &str,
    read: impl FnOnce(&mut Sink<'_>) -> Result<()>,
) -> Result<()> {
    let Target { terms, facts, budget, threads, only_predicates, blanks, keeps_graphs, graph } =
        target;
    graph.inspect(|&graph| facts.add_graph(graph));
    let mut interner = Interner {
        triples: facts.len(),
        graph,
        own_graph: graph,
        graphs: keeps_graphs.then(IdSet::new),
        tree: Tree::new(terms),
        terms,
        facts,
        budget,
        ids: Vec::new(),
        failure: None,
    };
    let outcome = thread::scope(|scope| {
        let (mut here, mut worker, mut batches) = (Some(&mut interner), None, 0);
        let mut deliver = |batch: Batch| {
            batches += 1;
            if let Some(interner) = here.take_if(|_| threads > 1 && batches > SMALL_FILE) {
                worker = Some(Worker::start(scope, interner));
            }
            let spare = match &mut here {
                Some(interner) => interner.store(&batch).then_some(batch),
                None => worker.as_ref().and_then(|worker| worker.exchange(batch)),
            };
            // The interner's own error takes the place of this one.
            spare.ok_or_else(|| Error::data("loading stopped"))
        };
        let mut sink = Sink::new(&mut deliver, &budget.limits, only_predicates, blanks);
        read(&mut sink).and_then(|()| sink.flush())
    });
    if let Some(failure) = interner.failure {
        return Err(failure.note(format!("while reading {name}")));
    }
    interner.facts.documents.extend(interner.tree.parts.drain(..).map(Document::new));
    outcome
}

struct Worker {
    full: SyncSender<Batch>,
    spare: Receiver<Batch>,
}

impl Worker {
    fn start<'scope>(scope: &'scope Scope<'scope, '_>, interner: &'scope mut Interner<'_>) -> Self {
        let (full, queue) = mpsc::sync_channel::<Batch>(QUEUE);
        let (stored, spare) = mpsc::channel();
        scope.spawn(move || {
            for batch in queue {
                if !interner.store(&batch) {
                    break;
                }
                // The reader needs no spare batches once it has ended.
                let _ = stored.send(batch);
            }
        });
        Self { full, spare }
    }

    /// None once the interner has failed.
    fn exchange(&self, batch: Batch) -> Option<Batch> {
        self.full.send(batch).ok()?;
        Some(self.spare.try_recv().map(Batch::reclaimed).unwrap_or_default())
    }
}

/// Aligned, since it lies on the reader's stack and must share no cache line with what that writes.
#[repr(align(128))]
struct Interner<'a> {
    terms: &'a mut Terms,
    facts: &'a mut Facts,
    budget: &'a Budget,
    /// How many there are in `facts`.
    triples: usize,
    /// Where triples go now, and where they go if they name no graph.
    graph: Option<Id>,
    own_graph: Option<Id>,
    /// Those that the file has named, unless they are merged.
    graphs: Option<IdSet>,
    /// The id of each word of the batch.
    ids: Vec<Id>,
    tree: Tree,
    failure: Option<Error>,
}

impl Interner<'_> {
    /// False if a limit was reached.
    fn store(&mut self, batch: &Batch) -> bool {
        self.intern_words(batch);
        for group in batch.steps.chunks(GROUP) {
            let text = |step: &Step| {
                if let Step::Leaf { text, .. } = *step { Some(self.id(text)) } else { None }
            };
            self.tree.expect_leaves(group.iter().filter_map(text), self.terms);
            group.iter().for_each(|&step| self.take(step));
        }
        self.failure = self.check_limits().err();
        self.failure.is_none()
    }

    fn intern_words(&mut self, batch: &Batch) {
        self.ids.clear();
        let (mut start, mut lookahead) = (0, Lookahead::default());
        for (nth, entry) in batch.entries.iter().enumerate() {
            lookahead.advance(self.terms, nth, |at| {
                let entry = batch.entries.get(at)?;
                // The characters lie in the cache of the thread that read them.
                prefetch_index(batch.characters.as_bytes(), entry.end);
                // A tag that is new in the batch may have no id yet.
                let id = |word: Word| self.ids.get(word.0 as usize).copied();
                Some((entry.hash, entry.tag.map(|word| id(word).unwrap_or(vocab::EMPTY))))
            });
            let tag = entry.tag.map(|word| self.id(word));
            let text = &batch.characters[start..entry.end];
            self.ids.push(self.terms.intern_hashed(text, tag, entry.hash));
            start = entry.end;
        }
    }

    #[inline]
    fn id(&self, word: Word) -> Id {
        self.ids[word.0 as usize]
    }

    #[inline]
    fn take(&mut self, step: Step) {
        match step {
            Step::Link([s, p, o]) => self.add([self.id(s), self.id(p), self.id(o)]),
            Step::Value([s, p, o]) => self.add([self.id(s), self.id(p), self.id(o).to_literal()]),
            Step::Graph(name) => self.enter(name.map(|name| self.id(name))),
            Step::Part(text) => self.tree.parts.push(self.id(text)),
            Step::Leaf { name, text } => self.tree.leaf(self.id(name), self.id(text), self.terms),
            Step::Element { name, attributes, children, spacing } => self.tree.close(
                self.id(name),
                attributes as usize,
                children as usize,
                spacing,
                self.terms,
            ),
            Step::Gap { xml, spells } => self.tree.gap(self.id(xml), spells),
            Step::Enter(declarations) => self.tree.enter(self.id(declarations), self.terms),
            Step::Leave => self.tree.leave(),
            Step::Names(names) => self.tree.names = self.id(names),
            Step::Outside(markup) => self.tree.surround(self.id(markup), self.terms),
        }
    }

    #[inline]
    fn add(&mut self, triple: [Id; 3]) {
        match self.graph {
            None => self.facts.add(triple),
            Some(graph) => self.facts.add_to(graph, triple),
        }
        self.triples += 1;
    }

    fn enter(&mut self, name: Option<Id>) {
        let Some(known) = &mut self.graphs else { return };
        name.filter(|&name| known.insert(name)).inspect(|&name| self.facts.add_graph(name));
        self.graph = name.or(self.own_graph);
    }

    fn check_limits(&self) -> Result<()> {
        let limits = &self.budget.limits;
        limits.check(Limit::Facts, self.triples + self.facts.documents.len())?;
        limits.check(
            Limit::Memory,
            self.terms.bytes() + 8 * self.triples + 4 * self.tree.parts.len(),
        )?;
        self.budget.check_time()
    }
}
