//! What a pattern has been lowered to, and what it may know of its surroundings.

use std::collections::BTreeMap;

use crate::base::clause::{Item, Places, Var};
use crate::base::term::Name;

/// A body, and where it has the variables of the query.
#[derive(Clone, Default)]
pub(super) struct Solutions {
    pub(super) items: Vec<Item>,
    /// Beside the query's own variables it has those of [`is_hidden`].
    pub(super) scope: Scope,
    /// The variables that tell its solutions apart, in written order. Whatever keeps them all keeps repeats.
    pub(super) identity: Vec<Var>,
    /// The keys of a subquery's order, each with whether it descends.
    pub(super) order: Vec<(Var, bool)>,
    /// The variables of the clause from this one on were made for it.
    pub(super) first: u32,
}

pub(super) type Scope = BTreeMap<Name, Slot>;

/// An S-variable if it can only be a resource, and else an E-variable.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) var: Var,
    /// Otherwise it may be absent.
    pub(super) is_certain: bool,
    /// Whether it is sure to be a subject or an object in the current graph.
    pub(super) is_node: bool,
}

/// Whether a name stands for a blank node, or for something that the lowering has made.
pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with("_:")
}

impl Slot {
    pub(super) fn certain(var: Var) -> Self {
        Self { var, is_certain: true, is_node: false }
    }

    pub(super) fn uncertain(var: Var) -> Self {
        Self { var, is_certain: false, is_node: false }
    }
}

impl Solutions {
    pub(super) fn certain(&self, name: &str) -> Option<Slot> {
        self.scope.get(name).copied().filter(|slot| slot.is_certain)
    }

    /// In alphabetical order.
    pub(super) fn visible_names(&self) -> impl Iterator<Item = &Name> {
        self.scope.keys().filter(|name| !is_hidden(name))
    }

    pub(super) fn rename(&mut self, from: Var, to: Var) {
        let new = |var| if var == from { to } else { var };
        self.items.rename(new);
        let slots = self.scope.values_mut().map(|slot| &mut slot.var);
        let all =
            slots.chain(&mut self.identity).chain(self.order.iter_mut().map(|key| &mut key.0));
        all.for_each(|var| *var = new(*var));
    }
}

/// Without repeats, in order.
pub(super) fn unique(vars: impl IntoIterator<Item = Var>) -> Vec<Var> {
    let mut seen = hashbrown::HashSet::new();
    vars.into_iter().filter(|&var| seen.insert(var)).collect()
}

/// Where an entry is in a list, to which it is added if it is new.
pub(super) fn position<T: PartialEq>(list: &mut Vec<T>, entry: T) -> usize {
    let at = list.iter().position(|it| *it == entry).unwrap_or(list.len());
    list.extend((at == list.len()).then_some(entry));
    at
}

/// What triple patterns are matched in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Graph<'a> {
    /// The data's default graph, with all that is derived.
    Default,
    /// The merge of these named graphs.
    Named(&'a [Name]),
    /// Each named graph in turn, under this hidden name.
    Each(&'a Name),
}

/// Solutions in a list that runs outwards.
pub(super) struct Around<'a> {
    pub(super) solutions: &'a Solutions,
    pub(super) graph: Graph<'a>,
    pub(super) outer: Option<&'a Around<'a>>,
}

/// The variables that triples beside a pattern bind, each with whether it must be a resource.
pub(super) type Matched = BTreeMap<Name, bool>;

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) graph: Graph<'a>,
    /// What the pattern is going to be joined with, so that it may leave out what would meet nothing.
    pub(super) partners: Option<&'a Around<'a>>,
    pub(super) matched: Option<&'a Matched>,
    /// Inside `EXISTS`: the variables that have their values from outside.
    pub(super) given: Option<&'a Scope>,
    /// The bodies that bind those.
    pub(super) enclosing: Option<&'a Around<'a>>,
}

impl<'a> Around<'a> {
    pub(super) fn outwards(first: Option<&'a Self>) -> impl Iterator<Item = &'a Self> {
        std::iter::successors(first, |it| it.outer)
    }
}

impl<'a> Context<'a> {
    /// That of a query or a subquery.
    pub(super) fn new(graph: Graph<'a>) -> Self {
        Self { graph, partners: None, matched: None, given: None, enclosing: None }
    }

    /// For a pattern whose failure does not end a solution.
    pub(super) fn apart(self) -> Self {
        Self { partners: None, matched: None, ..self }
    }

    /// Its partners, and one more.
    pub(super) fn and(self, solutions: &'a Solutions) -> Around<'a> {
        Around { solutions, graph: self.graph, outer: self.partners }
    }

    pub(super) fn with(self, partners: &'a Around<'a>) -> Self {
        Self { partners: Some(partners), ..self }
    }

    /// The name of the graph, where that varies.
    pub(super) fn graph_name(self) -> Option<&'a Name> {
        match self.graph {
            Graph::Each(name) => Some(name),
            _ => None,
        }
    }
}
