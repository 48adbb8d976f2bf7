//! One layer of hash-consed elements and lists, each a short run of words.

use std::hash::BuildHasher;

use super::Id;
use super::table::Table;

/// How many nodes enter the table together, so that their cache misses overlap.
const GROUP: usize = 32;
/// The first words of an element are not all ids.
const SKIPPED: usize = 4;

/// Most new nodes are made of a text or a node that was made just before. Such a node is known to
/// be new without a look at the table, and so never waits for memory.
#[derive(Clone, Default)]
pub(super) struct Nodes {
    words: Vec<Id>,
    ends: Vec<usize>,
    table: Table,
    /// The hashes of the last `len() % GROUP` nodes, which are not in the table yet.
    waiting: [u32; GROUP],
    /// No node has a later part than these.
    latest: [u32; 2],
}

/// The latest text and the latest node among some words.
#[inline]
fn latest_parts(words: &[Id]) -> [u32; 2] {
    words.iter().skip(SKIPPED).fold([0, 0], |[text, node], word| {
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
    pub(super) fn find(&self, words: &[Id], hash: u32) -> Option<usize> {
        let [text, node] = latest_parts(words);
        if text > self.latest[0] || node > self.latest[1] {
            return None;
        }
        let is_same = |index| self.get(index) == words;
        self.table.find(hash, is_same).or_else(|| {
            let mut waiting = self.len() - self.len() % GROUP..self.len();
            waiting.find(|&index| self.waiting[index % GROUP] == hash && is_same(index))
        })
    }

    /// Adds a node that is not there yet.
    #[inline]
    pub(super) fn push(&mut self, words: &[Id], hash: u32) -> usize {
        let (index, [text, node]) = (self.len(), latest_parts(words));
        self.latest = [self.latest[0].max(text), self.latest[1].max(node)];
        self.words.extend_from_slice(words);
        self.ends.push(self.words.len());
        self.waiting[index % GROUP] = hash;
        if self.len().is_multiple_of(GROUP) {
            self.table.warm(self.waiting.into_iter());
            for (index, hash) in (self.len() - GROUP..).zip(self.waiting) {
                self.table.insert(hash, index);
            }
        }
        index
    }

    pub(super) fn bytes(&self) -> usize {
        4 * self.words.len() + 8 * self.len() + self.table.bytes()
    }
}
