//! The DOCTYPE: its entities and attribute defaults. Nothing outside the file is ever opened.

use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::cursor::{Cursor, Scanned, at, fault, inside};
use super::entities::{Entities, Reference};
use super::grammar;

/// Parameter entities that nest deeper than this refer to themselves, or are meant to do harm.
const DEEPEST: usize = 32;

/// What an `ATTLIST` says of one attribute.
pub(super) struct AttributeRule {
    name: Box<str>,
    /// Whether its type is other than `CDATA`, so that spaces in it collapse.
    is_tokens: bool,
    default: Option<Box<str>>,
}

impl AttributeRule {
    /// Applies it to the attributes of a tag, which are names with places in `values`. Gives the
    /// number of bytes that it adds.
    pub(super) fn apply<'a>(
        &'a self,
        attributes: &mut SmallVec<[(&'a str, Range<usize>); 8]>,
        values: &mut String,
    ) -> usize {
        let start = values.len();
        let (index, added) =
            match (attributes.iter().position(|it| it.0 == &*self.name), &self.default) {
                (Some(index), _) => (index, 0),
                (None, None) => return 0,
                (None, Some(default)) => {
                    values.push_str(default);
                    attributes.push((&self.name, start..values.len()));
                    (attributes.len() - 1, self.name.len() + default.len())
                }
            };
        if self.is_tokens {
            let value = &mut attributes[index].1;
            let tokens = values[value.clone()].split(' ').filter(|token| !token.is_empty());
            let collapsed = tokens.collect::<Vec<_>>().join(" ");
            *value = values.len()..values.len() + collapsed.len();
            values.push_str(&collapsed);
        }
        added
    }
}

/// By the name of the element, as it is written.
pub(super) type AttributeRules = HashMap<Box<str>, Vec<AttributeRule>>;

/// Reads what follows `<!DOCTYPE`. It may be called again on more text: first declarations win.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    entities: &mut Entities<'_>,
    strict: bool,
) -> Scanned<AttributeRules> {
    let mut dtd =
        Dtd { entities, strict, parameters: HashMap::new(), rules: AttributeRules::new() };
    word(cursor)?;
    if let Some(id) = external_id(cursor)? {
        dtd.entities.pass_over(id);
    }
    if cursor.eat("[")? {
        cursor.skip_space();
        while !cursor.eat("]")? {
            dtd.declaration(cursor, 0)?;
            cursor.skip_space();
        }
        cursor.skip_space();
    }
    cursor.expect(">")?;
    Ok(dtd.rules)
}

struct Dtd<'a, 'l> {
    entities: &'a mut Entities<'l>,
    strict: bool,
    parameters: HashMap<Box<str>, Option<Rc<str>>>,
    rules: AttributeRules,
}

impl Dtd<'_, '_> {
    fn declaration(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Scanned<()> {
        let start = cursor.at;
        self.markup(cursor, depth)?;
        let markup = &cursor.text[start..cursor.at];
        match grammar::target(markup) {
            _ if !self.strict => Ok(()),
            Some("xml") => Err(fault(start, "the XML declaration must come first in the file")),
            _ => grammar::check(markup, start),
        }
    }

    fn markup(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Scanned<()> {
        if cursor.eat("<!--")? {
            cursor.until("-->").map(drop)
        } else if cursor.eat("<?")? {
            cursor.until("?>").map(drop)
        } else if cursor.eat("<!ENTITY")? {
            self.entity(cursor)
        } else if cursor.eat("<!ATTLIST")? {
            self.attribute_list(cursor)
        } else if cursor.eat("<!ELEMENT")? {
            cursor.until(">").map(drop)
        } else if cursor.eat("<!NOTATION")? {
            word(cursor)?;
            external_id(cursor)?;
            cursor.expect(">")
        } else if cursor.eat("%")? {
            self.include(cursor, depth)
        } else {
            Err(cursor.expected("a declaration or `]`"))
        }
    }

    /// Reads the declarations in a parameter entity.
    fn include(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Scanned<()> {
        let (start, name) = (cursor.at, cursor.name()?);
        cursor.expect(";")?;
        let Some(text) = self.parameters.get(name).cloned().flatten() else {
            self.entities.has_external_part = true;
            return Ok(());
        };
        if depth == DEEPEST {
            return Err(fault(start, format!("the entity `%{name};` nests without end")));
        }
        self.entities.charge(text.len()).map_err(at(start))?;
        let mut inner = Cursor::new(text.trim());
        while inner.at < inner.text.len() {
            self.declaration(&mut inner, depth + 1).map_err(|stop| inside(name, start, stop))?;
            inner.skip_space();
        }
        Ok(())
    }

    fn entity(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        cursor.skip_space();
        let is_parameter = cursor.eat("%")?;
        let name = word(cursor)?;
        let text = if let Some(id) = external_id(cursor)? {
            if is_parameter {
                self.entities.pass_over(id);
            }
            if cursor.eat("NDATA")? {
                word(cursor)?;
            }
            None
        } else {
            let (start, value) = (cursor.at, cursor.quoted()?);
            Some(self.replacement(value).map_err(|stop| inside(name, start, stop))?.into())
        };
        cursor.skip_space();
        cursor.expect(">")?;
        if is_parameter {
            self.parameters.entry(name.into()).or_insert(text);
        } else {
            self.entities.declare(name, text);
        }
        Ok(())
    }

    /// Characters by number and parameter entities are expanded now, other entities on use.
    fn replacement(&mut self, value: &str) -> Scanned<String> {
        let (mut cursor, mut text) = (Cursor::new(value), String::new());
        while let Some(length) = memchr::memchr2(b'&', b'%', cursor.rest()) {
            text.push_str(cursor.take(length));
            let start = cursor.at;
            if cursor.rest().starts_with(b"&#") {
                if let Reference::Character(c) = self.entities.reference(&mut cursor)? {
                    text.push(c);
                }
            } else if let Some(parameter) = self.parameter(&mut cursor) {
                self.entities.charge(parameter.len()).map_err(at(start))?;
                text.push_str(&parameter);
            } else {
                cursor.at = start;
                text.push_str(cursor.take(1));
            }
        }
        Ok(text + &value[cursor.at..])
    }

    /// The text of the parameter entity that is referred to here, if one is.
    fn parameter(&self, cursor: &mut Cursor<'_>) -> Option<Rc<str>> {
        let name = cursor.expect("%").and_then(|()| cursor.name()).ok()?;
        cursor.expect(";").ok()?;
        self.parameters.get(name)?.clone()
    }

    fn attribute_list(&mut self, cursor: &mut Cursor<'_>) -> Scanned<()> {
        let element = word(cursor)?;
        while !cursor.eat(">")? {
            let name = word(cursor)?;
            let kind = if cursor.peek()? == b'(' { "" } else { word(cursor)? };
            if cursor.eat("(")? {
                cursor.until(")")?;
                cursor.skip_space();
            }
            let mut default = None;
            if !cursor.eat("#")? || word(cursor)? == "FIXED" {
                self.entities.attribute_value(cursor, default.insert(String::new()))?;
                cursor.skip_space();
            }
            let is_tokens = kind != "CDATA";
            let rules = self.rules.entry(element.into()).or_default();
            if rules.iter().all(|rule| &*rule.name != name) {
                rules.push(AttributeRule {
                    name: name.into(),
                    is_tokens,
                    default: default.map(Into::into),
                });
            }
        }
        Ok(())
    }
}

/// A name, and the space around it.
fn word<'a>(cursor: &mut Cursor<'a>) -> Scanned<&'a str> {
    cursor.skip_space();
    let name = cursor.name()?;
    cursor.skip_space();
    Ok(name)
}

/// Passes a `SYSTEM` or `PUBLIC` address, and gives its first string.
fn external_id<'a>(cursor: &mut Cursor<'a>) -> Scanned<Option<&'a str>> {
    if !cursor.eat("SYSTEM")? && !cursor.eat("PUBLIC")? {
        return Ok(None);
    }
    cursor.skip_space();
    let mut first = None;
    while matches!(cursor.peek()?, b'"' | b'\'') {
        first = first.or(Some(cursor.quoted()?));
        cursor.skip_space();
    }
    Ok(first.or(Some("")))
}
