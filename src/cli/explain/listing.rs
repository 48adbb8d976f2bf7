//! The flattened program as text, with what each rule did.

use std::io::Write;

use crate::base::clause::{Kind, Node, Variable};
use crate::base::error::Result;
use crate::base::term::Prefixes;
use crate::engine::batch::{Profile, Shortcut};
use crate::engine::rules::{Content, Rules, Template};
use crate::lang::Printer;

pub(super) fn write(
    out: &mut dyn Write,
    rules: &Rules,
    prefixes: &Prefixes,
    profile: Option<&Profile>,
) -> Result<()> {
    writeln!(out, "%%% the program\n")?;
    for (number, template) in rules.templates.iter().enumerate() {
        writeln!(out, "#{number} = {}", pattern(template, prefixes))?;
    }
    for (id, relation) in rules.relations.iter().enumerate() {
        let facts = rules.facts.iter().filter(|(into, _)| *into == id).count();
        let data = match relation.content {
            Content::Matches(template) => Some(format!("the data's matches of #{template}")),
            Content::Triples(predicate) => {
                Some(format!("the data's triples with <{}>", rules.constants[predicate].lexical))
            }
            _ => None,
        };
        let facts = (facts > 0)
            .then(|| format!("{facts} unit clause{}", if facts == 1 { "" } else { "s" }));
        let sources: Vec<_> = data.into_iter().chain(facts).collect();
        if !sources.is_empty() {
            writeln!(out, "{} starts with {}", relation.name, sources.join(" and "))?;
        }
    }
    for (number, stratum) in rules.strata.iter().enumerate() {
        writeln!(
            out,
            "\nstratum {}{}",
            number + 1,
            if stratum.is_recursive { ", recursive" } else { "" }
        )?;
        for &rule in &stratum.rules {
            let origin = rules.rules[rule]
                .origin
                .as_ref()
                .map_or(String::new(), |it| format!("  % {}", it.describe()));
            writeln!(out, "  {}{origin}", rules.show_rule(&rules.rules[rule]))?;
            profile.iter().try_for_each(|profile| effort(out, rules, rule, profile))?;
        }
    }
    writeln!(out)?;
    for output in &rules.outputs {
        let (query, relation) = (
            output.query.as_deref().unwrap_or("the model"),
            &rules.relations[output.relation].name,
        );
        writeln!(out, "{query} answers #{} for each row of {relation}", output.template)?;
    }
    Ok(())
}

fn effort(out: &mut dyn Write, rules: &Rules, number: usize, profile: &Profile) -> Result<()> {
    let (rule, done) = (&rules.rules[number], &profile.rules[number]);
    let how = match done.shortcut {
        Some(Shortcut::Carried) => ", for the whole stratum, one carried value at a time",
        _ => "",
    };
    writeln!(
        out,
        "      runs {}, new rows {}, {:.3} ms{how}",
        done.runs,
        done.new_rows,
        done.time.as_secs_f64() * 1e3
    )?;
    for order in done.orders.iter().filter(|order| !order.is_empty()) {
        let goals = order
            .iter()
            .map(|&(goal, rows)| format!("{} [{rows}]", rules.show_goal(rule, &rule.body[goal])));
        writeln!(out, "      order: {}", goals.collect::<Vec<_>>().join(" → "))?;
    }
    Ok(())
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
