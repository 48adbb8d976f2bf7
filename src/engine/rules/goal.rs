//! The parts of a rule's body.

use super::arg::{Arg, RelationId, TemplateId};
use super::block::BlockKind;
use crate::base::clause::{Var, VarSet};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::value::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Table {
    Relation(RelationId),
    /// The triples of a predicate that is a variable.
    Graph(Var),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Atom {
    pub(crate) table: Table,
    pub(crate) args: Vec<Arg>,
}

#[derive(Clone)]
pub(crate) enum Goal {
    Atom(Atom),
    /// Gives zero or more rows of outputs for its inputs. An output that has a value is compared.
    Compute {
        op: Op,
        inputs: Vec<Arg>,
        outputs: Vec<Var>,
    },
    /// `object` is `text` as a literal. Either gives the other.
    Literal {
        text: Var,
        object: Var,
    },
    Block(Block),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// A position in the rules' constraints.
    Constraint(usize),
    /// The same for one that may have several results. A second output is the place of each.
    Parts(usize),
    /// From an element and the template's hints, the template's columns.
    Match(TemplateId),
    /// From a template's columns, the element.
    Build(TemplateId),
    /// From a template's columns, an E-value.
    BuildChildren(TemplateId),
    /// From an element, the subject, predicate and object of each triple that it states.
    States,
    /// Holds of an object that is no literal.
    IsResource,
    /// Holds of an E-value that can be an object.
    IsObject,
    /// A text without its tag.
    Bare,
    /// The value on which two bindings of an E- or I-variable join.
    Key,
    /// The keys of which texts on different sides share one if they are `EQ`, and few others do.
    ValueKey(Side),
    /// The same for SPARQL's `=`.
    TermKey(Side),
    /// The one value of two bindings of an E- or I-variable.
    Merge,
}

/// A goal that has a body of its own.
#[derive(Clone)]
pub(crate) struct Block {
    /// The variables that have their value from outside.
    pub(crate) fixed: Vec<Var>,
    pub(crate) body: Vec<Goal>,
    pub(crate) kind: BlockKind,
    /// Whether each solution of the body must come exactly once.
    pub(crate) counts: bool,
    pub(crate) span: Span,
}

#[cfg(feature = "dataflow")]
impl Op {
    pub(crate) fn may_give_several(self) -> bool {
        matches!(self, Op::Match(_) | Op::States | Op::Parts(_) | Op::ValueKey(_) | Op::TermKey(_))
    }
}

impl Block {
    /// The error for a block whose result never settles.
    pub(crate) fn cycle_error(&self) -> Error {
        let (message, label) = match &self.kind {
            BlockKind::Not => {
                ("a fact depends on its own absence", "what this denies follows once it holds")
            }
            BlockKind::Optional(_) => {
                ("a fact depends on its own absence", "what this misses follows once it is missed")
            }
            kind if kind.is_aggregate() => (
                "an aggregate depends on its own result",
                "what this reads follows from its result",
            ),
            _ => (
                "a set depends on its own result",
                "what this collects follows from the set itself",
            ),
        };
        Error::description(message).at(&self.span, label)
    }
}

impl Atom {
    pub(crate) fn of(relation: RelationId, mut args: Vec<Arg>) -> Self {
        if args.is_empty() {
            args.push(Arg::FILLER);
        }
        Self { table: Table::Relation(relation), args }
    }

    pub(crate) fn relation(&self) -> Option<RelationId> {
        match self.table {
            Table::Relation(relation) => Some(relation),
            Table::Graph(_) => None,
        }
    }

    /// The variable that stands for the predicate.
    pub(crate) fn predicate(&self) -> Option<Var> {
        match self.table {
            Table::Relation(_) => None,
            Table::Graph(predicate) => Some(predicate),
        }
    }

    /// The arguments, then a variable predicate.
    pub(crate) fn places(&self) -> impl Iterator<Item = Arg> {
        self.args.iter().copied().chain(self.predicate().map(Arg::Var))
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.places().filter_map(Arg::as_var)
    }
}

impl Goal {
    pub(crate) fn compute(op: Op, inputs: &[Var], outputs: &[Var]) -> Self {
        let inputs = inputs.iter().copied().map(Arg::Var).collect();
        Goal::Compute { op, inputs, outputs: outputs.to_vec() }
    }

    pub(crate) fn as_atom(&self) -> Option<&Atom> {
        match self {
            Goal::Atom(atom) => Some(atom),
            _ => None,
        }
    }

    pub(crate) fn as_block(&self) -> Option<&Block> {
        match self {
            Goal::Block(block) => Some(block),
            _ => None,
        }
    }

    /// The variables that it shares with its scope.
    pub(crate) fn vars(&self) -> Vec<Var> {
        match self {
            Goal::Atom(atom) => atom.vars().collect(),
            Goal::Compute { inputs, outputs, .. } => inputs
                .iter()
                .filter_map(|arg| arg.as_var())
                .chain(outputs.iter().copied())
                .collect(),
            Goal::Literal { text, object } => vec![*text, *object],
            Goal::Block(block) => block.fixed.iter().copied().chain(block.kind.results()).collect(),
        }
    }

    /// Whether it can run, given which variables have a value.
    pub(crate) fn is_ready(&self, is_bound: impl Fn(Var) -> bool) -> bool {
        match self {
            Goal::Atom(_) => true,
            Goal::Compute { inputs, .. } => {
                inputs.iter().all(|arg| arg.as_var().is_none_or(&is_bound))
            }
            Goal::Literal { text, object } => is_bound(*text) || is_bound(*object),
            Goal::Block(block) => block.fixed.iter().all(|&var| is_bound(var)),
        }
    }

    /// Visits each atom that it reads, and says whether that is inside a block.
    pub(crate) fn each_atom<'a>(&'a self, visit: &mut dyn FnMut(&'a Atom, bool)) {
        match self {
            Goal::Atom(atom) => visit(atom, false),
            Goal::Block(block) => {
                block.body.iter().for_each(|goal| goal.each_atom(&mut |atom, _| visit(atom, true)));
            }
            _ => {}
        }
    }
}

/// Splits `goals` into those that can run by themselves and the others, and gives what the first bind.
pub(crate) fn runnable(goals: Vec<Goal>) -> (Vec<Goal>, Vec<Goal>, VarSet) {
    runnable_given(goals, VarSet::new())
}

/// Like [`runnable`], where `bound` have values already.
pub(crate) fn runnable_given(
    mut waiting: Vec<Goal>,
    mut bound: VarSet,
) -> (Vec<Goal>, Vec<Goal>, VarSet) {
    let mut ready = Vec::new();
    loop {
        let before = ready.len();
        ready.extend(waiting.extract_if(.., |goal| goal.is_ready(|var| bound.contains(&var))));
        if ready.len() == before {
            return (ready, waiting, bound);
        }
        bound.extend(ready[before..].iter().flat_map(Goal::vars));
    }
}

/// Whether the values of `told` show which rows `body` read, so that no two solutions agree in them.
pub(crate) fn tells_rows_apart(body: &[Goal], mut told: VarSet) -> bool {
    for goal in body {
        match goal {
            Goal::Literal { text, object } if told.contains(text) => _ = told.insert(*object),
            Goal::Compute { op: Op::Match(_) | Op::States | Op::Parts(_), .. }
            | Goal::Block(Block { kind: BlockKind::Optional(_) | BlockKind::Select(_), .. }) => {
                return false;
            }
            _ => {}
        }
    }
    body.iter().filter_map(Goal::as_atom).flat_map(Atom::vars).all(|var| told.contains(&var))
}
