//! An explanation as text, or as a Graphviz graph.

use std::collections::BTreeSet;
use std::io::Write;

use super::explanation::{Effort, Explanation, Loaded, Relation, Rule};
use crate::base::error::Result;
use crate::inspect::dot::label;
use crate::inspect::origin::{Origin, place};
use crate::io::write::counted;

impl Explanation {
    /// Writes the stages and then the program.
    pub fn write_text(&self, mut out: impl Write) -> Result<()> {
        let out: &mut dyn Write = &mut out;
        self.write_stages(out)?;
        writeln!(out, "%%% the program\n")?;
        for (number, template) in self.templates.iter().enumerate() {
            writeln!(out, "#{number} = {template}")?;
        }
        self.relations.iter().try_for_each(|relation| write_start(out, relation))?;
        for (number, stratum) in (1..).zip(&self.strata) {
            writeln!(
                out,
                "\nstratum {number}{}",
                if stratum.is_recursive { ", recursive" } else { "" }
            )?;
            stratum.rules.iter().try_for_each(|rule| write_rule(out, rule))?;
        }
        writeln!(out)?;
        for output in &self.outputs {
            let query = output.query.as_deref().unwrap_or("the model");
            let relation = self.relations.get(output.relation).map_or("", |it| &it.name);
            writeln!(out, "{query} answers #{} for each row of {relation}", output.template)?;
        }
        Ok(())
    }

    fn write_stages(&self, out: &mut dyn Write) -> Result<()> {
        let mut before = None;
        for stage in &self.stages {
            let Some((query, pass)) = &stage.after else {
                writeln!(out, "%%% the description\n\n{}", stage.clauses)?;
                continue;
            };
            write!(out, "%%% {query}, after {}", pass.name())?;
            match before.replace((query, &stage.clauses)) == Some((query, &stage.clauses)) {
                true => writeln!(out, ": no change\n")?,
                false => writeln!(out, "\n\n{}", stage.clauses)?,
            }
        }
        Ok(())
    }

    /// Writes for Graphviz which relations feed which. A dashed edge goes through a block, and a
    /// relation that data can fill is a box.
    pub fn write_dot(&self, mut out: impl Write) -> Result<()> {
        writeln!(out, "digraph program {{\n  rankdir=LR;")?;
        for (id, relation) in self.relations.iter().enumerate() {
            let shape = if relation.loaded.is_some() { "box" } else { "ellipse" };
            writeln!(out, "  r{id} [label={}, shape={shape}];", label(&[&relation.name]))?;
        }
        let node =
            |relation: Option<usize>| relation.map_or("any".to_owned(), |id| format!("r{id}"));
        let mut edges = BTreeSet::new();
        for rule in self.strata.iter().flat_map(|stratum| &stratum.rules) {
            let name = rule.origin.as_ref().and_then(|origin| origin.label.as_deref());
            edges.extend(
                rule.reads
                    .iter()
                    .map(|it| (node(it.relation), node(rule.fills), name, it.in_block)),
            );
        }
        if edges.iter().any(|(from, to, ..)| from == "any" || to == "any") {
            writeln!(out, "  any [label=\"any predicate\", shape=box3d];")?;
            let mut tables = (0..)
                .zip(&self.relations)
                .filter(|it| matches!(it.1.loaded, Some(Loaded::Triples(_))));
            tables.try_for_each(|(id, _)| {
                writeln!(out, "  any -> r{id} [dir=none, style=dotted];")
            })?;
        }
        for (from, to, name, in_block) in edges {
            let style = if in_block { "dashed" } else { "solid" };
            writeln!(out, "  {from} -> {to} [label={}, style={style}];", label(name.as_slice()))?;
        }
        for (number, output) in self.outputs.iter().enumerate() {
            let name = label(output.query.as_deref().as_slice());
            writeln!(out, "  q{number} [label={name}, shape=doubleoctagon];")?;
            writeln!(out, "  r{} -> q{number};", output.relation)?;
        }
        Ok(writeln!(out, "}}")?)
    }
}

fn write_start(out: &mut dyn Write, relation: &Relation) -> Result<()> {
    let data = relation.loaded.as_ref().map(|loaded| match loaded {
        Loaded::Matches(template) => format!("the data's matches of #{template}"),
        Loaded::Triples(predicate) => format!("the data's triples with <{predicate}>"),
    });
    let facts = relation.unit_clauses;
    let facts = (facts > 0).then(|| counted(facts, "unit clause"));
    let sources: Vec<_> = data.into_iter().chain(facts).collect();
    if !sources.is_empty() {
        writeln!(out, "{} starts with {}", relation.name, sources.join(" and "))?;
    }
    Ok(())
}

fn write_rule(out: &mut dyn Write, rule: &Rule) -> Result<()> {
    let origin = rule.origin.as_ref().map(|Origin { label, location }| match label {
        Some(label) => format!("  % {label} ({})", place(location.as_ref())),
        None => format!("  % {}", place(location.as_ref())),
    });
    writeln!(out, "  {}{}", rule.text, origin.unwrap_or_default())?;
    let Some(Effort { runs, new_rows, time, is_of_stratum, orders }) = &rule.effort else {
        return Ok(());
    };
    let how =
        if *is_of_stratum { ", for the whole stratum, one carried value at a time" } else { "" };
    writeln!(
        out,
        "      runs {runs}, new rows {new_rows}, {:.3} ms{how}",
        time.as_secs_f64() * 1e3
    )?;
    for order in orders {
        let goals: Vec<_> = order.iter().map(|(goal, rows)| format!("{goal} [{rows}]")).collect();
        writeln!(out, "      order: {}", goals.join(" → "))?;
    }
    Ok(())
}
