//! The steps that unfold an atom, solve a constraint, and conclude a clause.

use std::rc::Rc;

use super::Stepper;
use super::bindings::{Binding, Bindings};
use super::ground::{Builder, Fact};
use super::matching::Matcher;
use super::scope::{Gives, Part, Scope};
use super::select::unbound;
use super::shape::Shaper;
use super::state::{
    Action, Block, Conclusion, Derived, Instance, Parent, Product, Selected, Source, Step, Subgoal,
    Unit,
};
use crate::base::clause::{Atom, Best, Constraint, Function, Goal, Identity, Kind, Node, Term};
use crate::base::constraint::Takes;
use crate::base::error::{Error, Result};
use crate::base::limits::Limit;
use crate::base::parameters;
use crate::base::term::{Id, Layout, Name, statements, vocab};
use crate::base::value::Standing;

impl Stepper<'_, '_> {
    /// Takes one step on a clause.
    pub(super) fn rewrite(&mut self, clause: Rc<Derived>) -> Result<Step> {
        if clause.instance.pending.is_empty() {
            return self.conclude(clause);
        }
        let scope = &self.scopes[clause.instance.scope];
        let selected = Selected { part: self.select(&clause.instance)?, clause };
        let item = scope.parts[selected.part].item;
        let given = &selected.clause.instance.bindings;
        let solved = match &item.goal {
            Goal::Atom(atom) => return self.unfold(atom, selected),
            Goal::Aggregate(it) if let Function::Rewrite { document } = it.function => {
                let value = self
                    .rewritten(document, &selected)
                    .map_err(|error| error.at(&item.span, ""))?;
                Vec::from_iter(value.and_then(|value| {
                    scope.matcher(self.terms, &self.problem.budget).bind(
                        it.result,
                        Binding::exact(value),
                        given,
                    )
                }))
            }
            Goal::Not(_)
            | Goal::SetOf(_)
            | Goal::Optional(_)
            | Goal::Aggregate(_)
            | Goal::Select(_) => {
                return self.enter(selected);
            }
            Goal::Constraint(constraint) => self
                .solve(constraint, scope, &scope.parts[selected.part], given)
                .map_err(|error| error.at(&item.span, ""))?,
            Goal::Parameter { name, variable } => {
                let Some(value) =
                    parameters::value(name, self.problem.parameters, &self.problem.budget)
                else {
                    return Err(Error::usage(format!("the parameter `{name}` has no value")));
                };
                let value = Binding::exact(self.terms.intern_text(&value));
                Vec::from_iter(
                    scope.matcher(self.terms, &self.problem.budget).bind(*variable, value, given),
                )
            }
        };
        let products = solved.iter().map(|it| self.advance(&selected, it, None)).collect();
        Ok(Step { action: Action::Solve(selected), products })
    }

    fn solve(
        &mut self,
        constraint: &Constraint,
        scope: &Scope<'_>,
        part: &Part<'_>,
        given: &Bindings,
    ) -> Result<Vec<Bindings>> {
        let Some(operation) = self.problem.constraints.find(&constraint.name) else {
            return Err(Error::description(format!("unknown constraint `{}`", constraint.name)));
        };
        let compares = operation.signature().takes == Takes::Anything;
        let mut bindings = given.clone();
        let mut inputs = Vec::new();
        for input in &constraint.inputs {
            let Some(value) = given.term(input, self.terms) else { return Ok(Vec::new()) };
            // Having been read without a tag, it can get none later.
            input.each_var(&mut |var| bindings.set(var, Binding { bare: false, ..value }));
            inputs.push(match input.as_var().map(|var| scope.kind(var)) {
                Some(Kind::P | Kind::E | Kind::I) if compares => self.terms.bag_key(value.id),
                _ => value.id,
            });
        }
        let Some(result) = &constraint.result else {
            return Ok(Vec::from_iter(
                self.evaluator
                    .test(&operation, &inputs, self.terms, &self.problem.budget.limits)?
                    .then_some(bindings),
            ));
        };
        let budget = &self.problem.budget;
        let values = match operation.is_relation() {
            true => operation.results(&inputs, self.terms),
            false => Vec::from_iter(self.evaluator.apply(
                &operation,
                &inputs,
                self.terms,
                &budget.limits,
            )?),
        };
        let solution = |(position, value)| {
            let mut bindings = bindings.clone();
            if let (Some(&Some(number)), Some(&text)) = (part.places.first(), inputs.first()) {
                bindings.places.insert(number, self.terms.place_in_text(text, position));
            }
            match result {
                Term::Var(var) => {
                    scope.matcher(self.terms, budget).bind(*var, Binding::exact(value), &bindings)
                }
                Term::Const(text) => {
                    let constant = self.terms.intern_text(text);
                    self.evaluator.equal(value, constant, self.terms).then_some(bindings)
                }
            }
        };
        Ok(values.into_iter().enumerate().filter_map(solution).collect())
    }

    /// Replaces an atom by each unit clause that it meets, and asks the other clauses for more.
    fn unfold(&mut self, atom: &Atom, selected: Selected) -> Result<Step> {
        let mut products = Vec::new();
        // Only the relations that SPARQL is lowered to hold absent values.
        let is_made = matches!(atom, Atom::Helper(it) if it.is_made());
        if !is_made
            && atom
                .vars()
                .iter()
                .any(|&var| selected.clause.instance.bindings.id(var) == Some(vocab::ABSENT))
        {
            return Ok(Step { action: Action::Unfold(selected), products });
        }
        for unit in &self.state.units.clone() {
            products.extend(self.resolve(&selected, unit)?);
        }
        self.state.unfolded.push_back(selected.clone());
        let clause = &selected.clause.instance;
        let scope = &self.scopes[clause.scope];
        let mut known = clause.bindings.clone();
        let mut weight = self.weight(atom, &known);
        // Passing on a caller's children inside ever larger patterns would never end.
        if !scope.leans && weight > self.state.subgoals[clause.subgoal].weight {
            known =
                known.filtered(|var, it| !it.asked || matches!(scope.kind(var), Kind::N | Kind::S));
            weight = self.weight(atom, &known);
        }
        let mut subgoals = Vec::new();
        for &definer in &scope.parts[selected.part].definers {
            let asked =
                self.scopes[definer].asked_by(atom, &known, self.terms, &self.problem.budget)?;
            subgoals.extend(asked.into_iter().map(|theta| (definer, theta)));
        }
        // A head that fits as it stands is likelier to lead somewhere than one with a variable name.
        subgoals.sort_by_key(|(_, theta)| theta.iter().count());
        for (definer, theta) in subgoals {
            products.push(self.pose(definer, theta, weight, Some(&selected)));
        }
        Ok(Step { action: Action::Unfold(selected), products })
    }

    fn weight(&mut self, atom: &Atom, known: &Bindings) -> usize {
        let shapes =
            Shaper { bindings: known, terms: self.terms, literally: false }.shapes(atom.nodes());
        shapes.iter().map(|shape| shape.weight(self.terms)).fold(0, usize::saturating_add)
    }

    fn resolve(&mut self, selected: &Selected, unit: &Unit) -> Result<Vec<Product>> {
        let clause = &selected.clause.instance;
        let scope = &self.scopes[clause.scope];
        let item = scope.parts[selected.part].item;
        let Goal::Atom(atom) = &item.goal else { return Ok(Vec::new()) };
        let places = &scope.parts[selected.part].places;
        let found = Matcher { places, ..scope.matcher(self.terms, &self.problem.budget) }.atom(
            atom,
            &unit.fact,
            &clause.bindings,
        );
        let found = found.map_err(|error| error.at(&item.span, ""))?;
        Ok(found.iter().map(|it| self.advance(selected, it, Some(unit.source.clone()))).collect())
    }

    /// The clause without its selected item, specialized by `bindings`.
    pub(super) fn advance(
        &mut self,
        selected: &Selected,
        bindings: &Bindings,
        met: Option<Source>,
    ) -> Product {
        let old = &selected.clause.instance;
        let scope = &self.scopes[old.scope];
        let pending: Vec<usize> =
            old.pending.iter().copied().filter(|&at| at != selected.part).collect();
        let occurs = |var| {
            let mut parts = pending.iter().map(|&at| &scope.parts[at]);
            scope.outputs.contains(&var)
                || scope.identity == Identity::Matches
                || parts.any(|it| it.needs.contains(&var) || it.binds.contains(&var))
        };
        let instance = Instance { bindings: bindings.placed(occurs), pending, ..*old };
        let theta = bindings.filtered(|var, it| old.bindings.id(var) != Some(it.id));
        self.produce(instance, theta, Parent::Item(selected.clone(), met))
    }

    /// The clause of a scope under a specialization, as a subgoal that `user` waits for.
    pub(super) fn pose(
        &mut self,
        scope: usize,
        theta: Bindings,
        weight: usize,
        user: Option<&Selected>,
    ) -> Product {
        let next = self.state.subgoals.len();
        let is_rule = matches!(self.scopes[scope].gives, Gives::Fact(_));
        // A rule that needs nothing from its caller gives all that a more special copy of it would.
        // Where it waits for itself, only special copies show which of its blocks waits for which.
        let is_general = is_rule && !self.scopes[scope].leans && !self.scopes[scope].awaits_itself;
        let covers =
            |earlier: &Bindings| *earlier == theta || is_general && earlier.is_within(&theta);
        let posed = self.state.remembered.entry(scope).or_default();
        let (theta, subgoal) =
            posed.iter().find(|it| covers(&it.0)).cloned().unwrap_or((theta, next));
        posed.extend((subgoal == next).then(|| (theta.clone(), next)));
        let pending = (0..self.scopes[scope].parts.len()).collect();
        let instance = Instance { subgoal, scope, pending, bindings: theta.clone() };
        let product = self.produce(instance, theta, Parent::Scope);
        if subgoal == next {
            let is_form = matches!(
                self.scopes[scope].gives,
                Gives::Members(_) | Gives::Refutation | Gives::Matches(_)
            );
            let block = user.filter(|_| is_form).map(Block::new);
            let label = product.clause.label.clone();
            self.state.subgoals.push_back(Subgoal {
                label,
                weight,
                users: im::HashSet::new(),
                block,
            });
        }
        self.state.subgoals[subgoal].users.extend(user.map(|it| it.clause.instance.subgoal));
        product
    }

    fn produce(&mut self, instance: Instance, theta: Bindings, from: Parent) -> Product {
        let earlier = self.state.seen.get(&instance).cloned();
        let is_repeated = earlier.is_some();
        let label = earlier.unwrap_or_else(|| self.fresh_label(instance.scope));
        self.state.seen.insert(instance.clone(), label.clone());
        Product { from, theta, clause: Rc::new(Derived { label, instance }), is_repeated }
    }

    fn fresh_label(&mut self, scope: usize) -> Name {
        let scope = &self.scopes[scope];
        let stem: Name = match (scope.gives, &scope.clause.origin.label) {
            (Gives::Answer(..), _) => "Q".into(),
            (Gives::Members(_), _) => "S".into(),
            (Gives::Refutation, _) => "N".into(),
            (Gives::Matches(_), _) => "M".into(),
            (Gives::Fact(_), Some(label)) => format!("{label}.").into(),
            (Gives::Fact(_), None) => "D".into(),
        };
        let count = self.state.labels.entry(stem.clone()).or_insert(0);
        *count += 1;
        format!("{stem}{count}").into()
    }

    /// Puts a clause without a body to use.
    fn conclude(&mut self, clause: Rc<Derived>) -> Result<Step> {
        let Instance { subgoal, scope: position, ref bindings, .. } = clause.instance;
        let scope = &self.scopes[position];
        if let Some(&var) = scope.outputs.iter().find(|&&var| bindings.get(var).is_none()) {
            return Err(unbound(scope, var));
        }
        let layout =
            if matches!(scope.gives, Gives::Answer(..)) { Layout::Answer } else { Layout::Fact };
        let mut builder = Builder { bindings, terms: self.terms, layout };
        let mut products = Vec::new();
        let is_new = match scope.gives {
            Gives::Fact(atom) => builder.fact(atom).map(|fact| {
                let units =
                    self.add_unit(fact, atom.best(), Source::Derived(clause.label.clone()))?;
                for selected in &self.state.unfolded.clone() {
                    for unit in &units {
                        products.extend(self.resolve(selected, unit)?);
                    }
                }
                Ok(!units.is_empty())
            }),
            Gives::Answer(query, node @ Node::Children(_)) => {
                builder.content([node]).map(|content| {
                    let mut answers = content.children.to_vec();
                    answers.retain(|answer| answer.is_element());
                    self.state.answers.extend(
                        answers.iter().map(|&answer| (query.clone(), answer, clause.label.clone())),
                    );
                    Ok(self.state.lists.insert(position, answers).is_none())
                })
            }
            Gives::Matches(_) => Some(self.add_match(subgoal, bindings)),
            Gives::Answer(query, node) => builder.root(node).map(|answer| {
                self.check_size(answer)?;
                let is_new = !self.state.answers.iter().any(|it| it.1 == answer && it.0 == *query);
                self.state
                    .answers
                    .extend(is_new.then(|| (query.clone(), answer, clause.label.clone())));
                Ok(is_new)
            }),
            Gives::Members(node) => {
                builder.content([node]).map(|members| self.add_members(subgoal, &members.children))
            }
            Gives::Refutation => Some(self.add_members(subgoal, &[vocab::EMPTY])),
        };
        let conclusion = match is_new.transpose()? {
            Some(true) => Conclusion::New,
            Some(false) => Conclusion::Repeated,
            None => Conclusion::Invalid,
        };
        Ok(Step { action: Action::Conclude(clause, conclusion), products })
    }

    /// Adds a fact that a clause gives, and the triples that it states. Gives those that are new.
    pub(super) fn add_unit(
        &mut self,
        fact: Fact,
        best: Option<Best>,
        source: Source,
    ) -> Result<Vec<Unit>> {
        if best.is_some_and(|best| !self.choose(&fact, best)) {
            return Ok(Vec::new());
        }
        let mut triples = Vec::new();
        if let Fact::Element(element) = fact {
            self.check_size(element)?;
            if self.terms.element(element).attribute(vocab::RDF_ABOUT).is_some() {
                statements::append_triples(element, self.terms, &mut triples);
                super::sort_triples(&mut triples, self.terms);
            }
        }
        let facts = std::iter::once(fact).chain(triples.into_iter().map(Fact::Triple));
        Ok(facts.filter_map(|fact| self.add_fact(fact, source.clone())).collect())
    }

    /// Whether a row is the best of its group so far. If so, it is noted.
    fn choose(&mut self, fact: &Fact, best: Best) -> bool {
        let Fact::Helper(name, row) = fact else { return true };
        let Some((&value, group)) = row.split_last() else { return true };
        let (group, standing) =
            ((name.clone(), group.to_vec()), |value| Standing::of(value, best, self.terms));
        let mut rivals = self.state.chosen.get(&group).into_iter().chain(self.floors.get(&group));
        if rivals.any(|&rival| standing(rival) < standing(value)) {
            return false;
        }
        self.state.has_replaced |=
            self.state.chosen.insert(group, value).is_some_and(|old| old != value);
        true
    }

    pub(super) fn add_fact(&mut self, fact: Fact, source: Source) -> Option<Unit> {
        let unit =
            self.state.facts.insert(fact.clone()).is_none().then_some(Unit { fact, source })?;
        self.state.units.push_back(unit.clone());
        Some(unit)
    }

    fn check_size(&self, element: Id) -> Result<()> {
        let (element, limits) = (self.terms.element(element), &self.problem.budget.limits);
        limits.check(Limit::Depth, element.depth)?;
        limits.check(Limit::ValueBytes, element.weight)
    }
}
