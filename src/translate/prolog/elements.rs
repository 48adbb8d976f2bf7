//! Helper elements and answers, as terms `element(Name, Attributes, Children)`.
//!
//! In a fact, attributes and children are sorted, so that one element is one term.

use super::clause::Translator;
use super::term::{Term, call};
use crate::base::clause::{self, ElementPattern, Node};
use crate::base::error::Result;
use crate::base::term::vocab;

/// The variable for an element's children, and the patterns that they have yet to match.
type Content<'n> = (Term, &'n [Node]);

impl Translator<'_, '_> {
    /// The goals that match a body's element pattern against the facts.
    pub(super) fn match_fact(&mut self, pattern: &Node, goals: &mut Vec<Term>) -> Result<()> {
        self.refuse_resource(pattern, "an element pattern with `rdf:about`")?;
        let mut contents = Vec::new();
        let goal = self.child_pattern(pattern, &mut contents, goals)?;
        self.program.called.push(goal.clone());
        self.variables.add_goal(goal, goals);
        self.match_contents(contents, goals)
    }

    /// The term that a child must unify with. What is inside it goes to `contents`.
    pub(super) fn child_pattern<'n>(
        &mut self,
        node: &'n Node,
        contents: &mut Vec<Content<'n>>,
        goals: &mut Vec<Term>,
    ) -> Result<Term> {
        let element = match node {
            Node::Text(text) => return Ok(self.text(text, goals)),
            Node::Children(var) => return self.children(*var, goals),
            Node::Context(var, _) => return Err(self.foreign(*var)),
            Node::Element(element) => element,
        };
        self.refuse_order(element)?;
        if element.names_tag() {
            return Err(self.untranslatable("`xml:lang` or `rdf:datatype` in an element pattern"));
        }
        let name = self.name(&element.name, goals);
        let attributes = self.attributes(element, true, goals)?;
        let children = if element.children.is_empty() {
            Term::List(Vec::new())
        } else {
            let children = self.variables.fresh("Children");
            contents.push((children.clone(), &element.children));
            children
        };
        Ok(call("element", [name, attributes, children]))
    }

    /// Each pattern takes a child, and an E-variable takes the rest.
    pub(super) fn match_contents(
        &mut self,
        mut contents: Vec<Content<'_>>,
        goals: &mut Vec<Term>,
    ) -> Result<()> {
        while let Some((children, patterns)) = contents.pop() {
            if let [Node::Text(text)] = patterns {
                let goal = call("rdd_content", [children, self.text(text, goals)]);
                self.variables.add_goal(goal, goals);
                continue;
            }
            let (mut taken, mut rests) = (Vec::new(), Vec::new());
            for pattern in patterns {
                let term = self.child_pattern(pattern, &mut contents, goals)?;
                if matches!(pattern, Node::Children(_)) { &mut rests } else { &mut taken }
                    .push(term);
            }
            let rest = rests.pop().unwrap_or(Term::List(Vec::new()));
            if !rests.is_empty() {
                return Err(self.untranslatable("an element pattern with several E-variables"));
            }
            self.variables.add_goal(call("rdd_take", [Term::List(taken), children, rest]), goals);
        }
        Ok(())
    }

    /// The head of a rule for a helper element.
    pub(super) fn derive_fact(&mut self, head: &Node, goals: &mut Vec<Term>) -> Result<Term> {
        self.refuse_resource(head, "a head with `rdf:about` outside the graph view")?;
        self.stored(head, goals)
    }

    /// The term for `node` as it stands in a fact.
    pub(super) fn stored(&mut self, node: &Node, goals: &mut Vec<Term>) -> Result<Term> {
        let Node::Element(element) = node else { return self.build(node, goals) };
        self.refuse_orders(element)?;
        let mut parts = self.parts(element, true, goals)?;
        let written = call("element", parts.clone());
        if element.names_tag() {
            parts[1] = self.variables.fresh("Attributes");
        } else if element.children.is_empty() {
            return Ok(written);
        }
        parts[2] = self.variables.fresh("Children");
        goals.push(call("rdd_sorted", [written, call("element", parts.clone())]));
        Ok(call("element", parts))
    }

    /// The term for `node` in written order, with a list in place of each E-variable.
    pub(super) fn build(&mut self, node: &Node, goals: &mut Vec<Term>) -> Result<Term> {
        match node {
            Node::Text(text) => Ok(self.text(text, goals)),
            Node::Children(var) => self.children(*var, goals),
            Node::Context(var, _) => Err(self.foreign(*var)),
            Node::Element(element) => Ok(call("element", self.parts(element, false, goals)?)),
        }
    }

    /// The name, the attributes and the children of an element in a head.
    fn parts(
        &mut self,
        element: &ElementPattern,
        sorted: bool,
        goals: &mut Vec<Term>,
    ) -> Result<[Term; 3]> {
        let name = self.name(&element.name, goals);
        if element.name.as_var().is_some() {
            goals.push(call("rdd_is_name", [name.clone()]));
        }
        let attributes = self.attributes(element, sorted, goals)?;
        let children = element.children.iter().map(|child| self.build(child, goals));
        Ok([name, attributes, Term::List(children.collect::<Result<_>>()?)])
    }

    fn attributes(
        &mut self,
        element: &ElementPattern,
        sorted: bool,
        goals: &mut Vec<Term>,
    ) -> Result<Term> {
        if let Some(&var) = element.more_attributes.first() {
            return Err(self.foreign(var));
        }
        let mut attributes: Vec<_> = element.attributes.iter().collect();
        if sorted {
            attributes.sort_by_key(|(name, _)| name.as_const());
        }
        let pair = |(name, value): &(clause::Term, clause::Term)| {
            if name.as_var().is_some() {
                return Err(self.untranslatable("a variable as the name of an attribute"));
            }
            let value = match name.is(vocab::RDF_ABOUT) || name.is(vocab::RDF_RESOURCE) {
                true => self.name(value, goals),
                false => self.text(value, goals),
            };
            Ok(Term::Pair(Box::new([self.name(name, goals), value])))
        };
        attributes.into_iter().map(pair).collect::<Result<_>>().map(Term::List)
    }

    fn refuse_resource(&self, node: &Node, construct: &str) -> Result<()> {
        match node {
            Node::Element(element) if element.attribute(vocab::RDF_ABOUT).is_some() => {
                Err(self.untranslatable(construct).help("with `@graph .` it stands for triples"))
            }
            _ => Ok(()),
        }
    }

    /// Facts are kept sorted, so they cannot hold children whose order matters.
    fn refuse_order(&self, element: &ElementPattern) -> Result<()> {
        let is_ordered = |name: &crate::base::term::Text| {
            self.program.description.ordered.contains(&name.lexical)
        };
        let name = &element.name;
        if name.is(vocab::RDF_SEQ)
            || name.is(vocab::RDF_ALT)
            || name.as_const().is_some_and(is_ordered)
        {
            return Err(self.untranslatable("a sequence outside an answer"));
        }
        if element.children.len() > 1
            && element.children.iter().any(|it| matches!(it, Node::Text(_)))
        {
            return Err(self.untranslatable("mixed content outside an answer"));
        }
        Ok(())
    }

    pub(super) fn refuse_orders(&self, element: &ElementPattern) -> Result<()> {
        self.refuse_order(element)?;
        element.children.iter().try_for_each(|child| match child {
            Node::Element(inner) => self.refuse_orders(inner),
            _ => Ok(()),
        })
    }
}
