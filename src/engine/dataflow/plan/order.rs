//! The order of a body's goals.
//!
//! The bindings before each join are kept, so the best order has few of them, and finds few pairs.

use hashbrown::HashMap;

use super::pattern::Pattern;
use super::sizes::{Estimate, Sizes};
use crate::base::clause::Var;
use crate::engine::dataflow::tags;
use crate::engine::linked::Linked;
use crate::engine::rules::{BlockKind, Goal, Recurrence};

/// How many of the smallest atoms are tried as the first.
const STARTS: usize = 6;
/// What it costs to find a pair, where keeping a binding costs 1.
const PAIR_COST: f64 = 0.25;
/// The share of rows that is taken to pass a test.
const SELECTIVITY: f64 = 0.5;

pub(super) enum Item<'r> {
    Atom(Pattern, Estimate),
    /// Any other goal, with how many rows it gives for each binding.
    Goal(&'r Goal, f64),
}

/// An item in its turn.
pub(super) struct Move {
    pub(super) item: usize,
    /// How many bindings reach it, and how many distinct values they have for its variables.
    pub(super) rows: f64,
    pub(super) keys: f64,
}

/// The goals of a body, with all that decides their order.
pub(super) struct Body<'r> {
    pub(super) items: Vec<Item<'r>>,
    /// Those of each item.
    pub(super) vars: Vec<Vec<Var>>,
    /// In how many items each variable occurs.
    uses: HashMap<Var, usize>,
    /// For each goal, whether it is a block inside a recursion. A question that need not be asked could close a cycle, so those come last.
    pub(super) last: Vec<Option<Recurrence>>,
}

/// The first moves of an order, or all.
#[derive(Default)]
pub(super) struct Order {
    pub(super) moves: Vec<Move>,
    waiting: Vec<usize>,
    rows: f64,
    /// For each bound variable, its distinct values.
    distinct: HashMap<Var, f64>,
    cost: f64,
}

impl<'r> Body<'r> {
    /// `given` is one more atom.
    pub(super) fn new(
        given: Option<Pattern>,
        goals: &'r [Goal],
        sizes: &Sizes,
        linked: &Linked,
    ) -> Self {
        let atom = |pattern: Pattern| {
            let estimate = sizes.of(&pattern);
            Item::Atom(pattern, estimate)
        };
        let item = |goal: &'r Goal| match goal {
            Goal::Atom(read) => atom(Pattern::read(read, linked)),
            Goal::Compute { outputs, .. } if outputs.is_empty() => Item::Goal(goal, SELECTIVITY),
            Goal::Block(block)
                if matches!(block.kind, BlockKind::Select(_)) && block.fixed.is_empty() =>
            {
                Item::Goal(goal, Body::new(None, &block.body, sizes, linked).order().rows)
            }
            _ => Item::Goal(goal, 1.0),
        };
        let has_atoms = goals.iter().any(|goal| goal.as_atom().is_some());
        let start = given.or((!has_atoms).then(|| Pattern::new(tags::UNIT, [])));
        let items: Vec<_> = goals.iter().map(item).chain(start.map(atom)).collect();
        let vars = |item: &Item<'_>| match item {
            Item::Atom(pattern, _) => pattern.distinct_vars(),
            Item::Goal(goal, _) => goal.vars(),
        };
        let (vars, mut uses): (Vec<_>, _) = (items.iter().map(vars).collect(), HashMap::new());
        vars.iter().flatten().for_each(|&var| *uses.entry(var).or_default() += 1);
        Self { items, vars, uses, last: Vec::new() }
    }

    /// How an item stands in a recursion, if it is a block in one.
    pub(super) fn recurrence(&self, item: usize) -> Option<Recurrence> {
        self.last.get(item).copied().flatten()
    }

    /// It starts with an atom.
    pub(super) fn order(&self) -> Order {
        let size = |(at, item): (usize, &Item<'_>)| match item {
            // The first atom's rows are copied for each rule, and the others' are shared.
            Item::Atom(pattern, _) if pattern.is_whole_graph() => Some((f64::INFINITY, at)),
            Item::Atom(_, estimate) => Some((estimate.rows, at)),
            Item::Goal(..) => None,
        };
        let mut starts: Vec<_> = self.items.iter().enumerate().filter_map(size).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let finite = starts.partition_point(|it| it.0.is_finite());
        let orders = starts.into_iter().take(finite.clamp(1, STARTS)).map(|(_, start)| {
            let waiting = (0..self.items.len()).collect();
            let (mut order, mut next) =
                (Order { waiting, rows: 1.0, ..Order::default() }, Some(start));
            while let Some(item) = next {
                self.take(item, &mut order);
                next = self.next(&order);
            }
            order
        });
        orders.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or_default()
    }

    fn next(&self, order: &Order) -> Option<usize> {
        let is_bound = |var| order.distinct.contains_key(&var);
        let ready = |is_block: bool| {
            order.waiting.iter().copied().filter(move |&at| {
                matches!(self.items[at], Item::Goal(goal, _)
                    if goal.as_block().is_some() == is_block && goal.is_ready(is_bound))
            })
        };
        let new_vars = |at: usize| self.vars[at].iter().filter(|&&var| !is_bound(var));
        // What only the head needs is computed after the joins, for fewer rows.
        let is_needed = |&at: &usize| new_vars(at).any(|var| self.uses[var] > 1);
        let is_test = |at: usize| new_vars(at).next().is_none();
        if let Some(at) = ready(false).find(|at| is_test(*at) || is_needed(at)) {
            return Some(at);
        }
        let atoms = order.waiting.iter().filter(|&&at| matches!(self.items[at], Item::Atom(..)));
        let atom =
            atoms.map(|&at| (self.rows_after(at, order), at)).min_by(|a, b| a.0.total_cmp(&b.0));
        let mut early_blocks = ready(true).filter(|at| self.recurrence(*at).is_none());
        match atom {
            // The result of a block may turn a product into a lookup.
            Some((rows, at))
                if rows > order.rows && !self.vars[at].iter().any(|&it| is_bound(it)) =>
            {
                early_blocks.find(is_needed).or(Some(at))
            }
            Some((_, at)) => Some(at),
            None => ready(false).chain(early_blocks).chain(ready(true)).next(),
        }
    }

    fn rows_after(&self, at: usize, order: &Order) -> f64 {
        match &self.items[at] {
            Item::Goal(_, factor) => order.rows * factor,
            Item::Atom(pattern, estimate) => {
                let columns = pattern.operands.iter().zip(&estimate.distinct);
                let keys =
                    columns.filter_map(|(it, own)| Some(own.max(*order.distinct.get(&it.var()?)?)));
                // Columns are seldom independent, so there are no more keys than rows.
                order.rows * estimate.rows
                    / keys.product::<f64>().min(order.rows.max(estimate.rows))
            }
        }
    }

    fn take(&self, at: usize, order: &mut Order) {
        let keys = order.combinations(self.vars[at].iter().copied());
        order.moves.push(Move { item: at, rows: order.rows, keys });
        order.waiting.retain(|&it| it != at);
        let (before, after) = (order.rows, self.rows_after(at, order).clamp(1.0, u64::MAX as f64));
        order.rows = after;
        match &self.items[at] {
            Item::Atom(pattern, estimate) => {
                order.cost += before + PAIR_COST * after;
                for (var, &own) in pattern.operands.iter().zip(&estimate.distinct) {
                    let known = var.var().map(|var| order.distinct.entry(var).or_insert(own));
                    known.into_iter().for_each(|known| *known = known.min(own));
                }
            }
            Item::Goal(goal, factor) => {
                order.cost += if goal.as_block().is_some() { before } else { 0.0 };
                let values = keys * factor.max(1.0);
                self.vars[at]
                    .iter()
                    .for_each(|&var| _ = order.distinct.entry(var).or_insert(values));
            }
        }
    }
}

impl Order {
    /// Whether every goal has its turn.
    pub(super) fn is_whole(&self) -> bool {
        self.waiting.is_empty()
    }

    /// How many distinct combinations of values the bound ones among `vars` have.
    fn combinations(&self, vars: impl Iterator<Item = Var>) -> f64 {
        vars.filter_map(|var| self.distinct.get(&var)).product::<f64>().min(self.rows)
    }

    /// The rows that it gives for a head, but no more than `most`.
    pub(super) fn estimate(&self, head: &Pattern, most: f64) -> Estimate {
        let rows = self.combinations(head.vars()).min(most);
        let distinct =
            head.operands.iter().map(|it| self.combinations(it.var().into_iter()).min(rows));
        Estimate { rows, distinct: distinct.collect() }
    }
}
