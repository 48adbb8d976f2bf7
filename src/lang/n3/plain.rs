//! Plain facts, which most of a large file is made of, read without tokens or trees.
//!
//! It takes only whole statements of names and simple literals. The grammar reads all others, and
//! reports all errors.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::queue::Queue;
use super::reader::Reader;
use super::rule::built_in_name;
use crate::base::term::iri::is_everyday_iri;
use crate::base::term::name::ends_usual_name;
use crate::base::term::number::leading_number;
use crate::base::term::{Id, Name, Tag, scan, vocab};
use crate::lang::names::blank_node;

/// A resource or a language tag, as it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node<'s> {
    Iri(&'s str),
    /// With the position of its colon.
    Prefixed(&'s str, usize),
    Blank(&'s str),
    Language(&'s str),
}

#[derive(Clone, Copy)]
enum Object<'s> {
    Node(Node<'s>),
    Literal(&'s str, Tag<Node<'s>>),
    /// A number or a boolean.
    Bare(&'s str, Id),
}

struct Property<'s> {
    predicate: Node<'s>,
    object: Object<'s>,
    /// Where what it does not share with the one before starts.
    line: usize,
}

/// A place in a file.
#[derive(Clone, Copy)]
struct Cursor<'s> {
    text: &'s str,
    at: usize,
    line: usize,
}

impl<'s> Cursor<'s> {
    #[inline(always)]
    fn rest(&self) -> &'s [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline(always)]
    fn take(&mut self, length: usize) -> &'s str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    /// Passes white space and comments.
    #[inline(always)]
    fn skip(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\r', ..] => self.at += 1,
                [b'\n', ..] => (self.at, self.line) = (self.at + 1, self.line + 1),
                [b'#', ..] => {
                    self.at += scan::find(self.rest(), |it| (it == b'\n') | (it == b'\r'))
                }
                _ => return,
            }
        }
    }

    /// Goes on to the next token, if the last one is sure to end here.
    #[inline(always)]
    fn end_token(&mut self) -> Option<()> {
        let ends = matches!(
            self.rest(),
            [b' ' | b'\t' | b'\r' | b'\n' | b';' | b',', ..]
                | [b'.']
                | [b'.', b' ' | b'\r' | b'\n', ..]
        );
        ends.then(|| self.skip())
    }

    #[inline(always)]
    fn node(&mut self) -> Option<Node<'s>> {
        let rest = self.rest();
        let node = match rest {
            [b'<', inner @ ..] => {
                let end = memchr::memchr2(b'>', b'\n', inner).filter(|&at| inner[at] == b'>')?;
                Node::Iri(Some(&self.take(end + 2)[1..=end]).filter(|it| is_everyday_iri(it))?)
            }
            [b'_', b':', first, ..] if first.is_ascii_alphanumeric() => {
                Node::Blank(&self.take(2 + scan::find(&rest[2..], ends_usual_name))[2..])
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b':', ..] => {
                let colon = scan::find(rest, ends_usual_name);
                let local = rest[colon..].strip_prefix(b":").filter(|it| !it.starts_with(b"-"))?;
                Node::Prefixed(self.take(colon + 1 + scan::find(local, ends_usual_name)), colon)
            }
            _ => return None,
        };
        self.end_token().map(|()| node)
    }

    #[inline(always)]
    fn predicate(&mut self) -> Option<Node<'s>> {
        if !self.rest().starts_with(b"a ") {
            return self.node();
        }
        self.at += 1;
        self.end_token().map(|()| Node::Iri(vocab::iri(vocab::RDF_TYPE)))
    }

    #[inline(always)]
    fn object(&mut self) -> Option<Object<'s>> {
        let object = match self.rest() {
            [b'"', inner @ ..] => {
                let stops = |it| (it == b'"') | (it == b'\\') | (it == b'\n') | (it == b'\r');
                let end =
                    Some(scan::find(inner, stops)).filter(|&at| inner.get(at) == Some(&b'"'))?;
                let text = &self.take(end + 2)[1..=end];
                match self.rest() {
                    [b'^', b'^', ..] => {
                        self.at += 2;
                        let datatype = self.node().filter(|it| !matches!(it, Node::Blank(_)))?;
                        return Some(Object::Literal(text, Tag::Datatype(datatype)));
                    }
                    [b'@', ..] => Object::Literal(text, Tag::Language(self.language()?)),
                    _ => Object::Literal(text, Tag::Plain),
                }
            }
            [b'0'..=b'9' | b'+' | b'-', ..] => {
                let (length, datatype) = leading_number(&self.text[self.at..])?;
                Object::Bare(self.take(length), datatype)
            }
            [b't', b'r', b'u', b'e', b' ', ..] => Object::Bare(self.take(4), vocab::XSD_BOOLEAN),
            [b'f', b'a', b'l', b's', b'e', b' ', ..] => {
                Object::Bare(self.take(5), vocab::XSD_BOOLEAN)
            }
            _ => return self.node().map(Object::Node),
        };
        self.end_token().map(|()| object)
    }

    fn language(&mut self) -> Option<Node<'s>> {
        let tag = &self.take(1 + scan::find(&self.rest()[1..], ends_usual_name))[1..];
        let is_part = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_alphabetic());
        tag.split('-').all(is_part).then_some(Node::Language(tag))
    }

    /// Reads up to the point that ends a statement, and gives its subject.
    fn statement(&mut self, properties: &mut Vec<Property<'s>>) -> Option<Node<'s>> {
        self.skip();
        let mut line = self.line;
        let (subject, mut predicate) = (self.node()?, self.predicate()?);
        loop {
            properties.push(Property { predicate, object: self.object()?, line });
            let sign = *self.rest().first().filter(|it| matches!(it, b'.' | b';' | b','))?;
            self.at += 1;
            if sign == b'.' {
                return self.rest().first().is_none_or(u8::is_ascii_whitespace).then_some(subject);
            }
            self.skip();
            line = self.line;
            if sign == b';' {
                predicate = self.predicate()?;
            }
        }
    }
}

/// The reading of one run of plain statements. No prefix changes during it.
struct Run<'r, 's> {
    reader: &'r mut Reader<'s>,
    queue: Queue,
    namespaces: HashMap<&'s str, Name>,
    /// The predicates and tags that have been met, which a file has few of.
    known: HashMap<Node<'s>, Id>,
}

/// Reads the plain statements from the byte `at` on, and gives where they end.
pub(super) fn read(reader: &mut Reader<'_>, at: usize) -> usize {
    let source = reader.document.source;
    let mut cursor = Cursor { text: &source.text, at, line: source.line_of(at) };
    let (queue, namespaces, known) = Default::default();
    let mut run = Run { reader, queue, namespaces, known };
    let (mut end, mut properties) = (at, Vec::new());
    while let Some(subject) = cursor.statement(&mut properties)
        && run.state(subject, &properties).is_some()
    {
        properties.clear();
        end = cursor.at;
    }
    run.flush();
    end
}

impl<'s> Run<'_, 's> {
    /// None, with nothing stated, if a prefix is not declared or a name has a meaning of its own.
    fn state(&mut self, subject: Node<'s>, properties: &[Property<'s>]) -> Option<()> {
        let mark = self.queue.len();
        if self.enqueue(subject, properties).is_none() {
            self.queue.truncate(mark);
            return None;
        }
        if self.queue.is_full() {
            self.flush();
        }
        Some(())
    }

    #[inline]
    fn enqueue(&mut self, subject: Node<'s>, properties: &[Property<'s>]) -> Option<()> {
        // The empty list as a subject changes how rules join.
        self.spell(subject).filter(|&it| it != vocab::iri(vocab::RDF_NIL))?;
        self.queue.end_subject();
        for &Property { predicate, object, line } in properties {
            let predicate = self.frequent(predicate)?;
            let (text, tag) = match object {
                Object::Node(node) => {
                    self.spell(node)?;
                    self.queue.end_object(predicate, None, line);
                    continue;
                }
                Object::Literal(text, Tag::Plain) => (text, Tag::Plain),
                Object::Literal(text, Tag::Language(it)) => {
                    (text, Tag::Language(self.frequent(it)?))
                }
                Object::Literal(text, Tag::Datatype(it)) => {
                    (text, Tag::Datatype(self.frequent(it)?))
                }
                Object::Bare(text, datatype) => (text, Tag::Datatype(datatype)),
            };
            self.queue.push(text);
            self.queue.end_object(predicate, Some(tag), line);
        }
        Some(())
    }

    /// Begins a word of the queue with the name of a node.
    #[inline]
    fn spell(&mut self, node: Node<'s>) -> Option<&str> {
        match node {
            Node::Iri(iri) => self.queue.push(iri),
            Node::Prefixed(name, colon) => {
                self.queue.push(match self.namespaces.entry(&name[..colon]) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        new.insert(self.reader.namespace(&name[..colon])?.clone())
                    }
                });
                self.queue.push(&name[colon + 1..]);
            }
            Node::Language(tag) => self.queue.push(&tag.to_ascii_lowercase()),
            Node::Blank(label) => self.queue.push(&blank_node(self.reader.document.file, label)),
        }
        Some(self.queue.open_word())
    }

    /// The id of a predicate or a tag, unless it is a built-in.
    #[inline]
    fn frequent(&mut self, node: Node<'s>) -> Option<Id> {
        if let Some(&id) = self.known.get(&node) {
            return Some(id);
        }
        let name = self.spell(node)?.to_owned();
        self.queue.truncate(self.queue.len());
        let is_plain = built_in_name(&name).is_none();
        let id = is_plain.then(|| self.reader.document.stated().terms.intern(&name))?;
        self.known.insert(node, id);
        Some(id)
    }

    fn flush(&mut self) {
        if self.queue.len() > 0 {
            self.queue.flush(self.reader.document.stated());
        }
    }
}
