//! What a name means to RDF/XML.

use crate::base::term::vocab;

const ITS: &str = "http://www.w3.org/2005/11/its";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A class or a property.
    Ordinary,
    Root,
    Description,
    Li,
    Type,
    About,
    Id,
    NodeId,
    Resource,
    Datatype,
    ParseType,
    /// Part of the RDF of 1999, and of none since.
    Withdrawn,
    /// `rdf:version`, and the two attributes that annotate a triple, all of RDF 1.2.
    Version,
    Annotation,
    /// `its:dir` and `its:version`, which are properties unless there is an `rdf:version`.
    Direction,
    Lang,
    Base,
    Space,
    /// Any other name that XML keeps for itself.
    Reserved,
}

impl Role {
    /// A name without a namespace has the role that it has as an attribute.
    pub(super) fn of(written: &str, namespace: &str, expanded: &str) -> Self {
        let local = match written {
            "xml:lang" => return Role::Lang,
            "xml:base" => return Role::Base,
            "xml:space" => return Role::Space,
            _ if namespace == vocab::XML => return Role::Reserved,
            _ if namespace == ITS && matches!(&expanded[ITS.len()..], "dir" | "version") => {
                return Role::Direction;
            }
            "about" | "ID" | "nodeID" | "resource" | "datatype" | "parseType" | "type"
            | "aboutEach" | "aboutEachPrefix" | "bagID"
                if namespace.is_empty() =>
            {
                written
            }
            _ if namespace.is_empty() && written.to_ascii_lowercase().starts_with("xml") => {
                return Role::Reserved;
            }
            _ => expanded.strip_prefix(vocab::RDF).unwrap_or_default(),
        };
        match local {
            "RDF" => Role::Root,
            "Description" => Role::Description,
            "li" => Role::Li,
            "type" => Role::Type,
            "about" => Role::About,
            "ID" => Role::Id,
            "nodeID" => Role::NodeId,
            "resource" => Role::Resource,
            "datatype" => Role::Datatype,
            "parseType" => Role::ParseType,
            "aboutEach" | "aboutEachPrefix" | "bagID" => Role::Withdrawn,
            "version" => Role::Version,
            "annotation" | "annotationNodeID" => Role::Annotation,
            _ => Role::Ordinary,
        }
    }
}
