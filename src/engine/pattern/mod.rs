//! Templates with their constants interned, ready to match elements or to build them.

mod build;
mod candidates;
mod context;
mod matcher;
mod siblings;
mod visits;

pub(super) use self::matcher::Matcher;
use super::rules::{Anchor, Template};
use crate::base::clause::{self, Node, Term, Var};
use crate::base::term::resources::Selection;
use crate::base::term::{Id, Terms, vocab};

pub(super) struct Resolved {
    root: Pattern,
    variables: usize,
    columns: usize,
    with_element: bool,
    placed: bool,
    /// Each with whether it is an E-variable, whose value may be spelled in another way.
    hints: Vec<(usize, bool)>,
    /// Whether two ways to the same element with the same values must give the same rows.
    merges_ways: bool,
    /// Whether a row has the value of an element, which must then be whole.
    is_anchored: bool,
}

/// Which elements of a loaded document a pattern is tried on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Root,
    /// Those of this name, or with none all.
    Parts(Option<Id>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Const(Id),
    Var(usize),
    /// A variable that nothing reads.
    Any,
}

enum Pattern {
    Text(Value),
    Element(Box<ElementPattern>),
    Children(Value),
    Context(Box<ContextPattern>),
}

struct ElementPattern {
    name: Value,
    attributes: Vec<[Value; 2]>,
    more_attributes: Vec<Value>,
    /// The attribute of the pattern that may be the tag of the element's text.
    tag: Option<Id>,
    children: Siblings,
    view: bool,
    /// See [`Anchor::Element`].
    itself: Value,
}

struct ContextPattern {
    surroundings: Value,
    inner: Siblings,
    site: Site,
}

/// A place in the pattern that may be tried against many elements for each value of its variables.
struct Site {
    number: usize,
    /// The string variables inside it that something reads.
    strings: Vec<usize>,
    /// All such variables.
    vars: Vec<usize>,
    /// Whether it has an I-variable.
    descends: bool,
    /// Whether it is a text among the children of an element in the document view.
    trims: bool,
}

struct Siblings {
    /// In written order.
    patterns: Vec<(Pattern, Site)>,
    /// The patterns that are tried in every way.
    binders: Vec<usize>,
    /// The patterns that give nothing a value, so that one way to place them is enough.
    tests: Vec<usize>,
    /// Whether their names keep the tests and the binders from wanting the same child.
    tests_stand_apart: bool,
    /// The E-variables.
    rests: Vec<Value>,
    /// Whether they are in the document view.
    view: bool,
    /// See [`clause::ElementPattern::takes_runs`].
    takes_runs: bool,
    /// See [`Anchor::Position`].
    position: Value,
}

impl Resolved {
    pub(super) fn new(template: &Template, terms: &mut Terms) -> Self {
        let mut occurrences = vec![0; template.columns];
        template.node.each_var(&mut |var| {
            occurrences.resize(occurrences.len().max(var.index() + 1), 0);
            occurrences[var.index()] += 1;
        });
        let is_read =
            occurrences.iter().enumerate().map(|(var, &count)| var < template.columns || count > 1);
        let mut resolver =
            Resolver { is_read: is_read.collect(), terms, sites: 0, placed: template.placed };
        let leaves_hole = template.node.any(
            &mut |node| matches!(node, Node::Context(var, _) if resolver.is_read[var.index()]),
        );
        let hint =
            |&var: &Var| (var.index(), template.node.any(&mut |it| *it == Node::Children(var)));
        Self {
            root: resolver.pattern(&template.node),
            merges_ways: !template.placed && !leaves_hole,
            is_anchored: template.node.any(&mut |node| {
                node.as_element().is_some_and(|it| Anchor::Element.of(it).is_some())
            }),
            variables: occurrences.len(),
            columns: template.columns,
            with_element: template.with_element,
            placed: template.placed,
            hints: template.hints.iter().map(hint).collect(),
        }
    }

    pub(super) fn reach(&self) -> Reach {
        self.part().map_or(Reach::Root, |part| Reach::Parts(part.name()))
    }

    /// The pattern for the parts of a document, if matching each of them is matching the whole.
    fn part(&self) -> Option<&Pattern> {
        match &self.root {
            Pattern::Element(element) => element.view.then_some(&self.root),
            Pattern::Context(it)
                if it.surroundings == Value::Any && !self.placed && !self.with_element =>
            {
                match &it.inner.patterns[..] {
                    [(only @ Pattern::Element(_), _)] => Some(only),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// What of the data's resources it needs to see, in order to find all its matches.
    pub(super) fn selection(&self, terms: &Terms) -> Selection {
        let Pattern::Element(root) = &self.root else { return Selection::default() };
        let (name, Siblings { patterns, rests, .. }) = (self.root.name(), &root.children);
        let required: Vec<_> =
            patterns.iter().filter_map(|(child, _)| child.as_property()).collect();
        let ignores_others = !rests.is_empty() && rests.iter().all(|&rest| rest == Value::Any);
        let only_required = ignores_others
            && !root.children.takes_runs
            && !self.with_element
            && !self.is_anchored
            && !self.placed
            && name.is_some_and(|name| !terms.is_sequence(name))
            && !required.is_empty()
            && required.len() + rests.len() == patterns.len();
        Selection { name, required, only_required }
    }
}

impl Pattern {
    /// The predicate of every triple whose element it matches, and the object if that is known.
    fn as_property(&self) -> Option<(Id, Option<Id>)> {
        let (Pattern::Element(element), Some(name)) =
            (self, self.name().filter(|&name| name != vocab::RDF_LI))
        else {
            return None;
        };
        let object = match (&element.attributes[..], &element.children.patterns[..]) {
            ([], [(Pattern::Text(Value::Const(text)), _)])
                if element.more_attributes.is_empty() =>
            {
                Some(text.to_literal())
            }
            ([[Value::Const(vocab::RDF_RESOURCE), Value::Const(resource)]], _) => Some(*resource),
            _ => None,
        };
        Some((name, object))
    }

    #[inline]
    fn name(&self) -> Option<Id> {
        match self {
            Pattern::Element(element) => match element.name {
                Value::Const(name) => Some(name),
                _ => None,
            },
            _ => None,
        }
    }
}

struct Resolver<'t> {
    is_read: Vec<bool>,
    terms: &'t mut Terms,
    sites: usize,
    placed: bool,
}

impl Resolver<'_> {
    fn var(&self, var: Var) -> Value {
        if self.is_read[var.index()] { Value::Var(var.index()) } else { Value::Any }
    }

    fn value(&mut self, term: &Term) -> Value {
        match term {
            Term::Const(text) => Value::Const(self.terms.intern_text(text)),
            Term::Var(var) => self.var(*var),
        }
    }

    /// A name is a bare string.
    fn bare(&mut self, term: &Term) -> Value {
        match term {
            Term::Const(text) => Value::Const(self.terms.intern(&text.lexical)),
            Term::Var(var) => self.var(*var),
        }
    }

    fn pattern(&mut self, node: &Node) -> Pattern {
        match node {
            Node::Text(term) => Pattern::Text(self.value(term)),
            Node::Children(var) => Pattern::Children(self.var(*var)),
            Node::Element(element) => Pattern::Element(Box::new(self.element(element))),
            Node::Context(var, inner) => {
                let surroundings = self.var(*var);
                let inner = self.siblings(inner, surroundings != Value::Any, node.is_in_view());
                Pattern::Context(Box::new(ContextPattern {
                    surroundings,
                    inner,
                    site: self.site(node, false),
                }))
            }
        }
    }

    fn element(&mut self, element: &clause::ElementPattern) -> ElementPattern {
        let attribute = |(name, value): &(Term, Term)| match value.as_const() {
            Some(language)
                if name.is(vocab::XML_LANG)
                    && !element.view
                    && clause::flat::text_of(element).is_some() =>
            {
                [
                    self.bare(name),
                    Value::Const(self.terms.intern(&language.lexical.to_ascii_lowercase())),
                ]
            }
            _ => [self.bare(name), self.value(value)],
        };
        let attributes = element.attributes.iter().filter(|it| !Anchor::is_name(&it.0));
        let attributes = attributes.map(attribute).collect();
        let [itself, position] = [Anchor::Element, Anchor::Position]
            .map(|anchor| anchor.of(element).map_or(Value::Any, |var| self.var(var)));
        ElementPattern {
            attributes,
            itself,
            name: self.bare(&element.name),
            more_attributes: element.more_attributes.iter().map(|&var| self.var(var)).collect(),
            tag: [vocab::RDF_DATATYPE, vocab::XML_LANG]
                .into_iter()
                .find(|&tag| element.attribute(tag).is_some()),
            children: Siblings {
                takes_runs: element.takes_runs(),
                position,
                ..self.siblings(&element.children, false, element.view)
            },
            view: element.view,
        }
    }

    /// If `leave_hole`, it matters which children the patterns take, even where they bind nothing.
    fn siblings(&mut self, nodes: &[Node], leave_hole: bool, view: bool) -> Siblings {
        let (mut patterns, mut binders, mut tests, mut rests) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (position, node) in nodes.iter().enumerate() {
            let mut binds = leave_hole;
            node.each_var(&mut |var| binds |= self.is_read[var.index()]);
            match node {
                Node::Children(var) => {
                    self.is_read[var.index()] = binds;
                    rests.push(self.var(*var));
                }
                _ if binds || self.placed => binders.push(position),
                _ => tests.push(position),
            }
            patterns.push((self.pattern(node), self.site(node, view)));
        }
        // The last pattern can skip what it has seen. Places go by the written order.
        if !self.placed {
            binders.sort_by_key(|&position| patterns[position].1.descends);
        }
        // Which children the tests take shows in what the E-variables get.
        if rests.iter().any(|&rest| rest != Value::Any) {
            tests.append(&mut binders);
            std::mem::swap(&mut tests, &mut binders);
        }
        let name = |position: &usize| patterns[*position].0.name();
        let apart = |test| {
            binders.iter().all(|binder| name(test).zip(name(binder)).is_some_and(|(a, b)| a != b))
        };
        let tests_stand_apart = tests.iter().all(apart);
        Siblings {
            patterns,
            binders,
            tests,
            tests_stand_apart,
            rests,
            view,
            takes_runs: false,
            position: Value::Any,
        }
    }

    fn site(&mut self, node: &Node, view: bool) -> Site {
        let mut strings = Vec::new();
        let mut add = |term: &Term| {
            strings.extend(term.as_var().map(Var::index).filter(|&var| self.is_read[var]))
        };
        node.each_node(&mut |node| match node {
            Node::Text(term) => add(term),
            Node::Element(element) => {
                add(&element.name);
                element
                    .attributes
                    .iter()
                    .flat_map(|(name, value)| [name, value])
                    .for_each(&mut add);
            }
            _ => {}
        });
        self.sites += 1;
        Site {
            number: self.sites,
            strings,
            vars: node
                .vars()
                .into_iter()
                .map(Var::index)
                .filter(|&var| self.is_read[var])
                .collect(),
            descends: node.any(&mut |node| matches!(node, Node::Context(..))),
            trims: view && matches!(node, Node::Text(_)),
        }
    }
}
