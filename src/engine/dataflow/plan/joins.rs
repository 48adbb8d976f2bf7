//! Binary joins, and the indexes that they share.

use super::order::Move;
use super::pattern::{Operand, Pattern};
use super::planner::{Index, Open, Planner};
use super::stage::{Sink, Spread};
use crate::base::clause::{Var, VarSet};
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::dataflow::updates::Place;

/// So many keys for each worker share out the rows about evenly.
const KEYS_PER_WORKER: f64 = 256.0;

/// A join of the bindings so far with the rows of a pattern.
pub(super) struct Join<'j> {
    pub(super) pattern: &'j Pattern,
    pub(super) turn: &'j Move,
    /// The variables that are read after it.
    pub(super) needed: &'j VarSet,
    /// The atoms before it.
    pub(super) earlier: &'j [&'j Pattern],
}

impl Planner<'_> {
    /// Ends a stage with a probe, and gives the one that goes on with each pair.
    pub(super) fn join(&mut self, open: Open, join: Join<'_>) -> Open {
        let Join { pattern, needed, .. } = join;
        let (key, mut values): (Vec<_>, Vec<_>) =
            pattern.distinct_vars().into_iter().partition(|var| open.bound.contains(var));
        if values.iter().all(|var| !needed.contains(var)) {
            values.clear();
        }
        // An index of the whole graph is large, and mostly only a few predicates are sought in it.
        let predicate = pattern
            .predicate()
            .and_then(Operand::var)
            .filter(|it| key.len() > 1 && key.contains(it));
        let predicates = predicate.and_then(|predicate| {
            let is_narrow = |it: &&&Pattern| it.predicate().is_none_or(|it| it.value().is_some());
            let mut sources = join.earlier.iter().filter(is_narrow);
            Some(sources.find(|it| it.vars().any(|var| var == predicate))?.renumbered(&[predicate]))
        });
        let spread = self.spread(pattern, &key, join.turn);
        let (own, own_key) = pattern.renumbered(&key);
        let has_values = !values.is_empty();
        let index =
            self.index(Index { pattern: own, key: own_key, has_values, spread, predicates });
        let carried =
            open.bound.iter().copied().filter(|it| needed.contains(it) && !key.contains(it));
        let carried: Vec<_> = carried.collect();
        self.probe(open, index, [key, carried, values])
    }

    /// `vars` are those of the key, those that the probe carries, and those that an entry gives.
    fn probe(&mut self, open: Open, index: Tag, vars: [Vec<Var>; 3]) -> Open {
        let operands: Vec<_> = vars.iter().flatten().copied().map(Operand::Var).collect();
        let next = self.open(&operands, vars.each_ref().map(Vec::len));
        let [key, carried, _] = vars;
        let (key, value) = (Pattern::new(index, key), Pattern::new(next.stage as Tag, carried));
        self.stage(&open).sinks.push(Sink { place: Place::Probes, key, value });
        next
    }

    fn spread(&self, pattern: &Pattern, key: &[Var], turn: &Move) -> Spread {
        let entries = self.sizes.of(pattern);
        let columns = pattern.operands.iter().zip(&entries.distinct);
        let keys = columns.filter(|it| it.0.var().is_some_and(|var| key.contains(&var)));
        let (keys, smaller) = match turn.rows <= entries.rows {
            true => (keys.map(|it| it.1).product(), Place::Probes),
            false => (turn.keys, Place::Entries),
        };
        // Estimates of a few rows say little, and a broadcast of many would cost each worker all of them.
        let is_even = keys >= KEYS_PER_WORKER * self.workers as f64
            || turn.rows.max(entries.rows) < KEYS_PER_WORKER && !key.is_empty();
        if self.workers == 1 || is_even { Spread::ByKey } else { Spread::Broadcast(smaller) }
    }

    /// The tag of an index, which is filled by a new stage unless another join has it.
    fn index(&mut self, index: Index) -> Tag {
        if let Some(&tag) = self.indexes.get(&index) {
            return tag;
        }
        let tag = self.plan.spreads.len() as Tag;
        self.plan.spreads.push(index.spread);
        let open = match &index.predicates {
            None => self.read(&index.pattern),
            Some((source, predicate)) => self.triples_of(&index.pattern, source, predicate),
        };
        let values = index.pattern.distinct_vars().into_iter();
        let values = values.filter(|var| index.has_values && !index.key.contains(var));
        let (key, value) = (Pattern::new(tag, index.key.iter().copied()), Pattern::new(0, values));
        self.stage(&open).sinks.push(Sink { place: Place::Entries, key, value });
        self.indexes.insert(index, tag);
        tag
    }

    /// A stage that gets the triples of a pattern whose predicates `source` has as its variable `predicate`.
    fn triples_of(&mut self, pattern: &Pattern, source: &Pattern, predicate: &[Var]) -> Open {
        let (wanted, [s, p, o]) = (self.new_tag(), [0, 1, 2].map(Var));
        self.forward(source, Sink::fact(Pattern::new(wanted, predicate.iter().copied())));
        let spread =
            if self.workers == 1 { Spread::ByKey } else { Spread::Broadcast(Place::Probes) };
        let graph = Pattern::new(tags::GRAPH, [s, p, o]);
        let graph =
            Index { pattern: graph, key: vec![p], has_values: true, spread, predicates: None };
        let (index, start) = (self.index(graph), self.read(&Pattern::new(wanted, [p])));
        let operands = [1, 0, 2].map(|column| pattern.operands[column]);
        let next = self.open(&operands, [1, 0, 2]);
        let (key, value) = (Pattern::new(index, [p]), Pattern::new(next.stage as Tag, []));
        self.stage(&start).sinks.push(Sink { place: Place::Probes, key, value });
        next
    }
}
