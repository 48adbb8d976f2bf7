//! Nodes, statements, and the names that mean something to the engine.

use crate::base::term::{Id, vocab};

pub(crate) const SAPL: &str = "http://www.ubiware.jyu.fi/sapl#";
pub(crate) const SAPLVAR: &str = "http://www.ubiware.jyu.fi/saplvar#";

/// A node in a [`Store`](super::Store). Equal nodes are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

/// What a node is, in the order in which nodes are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// An IRI or a blank node.
    Resource,
    /// A resource that is one of the constants of [`Node`].
    Keyword,
    Literal,
    Variable,
    /// `*`
    Any,
    /// The use of a `sapl:ID` whose definition has not been resolved yet.
    Label,
    /// A set of statements.
    Container,
    /// A container that contains itself. It stands for its body, but is neither filled nor merged.
    Recursive,
}

const KINDS: [Kind; 8] = [
    Kind::Resource,
    Kind::Keyword,
    Kind::Literal,
    Kind::Variable,
    Kind::Any,
    Kind::Label,
    Kind::Container,
    Kind::Recursive,
];

/// The memory limit stops a store before its indexes need more bits than this.
pub(super) const INDEX_BITS: u32 = 29;

macro_rules! keywords {
    ($($name:ident = $namespace:path, $local:literal;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }
        impl Node {
            $(pub(crate) const $name: Node = Node::new(Kind::Keyword, Position::$name as usize);)*
        }
        /// The namespace and local name of each keyword, by its index.
        pub(super) const KEYWORDS: &[(&str, &str)] = &[$(($namespace, $local),)*];
    };
}

keywords! {
    TYPE = vocab::RDF, "type";
    IMPLIES_NOW = SAPL, "impliesNow";
    IMPLIES = SAPL, "implies";
    INFERS = SAPL, "infers";
    ELSE = SAPL, "else";
    ACHIEVED_BY = SAPL, "achievedBy";
    GT = SAPL, "gt";
    LT = SAPL, "lt";
    GTE = SAPL, "gte";
    LTE = SAPL, "lte";
    EQ = SAPL, "eq";
    NEQ = SAPL, "neq";
    REGEX = SAPL, "regex";
    EXPRESSION = SAPL, "expression";
    EXPRESSION_LITERAL = SAPL, "ExpressionLiteral";
    I = SAPL, "I";
    IS = SAPL, "is";
    TRUE = SAPL, "true";
    OPTIONAL = SAPL, "Optional";
    RULE = SAPL, "Rule";
    OR = SAPL, "or";
    DO_NOT_BELIEVE = SAPL, "doNotBelieve";
    REMOVE = SAPL, "remove";
    ID = SAPL, "ID";
    ALL = SAPL, "All";
    SOME = SAPL, "Some";
    COUNT = SAPL, "count";
    CONTAINER = SAPL, "Container";
    HAS_MEMBER = SAPL, "hasMember";
    GENERAL = SAPL, "G";
    SUBJECT = vocab::RDF, "subject";
    PREDICATE = vocab::RDF, "predicate";
    OBJECT = vocab::RDF, "object";
}

impl Node {
    /// `*`, which is also the value of a variable that is not bound.
    pub(crate) const ANY: Node = Node::new(Kind::Any, 0);
    /// `{}`
    pub(crate) const EMPTY: Node = Node::new(Kind::Container, 0);

    /// The predicates that are written as signs.
    pub(crate) const SIGNS: [(&str, Node); 10] = [
        ("->", Node::IMPLIES_NOW),
        ("=>", Node::IMPLIES),
        ("==>", Node::INFERS),
        (">>", Node::ACHIEVED_BY),
        (">", Node::GT),
        ("<", Node::LT),
        (">=", Node::GTE),
        ("<=", Node::LTE),
        ("=", Node::EQ),
        ("!=", Node::NEQ),
    ];

    pub(super) const fn new(kind: Kind, index: usize) -> Node {
        Node((kind as u32) << INDEX_BITS | index as u32)
    }

    pub(crate) fn kind(self) -> Kind {
        KINDS[(self.0 >> INDEX_BITS) as usize]
    }

    pub(super) fn index(self) -> usize {
        (self.0 & ((1 << INDEX_BITS) - 1)) as usize
    }

    /// The text of a resource that is no keyword, a literal, a variable or a label.
    pub(super) fn text(self) -> Id {
        Id(self.index() as u32)
    }

    /// Whether this is a resource or a literal.
    pub(crate) fn is_atom(self) -> bool {
        self.kind() <= Kind::Literal
    }

    pub(crate) fn is_container(self) -> bool {
        self.kind() >= Kind::Container
    }

    /// Whether this predicate compares its subject with its object.
    pub(crate) fn is_filter(self) -> bool {
        matches!(
            self,
            Node::GT | Node::LT | Node::GTE | Node::LTE | Node::EQ | Node::NEQ | Node::REGEX
        )
    }

    /// Whether this predicate stands between a rule's query and one of its conclusions.
    pub(crate) fn is_arrow(self) -> bool {
        matches!(self, Node::IMPLIES_NOW | Node::IMPLIES | Node::INFERS | Node::ELSE)
    }
}

pub(crate) fn is_variable_char(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() || c == '_' } else { !c.is_whitespace() }
}

/// Subject, predicate and object. As a pattern for an index, it has `*` where anything fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Statement(pub(crate) [Node; 3]);

impl Statement {
    /// The pattern of the statement that holds the standing rules.
    pub(crate) const STANDING_RULES: Statement = Statement([Node::ANY, Node::IS, Node::RULE]);

    pub(crate) fn with(mut self, position: usize, node: Node) -> Statement {
        self.0[position] = node;
        self
    }

    pub(crate) fn fits(self, pattern: Statement) -> bool {
        self.0.iter().zip(pattern.0).all(|(&node, wanted)| wanted == Node::ANY || wanted == node)
    }

    /// The eight patterns that this statement fits.
    pub(crate) fn generalizations(self) -> impl Iterator<Item = Statement> {
        (0..8).map(move |kept| {
            Statement([0, 1, 2].map(|at| if kept >> at & 1 == 1 { self.0[at] } else { Node::ANY }))
        })
    }

    /// The container whose statements this one stands for.
    pub(crate) fn included(self) -> Option<Node> {
        match self.0 {
            [body, Node::IS, Node::TRUE] | [body, Node::ALL, _] if body.is_container() => {
                Some(body)
            }
            _ => None,
        }
    }

    /// The query whose matches this statement removes.
    pub(crate) fn removed(self) -> Option<Node> {
        match self.0 {
            [Node::EMPTY | Node::I, Node::REMOVE, query] if query.is_container() => Some(query),
            _ => None,
        }
    }

    /// The label that this statement defines, and its body.
    pub(crate) fn defined(self) -> Option<(Node, Node)> {
        let [body, predicate, label] = self.0;
        (predicate == Node::ID && label.kind() == Kind::Label && body.is_container())
            .then_some((label, body))
    }

    /// The query and the arrow of a statement that is part of a rule.
    pub(crate) fn as_rule(self) -> Option<(Node, Node)> {
        let [query, arrow, conclusion] = self.0;
        (arrow.is_arrow() && query.is_container() && conclusion.is_container())
            .then_some((query, arrow))
    }

    /// The container of `{ … } sapl:is sapl:Rule`.
    pub(crate) fn standing_rules(self) -> Option<Node> {
        Some(self.0[0]).filter(|rules| rules.is_container() && self.fits(Self::STANDING_RULES))
    }

    /// What all statements that merge with this one have in common: it with `*` for its container,
    /// and the position of that.
    pub(crate) fn merging_key(self) -> Option<(Statement, usize)> {
        self.merging_position().map(|position| (self.with(position, Node::ANY), position))
    }

    /// Where the container stands that merges with those of statements that are otherwise the same.
    ///
    /// Parts of queries never merge: two negations or optional parts mean something else than one.
    pub(crate) fn merging_position(self) -> Option<usize> {
        let position = match self.0.map(|node| (node.is_atom(), node.kind())) {
            [(_, Kind::Container), (true, _), (true, _)] => 0,
            [(true, _), (true, _), (_, Kind::Container)] => 2,
            _ => return None,
        };
        let is_query = matches!(
            self.0,
            [Node::I, Node::DO_NOT_BELIEVE | Node::REMOVE, _] | [_, Node::IS, Node::OPTIONAL]
        );
        (!is_query).then_some(position)
    }
}
