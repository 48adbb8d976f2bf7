//! A graph as Maude text.

use std::io::Write;

use super::names::{self, Namer};
use super::schema::{Object, Schema};
use crate::base::error::{Error, Result};
use crate::base::term::{Id, Tag, Terms, vocab};
use crate::translate::graph::{Container, Graph, Resources};

/// The data types of RDF, which every translation starts with.
const PRELUDE: &str = include_str!("rdf.maude");
const LONGEST_CHAIN: usize = 16;

/// Writes the module `RDF`, and then one called `module` that defines the graph's `document`.
pub(crate) fn write(out: &mut dyn Write, graph: &Graph, module: &str) -> Result<()> {
    let is_name = module.starts_with(|c: char| c.is_ascii_alphabetic())
        && module.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    if !is_name || module == "RDF" {
        return Err(Error::usage(format!("`{module}` cannot name the Maude module"))
            .help("use letters, digits and dashes, and not `RDF`"));
    }
    let (resources, terms) = (Resources::of(graph), &graph.terms);
    let schema = Schema::of(&resources, &graph.prefixes);
    writeln!(out, "{PRELUDE}\nomod {module} is\n  including RDF .\n")?;
    write_classes(out, &schema)?;

    let mut namer = Namer::new(&graph.prefixes, names::constant, &[]);
    let mut constants = Vec::new();
    for object in &schema.objects {
        let constant = namer.for_iri(terms.lexical(object.subject));
        writeln!(out, "\n  op {constant} : -> Object .")?;
        writeln!(out, "  eq {constant} = {} .", spell_object(object, &schema, terms))?;
        constants.push(constant);
    }
    writeln!(out, "\n  ops objects names document : -> Configuration .")?;
    writeln!(out, "  eq objects =\n    {} .", configuration(constants))?;
    writeln!(out, "  eq names =\n    {} .", configuration(names(&schema, terms)))?;
    Ok(writeln!(out, "  eq document = objects names .\nendom")?)
}

fn write_classes(out: &mut dyn Write, schema: &Schema<'_>) -> Result<()> {
    for class in &schema.classes {
        let attributes: Vec<_> =
            class.attributes.iter().map(|(name, sort)| format!("{name} : {sort}")).collect();
        let bar = if attributes.is_empty() { "" } else { " |" };
        let (gap, attributes) = (gap(&attributes), attributes.join(",\n    "));
        writeln!(out, "  class {}{bar}{gap}{attributes} .", class.name)?;
        let parents: Vec<_> = class.parents.iter().map(|&it| &*schema.classes[it].name).collect();
        if !parents.is_empty() {
            writeln!(out, "  subclass {} < {} .", class.name, parents.join(" "))?;
        }
    }
    Ok(())
}

/// A property with several values is an attribute that comes several times, so that a rule about
/// one value applies to each.
fn spell_object(object: &Object, schema: &Schema<'_>, terms: &Terms) -> String {
    let members = object.container.iter().map(|it| (super::MEMBERS, members(it, terms)));
    let properties =
        object.properties.iter().map(|[p, o]| (&*schema.attributes[p], value(*o, terms)));
    let attributes: Vec<_> =
        members.chain(properties).map(|(name, value)| format!("{name} : {value}")).collect();
    let class = &schema.classes[object.class].name;
    let (gap, attributes) = (gap(&attributes), grouped(attributes, ",\n    "));
    format!("< {} : {class} |{gap}{attributes} >", value(object.subject, terms))
}

fn members(container: &Container, terms: &Terms) -> String {
    match (container.class, &container.members[..]) {
        (vocab::RDF_BAG, all) => joined(all, " & ", "mt", terms),
        (vocab::RDF_ALT, [default, others @ ..]) => {
            format!("alt({}, {})", value(*default, terms), joined(others, " ? ", "noChoice", terms))
        }
        (vocab::RDF_ALT, []) => "noAlt".to_owned(),
        (_, all) => joined(all, " ; ", "nil", terms),
    }
}

fn joined(values: &[Id], operator: &str, identity: &str, terms: &Terms) -> String {
    let values: Vec<_> = values.iter().map(|&it| value(it, terms)).collect();
    if values.is_empty() { identity.to_owned() } else { grouped(values, operator) }
}

/// Joins items with an associative operator. Maude's parser takes minutes over a chain of
/// thousands, and a moment over a tree of short ones.
fn grouped(mut items: Vec<String>, operator: &str) -> String {
    while items.len() > LONGEST_CHAIN {
        let group = |chain: &[String]| format!("({})", chain.join(operator));
        items = items.chunks(LONGEST_CHAIN).map(group).collect();
    }
    items.join(operator)
}

/// The messages that give the IRIs behind the names, and the numbers that the axioms forget.
fn names(schema: &Schema<'_>, terms: &Terms) -> Vec<String> {
    let entry = |message: &str, name: &str, iri: Id| {
        format!("{message}({}, {})", string(name), string(terms.lexical(iri)))
    };
    let mut messages = Vec::new();
    for class in &schema.classes {
        messages.extend(class.types.iter().map(|&iri| entry("classIri", &class.name, iri)));
    }
    let mut attributes: Vec<_> = schema.attributes.iter().collect();
    attributes.sort_unstable_by_key(|&(_, name)| name);
    messages.extend(attributes.into_iter().map(|(&iri, name)| entry("attributeIri", name, iri)));
    for Object { subject, container, .. } in &schema.objects {
        if let Some(Container { class: vocab::RDF_BAG | vocab::RDF_ALT, members }) = container
            && members.len() > 1
        {
            let members = joined(members, " ; ", "nil", terms);
            messages.push(format!("numbering({}, {members})", value(*subject, terms)));
        }
    }
    messages
}

fn configuration(parts: Vec<String>) -> String {
    if parts.is_empty() { "none".to_owned() } else { grouped(parts, "\n    ") }
}

/// What goes before a list: several items start a line.
fn gap(items: &[String]) -> &'static str {
    ["", " ", "\n    "][items.len().min(2)]
}

fn value(id: Id, terms: &Terms) -> String {
    let text = terms.lexical(id);
    match terms.tag_str(id) {
        _ if id.is_text() => match text.strip_prefix("_:") {
            Some(label) => format!("blank({})", string(label)),
            None => format!("uri({})", string(text)),
        },
        Tag::Plain => format!("literal({})", string(text)),
        Tag::Language(language) => format!("tagged({}, {})", string(text), string(language)),
        Tag::Datatype(datatype) => format!("typed({}, uri({}))", string(text), string(datatype)),
    }
}

/// Maude's strings are bytes, and it prints those beyond ASCII in octal too.
fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' => quoted.extend(['\\', char::from(byte)]),
            b'\n' => quoted += "\\n",
            b' '..=b'~' => quoted.push(char::from(byte)),
            _ => quoted += &format!("\\{byte:03o}"),
        }
    }
    quoted + "\""
}
