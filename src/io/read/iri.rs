//! Base IRIs.

use oxiri::{Iri, IriParseError};

use super::detect;
use crate::base::error::{Error, Result};
use crate::base::escape::push_percent_encoded;
use crate::base::term::iri::{has_scheme, is_everyday_iri, is_everyday_path, is_path_char};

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

/// A base that resolves the usual references by putting texts together.
pub(super) struct Resolver {
    base: Base,
    /// The length of the base without its fragment.
    document: usize,
    /// What a relative path is put after.
    directory: Option<String>,
}

impl Resolver {
    pub(super) fn new(base: Base) -> Self {
        let mut directory = base.0.resolve("x").ok().map(Iri::into_inner);
        directory.as_mut().and_then(String::pop);
        let document = base.as_str().find('#').unwrap_or(base.as_str().len());
        Self { base, document, directory }
    }

    pub(super) fn base(&self) -> &str {
        self.base.as_str()
    }

    /// Appends the IRI of a reference, which must be valid, to an empty `out`.
    #[inline]
    pub(super) fn resolve(&self, reference: &str, out: &mut String) -> Result<()> {
        if !is_everyday_iri(reference) {
            let Some(start) = self.start_of(reference) else {
                let resolved = self.base.0.resolve_into(reference, out);
                return resolved.map_err(|cause| invalid(reference, &cause));
            };
            out.push_str(start);
        }
        out.push_str(reference);
        Ok(())
    }

    /// What stands before a valid fragment, or before a valid path without dot segments.
    fn start_of(&self, reference: &str) -> Option<&str> {
        let is_special = |pair: &[u8]| matches!(pair, b"/." | [_, b':']);
        let start = match reference.as_bytes() {
            [] | [b'#', ..] => &self.base()[..self.document],
            [b'/' | b'?' | b'.' | b':', ..] => return None,
            path if path.windows(2).any(is_special) => return None,
            _ => self.directory.as_deref()?,
        };
        is_everyday_path(reference).then_some(start)
    }
}

/// Fails unless `text` is an IRI by the letter of RFC 3987.
pub(super) fn check(text: &str) -> Result<()> {
    if is_everyday_iri(text) {
        return Ok(());
    }
    Iri::parse(text).map(drop).map_err(|cause| invalid(text, &cause))
}

fn invalid(text: &str, cause: &IriParseError) -> Error {
    Error::data(format!("`{text}` is not a valid IRI: {cause}"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::io::read::tests::seeded;

    const BASES: [&str; 6] = ["http://e/d/f?q#g", "http://e", "a:", "a:b", "a:/", "a:/b/../c/"];

    fn assert_agrees(reference: &str) {
        assert_eq!(check(reference).is_ok(), Iri::parse(reference).is_ok(), "{reference}");
        for base in BASES {
            let (resolver, mut ours) =
                (Resolver::new(Base::given(base.into()).unwrap()), String::new());
            let ours = resolver.resolve(reference, &mut ours).ok().map(|()| ours);
            let theirs = Iri::parse(base).unwrap().resolve(reference).ok().map(Iri::into_inner);
            assert_eq!(ours, theirs, "{reference} against {base}");
        }
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn references_resolve_as_oxiri_resolves_them(
            reference in "(|http://|a:|a1://|1:)(|e\\.org|e:80|example\\.org/long/path/)([ab/]|[.:#?@\\[é]|%4[1x]){0,5}",
        ) {
            assert_agrees(&reference);
        }
    }

    #[test]
    fn each_character_counts_as_oxiri_counts_it() {
        let wide = "\u{9F}\u{A0}\u{E000}\u{FDD0}\u{FFFE}\u{1FFFE}\u{E1000}".chars();
        for c in ('\0'..='\x7F').chain(wide) {
            for start in
                ["", "a", "#", "http://e", "http://e:", "http://example.org/long/path/", "a:?"]
            {
                assert_agrees(&format!("{start}{c}b"));
            }
        }
    }

    #[test]
    fn usual_references_need_no_parser() {
        for iri in ["http://e.org:80/a_(b),c?d=%20#é", "urn:isbn:1", "file:///a", "https://e"] {
            assert!(is_everyday_iri(iri), "{iri}");
        }
        let resolver = Resolver::new(Base::given(BASES[0].into()).unwrap());
        assert_eq!(resolver.start_of("#a"), Some("http://e/d/f?q"));
        assert_eq!(resolver.start_of("a/b.c#d"), Some("http://e/d/"));
    }
}
