//! Help for what is missing: a query without answers, a fact that does not hold, a rule that never
//! fires. It names the first body item that fails, the nearest miss, and its mend.
//!
//! Whether something has a match is settled by the evaluator, on small queries under a tight budget.
//! What cannot be settled is passed over, so the help may be missing, but it does not guess.

mod absent;
mod advice;
mod clauses;
mod difference;
mod idle;
mod inquiry;
mod join;
mod library;
mod misread;
mod miss;
mod probe;
mod sample;
mod sources;
mod sparql;

use std::path::Path;
use std::time::Duration;

pub(crate) use self::absent::Absent;
use self::clauses::{in_running_order, needed_items, reads_withheld};
pub(crate) use self::inquiry::Inquiry;
use self::inquiry::{Inquirer, element_node, rule_title};
#[cfg(test)]
pub(crate) use self::probe::copy;
pub(crate) use self::sample::as_element;
use super::stepper::bindings::Bindings;
use super::stepper::ground::Fact;
use super::stepper::unify::Unifier;
use crate::base::clause::{Among, Atom, Clause, Given, Goal, Head, Item, Term, Triple, VarSet};
use crate::base::error::{Error, Warning};
use crate::base::term::{Name, Text};
use crate::lang::Printer;

/// How long the help for an empty result may take.
const PATIENCE: Duration = Duration::from_secs(2);
/// How many facts a probe may derive, beside a few for each that was loaded.
const SPARE_FACTS: usize = 50_000;
/// How many rules are looked into.
const MOST_RULES: usize = 20;

impl Inquiry<'_> {
    /// One warning for each of these queries. It never fails: at worst a warning names no cause.
    pub(crate) fn explain(&self, queries: &[Name]) -> Vec<Warning> {
        let budget = &self.allowance(PATIENCE, SPARE_FACTS);
        let explain = |query: &Name| {
            let mut inquirer = Inquirer {
                query: Some(query),
                lead: format!("query `{query}` has no answers"),
                follows_rules: true,
                prefixes: self.description.prefixes.clone(),
                ..Inquirer::new(self, budget)
            };
            let is_own =
                |it: &&Clause| matches!(&it.head, Head::Answer { query: own, .. } if own == query);
            let cause = self
                .description
                .clauses
                .iter()
                .filter(is_own)
                .find_map(|it| inquirer.query_clause(it));
            cause
                .unwrap_or_else(|| Error::description(format!("query `{query}` has no answers")))
                .into_warning()
        };
        queries.iter().map(explain).collect()
    }
}

impl Inquirer<'_> {
    fn query_clause(&mut self, clause: &Clause) -> Option<Error> {
        let given = self.parameters(clause);
        let is_cut = clause.is_cut();
        let clause = &clause.unlisted();
        self.cause(clause, &given).or_else(|| {
            let body = self.specialized(clause, &given).body;
            self.holds(clause, body)?.then(|| {
                if self.is_sparql() {
                    return self
                        .finding("its template gives no triple")
                        .at(&clause.origin.span, "");
                } else if is_cut {
                    return self
                        .finding("its limit and offset leave none")
                        .at(&clause.origin.span, "the body has solutions");
                }
                self.finding("its head gives nothing")
                    .at(&clause.origin.span, "the body has solutions")
                    .help(match clause.body.iter().any(Item::is_rewrite) {
                        true => "a rule has replaced the root of each document by nothing",
                        false => {
                            "a name must be a valid one, and an attribute can have only one value"
                        }
                    })
            })
        })
    }

    /// Why the body of a clause has no solution with these values.
    fn cause(&mut self, clause: &Clause, given: &Bindings) -> Option<Error> {
        self.is_n3 =
            clause.origin.span.excerpt().is_some_and(|it| crate::lang::is_n3(Path::new(it.file)));
        let clause = &self.specialized(clause, given);
        for item in clause.body.iter().flat_map(needed_items) {
            let Goal::Atom(atom) = &item.goal else { continue };
            self.budget.check_time().ok()?;
            let stated = self.stated(atom);
            if !self.matches_any(clause, atom, &stated)
                && self.holds(clause, vec![item.clone()]) == Some(false)
            {
                return match atom {
                    Atom::Helper(_) if self.is_inner(atom) => {
                        self.cause_in_rules(item, atom).or_else(|| {
                            let what = match atom.best() {
                                Some(_) if !self.follows_rules => "no such value is the best",
                                _ if self.speaks_of_triples() => "this leaves no solution",
                                _ => return None,
                            };
                            Some(self.finding(what).at(&item.span, ""))
                        })
                    }
                    Atom::Quad(graph, triple, among) => {
                        Some(self.unstated(clause, item, graph, triple, *among))
                    }
                    Atom::Helper(it) if it.given() == Some(Given::Document) => {
                        Some(self.no_document(item))
                    }
                    _ if let Some((_, pattern)) = atom.stated() => {
                        Some(self.unstated_element(clause, item, pattern))
                    }
                    _ => Some(self.unmatched(clause, item, atom, stated)),
                };
            }
        }
        let ordered = in_running_order(clause);
        let failing = (1..=ordered.len())
            .find(|&end| self.holds(clause, ordered[..end].to_vec()) == Some(false))?;
        Some(self.unjoined(clause, given, &ordered[..failing - 1], &ordered[failing - 1]))
    }

    /// The relations behind `@least`, N3 and a SPARQL query mean nothing to a user.
    fn is_inner(&self, atom: &Atom) -> bool {
        atom.best().is_some()
            || atom.hidden().is_some()
            || self.is_sparql() && matches!(atom, Atom::Helper(it) if it.is_made())
    }

    /// The report on a pattern that no named graph matches.
    fn unstated(
        &mut self,
        clause: &Clause,
        item: &Item,
        graph: &Term,
        triple: &Triple,
        among: Among,
    ) -> Error {
        let names = if among == Among::NamedGraphs {
            self.inquiry.graph_names
        } else {
            self.inquiry.sources
        };
        let is_there =
            |name: &Text| names.iter().any(|&it| self.terms.lexical(it) == &*name.lexical);
        if among == Among::AllSources && names.is_empty() {
            return self.no_source(item);
        } else if names.is_empty() || !graph.as_const().is_none_or(is_there) {
            return self.with_graphs(self.finding("there is no such graph").at(&item.span, ""));
        }
        let anywhere = Atom::Triple(triple.clone());
        let stated = self.stated(&anywhere);
        if self.inquiry.graph.is_empty()
            || self.holds(clause, vec![Item::new(Goal::Atom(anywhere.clone()), &item.span)])
                != Some(false)
        {
            if among == Among::AllSources {
                return self.not_in_source(item);
            }
            return self.with_graphs(
                self.finding("a pattern matches nothing in its named graph")
                    .at(&item.span, "")
                    .note("a named graph holds only what it states, and nothing that rules derive"),
            );
        }
        self.unmatched(clause, item, &anywhere, stated)
    }

    fn matches_any(&mut self, clause: &Clause, atom: &Atom, facts: &[Fact]) -> bool {
        let occurrences = clause.occurrences();
        let ignored =
            &atom.vars().into_iter().filter(|var| occurrences[var.index()] == 1).collect();
        let mut matcher = self.matcher(clause, ignored);
        // Looking into a large document takes the evaluator less time.
        facts.iter().any(|fact| {
            let is_large =
                matches!(fact, &Fact::Element(id) if matcher.terms.element(id).weight > 1 << 16);
            !is_large
                && matcher.atom(atom, fact, &Bindings::default()).is_ok_and(|it| !it.is_empty())
        })
    }

    /// The report on a pattern that matches nothing even alone.
    fn unmatched(&mut self, clause: &Clause, item: &Item, atom: &Atom, stated: Vec<Fact>) -> Error {
        let mends = if self.speaks_of_triples() { Vec::new() } else { self.misreadings(atom) };
        let shown = self.shown(clause, atom);
        if !self.follows_rules {
            self.failed = Some(Clause { body: vec![item.clone()], ..clause.clone() });
            // What else the data has is beside the point.
            if let Some(rule) = self.own_giver(atom) {
                let finding = self.finding("a pattern matches nothing").at(&item.span, "");
                return finding.note(format!(
                    "nothing matches {shown}, which {} could give",
                    rule_title(rule)
                ));
            }
        }
        let miss = self.nearest(clause, atom, stated);
        if self.follows_rules
            && mends.is_empty()
            && !miss.as_ref().is_some_and(|miss| miss.is_slip)
            && let Some(cause) = self.cause_in_rules(item, atom)
        {
            return cause;
        }
        let finding = self
            .finding("a pattern matches nothing")
            .at(&item.span, "")
            .note(format!("nothing matches {shown}"));
        match miss {
            _ if !mends.is_empty() => mends.into_iter().fold(finding, Error::help),
            Some(miss) => miss.add_to(finding),
            None if !self.inquiry.is_whole => finding,
            None if self.inquiry.graph.is_empty() && !self.inquiry.graph_names.is_empty() => {
                self.with_graphs(finding).help("the default graph is empty: only `GRAPH` and `in` see what `--named-data` loads")
            }
            None if self.inquiry.graph.is_empty() && self.inquiry.documents.is_empty() => {
                finding.help("no clause gives anything like it, and no data is loaded: see `--data` and `@data`")
            }
            None if self.inquiry.graph.is_empty() && matches!(atom, Atom::Triple(_)) => {
                let asker = match (self.is_sparql(), self.is_n3) {
                    (_, true) => "N3",
                    (true, _) => "SPARQL",
                    _ => "under `@graph` it",
                };
                finding.help(format!("{asker} asks for triples, and plain XML states none"))
            }
            None => finding,
        }
    }

    /// A pattern in the words of its language.
    fn shown(&mut self, clause: &Clause, atom: &Atom) -> String {
        match sparql::triple_of(atom).filter(|_| self.speaks_of_triples()) {
            Some(triple) => self.pattern(clause, triple),
            None => Printer::new(clause, &self.inquiry.description.prefixes).atom(atom),
        }
    }

    /// Follows a pattern into the rules that should have given it. Rules for any name, such as those
    /// of RDFS, could give anything, and so say nothing.
    fn cause_in_rules(&mut self, item: &Item, atom: &Atom) -> Option<Error> {
        let rules = self
            .inquiry
            .description
            .clauses
            .iter()
            .filter(|it| !it.body.is_empty() && !it.origin.library && !reads_withheld(it));
        let mut rules: Vec<(&Clause, &Atom)> =
            rules.filter_map(|it| Some((it, it.gives()?))).collect();
        rules
            .retain(|(_, head)| sample::name_of(head).is_none_or(|name| name.as_const().is_some()));
        // A recursive rule fails because its base does.
        let is_recursive = |rule: &Clause, head| {
            rule.atoms().iter().any(|it| sample::name_of(it.0) == sample::name_of(head))
        };
        rules.sort_by_key(|&(rule, head)| is_recursive(rule, head));
        for (rule, head) in rules {
            if self.visited.len() == MOST_RULES
                || self.visited.iter().any(|it| std::ptr::eq(*it, rule))
            {
                continue;
            }
            let ignored = VarSet::new();
            let mut unifier = Unifier {
                matcher: self.matcher(rule, &ignored),
                literally: false,
                open: VarSet::new(),
            };
            let Some(asked) =
                unifier.unify(head, atom, &Bindings::default()).ok()?.into_iter().next()
            else {
                continue;
            };
            let is_vague = matches!((head, atom), (Atom::Element(_), Atom::Triple(_)));
            self.visited.extend((!is_vague).then_some(rule));
            let is_n3 = self.is_n3;
            let cause = if is_vague { None } else { self.cause(rule, &asked) };
            self.is_n3 = is_n3;
            if let Some(cause) = cause {
                return Some(match self.is_inner(atom) {
                    true => cause,
                    false => cause.at(&item.span, format!("this relies on {}", rule_name(rule))),
                });
            }
        }
        None
    }
}

fn rule_name(rule: &Clause) -> &str {
    rule.origin.label.as_deref().unwrap_or("the rule above")
}
