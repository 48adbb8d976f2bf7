//! An explanation as data.

use std::time::Duration;

use crate::compile::Pass;
use crate::inspect::origin::Origin;

/// A description after each pass, and then as the rules that the evaluator runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Query by query and pass by pass; for a program without queries, only the description.
    pub stages: Vec<Stage>,
    /// The patterns that the rules match and build, which they call `#0`, `#1` and so on.
    pub templates: Vec<String>,
    /// The relations that the rules read and fill.
    pub relations: Vec<Relation>,
    /// In the order in which they run.
    pub strata: Vec<Stratum>,
    /// Where the answers are read from.
    pub outputs: Vec<Output>,
}

/// Clauses at one point of the compiler.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The query, and the pass that has just run for it. None for the description as it is.
    pub after: Option<(String, Pass)>,
    /// As RDD. Those of the libraries are only counted.
    pub clauses: String,
}

/// A table of rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relation {
    /// As the rules spell it.
    pub name: String,
    /// What it takes from the data.
    pub loaded: Option<Loaded>,
    /// How many unit clauses give it a row.
    pub unit_clauses: usize,
}

/// The part of the data that a relation starts with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Loaded {
    /// The matches of the template at this position.
    Matches(usize),
    /// The triples of this predicate.
    Triples(String),
}

/// Rules that depend on one another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stratum {
    /// Whether they read what they derive.
    pub is_recursive: bool,
    /// Its rules.
    pub rules: Vec<Rule>,
}

/// A rule over relations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// `head <- body`, on one line.
    pub text: String,
    /// None for a rule that only moves rows between relations.
    pub origin: Option<Origin>,
    /// The position of the relation that it fills; none for the triples of a variable predicate.
    pub fills: Option<usize>,
    /// What its body reads.
    pub reads: Vec<Read>,
    /// What it did, if the program was run.
    pub effort: Option<Effort>,
}

/// One atom of a body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Read {
    /// The position of its relation; none for the triples of a variable predicate.
    pub relation: Option<usize>,
    /// Whether it stands inside a negation or another block.
    pub in_block: bool,
}

/// What a rule did in a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Effort {
    /// How often it ran.
    pub runs: usize,
    /// How many rows it added.
    pub new_rows: usize,
    /// How long all its runs took.
    pub time: Duration,
    /// Whether the figures are those of the whole stratum, which ran by its persistent column.
    pub is_of_stratum: bool,
    /// For each join order that was used: each goal in turn, with the rows that came out of it.
    pub orders: Vec<Vec<(String, usize)>>,
}

/// A template that is filled with each row of a relation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// None for elements of the model.
    pub query: Option<String>,
    /// A position among the templates.
    pub template: usize,
    /// A position among the relations.
    pub relation: usize,
}
