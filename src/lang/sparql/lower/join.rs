//! Joins, `OPTIONAL`, `MINUS` and `UNION`.
//!
//! Each side is lowered by itself. A variable that both are sure to bind becomes one variable of the
//! clause; where one side may leave it unbound, the two are only compatible.

use super::lowering::{Lowering, sources};
use super::solutions::{Context, Slot, Solutions, is_hidden, unique};
use crate::base::clause::scope::check_bound;
use crate::base::clause::{
    Core, Goal, Head, Helper, Item, Kind, Node, Optional, Term, Var, VarSet,
};
use crate::base::term::Name;

const FIRST_BOUND: &str = "(COALESCE ?1 ?2)";

impl Lowering<'_> {
    pub(super) fn join(&mut self, left: &mut Solutions, mut right: Solutions) {
        self.link(left, &mut right);
        left.items.extend(right.items);
        left.scope.extend(right.scope);
        left.identity.extend(right.identity);
        if left.order.is_empty() {
            left.order = right.order;
        }
    }

    /// Makes `right` agree with `left`. Its scope then has the value of each shared variable.
    pub(super) fn link(&mut self, left: &Solutions, right: &mut Solutions) {
        let shared: Vec<Name> =
            right.scope.keys().filter(|it| left.scope.contains_key(*it)).cloned().collect();
        let is_sure = |name: &Name| left.scope[name].is_certain && right.scope[name].is_certain;
        let mut is_tied = shared.iter().any(|name| is_sure(name) && !name.starts_with("_:graph@"));
        for name in shared {
            let (a, b) = (left.scope[&name], right.scope[&name]);
            let slot = match (a.is_certain, b.is_certain) {
                _ if a.var == b.var => a,
                (true, true) => Slot {
                    var: self.unify(a.var, b.var, right),
                    is_node: a.is_node || b.is_node,
                    ..a
                },
                (false, false) => {
                    right.items.push(self.call(Core::Compatible, &[a.var, b.var], None));
                    Slot::uncertain(self.evaluate(
                        &name,
                        FIRST_BOUND,
                        &[a.var, b.var],
                        &mut right.items,
                    ))
                }
                _ => {
                    let (sure, unsure, binders) =
                        if a.is_certain { (a, b, &left.items) } else { (b, a, &right.items) };
                    let binds = |it: &&Item| {
                        matches!(it.goal, Goal::Atom(_)) && it.binds().contains(&sure.var)
                    };
                    match binders.iter().find(binds).filter(|_| !is_tied).cloned() {
                        Some(binder) => {
                            self.look_up(unsure.var, sure.var, binder, &mut right.items)
                        }
                        None => {
                            right.items.push(self.call(Core::Compatible, &[a.var, b.var], None))
                        }
                    }
                    is_tied = true;
                    sure
                }
            };
            right.scope.insert(name, slot);
        }
    }

    /// Makes `own`, of `right`, the same as `other`. Gives the one that says more of its kind.
    pub(super) fn unify(&mut self, other: Var, own: Var, right: &mut Solutions) -> Var {
        let is_own = own.0 >= right.first;
        match (self.is_resource(other), self.is_resource(own)) {
            (a, b) if a == b && is_own => right.rename(own, other),
            (a, b) if a == b => right.items.push(self.call(Core::Compatible, &[other, own], None)),
            (true, _) => right.items.push(self.call(Core::Resource, &[own], Some(other))),
            (false, _) => right.items.push(self.call(Core::Resource, &[other], Some(own))),
        }
        right.identity.retain(|&var| var != own && var != other);
        if self.is_resource(own) && !self.is_resource(other) { own } else { other }
    }

    /// Joins a variable that may be absent with one that `binder` binds, through a relation of the
    /// compatible pairs. A test would have to try all pairs.
    fn look_up(&mut self, unsure: Var, sure: Var, binder: Item, items: &mut Vec<Item>) {
        let relation = self.parsed.unique_name("compatible");
        for value in [Some(sure), None] {
            let mut body = vec![binder.clone()];
            let value = self.as_object(value, &mut body);
            self.define(&relation, &[value, sure], body);
        }
        let unsure = self.as_object(Some(unsure), items);
        items.push(self.reading(&relation, &[unsure, sure]));
    }

    /// `right` has been linked with `left`.
    pub(super) fn optional(&mut self, left: &mut Solutions, right: Solutions) {
        let is_new = |(name, _): &(Name, Slot)| left.certain(name).is_none();
        let slots: Vec<_> = right.scope.into_iter().filter(is_new).collect();
        let is_own = |var: &Var| var.0 >= right.first;
        let (mut body, mut after) = (right.items, Vec::new());
        let mut gives: Vec<_> = right.identity.into_iter().filter(is_own).collect();
        left.identity.extend(&gives);
        for (name, slot) in slots {
            let earlier = left.scope.get(&name).map(|it| it.var);
            if earlier == Some(slot.var) {
                continue;
            }
            // Another name for a variable of the left side is absent without a match, too.
            let own = Some(slot.var)
                .filter(is_own)
                .unwrap_or_else(|| self.evaluate(&name, "?1", &[slot.var], &mut body));
            gives.push(own);
            let var = earlier.map_or(own, |earlier| {
                self.evaluate(&name, FIRST_BOUND, &[earlier, own], &mut after)
            });
            left.scope.insert(name, Slot::uncertain(var));
        }
        left.items.push(self.item(Goal::Optional(Optional { gives: unique(gives), body })));
        left.items.extend(after);
    }

    pub(super) fn minus(
        &mut self,
        left: &mut Solutions,
        mut right: Solutions,
        context: Context<'_>,
    ) {
        // What `EXISTS` has been given counts as a constant.
        let is_variable = |name: &Name| {
            !is_hidden(name)
                && !context.given.is_some_and(|it| it.get(name).is_some_and(|it| it.is_certain))
        };
        let shared = right.scope.iter().filter(|it| is_variable(it.0));
        let pairs: Vec<_> =
            shared.filter_map(|(name, own)| Some([*left.scope.get(name)?, *own])).collect();
        if pairs.is_empty() {
            return;
        }
        if !pairs.iter().any(|pair| pair.iter().all(|slot| slot.is_certain)) {
            let both = (0..pairs.len())
                .map(|at| format!(" (&& (BOUND ?{}) (BOUND ?{}))", 2 * at + 1, 2 * at + 2));
            let inputs: Vec<_> = pairs.iter().flatten().map(|slot| slot.var).collect();
            right.items.push(self.expression_item(
                &format!("(||{})", both.collect::<String>()),
                &inputs,
                None,
            ));
        }
        self.link(left, &mut right);
        left.items.push(self.item(Goal::Not(right.items)));
    }

    /// A relation with a clause for each branch. Its first column tells them apart.
    pub(super) fn union(&mut self, branches: Vec<Solutions>, context: Context<'_>) -> Solutions {
        let mut all = Solutions { first: branches[0].first, ..Solutions::default() };
        let is_outer = |var: &Var| var.0 < all.first;
        let mut columns = Vec::<(Name, Slot)>::new();
        for name in names_in_order(&branches) {
            let slots: Vec<_> = branches.iter().map(|it| it.scope.get(&name).copied()).collect();
            let each =
                |test: &dyn Fn(Slot) -> bool| slots.iter().all(|slot| slot.is_some_and(test));
            if each(&|slot| {
                is_outer(&slot.var)
                    && context
                        .given
                        .and_then(|it| it.get(&name))
                        .is_some_and(|it| it.var == slot.var)
            }) {
                continue;
            }
            let kind = if each(&|slot| self.is_resource(slot.var)) { Kind::S } else { Kind::E };
            let (is_certain, is_node) = (each(&|slot| slot.is_certain), each(&|slot| slot.is_node));
            columns.push((name.clone(), Slot { var: self.var(kind, &name), is_certain, is_node }));
        }
        let unnamed = |branch: &Solutions| {
            let named: VarSet =
                columns.iter().filter_map(|it| Some(branch.scope.get(&it.0)?.var)).collect();
            unique(
                branch
                    .identity
                    .iter()
                    .copied()
                    .filter(|var| !named.contains(var) && !is_outer(var)),
            )
        };
        let spare = branches.iter().map(|it| unnamed(it).len()).max().unwrap_or(0);
        let mut bodies = Vec::new();
        for branch in branches {
            let (unnamed, mut items, mut vars) = (unnamed(&branch), branch.items, Vec::new());
            for (name, column) in &columns {
                let own = branch.scope.get(name).map(|slot| slot.var);
                vars.push(
                    own.filter(|_| self.is_resource(column.var))
                        .unwrap_or_else(|| self.as_object(own, &mut items)),
                );
            }
            vars.extend((0..spare).map(|at| self.as_object(unnamed.get(at).copied(), &mut items)));
            bodies.push((vars, items));
        }
        let used = bodies.iter().flat_map(|(vars, items)| {
            items.iter().flat_map(Item::vars).chain(vars.iter().copied())
        });
        let (outer, relation) = (unique(used.filter(is_outer)), self.parsed.unique_name("union"));
        let mut asked = None;
        for (number, (mut vars, mut items)) in (1..).zip(bodies) {
            vars.extend(&outer);
            if check_bound(&items, &VarSet::new(), &vars.iter().copied().collect()).is_err() {
                items.push(
                    asked
                        .get_or_insert_with(|| {
                            self.stored("given", &outer, sources(&outer, &[], context))
                        })
                        .clone(),
                );
            }
            let arguments = vars.iter().map(|&var| self.argument(var));
            let arguments =
                [Node::Text(Term::plain(&format!("{number}")))].into_iter().chain(arguments);
            self.add(Head::Fact(Helper::atom(&relation, arguments.collect())), items);
        }
        all.identity.push(self.var(Kind::S, "branch"));
        all.identity.extend(columns.iter().map(|it| it.1.var));
        all.identity.extend((0..spare).map(|_| self.var(Kind::E, "other")));
        all.items.push(self.reading(&relation, &[&all.identity[..], &outer].concat()));
        all.scope.extend(columns);
        all
    }
}

/// The names of all branches, as they first appear.
fn names_in_order(branches: &[Solutions]) -> Vec<Name> {
    let mut named: Vec<_> = branches.iter().flat_map(|it| &it.scope).collect();
    named.sort_by_key(|(_, slot)| slot.var);
    let mut seen = hashbrown::HashSet::new();
    named.into_iter().map(|it| it.0).filter(|&name| seen.insert(name)).cloned().collect()
}
