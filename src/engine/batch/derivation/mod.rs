//! Derivations, read off a finished run.
//!
//! The run only logs which rule made each relation grow. To explain a row, that rule is solved again
//! with its head known, among the rows that were there before.

mod stated;
mod steps;
mod support;

use hashbrown::HashMap;

use self::stated::Stated;
pub(crate) use self::steps::{Derivation, Fact, Reason, Step};
use self::support::Support;
use super::run::{Run, Tuning};
use super::schedule::Schedule;
use super::strata::complete;
use super::{Data, Settings};
use crate::base::clause::Helper;
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::term::{Id, Layout, Terms};
use crate::engine::data::Extent;
use crate::engine::pattern::{Matcher, Resolved};
use crate::engine::rules::{Arg, Content, Goal, Op, RelationId, Rule, Template};

/// What to explain.
pub(crate) enum Subject<'a> {
    /// The least answer of the rules' queries that matches.
    Answer(&'a Template),
    /// What the body of the rules' one query matched.
    Match,
}

struct Explainer<'a> {
    run: Run<'a>,
    stated: Stated<'a>,
    support: Support,
    steps: Vec<Step>,
    /// The steps that stand for a row: one, or for a row that users know nothing of, its premises.
    explained: HashMap<(RelationId, Vec<Id>), Vec<usize>>,
}

/// Runs the rules, and explains the subject if it holds. `files` are the data's, in order of loading.
pub(crate) fn derive(
    schedule: &Schedule,
    data: &Data,
    files: &[(String, Extent)],
    settings: Settings<'_>,
    subject: &Subject<'_>,
) -> Result<Option<Derivation>> {
    let tuning = Tuning { logged: true, ..Tuning::default() };
    let run = complete(schedule, data, Settings { threads: 1, ..settings }, tuning)?;
    let (stated, support) = (Stated::new(data, files), Support::new(&run));
    let mut explainer =
        Explainer { run, stated, support, steps: Vec::new(), explained: HashMap::new() };
    let Some((answer, relation, row)) = explainer.least_answer(subject)? else { return Ok(None) };
    let Some((rule, premises)) = explainer.premises(relation, &row)? else { return Ok(None) };
    let roots = match (subject, &rule.origin) {
        (Subject::Answer(_), Some(origin)) => {
            vec![explainer.add(Fact::Answer(answer), Reason::Rule(origin.clone()), premises)]
        }
        _ => premises,
    };
    Ok(Some(Derivation { terms: Terms::over(explainer.run.terms), steps: explainer.steps, roots }))
}

impl<'a> Explainer<'a> {
    fn least_answer(&mut self, subject: &Subject<'_>) -> Result<Option<(Id, RelationId, Vec<Id>)>> {
        let Run { terms, database, linked, settings, .. } = &mut self.run;
        let terms = std::sync::Arc::make_mut(terms);
        let pattern = match subject {
            Subject::Answer(template) => Some(Resolved::new(template, terms)),
            Subject::Match => None,
        };
        let mut matcher = pattern.as_ref().map(|pattern| Matcher::new(pattern, settings.budget));
        let mut least: Option<(Id, RelationId, Vec<Id>)> = None;
        for output in &linked.rules.outputs {
            for row in database.relations[output.relation].rows() {
                let built = linked.patterns[output.template].build(
                    row,
                    Layout::Answer,
                    terms,
                    &settings.budget.limits,
                )?;
                let Some(mut answer) = built else { continue };
                terms.show_solutions(std::slice::from_mut(&mut answer));
                let is_match = matcher.as_mut().map_or(Ok(true), |it| {
                    it.matches(answer, &[], terms).map(|rows| !rows.is_empty())
                })?;
                if is_match
                    && least.as_ref().is_none_or(|least| terms.compare(answer, least.0).is_lt())
                {
                    least = Some((answer, output.relation, row.to_vec()));
                }
            }
        }
        Ok(least)
    }

    fn add(&mut self, fact: Fact, reason: Reason, premises: Vec<usize>) -> usize {
        self.steps.push(Step { fact, reason, premises });
        self.steps.len() - 1
    }

    fn explain(&mut self, relation: RelationId, row: Vec<Id>) -> Result<Vec<usize>> {
        let key = (relation, row);
        if let Some(steps) = self.explained.get(&key) {
            return Ok(steps.clone());
        }
        self.run.settings.budget.check_time()?;
        let steps = with_stack(|| self.explain_anew(relation, &key.1))?;
        self.explained.insert(key, steps.clone());
        Ok(steps)
    }

    fn explain_anew(&mut self, relation: RelationId, row: &[Id]) -> Result<Vec<usize>> {
        let content = self.run.linked.rules.relations.get(relation).map(|it| &it.content);
        if let Some(Content::Magic | Content::Parameter(_)) = content {
            return Ok(Vec::new());
        }
        let fact = self.fact(relation, row)?;
        let Some((rule, premises)) = self.premises(relation, row)? else {
            let (element, reason) = self.stated.reason(&mut self.run, relation, row)?;
            return Ok(element
                .map(Fact::Element)
                .or(fact)
                .map(|fact| self.add(fact, reason, Vec::new()))
                .into_iter()
                .collect());
        };
        Ok(match (fact, &rule.origin) {
            (Some(fact), Some(origin)) => {
                vec![self.add(fact, Reason::Rule(origin.clone()), premises)]
            }
            (Some(fact @ Fact::Triple(_)), None) => vec![self.add(fact, Reason::Stated, premises)],
            _ => premises,
        })
    }

    /// What a row says, if it says anything to a user.
    fn fact(&mut self, relation: RelationId, row: &[Id]) -> Result<Option<Fact>> {
        let Run { terms, database, linked, settings, .. } = &mut self.run;
        if let Some(predicate) = database.relations[relation].predicate {
            return Ok(Some(Fact::Triple([row[0], predicate, row[1]])));
        }
        let declared = &linked.rules.relations[relation];
        Ok(match declared.content {
            Content::Elements => Some(Fact::Element(row[0])),
            Content::Matches(frame) => {
                let terms = std::sync::Arc::make_mut(terms);
                linked.patterns[frame]
                    .build(row, Layout::Fact, terms, &settings.budget.limits)?
                    .map(Fact::Element)
            }
            Content::Helper if Helper::number_in(&declared.name).is_none() => {
                Some(Fact::Helper(declared.name.clone(), row.to_vec()))
            }
            _ => None,
        })
    }

    /// The rule that gave a row, and the steps for its body. None for a row that the run started with.
    fn premises(
        &mut self,
        relation: RelationId,
        row: &[Id],
    ) -> Result<Option<(&'a Rule, Vec<usize>)>> {
        let Some((rule, values)) = self.support.find(&mut self.run, relation, row)? else {
            return Ok(None);
        };
        let mut premises = Vec::new();
        for goal in &rule.body {
            let value = |run: &Run<'_>, arg: Arg| {
                arg.as_var().map(|var| values[var.index()]).or(run.linked.constant(arg))
            };
            match goal {
                Goal::Atom(row) => {
                    if let Some((relation, row)) = support::instance(&self.run, row, &values) {
                        premises.extend(self.explain(relation, row)?);
                    }
                }
                Goal::Compute { op: Op::Constraint(call), inputs, outputs } => {
                    let arguments =
                        inputs.iter().copied().chain(outputs.iter().copied().map(Arg::Var));
                    let call = &self.run.linked.rules.constraints[*call];
                    let fact = Fact::Constraint(
                        call.name.to_string(),
                        arguments.filter_map(|arg| value(&self.run, arg)).collect(),
                    );
                    premises.push(self.add(fact, Reason::Holds(call.span.clone()), Vec::new()));
                }
                Goal::Block(block) => {
                    let fixed = block
                        .fixed
                        .iter()
                        .map(|var| (rule.variables[var.index()].clone(), values[var.index()]));
                    let fact = block.collects.map_or_else(
                        || Fact::Absent(fixed.collect()),
                        |(_, set)| Fact::Set(values[set.index()]),
                    );
                    premises.push(self.add(fact, Reason::Holds(block.span.clone()), Vec::new()));
                }
                Goal::Compute { .. } | Goal::Literal { .. } => {}
            }
        }
        let mut seen = hashbrown::HashSet::new();
        premises.retain(|&premise| seen.insert(premise));
        Ok(Some((rule, premises)))
    }
}
