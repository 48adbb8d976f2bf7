//! What names mean in RDF/XML.

use super::names::{NameId, Names, XmlName};
use super::parser::StartTag;
use super::role::Role;
use crate::base::error::{Error, Result};
use crate::base::term::vocab;
use crate::io::read::version::rdf_1_2;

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
    pub(super) version: Option<&'a str>,
    pub(super) has_properties: bool,
    pub(super) has_direction: bool,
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
                Role::Version => &mut marks.version,
                Role::Space | Role::Reserved => continue,
                Role::Annotation => return Err(rdf_1_2("an annotation")),
                Role::Direction => {
                    (marks.has_properties, marks.has_direction) = (true, true);
                    continue;
                }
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
