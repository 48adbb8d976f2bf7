//! Matching several patterns against the children of one element.

use smallvec::SmallVec;

use super::matcher::{Flow, Search, Stop, Then};
use super::{Pattern, Siblings, Site, Value};
use crate::base::limits::with_stack;
use crate::base::term::place::on_child;
use crate::base::term::{Id, Order, Terms};

/// Positions among an element's children.
type Positions = SmallVec<[usize; 8]>;

/// The children that some patterns took.
#[derive(Clone, Copy)]
pub(super) enum Taken<'t> {
    /// Those that patterns took, apart from tests.
    These(&'t [usize]),
    AllBut(&'t [usize]),
    /// From one position up to another.
    Run(usize, usize),
}

pub(super) type ThenTaken<'k, 'a> = &'k mut dyn FnMut(&mut Search<'a>, Taken<'_>) -> Flow;

/// One attempt to match `siblings` in `parent`.
#[derive(Clone, Copy)]
struct Task<'p> {
    siblings: &'p Siblings,
    parent: Id,
    len: usize,
    /// Whether children may be left over.
    open: bool,
}

impl<'a> Search<'a> {
    pub(super) fn children(
        &mut self,
        siblings: &Siblings,
        parent: Id,
        open: bool,
        then: ThenTaken<'_, 'a>,
    ) -> Flow {
        let element = self.terms.element(parent);
        let task = Task { siblings, parent, len: element.children.len(), open };
        let wanted = siblings.patterns.len() - siblings.rests.len();
        if task.len < wanted || (task.len > wanted && !open && siblings.rests.is_empty()) {
            return Ok(());
        }
        if siblings.takes_runs || !siblings.view && self.terms.is_sequence(element.name) {
            let last_start = if open { task.len - wanted } else { 0 };
            return (0..=last_start)
                .try_for_each(|start| self.in_order(task, 0, start, start, then));
        }
        // Whatever the binders take, the tests must find a place.
        if !siblings.tests.is_empty() && !self.tests_fit(task, &[])? {
            return Ok(());
        }
        self.in_any_order(task, &Positions::new(), then)
    }

    #[inline]
    fn child(&self, parent: Id, position: usize) -> Id {
        self.terms.element(parent).children[position]
    }

    #[inline]
    pub(super) fn child_at(
        &mut self,
        pattern: &Pattern,
        site: &Site,
        parent: Id,
        position: usize,
        then: Then<'_, 'a>,
    ) -> Flow {
        match self.child(parent, position) {
            text if site.trims && text.is_text() => match self.terms.text_child(parent, position) {
                Some(trimmed) => self.node(pattern, trimmed, then),
                None => Ok(()),
            },
            child => self.node(pattern, child, then),
        }
    }

    /// Puts a pattern on a child. If it `is_last`, `then` does no more than what follows the parent.
    #[inline]
    fn stand_on(
        &mut self,
        (pattern, site): &(Pattern, Site),
        parent: Id,
        position: usize,
        is_last: bool,
        then: Then<'_, 'a>,
    ) -> Flow {
        self.stepping(&[on_child(parent, position)], |search| match site.descends && !is_last {
            true => search
                .apart(|search, then| search.child_at(pattern, site, parent, position, then), then),
            false => search.child_at(pattern, site, parent, position, then),
        })
    }

    /// Matches the patterns from `next` on against the children from `position` on.
    fn in_order(
        &mut self,
        task: Task<'_>,
        next: usize,
        start: usize,
        position: usize,
        then: ThenTaken<'_, 'a>,
    ) -> Flow {
        let Some((own @ (pattern, _), later)) = task.siblings.patterns[next..].split_first() else {
            return if task.open || position == task.len {
                then(self, Taken::Run(start, position))
            } else {
                Ok(())
            };
        };
        let Pattern::Children(var) = *pattern else {
            if position == task.len {
                return Ok(());
            }
            let is_last = matches!(later, [] | [(Pattern::Children(_), _)])
                && task.siblings.ignores_rest()
                && (!later.is_empty() || task.siblings.rests.is_empty());
            return self.stand_on(own, task.parent, position, is_last, &mut |search| {
                search.in_order(task, next + 1, start, position + 1, then)
            });
        };
        let singles =
            later.iter().filter(|(pattern, _)| !matches!(pattern, Pattern::Children(_))).count();
        let Some(last) = task.len.checked_sub(singles) else { return Ok(()) };
        let is_last_rest = singles == later.len() && !task.open;
        for end in if is_last_rest { last.max(position) } else { position }..=last {
            self.tick()?;
            // The value is built only once all that follows has matched.
            let bind_run: ThenTaken<'_, 'a> = &mut |search, taken| {
                if var == Value::Any {
                    return then(search, taken);
                }
                let value = match task.siblings.view {
                    true => search.terms.run_of_children(task.parent, position..end),
                    false => search.terms.some_children(
                        task.parent,
                        &Positions::from_iter(position..end),
                        Order::Sequence,
                        false,
                    ),
                };
                search.bind(var, value, &mut |search| then(search, taken))
            };
            with_stack(|| self.in_order(task, next + 1, start, end, bind_run))?;
        }
        Ok(())
    }

    /// Places the binders that have not `taken` a child yet, then the tests, then the E-variables.
    fn in_any_order(&mut self, task: Task<'_>, taken: &Positions, then: ThenTaken<'_, 'a>) -> Flow {
        let Some(&next) = task.siblings.binders.get(taken.len()) else {
            let fit = task.siblings.tests_stand_apart || self.tests_fit(task, taken)?;
            return if fit { self.share_rest(task, taken, then) } else { Ok(()) };
        };
        let own @ (pattern, site) = &task.siblings.patterns[next];
        let is_last = site.descends
            && taken.len() + 1 == task.siblings.binders.len()
            && task.siblings.ignores_rest();
        let mut taken_now = taken.clone();
        taken_now.push(0);
        let mut tried = None;
        let mut positions = self.child_candidates(pattern, site, task.parent)?;
        while let Some((position, child)) = positions.next(self.terms, task.parent, pattern) {
            if taken.contains(&position) {
                continue;
            }
            // An equal child right beside the last one would only give the same values again.
            let rows = self.memory.rows.len();
            if let Some((_, _, rows_before)) = tried
                .replace((position + 1, child, rows))
                .filter(|it| (it.0, it.1) == (position, child))
                && self.memory.trail.is_none()
                && !task.siblings.view
                && task.siblings.position == Value::Any
            {
                self.memory.has_repeats |= rows > rows_before;
                continue;
            }
            taken_now[taken.len()] = position;
            if !is_last || task.siblings.tests_stand_apart || self.tests_fit(task, &taken_now)? {
                let mut stand = |search: &mut Self| {
                    search.stand_on(own, task.parent, position, is_last, &mut |search| {
                        search.in_any_order(task, &taken_now, then)
                    })
                };
                match task.siblings.position {
                    Value::Any => stand(self)?,
                    var => {
                        let number = self.terms.intern(&position.to_string());
                        self.bind(var, number, &mut stand)?
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether each test can have a child of its own, beside those `taken`.
    fn tests_fit(&mut self, task: Task<'_>, taken: &[usize]) -> Result<bool, Stop> {
        let tests = &task.siblings.tests;
        let mut options = SmallVec::<[Positions; 4]>::new();
        for &test in tests {
            let (pattern, site) = &task.siblings.patterns[test];
            let mut fitting = Positions::new();
            let mut positions = self.child_candidates(pattern, site, task.parent)?;
            // With as many options as there are tests, one is sure to stay free.
            while fitting.len() < tests.len()
                && let Some((position, _)) = positions.next(self.terms, task.parent, pattern)
            {
                if !taken.contains(&position)
                    && self.exists(|search, then| {
                        search.child_at(pattern, site, task.parent, position, then)
                    })?
                {
                    fitting.push(position);
                }
            }
            if fitting.is_empty() {
                return Ok(false);
            }
            options.push(fitting);
        }
        let mut holders = Vec::new();
        Ok(tests.len() == 1
            || (0..tests.len()).all(|test| place(test, &options, &mut holders, &mut Vec::new())))
    }

    fn share_rest(&mut self, task: Task<'_>, taken: &[usize], then: ThenTaken<'_, 'a>) -> Flow {
        if task.siblings.ignores_rest() {
            return then(self, Taken::These(taken));
        }
        let mut left: Vec<_> = (0..task.len).filter(|position| !taken.contains(position)).collect();
        let mut vars = SmallVec::<[Value; 4]>::new();
        let mut hinted = Vec::new();
        for &var in &task.siblings.rests {
            match self.memory.hints.iter().find(|hint| Value::Var(hint.0) == var) {
                Some(&(_, hint)) => match self.take_equal(hint, task.parent, &mut left) {
                    Some(part) => hinted.push((var, task.rest_value(self.terms, &part))),
                    None => return Ok(()),
                },
                None => vars.push(var),
            }
        }
        let value_of = |terms: &mut Terms, part: &[usize]| task.rest_value(terms, part);
        self.bind_all(&hinted, &mut |search| {
            search.share(&vars, &left, task.open, &value_of, &mut |search, left| {
                then(search, Taken::AllBut(left))
            })
        })
    }

    fn bind_all(&mut self, pairs: &[(Value, Id)], then: &mut dyn FnMut(&mut Self) -> Flow) -> Flow {
        match pairs.split_first() {
            Some((&(var, value), later)) => {
                self.bind(var, value, &mut |search| search.bind_all(later, then))
            }
            None => then(self),
        }
    }

    /// Moves out of `left` one child for each child of the E-value `wanted`, if they are all there.
    fn take_equal(&mut self, wanted: Id, parent: Id, left: &mut Vec<usize>) -> Option<Vec<usize>> {
        let mut children = Vec::new();
        self.terms.append_children(wanted, &mut children);
        let mut missing = crate::base::term::IdMap::<usize>::new();
        for &child in &children {
            *missing.entry(self.terms.canonical(child)).or_default() += 1;
        }
        let is_wanted = |position: &mut usize| {
            let child = self.terms.canonical(self.child(parent, *position));
            missing.get_mut(&child).filter(|count| **count > 0).map(|count| *count -= 1).is_some()
        };
        let part: Vec<_> = left.extract_if(.., is_wanted).collect();
        (part.len() == children.len()).then_some(part)
    }
}

impl Task<'_> {
    fn rest_value(self, terms: &mut Terms, positions: &[usize]) -> Id {
        let order = terms.order_of(&terms.element(self.parent));
        terms.some_children(self.parent, positions, order, self.siblings.view)
    }
}

impl Siblings {
    #[inline]
    fn ignores_rest(&self) -> bool {
        self.rests.iter().all(|&rest| rest == Value::Any)
    }
}

/// Finds `test` a child, moving earlier tests to others of their options if need be.
fn place(
    test: usize,
    options: &[Positions],
    holders: &mut Vec<(usize, usize)>,
    tried: &mut Vec<usize>,
) -> bool {
    if let Some(&free) = options[test].iter().find(|&&child| holders.iter().all(|it| it.0 != child))
    {
        holders.push((free, test));
        return true;
    }
    for held in 0..holders.len() {
        let (child, holder) = holders[held];
        if options[test].contains(&child) && !tried.contains(&child) {
            tried.push(child);
            if with_stack(|| place(holder, options, holders, tried)) {
                holders[held].1 = test;
                return true;
            }
        }
    }
    false
}
