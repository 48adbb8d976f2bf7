//! What other threads can see of a run.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::rules::Rules;
use crate::base::clause::Origin;
use crate::base::error::Error;

#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// Counts the derived rows.
    pub(crate) derived: Arc<AtomicUsize>,
    /// Those of the run, while it lasts.
    rules: Mutex<Weak<Rules>>,
    /// The position of the last rule from a clause that was started.
    rule: AtomicUsize,
}

impl Progress {
    /// Notes the rules of a run that begins, or that it has ended.
    pub(super) fn set_rules(&self, rules: Option<&Arc<Rules>>) {
        self.set_rule(usize::MAX);
        *self.rules.lock().unwrap_or_else(PoisonError::into_inner) =
            rules.map_or_else(Weak::new, Arc::downgrade);
    }

    #[inline]
    pub(super) fn set_rule(&self, position: usize) {
        self.rule.store(position, Ordering::Relaxed);
    }

    /// Adds the clause that is at work, if any is.
    pub(crate) fn blame(&self, error: Error) -> Error {
        let rules = self.rules.lock().unwrap_or_else(PoisonError::into_inner).upgrade();
        let rule = rules.as_ref().and_then(|it| it.rules.get(self.rule.load(Ordering::Relaxed)));
        match rule.and_then(|it| it.origin.as_ref()) {
            Some(origin) => growing(origin, error),
            None => error,
        }
    }
}

/// Adds that this clause was growing.
pub(super) fn growing(origin: &Origin, error: Error) -> Error {
    let clause =
        origin.label.as_ref().map_or("this clause".into(), |label| format!("the clause {label}"));
    error.at(&origin.span, format!("{clause} was growing"))
}
