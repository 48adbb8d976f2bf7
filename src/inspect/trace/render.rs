//! A trace as text.

use std::io::Write;

use super::event::{Action, Clause, Event, Step};
use crate::base::error::Result;

const WIDTH: usize = 110;

impl Event {
    /// Writes it in the notation of the RDD paper.
    pub fn write_text(&self, mut out: impl Write) -> Result<()> {
        let out: &mut dyn Write = &mut out;
        match self {
            Event::Start(clauses) => {
                let labels: Vec<&str> = clauses.iter().map(|it| &*it.label).collect();
                writeln!(out, "Q = {{{}}}", labels.join(", "))?;
                clauses.iter().try_for_each(|it| clause(out, it, 2))
            }
            Event::Step(it) => step(out, it),
            Event::Answers(query, clauses) => {
                match clauses.len() {
                    0 => writeln!(out, "\nQuery {query} has become no clause: it has no answers.")?,
                    1 => writeln!(out, "\nQuery {query} has become 1 ground unit clause:")?,
                    count => {
                        writeln!(out, "\nQuery {query} has become {count} ground unit clauses:")?
                    }
                }
                Ok(clauses
                    .iter()
                    .try_for_each(|it| writeln!(out, "  {}: {} ← .", it.label, it.head))?)
            }
        }
    }
}

fn step(out: &mut dyn Write, step: &Step) -> Result<()> {
    writeln!(out)?;
    line(out, 0, &format!("{}. {}", step.number, step.summary))?;
    if !step.posed_already.is_empty() {
        line(out, 4, &format!("posed already: {}", step.posed_already.join(", ")))?;
    } else if step.action == Action::Unfold && step.products.is_empty() {
        line(out, 4, "no clause meets it")?;
    }
    for product in &step.products {
        line(out, 4, &product.reason)?;
        match product.is_repeated {
            true => line(out, 6, &format!("repeats {}: dropped", product.clause.label))?,
            false => clause(out, &product.clause, 6)?,
        }
    }
    Ok(())
}

fn clause(out: &mut dyn Write, Clause { label, head, body }: &Clause, indent: usize) -> Result<()> {
    line(out, indent, &format!("{label}: {head}{}", if body.is_empty() { " ← ." } else { "" }))?;
    for (at, item) in body.iter().enumerate() {
        let (arrow, end) =
            (if at == 0 { "←" } else { " " }, if at + 1 == body.len() { "." } else { "," });
        line(out, indent + 2, &format!("{arrow} {item}{end}"))?;
    }
    Ok(())
}

/// Breaks a long line before a tag or a pair, never inside a text.
fn line(out: &mut dyn Write, indent: usize, text: &str) -> Result<()> {
    let breaks = text.match_indices(' ').map(|(at, _)| at).filter(|&at| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        before.ends_with(['>', ',']) && (after.starts_with('<') || after.starts_with("($"))
    });
    let (mut line, mut from) = (" ".repeat(indent), 0);
    for end in breaks.chain([text.len()]) {
        let mut piece = &text[from..end];
        if from > 0 && line.chars().count() + piece.chars().count() > WIDTH {
            writeln!(out, "{line}")?;
            (line, piece) = (" ".repeat(indent + 8), &piece[1..]);
        }
        line += piece;
        from = end;
    }
    Ok(writeln!(out, "{line}")?)
}
