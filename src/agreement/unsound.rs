//! Shows that the generated cases can tell a sound unfolding from an unsound one.

use super::{Tally, USUAL_SEEDS, Way, disagreement, generate};
use crate::base::clause::{Atom, Clause, Core, Description, Goal, Item, Place, Places, Term, Var};

/// An atom with one variable in place of all, and what stood in each place.
fn skeleton(atom: &Atom) -> (Atom, Vec<Term>) {
    let (mut atom, mut terms) = (atom.clone(), Vec::new());
    atom.each_place(&mut |place| {
        if let Place::Name(term) | Place::Value(term) = place {
            terms.push(std::mem::replace(term, Term::Var(Var(0))));
        }
    });
    (atom, terms)
}

/// The query with its first item replaced by the body of a rule for the generated relation `t`.
fn unfolded(query: &Clause, rule: &Clause) -> Option<Clause> {
    let item = query.body.first()?;
    let Goal::Atom(pattern) = &item.goal else { return None };
    let mut rule = rule.clone();
    rule.rename(|var| Var(var.0 + query.variables.len() as u32));
    let ((shape, wanted), (same, given)) = (skeleton(pattern), skeleton(rule.gives()?));
    if shape != same
        || !wanted.contains(&Term::plain("urn:x:t"))
        || !given.contains(&Term::plain("urn:x:t"))
    {
        return None;
    }
    let mut query = query.clone();
    query.variables.extend(rule.variables);
    query.body.splice(..1, rule.body);
    for (wanted, given) in wanted.into_iter().zip(given) {
        let goal = match wanted {
            Term::Var(var) => Core::Str.goal(vec![given], Some(var)),
            constant => Core::Same.goal(vec![given, constant], None),
        };
        query.body.push(Item::new(goal, &item.span));
    }
    Some(query)
}

/// The query clause as it stands is what meets the stated facts, so a sound unfolding keeps it.
fn unfold(description: &mut Description, keeps_the_query: bool) {
    let (others, queries): (Vec<_>, Vec<_>) =
        description.clauses.drain(..).partition(|it| it.gives().is_some());
    for query in queries {
        let rules = others.iter().filter(|it| !it.body.is_empty());
        let branches: Vec<_> = rules.filter_map(|rule| unfolded(&query, rule)).collect();
        description.clauses.extend((keeps_the_query || branches.is_empty()).then_some(query));
        description.clauses.extend(branches);
    }
    description.clauses.extend(others);
}

#[test]
fn an_unfolding_that_forgets_stated_facts_is_caught() {
    let disagrees = |seed, rewrite| {
        let found =
            disagreement(&generate(seed), &[Way::Rewritten(rewrite)], &mut Tally::default());
        found.is_some_and(|(_, report)| report.starts_with("differs"))
    };
    // The large closures would catch it too easily.
    let mut seeds = USUAL_SEEDS.filter(|&seed| !super::generate::is_large(seed));
    let caught = seeds.find(|&seed| disagrees(seed, |it| unfold(it, false))).unwrap();
    assert!(!disagrees(caught, |it| unfold(it, true)));
}
