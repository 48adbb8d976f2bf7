//! Every specialization that makes a pattern equal to something ground.

use std::borrow::Cow;

use super::bindings::{Binding, Bindings, distinct};

use super::ground::Fact;
use super::parent::{Parent, parts};
use crate::base::clause::{
    Atom, ElementPattern, Kind, Node, Object, Term, Var, VarSet, Variable, names_resource,
};
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit, with_stack};
use crate::base::term::place::{Step, on_child, on_itself, through_child};
use crate::base::term::{Attribute, Id, Order, Tag, Terms, vocab};

/// Each method takes a specialization and gives all its extensions that match.
pub(crate) struct Matcher<'m> {
    pub(crate) variables: &'m [Variable],
    /// Anonymous variables, whose values are never built.
    pub(crate) ignored: &'m VarSet,
    pub(crate) terms: &'m mut Terms,
    pub(crate) budget: &'m Budget,
    /// Whether the pattern is a head, so that the values are a caller's.
    pub(crate) asks: bool,
    /// For each element of the atom, the number under which its place is kept, if it is.
    pub(crate) places: &'m [Option<usize>],
}

/// A specialization, and the positions of the children or attributes that it accounts for.
type Taking = (Bindings, Vec<usize>);

/// A specialization, and the I-value around the place where it matched.
type Placing = (Bindings, Id);

impl Matcher<'_> {
    pub(crate) fn bind(&mut self, var: Var, value: Binding, given: &Bindings) -> Option<Bindings> {
        let mut value = Binding { asked: self.asks, ..value };
        if let Some(old) = given.get(var) {
            value = old.unite(value, self.variables[var.index()].kind, self.terms)?;
        }
        let mut bindings = given.clone();
        if !self.ignored.contains(&var) {
            bindings.set(var, value);
        }
        Some(bindings)
    }

    pub(crate) fn term(
        &mut self,
        term: &Term,
        value: Binding,
        given: &Bindings,
    ) -> Option<Bindings> {
        match term {
            Term::Var(var) => self.bind(*var, value, given),
            Term::Const(text) => {
                let constant = Binding::exact(self.terms.intern_text(text));
                constant.unite(value, Kind::S, self.terms).map(|_| given.clone())
            }
        }
    }

    /// A name or a resource, where a term stands for its bare string.
    fn bare_term(&mut self, term: &Term, value: Id, given: &Bindings) -> Option<Bindings> {
        let value = Binding::bare(value, self.terms);
        self.term(term, value, given)
    }

    pub(crate) fn atom(
        &mut self,
        atom: &Atom,
        fact: &Fact,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        match (atom, fact) {
            (Atom::Element(node), &Fact::Element(element)) => self.root(node, element, 0, given),
            (Atom::Element(node), &Fact::Document(_, number, root)) => {
                self.document(node, (number, root), 0, given)
            }
            (Atom::Helper(_), &Fact::Document(Some(name), number, root))
                if let Some((source, node)) = atom.stated() =>
            {
                let found = self.term(source, Binding::exact(name), given);
                found.map_or(Ok(Vec::new()), |it| self.document(node, (number, root), 1, &it))
            }
            (Atom::Quad(graph, pattern, among), &Fact::Quad(name, triple, seen))
                if *among == seen =>
            {
                let is_shown =
                    triple[1] != vocab::IS_GRAPH || pattern.predicate.as_const().is_some();
                let found = self.bare_term(graph, name, given).filter(|_| is_shown);
                found.map_or(Ok(Vec::new()), |it| {
                    self.atom(&Atom::Triple(pattern.clone()), &Fact::Triple(triple), &it)
                })
            }
            (Atom::Triple(triple), &Fact::Triple([subject, predicate, object])) => {
                let found = self.bare_term(&triple.predicate, predicate, given);
                let found = found.and_then(|it| self.bare_term(&triple.subject, subject, &it));
                Ok(Vec::from_iter(found.and_then(|it| self.object(&triple.object, object, &it))))
            }
            (Atom::Helper(helper), Fact::Helper(name, row))
                if helper.name == *name && helper.arguments.len() == row.len() =>
            {
                let mut found = vec![given.clone()];
                for (at, (argument, &value)) in helper.arguments.iter().zip(row).enumerate() {
                    found = self.extend(found, |this, it| this.root(argument, value, at, &it))?;
                }
                Ok(found)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Like [`Self::root`], in a loaded document whose root has this number.
    fn document(
        &mut self,
        node: &Node,
        (first, root): (u32, Id),
        position: usize,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        if !node.as_element().is_some_and(|it| it.view) {
            return self.root(node, root, position, given);
        }
        let mut all = Vec::new();
        for (number, part) in (first..).zip(parts(root, self.terms)) {
            let found = self.node(node, part, given)?;
            all.extend(
                self.placed(found, position, |terms, trail| terms.place_in_data(number, trail)),
            );
        }
        Ok(distinct(all))
    }

    /// Like [`Self::node`], for the part of an atom at this position.
    fn root(
        &mut self,
        node: &Node,
        value: Id,
        position: usize,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let found = self.node(node, value, given)?;
        Ok(self.placed(found, position, |terms, trail| terms.place(value, trail)))
    }

    /// Ends the trail of each match, and keeps its place if that is wanted.
    fn placed(
        &mut self,
        mut found: Vec<Bindings>,
        position: usize,
        place: impl Fn(&mut Terms, &[Step]) -> Id,
    ) -> Vec<Bindings> {
        for bindings in &mut found {
            let trail = std::mem::take(&mut bindings.trail);
            let number = self.places.get(position).copied().flatten();
            bindings.places.extend(number.map(|number| (number, place(self.terms, &trail))));
        }
        distinct(found)
    }

    /// `given` with one more step on its trail, if places are kept.
    fn stepped<'b>(&self, given: &'b Bindings, step: Option<Step>) -> Cow<'b, Bindings> {
        let mut bindings = Cow::Borrowed(given);
        if self.places.iter().any(Option::is_some) {
            bindings.to_mut().trail.extend(step);
        }
        bindings
    }

    fn object(&mut self, object: &Object, value: Id, given: &Bindings) -> Option<Bindings> {
        match object {
            Object::Resource(term) if value.is_text() => self.bare_term(term, value, given),
            Object::Literal(term) if value.is_literal() => {
                self.term(term, Binding::exact(value.to_text()), given)
            }
            Object::Any(var) => self.bind(*var, Binding::exact(value), given),
            _ => None,
        }
    }

    /// Replaces each way to match by all the ways in which it goes on.
    pub(crate) fn extend<A, B: Clone + Eq + std::hash::Hash>(
        &mut self,
        ways: Vec<A>,
        mut go_on: impl FnMut(&mut Self, A) -> Result<Vec<B>>,
    ) -> Result<Vec<B>> {
        let mut all = Vec::new();
        for way in ways {
            all.extend(go_on(self, way)?);
            self.budget.limits.check(Limit::Splits, all.len().saturating_sub(1))?;
            self.budget.check_time()?;
        }
        Ok(distinct(all))
    }

    /// One child, or the whole value of a lone variable.
    pub(crate) fn node(
        &mut self,
        node: &Node,
        value: Id,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        match node {
            Node::Text(term) if value.is_text() => {
                Ok(Vec::from_iter(self.term(term, Binding::exact(value), given)))
            }
            Node::Children(var) => {
                Ok(Vec::from_iter(self.bind(*var, Binding::exact(value), given)))
            }
            Node::Element(pattern) if value.is_element() => {
                with_stack(|| self.element(pattern, value, given))
            }
            Node::Context(var, inner) => with_stack(|| self.context(*var, inner, value, given)),
            _ => Ok(Vec::new()),
        }
    }

    fn element(
        &mut self,
        pattern: &ElementPattern,
        id: Id,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let Some(named) = self.bare_term(&pattern.name, self.terms.element(id).name, given) else {
            return Ok(Vec::new());
        };
        let id = if pattern.view { self.terms.as_written(id) } else { id };
        let id = if pattern.takes_runs() { self.terms.as_listed(id) } else { id };
        let id = self.with_named_tag(pattern, id);
        let (attributes, parent) = (
            self.terms.shown_attributes(&self.terms.element(id)).into_owned(),
            Parent::of(id, pattern.view, self.terms),
        );
        let found = self.attributes(pattern, (Some(id), &attributes), &named)?;
        self.extend(found, |this, it| match (&pattern.children[..], &parent.children[..]) {
            ([only @ Node::Text(_)], _) if pattern.view => {
                let text = this.terms.inner_text(id);
                this.node(only, text, &it)
            }
            ([only @ Node::Text(_)], []) => this.node(only, vocab::EMPTY, &it),
            ([only @ Node::Text(_)], &[child]) => this.node(only, child, &it),
            (nodes, children) if parent.is_sequence || pattern.takes_runs() => {
                let runs = this.in_order(nodes, &parent, 0, &it)?.into_iter();
                Ok(runs.filter(|(_, end)| *end == children.len()).map(|(it, _)| it).collect())
            }
            (nodes, _) => Ok(this
                .in_any_order(nodes, &parent, false, &it)?
                .into_iter()
                .map(|(it, _)| it)
                .collect()),
        })
    }

    /// The element with the tag of its text as an attribute, if the pattern names that.
    fn with_named_tag(&mut self, pattern: &ElementPattern, id: Id) -> Id {
        let element = self.terms.element(id);
        let tag = match element.text().map(|text| (text, self.terms.tag(text))) {
            Some((text, Tag::Language(language))) => Some((text, [vocab::XML_LANG, language])),
            Some((text, Tag::Datatype(datatype))) => Some((text, [vocab::RDF_DATATYPE, datatype])),
            Some((text, Tag::Plain)) => {
                let plain =
                    [[vocab::RDF_DATATYPE, vocab::XSD_STRING], [vocab::XML_LANG, vocab::EMPTY]];
                let is_named = |&[name, value]: &Attribute| {
                    element.attribute(name).is_none()
                        && pattern.attribute(name).is_some_and(|term| term.is(value))
                };
                plain.into_iter().find(is_named).map(|attribute| (text, attribute))
            }
            None => None,
        };
        let Some((text, attribute)) = tag.filter(|(_, it)| pattern.attribute(it[0]).is_some())
        else {
            return id;
        };
        let (name, attributes) = (element.name, [element.attributes, &[attribute]].concat());
        let bare = Some(self.terms.bare(text)).filter(|&it| it != vocab::EMPTY);
        self.terms.store_element(name, &attributes, bare.as_slice(), true)
    }

    /// `owner` is the element that has them, if there is one.
    pub(crate) fn attributes(
        &mut self,
        pattern: &ElementPattern,
        (owner, attributes): (Option<Id>, &[Attribute]),
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let mut ways = vec![(given.clone(), Vec::new())];
        for (name, value) in &pattern.attributes {
            ways = self.take_one(ways, attributes.len(), |this, at, it| {
                let [key, mut text] = attributes[at];
                if let Term::Const(wanted) = value
                    && pattern.view
                    && name.is(vocab::XML_LANG)
                {
                    let wanted = this.terms.intern_text(wanted);
                    text = if this.terms.is_same_language(wanted, text) { wanted } else { text };
                }
                let text = Binding::exact(text).bared_if(names_resource(name), this.terms);
                let named = this.bare_term(name, key, it);
                Ok(Vec::from_iter(named.and_then(|it| this.term(value, text, &it))))
            })?;
        }
        let value = |terms: &mut Terms, share: &[usize]| {
            let share: Vec<_> = share.iter().map(|&at| attributes[at]).collect();
            match owner.filter(|_| pattern.view) {
                Some(owner) => terms.copied_attributes(owner, &share),
                None => terms.attributes_value(&share),
            }
        };
        let found = self.extend(ways, |this, way| {
            this.share_out(&pattern.more_attributes, attributes.len(), false, way, &value)
        })?;
        Ok(found.into_iter().map(|(it, _)| it).collect())
    }

    /// Each pattern takes a different child, and the E-variables share out the rest. If
    /// `leaves_some`, not all of the rest has to go.
    fn in_any_order(
        &mut self,
        nodes: &[Node],
        parent: &Parent,
        leaves_some: bool,
        given: &Bindings,
    ) -> Result<Vec<Taking>> {
        let children = &parent.children;
        let mut ways = vec![(given.clone(), Vec::new())];
        let mut sharers = Vec::new();
        for node in nodes {
            match node {
                Node::Children(var) => sharers.push(*var),
                _ => {
                    ways = self.take_one(ways, children.len(), |this, at, it| {
                        this.child(node, parent, at, it)
                    })?;
                }
            }
        }
        let value = |terms: &mut Terms, share: &[usize]| parent.value(share.iter().copied(), terms);
        self.extend(ways, |this, way| {
            this.share_out(&sharers, children.len(), leaves_some, way, &value)
        })
    }

    /// Puts a pattern on the child at a position.
    fn child(
        &mut self,
        node: &Node,
        parent: &Parent,
        at: usize,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let child = match (node, parent.children[at]) {
            (Node::Text(_), text) if parent.view && text.is_text() => {
                self.terms.text_child(parent.id, parent.positions[at])
            }
            (_, child) => Some(child),
        };
        child.map_or(Ok(Vec::new()), |child| {
            self.node(node, child, &self.stepped(given, Some(on_child(parent.id, at))))
        })
    }

    /// Each way takes one more of `count` things, any that `fits`.
    pub(crate) fn take_one(
        &mut self,
        ways: Vec<Taking>,
        count: usize,
        mut fits: impl FnMut(&mut Self, usize, &Bindings) -> Result<Vec<Bindings>>,
    ) -> Result<Vec<Taking>> {
        self.extend(ways, |this, (given, taken)| {
            let mut found = Vec::new();
            for at in 0..count {
                let Err(place) = taken.binary_search(&at) else { continue };
                for bindings in fits(this, at, &given)? {
                    found.push((bindings, [&taken[..place], &[at], &taken[place..]].concat()));
                }
            }
            Ok(found)
        })
    }

    /// Gives what is not taken to the `sharers`, in every possible way.
    pub(crate) fn share_out(
        &mut self,
        sharers: &[Var],
        count: usize,
        leaves_some: bool,
        (given, taken): Taking,
        value: &dyn Fn(&mut Terms, &[usize]) -> Id,
    ) -> Result<Vec<Taking>> {
        match sharers {
            [] if leaves_some || taken.len() == count => return Ok(vec![(given, taken)]),
            [] => return Ok(Vec::new()),
            [only] if !leaves_some && self.ignored.contains(only) => {
                return Ok(vec![(given, taken)]);
            }
            _ => {}
        }
        let rest: Vec<usize> = (0..count).filter(|at| taken.binary_search(at).is_err()).collect();
        let bins = sharers.len() + usize::from(leaves_some);
        let splits = bins.saturating_pow(u32::try_from(rest.len()).unwrap_or(u32::MAX));
        self.budget.limits.check(Limit::Splits, splits)?;
        // The digits of a split, in base `bins`, say where each of the rest goes.
        self.extend((0..splits).collect(), |this, mut split| {
            let mut shares = vec![Vec::new(); bins];
            for &at in &rest {
                shares[split % bins].push(at);
                split /= bins;
            }
            let found = sharers.iter().zip(&shares).try_fold(given.clone(), |it, (&var, share)| {
                let value = Binding::exact(value(this.terms, share));
                this.bind(var, value, &it)
            });
            let mut taken = [&taken[..], &shares[..sharers.len()].concat()].concat();
            taken.sort_unstable();
            Ok(Vec::from_iter(found.map(|it| (it, taken))))
        })
    }

    /// The patterns match a run of children from `start`. Gives where each run ends.
    fn in_order(
        &mut self,
        nodes: &[Node],
        parent: &Parent,
        start: usize,
        given: &Bindings,
    ) -> Result<Vec<(Bindings, usize)>> {
        let children = &parent.children;
        let mut ways = vec![(given.clone(), start)];
        for node in nodes {
            ways = self.extend(ways, |this, (it, at)| match (node, children.get(at)) {
                (Node::Children(var), _) if this.ignored.contains(var) => {
                    Ok((at..=children.len()).map(|end| (it.clone(), end)).collect())
                }
                (Node::Children(var), _) => Ok((at..=children.len())
                    .filter_map(|end| {
                        let run = match parent.view {
                            true => this.terms.run_of_children(parent.id, at..end),
                            false => parent.value(at..end, this.terms),
                        };
                        Some((this.bind(*var, Binding::exact(run), &it)?, end))
                    })
                    .collect()),
                (_, Some(_)) => Ok(this
                    .child(node, parent, at, &it)?
                    .into_iter()
                    .map(|it| (it, at + 1))
                    .collect()),
                (_, None) => Ok(Vec::new()),
            })?;
        }
        Ok(ways)
    }

    fn context(
        &mut self,
        var: Var,
        inner: &[Node],
        id: Id,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let mut placings = Vec::new();
        if let [only] = inner {
            let itself = match only {
                Node::Children(_) => {
                    let value = self.terms.children_value(&[id], Order::None);
                    self.node(only, value, given)?
                }
                _ => self.node(only, id, &self.stepped(given, Some(on_itself(id))))?,
            };
            placings.extend(itself.into_iter().map(|it| (it, Terms::HOLE)));
        }
        if id.is_element() {
            placings.extend(self.inside(inner, id, !self.ignored.contains(&var), given)?);
        }
        let bound =
            placings.iter().filter_map(|(it, around)| self.bind(var, Binding::exact(*around), it));
        Ok(distinct(bound.collect()))
    }

    /// The patterns match siblings at some depth in an element.
    fn inside(
        &mut self,
        inner: &[Node],
        id: Id,
        builds: bool,
        given: &Bindings,
    ) -> Result<Vec<Placing>> {
        let parent = Parent::of(id, inner.iter().any(Node::is_in_view), self.terms);
        let children = &parent.children;
        // Each with the children that give way, the place of the first, and what stands there.
        let mut found: Vec<(Taking, usize, Id)> = Vec::new();
        if parent.is_sequence {
            for start in 0..=children.len() {
                for (it, end) in self.in_order(inner, &parent, start, given)? {
                    found.push(((it, (start..end).collect()), start, Terms::HOLE));
                }
            }
        } else {
            for (it, taken) in self.in_any_order(inner, &parent, true, given)? {
                let first = taken.first().copied().unwrap_or(children.len());
                found.push(((it, taken), first, Terms::HOLE));
            }
        }
        for (at, &child) in children.iter().enumerate().filter(|(_, child)| child.is_element()) {
            // E-variables stand nowhere.
            let stands = inner.iter().any(|node| !matches!(node, Node::Children(_)));
            let given = self.stepped(given, stands.then(|| through_child(id, at)));
            for (it, around) in with_stack(|| self.inside(inner, child, builds, &given))? {
                found.push(((it, vec![at]), at, around));
            }
        }
        let placings = found.into_iter().map(|((it, taken), first, stand_in)| {
            if !builds {
                return (it, Terms::HOLE);
            }
            (it, parent.with_hole(&taken, first, stand_in, self.terms))
        });
        Ok(distinct(placings.collect()))
    }
}
