//! A context that only abbreviates IRIs and gives values a type.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::json::Json;
use crate::base::term::vocab;
use crate::io::read::iri;

/// The ends of an IRI that make its term a prefix.
const DELIMITERS: [char; 7] = [':', '/', '?', '#', '[', ']', '@'];

#[derive(Default)]
pub(super) struct Context {
    /// None for a term whose definition says more.
    terms: HashMap<String, Option<Definition>>,
    vocabulary: Option<String>,
}

struct Definition {
    /// An IRI, or the keyword that the term is another name for.
    meaning: String,
    is_prefix: bool,
    /// `@id`, or a datatype.
    coercion: Option<String>,
}

impl Context {
    /// None if it has a setting that bears on all terms. The full parser must have accepted it.
    pub(super) fn new(json: &Json<'_>) -> Option<Self> {
        let Json::Object(entries) = json else { return None };
        let mut context = Self::default();
        let mut terms = Vec::new();
        for (key, value) in entries {
            match &**key {
                "@version" => {}
                "@vocab" => context.vocabulary = Some(value.as_text()?.to_owned()),
                _ if key.starts_with('@') => return None,
                term => {
                    context.terms.try_insert(term.to_owned(), None).ok()?;
                    terms.push((term, value));
                }
            }
        }
        if let Some(vocabulary) = &context.vocabulary {
            context.absolute(vocabulary).filter(|it| it == vocabulary)?;
        }
        // Prefixes come first, and then the terms that use them.
        for _ in 0..2 {
            for (term, value) in &terms {
                let definition = context.definition(term, value);
                context.terms.insert((*term).to_owned(), definition);
            }
        }
        Some(context)
    }

    fn definition(&self, term: &str, value: &Json<'_>) -> Option<Definition> {
        let is_word = !term.contains([':', '/']);
        let (mut meaning, mut coercion) = (value.as_text(), None);
        match value {
            Json::Text(_) => {}
            Json::Object(entries) => {
                for (key, value) in entries {
                    match (&**key, value.as_text()?) {
                        ("@id", iri) if meaning.is_none() => meaning = Some(iri),
                        ("@type", kind) if coercion.is_none() => coercion = Some(kind),
                        _ => return None,
                    }
                }
            }
            _ => return None,
        }
        let meaning = match meaning {
            Some(keyword @ ("@id" | "@type")) if is_word && coercion.is_none() => keyword.into(),
            Some(iri) if !self.terms.contains_key(iri) || iri == term => self.absolute(iri)?,
            None if is_word => format!("{}{term}", self.vocabulary.as_ref()?).into(),
            None => self.absolute(term)?,
            Some(_) => return None,
        };
        let coercion = match coercion {
            Some("@id") => Some("@id".to_owned()),
            Some(datatype) => Some(self.datatype(datatype)?.into_owned()),
            None => None,
        };
        let is_prefix = is_word && meaning.ends_with(DELIMITERS);
        // The versions of JSON-LD differ on whether an object defines a prefix.
        let is_clear = !is_prefix || value.as_text().is_some();
        is_clear.then(|| Definition { meaning: meaning.into_owned(), is_prefix, coercion })
    }

    /// The valid IRI that an absolute or a compact one stands for.
    pub(super) fn absolute<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        let (prefix, suffix) = text.split_once(':')?;
        let definition = (!suffix.starts_with("//")).then(|| self.terms.get(prefix)).flatten();
        let whole = match definition {
            Some(Some(it)) if it.is_prefix => Cow::from([&it.meaning, suffix].concat()),
            Some(None) => return None,
            _ => text.into(),
        };
        (prefix != "_" && iri::check(&whole).is_ok()).then_some(whole)
    }

    /// The IRI or the keyword that a key stands for, and the type of its values.
    pub(super) fn key<'t>(&'t self, key: &'t str) -> Option<(Cow<'t, str>, Option<&'t str>)> {
        let meaning = match self.terms.get(key) {
            Some(definition) => {
                let Definition { meaning, coercion, .. } = definition.as_ref()?;
                let is_valid = meaning.starts_with('@') || iri::check(meaning).is_ok();
                return is_valid.then(|| (meaning.into(), coercion.as_deref()));
            }
            None if key.starts_with('@') => key.into(),
            None if key.contains(':') => self.absolute(key)?,
            None => Some([self.vocabulary.as_ref()?, key].concat())
                .filter(|it| iri::check(it).is_ok())?
                .into(),
        };
        Some((meaning, None))
    }

    /// The IRI that a value of `@type` stands for.
    pub(super) fn class<'t>(&'t self, text: &'t str) -> Option<Cow<'t, str>> {
        Some(self.key(text)?.0).filter(|it| !it.starts_with('@'))
    }

    /// The same for a literal, unless JSON-LD treats that datatype in its own way.
    pub(super) fn datatype<'t>(&'t self, text: &'t str) -> Option<Cow<'t, str>> {
        self.class(text).filter(|it| !it.starts_with(vocab::RDF))
    }

    /// Whether it is a term, which may change what it means as an `@id`.
    pub(super) fn defines(&self, text: &str) -> bool {
        self.terms.contains_key(text)
    }
}
