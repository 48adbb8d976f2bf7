//! How names and constants are spelled.

use std::fmt::Write;

use crate::base::error::nearest;
use crate::base::term::{Prefixes, Tag, Text, name, vocab};
use crate::lang::rdd::{FORMS, variable_after_dollar};

pub(super) struct Spelling<'a> {
    /// In order of preference.
    prefixes: Vec<(&'a str, &'a str)>,
}

/// Whether a constant can be the name of an element.
pub(super) fn is_name(text: &Text) -> bool {
    text.is_plain() && name::is_valid(&text.lexical)
}

/// Whether the lexer reads `local` whole after a prefix.
fn is_local_part(local: &str) -> bool {
    !local.is_empty()
        && local.chars().all(name::is_name_char)
        && !local.starts_with('.')
        && !local.ends_with('.')
}

impl<'a> Spelling<'a> {
    /// The predeclared prefixes keep their meaning, since the notation relies on some of them.
    pub(super) fn new(declared: &'a Prefixes) -> Self {
        let mut prefixes = Vec::from(vocab::PREDECLARED);
        for (prefix, namespace) in declared {
            let is_fit = prefix.is_empty() || name::is_xml_name(prefix) && is_local_part(prefix);
            if is_fit
                && !matches!(&**prefix, "_" | "xmlns")
                && name::is_absolute_iri(&format!("{namespace}a"))
                && prefixes.iter().all(|known| known.0 != &**prefix)
            {
                prefixes.push((prefix, namespace));
            }
        }
        Self { prefixes }
    }

    pub(super) fn declarations(&self) -> String {
        let declared = self.prefixes[vocab::PREDECLARED.len()..].iter();
        declared.map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> .\n")).collect()
    }

    fn has_default(&self) -> bool {
        self.prefixes.iter().any(|(prefix, _)| prefix.is_empty())
    }

    /// `prefix:local`, or a blank node; the prefix may be empty.
    fn prefixed(&self, iri: &str) -> Option<String> {
        if let Some(label) = iri.strip_prefix("_:") {
            // Reading marks each label with its file, and printed text is the first file.
            let own = label.strip_prefix("s1_").filter(|own| !is_marked(own));
            return Some(own.unwrap_or(label))
                .filter(|it| is_local_part(it))
                .map(|it| format!("_:{it}"));
        }
        self.prefixes.iter().find_map(|(prefix, namespace)| {
            let local = iri.strip_prefix(namespace).filter(|local| is_local_part(local))?;
            (!prefix.is_empty() || name::is_xml_name(local)).then(|| format!("{prefix}:{local}"))
        })
    }

    /// An IRI where unprefixed names are in the default namespace; any other string in quotes.
    pub(super) fn name(&self, iri: &str) -> String {
        self.prefixed(iri).map_or_else(|| quoted(iri), |it| it.trim_start_matches(':').to_owned())
    }

    pub(super) fn element_name(&self, iri: &str) -> String {
        match iri.strip_prefix(vocab::XDD) {
            Some(local) if nearest(local, FORMS).is_some() => quoted(iri),
            _ if name::is_xml_name(iri) && !self.has_default() => iri.to_owned(),
            _ => self.name(iri),
        }
    }

    pub(super) fn attribute_name(&self, iri: &str) -> String {
        match iri {
            "about" | "ID" | "resource" | "xmlns" => quoted(iri),
            _ if name::is_xml_name(iri) => iri.to_owned(),
            _ => self.prefixed(iri).unwrap_or_else(|| quoted(iri)),
        }
    }

    /// The value of `rdf:about` or `rdf:resource`, where reading drops a first `#`.
    pub(super) fn resource(&self, iri: &str) -> String {
        if iri.starts_with('#') { quoted(&format!("#{iri}")) } else { self.name(iri) }
    }

    pub(super) fn value(&self, text: &Text) -> String {
        match text.tag() {
            Tag::Plain => self.name(&text.lexical),
            Tag::Language(language) => format!("{}@{language}", quoted(&text.lexical)),
            Tag::Datatype(iri) => format!("{}^^{}", quoted(&text.lexical), self.name(iri)),
        }
    }

    /// Like [`Self::value`], with numbers bare.
    pub(super) fn argument(&self, text: &Text) -> String {
        let digits = text.lexical.strip_prefix('-').unwrap_or(&text.lexical);
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
        match text.is_plain() && digits.splitn(2, '.').all(is_digits) {
            true => text.lexical.to_string(),
            false => self.value(text),
        }
    }
}

/// Whether a label starts with the mark of a source file.
fn is_marked(label: &str) -> bool {
    let number = label.strip_prefix('s').and_then(|rest| rest.split_once('_'));
    number.is_some_and(|(number, _)| number.parse::<usize>().is_ok())
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", escape(text, |_, c| c == '"'))
}

/// Text among children, safe from trimming and from being read as a comment.
pub(super) fn content(text: &str) -> String {
    escape(text, |at, c| c == '%' && at == 0 || c == ' ' && (at == 0 || at + 1 == text.len()))
}

fn escape(text: &str, is_special: impl Fn(usize, char) -> bool) -> String {
    let mut out = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let starts_variable = c == '$' && variable_after_dollar(&text[at + 1..]).is_some();
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '"' if is_special(at, c) => out.push_str("&quot;"),
            _ if c.is_control() || starts_variable || is_special(at, c) => {
                _ = write!(out, "&#{};", u32::from(c));
            }
            _ => out.push(c),
        }
    }
    out
}
