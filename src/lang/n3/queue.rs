//! Facts on their way into the store. Their texts are looked up in groups, so that cache misses overlap.

use crate::base::clause::StatedTriples;
use crate::base::term::{Id, Lookahead, Tag, Terms};

/// How many texts are looked up together.
const GROUP: usize = 1024;

struct Word {
    /// Where its characters end; they start where those of the one before end.
    end: usize,
    hash: u32,
    /// None for a resource.
    tag: Option<Tag<Id>>,
    /// The predicate and the line of an object. None for the subject of the objects after it.
    triple: Option<(Id, u32)>,
}

#[derive(Default)]
pub(super) struct Queue {
    characters: String,
    words: Vec<Word>,
}

impl Queue {
    /// How many words it has.
    pub(super) fn len(&self) -> usize {
        self.words.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() >= GROUP
    }

    /// Keeps so many words, and no open one.
    pub(super) fn truncate(&mut self, words: usize) {
        self.words.truncate(words);
        self.characters.truncate(self.words.last().map_or(0, |it| it.end));
    }

    /// Adds to the open word.
    #[inline]
    pub(super) fn push(&mut self, text: &str) {
        self.characters.push_str(text);
    }

    #[inline]
    pub(super) fn open_word(&self) -> &str {
        &self.characters[self.words.last().map_or(0, |it| it.end)..]
    }

    #[inline]
    pub(super) fn end_subject(&mut self) {
        self.end_word(None, None);
    }

    /// Only a literal has a `tag`.
    #[inline]
    pub(super) fn end_object(&mut self, predicate: Id, tag: Option<Tag<Id>>, line: usize) {
        self.end_word(tag, Some((predicate, line as u32)));
    }

    #[inline]
    fn end_word(&mut self, tag: Option<Tag<Id>>, triple: Option<(Id, u32)>) {
        let hash = Terms::hash_text(self.open_word());
        self.words.push(Word { end: self.characters.len(), hash, tag, triple });
    }

    /// States its triples in the last file.
    pub(super) fn flush(&mut self, StatedTriples { terms, files }: &mut StatedTriples) {
        let file = files.last_mut().expect("the file is begun before its facts");
        let (mut start, mut subject, mut lookahead) = (0, None, Lookahead::default());
        let word = |at: usize| self.words.get(at).map(|it| (it.hash, it.tag.unwrap_or(Tag::Plain)));
        for (nth, &Word { end, hash, tag, triple }) in self.words.iter().enumerate() {
            lookahead.advance(terms, nth, word);
            let text = &self.characters[start..end];
            let id = terms.intern_hashed(text, tag.unwrap_or(Tag::Plain), hash);
            let object = if tag.is_some() { id.to_literal() } else { id };
            match subject.zip(triple) {
                Some((subject, (predicate, line))) => {
                    file.rows.push(([subject, predicate, object], line))
                }
                None => subject = Some(id),
            }
            start = end;
        }
        self.truncate(0);
    }
}
