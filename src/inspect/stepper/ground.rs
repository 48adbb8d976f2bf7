//! Ground atoms, and how a specialization makes one of a head.

use super::bindings::Bindings;
use crate::base::clause::{Among, Atom, ElementPattern, Node, Object, Term, Var};
use crate::base::limits::with_stack;
use crate::base::term::trivia::Trivia;
use crate::base::term::{Content, Id, Layout, Name, Terms, vocab};

/// The head of a ground unit clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Element(Id),
    Triple([Id; 3]),
    /// A source and what it states, and which patterns see that.
    Quad(Id, [Id; 3], Among),
    /// A loaded document: its file, the number of its root among all loaded elements, and that root.
    Document(Option<Id>, u32, Id),
    Helper(Name, Vec<Id>),
}

/// Applies a specialization. Each method gives none where the language says "gives nothing", and
/// where a variable has no value. What is absent is left out.
pub(crate) struct Builder<'b> {
    pub(crate) bindings: &'b Bindings,
    pub(crate) terms: &'b mut Terms,
    pub(crate) layout: Layout,
}

impl Builder<'_> {
    pub(crate) fn fact(&mut self, atom: &Atom) -> Option<Fact> {
        match atom {
            Atom::Element(node) => self.root(node).map(Fact::Element),
            Atom::Triple(triple) => {
                let object = match &triple.object {
                    Object::Resource(term) => self.bare(term)?,
                    Object::Literal(term) => self.text(term)?.to_literal(),
                    Object::Any(var) => Some(self.terms.bag_key(self.bindings.id(*var)?))
                        .filter(|id| id.is_object())?,
                };
                Some(Fact::Triple([
                    self.bare(&triple.subject)?,
                    self.name(&triple.predicate)?,
                    object,
                ]))
            }
            Atom::Quad(..) => None,
            Atom::Helper(helper) => {
                let row = helper.arguments.iter().map(|argument| match argument {
                    Node::Text(term) => self.text(term),
                    Node::Children(var) => self.bindings.id(*var),
                    element => self.root(element),
                });
                Some(Fact::Helper(helper.name.clone(), row.collect::<Option<_>>()?))
            }
        }
    }

    /// The one element that a node gives.
    pub(crate) fn root(&mut self, node: &Node) -> Option<Id> {
        match self.content([node])?.children[..] {
            [element] if element.is_element() => Some(element),
            _ => None,
        }
    }

    fn is_absent(&self, var: Var) -> bool {
        self.bindings.id(var) == Some(vocab::ABSENT)
    }

    /// The children of an element or of a context.
    fn inner(&mut self, nodes: &[Node]) -> Option<Content> {
        let is_whole = |node: &&Node| {
            node.as_element().is_none_or(|it| !it.vital().any(|var| self.is_absent(var)))
        };
        let kept: Vec<_> = nodes.iter().filter(is_whole).collect();
        self.content(kept)
    }

    pub(crate) fn content<'n>(
        &mut self,
        nodes: impl IntoIterator<Item = &'n Node>,
    ) -> Option<Content> {
        let mut content = Content::default();
        for node in nodes {
            match node {
                Node::Text(Term::Var(var)) | Node::Children(var) if self.is_absent(*var) => {}
                Node::Text(term) => content.push(self.text(term)?, self.terms),
                Node::Element(element) => {
                    content.push(with_stack(|| self.element(element))?, self.terms)
                }
                Node::Children(var) => content.append(self.bindings.id(*var)?, true, self.terms),
                Node::Context(var, inner) => {
                    let filling = with_stack(|| self.inner(inner))?;
                    let around =
                        if self.is_absent(*var) { Terms::HOLE } else { self.bindings.id(*var)? };
                    self.terms.plug(around, &filling, &mut content);
                }
            }
        }
        Some(content)
    }

    fn element(&mut self, pattern: &ElementPattern) -> Option<Id> {
        let name = self.name(&pattern.name)?;
        let (mut attributes, mut tag) = (Vec::new(), Trivia::NONE);
        for (name, value) in &pattern.attributes {
            if !name.as_var().into_iter().chain(value.as_var()).any(|var| self.is_absent(var)) {
                attributes.push([self.name(name)?, self.text(value)?]);
            }
        }
        let replacing =
            if pattern.view && self.layout != Layout::Fact { attributes.len() } else { 0 };
        for &var in pattern.more_attributes.iter().filter(|&&var| !self.is_absent(var)) {
            let more = self.terms.element(self.bindings.id(var)?);
            let mut copied = self.terms.shown_attributes(&more).into_owned();
            copied.retain(|copy| attributes[..replacing].iter().all(|it| it[0] != copy[0]));
            attributes.extend(copied);
            if pattern.view && tag == Trivia::NONE {
                tag = self.terms.trivia(more.trivia).0;
            }
        }
        let layout = if pattern.view { Layout::Exact } else { self.layout };
        self.inner(&pattern.children)?.into_element(name, &attributes, tag, layout, self.terms)
    }

    fn text(&mut self, term: &Term) -> Option<Id> {
        self.bindings.term(term, self.terms).map(|binding| binding.id)
    }

    fn bare(&mut self, term: &Term) -> Option<Id> {
        self.text(term).filter(|&text| text != vocab::ABSENT).map(|text| self.terms.bare(text))
    }

    fn name(&mut self, term: &Term) -> Option<Id> {
        self.bare(term).filter(|&name| self.terms.is_valid_name(name))
    }
}
