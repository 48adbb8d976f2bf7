//! Which rows of a recursion depend on which, found from the questions downwards.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::probe::{Probe, Recursion, Shape};
use super::rule::Deferred;
use crate::base::digraph::Digraph;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::term::Id;
use crate::engine::batch::machine::Batch;
use crate::engine::batch::run::Run;
use crate::engine::rules::Arg;

/// The search gives up beyond this many edges for each row of the database, and a few more.
const EDGES_PER_ROW: usize = 8;
const SPARE_EDGES: usize = 1 << 18;

/// The rows of a shape that have these values in its known columns.
pub(super) type Node = (usize, SmallVec<[Id; 3]>);

pub(super) struct Graph<'r> {
    pub(super) recursion: &'r Recursion,
    is_exact: bool,
    pub(super) shapes: Vec<Shape>,
    probes: HashMap<usize, Vec<Probe>>,
    pub(super) nodes: Vec<Node>,
    numbers: HashMap<Node, u32>,
    pub(super) edges: Vec<(u32, u32)>,
    /// For each node that has been searched: the length of the longest path from it, cycles aside.
    levels: Vec<u32>,
    /// The questions that depend on themselves.
    pub(super) in_cycles: Vec<u32>,
    pub(super) has_given_up: bool,
}

impl<'r> Graph<'r> {
    /// What rows could depend on, before they are derived. A wrong guess only costs a revision.
    pub(super) fn estimated(recursion: &'r Recursion) -> Self {
        Self {
            recursion,
            is_exact: false,
            shapes: Vec::new(),
            probes: HashMap::new(),
            nodes: Vec::new(),
            numbers: HashMap::new(),
            edges: Vec::new(),
            levels: Vec::new(),
            in_cycles: Vec::new(),
            has_given_up: false,
        }
    }

    /// What the rows that are there depend on. Those that were `settled` before any answer depend on nothing.
    pub(super) fn exact(recursion: &'r Recursion, run: &Run<'_>, settled: &[usize]) -> Self {
        let mut graph = Self { is_exact: true, ..Self::estimated(recursion) };
        for id in recursion.relations().filter(|id| !recursion.fixed.contains_key(id)) {
            let relation = &run.database.relations[id];
            let shape = graph.shape(&(id, (0..relation.arity).collect()));
            let early = relation.len() - relation.derived.len() + settled[id];
            relation.rows().take(early).for_each(|row| _ = graph.node(shape, row));
        }
        graph.levels.resize(graph.nodes.len(), 0);
        graph
    }

    /// The level of each question: higher than that of all it depends on, but for those in a cycle
    /// with it. Empty once the search has given up.
    pub(super) fn levels<'q>(
        &mut self,
        run: &mut Run<'_>,
        rule: &Deferred<'_>,
        questions: impl Iterator<Item = &'q [Id]>,
    ) -> Result<Vec<u32>> {
        if self.has_given_up {
            return Ok(Vec::new());
        }
        let fixed = rule.block.fixed.len();
        let (shape, first_edge) =
            (self.shape(&(rule.answered, (0..fixed).collect())), self.edges.len());
        let asked: Vec<_> =
            questions.map(|question| self.node(shape, &question[..fixed])).collect();
        // The probes try values that no rule may ever meet, so their complaints do not count.
        let mismatches = std::mem::take(&mut run.worker.mismatches);
        let searched = self.search(run);
        run.worker.mismatches = mismatches;
        if searched.is_err() {
            self.has_given_up = true;
            return run.settings.budget.check_time().map(|()| Vec::new());
        }
        self.add_levels(first_edge);
        Ok(asked.into_iter().map(|node| self.levels[node as usize]).collect())
    }

    fn shape(&mut self, shape: &Shape) -> usize {
        self.shapes.iter().position(|it| it == shape).unwrap_or_else(|| {
            self.shapes.push(shape.clone());
            self.shapes.len() - 1
        })
    }

    fn node(&mut self, shape: usize, values: &[Id]) -> u32 {
        *self.numbers.entry((shape, values.into())).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() as u32 - 1
        })
    }

    /// Adds the edges from all nodes that have no level yet, breadth first.
    fn search(&mut self, run: &mut Run<'_>) -> Result<()> {
        let rows: usize = run.database.relations.iter().map(|it| it.len()).sum();
        let (most, mut searched) = (EDGES_PER_ROW * rows + SPARE_EDGES, self.levels.len());
        while searched < self.nodes.len() {
            let mut by_shape = BTreeMap::<_, Vec<_>>::new();
            (searched..self.nodes.len())
                .for_each(|node| by_shape.entry(self.nodes[node].0).or_default().push(node));
            searched = self.nodes.len();
            for (shape, nodes) in by_shape {
                let mut probes = match self.probes.remove(&shape) {
                    Some(probes) => probes,
                    None => self.recursion.probes(run, &self.shapes[shape], self.is_exact)?,
                };
                probes.iter_mut().try_for_each(|probe| self.follow(run, probe, &nodes, most))?;
                self.probes.insert(shape, probes);
            }
        }
        Ok(())
    }

    fn follow(
        &mut self,
        run: &mut Run<'_>,
        probe: &mut Probe,
        nodes: &[usize],
        most: usize,
    ) -> Result<()> {
        let Probe { head, inputs, plan, states, target } = probe;
        let mut batch = Batch { len: 0, columns: vec![Vec::new(); inputs.len() + 1] };
        for &node in nodes {
            let values = &self.nodes[node].1;
            let value = |arg: Arg| {
                run.linked
                    .constant(arg)
                    .or(head.iter().position(|&it| it == arg).map(|at| values[at]))
            };
            if head.iter().zip(values).all(|(&arg, &given)| value(arg) == Some(given)) {
                let row =
                    inputs.iter().filter_map(|&var| value(Arg::Var(var))).chain([Id(node as u32)]);
                batch.columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
                batch.len += 1;
            }
        }
        if batch.len == 0 {
            return Ok(());
        }
        let (shape, mut rows) = (self.shape(target), Vec::new());
        run.execute(plan, states, &batch, &mut |_, found| {
            rows.clear();
            found.append_rows(&plan.outputs, 0..found.len, &mut rows);
            for row in rows.chunks_exact(plan.outputs.len()) {
                let edge = (row[0].0, self.node(shape, &row[1..]));
                self.edges.extend(Some(edge).filter(|edge| self.edges.last() != Some(edge)));
            }
            if self.edges.len() <= most {
                Ok(())
            } else {
                Err(Error::new(ErrorKind::Limit, "too many edges"))
            }
        })
    }

    /// No edge leads from an older node to a newer one, so the older keep their levels.
    fn add_levels(&mut self, first_edge: usize) {
        let (old, edges) = (self.levels.len() as u32, &self.edges[first_edge..]);
        let among_new =
            edges.iter().filter(|edge| edge.1 >= old).map(|&(from, to)| (from - old, to - old));
        let graph = Digraph::new(self.nodes.len() - old as usize, among_new);
        let components = graph.components();
        let mut levels = vec![0; components.count];
        for &(from, to) in edges.iter().filter(|edge| edge.1 < old) {
            let level = &mut levels[components.of[(from - old) as usize] as usize];
            *level = (self.levels[to as usize] + 1).max(*level);
        }
        let members = components.members();
        for component in 0..components.count {
            for &node in members.successors(component as u32) {
                let mut is_in_cycle = false;
                for &next in graph.successors(node) {
                    let below = components.of[next as usize] as usize;
                    is_in_cycle |= below == component;
                    levels[component] =
                        levels[component].max(levels[below] + u32::from(below != component));
                }
                let relation = self.shapes[self.nodes[(old + node) as usize].0].0;
                self.in_cycles.extend(
                    (is_in_cycle && self.recursion.fixed.contains_key(&relation))
                        .then_some(old + node),
                );
            }
        }
        self.levels.extend(components.of.iter().map(|&component| levels[component as usize]));
    }
}
