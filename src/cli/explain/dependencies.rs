//! Which relations feed which, for Graphviz.

use std::collections::BTreeSet;
use std::io::Write;

use crate::base::error::Result;
use crate::cli::dot::label;
use crate::engine::rules::{Content, Row, Rules};

/// A dashed edge goes through a `Not` or a `SetOf`; a relation that data can fill is a box.
pub(super) fn write(out: &mut dyn Write, rules: &Rules) -> Result<()> {
    writeln!(out, "digraph program {{\n  rankdir=LR;")?;
    for (id, relation) in rules.relations.iter().enumerate() {
        let shape = if matches!(relation.content, Content::Triples(_) | Content::Matches(_)) {
            "box"
        } else {
            "ellipse"
        };
        writeln!(out, "  r{id} [label={}, shape={shape}];", label(&[&relation.name]))?;
    }
    let node = |row: &Row| row.relation().map_or("any".to_owned(), |id| format!("r{id}"));
    let mut edges = BTreeSet::new();
    for rule in &rules.rules {
        let name = rule.origin.as_ref().and_then(|origin| origin.label.as_deref());
        for goal in &rule.body {
            goal.each_row(&mut |row, in_form| {
                _ = edges.insert((node(row), node(&rule.head), name, in_form))
            });
        }
    }
    if edges.iter().any(|(from, to, ..)| from == "any" || to == "any") {
        writeln!(out, "  any [label=\"any predicate\", shape=box3d];")?;
        let tables = rules
            .relations
            .iter()
            .enumerate()
            .filter(|(_, it)| matches!(it.content, Content::Triples(_)));
        tables
            .into_iter()
            .try_for_each(|(id, _)| writeln!(out, "  any -> r{id} [dir=none, style=dotted];"))?;
    }
    for (from, to, name, in_form) in edges {
        let style = if in_form { "dashed" } else { "solid" };
        writeln!(out, "  {from} -> {to} [label={}, style={style}];", label(name.as_slice()))?;
    }
    for (number, output) in rules.outputs.iter().enumerate() {
        let name = label(output.query.as_deref().as_slice());
        writeln!(
            out,
            "  q{number} [label={name}, shape=doubleoctagon];\n  r{} -> q{number};",
            output.relation
        )?;
    }
    Ok(writeln!(out, "}}")?)
}
