//! A parameter's value, as people type it.

use super::{Program, Value};
use crate::base::error::{Error, Result};
use crate::base::term::{Prefixes, Tag, Text, vocab};

impl Program {
    /// Reads a value as `--param` does: a literal such as `"41"^^xsd:integer` or `"chat"@fr`, with the
    /// program's prefixes, or else plain text as it stands.
    pub fn parse_value(&self, written: &str) -> Result<Value> {
        parameter_value(written, &self.compiled().prefixes).map(Value)
    }
}

/// Anything but a quoted text with a datatype or a language is plain text as it stands.
fn parameter_value(written: &str, prefixes: &Prefixes) -> Result<Text> {
    let Some((lexical, tag)) = written.strip_prefix('"').and_then(|rest| rest.rsplit_once('"'))
    else {
        return Ok(Text::plain(written));
    };
    let is_language =
        |language: &&str| oxrdf::Literal::new_language_tagged_literal("", *language).is_ok();
    if let Some(language) = tag.strip_prefix('@').filter(is_language) {
        return Ok(Text::tagged(lexical, Tag::Language(language)));
    }
    let Some(datatype) = tag.strip_prefix("^^") else { return Ok(Text::plain(written)) };
    let expanded = || {
        let (prefix, local) = datatype.split_once(':')?;
        let mut known = prefixes
            .iter()
            .map(|(prefix, namespace)| (&**prefix, &**namespace))
            .chain(vocab::PREDECLARED);
        known.find(|it| it.0 == prefix).map(|(_, namespace)| format!("{namespace}{local}"))
    };
    let iri = datatype
        .strip_prefix('<')
        .and_then(|it| it.strip_suffix('>'))
        .map(str::to_owned)
        .or_else(expanded);
    let unknown = || {
        Error::usage(format!("`{datatype}` is no datatype that is known here"))
            .help("use a prefix of the description, as in `xsd:integer`, or write the IRI between `<` and `>`")
    };
    Ok(Text::tagged(lexical, Tag::Datatype(&iri.ok_or_else(unknown)?)))
}
