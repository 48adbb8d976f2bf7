//! Atoms over tags and ids.

use crate::base::clause::Var;
use crate::base::term::Id;
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::linked::Linked;
use crate::engine::rules::{Arg, Atom, Content, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Var(Var),
    Value(Id),
}

impl Operand {
    pub(super) fn of(arg: Arg, linked: &Linked) -> Self {
        match arg {
            Arg::Var(var) => Self::Var(var),
            _ => Self::Value(linked.constant(arg).unwrap_or_default()),
        }
    }

    pub(super) fn var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Value(_) => None,
        }
    }

    pub(super) fn value(self) -> Option<Id> {
        match self {
            Self::Var(_) => None,
            Self::Value(value) => Some(value),
        }
    }
}

/// A row to match or to give.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub(crate) tag: Tag,
    pub(crate) operands: Vec<Operand>,
}

impl Pattern {
    pub(super) fn new(tag: Tag, vars: impl IntoIterator<Item = Var>) -> Self {
        Self { tag, operands: vars.into_iter().map(Operand::Var).collect() }
    }

    /// That of an atom in a body.
    pub(super) fn read(atom: &Atom, linked: &Linked) -> Self {
        let mut operands: Vec<_> = atom.args.iter().map(|&arg| Operand::of(arg, linked)).collect();
        let predicate = match atom.table {
            Table::Graph(predicate) => Operand::Var(predicate),
            Table::Relation(relation) => match linked.rules.relations[relation].content {
                Content::Triples(name) => Operand::Value(linked.constants[name]),
                _ => return Self { tag: tags::read(&linked.rules, relation), operands },
            },
        };
        operands.insert(1, predicate);
        Self { tag: tags::GRAPH, operands }
    }

    /// With repeats.
    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.operands.iter().filter_map(|it| it.var())
    }

    /// Each once, in the order of the columns.
    pub(super) fn distinct_vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.vars().for_each(|var| vars.extend((!vars.contains(&var)).then_some(var)));
        vars
    }

    /// The predicate, if it is a pattern of triples.
    pub(super) fn predicate(&self) -> Option<Operand> {
        (self.tag == tags::GRAPH).then(|| self.operands[1])
    }

    /// Whether it is a pattern of triples without any constant.
    pub(super) fn is_whole_graph(&self) -> bool {
        self.tag == tags::GRAPH && self.vars().count() == 3
    }

    /// The same with its variables numbered by their first columns, and some of them likewise.
    pub(super) fn renumbered(&self, some: &[Var]) -> (Self, Vec<Var>) {
        let vars = self.distinct_vars();
        let new = |var: Var| Var(vars.iter().take_while(|&&it| it != var).count() as u32);
        let operand = |it: &Operand| it.var().map_or(*it, |var| Operand::Var(new(var)));
        let operands = self.operands.iter().map(operand).collect();
        (Self { tag: self.tag, operands }, some.iter().copied().map(new).collect())
    }
}
