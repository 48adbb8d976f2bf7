//! Well-known namespaces, and the names that have the same id in every store.

use super::Id;

pub(crate) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(crate) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub(crate) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(crate) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(crate) const DAML: &str = "http://www.daml.org/2001/03/daml+oil#";
pub(crate) const XDD: &str = "urn:xdd:";
/// What RDF output puts before a bare name.
pub(crate) const LOCAL: &str = "urn:local:";

/// The prefixes that need no declaration.
pub(crate) const PREDECLARED: [(&str, &str); 7] = [
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("owl", OWL),
    ("xsd", XSD),
    ("xml", XML),
    ("daml", DAML),
    ("xdd", XDD),
];

macro_rules! known {
    ($($name:ident = $iri:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }
        $(pub(crate) const $name: Id = Id(Position::$name as u32);)*
        pub(super) const KNOWN: &[&str] = &[$($iri,)*];
    };
}

known! {
    EMPTY = "",
    RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type",
    RDF_ABOUT = "http://www.w3.org/1999/02/22-rdf-syntax-ns#about",
    RDF_RESOURCE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#resource",
    RDF_DATATYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#datatype",
    RDF_PARSE_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#parseType",
    RDF_DESCRIPTION = "http://www.w3.org/1999/02/22-rdf-syntax-ns#Description",
    RDF_SEQ = "http://www.w3.org/1999/02/22-rdf-syntax-ns#Seq",
    RDF_ALT = "http://www.w3.org/1999/02/22-rdf-syntax-ns#Alt",
    RDF_BAG = "http://www.w3.org/1999/02/22-rdf-syntax-ns#Bag",
    RDF_LI = "http://www.w3.org/1999/02/22-rdf-syntax-ns#li",
    RDF_FIRST = "http://www.w3.org/1999/02/22-rdf-syntax-ns#first",
    RDF_REST = "http://www.w3.org/1999/02/22-rdf-syntax-ns#rest",
    RDF_NIL = "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil",
    RDF_XML_LITERAL = "http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral",
    RDF_LANG_STRING = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString",
    XML_LANG = "http://www.w3.org/XML/1998/namespacelang",
    XSD_STRING = "http://www.w3.org/2001/XMLSchema#string",
    XSD_BOOLEAN = "http://www.w3.org/2001/XMLSchema#boolean",
    XSD_INTEGER = "http://www.w3.org/2001/XMLSchema#integer",
    XSD_DECIMAL = "http://www.w3.org/2001/XMLSchema#decimal",
    XSD_FLOAT = "http://www.w3.org/2001/XMLSchema#float",
    XSD_DOUBLE = "http://www.w3.org/2001/XMLSchema#double",
    IS_GRAPH = "urn:xdd:isGraph",
    SPACE = " ",
    LINE_BREAK = "\n",
}

/// The value of a variable that an `optional` block left without one. No text can spell it.
pub(crate) const ABSENT: Id = Id(KNOWN.len() as u32);

/// The string of one of the names above.
pub(crate) const fn iri(known: Id) -> &'static str {
    KNOWN[known.index()]
}

const _: () = assert!(EMPTY.to_literal().0 == Id::NO_CHILDREN.0);
