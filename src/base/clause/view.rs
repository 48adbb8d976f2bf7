//! What `in`, `rewrite` and `@document` are lowered to.
//!
//! ```text
//! in "de.xml" { <a/> }       xdd:stated--in($S:source, <a/>), source:named($S:source, "de.xml")
//!
//! rewrite { <b/> => <i/> . }
//!                            xdd:document--at($S:_, $S:number, "xml", $E:document),
//!                            $E:new = rewrite $E:document {
//!                              $E:rule = list <xdd:With> <i/> </> { xdd:visited--now(<b/>) } }
//! ```

use super::{
    Aggregate, Atom, Clause, ElementPattern, Function, Goal, Head, Helper, Item, Node, Term,
};

/// A private relation whose rows no clause gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Given {
    /// A source, and an element that it states.
    Stated,
    /// For each document its source, its number, `xml` or `table`, and its root.
    Document,
    /// Inside a rewrite, the element whose turn it is.
    Visited,
}

impl Given {
    /// Stored programs hold it.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Stated => "stated--in",
            Self::Document => "document--at",
            Self::Visited => "visited--now",
        }
    }

    /// What a row of [`Self::Document`] calls the kind of its document.
    pub(crate) const fn format(is_table: bool) -> &'static str {
        if is_table { "table" } else { "xml" }
    }
}

impl Helper {
    pub(crate) fn given(&self) -> Option<Given> {
        let given = match &self.arguments[..] {
            [Node::Text(_), Node::Element(_) | Node::Context(..)] => Given::Stated,
            [Node::Text(_), Node::Text(_), Node::Text(_), Node::Children(_)] => Given::Document,
            [Node::Element(_) | Node::Context(..)] => Given::Visited,
            _ => return None,
        };
        (*self.name == *given.name()).then_some(given)
    }
}

impl Atom {
    /// The source and the pattern of an element pattern inside `in`.
    pub(crate) fn stated(&self) -> Option<(&Term, &Node)> {
        match self {
            Atom::Helper(it) if let [Node::Text(source), pattern] = &it.arguments[..] => {
                (it.given() == Some(Given::Stated)).then_some((source, pattern))
            }
            _ => None,
        }
    }
}

/// One rule of a rewrite, taken apart.
pub(crate) struct Replacement<'a> {
    pub(crate) list: &'a Aggregate,
    pub(crate) pattern: &'a Node,
    /// What takes the place of a match.
    #[cfg_attr(not(feature = "compiler"), expect(dead_code))]
    pub(crate) with: &'a [Node],
}

impl Item {
    /// The rule that this item of a rewrite is.
    pub(crate) fn replacement(&self) -> Option<Replacement<'_>> {
        let Goal::Aggregate(list) = &self.goal else { return None };
        match (&list.function, &list.body.first()?.goal) {
            (
                Function::Collect { member: Node::Element(holder), .. },
                Goal::Atom(Atom::Helper(it)),
            ) if it.given() == Some(Given::Visited) => {
                Some(Replacement { list, pattern: &it.arguments[0], with: &holder.children })
            }
            _ => None,
        }
    }

    pub(crate) fn is_rewrite(&self) -> bool {
        matches!(&self.goal, Goal::Aggregate(it) if matches!(it.function, Function::Rewrite { .. }))
    }
}

impl Clause {
    /// The elements of its head and of its atoms, and those that its blocks collect.
    pub(crate) fn nodes(&self) -> Vec<&Node> {
        let mut nodes = self.constructors();
        if let Head::Answer { element, .. } = &self.head {
            nodes.push(element);
        }
        nodes.extend(self.all_atoms().flat_map(Atom::nodes));
        nodes
    }

    /// Whether it is in the document view, as every rewrite is.
    pub(crate) fn is_in_view(&self) -> bool {
        self.nodes().into_iter().any(Node::is_in_view)
            || self.items().iter().any(|it| it.0.is_rewrite())
    }
}

impl ElementPattern {
    /// Whether it is in the view with several E-variables, which then take runs of children in written order.
    pub(crate) fn takes_runs(&self) -> bool {
        self.view && self.children.iter().filter(|it| matches!(it, Node::Children(_))).count() > 1
    }
}
