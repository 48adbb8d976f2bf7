//! Telling a file's syntax from its extension, or else from how it starts.

use std::path::Path;

use super::options::Syntax;
use crate::base::term::name::is_xml_name;

#[derive(Clone, Copy)]
pub(super) enum Guess {
    Known(Syntax),
    Xml(XmlKind),
    /// N-Triples, N-Quads, Turtle or TriG: any of them may start as the first does.
    Statements,
}

/// Extensions that mark data, and that people use for more than one syntax.
const AMBIGUOUS: [&str; 3] = ["owl", "rdfs", "rss"];

impl Guess {
    pub(super) fn of(name: &str, head: &str) -> Self {
        let extension = extension(name);
        Self::of_extension(&extension).unwrap_or_else(|| match Self::of_content(head) {
            Self::Xml(_) if extension == "owl" || extension == "rdfs" => Self::Xml(XmlKind::Rdf),
            guess => guess,
        })
    }

    fn of_extension(extension: &str) -> Option<Self> {
        Some(Self::Known(match extension {
            "nt" | "ntriples" => Syntax::NTriples,
            "nq" | "nquads" => Syntax::NQuads,
            "ttl" | "turtle" => Syntax::Turtle,
            "trig" => Syntax::TriG,
            "jsonld" => Syntax::JsonLd,
            "csv" => Syntax::Csv,
            "tsv" => Syntax::Tsv,
            "rdf" | "rdfxml" | "daml" | "xmp" => Syntax::RdfXml,
            "xml" => return Some(Self::Xml(XmlKind::RdfIfWrapped)),
            _ => return None,
        }))
    }

    fn of_content(head: &str) -> Self {
        let head = head.trim_start();
        let after = |bracket| head.strip_prefix(bracket).map(str::trim_start);
        if after('{').is_some_and(|rest| rest.starts_with('"') || rest.trim_end() == "}")
            || after('[').is_some_and(|rest| rest.starts_with('{') || rest.trim_end() == "]")
        {
            Self::Known(Syntax::JsonLd)
        } else if head.strip_prefix('<').is_some_and(is_markup) {
            Self::Xml(XmlKind::RdfIfMarked)
        } else {
            Self::Statements
        }
    }
}

/// Whether what follows a first `<` is XML rather than an IRI.
fn is_markup(rest: &str) -> bool {
    let name = rest.split(['>', ' ', '\t', '\r', '\n']).next().unwrap_or_default();
    let after = &rest[name.len()..];
    if name.starts_with(['?', '!']) {
        true
    } else if !after.starts_with('>') {
        name.splitn(2, ':').all(is_xml_name)
    } else {
        // `<a> <b> <c> .` is Turtle. A prefix would need an attribute to declare it.
        let is_statement =
            after.lines().next().unwrap_or_default().trim_end().ends_with(['.', ';']);
        is_xml_name(name.trim_end_matches('/')) && (!is_statement || after.contains("</"))
    }
}

/// Whether a file in a folder is to be read.
pub(super) fn is_data_file(name: &str) -> bool {
    let extension = extension(name);
    Guess::of_extension(&extension).is_some() && !is_table_file(name)
        || AMBIGUOUS.contains(&extension.as_str())
}

/// Whether it is a query, a program or a snapshot, which nobody takes for data.
pub(super) fn is_own_file(name: &str) -> bool {
    matches!(extension(name).as_str(), "rdd" | "rddc" | "rq" | "sparql" | "rdql" | "snap")
}

pub(super) fn is_table_file(name: &str) -> bool {
    matches!(extension(name).as_str(), "csv" | "tsv")
}

/// Whether the name is that of a Notation3 file, which may hold rules.
pub(super) fn is_n3(name: &str) -> bool {
    extension(name) == "n3"
}

/// The name of a file without its folders, as it is once unpacked.
pub(super) fn file_name(path: &str) -> &str {
    let name = Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path);
    name.strip_suffix(".gz").or_else(|| name.strip_suffix(".GZ")).unwrap_or(name)
}

fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map_or("", |(_, extension)| extension).to_ascii_lowercase()
}

/// Whether a document is RDF, or how to tell from its root.
#[derive(Clone, Copy)]
pub(super) enum XmlKind {
    Plain,
    Rdf,
    /// RDF if the root is `rdf:RDF` or XMP.
    RdfIfWrapped,
    /// RDF also if the root describes a resource.
    RdfIfMarked,
}
