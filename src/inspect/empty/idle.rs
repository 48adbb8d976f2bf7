//! The rules that never fire.

use std::time::Duration;

use hashbrown::HashMap;

use super::clauses::reads_withheld;
use super::inquiry::{Inquirer, Inquiry, rule_title};
use crate::base::clause::meet::meets;
use crate::base::clause::{Atom, Clause, Hidden};
use crate::base::error::{Error, Warning};
use crate::inspect::stepper::bindings::Bindings;

/// How long each may take: trying all rules at once, trying them one by one, and explaining.
const PATIENCE: Duration = Duration::from_secs(2);
/// How many facts a try may derive, beside a few for each that was loaded.
const SPARE_FACTS: usize = 1_000_000;
/// How many rules are explained, and how many more are named.
const MOST_EXPLAINED: usize = 10;
const MOST_NAMED: usize = 20;

/// The clauses that one written rule has become.
type Rule<'c> = Vec<&'c Clause>;

impl Inquiry<'_> {
    /// A warning for each of the user's rules whose body has no solution, within reason.
    pub(crate) fn idle_rules(&self) -> Vec<Warning> {
        let rules = written_rules(&self.description.clauses);
        let fires = self.fires(&rules);
        let with =
            |outcome| rules.iter().zip(&fires).filter(move |it| *it.1 == outcome).map(|it| it.0);
        let (mut idle, untried): (Vec<_>, Vec<_>) =
            (with(Some(false)).collect(), with(None).collect());
        // Those that only wait for others come last, since mending the others may be enough.
        if idle.len() > MOST_EXPLAINED {
            let heads: Vec<_> = idle.iter().take(1000).filter_map(|it| it[0].gives()).collect();
            idle.sort_by_cached_key(|rule| {
                rule[0].atoms().iter().any(|it| heads.iter().any(|head| meets(head, it.0)))
            });
        }
        let budget = &self.allowance(PATIENCE, SPARE_FACTS);
        let (explained, named) = idle.split_at(idle.len().min(MOST_EXPLAINED));
        let explain = |rule: &&Rule<'_>| {
            let lead = format!("{} never fires", rule_title(rule[0]));
            let mut inquirer = Inquirer { lead, ..Inquirer::new(self, budget) };
            let variants: Vec<_> = rule.iter().map(|&it| (it, Bindings::default())).collect();
            let rule = rule[inquirer.furthest(&variants)];
            let cause = inquirer.cause(rule, &Bindings::default());
            cause.unwrap_or_else(|| Error::description(inquirer.lead).at(&rule.origin.span, ""))
        };
        let rest = [
            listed("more rules never fire", named),
            listed("it takes too long to tell whether some rules fire", &untried),
        ];
        let reports = explained.iter().map(explain).chain(rest.into_iter().flatten());
        reports.map(Error::into_warning).collect()
    }

    /// For each rule, whether some clause of it has a solution, if that can be settled.
    fn fires(&self, rules: &[Rule<'_>]) -> Vec<Option<bool>> {
        let tried = |rules: &[Rule<'_>], budget| {
            let bodies: Vec<_> = rules.iter().flatten().map(|&it| (it, &it.body[..])).collect();
            let mut holds = Inquirer::new(self, budget).each_holds(&bodies)?.into_iter();
            let fires =
                |rule: &Rule<'_>| holds.by_ref().take(rule.len()).filter(|&it| it).count() > 0;
            Some(Vec::from_iter(rules.iter().map(fires)))
        };
        let budget = self.allowance(PATIENCE, SPARE_FACTS);
        if let Some(all) = tried(rules, &budget) {
            return all.into_iter().map(Some).collect();
        }
        // One endless rule, or one that cannot run alone, need not hide the others.
        let budget = self.allowance(PATIENCE, SPARE_FACTS / 5);
        rules.chunks(1).map(|rule| Some(tried(rule, &budget)?[0])).collect()
    }
}

/// Leaves out those that run only when a caller asks, since nothing says what it might ask.
fn written_rules(clauses: &[Clause]) -> Vec<Rule<'_>> {
    let is_written = |clause: &&Clause| match clause.gives() {
        _ if clause.body.is_empty() || clause.origin.library => false,
        Some(head @ Atom::Helper(it)) => {
            head.hidden().is_none() && (!it.is_made() || it.best().is_some())
        }
        head => head.is_some(),
    };
    let is_called = |clause: &Clause| {
        clause.check_closed().is_err()
            || clause.atoms().iter().any(|it| it.0.hidden() == Some(Hidden::Demand))
    };
    let (mut rules, mut positions) = (Vec::<Rule<'_>>::new(), HashMap::new());
    for clause in clauses.iter().filter(is_written) {
        let at = *positions.entry(clause.origin.span.to_string()).or_insert(rules.len());
        rules.resize(rules.len().max(at + 1), Vec::new());
        rules[at].push(clause);
    }
    // Those that lead through `@least` stand where the directive does, and one of them reads the data.
    rules.retain(|rule| !rule.iter().any(|it| is_called(it) || reads_withheld(it)));
    rules
}

fn listed(what: &str, rules: &[&Rule<'_>]) -> Option<Error> {
    let places = rules.iter().take(MOST_NAMED).map(|it| it[0].origin.span.to_string());
    let mut places = Vec::from_iter(places).join(", ");
    if rules.len() > MOST_NAMED {
        places += &format!(", and {} more", rules.len() - MOST_NAMED);
    }
    (!rules.is_empty()).then(|| Error::description(what).note(format!("they are at {places}")))
}
