//! The text of the libraries, and how it joins a description.

use std::collections::BTreeSet;

use super::{fact, private_name, user_patterns};
use crate::base::clause::{Atom, Clause, Description, Goal, Head, Item, Object, Term};
use crate::base::constraint::Registry;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::term::Tag;
use crate::lang::Parsed;

/// A file's name, and its text.
type Part = (&'static str, &'static str);

macro_rules! part {
    ($file:literal) => {
        (concat!("library/", $file), include_str!($file))
    };
}

const DEMAND: Part = part!("demand.rdd");
const HIERARCHY: Part = part!("hierarchy.rdd");
const CONSTRUCTS: Part = part!("constructs.rdd");
const DATATYPES: Part = part!("datatypes.rdd");

const LIBRARIES: [(&str, &[Part]); 3] = [
    ("rdfs", &[DEMAND, HIERARCHY, DATATYPES, part!("rdfs.rdd")]),
    (
        "owl-rl",
        &[
            DEMAND,
            HIERARCHY,
            CONSTRUCTS,
            DATATYPES,
            part!("owl-rl.rdd"),
            part!("owl-rl-schema.rdd"),
            part!("owl-rl-clashes.rdd"),
        ],
    ),
    ("daml", &[DEMAND, HIERARCHY, CONSTRUCTS, part!("daml.rdd")]),
];

/// Adds the libraries that the description uses, and those in `names`. Call it after all sources.
pub(crate) fn add(
    description: &mut Description,
    names: &[String],
    constraints: &Registry,
) -> Result<()> {
    let mut parts = BTreeSet::<Part>::new();
    for name in names {
        parts.extend(parts_of(name, Error::usage)?);
    }
    for (name, span) in &description.libraries {
        parts.extend(parts_of(name, |message| Error::description(message).at(span, ""))?);
    }
    if parts.is_empty() {
        return Ok(());
    }
    let mut library = Parsed::default();
    library.library = true;
    for (name, text) in parts {
        library.add_source(Source::new(name, text), constraints)?;
    }
    let Description { mut clauses, queries, .. } = library.description;
    for clause in &mut clauses {
        if let Head::Fact(atom) = &mut clause.head {
            keep_private(atom);
        }
        keep_body_private(&mut clause.body);
    }
    clauses.extend(named(&description.clauses));
    description.clauses.extend(clauses);
    description.queries.extend(queries);
    Ok(())
}

/// Like [`add`], for a description that has its libraries, and whose clauses are new from `first` on.
pub(crate) fn extend(description: &mut Description, first: usize) -> Result<()> {
    let has = |part: &Part| {
        let mut spans = description.clauses.iter().filter_map(|it| it.origin.span.excerpt());
        spans.any(|it| it.file == part.0)
    };
    for (name, span) in &description.libraries {
        let error = |message| Error::description(message).at(span, "");
        if !parts_of(name, error)?.iter().all(has) {
            return Err(error(format!("the library `{name}` cannot be added to another here"))
                .help("compile it with the other rules"));
        }
    }
    let facts = named(&description.clauses[first..]);
    description.clauses.extend(facts);
    Ok(())
}

fn parts_of(name: &str, error: impl Fn(String) -> Error) -> Result<&'static [Part]> {
    let names = LIBRARIES.map(|(name, _)| name);
    let found = LIBRARIES.iter().find(|(known, _)| *known == name);
    found.map(|(_, parts)| *parts).ok_or_else(|| {
        let unknown = error(format!("there is no library `{name}`"))
            .note(format!("the libraries are {}", names.join(", ")));
        let name = name.to_lowercase();
        unknown.suggest(if name.starts_with("owl") { "owl-rl" } else { &name }, names)
    })
}

/// The facts that list the resources and the typed literals that patterns spell out.
fn named(clauses: &[Clause]) -> Vec<Clause> {
    let (mut resources, mut literals) = (BTreeSet::new(), BTreeSet::new());
    for triple in clauses.iter().flat_map(user_patterns) {
        resources.extend(triple.subject.as_const().into_iter().chain(triple.predicate.as_const()));
        match (&triple.predicate, &triple.object) {
            (_, Object::Resource(object)) => resources.extend(object.as_const()),
            (Term::Const(predicate), Object::Literal(Term::Const(literal)))
                if matches!(literal.tag, Tag::Datatype(_)) =>
            {
                literals.insert([predicate, literal]);
            }
            _ => {}
        }
    }
    let resources = resources.into_iter().map(|it| fact("named", [Term::Const(it.clone())]));
    let literals = literals.into_iter();
    resources
        .chain(literals.map(|pair| fact("named-literal", pair.map(|it| Term::Const(it.clone())))))
        .collect()
}

fn keep_private(atom: &mut Atom) {
    if let Atom::Helper(helper) = atom {
        helper.name = private_name(&helper.name);
    }
}

fn keep_body_private(body: &mut [Item]) {
    for item in body {
        if let Goal::Atom(atom) = &mut item.goal {
            keep_private(atom);
        }
        item.inner_mut().into_iter().for_each(|inner| keep_body_private(inner));
    }
}
