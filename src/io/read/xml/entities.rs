//! Character and entity references, and the bound on what they expand to.

use std::rc::Rc;

use hashbrown::HashMap;

use super::cursor::{Cursor, Scanned, Stop, at, fault, inside, is_in_name};
use crate::base::error::{Error, Result};
use crate::base::escape::{xml_character, xml_entity};
use crate::base::limits::{Limit, Limits, with_stack};
use crate::base::term::scan;

/// The limit on what entities expand to holds for each so many bytes of a document.
const SHARE: usize = 8 << 20;

/// How the public identifiers start whose DTDs declare the entities of HTML, or some of them.
const HTML_DTDS: [&str; 7] = [
    "-//W3C//DTD XHTML",
    "-//W3C//DTD HTML",
    "-//W3C//DTD MathML",
    "-//W3C//ENTITIES",
    "-//WAPFORUM//DTD XHTML",
    "-//OMA//DTD XHTML",
    "-//Netscape Communications//DTD RSS",
];

pub(super) enum Reference<'a> {
    Character(char),
    Entity(&'a str),
}

#[derive(Clone, Copy)]
enum Size {
    Unknown,
    /// Being worked out: meeting this again means a circle.
    Open,
    Known(usize),
}

struct Entity {
    /// None if it is external.
    text: Option<Rc<str>>,
    size: Size,
}

pub(super) struct Entities<'a> {
    declared: HashMap<Box<str>, Entity>,
    limits: &'a Limits,
    expanded: usize,
    /// How much of the document has been read.
    pub(super) document_bytes: usize,
    /// Whether the entities of HTML count as declared.
    has_html: bool,
    /// XML 1.1 allows references to control characters.
    pub(super) allows_controls: bool,
    /// Whether some declarations are in files, which are never opened.
    pub(super) has_external_part: bool,
}

impl<'a> Entities<'a> {
    pub(super) fn new(limits: &'a Limits) -> Self {
        Self {
            declared: HashMap::new(),
            limits,
            expanded: 0,
            document_bytes: 0,
            has_html: false,
            allows_controls: false,
            has_external_part: false,
        }
    }

    /// The first declaration of a name is the one that counts.
    pub(super) fn declare(&mut self, name: &str, text: Option<Rc<str>>) {
        self.declared.entry(name.into()).or_insert(Entity { text, size: Size::Unknown });
    }

    /// Notes declarations in a file, which has this identifier.
    pub(super) fn pass_over(&mut self, id: &str) {
        self.has_external_part = true;
        self.has_html |= HTML_DTDS.iter().any(|start| id.trim_start().starts_with(start));
    }

    /// Declares an entity of HTML at its first use, so that the document's own declarations win.
    fn declare_html(&mut self, name: &str) {
        let is_named = |it: &&entities::Entity| it.entity[1..].strip_suffix(';') == Some(name);
        if !self.declared.contains_key(name)
            && let Some(entity) = entities::ENTITIES.iter().find(is_named)
        {
            let references: String =
                entity.characters.chars().map(|c| format!("&#{};", u32::from(c))).collect();
            self.declare(name, Some(references.into()));
        }
    }

    /// Counts text that the DTD adds to the document.
    pub(super) fn charge(&mut self, bytes: usize) -> Result<()> {
        self.expanded = self.expanded.saturating_add(bytes);
        self.limits
            .check(Limit::EntityBytes, self.expanded / self.document_bytes.div_ceil(SHARE).max(1))
    }

    /// Reads the reference whose `&` is at the cursor.
    pub(super) fn reference<'t>(&self, cursor: &mut Cursor<'t>) -> Scanned<Reference<'t>> {
        let start = cursor.at;
        cursor.at += 1;
        let is_number = cursor.eat("#")?;
        let length = cursor.rest().iter().position(|&byte| !is_in_name(byte)).ok_or(Stop::More)?;
        let name = cursor.take(length);
        if name.is_empty() || !cursor.eat(";")? {
            let error = Error::data("`&` must start a reference that ends with `;`");
            return Err(Stop::Fault(start, error.help("write `&amp;` for the sign itself")));
        }
        Ok(Reference::Character(match name {
            _ if is_number => self.character(name).ok_or_else(|| {
                fault(start, format!("`&#{name};` is not a character that XML allows"))
            })?,
            _ => return Ok(xml_entity(name).map_or(Reference::Entity(name), Reference::Character)),
        }))
    }

    fn character(&self, number: &str) -> Option<char> {
        let is_allowed = |&c: &char| {
            crate::base::term::markup::is_xml_char(c)
                || (self.allows_controls && ('\x01'..' ').contains(&c))
        };
        xml_character(number).filter(is_allowed)
    }

    /// The text of an entity. A reference in the document itself pays for all that it will expand
    /// to, so a bomb is refused before any of it is expanded.
    pub(super) fn open(&mut self, name: &str, is_nested: bool) -> Result<Rc<str>> {
        if self.has_html {
            self.declare_html(name);
        }
        if !is_nested {
            let size = self.size(name, 1)?;
            self.charge(size)?;
        }
        match self.declared.get(name) {
            Some(Entity { text: Some(text), .. }) => Ok(text.clone()),
            Some(_) => {
                Err(Error::data(format!("`&{name};` is an external entity, which is never read")))
            }
            None => {
                let error = Error::data(format!("the entity `&{name};` is not declared"));
                Err(match self.has_external_part {
                    true => error.note("the external part of a DTD is never read"),
                    false => error,
                }
                .help("declare it in the DOCTYPE, or write a character reference such as `&#160;`"))
            }
        }
    }

    fn size(&mut self, name: &str, depth: usize) -> Result<usize> {
        let Some(Entity { text: Some(text), size }) = self.declared.get_mut(name) else {
            return Ok(0);
        };
        match *size {
            Size::Known(size) => return Ok(size),
            Size::Open => {
                return Err(Error::data(format!("the entity `&{name};` refers to itself")));
            }
            Size::Unknown => *size = Size::Open,
        }
        self.limits.check(Limit::Depth, depth)?;
        let text = text.clone();
        let mut total = text.len();
        for inner in references(&text) {
            total = total.saturating_add(with_stack(|| self.size(inner, depth + 1))?);
        }
        if let Some(entity) = self.declared.get_mut(name) {
            entity.size = Size::Known(total);
        }
        Ok(total)
    }

    /// Reads a quoted attribute value, and appends it with references expanded and white space as spaces.
    #[inline]
    pub(super) fn attribute_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        out: &mut String,
    ) -> Scanned<()> {
        let quote = cursor.quote()?;
        self.normalise(cursor, Some(quote), out)
    }

    /// Reads up to `quote`, or else all the text of an entity.
    fn normalise(
        &mut self,
        cursor: &mut Cursor<'_>,
        quote: Option<u8>,
        out: &mut String,
    ) -> Scanned<()> {
        let close = quote.unwrap_or(b'<');
        loop {
            let stops =
                |byte: u8| (byte == close) | (byte == b'<') | (byte == b'&') | (byte < b' ');
            out.push_str(cursor.take(scan::find(cursor.rest(), stops)));
            let start = cursor.at;
            match cursor.peek() {
                Err(stop) => return if quote.is_none() { Ok(()) } else { Err(stop) },
                Ok(b'<') => {
                    let error = Error::data("an attribute value cannot hold `<`");
                    return Err(Stop::Fault(start, error.help("close the value, or write `&lt;`")));
                }
                Ok(b'&') => match self.reference(cursor)? {
                    Reference::Character(c) => out.push(c),
                    Reference::Entity(name) => {
                        let text = self.open(name, quote.is_none()).map_err(at(start))?;
                        with_stack(|| self.normalise(&mut Cursor::new(&text), None, out))
                            .map_err(|stop| inside(name, start, stop))?;
                    }
                },
                Ok(byte) => {
                    cursor.at += 1;
                    if byte == close {
                        return Ok(());
                    }
                    out.push(if byte.is_ascii_whitespace() { ' ' } else { char::from(byte) });
                }
            }
        }
    }
}

/// The names that an entity's text refers to, outside CDATA sections, comments and processing instructions.
fn references(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = &rest[rest.find(['&', '<'])?..];
            let ends = [("<![CDATA[", "]]>"), ("<!--", "-->"), ("<?", "?>")];
            if let Some((inside, end)) =
                ends.iter().find_map(|it| Some((rest.strip_prefix(it.0)?, it.1)))
            {
                rest = inside.split_once(end)?.1;
                continue;
            }
            let is_reference = rest.starts_with('&');
            rest = &rest[1..];
            if is_reference {
                return Some(&rest[..rest.bytes().take_while(|&it| is_in_name(it)).count()]);
            }
        }
    })
}
