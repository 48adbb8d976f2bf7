//! Which query to ask, and with what.

use crate::Run;
use crate::base::error::{Error, Result};
use crate::base::term::{Name, Prefixes, Tag, Text, vocab};

#[derive(clap::Args)]
pub(super) struct QueryArgs {
    /// Ask this query and not all; may be repeated
    #[arg(short, long = "query", value_name = "NAME")]
    pub(super) queries: Vec<String>,
    /// Give a parameter its value: plain text, or a literal such as '"41"^^xsd:integer' or '"chat"@fr'
    #[arg(short, long = "param", value_name = "NAME=VALUE", value_parser = assignment)]
    parameters: Vec<(String, String)>,
}

impl QueryArgs {
    pub(super) fn apply<'a>(&self, run: Run<'a>) -> Result<Run<'a>> {
        let parameters = self.parameters(&run.program.compiled().prefixes)?;
        let run = self.queries.iter().fold(run, |run, query| run.query(query));
        Ok(parameters
            .into_iter()
            .fold(run, |run, (name, text)| run.param(&name, crate::Value(text))))
    }

    /// Lets the other parameters replace those of `defaults`, with which the list starts.
    pub(super) fn override_defaults(&mut self, defaults: &Self) {
        let own = self.parameters.split_off(defaults.parameters.len());
        self.parameters.retain(|(name, _)| own.iter().all(|it| it.0 != *name));
        self.parameters.extend(own);
    }

    pub(super) fn parameters(&self, prefixes: &Prefixes) -> Result<Vec<(Name, Text)>> {
        let mut seen = hashbrown::HashSet::new();
        if let Some((name, _)) = self.parameters.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(Error::usage(format!("the parameter `{name}` is given more than once"))
                .note("a parameter has one value in a run"));
        }
        self.parameters
            .iter()
            .map(|(name, value)| Ok((name.as_str().into(), parameter_value(value, prefixes)?)))
            .collect()
    }
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim_start_matches("$S:").to_owned(), value.to_owned()))
}

/// Anything but a quoted text with a datatype or a language is plain text as it stands.
pub(super) fn parameter_value(written: &str, prefixes: &Prefixes) -> Result<Text> {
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
