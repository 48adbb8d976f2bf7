//! Replacing patterns by the bodies of clauses that define them: the step behind unfold and specialize.
//!
//! A reader stays as it is, for the data and for other clauses, and gains a copy for each clause that is
//! put into it. That pays only if those clauses can then go, so they go into all their readers or none.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::definitions::{Clauses, Definitions, Uses};
use super::unify::Unifier;
use crate::base::clause::flat::{Flat, equations};
use crate::base::clause::{Atom, Clause, Goal, Node, Object, Places, Term, Var};
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::term::Name;

/// The most copies of one reader for one group of clauses.
const COPIES: usize = 8;
/// The most items in a copy.
const BODY: usize = 48;
/// How often the result is gone through again.
const SWEEPS: usize = 6;

/// Clauses that are read in the same places.
pub(super) struct Group<'a> {
    pub(super) definers: Vec<&'a Clause>,
    pub(super) readers: Vec<Reader<'a>>,
}

pub(super) struct Reader<'a> {
    pub(super) clause: &'a Clause,
    pub(super) is_recursive: bool,
    /// The body items that the group meets, in ascending order.
    pub(super) items: Vec<usize>,
}

/// The step is not sure to be equivalent, or is too large.
struct Skip;

/// Puts each group of clauses that `qualifies` and is `worth` it into its readers.
pub(super) fn inline(
    mut clauses: Clauses,
    ordered: &[Name],
    budget: &Budget,
    qualifies: impl Fn(&Clause) -> bool,
    worth: impl Fn(&Group<'_>) -> bool,
) -> Result<Clauses> {
    let mut spare = 64;
    for _ in 0..SWEEPS {
        let definitions = Definitions::of(&clauses, budget);
        let uses = definitions.uses()?;
        let recursions = definitions.recursions(&uses).of;
        budget.check_time()?;
        let mut replaced: Vec<Option<Clauses>> = vec![None; clauses.len()];
        for (places, members) in groups(&uses, &recursions, |number| {
            recursions[number].is_none()
                && qualifies(&clauses[number])
                && clauses[number].gives().and_then(Atom::best).is_none()
        }) {
            budget.check_time()?;
            let readers: Vec<_> = places.chunk_by(|a, b| a.0 == b.0).collect();
            let mut involved = members.iter().chain(readers.iter().map(|places| &places[0].0));
            if readers.iter().any(|places| clauses[places[0].0].body.len() > BODY)
                || involved
                    .any(|&number| replaced[number].is_some() || clauses[number].origin.library)
            {
                continue;
            }
            let reader = |places: &&[(usize, usize)]| {
                let clause = &*clauses[places[0].0];
                let items =
                    places.iter().map(|&(_, atom)| item_of(clause, atom)).collect::<Option<_>>()?;
                Some(Reader { clause, is_recursive: recursions[places[0].0].is_some(), items })
            };
            let Some(group_readers) = readers.iter().map(reader).collect() else { continue };
            let group = Group {
                definers: members.iter().map(|&it| &*clauses[it]).collect(),
                readers: group_readers,
            };
            if !worth(&group) {
                continue;
            }
            let copies =
                group.readers.iter().map(|reader| copies(reader, &group.definers, ordered));
            let Ok(copies) = copies.collect::<Result<Vec<_>, Skip>>() else { continue };
            let added = copies.iter().map(Vec::len).sum::<usize>().saturating_sub(members.len());
            let Some(left) = usize::checked_sub(spare, added) else { continue };
            spare = left;
            members.iter().for_each(|&member| replaced[member] = Some(Clauses::new()));
            for (places, copies) in readers.iter().zip(copies) {
                let reader = places[0].0;
                replaced[reader] = Some(
                    [clauses[reader].clone()]
                        .into_iter()
                        .chain(copies.into_iter().map(Arc::new))
                        .collect(),
                );
            }
        }
        drop(definitions);
        if replaced.iter().all(Option::is_none) {
            break;
        }
        clauses = clauses
            .into_iter()
            .zip(replaced)
            .flat_map(|(clause, new)| new.unwrap_or_else(|| vec![clause]))
            .collect();
    }
    Ok(clauses)
}

/// For each list of readers and atoms, the qualifying clauses that are read just there, if they are few.
fn groups(
    uses: &Uses,
    recursions: &[Option<u32>],
    qualifies: impl Fn(usize) -> bool,
) -> BTreeMap<Vec<(usize, usize)>, Vec<usize>> {
    let mut patterns = vec![Vec::new(); recursions.len()];
    for (pattern, definers) in uses.definers.iter().enumerate() {
        definers.iter().for_each(|&definer| patterns[definer].push(pattern));
    }
    // The base case of a recursion is best left where the recursion finds it.
    let recurs = |definers: &Vec<usize>| definers.iter().any(|&it| recursions[it].is_some());
    let recurs: Vec<_> = uses.definers.iter().map(recurs).collect();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (definer, patterns) in patterns.into_iter().enumerate() {
        if !patterns.is_empty() && !patterns.iter().any(|&it| recurs[it]) && qualifies(definer) {
            groups.entry(patterns).or_default().push(definer);
        }
    }
    let mut places = vec![Vec::new(); uses.definers.len()];
    uses.all.iter().for_each(|it| places[it.pattern].push((it.reader, it.atom)));
    let with_places = |(patterns, members): (Vec<usize>, _)| {
        let mut all: Vec<_> = patterns.iter().flat_map(|&it| &places[it]).copied().collect();
        all.sort_unstable();
        (all, members)
    };
    groups.into_iter().filter(|(_, members)| members.len() <= COPIES).map(with_places).collect()
}

/// The body item that is this one of the clause's atoms. None inside a block, where a copy of the clause
/// would not be an alternative.
fn item_of(clause: &Clause, atom: usize) -> Option<usize> {
    let mut items = Vec::new();
    for (position, item) in clause.body.iter().enumerate() {
        item.each_atom(&mut |_, _, in_block| items.push((!in_block).then_some(position)));
    }
    items[atom]
}

/// The reader with some or all of its items replaced, in each way.
fn copies(
    reader: &Reader<'_>,
    definers: &[&Clause],
    ordered: &[Name],
) -> Result<Vec<Clause>, Skip> {
    let mut variants = vec![reader.clause.clone()];
    // From the last item on, so that the earlier ones keep their positions.
    for &item in reader.items.iter().rev() {
        for variant in 0..variants.len() {
            for definer in definers {
                variants.extend(resolve(&variants[variant], item, definer, ordered)?);
            }
            if variants.len() > COPIES + 1 {
                return Err(Skip);
            }
        }
    }
    Ok(variants.split_off(1))
}

/// `reader` with the body of `definer` in place of an item; none if the head cannot match it.
fn resolve(
    reader: &Clause,
    item: usize,
    definer: &Clause,
    ordered: &[Name],
) -> Result<Option<Clause>, Skip> {
    let mut definer = definer.clone();
    definer.rename(|var| Var(var.0 + reader.variables.len() as u32));
    let (Goal::Atom(pattern), Some(head)) = (&reader.body[item].goal, definer.gives()) else {
        return Err(Skip);
    };
    let occurrences = reader.occurrences();
    let is_object = |var| {
        let binds = |goal: &Goal| matches!(goal, Goal::Atom(Atom::Triple(it)) if it.object == Object::Any(var));
        definer.body.iter().any(|item| binds(&item.goal))
    };
    let pairs = match (pattern, head) {
        (Atom::Element(pattern), Atom::Element(head)) if Flat::of(head, ordered).is_some() => {
            equations(pattern, head, ordered, &|var| occurrences[var.index()] == 1)
        }
        (Atom::Triple(pattern), Atom::Triple(head)) if head.predicate.as_const().is_some() => {
            let objects = match (&pattern.object, &head.object) {
                (Object::Resource(a), Object::Resource(b))
                | (Object::Literal(a), Object::Literal(b)) => (a.clone(), b.clone()),
                (Object::Any(a), Object::Any(b)) if is_object(*b) => (Term::Var(*a), Term::Var(*b)),
                _ => return Err(Skip),
            };
            let names = [(&pattern.subject, &head.subject), (&pattern.predicate, &head.predicate)];
            Some(names.into_iter().map(|(a, b)| (a.clone(), b.clone())).chain([objects]).collect())
        }
        (Atom::Helper(pattern), Atom::Helper(head)) => {
            let pair = |arguments| match arguments {
                (Node::Text(a), Node::Text(b)) => Some((a, b)),
                (Node::Children(a), Node::Children(b)) if is_object(b) => {
                    Some((Term::Var(a), Term::Var(b)))
                }
                _ => None,
            };
            pattern
                .arguments
                .iter()
                .cloned()
                .zip(head.arguments.iter().cloned())
                .map(pair)
                .collect()
        }
        _ => None,
    };
    let pairs: Vec<(Term, Term)> =
        pairs.filter(|_| reader.body.len() + definer.body.len() <= BODY).ok_or(Skip)?;
    let mut clause = reader.clone();
    clause.variables.extend(definer.variables);
    clause.body.splice(item..=item, definer.body);
    let mut unifier = Unifier::new(&clause);
    if !pairs.iter().all(|(a, b)| unifier.unify(a, b)) {
        return Ok(None);
    }
    unifier.apply(clause).map(Some).ok_or(Skip)
}
