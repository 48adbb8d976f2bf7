//! Prefetching for a list of texts that are interned in turn.
//!
//! Finding a text reads its slot, then its entry, then its characters. Each is fetched some texts before
//! the next is needed, so the wait for memory passes while other texts are interned.

use super::store::tag_word;
use super::strings::Strings;
use super::{Id, Tag, Terms};

/// How many texts lie between two stages.
const DISTANCE: usize = 16;

/// It serves one list.
#[derive(Default)]
pub(crate) struct Lookahead {
    /// How many texts have entered the first stage.
    entered: usize,
    /// For the texts after the first stage their hashes, and after the second their likely positions.
    hashes: [u32; DISTANCE],
    positions: [usize; DISTANCE],
}

impl Lookahead {
    /// To be called before text `nth` is interned. `text` gives the hash and the tag at a place of the list.
    /// A wrong tag only costs time.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        terms: &Terms,
        nth: usize,
        text: impl Fn(usize) -> Option<(u32, Tag<Id>)>,
    ) {
        while self.entered < nth + 3 * DISTANCE {
            let (strings, at) = (terms.own_strings(), self.entered % DISTANCE);
            strings.prefetch_characters(self.positions[at]);
            self.positions[at] = strings.guess(self.hashes[at]);
            strings.prefetch_entry(self.positions[at]);
            self.hashes[at] =
                text(self.entered).map_or(0, |(hash, tag)| Strings::with_tag(hash, tag_word(tag)));
            strings.prefetch_slot(self.hashes[at]);
            self.entered += 1;
        }
    }
}
