//! PDDL text to tokens.
//!
//! Few words are reserved: `at` is a predicate in most domains and a connective in the temporal
//! ones, often in the same line. The lexer settles that by looking ahead, so the grammar need not.

use std::ops::Range;
use std::sync::Arc;

use logos::Logos;

use super::tree::Word;
use super::vocab;
use super::vocab::{Entry, Naming, Shape, Sort};
use crate::base::error::{Error, Result};
use crate::base::escape::{Backslashes, Numbers};
use crate::base::limits::{Limit, Limits};
use crate::base::source::Source;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
enum Lexeme {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("-")]
    Dash,
    #[regex(r"-?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", priority = 5)]
    Number,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text,
    #[regex(r#"\?[^\s()";?\x00-\x1F\x7F]+"#)]
    Variable,
    #[regex(r#":[^\s()";?\x00-\x1F\x7F]+"#)]
    Keyword,
    #[regex(r#"[^-:\s()";?\x00-\x1F\x7F][^\s()";?\x00-\x1F\x7F]*"#)]
    Name,
}

#[derive(Clone, Debug)]
pub(super) enum Token {
    Open,
    Close,
    Dash,
    Define,
    InPackage,
    Either,
    Name(Word),
    Variable(Word),
    Number(Word),
    Text(Word),
    /// One that starts no section, structure or field.
    Keyword(Word),
    Connective(&'static str),
    Quantifier(&'static Entry),
    Section(Shape, &'static Entry<Shape>),
    Field(Shape, &'static Entry<Shape>),
    Structure(Naming, &'static Entry<Naming>),
}

pub(super) type Spanned = (usize, Token, usize);

fn is_one(lexeme: Lexeme, text: &str) -> bool {
    let mut lexer = Lexeme::lexer(text);
    lexer.next() == Some(Ok(lexeme)) && lexer.span() == (0..text.len())
}

pub(super) fn is_name(text: &str) -> bool {
    is_one(Lexeme::Name, text)
}

pub(super) fn is_number(text: &str) -> bool {
    is_one(Lexeme::Number, text)
}

pub(super) fn is_variable(text: &str) -> bool {
    is_one(Lexeme::Variable, text)
}

/// Whether `text` can stand among the requirements.
pub(super) fn is_flag(text: &str) -> bool {
    is_one(Lexeme::Keyword, text) && vocab::find(vocab::FIELDS, text).is_none()
}

/// The tokens of a text whose parentheses are balanced.
pub(super) fn tokens(source: &Arc<Source>, limits: &Limits) -> Result<Vec<Spanned>> {
    let lexemes = Lexemes { source, all: lexemes(source, limits)? };
    let mut tokens = Vec::with_capacity(lexemes.all.len());
    let (mut at, mut depth) = (0, 0);
    while let Some((lexeme, bytes)) = lexemes.all.get(at) {
        depth += usize::from(*lexeme == Lexeme::Open);
        depth -= usize::from(*lexeme == Lexeme::Close);
        let (token, length) = lexemes.token(at, depth);
        at += length;
        tokens.push((bytes.start, token, lexemes.all[at - 1].1.end));
    }
    Ok(tokens)
}

fn lexemes(source: &Arc<Source>, limits: &Limits) -> Result<Vec<(Lexeme, Range<usize>)>> {
    let fault = |message: &str, at: usize| Error::data(message).at(&source.span(at..at + 1), "");
    let (mut all, mut open) = (Vec::new(), Vec::new());
    for (lexeme, bytes) in Lexeme::lexer(&source.text).spanned() {
        let at = bytes.start;
        let lexeme = lexeme.map_err(|()| match source.text.as_bytes()[at] {
            b'"' => fault("this string is never closed", at),
            b'?' | b':' => fault("a name must follow this sign directly", at),
            _ => fault("this character has no place in PDDL", at),
        })?;
        if lexeme == Lexeme::Open {
            open.push(at);
            let checked = limits.check(Limit::Depth, open.len());
            checked.map_err(|error| error.at(&source.span(bytes.clone()), ""))?;
        } else if lexeme == Lexeme::Close && open.pop().is_none() {
            return Err(fault("this `)` closes nothing", at));
        }
        all.push((lexeme, bytes));
    }
    open.pop().map_or(Ok(all), |at| Err(fault("this `(` is never closed", at)))
}

struct Lexemes<'a> {
    source: &'a Arc<Source>,
    all: Vec<(Lexeme, Range<usize>)>,
}

impl Lexemes<'_> {
    fn kind(&self, at: usize) -> Option<Lexeme> {
        self.all.get(at).map(|it| it.0)
    }

    fn text(&self, at: usize) -> &str {
        self.all.get(at).map_or("", |it| &self.source.text[it.1.clone()])
    }

    /// The token that starts with lexeme `at`, and how many lexemes it takes.
    fn token(&self, at: usize, depth: usize) -> (Token, usize) {
        let (lexeme, bytes) = &self.all[at];
        let text = self.text(at);
        let word = |text: &str| Word { text: text.into(), span: self.source.span(bytes.clone()) };
        let opens = at > 0 && self.kind(at - 1) == Some(Lexeme::Open);
        let token = match lexeme {
            Lexeme::Open => Token::Open,
            Lexeme::Close => Token::Close,
            Lexeme::Dash => Token::Dash,
            Lexeme::Number => Token::Number(word(text)),
            Lexeme::Text => Token::Text(word(&unescape(&text[1..text.len() - 1]))),
            Lexeme::Variable => Token::Variable(word(text)),
            Lexeme::Keyword => {
                self.keyword(at, opens).unwrap_or_else(|| Token::Keyword(word(text)))
            }
            Lexeme::Name => match opens.then(|| self.operator(at, depth)).flatten() {
                Some(operator) => return operator,
                None => Token::Name(word(text)),
            },
        };
        (token, 1)
    }

    fn keyword(&self, at: usize, opens: bool) -> Option<Token> {
        let text = self.text(at);
        if opens {
            let section = vocab::find(vocab::SECTIONS, text).map(|it| Token::Section(it.kind, it));
            let structure = vocab::find(vocab::STRUCTURES, text);
            section.or(structure.map(|it| Token::Structure(it.kind, it)))
        } else {
            vocab::find(vocab::FIELDS, text).map(|it| Token::Field(it.kind, it))
        }
    }

    /// What the name after a `(` is, unless it is a predicate or a function.
    fn operator(&self, at: usize, depth: usize) -> Option<(Token, usize)> {
        let name = self.text(at).to_ascii_lowercase();
        match name.as_str() {
            "define" if depth == 1 => return Some((Token::Define, 1)),
            "in-package" if depth == 1 => return Some((Token::InPackage, 1)),
            "either" if at > 1 && self.kind(at - 2) == Some(Lexeme::Dash) => {
                return Some((Token::Either, 1));
            }
            _ => {}
        }
        if let Some(quantifier) = vocab::find(vocab::QUANTIFIERS, &name) {
            return Some((Token::Quantifier(quantifier), 1));
        }
        vocab::CONNECTIVES.iter().find_map(|row| {
            let words = row.keyword.split(' ');
            let length = words.clone().count();
            let spelled =
                words.zip(at..).all(|(word, at)| word.eq_ignore_ascii_case(self.text(at)));
            let fits = || vocab::RESERVED.contains(&row.keyword) || self.fits(row, at + length);
            (spelled && fits()).then_some((Token::Connective(row.keyword), length))
        })
    }

    /// Whether the times or the name that `row` takes start at `at`, and then a formula.
    fn fits(&self, row: &vocab::Connective, at: usize) -> bool {
        let terms = row.roles.iter().filter(|role| role.1 == Sort::Term).count();
        let term = if row.keyword == "preference" { Lexeme::Name } else { Lexeme::Number };
        (at..at + terms).all(|at| self.kind(at) == Some(term))
            && self.kind(at + terms) == Some(Lexeme::Open)
    }
}

/// As in Lisp, a backslash stands for the character after it.
fn unescape(text: &str) -> String {
    Backslashes { signs: "", numbers: Numbers::None }.undo_leniently(text)
}
