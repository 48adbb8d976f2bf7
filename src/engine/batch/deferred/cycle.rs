//! The error for a block that depends on its own result.

use std::collections::BTreeSet;

use super::graph::Graph;
use super::rule::{Deferred, Question};
use crate::base::digraph::Digraph;
use crate::base::error::{Error, Result};
use crate::base::term::{Id, Layout, Terms};
use crate::engine::batch::run::Run;
use crate::engine::mismatches::{self, shown};
use crate::engine::rules::Content;
use crate::io::write::element_line;

/// How many facts of a cycle are shown, and how heavy an element may be.
const MOST_FACTS: usize = 8;
const HEAVIEST: usize = 400;

/// The aggregates' questions that read what follows from their own answers, and the graph that shows it.
pub(super) fn circular<'r>(
    run: &mut Run<'_>,
    deferred: &[Deferred<'_>],
    estimated: &Graph<'r>,
    settled: &[usize],
) -> Result<Option<(BTreeSet<Question>, Graph<'r>)>> {
    let is_checked =
        |rule: &Deferred<'_>| rule.recurrence.is_cyclic && rule.block.kind.is_aggregate();
    if !deferred.iter().any(is_checked) || estimated.in_cycles.is_empty() && !estimated.has_given_up
    {
        return Ok(None);
    }
    let mut exact = Graph::exact(estimated.recursion, run, settled);
    for rule in deferred.iter().filter(|rule| is_checked(rule)) {
        let asked = &run.database.relations[rule.asked];
        let (questions, arity) = (asked.derived.rows().to_vec(), asked.arity);
        exact.levels(run, rule, questions.chunks(arity))?;
    }
    let questions = exact.in_cycles.iter().filter_map(|&node| {
        let (shape, values) = &exact.nodes[node as usize];
        let at = deferred.iter().position(|it| it.answered == exact.shapes[*shape].0)?;
        is_checked(&deferred[at]).then(|| (at, values.to_vec()))
    });
    let questions: BTreeSet<_> = questions.collect();
    Ok((!questions.is_empty()).then_some((questions, exact)))
}

/// For questions that owe a match to their own answers.
pub(super) fn unfounded(
    run: &mut Run<'_>,
    deferred: &[Deferred<'_>],
    exact: &Graph<'_>,
    questions: &BTreeSet<Question>,
) -> Option<Error> {
    shown_cycle(run, deferred, exact, |at, values| questions.contains(&(at, values.to_vec())))
}

/// For questions whose answers do not settle.
pub(super) fn error(
    run: &mut Run<'_>,
    deferred: &[Deferred<'_>],
    estimated: &Graph<'_>,
    settled: &[usize],
    changed: &BTreeSet<Question>,
) -> Error {
    let mut exact = Graph::exact(estimated.recursion, run, settled);
    for (at, rule) in deferred.iter().enumerate() {
        let questions = changed.iter().filter(|it| it.0 == at).map(|it| &it.1[..]);
        if let Err(error) = exact.levels(run, rule, questions) {
            return error;
        }
    }
    // Where an absence is at stake, a fact of the cycle may be missing just now.
    let has_changed = |at, values: &[Id]| changed.contains(&(at, values.to_vec()));
    let shown = shown_cycle(run, deferred, &exact, |_, _| true);
    shown.or_else(|| shown_cycle(run, deferred, estimated, has_changed)).unwrap_or_else(|| {
        let shown =
            changed.iter().map(|(at, values)| (*at, question(&deferred[*at], values, &run.terms)));
        let (at, values) = shown.min().unwrap_or_default();
        let error = if values.is_empty() {
            deferred[at].block.cycle_error()
        } else {
            deferred[at].block.cycle_error().note(format!("for {values}"))
        };
        let others =
            changed.iter().map(|(at, values)| question(&deferred[*at], values, &run.terms));
        let others: BTreeSet<_> = others.filter(|it| !it.is_empty() && *it != values).collect();
        others
            .iter()
            .take(MOST_FACTS)
            .fold(error, |error, other| error.note(format!("and for {other}")))
    })
}

fn question(rule: &Deferred<'_>, values: &[Id], terms: &Terms) -> String {
    mismatches::question(rule.block, &rule.rule.variables, values, terms)
}

/// The error for the least question in a cycle, among those that count.
fn shown_cycle(
    run: &mut Run<'_>,
    deferred: &[Deferred<'_>],
    graph: &Graph<'_>,
    counts: impl Fn(usize, &[Id]) -> bool,
) -> Option<Error> {
    let candidates = graph.in_cycles.iter().filter_map(|&node| {
        let (shape, values) = &graph.nodes[node as usize];
        let at = deferred
            .iter()
            .position(|it| it.answered == graph.shapes[*shape].0)
            .filter(|&at| counts(at, values))?;
        Some((at, question(&deferred[at], values, &run.terms), node))
    });
    let (at, values, start) = candidates.min()?;
    // One more node stands for the start as the end of the path.
    let end = graph.nodes.len() as u32;
    let edges = graph.edges.iter().map(|&(from, to)| (from, if to == start { end } else { to }));
    let path = Digraph::new(graph.nodes.len() + 1, edges).path(start, end)?;
    let mut facts: Vec<_> =
        path[1..path.len() - 1].iter().filter_map(|&node| fact(run, graph, node)).collect();
    facts.dedup();
    let lead =
        if values.is_empty() { "it reads".to_owned() } else { format!("for {values} it reads") };
    let lines = facts.iter().take(MOST_FACTS).enumerate();
    let lines =
        lines.map(|(at, fact)| format!("{} {fact}", if at == 0 { &lead } else { "which needs" }));
    let error = lines.fold(deferred[at].block.cycle_error(), Error::note);
    Some(match facts.len().saturating_sub(MOST_FACTS) {
        0 => error.note("which needs the result itself"),
        more => error.note(format!("and after {more} more facts, the result itself")),
    })
}

/// What a node says to a user, if anything.
fn fact(run: &mut Run<'_>, graph: &Graph<'_>, node: u32) -> Option<String> {
    let (shape, row) = &graph.nodes[node as usize];
    let (relation, terms) = (&run.linked.rules.relations[graph.shapes[*shape].0], &mut run.terms);
    let element = match relation.content {
        Content::Matches(template) if row.len() == relation.arity => run.linked.patterns[template]
            .build(row, Layout::Fact, terms, &run.settings.budget.limits)
            .ok()?,
        Content::Matches(_) | Content::Helper | Content::Triples(_) => None,
        _ => return None,
    };
    let texts: Vec<_> =
        row.iter().filter(|it| it.is_object()).map(|&it| shown(it, terms)).collect();
    Some(match element.filter(|&it| terms.element(it).weight <= HEAVIEST) {
        Some(element) => element_line(element, terms, &Vec::new()),
        None => {
            format!("{}({})", relation.name.split('#').next().unwrap_or_default(), texts.join(", "))
        }
    })
}
