//! From a program and its schedule to an explanation.

use std::sync::Arc;

use super::explanation::{
    Effort, Explanation, Loaded, Output, Read, Relation, Rule, Stage, Stratum,
};
use crate::base::clause::{Clause, Description, Kind, Node, Variable};
use crate::base::constraint::Registry;
use crate::base::error::Result;
use crate::base::limits::Budget;
use crate::base::program::Compiled;
use crate::base::term::{Name, Prefixes};
use crate::compile::{self, Pass};
use crate::engine::batch::{Mode, Profile, Schedule, Shortcut, Tuning, evaluate};
use crate::engine::rules::{self, Content, Rules, Template};
use crate::engine::{Data, Settings};
use crate::inspect::origin::Origin;
use crate::lang::{Printer, print_clauses};

/// Runs the passes again, since a program keeps only their outcome.
pub(crate) fn stages(
    program: &Compiled,
    queries: &[Name],
    constraints: &Registry,
    skipped: &[Pass],
    budget: &Budget,
) -> Result<Vec<Stage>> {
    let description = program.description();
    if queries.is_empty() {
        return Ok(vec![Stage { after: None, clauses: text(&program.clauses, &description) }]);
    }
    let mut stages = Vec::new();
    compile::compile(
        description.clone(),
        constraints,
        skipped,
        budget,
        &mut |query, pass, clauses| {
            if queries.contains(query) {
                stages.push(Stage {
                    after: Some((query.to_string(), pass)),
                    clauses: text(clauses, &description),
                });
            }
        },
    )?;
    Ok(stages)
}

/// The passes leave a library's clauses as they are, so those are only counted.
fn text(clauses: &[Arc<Clause>], description: &Description) -> String {
    let own: Vec<_> = clauses
        .iter()
        .filter(|clause| !clause.origin.library)
        .map(|clause| Clause::clone(clause))
        .collect();
    let text = print_clauses(&own, description);
    match clauses.len() - own.len() {
        0 => text,
        more => format!("{text}% and {more} clauses of the libraries\n"),
    }
}

/// Rules as the batch evaluator runs them.
pub(crate) struct Plan(Schedule);

impl Plan {
    pub(crate) fn new(program: &Compiled, rules: Rules, budget: &Budget) -> Result<Self> {
        Schedule::new(rules, program.flattens, budget).map(Self)
    }

    pub(crate) fn profile(&self, data: &Data, settings: Settings<'_>) -> Result<Profile> {
        settings.budget.check_time()?;
        Ok(evaluate(&self.0, data, settings, Tuning { profiled: true, ..Tuning::default() })?.1)
    }

    pub(crate) fn describe(
        &self,
        stages: Vec<Stage>,
        prefixes: &Prefixes,
        profile: Option<&Profile>,
    ) -> Explanation {
        let (schedule, rules) = (&self.0, &self.0.rules);
        // The variants of rules for merged names are many, and most never give anything.
        let is_shown = |number: &&usize| {
            schedule.merging().is_none_or(|it| !it.variants.contains(number))
                || profile.is_some_and(|it| !it.rules[**number].orders.is_empty())
        };
        let stratum = |stratum: &rules::Stratum| {
            let shown = stratum.rules.iter().filter(is_shown);
            let rules = shown.map(|&number| rule(schedule, number, profile)).collect();
            Stratum { is_recursive: stratum.is_recursive, rules }
        };
        let output = |output: &rules::Output| Output {
            query: output.query.as_deref().map(str::to_owned),
            template: output.template,
            relation: output.relation,
        };
        Explanation {
            stages,
            templates: rules.templates.iter().map(|template| pattern(template, prefixes)).collect(),
            relations: relations(rules),
            strata: schedule.strata.iter().map(stratum).filter(|it| !it.rules.is_empty()).collect(),
            outputs: rules.outputs.iter().map(output).collect(),
        }
    }
}

fn relations(rules: &Rules) -> Vec<Relation> {
    let relation = |relation: &rules::Relation| {
        let loaded = match relation.content {
            Content::Matches(template) => Some(Loaded::Matches(template)),
            Content::Triples(name) => {
                Some(Loaded::Triples(rules.constants[name].lexical.to_string()))
            }
            _ => None,
        };
        Relation { name: relation.name.clone(), loaded, unit_clauses: 0 }
    };
    let mut relations: Vec<_> = rules.relations.iter().map(relation).collect();
    rules.facts.iter().for_each(|&(into, _)| relations[into].unit_clauses += 1);
    relations
}

fn rule(schedule: &Schedule, number: usize, profile: Option<&Profile>) -> Rule {
    let (rules, rule) = (&schedule.rules, &schedule.rules.rules[number]);
    let (head, body) = (rules.show_atom(rule, &rule.head), rules.show_goals(rule, &rule.body));
    let text = match schedule.modes.of(number) {
        Mode::Transitive(_) => format!("{head} <- the transitive closure of {body}"),
        Mode::Select(best) => format!("{head} <- what {} keeps of {body}", best.directive()),
        Mode::Merge => format!("{head} <- the representatives of the names in {body}"),
        _ if rule.body.is_empty() => head,
        _ => format!("{head} <- {body}"),
    };
    let mut reads = Vec::new();
    for goal in &rule.body {
        goal.each_atom(&mut |atom, in_block| {
            reads.push(Read { relation: atom.relation(), in_block })
        });
    }
    let order = |order: &Vec<(usize, usize)>| {
        order.iter().map(|&(goal, rows)| (rules.show_goal(rule, &rule.body[goal]), rows)).collect()
    };
    let effort = profile.map(|profile| &profile.rules[number]).map(|done| Effort {
        runs: done.runs,
        new_rows: done.new_rows,
        time: done.time,
        is_of_stratum: matches!(done.shortcut, Some(Shortcut::Persistent | Shortcut::Partitioned)),
        orders: done.orders.iter().filter(|order| !order.is_empty()).map(order).collect(),
    });
    Rule {
        text,
        origin: rule.origin.as_ref().map(Origin::of),
        fills: rule.head.relation(),
        reads,
        effort,
    }
}

/// A template as RDD on one line, with its columns named by number.
fn pattern(template: &Template, prefixes: &Prefixes) -> String {
    let mut kinds = Vec::new();
    template.node.each_var(&mut |var| kinds.resize(kinds.len().max(var.index() + 1), Kind::S));
    template.node.each_node(&mut |node| match node {
        Node::Children(var) => kinds[var.index()] = Kind::E,
        Node::Context(var, _) => kinds[var.index()] = Kind::I,
        Node::Element(element) => {
            element.more_attributes.iter().for_each(|var| kinds[var.index()] = Kind::P)
        }
        Node::Text(_) => {}
    });
    let mut occurrences = vec![0; kinds.len()];
    template.node.each_var(&mut |var| occurrences[var.index()] += 1);
    let variable = |(number, kind)| {
        let name = match number < template.columns {
            true => format!("{}", number + 1),
            false if occurrences[number] > 1 => format!("v{number}"),
            false => "_".to_owned(),
        };
        Variable { kind, name: name.into(), span: Default::default() }
    };
    let variables: Vec<_> = kinds.into_iter().enumerate().map(variable).collect();
    Printer::with_variables(&variables, prefixes).node(&template.node)
}
