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

/// By how many times one estimate must be less than another to be trusted.
const CLEARLY: f64 = 16.0;

/// A join of the bindings so far with the rows of a pattern.
pub(super) struct Join<'j> {
    pub(super) pattern: &'j Pattern,
    pub(super) turn: &'j Move,
    /// The variables that are read after it.
    pub(super) needed: &'j VarSet,
}

impl Planner<'_> {
    /// Ends a stage with a probe, and gives the one that goes on with each pair.
    pub(super) fn join(&mut self, open: Open, join: Join<'_>) -> Open {
        let Join { pattern, needed, .. } = join;
        let (key, mut values): (Vec<_>, Vec<_>) =
            pattern.distinct_vars().into_iter().partition(|var| open.bound.contains(var));
        // One index of the whole graph with values is better than one more without.
        if !pattern.is_whole_graph() && values.iter().all(|var| !needed.contains(var)) {
            values.clear();
        }
        let (own, own_key) = pattern.renumbered(&key);
        let (has_values, spread) = (!values.is_empty(), self.spread(pattern, &key, join.turn));
        let (index, demand) = self.index(Index { pattern: own, key: own_key, has_values, spread });
        if let Some(demand) = demand {
            let predicate =
                pattern.predicate().and_then(Operand::var).filter(|it| key.contains(it));
            self.stage(&open).sinks.push(Sink::lasting(Pattern::new(demand, predicate)));
        }
        let carried =
            open.bound.iter().copied().filter(|it| needed.contains(it) && !key.contains(it));
        let carried: Vec<_> = carried.collect();
        let operands: Vec<_> =
            key.iter().chain(&carried).chain(&values).copied().map(Operand::Var).collect();
        self.probe(open, Pattern::new(index, key), carried, &operands)
    }

    /// The next stage gets `operands`: those of the key, those that the probe carries, and those of an entry.
    fn probe(&mut self, open: Open, key: Pattern, carried: Vec<Var>, operands: &[Operand]) -> Open {
        let (keys, probes) = (key.operands.len(), carried.len());
        let next = self.open(operands, [keys, probes, operands.len() - keys - probes]);
        let value = Pattern::new(next.stage as Tag, carried);
        self.stage(&open).sinks.push(Sink::new(Place::Probes, key, value));
        next
    }

    fn spread(&self, pattern: &Pattern, key: &[Var], turn: &Move) -> Spread {
        if pattern.predicate().and_then(Operand::var).is_some_and(|it| key == [it]) {
            return self.broadcast(Place::Probes);
        }
        let entries = self.sizes.of(pattern);
        let columns = pattern.operands.iter().zip(&entries.distinct);
        let keys = columns.filter(|it| it.0.var().is_some_and(|var| key.contains(&var)));
        // The entries are measured more often than the probes, so those must be clearly fewer.
        let (keys, smaller) = match entries.rows * CLEARLY < turn.rows.min(self.sizes.total) {
            true => (turn.keys, Place::Entries),
            false => (keys.map(|it| it.1).product(), Place::Probes),
        };
        // Estimates of a few rows say little, and a broadcast of many would cost each worker all of them.
        let is_even = keys >= KEYS_PER_WORKER * self.workers as f64
            || turn.rows.max(entries.rows) < KEYS_PER_WORKER && !key.is_empty();
        if is_even { Spread::ByKey } else { self.broadcast(smaller) }
    }

    fn broadcast(&self, side: Place) -> Spread {
        if self.workers == 1 { Spread::ByKey } else { Spread::Broadcast(side) }
    }

    /// The tag of an index, which a new stage fills unless another join has it.
    ///
    /// The whole graph is large, and libraries have many rules that never seek anything in it. So it is
    /// held only by predicate, and other indexes of it take from that what probes have asked for. They
    /// ask with the second tag: for one predicate if it is a part of the key, and otherwise for all.
    fn index(&mut self, index: Index) -> (Tag, Option<Tag>) {
        if let Some(&tags) = self.indexes.get(&index) {
            return tags;
        }
        let tag = self.plan.spreads.len() as Tag;
        self.plan.spreads.push(index.spread);
        let predicate = index.pattern.predicate().and_then(Operand::var);
        let is_whole = index.pattern.is_whole_graph() && index != self.by_predicate();
        let (open, demand) = match predicate.filter(|_| is_whole) {
            None => (self.read(&index.pattern), None),
            Some(predicate) => {
                let demand = self.new_tag();
                (self.triples(&index.pattern, demand, index.key.contains(&predicate)), Some(demand))
            }
        };
        let values = index.pattern.distinct_vars().into_iter();
        let values = values.filter(|var| index.has_values && !index.key.contains(var));
        let (key, value) = (Pattern::new(tag, index.key.iter().copied()), Pattern::new(0, values));
        self.stage(&open).sinks.push(Sink::new(Place::Entries, key, value));
        self.indexes.insert(index, (tag, demand));
        (tag, demand)
    }

    fn by_predicate(&self) -> Index {
        let (pattern, spread) =
            (Pattern::new(tags::GRAPH, [0, 1, 2].map(Var)), self.broadcast(Place::Probes));
        Index { pattern, key: vec![Var(1)], has_values: true, spread }
    }

    /// A stage that gets the triples of a pattern: those of each predicate in `demand`, or all once it has a row.
    fn triples(&mut self, pattern: &Pattern, demand: Tag, has_predicates: bool) -> Open {
        let predicate = Var(1);
        let mut open = self.read(&Pattern::new(demand, has_predicates.then_some(predicate)));
        if !has_predicates {
            let (pattern, spread) = (self.predicates(), self.broadcast(Place::Probes));
            let (index, _) =
                self.index(Index { pattern, key: Vec::new(), has_values: true, spread });
            open =
                self.probe(open, Pattern::new(index, []), Vec::new(), &[Operand::Var(predicate)]);
        }
        let (index, _) = self.index(self.by_predicate());
        let operands = [1, 0, 2].map(|column| pattern.operands[column]);
        self.probe(open, Pattern::new(index, [predicate]), Vec::new(), &operands)
    }

    /// The pattern of all predicates that the graph has had.
    fn predicates(&mut self) -> Pattern {
        let tag = self.predicates.unwrap_or_else(|| {
            let (tag, graph) = (self.new_tag(), self.by_predicate());
            self.forward(&graph.pattern, Sink::lasting(Pattern::new(tag, graph.key)));
            tag
        });
        self.predicates = Some(tag);
        Pattern::new(tag, [Var(0)])
    }
}
