//! Blank nodes named after values, alike on every machine and in every run.

use xxhash_rust::xxh3::xxh3_128;

use super::{Id, IdMap, Order, Tag, Terms};
use crate::base::limits::with_stack;

impl Terms {
    /// The blank node that stands for these values: the same one for all spellings of them.
    pub(crate) fn blank_node_for(&mut self, values: &[Id]) -> Id {
        let mut known = IdMap::new();
        let digest = combine(b'v', values.iter().map(|&value| self.digest(value, &mut known)));
        self.intern(&format!("_:n{:024x}", digest >> 32))
    }

    fn digest(&self, id: Id, known: &mut IdMap<u128>) -> u128 {
        if id.is_object() {
            let (kind, tag) = match self.tag_str(id) {
                Tag::Plain => (b'p', ""),
                Tag::Language(language) => (b'l', language),
                Tag::Datatype(datatype) => (b'd', datatype),
            };
            let parts = [self.lexical(id), tag].map(|part| xxh3_128(part.as_bytes()));
            return combine(kind + u8::from(id.is_literal()), parts);
        }
        if let Some(&digest) = known.get(&id) {
            return digest;
        }
        let mut all = |values: &[Id], in_order: bool| {
            let mut digests: Vec<_> =
                values.iter().map(|&value| with_stack(|| self.digest(value, known))).collect();
            if !in_order {
                digests.sort_unstable();
            }
            combine(b'a', digests)
        };
        let digest = if id.is_list() {
            match self.list(id) {
                // Only trivia makes a list of these.
                (_, []) => self.digest(Id::NO_CHILDREN, known),
                (_, &[only]) => {
                    self.digest(if only.is_text() { only.to_literal() } else { only }, known)
                }
                (order, members) => all(members, order == Order::Sequence),
            }
        } else {
            let element = self.element(id);
            let mut parts: Vec<_> = element.attributes.iter().map(|pair| all(pair, true)).collect();
            parts.sort_unstable();
            parts.push(all(&[element.name], true));
            parts.push(all(element.children, self.keeps_order(element.name, element.children)));
            combine(b'e', parts)
        };
        known.insert(id, digest);
        digest
    }
}

fn combine(kind: u8, digests: impl IntoIterator<Item = u128>) -> u128 {
    let bytes = digests.into_iter().flat_map(u128::to_le_bytes).chain([kind]);
    xxh3_128(&bytes.collect::<Vec<_>>())
}
