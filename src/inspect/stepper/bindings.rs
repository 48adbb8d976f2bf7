//! Specializations: what the variables of a clause stand for.

use std::collections::BTreeMap;

use crate::base::clause::{Kind, Term, Var, VarSet};
use crate::base::term::place::Step;
use crate::base::term::{Id, Terms};

/// The value of one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding {
    pub(crate) id: Id,
    /// Only the characters are known, from a name or a resource. Another place may add a tag.
    pub(crate) bare: bool,
    /// The caller wants this value, and the body has not given it yet.
    pub(crate) asked: bool,
}

/// A specialization.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bindings {
    values: BTreeMap<Var, Binding>,
    /// Where that matters, the place of each pattern that has matched, by its number in written order.
    pub(super) places: BTreeMap<usize, Id>,
    /// The steps of the pattern that is being matched.
    pub(super) trail: Vec<Step>,
}

impl Binding {
    pub(crate) fn exact(id: Id) -> Self {
        Self { id, bare: false, asked: false }
    }

    pub(crate) fn bare(id: Id, terms: &mut Terms) -> Self {
        Self { id: terms.bare(id), bare: true, asked: false }
    }

    pub(crate) fn bared_if(self, bare: bool, terms: &mut Terms) -> Self {
        if bare { Self::bare(self.id, terms) } else { self }
    }

    /// The one value of a variable that has both, if they agree.
    pub(crate) fn unite(self, new: Self, kind: Kind, terms: &mut Terms) -> Option<Self> {
        let id = match kind {
            Kind::N | Kind::S if self.bare != new.bare => {
                let (bare, exact) = if self.bare { (self.id, new.id) } else { (new.id, self.id) };
                (terms.bare(exact) == bare).then_some(exact)?
            }
            Kind::N | Kind::S => (self.id == new.id).then_some(self.id)?,
            Kind::E => terms.merge_children(self.id, new.id)?,
            Kind::P | Kind::I if terms.canonical(self.id) != terms.canonical(new.id) => {
                return None;
            }
            Kind::P | Kind::I => terms.least(self.id, new.id),
        };
        // A caller selects among the body's values, and has no say in how they are spelled.
        let is_found = self.asked && !new.asked && matches!(kind, Kind::P | Kind::E | Kind::I);
        Some(Self {
            id: if is_found { new.id } else { id },
            bare: self.bare && new.bare,
            asked: self.asked && new.asked,
        })
    }
}

impl Bindings {
    pub(crate) fn get(&self, var: Var) -> Option<Binding> {
        self.values.get(&var).copied()
    }

    pub(crate) fn id(&self, var: Var) -> Option<Id> {
        self.get(var).map(|binding| binding.id)
    }

    /// What a string position stands for, if that is known.
    pub(crate) fn term(&self, term: &Term, terms: &mut Terms) -> Option<Binding> {
        match term {
            Term::Const(text) => Some(Binding::exact(terms.intern_text(text))),
            Term::Var(var) => self.get(*var),
        }
    }

    pub(crate) fn set(&mut self, var: Var, binding: Binding) {
        self.values.insert(var, binding);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Var, Binding)> {
        self.values.iter().map(|(&var, &binding)| (var, binding))
    }

    pub(crate) fn vars(&self) -> VarSet {
        self.values.keys().copied().collect()
    }

    pub(crate) fn filtered(&self, keep: impl Fn(Var, Binding) -> bool) -> Self {
        self.iter().filter(|&(var, binding)| keep(var, binding)).collect()
    }

    /// Like [`Self::filtered`], with all the places.
    pub(super) fn placed(&self, keep: impl Fn(Var) -> bool) -> Self {
        Self { places: self.places.clone(), ..self.filtered(|var, _| keep(var)) }
    }

    /// Whether `other` says all that this does.
    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.iter().all(|(var, binding)| other.get(var) == Some(binding))
    }
}

impl FromIterator<(Var, Binding)> for Bindings {
    fn from_iter<I: IntoIterator<Item = (Var, Binding)>>(pairs: I) -> Self {
        Self { values: pairs.into_iter().collect(), ..Self::default() }
    }
}

/// Keeps the first of equal items.
pub(crate) fn distinct<T: Clone + Eq + std::hash::Hash>(mut items: Vec<T>) -> Vec<T> {
    if items.len() > 1 {
        let mut seen = hashbrown::HashSet::new();
        items.retain(|item| seen.insert(item.clone()));
    }
    items
}
