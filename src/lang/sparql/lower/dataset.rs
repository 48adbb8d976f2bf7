//! `FROM` and `FROM NAMED`. A local file is loaded; any other IRI names a graph of the data.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::clause::DataFile;
use crate::base::escape::percent_decoded;
use crate::base::source::{Source, Span};
use crate::base::term::Name;
use crate::base::term::iri::has_scheme;
use crate::lang::Parsed;
use crate::lang::sparql::ast;

#[derive(Default)]
pub(super) struct Dataset {
    /// The graphs whose merge is the default graph; none if it is the data's own.
    pub(super) default: Option<Vec<Name>>,
    /// None if they are all that the data has.
    pub(super) named: Option<Vec<Name>>,
    pub(super) files: Vec<DataFile>,
    /// The graphs that no file is loaded for.
    pub(super) expected: Vec<(Name, Span)>,
}

pub(super) fn of(clauses: &[ast::Dataset], source: &Arc<Source>, parsed: &Parsed) -> Dataset {
    if let Some([default, named]) = parsed.graphs.clone() {
        return Dataset { default: Some(default), named: Some(named), ..Dataset::default() };
    }
    let (mut dataset, mut default, mut named) = (Dataset::default(), Vec::new(), Vec::new());
    if clauses.is_empty() {
        return dataset;
    }
    let paths = clauses.iter().map(|it| (!parsed.is_sealed).then(|| path(it, source)).flatten());
    let of_default = clauses.iter().zip(paths.clone()).filter(|it| !it.0.is_named);
    // Files alone go into the data's own default graph, where rules see them.
    let are_files = of_default.map(|it| it.1.is_some()).reduce(|a, b| a && b) == Some(true);
    for (clause, path) in clauses.iter().zip(paths) {
        let (iri, span) = (clause.iri.value.clone(), source.span(clause.iri.at.clone()));
        let graph = Some(iri.clone()).filter(|_| clause.is_named || !are_files);
        let is_known = graph.is_some() && dataset.files.iter().any(|it| it.graph == graph);
        match path {
            Some(path) => {
                dataset.files.extend((!is_known).then_some(DataFile { path, graph, span }))
            }
            None => dataset.expected.push((iri.clone(), span)),
        }
        if clause.is_named { &mut named } else { &mut default }.push(iri);
    }
    Dataset { default: (!are_files).then_some(default), named: Some(named), ..dataset }
}

/// That of a `file:` IRI, or of a relative one, which starts from the query's own folder.
fn path(clause: &ast::Dataset, source: &Source) -> Option<PathBuf> {
    let written =
        source.text[clause.iri.at.clone()].strip_prefix('<').and_then(|it| it.strip_suffix('>'));
    let iri = &*clause.iri.value;
    let path = match written.filter(|it| !has_scheme(it)) {
        Some(relative) => relative,
        None => iri.strip_prefix("file://").or(iri.strip_prefix("file:"))?,
    };
    let path = Some(percent_decoded(path).unwrap_or_else(|| path.to_owned()))
        .filter(|it| !it.is_empty())?;
    let path = Path::new(&source.name).parent().unwrap_or(Path::new("")).join(path);
    // `--named-data` gives such names, wherever its files are.
    let is_only_name =
        iri.starts_with("file:///") && path.parent() == Some(Path::new("/")) && !path.exists();
    (!is_only_name).then_some(path)
}
