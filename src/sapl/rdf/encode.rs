//! A document to triples.

use std::collections::VecDeque;

use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::base::term::{Facts, Id, Tag};
use crate::sapl::graph::{Beliefs, Kind, Map, Node, Order, SAPLVAR, Statement, Store};
use crate::sapl::syntax::Names;
use crate::sapl::text::spelling;

struct Encoder<'a> {
    names: &'a mut Names,
    store: &'a mut Store,
    facts: Facts,
    /// The blank node of each container and label, and of each statement.
    nodes: Map<Node, Node>,
    statements: Map<Statement, Node>,
    /// Containers whose members are yet to be written.
    pending: VecDeque<Node>,
}

/// Blank nodes are numbered in the order in which the document is shown, level by level.
pub(super) fn triples(general: &Beliefs, names: &mut Names, store: &mut Store) -> Result<Facts> {
    let mut order = Order::new(store);
    let mut members = Vec::from_iter(general.iter());
    order.sort(&mut members);
    let containers = store.nested_in(general.iter()).into_iter().filter(|node| node.is_container());
    let contents: Map<_, _> = containers.map(|node| (node, order.contents(node))).collect();

    let root = names.blank_node(Some("_:g"), store);
    let (facts, nodes, statements, pending) = Default::default();
    let mut encoder = Encoder { names, store, facts, nodes, statements, pending };
    encoder.add([root, Node::TYPE, Node::GENERAL]);
    encoder.container(root, &members)?;
    while let Some(container) = encoder.pending.pop_front() {
        encoder.container(encoder.nodes[&container], &contents[&container])?;
    }
    Ok(encoder.facts)
}

impl Encoder<'_> {
    fn container(&mut self, container: Node, members: &[Statement]) -> Result<()> {
        self.add([container, Node::TYPE, Node::CONTAINER]);
        for &statement in members {
            self.store.tick()?;
            let member = self.statement(statement);
            self.add([container, Node::HAS_MEMBER, member]);
        }
        self.store.budget.limits.check(Limit::Facts, self.statements.len())
    }

    fn statement(&mut self, statement: Statement) -> Node {
        if let Some(&known) = self.statements.get(&statement) {
            return known;
        }
        let blank = self.blank('s', self.statements.len());
        self.statements.insert(statement, blank);
        for (role, node) in
            [Node::SUBJECT, Node::PREDICATE, Node::OBJECT].into_iter().zip(statement.0)
        {
            let node = self.node(node);
            self.add([blank, role, node]);
        }
        blank
    }

    fn node(&mut self, node: Node) -> Node {
        match node.kind() {
            _ if self.nodes.contains_key(&node) => {}
            Kind::Container => _ = self.introduce(node),
            Kind::Label => {
                let name = self.store.lexical(node).to_owned();
                let (blank, name) = (self.introduce(node), self.store.literal(&name, Tag::Plain));
                self.add([blank, Node::ID, name]);
            }
            Kind::Recursive => {
                for member in self.store.group_of(node) {
                    let (blank, number) = (self.introduce(member), self.nodes.len().to_string());
                    let number = self.store.literal(&number, spelling::word_tag(&number));
                    self.add([blank, Node::ID, number]);
                }
            }
            _ => return node,
        }
        self.nodes[&node]
    }

    fn introduce(&mut self, node: Node) -> Node {
        let blank = self.blank('c', self.nodes.len());
        self.nodes.insert(node, blank);
        self.pending.extend(node.is_container().then_some(node));
        blank
    }

    fn blank(&mut self, letter: char, earlier: usize) -> Node {
        self.names.blank_node(Some(&format!("_:{letter}{}", earlier + 1)), self.store)
    }

    fn add(&mut self, triple: [Node; 3]) {
        let triple = triple.map(|node| self.term(node));
        self.facts.add(triple);
    }

    fn term(&mut self, node: Node) -> Id {
        let name = match node.kind() {
            Kind::Literal => return self.store.text(node).to_literal(),
            Kind::Variable => self.store.lexical(node),
            Kind::Any => "*",
            _ => return self.store.text(node),
        };
        let iri = format!("{SAPLVAR}{name}");
        self.store.terms.intern(&iri)
    }
}
