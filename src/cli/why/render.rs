//! A derivation as a tree of text, as JSON or as a Graphviz graph.

use std::collections::VecDeque;
use std::io::Write;

use serde_json::json;

use crate::base::clause::Origin;
use crate::base::error::Result;
use crate::base::term::{Id, Prefixes, Tag, Terms};
use crate::cli::dot;
use crate::engine::batch::derivation::{Derivation, Fact, Reason, Step};
use crate::io::write::{element_line, triple_line};

/// A deeper branch is printed as a tree of its own.
const DEEPEST: usize = 12;

/// A heavier element is shown without its children.
const HEAVIEST: usize = 2000;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    #[value(alias = "gv")]
    Dot,
}

/// A step in words.
struct Line {
    kind: &'static str,
    fact: String,
    reason: String,
}

pub(super) fn write(
    out: &mut dyn Write,
    derivation: Derivation,
    prefixes: &Prefixes,
    format: Format,
) -> Result<()> {
    let Derivation { mut terms, steps, roots } = derivation;
    let lines: Vec<_> = steps.iter().map(|step| line(step, &mut terms, prefixes)).collect();
    match format {
        Format::Text => tree(out, &steps, &lines, &roots)?,
        Format::Json => {
            let steps: Vec<_> = steps
                .iter()
                .zip(&lines)
                .enumerate()
                .map(|(id, (step, line))| as_json(id, step, line))
                .collect();
            writeln!(out, "{:#}", json!({ "roots": roots, "steps": steps }))?;
        }
        Format::Dot => {
            writeln!(out, "digraph why {{\n  rankdir=BT;\n  node [shape=box];")?;
            for (id, (step, line)) in steps.iter().zip(&lines).enumerate() {
                writeln!(out, "  n{id} [label={}];", dot::label(&[&line.fact, &line.reason]))?;
                step.premises
                    .iter()
                    .try_for_each(|premise| writeln!(out, "  n{premise} -> n{id};"))?;
            }
            writeln!(out, "}}")?;
        }
    }
    Ok(())
}

fn as_json(id: usize, step: &Step, line: &Line) -> serde_json::Value {
    let (label, place) = match &step.reason {
        Reason::Rule(origin) | Reason::UnitClause(origin) => {
            (origin.label.as_deref(), origin.span.excerpt())
        }
        Reason::Holds(span) => (None, span.excerpt()),
        Reason::Data(_) | Reason::Stated => (None, None),
    };
    let files = match &step.reason {
        Reason::Data(files) => files.iter().map(String::as_str).collect(),
        _ => Vec::from_iter(place.as_ref().map(|place| place.file)),
    };
    json!({
        "id": id, "kind": line.kind, "fact": line.fact, "reason": line.reason, "label": label,
        "files": files, "line": place.map(|place| place.line), "premises": step.premises,
    })
}

/// A step with premises that is needed twice, or lies deep, is numbered and derived once further down.
fn tree(out: &mut dyn Write, steps: &[Step], lines: &[Line], roots: &[usize]) -> Result<()> {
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
            let (Line { fact, reason, .. }, premises) = (&lines[step], &steps[step].premises);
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

fn line(step: &Step, terms: &mut Terms, prefixes: &Prefixes) -> Line {
    let mut show = |id| value(id, terms, prefixes);
    let (kind, fact) = match &step.fact {
        Fact::Answer(element) => ("answer", show(*element)),
        Fact::Element(element) => ("element", show(*element)),
        Fact::Set(set) => ("set", format!("xdd:SetOf gives {}", show(*set))),
        Fact::Call(name, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|&argument| show(argument)).collect();
            (
                if name.starts_with("xdd:") { "helper" } else { "constraint" },
                format!("{name}({})", arguments.join(", ")),
            )
        }
        Fact::Absent(fixed) => {
            let fixed: Vec<_> =
                fixed.iter().map(|(name, id)| format!("{name} = {}", show(*id))).collect();
            (
                "absence",
                format!(
                    "xdd:Not finds nothing{}{}",
                    if fixed.is_empty() { "" } else { " for " },
                    fixed.join(", ")
                ),
            )
        }
        Fact::Triple(triple) => ("triple", triple_line(*triple, terms, prefixes)),
    };
    let by = |how: &str, origin: &Origin| match &origin.label {
        Some(label) => format!("{how} {label}, {}", origin.span),
        None => format!("{how} the clause at {}", origin.span),
    };
    let reason = match &step.reason {
        Reason::Rule(origin) => by("by", origin),
        Reason::UnitClause(origin) => by("given by", origin),
        Reason::Data(files) => format!("read from {}", files.join(", ")),
        Reason::Stated => "stated by an element".to_owned(),
        Reason::Holds(span) => format!("holds, {span}"),
    };
    Line { kind, fact, reason }
}

fn value(id: Id, terms: &mut Terms, prefixes: &Prefixes) -> String {
    if id.is_list() {
        let mut children = Vec::new();
        terms.append_shown_children(id, &mut children);
        let shown: Vec<_> =
            children.iter().take(8).map(|&child| value(child, terms, prefixes)).collect();
        let more = children.len() - shown.len();
        return shown.join(" ")
            + &if more > 0 { format!(" and {more} more") } else { String::new() };
    }
    if id == Id::NO_CHILDREN {
        return "nothing".to_owned();
    }
    if id.is_object() {
        return match (terms.lexical(id), terms.tag_str(id)) {
            (text, Tag::Plain) => format!("{text:?}"),
            (text, Tag::Language(language)) => format!("{text:?}@{language}"),
            (text, Tag::Datatype(datatype)) => format!("{text:?}^^<{datatype}>"),
        };
    }
    let element = terms.element(id);
    if element.weight <= HEAVIEST {
        return element_line(id, terms, prefixes);
    }
    let (name, attributes, gap) =
        (element.name, terms.shown_attributes(&element).into_owned(), terms.intern("…"));
    element_line(terms.store_element(name, &attributes, &[gap], true), terms, prefixes)
}
