//! What a search remembers of the elements below an I-variable, so that nested descents take each once.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::Site;
use crate::base::term::Id;

/// With this many entries it starts afresh. Forgetting only costs time.
const MOST_ENTRIES: usize = 1 << 22;

/// Stands for what a search has left to do once its current pattern has matched.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Continuation(u64);

impl Continuation {
    /// That of a test, which stops at its first match.
    pub(super) const OF_TEST: Self = Self(u64::MAX);
}

/// One entry into an I-variable.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    site: usize,
    /// The numbers of the values that its own variables have, and that all have.
    own: u64,
    all: u64,
    continuation: Continuation,
}

#[derive(Default)]
pub(super) struct Visits {
    pub(super) continuation: Continuation,
    last_number: u64,
    values: HashMap<SmallVec<[Id; 4]>, u64>,
    /// Where nothing matches.
    barren: HashSet<(usize, Id, u64)>,
    /// Where all matches have been passed on, and whether one of them was enough.
    done: HashMap<(usize, Id, u64, Continuation), bool>,
}

/// How a descent into an element went.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Barren,
    Done,
    Enough,
}

impl Visits {
    pub(super) fn clear(&mut self) {
        self.values.clear();
        self.barren.clear();
        self.done.clear();
    }

    /// One that no search has had.
    pub(super) fn new_continuation(&mut self) -> Continuation {
        self.last_number += 1;
        Continuation(self.last_number)
    }

    pub(super) fn descent(&mut self, site: &Site, bindings: &[Id]) -> Descent {
        if self.barren.len() + self.done.len() + self.values.len() > MOST_ENTRIES {
            self.clear();
        }
        let mut number = |values| {
            self.last_number += 1;
            *self.values.entry(values).or_insert(self.last_number)
        };
        let own = number(site.vars.iter().map(|&var| bindings[var]).collect());
        Descent {
            site: site.number,
            own,
            all: number(bindings.into()),
            continuation: self.continuation,
        }
    }

    pub(super) fn outcome(&self, descent: Descent, host: Id) -> Option<Outcome> {
        if self.barren.contains(&(descent.site, host, descent.own)) {
            return Some(Outcome::Barren);
        }
        let was_enough =
            *self.done.get(&(descent.site, host, descent.all, descent.continuation))?;
        Some(if was_enough { Outcome::Enough } else { Outcome::Done })
    }

    pub(super) fn note(&mut self, descent: Descent, host: Id, outcome: Outcome) {
        let Descent { site, own, all, continuation } = descent;
        match outcome {
            Outcome::Barren => _ = self.barren.insert((site, host, own)),
            _ => _ = self.done.insert((site, host, all, continuation), outcome == Outcome::Enough),
        }
    }
}
