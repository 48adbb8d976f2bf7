//! How many rows a goal gives for each binding.

use smallvec::SmallVec;

use super::Planner;
use crate::base::clause::Var;
use crate::base::term::Id;
use crate::engine::batch::database::Relation;
use crate::engine::batch::table::Columns;
use crate::engine::rules::{Row, Table};

impl Planner<'_> {
    pub(super) fn estimate(self, row: &Row, is_bound: impl Fn(Var) -> bool) -> f64 {
        let known =
            (0..row.args.len()).filter(|&column| row.args[column].as_var().is_none_or(&is_bound));
        let known: Columns = known.collect();
        match row.table {
            Table::Relation(relation) => {
                self.in_relation(row, &self.database.relations[relation], &known)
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

    fn in_relation(self, row: &Row, relation: &Relation, known: &[usize]) -> f64 {
        let len = relation.len() as f64;
        if len == 0.0 || known.len() == row.args.len() {
            return len.min(0.5);
        }
        let constant = |column: usize| self.linked.constant(row.args[column]);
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
