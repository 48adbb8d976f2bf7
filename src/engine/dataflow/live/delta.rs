//! What one transaction has changed, with values of its own.

use crate::base::error::Warning;
use crate::base::term::{Id, IdMap, Packer, Terms};
use crate::engine::dataflow::store::Store;
use crate::engine::dataflow::tags;
use crate::engine::dataflow::updates::Updates;

/// Writing takes room for every text of a store. So the base is left out, unless there is a change for so many.
const TEXTS_PER_CHANGE: usize = 16;

pub(crate) struct Delta {
    pub(crate) terms: Terms,
    /// For each query, the answers that have gone and those that have come, sorted.
    pub(crate) answers: Vec<[Vec<Id>; 2]>,
    /// Each with whether it has come (1) or gone (-1), and the same for its being stated.
    pub(crate) triples: Vec<([Id; 3], i8, i8)>,
    pub(crate) warnings: Vec<Warning>,
}

impl Delta {
    pub(super) fn new(
        counts: Vec<IdMap<i64>>,
        output: &[Updates],
        warnings: Vec<Warning>,
        store: &Store,
    ) -> Self {
        let is_large =
            output.iter().map(Updates::len).sum::<usize>() * TEXTS_PER_CHANGE > store.first.texts;
        let below = if is_large { store.base() } else { Terms::vocabulary() };
        let (mut packer, mut triples) = (Packer::new(&store.terms, below.mark()), Vec::new());
        for updates in output {
            updates.each(|header, row, _| {
                if let (tags::GRAPH, &[s, p, o]) = (header.tags[0], row) {
                    let (holds, is_stated) = header.weight.changes();
                    triples.push((
                        [s, p, o].map(|it| packer.add(it)),
                        holds as i8,
                        is_stated as i8,
                    ));
                }
            });
        }
        let mut sides = |counts: &IdMap<i64>| {
            [-1, 1].map(|sign: i64| {
                let own = counts.iter().filter(|it| it.1.signum() == sign);
                Vec::from_iter(own.flat_map(|(&it, by)| {
                    std::iter::repeat_n(packer.add(it), by.unsigned_abs() as usize)
                }))
            })
        };
        let mut answers: Vec<_> = counts.iter().map(&mut sides).collect();
        let mut terms = Terms::over(below.clone());
        terms.set_ordered(&store.terms.ordered());
        let copy = packer.finish().unpack(below.mark(), &mut terms);
        triples.iter_mut().for_each(|(triple, ..)| *triple = triple.map(&copy));
        for side in answers.iter_mut().flatten() {
            side.iter_mut().for_each(|answer| *answer = copy(*answer));
            terms.sort(side);
        }
        Self { terms, answers, triples, warnings }
    }
}
