//! Help for a query without answers: the first body item that fails, the nearest miss, and its mend.
//!
//! Whether something has a match is settled by the evaluator, on small queries under a tight budget.
//! What cannot be settled is passed over, so the help may be missing, but it does not guess.

mod advice;
mod difference;
mod inquiry;
mod misread;
mod miss;
mod probe;
mod sample;
mod sources;
mod sparql;

use self::inquiry::{Inquirer, element_node};
use super::stepper::bindings::{Binding, Bindings};
use super::stepper::ground::Fact;
use super::stepper::matching::Matcher;
use super::stepper::notation::Notation;
use super::stepper::unify::Unifier;
use crate::base::clause::scope::visible;
use crate::base::clause::{
    Among, Atom, Clause, Core, Fold, Function, Given, Goal, Head, Item, Kind, Node, Place, Places,
    Term, Triple, Var, VarSet,
};
use crate::base::error::{Error, Warning};
use crate::base::limits::{Budget, Limits};
use crate::base::term::{IdSet, Name, Terms, Text, vocab};
use crate::lang::Printer;
#[cfg(test)]
pub(crate) use probe::copy;

pub(crate) use self::inquiry::Inquiry;

/// How many facts a probe may derive, beside a few for each that was loaded.
const SPARE_FACTS: usize = 50_000;
/// How many rules are looked into.
const MOST_RULES: usize = 20;

impl Inquiry<'_> {
    /// One warning for each of these queries. It never fails: at worst a warning names no cause.
    pub(crate) fn explain(&self, queries: &[Name]) -> Vec<Warning> {
        let loaded: usize = self.graph.iter().map(|(_, pairs)| pairs.len()).sum();
        let facts = (SPARE_FACTS + 2 * (loaded + self.terms.node_count())).min(self.limits.facts);
        let budget = &Budget::start(
            Limits { facts, timeout: Some(self.time), timeout_start: None, ..self.limits.clone() },
            None,
        );
        let explain = |query: &Name| {
            let mut terms = Terms::over(self.terms.clone());
            terms.set_ordered(&self.description.ordered);
            let mut inquirer = Inquirer {
                inquiry: self,
                budget,
                query,
                terms,
                wildcards: IdSet::new(),
                visited: Vec::new(),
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
        let given = clause.body.iter().filter_map(|item| {
            let Goal::Parameter { name, variable } = &item.goal else { return None };
            let (_, value) = self.inquiry.parameters.iter().find(|it| it.0 == *name)?;
            Some((*variable, Binding::exact(self.terms.intern_text(value))))
        });
        let given = given.collect();
        let is_cut = clause
            .listing()
            .is_some_and(|(it, _)| it.sorting.limit.is_some() || it.sorting.offset.is_some());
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

    fn finding(&self, what: &str) -> Error {
        Error::description(format!("query `{}` has no answers: {what}", self.query))
    }

    /// The clause with these strings as constants.
    fn specialized(&mut self, clause: &Clause, given: &Bindings) -> Clause {
        let mut clause = as_written(clause);
        let strings =
            given.filtered(|var, _| matches!(clause.variable(var).kind, Kind::N | Kind::S));
        clause.body = sparql::without_modifiers(&clause.body);
        clause.body.retain(|item| !matches!(item.goal, Goal::Parameter { variable, .. } if given.get(variable).is_some()));
        clause.each_place(&mut |place| {
            let is_name = matches!(place, Place::Name(_));
            if let Place::Name(term) | Place::Value(term) = place
                && let Some(value) = term.as_var().and_then(|var| strings.get(var))
            {
                let value = value.bared_if(is_name, &mut self.terms);
                *term = Term::Const(self.terms.text(value.id));
            }
        });
        // A function's result stays a variable, since a constant there would be compared by value.
        let results: VarSet = clause.body.iter().flat_map(Item::binds).collect();
        for (var, value) in strings.iter().filter(|(var, it)| results.contains(var) && !it.bare) {
            let inputs = vec![Term::Var(var), Term::Const(self.terms.text(value.id))];
            clause.body.push(Item::new(Core::Same.goal(inputs, None), &clause.variable(var).span));
        }
        clause
    }

    /// Why the body of a clause has no solution with these values.
    fn cause(&mut self, clause: &Clause, given: &Bindings) -> Option<Error> {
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
                            self.is_sparql()
                                .then(|| self.finding("this leaves no solution").at(&item.span, ""))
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
        self.unjoined(clause, &ordered[..failing - 1], &ordered[failing - 1])
    }

    /// The relations behind `@least` and behind a SPARQL query mean nothing to a user.
    fn is_inner(&self, atom: &Atom) -> bool {
        atom.best().is_some()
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

    fn matcher<'m>(&'m mut self, clause: &'m Clause, ignored: &'m VarSet) -> Matcher<'m> {
        Matcher {
            variables: &clause.variables,
            ignored,
            terms: &mut self.terms,
            budget: self.budget,
            asks: false,
            places: &[],
        }
    }

    /// The report on a pattern that matches nothing even alone.
    fn unmatched(&mut self, clause: &Clause, item: &Item, atom: &Atom, stated: Vec<Fact>) -> Error {
        let mends = if self.is_sparql() { Vec::new() } else { self.misreadings(atom) };
        let miss = self.nearest(clause, atom, stated);
        if mends.is_empty()
            && !miss.as_ref().is_some_and(|miss| miss.is_slip)
            && let Some(cause) = self.cause_in_rules(item, atom)
        {
            return cause;
        }
        let shown = match sparql::triple_of(atom).filter(|_| self.is_sparql()) {
            Some(triple) => self.pattern(clause, triple),
            None => Printer::new(clause, &self.inquiry.description.prefixes).atom(atom),
        };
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
                let asker = if self.is_sparql() { "SPARQL" } else { "under `@graph` it" };
                finding.help(format!("{asker} asks for triples, and plain XML states none"))
            }
            None => finding,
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
            if !is_vague && let Some(cause) = self.cause(rule, &asked) {
                return Some(match self.is_inner(atom) {
                    true => cause,
                    false => cause.at(&item.span, format!("this relies on {}", rule_name(rule))),
                });
            }
        }
        None
    }

    /// The report on an item that fails with every solution of those before it.
    fn unjoined(&mut self, clause: &Clause, before: &[Item], item: &Item) -> Option<Error> {
        if matches!(&item.goal, Goal::Constraint(it) if it.core() == Some(Core::NamesSource)) {
            return Some(self.no_source(item));
        }
        let is_condition = match &item.goal {
            Goal::Atom(atom) => self.is_inner(atom) && item.span.text().contains('='),
            goal => matches!(goal, Goal::Constraint(_) | Goal::Not(_)),
        };
        let (what, label) = match item.goal {
            _ if self.is_sparql() && is_condition => {
                ("a condition never holds", "this leaves none of the solutions before it")
            }
            Goal::Constraint(_) => {
                ("a constraint never holds", "false for all that the other items find")
            }
            Goal::Not(_) => {
                ("an `xdd:Not` never holds", "its inside matches for all that the other items find")
            }
            Goal::Aggregate(_) => (
                "an aggregate has no value",
                "`avg`, `min` and `max` need a match, and `sum` and `avg` need numbers",
            ),
            _ => (
                "its items do not join",
                "this matches, but never together with the items before it",
            ),
        };
        let finding = self.finding(what).at(&item.span, label);
        if self.is_sparql() {
            let values = self.example(clause, before, item).unwrap_or_default();
            return Some(self.with_example(finding, &values, Some(item).filter(|_| is_condition)));
        }
        let bound: VarSet = before.iter().flat_map(Item::binds).collect();
        let is_string = |var: &Var| matches!(clause.variable(*var).kind, Kind::N | Kind::S);
        let shared: Vec<Var> = (&item.vars() & &bound).into_iter().filter(is_string).collect();
        let cell =
            |&var| element_node(Term::plain("cell"), Vec::new(), vec![Node::Text(Term::Var(var))]);
        let row = element_node(
            Term::known(vocab::RDF_SEQ),
            Vec::new(),
            shared.iter().map(cell).collect(),
        );
        let rows = self.ask(clause, before.to_vec(), row)?;
        let examples: Vec<Bindings> = (rows.iter().take(3))
            .map(|&row| {
                let cells = self
                    .terms
                    .element(row)
                    .children
                    .iter()
                    .filter_map(|&it| self.terms.element(it).text());
                shared.iter().copied().zip(cells.map(Binding::exact)).collect()
            })
            .collect();
        let prefixes = &self.inquiry.description.prefixes;
        let mut example = examples.first()?;
        let mut slip = None;
        for values in examples.iter().filter(|_| matches!(item.goal, Goal::Atom(_))) {
            let alone =
                self.specialized(&Clause { body: vec![item.clone()], ..clause.clone() }, values);
            let Goal::Atom(atom) = &alone.body[0].goal else { continue };
            let stated = self.stated(atom);
            slip = self.nearest(&alone, atom, stated).filter(|miss| miss.is_slip);
            if slip.is_some() {
                example = values;
                break;
            }
        }
        if shared.is_empty() {
            return Some(finding);
        }
        let shown = Notation::new(clause, example, prefixes, &self.terms).item(item);
        let finding = finding.note(format!("for example, this fails: {shown}"));
        Some(match slip {
            Some(slip) => slip.add_to(finding),
            None => finding,
        })
    }
}

/// Undoes the compiler's use of `Str`, and a second variable of the same name, for a bare string.
fn as_written(clause: &Clause) -> Clause {
    let mut written = clause.clone();
    for item in &clause.body {
        if let Some((whole, bare)) = item.goal.as_str()
            && clause.variable(whole).name == clause.variable(bare).name
        {
            written.body.retain(|other| other != item);
            written.rename(|var| if var == bare { whole } else { var });
        }
    }
    written
}

/// The item, or what it cannot do without: the inside of a mean or an extreme.
fn needed_items(item: &Item) -> &[Item] {
    match &item.goal {
        Goal::Aggregate(it) if matches!(it.function, Function::Fold { fold, .. } if fold != Fold::Sum) => {
            &it.body
        }
        _ => std::slice::from_ref(item),
    }
}

fn reads_withheld(rule: &Clause) -> bool {
    rule.atoms()
        .iter()
        .any(|it| matches!(it.0, Atom::Helper(helper) if helper.withheld().is_some()))
}

fn rule_name(rule: &Clause) -> &str {
    rule.origin.label.as_deref().unwrap_or("the rule above")
}

/// As written, but with each constraint and block after the items that bind its inputs.
fn in_running_order(clause: &Clause) -> Vec<Item> {
    let visible = visible(&clause.body, &clause.head.vars());
    let (mut left, mut ordered, mut bound) = (clause.body.clone(), Vec::new(), VarSet::new());
    while let Some(at) = left.iter().position(|item| item.waits_for(&visible).is_subset(&bound)) {
        bound.extend(left[at].binds());
        ordered.push(left.remove(at));
    }
    ordered
}
