//! One layer of interned texts.

use smallvec::SmallVec;

use super::table::Table;

/// Texts in one buffer, each with a tag word, numbered in order of arrival.
#[derive(Clone, Default)]
pub(super) struct Strings {
    characters: String,
    ends: Vec<usize>,
    tags: Vec<u32>,
    table: Table,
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
        self.ends.len()
    }

    #[inline]
    fn range(&self, index: usize) -> std::ops::Range<usize> {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        start..self.ends[index]
    }

    #[inline]
    pub(super) fn text(&self, index: usize) -> &str {
        &self.characters[self.range(index)]
    }

    #[inline]
    pub(super) fn tag(&self, index: usize) -> u32 {
        self.tags[index]
    }

    #[inline]
    pub(super) fn find(&self, text: &str, tag: u32, hash: u32) -> Option<usize> {
        self.table.find(hash, |index| {
            self.characters.as_bytes()[self.range(index)] == *text.as_bytes()
                && self.tag(index) == tag
        })
    }

    /// Brings what [`Self::find`] will read for these hashes into the cache, a kind at a time, so
    /// that the misses overlap.
    #[inline]
    pub(super) fn warm(&self, hashes: impl Iterator<Item = u32> + Clone) {
        self.table.warm(hashes.clone());
        let mut places: SmallVec<[usize; 64]> =
            hashes.filter_map(|hash| self.table.find(hash, |_| true)).collect();
        let mut read = 0;
        for place in &mut places {
            read ^= self.tags[*place] as u8;
            *place = self.ends[*place];
        }
        let last_bytes =
            places.iter().filter_map(|end| self.characters.as_bytes().get(end.wrapping_sub(1)));
        std::hint::black_box(last_bytes.fold(read, |all, byte| all ^ byte));
    }

    /// Adds a text that is not there yet.
    #[inline]
    pub(super) fn push(&mut self, text: &str, tag: u32, hash: u32) -> usize {
        let index = self.len();
        self.characters.push_str(text);
        self.ends.push(self.characters.len());
        self.tags.push(tag);
        self.table.insert(hash, index);
        index
    }

    pub(super) fn bytes(&self) -> usize {
        self.characters.len() + 12 * self.len() + self.table.bytes()
    }
}
