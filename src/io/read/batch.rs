//! What readers make: batches of hashed texts, and of steps that refer to them.

use hashbrown::HashSet;

use super::blanks::Blanks;
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::term::{Name, Tag, Terms};

/// A batch is handed on at one of these sizes, at which it still fits the cache.
const FULL_STEPS: usize = 8 << 10;
const FULL_BYTES: usize = 256 << 10;
/// How many recent words are looked at to find a repeat.
const RECENT: usize = 1 << 11;

/// How many predicates and datatypes are remembered.
const NAMES: usize = 1 << 7;

/// A text in the current batch. It is void after [`Sink::settle`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Word(pub(super) u32);

/// A word that is made again only when a new batch needs it.
#[derive(Clone, Copy, Default)]
pub(super) struct Memo {
    batch: u32,
    word: Word,
}

/// A predicate or a datatype. Data has few of them, and repeats them on every line.
#[derive(Clone, Default)]
struct Frequent {
    text: String,
    memo: Memo,
    is_wanted: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Where its characters end; they start where those of the one before end.
    pub(super) end: usize,
    pub(super) hash: u32,
    pub(super) tag: Tag<Word>,
}

/// Elements come bottom up: their parts are put on a stack, which lasts from batch to batch.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// A triple whose object is a resource.
    Link([Word; 3]),
    /// A triple whose object is a literal.
    Value([Word; 3]),
    /// The triples that follow are in this named graph, or in none.
    Graph(Option<Word>),
    /// Puts a text on the stack.
    Part(Word),
    /// Puts an element that has no attributes and holds only text on the stack.
    Leaf {
        name: Word,
        text: Word,
    },
    /// Makes an element of the top of the stack: names and values in turn, then children.
    Element {
        name: Word,
        attributes: u32,
        children: u32,
        spacing: Spacing,
    },
    /// Puts a gap on the stack, where it counts as two children. If it `spells` a text, that follows.
    Gap {
        xml: Word,
        spells: bool,
    },
    /// The elements that end from now on have these namespace declarations in scope too.
    Enter(Word),
    Leave,
    /// The next element has these [`Trivia::names`](crate::base::term::trivia::Trivia::names).
    Names(Word),
    /// The markup around the root, which has ended.
    Outside(Word),
}

/// What to make of the white space in an element.
#[derive(Clone, Copy, Default)]
pub(super) struct Spacing {
    /// Otherwise its texts are only white space, and are gaps.
    pub(super) keeps_text: bool,
    pub(super) is_verbatim: bool,
    pub(super) is_block: bool,
    /// Whether its gaps tell more than that it is a block.
    pub(super) has_gaps: bool,
}

#[derive(Default)]
pub(super) struct Batch {
    pub(super) characters: String,
    pub(super) entries: Vec<Entry>,
    pub(super) steps: Vec<Step>,
}

impl Batch {
    /// Overwrites a batch that another core has read, which takes its cache lines back in bulk. Where cores
    /// share no cache, a reader would else wait for each line that it writes.
    pub(super) fn reclaimed(self) -> Self {
        let Self { characters, mut entries, mut steps } = self;
        let mut bytes = characters.into_bytes();
        bytes.fill(0);
        entries.fill(Entry { end: 0, hash: 0, tag: Tag::Plain });
        steps.fill(Step::Leave);
        bytes.clear();
        Self { characters: String::from_utf8(bytes).unwrap_or_default(), entries, steps }
    }

    #[inline]
    fn bytes(&self, index: usize) -> &[u8] {
        let start = if index == 0 { 0 } else { self.entries[index - 1].end };
        &self.characters.as_bytes()[start..self.entries[index].end]
    }
}

/// Takes a full batch, and gives back any that can be filled again.
pub(super) type Deliver<'a> = &'a mut dyn FnMut(Batch) -> Result<Batch>;

/// Where a reader puts what it finds.
pub(super) struct Sink<'a> {
    batch: Batch,
    /// Counts from 1, so that a default [`Memo`] is of no batch.
    batch_number: u32,
    /// By hash, a hash and a word that may be the same text. Stale ones are harmless: each is checked.
    recent: Box<[[u32; 2]; RECENT]>,
    frequent: Vec<Frequent>,
    longest: usize,
    deliver: Deliver<'a>,
    pub(super) limits: &'a Limits,
    only_predicates: Option<HashSet<&'a str>>,
    pub(super) blanks: &'a mut Blanks,
    scratch: String,
    /// The name of the current graph; empty for none.
    graph: String,
}

impl<'a> Sink<'a> {
    pub(super) fn new(
        deliver: Deliver<'a>,
        limits: &'a Limits,
        only_predicates: Option<&'a [Name]>,
        blanks: &'a mut Blanks,
    ) -> Self {
        Self {
            batch: Batch::default(),
            batch_number: 1,
            recent: Box::new([[0; 2]; RECENT]),
            frequent: vec![Frequent::default(); NAMES],
            longest: 0,
            deliver,
            limits,
            only_predicates: only_predicates.map(|names| names.iter().map(|it| &**it).collect()),
            blanks,
            scratch: String::new(),
            graph: String::new(),
        }
    }

    /// Whether triples with this predicate are to be kept.
    #[inline]
    pub(super) fn wants(&self, predicate: &str) -> bool {
        self.only_predicates.as_ref().is_none_or(|only| only.contains(predicate))
    }

    /// The word of a predicate, if its triples are to be kept.
    #[inline]
    pub(super) fn predicate(&mut self, iri: &str) -> Option<Word> {
        let slot = self.frequent_slot(iri);
        self.frequent[slot].is_wanted.then(|| self.frequent_word(slot, iri))
    }

    /// Names mostly differ in their ends, so the rest need not be hashed.
    #[inline]
    fn frequent_slot(&mut self, name: &str) -> usize {
        let end = name.as_bytes().last_chunk().map_or(0, |end| u64::from_le_bytes(*end));
        let slot = ((end ^ name.len() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            >> (64 - NAMES.ilog2())) as usize;
        if self.frequent[slot].text != name || name.is_empty() {
            let is_wanted = self.wants(name);
            let frequent = &mut self.frequent[slot];
            name.clone_into(&mut frequent.text);
            (frequent.memo, frequent.is_wanted) = (Memo::default(), is_wanted);
        }
        slot
    }

    #[inline]
    fn frequent_word(&mut self, slot: usize, name: &str) -> Word {
        let mut memo = self.frequent[slot].memo;
        let word = self.remembered(&mut memo, name);
        self.frequent[slot].memo = memo;
        word
    }

    #[inline]
    pub(super) fn word(&mut self, text: &str) -> Word {
        self.tagged(text, Tag::Plain)
    }

    #[inline]
    pub(super) fn remembered(&mut self, memo: &mut Memo, text: &str) -> Word {
        if memo.batch != self.batch_number {
            *memo = Memo { batch: self.batch_number, word: self.word(text) };
        }
        memo.word
    }

    #[inline]
    pub(super) fn literal(&mut self, text: &str, tag: Tag<&str>) -> Word {
        let tag = match tag {
            Tag::Language(language) if language.bytes().any(|b| b.is_ascii_uppercase()) => {
                Tag::Language(self.word(&language.to_ascii_lowercase()))
            }
            Tag::Datatype(name) => {
                let slot = self.frequent_slot(name);
                Tag::Datatype(self.frequent_word(slot, name))
            }
            other => other.map(|name| self.word(name)),
        };
        self.tagged(text, tag)
    }

    fn tagged(&mut self, text: &str, tag: Tag<Word>) -> Word {
        let hash = Terms::hash_text(text);
        let (batch, [known, recent]) = (&mut self.batch, &mut self.recent[hash as usize % RECENT]);
        let is_repeat = std::mem::replace(known, hash) == hash
            && batch.entries.get(*recent as usize).is_some_and(|entry| {
                entry.tag == tag && batch.bytes(*recent as usize) == text.as_bytes()
            });
        if !is_repeat {
            *recent = batch.entries.len() as u32;
            batch.characters.push_str(text);
            batch.entries.push(Entry { end: batch.characters.len(), hash, tag });
            self.longest = self.longest.max(text.len());
        }
        Word(*recent)
    }

    /// The blank node that this file calls `label`.
    pub(super) fn blank(&mut self, label: &str) -> Word {
        let mut name = std::mem::take(&mut self.scratch);
        name.clear();
        self.blanks.push_name(label, &mut name);
        let word = self.word(&name);
        self.scratch = name;
        word
    }

    #[inline]
    pub(super) fn push(&mut self, step: Step) {
        self.batch.steps.push(step);
    }

    /// Says which graph the next triples are in: that of an IRI, of a blank node's label, or with an
    /// empty name none.
    #[inline(always)]
    pub(super) fn enter(&mut self, name: &str) {
        if !(name.is_empty() && self.graph.is_empty()) {
            self.enter_named(name);
        }
    }

    fn enter_named(&mut self, name: &str) {
        if self.graph != name {
            name.clone_into(&mut self.graph);
            // No label has a colon.
            let word = |sink: &mut Self| {
                if name.contains(':') { sink.word(name) } else { sink.blank(name) }
            };
            let graph = (!name.is_empty()).then(|| word(self));
            self.push(Step::Graph(graph));
        }
    }

    /// Checks the sizes of values, and hands a full batch on. Readers call it whenever they hold no word.
    #[inline]
    pub(super) fn settle(&mut self) -> Result<()> {
        if self.batch.steps.len() >= FULL_STEPS
            || self.batch.characters.len() >= FULL_BYTES
            || self.longest > self.limits.value_bytes
        {
            return self.flush();
        }
        Ok(())
    }

    /// Fails if a value of so many bytes is past the limits.
    pub(super) fn check_size(&self, bytes: usize) -> Result<()> {
        self.limits.check(Limit::ValueBytes, bytes)?;
        self.limits.check(Limit::Memory, bytes)
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.limits.check(Limit::ValueBytes, self.longest)?;
        self.batch = (self.deliver)(std::mem::take(&mut self.batch))?;
        self.batch.characters.clear();
        self.batch.entries.clear();
        self.batch.steps.clear();
        self.batch_number += 1;
        Ok(())
    }
}
