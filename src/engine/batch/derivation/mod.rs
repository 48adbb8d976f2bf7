//! Derivations, read off a finished run.
//!
//! The run only logs which rule made each relation grow. To explain a row, that rule is solved again
//! with its head known, among the rows that were there before. Where a shortcut did many rounds at once,
//! the part of its work that leads to the row is done again.

mod least;
mod moments;
mod paths;
mod replay;
mod rewrite;
mod solutions;
mod stated;
mod steps;
mod support;

use hashbrown::HashMap;

use self::least::least_answer;
use self::solutions::{Search, instance};
use self::stated::Stated;
pub(crate) use self::steps::{Derivation, Fact, Reason, Step};
use self::support::Support;
use super::run::Run;
use super::schedule::Schedule;
use super::strata::complete;
use super::tuning::Tuning;
use super::{Data, Settings};
use crate::base::clause::{Core, Helper, Hidden, Modifier, Var};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::program::Compiled;
use crate::base::source::Span;
use crate::base::term::{Id, Layout, vocab};
use crate::engine::data::Extent;
use crate::engine::rules::{Arg, Block, BlockKind, Content, Goal, Op, RelationId, Rule, Template};

/// How many matches of an aggregate are explained.
const MOST_MATCHES: usize = 20;

/// What to explain.
pub(crate) enum Subject<'a> {
    /// The least answer of the rules' queries that matches.
    Answer(&'a Template, &'a Compiled),
    /// What the body of the rules' one query matched.
    Match,
}

struct Explainer<'a> {
    run: Run<'a>,
    stated: Stated<'a>,
    support: Support,
    /// The pattern that the answer was chosen by.
    wanted: Option<&'a Template>,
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
    let mut run = complete(schedule, data, settings, tuning)?;
    run.tuning.logged = false;
    let (stated, support) = (Stated::new(data, files), Support::new(&run));
    let wanted = match *subject {
        Subject::Answer(template, program) => Some((template, program)),
        Subject::Match => None,
    };
    let Some((answer, relation, row)) = least_answer(&mut run, wanted)? else { return Ok(None) };
    let wanted = wanted.map(|it| it.0);
    let mut explainer =
        Explainer { run, stated, support, wanted, steps: Vec::new(), explained: HashMap::new() };
    let Some((rule, premises)) = explainer.premises(relation, &row)? else { return Ok(None) };
    let roots = match (subject, &rule.origin) {
        (Subject::Answer(..), Some(origin)) => {
            vec![explainer.add(Fact::Answer(answer), Reason::Rule(origin.clone()), premises)]
        }
        _ => premises,
    };
    Ok(Some(Derivation { terms: explainer.run.terms, steps: explainer.steps, roots }))
}

impl<'a> Explainer<'a> {
    fn add(&mut self, fact: Fact, reason: Reason, premises: Vec<usize>) -> usize {
        self.steps.push(Step { fact, reason, premises });
        self.steps.len() - 1
    }

    fn explain(&mut self, relation: RelationId, row: Vec<Id>) -> Result<Vec<usize>> {
        let key = (self.run.schedule.modes.table_of_steps(relation).unwrap_or(relation), row);
        if let Some(steps) = self.explained.get(&key) {
            return Ok(steps.clone());
        }
        self.run.settings.budget.check_time()?;
        // What an optional block found may follow from the row itself.
        self.explained.insert(key.clone(), Vec::new());
        let steps = with_stack(|| self.explain_anew(key.0, &key.1))?;
        self.explained.insert(key, steps.clone());
        Ok(steps)
    }

    fn explain_anew(&mut self, relation: RelationId, row: &[Id]) -> Result<Vec<usize>> {
        let content = self.run.linked.rules.relations.get(relation).map(|it| &it.content);
        let name = self.run.linked.rules.relations.get(relation).map(|it| &it.name);
        match (name.and_then(|it| Hidden::of(it.strip_prefix("xdd:")?)), content) {
            (Some(Hidden::Premise), _) => {
                return Ok(self.premises(relation, row)?.map_or_else(Vec::new, |it| it.1));
            }
            (Some(Hidden::Demand), _) | (_, Some(Content::Magic | Content::Parameter(_))) => {
                return Ok(Vec::new());
            }
            _ => {}
        }
        if let Some(&Content::Quads(name, _)) = content {
            let predicate = name.map_or_else(|| row[3], |name| self.run.linked.constants[name]);
            let (fact, is_shown) =
                (Fact::Quad(row[0], [row[1], predicate, row[2]]), predicate != vocab::IS_GRAPH);
            return Ok(Vec::from_iter(
                is_shown.then(|| self.add(fact, Reason::Data(Vec::new()), Vec::new())),
            ));
        }
        let fact = self.fact(relation, row)?;
        let (relation, row) = self.chosen_candidate(relation, row.to_vec())?;
        let row = &row[..];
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

    /// For an element that `@least` or `@greatest` chose, the candidate, which the user's own clause
    /// gave. Any other row stays.
    fn chosen_candidate(
        &mut self,
        relation: RelationId,
        row: Vec<Id>,
    ) -> Result<(RelationId, Vec<Id>)> {
        let relations = &self.run.schedule.rules.relations;
        let is_best = |id: RelationId| {
            relations.get(id).is_some_and(|it| matches!(it.content, Content::Best(_)))
        };
        if !(0..relations.len()).any(is_best) {
            return Ok((relation, row));
        }
        let Some((rule, values)) = self.support.find(&mut self.run, relation, &row)? else {
            return Ok((relation, row));
        };
        let source = rule
            .atoms()
            .map(|it| it.1)
            .find(|atom| is_best(relation) || atom.relation().is_some_and(is_best));
        match source.and_then(|atom| instance(&self.run.database, &self.run.linked, atom, &values))
        {
            Some((source, row)) => self.chosen_candidate(source, row),
            None => Ok((relation, row)),
        }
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
            Content::Matches(frame) => linked.patterns[frame]
                .build(row, Layout::Fact, terms, &settings.budget.limits)?
                .map(Fact::Element),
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
        let mut premises = self.steps_for(rule, &rule.body, &values)?;
        let mut seen = hashbrown::HashSet::new();
        premises.retain(|&premise| seen.insert(premise));
        Ok(Some((rule, premises)))
    }

    /// The steps for one solution of a body.
    fn steps_for(&mut self, rule: &Rule, body: &[Goal], values: &[Id]) -> Result<Vec<usize>> {
        let mut premises = Vec::new();
        // The tests of a library keep its rules from doing work twice, and are no reasons.
        let is_library = rule.origin.as_ref().is_some_and(|it| it.library);
        for goal in body.iter().filter(|goal| !is_library || goal.as_atom().is_some()) {
            let value = |run: &Run<'_>, arg: Arg| {
                arg.as_var().map(|var| values[var.index()]).or(run.linked.constant(arg))
            };
            match goal {
                Goal::Atom(row) => {
                    if let Some((relation, row)) =
                        instance(&self.run.database, &self.run.linked, row, values)
                    {
                        premises.extend(self.explain(relation, row)?);
                    }
                }
                Goal::Compute { op: Op::Constraint(call) | Op::Parts(call), inputs, outputs } => {
                    let arguments =
                        inputs.iter().copied().chain(outputs.iter().take(1).copied().map(Arg::Var));
                    let call = &self.run.linked.rules.constraints[*call];
                    if is_unwritten(Core::named(&call.name), inputs.len(), &call.span, rule) {
                        continue;
                    }
                    let fact = Fact::Constraint(
                        call.name.to_string(),
                        arguments.filter_map(|arg| value(&self.run, arg)).collect(),
                    );
                    premises.push(self.add(fact, Reason::Holds(call.span.clone()), Vec::new()));
                }
                Goal::Block(block) => premises.extend(self.steps_for_block(rule, block, values)?),
                Goal::Compute { .. } | Goal::Literal { .. } => {}
            }
        }
        Ok(premises)
    }

    fn steps_for_block(&mut self, rule: &Rule, block: &Block, values: &[Id]) -> Result<Vec<usize>> {
        let named = |var: &Var| (rule.variables[var.index()].clone(), values[var.index()]);
        let fixed = block.fixed.iter().map(named).collect();
        let result = block.kind.results().first().map_or(Id::NONE, |var| values[var.index()]);
        let (fact, most) = match &block.kind {
            BlockKind::Not => (Fact::Absent(fixed), 0),
            BlockKind::SetOf { .. } => (Fact::Set(result), 0),
            BlockKind::Rewrite(rewrite) => {
                return self.steps_for_rewrite(rule, block, rewrite, values);
            }
            BlockKind::Optional(_) => {
                (Fact::Missing(fixed), if block.counts { MOST_MATCHES } else { 1 })
            }
            BlockKind::Totals(it) => {
                (Fact::Aggregate(it.totals[0].keyword(), result), MOST_MATCHES)
            }
            BlockKind::Sorted(it) => (Fact::Aggregate(it.makes.keyword(), result), MOST_MATCHES),
            BlockKind::Select(it) => match &it.selection.modifier {
                Modifier::Group(totals) if !totals.is_empty() => (
                    Fact::Aggregate(
                        totals[0].function.keyword(),
                        values[it.gives[it.selection.columns].index()],
                    ),
                    MOST_MATCHES,
                ),
                // Its row is there because of one solution, as with an optional block.
                _ => (Fact::Missing(fixed), 1),
            },
        };
        let (mut premises, mut has_match) = (Vec::new(), false);
        if most > 0 {
            for found in Search::new(&block.body).least(&mut self.run, values, most)? {
                premises.extend(with_stack(|| self.steps_for(rule, &block.body, &found))?);
                has_match = true;
            }
        }
        if has_match && matches!(fact, Fact::Missing(_)) {
            return Ok(premises);
        }
        let mut seen = hashbrown::HashSet::new();
        premises.retain(|&premise| seen.insert(premise));
        Ok(vec![self.add(fact, Reason::Holds(block.span.clone()), premises)])
    }
}

/// Whether a constraint says nothing that its SPARQL query does.
fn is_unwritten(core: Option<Core>, inputs: usize, span: &Span, rule: &Rule) -> bool {
    match core {
        Some(
            Core::NamesSource | Core::Constant | Core::Object | Core::Resource | Core::Compatible,
        ) => true,
        Some(Core::Evaluate) => inputs == 1,
        // They stand where the clause does: one checks the terms of a template, and one keeps the
        // parts of a split pattern on different children.
        Some(Core::Filter | Core::Different) => {
            rule.origin.as_ref().is_some_and(|it| it.span.to_string() == span.to_string())
        }
        _ => false,
    }
}
