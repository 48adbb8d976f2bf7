//! The store that gives each value its id.

use std::sync::Arc;

use super::nodes::Nodes;
use super::strings::Strings;
use super::{Id, IdMap, Tag, Text, name, vocab};

/// Interned texts and hash-consed elements.
///
/// A store may lie over a shared one, which it reads and never changes: that is how many queries
/// use one dataset at a time.
#[derive(Clone)]
pub(crate) struct Terms {
    base: Option<Arc<Terms>>,
    first_string: usize,
    first_node: usize,
    strings: Strings,
    nodes: Nodes,
    /// The names that `@ordered` made sequences.
    ordered: Vec<Id>,
    valid_names: IdMap<bool>,
    /// Depends on `ordered`, so it is never shared between layers.
    pub(super) canonical: IdMap<Id>,
    pub(super) scratch: Vec<Id>,
}

/// See [`Terms::into_added`].
pub(crate) struct Added {
    firsts: (usize, usize),
    strings: Strings,
    nodes: Nodes,
}

/// A tag word is 0, or one of these with the id of the language or datatype.
const LANGUAGE: u32 = 1 << 30;
const DATATYPE: u32 = 2 << 30;

pub(super) fn tag_word(tag: Tag<Id>) -> u32 {
    match tag {
        Tag::Plain | Tag::Language(vocab::EMPTY) | Tag::Datatype(vocab::XSD_STRING) => 0,
        Tag::Language(language) => LANGUAGE | language.0,
        Tag::Datatype(datatype) => DATATYPE | datatype.0,
    }
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self::layer(None);
        for known in vocab::KNOWN {
            terms.intern(known);
        }
        // It is its own datatype, which no other text can be.
        terms.intern_with("", Tag::Datatype(vocab::ABSENT));
        terms.add_hole();
        terms
    }
}

impl Terms {
    /// A store that starts with everything in `base`, under the same ids.
    pub(crate) fn over(base: Arc<Terms>) -> Self {
        Self::layer(Some(base))
    }

    /// Lets `work` lay stores over this one. It must drop them all.
    pub(crate) fn lend<T>(&mut self, work: impl FnOnce(&Arc<Terms>) -> T) -> T {
        let shared = Arc::new(std::mem::replace(self, Self::layer(None)));
        let done = work(&shared);
        *self = Arc::unwrap_or_clone(shared);
        done
    }

    /// The values that this layer has added, apart from the store below.
    pub(crate) fn into_added(self) -> Added {
        let firsts = (self.first_string, self.first_node);
        Added { firsts, strings: self.strings, nodes: self.nodes }
    }

    /// Takes in, under their ids, the values that a layer added while this store stayed as it was.
    pub(crate) fn absorb(&mut self, Added { firsts, strings, nodes }: Added) {
        debug_assert_eq!(firsts, (self.text_count(), self.node_count()));
        self.strings.append(strings);
        self.nodes.append(nodes);
    }

    fn layer(base: Option<Arc<Terms>>) -> Self {
        Self {
            first_string: base.as_ref().map_or(0, |base| base.text_count()),
            first_node: base.as_ref().map_or(0, |base| base.node_count()),
            ordered: base.as_ref().map_or(Vec::new(), |base| base.ordered.clone()),
            base,
            strings: Strings::default(),
            nodes: Nodes::default(),
            valid_names: IdMap::default(),
            canonical: IdMap::default(),
            scratch: Vec::new(),
        }
    }

    /// Every text's index is below this.
    pub(crate) fn text_count(&self) -> usize {
        self.first_string + self.strings.len()
    }

    /// Every element's and list's index is below this.
    pub(crate) fn node_count(&self) -> usize {
        self.first_node + self.nodes.len()
    }

    /// The memory that all layers take. A store that is running out of ids counts as boundless,
    /// so the memory limit stops it.
    pub(crate) fn bytes(&self) -> usize {
        if self.text_count().max(self.node_count()) > Id::CAPACITY / 2 {
            return usize::MAX / 2;
        }
        let own = self.strings.bytes() + self.nodes.bytes() + self.canonical.allocation_size();
        own + self.base.as_ref().map_or(0, |base| base.bytes())
    }

    /// The id of a plain text or a name.
    #[inline]
    pub(crate) fn intern(&mut self, text: &str) -> Id {
        self.intern_word(text, 0)
    }

    /// The id of a text with a tag, which is normalised as by [`Text::tagged`].
    pub(crate) fn intern_tagged(&mut self, text: &str, tag: Tag<&str>) -> Id {
        let tag = match tag {
            Tag::Language(language) if language.bytes().any(|b| b.is_ascii_uppercase()) => {
                Tag::Language(self.intern(&language.to_ascii_lowercase()))
            }
            other => other.map(|name| self.intern(name)),
        };
        self.intern_with(text, tag)
    }

    /// Like [`Self::intern_tagged`], for a tag that is interned; a language must be in lower case.
    #[inline]
    pub(crate) fn intern_with(&mut self, text: &str, tag: Tag<Id>) -> Id {
        self.intern_word(text, tag_word(tag))
    }

    pub(crate) fn intern_text(&mut self, text: &Text) -> Id {
        self.intern_tagged(&text.lexical, text.tag())
    }

    /// What [`Self::intern_hashed`] needs, and another thread can work out.
    #[inline]
    pub(crate) fn hash_text(text: &str) -> u32 {
        Strings::hash(text, 0)
    }

    /// Like [`Self::intern_with`], given the text's [`Self::hash_text`].
    #[inline]
    pub(crate) fn intern_hashed(&mut self, text: &str, tag: Tag<Id>, hash: u32) -> Id {
        let tag = tag_word(tag);
        self.find_or_push(text, tag, Strings::with_tag(hash, tag))
    }

    /// Those of this layer.
    #[inline]
    pub(super) fn own_strings(&self) -> &Strings {
        &self.strings
    }

    #[inline]
    fn intern_word(&mut self, text: &str, tag: u32) -> Id {
        self.find_or_push(text, tag, Strings::hash(text, tag))
    }

    #[inline]
    fn find_or_push(&mut self, text: &str, tag: u32, hash: u32) -> Id {
        self.find_word(text, tag, hash)
            .unwrap_or_else(|| Id((self.first_string + self.strings.push(text, tag, hash)) as u32))
    }

    /// The id of a plain text, if it has one.
    pub(crate) fn find(&self, text: &str) -> Option<Id> {
        self.find_word(text, 0, Strings::hash(text, 0))
    }

    #[inline]
    fn find_word(&self, text: &str, tag: u32, hash: u32) -> Option<Id> {
        let own = self.strings.find(text, tag, hash);
        own.map(|index| Id((self.first_string + index) as u32))
            .or_else(|| self.base.as_ref()?.find_word(text, tag, hash))
    }

    #[inline]
    pub(super) fn string_at(&self, id: Id) -> (&Strings, usize) {
        let mut layer = self;
        while let Some(base) = layer.base.as_deref().filter(|_| id.index() < layer.first_string) {
            layer = base;
        }
        (&layer.strings, id.index() - layer.first_string)
    }

    /// The characters of a text or a literal.
    #[inline]
    pub(crate) fn lexical(&self, id: Id) -> &str {
        let (strings, index) = self.string_at(id);
        strings.text(index)
    }

    /// The tag of a text or a literal.
    #[inline]
    pub(crate) fn tag(&self, id: Id) -> Tag<Id> {
        let (strings, index) = self.string_at(id);
        match strings.tag(index) {
            0 => Tag::Plain,
            word if word & LANGUAGE != 0 => Tag::Language(Id(word ^ LANGUAGE)),
            word => Tag::Datatype(Id(word ^ DATATYPE)),
        }
    }

    pub(crate) fn tag_str(&self, id: Id) -> Tag<&str> {
        self.tag(id).map(|name| self.lexical(name))
    }

    /// A copy of a text that stands apart from the store.
    pub(crate) fn text(&self, id: Id) -> Text {
        Text { lexical: self.lexical(id).into(), tag: self.tag_str(id).map(Into::into) }
    }

    /// The same characters with another tag.
    pub(crate) fn retag(&mut self, id: Id, tag: Tag<Id>) -> Id {
        let (text, tag) = (self.text(id), tag.map(|name| self.text(name).lexical));
        self.intern_text(&Text { tag, ..text })
    }

    /// The text without its tag.
    #[inline]
    pub(crate) fn bare(&mut self, id: Id) -> Id {
        if self.tag(id) == Tag::Plain { id } else { self.retag(id, Tag::Plain) }
    }

    /// Whether two texts are one language tag, in any case.
    pub(crate) fn is_same_language(&self, a: Id, b: Id) -> bool {
        self.lexical(a).eq_ignore_ascii_case(self.lexical(b))
    }

    /// Whether a plain text can name an element or attribute.
    pub(crate) fn is_valid_name(&mut self, id: Id) -> bool {
        if let Some(&known) = self.valid_names.get(&id) {
            return known;
        }
        let valid = name::is_valid(self.lexical(id));
        self.valid_names.insert(id, valid);
        valid
    }

    /// Makes the children of these elements sequences. Call it before anything is built or compared.
    pub(crate) fn set_ordered(&mut self, names: &[super::Name]) {
        self.ordered = names.iter().map(|name| self.intern(name)).collect();
        self.canonical.clear();
    }

    /// What [`Self::set_ordered`] was given.
    #[cfg(feature = "dataflow")]
    pub(crate) fn ordered(&self) -> Vec<super::Name> {
        self.ordered.iter().map(|&name| self.lexical(name).into()).collect()
    }

    /// Whether the children of an element with this name are a sequence.
    #[inline]
    pub(crate) fn is_sequence(&self, name: Id) -> bool {
        name == vocab::RDF_SEQ || name == vocab::RDF_ALT || self.ordered.contains(&name)
    }

    #[inline]
    pub(super) fn node(&self, id: Id) -> &[Id] {
        let (nodes, index) = self.node_at(id);
        nodes.get(index)
    }

    #[inline]
    pub(super) fn node_at(&self, id: Id) -> (&Nodes, usize) {
        let mut layer = self;
        while let Some(base) = layer.base.as_deref().filter(|_| id.index() < layer.first_node) {
            layer = base;
        }
        (&layer.nodes, id.index() - layer.first_node)
    }

    #[inline]
    pub(super) fn intern_node(&mut self, words: &[Id]) -> usize {
        let hash = Nodes::hash(words);
        self.find_node(words, hash)
            .unwrap_or_else(|| self.first_node + self.nodes.push(words, hash))
    }

    /// Like [`Self::intern_node`], for the words of several parts.
    #[inline]
    pub(super) fn intern_parts(&mut self, parts: &[&[Id]]) -> usize {
        let mut words = std::mem::take(&mut self.scratch);
        words.clear();
        parts.iter().for_each(|part| words.extend_from_slice(part));
        let index = self.intern_node(&words);
        self.scratch = words;
        index
    }

    #[inline]
    fn find_node(&self, words: &[Id], hash: u32) -> Option<usize> {
        let own = self.nodes.find(words, hash).map(|index| self.first_node + index);
        // No element below has a name that is new here.
        let may_be_below = !words[0].is_text() || words[0].index() < self.first_string;
        own.or_else(|| self.base.as_ref().filter(|_| may_be_below)?.find_node(words, hash))
    }
}
