//! One layer of interned texts.

use std::ops::Range;

use prefetch_index::prefetch_index;

use super::table::Table;

/// Texts in one buffer, each with a tag word, numbered in order of arrival.
#[derive(Clone, Default)]
pub(super) struct Strings {
    characters: String,
    entries: Vec<Entry>,
    table: Table,
}

/// Side by side, so that finding a text misses the cache once for both.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Entry {
    end: usize,
    tag: u32,
}

impl Strings {
    #[inline]
    pub(super) fn hash(text: &str, tag: u32) -> u32 {
        Self::with_tag(xxhash_rust::xxh3::xxh3_64(text.as_bytes()) as u32, tag)
    }

    /// The hash of a tagged text, from that of the plain one.
    #[inline]
    pub(super) fn with_tag(hash: u32, tag: u32) -> u32 {
        hash ^ tag.wrapping_mul(0x9E37_79B1)
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn range(&self, index: usize) -> Range<usize> {
        let start = if index == 0 { 0 } else { self.entries[index - 1].end };
        start..self.entries[index].end
    }

    #[inline]
    pub(super) fn text(&self, index: usize) -> &str {
        &self.characters[self.range(index)]
    }

    #[inline]
    pub(super) fn tag(&self, index: usize) -> u32 {
        self.entries[index].tag
    }

    #[inline]
    pub(super) fn find(&self, text: &str, tag: u32, hash: u32) -> Option<usize> {
        self.table.find(hash, |index| {
            self.characters.as_bytes()[self.range(index)] == *text.as_bytes()
                && self.tag(index) == tag
        })
    }

    #[inline]
    pub(super) fn prefetch_slot(&self, hash: u32) {
        self.table.prefetch(hash);
    }

    /// The likely position of the text with this hash.
    #[inline]
    pub(super) fn guess(&self, hash: u32) -> usize {
        self.table.guess(hash)
    }

    #[inline]
    pub(super) fn prefetch_entry(&self, index: usize) {
        prefetch_index(&self.entries, index.saturating_sub(1));
        prefetch_index(&self.entries, index);
    }

    #[inline]
    pub(super) fn prefetch_characters(&self, index: usize) {
        let end = |index: usize| self.entries.get(index).map_or(0, |it| it.end);
        // A text may lie in two cache lines.
        prefetch_index(self.characters.as_bytes(), end(index.saturating_sub(1)));
        prefetch_index(self.characters.as_bytes(), end(index).saturating_sub(1));
    }

    /// Adds a text that is not there yet.
    #[inline]
    pub(super) fn push(&mut self, text: &str, tag: u32, hash: u32) -> usize {
        let index = self.len();
        self.characters.push_str(text);
        self.entries.push(Entry { end: self.characters.len(), tag });
        self.table.insert(hash, index);
        index
    }

    /// Adds texts of which none is there yet.
    pub(super) fn append(&mut self, other: Self) {
        if self.len() == 0 {
            *self = other;
            return;
        }
        self.table.append(other.table, self.len());
        let moved = |it: &Entry| Entry { end: it.end + self.characters.len(), ..*it };
        self.entries.extend(other.entries.iter().map(moved));
        self.characters.push_str(&other.characters);
    }

    pub(super) fn bytes(&self) -> usize {
        self.characters.len() + size_of_val(&self.entries[..]) + self.table.bytes()
    }
}
