//! A group of patterns, part by part.

use super::lowering::Lowering;
use super::paths::Step;
use super::solutions::{Around, Context, Graph, Matched, Solutions, is_hidden};
use crate::base::clause::{self, Atom, Goal};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::lang::sparql::ast::{Expression, Group, Part, Path, Term, Triple};
use crate::lang::sparql::reader::{LONGEST_CHAIN, too_long};
use crate::lang::{At, Place};

/// Whether a part is simply joined with those before it, so that their order is free.
fn is_joined(part: &At<Part>) -> bool {
    !matches!(part.value, Part::Optional(_) | Part::Minus(_) | Part::Bind(..))
}

fn filters(group: &Group) -> Vec<&Expression> {
    let each = group.iter().filter_map(|part| match &part.value {
        Part::Filter(expression) => Some(expression),
        _ => None,
    });
    each.collect()
}

impl Lowering<'_> {
    pub(super) fn group(&mut self, group: &Group, context: Context<'_>) -> Result<Solutions> {
        self.filtered(group, context, |_, _| None)
    }

    /// `link` may join the group with another before the filters apply, and gives that.
    fn filtered<'o>(
        &mut self,
        group: &Group,
        context: Context<'_>,
        link: impl FnOnce(&mut Self, &mut Solutions) -> Option<&'o Solutions>,
    ) -> Result<Solutions> {
        let first = self.variables.len() as u32;
        let mut conditions = self.conditions(filters(group));
        let around = context.and(&conditions.constants);
        let mut all =
            Solutions { first, ..with_stack(|| self.unfiltered(group, context.with(&around)))? };
        self.restrict(&mut all, &mut conditions);
        let left = link(self, &mut all);
        let enclosing = left.map(|solutions| Around {
            solutions,
            graph: context.graph,
            outer: context.enclosing,
        });
        let context = Context { enclosing: enclosing.as_ref().or(context.enclosing), ..context };
        self.require(&mut all, &conditions, left, context)?;
        Ok(all)
    }

    fn unfiltered(&mut self, group: &Group, context: Context<'_>) -> Result<Solutions> {
        let is_given = |name| context.given.is_some_and(|it| it.contains_key(name));
        let mut all = if context.graph_name().is_some_and(is_given) {
            self.empty()
        } else {
            self.graphs(context)
        };
        all.scope.extend(context.given.cloned().unwrap_or_default());
        let runs: Vec<_> = group.chunk_by(|a, b| is_joined(a) && is_joined(b)).collect();
        let steps: Vec<_> = runs.iter().map(|run| self.steps_of(run)).collect::<Result<_>>()?;
        let matched = matched(steps.iter().flatten(), context);
        let context = Context { matched: Some(&matched), ..context };
        for (run, steps) in runs.into_iter().zip(steps) {
            // Constants and triples go first, so that the other parts can start from them.
            let (links, paths) = steps.into_iter().partition(Step::is_link);
            let (constants, others): (Vec<_>, Vec<_>) =
                run.iter().partition(|it| matches!(it.value, Part::Values(_)));
            constants.into_iter().try_for_each(|part| self.part(&mut all, part, context))?;
            self.steps(&mut all, links, context);
            others.into_iter().try_for_each(|part| self.part(&mut all, part, context))?;
            self.steps(&mut all, paths, context);
        }
        Ok(all)
    }

    fn steps_of<'q>(&mut self, run: &'q [At<Part>]) -> Result<Vec<Step<'q>>> {
        let (mut steps, mut start) = (Vec::new(), None);
        for part in run {
            match &part.value {
                Part::Triples(triples) => {
                    for triple @ Triple { subject, path, object, at } in triples {
                        self.check_labels(triple, *start.get_or_insert(at.start))?;
                        self.split([subject.clone(), object.clone()], path, at, &mut steps);
                    }
                }
                Part::Filter(_) => {}
                _ => start = None,
            }
        }
        match steps.get(2 * LONGEST_CHAIN) {
            Some(step) => Err(too_long(self.source, step.at.clone())),
            None => Ok(steps),
        }
    }

    /// `start` is where the triple's basic graph pattern starts.
    fn check_labels(&mut self, triple: &Triple, start: usize) -> Result<()> {
        let names = [&triple.subject, &triple.object].into_iter().filter_map(Term::name);
        for label in names.filter(|name| is_hidden(name) && !name.contains('@')) {
            if *self.labels.entry(label.clone()).or_insert(start) != start {
                return Err(self
                    .error(format!("`{label}` is used in two basic graph patterns"), &triple.at)
                    .help(format!("use a variable, such as `?{}`", &label[2..])));
            }
        }
        Ok(())
    }

    fn part(&mut self, all: &mut Solutions, part: &At<Part>, context: Context<'_>) -> Result<()> {
        let around = if is_joined(part) { context.and(all) } else { context.apart().and(all) };
        let inside = if is_joined(part) { context } else { context.apart() }.with(&around);
        let found = match &part.value {
            Part::Triples(_) | Part::Filter(_) => return Ok(()),
            Part::Bind(expression, name) => return self.bind(all, expression, name, context),
            Part::Values(values) => self.values(values, context),
            Part::Select(select) => {
                self.select(select, Context::new(context.graph), Some(inside))?.0
            }
            Part::Graph(name, group) => self.graph(name, group, &part.at, inside)?,
            Part::Groups(groups) if groups.len() == 1 => self.group(&groups[0], inside)?,
            Part::Groups(groups) => {
                let branches =
                    groups.iter().map(|it| self.group(it, inside)).collect::<Result<_>>()?;
                self.at(&part.at);
                self.union(branches, context)
            }
            Part::Minus(group) => self.group(group, inside)?,
            Part::Optional(group) => self.filtered(group, inside, |this, right| {
                this.at(&part.at);
                this.link(all, right);
                Some(&*all)
            })?,
        };
        self.at(&part.at);
        match part.value {
            Part::Optional(_) => self.optional(all, found),
            Part::Minus(_) => self.minus(all, found, context),
            _ => self.join(all, found),
        }
        Ok(())
    }

    fn graph(
        &mut self,
        name: &Term,
        group: &Group,
        at: &Place,
        context: Context<'_>,
    ) -> Result<Solutions> {
        self.at(at);
        let (mut all, hidden) = (self.empty(), self.hidden_name("graph"));
        let graph = match name {
            Term::Iri(iri) => {
                match &self.named {
                    None => all.items.push(self.item(Goal::Atom(Atom::source(
                        clause::Term::plain(iri),
                        clause::Among::NamedGraphs,
                    )))),
                    Some(listed) => {
                        all.items.extend((!listed.contains(iri)).then(|| self.item(Goal::fail())))
                    }
                }
                Graph::Named(std::slice::from_ref(iri))
            }
            _ => Graph::Each(&hidden),
        };
        let mut inside = self.group(group, Context { graph, ..context })?;
        inside.scope.values_mut().for_each(|slot| slot.is_node = false);
        self.at(at);
        if let Some((name, slot)) = name.name().zip(inside.scope.remove(&hidden)) {
            let mut named = self.empty();
            named.scope.insert(name.clone(), slot);
            self.join(&mut inside, named);
        }
        self.join(&mut all, inside);
        Ok(all)
    }
}

/// Those of the context, and of these steps.
fn matched<'s>(steps: impl Iterator<Item = &'s Step<'s>>, context: Context<'_>) -> Matched {
    let mut matched = context.matched.cloned().unwrap_or_default();
    for step in steps {
        let Path::Link(predicate) = step.path else { continue };
        for (term, is_resource) in
            [(&step.ends[0], true), (predicate, true), (&step.ends[1], false)]
        {
            term.name()
                .into_iter()
                .for_each(|name| *matched.entry(name.clone()).or_default() |= is_resource);
        }
    }
    matched
}
