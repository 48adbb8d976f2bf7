//! The tokens of N3.

use std::sync::Arc;

use logos::Logos;

use crate::base::error::{Error, Result};
use crate::base::escape::Backslashes;
use crate::base::source::{Source, Span};
use crate::base::term::{Id, Tag, Text, vocab};
use crate::lang::scan::bump_while;
use crate::lang::terminals::{local_at, name_at, unescaped, until_quote};
use crate::lang::{MAX_NESTING, too_deep};

#[derive(Clone, Debug)]
pub(super) enum Token<'s> {
    /// Punctuation or a keyword.
    Sign(&'s str),
    Variable(String),
    /// Without its `_:`.
    Blank(&'s str),
    Iri(String),
    Prefixed((&'s str, String)),
    Quoted(String),
    Language(&'s str),
    /// A number or a boolean.
    Bare(Text),
}

#[derive(Logos, Clone, Copy, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
enum Raw {
    #[token("#", |lexer| { bump_while(lexer, |c| c != '\n' && c != '\r'); logos::Skip })]
    #[regex(r"[()\[\]{},;.!^=]|\^\^|=>|<=|<-")]
    Sign,
    #[token("?")]
    Variable,
    #[token("_:")]
    Blank,
    #[regex(r#"<[^<>"{}|^`\x00-\x20]*>"#)]
    Iri,
    #[regex(r"[A-Za-z:\u{C0}-\u{EFFFF}]")]
    Name,
    #[regex(r#"["']|"""|'{3}"#)]
    Quote,
    #[regex(r"@[A-Za-z]+(-[A-Za-z0-9]+)*")]
    At,
    #[regex(r"[+-]?[0-9]+")]
    Integer,
    #[regex(r"[+-]?[0-9]*\.[0-9]+")]
    Decimal,
    #[regex(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+")]
    Double,
}

/// The tokens up to the first point that stands in no list or formula.
pub(super) struct Lexer<'s> {
    source: &'s Arc<Source>,
    raw: logos::Lexer<'s, Raw>,
    /// Of lists and formulas. Square brackets make no tree, and so may nest without end.
    depth: usize,
    follows_string: bool,
    has_ended: bool,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Result<(usize, Token<'s>, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let raw = self.raw.next()?.ok();
        let token = self.token(raw);
        self.has_ended = self.depth == 0 && matches!(token, Ok(Token::Sign(".")));
        self.follows_string = raw == Some(Raw::Quote);
        Some(token.map(|token| (self.raw.span().start, token, self.raw.span().end)))
    }
}

fn bare(text: &str, datatype: Id) -> Token<'static> {
    Token::Bare(Text::tagged(text, Tag::Datatype(vocab::iri(datatype))))
}

impl<'s> Lexer<'s> {
    /// Starts at the byte `at`.
    pub(super) fn new(source: &'s Arc<Source>, at: usize) -> Self {
        let mut raw = Raw::lexer(&source.text);
        raw.bump(at);
        Self { source, raw, depth: 0, follows_string: false, has_ended: false }
    }

    /// Where its tokens have ended.
    pub(super) fn end(&self) -> usize {
        if self.has_ended { self.raw.span().end } else { self.source.text.len() }
    }

    fn span(&self) -> Span {
        self.source.span(self.raw.span())
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::description(message).at(&self.span(), "")
    }

    fn token(&mut self, raw: Option<Raw>) -> Result<Token<'s>> {
        let (text, rest) = (self.raw.slice(), self.raw.remainder());
        Ok(match raw.ok_or_else(|| self.stray())? {
            Raw::Sign => self.sign(text)?,
            Raw::Variable => match self.local() {
                name if name.is_empty() => return Err(self.error("a variable needs a name")),
                name => Token::Variable(name),
            },
            Raw::Blank => {
                let label = name_at(rest);
                if label.is_empty() || label.starts_with(['-', '.']) {
                    return Err(self.error("a blank node needs a label").help("or write `[]`"));
                }
                self.raw.bump(label.len());
                Token::Blank(label)
            }
            Raw::Iri => Token::Iri(self.unescaped(&text[1..text.len() - 1], "")?),
            Raw::Name => self.name()?,
            Raw::Quote => {
                let inside = until_quote(rest, text).map_err(|it| it.at(&self.span(), ""))?;
                self.raw.bump(inside.len() + text.len());
                Token::Quoted(self.unescaped(inside, Backslashes::USUAL_SIGNS)?)
            }
            Raw::At if self.follows_string => Token::Language(&text[1..]),
            Raw::At => self.directive(text)?,
            Raw::Integer => bare(text, vocab::XSD_INTEGER),
            Raw::Decimal => bare(text, vocab::XSD_DECIMAL),
            Raw::Double => bare(text, vocab::XSD_DOUBLE),
        })
    }

    fn stray(&self) -> Error {
        let rest = &self.source.text[self.raw.span().start..];
        match rest.chars().next().unwrap_or_default() {
            '<' if rest.starts_with("<<") => {
                self.error("the triple terms of RDF 1.2 are not supported")
            }
            '<' => self
                .error("this starts no IRI")
                .help("an IRI ends with `>`, and holds no spaces, quotes or braces"),
            other => self.error(format!("`{}` is not valid N3 here", other.escape_debug())),
        }
    }

    fn unescaped(&self, text: &str, signs: &'static str) -> Result<String> {
        unescaped(text, signs).map_err(|error| error.at(&self.span(), ""))
    }

    fn sign(&mut self, text: &'s str) -> Result<Token<'s>> {
        match text {
            "(" | "{" => self.depth += 1,
            ")" | "}" => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if self.depth > MAX_NESTING { Err(too_deep(&self.span())) } else { Ok(Token::Sign(text)) }
    }

    fn directive(&self, text: &'s str) -> Result<Token<'s>> {
        match text {
            "@prefix" | "@base" => Ok(Token::Sign(text)),
            "@forAll" | "@forSome" | "@keywords" => Err(self
                .error(format!("`{text}` is not supported"))
                .help("write `?x` for a universal variable, and `_:x` for an existential one")),
            _ => Err(self
                .error(format!("N3 has no keyword `{text}`"))
                .suggest(text, ["@prefix", "@base", "a", "is", "of", "has"])),
        }
    }

    /// A prefixed name or a keyword.
    fn name(&mut self) -> Result<Token<'s>> {
        let (text, first) = (&self.source.text[self.raw.span().start..], self.raw.slice().len());
        let word = name_at(text);
        if text[word.len()..].starts_with(':') {
            self.raw.bump(word.len() + 1 - first);
            return Ok(Token::Prefixed((word, self.local())));
        } else if word.is_empty() {
            return Err(self.stray());
        }
        self.raw.bump(word.len() - first);
        Ok(match word {
            "a" | "has" | "is" | "of" | "id" => Token::Sign(word),
            "true" | "false" => bare(word, vocab::XSD_BOOLEAN),
            _ if word.eq_ignore_ascii_case("prefix") => Token::Sign("PREFIX"),
            _ if word.eq_ignore_ascii_case("base") => Token::Sign("BASE"),
            _ => {
                let word = &word[..word.floor_char_boundary(60)];
                return Err(self
                    .error(format!("`{word}` is no keyword, and has no prefix"))
                    .help(format!("write `:{word}` for a name, or `?{word}` for a variable")));
            }
        })
    }

    fn local(&mut self) -> String {
        let (local, length) = local_at(self.raw.remainder());
        self.raw.bump(length);
        local
    }
}
