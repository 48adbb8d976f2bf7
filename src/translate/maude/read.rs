//! Maude objects as triples.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::parse;
use super::parse::{Configuration, Mention, Object, Value};
use crate::base::error::{Error, Result, Warning};
use crate::base::limits::Limits;
use crate::base::source::Source;
use crate::base::term::vocab::{LOCAL, RDF};
use crate::base::term::{Id, Name, name};
use crate::translate::graph::{Graph, iri_part};

/// The classes and attributes that are RDF's own, unless a configuration says otherwise.
const STANDARD: [&str; 7] = ["Bag", "Seq", "Alt", "Statement", "subject", "predicate", "object"];

/// Adds the objects of `source` to `graph`.
///
/// The IRIs of classes and attributes come from `source` and from `module`. Other names are
/// appended to `base`.
pub(crate) fn read(
    source: &Arc<Source>,
    module: Option<&Arc<Source>>,
    base: Option<&str>,
    limits: &Limits,
    graph: &mut Graph,
) -> Result<Vec<Warning>> {
    let own = parse::configuration(source, limits)?;
    let module = module.map(|it| parse::configuration(it, limits)).transpose()?.unwrap_or_default();
    let mut reader = Reader {
        graph,
        base: base.unwrap_or(LOCAL),
        classes: HashMap::new(),
        attributes: HashMap::new(),
        numberings: HashMap::new(),
        blanks: HashMap::new(),
        unknown: Vec::new(),
    };
    reader.learn(&module)?;
    reader.learn(&own)?;
    for object in &own.objects {
        reader.object(object)?;
    }
    Ok(reader.unknown_names(base.is_some()).into_iter().collect())
}

struct Reader<'a> {
    graph: &'a mut Graph,
    base: &'a str,
    classes: HashMap<&'a str, Vec<&'a Name>>,
    attributes: HashMap<&'a str, &'a Name>,
    numberings: HashMap<&'a Value, &'a [Value]>,
    blanks: HashMap<&'a Name, Id>,
    unknown: Vec<&'a Mention>,
}

impl<'a> Reader<'a> {
    fn learn(&mut self, configuration: &'a Configuration) -> Result<()> {
        for (class, iri) in &configuration.class_iris {
            self.classes.entry(&class.name).or_default().push(iri);
        }
        for (attribute, iri) in &configuration.attribute_iris {
            if let Some(other) =
                self.attributes.insert(&attribute.name, iri).filter(|it| *it != iri)
            {
                let message = format!("`{}` stands for both <{other}> and <{iri}>", attribute.name);
                return Err(Error::data(message)
                    .at(&attribute.span, "")
                    .help("translate all documents to Maude in one call"));
            }
        }
        self.numberings.extend(configuration.numberings.iter().map(|(id, all)| (id, &all[..])));
        Ok(())
    }

    fn object(&mut self, object: &'a Object) -> Result<()> {
        let subject = self.value(&object.id);
        let types = match self.classes.get(&*object.class.name) {
            Some(types) => types.iter().map(|iri| iri.to_string()).collect(),
            None if object.class.name == super::TOP => Vec::new(),
            None => vec![self.by_default(&object.class)],
        };
        types.iter().for_each(|class| self.graph.add_type(subject, class));
        let is_alt = types.iter().any(|class| class.strip_prefix(RDF) == Some("Alt"));
        let is_seq = types.iter().any(|class| class.strip_prefix(RDF) == Some("Seq"));
        for (attribute, values) in &object.attributes {
            if attribute.name == super::MEMBERS {
                let numbered = self.numberings.get(&object.id).copied();
                let numbered =
                    numbered.filter(|before| !is_seq && same_members(before, values, is_alt));
                let members: Vec<_> =
                    numbered.unwrap_or(values).iter().map(|it| self.value(it)).collect();
                self.graph.add_members(subject, &members);
                continue;
            }
            let [value] = &values[..] else {
                let message =
                    format!("only `{}` can hold the members of a container", super::MEMBERS);
                return Err(Error::data(message)
                    .at(&attribute.span, "")
                    .help("for several values, repeat the attribute"));
            };
            let known = self.attributes.get(&*attribute.name).map(|iri| iri.to_string());
            let predicate = known.unwrap_or_else(|| self.by_default(attribute));
            let value = self.value(value);
            self.graph.add(subject, &predicate, value);
        }
        Ok(())
    }

    /// The IRI of a class or attribute that no message explains.
    fn by_default(&mut self, mention: &'a Mention) -> String {
        if STANDARD.contains(&&*mention.name) {
            return format!("{RDF}{}", mention.name);
        }
        self.unknown.push(mention);
        format!("{}{}", self.base, iri_part(&mention.name))
    }

    fn value(&mut self, value: &'a Value) -> Id {
        match value {
            Value::Named(bare) if name::is_xml_name(bare) => {
                self.graph.terms.intern(&format!("{}{bare}", self.base))
            }
            Value::Named(iri) => self.graph.terms.intern(iri),
            Value::Blank(label) => *self.blanks.entry(label).or_insert_with(|| self.graph.blank()),
            Value::Literal(text) => self.graph.terms.intern_text(text).to_literal(),
        }
    }

    fn unknown_names(&self, expected: bool) -> Option<Warning> {
        let first = self.unknown.first().filter(|_| !expected)?;
        let mut seen = HashSet::new();
        let names = self.unknown.iter().filter(|it| seen.insert(&it.name));
        let names: Vec<_> = names.map(|it| format!("`{}`", it.name)).collect();
        let warning = Error::data(format!("no IRI is given for {}", names.join(", ")))
            .at(&first.span, format!("taken as <{LOCAL}{}>", iri_part(&first.name)))
            .help("give the translated module with --names, or a namespace with --base");
        Some(warning.into_warning())
    }
}

/// Whether two lists are one bag, or else the same alternatives with the same default.
fn same_members(a: &[Value], b: &[Value], are_alternatives: bool) -> bool {
    let canonical = |values: &[Value]| {
        let (default, others) = values.split_at(usize::from(are_alternatives).min(values.len()));
        let mut others = others.to_vec();
        others.sort_unstable();
        if are_alternatives {
            others.dedup();
        }
        (default.to_vec(), others)
    };
    canonical(a) == canonical(b)
}
