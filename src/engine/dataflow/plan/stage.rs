//! What a plan consists of.

use std::ops::Range;

use hashbrown::HashMap;
use xxhash_rust::xxh3::Xxh3;

use super::pattern::{Operand, Pattern};
use super::routes::Routes;
use crate::base::clause::{Best, Var};
use crate::base::term::{Id, Name, Terms};
use crate::engine::dataflow::tags::Tag;
use crate::engine::dataflow::updates::Place;
use crate::engine::mismatches;
use crate::engine::rules::{Block, Op, RelationId, TemplateId};

#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) stages: Vec<Stage>,
    /// The stages that start from a fact, or from the answer of a reducer.
    pub(crate) readers: Routes,
    /// For each index, where its records go.
    pub(crate) spreads: Vec<Spread>,
    pub(crate) reducers: Vec<Reducer>,
    /// For each tag whose rows make elements of the result, the position of its output.
    pub(crate) outputs: HashMap<Tag, usize>,
    /// Rows from this tag on are those of the plan, and do not count as derived facts.
    pub(crate) first_own_tag: Tag,
    /// How many variables a stage may have.
    pub(crate) variables: usize,
}

impl Plan {
    /// A hash of all that processes must agree on in order to understand one another's records.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for sink in self.stages.iter().flat_map(|stage| &stage.sinks) {
            for pattern in [&sink.key, &sink.value] {
                let vars = pattern.operands.iter().map(|it| it.var().map_or(u32::MAX, |var| var.0));
                vars.chain([pattern.tag, sink.place as u32])
                    .for_each(|it| hasher.update(&it.to_le_bytes()));
            }
        }
        hasher.digest()
    }
}

/// What becomes of one row, or of one pair that a join has found, until it needs another operator.
#[derive(Default)]
pub(crate) struct Stage {
    /// After a join, how many values the key has, and how many the probe and the entry.
    pub(crate) widths: [usize; 3],
    /// One for each value.
    pub(crate) slots: Vec<Slot>,
    pub(crate) steps: Vec<Step>,
    pub(crate) sinks: Vec<Sink>,
    /// The position of the rule from a clause that it is a part of.
    pub(crate) rule: Option<usize>,
    /// Whether it gives elements or triples for a rule that is no library's.
    pub(crate) derives: bool,
}

/// What is done with a value that has been found.
#[derive(Clone, Copy)]
pub(crate) enum Slot {
    Bind(Var),
    Compare(Operand),
}

pub(crate) enum Step {
    Compute {
        op: Op,
        inputs: Vec<Operand>,
        outputs: Vec<Slot>,
    },
    ToLiteral(Var, Slot),
    FromLiteral(Var, Slot),
    /// Holds of a text that can be a predicate.
    IsName(Var),
}

/// A record to give.
#[derive(Clone)]
pub(crate) struct Sink {
    pub(crate) place: Place,
    pub(crate) key: Pattern,
    pub(crate) value: Pattern,
    /// Whether it is a fact that only makes indexes hold more, and so need never be taken back.
    pub(crate) is_lasting: bool,
}

impl Sink {
    pub(super) fn new(place: Place, key: Pattern, value: Pattern) -> Self {
        Self { place, key, value, is_lasting: false }
    }

    pub(super) fn fact(key: Pattern) -> Self {
        Self::new(Place::Facts, key, Pattern::default())
    }

    pub(super) fn lasting(key: Pattern) -> Self {
        Self { is_lasting: true, ..Self::fact(key) }
    }
}

/// How the two sides of a join meet on several workers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Spread {
    ByKey,
    /// Where few keys would leave one worker with most of the rows, the smaller side goes to all
    /// workers, and the other stays where it is.
    Broadcast(Place),
}

/// Makes rows of all the values that share a key, once these have reached their fixpoint.
pub(crate) struct Reducer {
    pub(crate) reduces: Reduces,
    /// Those of the key and of a solution.
    pub(crate) widths: [usize; 2],
    /// The tag of its rows, which start with the key.
    pub(crate) gives: Tag,
    /// The round before which it does nothing, so that earlier strata have settled.
    pub(crate) first_round: u32,
    /// How many rounds a question waits for the blocks inside.
    pub(crate) delay: u32,
    /// Whether it may depend on its own rows.
    pub(crate) is_recursive: bool,
    /// Whether it is an aggregate that may owe a match to its own result, and the rounds in which that is checked.
    pub(crate) is_checked: bool,
    pub(crate) check: Range<u32>,
    /// Those of its rule, for messages.
    pub(crate) variables: Vec<Name>,
}

pub(crate) enum Reduces {
    /// The properties of a subject, which these templates match as its elements.
    Resources(Vec<(RelationId, TemplateId)>),
    Best(Best),
    Block(Block),
}

impl Reducer {
    pub(super) fn new(reduces: Reduces, widths: [usize; 2], gives: Tag) -> Self {
        Self {
            reduces,
            widths,
            gives,
            first_round: 0,
            delay: 0,
            is_recursive: false,
            is_checked: false,
            check: 0..0,
            variables: Vec::new(),
        }
    }

    /// A key as messages show it.
    pub(crate) fn question(&self, key: &[Id], terms: &Terms) -> String {
        match &self.reduces {
            Reduces::Block(block) if block.fixed.is_empty() => "the whole block".to_owned(),
            Reduces::Block(block) => mismatches::question(block, &self.variables, key, terms),
            _ => mismatches::shown_texts(&key[..self.widths[0]], terms),
        }
    }
}
