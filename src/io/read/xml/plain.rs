//! Plain XML: the document becomes one element.

use super::cursor::is_blank;
use super::names::{NameId, Names};
use super::parser::StartTag;
use super::role::Role;
use crate::base::term::markup::push_text;
use crate::base::term::trivia::Space;
use crate::io::read::batch::{Sink, Spacing, Step};

pub(super) struct Plain {
    /// Whether all trivia is kept, and not just what parts words.
    is_exact: bool,
    open: Vec<Open>,
    /// The text since the last tag as XML, as far as it has markup in it; and how much text that spells.
    spelling: String,
    spelled: usize,
    /// For the open elements that have them, the names as they were written.
    written: Vec<String>,
}

#[derive(Default)]
struct Open {
    attributes: u32,
    /// White space between elements counts too: only the end tells whether it stays.
    children: u32,
    has_elements: bool,
    has_words: bool,
    has_spaces: bool,
    has_markup: bool,
    /// Whether a line break is in the text before its first element, and whether some text has none.
    starts_line: bool,
    shares_line: bool,
    preserves_space: bool,
    declares: bool,
    has_names: bool,
}

impl Open {
    #[inline]
    fn add_text(&mut self, text: &str, sink: &mut Sink<'_>) {
        if !text.is_empty() {
            let word = sink.word(text);
            sink.push(Step::Part(word));
            self.children += 1;
        }
    }

    fn add_gap(&mut self, xml: &str, spells: bool, sink: &mut Sink<'_>) {
        let xml = sink.word(xml);
        sink.push(Step::Gap { xml, spells });
        (self.children, self.has_markup) = (self.children + 2, true);
    }

    /// Notes a text beside elements, and gives whether it breaks the line.
    #[inline]
    fn note(&mut self, text: &str) -> bool {
        self.has_words = self.has_words || !is_blank(text);
        let has_break = !self.has_words && text.bytes().any(|byte| byte == b'\n');
        self.has_spaces |= !text.is_empty();
        self.shares_line |= !has_break;
        has_break
    }
}

impl Plain {
    pub(super) fn new(is_exact: bool) -> Self {
        Self {
            is_exact,
            open: Vec::new(),
            spelling: String::new(),
            spelled: 0,
            written: Vec::new(),
        }
    }

    pub(super) fn is_inside_root(&self) -> bool {
        !self.open.is_empty()
    }

    /// Notes markup that stands for the end of `text`, from `start` on.
    pub(super) fn markup(&mut self, text: &str, start: usize, markup: &str) {
        if self.is_exact {
            push_text(&text[self.spelled..start], &mut self.spelling);
            self.spelling.push_str(markup);
            self.spelled = text.len();
        }
    }

    /// Adds `kept`, which is all or some of `text`, to the innermost element.
    #[inline]
    fn add_text(&mut self, text: &str, kept: &str, sink: &mut Sink<'_>) {
        let Some(element) = self.open.last_mut() else { return };
        if !self.spelling.is_empty() {
            push_text(&text[std::mem::take(&mut self.spelled)..], &mut self.spelling);
            element.add_gap(&self.spelling, !kept.is_empty(), sink);
            self.spelling.clear();
            return element.add_text(kept, sink);
        } else if kept.len() == text.len() {
            return element.add_text(kept, sink);
        }
        let (before, after) = text.split_at(text.len() - text.trim_ascii_start().len());
        let gap = |space| match Space::of(space) {
            _ if self.is_exact => space,
            Space::None => "",
            Space::InLine => " ",
            Space::LineBreak => "\n",
        };
        element.add_gap(gap(before), false, sink);
        if !kept.is_empty() {
            element.add_text(kept, sink);
            element.add_gap(gap(&after[kept.len()..]), false, sink);
        }
    }

    #[inline]
    pub(super) fn start(
        &mut self,
        text: &str,
        tag: &StartTag,
        names: &mut Names,
        sink: &mut Sink<'_>,
    ) {
        let mut element = Open::default();
        self.add_text(text, text, sink);
        if let Some(parent) = self.open.last_mut() {
            let has_break = parent.note(text);
            parent.starts_line |= has_break && !parent.has_elements;
            (parent.children, parent.has_elements) = (parent.children + 1, true);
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
        if self.is_exact && names.has_bindings() {
            self.note_namespaces(&mut element, tag, names, sink);
        }
        self.open.push(element);
    }

    fn note_namespaces(
        &mut self,
        element: &mut Open,
        tag: &StartTag,
        names: &Names,
        sink: &mut Sink<'_>,
    ) {
        if let Some(declarations) = names.declared_at(self.open.len()) {
            let declarations = sink.word(&declarations);
            sink.push(Step::Enter(declarations));
            element.declares = true;
        }
        let all = || {
            std::iter::once(tag.name)
                .chain(tag.attributes().map(|it| it.0))
                .map(|name| &names[name])
        };
        element.has_names = all().any(|name| name.is_ambiguous);
        self.written.extend(
            element.has_names.then(|| Vec::from_iter(all().map(|it| &*it.written)).join(" ")),
        );
    }

    #[inline]
    pub(super) fn end(&mut self, text: &str, name: NameId, names: &mut Names, sink: &mut Sink<'_>) {
        let Some(element) = self.open.last() else { return };
        let (is_leaf, preserves_space) = (!element.has_elements, element.preserves_space);
        let kept = if is_leaf && !preserves_space { text.trim_ascii() } else { text };
        let is_simple = is_leaf
            && element.attributes == 0
            && !kept.is_empty()
            && kept.len() == text.len()
            && self.spelling.is_empty()
            && !(self.is_exact && preserves_space);
        if !is_simple {
            self.add_text(text, kept, sink);
        }
        let Some(mut element) = self.open.pop() else { return };
        if let Some(written) = self.written.pop_if(|_| element.has_names) {
            let written = sink.word(&written);
            sink.push(Step::Names(written));
        }
        let name = names.word(name, sink);
        let step = if is_simple {
            Step::Leaf { name, text: sink.word(text) }
        } else {
            let ends_line = !is_leaf && element.note(text);
            let keeps_text = is_leaf || element.has_words || preserves_space;
            let spacing = Spacing {
                keeps_text,
                is_verbatim: self.is_exact && (!is_leaf || preserves_space || element.has_markup),
                is_block: !keeps_text && element.starts_line && ends_line,
                has_gaps: element.has_markup
                    || !keeps_text && element.has_spaces && (self.is_exact || element.shares_line),
            };
            Step::Element {
                name,
                attributes: element.attributes,
                children: element.children,
                spacing,
            }
        };
        sink.push(step);
        if element.declares {
            sink.push(Step::Leave);
        }
    }
}
