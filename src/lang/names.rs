//! What every source language does with prefixes, relative references and blank nodes.

use oxiri::Iri;

use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::term::iri::is_everyday_iri;
use crate::base::term::{Name, name};

/// Namespaces to suggest for prefixes that are used without a declaration.
const WELL_KNOWN: [(&str, &str); 16] = [
    ("atom", "http://www.w3.org/2005/Atom"),
    ("dbo", "http://dbpedia.org/ontology/"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dct", "http://purl.org/dc/terms/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("ex", "http://example.org/"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
    ("org", "http://www.w3.org/ns/org#"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("schema", "https://schema.org/"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("vcard", "http://www.w3.org/2006/vcard/ns#"),
    ("xlink", "http://www.w3.org/1999/xlink"),
];

pub(super) fn is_well_known(prefix: &str) -> bool {
    WELL_KNOWN.iter().any(|known| known.0 == prefix)
}

/// The error for an undeclared prefix. `declare` spells its declaration, given a namespace.
pub(super) fn unknown_prefix<'a>(
    prefix: &str,
    span: &Span,
    declared: impl Iterator<Item = &'a str>,
    declare: impl FnOnce(&str) -> String,
) -> Error {
    let error = Error::description(format!("the prefix `{prefix}:` is not declared")).at(span, "");
    let mut declared: Vec<_> = declared.filter(|it| !it.is_empty() && !prefix.is_empty()).collect();
    declared.sort_unstable();
    let (error, namespace) = match WELL_KNOWN.iter().find(|known| known.0 == prefix) {
        Some(known) => (error, known.1),
        None => (error.suggest(prefix, declared), "…"),
    };
    error.help(format!("declare it: `{}`", declare(namespace)))
}

/// The blank node that `label` stands for in source file number `file`.
pub(super) fn blank_node(file: usize, label: &str) -> Name {
    format!("_:s{file}_{label}").into()
}

/// Resolves references to resources in one place of one file.
#[derive(Clone)]
pub(super) struct Base {
    pub(super) file: usize,
    iri: Option<Iri<Name>>,
}

impl Base {
    pub(super) fn none(file: usize) -> Self {
        Self { file, iri: None }
    }

    /// The base that `reference` declares here.
    pub(super) fn moved_to(&self, reference: &str, span: &Span) -> Result<Self, Error> {
        let iri = Iri::parse(self.resolve(reference, span)?).map_err(|cause| {
            Error::description(format!("the base `{reference}` is not an absolute IRI"))
                .at(span, cause.to_string())
        })?;
        Ok(Self { file: self.file, iri: Some(iri) })
    }

    /// A relative reference as an IRI; as it is if there is no base.
    pub(super) fn resolve(&self, reference: &str, span: &Span) -> Result<Name, Error> {
        let Some(base) = self.iri.as_ref().filter(|_| !is_everyday_iri(reference)) else {
            return Ok(reference.into());
        };
        base.resolve(reference).map(|iri| iri.into_inner().into()).map_err(|cause| {
            Error::description(format!("`{reference}` is not an IRI")).at(span, cause.to_string())
        })
    }

    /// What a value of `rdf:about` or `rdf:resource` names.
    pub(super) fn resource(&self, value: &str, span: &Span) -> Result<Name, Error> {
        match value.strip_prefix('#') {
            _ if name::is_blank(value) => Ok(blank_node(self.file, &value[2..])),
            Some(bare) if self.iri.is_none() => Ok(bare.into()),
            _ => self.resolve(value, span),
        }
    }

    /// What a value of `rdf:ID` names.
    pub(super) fn id(&self, value: &str, span: &Span) -> Result<Name, Error> {
        self.resource(&format!("#{value}"), span)
    }
}
