//! Between our values and the terms of the SPARQL crates.

use hashbrown::HashMap;
use oxrdf::{BlankNode, Literal, NamedNode, Term};

use crate::base::term::{Id, IdMap, IdSet, Tag, Terms, Text};
use crate::io::write::push_term;

pub(super) fn literal_text(literal: &Literal) -> Text {
    let tag = literal.language().map_or(Tag::Datatype(literal.datatype().as_str()), Tag::Language);
    Text::tagged(literal.value(), tag)
}

/// A resource or a literal, named as every RDF format names it.
pub(super) fn to_term(value: Id, terms: &Terms) -> Term {
    let spelled = |resource| {
        let mut spelled = String::new();
        push_term(resource, terms, &mut spelled);
        spelled
    };
    let iri = |spelled: &str| NamedNode::new_unchecked(spelled.trim_matches(['<', '>']));
    if !value.is_literal() {
        let spelled = spelled(value);
        return spelled
            .strip_prefix("_:")
            .map_or_else(|| iri(&spelled).into(), |label| BlankNode::new_unchecked(label).into());
    }
    let text = terms.lexical(value);
    Term::from(match terms.tag(value) {
        Tag::Plain => Literal::new_simple_literal(text),
        Tag::Language(it) => {
            Literal::new_language_tagged_literal_unchecked(text, terms.lexical(it))
        }
        Tag::Datatype(datatype) => Literal::new_typed_literal(text, iri(&spelled(datatype))),
    })
}

/// The distinct values in order, resources first, and the position of each.
pub(super) fn ranked(values: impl Iterator<Item = Id>, terms: &Terms) -> (Vec<Id>, IdMap<u32>) {
    let distinct: IdSet = values.filter(|&value| value != Id::NONE).collect();
    let (mut sorted, literals): (Vec<_>, Vec<_>) =
        distinct.into_iter().partition(|it| it.is_text());
    let mut literals: Vec<_> = literals.into_iter().map(Id::to_text).collect();
    terms.sort(&mut sorted);
    terms.sort(&mut literals);
    sorted.extend(literals.into_iter().map(Id::to_literal));
    let positions = sorted.iter().copied().zip(0..).collect();
    (sorted, positions)
}

/// Numbers the values of one evaluation. The numbers follow from the values alone, unlike ids, so
/// whatever order `spareval` takes from them is the same in every run.
pub(super) struct Dictionary {
    pub(super) terms: Terms,
    values: Vec<Id>,
    numbers: IdMap<u32>,
    /// The resources that RDF spells otherwise than we do, and the blank nodes that the query has made.
    renamed: HashMap<Term, Id>,
    made: usize,
}

impl Dictionary {
    pub(super) fn new(values: impl Iterator<Item = Id>, terms: Terms) -> Self {
        let (values, numbers) = ranked(values, &terms);
        let unusual =
            values.iter().filter(|it| it.is_text() && !terms.lexical(**it).starts_with("http"));
        let renamed = unusual.map(|&resource| (to_term(resource, &terms), resource)).collect();
        Self { terms, values, numbers, renamed, made: 0 }
    }

    pub(super) fn len(&self) -> u32 {
        self.values.len() as u32
    }

    pub(super) fn value(&self, number: u32) -> Id {
        self.values[number as usize]
    }

    pub(super) fn number(&mut self, value: Id) -> u32 {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }

    pub(super) fn intern(&mut self, term: &Term) -> Id {
        match (term, self.renamed.get(term)) {
            (_, Some(&known)) => known,
            (Term::Literal(literal), _) => {
                self.terms.intern_text(&literal_text(literal)).to_literal()
            }
            (Term::NamedNode(node), _) => self.terms.intern(node.as_str()),
            (Term::BlankNode(_), _) => {
                // `spareval` labels a new node at random.
                let labels = (self.made + 1..).map(|number| (number, format!("_:new{number}")));
                let free = labels.into_iter().find(|(_, label)| self.terms.find(label).is_none());
                let (number, label) = free.unwrap_or_default();
                let node = self.terms.intern(&label);
                self.made = number;
                self.renamed.extend([(term.clone(), node), (to_term(node, &self.terms), node)]);
                node
            }
        }
    }
}

/// What `spareval` handles in place of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A number of the dictionary.
    Value(u32),
    Row(u32),
    Column(u32, u32),
}
