//! The order in which statements are shown. It never depends on the numbers of nodes.

use std::cmp::Ordering;
use std::rc::Rc;

use super::{Kind, Map, Node, Statement, Store};
use crate::base::limits::with_stack;

/// Compares by value, and remembers the containers that it has sorted.
pub(crate) struct Order<'a> {
    store: &'a Store,
    sorted: Map<Node, Rc<[Statement]>>,
}

impl<'a> Order<'a> {
    pub(crate) fn new(store: &'a Store) -> Self {
        Self { store, sorted: Map::default() }
    }

    pub(crate) fn sort(&mut self, statements: &mut [Statement]) {
        statements.sort_unstable_by(|a, b| self.statements(a, b));
    }

    /// The statements of a container, sorted.
    pub(crate) fn contents(&mut self, container: Node) -> Rc<[Statement]> {
        if let Some(sorted) = self.sorted.get(&container) {
            return sorted.clone();
        }
        let mut statements = self.store.statements(container);
        self.sort(&mut statements);
        self.sorted.entry(container).or_insert(statements.into()).clone()
    }

    /// Compares rows of one length.
    pub(crate) fn rows(&mut self, a: &[Node], b: &[Node]) -> Ordering {
        a.iter().zip(b).find(|(a, b)| a != b).map_or(Ordering::Equal, |(&a, &b)| self.nodes(a, b))
    }

    fn statements(&mut self, a: &Statement, b: &Statement) -> Ordering {
        let is_computed = |it: &Statement| it.0[1] == Node::EXPRESSION || it.0[1].is_filter();
        // Of one subject, types come first, and a rule's `sapl:else` last.
        let rank = |statement: &Statement| match statement.0[1] {
            Node::TYPE => 0,
            Node::ELSE => 2,
            _ => 1,
        };
        is_computed(a)
            .cmp(&is_computed(b))
            .then_with(|| self.rows(&a.0[..1], &b.0[..1]))
            .then_with(|| rank(a).cmp(&rank(b)))
            .then_with(|| self.rows(&a.0, &b.0))
    }

    /// The nodes differ.
    fn nodes(&mut self, a: Node, b: Node) -> Ordering {
        let store = self.store;
        let rank = |node: Node| node.kind().max(Kind::Keyword);
        rank(a).cmp(&rank(b)).then_with(|| match a.kind() {
            Kind::Container => with_stack(|| {
                let (a, b) = (self.contents(a), self.contents(b));
                let differing = a.iter().zip(b.iter()).find(|(a, b)| a != b);
                differing.map_or(a.len().cmp(&b.len()), |(a, b)| self.statements(a, b))
            }),
            Kind::Recursive => {
                let (a, b) = (&store.recursive[a.index()], &store.recursive[b.index()]);
                self.rows(&[a.group], &[b.group]).then(a.position.cmp(&b.position))
            }
            _ => store.terms.compare(store.text(a), store.text(b)),
        })
    }
}
