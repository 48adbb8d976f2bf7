//! What the help for something missing works from.

use std::sync::Arc;
use std::time::Duration;

use crate::base::clause::{Clause, Description, ElementPattern, Node, Term};
use crate::base::error::{Error, Result};
use crate::base::limits::Budget;
use crate::base::term::{Document, Id, IdSet, Name, Prefixes, Terms, Text};

/// Gives the answers of a description's only query on the loaded data, and the store that has them.
pub(crate) type Evaluate<'e> = &'e dyn Fn(Description, &Budget) -> Result<(Vec<Id>, Arc<Terms>)>;

/// A run that left something out.
pub(crate) struct Inquiry<'i> {
    pub(crate) description: &'i Description,
    pub(crate) parameters: &'i [(Name, Text)],
    pub(crate) terms: &'i Arc<Terms>,
    /// Each predicate of the data with its subjects and objects in turn.
    pub(crate) graph: &'i [(Id, &'i [Id])],
    pub(crate) graph_names: &'i [Id],
    /// The names of those, and of the files.
    pub(crate) sources: &'i [Id],
    pub(crate) documents: &'i [Document],
    /// Those that the data declares.
    pub(crate) prefixes: &'i Prefixes,
    /// Whether all of the data was kept, and not just the predicates that the queries read.
    pub(crate) is_whole: bool,
    pub(crate) evaluate: Evaluate<'i>,
    /// That of the run.
    pub(crate) budget: &'i Budget,
}

pub(super) struct Inquirer<'i> {
    pub(super) inquiry: &'i Inquiry<'i>,
    pub(super) budget: &'i Budget,
    /// The query whose clause is looked at, if it is one's.
    pub(super) query: Option<&'i str>,
    /// How each finding starts.
    pub(super) lead: String,
    /// Whether a finding is about the rule that a failing pattern relies on, and not about the pattern.
    pub(super) follows_rules: bool,
    /// Whether the clause that is looked at was written in N3.
    pub(super) is_n3: bool,
    /// The pattern of the last finding, with its values, as the only item of a clause.
    pub(super) failed: Option<Clause>,
    /// For RDF terms: the description's, then the data's.
    pub(super) prefixes: Prefixes,
    pub(super) terms: Terms,
    pub(super) wildcards: IdSet,
    /// The rules that have been looked into.
    pub(super) visited: Vec<&'i Clause>,
}

impl Inquiry<'_> {
    /// For help that may take this long, and derive so many facts beside a few for each that was loaded.
    pub(super) fn allowance(&self, time: Duration, spare_facts: usize) -> Budget {
        let loaded: usize = self.graph.iter().map(|(_, pairs)| pairs.len()).sum();
        let time = self.budget.time_left().map_or(time, |left| left.min(time));
        self.budget.anew(time, spare_facts.saturating_add(2 * (loaded + self.terms.node_count())))
    }
}

impl<'i> Inquirer<'i> {
    pub(super) fn new(inquiry: &'i Inquiry<'i>, budget: &'i Budget) -> Self {
        let mut terms = Terms::over(inquiry.terms.clone());
        terms.set_ordered(&inquiry.description.ordered);
        Self {
            inquiry,
            budget,
            query: None,
            lead: String::new(),
            follows_rules: false,
            is_n3: false,
            failed: None,
            prefixes: [&inquiry.description.prefixes[..], inquiry.prefixes].concat(),
            terms,
            wildcards: IdSet::new(),
            visited: Vec::new(),
        }
    }

    pub(super) fn finding(&self, what: &str) -> Error {
        Error::description(format!("{}: {what}", self.lead))
    }
}

/// What to call a rule where its line may not be shown.
pub(super) fn rule_title(rule: &Clause) -> String {
    let label = rule.origin.label.as_ref().map_or(String::new(), |label| format!(" `{label}`"));
    format!("the rule{label} at {}", rule.origin.span)
}

pub(super) fn element_node(name: Term, attributes: Vec<(Term, Term)>, children: Vec<Node>) -> Node {
    ElementPattern::new(name, attributes, children).into()
}
