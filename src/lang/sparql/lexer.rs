//! The tokens of SPARQL.

use std::sync::Arc;

use logos::Logos;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::escape::Backslashes;
use crate::base::source::Source;
use crate::base::term::name::{is_name_char, is_name_start};
use crate::lang::MAX_NESTING;
use crate::lang::scan::bump_while;
use crate::lang::terminals::{local_at, name_at, unescaped, until_quote};

pub(super) const KEYWORDS: [&str; 34] = [
    "BASE",
    "PREFIX",
    "SELECT",
    "CONSTRUCT",
    "DESCRIBE",
    "ASK",
    "DISTINCT",
    "REDUCED",
    "AS",
    "FROM",
    "NAMED",
    "WHERE",
    "GROUP",
    "BY",
    "HAVING",
    "ORDER",
    "ASC",
    "DESC",
    "LIMIT",
    "OFFSET",
    "VALUES",
    "UNDEF",
    "OPTIONAL",
    "GRAPH",
    "SERVICE",
    "SILENT",
    "BIND",
    "MINUS",
    "UNION",
    "FILTER",
    "NOT",
    "IN",
    "EXISTS",
    "SEPARATOR",
];

#[derive(Clone, Debug)]
pub(super) enum Token<'s> {
    Keyword(&'static str),
    Sign(&'s str),
    /// Any other word, which can only name a function.
    Word(&'s str),
    Variable(&'s str),
    /// With its `_:`.
    Blank(&'s str),
    Iri(String),
    Prefixed((&'s str, String)),
    Quoted(String),
    Language(&'s str),
    Boolean(bool),
    Number(&'s str),
    SignedNumber(&'s str),
}

#[derive(Logos, Clone, Copy)]
#[logos(skip r"[ \t\r\n]+")]
enum Raw {
    #[token("#", |lexer| { bump_while(lexer, |c| c != '\n' && c != '\r'); logos::Skip })]
    #[regex(r"[()\[\]{},;.|^/*+\-!=<>]|\^\^|\|\||&&|[!<>]=")]
    Sign,
    #[regex(r"[?$]", |lexer| bump_while(lexer, |c| is_name_char(c) && c != '-' && c != '.'))]
    Variable,
    #[token("_:", |lexer| bump_name(lexer))]
    Blank,
    #[regex(r#"<[^<>"{}|^`\x00-\x20]*>"#)]
    Iri,
    #[regex(r"[A-Za-z:\u{C0}-\u{EFFFF}]")]
    Name,
    #[regex(r#"["']|"""|'{3}"#)]
    Quote,
    #[regex(r"@[A-Za-z]+(-[A-Za-z0-9]+)*")]
    Language,
    #[regex(r"[+-]?([0-9]+|[0-9]*\.[0-9]+|([0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+)")]
    Number,
}

/// Goes on over the characters of a name, which cannot end in a dot.
fn bump_name(lexer: &mut logos::Lexer<'_, Raw>) {
    lexer.bump(name_at(lexer.remainder()).len());
}

pub(super) struct Lexer<'s> {
    source: &'s Arc<Source>,
    raw: logos::Lexer<'s, Raw>,
    depth: usize,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Result<(usize, Token<'s>, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        let raw = self.raw.next()?;
        Some(self.token(raw).map(|token| (self.raw.span().start, token, self.raw.span().end)))
    }
}

impl<'s> Lexer<'s> {
    pub(super) fn new(source: &'s Arc<Source>) -> Self {
        Self { source, raw: Raw::lexer(&source.text), depth: 0 }
    }

    fn error(&self, message: impl Into<String>) -> Error {
        self.placed(Error::description(message))
    }

    fn token(&mut self, raw: std::result::Result<Raw, ()>) -> Result<Token<'s>> {
        let text = self.raw.slice();
        Ok(
            match raw.map_err(|()| {
                self.error(format!("`{}` is not valid SPARQL here", text.escape_debug()))
            })? {
                Raw::Sign => self.sign(text)?,
                Raw::Variable if text == "?" => Token::Sign(text),
                Raw::Variable if text == "$" => return Err(self.error("a variable needs a name")),
                Raw::Variable => Token::Variable(&text[1..]),
                Raw::Blank
                    if !text[2..].starts_with(|c: char| is_name_start(c) || c.is_ascii_digit()) =>
                {
                    return Err(self.error("a blank node needs a label").help("or write `[]`"));
                }
                Raw::Blank => Token::Blank(text),
                Raw::Iri => Token::Iri(self.unescaped(&text[1..text.len() - 1], "")?),
                Raw::Name => self.name()?,
                Raw::Quote => Token::Quoted(self.string(text)?),
                Raw::Language => Token::Language(&text[1..]),
                Raw::Number if text.starts_with(['+', '-']) => Token::SignedNumber(text),
                Raw::Number => Token::Number(text),
            },
        )
    }

    fn sign(&mut self, text: &'s str) -> Result<Token<'s>> {
        match text {
            "(" | "[" | "{" => self.depth += 1,
            ")" | "]" | "}" => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if self.depth > MAX_NESTING {
            let message = format!("a query cannot nest more than {MAX_NESTING} levels deep");
            return Err(self.error(message).with_kind(ErrorKind::Limit));
        }
        Ok(Token::Sign(text))
    }

    fn placed(&self, error: Error) -> Error {
        error.at(&self.source.span(self.raw.span()), "")
    }

    fn unescaped(&self, text: &str, signs: &'static str) -> Result<String> {
        unescaped(text, signs).map_err(|error| self.placed(error))
    }

    fn string(&mut self, quote: &str) -> Result<String> {
        let inside = until_quote(self.raw.remainder(), quote).map_err(|it| self.placed(it))?;
        self.raw.bump(inside.len() + quote.len());
        self.unescaped(inside, Backslashes::USUAL_SIGNS)
    }

    /// A prefixed name or a word.
    fn name(&mut self) -> Result<Token<'s>> {
        let (text, first) = (&self.source.text[self.raw.span().start..], self.raw.slice().len());
        let prefix = name_at(text);
        if text[prefix.len()..].starts_with(':') {
            self.raw.bump(prefix.len() + 1 - first);
            return Ok(Token::Prefixed((prefix, self.local())));
        }
        bump_while(&mut self.raw, |c| c.is_alphanumeric() || c == '_');
        let word = self.raw.slice();
        let is = |keyword: &&str| word.eq_ignore_ascii_case(keyword);
        Ok(match KEYWORDS.into_iter().find(is) {
            Some(keyword) => Token::Keyword(keyword),
            None if word == "a" => Token::Keyword("a"),
            None if is(&"true") || is(&"false") => Token::Boolean(is(&"true")),
            None => Token::Word(word),
        })
    }

    fn local(&mut self) -> String {
        let (local, length) = local_at(self.raw.remainder());
        self.raw.bump(length);
        local
    }
}
