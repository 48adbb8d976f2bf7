//! The arrangements of one worker, as far as measuring them and collecting values need.

use differential_dataflow::operators::arrange::TraceAgent;
use differential_dataflow::trace::implementations::{KeySpine, ValSpine};
use differential_dataflow::trace::{Cursor, Navigable, TraceReader};
use timely::progress::Antichain;

use super::row::Row;
use super::updates::Time;
use super::weight::Weight;

pub(super) type Keys = TraceAgent<KeySpine<Row, Time, Weight>>;
pub(super) type Pairs = TraceAgent<ValSpine<Row, Row, Time, Weight>>;

#[derive(Default)]
pub(super) struct Traces {
    keys: Vec<Keys>,
    pairs: Vec<Pairs>,
}

/// A handle that holds back no compaction.
fn passive<T: TraceReader + Clone>(trace: &T) -> T {
    let (mut trace, none) = (trace.clone(), Antichain::new());
    trace.set_logical_compaction(none.borrow());
    trace.set_physical_compaction(none.borrow());
    trace
}

impl Traces {
    /// About what one update takes in a batch.
    pub(super) const UPDATE_BYTES: usize = size_of::<(Row, Time, Weight)>() + 8;

    pub(super) fn add_keys(&mut self, trace: &Keys) {
        self.keys.push(passive(trace));
    }

    pub(super) fn add_pairs(&mut self, trace: &Pairs) {
        self.pairs.push(passive(trace));
    }

    /// How many updates they hold.
    pub(super) fn len(&self) -> usize {
        let mut len = 0;
        for trace in &self.keys {
            trace.map_spans(|span| len += span.inner.as_ref().map_or(0, |batch| batch.updates));
        }
        for trace in &self.pairs {
            trace.map_spans(|span| len += span.inner.as_ref().map_or(0, |batch| batch.updates));
        }
        len
    }

    /// Visits all their rows, also those whose updates cancel but have not been merged yet.
    pub(super) fn each_row(&self, mut visit: impl FnMut(Row)) {
        for trace in &self.keys {
            trace.map_spans(|span| span.inner.iter().for_each(|it| each(it, |&key, _| visit(key))));
        }
        for trace in &self.pairs {
            trace.map_spans(|span| {
                span.inner.iter().for_each(|it| {
                    each(it, |&key, &value| [key, value].into_iter().for_each(&mut visit))
                });
            });
        }
    }
}

fn each<'b, B: Navigable>(
    batch: &'b B,
    mut visit: impl FnMut(<B::Cursor as Cursor>::Key<'b>, <B::Cursor as Cursor>::Val<'b>),
) {
    let mut cursor = batch.cursor();
    while let Some(key) = cursor.get_key(batch) {
        while let Some(value) = cursor.get_val(batch) {
            visit(key, value);
            cursor.step_val(batch);
        }
        cursor.step_key(batch);
    }
}
