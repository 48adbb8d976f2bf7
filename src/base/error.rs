//! Errors and warnings as data, rendered in one place.

use std::fmt;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::base::source::Span;

/// A place further into a line than so many bytes is named, and not shown.
const LONG_LINE: usize = 1 << 16;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A fault in a description, rule file or query.
    Description,
    /// A fault in data, or a value that cannot be computed or written.
    Data,
    /// A compiled program that is damaged or too new.
    Format,
    /// A file could not be read or written.
    Io,
    /// The reader of the output went away.
    ClosedPipe,
    /// A wrong call: an unknown query, a missing parameter and the like.
    Usage,
    /// One of the [`Limits`](crate::Limits) was reached.
    Limit,
    /// The run was cancelled.
    Cancelled,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as it was given.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
}

impl Location {
    pub(crate) fn of(span: &Span) -> Option<Self> {
        let at = span.excerpt()?;
        Some(Self { file: at.file.to_owned(), line: at.line, column: at.column() })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error with its cause and place. `Display` shows it with the source line, as the command does.
#[derive(Clone)]
pub struct Error(Box<Report>);

/// Something suspicious that did not stop the work. `Display` shows it as the command does.
#[derive(Clone, Debug)]
pub struct Warning(Error);

#[derive(Clone)]
struct Report {
    kind: ErrorKind,
    message: String,
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
    helps: Vec<String>,
    causes: Vec<Error>,
}

impl Error {
    /// An error without a place, for a host that reports its own faults in the same way.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Report {
            kind,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            helps: Vec::new(),
            causes: Vec::new(),
        }))
    }

    /// For a `limit`, such as "10 seconds", that `flag` adjusts.
    #[doc(hidden)]
    pub fn limit(limit: &str, flag: &str) -> Self {
        Self::new(ErrorKind::Limit, format!("reached the limit of {limit}"))
            .help(format!("if this is expected, raise it with {flag}"))
    }

    pub(crate) fn description(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Description, message)
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// `action` completes "cannot … FILE".
    pub(crate) fn file(action: &str, path: &Path, cause: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", path.display()))
    }

    /// Marks a place. The first one marked is the error's location.
    pub(crate) fn at(mut self, span: &Span, label: impl Into<String>) -> Self {
        self.0.labels.push((span.clone(), label.into()));
        self
    }

    /// Adds a line of background.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Adds a line that says how to mend it.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.helps.push(help.into());
        self
    }

    /// Adds a report that is shown below this one.
    #[cfg(feature = "compiler")]
    pub(crate) fn because(mut self, cause: Error) -> Self {
        self.0.causes.push(cause);
        self
    }

    /// Offers the candidate that `wrong` most likely misspells, if there is one.
    #[must_use]
    #[doc(hidden)]
    pub fn suggest<S: AsRef<str>>(
        self,
        wrong: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Self {
        match nearest(wrong, candidates) {
            Some(right) => self.help(format!("did you mean `{}`?", right.as_ref())),
            None => self,
        }
    }

    #[cfg(feature = "compiler")]
    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// The same report, as something that does not stop the work.
    pub fn into_warning(self) -> Warning {
        Warning(self)
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it went wrong, if that is a place in a file.
    pub fn location(&self) -> Option<Location> {
        self.0.labels.iter().find_map(|(span, _)| Location::of(span))
    }

    /// The lines of background.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The lines that say how to mend it.
    pub fn helps(&self) -> &[String] {
        &self.0.helps
    }

    /// The reports that are shown below this one: for a fact that does not hold, one for each
    /// clause that could have given it.
    pub fn causes(&self) -> &[Error] {
        &self.0.causes
    }

    /// The whole report, for a terminal if `colour` is set.
    pub fn render(&self, colour: bool) -> String {
        self.render_as(Level::ERROR, colour)
    }

    fn render_as(&self, level: Level<'_>, colour: bool) -> String {
        let report = &self.0;
        let mut group = Group::with_title(level.primary_title(&report.message));
        for (span, label) in &report.labels {
            let Some(at) = span.excerpt() else { continue };
            if at.text.is_empty() {
                group = group.element(Origin::path(at.file).line(at.line).char_column(1));
                continue;
            }
            // Laying out a line of megabytes takes seconds, and only a little of it is shown.
            if at.marked.start > LONG_LINE {
                let there: String = at.text[at.marked.start..]
                    .chars()
                    .take(40)
                    .filter(|it| !it.is_control())
                    .collect();
                group = group.element(Origin::path(at.file).line(at.line).char_column(at.column()));
                group = group.elements(
                    (!there.is_empty())
                        .then(|| Level::NOTE.message(format!("there the line has `{there}`"))),
                );
                continue;
            }
            let label = Some(label).filter(|label| !label.is_empty());
            let text = &at.text[..at.text.ceil_char_boundary(2 * LONG_LINE)];
            let mark = AnnotationKind::Primary
                .span(at.marked.start..at.marked.end.min(text.len()))
                .label(label);
            let snippet = Snippet::source(text).line_start(at.line).path(at.file);
            group = group.element(snippet.annotation(mark));
        }
        let group = group
            .elements(report.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(report.helps.iter().map(|help| Level::HELP.message(help)));
        let own = if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
        report.causes.iter().fold(own, |all, it| all + "\n" + &it.render_as(Level::NOTE, colour))
    }
}

impl Warning {
    /// The cause, in one line.
    pub fn message(&self) -> &str {
        self.0.message()
    }

    /// The place that the warning is about, if it is one in a file.
    pub fn location(&self) -> Option<Location> {
        self.0.location()
    }

    /// The lines of background.
    pub fn notes(&self) -> &[String] {
        self.0.notes()
    }

    /// The lines that say how to mend it.
    pub fn helps(&self) -> &[String] {
        self.0.helps()
    }

    /// The whole report, for a terminal if `colour` is set.
    pub fn render(&self, colour: bool) -> String {
        self.0.render_as(Level::WARNING, colour)
    }
}

/// The candidate closest to `wrong`, if it is close enough to be what was meant.
pub(crate) fn nearest<S: AsRef<str>>(
    wrong: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<S> {
    let wrong = wrong.to_lowercase();
    let tolerance = wrong.chars().count().div_ceil(3).min(3).min(wrong.len().saturating_sub(1));
    candidates
        .into_iter()
        .map(|right| (strsim::osa_distance(&wrong, &right.as_ref().to_lowercase()), right))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, right)| right)
}

/// For failures of the output stream. Input errors name their file instead.
impl From<std::io::Error> for Error {
    fn from(cause: std::io::Error) -> Self {
        let kind = match cause.kind() {
            std::io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Io,
        };
        Self::new(kind, format!("cannot write the output: {cause}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

// `unwrap` and a failing `main` show `Debug`, and the report is what helps there too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}\n{self}", self.kind())
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}
