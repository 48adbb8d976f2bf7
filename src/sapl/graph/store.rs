//! The store that gives each value its node, and counts what a document uses.

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::change::{Change, Lineage};
use super::node::KEYWORDS;
use super::{Beliefs, Kind, Map, Node, SAPLVAR, Statement, is_variable_char};
use crate::base::constraint::BuiltInEvaluator;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};
use crate::base::source::Span;
use crate::base::term::{Id, IdMap, Tag, Terms};

/// Roughly what a statement takes in three indexes.
const STATEMENT_BYTES: usize = 256;

/// Texts and hash-consed containers. Nothing is ever dropped from it.
pub(crate) struct Store {
    pub(crate) terms: Terms,
    pub(crate) evaluator: BuiltInEvaluator,
    pub(crate) budget: Budget,
    /// How many statements, goals and rules have been looked at.
    pub(crate) work: u64,
    /// How many statements are held outside containers.
    pub(crate) held: usize,
    /// Where filters and expressions were first written, for errors that show only when they run.
    pub(crate) places: Map<Statement, Span>,
    containers: Vec<Container>,
    by_content: HashTable<usize>,
    /// How many statements containers hold, not counting those that versions share.
    contained: usize,
    pub(super) recursive: Vec<Recursive>,
    /// For each group of recursive containers, the index of the first.
    pub(super) groups: Map<Node, usize>,
    keyword_texts: Vec<Id>,
    keywords: IdMap<Node>,
}

#[derive(Default)]
struct Container {
    beliefs: Beliefs,
    measure: Measure,
    depths: Depths,
    lineage: Option<Lineage>,
}

/// Each depth that some statements have, with how many, in ascending order.
type Depths = SmallVec<[(u32, u32); 2]>;

/// One of a group of containers that contain each other. They are neighbours in the store.
pub(super) struct Recursive {
    /// The definitions, with positions for labels: the same however the containers were named.
    pub(super) group: Node,
    pub(super) position: usize,
    /// What it stands for.
    pub(super) body: Node,
}

#[derive(Clone, Copy, Default)]
struct Measure {
    /// About the size written out. Shared parts count each time.
    bytes: usize,
    depth: usize,
    /// How many statements have a variable, a label or an expression, at any depth.
    open: usize,
}

impl Store {
    pub(crate) fn new(mut terms: Terms, budget: Budget) -> Self {
        let keyword_texts: Vec<_> = KEYWORDS
            .iter()
            .map(|(namespace, local)| terms.intern(&format!("{namespace}{local}")))
            .collect();
        let nodes = (0..).map(|index| Node::new(Kind::Keyword, index));
        Self {
            terms,
            evaluator: BuiltInEvaluator::default(),
            budget,
            work: 0,
            held: 0,
            places: Map::default(),
            containers: vec![Container::default()],
            by_content: HashTable::new(),
            contained: 0,
            recursive: Vec::new(),
            groups: Map::default(),
            keywords: keyword_texts.iter().copied().zip(nodes).collect(),
            keyword_texts,
        }
    }

    /// Counts one piece of work, and now and then checks time and memory.
    #[inline]
    pub(crate) fn tick(&mut self) -> Result<()> {
        self.work += 1;
        if self.work.is_multiple_of(1024) { self.check_budget(0) } else { Ok(()) }
    }

    /// Checks the time, and the memory with room for `more` statements.
    pub(crate) fn check_budget(&self, more: usize) -> Result<()> {
        let statements = self.held + self.contained + self.containers.len() + more;
        // A store that is running out of indexes counts as boundless.
        let bytes = match statements >> (super::node::INDEX_BITS - 1) {
            0 => self.terms.bytes().saturating_add(statements.saturating_mul(STATEMENT_BYTES)),
            _ => usize::MAX,
        };
        self.budget.limits.check(Limit::Memory, bytes)?;
        self.budget.check_time()
    }

    /// The node of a triple's subject, predicate or object. An IRI in `saplvar:` is a variable.
    pub(crate) fn node(&mut self, term: Id) -> Node {
        if term.is_literal() {
            return Node::new(Kind::Literal, term.index());
        }
        match self.terms.lexical(term).strip_prefix(SAPLVAR) {
            Some("*") => Node::ANY,
            Some(name) if !name.is_empty() && name.chars().all(is_variable_char) => {
                let name = name.to_owned();
                self.variable(&name)
            }
            _ => *self.keywords.get(&term).unwrap_or(&Node::new(Kind::Resource, term.index())),
        }
    }

    pub(crate) fn resource(&mut self, name: &str) -> Node {
        let text = self.terms.intern(name);
        self.node(text)
    }

    pub(crate) fn literal(&mut self, text: &str, tag: Tag<&str>) -> Node {
        Node::new(Kind::Literal, self.terms.intern_tagged(text, tag).index())
    }

    /// `name` has no `?`.
    pub(crate) fn variable(&mut self, name: &str) -> Node {
        Node::new(Kind::Variable, self.terms.intern(name).index())
    }

    pub(crate) fn label(&mut self, name: &str) -> Node {
        Node::new(Kind::Label, self.terms.intern(name).index())
    }

    /// The text of a resource or a literal, or the name of a variable or a label.
    pub(crate) fn text(&self, node: Node) -> Id {
        if node.kind() == Kind::Keyword { self.keyword_texts[node.index()] } else { node.text() }
    }

    /// The characters of [`Self::text`].
    pub(crate) fn lexical(&self, node: Node) -> &str {
        self.terms.lexical(self.text(node))
    }

    /// The statements of a container of either kind.
    pub(crate) fn beliefs(&self, container: Node) -> &Beliefs {
        match container.kind() {
            Kind::Recursive => self.beliefs(self.recursive[container.index()].body),
            _ => &self.containers[container.index()].beliefs,
        }
    }

    pub(crate) fn statements(&self, container: Node) -> Vec<Statement> {
        self.beliefs(container).iter().collect()
    }

    /// Whether the object is an expression, into whose text variables are filled.
    pub(crate) fn has_expression(&self, statement: Statement) -> bool {
        let [_, predicate, object] = statement.0;
        let datatype = Tag::Datatype(self.text(Node::EXPRESSION_LITERAL));
        object.kind() == Kind::Literal
            && (predicate == Node::EXPRESSION || self.terms.tag(object.text()) == datatype)
    }

    /// Whether filling could change this node.
    pub(crate) fn is_open(&self, node: Node) -> bool {
        self.measure(node).open > 0
    }

    /// Whether filling could change this statement.
    pub(crate) fn has_open_part(&self, statement: Statement) -> bool {
        statement.0.iter().any(|&node| self.is_open(node)) || self.has_expression(statement)
    }

    /// The container of `beliefs`, which `log` made from those of `base`.
    pub(super) fn intern(&mut self, base: Node, beliefs: Beliefs, log: &[Change]) -> Result<Node> {
        if beliefs.len() == 0 {
            return Ok(Node::EMPTY);
        }
        let is_same = |&index: &usize| {
            self.is_version(Node::new(Kind::Container, index), base, log, &beliefs)
        };
        if let Some(&index) = self.by_content.find(beliefs.hash(), is_same) {
            return Ok(Node::new(Kind::Container, index));
        }
        let (measure, depths) = self.remeasure(base, log);
        self.budget.limits.check(Limit::Depth, measure.depth)?;
        self.budget.limits.check(Limit::ValueBytes, measure.bytes)?;
        self.budget.limits.check(Limit::Facts, beliefs.len())?;
        // A new version of a large container copies a path through each index.
        self.contained += log.len() + beliefs.len().min(64);
        let (index, hash) = (self.containers.len(), beliefs.hash());
        let lineage = Lineage::of(base, self.beliefs(base).len(), log);
        self.containers.push(Container { beliefs, measure, depths, lineage });
        self.by_content.insert_unique(hash, index, |&at| self.containers[at].beliefs.hash());
        Ok(Node::new(Kind::Container, index))
    }

    pub(super) fn lineage(&self, container: Node) -> Option<&Lineage> {
        self.containers[container.index()].lineage.as_ref()
    }

    fn measure(&self, node: Node) -> Measure {
        let open = usize::from(matches!(node.kind(), Kind::Variable | Kind::Label));
        match node.kind() {
            Kind::Container => self.containers[node.index()].measure,
            Kind::Any | Kind::Recursive => Measure { bytes: 1, depth: 0, open },
            _ => Measure { bytes: self.lexical(node).len(), depth: 0, open },
        }
    }

    fn remeasure(&self, base: Node, log: &[Change]) -> (Measure, Depths) {
        let base = &self.containers[base.index()];
        let (mut measure, mut depths) = (base.measure, base.depths.clone());
        for &Change { statement, is_added } in log {
            let parts = statement.0.map(|node| self.measure(node));
            let bytes = parts.iter().map(|it| it.bytes).fold(4, usize::saturating_add);
            let depth = 1 + parts.iter().map(|it| it.depth).fold(0, usize::max) as u32;
            let open = usize::from(self.has_open_part(statement));
            let at = depths.binary_search_by_key(&depth, |it| it.0).unwrap_or_else(|at| {
                depths.insert(at, (depth, 0));
                at
            });
            if is_added {
                measure.bytes = measure.bytes.saturating_add(bytes);
                measure.open += open;
                depths[at].1 += 1;
            } else {
                measure.bytes = measure.bytes.saturating_sub(bytes);
                measure.open -= open;
                depths[at].1 -= 1;
            }
        }
        depths.retain(|it| it.1 > 0);
        measure.depth = depths.last().map_or(0, |it| it.0 as usize);
        (measure, depths)
    }
}
