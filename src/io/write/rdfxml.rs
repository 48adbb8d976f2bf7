//! Graphs as RDF/XML: one node element for each subject.

use std::collections::BTreeSet;
use std::io::{self, Write};

use hashbrown::HashMap;

use super::graph::{Graph, Triple};
use super::namespaces::Namespaces;
use super::output::Output;
use super::spell::Term;
use crate::base::term::markup::{find_non_xml_char, push_attribute, push_text};
use crate::base::term::statements::is_syntax_name;
use crate::base::term::{Prefixes, Tag, vocab};

pub(super) fn write(
    out: &mut dyn Write,
    graph: &mut Graph<'_>,
    prefixes: &Prefixes,
) -> io::Result<()> {
    let mut namespaces = Namespaces::new(prefixes);
    namespaces.qualified(vocab::iri(vocab::RDF_TYPE), false);
    let is_name = |&[_, p, o]: &Triple| if graph.is(p, vocab::RDF_TYPE) { [p, o] } else { [p, p] };
    let wanted: BTreeSet<u32> = graph.triples.iter().flat_map(is_name).collect();
    let spell = |rank| match graph.term(rank) {
        Term::Iri(iri) if !is_syntax_name(iri) => Some((rank, namespaces.qualified(iri, true)?)),
        _ => None,
    };
    let names: HashMap<u32, String> = wanted.into_iter().filter_map(spell).collect();
    graph.keep_for_xml(|graph, [_, p, o]| {
        names.contains_key(&p) && find_non_xml_char(graph.text(o)).is_none()
    });

    let mut out = Output::new(out);
    out.push(["<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF"]);
    namespaces.declare(&mut out.text);
    out.push([">\n"]);
    for triples in graph.descriptions() {
        let class = triples
            .iter()
            .find(|it| graph.is(it[1], vocab::RDF_TYPE) && names.contains_key(&it[2]));
        let name = class.map_or("rdf:Description", |triple| &names[&triple[2]]);
        out.push(["  <", name]);
        push_node("rdf:about", graph.term(triples[0][0]), &mut out.text);
        if class.is_some() && triples.len() == 1 {
            out.push(["/>\n"]);
        } else {
            out.push([">\n"]);
            for &[_, p, o] in triples.iter().filter(|&triple| Some(triple) != class) {
                push_property(&names[&p], o, graph, &mut out);
                out.spill()?;
            }
            out.push(["  </", name, ">\n"]);
        }
        out.spill()?;
    }
    out.push(["</rdf:RDF>\n"]);
    out.finish()
}

fn push_property(name: &str, object: u32, graph: &Graph<'_>, out: &mut Output<'_>) {
    out.push(["    <", name]);
    let object_term = graph.term(object);
    push_node("rdf:resource", object_term, &mut out.text);
    if let Term::Literal { .. } = object_term {
        out.push([">"]);
        push_text(graph.text(object), &mut out.text);
        out.push(["</", name, ">\n"]);
    } else {
        out.push(["/>\n"]);
    }
}

/// Appends the attribute that identifies a resource, or that tags a literal.
fn push_node(iri_attribute: &str, term: Term<'_>, out: &mut String) {
    match term {
        Term::Iri(iri) => push_attribute(iri_attribute, iri, out),
        Term::Blank { label } => push_attribute("rdf:nodeID", label, out),
        Term::Literal { tag: Tag::Language(language), .. } => {
            push_attribute("xml:lang", language, out)
        }
        Term::Literal { tag: Tag::Datatype(datatype), .. } => {
            push_attribute("rdf:datatype", datatype, out)
        }
        Term::Literal { tag: Tag::Plain, .. } => {}
    }
}
