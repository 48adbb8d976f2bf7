//! The physical choices: how the batch evaluator runs each rule, and in which order.
//!
//! Each step may rewrite the rules, but never changes what follows from them.

mod closed;
mod congruence;
mod deferred;
mod equality;
mod in_place;
mod merging;
mod mode;
mod partial;
mod partition;
mod persistent;
mod select;
mod transitive;

use std::sync::Arc;

pub(crate) use self::congruence::Congruence;
pub(crate) use self::in_place::Projection;
pub(crate) use self::merging::{Expanded, Merging};
pub(crate) use self::mode::{Mode, Modes, Transitive};
pub(crate) use self::partial::is_ground;
pub(crate) use self::partition::{LinearRule, Partition};
pub(crate) use self::persistent::Persistent;
#[cfg(feature = "compiler")]
pub(crate) use self::transitive::as_composition;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engine::rules::{Dependencies, Rules, Stratum, store_parts};

/// Rules that are ready to run.
pub(crate) struct Schedule {
    pub(crate) rules: Arc<Rules>,
    pub(crate) modes: Modes,
    /// In the order to run them.
    pub(crate) strata: Vec<Stratum>,
    /// For each stratum, its persistent columns if it has any.
    pub(crate) persistent: Vec<Option<Persistent>>,
    /// For each stratum, how it falls into partitions if it does.
    pub(crate) partitions: Vec<Option<Partition>>,
    pub(crate) congruence: Option<Congruence>,
    /// See [`Rules::stops_early`].
    pub(crate) stops_early: bool,
    /// For each stratum, whether some of its rows may do for all.
    pub(crate) partial: Vec<bool>,
    /// For each output, how its relation is read.
    pub(crate) projections: Vec<Projection>,
}

impl Schedule {
    /// Without `shortcuts`, every rule is run as the join that it is written as.
    pub(crate) fn new(mut rules: Rules, shortcuts: bool, budget: &Budget) -> Result<Self> {
        let mut projections = Projection::whole(&rules);
        if shortcuts {
            in_place::read_answers(&mut rules, &mut projections);
        }
        Self::with(rules, projections, shortcuts, shortcuts, budget)
    }

    /// With shortcuts, but each answer is the work of its rule, and so is each fact about equal names.
    #[cfg(feature = "compiler")]
    pub(crate) fn for_derivations(rules: Rules, budget: &Budget) -> Result<Self> {
        let projections = Projection::whole(&rules);
        Self::with(rules, projections, true, false, budget)
    }

    /// How equal names are merged, if they are.
    pub(crate) fn merging(&self) -> Option<&Merging> {
        self.congruence.as_ref()?.merging.as_ref()
    }

    fn with(
        mut rules: Rules,
        projections: Vec<Projection>,
        shortcuts: bool,
        merges: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let mut modes = Modes::default();
        select::split_off(&mut rules, &mut modes);
        let (mut equality, mut merging) = (None, None);
        if shortcuts {
            store_parts(&mut rules, budget)?;
            equality = equality::find(&rules);
            if let Some(equality) = equality.filter(|_| merges) {
                merging = merging::merge(&mut rules, &mut modes, equality, budget)?;
            }
            transitive::find(&mut rules, &mut modes);
        }
        deferred::split_off(&mut rules, &mut modes, budget)?;
        let mut strata = Dependencies::of(&rules, budget, |rule| modes.steps_of(rule)).strata()?;
        let partial = partial::arrange(&rules, &modes, &mut strata, budget)?;
        let find = |stratum| {
            budget.check_time()?;
            Ok(shortcuts.then(|| persistent::find(&mut rules, &modes, stratum)).flatten())
        };
        let persistent = strata.iter().map(find).collect::<Result<_>>()?;
        let partition =
            |stratum| shortcuts.then(|| partition::find(&rules, &modes, stratum)).flatten();
        let (partitions, stops_early) =
            (strata.iter().map(partition).collect(), rules.stops_early());
        let congruence =
            equality.map(|relation| Congruence::new(&rules, &modes, relation, merging));
        let rules = Arc::new(rules);
        Ok(Self {
            rules,
            modes,
            strata,
            persistent,
            partitions,
            congruence,
            stops_early,
            partial,
            projections,
        })
    }
}
