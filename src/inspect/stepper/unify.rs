//! Which instances of a clause a subgoal asks for.
//!
//! The specializations found here only say where to look. What a clause then gives is matched
//! against the subgoal like any other unit clause, so asking for too much is harmless. Asking for
//! too little is not: a head is no pattern, since a set drops a repeated child, an empty text
//! vanishes, and `xml:lang` moves onto the text. Wherever that could happen, nothing is asked.
//!
//! The exception is a clause that leans on its caller for values. Its head is read `literally`.

use super::bindings::{Binding, Bindings, distinct};
use super::matching::Matcher;
use super::shape::{Outline, Shape, Shaper};
use crate::base::clause::meet::tags_text;
use crate::base::clause::{
    Atom, ElementPattern, Helper, Node, Object, Term, Triple, Var, VarSet, names_resource,
};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::term::{Id, Order, vocab};

pub(crate) struct Unifier<'u> {
    /// Binds the variables of the head.
    pub(crate) matcher: Matcher<'u>,
    pub(crate) literally: bool,
    /// The variables that only a caller binds.
    pub(crate) open: VarSet,
}

impl Unifier<'_> {
    /// Each instance of `head` that `goal` matches under `known` is an instance of one of these.
    pub(crate) fn unify(
        &mut self,
        head: &Atom,
        goal: &Atom,
        known: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let nothing = Bindings::default();
        let found = match (head, goal) {
            (Atom::Element(head), Atom::Element(goal)) => self.root(head, goal, known, &nothing)?,
            (Atom::Triple(head), Atom::Triple(goal)) => {
                Vec::from_iter(self.triple(head, goal, known))
            }
            (Atom::Helper(head), Atom::Helper(goal)) => self.helper(head, goal, known)?,
            (Atom::Element(Node::Element(head)), Atom::Triple(_)) if !may_have_about(head) => {
                Vec::new()
            }
            // Any part of an element may state the triple.
            (Atom::Element(_), Atom::Triple(_)) => vec![nothing],
            _ => Vec::new(),
        };
        let found = distinct(found);
        let is_covered =
            |it: &Bindings| found.iter().any(|other| other != it && other.is_within(it));
        Ok(found.iter().filter(|it| !is_covered(it)).cloned().collect())
    }

    fn ask(
        &mut self,
        term: &Term,
        value: Option<Binding>,
        bare: bool,
        given: &Bindings,
    ) -> Option<Bindings> {
        let Some(value) = value else { return Some(given.clone()) };
        let value = value.bared_if(bare, self.matcher.terms);
        self.matcher.term(term, value, given)
    }

    fn triple(&mut self, head: &Triple, goal: &Triple, known: &Bindings) -> Option<Bindings> {
        let mut asked = Bindings::default();
        for (head, goal) in [(&head.subject, &goal.subject), (&head.predicate, &goal.predicate)] {
            let value = known.term(goal, self.matcher.terms);
            asked = self.ask(head, value, true, &asked)?;
        }
        let (is_literal, value) = match &goal.object {
            Object::Resource(term) => {
                let value = known.term(term, self.matcher.terms);
                (false, value.map(|it| Binding::exact(self.matcher.terms.bare(it.id))))
            }
            Object::Literal(term) => (true, known.term(term, self.matcher.terms)),
            Object::Any(var) => match known.id(*var).map(|it| self.matcher.terms.bag_key(it)) {
                Some(id) if id.is_object() => (id.is_literal(), Some(Binding::exact(id.to_text()))),
                Some(_) => return None,
                None => return Some(asked),
            },
        };
        match (&head.object, value) {
            (Object::Resource(term), _) if !is_literal => self.ask(term, value, true, &asked),
            (Object::Literal(term), _) if is_literal => self.ask(term, value, false, &asked),
            (Object::Any(var), Some(value)) if !value.bare => {
                let object = if is_literal { value.id.to_literal() } else { value.id };
                self.matcher.bind(*var, Binding::exact(object), &asked)
            }
            (Object::Any(_), _) => Some(asked),
            _ => None,
        }
    }

    fn helper(&mut self, head: &Helper, goal: &Helper, known: &Bindings) -> Result<Vec<Bindings>> {
        if head.name != goal.name || head.arguments.len() != goal.arguments.len() {
            return Ok(Vec::new());
        }
        let mut ways = vec![Bindings::default()];
        // The best value is known only if all are derived.
        let asked = head.arguments.len() - usize::from(head.best().is_some());
        for pair in head.arguments.iter().zip(&goal.arguments).take(asked) {
            ways = self.extend(ways, |this, it| match pair {
                (Node::Text(head), Node::Text(goal)) => {
                    let value = known.term(goal, this.matcher.terms);
                    Ok(Vec::from_iter(this.ask(head, value, false, &it)))
                }
                (Node::Children(head), Node::Children(goal)) => Ok(match known.get(*goal) {
                    Some(value) => Vec::from_iter(this.matcher.bind(*head, value, &it)),
                    None => vec![it],
                }),
                (head, goal) => this.root(head, goal, known, &it),
            })?;
        }
        Ok(ways)
    }

    fn root(
        &mut self,
        head: &Node,
        goal: &Node,
        known: &Bindings,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let mut shaper =
            Shaper { bindings: known, terms: self.matcher.terms, literally: self.literally };
        match &shaper.shapes(std::slice::from_ref(goal))[..] {
            [shape] if shape.is_definite() => self.node(head, shape, given),
            _ => Ok(vec![given.clone()]),
        }
    }

    fn extend<A, B: Clone + Eq + std::hash::Hash>(
        &mut self,
        ways: Vec<A>,
        mut go_on: impl FnMut(&mut Self, A) -> Result<Vec<B>>,
    ) -> Result<Vec<B>> {
        let found: Result<Vec<_>> = ways.into_iter().map(|way| go_on(self, way)).collect();
        self.matcher.extend(found?, |_, ways| Ok(ways))
    }

    /// The head's node gives the one child that `shape` is.
    fn node(&mut self, head: &Node, shape: &Shape, given: &Bindings) -> Result<Vec<Bindings>> {
        with_stack(|| match (head, shape) {
            (Node::Text(term), Shape::Text(text)) => {
                Ok(Vec::from_iter(self.matcher.term(term, *text, given)))
            }
            (Node::Element(head), Shape::Ground(id)) => {
                self.element(head, &Outline::of(*id, self.matcher.terms), given)
            }
            (Node::Element(head), Shape::Element(outline)) => self.element(head, outline, given),
            (Node::Element(_), Shape::Holding(inner)) => {
                for shape in inner.iter().filter(|shape| shape.is_definite()) {
                    if !self.may_hold(head, shape)? {
                        return Ok(Vec::new());
                    }
                }
                Ok(vec![given.clone()])
            }
            (Node::Context(..), Shape::Ground(id)) if self.literally => {
                self.matcher.node(head, *id, given)
            }
            (Node::Context(..) | Node::Children(_), _) => Ok(vec![given.clone()]),
            _ => Ok(Vec::new()),
        })
    }

    fn may_hold(&mut self, head: &Node, shape: &Shape) -> Result<bool> {
        let Node::Element(element) = head else {
            return Ok(!matches!(head, Node::Text(_)) || matches!(shape, Shape::Text(_)));
        };
        if matches!(shape, Shape::Text(_))
            || !self.node(head, shape, &Bindings::default())?.is_empty()
        {
            return Ok(true);
        }
        for child in &element.children {
            if with_stack(|| self.may_hold(child, shape))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn element(
        &mut self,
        head: &ElementPattern,
        goal: &Outline,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let Some(named) = self.ask(&head.name, goal.name.map(Binding::exact), true, given) else {
            return Ok(Vec::new());
        };
        let taken_apart =
            self.literally.then(|| goal.taken_apart(head, self.matcher.terms)).flatten();
        let goal = taken_apart.as_ref().unwrap_or(goal);
        let name = goal.name.or_else(|| Some(named.term(&head.name, self.matcher.terms)?.id));
        let is_sequence = name.is_some_and(|name| self.matcher.terms.is_sequence(name));
        let is_set = !is_sequence && name != Some(vocab::RDF_BAG) && may_have_about(head);
        let may_retag = head.attributes.iter().any(|(name, _)| tags_text(name))
            || goal.attributes.iter().any(|&(name, _)| is_tag(name))
            || (has_unnamed_attributes(head) && !self.literally);
        let may_be_text = !goal.children.iter().any(Shape::is_element)
            && !head.children.iter().any(|node| matches!(node, Node::Element(_)));
        let ways = self.attributes(head, goal, &named)?;
        self.extend(ways, |this, it| match (&head.children[..], &goal.children[..]) {
            ([Node::Text(term)], [Shape::Text(text)]) if may_retag => {
                Ok(Vec::from_iter(this.ask(term, Some(*text), true, &it)))
            }
            _ if may_retag && may_be_text && taken_apart.is_none() => Ok(vec![it]),
            (nodes, shapes) if is_sequence && goal.order == Order::Sequence => {
                this.in_order(nodes, shapes, &it)
            }
            (nodes, _) => this.in_any_order(nodes, goal, is_set, &it),
        })
    }

    fn attributes(
        &mut self,
        head: &ElementPattern,
        goal: &Outline,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let is_open = has_unnamed_attributes(head);
        if let Some(all) = goal.all_attributes(true).filter(|_| is_open && self.literally) {
            return self.matcher.attributes(head, (None, &all), given);
        }
        let mut asked = given.clone();
        let mut named = Vec::new();
        for (name, value) in &head.attributes {
            let Term::Const(constant) = name else { continue };
            let key = self.matcher.terms.intern(&constant.lexical);
            named.push(key);
            let found = match goal.attributes.iter().find(|it| it.0 == key) {
                Some(&(_, wanted)) if self.literally || !is_tag(key) => {
                    self.ask(value, wanted, names_resource(name), &asked)
                }
                _ => (is_tag(key) || goal.has_more).then_some(asked),
            };
            let Some(found) = found else { return Ok(Vec::new()) };
            asked = found;
        }
        let gives_all = goal.attributes.iter().all(|it| is_tag(it.0) || named.contains(&it.0));
        Ok(Vec::from_iter((is_open || gives_all).then_some(asked)))
    }

    /// Whether a head's node gives at most one child, which can be looked into.
    fn is_single(&self, node: &Node, shapes: &[Shape]) -> bool {
        match node {
            Node::Text(_) | Node::Element(_) => true,
            Node::Context(..) => self.literally && shapes.iter().all(|it| it.id(true).is_some()),
            Node::Children(_) => false,
        }
    }

    /// A text of the head may be empty, and then it is no child. As in a pattern, a caller gives the
    /// empty string only to a variable that is alone among its `siblings`.
    fn vanish(&mut self, node: &Node, siblings: &[Node], given: &Bindings) -> Option<Bindings> {
        let Node::Text(term) = node else { return None };
        if siblings.len() > 1 && term.as_var().is_some_and(|var| self.open.contains(&var)) {
            return None;
        }
        self.matcher.term(term, Binding::exact(vocab::EMPTY), given)
    }

    fn in_any_order(
        &mut self,
        nodes: &[Node],
        goal: &Outline,
        is_set: bool,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let shapes = &goal.children;
        let (singles, runs): (Vec<_>, Vec<_>) =
            nodes.iter().partition(|it| self.is_single(it, shapes));
        let mut ways = vec![(given.clone(), Vec::new())];
        for node in singles {
            let may_repeat = is_set && matches!(node, Node::Element(_));
            let may_go_unseen = shapes.iter().any(|shape| absorbs(shape, node));
            ways = self.extend(ways, |this, (it, taken): (Bindings, Vec<usize>)| {
                let unseen =
                    if may_go_unseen { Some(it.clone()) } else { this.vanish(node, nodes, &it) };
                let mut found = Vec::from_iter(unseen.map(|it| (it, taken.clone())));
                for (at, shape) in shapes.iter().enumerate().filter(|(_, it)| it.is_definite()) {
                    let mut taken = taken.clone();
                    match taken.binary_search(&at) {
                        Ok(_) if may_repeat => {}
                        Ok(_) => continue,
                        Err(place) => taken.insert(place, at),
                    }
                    found.extend(
                        this.node(node, shape, &it)?.into_iter().map(|it| (it, taken.clone())),
                    );
                }
                Ok(found)
            })?;
        }
        let definite = shapes.iter().filter(|it| it.is_definite()).count();
        ways.retain(|(_, taken)| !runs.is_empty() || taken.len() == definite);
        let sharers: Option<Vec<Var>> = runs.into_iter().map(children_variable).collect();
        let children: Option<Vec<Id>> = shapes.iter().map(|it| it.id(self.literally)).collect();
        let is_sure = |sharers: &Vec<Var>| self.literally || (sharers.len() == 1 && !is_set);
        if let Some((sharers, children)) = sharers.filter(is_sure).zip(children) {
            let order = if goal.order == Order::Listed { Order::Listed } else { Order::None };
            ways = self.matcher.extend(ways, |matcher, way| {
                matcher.share_out(&sharers, children.len(), false, way, &|terms, share| {
                    terms.children_value(
                        &share.iter().map(|&at| children[at]).collect::<Vec<_>>(),
                        order,
                    )
                })
            })?;
        }
        Ok(ways.into_iter().map(|(it, _)| it).collect())
    }

    /// Each way has accounted for the shapes before a position. It stays at an indefinite shape
    /// for as long as that may take more.
    fn in_order(
        &mut self,
        nodes: &[Node],
        shapes: &[Shape],
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let mut ways = vec![(given.clone(), 0)];
        for node in nodes {
            ways = self.extend(ways, |this, (it, from): (Bindings, usize)| {
                if !this.is_single(node, shapes) {
                    return Ok((from..=shapes.len())
                        .filter_map(|end| Some((this.run(node, shapes, from..end, &it)?, end)))
                        .collect());
                }
                let mut found = Vec::from_iter(this.vanish(node, nodes, &it).map(|it| (it, from)));
                for (at, shape) in shapes.iter().enumerate().skip(from) {
                    if shape.is_definite() {
                        found.extend(
                            this.node(node, shape, &it)?.into_iter().map(|it| (it, at + 1)),
                        );
                        break;
                    }
                    found.extend(absorbs(shape, node).then(|| (it.clone(), at)));
                }
                Ok(found)
            })?;
        }
        ways.retain(|&(_, at)| !shapes[at..].iter().any(Shape::is_definite));
        Ok(ways.into_iter().map(|(it, _)| it).collect())
    }

    /// The node gives the children in `range`, and perhaps some of an indefinite shape that follows.
    fn run(
        &mut self,
        node: &Node,
        shapes: &[Shape],
        range: std::ops::Range<usize>,
        given: &Bindings,
    ) -> Option<Bindings> {
        let has_end = shapes.get(range.end).is_none_or(Shape::is_definite);
        let children: Option<Vec<Id>> =
            shapes[range].iter().map(|it| it.id(self.literally)).collect();
        let Some((var, children)) = children_variable(node).zip(children).filter(|_| has_end)
        else {
            return Some(given.clone());
        };
        let value = self.matcher.terms.children_value(&children, Order::Sequence);
        self.matcher.bind(var, Binding::exact(value), given)
    }
}

fn children_variable(node: &Node) -> Option<Var> {
    match node {
        Node::Children(var) => Some(*var),
        _ => None,
    }
}

/// Whether an indefinite shape can stand for what a node gives.
fn absorbs(shape: &Shape, node: &Node) -> bool {
    matches!((shape, node), (Shape::AnyChildren, _) | (Shape::AnyText, Node::Text(_)))
}

fn is_tag(attribute: Id) -> bool {
    attribute == vocab::XML_LANG || attribute == vocab::RDF_DATATYPE
}

fn has_unnamed_attributes(head: &ElementPattern) -> bool {
    !head.more_attributes.is_empty()
        || head.attributes.iter().any(|(name, _)| name.as_var().is_some())
}

fn may_have_about(head: &ElementPattern) -> bool {
    head.attribute(vocab::RDF_ABOUT).is_some() || has_unnamed_attributes(head)
}
