//! Matching at any depth.

use super::matcher::{Flow, Search, Stop, Then};
use super::siblings::Taken;
use super::visits::{Descent, Outcome};
use super::{ContextPattern, Pattern, Siblings, Value};
use crate::base::limits::with_stack;
use crate::base::term::place::{Step, on_child, on_itself, through_child};
use crate::base::term::{Id, Order, Terms};

/// Up to this weight an element is simply searched again.
const LIGHT: usize = 1 << 10;

/// An element of no more levels than this is not worth remembering.
const SHALLOW: usize = 3;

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
        let is_plain = context.surroundings == Value::Any && self.memory.trail.is_none();
        let is_joined =
            context.site.strings.iter().any(|&var| self.memory.bindings[var] != Id::NONE);
        let element = root.is_element().then(|| self.terms.element(root));
        let (weight, depth) = element.map_or((0, 0), |it| (it.weight, it.depth));
        let attempt = |search: &mut Self, host: u32, then: Then<'_, 'a>| {
            search.context_at(context, Id(host), &mut |search, _| then(search))
        };
        let hosts = |terms: &Terms| hosts(terms, root, context.name());
        if is_plain
            && is_joined
            && weight > LIGHT
            && let Some(narrowed) = self.narrow(&context.site, root, hosts, &attempt)?
        {
            return narrowed.items().iter().try_for_each(|&host| attempt(self, host, then));
        }
        let descent = (depth > SHALLOW)
            .then(|| self.memory.visits.descent(&context.site, &self.memory.bindings));
        self.context_once(context, root, None, descent, then).map(drop)
    }

    /// Like [`Self::context_below`], unless that would find nothing new.
    fn context_once(
        &mut self,
        context: &ContextPattern,
        host: Id,
        way: Option<&Way<'_>>,
        descent: Option<Descent>,
        then: Then<'_, 'a>,
    ) -> Result<bool, Stop> {
        let Some(descent) =
            descent.filter(|_| host.is_element() && self.terms.element(host).depth > SHALLOW)
        else {
            return self.context_below(context, host, way, None, then);
        };
        let outcome = match self.memory.visits.outcome(descent, host) {
            Some(known) => known,
            None => {
                let outcome = match with_stack(|| {
                    self.context_below(context, host, way, Some(descent), then)
                }) {
                    Ok(false) => Outcome::Barren,
                    Ok(true) => Outcome::Done,
                    Err(Stop::Enough) => Outcome::Enough,
                    failed => return failed,
                };
                if outcome == Outcome::Barren || self.merges_ways {
                    self.memory.visits.note(descent, host, outcome);
                }
                outcome
            }
        };
        if outcome == Outcome::Enough { Err(Stop::Enough) } else { Ok(outcome == Outcome::Done) }
    }

    /// Tries `host` and all below it, and binds the surroundings. Gives whether anything matched.
    fn context_below(
        &mut self,
        context: &ContextPattern,
        host: Id,
        way: Option<&Way<'_>>,
        descent: Option<Descent>,
        then: Then<'_, 'a>,
    ) -> Result<bool, Stop> {
        self.tick()?;
        let element = host.is_element().then(|| self.terms.element(host));
        let (name, len) = (element.map(|it| it.name), element.map_or(0, |it| it.children.len()));
        let mut has_match = false;
        if context.name().is_none_or(|wanted| name == Some(wanted)) {
            let steps =
                if self.memory.trail.is_some() { steps_to(context, host, way) } else { Vec::new() };
            let way_back = way.filter(|_| context.surroundings != Value::Any);
            self.stepping(&steps, |search| {
                search.context_at(context, host, &mut |search, mut surroundings| {
                    has_match = true;
                    for step in std::iter::successors(way_back, |way| way.above) {
                        let taken = Taken::Run(step.position, step.position + 1);
                        surroundings =
                            context.with_hole(search.terms, step.parent, taken, surroundings);
                    }
                    search.bind(context.surroundings, surroundings, then)
                })
            })?;
        }
        for position in 0..len {
            let child = self.terms.element(host).children[position];
            if child.is_element() || context.name().is_none() {
                let way = Way { parent: host, position, above: way };
                has_match |= self.context_once(context, child, Some(&way), descent, then)?;
            }
        }
        Ok(has_match)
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
                context.with_hole(search.terms, host, taken, Terms::HOLE)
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

impl ContextPattern {
    /// The name of all that it can match, if it is one pattern with a name.
    #[inline]
    fn name(&self) -> Option<Id> {
        match &self.inner.patterns[..] {
            [(only, _)] => only.name(),
            _ => None,
        }
    }

    /// `parent` with `filling` in place of the children that were taken, where the first of them stood.
    fn with_hole(&self, terms: &mut Terms, parent: Id, taken: Taken<'_>, filling: Id) -> Id {
        let is_taken = |position: usize| match taken {
            Taken::These(these) => these.contains(&position),
            Taken::AllBut(left) => left.binary_search(&position).is_err(),
            Taken::Run(start, end) => (start..end).contains(&position),
        };
        let len = terms.element(parent).children.len();
        let first = match taken {
            Taken::Run(start, _) => start,
            _ => (0..len).find(|&at| is_taken(at)).unwrap_or(len),
        };
        terms.with_hole(parent, is_taken, first, filling, self.inner.view)
    }
}
