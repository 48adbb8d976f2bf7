//! Property paths. A repeated one is a recursion that starts from the end of which most is known.
//!
//! ```text
//! :ann :knows+ ?x        reach(a, x) <- values(a), knows(a, x) .
//!                        reach(a, z) <- reach(a, y), knows(y, z) .
//! ```

use super::lowering::{Lowering, sources};
use super::solutions::{Around, Context, Slot, Solutions, is_hidden};
use crate::base::clause::{Atom, Goal, Item, Kind, Object, Purpose, Var};
use crate::base::expression::push_iri;
use crate::base::limits::with_stack;
use crate::base::term::Name;
use crate::lang::Place;
use crate::lang::sparql::ast::{Path, Repeat, Term};

/// A path that is no sequence and no inverse, with its ends.
pub(super) struct Step<'q> {
    pub(super) ends: [Term; 2],
    pub(super) path: &'q Path,
    pub(super) at: Place,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Constant,
    /// It follows from listed values, a constant subject or a literal.
    Few,
    /// It follows from a constant resource as an object, which many may share.
    Several,
    Bound,
    Free,
}

/// What is known of one end of a repeated path.
struct Start<'a> {
    /// Lower is fewer values.
    rank: Rank,
    /// The solutions that bind it, and the items among them that matter.
    partner: Option<(&'a Around<'a>, Vec<Item>)>,
}

/// The hidden names of a recursion's start, its last node but one, and its last.
struct Walk<'w> {
    names: [Name; 3],
    path: &'w Path,
    is_backwards: bool,
    at: &'w Place,
}

impl Step<'_> {
    pub(super) fn is_link(&self) -> bool {
        matches!(self.path, Path::Link(_))
    }
}

impl Lowering<'_> {
    pub(super) fn split<'q>(
        &mut self,
        [from, to]: [Term; 2],
        path: &'q Path,
        at: &Place,
        steps: &mut Vec<Step<'q>>,
    ) {
        match path {
            Path::Inverse(inner) => self.split([to, from], inner, at, steps),
            Path::Sequence(parts) => {
                let mut from = from;
                for (nth, part) in (1..).zip(parts) {
                    let next = if nth < parts.len() {
                        Term::Variable(self.hidden_name("via"))
                    } else {
                        to.clone()
                    };
                    self.split([std::mem::replace(&mut from, next.clone()), next], part, at, steps);
                }
            }
            _ => steps.push(Step { ends: [from, to], path, at: at.clone() }),
        }
    }

    /// Joins steps to `all`: links first, and then each time the step with the best-known end.
    pub(super) fn steps(
        &mut self,
        all: &mut Solutions,
        steps: Vec<Step<'_>>,
        context: Context<'_>,
    ) {
        let (links, mut others): (Vec<_>, Vec<_>) = steps.into_iter().partition(Step::is_link);
        let mut links = links.into_iter();
        loop {
            let around = context.and(all);
            let context = context.with(&around);
            let knows = |end: &Term| {
                end.name().is_none_or(|name| {
                    Around::outwards(context.partners)
                        .any(|it| it.solutions.certain(name).is_some())
                })
            };
            let next = links.next().or_else(|| {
                let best = others.iter().position(|it| it.ends.iter().any(knows));
                (!others.is_empty()).then(|| others.remove(best.unwrap_or(0)))
            });
            let Some(next) = next else { return };
            let found = with_stack(|| self.step(&next, context));
            self.join(all, found);
        }
    }

    fn path(
        &mut self,
        ends: [Term; 2],
        path: &Path,
        at: &Place,
        context: Context<'_>,
    ) -> Solutions {
        let (mut all, mut steps) = (self.empty(), Vec::new());
        self.split(ends, path, at, &mut steps);
        self.steps(&mut all, steps, context);
        all
    }

    fn step(&mut self, Step { ends, path, at }: &Step<'_>, context: Context<'_>) -> Solutions {
        self.at(at);
        match path {
            Path::Link(predicate) => self.triple([&ends[0], predicate, &ends[1]], context),
            Path::Negated(excluded) => {
                let (name, mut test) = (self.hidden_name("predicate"), "(! (IN ?1".to_owned());
                excluded.iter().for_each(|iri| push_iri(iri, &mut test));
                let mut found =
                    self.triple([&ends[0], &Term::Variable(name.clone()), &ends[1]], context);
                found.items.push(self.expression_item(
                    &(test + "))"),
                    &[found.scope[&name].var],
                    None,
                ));
                found
            }
            Path::Alternatives(paths) => {
                let branches =
                    paths.iter().map(|path| self.path(ends.clone(), path, at, context)).collect();
                self.union(branches, context)
            }
            Path::Repeated(inner, repeat) => self.repeated(ends, inner, *repeat, at, context),
            Path::Inverse(_) | Path::Sequence(_) => self.path(ends.clone(), path, at, context),
        }
    }

    fn repeated(
        &mut self,
        ends: &[Term; 2],
        path: &Path,
        repeat: Repeat,
        at: &Place,
        context: Context<'_>,
    ) -> Solutions {
        let mut found = self.empty();
        let [forwards, backwards] = [0, 1].map(|end| start(&ends[end], context));
        let is_backwards = backwards.rank < forwards.rank;
        let (start, from, to) = if is_backwards {
            (backwards, &ends[1], &ends[0])
        } else {
            (forwards, &ends[0], &ends[1])
        };
        let stems = [(Some(from), "from"), (None, "via"), (Some(to), "to")];
        let walk = Walk {
            names: stems.map(|(end, other)| {
                self.hidden_name(
                    end.and_then(Term::name).filter(|it| !is_hidden(it)).map_or(other, |it| it),
                )
            }),
            path,
            is_backwards,
            at,
        };
        let (may_be_empty, inside) =
            (repeat.may_be_none || path.may_be_empty(), Context::new(context.graph));
        // Demand follows a relation of this name, as it has few rows.
        let relation =
            self.parsed.unique_name(if start.rank < Rank::Bound { "reach" } else { "path" });
        let starts = self.starts(from, start, &walk.names[0], may_be_empty, context);
        let starts = starts.or_else(|| {
            (may_be_empty || path.has_repeat()).then(|| self.nodes(None, &walk.names[0], inside))
        });
        let mut source = relation.clone();
        if repeat.may_be_many && path.has_repeat() {
            // Lowering such a step twice would double the clauses at each level.
            source = if repeat.may_be_none { source } else { self.parsed.unique_name("path") };
        } else if !(repeat.may_be_none && repeat.may_be_many) {
            let first = starts.clone().unwrap_or_else(|| self.empty());
            self.walk_on(&relation, first, 0, &walk, inside);
        }
        if let Some(starts) = starts.filter(|_| repeat.may_be_none || source != relation) {
            self.add_pairs(&source, starts, [&walk.names[0]; 2], inside);
        }
        if repeat.may_be_many {
            let so_far = self.pairs(&source, [&walk.names[0], &walk.names[1]], inside);
            self.walk_on(&relation, so_far, 1, &walk, inside);
        }
        if source != relation {
            let further = self.pairs(&relation, [&walk.names[0], &walk.names[2]], inside);
            self.add_pairs(&source, further, [&walk.names[0], &walk.names[2]], inside);
        }
        let mut pairs = self.pairs(&relation, [&walk.names[0], &walk.names[2]], inside);
        let is_node = !may_be_empty || ends.iter().all(|end| end.name().is_some());
        let ends = [(from, 0), (to, 2)].map(|(end, at)| (end, pairs.scope.remove(&walk.names[at])));
        self.join(&mut found, pairs);
        for (nth, (end, slot)) in ends.into_iter().enumerate() {
            let name = end.name().cloned().unwrap_or_else(|| self.hidden_name("end"));
            match (slot, found.scope.get(&name)) {
                (Some(slot), Some(first)) => found.rename(slot.var, first.var),
                (slot, _) => {
                    found.scope.extend(slot.map(|it| (name.clone(), Slot { is_node, ..it })))
                }
            }
            if end.name().is_none() && nth > 0 {
                let constant = self.one_of(&name, [end]);
                self.join(&mut found, constant);
            }
        }
        found
    }

    /// The values that the partners give a variable, if constants make them few.
    pub(super) fn few_values(&mut self, name: &Name, context: Context<'_>) -> Option<Solutions> {
        let end = Term::Variable(name.clone());
        let start = Some(start(&end, context)).filter(|it| it.rank < Rank::Bound)?;
        self.starts(&end, start, name, false, context)
    }

    /// The values that a recursion starts from, under `name`; none if they may be any.
    fn starts(
        &mut self,
        end: &Term,
        start: Start<'_>,
        name: &Name,
        may_be_empty: bool,
        context: Context<'_>,
    ) -> Option<Solutions> {
        let mut starts = self.graphs(context);
        let Some(variable) = end.name() else {
            let constant = self.one_of(name, [end]);
            self.join(&mut starts, constant);
            return Some(starts);
        };
        let (partner, items) = start.partner?;
        let slot = partner.solutions.certain(variable)?;
        let graph =
            context.graph_name().and_then(|it| Some((it.clone(), partner.solutions.certain(it)?)));
        let mut own = self.empty();
        own.scope.extend(graph.into_iter().chain([(name.clone(), slot)]));
        let vars: Vec<_> = own.scope.values().map(|it| it.var).collect();
        own.items.push(self.stored(
            if start.rank < Rank::Bound { "values" } else { "start" },
            &vars,
            items,
        ));
        self.join(&mut starts, own);
        // Between two variables, a path of no steps joins only the nodes of the graph to themselves.
        let is_given =
            context.given.is_some_and(|it| it.get(variable).is_some_and(|it| it.is_certain));
        let is_node = is_given || slot.is_node && partner.graph == context.graph;
        Some(if may_be_empty && !is_node {
            self.nodes(Some(starts), name, Context::new(context.graph))
        } else {
            starts
        })
    }

    /// The subjects and objects of the graph, or those of them that are `among` some values.
    fn nodes(&mut self, among: Option<Solutions>, name: &Name, context: Context<'_>) -> Solutions {
        let relation = self.parsed.unique_name("node");
        let [predicate, other] =
            ["predicate", "other"].map(|stem| Term::Variable(self.hidden_name(stem)));
        let node = Term::Variable(name.clone());
        for terms in [[&node, &predicate, &other], [&other, &predicate, &node]] {
            let mut body = among.clone().unwrap_or_else(|| self.empty());
            let around = context.and(&body);
            let triple = self.triple(terms, context.with(&around));
            self.join(&mut body, triple);
            self.add_pairs(&relation, body, [name], context);
        }
        self.pairs(&relation, [name], context)
    }

    /// Adds the clause that takes one more step, from the node with the name at `from`.
    fn walk_on(
        &mut self,
        relation: &str,
        mut body: Solutions,
        from: usize,
        walk: &Walk<'_>,
        context: Context<'_>,
    ) {
        let mut ends = [from, 2].map(|at| Term::Variable(walk.names[at].clone()));
        if walk.is_backwards {
            ends.reverse();
        }
        body.scope.values_mut().for_each(|slot| slot.is_node = true);
        let around = context.and(&body);
        let step = self.path(ends, walk.path, walk.at, context.with(&around));
        self.join(&mut body, step);
        self.add_pairs(relation, body, [&walk.names[0], &walk.names[2]], context);
    }

    /// Adds a clause for a relation of objects, which has the graph first if that varies.
    fn add_pairs<const N: usize>(
        &mut self,
        relation: &str,
        mut body: Solutions,
        names: [&Name; N],
        context: Context<'_>,
    ) {
        let mut vars: Vec<Var> =
            context.graph_name().map(|name| body.scope[name].var).into_iter().collect();
        vars.extend(names.map(|name| self.as_object(Some(body.scope[name].var), &mut body.items)));
        self.define(relation, &vars, body.items);
    }

    /// The rows of such a relation.
    fn pairs<const N: usize>(
        &mut self,
        relation: &str,
        names: [&Name; N],
        context: Context<'_>,
    ) -> Solutions {
        let mut rows = self.empty();
        let graph = context.graph_name().map(|name| (name, Kind::S));
        for (name, kind) in graph.into_iter().chain(names.map(|name| (name, Kind::E))) {
            let var = self.var(kind, name);
            rows.identity.push(var);
            rows.scope.insert(name.clone(), Slot::certain(var));
        }
        rows.items.push(self.reading(relation, &rows.identity));
        rows
    }
}

fn start<'a>(end: &Term, context: Context<'a>) -> Start<'a> {
    let Some(name) = end.name() else { return Start { rank: Rank::Constant, partner: None } };
    let options = Around::outwards(context.partners).filter_map(|partner| {
        let graph = context.graph_name().and_then(|it| partner.solutions.certain(it));
        let vars: Vec<_> =
            [partner.solutions.certain(name)?].into_iter().chain(graph).map(|it| it.var).collect();
        let items = sources(&vars, &partner.solutions.items, context);
        Some(Start {
            rank: items.iter().map(rank).min().unwrap_or(Rank::Bound),
            partner: Some((partner, items)),
        })
    });
    options.min_by_key(|it| it.rank).unwrap_or(Start { rank: Rank::Free, partner: None })
}

fn rank(item: &Item) -> Rank {
    match &item.goal {
        Goal::Atom(Atom::Triple(it) | Atom::Quad(_, it, _)) if it.selects() => {
            let is_shared =
                it.subject.as_var().is_some() && matches!(it.object, Object::Resource(_));
            if is_shared { Rank::Several } else { Rank::Few }
        }
        Goal::Atom(Atom::Helper(it))
            if Purpose::of(&it.name).is_some_and(Purpose::has_few_rows) =>
        {
            Rank::Few
        }
        _ => Rank::Bound,
    }
}
