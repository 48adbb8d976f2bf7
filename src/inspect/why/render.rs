//! A derivation as a tree of text, as JSON or as a Graphviz graph.

use std::collections::VecDeque;
use std::io::Write;

use serde_json::json;

use super::derivation::{Derivation, FactKind, Reason, Step};
use crate::base::error::Result;
use crate::inspect::dot;
use crate::inspect::origin::{Origin, place};

/// A deeper branch is printed as a tree of its own.
const DEEPEST: usize = 12;

impl Derivation {
    /// Writes it as a tree.
    pub fn write_text(&self, mut out: impl Write) -> Result<()> {
        tree(&mut out, &self.steps, &self.roots)
    }

    /// Writes it as one JSON object.
    pub fn write_json(&self, mut out: impl Write) -> Result<()> {
        let steps: Vec<_> =
            self.steps.iter().enumerate().map(|(id, step)| as_json(id, step)).collect();
        Ok(writeln!(out, "{:#}", json!({ "roots": self.roots, "steps": steps }))?)
    }

    /// Writes it for Graphviz.
    pub fn write_dot(&self, mut out: impl Write) -> Result<()> {
        writeln!(out, "digraph why {{\n  rankdir=BT;\n  node [shape=box];")?;
        for (id, step) in self.steps.iter().enumerate() {
            writeln!(
                out,
                "  n{id} [label={}];",
                dot::label(&[&step.fact, &in_words(&step.reason)])
            )?;
            step.premises.iter().try_for_each(|premise| writeln!(out, "  n{premise} -> n{id};"))?;
        }
        Ok(writeln!(out, "}}")?)
    }
}

fn in_words(reason: &Reason) -> String {
    let by = |how: &str, origin: &Origin| match &origin.label {
        Some(label) => format!("{how} {label}, {}", place(origin.location.as_ref())),
        None => format!("{how} the clause at {}", place(origin.location.as_ref())),
    };
    match reason {
        Reason::Rule(origin) => by("by", origin),
        Reason::UnitClause(origin) => by("given by", origin),
        Reason::Data(files) if files.is_empty() => "read from the data".to_owned(),
        Reason::Data(files) => format!("read from {}", files.join(", ")),
        Reason::Stated => "stated by an element".to_owned(),
        Reason::Holds(location) => format!("holds, {}", place(location.as_ref())),
    }
}

fn as_json(id: usize, step: &Step) -> serde_json::Value {
    let (label, place) = match &step.reason {
        Reason::Rule(origin) | Reason::UnitClause(origin) => {
            (origin.label.as_deref(), origin.location.as_ref())
        }
        Reason::Holds(location) => (None, location.as_ref()),
        Reason::Data(_) | Reason::Stated => (None, None),
    };
    let files = match &step.reason {
        Reason::Data(files) => files.iter().collect(),
        _ => Vec::from_iter(place.map(|place| &place.file)),
    };
    let kind = match step.kind {
        FactKind::Answer => "answer",
        FactKind::Element => "element",
        FactKind::Triple => "triple",
        FactKind::Helper => "helper",
        FactKind::Constraint => "constraint",
        FactKind::Absence => "absence",
        FactKind::Set => "set",
    };
    json!({
        "id": id, "kind": kind, "fact": step.fact, "reason": in_words(&step.reason), "label": label,
        "files": files, "line": place.map(|place| place.line), "premises": step.premises,
    })
}

/// A step with premises that is needed twice, or lies deep, is numbered and derived once further down.
fn tree(out: &mut dyn Write, steps: &[Step], roots: &[usize]) -> Result<()> {
    let mut uses = vec![0; steps.len()];
    steps.iter().flat_map(|step| &step.premises).chain(roots).for_each(|&step| uses[step] += 1);
    let (mut numbers, mut count) = (vec![0; steps.len()], 0);
    let mut trees: VecDeque<_> = roots.iter().copied().filter(|&root| uses[root] == 1).collect();
    let shared_roots = roots.iter().filter(|&&root| uses[root] > 1);
    shared_roots.for_each(|&root| {
        if numbers[root] == 0 {
            count += 1;
            numbers[root] = count;
            trees.push_back(root);
        }
    });
    while let Some(root) = trees.pop_front() {
        let heading =
            if numbers[root] > 0 { format!("[{}] ", numbers[root]) } else { String::new() };
        let mut waiting = vec![(root, heading, String::new(), 0)];
        while let Some((step, lead, indent, depth)) = waiting.pop() {
            let Step { fact, reason, premises, .. } = &steps[step];
            let reason = in_words(reason);
            if depth > 0 && !premises.is_empty() && (uses[step] > 1 || depth > DEEPEST) {
                if numbers[step] == 0 {
                    count += 1;
                    numbers[step] = count;
                    trees.push_back(step);
                }
                writeln!(out, "{lead}{fact}  % see [{}]", numbers[step])?;
                continue;
            }
            writeln!(
                out,
                "{lead}{fact}\n{indent}{} % {reason}",
                if premises.is_empty() { ' ' } else { '│' }
            )?;
            for (position, &premise) in premises.iter().enumerate().rev() {
                let (branch, trunk) = if position + 1 == premises.len() {
                    ("└─ ", "   ")
                } else {
                    ("├─ ", "│  ")
                };
                waiting.push((
                    premise,
                    format!("{indent}{branch}"),
                    format!("{indent}{trunk}"),
                    depth + 1,
                ));
            }
        }
        if !trees.is_empty() {
            writeln!(out)?;
        }
    }
    Ok(())
}
