//! RDQL text to tokens. What came before decides whether `<` starts an IRI and `/` a pattern.

use std::sync::Arc;

use logos::Logos;

use crate::base::error::{Error, Result};
use crate::base::escape::{Backslashes, Numbers};
use crate::base::source::Source;
use crate::base::term::name::{is_name_char, is_name_start};
use crate::lang::scan::{bump_past, bump_while};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token<'s> {
    /// In lower case.
    Keyword(&'static str),
    Sign(&'s str),
    Variable(&'s str),
    Number(&'s str),
    Boolean(bool),
    Language(&'s str),
    Name(String),
    Iri(String),
    Quoted(String),
    /// With its flags inside.
    Regex(String),
}

/// Each spelling, and the keyword that it is.
const KEYWORDS: [(&str, &str); 10] = [
    ("select", "select"),
    ("from", "from"),
    ("source", "from"),
    ("where", "where"),
    ("and", "and"),
    ("using", "using"),
    ("for", "for"),
    ("eq", "eq"),
    ("langeq", "eq"),
    ("ne", "ne"),
];

#[derive(Logos, Clone, Copy, Debug)]
enum Raw {
    #[regex(r"[ \t\r\n\u{A0}\u{FEFF}]", priority = 5)]
    #[regex("#|//", |lexer| bump_while(lexer, |c| c != '\n'))]
    #[token("/*", |lexer| bump_past(lexer, "*/"))]
    Blank,
    #[regex(r"[(),|^&<>+*/%~!-]|\^\^|\|\||&&|[=~!]~|[=!<>]=|<<|>>>?")]
    Sign,
    #[regex(r"[?$]", |lexer| bump_while(lexer, |c| c.is_alphanumeric() || c == '_'))]
    Variable,
    #[regex(r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?[lLfFdD]?|0[xX][0-9a-fA-F]+")]
    Number,
    #[regex(r"@[A-Za-z][A-Za-z0-9-]*")]
    Language,
    #[regex("[\"']")]
    Quote,
    #[regex(r"[A-Za-z_:\\\u{C0}-\u{10FFFF}]", |lexer| {
        bump_while(lexer, |c| is_name_char(c) || matches!(c, ':' | '\\'))
    }, priority = 1)]
    Word,
}

pub(super) struct Lexer<'s> {
    source: &'s Arc<Source>,
    offset: usize,
    previous: Option<Token<'s>>,
    /// Between `AND` and `USING`.
    in_filters: bool,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Result<(usize, Token<'s>, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.offset < self.source.text.len() {
            let start = self.offset;
            let token = match self.token().transpose() {
                Some(Ok(token)) => token,
                Some(Err(error)) => return Some(Err(error)),
                None => continue,
            };
            if let Token::Keyword(keyword @ ("and" | "using")) = token {
                self.in_filters = keyword == "and";
            }
            self.previous = Some(token.clone());
            return Some(Ok((start, token, self.offset)));
        }
        None
    }
}

impl<'s> Lexer<'s> {
    pub(super) fn new(source: &'s Arc<Source>) -> Self {
        Self { source, offset: 0, previous: None, in_filters: false }
    }

    fn rest(&self) -> &'s str {
        &self.source.text[self.offset..]
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::description(message).at(&self.source.span(self.offset..self.offset + 1), "")
    }

    /// Reads a token, or else white space or a comment.
    fn token(&mut self) -> Result<Option<Token<'s>>> {
        let rest = self.rest();
        let after_operand = self.in_filters
            && !matches!(self.previous, Some(Token::Keyword(_)))
            && !matches!(self.previous, Some(Token::Sign(sign)) if sign != ")");
        if matches!(self.previous, Some(Token::Sign("=~" | "!~")))
            && !rest.starts_with(char::is_whitespace)
        {
            return self.regex().map(Some);
        }
        if rest.starts_with('<') && !after_operand {
            return Ok(Some(Token::Iri(unescape(self.delimited('>', "IRI")?))));
        }
        // Outside filters a sign belongs to its number.
        let sign = usize::from(!self.in_filters && rest.starts_with(['+', '-']));
        let mut lexer = Raw::lexer(&rest[sign..]);
        let raw = lexer.next().and_then(|raw| raw.ok());
        let raw = raw.filter(|raw| sign == 0 || matches!(raw, Raw::Number));
        let raw = raw.ok_or_else(|| self.unreadable())?;
        let text = &rest[..sign + lexer.span().end];
        let token = match raw {
            Raw::Blank => None,
            Raw::Sign if text == "~~" => Some(Token::Sign("=~")),
            Raw::Sign => Some(Token::Sign(text)),
            Raw::Variable if text.len() == 1 => return Err(self.error("this variable has no name")),
            Raw::Variable => Some(Token::Variable(&text[1..])),
            Raw::Number => Some(Token::Number(text)),
            Raw::Language => Some(Token::Language(&text[1..])),
            Raw::Quote => {
                let quote = if text == "'" { '\'' } else { '"' };
                return Ok(Some(Token::Quoted(unescape(self.delimited(quote, "string")?))));
            }
            Raw::Word if !text.starts_with(|c| is_name_start(c) || matches!(c, ':' | '\\')) => {
                return Err(self.unreadable());
            }
            Raw::Word => Some(word(text)),
        };
        self.offset += text.len();
        Ok(token)
    }

    fn unreadable(&self) -> Error {
        let sign = self.rest().chars().next().unwrap_or_default();
        let error = self.error(format!("unexpected character {sign:?}"));
        match sign {
            '/' => self.error("this comment has no closing `*/`"),
            '=' => error.help("`==` compares numbers, and `eq` anything else"),
            '{' => error.help("RDQL patterns are `(s, p, o)`; a SPARQL file ends in `.rq`"),
            _ => error,
        }
    }

    /// Reads from the opening character here to `close`, and gives what is between.
    fn delimited(&mut self, close: char, what: &str) -> Result<&'s str> {
        let rest = self.rest();
        let inside = &rest[rest.ceil_char_boundary(1)..];
        let mut characters = inside.char_indices().take_while(|(_, c)| *c != '\n');
        while let Some((at, character)) = characters.next() {
            if character == close {
                self.offset += rest.len() - inside.len() + at + close.len_utf8();
                return Ok(&inside[..at]);
            } else if character == '\\' {
                characters.next();
            }
        }
        Err(self.error(format!("this {what} has no closing `{close}`")))
    }

    /// `/pattern/flags`, with any sign for `/` and perhaps an `m` before it.
    fn regex(&mut self) -> Result<Token<'s>> {
        let marker = usize::from(self.rest().starts_with('m'));
        let delimiter = self.rest()[marker..].chars().next();
        let delimiter = delimiter.filter(|c| c.is_ascii_punctuation() && *c != '?');
        let delimiter = delimiter.ok_or_else(|| {
            self.error("expected a regular expression").help("write it like `/^Dr/i`")
        })?;
        self.offset += marker;
        let pattern = self.delimited(delimiter, "regular expression")?;
        let rest = self.rest();
        let flags = &rest[..rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len())];
        if flags.contains(|c| !"imsx".contains(c)) {
            return Err(self
                .error(format!("unknown flags `{flags}`"))
                .note("the flags are i, m, s and x"));
        }
        self.offset += flags.len();
        Ok(Token::Regex(if flags.is_empty() {
            pattern.into()
        } else {
            format!("(?{flags}){pattern}")
        }))
    }
}

fn word(text: &str) -> Token<'_> {
    let lower = text.to_lowercase();
    match (KEYWORDS.iter().find(|keyword| keyword.0 == lower), lower.parse()) {
        (Some(keyword), _) => Token::Keyword(keyword.1),
        (_, Ok(truth)) => Token::Boolean(truth),
        _ => Token::Name(unescape(text)),
    }
}

/// Java's escapes. A backslash before anything else is dropped.
fn unescape(text: &str) -> String {
    Backslashes { signs: "ntr", numbers: Numbers::Utf16 }.undo_leniently(text)
}
