//! One layer of hash-consed elements and lists, each a short run of words.

use std::hash::BuildHasher;

use prefetch_index::prefetch_index;
use smallvec::SmallVec;

use super::Id;
use super::table::Table;

/// How many nodes enter the table together, so that their cache misses overlap.
const GROUP: usize = 32;

// The words of an element: name, flags with the number of attributes, depth, weight, then the
// attributes, the children, and any trivia.
pub(super) const HEADER: usize = 4;

/// Most new nodes are made of a text or a node that was made just before. Such a node is known to
/// be new without a look at the table, and so never waits for memory.
#[derive(Clone, Default)]
pub(super) struct Nodes {
    words: Vec<Id>,
    ends: Vec<usize>,
    table: Table,
    /// The hashes of the last nodes, which are not in the table yet.
    waiting: SmallVec<[u32; GROUP]>,
    /// No node has a later part than these.
    latest: [u32; 2],
}

/// The latest text and the latest node among some words.
#[inline]
fn latest_parts(words: &[Id]) -> [u32; 2] {
    // The first words of an element are not all ids.
    words.iter().skip(HEADER).fold([0, 0], |[text, node], word| {
        [
            text.max(if word.is_text() { word.0 } else { 0 }),
            node.max(if word.is_element() { word.0 } else { 0 }),
        ]
    })
}

impl Nodes {
    #[inline]
    pub(super) fn hash(words: &[Id]) -> u32 {
        foldhash::fast::FixedState::default().hash_one(words) as u32
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &[Id] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.words[start..self.ends[index]]
    }

    #[inline]
    pub(super) fn prefetch_end(&self, index: usize) {
        prefetch_index(&self.ends, index.saturating_sub(1));
    }

    #[inline]
    pub(super) fn prefetch_words(&self, index: usize) {
        let start = self.ends.get(index.wrapping_sub(1)).copied().unwrap_or(0);
        prefetch_index(&self.words, start);
        prefetch_index(&self.words, start + HEADER + 2);
    }

    #[inline]
    pub(super) fn find(&self, words: &[Id], hash: u32) -> Option<usize> {
        let [text, node] = latest_parts(words);
        if text > self.latest[0] || node > self.latest[1] {
            return None;
        }
        let is_same = |index| self.get(index) == words;
        self.table.find(hash, is_same).or_else(|| {
            let mut waiting = (self.len() - self.waiting.len()..).zip(&self.waiting);
            waiting.find(|&(index, &own)| own == hash && is_same(index)).map(|it| it.0)
        })
    }

    /// Adds a node that is not there yet.
    #[inline]
    pub(super) fn push(&mut self, words: &[Id], hash: u32) -> usize {
        let (index, [text, node]) = (self.len(), latest_parts(words));
        self.latest = [self.latest[0].max(text), self.latest[1].max(node)];
        self.words.extend_from_slice(words);
        self.ends.push(self.words.len());
        self.table.prefetch(hash);
        self.waiting.push(hash);
        if self.waiting.len() == GROUP {
            self.enter_waiting();
        }
        index
    }

    fn enter_waiting(&mut self) {
        for (index, hash) in (self.len() - self.waiting.len()..).zip(self.waiting.drain(..)) {
            self.table.insert(hash, index);
        }
    }

    /// Adds nodes of which none is there yet.
    pub(super) fn append(&mut self, other: Self) {
        if self.len() == 0 {
            *self = other;
            return;
        }
        self.enter_waiting();
        self.table.append(other.table, self.len());
        self.ends.extend(other.ends.iter().map(|end| end + self.words.len()));
        self.words.extend_from_slice(&other.words);
        self.latest = [0, 1].map(|kind| self.latest[kind].max(other.latest[kind]));
        self.waiting = other.waiting;
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.words.len() + 8 * self.len() + self.table.bytes()
    }
}
