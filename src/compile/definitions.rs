//! Which clauses could give what a pattern matches.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::base::clause::heads::{HeadIndex, shape};
use crate::base::clause::meet::meets;
use crate::base::clause::{Atom, Clause};
use crate::base::digraph::Digraph;
use crate::base::error::Result;
use crate::base::limits::{Budget, Limit};

const FEW: usize = 8;

pub(super) type Clauses = Vec<Arc<Clause>>;

pub(super) struct Definitions<'a> {
    pub(super) clauses: &'a [Arc<Clause>],
    /// Any clause may meet any other, so finding the uses can take long.
    pub(super) budget: &'a Budget,
    heads: HeadIndex,
}

/// An atom of a body.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) reader: usize,
    /// A position among the reader's [`Clause::atoms`].
    pub(super) atom: usize,
    /// A position in [`Uses::definers`].
    pub(super) pattern: usize,
    /// Whether the atom stands inside a block.
    pub(super) in_block: bool,
}

/// Who reads whom. Atoms of one shape with many definers share a pattern, so that this stays small
/// even if every clause reads every other.
#[derive(Default)]
pub(super) struct Uses {
    /// Those that some clause meets, in the order in which they were added.
    pub(super) all: Vec<Use>,
    /// For each pattern, the clauses that meet it, in order.
    pub(super) definers: Vec<Vec<usize>>,
    by_shape: HashMap<Atom, Option<usize>>,
    pairs: usize,
}

/// The cycles among clauses.
pub(super) struct Recursions {
    /// For each clause, the number of the recursion that it is part of, if any.
    pub(super) of: Vec<Option<u32>>,
    of_patterns: Vec<u32>,
}

impl<'a> Definitions<'a> {
    pub(super) fn of(clauses: &'a [Arc<Clause>], budget: &'a Budget) -> Self {
        Self::among(clauses, budget, |_| true)
    }

    /// Leaves out the ground unit clauses.
    pub(super) fn of_rules(clauses: &'a [Arc<Clause>], budget: &'a Budget) -> Self {
        Self::among(clauses, budget, |clause| !clause.is_fact())
    }

    fn among(
        clauses: &'a [Arc<Clause>],
        budget: &'a Budget,
        counts: impl Fn(&Clause) -> bool,
    ) -> Self {
        let mut heads = HeadIndex::default();
        for (number, clause) in clauses.iter().enumerate().filter(|(_, clause)| counts(clause)) {
            clause.gives().into_iter().for_each(|head| heads.add(number, head, clause.may_state()));
        }
        Self { clauses, budget, heads }
    }

    /// The clauses whose head may meet `pattern`, in order.
    pub(super) fn definers(&self, pattern: &Atom) -> Vec<usize> {
        let mut found: Vec<_> = self.heads.candidates(pattern).iter().collect();
        found.sort();
        found.dedup();
        found.retain(|&number| self.meets(number, pattern));
        found
    }

    /// If so, finding its definers is cheaper than recognising the pattern.
    pub(super) fn has_few_candidates(&self, pattern: &Atom) -> bool {
        self.heads.candidates(pattern).count() <= FEW
    }

    /// Whether it has any definer.
    pub(super) fn defines(&self, pattern: &Atom) -> bool {
        self.heads.candidates(pattern).iter().any(|number| self.meets(number, pattern))
    }

    fn meets(&self, number: usize, pattern: &Atom) -> bool {
        self.clauses[number].gives().is_some_and(|head| meets(head, pattern))
    }

    /// Adds the atoms of one clause.
    pub(super) fn add_uses(&self, reader: usize, uses: &mut Uses) -> Result<()> {
        for (atom, (read, _, in_block)) in self.clauses[reader].atoms().into_iter().enumerate() {
            self.budget.check_time()?;
            let Uses { all, definers, by_shape, pairs } = uses;
            let mut add_pattern = || {
                let found = Some(self.definers(read)).filter(|it| !it.is_empty())?;
                *pairs += found.len();
                definers.push(found);
                Some(definers.len() - 1)
            };
            let pattern = match self.has_few_candidates(read) {
                true => add_pattern(),
                false => *by_shape.entry(shape(read)).or_insert_with(add_pattern),
            };
            all.extend(pattern.map(|pattern| Use { reader, atom, pattern, in_block }));
        }
        // Each pair is held here, and by the graphs that are made from this.
        self.budget.limits.check(Limit::Memory, uses.pairs * 4 * size_of::<usize>())
    }

    pub(super) fn uses(&self) -> Result<Uses> {
        let mut uses = Uses::default();
        (0..self.clauses.len()).try_for_each(|reader| self.add_uses(reader, &mut uses))?;
        Ok(uses)
    }

    /// The edges from readers to patterns and on to definers. Patterns are numbered after the clauses.
    pub(super) fn edges(&self, uses: &Uses) -> impl Iterator<Item = (u32, u32)> + Clone {
        let first = self.clauses.len();
        let reads = uses.all.iter().map(move |it| (it.reader, first + it.pattern));
        let patterns = uses.definers.iter().zip(first..);
        let gives = patterns.flat_map(|(all, pattern)| all.iter().map(move |&it| (pattern, it)));
        reads.chain(gives).map(|(from, to)| (from as u32, to as u32))
    }

    pub(super) fn recursions(&self, uses: &Uses) -> Recursions {
        let count = self.clauses.len();
        let graph = Digraph::new(count + uses.definers.len(), self.edges(uses));
        let mut components = graph.components().of;
        let (of_patterns, mut of) = (components.split_off(count), vec![None; count]);
        for it in uses.all.iter().filter(|it| components[it.reader] == of_patterns[it.pattern]) {
            of[it.reader] = Some(components[it.reader]);
        }
        Recursions { of, of_patterns }
    }
}

impl Recursions {
    /// Whether the atom reads what its own clause leads to.
    pub(super) fn recurs(&self, atom: &Use) -> bool {
        self.of[atom.reader] == Some(self.of_patterns[atom.pattern])
    }
}
