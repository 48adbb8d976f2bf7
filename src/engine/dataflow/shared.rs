//! What the workers of one process have in common.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, RwLock};

use super::plan::Plan;
use crate::base::term::{Mark, Terms};
use crate::engine::linked::Linked;
use crate::engine::peers::Peers;

pub(super) struct Shared {
    pub(super) plan: Plan,
    pub(super) context: Context,
    /// How many there are in this process.
    pub(super) workers: usize,
    /// Set once one of them has failed.
    pub(super) has_stopped: AtomicBool,
}

/// All that a dataflow is made from but its plan.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) linked: Arc<Linked>,
    /// The values of the first data and of the rules.
    pub(super) base: Arc<Terms>,
    pub(super) ranks: Arc<RwLock<Ranks>>,
    /// Counts the derived facts.
    pub(super) derived: Arc<AtomicUsize>,
    pub(super) peers: Option<Arc<Peers>>,
    /// On a cluster, whether each process keeps a part of the result.
    pub(super) in_parts: bool,
}

/// The hash of each document's root, with its position among all documents.
pub(super) type Ranks = BTreeSet<(u64, usize)>;

/// The values that have the same ids for all workers of all processes.
pub(super) fn common_values(base: &Terms, peers: Option<&Peers>) -> Mark {
    peers.map_or(base, |_| Terms::vocabulary()).mark()
}

impl Context {
    pub(super) fn common_values(&self) -> Mark {
        common_values(&self.base, self.peers.as_deref())
    }
}
