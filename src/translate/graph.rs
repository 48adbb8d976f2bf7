//! The graph that every translation starts from or arrives at.

use crate::base::escape::percent_encoded;
use crate::base::term::{Id, IdMap, Prefixes, Terms, name, vocab};

/// Triples in no order, repeats included.
#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) terms: Terms,
    pub(crate) triples: Vec<[Id; 3]>,
    /// Those of named graphs, each with its graph last.
    pub(crate) quads: Vec<[Id; 4]>,
    pub(crate) prefixes: Prefixes,
    blanks_tried: usize,
}

impl Graph {
    pub(super) fn add(&mut self, subject: Id, predicate: &str, object: Id) {
        let predicate = self.terms.intern(predicate);
        self.triples.push([subject, predicate, object]);
    }

    pub(super) fn add_text(&mut self, subject: Id, predicate: &str, text: &str) {
        let literal = self.terms.intern(text).to_literal();
        self.add(subject, predicate, literal);
    }

    pub(super) fn add_type(&mut self, subject: Id, class: &str) {
        let class = self.terms.intern(class);
        self.triples.push([subject, vocab::RDF_TYPE, class]);
    }

    pub(super) fn add_members(&mut self, container: Id, members: &[Id]) {
        for (index, &member) in members.iter().enumerate() {
            self.add(container, &name::member_property(index + 1), member);
        }
    }

    /// A blank node that nothing read so far has used.
    pub(super) fn blank(&mut self) -> Id {
        loop {
            self.blanks_tried += 1;
            let label = format!("_:n{}", self.blanks_tried);
            if self.terms.find(&label).is_none() {
                return self.terms.intern(&label);
            }
        }
    }

    /// Offers a prefix to the writers, unless the prefix or the namespace has been offered.
    pub(crate) fn offer_prefix(&mut self, prefix: &str, namespace: &str) {
        if !self.prefixes.iter().any(|(p, n)| **p == *prefix || **n == *namespace) {
            self.prefixes.push((prefix.into(), namespace.into()));
        }
    }
}

/// Distinct triples by subject, in an order that depends only on their text.
pub(super) struct Resources<'a> {
    pub(super) terms: &'a Terms,
    pub(super) subjects: Vec<Id>,
    properties: IdMap<Vec<[Id; 2]>>,
}

/// An `rdf:Bag`, `rdf:Seq` or `rdf:Alt` with one member for each number from 1 on.
pub(super) struct Container {
    pub(super) class: Id,
    pub(super) members: Vec<Id>,
}

impl<'a> Resources<'a> {
    pub(super) fn of(graph: &'a Graph) -> Self {
        let terms = &graph.terms;
        let mut properties = IdMap::<Vec<[Id; 2]>>::default();
        for &[subject, predicate, object] in &graph.triples {
            properties.entry(subject).or_default().push([predicate, object]);
        }
        for pairs in properties.values_mut() {
            pairs.sort_unstable_by(|a, b| {
                terms.compare(a[0], b[0]).then_with(|| terms.compare(a[1], b[1]))
            });
            pairs.dedup();
        }
        let mut subjects: Vec<Id> = properties.keys().copied().collect();
        terms.sort(&mut subjects);
        Self { terms, subjects, properties }
    }

    /// Each predicate of `subject` with each of its objects.
    pub(super) fn properties(&self, subject: Id) -> &[[Id; 2]] {
        self.properties.get(&subject).map_or(&[], Vec::as_slice)
    }

    pub(super) fn triples(&self) -> impl Iterator<Item = [Id; 3]> {
        self.subjects.iter().flat_map(|&subject| {
            self.properties(subject).iter().map(move |&[p, o]| [subject, p, o])
        })
    }

    pub(super) fn objects(&self, subject: Id, predicate: &str) -> impl Iterator<Item = Id> {
        let predicate = self.terms.find(predicate);
        let pairs = self.properties(subject).iter();
        pairs.filter(move |pair| Some(pair[0]) == predicate).map(|pair| pair[1])
    }

    pub(super) fn types(&self, subject: Id) -> impl Iterator<Item = Id> {
        self.objects(subject, vocab::iri(vocab::RDF_TYPE))
    }

    pub(super) fn is_a(&self, subject: Id, class: &str) -> bool {
        self.types(subject).any(|it| it.is_text() && self.terms.lexical(it) == class)
    }

    pub(super) fn is_blank(&self, node: Id) -> bool {
        node.is_text() && name::is_blank(self.terms.lexical(node))
    }

    pub(super) fn is_iri(&self, node: Id) -> bool {
        node.is_text() && !self.is_blank(node)
    }

    /// Whether `predicate` is an `rdf:_n`.
    pub(super) fn is_membership(&self, predicate: Id) -> bool {
        name::member_number(self.terms.lexical(predicate)).is_some()
    }

    /// The values of `rdf:_1`, `rdf:_2` and so on; none if a number is skipped or used twice.
    pub(super) fn members(&self, subject: Id) -> Option<Vec<Id>> {
        let number = |&[p, o]: &[Id; 2]| Some((name::member_number(self.terms.lexical(p))?, o));
        let mut numbered: Vec<_> = self.properties(subject).iter().filter_map(number).collect();
        numbered.sort_unstable();
        numbered
            .into_iter()
            .zip(1..)
            .map(|((n, member), due)| (n == due).then_some(member))
            .collect()
    }

    pub(super) fn container(&self, subject: Id) -> Option<Container> {
        let is_container = |it: &Id| [vocab::RDF_BAG, vocab::RDF_SEQ, vocab::RDF_ALT].contains(it);
        let mut classes = self.types(subject).filter(is_container);
        let class = classes.next().filter(|_| classes.next().is_none())?;
        Some(Container { class, members: self.members(subject)? })
    }
}

/// A name as a part of an IRI.
pub(super) fn iri_part(name: &str) -> String {
    percent_encoded(name, "-_.")
}
