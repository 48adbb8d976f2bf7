//! A trace as data.

/// What happens next in a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// The clauses of the queries, with which it starts.
    Start(Vec<Clause>),
    /// One equivalent transformation.
    Step(Step),
    /// At the end, for each query: its name, and the ground unit clauses that it has become.
    Answers(String, Vec<Clause>),
}

/// A clause under its specialization.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clause {
    /// What the steps call it.
    pub label: String,
    /// Its head, on one line.
    pub head: String,
    /// The items that are left.
    pub body: Vec<String>,
}

/// One equivalent transformation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// Counted from 1.
    pub number: usize,
    /// What sort of step it is.
    pub action: Action,
    /// The step as a sentence.
    pub summary: String,
    /// The labels of the subgoals that it needs, and that earlier steps posed.
    pub posed_already: Vec<String>,
    /// The clauses that it gives.
    pub products: Vec<Product>,
}

/// What a step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Replaces a pattern by what the clauses that meet it need.
    Unfold,
    /// Solves a constraint or a parameter.
    Solve,
    /// Poses the inside of a block.
    Enter,
    /// Finds that a clause has no body left.
    Conclude,
    /// Finds that a block can get no more solutions.
    Close,
    /// Drops the clauses that wait for unit clauses, as none can come.
    Finish,
}

/// A clause that a step gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Product {
    /// What was used to make it, and under which specialization.
    pub reason: String,
    /// The new clause.
    pub clause: Clause,
    /// If so, it is dropped, and its label is that of the earlier one.
    pub is_repeated: bool,
}
