//! A streaming parser that checks that XML is well formed, and expands its entities and names.

use std::ops::Range;

use smallvec::SmallVec;

use super::cursor::{Cursor, Scanned, Stop, at, fault, inside, is_in_name, is_space};
use super::dtd::{self, AttributeRules};
use super::entities::{Entities, Reference};
use super::grammar;
use super::names::{NameId, Names};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limit, Limits, with_stack};
use crate::base::term::Prefixes;
use crate::base::term::markup::find_non_xml_char;
use crate::base::term::scan;
use crate::io::read::window::Window;

/// Takes the tags of a document, each with all the text since the one before.
pub(super) trait Handler {
    fn start(&mut self, text: &str, tag: &StartTag, names: &mut Names) -> Result<()>;
    fn end(&mut self, text: &str, name: NameId, names: &mut Names) -> Result<()>;
    /// A comment or processing instruction. If it gives false, `text` comes again with the next tag.
    fn aside(&mut self, text: &str, markup: &str) -> bool;
    /// A CDATA section, or a reference to white space, which `text` has from `start` on.
    fn escaped(&mut self, text: &str, start: usize, markup: &str);
}

#[derive(Default)]
pub(super) struct StartTag {
    pub(super) name: NameId,
    /// Without the declarations of namespaces.
    attributes: Vec<(NameId, Range<usize>)>,
    values: String,
}

impl StartTag {
    #[inline]
    pub(super) fn attributes(&self) -> impl ExactSizeIterator<Item = (NameId, &str)> {
        self.attributes.iter().map(|(name, value)| (*name, &self.values[value.clone()]))
    }
}

/// An attribute before its prefix is known: its name, and its place in [`StartTag::values`].
type Written<'a> = (&'a str, Range<usize>);

pub(super) struct Parser<'a, H> {
    handler: H,
    limits: &'a Limits,
    strict: bool,
    names: Names,
    entities: Entities<'a>,
    rules: Option<AttributeRules>,
    open: Vec<NameId>,
    /// Inside an entity, how many elements were open at its start. It cannot close those.
    floor: Option<usize>,
    has_root: bool,
    has_doctype: bool,
    /// How many came before the window.
    bytes_before: usize,
    text: String,
    tag: StartTag,
}

impl<'a, H: Handler> Parser<'a, H> {
    pub(super) fn new(handler: H, budget: &'a Budget, strict: bool) -> Self {
        Self {
            handler,
            limits: &budget.limits,
            strict,
            names: Names::default(),
            entities: Entities::new(&budget.limits),
            rules: None,
            open: Vec::new(),
            floor: None,
            has_root: false,
            has_doctype: false,
            bytes_before: 0,
            text: String::new(),
            tag: StartTag::default(),
        }
    }

    /// Reads the document, and gives the prefixes that it declares.
    pub(super) fn read(mut self, window: &mut Window<'_>) -> Result<(H, Prefixes)> {
        let mut checked = 0;
        loop {
            if let Some((offset, c)) = find_non_xml_char(&window.text[checked..]) {
                let error =
                    Error::data(format!("XML cannot hold the character U+{:04X}", u32::from(c)));
                return Err(window.place(error, checked + offset));
            }
            self.entities.document_bytes = self.bytes_before + window.text.len();
            let mut cursor = Cursor::new(&window.text);
            if let Err(Stop::Fault(offset, error)) = self.content(&mut cursor) {
                return Err(window.place(error, offset));
            }
            let used = cursor.at;
            self.bytes_before += used;
            window.check_pending(self.text.len()).map_err(|error| window.place(error, used))?;
            checked = window.text.len() - used;
            if !window.advance(used)? {
                self.finish(checked > 0).map_err(|error| {
                    window
                        .place(error, if checked > 0 { used } else { window.text.trim_end().len() })
                })?;
                return Ok((self.handler, self.names.declared));
            }
        }
    }

    fn finish(&self, is_in_markup: bool) -> Result<()> {
        Err(Error::data(match self.open.last() {
            _ if is_in_markup => "the file ends in the middle of this markup".to_owned(),
            Some(&name) => {
                format!("the file ends before `<{}>` is closed", self.names[name].written)
            }
            None if self.has_root => return Ok(()),
            None => "the file has no root element".to_owned(),
        }))
    }

    /// Reads all the text, or else leaves the cursor at the token that stopped it.
    fn content(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        loop {
            let start = cursor.at;
            let token = match cursor.rest() {
                [] => return Ok(()),
                [b'<', b'/', ..] => self.end_tag(cursor),
                [b'<', b'!' | b'?', ..] => self.other_markup(cursor),
                [b'<', ..] => self.start_tag(cursor),
                _ if self.open.is_empty() => self.outside_root(cursor),
                [b'&', ..] => self.reference(cursor),
                _ => self.characters(cursor),
            };
            if token.is_err() {
                cursor.at = start;
                return token;
            }
        }
    }

    #[inline]
    fn characters(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        if cursor.peek()? == b']' && self.strict && self.floor.is_none() && cursor.eat("]]>")? {
            return Err(fault(cursor.at - 3, "text cannot hold `]]>`"));
        }
        let stops = |byte: u8| (byte == b'<') | (byte == b'&') | (byte == b']');
        self.text.push_str(cursor.take(1 + scan::find(&cursor.rest()[1..], stops)));
        Ok(())
    }

    #[cold]
    fn outside_root(&self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        if cursor.skip_space() {
            return Ok(());
        }
        Err(Stop::Fault(
            cursor.at,
            match self.has_root {
                true => Error::data("there is text after the root element"),
                false => Error::data("there is text before the root element")
                    .help("if the file is not XML, name its syntax with --data-format"),
            },
        ))
    }

    fn reference(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        let start = cursor.at;
        let name = match self.entities.reference(cursor)? {
            Reference::Entity(name) => name,
            Reference::Character(c) => {
                self.text.push(c);
                if c.is_ascii_whitespace() {
                    self.handler.escaped(
                        &self.text,
                        self.text.len() - 1,
                        &cursor.text[start..cursor.at],
                    );
                }
                return Ok(());
            }
        };
        let text = self.entities.open(name, self.floor.is_some()).map_err(at(start))?;
        let (depth, outer) = (self.open.len(), self.floor);
        self.floor = Some(depth);
        with_stack(|| self.content(&mut Cursor::new(&text)))
            .map_err(|stop| inside(name, start, stop))?;
        self.floor = outer;
        if self.open.len() != depth {
            return Err(fault(start, format!("the entity `{name}` leaves an element open")));
        }
        Ok(())
    }

    #[inline]
    fn start_tag(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        let start = cursor.at;
        cursor.at += 1;
        let name = cursor.name()?;
        self.tag.attributes.clear();
        let is_empty = if cursor.peek()? == b'>' && self.rules.is_none() {
            cursor.at += 1;
            false
        } else {
            self.attributes(cursor, name, start)?
        };
        self.enter(name).map_err(at(start))?;
        if is_empty {
            self.leave().map_err(at(start))?;
        }
        Ok(())
    }

    /// Reads the rest of a start tag, and tells whether it ends with `/>`.
    fn attributes(
        &mut self,
        cursor: &mut Cursor<'_>,
        element: &str,
        start: usize,
    ) -> Scanned<bool> {
        let Self { rules, tag, names, entities, limits, open, .. } = self;
        let mut written = SmallVec::<[Written<'_>; 8]>::new();
        tag.values.clear();
        loop {
            let is_apart = cursor.skip_space();
            match cursor.peek()? {
                b'>' | b'/' => break,
                byte if is_apart && is_in_name(byte) => {}
                _ => return Err(cursor.expected("`>`, or a space and an attribute")),
            }
            let name = cursor.name()?;
            cursor.skip_space();
            cursor.expect("=")?;
            cursor.skip_space();
            let from = tag.values.len();
            entities.attribute_value(cursor, &mut tag.values)?;
            written.push((name, from..tag.values.len()));
        }
        let is_empty = cursor.eat("/")?;
        cursor.expect(">")?;
        for rule in rules.as_ref().and_then(|rules| rules.get(element)).into_iter().flatten() {
            entities.charge(rule.apply(&mut written, &mut tag.values)).map_err(at(start))?;
        }
        resolve(&written, tag, names, open.len(), limits).map_err(at(start))?;
        Ok(is_empty)
    }

    #[inline]
    fn enter(&mut self, name: &str) -> Result<()> {
        if self.open.is_empty() && std::mem::replace(&mut self.has_root, true) {
            return Err(Error::data("a document has one root element, and this is a second"));
        }
        self.tag.name = self.names.resolve(name, false, self.limits)?;
        self.open.push(self.tag.name);
        self.limits.check(Limit::Depth, self.open.len())?;
        self.handler.start(&self.text, &self.tag, &mut self.names)?;
        self.text.clear();
        Ok(())
    }

    #[inline]
    fn leave(&mut self) -> Result<()> {
        if let Some(name) = self.open.pop() {
            self.handler.end(&self.text, name, &mut self.names)?;
            self.text.clear();
            self.names.leave(self.open.len());
        }
        Ok(())
    }

    #[inline]
    fn end_tag(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        let start = cursor.at;
        cursor.at += 2;
        let innermost = self.open.last().filter(|_| self.floor != Some(self.open.len()));
        let expected = innermost.map(|&name| &*self.names[name].written);
        match expected.and_then(|name| Some((name, cursor.rest().strip_prefix(name.as_bytes())?))) {
            Some((name, [b'>', ..])) => cursor.at += name.len() + 1,
            Some((name, &[next, ..])) if is_space(next) => {
                cursor.at += name.len();
                cursor.skip_space();
                cursor.expect(">")?;
            }
            _ => {
                let found = cursor.name()?;
                return Err(match expected {
                    Some(name) if name == found => cursor.expected("`>`"),
                    Some(name) => fault(start, format!("expected `</{name}>`, found `</{found}>`")),
                    None => fault(start, format!("`</{found}>` closes no element")),
                });
            }
        }
        self.leave().map_err(at(start))
    }

    fn other_markup(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        let start = cursor.at;
        if cursor.eat("<!--")? {
            cursor.until("-->")?;
        } else if cursor.eat("<?")? {
            let (target, data) = (cursor.name()?, cursor.until("?>")?);
            if target.eq_ignore_ascii_case("xml") {
                if self.has_root || self.strict && (start > 0 || self.bytes_before > 0) {
                    return Err(fault(start, "the XML declaration must come first in the file"));
                }
                self.entities.allows_controls = data.split(['"', '\'']).nth(1) == Some("1.1");
            }
        } else if !self.open.is_empty() && cursor.eat("<![CDATA[")? {
            let known = self.text.len();
            self.text.push_str(cursor.until("]]>")?);
            self.handler.escaped(&self.text, known, &cursor.text[start..cursor.at]);
            return Ok(());
        } else if !self.has_root && (cursor.eat("<!DOCTYPE")? || cursor.eat("<!doctype")?) {
            self.rules = Some(dtd::read(cursor, &mut self.entities, self.strict)?)
                .filter(|it| !it.is_empty());
            if std::mem::replace(&mut self.has_doctype, true) && self.strict {
                return Err(fault(start, "a document has one DOCTYPE, and this is a second"));
            }
        } else {
            return Err(fault(start, "this markup is not allowed here"));
        }
        if self.strict {
            grammar::check(&cursor.text[start..cursor.at], start)?;
        }
        if self.handler.aside(&self.text, &cursor.text[start..cursor.at]) {
            self.text.clear();
        }
        Ok(())
    }
}

/// Binds the prefixes that a tag declares, and gives the tag its other attributes.
#[inline]
fn resolve(
    written: &[Written<'_>],
    tag: &mut StartTag,
    names: &mut Names,
    depth: usize,
    limits: &Limits,
) -> Result<()> {
    for (name, value) in written {
        if let Some(prefix) = declared_prefix(name) {
            names.bind(prefix, &tag.values[value.clone()], depth)?;
        }
    }
    for (name, value) in written.iter().filter(|it| declared_prefix(it.0).is_none()) {
        tag.attributes.push((names.resolve(name, true, limits)?, value.clone()));
    }
    if written.len() > 1 {
        let declarations = written.iter().map(|it| it.0).filter(|it| declared_prefix(it).is_some());
        let others = tag.attributes.iter().map(|it| &*names[it.0].expanded);
        let mut all: SmallVec<[&str; 8]> = others.chain(declarations).collect();
        all.sort_unstable_by_key(|name| (name.len(), *name));
        if let Some(pair) = all.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::data(format!("the attribute `{}` is given twice", pair[0])));
        }
    }
    Ok(())
}

#[inline]
fn declared_prefix(attribute: &str) -> Option<&str> {
    match attribute.strip_prefix("xmlns")? {
        "" => Some(""),
        rest => rest.strip_prefix(':').filter(|prefix| !prefix.is_empty()),
    }
}
