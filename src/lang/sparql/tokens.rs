//! The words and brackets of a query, for what the parser does not tell: places and prefixes.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use crate::base::source::{Source, Span};

/// A comment, a string, an IRI, a word, or any other one character.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    let forms = [
        r"#[^\n]*",
        r#""""(?s:"{0,2}(?:[^"\\]|\\.))*""""#,
        r"'''(?s:'{0,2}(?:[^'\\]|\\.))*'''",
        r#""(?:[^"\\\n]|\\.)*""#,
        r"'(?:[^'\\\n]|\\.)*'",
        r#"<[^<>"{}|^`\x00-\x20]*>"#,
        r"[?$@]?(?:[A-Za-z0-9_:%[^\x00-\x7F]]|\\.)(?:[-.]*(?:[A-Za-z0-9_:%[^\x00-\x7F]]|\\.))*",
        r"[^ \t\r\n]",
    ];
    Regex::new(&forms.join("|")).expect("the pattern is constant")
});

#[derive(Clone, Copy)]
pub(super) struct Token<'s> {
    pub(super) text: &'s str,
    pub(super) start: usize,
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let all = TOKEN.find_iter(text).map(|it| Token { text: it.as_str(), start: it.start() });
    all.filter(|token| !token.text.starts_with('#'))
}

impl<'s> Token<'s> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// What stands between its angle brackets.
    pub(super) fn iri(&self) -> Option<&'s str> {
        self.text.strip_prefix('<')?.strip_suffix('>')
    }

    /// The prefix, if it is a prefixed name.
    pub(super) fn prefix(&self) -> Option<&'s str> {
        let is_word = self.text.starts_with(|c: char| c == ':' || c.is_alphabetic());
        Some(self.text.split_once(':').filter(|_| is_word)?.0)
    }
}

/// Each token that follows `keyword`, with the one after it.
pub(super) fn after<'s>(keyword: &str, text: &'s str) -> Vec<(Token<'s>, Option<Token<'s>>)> {
    let (mut found, mut tokens) = (Vec::new(), tokens(text).peekable());
    while let Some(token) = tokens.next() {
        if token.is(keyword)
            && let Some(next) = tokens.next()
        {
            found.push((next, tokens.peek().copied()));
        }
    }
    found
}

/// The prefixes that the query declares, with their namespaces.
pub(super) fn prefixes(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let declarations = after("PREFIX", text).into_iter();
    declarations.filter_map(|(name, iri)| Some((name.prefix()?, iri?.iri()?)))
}

/// The place of the first of `keywords` in the query, or else its start.
pub(super) fn place_of(keywords: &[&str], source: &std::sync::Arc<Source>) -> Span {
    let found = tokens(&source.text).find(|token| keywords.iter().any(|it| token.is(it)));
    source.span(found.map_or(0..0, |token| token.range()))
}
