//! What names mean in RDF/XML.

use super::names::{NameId, Names, XmlName};
use super::parser::StartTag;
use crate::base::error::{Error, Result};
use crate::base::term::vocab;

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
            _ => Role::Ordinary,
        }
    }

    /// The role of a name as an element, where one without a namespace is only itself.
    #[inline]
    pub(super) fn of_element(name: &XmlName) -> Self {
        if name.namespace.is_empty() { Role::Ordinary } else { name.role }
    }
}

/// Whether a root element is there only to hold RDF.
pub(super) fn is_wrapper(root: &XmlName) -> bool {
    root.role == Role::Root || &*root.namespace == "adobe:ns:meta/"
}

/// Whether a root element describes a resource, in so many words.
pub(super) fn is_marked(root: &StartTag, names: &Names) -> bool {
    let names_resource =
        |name: &XmlName| matches!(Role::of_element(name), Role::About | Role::Id | Role::NodeId);
    &*names[root.name].namespace == vocab::RDF
        || root.attributes().any(|it| names_resource(&names[it.0]))
}

/// The attributes of a tag that belong to the syntax.
#[derive(Default)]
pub(super) struct Marks<'a> {
    pub(super) about: Option<&'a str>,
    pub(super) id: Option<&'a str>,
    pub(super) node_id: Option<&'a str>,
    pub(super) resource: Option<&'a str>,
    pub(super) datatype: Option<&'a str>,
    pub(super) parse_type: Option<&'a str>,
    pub(super) lang: Option<&'a str>,
    pub(super) base: Option<&'a str>,
    pub(super) has_properties: bool,
}

impl<'a> Marks<'a> {
    #[inline]
    pub(super) fn of(tag: &'a StartTag, names: &Names) -> Result<Self> {
        let mut marks = Self::default();
        for (name, value) in tag.attributes() {
            let mark = match names[name].role {
                Role::About => &mut marks.about,
                Role::Id => &mut marks.id,
                Role::NodeId => &mut marks.node_id,
                Role::Resource => &mut marks.resource,
                Role::Datatype => &mut marks.datatype,
                Role::ParseType => &mut marks.parse_type,
                Role::Lang => &mut marks.lang,
                Role::Base => &mut marks.base,
                Role::Space | Role::Reserved => continue,
                Role::Ordinary | Role::Type => {
                    marks.has_properties = true;
                    continue;
                }
                Role::Root | Role::Description | Role::Li | Role::Withdrawn => {
                    return Err(misplaced(name, names, "an attribute"));
                }
            };
            if mark.replace(value).is_some() {
                return Err(Error::data(format!(
                    "the attribute `{}` is given twice",
                    names[name].local()
                )));
            }
        }
        Ok(marks)
    }
}

#[cold]
pub(super) fn misplaced(name: NameId, names: &Names, place: &str) -> Error {
    let name = &names[name];
    Error::data(match name.role {
        Role::Withdrawn => format!("`{}` was withdrawn from RDF in 2004", name.written),
        _ => format!("`{}` cannot be {place}", name.written),
    })
}

/// Refuses a document without `rdf:RDF` that is plainly another kind of XML.
#[cold]
pub(super) fn check_lone_node(root: &StartTag, marks: &Marks<'_>, names: &Names) -> Result<()> {
    let name = &names[root.name];
    if marks.about.or(marks.id).or(marks.node_id).is_some() {
        Ok(())
    } else if name.namespace.is_empty() {
        Err(Error::data(format!("a document whose root is `{}` is not RDF/XML", name.written))
            .help("read plain XML with --data-format xml"))
    } else if &*name.namespace == vocab::OWL
        && root.attributes().any(|it| &*names[it.0].written == "ontologyIRI")
    {
        Err(Error::data("this is OWL/XML, which is not a syntax of RDF")
            .help("save the ontology as RDF/XML or Turtle"))
    } else {
        Ok(())
    }
}
