//! Local names in place of IRIs.

use std::collections::BTreeMap;

use super::term::{Rule, Term, call};
use crate::base::error::{Error, Result};
use crate::base::term::name::{self, last_segment};
use crate::base::term::{Name, Text};

/// The names that are written otherwise than in full.
#[derive(Default)]
pub(super) struct Names {
    short: BTreeMap<Name, Name>,
    full: BTreeMap<Name, Name>,
}

impl Names {
    /// Short names for all that `rules` mention.
    pub(super) fn short(rules: impl Iterator<Item = Rule>) -> Result<Self> {
        let mut is_property = BTreeMap::<Name, bool>::new();
        for rule in rules {
            rule.each(&mut |term| match term {
                Term::Name(name) => _ = is_property.entry(name.clone()).or_default(),
                Term::Property(name) => _ = is_property.insert(name.clone(), true),
                _ => {}
            });
        }
        let mut names = Self::default();
        for (full, is_property) in is_property {
            let Some(short) = shortened(&full, is_property) else { continue };
            if let Some(other) = names.full.insert(short.clone(), full.clone()) {
                return Err(Error::data(format!("<{other}> and <{full}> would both be `{short}`"))
                    .help("leave out --short-names"));
            }
            names.short.insert(full, short);
        }
        Ok(names)
    }

    /// A bare name, such as that of a query's variable, gives way to the IRI that it is short for.
    pub(super) fn term(&self, name: &Name) -> Term {
        match self.short.get(name) {
            Some(short) => Term::Atom(short.clone()),
            None if self.full.contains_key(name) => {
                call("bare", [Term::Literal(Text::plain(name.clone()))])
            }
            None => Term::Atom(name.clone()),
        }
    }

    /// The facts `short_name(Short, IRI)`.
    pub(super) fn table(&self) -> impl Iterator<Item = Rule> {
        self.short.iter().map(|(full, short)| {
            let row = [Term::Atom(short.clone()), Term::Literal(Text::plain(full.clone()))];
            Rule::fact(call("short_name", row))
        })
    }
}

/// None unless it is an IRI that ends in a name, as that of a site or a numbered page does not.
fn shortened(iri: &str, is_property: bool) -> Option<Name> {
    let local = last_segment(iri);
    let namespace = &iri[..iri.len() - local.len()];
    if namespace.is_empty()
        || name::is_blank(iri)
        || namespace.ends_with("//")
        || !name::is_xml_name(local)
    {
        return None;
    }
    let mut local = local.to_owned();
    if let Some(initial) = local.get_mut(..1).filter(|_| is_property) {
        initial.make_ascii_lowercase();
    }
    Some(local.into())
}
