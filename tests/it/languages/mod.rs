//! The graph view, RDQL and N3 at work.

mod documents;
mod graph_view;
mod n3;
mod rdql;

use std::collections::BTreeMap;
use std::path::Path;

use oxttl::n3::{N3Parser, N3Quad, N3Term};

/// A manifest, an expected result or the command's output.
pub struct Document(Vec<N3Quad>);

impl Document {
    fn parse(text: &str, base: &str) -> Result<Self, String> {
        let parser = N3Parser::new().with_base_iri(base).unwrap().lenient();
        let parser = parser.with_prefix("", format!("{base}#")).unwrap();
        let quads: Result<_, _> = parser.for_slice(text).collect();
        quads.map(Self).map_err(|error| error.to_string())
    }

    pub fn read(path: &Path, base: &str) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        Self::parse(&text, base).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    /// The statements whose predicate has this local name.
    pub fn all(&self, local: &str) -> impl Iterator<Item = &N3Quad> {
        self.0.iter().filter(move |quad| text(&quad.predicate).rsplit('#').next() == Some(local))
    }

    pub fn values(&self, subject: &N3Term, local: &str) -> Vec<&N3Term> {
        self.all(local).filter(|quad| quad.subject == *subject).map(|quad| &quad.object).collect()
    }

    pub fn value(&self, subject: &N3Term, local: &str) -> Option<&N3Term> {
        self.values(subject, local).pop()
    }
}

/// An IRI, or the characters of a literal.
pub fn text(term: &N3Term) -> &str {
    match term {
        N3Term::NamedNode(node) => node.as_str(),
        N3Term::Literal(literal) => literal.value(),
        _ => "",
    }
}

/// Fails unless exactly the cases in `skipped` have a fault.
pub fn score(suite: &str, faults: &BTreeMap<String, Option<String>>, skipped: &[&str]) {
    let unexpected =
        faults.iter().filter(|(name, fault)| fault.is_some() != skipped.contains(&name.as_str()));
    let describe = |(name, fault): (&String, &Option<String>)| {
        format!("{name}: {}", fault.as_deref().unwrap_or("passes"))
    };
    let unexpected: Vec<_> = unexpected.map(describe).collect();
    assert!(unexpected.is_empty(), "{}", unexpected.join("\n"));
    assert!(skipped.iter().all(|name| faults.contains_key(*name)));
    println!("{suite}: {} of {} pass", faults.len() - skipped.len(), faults.len());
}
