//! Triples to a document.

use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, with_stack};
use crate::base::term::vocab;
use crate::sapl::graph::{Beliefs, Kind, Map, Node, Order, Set, Statement, Store};
use crate::sapl::text::{Token, tokens};

struct Decoder<'a> {
    graph: &'a Beliefs,
    store: &'a mut Store,
    /// What each container that has been reached stands for; none while its members are being read.
    decoded: Map<Node, Option<Node>>,
    /// The labels of the containers that have an ID, or that were reached from within themselves.
    labels: Map<Node, Node>,
    /// Containers with an ID, whose members are read last. So no other is taken for the start of their cycle.
    pending: Vec<Node>,
    definitions: Vec<Statement>,
    /// The triples that reify something.
    used: Set<Statement>,
}

/// The unfolded statements of the general context.
pub(super) fn statements(graph: &Beliefs, store: &mut Store) -> Result<Vec<Statement>> {
    let (decoded, labels, pending, definitions, used) = Default::default();
    let mut decoder = Decoder { graph, store, decoded, labels, pending, definitions, used };
    // The order of the IDs is part of a recursive container's value.
    let mut marks = Vec::from_iter(graph.matching(Statement([Node::ANY, Node::ID, Node::ANY])));
    let mut order = Order::new(decoder.store);
    marks.sort_by(|a, b| order.rows(&[a.0[2], a.0[0]], &[b.0[2], b.0[0]]));
    for Statement([marked, ..]) in marks {
        decoder.label(marked);
    }

    let mut statements = Vec::new();
    for Statement([root, ..]) in decoder.take([Node::ANY, Node::TYPE, Node::GENERAL]) {
        statements.push(Statement([decoder.container(root, 0)?, Node::IS, Node::TRUE]));
    }
    while let Some(marked) = decoder.pending.pop() {
        decoder.members(marked, 0)?;
    }
    let Decoder { decoded, definitions, used, .. } = decoder;
    let value = |node| decoded.get(&node).copied().flatten().unwrap_or(node);
    let plain = graph.iter().filter(|triple| !used.contains(triple));
    statements.extend(plain.map(|triple| Statement(triple.0.map(value))).chain(definitions));
    store.unfold(statements)
}

impl Decoder<'_> {
    /// The triples that fit, sorted. They count as used.
    fn take(&mut self, pattern: [Node; 3]) -> Vec<Statement> {
        let mut found = Vec::from_iter(self.graph.matching(Statement(pattern)));
        Order::new(self.store).sort(&mut found);
        self.used.extend(&found);
        found
    }

    fn label(&mut self, container: Node) -> Node {
        let number = self.labels.len();
        *self.labels.entry(container).or_insert_with(|| self.store.label(&format!("#c{number}")))
    }

    fn container(&mut self, node: Node, depth: usize) -> Result<Node> {
        if let Some(&known) = self.decoded.get(&node) {
            return Ok(known.unwrap_or_else(|| self.label(node)));
        }
        let label = self.labels.get(&node).copied();
        self.decoded.insert(node, label);
        self.pending.extend(label.map(|_| node));
        label.map_or_else(|| self.members(node, depth), Ok)
    }

    fn members(&mut self, node: Node, depth: usize) -> Result<Node> {
        self.store.budget.limits.check(Limit::Depth, depth)?;
        self.take([node, Node::TYPE, Node::CONTAINER]);
        self.take([node, Node::ID, Node::ANY]);
        let members = self.take([node, Node::HAS_MEMBER, Node::ANY]).into_iter();
        let members = members.map(|member| with_stack(|| self.statement(member.0[2], depth)));
        let members = members.collect::<Result<_>>()?;
        let mut value = self.store.container(members)?;
        if let Some(&label) = self.labels.get(&node) {
            self.definitions.push(Statement([value, Node::ID, label]));
            value = label;
        }
        self.decoded.insert(node, Some(value));
        Ok(value)
    }

    fn statement(&mut self, node: Node, depth: usize) -> Result<Statement> {
        self.store.tick()?;
        if !node.is_atom() {
            return Err(Error::data("a member of a container is a variable, not a statement"));
        }
        let class = self.store.resource(&format!("{}Statement", vocab::RDF));
        self.take([node, Node::TYPE, class]);
        let mut parts = [Node::SUBJECT, Node::PREDICATE, Node::OBJECT];
        for part in &mut parts {
            let found = self.take([node, *part, Node::ANY]);
            let [Statement([_, _, value])] = found[..] else {
                let (name, role) =
                    (self.store.lexical(node), &self.store.lexical(*part)[vocab::RDF.len()..]);
                let count = found.len();
                return Err(Error::data(format!("the statement {name} has {count} values of rdf:{role}"))
                    .note("each sapl:hasMember needs one rdf:subject, one rdf:predicate and one rdf:object"));
            };
            *part = self.value(value, depth)?;
        }
        Ok(Statement(parts))
    }

    fn value(&mut self, node: Node, depth: usize) -> Result<Node> {
        let has_type = |class| self.graph.contains(Statement([node, Node::TYPE, class]));
        if has_type(Node::CONTAINER) || has_type(Node::GENERAL) {
            return self.container(node, depth + 1);
        }
        if !self.labels.contains_key(&node) || node == Node::ANY {
            return Ok(node);
        }
        // What has an ID and is no container is the name of one that is defined inside another.
        let name = self.take([node, Node::ID, Node::ANY])[0].0[2];
        let name = (name.kind() == Kind::Literal).then(|| self.store.lexical(name).to_owned());
        let is_spelled = |name: &String| match tokens(name).next() {
            Some(Ok((0, Token::Word(word), end))) => end == name.len() && !word.contains(':'),
            Some(Ok((0, Token::Iri(_), end))) => end == name.len(),
            _ => false,
        };
        let name = name.filter(is_spelled).ok_or_else(|| Error::data("a sapl:ID is not a name"))?;
        Ok(self.store.label(&name))
    }
}
