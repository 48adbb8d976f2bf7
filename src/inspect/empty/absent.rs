//! Why a fact does not hold: the clauses that could give it, and where each fails.

use std::collections::VecDeque;
use std::time::Duration;

use hashbrown::HashSet;

use super::inquiry::{Inquirer, Inquiry, rule_title};
use super::join::showable;
use super::sample::name_of;
use crate::base::clause::{Atom, Clause, Goal, Head, Node};
use crate::base::error::Error;
use crate::inspect::stepper::bindings::Bindings;
use crate::inspect::stepper::notation::Notation;

/// Longer than for help that nobody asked for.
const PATIENCE: Duration = Duration::from_secs(20);
/// How many clauses are looked into for the fact itself.
const MOST_CLAUSES: usize = 20;
/// How many patterns that those fail at, and so on, are explained in turn; and by how many clauses each.
const MOST_FOLLOWED: usize = 4;
const MOST_CLAUSES_FOLLOWED: usize = 3;

/// A pattern that nothing matches.
pub(crate) struct Absent {
    /// The error that says so.
    pub(crate) error: Error,
    /// Clauses whose body is the pattern, one for each way to read it.
    pub(crate) questions: Vec<Clause>,
    /// The clauses of the queries that may be meant, each with the pattern as one of its answers.
    pub(crate) answers: Vec<(Clause, Node)>,
    /// Whether it is a triple written as in Turtle.
    pub(crate) is_turtle: bool,
}

/// The reports so far.
struct Reports {
    error: Error,
    /// The places of the rules that have been reported, with what was asked of them or found.
    seen: HashSet<String>,
    /// The patterns at which they fail, each as the only item of a clause.
    failed: VecDeque<Clause>,
    count: usize,
}

impl Inquiry<'_> {
    /// The error, with a cause for each clause that could have given the fact.
    pub(crate) fn why_not(&self, absent: Absent) -> Error {
        let budget = &self.allowance(PATIENCE, usize::MAX);
        let Absent { error, questions, answers, is_turtle } = absent;
        let mut reports =
            Reports { error, seen: HashSet::new(), failed: VecDeque::new(), count: 0 };
        for (clause, pattern) in answers.iter().take(MOST_CLAUSES) {
            Inquirer::new(self, budget).answer(clause, pattern, &mut reports);
        }
        let has_answers = reports.count > 0;
        let (mut inquirer, mut misses) = (Inquirer::new(self, budget), Vec::new());
        for question in &questions {
            let Some(part) = inquirer.failing_part(question) else { continue };
            let Goal::Atom(atom) = &part.body[0].goal else { continue };
            let is_whole = question.body.len() == 1;
            inquirer.pattern_in_rules(&part, is_whole, true, &mut reports);
            inquirer.is_n3 = is_turtle;
            if !has_answers && inquirer.own_giver(atom).is_none() {
                let stated = inquirer.stated(atom);
                misses.extend(inquirer.nearest(&part, atom, stated));
            }
        }
        let has_clauses = reports.count > 0;
        for _ in 0..MOST_FOLLOWED {
            let Some(part) = reports.failed.pop_front() else { break };
            inquirer.pattern_in_rules(&part, false, false, &mut reports);
        }
        let mut error = reports.error;
        if budget.check_time().is_err() {
            error = error.note("there was no time to look into all clauses that could give it");
        } else if !has_clauses {
            error = error.note("the data does not state it, and no rule could give it");
        }
        match misses.into_iter().min_by_key(|miss| !miss.is_slip) {
            Some(miss) if miss.is_slip || !has_clauses => miss.add_to(error),
            _ => error,
        }
    }
}

impl Reports {
    fn add(&mut self, cause: Error) {
        // A recursion tends to fail at one place for several of its calls.
        if let Some(place) = cause.location()
            && !self.seen.insert(format!("{place} {:?}", cause.notes()))
        {
            return;
        }
        self.error = self.error.clone().because(cause);
        self.count += 1;
    }
}

impl<'i> Inquirer<'i> {
    /// The first item of a question that matches nothing, or else its last, as the only one of a clause.
    fn failing_part(&mut self, question: &Clause) -> Option<Clause> {
        let items = &question.body;
        let alone: Vec<_> = items.chunks(1).map(|item| (question, item)).collect();
        let holds = if items.len() > 1 { self.each_holds(&alone)? } else { vec![false] };
        let item = match holds.iter().position(|holds| !holds) {
            Some(at) => items.get(at)?,
            None => {
                self.cause(question, &Bindings::default())?;
                return self.failed.take();
            }
        };
        Some(Clause { body: vec![item.clone()], ..question.clone() })
    }

    fn answer(&mut self, clause: &'i Clause, pattern: &Node, reports: &mut Reports) {
        let Head::Answer { query, .. } = &clause.head else { return };
        let unlisted = clause.unlisted();
        let Head::Answer { element, .. } = &unlisted.head else { return };
        (self.query, self.lead) = (Some(&**query), format!("query `{query}` does not give it"));
        let asked = if self.is_sparql() {
            let Some(asked) = self.asked_of_row(element, pattern) else { return };
            asked
        } else {
            let [head, pattern] = [element, pattern].map(|it| Atom::Element(it.clone()));
            let Some(asked) = self.asked_of(&unlisted, &head, &pattern) else {
                return reports.add(self.other_head(clause));
            };
            asked
        };
        let given = asked.iter().chain(self.parameters(clause).iter()).collect();
        let is_cut = clause.is_cut();
        let cause = self.cause(&unlisted, &given).or_else(|| {
            let finding = self.other_fact(&unlisted, &given)?;
            Some(if is_cut {
                finding.note("its limit and offset may leave it out")
            } else {
                finding
            })
        });
        reports.failed.extend(self.failed.take());
        cause.into_iter().for_each(|cause| reports.add(cause));
    }

    /// Reports on the rules that could give the one pattern of `part`.
    fn pattern_in_rules(
        &mut self,
        part: &Clause,
        is_whole: bool,
        is_asked: bool,
        reports: &mut Reports,
    ) {
        let Goal::Atom(atom) = &part.body[0].goal else { return };
        self.is_n3 = matches!(atom, Atom::Triple(_));
        let shown = self.shown(part, atom);
        let what = if is_whole { "it" } else { &shown };
        let (of_libraries, own): (Vec<_>, Vec<_>) =
            self.givers(atom).into_iter().partition(|it| it.0.origin.library);
        let is_new = |reports: &mut Reports, rule: &Clause| {
            reports.seen.insert(format!("{} {what}", rule.origin.span))
        };
        let most = if is_asked { MOST_CLAUSES } else { MOST_CLAUSES_FOLLOWED };
        let rules = own.chunk_by(|a, b| a.0.origin.span.to_string() == b.0.origin.span.to_string());
        let own: Vec<_> = rules.filter(|it| is_new(reports, it[0].0)).collect();
        for variants in own.iter().take(most) {
            let (rule, given) = &variants[self.furthest(variants)];
            self.lead = format!("{} does not give {what}", rule_title(rule));
            (self.visited, self.failed) = (vec![*rule], None);
            let cause = self.cause(rule, given).or_else(|| self.other_fact(rule, given));
            reports.failed.extend(self.failed.take());
            let unsettled = || Error::description(self.lead.clone()).at(&rule.origin.span, "");
            reports.add(cause.unwrap_or_else(unsettled));
        }
        if own.len() > most {
            let more = own.len() - most;
            reports.add(Error::description(format!("{more} more of the rules could give {what}")));
        }
        if is_asked && matches!(atom, Atom::Element(_)) && name_of(atom).is_some() {
            let is_kin =
                |head: &Atom| matches!(head, Atom::Element(_)) && name_of(head) == name_of(atom);
            let rules = self.inquiry.description.clauses.iter().filter(|it| !it.is_fact());
            for rule in
                rules.filter(|it| own.is_empty() && it.gives().is_some_and(is_kin)).take(most)
            {
                self.lead = format!("{} does not give {what}", rule_title(rule));
                if is_new(reports, rule) {
                    reports.add(self.other_head(rule));
                }
            }
        }
        if reports.seen.insert(shown.clone()) {
            let causes = self.library_causes(part, &of_libraries, what, is_asked && own.is_empty());
            causes.into_iter().for_each(|cause| reports.add(cause));
        }
    }

    fn other_head(&self, clause: &Clause) -> Error {
        self.finding("its head does not match the pattern").at(&clause.origin.span, "")
    }

    /// The report on a clause whose body holds with these values.
    fn other_fact(&mut self, clause: &Clause, given: &Bindings) -> Option<Error> {
        let clause = &self.specialized(clause, given);
        let bound = clause.body.iter().flat_map(|item| item.binds()).collect();
        let vars = if self.is_sparql() {
            Vec::new()
        } else {
            showable(clause, &clause.head.vars() & &bound)
        };
        let values = self.solutions(clause, &clause.body, &vars)?.into_iter().next()?;
        let finding = self.finding("its body holds, but it gives something else");
        let finding = finding.at(&clause.origin.span, "");
        let notation =
            Notation::new(clause, &values, &self.inquiry.description.prefixes, &self.terms);
        Some(match &clause.head {
            _ if self.speaks_of_triples() => finding,
            Head::Fact(atom) => finding.note(format!("for example, {}", notation.atom(atom))),
            Head::Answer { element, .. } => {
                finding.note(format!("for example, {}", notation.node(element)))
            }
        })
    }
}
