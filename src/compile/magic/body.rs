//! Sideways information passing through one body: from the items that have them to the calls that can use them.

use super::adornment::{Adornment, MagicSets, Round};
use super::calls::{Definers, Offer};
use super::slots::Slot;
use super::{library, slots};
use crate::base::clause::scope::visible;
use crate::base::clause::{
    Atom, Clause, Core, Goal, Helper, Item, Node, Purpose, Term, Var, VarSet,
};
use crate::base::error::{Error, Result};

/// A longer run of items is stored, so that each further call does not repeat it.
const LONGEST_PREFIX: usize = 6;

/// The rewriting of one clause.
pub(super) struct Sideways<'p, 'a> {
    pub(super) magic: &'p mut MagicSets<'a>,
    pub(super) round: &'p mut Round,
    pub(super) clause: &'p Clause,
    pub(super) number: usize,
}

/// What is known at some point of a body.
#[derive(Clone, Default)]
struct Known {
    /// The items so far, which hold wherever the next one is reached.
    prefix: Vec<Item>,
    bound: VarSet,
    /// Those that go back to a constant or a parameter, and so have few values.
    narrow: VarSet,
    /// Those that only the magic atom has bound. No fact vouches for their values.
    unproven: VarSet,
    /// Those computed from unproven ones. Asking for them in turn may go on for ever.
    invented: VarSet,
}

struct Waiting<'i> {
    item: &'i Item,
    inputs: VarSet,
    vars: VarSet,
    definers: Definers,
    has_constant: bool,
}

/// A call, with what the caller has in its slots.
type Asking = (Adornment, Vec<Node>);

impl Sideways<'_, '_> {
    /// The new body, without the magic atom.
    pub(super) fn rewrite(mut self, magic_atom: Option<Item>, head: &VarSet) -> Result<Vec<Item>> {
        let given = magic_atom.as_ref().map_or_else(VarSet::new, Item::binds);
        let (bound, narrow) = (given.clone(), given.clone());
        let known = Known {
            prefix: magic_atom.into_iter().collect(),
            bound,
            narrow,
            unproven: given,
            ..Known::default()
        };
        self.body(&self.clause.body, known, head)
    }

    fn body(&mut self, body: &[Item], mut known: Known, read: &VarSet) -> Result<Vec<Item>> {
        let visible = visible(body, &(&known.bound | read));
        let mut waiting: Vec<_> =
            body.iter().map(|item| self.waiting(item, &visible)).enumerate().collect();
        let mut rewritten = body.to_vec();
        while !waiting.is_empty() {
            self.magic.definitions.budget.check_time()?;
            let ranks = waiting
                .iter()
                .enumerate()
                .filter_map(|(at, (_, it))| Some((self.rank(it, &known)?, at)));
            let Some((_, at)) = ranks.min() else {
                if self.assume_untagged(&waiting, &mut known) {
                    continue;
                }
                return Err(self.stuck(&waiting, &known));
            };
            if known.prefix.len() > LONGEST_PREFIX && self.may_ask(&waiting[at].1, &known) {
                let live = waiting
                    .iter()
                    .flat_map(|(_, it)| it.vars.intersection(&known.bound))
                    .copied()
                    .collect();
                self.store(Purpose::Supplementary, &live, &mut known.prefix);
            }
            let (position, next) = waiting.remove(at);
            match &next.item.goal {
                Goal::Atom(atom) => self.ask(atom, &next, &known),
                _ if next.item.is_rewrite() => self.ask_for_all(next.item)?,
                _ if next.item.inner().is_some() => {
                    rewritten[position] = self.block(&next, &known)?
                }
                _ => {}
            }
            known.prefix.push(rewritten[position].clone());
            known.learn(&next);
        }
        Ok(rewritten)
    }

    fn waiting<'i>(&self, item: &'i Item, visible: &VarSet) -> Waiting<'i> {
        let MagicSets { calls, definitions, traits, .. } = &*self.magic;
        let (definers, has_constant) = match &item.goal {
            Goal::Atom(atom) => (calls.of(atom, definitions, traits), selects(atom)),
            _ => (calls.none(), false),
        };
        Waiting { item, inputs: item.waits_for(visible), vars: item.vars(), definers, has_constant }
    }

    fn may_not_end(&self, next: &Waiting<'_>) -> bool {
        next.definers.may_not_end()
    }

    fn may_ask(&self, next: &Waiting<'_>, known: &Known) -> bool {
        let passes = self.may_not_end(next) || !next.vars.is_disjoint(&known.narrow);
        passes
            && !self.magic.traits[self.number].is_opaque
            && (!next.definers.is_empty() || next.item.inner().is_some())
    }

    /// Lower goes first; none cannot go yet. Calls that need their bindings wait for all that can be had.
    fn rank(&self, next: &Waiting<'_>, known: &Known) -> Option<(u8, usize)> {
        let is_narrow = next.has_constant || !next.vars.is_disjoint(&known.narrow);
        match &next.item.goal {
            _ if !next.inputs.is_subset(&known.bound) => None,
            Goal::Constraint(_) | Goal::Parameter { .. } => Some((0, 0)),
            Goal::Not(_)
            | Goal::SetOf(_)
            | Goal::Optional(_)
            | Goal::Aggregate(_)
            | Goal::Select(_) => Some((3, 0)),
            Goal::Atom(atom) if self.may_not_end(next) => {
                self.asking(atom, next, known).ok()?;
                Some((4, next.vars.difference(&known.bound).count() + usize::from(!is_narrow)))
            }
            Goal::Atom(_) => {
                Some((if is_narrow { 1 } else { 2 }, usize::from(!next.definers.is_empty())))
            }
        }
    }

    /// The call for an atom: with the bindings that are safe to pass, or if those are too few, with all.
    fn asking(&self, atom: &Atom, next: &Waiting<'_>, known: &Known) -> Result<Asking> {
        let own = self.magic.traits[self.number];
        let recurs = own.recursion.is_some_and(|it| next.definers.has_part_in(it));
        let is_needy = self.may_not_end(next);
        // A closed clause may end bottom-up where ever new questions would not.
        let is_careful = recurs && !own.is_open;
        let shrinks =
            own.is_generative && self.clause.gives().is_some_and(|head| size(atom) <= size(head));
        let is_safe = |slot: &Slot, part: &Node| {
            let vars = part.vars();
            // The wrapping of an object is taken off again, so it never grows.
            let is_built = !slot.is_string()
                && *slot != Slot::WrappedObject
                && !matches!(part, Node::Children(_));
            !own.is_opaque
                && vars.is_subset(if is_needy { &known.bound } else { &known.narrow })
                && (is_needy || !is_built)
                && (!is_careful || own.is_generative || vars.is_disjoint(&known.invented))
                && (!is_careful
                    || !is_built
                    || shrinks
                    || vars.is_disjoint(&(&known.unproven | &known.invented)))
        };
        let safe = self.asking_with(atom, next, is_safe);
        if !self.magic.impossible.contains_key(&safe.0) {
            return Ok(safe);
        }
        let all = self.asking_with(atom, next, |_, part| part.vars().is_subset(&known.bound));
        match self.magic.impossible.get(&all.0) {
            Some(error) if self.clause.origin.library => Err(error
                .clone()
                .note("a library reads every triple, so no query can bind this for it")
                .help("let the clause give an element or a private relation, and not a triple")),
            Some(error) => {
                Err(error.clone().at(&next.item.span, "needed here, where nothing binds that part"))
            }
            None => Ok(all),
        }
    }

    /// Keeps the slots that `passes` accepts and that tell some clause something new.
    fn asking_with(
        &self,
        atom: &Atom,
        next: &Waiting<'_>,
        passes: impl Fn(&Slot, &Node) -> bool,
    ) -> Asking {
        let mut slots = match next.definers.is_empty() {
            true => Vec::new(),
            false => slots::of_pattern(atom, self.magic.ordered),
        };
        slots.retain(|(slot, part)| passes(slot, part));
        let choose = |offer: &Offer| {
            let restrictable =
                |&definer: &usize| !self.magic.definitions.clauses[definer].origin.library;
            let definers = next.definers.iter().copied().filter(restrictable);
            let mut told: Vec<_> = definers.map(|it| (it, VarSet::new())).collect();
            let filters = self.may_not_end(next);
            let is_of_use = |(slot, is_variable): &(Slot, bool)| {
                let tells = |(definer, told): &mut (usize, VarSet)| {
                    let Some(there) = self.magic.project(*definer, slot) else { return false };
                    let before = told.len();
                    told.extend(there.vars());
                    told.len() > before
                        || (filters && *is_variable && matches!(there, Node::Text(Term::Const(_))))
                };
                told.iter_mut().map(tells).filter(|tells| *tells).count() > 0
            };
            offer.iter().map(is_of_use).collect()
        };
        let offer = slots.iter().map(|it| (it.0.clone(), matches!(it.1, Node::Text(Term::Var(_)))));
        let taken = next.definers.takes(offer.collect(), choose);
        let slots = slots.into_iter().zip(&*taken).filter(|it| *it.1).map(|it| it.0);
        let (slots, parts) = slots.unzip();
        (Adornment { slots, definers: next.definers.clone() }, parts)
    }

    fn ask(&mut self, atom: &Atom, next: &Waiting<'_>, known: &Known) {
        if let Atom::Triple(triple) = atom
            && self.magic.uses_library
            && !self.clause.origin.library
        {
            let passes =
                |var| !self.magic.traits[self.number].is_opaque && known.narrow.contains(&var);
            self.add_need(
                library::need(triple, |term| term.as_var().is_none_or(passes)),
                atom,
                known,
                false,
            );
        }
        let Ok((adornment, parts)) = self.asking(atom, next, known) else { return };
        if let Some(relation) = self.magic.place(&adornment, self.round) {
            self.add_need(Helper::atom(&relation, parts), atom, known, self.may_not_end(next));
        }
    }

    /// The elements that a rewrite visits are no facts, so they can pass no bindings on.
    fn ask_for_all(&mut self, rewrite: &Item) -> Result<()> {
        let mut atoms = Vec::new();
        rewrite.each_atom(&mut |atom, span, _| {
            atoms.push((atom, Item::new(Goal::Atom(atom.clone()), span)))
        });
        for (atom, item) in &atoms {
            let (next, known) = (self.waiting(item, &VarSet::new()), Known::default());
            self.asking(atom, &next, &known)?;
            self.ask(atom, &next, &known);
        }
        Ok(())
    }

    fn add_need(&mut self, need: Atom, called: &Atom, known: &Known, only_if_reached: bool) {
        if need.vars().is_empty() && !only_if_reached {
            self.round.seeds.push(self.clause.with(need, Vec::new()));
        } else if !known
            .prefix
            .iter()
            .any(|item| matches!(&item.goal, Goal::Atom(atom) if *atom == need))
        {
            // No fact has an absent value, so none is asked for. The rows that stand for SPARQL's solutions do.
            let mut unsure = &need.vars() & &self.clause.maybe_absent();
            unsure.retain(|_| !matches!(called, Atom::Helper(it) if it.is_made()));
            let tests = unsure
                .into_iter()
                .map(|var| Item::new(Goal::present(var), &self.clause.origin.span));
            self.round
                .clauses
                .push(self.clause.with(need, known.prefix.iter().cloned().chain(tests).collect()));
        }
    }

    /// A block whose inside takes demand becomes a relation of questions and one of answers, so that it is
    /// only ever judged on values for which all has been derived.
    fn block(&mut self, next: &Waiting<'_>, known: &Known) -> Result<Item> {
        let item = next.item;
        let (asked, before) =
            (self.relation(Purpose::Asked, &next.inputs), self.round.clauses.len());
        let magic_atom = Item::new(Goal::Atom(asked.clone()), &item.span);
        let inside = Known {
            prefix: vec![magic_atom.clone()],
            bound: next.inputs.clone(),
            narrow: &known.narrow & &next.inputs,
            ..known.clone()
        };
        let inner = self.body(item.inner().unwrap_or_default(), inside, &item.collected())?;
        if self.round.clauses.len() == before {
            return Ok(item.clone());
        }
        self.round.clauses.push(self.clause.with(asked, known.prefix.clone()));
        // A relation would lose the number and the order of matches, so the block stays where it is.
        if self.clause.has_optional_or_aggregate() {
            return Ok(item.clone());
        }
        let mut block = item.clone();
        block.inner_mut().into_iter().for_each(|body| body.clone_from(&inner));
        let mut body = vec![magic_atom, block];
        self.store(Purpose::Holds, &(&next.inputs | &item.binds()), &mut body);
        Ok(body.remove(0))
    }

    /// An atom of a new private relation over `vars`.
    fn relation(&mut self, purpose: Purpose, vars: &VarSet) -> Atom {
        let argument = |&var: &Var| self.clause.argument(var);
        Helper::atom(&self.round.names.next(purpose), vars.iter().map(argument).collect())
    }

    /// Replaces `items` by a new relation of the values that they give `vars`.
    fn store(&mut self, purpose: Purpose, vars: &VarSet, items: &mut Vec<Item>) {
        let stored = self.relation(purpose, vars);
        let item = Item::new(Goal::Atom(stored.clone()), &self.clause.origin.span);
        self.round.clauses.push(self.clause.with(stored, std::mem::replace(items, vec![item])));
    }

    /// Where only the bare string of a variable is known, asks for that.
    fn assume_untagged(&self, waiting: &[(usize, Waiting<'_>)], known: &mut Known) -> bool {
        for (_, next) in waiting {
            if let Some((var, bare)) = next.item.goal.as_str()
                && known.bound.contains(&bare)
                && known.bound.insert(var)
            {
                let goal = Core::Str.goal(vec![Term::Var(bare)], Some(var));
                known.prefix.push(Item::new(goal, &next.item.span));
                return true;
            }
        }
        false
    }

    /// Why none of the waiting items can go.
    fn stuck(&self, waiting: &[(usize, Waiting<'_>)], known: &Known) -> Error {
        let reasons = waiting.iter().filter_map(|(_, next)| match &next.item.goal {
            Goal::Atom(atom) => self.asking(atom, next, known).err(),
            _ => None,
        });
        let circular = || {
            Error::description("the items of this body wait for one another")
                .at(&self.clause.origin.span, "")
        };
        reasons.into_iter().next().unwrap_or_else(circular)
    }
}

impl Known {
    fn learn(&mut self, done: &Waiting<'_>) {
        let (binds, is_atom) = (done.item.binds(), matches!(done.item.goal, Goal::Atom(_)));
        let is_narrow = match is_atom {
            true => done.has_constant || !binds.is_disjoint(&self.narrow),
            false => done.item.inner().is_none() && done.inputs.is_subset(&self.narrow),
        };
        if is_atom {
            self.unproven.retain(|var| !binds.contains(var));
            self.invented.retain(|var| !binds.contains(var));
        } else if done
            .inputs
            .iter()
            .any(|var| self.unproven.contains(var) || self.invented.contains(var))
        {
            self.invented.extend(binds.difference(&self.bound));
        }
        if is_narrow {
            self.narrow.extend(&binds);
        }
        self.bound.extend(binds);
    }
}

/// Whether a pattern picks out few facts by a constant. A name or a class does not.
fn selects(atom: &Atom) -> bool {
    let is_value = |term: &Term| term.as_const().is_some_and(|text| !text.lexical.is_empty());
    let has_value = |node: &Node| {
        node.any(&mut |node| match node {
            Node::Text(term) => is_value(term),
            _ => node
                .as_element()
                .is_some_and(|it| it.attributes.iter().any(|(_, value)| is_value(value))),
        })
    };
    match atom {
        Atom::Element(node) => has_value(node),
        Atom::Helper(helper) => {
            Purpose::of(&helper.name).is_some_and(Purpose::has_few_rows)
                || helper.arguments.iter().any(has_value)
        }
        Atom::Triple(triple) | Atom::Quad(_, triple, _) => triple.selects(),
    }
}

/// How many nodes an atom has.
fn size(atom: &Atom) -> usize {
    let mut size = 0;
    atom.nodes().iter().for_each(|node| node.each_node(&mut |_| size += 1));
    size
}
