//! Elements with variables.

use super::Var;
use crate::base::term::{Id, Text, vocab};

/// A string position: a constant, or an S- or N-variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Const(Text),
    Var(Var),
}

/// What may stand among an element's children.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// One text child. As the only child it also matches no children, with the empty string.
    Text(Term),
    Element(Box<ElementPattern>),
    /// An E-variable.
    Children(Var),
    /// An I-variable around some nodes.
    Context(Var, Vec<Node>),
}

/// An element in a head or a body, with its parts in written order.
///
/// `rdf:ID`, `rdf:nodeID` and the bare spellings are already `rdf:about` and `rdf:resource`.
/// Where `xml:lang` or `rdf:datatype` is a constant and so is the text, they are one tagged constant,
/// except in the document view.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ElementPattern {
    pub(crate) name: Term,
    pub(crate) attributes: Vec<(Term, Term)>,
    /// P-variables.
    pub(crate) more_attributes: Vec<Var>,
    pub(crate) children: Vec<Node>,
    /// Whether it is in the document view. A pattern there is open only by its P- and E-variables.
    pub(crate) view: bool,
}

impl Term {
    pub(crate) fn plain(text: &str) -> Self {
        Term::Const(Text::plain(text))
    }

    /// One of the names in [`vocab`].
    pub(crate) fn known(name: Id) -> Self {
        Term::plain(vocab::iri(name))
    }

    pub(crate) fn as_const(&self) -> Option<&Text> {
        match self {
            Term::Const(text) => Some(text),
            Term::Var(_) => None,
        }
    }

    pub(crate) fn as_var(&self) -> Option<Var> {
        match self {
            Term::Const(_) => None,
            Term::Var(var) => Some(*var),
        }
    }

    /// Whether this is the well-known name `known`.
    pub(crate) fn is(&self, known: Id) -> bool {
        self.as_const().is_some_and(|text| text.is(known))
    }
}

impl ElementPattern {
    pub(crate) fn new(name: Term, attributes: Vec<(Term, Term)>, children: Vec<Node>) -> Self {
        Self { name, attributes, more_attributes: Vec::new(), children, view: false }
    }

    /// The value of the attribute that has the well-known name `known`.
    pub(crate) fn attribute(&self, known: Id) -> Option<&Term> {
        self.attributes.iter().find(|(name, _)| name.is(known)).map(|(_, value)| value)
    }
}

impl From<ElementPattern> for Node {
    fn from(element: ElementPattern) -> Self {
        Node::Element(Box::new(element))
    }
}

impl Node {
    pub(crate) fn as_element(&self) -> Option<&ElementPattern> {
        match self {
            Node::Element(element) => Some(element),
            _ => None,
        }
    }

    /// The nodes directly inside this one.
    pub(crate) fn inside(&self) -> &[Node] {
        match self {
            Node::Element(element) => &element.children,
            Node::Context(_, inner) => inner,
            Node::Text(_) | Node::Children(_) => &[],
        }
    }

    /// Whether `test` holds of this node or of one at any depth inside it.
    pub(crate) fn any<'a>(&'a self, test: &mut impl FnMut(&'a Node) -> bool) -> bool {
        test(self) || self.inside().iter().any(|node| node.any(test))
    }

    /// Whether some element of it is in the document view.
    pub(crate) fn is_in_view(&self) -> bool {
        self.any(&mut |node| node.as_element().is_some_and(|it| it.view))
    }

    /// Visits this node and all inside it.
    pub(crate) fn each_node<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        self.any(&mut |node| {
            visit(node);
            false
        });
    }
}

impl ElementPattern {
    /// Whether its children are a sequence, given the `@ordered` names; none if its name is a variable.
    pub(crate) fn is_sequence(&self, ordered: &[crate::base::term::Name]) -> Option<bool> {
        let name = self.name.as_const()?;
        Some(name.is(vocab::RDF_SEQ) || name.is(vocab::RDF_ALT) || ordered.contains(&name.lexical))
    }

    /// Whether it names `xml:lang` or `rdf:datatype`, which may belong to its text.
    pub(crate) fn names_tag(&self) -> bool {
        self.attribute(vocab::XML_LANG).or(self.attribute(vocab::RDF_DATATYPE)).is_some()
    }
}
