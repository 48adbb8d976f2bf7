//! Base IRIs.

use oxiri::{Iri, IriParseError};

use super::detect;
use crate::base::error::{Error, Result};
use crate::base::escape::push_percent_encoded;
use crate::base::term::iri::{has_scheme, is_path_char};

/// How the base of a file starts that declares none.
pub(super) const FILE_BASE: &str = "file:///";

/// What relative IRIs are resolved against.
#[derive(Clone)]
pub(crate) struct Base(Iri<String>);

impl Base {
    /// The `given` base, or else one that is the same wherever the file lies.
    pub(crate) fn of_file(name: &str, given: Option<&str>) -> Result<Self> {
        let text = given.map(str::to_owned).unwrap_or_else(|| {
            let mut text = FILE_BASE.to_owned();
            push_percent_encoded(detect::file_name(name), is_path_char, &mut text);
            text
        });
        Self::given(text)
    }

    pub(super) fn given(text: String) -> Result<Self> {
        Iri::parse(text.clone()).map(Self).map_err(|cause| {
            Error::usage(format!("the base `{text}` is not an absolute IRI: {cause}"))
        })
    }

    pub(crate) fn as_str(&self) -> &str {
        self.0.as_str()
    }

    /// The base that `reference` sets inside this one.
    pub(crate) fn join(&self, reference: &str) -> Self {
        Self(Iri::parse_unchecked(self.resolve(reference)))
    }

    /// Appends the IRI of a reference, which must be valid, to an empty `out`.
    pub(super) fn resolve_checked(&self, reference: &str, out: &mut String) -> Result<()> {
        self.0.resolve_into(reference, out).map_err(|cause| invalid(reference, &cause))
    }

    /// Resolves without checking. An absolute IRI stays as it is spelled.
    pub(crate) fn resolve(&self, reference: &str) -> String {
        if has_scheme(reference) {
            reference.to_owned()
        } else if reference.is_empty() || reference.starts_with('#') {
            [self.as_str().split('#').next().unwrap_or_default(), reference].concat()
        } else {
            self.0.resolve_unchecked(reference).into_inner()
        }
    }
}

/// Fails unless `text` is an IRI by the letter of RFC 3987.
pub(super) fn check(text: &str) -> Result<()> {
    Iri::parse(text).map(drop).map_err(|cause| invalid(text, &cause))
}

fn invalid(text: &str, cause: &IriParseError) -> Error {
    Error::data(format!("`{text}` is not a valid IRI: {cause}"))
}
