//! The tokens of the grammar, and what each mode of the lexer recognises.
//!
//! Callbacks find the end of whatever may be long, so the automata stay small and shallow.

use std::borrow::Cow;

use logos::{Lexer, Logos};

use super::ast::Variable;
use crate::base::clause::{Best, Kind};
use crate::base::term::name::{is_name_char, is_name_start};
use crate::lang::scan::{bump_past, bump_while};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token<'s> {
    Prefix,
    Base,
    Import,
    Data,
    Use,
    Ordered,
    Graph,
    Document,
    Best(Best),
    Query,
    Not,
    Optional,
    In,
    Rewrite,
    OrderBy,
    Limit,
    Offset,
    /// `desc` if set, and else `asc`.
    Direction(bool),
    /// Before the head of a query: `list` if set, and else `set`.
    Answers(bool),
    OpenBrace,
    CloseBrace,
    Arrow,
    /// `=>`
    Becomes,
    Dot,
    Comma,
    Colon,
    OpenParenthesis,
    CloseParenthesis,
    Equals,
    Carets,
    TagStart,
    TagEnd,
    /// The `>` of an element whose content is a body.
    BodyTagEnd,
    EmptyTagEnd,
    CloseTag,
    Name(&'s str),
    Number(&'s str),
    Language(&'s str),
    Iri(&'s str),
    Quoted(Cow<'s, str>),
    Text(Cow<'s, str>),
    Variable(Variable<'s>),
}

/// Between clauses, in a body and in a tag.
#[derive(Logos, Clone, Debug)]
pub(super) enum Markup<'s> {
    #[regex(r"[ \t\r\n\u{A0}\u{FEFF}]", priority = 5)]
    #[token("%", |lexer| bump_while(lexer, |c| c != '\n'))]
    Blank,
    #[token("<!--", |lexer| bump_past(lexer, "-->"))]
    #[token("<?", |lexer| bump_past(lexer, "?>"))]
    Comment,
    #[token("<-", |_| Token::Arrow)]
    #[token("←", |_| Token::Arrow, priority = 5)]
    #[token(".", |_| Token::Dot)]
    #[token(",", |_| Token::Comma)]
    #[token(":", |_| Token::Colon)]
    #[token("(", |_| Token::OpenParenthesis)]
    #[token(")", |_| Token::CloseParenthesis)]
    #[token("{", |_| Token::OpenBrace)]
    #[token("}", |_| Token::CloseBrace)]
    #[token("=", |_| Token::Equals)]
    #[token("=>", |_| Token::Becomes)]
    #[token("^^", |_| Token::Carets)]
    Sign(Token<'s>),
    #[token("<")]
    Less,
    #[token("</")]
    LessSlash,
    #[token(">")]
    Greater,
    #[token("/>")]
    SlashGreater,
    #[regex(r"@[A-Za-z][A-Za-z0-9-]*")]
    AtWord,
    #[regex(r"[+-]?([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    #[token("\"", |lexer| bump_past(lexer, "\""))]
    #[token("'", |lexer| bump_past(lexer, "'"))]
    Quoted,
    #[token("$", variable)]
    Variable(Kind),
    #[regex(r":?[A-Za-z_\u{C0}-\u{10FFFF}]", name, priority = 1)]
    Name,
}

/// After a directive that takes an IRI or a path.
#[derive(Logos, Clone, Copy, Debug)]
pub(super) enum Reference {
    #[token("<", |lexer| {
        bump_while(lexer, |c| !matches!(c, '>' | '<' | '\n'));
        lexer.remainder().starts_with('>').then(|| lexer.bump(1))
    })]
    Iri,
}

/// Among the children of an element.
#[derive(Logos, Clone, Copy, Debug)]
pub(super) enum Content {
    #[regex(r"[ \t\r\n]+")]
    Space,
    #[token("<!--", |lexer| bump_past(lexer, "-->"))]
    #[token("<?", |lexer| bump_past(lexer, "?>"))]
    Comment,
    #[token("<![CDATA[", |lexer| bump_past(lexer, "]]>"))]
    Cdata,
    #[token("<")]
    Markup,
    #[token("%")]
    Percent,
    /// A variable, or else text.
    #[token("$", |lexer| Some(variable(lexer)))]
    Dollar(Option<Kind>),
    #[regex(r"[^<$% \t\r\n]", |lexer| {
        bump_while(lexer, |c| !matches!(c, '<' | '$' | ' ' | '\t' | '\r' | '\n'))
    })]
    Word,
}

fn variable<'s, T: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, T>) -> Option<Kind> {
    let (kind, length) = variable_after_dollar(lexer.remainder())?;
    lexer.bump(length);
    Some(kind)
}

/// The kind and length of the variable that a `$` before `text` would start.
pub(crate) fn variable_after_dollar(text: &str) -> Option<(Kind, usize)> {
    let kind = match text.get(..2)? {
        "N:" => Kind::N,
        "S:" => Kind::S,
        "P:" => Kind::P,
        "E:" => Kind::E,
        "I:" => Kind::I,
        _ => return None,
    };
    let length = text[2..].find(|c| !is_variable_char(c)).unwrap_or(text.len() - 2);
    (length > 0).then_some((kind, 2 + length))
}

pub(crate) fn is_variable_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The rest of a name with at most one colon.
fn name<'s>(lexer: &mut Lexer<'s, Markup<'s>>) -> Option<()> {
    lexer.slice().chars().next_back().filter(|&first| is_name_start(first))?;
    bump_while(lexer, is_name_char);
    let local = lexer.remainder().strip_prefix(':').filter(|_| !lexer.slice().starts_with(':'));
    if local.is_some_and(|local| local.starts_with(|c| is_name_char(c) && c != '.')) {
        lexer.bump(1);
        bump_while(lexer, is_name_char);
    }
    Some(())
}
