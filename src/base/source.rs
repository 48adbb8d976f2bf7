//! Source texts, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A named text, or an excerpt of one that starts at the beginning of a line.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    first_line: usize,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Self::excerpt(name, 1, text)
    }

    /// For files that are streamed or no longer at hand: `text` starts at line `first_line`.
    pub(crate) fn excerpt(
        name: impl Into<String>,
        first_line: usize,
        text: impl Into<String>,
    ) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
            first_line,
            line_starts: OnceLock::new(),
        })
    }

    /// The place of a byte range, moved onto character boundaries inside the text.
    pub(crate) fn span(self: &Arc<Self>, bytes: Range<usize>) -> Span {
        let start = self.text.floor_char_boundary(bytes.start);
        let end = self.text.ceil_char_boundary(bytes.end.min(self.text.len()));
        Span { source: Some(self.clone()), start, end: end.max(start) }
    }

    /// The number of the line that holds `offset`.
    #[cfg(feature = "compiler")]
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.first_line + self.line_at(offset).0
    }

    /// The index of the line that holds `offset`, and where that line starts.
    fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes());
            std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
        });
        let index = starts.partition_point(|&start| start <= offset) - 1;
        (index, starts[index])
    }
}

/// A place in a source; the default is no place.
///
/// All spans are equal, so that syntax is compared by what it says and not by where it stands.
#[derive(Clone, Default)]
pub(crate) struct Span {
    source: Option<Arc<Source>>,
    start: usize,
    end: usize,
}

/// The first line of a span, ready to show.
pub(crate) struct Excerpt<'a> {
    pub(crate) file: &'a str,
    pub(crate) line: usize,
    pub(crate) text: &'a str,
    /// The bytes of `text` that the span covers.
    pub(crate) marked: Range<usize>,
}

impl Excerpt<'_> {
    /// Counted in characters, from 1.
    pub(crate) fn column(&self) -> usize {
        self.text[..self.marked.start].chars().count() + 1
    }
}

impl Span {
    #[cfg(feature = "compiler")]
    pub(crate) fn text(&self) -> &str {
        self.source.as_ref().and_then(|it| it.text.get(self.start..self.end)).unwrap_or_default()
    }

    pub(crate) fn excerpt(&self) -> Option<Excerpt<'_>> {
        let source = self.source.as_deref()?;
        let (index, line_start) = source.line_at(self.start);
        let text = source.text[line_start..].lines().next().unwrap_or_default();
        let within = |offset: usize| (offset - line_start).min(text.len());
        Some(Excerpt {
            file: &source.name,
            line: source.first_line.saturating_add(index),
            text,
            marked: within(self.start)..within(self.end),
        })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.excerpt() {
            Some(at) => write!(f, "{}:{}:{}", at.file, at.line, at.column()),
            None => f.write_str("(generated)"),
        }
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Span {}

impl std::hash::Hash for Span {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}
