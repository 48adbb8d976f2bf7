//! Matching one pattern against one element, by backtracking.

use std::rc::Rc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::visits::{Continuation, Visits};
use super::{ElementPattern, Pattern, Resolved, Value};
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limit, with_stack};
use crate::base::term::place::Step;
use crate::base::term::{Attribute, Id, Tag, Terms, vocab};

/// Finds the values of a pattern's columns in one element after another.
pub(crate) struct Matcher<'a> {
    pattern: &'a Resolved,
    memory: Memory,
    budget: &'a Budget,
}

#[derive(Default)]
pub(super) struct Memory {
    /// [`Id::NONE`] where a variable has no value yet.
    pub(super) bindings: Vec<Id>,
    /// E-variables, each with the children that it must get.
    pub(super) hints: Vec<(usize, Id)>,
    pub(super) candidates: Candidates,
    /// The steps that the pattern has taken, if its place is wanted.
    pub(super) trail: Option<Vec<Step>>,
    pub(super) visits: Visits,
    pub(super) rows: Vec<Id>,
    /// Whether a match was passed over because the sibling before it was equal.
    pub(super) has_repeats: bool,
    attempts: u32,
}

/// One search. Each function calls its continuation for every way to match, and leaves the bindings
/// as it found them.
pub(super) struct Search<'a> {
    pub(super) memory: &'a mut Memory,
    pub(super) terms: &'a mut Terms,
    pub(super) budget: &'a Budget,
    /// See [`Resolved`].
    pub(super) merges_ways: bool,
}

/// Why a search ends early.
pub(super) enum Stop {
    /// One match was all that was wanted.
    Enough,
    Failed(Error),
}

pub(super) type Flow = Result<(), Stop>;
pub(super) type Then<'k, 'a> = &'k mut dyn FnMut(&mut Search<'a>) -> Flow;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(pattern: &'a Resolved, budget: &'a Budget) -> Self {
        Self {
            pattern,
            memory: Memory {
                bindings: vec![Id::NONE; pattern.variables],
                trail: pattern.placed.then(Vec::new),
                ..Memory::default()
            },
            budget,
        }
    }

    /// A row for each way to match, perhaps with repeats. A pattern without columns gives the empty string.
    pub(crate) fn matches(
        &mut self,
        element: Id,
        hints: &[Id],
        terms: &mut Terms,
    ) -> Result<&[Id]> {
        self.forget();
        self.memory.hints.clear();
        for (&(var, is_children), &value) in self.pattern.hints.iter().zip(hints) {
            match is_children {
                true => self.memory.hints.push((var, value)),
                false => self.memory.bindings[var] = value,
            }
        }
        self.search(&self.pattern.root, element, None, terms)
    }

    /// The same for a part of a loaded document, within the pattern's [reach](Resolved::reach), that has this
    /// number. It may leave out the rows that it has given since it last forgot.
    pub(crate) fn more_matches(
        &mut self,
        part: Id,
        number: u32,
        terms: &mut Terms,
    ) -> Result<&[Id]> {
        if self.pattern.with_element {
            self.forget();
        }
        self.search(self.pattern.part().unwrap_or(&self.pattern.root), part, Some(number), terms)
    }

    pub(crate) fn forget(&mut self) {
        self.memory.visits.clear();
    }

    /// Whether it has given one row for several equal siblings.
    pub(crate) fn has_merged_siblings(&self) -> bool {
        self.memory.has_repeats
    }

    fn search(
        &mut self,
        root: &Pattern,
        element: Id,
        number: Option<u32>,
        terms: &mut Terms,
    ) -> Result<&[Id]> {
        let pattern = self.pattern;
        self.memory.rows.clear();
        self.memory.candidates.clear();
        let mut search = Search {
            memory: &mut self.memory,
            terms,
            budget: self.budget,
            merges_ways: pattern.merges_ways,
        };
        let flow = search.node(root, element, &mut |search| {
            let Memory { bindings, rows, trail, .. } = search.memory;
            rows.extend_from_slice(&bindings[..pattern.columns]);
            if let Some(trail) = trail {
                rows.push(match number {
                    Some(number) => search.terms.place_in_data(number, trail),
                    None => search.terms.place(element, trail),
                });
                return Ok(());
            }
            if pattern.with_element || pattern.columns == 0 {
                rows.push(if pattern.with_element { element } else { vocab::EMPTY });
            }
            if pattern.columns == 0 { Err(Stop::Enough) } else { Ok(()) }
        });
        match flow {
            Err(Stop::Failed(error)) => Err(error),
            _ => Ok(&self.memory.rows),
        }
    }
}

impl<'a> Search<'a> {
    #[inline]
    pub(super) fn bind(&mut self, value: Value, id: Id, then: Then<'_, 'a>) -> Flow {
        match value {
            Value::Var(var) if self.memory.bindings[var] == Id::NONE => {
                self.memory.bindings[var] = id;
                let flow = then(self);
                self.memory.bindings[var] = Id::NONE;
                flow
            }
            Value::Var(var) if self.memory.bindings[var] != id => Ok(()),
            Value::Const(constant) if constant != id => Ok(()),
            _ => then(self),
        }
    }

    /// Runs `search` with these steps on the trail.
    #[inline]
    pub(super) fn stepping(
        &mut self,
        steps: &[Step],
        search: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        self.memory.trail.iter_mut().for_each(|trail| trail.extend_from_slice(steps));
        let flow = search(self);
        self.memory.trail.iter_mut().for_each(|trail| trail.truncate(trail.len() - steps.len()));
        flow
    }

    /// Counts one attempt, and now and then checks the limits.
    #[inline]
    pub(super) fn tick(&mut self) -> Flow {
        self.memory.attempts = self.memory.attempts.wrapping_add(1);
        if self.memory.attempts.is_multiple_of(1 << 12) {
            self.budget.check_time()?;
            self.budget
                .limits
                .check(Limit::Memory, self.terms.bytes() + 4 * self.memory.rows.len())?;
        }
        Ok(())
    }

    pub(super) fn node(&mut self, pattern: &Pattern, child: Id, then: Then<'_, 'a>) -> Flow {
        self.tick()?;
        match pattern {
            Pattern::Text(value) if child.is_text() => self.bind(*value, child, then),
            Pattern::Element(element) if child.is_element() => {
                with_stack(|| self.element(element, child, then))
            }
            Pattern::Context(context) => with_stack(|| self.context(context, child, then)),
            _ => Ok(()),
        }
    }

    /// Runs a search that has more to do in `then` than the one around it has.
    pub(super) fn apart(
        &mut self,
        search: impl FnOnce(&mut Self, Then<'_, 'a>) -> Flow,
        then: Then<'_, 'a>,
    ) -> Flow {
        let visits = &mut self.memory.visits;
        let (own, outer) = (visits.new_continuation(), visits.continuation);
        self.continuing(own, |this| {
            search(this, &mut |this| this.continuing(outer, |this| then(this)))
        })
    }

    #[inline]
    fn continuing(&mut self, with: Continuation, search: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let outer = std::mem::replace(&mut self.memory.visits.continuation, with);
        let flow = search(self);
        self.memory.visits.continuation = outer;
        flow
    }

    /// Whether `search` finds a match.
    pub(super) fn exists(
        &mut self,
        search: impl FnOnce(&mut Self, Then<'_, 'a>) -> Flow,
    ) -> Result<bool, Stop> {
        match self
            .continuing(Continuation::OF_TEST, |this| search(this, &mut |_| Err(Stop::Enough)))
        {
            Err(Stop::Enough) => Ok(true),
            other => other.map(|()| false),
        }
    }

    fn element(&mut self, pattern: &ElementPattern, id: Id, then: Then<'_, 'a>) -> Flow {
        if matches!(pattern.name, Value::Const(name) if name != self.terms.element(id).name) {
            return Ok(());
        }
        match pattern.itself {
            Value::Any => self.named_element(pattern, id, then),
            var => self.bind(var, id, &mut |search| search.named_element(pattern, id, then)),
        }
    }

    fn named_element(&mut self, pattern: &ElementPattern, id: Id, then: Then<'_, 'a>) -> Flow {
        let id = if pattern.view { self.terms.as_written(id) } else { id };
        let id = if pattern.children.takes_runs { self.terms.as_listed(id) } else { id };
        let id = pattern.tag.map_or(id, |tag| self.with_tag_as_attribute(pattern, tag, id));
        let element = self.terms.element(id);
        let (given, wanted) = (element.attributes.len(), pattern.attributes.len());
        if given < wanted || (given > wanted && pattern.more_attributes.is_empty()) {
            return Ok(());
        }
        let (name, text) = (element.name, element.text());
        let content: Then<'_, 'a> = &mut |search| match &pattern.children.patterns[..] {
            [(Pattern::Text(Value::Any), _)] if pattern.view => then(search),
            [(Pattern::Text(value), _)] if pattern.view => {
                let text = search.terms.inner_text(id);
                search.bind(*value, text, then)
            }
            [(Pattern::Text(value), _)] => {
                text.map_or(Ok(()), |text| search.bind(*value, text, then))
            }
            _ => search.children(&pattern.children, id, false, &mut |search, _| then(search)),
        };
        if wanted == 0 && pattern.more_attributes.iter().all(|&it| it == Value::Any) {
            return self.bind(pattern.name, name, content);
        }
        let attributes = SmallVec::<[Attribute; 8]>::from_slice(element.attributes);
        self.bind(pattern.name, name, &mut |search| {
            search.attributes((pattern, id), 0, &attributes, content)
        })
    }

    /// The element as a pattern that names `attribute` sees it: with the tag of its text taken off.
    fn with_tag_as_attribute(&mut self, pattern: &ElementPattern, attribute: Id, id: Id) -> Id {
        let element = self.terms.element(id);
        let Some(text) = element.text().filter(|_| element.attribute(attribute).is_none()) else {
            return id;
        };
        let asks =
            |value| pattern.attributes.contains(&[Value::Const(attribute), Value::Const(value)]);
        let value = match (attribute, self.terms.tag(text)) {
            (vocab::XML_LANG, Tag::Language(value))
            | (vocab::RDF_DATATYPE, Tag::Datatype(value)) => value,
            (vocab::XML_LANG, Tag::Plain) if asks(vocab::EMPTY) => vocab::EMPTY,
            (vocab::RDF_DATATYPE, Tag::Plain) if asks(vocab::XSD_STRING) => vocab::XSD_STRING,
            _ => return id,
        };
        let (name, attributes) =
            (element.name, [element.attributes, &[[attribute, value]]].concat());
        let bare = Some(self.terms.bare(text)).filter(|&bare| bare != vocab::EMPTY);
        self.terms.store_element(name, &attributes, bare.as_slice(), true)
    }

    /// Matches the pattern's attributes from `next` on, and then its P-variables, against `left`.
    fn attributes(
        &mut self,
        (pattern, id): (&ElementPattern, Id),
        next: usize,
        left: &[Attribute],
        then: Then<'_, 'a>,
    ) -> Flow {
        let Some(&[name, value]) = pattern.attributes.get(next) else {
            let value_of = |terms: &mut Terms, part: &[Attribute]| {
                if pattern.view {
                    terms.copied_attributes(id, part)
                } else {
                    terms.attributes_value(part)
                }
            };
            return self.share(
                &pattern.more_attributes,
                left,
                false,
                &value_of,
                &mut |search, _| then(search),
            );
        };
        for (position, attribute) in left.iter().enumerate() {
            if matches!(name, Value::Const(name) if name != attribute[0]) {
                continue;
            }
            self.tick()?;
            let mut others = SmallVec::<[Attribute; 8]>::from_slice(left);
            others.remove(position);
            let found = match (name, value) {
                (Value::Const(vocab::XML_LANG), Value::Const(wanted))
                    if pattern.view && self.terms.is_same_language(wanted, attribute[1]) =>
                {
                    wanted
                }
                _ => attribute[1],
            };
            self.bind(name, attribute[0], &mut |search| {
                search.bind(value, found, &mut |search| {
                    with_stack(|| search.attributes((pattern, id), next + 1, &others, then))
                })
            })?;
        }
        Ok(())
    }

    /// Shares `parts` out among `vars` in every way. Some may be left over, and are passed on, if
    /// `open` is set or one of the variables is not read.
    pub(super) fn share<T: Copy>(
        &mut self,
        vars: &[Value],
        parts: &[T],
        open: bool,
        value_of: &dyn Fn(&mut Terms, &[T]) -> Id,
        then: &mut dyn FnMut(&mut Self, &[T]) -> Flow,
    ) -> Flow {
        let open = open || vars.contains(&Value::Any);
        let Some(first) = vars.iter().position(|&var| var != Value::Any) else {
            return if open || parts.is_empty() { then(self, parts) } else { Ok(()) };
        };
        let (var, later) = (vars[first], &vars[first + 1..]);
        let takers = later.iter().filter(|&&var| var != Value::Any).count() + 1 + usize::from(open);
        if takers == 1 {
            let value = value_of(self.terms, parts);
            return self.bind(var, value, &mut |search| then(search, &[]));
        }
        let ways = u32::try_from(parts.len()).ok().and_then(|len| takers.checked_pow(len));
        let limits = &self.budget.limits;
        limits.check(Limit::Splits, ways.unwrap_or(usize::MAX))?;
        for subset in 0..1usize.checked_shl(parts.len() as u32).unwrap_or(usize::MAX) {
            self.tick()?;
            let side = |bit| {
                (0..parts.len())
                    .filter(move |&at| (subset >> at.min(63)) & 1 == bit)
                    .map(|at| parts[at])
            };
            let (taken, left): (Vec<_>, Vec<_>) = (side(1).collect(), side(0).collect());
            let value = value_of(self.terms, &taken);
            self.bind(var, value, &mut |search| {
                with_stack(|| search.share(later, &left, open, value_of, then))
            })?;
        }
        Ok(())
    }
}

/// For a site, an element and the site's variables that have a value: nothing after the first visit,
/// and an index from the second on.
pub(super) type Candidates = HashMap<(usize, Id, u64), Option<Rc<ByKey>>>;

/// For the key of some variables' values, the items that can match with those.
pub(super) type ByKey = HashMap<u64, Vec<u32>>;
