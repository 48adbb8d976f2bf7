//! Turns batches into values and facts, on a thread of its own once a file proves large.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, Scope};

use smallvec::SmallVec;

use super::batch::{Batch, Sink, Step, Word};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limit};
use crate::base::term::{Facts, Id, IdSet, Layout, Name, Terms, vocab};

/// A file of no more batches than this is not worth a thread.
const SMALL_FILE: usize = 3;
/// How many batches the reader may be ahead.
const QUEUE: usize = 16;
/// How many texts have their slots fetched together.
const GROUP: usize = 128;
const CACHE_LINE: usize = 64;

/// Where one file goes.
pub(super) struct Target<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) facts: &'a mut Facts,
    pub(super) budget: &'a Budget,
    pub(super) threads: usize,
    pub(super) only_predicates: Option<&'a [Name]>,
    /// The number of the file, which keeps its blank nodes apart.
    pub(super) files_read: usize,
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
    let Target { terms, facts, budget, threads, only_predicates, files_read, keeps_graphs, graph } =
        target;
    graph.inspect(|&graph| facts.add_graph(graph));
    let mut interner = Interner {
        triples: facts.len(),
        graph,
        own_graph: graph,
        graphs: keeps_graphs.then(IdSet::new),
        first_text: terms.text_count(),
        terms,
        facts,
        budget,
        ids: Vec::new(),
        parts: Vec::new(),
        leaves: Vec::new(),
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
        let mut sink = Sink::new(&mut deliver, &budget.limits, only_predicates, files_read);
        read(&mut sink).and_then(|()| sink.flush())
    });
    if let Some(failure) = interner.failure {
        return Err(failure.note(format!("while reading {name}")));
    }
    interner.facts.documents.append(&mut interner.parts);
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
        Some(self.spare.try_recv().unwrap_or_default())
    }
}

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
    /// The parts of the elements that are open; in the end, the root.
    parts: Vec<Id>,
    /// For each text from `first_text` on, the name and id of the last leaf that held it. Documents
    /// repeat their leaves, and this is one step where the store's table is three.
    leaves: Vec<[Id; 2]>,
    first_text: usize,
    failure: Option<Error>,
}

impl Interner<'_> {
    /// False if a limit was reached.
    fn store(&mut self, batch: &Batch) -> bool {
        self.intern_words(batch);
        for group in batch.steps.chunks(4 * GROUP) {
            if !self.leaves.is_empty() {
                self.warm_leaves(group);
            }
            group.iter().for_each(|&step| self.take(step));
        }
        self.failure = self.check_limits().err();
        self.failure.is_none()
    }

    fn intern_words(&mut self, batch: &Batch) {
        self.ids.clear();
        let mut start = 0;
        for group in batch.entries.chunks(GROUP) {
            // A tag that is new in this group has no id yet; guessing wrong only costs time.
            let tag = |word: Word| self.ids.get(word.0 as usize).copied().unwrap_or(vocab::EMPTY);
            // The characters lie in the cache of the thread that read them.
            let end = group.last().map_or(start, |entry| entry.end);
            std::hint::black_box(
                batch.characters.as_bytes()[start..end]
                    .iter()
                    .step_by(CACHE_LINE)
                    .fold(0, |all, byte| all ^ byte),
            );
            self.terms.expect_texts(group.iter().map(|entry| (entry.hash, entry.tag.map(tag))));
            for entry in group {
                let tag = entry.tag.map(|word| self.id(word));
                let text = &batch.characters[start..entry.end];
                self.ids.push(self.terms.intern_hashed(text, tag, entry.hash));
                start = entry.end;
            }
        }
    }

    /// Reads the leaves that these steps repeat in loops of their own, where the cache misses overlap.
    fn warm_leaves(&self, steps: &[Step]) {
        let known = |step: &Step| match *step {
            Step::Leaf { text, .. } => {
                self.leaves.get(self.id(text).index().wrapping_sub(self.first_text))
            }
            _ => None,
        };
        let leaves: SmallVec<[Id; 4 * GROUP]> =
            steps.iter().filter_map(known).map(|it| it[1]).collect();
        let depths =
            leaves.into_iter().filter(|&it| it != Id::NONE).map(|it| self.terms.element(it).depth);
        std::hint::black_box(depths.sum::<usize>());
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
            Step::Part(text) => self.parts.push(self.id(text)),
            Step::Leaf { name, text } => {
                let leaf = self.leaf(self.id(name), self.id(text));
                self.parts.push(leaf);
            }
            Step::Element { name, attributes, children, keeps_text } => {
                self.close(self.id(name), attributes as usize, children as usize, keeps_text);
            }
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

    #[inline]
    fn leaf(&mut self, name: Id, text: Id) -> Id {
        let Some(index) = text.index().checked_sub(self.first_text) else {
            return self.terms.store_element(name, &[], &[text], true);
        };
        if index >= self.leaves.len() {
            self.leaves.resize(self.terms.text_count() - self.first_text, [Id::NONE; 2]);
        }
        if self.leaves[index][0] != name {
            self.leaves[index] = [name, self.terms.store_element(name, &[], &[text], true)];
        }
        self.leaves[index][1]
    }

    fn close(&mut self, name: Id, attributes: usize, children: usize, keeps_text: bool) {
        let first_child = self.parts.len() - children;
        let start = first_child - 2 * attributes;
        if !keeps_text {
            self.parts.extract_if(first_child.., |child| child.is_text()).for_each(drop);
        }
        let attributes = self.parts[start..first_child].as_chunks::<2>().0;
        let children = &self.parts[first_child..];
        let has_tag =
            attributes.iter().any(|it| matches!(it[0], vocab::XML_LANG | vocab::RDF_DATATYPE));
        let element = match has_tag {
            true => self.terms.make_element(name, attributes, children, Layout::Document),
            false => Some(self.terms.store_element(name, attributes, children, true)),
        };
        self.parts.truncate(start);
        self.parts.push(element.expect("the XML parser refuses a repeated attribute"));
    }

    fn check_limits(&self) -> Result<()> {
        let limits = &self.budget.limits;
        limits.check(Limit::Facts, self.triples + self.facts.documents.len())?;
        limits
            .check(Limit::Memory, self.terms.bytes() + 8 * self.triples + 4 * self.parts.len())?;
        self.budget.check_time()
    }
}
