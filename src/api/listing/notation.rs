//! Elements and triples in a notation that, unlike XML, can show every name, value and character.

use std::collections::BTreeSet;
use std::fmt::Write;

use hashbrown::HashSet;

use super::blanks::{Entry, is_generated};
use crate::api::{Child, Element, Triple, Value};
use crate::base::limits::with_stack;
use crate::base::term::markup::local_name;
use crate::base::term::{Name, Tag, name, vocab};

/// An element without text of its own is broken into lines if it is about this wide.
const WIDTH: usize = 80;
/// Deeper elements are not indented further, or deep nesting would take quadratic room.
const INDENTED_LEVELS: usize = 32;

pub(super) struct Notation<'a> {
    /// Each prefix with its first namespace.
    prefixes: Vec<(&'a str, &'a str)>,
    used: BTreeSet<(&'a str, &'a str)>,
    /// If some element has no namespace, those of the default one are written `:name`.
    has_bare_names: bool,
    other_labels: HashSet<String>,
    entry: Entry,
}

impl<'a> Notation<'a> {
    pub(super) fn new(declared: &'a [(Name, Name)], elements: &[Element]) -> Self {
        let declared = declared.iter().map(|(prefix, namespace)| (&**prefix, &**namespace));
        let (mut prefixes, mut seen): (Vec<_>, _) =
            (vocab::PREDECLARED.into_iter().chain(declared).collect(), HashSet::new());
        prefixes.retain(|(prefix, _)| seen.insert(*prefix));
        let (mut waiting, mut has_bare_names): (Vec<_>, _) = (elements.iter().collect(), false);
        while let Some(element) = waiting.pop().filter(|_| !has_bare_names) {
            has_bare_names = name::is_xml_name(element.name());
            waiting.extend(element.elements());
        }
        let (used, other_labels, entry) = Default::default();
        Self { prefixes, used, has_bare_names, other_labels, entry }
    }

    /// The prefixes written so far that need a declaration, sorted.
    pub(super) fn used_prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.used.iter().copied().filter(|used| !vocab::PREDECLARED.contains(used))
    }

    /// The texts written so far that look like blank nodes, and keep their spelling.
    pub(super) fn other_labels(&self) -> &HashSet<String> {
        &self.other_labels
    }

    pub(super) fn answer(&mut self, element: &Element) -> Entry {
        self.element(element, Some(1));
        std::mem::take(&mut self.entry)
    }

    pub(super) fn line(&mut self, element: &Element) -> Entry {
        self.element(element, None);
        std::mem::take(&mut self.entry)
    }

    pub(super) fn triple(&mut self, triple: &Triple) -> Entry {
        for resource in [triple.subject(), triple.predicate()] {
            self.name(resource, ":");
            self.push(" ");
        }
        match triple.is_literal() {
            true => self.quoted(triple.object()),
            false => self.name(triple.object().as_str(), ":"),
        }
        self.push(" .");
        std::mem::take(&mut self.entry)
    }

    fn push(&mut self, markup: &str) {
        self.entry.text.push_str(markup);
    }

    /// `level` is none inside an element that stays on one line.
    fn element(&mut self, element: &Element, level: Option<usize>) {
        let default = if self.has_bare_names { ":" } else { "" };
        self.push("<");
        self.name(element.name(), default);
        for (name, value) in element.attributes() {
            self.push(" ");
            self.name(name, ":");
            self.push("=");
            self.quoted(value);
        }
        if element.children().is_empty() {
            return self.push("/>");
        }
        if let Some(text) = element.text() {
            self.content(text);
        } else {
            self.push(">");
            self.children(element, level);
        }
        self.push("</");
        self.name(element.name(), default);
        self.push(">");
    }

    fn children(&mut self, parent: &Element, level: Option<usize>) {
        let has_text = parent.elements().count() < parent.children().len();
        let level = level.filter(|_| !has_text && room_after(parent, WIDTH).is_none());
        let inner = level.map(|level| level + 1);
        for child in parent.children() {
            self.new_line(inner);
            match child {
                Child::Element(element) => with_stack(|| self.element(element, inner)),
                Child::Text(text) if text.0.is_plain() => self.text(text.as_str(), false),
                Child::Text(text) => {
                    self.push("<xdd:Text");
                    self.content(text);
                    self.push("</xdd:Text>");
                }
            }
        }
        self.new_line(level);
    }

    fn new_line(&mut self, level: Option<usize>) {
        if let Some(level) = level {
            self.push("\n");
            self.push(&"  ".repeat(level.min(INDENTED_LEVELS)));
        }
    }

    /// The end of a start tag, and the text that is all the element holds.
    fn content(&mut self, text: &Value) {
        match text.0.tag() {
            Tag::Plain => {}
            Tag::Language(language) => {
                self.push(" xml:lang=");
                self.quoted(&language.into());
            }
            Tag::Datatype(datatype) => {
                self.push(" rdf:datatype=");
                self.name(datatype, ":");
            }
        }
        self.push(">");
        self.text(text.as_str(), false);
    }

    fn quoted(&mut self, value: &Value) {
        self.push("\"");
        self.text(value.as_str(), true);
        self.push("\"");
        match value.0.tag() {
            Tag::Plain => {}
            Tag::Language(language) => {
                self.push("@");
                self.text(language, true);
            }
            Tag::Datatype(datatype) => {
                self.push("^^");
                self.name(datatype, ":");
            }
        }
    }

    /// `default` stands before a name in the default namespace.
    fn name(&mut self, name: &str, default: &str) {
        if name::is_blank(name) || name::is_xml_name(name) {
            return self.text(name, true);
        }
        let spells = |&&(_, namespace): &&(&str, &str)| {
            name.strip_prefix(namespace).is_some_and(name::is_xml_name)
        };
        let fitting = self.prefixes.iter().filter(spells);
        let Some(&(prefix, namespace)) = fitting.min_by_key(|it| name.len() - it.1.len()) else {
            self.push("{");
            self.text(name, true);
            return self.push("}");
        };
        self.used.insert((prefix, namespace));
        self.push(prefix);
        self.push(if prefix.is_empty() { default } else { ":" });
        self.push(&name[namespace.len()..]);
    }

    fn text(&mut self, text: &str, in_tag: bool) {
        if is_generated(text) {
            return self.entry.blanks.push((self.entry.text.len(), text.into()));
        } else if name::is_blank(text) {
            self.other_labels.insert(text.to_owned());
        }
        for c in text.chars() {
            match c {
                '&' => self.push("&amp;"),
                '<' => self.push("&lt;"),
                '"' if in_tag => self.push("&quot;"),
                // Editors and version control would change these, and a terminal would obey them.
                _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FEFF}') => {
                    _ = write!(self.entry.text, "&#x{:X};", u32::from(c));
                }
                _ => self.entry.text.push(c),
            }
        }
    }
}

/// What is left of `room` after the element on one line, whatever its prefixes and labels are.
fn room_after(element: &Element, room: usize) -> Option<usize> {
    let width = |text: &str| if is_generated(text) { 4 } else { text.len() };
    let mut room = room.checked_sub(2 * width(local_name(element.name())) + 5)?;
    for (name, value) in element.attributes() {
        room = room.checked_sub(width(local_name(name)) + width(value.as_str()) + 4)?;
    }
    element.children().iter().try_fold(room, |room, child| match child {
        Child::Text(text) if text.0.is_plain() => room.checked_sub(width(text.as_str())),
        Child::Text(text) => room.checked_sub(width(text.as_str()) + 20),
        Child::Element(inner) => room_after(inner, room),
    })
}
