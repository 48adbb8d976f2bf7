//! Matching at any depth.

use super::matcher::{Flow, Search, Then};
use super::siblings::Taken;
use super::{ContextPattern, Pattern, Siblings, Value};
use crate::base::limits::with_stack;
use crate::base::term::place::{Step, on_child, on_itself, through_child};
use crate::base::term::{Id, Order, Terms};

/// Up to this weight an element is simply searched again.
const LIGHT: usize = 1 << 10;

/// The way down to an element: its parent, its position there, and the way down to that.
struct Way<'w> {
    parent: Id,
    position: usize,
    above: Option<&'w Way<'w>>,
}

/// Gets the element that holds the hole, or the hole itself, if the surroundings are read.
type ThenHole<'k, 'a> = &'k mut dyn FnMut(&mut Search<'a>, Id) -> Flow;

impl<'a> Search<'a> {
    pub(super) fn context(
        &mut self,
        context: &ContextPattern,
        root: Id,
        then: Then<'_, 'a>,
    ) -> Flow {
        if context.surroundings != Value::Any || self.memory.trail.is_some() {
            return self.context_below(context, root, None, then);
        }
        let name = match &context.inner.patterns[..] {
            [(only, _)] => only.name(),
            _ => None,
        };
        let attempt = |search: &mut Self, host: u32, then: Then<'_, 'a>| {
            search.context_at(context, Id(host), &mut |search, _| then(search))
        };
        let hosts = |terms: &Terms| hosts(terms, root, name);
        if root.is_element()
            && self.terms.element(root).weight > LIGHT
            && let Some(narrowed) = self.narrow(&context.site, root, hosts, &attempt)?
        {
            return narrowed.items().iter().try_for_each(|&host| attempt(self, host, then));
        }
        hosts(self.terms).into_iter().try_for_each(|host| attempt(self, host, then))
    }

    /// Tries `host` and all below it, and binds the surroundings.
    fn context_below(
        &mut self,
        context: &ContextPattern,
        host: Id,
        way: Option<&Way<'_>>,
        then: Then<'_, 'a>,
    ) -> Flow {
        let steps =
            if self.memory.trail.is_some() { steps_to(context, host, way) } else { Vec::new() };
        let way_back = way.filter(|_| context.surroundings != Value::Any);
        self.stepping(&steps, |search| {
            search.context_at(context, host, &mut |search, mut surroundings| {
                for step in std::iter::successors(way_back, |way| way.above) {
                    let taken = Taken::Run(step.position, step.position + 1);
                    surroundings = replace_children(search.terms, step.parent, taken, surroundings);
                }
                search.bind(context.surroundings, surroundings, then)
            })
        })?;
        let len = if host.is_element() { self.terms.element(host).children.len() } else { 0 };
        for position in 0..len {
            let child = self.terms.element(host).children[position];
            let way = Way { parent: host, position, above: way };
            with_stack(|| self.context_below(context, child, Some(&way), then))?;
        }
        Ok(())
    }

    /// A single pattern matches the host itself; several match among its children.
    fn context_at(&mut self, context: &ContextPattern, host: Id, then: ThenHole<'_, 'a>) -> Flow {
        match &context.inner.patterns[..] {
            [(Pattern::Children(var), _)] => {
                let value = self.terms.children_value(&[host], Order::None);
                self.bind(*var, value, &mut |search| then(search, Terms::HOLE))?;
            }
            [(only, _)] => return self.node(only, host, &mut |search| then(search, Terms::HOLE)),
            _ => {}
        }
        if !host.is_element() {
            return Ok(());
        }
        self.tick()?;
        self.children(&context.inner, host, true, &mut |search, taken| {
            let is_read = context.surroundings != Value::Any;
            let holder = if is_read {
                replace_children(search.terms, host, taken, Terms::HOLE)
            } else {
                host
            };
            then(search, holder)
        })
    }
}

/// The steps down to where the inner patterns stand. E-variables stand nowhere.
fn steps_to(context: &ContextPattern, host: Id, way: Option<&Way<'_>>) -> Vec<Step> {
    let Siblings { patterns, rests, .. } = &context.inner;
    if patterns.len() == rests.len() {
        return Vec::new();
    }
    let upwards = std::iter::successors(way, |way| way.above);
    let mut steps: Vec<_> = upwards.map(|way| through_child(way.parent, way.position)).collect();
    match way {
        _ if patterns.len() > 1 => {}
        Some(last) => steps[0] = on_child(last.parent, last.position),
        None => steps.push(on_itself(host)),
    }
    steps.reverse();
    steps
}

/// The ids of `root` and all below it; or only of the elements with this name.
fn hosts(terms: &Terms, root: Id, name: Option<Id>) -> Vec<u32> {
    let (mut found, mut waiting) = (Vec::new(), vec![root]);
    while let Some(id) = waiting.pop() {
        let element = id.is_element().then(|| terms.element(id));
        if name.is_none() || element.map(|element| element.name) == name {
            found.push(id.0);
        }
        if let Some(element) = element.filter(|element| name.is_none() || element.depth > 1) {
            waiting.extend(element.children.iter().rev());
        }
    }
    found
}

/// `parent` with `filling` in place of the children that were taken, where the first of them stood.
fn replace_children(terms: &mut Terms, parent: Id, taken: Taken<'_>, filling: Id) -> Id {
    let element = terms.element(parent);
    let is_taken = |position: &usize| match taken {
        Taken::These(these) => these.contains(position),
        Taken::AllBut(left) => left.binary_search(position).is_err(),
        Taken::Run(start, end) => (start..end).contains(position),
    };
    let all = 0..element.children.len();
    let first = match taken {
        Taken::Run(start, _) => start,
        _ => all.clone().find(is_taken).unwrap_or(all.end),
    };
    let mut children: Vec<_> =
        all.filter(|position| !is_taken(position)).map(|at| element.children[at]).collect();
    children.insert(first, filling);
    let listed = element.listed || terms.is_sequence(element.name);
    if !listed {
        children.sort_unstable();
    }
    let (name, attributes) = (element.name, element.attributes.to_vec());
    terms.store_element(name, &attributes, &children, listed)
}
