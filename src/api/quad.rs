//! Triples in named graphs.

use super::triple::by_spelling;
use super::value::expanded;
use super::{Dataset, Model, Triple};
use crate::base::term::{Name, Terms};
use crate::engine::NamedGraphs;

/// A triple in a named graph. [`Triple::in_graph`] makes one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quad {
    graph: Name,
    triple: Triple,
}

impl Quad {
    /// The name of its graph.
    pub fn graph(&self) -> &str {
        &self.graph
    }

    /// What the graph states.
    pub fn triple(&self) -> &Triple {
        &self.triple
    }
}

impl Triple {
    /// The same statement in the graph of this name.
    pub fn in_graph(self, graph: &str) -> Quad {
        Quad { graph: expanded(graph).into(), triple: self }
    }
}

impl Dataset {
    /// What its named graphs state, sorted.
    pub fn quads(&self) -> impl ExactSizeIterator<Item = Quad> {
        sorted(&self.data.named, self.data.terms())
    }
}

impl Model {
    /// What the named graphs of its data state, sorted. Rules add nothing to them.
    pub fn quads(&self) -> impl ExactSizeIterator<Item = Quad> {
        sorted(&self.model.named, self.model.terms())
    }
}

fn sorted(graphs: &NamedGraphs, terms: &Terms) -> impl ExactSizeIterator<Item = Quad> {
    let mut quads: Vec<_> = graphs.quads().map(|[s, p, o, graph]| [graph, s, p, o]).collect();
    quads.sort_unstable_by(|a, b| by_spelling(a, b, terms));
    quads.into_iter().map(|[graph, triple @ ..]| Quad {
        graph: terms.lexical(graph).into(),
        triple: Triple::of(triple, terms),
    })
}
