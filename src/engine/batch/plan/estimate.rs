//! How many rows a goal gives for each binding.

use smallvec::SmallVec;

use super::request::Planner;
use crate::base::clause::Var;
use crate::base::term::Id;
use crate::engine::relation::Relation;
use crate::engine::rules::{Atom, Table};
use crate::engine::table::Columns;

impl Planner<'_> {
    pub(super) fn estimate(self, atom: &Atom, is_bound: impl Fn(Var) -> bool) -> f64 {
        let known =
            (0..atom.args.len()).filter(|&column| atom.args[column].as_var().is_none_or(&is_bound));
        let known: Columns = known.collect();
        match atom.table {
            Table::Relation(relation) => {
                self.in_relation(atom, &self.database.relations[relation], &known)
            }
            Table::Graph(predicate) => {
                let tables = self.database.graph.len().max(1) as f64;
                let in_one_table = match known[..] {
                    [] => self.database.graph_len as f64 / tables,
                    [0] => 2.0,
                    [_] => 8.0,
                    _ => 0.5,
                };
                if is_bound(predicate) { in_one_table } else { in_one_table * tables }
            }
        }
    }

    fn in_relation(self, atom: &Atom, relation: &Relation, known: &[usize]) -> f64 {
        let len = relation.len() as f64;
        if len == 0.0 || known.len() == atom.args.len() {
            return len.min(0.5);
        }
        let constant = |column: usize| self.linked.constant(atom.args[column]);
        let (fixed, varying): (Columns, Columns) =
            known.iter().copied().partition(|&column| constant(column).is_some());
        let key: SmallVec<[Id; 4]> = fixed.iter().filter_map(|&column| constant(column)).collect();
        let matching = if fixed.is_empty() { len } else { relation.count(&fixed, &key) as f64 };
        if varying.is_empty() {
            return matching;
        }
        let largest = relation.layers().max_by_key(|table| table.len());
        largest.map_or(0.0, |table| table.fan_out(&varying)) * matching / len
    }
}
