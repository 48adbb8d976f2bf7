//! What the source files say, gathered file by file.

use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use super::{n3, seen};
use crate::base::clause::{Atom, Best, Description, Helper, Query};
use crate::base::error::{Error, ErrorKind, Result, Warning};
use crate::base::source::{Source, Span};
use crate::base::term::Name;

/// How deeply a source may nest. Later passes recurse on patterns without a check of their own.
pub(crate) const MAX_NESTING: usize = 200;

/// What the files given so far say.
#[derive(Default)]
pub(crate) struct Parsed {
    pub(crate) description: Description,
    pub(crate) warnings: Vec<Warning>,
    /// Every file that was read, imports included.
    pub(crate) files: Vec<PathBuf>,
    /// While set, clauses are marked as a library's, and prefixes stay out of the description.
    pub(crate) library: bool,
    /// Set it if data beside the `@data` files may be plain XML: see [`may_be_plain_xml`].
    pub(crate) more_xml: bool,
    /// The base IRI of N3 and SPARQL files that declare none.
    pub(crate) base: Option<String>,
    /// While set, sources can name no file.
    pub(crate) is_sealed: bool,
    /// What stands for the `FROM` and `FROM NAMED` of SPARQL queries.
    pub(crate) graphs: Option<[Vec<Name>; 2]>,
    /// The canonical paths of the files.
    visited: HashSet<PathBuf>,
    sources: usize,
    unique_names: usize,
    query_index: HashMap<Name, usize>,
    answer_orders: HashMap<Name, AnswerOrder>,
    warned: HashSet<String>,
    pub(super) choices: Vec<Choice>,
    pub(super) seen: seen::Seen,
    pub(super) n3: n3::Said,
}

/// An `@least` or an `@greatest`.
pub(super) struct Choice {
    pub(super) best: Best,
    pub(super) element: Name,
    pub(super) attribute: Name,
    pub(super) span: Span,
}

/// What one clause of a query says of the order of its answers.
#[derive(Clone)]
pub(super) struct AnswerOrder {
    pub(super) is_list: bool,
    /// Its `order by`, `limit` or `offset`.
    pub(super) sorting: Option<Span>,
    pub(super) span: Span,
}

impl Parsed {
    pub(super) fn is_first_visit(&mut self, path: &Path) -> bool {
        self.is_sealed || path.canonicalize().map_or(true, |path| self.visited.insert(path))
    }

    /// The number that keeps a source's blank nodes apart from all others.
    pub(super) fn next_file_number(&mut self) -> usize {
        self.sources += 1;
        self.sources
    }

    /// A name for a generated relation or node, which no source is likely to use.
    pub(super) fn unique_name(&mut self, stem: &str) -> Name {
        format!("{stem}--{}", self.next_number()).into()
    }

    /// A number for such a name.
    pub(super) fn next_number(&mut self) -> usize {
        self.unique_names += 1;
        self.unique_names
    }

    /// Starts from a description that has been compiled before, and keeps new names apart from its own.
    pub(crate) fn after(description: Description) -> Self {
        // The numbers of files and of nodes are inside texts, so those can only be given room.
        const ROOM: usize = 1_000_000;
        let helpers = description.clauses.iter().filter_map(|clause| match clause.gives()? {
            Atom::Helper(helper) => Helper::number_in(&helper.name),
            _ => None,
        });
        let last = helpers.max().unwrap_or(0) as usize + ROOM;
        Self { description, sources: last, unique_names: last, ..Self::default() }
    }

    pub(super) fn declare_prefix(&mut self, prefix: &str, namespace: &Name) {
        let prefixes = &mut self.description.prefixes;
        if !self.library && !namespace.is_empty() && prefixes.iter().all(|it| &*it.0 != prefix) {
            prefixes.push((prefix.into(), namespace.clone()));
        }
    }

    /// Notes one clause of a query. All its clauses have the same parameters.
    pub(super) fn declare_query(
        &mut self,
        name: &str,
        parameters: Vec<Name>,
        span: Span,
    ) -> Result<()> {
        let queries = &mut self.description.queries;
        let Some(first) = self.query_index.get(name).map(|&index| &queries[index]) else {
            self.query_index.insert(name.into(), queries.len());
            queries.push(Query { name: name.into(), parameters, form: None, span });
            return Ok(());
        };
        if parameters.len() == first.parameters.len()
            && parameters.iter().all(|parameter| first.parameters.contains(parameter))
        {
            return Ok(());
        }
        let takes = |parameters: &[Name]| match parameters {
            [] => "this takes none".to_owned(),
            _ => format!("this takes $S:{}", parameters.join(", $S:")),
        };
        Err(Error::description(format!("the clauses of query `{name}` differ in their parameters"))
            .at(&span, takes(&parameters))
            .at(&first.span, takes(&first.parameters)))
    }

    /// Notes one clause of a query, and fails if it does not go with the first.
    pub(super) fn declare_answers(&mut self, name: &str, own: AnswerOrder) -> Result<()> {
        let Some(first) = self.answer_orders.get(name) else {
            self.answer_orders.insert(name.into(), own);
            return Ok(());
        };
        let sorted = own
            .sorting
            .as_ref()
            .map(|at| (at, first))
            .or(first.sorting.as_ref().map(|at| (at, &own)));
        if let Some((sorting, other)) = sorted {
            return Err(Error::description(format!(
                "query `{name}` has several clauses, and so can have no order, limit or offset"
            ))
            .at(sorting, "")
            .at(&other.span, "another clause")
            .help("make the clauses rules, and let one query clause ask for what they give"));
        }
        if own.is_list == first.is_list {
            return Ok(());
        }
        let says =
            |it: &AnswerOrder| if it.is_list { "this gives a list" } else { "this gives a set" };
        Err(Error::description(format!("only some clauses of query `{name}` say `list`"))
            .at(&own.span, says(&own))
            .at(&first.span, says(first)))
    }

    /// Adds a warning, unless one with the same message has been given.
    pub(super) fn warn_once(&mut self, warning: Error) {
        if self.warned.insert(warning.message().to_owned()) {
            self.warnings.push(warning.into_warning());
        }
    }

    /// A path that `source` gives relative to itself.
    pub(super) fn local_path(
        &self,
        source: &Source,
        written: &str,
        span: &Span,
    ) -> Result<PathBuf> {
        if self.is_sealed {
            return Err(Error::description("no file can be read from here")
                .at(span, "")
                .note("this text sees the rules and the data that are loaded, and no more"));
        }
        if written.is_empty() || written.contains("://") {
            return Err(Error::description(format!("`{written}` is not a path"))
                .at(span, "")
                .help("only local files are read; give a path relative to this file"));
        }
        Ok(Path::new(&source.name).parent().unwrap_or(Path::new("")).join(written))
    }
}

pub(super) fn too_deep(span: &Span) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("a source cannot nest more than {MAX_NESTING} levels deep"),
    )
    .at(span, "")
}
