//! Plain XML: the document becomes one element.

use super::cursor::is_blank;
use super::names::{NameId, Names};
use super::parser::StartTag;
use super::role::Role;
use crate::io::read::batch::{Sink, Step};

#[derive(Default)]
pub(super) struct Plain {
    open: Vec<Open>,
}

#[derive(Default)]
struct Open {
    attributes: u32,
    /// White space between elements counts too: only the end tells whether it stays.
    children: u32,
    has_words: bool,
    preserves_space: bool,
}

impl Open {
    #[inline]
    fn add_text(&mut self, text: &str, sink: &mut Sink<'_>) {
        if !text.is_empty() {
            let text_word = sink.word(text);
            sink.push(Step::Part(text_word));
            self.children += 1;
            self.has_words = self.has_words || !is_blank(text);
        }
    }
}

impl Plain {
    #[inline]
    pub(super) fn start(
        &mut self,
        text: &str,
        tag: &StartTag,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) {
        let mut element = Open::default();
        if let Some(parent) = self.open.last_mut() {
            parent.add_text(text, sink);
            parent.children += 1;
            element.preserves_space = parent.preserves_space;
        }
        for (name, value) in tag.attributes() {
            if names[name].role == Role::Space {
                element.preserves_space = value == "preserve";
            }
            for part in [names.word(name, sink), sink.word(value)] {
                sink.push(Step::Part(part));
            }
            element.attributes += 1;
        }
        self.open.push(element);
    }

    #[inline]
    pub(super) fn end(&mut self, text: &str, name: NameId, names: &mut Names, sink: &mut Sink<'_>) {
        let Some(mut element) = self.open.pop() else { return };
        let name = names.word(name, sink);
        let is_leaf = element.children == 0;
        let text = if is_leaf && !element.preserves_space { text.trim_ascii() } else { text };
        if is_leaf && element.attributes == 0 && !text.is_empty() {
            let text = sink.word(text);
            return sink.push(Step::Leaf { name, text });
        }
        element.add_text(text, sink);
        let Open { attributes, children, has_words, preserves_space } = element;
        sink.push(Step::Element {
            name,
            attributes,
            children,
            keeps_text: has_words || preserves_space,
        });
    }
}
