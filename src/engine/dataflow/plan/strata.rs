//! A whole plan: the rules stratum by stratum, and the round in which the reducers of each start.

use hashbrown::HashMap;

use super::order::Body;
use super::pattern::{Operand, Pattern};
use super::planner::Planner;
use super::sizes::Sizes;
use super::stage::{Plan, Reducer, Reduces, Sink, Step};
use crate::base::clause::Var;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::engine::dataflow::tags::{self, Tag};
use crate::engine::dataflow::updates::Place;
use crate::engine::linked::Linked;
use crate::engine::rules::{Content, Dependencies, Recurrence, RelationId, Rule, Stratum};

/// How often the sizes of a recursion are estimated from those before.
const PASSES: usize = 3;
/// No rule is taken to give more than so many times the data. Estimates of recursions grow without end.
const MOST_GROWTH: f64 = 16.0;

/// The plan for so many workers in all.
pub(crate) fn plan(linked: &Linked, sizes: Sizes, workers: usize, budget: &Budget) -> Result<Plan> {
    let mut planner = Planner::new(linked, sizes, workers);
    planner.plan.variables =
        linked.rules.rules.iter().map(|it| it.variables.len()).max().unwrap_or(0);
    planner.resources();
    let mut strata = Strata { best: planner.best(), last: HashMap::new(), planner, budget };
    let dependencies = Dependencies::of(&linked.rules, budget, |_| None);
    strata.last.extend(dependencies.blocks_in_recursion()?);
    let mut levels = Vec::new();
    for stratum in dependencies.strata()? {
        levels.extend(Some(strata.add(&stratum)?).filter(|reducers| !reducers.is_empty()));
    }
    let mut planner = strata.planner;
    // Rounds in which nothing changes cost nothing, so each level can have as many as there is room for.
    let room = u32::MAX / 2 / (levels.len() as u32 + 1);
    for (reducers, level) in levels.into_iter().zip(1..) {
        let first = level * room;
        for number in reducers {
            let reducer = &mut planner.plan.reducers[number];
            (reducer.first_round, reducer.check) = (first, first + room / 2..first + room - 1);
        }
    }
    planner.outputs();
    Ok(planner.plan)
}

struct Strata<'a> {
    planner: Planner<'a>,
    budget: &'a Budget,
    /// The reducer of each relation that keeps only its best rows.
    best: HashMap<RelationId, usize>,
    /// For each rule, its blocks that read what follows from it.
    last: HashMap<usize, Vec<Option<Recurrence>>>,
}

impl<'a> Strata<'a> {
    /// Gives the reducers that it feeds.
    fn add(&mut self, stratum: &Stratum) -> Result<Vec<usize>> {
        let (linked, known) = (self.planner.linked, self.planner.plan.reducers.len());
        let mut given = vec![0.0; stratum.rules.len()];
        let most = MOST_GROWTH * self.planner.sizes.total.max(1.0);
        for _ in 0..if stratum.is_recursive { PASSES } else { 1 } {
            for (&number, given) in stratum.rules.iter().zip(&mut given) {
                self.budget.check_time()?;
                let head = Pattern::read(&linked.rules.rules[number].head, linked);
                let estimate = self.body(number).order().estimate(&head, most);
                self.planner.sizes.derive(
                    &head,
                    &estimate,
                    std::mem::replace(given, estimate.rows),
                );
            }
        }
        let mut reducers = Vec::new();
        for &number in &stratum.rules {
            self.budget.check_time()?;
            reducers.extend(self.rule(number, &linked.rules.rules[number])?);
        }
        let has_cycles = stratum.is_recursive
            && (!reducers.is_empty() || stratum.rules.iter().any(|it| self.last.contains_key(it)));
        reducers.extend(known..self.planner.plan.reducers.len());
        reducers.iter().for_each(|&it| self.planner.plan.reducers[it].is_recursive = has_cycles);
        Ok(reducers)
    }

    fn body(&self, rule: usize) -> Body<'a> {
        let Planner { linked, ref sizes, .. } = self.planner;
        let mut body = Body::new(None, &linked.rules.rules[rule].body, sizes, linked);
        body.last = self.last.get(&rule).cloned().unwrap_or_default();
        body
    }

    /// Gives the reducer of its head, if that has one.
    fn rule(&mut self, number: usize, rule: &Rule) -> Result<Option<usize>> {
        let (body, planner) = (self.body(number), &mut self.planner);
        planner.rule = rule.origin.as_ref().map(|_| number);
        let head = Pattern::read(&rule.head, planner.linked);
        let best = rule.head.relation().and_then(|it| self.best.get(&it)).copied();
        let sink =
            best.map_or_else(|| Sink::fact(head.clone()), |it| candidate(it, &head.operands));
        let known = planner.plan.reducers.len();
        let open = planner.body(&body, &body.order(), sink)?;
        planner.plan.reducers[known..]
            .iter_mut()
            .for_each(|it| it.variables.clone_from(&rule.variables));
        let content = rule.head.relation().map(|it| &planner.linked.rules.relations[it].content);
        let is_shown = content.is_none_or(|it| {
            matches!(it, Content::Triples(_) | Content::Elements | Content::Matches(_))
        });
        let stage = planner.stage(&open);
        stage.steps.extend(rule.head.predicate().map(Step::IsName));
        stage.derives = is_shown && rule.origin.as_ref().is_some_and(|it| !it.library);
        Ok(best)
    }
}

/// A row whose last column competes with those of the rows that are otherwise the same.
fn candidate(reducer: usize, row: &[Operand]) -> Sink {
    let (group, value) = row.split_at(row.len() - 1);
    let key = Pattern { tag: reducer as Tag, operands: group.to_vec() };
    Sink::new(Place::Groups, key, Pattern { tag: tags::SOLUTION, operands: value.to_vec() })
}

fn whole(tag: Tag, width: usize) -> Pattern {
    Pattern::new(tag, (0..width as u32).map(Var))
}

impl Planner<'_> {
    /// Adds the reducers [`tags::RESOURCES`] and [`tags::SOURCED_RESOURCES`].
    fn resources(&mut self) {
        for is_sourced in [false, true] {
            let reduces =
                Reduces::Resources(self.linked.rules.patterns_of_resources(is_sourced).collect());
            self.plan.reducers.push(Reducer::new(reduces, [1 + usize::from(is_sourced), 2], 0));
        }
    }

    fn best(&mut self) -> HashMap<RelationId, usize> {
        let (rules, mut reducers) = (&self.linked.rules, HashMap::new());
        for (id, relation) in rules.relations.iter().enumerate() {
            let Content::Best(best) = relation.content else { continue };
            let (number, widths) = (self.plan.reducers.len(), [relation.arity - 1, 1]);
            self.plan.reducers.push(Reducer::new(
                Reduces::Best(best),
                widths,
                tags::read(rules, id),
            ));
            let facts = whole(tags::given(id), relation.arity);
            self.forward(&facts, candidate(number, &facts.operands));
            reducers.insert(id, number);
        }
        reducers
    }

    fn outputs(&mut self) {
        let rules = &self.linked.rules;
        let tags = rules.outputs.iter().map(|output| tags::read(rules, output.relation));
        self.plan.outputs = tags.zip(0..).collect();
    }
}
