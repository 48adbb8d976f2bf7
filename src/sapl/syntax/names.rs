//! The names that a document keeps from one text to the next.

use crate::base::error::{Error, Result};
use crate::base::term::{Facts, Id, IdMap, Name, Prefixes, Tag, name, vocab};
use crate::sapl::graph::{Hasher, Node, SAPL, SAPLVAR, Statement, Store};
use crate::sapl::text::spelling;

/// Prefixes, and the blank nodes that are taken.
#[derive(Clone)]
pub(crate) struct Names {
    /// The first declaration of each prefix.
    pub(crate) prefixes: Prefixes,
    blank_nodes: im::HashSet<Node, Hasher>,
    generated: usize,
}

impl Default for Names {
    fn default() -> Self {
        let predeclared =
            vocab::PREDECLARED.into_iter().chain([("sapl", SAPL), ("saplvar", SAPLVAR)]);
        let prefixes = predeclared.map(|(prefix, namespace)| (prefix.into(), namespace.into()));
        Self { prefixes: prefixes.collect(), blank_nodes: im::HashSet::default(), generated: 0 }
    }
}

impl Names {
    /// Keeps the prefixes that are new and that S-APL can spell.
    pub(crate) fn declare(&mut self, prefixes: &[(Name, Name)]) {
        for (prefix, namespace) in prefixes {
            let is_new = self.prefixes.iter().all(|known| known.0 != *prefix);
            if is_new && &**prefix != "_" && spelling::is_name_part(prefix) {
                self.prefixes.push((prefix.clone(), spelling::absolute(namespace).into()));
            }
        }
    }

    /// A new blank node, which is `wish` if that is free.
    pub(crate) fn blank_node(&mut self, wish: Option<&str>, store: &mut Store) -> Node {
        let wish = wish.filter(|wish| spelling::is_name_part(&wish[2..]));
        let mut node = wish.map(|wish| store.resource(wish));
        loop {
            if let Some(node) = node.filter(|&node| self.blank_nodes.insert(node).is_none()) {
                return node;
            }
            self.generated += 1;
            node = Some(store.resource(&format!("_:b{}", self.generated)));
        }
    }

    /// A variable that no text so far has.
    pub(super) fn variable(&mut self, store: &mut Store) -> Node {
        loop {
            self.generated += 1;
            let name = format!("_{}", self.generated);
            if store.terms.find(&name).is_none() {
                return store.variable(&name);
            }
        }
    }

    /// The triples of an RDF graph as statements. Its blank nodes are kept apart from all others.
    pub(crate) fn import(&mut self, facts: &Facts, store: &mut Store) -> Result<Vec<Statement>> {
        if !facts.documents.is_empty() {
            return Err(Error::data("plain XML states no triples, and S-APL reads only those")
                .help("if it is RDF/XML, say so with --data-format rdfxml"));
        }
        let (mut nodes, mut blank) = (IdMap::new(), Vec::new());
        for term in facts.triples().flatten() {
            nodes.entry(term).or_insert_with(|| {
                blank.extend(
                    (term.is_text() && name::is_blank(store.terms.lexical(term))).then_some(term),
                );
                import(term, store)
            });
        }
        store.terms.sort(&mut blank);
        for term in blank {
            let label = as_written(store.terms.lexical(term));
            nodes.insert(term, self.blank_node(Some(&label), store));
        }
        Ok(facts.triples().map(|triple| Statement(triple.map(|term| nodes[&term]))).collect())
    }
}

/// A blank node without the `f1_` by which the loader keeps those of different files apart.
fn as_written(blank: &str) -> String {
    let rest =
        blank.strip_prefix("_:f").map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    let label = rest.and_then(|rest| rest.strip_prefix('_')).filter(|label| !label.is_empty());
    label.map_or_else(|| blank.to_owned(), |label| format!("_:{label}"))
}

/// Names become absolute, as they would when they are printed and read again.
fn import(term: Id, store: &mut Store) -> Node {
    let text = store.terms.text(term);
    match text.tag() {
        _ if term.is_text() => store.resource(&spelling::absolute(&text.lexical)),
        Tag::Datatype(name) => {
            store.literal(&text.lexical, Tag::Datatype(&spelling::absolute(name)))
        }
        _ => store.node(term),
    }
}
