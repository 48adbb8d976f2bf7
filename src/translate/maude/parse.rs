//! Maude text to objects and messages.
//!
//! Maude's syntax is whatever a module declares, so this reads just the operators of `rdf.maude`.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use logos::Logos;
use regex::Regex;

use crate::base::error::{Error, Result};
use crate::base::escape::{Backslashes, Numbers, Part};
use crate::base::limits::{Limit, Limits, with_stack};
use crate::base::source::{Source, Span};
use crate::base::term::vocab::{self, iri};
use crate::base::term::{Name, Tag, Text, name};
use crate::base::value::{Number, Operator};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\n\r\f]+")]
#[logos(skip(r"(\*\*\*|---)[^\n]*", allow_greedy = true, priority = 10))]
enum Token {
    #[regex(r#""([^"\\\n]|\\.|\\\n)*""#)]
    String,
    /// A backquote lets a name go on with a character that would end it.
    #[regex(r#"[()\[\]{},]|([^ \t\n\r\f()\[\]{},"`]|`[^ \t\n\r\f])+"#)]
    Word,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    /// An IRI, or the bare name of a constant.
    Named(Name),
    Blank(Name),
    Literal(Text),
}

/// The name of a class or an attribute where it is used.
pub(super) struct Mention {
    pub(super) name: String,
    pub(super) span: Span,
}

pub(super) struct Object {
    pub(super) id: Value,
    pub(super) class: Mention,
    pub(super) attributes: Vec<(Mention, Vec<Value>)>,
}

#[derive(Default)]
pub(super) struct Configuration {
    pub(super) objects: Vec<Object>,
    pub(super) class_iris: Vec<(Mention, Name)>,
    pub(super) attribute_iris: Vec<(Mention, Name)>,
    pub(super) numberings: Vec<(Value, Vec<Value>)>,
}

/// Reads a configuration, a session in which Maude printed one, or a module that defines one.
pub(super) fn configuration(source: &Arc<Source>, limits: &Limits) -> Result<Configuration> {
    let bytes = term_of_session(source)?;
    let mut tokens = Vec::new();
    for (token, span) in Token::lexer(&source.text[bytes.clone()]).spanned() {
        let span = bytes.start + span.start..bytes.start + span.end;
        let fault =
            |()| Error::data("this string or name never ends").at(&source.span(span.clone()), "");
        tokens.push((token.map_err(fault)?, span));
    }
    let found = Configuration::default();
    let mut parser = Parser { source, limits, tokens, at: 0, depth: 0, end: bytes.end, found };
    if parser.peek(0) == "omod" {
        parser.module()?;
    } else {
        parser.items()?;
        parser.eat(".");
        parser.expect("", "an object or the end")?;
    }
    Ok(parser.found)
}

/// The term after `result SORT:`, or else the whole text.
fn term_of_session(source: &Arc<Source>) -> Result<Range<usize>> {
    static RESULT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?m)^result [^ ]+:\s").expect("a valid pattern"));
    static END: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?m)^(Bye\.|Maude>|=====)").expect("a valid pattern"));
    let text = &source.text;
    let mut results = RESULT.find_iter(text);
    match (results.next(), results.next()) {
        (None, _) => Ok(0..text.len()),
        (Some(result), None) => {
            Ok(result.end()..END.find_at(text, result.end()).map_or(text.len(), |it| it.start()))
        }
        (_, Some(second)) => Err(Error::data("the session has more than one result")
            .at(&source.span(second.range()), "the second")
            .help("keep the one to translate")),
    }
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    limits: &'a Limits,
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    depth: usize,
    end: usize,
    found: Configuration,
}

impl<'a> Parser<'a> {
    /// Empty past the end.
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| &self.source.text[token.1.clone()])
    }

    fn span(&self) -> Span {
        let end = self.tokens.last().map_or(self.end, |last| last.1.end);
        self.source.span(self.tokens.get(self.at).map_or(end..end, |token| token.1.clone()))
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.peek(0) == word;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, word: &str, wanted: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn sign(&mut self, sign: &str) -> Result<()> {
        self.expect(sign, &format!("`{sign}`"))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let message = match self.peek(0) {
            "" => "the configuration ends too soon".to_owned(),
            found => format!("unexpected `{}`", found.chars().take(40).collect::<String>()),
        };
        Error::data(message).at(&self.span(), format!("expected {wanted}"))
    }

    /// What stands between parentheses. Maude may add the sort after them, as in `(none).Msg`.
    fn enclosed<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        self.limits.check(Limit::Depth, self.depth).map_err(|error| error.at(&self.span(), ""))?;
        self.sign("(")?;
        let inside = with_stack(|| read(self))?;
        self.sign(")")?;
        self.at += usize::from(self.peek(0).len() > 1 && self.peek(0).starts_with('.'));
        self.depth -= 1;
        Ok(inside)
    }

    /// The equations that define a constant as objects or names.
    fn module(&mut self) -> Result<()> {
        while self.at < self.tokens.len() {
            let is_definition = self.peek(0) == "eq" && self.peek(2) == "=";
            let mut words = (3..).map(|ahead| self.peek(ahead)).filter(|word| *word != "(");
            let starts = ["<", "classIri", "attributeIri", "numbering"];
            if is_definition && words.next().is_some_and(|first| starts.contains(&first)) {
                self.at += 3;
                self.items()?;
                self.sign(".")?;
            } else {
                self.at += 1;
            }
        }
        self.at -= 1;
        self.expect("endom", "`endom` at the end")
    }

    fn items(&mut self) -> Result<()> {
        loop {
            if self.eat("<") {
                self.object()?;
            } else if self.eat("classIri") {
                let entry = self.enclosed(Self::name_entry)?;
                self.found.class_iris.push(entry);
            } else if self.eat("attributeIri") {
                let entry = self.enclosed(Self::name_entry)?;
                self.found.attribute_iris.push(entry);
            } else if self.eat("numbering") {
                let numbering = self.pair(Self::value, Self::values)?;
                self.found.numberings.push(numbering);
            } else if self.eat("__") || self.peek(0) == "(" {
                self.enclosed(|this| this.separated(&[","], Self::items))?;
            } else if !self.eat("none") {
                return self.starts_no_item();
            }
            if ["", ".", ",", ")"].contains(&self.peek(0)) {
                return Ok(());
            }
        }
    }

    fn starts_no_item(&self) -> Result<()> {
        let error = self.unexpected("an object such as `< uri(\"…\") : Class | … >`");
        Err(error.note("other messages and terms have no translation to RDF"))
    }

    fn separated(
        &mut self,
        separators: &[&str],
        mut read: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        read(self)?;
        while separators.iter().any(|separator| self.eat(separator)) {
            read(self)?;
        }
        Ok(())
    }

    fn pair<A, B>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<A>,
        second: impl FnOnce(&mut Self) -> Result<B>,
    ) -> Result<(A, B)> {
        self.enclosed(|this| {
            let first = first(this)?;
            this.sign(",")?;
            Ok((first, second(this)?))
        })
    }

    fn name_entry(&mut self) -> Result<(Mention, Name)> {
        let span = self.span();
        let name = self.string()?;
        self.sign(",")?;
        Ok((Mention { name, span }, self.iri()?))
    }

    fn object(&mut self) -> Result<()> {
        let span = self.span();
        let id = self.value()?;
        if matches!(id, Value::Literal(_)) {
            return Err(Error::data("a literal cannot name an object").at(&span, ""));
        }
        self.sign(":")?;
        let class = self.mention("a class")?;
        self.sign("|")?;
        let mut attributes = Vec::new();
        if self.peek(0) != ">" {
            self.attributes(&mut attributes)?;
        }
        self.expect(">", "`,` or `>`")?;
        self.found.objects.push(Object { id, class, attributes });
        Ok(())
    }

    fn attributes(&mut self, found: &mut Vec<(Mention, Vec<Value>)>) -> Result<()> {
        self.separated(&[","], |this| {
            if this.peek(0) == "(" {
                this.enclosed(|this| this.attributes(found))?;
            } else if this.peek(1) == ":" || !this.eat("none") {
                let name = this.mention("an attribute")?;
                this.sign(":")?;
                found.push((name, this.values()?));
            }
            Ok(())
        })
    }

    fn mention(&mut self, wanted: &str) -> Result<Mention> {
        if self.peek(0) == "(" {
            return self.enclosed(|this| this.mention(wanted));
        }
        if !self.peek(0).starts_with(char::is_alphabetic) {
            return Err(self.unexpected(wanted));
        }
        let mention = Mention { name: self.peek(0).to_owned(), span: self.span() };
        self.at += 1;
        Ok(mention)
    }

    /// One value, or the members of a container in the order in which they are written.
    fn values(&mut self) -> Result<Vec<Value>> {
        let mut found = Vec::new();
        self.members(&mut found)?;
        Ok(found)
    }

    fn members(&mut self, found: &mut Vec<Value>) -> Result<()> {
        self.separated(&["&", ";", "?"], |this| {
            let is_prefix = ["alt", "_&_", "_;_", "_?_"].iter().any(|name| this.eat(name));
            if is_prefix || this.peek(0) == "(" {
                this.enclosed(|this| this.separated(&[","], |this| this.members(found)))?;
            } else if !["mt", "nil", "noChoice", "noAlt"].iter().any(|name| this.eat(name)) {
                found.push(this.value()?);
            }
            Ok(())
        })
    }

    fn value(&mut self) -> Result<Value> {
        let word = self.peek(0);
        if word.starts_with('"') {
            return Ok(Value::Literal(Text::plain(self.string()?)));
        } else if word == "(" {
            return self.enclosed(Self::value);
        } else if self.peek(1) != "(" {
            return self.constant();
        }
        let literal = |text: String, tag| Value::Literal(Text::tagged(text, tag));
        if self.eat("uri") {
            self.enclosed(Self::iri).map(Value::Named)
        } else if self.eat("blank") {
            Ok(Value::Blank(self.enclosed(Self::string)?.into()))
        } else if self.eat("literal") {
            Ok(literal(self.enclosed(Self::string)?, Tag::Plain))
        } else if self.eat("tagged") {
            let (text, language) = self.pair(Self::string, Self::string)?;
            Ok(Value::Literal(Text::tagged(text, Tag::Language(&language))))
        } else if self.eat("typed") {
            let datatype =
                |this: &mut Self| this.sign("uri").and_then(|()| this.enclosed(Self::iri));
            let (text, datatype) = self.pair(Self::string, datatype)?;
            Ok(Value::Literal(Text::tagged(text, Tag::Datatype(&datatype))))
        } else {
            Err(self.unexpected("`uri`, `blank`, `literal`, `tagged` or `typed`"))
        }
    }

    /// What rules compute: a number, a truth value, or a constant that names something.
    fn constant(&mut self) -> Result<Value> {
        let word = self.peek(0);
        let typed = |text: &str, of| Value::Literal(Text::tagged(text, Tag::Datatype(iri(of))));
        let number = |text, of| Number::parse(text, Tag::Datatype(iri(of)));
        let integer = |text| number(text, vocab::XSD_INTEGER);
        let ratio = word.split_once('/').and_then(|(a, b)| integer(a).zip(integer(b)));
        let quotient =
            ratio.map(|(a, b)| a.combine(Operator::Div, &b, &Limits::default())).transpose();
        let bare = word.strip_prefix('\'').unwrap_or(word);
        let value = match quotient.map_err(|error| error.at(&self.span(), ""))?.flatten() {
            Some(quotient) => Value::Literal(quotient.to_text()),
            None if integer(word).is_some() => typed(word, vocab::XSD_INTEGER),
            None if word.ends_with("Infinity") && word.len() <= "-Infinity".len() => {
                typed(&word.replace("Infinity", "INF"), vocab::XSD_DOUBLE)
            }
            None if number(word, vocab::XSD_DOUBLE).is_some() => typed(word, vocab::XSD_DOUBLE),
            None if word == "true" || word == "false" => typed(word, vocab::XSD_BOOLEAN),
            None if name::is_xml_name(bare) => Value::Named(bare.into()),
            None => return Err(self.unexpected("a value")),
        };
        self.at += 1;
        Ok(value)
    }

    fn iri(&mut self) -> Result<Name> {
        let span = self.span();
        let iri = self.string()?;
        // Readers let an IRI with a space pass, and writers escape it.
        if iri.starts_with("_:") || !iri.contains(':') && !name::is_xml_name(&iri) {
            return Err(Error::data("this is no IRI").at(&span, ""));
        }
        Ok(iri.into())
    }

    /// A string, or a quoted identifier, in which a backquote stands for a space.
    fn string(&mut self) -> Result<String> {
        let word = self.peek(0);
        let text = if let Some(identifier) = word.strip_prefix('\'') {
            let piece = |piece: &str| match piece.starts_with(['(', ')', '[', ']', '{', '}', ',']) {
                true => piece.to_owned(),
                false => format!(" {piece}"),
            };
            let mut pieces = identifier.split('`');
            pieces.next().map(str::to_owned).into_iter().chain(pieces.map(piece)).collect()
        } else if word.starts_with('"') {
            let fault =
                || Error::data("the bytes of this string are not UTF-8").at(&self.span(), "");
            String::from_utf8(unescape(&word[1..word.len() - 1])).map_err(|_| fault())?
        } else {
            return Err(self.unexpected("a string"));
        };
        self.at += 1;
        Ok(text)
    }
}

/// The escapes are those of C, with numbers in octal only.
fn unescape(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for part in (Backslashes { signs: "abtnvfr", numbers: Numbers::Octal }).parts(text) {
        match part {
            Part::Plain(plain) => bytes.extend(plain.bytes()),
            Part::Escaped(byte) => bytes.push(byte as u8),
            Part::Invalid(rest) => bytes.extend(
                rest.matches(|_| true)
                    .nth(1)
                    .filter(|&sign| sign != "\n")
                    .unwrap_or_default()
                    .bytes(),
            ),
        }
    }
    bytes
}
