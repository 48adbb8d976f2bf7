//! Values on their way to another store, which may be in another process.
//!
//! Both stores start with the same values, up to some [`Mark`]. Those keep their ids.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::parts::replace_parts;
use super::{Id, IdMap, IdSet, Mark, Port, Tag, Terms};
use crate::base::limits::with_stack;

/// Values that are numbered as if they were a layer over the shared ones. Each comes after its parts.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Packed {
    characters: String,
    /// Where each ends.
    texts: Vec<(usize, Tag<Id>)>,
    words: Vec<Id>,
    nodes: Vec<(usize, Id)>,
}

/// Packs values of one store, each once.
pub(crate) struct Packer<'t> {
    terms: &'t Terms,
    shared: Mark,
    known: IdMap<Id>,
    packed: Packed,
}

impl Mark {
    /// Whether `id` is a value that came later, and no mere word such as a join key.
    #[inline]
    pub(crate) fn lacks(self, id: Id) -> bool {
        !self.has(id) && id.index() <= Id::CAPACITY / 2
    }
}

impl<'t> Packer<'t> {
    pub(crate) fn new(terms: &'t Terms, shared: Mark) -> Self {
        Self { terms, shared, known: IdMap::new(), packed: Packed::default() }
    }

    /// The id that it has among the packed values.
    #[inline]
    pub(crate) fn add(&mut self, id: Id) -> Id {
        if !self.shared.lacks(id) {
            return id;
        }
        let stored = if id.is_literal() { id.to_text() } else { id };
        let packed = match self.known.get(&stored) {
            Some(&packed) => packed,
            None => with_stack(|| self.add_new(stored)),
        };
        id.with_index(packed.index())
    }

    fn add_new(&mut self, id: Id) -> Id {
        let packed = if id.is_text() {
            let tag = self.terms.tag(id).map(|name| self.add(name));
            self.packed.characters.push_str(self.terms.lexical(id));
            self.packed.texts.push((self.packed.characters.len(), tag));
            id.with_index(self.shared.texts + self.packed.texts.len() - 1)
        } else {
            let mut words = SmallVec::<[Id; 32]>::from_slice(self.terms.node(id));
            replace_parts(id, &mut words, |part| self.add(part));
            let packed = id.with_index(self.shared.nodes + self.packed.nodes.len());
            self.packed.words.extend(words);
            self.packed.nodes.push((self.packed.words.len(), packed));
            packed
        };
        self.known.insert(id, packed);
        packed
    }

    /// Adds these values and their parts by id. Children without an order then keep their positions.
    pub(crate) fn add_in_order(&mut self, mut waiting: Vec<Id>) {
        let mut all = IdSet::new();
        while let Some(id) = waiting.pop() {
            let id = if id.is_literal() { id.to_text() } else { id };
            if !self.shared.lacks(id) || !all.insert(id) {
                continue;
            }
            let mut note = |part| {
                waiting.push(part);
                part
            };
            match id.is_text() {
                true => _ = self.terms.tag(id).map(note),
                false => replace_parts(id, &mut self.terms.node(id).to_vec(), &mut note),
            }
        }
        let mut all = Vec::from_iter(all);
        all.sort_unstable_by_key(|id| (!id.is_text(), id.index()));
        all.into_iter().for_each(|id| _ = self.add(id));
    }

    pub(crate) fn finish(self) -> Packed {
        self.packed
    }
}

impl Packed {
    /// Stores the values in `to`, and gives what turns a packed id into its id there.
    pub(crate) fn unpack(mut self, shared: Mark, to: &mut Terms) -> impl Fn(Id) -> Id + use<> {
        let (mut port, mut start) = (Port::new(shared), 0);
        let copy = |port: &Port, id: Id| port.known(id).unwrap_or(id);
        for (end, tag) in self.texts {
            let id = to.intern_with(&self.characters[start..end], tag.map(|it| copy(&port, it)));
            port.texts.push(id);
            start = end;
        }
        start = 0;
        for (end, packed) in self.nodes {
            let words = &mut self.words[start..end];
            replace_parts(packed, words, |part| copy(&port, part));
            port.nodes.push(packed.with_index(to.intern_node(words)));
            start = end;
        }
        move |id| copy(&port, id)
    }
}

impl Terms {
    /// The values with which every store starts.
    pub(crate) fn vocabulary() -> &'static Arc<Terms> {
        static VOCABULARY: OnceLock<Arc<Terms>> = OnceLock::new();
        VOCABULARY.get_or_init(Arc::default)
    }

    /// A hash of a value as it is spelled, the same in all stores that start with `shared`.
    /// `known` holds those of nodes.
    #[inline]
    pub(crate) fn shared_hash(&self, id: Id, shared: Mark, known: &mut IdMap<u64>) -> u64 {
        match shared.lacks(id) {
            true => self.hash_of_content(id, shared, known),
            false => xxh3_64(&id.0.to_le_bytes()),
        }
    }

    fn hash_of_content(&self, id: Id, shared: Mark, known: &mut IdMap<u64>) -> u64 {
        if id.is_object() {
            let tag = match self.tag(id) {
                Tag::Plain => 0,
                Tag::Language(name) | Tag::Datatype(name) => self.shared_hash(name, shared, known),
            };
            return xxh3_64_with_seed(
                self.lexical(id).as_bytes(),
                tag ^ u64::from(id.is_literal()),
            );
        }
        if let Some(&hash) = known.get(&id) {
            return hash;
        }
        let mut words = self.node(id).to_vec();
        with_stack(|| {
            replace_parts(id, &mut words, |part| Id(self.shared_hash(part, shared, known) as u32));
        });
        let hash = xxh3_64(&Vec::from_iter(words.iter().flat_map(|word| word.0.to_le_bytes())));
        known.insert(id, hash);
        hash
    }
}
